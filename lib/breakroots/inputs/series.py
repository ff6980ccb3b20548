"""A user's series, checked and made ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from ..dates.labels import label
from .batch import MAX_LENGTH, MIN_LENGTH
from .cures import advice, either
from .index import check_regular

SeriesLike = pd.Series | np.ndarray | Sequence[float]


@dataclass(frozen=True)
class Sample:
    """One series that can be tested, and notes on what was done to it."""

    series: pd.Series
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.series)


def as_series(y: Any) -> pd.Series:
    """Finite floats with their labels; missing values at the ends are trimmed."""
    return _checked(y).series


def _checked(y: Any) -> Sample:
    given = _floats(_one_dimensional(y))
    series, notes = given, []
    if not np.isfinite(given.to_numpy()).all() or not len(given):
        if isinstance(given.index, pd.MultiIndex):
            check_regular(given.index)  # a stacked panel is the cause of its own missing values
        series = _without_missing_ends(given)
    if len(series) < len(given):
        notes.append(f"{len(given) - len(series)} missing value(s) at the ends were trimmed.")
    return Sample(series, (*notes, *check_regular(series.index)))


def prepare(y: Any) -> Sample:
    """`as_series`, long and varied enough for a test, with notes on the trimming and on the labels."""
    sample = _checked(y)
    series = sample.series
    if len(series) < MIN_LENGTH:
        raise ValueError(f"Too few observations: {len(series)}. Every test needs at least {MIN_LENGTH}.")
    values = series.to_numpy()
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
    if (
        isinstance(y, str)
        or not hasattr(y, "__len__")
        or isinstance(y, (set, dict))
        or getattr(y, "ndim", 1) == 0
    ):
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
    if hasattr(y, "coords") and hasattr(y, "to_series") and y.squeeze().ndim == 1:  # xarray
        return y.squeeze().to_series()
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
