"""What a pandas index says about a series: its gaps, its seasonal period, and where a date falls."""

from typing import Any

import numpy as np
import pandas as pd

from . import options
from .labels import label

MAX_PERIOD = 1_000


def _spacing(index: pd.Index) -> tuple[np.ndarray, int] | None:
    """The steps between dates in their regular unit, and the units in a year; None if there is no unit."""
    if isinstance(index, pd.PeriodIndex):
        seconds = index.asfreq("s", how="start").astype("int64")  # nanoseconds do not reach before 1677
        index = pd.DatetimeIndex(seconds.to_numpy().astype("datetime64[s]"))
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 3:
        return None
    days = np.diff(index.tz_localize(None).to_numpy()) / np.timedelta64(1, "D")
    typical = np.median(days)
    if typical == 28 and np.all(days % 28 == 0):
        return days / 28, 13
    if typical >= 28:
        return np.rint(days / 30.4375), 12
    if typical in (7, 14):
        return np.rint(days / 7), 52
    # A calendar that never holds some weekday is one of trading days, whose holidays are not gaps.
    return (np.rint(days), 1) if typical == 1 and index.day_of_week.nunique() == 7 else None


def check_regular(index: pd.Index) -> None:
    if not isinstance(index, (pd.PeriodIndex, pd.DatetimeIndex)):
        return
    if index.hasnans:
        raise ValueError("The date index has missing dates (NaT). Correct or drop those rows.")
    if index.has_duplicates:
        repeated = label(index[index.duplicated()][0])
        raise ValueError(f"The date index has a duplicate at {repeated}. Keep one value for each date.")
    if not index.is_monotonic_increasing:
        raise ValueError("The dates are not in increasing order. Sort them with y.sort_index().")
    if spacing := _spacing(index):
        gaps = np.flatnonzero(spacing[0] > max(spacing[0].min(), 1))
        if len(gaps):
            raise ValueError(
                f"The date index has a gap between {label(index[gaps[0]])} and {label(index[gaps[0] + 1])} "
                f"({len(gaps)} in all). Fill it, test an unbroken stretch, or pass y.to_numpy() to treat "
                "the observations as consecutive."
            )


def seasonal_period(period: Any, index: pd.Index) -> int:
    """The period as given, else the observations in a year of quarterly, monthly or weekly dates, else 1."""
    if period is not None:
        return options.whole("period", period, 1, MAX_PERIOD)
    spacing = _spacing(index)
    step = max(int(spacing[0].min()), 1) if spacing else 1
    return spacing[1] // step if spacing and spacing[1] % step == 0 else 1


def break_position(index: pd.Index, break_date: Any, break_index: Any) -> int | None:
    """T_B, from itself or from the label of the first observation after the break."""
    if break_date is None:
        return None if break_index is None else options.whole("break_index", break_index, 1, len(index) - 1)
    if break_index is not None:
        raise ValueError("Give break_date or break_index, not both.")
    try:
        if isinstance(index, pd.PeriodIndex):
            position = index.get_loc(pd.Period(label(break_date).zfill(4), index.freq))
        elif isinstance(index, pd.DatetimeIndex):
            position = _first_on_or_after(index, break_date)
        else:
            position = index.get_loc(break_date)
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        position = None
    if not isinstance(position, (int, np.integer)) or not 0 < position < len(index):
        raise ValueError(
            f"break_date={break_date!r} is outside the sample or is not one of its labels. Give the first "
            f"observation after the break, from {label(index[1])} to {label(index[-1])}, or use break_index."
        )
    return int(position)


def _first_on_or_after(index: pd.DatetimeIndex, date: Any) -> int:
    stamp = pd.Timestamp(str(date))  # as text, so that 1973 is a year and not a count of nanoseconds
    return int(index.searchsorted(stamp if stamp.tz else stamp.tz_localize(index.tz)))
