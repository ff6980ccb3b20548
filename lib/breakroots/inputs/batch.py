"""A batch of series, checked and brought to a scale at which no digits are lost."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.projections import residuals, sum_of_squares
from ..dates.series_calendar import SeriesCalendar
from .foreign import as_pandas
from .index import check_regular

MIN_LENGTH = 10
MAX_LENGTH = 1_000_000
# What is left of a series, relative to its largest value, once it is only rounding error.
ROUNDING = 1e-14
# A series needs no rescaling if its sum of squares lies in this range and its trend leaves this share of it.
SAFE_SQUARES, SAFE_SHARE = (1e-6, 1e30), 1e-4

NOTHING_LEFT = (
    "The deterministic terms or the lags fit the series exactly, which leaves no random part to test. "
    "Check that this is the series you meant, or use fewer terms."
)


def as_batch(Y: ArrayLike | pd.DataFrame) -> tuple[Array, SeriesCalendar]:
    """Floats with one series a row, and the calendar of the columns. One series is a batch of one."""
    Y = as_pandas(Y)
    if isinstance(Y, pd.Series):
        Y = Y.to_frame().T
    if isinstance(Y, pd.DataFrame) and isinstance(Y.index, (pd.DatetimeIndex, pd.PeriodIndex)):
        raise ValueError("A batch has one series a row, but this table has one date a row. Pass Y.T.")
    values = _real_numbers(Y)
    if values.ndim != 2 or not len(values):
        raise ValueError(f"Y must have the shape (series, T), with at least one series, not {values.shape}.")
    length = values.shape[1]
    if not MIN_LENGTH <= length <= MAX_LENGTH:
        raise ValueError(
            f"Each row of Y is a series and needs {MIN_LENGTH} to {MAX_LENGTH:,} values, not {length:,}. "
            "If the series are in the columns, pass Y.T."
        )
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise ValueError(f"Y has a missing or infinite value in row {row}, column {column}. Fill or drop it.")
    calendar = SeriesCalendar(Y.columns if isinstance(Y, pd.DataFrame) else pd.RangeIndex(length))
    check_regular(calendar)
    return values, calendar


def _real_numbers(Y: ArrayLike | pd.DataFrame) -> Array:
    try:
        if np.iscomplexobj(Y):
            raise TypeError
        return np.atleast_2d(np.asarray(Y, dtype=float))
    except (TypeError, ValueError):
        raise ValueError("Y must hold real numbers, in rows of equal length: one row a series.") from None


def standardise(batch: Array, basis: Array) -> Array:
    """Each series at unit scale, less terms that the statistic ignores anyway.

    Removing them here stops a large level or trend from taking the digits of what is tested.
    """
    largest = np.abs(batch).max(axis=1, keepdims=True)
    left = residuals(batch / np.where(largest > 0, largest, 1.0), basis)
    size = np.sqrt(np.mean(left**2, axis=1, keepdims=True))
    refuse_exact_fits(size[:, 0] < ROUNDING)
    return left / size


def is_well_scaled(batch: Array, basis: Array) -> bool:
    """Whether `standardise` can be skipped, as it can for most simulated batches."""
    with np.errstate(over="ignore", invalid="ignore"):
        total = sum_of_squares(batch)
        left = total - sum_of_squares(batch @ basis.T)
    least, most = SAFE_SQUARES
    return bool(least < total.min() and total.max() < most and (left > SAFE_SHARE * total).all())


def refuse_exact_fits(exact: Array) -> None:
    """`exact` marks the rows that have no random part."""
    if exact.any():
        where = f"Row {exact.argmax()} of Y: " if len(exact) > 1 else ""
        raise ValueError(where + NOTHING_LEFT)
