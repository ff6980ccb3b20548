"""A user's data made ready for a report: the span, gaps, logarithms and differences, each with a note."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from ..data.missing import frequency_of, treat_missing
from ..data.wording import counted
from ..dates.bounds import side_of
from ..dates.labels import label
from ..dates.parsing import AmbiguousOrder
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.cures import advice, either, option
from ..inputs.series import Sample, _floats, as_sample

Missing = Literal["keep", "drop", "interpolate"]
Data = TypeVar("Data", pd.Series, pd.DataFrame)

NO_LOGARITHM = "Logarithms need values above zero"
_UNITS = {  # by whether logarithms and differences were taken
    (False, False): "the units of the data",
    (True, False): "natural logarithms",
    (False, True): "first differences",
    (True, True): "first differences of natural logarithms",
}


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
        return self.sample(given).series

    def sample(self, given: pd.Series) -> Sample:
        """The series from its first value to its last, with what was done in ``attrs``."""
        record, given = _record(given), _floats(given)  # pandas cannot fill between Decimals or categories
        given.attrs = record
        if self.missing != "keep" and given.isna().any() and given.notna().any():
            given = treat_missing(given, self.missing)
        _refuse_gaps(given)
        sample = as_sample(given)
        series = sample.series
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
        calendar = SeriesCalendar(series.index) if self.diff else sample.calendar
        return Sample(noted(series, *notes), calendar, sample.notes)

    def as_code(self, given: pd.Series, ready: pd.Series) -> list[str]:
        """Lines of Python that turn ``y`` from the one into the other, as `apply` did."""
        fill = '.interpolate(limit_area="inside")' if self.missing == "interpolate" else ""
        closed_up = ".reset_index(drop=True)" if ready.index.dtype != given.index.dtype else ""
        lines = [f"y = y{fill}.dropna(){closed_up}"] if given.hasnans else []
        return lines + ["y = np.log(y)"] * self.log + ["y = y.diff().dropna()"] * self.diff

    @property
    def units(self) -> str:
        """What the forecast and the shocks are measured in."""
        return _UNITS[self.log, self.diff]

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


def _record(data: pd.Series | pd.DataFrame) -> dict[str, Any]:
    """What reading and preparing left in ``attrs``. Users keep things of their own there, under any name."""
    kinds = {"source": str, "values": str, "dayfirst": bool, "notes": list}
    record = {key: data.attrs[key] for key, kind in kinds.items() if isinstance(data.attrs.get(key), kind)}
    return record | {"notes": [note for note in record.get("notes", []) if isinstance(note, str)]}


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
    record: dict[str, Any] = _record(data)
    data = data.copy(deep=False)
    data.attrs = record | {"notes": [*record["notes"], *notes]}
    return data


def between(data: Data, start: Hashable | None, end: Hashable | None) -> Data:
    """The rows from `start` to `end`, both included. A year or a month stands for all of it."""
    if (start is None and end is None) or not len(data):
        return data
    keep = np.ones(len(data), bool)
    if start is not None:
        keep &= _side_of(data, "start", start) >= 0
    if end is not None:
        keep &= _side_of(data, "end", end) <= 0
    if not keep.any():
        problem = f"No observation lies in that span: the data run from {_span(data)}. Change "
        raise ValueError(advice(problem, option("start"), " or ", option("end"), "."))
    kept = data[keep]
    return noted(kept, f"Used {_span(kept)}, out of {_span(data)}.")


def _side_of(data: pd.Series | pd.DataFrame, name: str, bound: Hashable) -> np.ndarray:
    try:
        return side_of(data.index, bound, _record(data).get("dayfirst"))
    except ValueError as error:
        two_ways = isinstance(error, AmbiguousOrder)
        problem = "could be either of two dates" if two_ways else "is not a date of these data"
        given, example = either(f"{name}={bound!r}", f"--{name} {bound}"), label(data.index[len(data) // 2])
        raise ValueError(advice(given, f" {problem}. Write one like {example}.")) from None


def _span(data: pd.Series | pd.DataFrame) -> str:
    return f"{label(data.index[0])} to {label(data.index[-1])}"


def as_read(data: pd.Series | pd.DataFrame, calendar: SeriesCalendar | None = None) -> dict[str, str]:
    """Source, span and everything that was skipped or changed, for the reader to check."""
    record = _record(data)
    facts = {
        "Source": record.get("source"),
        "Series": str(data.name) if isinstance(data, pd.Series) else f"{data.shape[1]:,}",
        # Not from attrs, which pandas carries through resample.
        "Frequency": frequency_of(calendar or data.index),
        "Span": f"{_span(data)}, {len(data):,} observations",
        "Values": record.get("values"),
    }
    facts |= {f"Note {number}": note for number, note in enumerate(record["notes"], 1)}
    return {caption: fact for caption, fact in facts.items() if fact}
