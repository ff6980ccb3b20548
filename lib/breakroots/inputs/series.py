"""A user's series, checked and made ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from .batches import MAX_LENGTH, MIN_LENGTH
from .calendar import check_regular
from .labels import label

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
    series = _floats(_one_dimensional(y))
    if not np.isfinite(series.to_numpy()).all() or not len(series):
        series = _without_missing_ends(series)
    check_regular(series.index)
    return series


def prepare(y: Any) -> Sample:
    series = as_series(y)
    if len(series) < MIN_LENGTH:
        raise ValueError(f"Too few observations: {len(series)}. Every test needs at least {MIN_LENGTH}.")
    values = series.to_numpy()
    if values.max() - values.min() <= 1e-15 * np.abs(values).max():
        raise ValueError(
            "The series is constant, so there is nothing to test. Check the column that was read."
        )
    trimmed = len(y) - len(series)
    return Sample(series, (f"{trimmed} missing value(s) at the ends were trimmed.",) if trimmed else ())


def _without_missing_ends(series: pd.Series) -> pd.Series:
    present = np.flatnonzero(series.notna())
    if not len(present):
        raise ValueError("The series is empty or every value is missing. Check the column that was read.")
    series = series.iloc[present[0] : present[-1] + 1]
    fill = "Fill them, for instance with y.interpolate(), or test an unbroken stretch."
    look = "A logarithm of zero or a division by zero is the usual cause."
    for kind, bad, cure in ("missing", series.isna(), fill), ("infinite", np.isinf(series), look):
        if bad.any():
            where = ", ".join(map(label, series.index[bad.to_numpy()][:3])) + ", ..." * int(bad.sum() > 3)
            raise ValueError(f"The series has {bad.sum()} {kind} value(s) inside it, at {where}. {cure}")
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
