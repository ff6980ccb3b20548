"""A user's data made ready for a report: the span, gaps, logarithms and differences, each with a note."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from ..data.missing import treat_missing
from ..data.wording import counted
from ..dates.calendar import calendar_of
from ..dates.labels import label
from ..dates.timeline import timeline_of
from ..inputs import options
from ..inputs.cures import advice, either, option
from ..inputs.series import as_series

Missing = Literal["keep", "drop", "interpolate"]
Data = TypeVar("Data", pd.Series, pd.DataFrame)

NO_LOGARITHM = "Logarithms need values above zero"


@dataclass(frozen=True)
class Changes:
    """What is done to each series before it is diagnosed, in this order."""

    missing: Missing = "keep"
    log: bool = False
    diff: bool = False

    def __post_init__(self) -> None:
        options.one_of("missing", self.missing, Missing)
        for name in "log", "diff":
            options.choice(name, getattr(self, name), (False, True))

    def apply(self, given: pd.Series) -> pd.Series:
        """The series from its first value to its last, with what was done in ``attrs``."""
        if self.missing != "keep" and given.isna().any() and given.notna().any():
            given = treat_missing(given, self.missing)
        _refuse_gaps(given)
        series = as_series(given)
        values = f"first {series.iloc[0]:.10g}, last {series.iloc[-1]:.10g}"
        name, notes = "series" if given.name is None else label(given.name), []
        if self.log:
            series, name = _logarithm(series), f"log {name}"
            notes.append("Took natural logarithms.")
        if self.diff:
            series, name = series.diff().iloc[1:], f"Δ {name}"
            notes.append("Took first differences, which costs the first observation.")
        if notes:
            values += ", before " + ("logarithms" if self.log else "differences")
        series = series.rename(name)
        series.attrs = {**given.attrs, "values": values}
        return noted(series, *notes)

    def notes_on_table(self, frame: pd.DataFrame) -> list[str]:
        """What `apply` does to the columns of a table, in all."""
        gaps = frame.isna() & frame.ffill().notna() & frame.bfill().notna()
        which = f"{counted(gaps.sum().sum(), 'missing value')} inside {gaps.any().sum():,} series"
        on_gaps = {
            "keep": advice(f"Kept {which}. To test those too, pass ", option("missing", "interpolate"), "."),
            "drop": f"Dropped {which}. Those series get no allowance for seasons.",
            "interpolate": f"Interpolated linearly {which}.",
        }
        notes = [on_gaps[self.missing]] if gaps.any(axis=None) else []
        if self.log:
            notes.append("Took natural logarithms.")
        if self.diff:
            notes.append("Took first differences.")
        return notes


def _refuse_gaps(series: pd.Series) -> None:
    present = np.flatnonzero(series.notna())
    gaps = series.isna().iloc[present[0] : present[-1]] if len(present) else pd.Series([], dtype=bool)
    if gaps.any():
        problem = f"Missing values inside the series: {gaps.sum():,}, the first at {label(gaps.idxmax())}. "
        drop, interpolate = option("missing", "drop"), option("missing", "interpolate")
        raise ValueError(advice(problem, "Pass ", drop, " (right for market holidays) or ", interpolate, "."))


def _logarithm(series: pd.Series) -> pd.Series:
    if (low := series <= 0).any():
        problem = f"{NO_LOGARITHM}, but {low.sum():,} of these are not, the first at {label(low.idxmax())}. "
        raise ValueError(advice(problem, "Leave ", option("log"), " out."))
    return np.log(series)


def noted(data: Data, *notes: str) -> Data:
    """The same values with more notes. The caller's own notes are left as they were."""
    data = data.copy(deep=False)
    data.attrs = {**data.attrs, "notes": [*data.attrs.get("notes", []), *notes]}
    return data


def between(data: Data, start: Hashable | None, end: Hashable | None) -> Data:
    """The rows from `start` to `end`, both included. A year or a month stands for all of it."""
    if (start is None and end is None) or not len(data):
        return data
    keep = np.ones(len(data), bool)
    if start is not None:
        keep &= _side_of(data.index, "start", start) >= 0
    if end is not None:
        keep &= _side_of(data.index, "end", end) <= 0
    if not keep.any():
        problem = f"No observation lies in that span: the data run from {_span(data)}. Change "
        raise ValueError(advice(problem, option("start"), " or ", option("end"), "."))
    kept = data[keep]
    return noted(kept, f"Used {_span(kept)}, out of {_span(data)}.")


def _side_of(index: pd.Index, name: str, bound: Hashable) -> np.ndarray:
    """For each row: negative if it comes before the bound, 0 if within it, and positive if after."""
    timeline, text = timeline_of(index), label(bound).strip()
    try:
        if timeline is None:
            return np.arange(len(index)) - [label(value) for value in index].index(text)
        if not timeline.dated:
            return timeline.times - float(text)
        span = pd.Period(text.zfill(4))
        first, after = (np.datetime64(each.asfreq("s", "start").ordinal, "s") for each in (span, span + 1))
        return (timeline.times >= after).astype(int) - (timeline.times < first)
    except (ValueError, AttributeError):  # an empty text gives NaT
        example = label(index[len(index) // 2])
        given = either(f"{name}={bound!r}", f"--{name} {bound}")
        raise ValueError(advice(given, f" is not a date of these data. Write one like {example}.")) from None


def _span(data: pd.Series | pd.DataFrame) -> str:
    return f"{label(data.index[0])} to {label(data.index[-1])}"


def _frequency(data: pd.Series | pd.DataFrame) -> str:
    if "frequency" in data.attrs:
        return data.attrs["frequency"]
    timeline = timeline_of(data.index)
    return calendar_of(timeline.times).frequency if timeline and timeline.dated else ""


def as_read(data: pd.Series | pd.DataFrame) -> dict[str, str]:
    """Source, span and everything that was skipped or changed, for the reader to check."""
    facts = {
        "Source": data.attrs.get("source"),
        "Series": str(data.name) if isinstance(data, pd.Series) else f"{data.shape[1]:,}",
        "Frequency": _frequency(data),
        "Span": f"{_span(data)}, {len(data):,} observations",
        "Values": data.attrs.get("values"),
    }
    facts |= {f"Note {number}": note for number, note in enumerate(data.attrs.get("notes", []), 1)}
    return {caption: fact for caption, fact in facts.items() if fact}
