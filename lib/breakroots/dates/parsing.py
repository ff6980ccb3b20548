"""Labels to dates. What one label leaves open, such as the order of day and month, the others settle."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .forms import FORMS, MONTHS, ROMAN_QUARTERS
from .labels import fold

NOT_A_DATE = np.datetime64("NaT", "us")
EXCEL_DAY_ZERO = np.datetime64("1899-12-30", "us")
DAYS_UNTIL_1904 = 1462  # some workbooks count their days from then
# Two-digit years end at most this many years from today.
YEARS_AHEAD = 10
# In months: how far 1990.08, rounded from 1990 + 1/12, may fall short of February.
ROUNDING_OF_FRACTIONS = 0.05
_CLOCK = re.compile(r"(\d+):(\d+):?([\d.]*) ?([ap]?)m? ?(?:z|utc|([-+])(\d\d):?(\d\d))?", re.IGNORECASE)

# A field of `FORMS`, such as "year", has a number for each label: NaN where the label lacks it.
Fields = dict[str, np.ndarray]


class AmbiguousOrder(ValueError):
    """The labels make sense in two ways, as with the day first and with the month first."""


class Dates(NamedTuple):
    """Each label's frequency ("Y", "H", "Q", "M" or "D") and first moment, which is NaT if it is no date.

    `dayfirst` is None unless some label has a form such as 01/02/1990.
    """

    freqs: np.ndarray
    moments: np.ndarray
    dayfirst: bool | None = None


def parse_dates(
    labels: Sequence[str] | np.ndarray,
    notes: list[str],
    dayfirst: bool | None = None,
    freq: str | None = None,
    from_1904: bool = False,
) -> Dates:
    """Raises a ValueError if the labels can be read in two ways. Each choice made is added to `notes`."""
    places, distinct = pd.factorize(np.asarray(labels, dtype=object))
    freqs, fields = _split_into_fields(distinct)
    _settle_centuries(fields, notes)
    _settle_fractions(fields, freqs)
    _settle_serials(fields, freqs, from_1904, notes)
    _settle_parts(fields, freqs, freq, notes)
    order = _settle_day_order(fields, distinct, dayfirst, notes) if _has(fields["first"]).any() else None
    moments = _moments(fields)
    # Times of day count only where they tell apart observations of the same day.
    if _has(fields["time"]).any() and pd.Index(moments).dropna().has_duplicates:
        seconds = np.nan_to_num(fields["time"], nan=0, posinf=np.nan)
        moments = moments + (1e6 * seconds).round().astype("timedelta64[us]")
        notes.append("Kept the times of day, in UTC where a time zone is given.")
    return Dates(freqs[places], moments[places], order)


def _has(field: np.ndarray) -> np.ndarray:
    return ~np.isnan(field)


def _seconds(time: str) -> float:
    """Since midnight in UTC; infinite for a time that no clock shows."""
    match = _CLOCK.fullmatch(time)
    assert match  # FORMS lets nothing else through
    hour, minute, second = (float(number or 0) for number in match.group(1, 2, 3))
    noon, sign, zone_hours, zone_minutes = match.group(4, 5, 6, 7)
    if hour > 24 or minute > 59 or second >= 61:
        return np.inf
    if noon:
        hour = hour % 12 + (12 if noon.lower() == "p" else 0)
    if sign:
        hour -= float(sign + zone_hours)
        minute -= float(sign + zone_minutes)
    return 3600 * hour + 60 * minute + second


_TO_NUMBER: dict[str, Callable[[str], float]] = {
    "name": lambda name: MONTHS.get(fold(name), 0),
    "roman": lambda numeral: ROMAN_QUARTERS.get(fold(numeral), 0),
    "fraction": lambda digits: float("0." + digits),
    "mark": ord,
    "time": _seconds,
}


def _split_into_fields(labels: np.ndarray) -> tuple[np.ndarray, Fields]:
    """The frequency and the fields of each label, by the first form that fits it."""
    freqs = np.full(len(labels), "", dtype="U1")
    fields: Fields = defaultdict(lambda: np.full(len(labels), np.nan))
    for form in FORMS:
        waiting = np.flatnonzero(freqs == "")
        if not len(waiting):
            break
        fitting: list[int] = []
        groups: list[str | None] = []
        for place, match in zip(waiting.tolist(), map(form.pattern.fullmatch, labels[waiting]), strict=True):
            if match:
                fitting.append(place)
                groups += match.groups()
        rows = np.array(fitting, int)
        freqs[rows] = form.freq
        columns = np.array(groups, dtype=object).reshape(-1, form.pattern.groups).T
        for name, texts in zip(form.pattern.groupindex, columns, strict=True):
            places, distinct = pd.factorize(texts)  # an absent field is at place -1
            numbers = np.array([*map(_TO_NUMBER.get(name, float), distinct), np.nan])
            fields[name][rows] = numbers[places]
    fields["month"] = np.fmin(fields["month"], fields["name"])
    fields["quarter"] = np.fmin(fields["quarter"], fields["roman"])
    return freqs, fields


def _moments(fields: Fields) -> np.ndarray:
    """The first moment of each date, in microseconds, which reach back to the year 1."""
    month = np.select(
        [_has(fields["month"]), _has(fields["quarter"]), _has(fields["half"])],
        [fields["month"], 3 * fields["quarter"] - 2, 6 * fields["half"] - 5],
        default=1,
    )
    year, day = fields["year"], np.nan_to_num(fields["day"], nan=1)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (year >= 1) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    exists &= ~_has(fields["next_year"]) | (fields["next_year"] == year + 1)
    moments = np.where(exists, days.astype("datetime64[us]"), NOT_A_DATE)
    moments += np.nan_to_num(fields["days_into_year"]).astype("timedelta64[D]")
    serial = _has(fields["serial"])
    moments[serial] = EXCEL_DAY_ZERO + fields["serial"][serial].astype("timedelta64[D]")
    for place in np.flatnonzero(_has(fields["week"])):
        try:
            moments[place] = dt.date.fromisocalendar(int(year[place]), int(fields["week"][place]), 1)
        except ValueError:
            moments[place] = NOT_A_DATE
    return moments


def _settle_centuries(fields: Fields, notes: list[str]) -> None:
    """Two-digit years: the series starts after the longest run of years that it lacks."""
    short = fields["short_year"]
    years = np.unique(short[_has(short)])
    if not len(years):
        return
    if len(years) == 100 or _has(fields["year"]).any():
        raise ValueError("the century of its two-digit years is unclear. Write all years with four digits.")
    last = years[np.argmax(np.diff(years, append=years[0] + 100))]
    horizon = dt.date.today().year + YEARS_AHEAD
    end = horizon - (horizon - last) % 100
    fields["year"] = end - (last - short) % 100
    notes.append(f"Took the two-digit years to run from {np.nanmin(fields['year']):.0f} to {end:.0f}.")


def _settle_fractions(fields: Fields, freqs: np.ndarray) -> None:
    """1990.25 is a quarter of the way through the year, but 1990.1 and 1990.01 count quarters and months."""
    if not _has(fields["fraction"]).any():
        return
    rows = _has(fields["fraction"]) | (freqs == "Y")  # a plain 1990 stands for 1990.0
    year, fraction = fields["year"][rows], np.nan_to_num(fields["fraction"][rows])
    hundredths = (100 * fraction).round(6)
    month = np.floor(12 * fraction + ROUNDING_OF_FRACTIONS) + 1
    dates_a_month = len(np.unique(year + fraction)) / len(np.unique(12 * year + month))
    freqs[rows] = "M"
    if set(fraction) == {0.1, 0.2, 0.3, 0.4}:
        fields["quarter"][rows], freqs[rows] = hundredths / 10, "Q"
    elif set(fraction) == {0, 0.2, 0.5, 0.8}:  # quarters, rounded to one decimal
        fields["quarter"][rows], freqs[rows] = (4 * fraction).round() + 1, "Q"
    elif set(fraction) == {0.1, 0.2} and len(set(year)) > 1:
        fields["half"][rows], freqs[rows] = hundredths / 10, "H"
    elif np.isin(hundredths, range(1, 13)).mean() > 0.7:
        fields["part"][rows] = np.where(hundredths % 1 == 0, hundredths, 0)  # there is no month 0
    elif dates_a_month == 1:
        fields["month"][rows] = month
    else:
        days_in_year = np.where(year % 4 == 0, 366, 365)
        fields["days_into_year"][rows], freqs[rows] = np.floor(days_in_year * fraction + 0.25), "D"


def _settle_serials(fields: Fields, freqs: np.ndarray, from_1904: bool, notes: list[str]) -> None:
    """19901 is a quarter if the last digits run from 1 to 4, and otherwise Excel's count of days."""
    rows = _has(fields["serial"])
    serial = fields["serial"][rows]
    if len(serial) > 4 and set(serial % 10) == {1, 2, 3, 4} and serial.max() < 30_000:
        fields["year"][rows], fields["quarter"][rows] = divmod(serial, 10)
        fields["serial"][rows], freqs[rows] = np.nan, "Q"
        notes.append("Read five-digit dates as a year and a quarter.")
    elif len(serial):
        fields["serial"] += DAYS_UNTIL_1904 if from_1904 else 0
        first = EXCEL_DAY_ZERO.astype("datetime64[D]") + np.timedelta64(int(fields["serial"][rows][0]), "D")
        notes.append(f"Read numbers as Excel dates, so that {serial[0]:.0f} is {first}.")


def _settle_parts(fields: Fields, freqs: np.ndarray, freq: str | None, notes: list[str]) -> None:
    """The number after the year in 1990:01 is a month, unless it stops at 2 or 4 or is the next year."""
    rows = _has(fields["part"])
    year, part = fields["year"][rows], fields["part"][rows]
    year_after_year = len(part) > 4 and len(set(year)) > 1 and freq != "M"
    split_years = len(part) > 1 and (part == (year + 1) % 100).all()
    if split_years or _has(fields["next_year"]).any():
        notes.append("Labelled each split year, such as 1990-91, by the year in which it starts.")
    if split_years:
        freqs[rows] = "Y"
    elif year_after_year and set(part) == {1, 2, 3, 4}:
        fields["quarter"][rows], freqs[rows] = part, "Q"
        notes.append("Read the numbers 1 to 4 after each year as quarters.")
    elif year_after_year and set(part) == {1, 2}:
        fields["half"][rows], freqs[rows] = part, "H"
        notes.append("Read the numbers 1 and 2 after each year as half-years.")
    else:
        fields["month"][rows] = part


def _with_order(fields: Fields, dayfirst: bool) -> Fields:
    day, month = ("first", "second") if dayfirst else ("second", "first")
    settled = fields.copy()
    settled["day"] = np.fmin(fields["day"], fields[day])
    settled["month"] = np.fmin(fields["month"], fields[month])
    return settled


def _settle_day_order(fields: Fields, labels: np.ndarray, dayfirst: bool | None, notes: list[str]) -> bool:
    rows = _has(fields["first"])
    if dayfirst is None:
        day_first = _moments(_with_order(fields, dayfirst=True))[rows]
        month_first = _moments(_with_order(fields, dayfirst=False))[rows]
        dotted = bool((fields["mark"][rows] == ord(".")).all())
        dayfirst = _is_day_first(day_first, month_first, dotted, labels[rows])
    fields.update(_with_order(fields, dayfirst))
    if _has(fields["short_year"]).any() and _are_days_as_years(_moments(fields)[rows]):
        raise ValueError(
            f"which part of {labels[rows][0]!r} is the year is unclear. Write it with four digits."
        )
    notes.append(f"Read dates with the {'day' if dayfirst else 'month'} first.")
    return bool(dayfirst)


def _is_day_first(day_first: np.ndarray, month_first: np.ndarray, dotted: bool, labels: np.ndarray) -> bool:
    """Choose between the two readings of the same labels."""
    wrong_day_first, wrong_month_first = np.isnat(day_first).sum(), np.isnat(month_first).sum()
    if wrong_day_first or wrong_month_first:
        return bool(wrong_day_first <= wrong_month_first)
    # Twelve days of each January and nothing else is no one's data: those are months.
    if _fills_years(day_first) != _fills_years(month_first):
        return _fills_years(day_first)
    differ = day_first != month_first
    if dotted or not differ.any():
        return True
    raise AmbiguousOrder(f"{labels[differ][0]!r} could have the day or the month first.")


def _fills_years(moments: np.ndarray) -> bool:
    """Whether the dates are months, quarters or half-years, for over a year."""
    months = np.sort(moments.astype("datetime64[M]").astype(int))
    steps = np.diff(months)
    return bool(len(steps) > 1 and steps.sum() >= 12 and steps.min() > 0 and np.median(steps) in (1, 3, 6))


def _are_days_as_years(moments: np.ndarray) -> bool:
    """Days written year first (20/01/13, 20/01/14) pass for years, but on no day that dates a year."""
    dates = pd.DatetimeIndex(moments).dropna()
    if len(dates) < 2 or np.median(np.abs(np.diff(dates))) <= np.timedelta64(300, "D"):
        return False
    return dates.month.nunique() > 1 or bool(dates.day.isin(range(2, 28)).any())
