"""What notebook 06 needs beyond the tests: a user's data made ready, and tables to take away."""

import html
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from breakroots.compendium.style import Table, table
from breakroots.data.wording import counted
from breakroots.inputs.labels import label
from breakroots.results.files import write_whole
from breakroots.results.latex import to_latex
from breakroots.results.spreadsheet import to_csv

NO_LOGARITHM = "Logarithms need values above zero"


def prepare_series(series: pd.Series, log: bool) -> pd.Series:
    """The series from its first value to its last, in logarithms if asked, with notes in `attrs`."""
    present = np.flatnonzero(series.notna())
    series = series.iloc[present[0] : present[-1] + 1]
    if (gaps := series.isna()).any():
        raise ValueError(
            f"Missing values inside the series: {gaps.sum():,}, the first at {label(gaps.idxmax())}. "
            'Pass missing="drop" (right for market holidays) or missing="interpolate".'
        )
    if log and (low := series <= 0).any():
        raise ValueError(
            f"{NO_LOGARITHM}, but {low.sum():,} are not, the first at {label(low.idxmax())}. Leave log= out."
        )
    if not log:
        return series
    logs = _noted(np.log(series), "Took natural logarithms.").rename(f"log {series.name}")
    logs.attrs["values"] = f"{_ends(series)}, before logarithms"
    return logs


def prepare_table(frame: pd.DataFrame, log: bool, missing: str) -> tuple[pd.DataFrame, np.ndarray]:
    """Every column made ready, and which of them have no logarithm. Those are blanked."""
    if missing not in ("keep", "drop", "interpolate"):
        raise ValueError(f'missing= must be "keep", "drop" or "interpolate", not {missing!r}.')
    refused = (frame <= 0).any().to_numpy() & log
    gaps = frame.isna() & frame.ffill().notna() & frame.bfill().notna()
    which = f"{counted(gaps.sum().sum(), 'missing value')} inside {gaps.any().sum():,} series"
    if gaps.any(axis=None) and missing == "interpolate":
        frame = _noted(frame.interpolate(limit_area="inside"), f"Interpolated linearly {which}.")
    elif gaps.any(axis=None) and missing == "drop":
        packed = pd.concat([column.dropna().reset_index(drop=True) for _, column in frame.items()], axis=1)
        packed.attrs = {**frame.attrs, "span": _span(frame)}
        frame = _noted(packed, f"Dropped {which}, and the dates with them: no seasons are allowed for.")
    elif gaps.any(axis=None):
        cure = 'To test those too, fill them with --missing interpolate (missing="interpolate" in Jupyter).'
        frame = _noted(frame.copy(), f"Kept {which}. {cure}")
    if log:
        frame = _noted(np.log(frame * np.where(refused, np.nan, 1)), "Took natural logarithms.")
    return frame, refused


def _noted(data: Any, note: str) -> Any:
    data.attrs = {**data.attrs, "notes": [*data.attrs.get("notes", []), note]}
    return data


def _span(data: pd.Series | pd.DataFrame) -> str:
    return f"{label(data.index[0])} to {label(data.index[-1])}, {len(data):,} observations"


def _ends(series: pd.Series) -> str:
    return f"first {series.iloc[0]:.10g}, last {series.iloc[-1]:.10g}"


def as_read(data: pd.Series | pd.DataFrame) -> pd.Series:
    """Source, span and everything that was skipped or changed, for the reader to check."""
    facts = {"Source": data.attrs.get("source", "bundled with breakroots")}
    facts["Frequency"] = data.attrs.get("frequency", "annual")  # as both bundled examples are
    facts["Span"] = data.attrs.get("span", _span(data))
    if isinstance(data, pd.Series):
        facts |= {"Series": data.name, "Values": data.attrs.get("values", _ends(data))}
    else:
        facts["Series"] = f"{data.shape[1]:,}"
    notes = {f"Note {number}": note for number, note in enumerate(data.attrs.get("notes", []), 1)}
    return pd.Series(facts | notes, name="The data as read")


def verdict_table(verdicts: pd.DataFrame) -> Table:
    """The table of many series, sortable in a report. A row without numbers has its reason in their place."""
    untested = verdicts.verdict == "not tested"
    if untested.all():
        name = verdicts.index[verdicts.reason == verdicts.reason.mode()[0]][0]
        raise ValueError(f"No series could be tested. Take {name!r}: {verdicts.reason[name]}")
    shown = verdicts.drop(columns="reason").rename(columns=lambda name: name.replace("_", " "))
    plain, reasons = table(shown.reset_index(), {"lead": 1}, index=False), iter(verdicts.reason[untested])
    blanks = shown.shape[1] - 1
    markup = re.sub(
        f"(<td></td>){{{blanks}}}",
        lambda _: f'<td colspan="{blanks}" style="text-align:left">{html.escape(next(reasons))}</td>',
        plain.html,
    )
    return Table(plain.text, f'<div class="sortable">{markup}</div>')


def save_tables(out: str | None, **frames: pd.DataFrame) -> None:
    """Each frame, with its index as the first column, as CSV and LaTeX in `out`/tables."""
    for name, frame in frames.items() if out is not None else ():
        write_whole(Path(str(out), "tables", f"{name}.csv"), to_csv(frame.reset_index()))
        write_whole(Path(str(out), "tables", f"{name}.tex"), to_latex(frame.reset_index()))
