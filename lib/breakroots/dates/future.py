"""The labels that follow a series' last one, and the cycles that its dates imply."""

import numpy as np
import pandas as pd

from .calendar import INTRADAY, TRADING_DAYS
from .series_calendar import SeriesCalendar

DAY, WEEK, YEAR = ("daily", 1.0), ("weekly", 7.0), ("yearly", 365.2425)  # with their lengths in days
_PERIODS_BY_MONTHS = {1: "M", 3: "Q", 12: "Y"}


def future_labels(calendar: SeriesCalendar, steps: int) -> pd.Index:
    """Labels of the index's own kind where pandas has one; positions if the labels say nothing about time."""
    index, timeline, ahead = calendar.index, calendar.timeline, np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex) and calendar.frequency != TRADING_DAYS:
        step = int(np.quantile(np.diff(index.asi8), 0.5, method="lower"))
        return pd.PeriodIndex.from_ordinals(index.asi8[-1] + step * ahead, freq=index.freq, name=index.name)
    if timeline is None or (
        calendar.spacing is None and not isinstance(index, pd.DatetimeIndex | pd.RangeIndex)
    ):
        return pd.RangeIndex(len(index), len(index) + steps)
    if not timeline.dated:
        numbers = timeline.times[-1] + np.quantile(np.diff(timeline.times), 0.5, method="lower") * ahead
        return pd.Index(numbers if (numbers % 1).any() else numbers.astype(int), name=index.name)

    dates = (
        index if isinstance(index, pd.DatetimeIndex) else pd.DatetimeIndex(timeline.times, name=index.name)
    )
    if dates.unit == "ns":  # which ends in the year 2262
        dates = dates.as_unit("us")
    future = _future_dates(dates, calendar, steps).rename(index.name)
    if isinstance(index, pd.PeriodIndex):
        return future.to_period(index.freq)
    months = calendar.spacing.months if calendar.spacing else None
    if not isinstance(index, pd.DatetimeIndex) and months in _PERIODS_BY_MONTHS:
        return future.to_period(_PERIODS_BY_MONTHS[months])
    return future


def _future_dates(dates: pd.DatetimeIndex, calendar: SeriesCalendar, steps: int) -> pd.DatetimeIndex:
    last, months = dates[-1], calendar.spacing.months if calendar.spacing else None
    if rule := dates.freq or pd.DatetimeIndex(dates, freq="infer").freq:
        return pd.date_range(last, periods=steps + 1, freq=rule, unit=dates.unit)[1:]
    if months:
        day = (
            31 if dates.day.min() > 24 else int(np.median(dates.day))
        )  # a month's last days, or its usual one
        return pd.DatetimeIndex(
            [last + pd.DateOffset(months=months * k, day=day) for k in range(1, steps + 1)]
        )
    if calendar.frequency == TRADING_DAYS:  # the weekdays on which there is trade; no holidays are known
        counts = np.bincount(dates.day_of_week, minlength=7)
        rule = pd.offsets.CustomBusinessDay(weekmask=(counts > counts.max() / 2).astype(int).tolist())
        return pd.date_range(last + rule, periods=steps, freq=rule, unit=dates.unit)
    return last + pd.to_timedelta((dates[1:] - dates[:-1]).median()).as_unit(dates.unit) * pd.Index(
        range(1, steps + 1)
    )


def days_of(calendar: SeriesCalendar) -> np.ndarray:
    """The dates as days since 1970, by the clock on the wall."""
    assert calendar.timeline is not None
    return (calendar.timeline.times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")


def implied_cycles(calendar: SeriesCalendar, longest_period: int) -> tuple[int, list[tuple[str, float]]]:
    """The seasonal period in observations, and the other cycles that the dates span about twice."""
    if calendar.frequency not in ("daily", TRADING_DAYS, INTRADAY):
        return calendar.period, []
    days = days_of(calendar)
    steps = np.diff(days)
    shortest, *longer = (DAY, WEEK, YEAR) if calendar.frequency == INTRADAY else (WEEK, YEAR)
    period = round(shortest[1] / steps[0])
    if not (np.allclose(steps * period, shortest[1], rtol=1e-4) and 1 < period <= longest_period):
        period, longer = 1, [shortest, *longer]
    return period, [cycle for cycle in longer if days[-1] - days[0] >= 1.9 * cycle[1]]
