"""The one calendar rule, for files and for series in memory: order, gaps and the seasonal period."""

from dataclasses import dataclass

import numpy as np

TRADING_DAYS, INTRADAY, IRREGULAR = "daily (trading days)", "intraday", "irregular"
DAYS_IN_MONTH = 365.2425 / 12
# Dates are regular if this share of the steps between them is a whole number of days, weeks or months,
REGULAR_SHARE = 0.9
# give or take these many days, since holidays move a date and months differ in length.
SLACK_OF_DAYS, SLACK_OF_WEEKS, SLACK_OF_MONTHS = 0.25, 2, 7
_NAMES_BY_MONTHS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
_NAMES_BY_WEEKS = {1: "weekly", 2: "fortnightly", 4: "four-weekly"}


@dataclass(frozen=True)
class Calendar:
    """How a run of dates is spaced.

    `steps` counts the regular steps from each date to the next, so that a count above 1 is a gap. Trading
    days and irregular dates have no steps, and so no gaps. `months` is the length of a step made of months,
    and `period` the number of steps in a year.
    """

    frequency: str
    steps: np.ndarray | None = None
    period: int = 1
    months: int | None = None

    @property
    def gaps(self) -> np.ndarray:
        """The positions of the dates that a gap follows."""
        return np.array([], int) if self.steps is None else np.flatnonzero(self.steps > 1)


def calendar_of(moments: np.ndarray) -> Calendar:
    """The calendar of increasing dates."""
    days = np.diff(moments) / np.timedelta64(1, "D")
    if not len(days):
        return Calendar(IRREGULAR)
    usual = np.quantile(days, 0.5, method="lower")
    if usual < 0.9:
        return Calendar(INTRADAY)
    if usual < 2:
        return _in_days(moments, days)
    calendar = _in_weeks(days, usual) or _in_months(moments, days, usual)
    if calendar is None and len(days) > 1 and (days == usual).all():
        return Calendar(f"every {usual:g} days")
    return calendar or Calendar(IRREGULAR)


def _in_days(moments: np.ndarray, days: np.ndarray) -> Calendar:
    """If some weekday has under half its share, these are trading days, whose holidays are not gaps."""
    if np.mean(np.abs(days - np.rint(days)) <= SLACK_OF_DAYS) < REGULAR_SHARE:
        return Calendar(IRREGULAR)  # events at any time of day
    weekdays = moments.astype("datetime64[D]").astype(int) % 7
    if np.bincount(weekdays, minlength=7).min() <= len(moments) / 14:
        return Calendar(TRADING_DAYS)
    return Calendar("daily", np.maximum(np.rint(days), 1).astype(int))


def _in_weeks(days: np.ndarray, usual: float) -> Calendar | None:
    weeks = round(usual) / 7
    if weeks not in _NAMES_BY_WEEKS:
        return None
    steps = np.maximum(np.rint(days / (7 * weeks)), 1).astype(int)
    error = np.abs(days - 7 * weeks * steps)
    if weeks == 4:  # only an exact rhythm tells four weeks from a month
        regular = len(days) > 1 and not error.any()
    else:
        regular = np.mean(error <= SLACK_OF_WEEKS) >= REGULAR_SHARE and np.mean(error < 0.5) > 0.5
    return Calendar(_NAMES_BY_WEEKS[int(weeks)], steps, period=52 // int(weeks)) if regular else None


def _in_months(moments: np.ndarray, days: np.ndarray, usual: float) -> Calendar | None:
    if usual < DAYS_IN_MONTH - SLACK_OF_MONTHS:
        return None
    months = np.diff(moments.astype("datetime64[M]")).astype(int)
    if months.min() == months.max() > 0:  # on whichever day of the month
        step = int(months[0])
    else:
        months = np.rint(days / DAYS_IN_MONTH).astype(int)
        whole = (months > 0) & (np.abs(days - DAYS_IN_MONTH * months) <= SLACK_OF_MONTHS)
        if whole.mean() < REGULAR_SHARE:
            return None
        step = int(np.gcd.reduce(months[whole]))
    return Calendar(
        frequency=_NAMES_BY_MONTHS.get(step, f"every {step} months"),
        steps=np.maximum(np.rint(months / step), 1).astype(int),
        period=12 // step if 12 % step == 0 else 1,
        months=step,
    )


def longest_break(moments: np.ndarray) -> list[str]:
    """For dates without a regular step: a note on the longest break, if it is more than a holiday."""
    days = np.diff(moments) / np.timedelta64(1, "D")
    if not len(days) or days.max() <= max(7, 3 * np.median(days)):
        return []
    after = moments[days.argmax()].astype("datetime64[D]")
    return [f"The longest break between dates is {days.max():.0f} days, after {after}."]
