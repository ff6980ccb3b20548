"""A user's series, checked and made ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..dates.labels import label
from ..dates.series_calendar import SeriesCalendar
from .batch import MAX_LENGTH, MIN_LENGTH
from .cures import advice, either
from .foreign import as_pandas
from .index import check_regular


@dataclass(frozen=True, eq=False)
class Sample:
    """One series that can be tested, its calendar, and notes on what was done to it."""

    series: pd.Series
    calendar: SeriesCalendar
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.series)

    @property
    def values(self) -> Array:
        return self.series.to_numpy()

    def with_values(self, values: Array) -> "Sample":
        """Other finite values under the same name and dates, such as the series net of its seasons."""
        return replace(self, series=pd.Series(values, self.series.index, name=self.series.name))


SeriesLike = pd.Series | np.ndarray | Sequence[float] | Sample


def as_series(y: Any) -> pd.Series:
    return as_sample(y).series


def as_sample(y: Any) -> Sample:
    """Finite floats with their labels, which are checked. Missing values at the ends are trimmed."""
    if isinstance(y, Sample):
        return y
    given = _floats(_one_dimensional(as_pandas(y)))
    series, notes = given, []
    if not np.isfinite(given.to_numpy()).all() or not len(given):
        if isinstance(given.index, pd.MultiIndex):
            check_regular(given.index)  # a stacked panel is the cause of its own missing values
        series = _without_missing_ends(given)
    if len(series) < len(given):
        notes.append(f"{len(given) - len(series)} missing value(s) at the ends were trimmed.")
    calendar = SeriesCalendar(series.index)
    return Sample(series, calendar, (*notes, *check_regular(calendar)))


def prepare(y: Any) -> Sample:
    """`as_sample`, long and varied enough for a test. A Sample passes through as it is."""
    sample = as_sample(y)
    if len(sample) < MIN_LENGTH:
        raise ValueError(f"Too few observations: {len(sample)}. Every test needs at least {MIN_LENGTH}.")
    values = sample.values
    if values.max() - values.min() <= 1e-15 * np.abs(values).max():
        raise ValueError(
            "The series is constant, so there is nothing to test. Check the column that was read."
        )
    return sample


def _without_missing_ends(series: pd.Series) -> pd.Series:
    present = np.flatnonzero(series.notna())
    if not len(present):
        raise ValueError("The series is empty or every value is missing. Check the column that was read.")
    series = series.iloc[present[0] : present[-1] + 1]
    fill = either(
        "Fill them with y.interpolate(), drop market holidays with y.dropna(), or test an unbroken stretch.",
        "Pass --missing interpolate, or --missing drop for market holidays.",
    )
    look = "A logarithm of zero or a division by zero is the usual cause."
    for kind, bad, cure in ("missing", series.isna(), fill), ("infinite", np.isinf(series), look):
        if bad.any():
            places = [label(place) for place in series.index[bad.to_numpy()][:3]]
            if bad.sum() > len(places):
                places.append("...")
            problem = f"The series has {bad.sum()} {kind} value(s) inside it, at {', '.join(places)}. "
            raise ValueError(advice(problem, cure))
    return series


def _one_dimensional(y: Any) -> pd.Series:
    if isinstance(y, str | set | dict) or not hasattr(y, "__len__") or getattr(y, "ndim", 1) == 0:
        kind = "text" if isinstance(y, str) else type(y).__name__
        raise ValueError(
            f"y must be a list, array or Series of numbers, not {kind}. Use read_series to read a file."
        )
    if len(y) > MAX_LENGTH:
        raise ValueError(
            f"The series has {len(y):,} values, over the limit of {MAX_LENGTH:,}. Aggregate it first."
        )
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, np.ndarray) and y.ndim == 1 and y.dtype == float:  # the usual case, and much quicker
        return pd.Series(y)
    try:
        table = pd.DataFrame(y)
    except (TypeError, ValueError):
        raise ValueError("y must be one-dimensional: a list, array or Series of numbers.") from None
    if table.shape[1] > 1:
        raise ValueError(
            f"y must be one-dimensional, but is a table of {table.shape[1]} columns. "
            f"Pick one, such as {table.columns[0]!r}."
        )
    series = table.iloc[:, 0] if table.shape[1] else pd.Series([], dtype=float)
    return series if isinstance(y, pd.DataFrame) else series.rename(None)


def _floats(series: pd.Series) -> pd.Series:
    if series.dtype.kind not in "fiub":
        for where, value in series.dropna().items():
            if not isinstance(value, Number) or isinstance(value, complex):
                kind = "text" if isinstance(value, str) else f"a {type(value).__name__}"
                raise ValueError(
                    f"The series holds {kind} where real numbers are needed: {value!r} at {label(where)}. "
                    "Convert it with pandas.to_numeric, or read the file with read_series."
                )
    return pd.Series(series.to_numpy(float, na_value=np.nan, copy=True), series.index, name=series.name)
