"""Checks on a series' labels: their order and gaps, and the seasons and break dates that they give."""

from typing import Any

import numpy as np
import pandas as pd

from ..dates.calendar import INTRADAY, IRREGULAR, Calendar, calendar_of, longest_break
from ..dates.forms import is_date
from ..dates.labels import label
from ..dates.timeline import Timeline, could_be_years, timeline_of
from . import options
from .cures import advice, either

MAX_PERIOD = 1_000


def check_regular(index: pd.Index) -> list[str]:
    """Refuse labels that show the values not to be one series, oldest first. Returns notes on lesser doubts.

    A gap is refused in a pandas date index, which claims a regular calendar. Among other labels it gets
    a note, since those are what closing the gaps up leaves behind.
    """
    if _is_plain_count(index):
        return []
    claims_calendar = isinstance(index, (pd.PeriodIndex, pd.DatetimeIndex))
    if claims_calendar:
        _check_date_index(index)
    timeline = timeline_of(index)
    if timeline is None:
        return _notes_on_unread(index)
    times = timeline.times
    if (times[1:] <= times[:-1]).any():
        # In a date index, that is only the hour which a change of the clocks repeats.
        return [] if claims_calendar else _check_order(index, timeline)
    calendar = _calendar_of_timeline(timeline)
    if len(calendar.gaps):
        first = calendar.gaps[0]
        gap = (
            f"a gap between {label(index[first])} and {label(index[first + 1])} ({len(calendar.gaps)} in all)"
        )
        if claims_calendar:
            in_python = (
                "Fill it, test an unbroken stretch, or pass y.to_numpy() to treat the values as consecutive"
            )
            cure = either(in_python, "Pass --missing interpolate or --missing drop")
            raise ValueError(advice(f"The date index has {gap}. ", cure, "."))
        seasons = ", and the labels give no seasonal period" if calendar.period > 1 else ""
        return [f"The labels have {gap}. The values on either side count as neighbours{seasons}."]
    if calendar.frequency == IRREGULAR:
        return ["The dates are not evenly spaced. The tests treat the values as if they were."]
    return longest_break(times) if timeline.dated and calendar.steps is None else []


def _is_plain_count(index: pd.Index) -> bool:
    return len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step == 1)


def _calendar_of_timeline(timeline: Timeline) -> Calendar:
    if timeline.dated:
        return calendar_of(timeline.times)
    distances = np.diff(timeline.times)
    return Calendar("undated", np.rint(distances / np.quantile(distances, 0.5, method="lower")).astype(int))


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


def seasonal_period(period: Any, index: pd.Index) -> int:
    """The period as given, else the observations in a year of dates without gaps, else 1."""
    if period is not None:
        return options.whole("period", period, 1, MAX_PERIOD)
    timeline = None if _is_plain_count(index) else timeline_of(index)
    if timeline is None or not timeline.dated or (timeline.times[1:] <= timeline.times[:-1]).any():
        return 1
    calendar = calendar_of(timeline.times)
    return 1 if len(calendar.gaps) else calendar.period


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
        elif break_date in index:
            position = index.get_loc(break_date)
        else:  # "2005-07-01" for a date object, or 1990 for the text "1990"
            position = [label(value) for value in index].index(label(break_date))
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
