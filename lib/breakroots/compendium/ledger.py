"""Our numbers beside the printed ones: the cells of a table, and the one rule that gives each a verdict."""

import html
import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from breakroots.compendium.style import Table, cell_text, render
from breakroots.inputs import options

KEY = ["exhibit", "row", "column"]
LEDGER = ["paper", *KEY, "published", "ours", "se", "reps", "verdict", "note", "fits"]
STORED = [*LEDGER[1:], "kind"]
VERDICTS = {"match": "", "differs": " ≠", "misprint": " †", "no data": " ?"}  # and the mark of each
FITS = "of which fit a variant"
COUNTS = ["match", "differs", FITS, "misprint", "no data"]
FULL_SCALE = {"rate": 1.0, "percent": 100.0, "value": np.nan}
STANDARD_ERRORS = 3.5
RULE = (
    f"A printed number is a `match` if ours is within {STANDARD_ERRORS} combined standard errors of it "
    "(the paper's and ours), plus half a unit of its last printed digit, plus any tolerance stated for the "
    "vintage of the data. If not, it is a `misprint` where it contradicts the paper itself, `no data` where "
    "the series could not be had, and `differs` otherwise. A rate of x in n replications has the standard "
    "error √(p(1 − p)/n) with p = (x + 2)/(n + 4), which is not zero at 0% or 100%. For other simulated "
    "numbers the paper's standard error is ours, rescaled to its number of replications. A rate printed "
    "without decimals is read to the most decimals in its table. Verdicts are on the method as the paper "
    "prints it. A number that `differs`, but matches another method by the same rule, `fits` that variant."
)

Kind = Literal["value", "rate", "percent"]
Independent = Literal["rows", "columns", "cells"] | None
Numbers = float | pd.Series | pd.DataFrame | None
Where = bool | Callable[[str, str], bool] | Collection[tuple[str, str]]


def title(exhibit: str) -> str:
    """table_5_1a is "Table 5.1a" and table_b1 is "Table B1"; other names stay as they are."""
    parts = re.fullmatch(r"(table|figure|section)_([a-z]?\d\w*)", exhibit)
    return f"{parts[1].title()} {parts[2].replace('_', '.').capitalize()}" if parts else exhibit


def read_cells(path: Path) -> pd.DataFrame:
    cells = pd.read_csv(path, dtype=str, keep_default_na=False)
    return cells.assign(**{c: cells[c].replace("", "nan").astype(float) for c in ("ours", "se", "reps")})


def cells_csv(cells: pd.DataFrame) -> str:
    return cells.to_csv(index=False, float_format="%.8g", lineterminator="\n")


def parse_printed(text: str) -> tuple[float, float]:
    """The number in a printed cell and its decimals: "-3.22d" gives (-3.22, 2)."""
    text = re.sub(r"(?<=\d),(?=\d{3})", "", re.sub(r"[−–-]\s*", "-", text))
    found = re.search(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text)
    return (float(found[0]), -int(Decimal(found[0]).as_tuple().exponent)) if found else (np.nan, np.nan)


def printed_value(text: str) -> float:
    return parse_printed(text)[0]


def label_pairs(layout: pd.DataFrame) -> pd.MultiIndex:
    """(row, column) as text for each cell, row by row. The levels of a MultiIndex are joined by ", "."""
    labels = [[", ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in ax] for ax in layout.axes]
    return pd.MultiIndex.from_product(labels, names=KEY[1:])


def rate_se(value: Any, reps: Any, scale: Any) -> Any:
    share = (np.clip(value / scale, 0, 1) * reps + 2) / (reps + 4)
    return scale * np.sqrt(share * (1 - share) / reps)


def to_cells(
    ours: pd.DataFrame, kind: Kind, independent: Independent, only: Where = True, **others: Any
) -> pd.DataFrame:
    """One row for each cell of `ours`. Each of `others` is a number, or is labelled like `ours`."""
    options.one_of("kind", kind, Kind)
    options.choice("independent", independent, (None, "rows", "columns", "cells"))
    pairs = label_pairs(ours)
    if pairs.has_duplicates:
        raise ValueError(f"two cells have the same labels: {pairs[pairs.duplicated()][0]}")
    cells = pairs.to_frame(index=False).assign(ours=ours.to_numpy(float).ravel(), kind=kind)
    for name, values in others.items():
        if isinstance(values, pd.Series):  # one value a row
            values = values.loc[ours.index].to_frame()
        elif isinstance(values, pd.DataFrame):
            values = values.loc[ours.index, ours.columns]
        cells[name] = np.broadcast_to(np.asarray(values, float), ours.shape).ravel()
    cells = cells[select(cells, only)].copy()
    if kind != "value":
        if cells.reps.isna().all() or ((cells.ours < 0) | (cells.ours > FULL_SCALE[kind])).any():
            raise ValueError(f"a {kind} needs reps, and lies between 0 and {FULL_SCALE[kind]:g}")
        cells["se"] = np.fmax(cells.se, rate_se(cells.ours, cells.reps, FULL_SCALE[kind]))
    if (cells.ours.notna() & (cells.se.isna() != cells.reps.isna())).any():
        raise ValueError("a simulated value needs both se and reps (or kind='rate' or 'percent')")
    blocks = {None: "", "rows": cells.row, "columns": cells.column, "cells": cells.index.astype(str)}
    return cells.assign(block=blocks[independent], published="", verdict="", note="", fits="")


def select(cells: pd.DataFrame, where: Where) -> np.ndarray:
    pairs = list(zip(cells.row, cells.column, strict=True))
    if isinstance(where, bool):
        return np.full(len(pairs), where)
    return np.array([bool(where(*pair)) if callable(where) else pair in where for pair in pairs], bool)


def notes_for(cells: pd.DataFrame, groups: Mapping[str, Where] | None) -> np.ndarray:
    """For each cell the note of the first group that holds it, or ""."""
    notes = np.full(len(cells), "", object)
    for note, where in reversed(list((groups or {}).items())):
        notes[select(cells, where)] = note
    return notes


def judge(cells: pd.DataFrame, notes: Any = "", misprint: Any = "", no_data: Any = "") -> pd.DataFrame:
    """Apply RULE to printed cells, which have `their_reps` and `tolerance` beside the stored columns.

    The other arguments give each cell its note for that verdict, or "".
    """
    printed, decimals = np.array([parse_printed(text) for text in cells.published]).T
    scale = cells.kind.map(FULL_SCALE).to_numpy()
    is_rate = np.isfinite(scale)
    decimals = np.where(is_rate & (decimals == 0), np.nanmax([0, *decimals]), decimals)
    their_se = np.where(
        is_rate, rate_se(printed, cells.their_reps, scale), cells.se * np.sqrt(cells.reps / cells.their_reps)
    )
    noise = np.hypot(cells.se.fillna(0), np.nan_to_num(their_se))
    allowed = STANDARD_ERRORS * noise + 0.5 * 10.0**-decimals + cells.tolerance.fillna(0)
    close = (abs(cells.ours - printed) <= allowed * (1 + 1e-9)).to_numpy()
    cases = [close & (no_data == ""), misprint != "", no_data != ""]
    return cells.assign(
        verdict=np.select(cases, ["match", "misprint", "no data"], "differs"),
        note=np.select(cases, ["", misprint, no_data], notes),
    )


def beside(cells: pd.DataFrame, layout: pd.DataFrame, caption: str, digits: int | None) -> Table:
    """Ours, then the printed number in brackets, then a mark unless they match."""
    found = cells.set_index(KEY[1:]).reindex(label_pairs(layout)).fillna({"published": "", "verdict": ""})
    decimals = found.published.map(lambda text: parse_printed(text)[1])
    usual = decimals.median() if decimals.notna().any() else 3
    decimals = decimals.where((decimals > 0) | (found.kind == "value")).fillna(usual).clip(lower=0)
    text, markup = [], []
    for cell, places in zip(found.itertuples(), decimals, strict=True):
        ours = cell_text(cell.ours, int(places) if digits is None else digits)
        theirs = f" ({cell.published}){VERDICTS[cell.verdict]}" if cell.published else ""
        text.append(ours + theirs)
        colour = "#D55E00" if cell.verdict == "differs" else "#808080"
        theirs = html.escape(theirs).replace(" ", "\xa0")
        markup.append(ours + (theirs and f'<span style="color:{colour}">{theirs}</span>'))
    marks = [f"{mark.strip()} {name}" for name, mark in VERDICTS.items() if mark and name in {*found.verdict}]
    caption = "; ".join([caption + (": ours (printed)" if found.published.any() else ""), *marks])
    plain, rich = (pd.DataFrame(np.reshape(x, layout.shape), *layout.axes) for x in (text, markup))
    return render(plain, rich, caption, math=False)


def verdict_counts(cells: pd.DataFrame) -> pd.DataFrame:
    counts = pd.crosstab(cells.exhibit, cells.verdict).rename_axis(columns=None)
    counts[FITS] = (cells.fits != "").groupby(cells.exhibit).sum()
    return counts.reindex(index=cells.exhibit.unique(), columns=COUNTS, fill_value=0)


def note_list(cells: pd.DataFrame) -> str:
    variants = cells.assign(verdict="differs, but fits a variant", note=cells.fits)
    notes = pd.concat([cells, variants]).query("note != ''")
    groups = notes.groupby(["verdict", "note"], sort=False).exhibit
    return "\n".join(
        f"- **{', '.join(exhibits.unique())}** ({verdict}: {len(exhibits)}). {note}"
        for (verdict, note), exhibits in groups
    )
