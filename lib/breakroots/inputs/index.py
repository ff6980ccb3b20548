"""Checks on a series' labels: their order and gaps, and the seasons and break dates that they give."""

import operator
from typing import Any

import numpy as np
import pandas as pd

from ..dates.calendar import INTRADAY, IRREGULAR, calendar_of, longest_break
from ..dates.forms import is_date
from ..dates.labels import label
from ..dates.series_calendar import Labels, as_calendar
from ..dates.timeline import Timeline, could_be_years
from . import options
from .cures import advice, either

MAX_PERIOD = 1_000
_FILL_THE_GAP = either(
    "Fill it, test an unbroken stretch, or pass y.to_numpy() to treat the values as consecutive.",
    "Pass --missing interpolate or --missing drop.",
)


def check_regular(labels: Labels) -> list[str]:
    """Refuse labels that show the values not to be one series, oldest first. Returns notes on lesser doubts.

    A gap is refused in a pandas date index, which claims a regular calendar. Among other labels it gets
    a note, since those are what closing the gaps up leaves behind.
    """
    calendar = as_calendar(labels)
    if calendar.is_plain_count:
        return []
    index = calendar.index
    claims_calendar = isinstance(index, (pd.PeriodIndex, pd.DatetimeIndex))
    if claims_calendar:
        _check_date_index(index)
    timeline, spacing = calendar.timeline, calendar.spacing
    if timeline is None:
        return _notes_on_unread(index)
    if spacing is None:
        # In a date index, that is only the hour which a change of the clocks repeats.
        return [] if claims_calendar else _check_order(index, timeline)
    if len(spacing.gaps):
        before, after = index[spacing.gaps[0]], index[spacing.gaps[0] + 1]
        gap = f"a gap between {label(before)} and {label(after)} ({len(spacing.gaps)} in all)"
        if claims_calendar:
            raise ValueError(advice(f"The date index has {gap}. ", _FILL_THE_GAP))
        seasons = ", and the labels give no seasonal period" if spacing.period > 1 else ""
        return [f"The labels have {gap}. The values on either side count as neighbours{seasons}."]
    if spacing.frequency == IRREGULAR:
        return ["The dates are not evenly spaced. The tests treat the values as if they were."]
    return longest_break(timeline.times) if spacing.steps is None else []


def _check_date_index(index: pd.Index) -> None:
    if index.hasnans:
        raise ValueError("The date index has missing dates (NaT). Correct or drop those rows.")
    if index.has_duplicates:
        raise ValueError(_duplicate(index, index.duplicated().argmax()))
    if not index.is_monotonic_increasing:
        raise ValueError("The dates are not in increasing order. Sort them with y.sort_index().")


def _duplicate(index: pd.Index, position: int) -> str:
    return (
        f"The date index has a duplicate at {label(index[position])}. Keep one value for each date. If the "
        "rows stack several series, put those side by side with pivot or unstack, and test one."
    )


def _check_order(index: pd.Index, timeline: Timeline) -> list[str]:
    """For labels other than pandas dates that repeat or step back."""
    times = timeline.times
    backwards = times[1:] < times[:-1]
    repeated = pd.Index(times).duplicated()
    if repeated.any():
        # Years may label quarters, and days may label hours. Months and quarters label nothing finer.
        seasonal = timeline.dated and calendar_of(np.unique(times)).period > 1
        few_repeats = repeated.mean() < 0.01 and timeline.dated and calendar_of(times).frequency == INTRADAY
        if timeline.certain and (seasonal or backwards.any()) and not few_repeats:
            raise ValueError(_duplicate(index, repeated.argmax()))
        return [
            f"The labels repeat, first at {label(index[repeated.argmax()])}. The values are tested as one "
            "series, which is wrong if the rows stack several."
        ]
    first = backwards.argmax()
    step_back = f"{label(index[first + 1])} follows {label(index[first])}"
    if timeline.certain and backwards.all():
        raise ValueError(f"The dates run newest first: {step_back}. Reverse the series with y.iloc[::-1].")
    if timeline.certain:
        raise ValueError(
            f"The dates are not in increasing order: {step_back}. Sort the series by date (text sorts by the "
            "alphabet, so convert it with pandas.to_datetime first), or read the file with read_series."
        )
    if index.name is None and not could_be_years(times):
        return []  # the row numbers of a table that was sorted by date
    return [f"The labels are not in increasing order: {step_back}. The first value is taken as the oldest."]


def _notes_on_unread(index: pd.Index) -> list[str]:
    """Labels such as names say nothing. Those that are nearly all dates were meant to."""
    if isinstance(index, pd.MultiIndex):
        return []
    sample = [str(value).strip() for value in index[:: 1 + len(index) // 50]]
    if 2 * sum(map(is_date, sample)) <= len(sample):
        return []
    return ["Not every label could be read as a date, so their order, gaps and seasons were not checked."]


def seasonal_period(period: Any, index: Labels) -> int:
    """The period as given, else the observations in a year of dates without gaps, else 1."""
    if period is None:
        return as_calendar(index).period
    return options.whole("period", period, 1, MAX_PERIOD)


def break_position(index: pd.Index, break_date: Any, break_index: Any) -> int | None:
    """T_B, from itself or from the label of the first observation after the break."""
    if break_date is None:
        return None if break_index is None else options.whole("break_index", break_index, 1, len(index) - 1)
    if break_index is not None:
        raise ValueError("Give break_date or break_index, not both.")
    try:
        positions = _positions_of(index, break_date)
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        positions = []
    if len(positions) > 1:
        first, second = (repr(str(index[min(position, len(index) - 1)])) for position in positions)
        raise ValueError(
            f"break_date={break_date!r} occurs twice, because the clocks went back. Give it with its offset "
            f"from UTC: {first} or {second}."
        )
    if not positions or not 0 < positions[0] < len(index):
        raise ValueError(
            f"break_date={break_date!r} is outside the sample or is not one of its labels. Give the first "
            f"observation after the break, from {label(index[1])} to {label(index[-1])}, or use break_index."
        )
    return positions[0]


def _positions_of(index: pd.Index, date: Any) -> list[int]:
    """Where a label is, or the first timestamp on or after it. A local time can have two such places."""
    if isinstance(index, pd.DatetimeIndex):
        stamp = pd.Timestamp(str(date).zfill(4))  # as text, so that 1973 is a year and not nanoseconds
        if stamp.tz:
            return [int(index.searchsorted(stamp))]
        readings = [stamp.tz_localize(index.tz, summer, "shift_forward") for summer in (True, False)]
        return sorted({int(index.searchsorted(reading)) for reading in readings})
    if isinstance(index, pd.PeriodIndex):
        date = pd.Period(label(date).zfill(4), index.freq)
    if date in index:
        return [operator.index(index.get_loc(date))]  # a label that repeats gives no number: a TypeError
    # "2005-07-01" for a date object, or 1990 for the text "1990"
    return [[label(value) for value in index].index(label(date))]
