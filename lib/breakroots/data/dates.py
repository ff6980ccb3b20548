"""Date labels to a pandas index."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from breakroots.data.wording import counted, fold, listing

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily"}
_MONTH_NAMES = (
    "jan january januar janv janvier ene enero,feb february februar fevr fevrier febrero,"
    "mar march marz mrz mars marzo,apr april avr avril abr abril,may mai mayo,jun june juni juin junio,"
    "jul july juli juil juillet julio,aug august aout ago agosto,sep sept september septembre septiembre,"
    "oct october okt oktober octobre octubre,nov november novembre noviembre,"
    "dec december dez dezember decembre dic diciembre"
)
MONTHS = {name: i for i, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}

_YEAR, _ANY_YEAR, _GAP = r"(?P<year>[12]\d{3})", r"(?P<year>[12]\d{3}|\d\d)", r"[-/.:_, ]{0,2}"
_NAME = r"(?P<name>[^\W\d_]{3,10})"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_TIME = r"(?:[t ](?P<time>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?))?"
_FORMS = [
    (kind, re.compile(pattern, re.IGNORECASE))
    for kind, pattern in [
        ("D", rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}"),
        ("Y", rf"(?:yr?|x)?{_YEAR}(?:\.0+| \[yr\d+\]| ?\*+| ?\(?[pre]\)?)?"),
        ("Q", rf"{_YEAR}{_GAP}(?:q|t|qtr ?|quarter ?)0?(?P<quarter>[1-4])(?: \[yr\w+\])?"),
        ("Q", rf"(?:q|t|qtr ?|quarter ?)(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}"),
        ("Q", rf"(?P<quarter>[1-4])q{_GAP}{_ANY_YEAR}"),
        ("M", rf"{_YEAR}{_GAP}m(?P<month>\d\d?)(?: \[yr\w+\])?"),
        ("M", rf"{_YEAR}[-/:](?P<part>\d\d?)"),
        ("M", rf"(?P<month>\d\d?)[-/]{_YEAR}"),
        ("M", rf"(?P<month>0[1-9]|1[0-2])\.{_YEAR}"),
        ("M", rf"{_YEAR}{_GAP}{_NAME}\.?"),
        ("M", rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        ("M", rf"{_YEAR}(?P<month>0[1-9]|1[0-2])"),
        ("M", rf"{_YEAR}[.,](?P<fraction>\d+)"),
        ("D", rf"{_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)"),
        ("D", rf"{_YEAR}-?w(?P<week>\d\d)"),
        ("D", rf"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark){_ANY_YEAR}{_TIME}"),
        ("D", rf"{_WEEKDAY}(?P<day>\d\d?){_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}"),
        ("D", rf"{_WEEKDAY}{_NAME}{_GAP}(?P<day>\d\d?)[-/, ]+{_ANY_YEAR}{_TIME}"),
        ("D", r"(?P<serial>[1-7]\d{4})(?:\.0+)?"),
    ]
]


class Label(NamedTuple):
    kind: str
    fields: re.Match[str]


def match_date(cell: str) -> Label | None:
    """The label's frequency and fields, if it has the shape of a date."""
    for kind, form in _FORMS:
        if (match := form.fullmatch(cell)) and (
            "name" not in form.groupindex or fold(match["name"]) in MONTHS
        ):
            return Label(kind, match)
    return None


def parse_dates(labels: pd.Series, dayfirst: bool | None, notes: list[str]) -> pd.DataFrame:
    """The `kind` (a key of FREQUENCIES) and first `moment` of each label. Labels are indexed by line."""
    lines = labels.drop_duplicates().index
    distinct = labels.drop_duplicates().reset_index(drop=True)
    matches = [label for label in map(match_date, distinct.tolist()) if label]
    fields = pd.DataFrame([label.fields.groupdict() for label in matches], index=distinct.index, dtype=object)
    names = {name for _, form in _FORMS for name in form.groupindex}
    text = fields.reindex(columns=sorted(names)).astype(object)
    parts = text.drop(columns=["name", "time", "mark"]).astype(float)
    parts["kind"] = [label.kind for label in matches]
    parts["month"] = parts["month"].fillna(text["name"].dropna().map(lambda n: MONTHS[fold(n)]).astype(float))
    _settle_centuries(parts, notes)
    _settle_year_parts(parts, text, notes)
    parts["month"] = parts["month"].fillna(3 * parts["quarter"] - 2)
    if parts["first"].notna().any():
        moments = _settle_day_order(parts, text, distinct, dayfirst, notes)
    else:
        moments = _moments(parts)
    if moments.isna().any():
        bad = moments.isna().argmax()
        raise ValueError(f"line {lines[bad]} has {distinct[bad]!r}, which is not a date in the calendar.")
    if parts["serial"].notna().any():
        notes.append(f"Read numbers as Excel dates, so that {distinct.iloc[0]} is {moments.iloc[0].date()}.")
    if text["time"].notna().any():
        moments = _add_times(moments, text["time"], notes)
    parsed = pd.DataFrame({"kind": parts["kind"], "moment": moments})
    return parsed.iloc[pd.Index(distinct).get_indexer(pd.Index(labels))].set_axis(labels.index)


def _moments(parts: pd.DataFrame) -> pd.Series:
    """Dates from their fields, NaT where there is no such date. Not limited to years after 1677."""

    def date(year: float, month: float, day: float, week: float, serial: float) -> dt.date | None:
        try:
            if serial >= 0:
                return dt.date(1899, 12, 30) + dt.timedelta(serial)
            if week >= 0:
                return dt.date.fromisocalendar(int(year), int(week), 1)
            return dt.date(int(year), int(month), int(day))
        except ValueError:
            return None

    rows = (
        parts[["year", "month", "day", "week", "serial"]].fillna({"month": 1, "day": 1}).to_numpy().tolist()
    )
    return pd.Series(np.array([date(*row) for row in rows], "datetime64[us]"), index=parts.index)


def _settle_centuries(parts: pd.DataFrame, notes: list[str]) -> None:
    """Two-digit years: the series starts after the longest run of years that it lacks."""
    short = parts["year"] < 100
    if not short.any():
        return
    years = np.unique(parts["year"][short])
    if len(years) == 100 or (parts["year"] >= 100).any():
        raise ValueError("the century of its two-digit years is unclear. Write all years with four digits.")
    last = years[np.argmax(np.diff(years, append=years[0] + 100))]
    horizon = dt.date.today().year + 10
    end = horizon - (horizon - last) % 100
    parts["year"] = end - (last - parts["year"]) % 100
    parts["short_year"] = True
    notes.append(f"Took the two-digit years to run from {parts['year'].min():.0f} to {end:.0f}.")


def _settle_year_parts(parts: pd.DataFrame, text: pd.DataFrame, notes: list[str]) -> None:
    """What follows the year in 1990:1, 1990-91, 1990.25 and 19901 shows only in the whole column."""
    part, serial = parts["part"].dropna(), parts["serial"]
    if (
        serial.notna().all()
        and set(serial % 10) == {1, 2, 3, 4}
        and serial.max() < 30_000
        and len(serial) > 4
    ):
        parts["year"], parts["quarter"], parts["serial"], parts["kind"] = (
            serial // 10,
            serial % 10,
            np.nan,
            "Q",
        )
        notes.append("Read five-digit dates as a year and a quarter.")
    elif parts["fraction"].notna().any():
        fraction = ("0." + text["fraction"].fillna("0").astype(str)).astype(float)
        if ((12 * fraction - (12 * fraction).round()).abs() < 0.05).all():
            parts["month"], parts["kind"] = (12 * fraction).round() + 1, "M"
        elif set(fraction) == {0.1, 0.2, 0.3, 0.4}:
            parts["quarter"], parts["kind"] = (10 * fraction).round(), "Q"
        else:  # 1990.01 to 1990.12; any other fraction becomes month 0 and is refused
            parts["month"], parts["kind"] = (100 * fraction).round(6).where(lambda m: m % 1 == 0, 0), "M"
    elif len(part) > 1 and (part == (parts["year"][part.index] + 1) % 100).all():
        parts.loc[part.index, "kind"] = "Y"
        notes.append("Labelled each split year, such as 1990-91, by the year in which it starts.")
    elif len(part) > 4 and set(text["part"].dropna()) == set("1234"):
        parts.loc[part.index, "kind"] = "Q"
        parts["quarter"] = parts["quarter"].fillna(part)
        notes.append("Read the numbers 1 to 4 after each year as quarters.")
    else:
        parts["month"] = parts["month"].fillna(part)


def _settle_day_order(
    parts: pd.DataFrame, text: pd.DataFrame, labels: pd.Series, dayfirst: bool | None, notes: list[str]
) -> pd.Series:
    readings = {
        order: _moments(parts.fillna({"day": parts[day], "month": parts[month]}))
        for order, day, month in [(True, "first", "second"), (False, "second", "first")]
    }
    if dayfirst is None:
        invalid = {order: dates.isna().sum() for order, dates in readings.items()}
        # Twelve days of each January and nothing else is no one's data: those are months.
        regular = [order for order, dates in readings.items() if not invalid[order] and _fills_years(dates)]
        if invalid[True] != invalid[False]:
            dayfirst = bool(invalid[True] < invalid[False])
        elif len(regular) == 1:
            dayfirst = regular[0]
        elif invalid[True] or readings[True].equals(readings[False]) or set(text["mark"].dropna()) == {"."}:
            dayfirst = True
        else:
            raise ValueError(
                f"{labels[readings[True] != readings[False]].iloc[0]!r} could have the day or the month "
                "first. Pass dayfirst=True or dayfirst=False."
            )
    dates = readings[dayfirst]
    # Days written year first (20/01/13, 20/01/14) would pass for years.
    yearly = dates.diff().abs().dt.days.median() > 300
    if (
        "short_year" in parts
        and yearly
        and (dates.dt.month.nunique() > 1 or dates.dt.day.between(2, 27).any())
    ):
        raise ValueError(
            f"which part of {labels.iloc[0]!r} is the year is unclear. Write it with four digits."
        )
    notes.append(f"Read dates with the {'day' if dayfirst else 'month'} first.")
    return dates


def _fills_years(dates: pd.Series) -> bool:
    months = np.sort(dates.to_numpy().astype("datetime64[M]").astype(int))
    steps = np.diff(months)
    return len(steps) > 1 and months[-1] - months[0] >= 12 and steps.min() > 0 and np.median(steps) in (1, 3)


def _add_times(days: pd.Series, times: pd.Series, notes: list[str]) -> pd.Series:
    """Times of day count only where they tell apart observations of the same day."""
    if days.is_unique:
        return days
    times = times.fillna("0:00")
    origin = pd.Timestamp("2000-01-01", tz="UTC")
    offsets = {time: pd.to_datetime(f"2000-01-01 {time}", utc=True) - origin for time in times.unique()}
    notes.append("Kept the times of day, in UTC where a time zone is given.")
    return (days + times.map(offsets)).dt.as_unit("us")


def choose_frequency(kinds: pd.Series, freq: str | None, notes: list[str]) -> np.ndarray:
    """Which labels to keep, in a file that may stack annual, quarterly and monthly figures."""
    found = [kind for kind in FREQUENCIES if (kinds == kind).any()]
    if len(found) == 1:
        return np.ones(len(kinds), bool)
    if freq not in found:
        options = [
            f'freq="{k}" ({FREQUENCIES[k]}, {(kinds == k).sum():,} from line {(kinds == k).idxmax()})'
            for k in found
        ]
        raise ValueError(f"it holds several frequencies. Choose {' or '.join(options)}.")
    others = listing(FREQUENCIES[kind] for kind in found if kind != freq).replace("'", "")
    notes.append(f"Left out {counted((kinds != freq).sum(), 'date')} of other frequencies ({others}).")
    return (kinds == freq).to_numpy()


def to_index(dates: pd.DataFrame, freq: str | None, notes: list[str]) -> pd.Index:
    """A PeriodIndex if the dates are a year, a quarter or a month apart, otherwise a DatetimeIndex."""
    kind, moments = dates["kind"].iloc[0], pd.DatetimeIndex(dates["moment"], name="date")
    distinct = moments.unique().sort_values()
    steps = np.diff(12 * distinct.year + distinct.month)
    if freq is None:
        freq = kind
        same_day = distinct.day.nunique() == 1 or distinct.day.max() <= 5 or distinct.day.min() >= 25
        if kind in "MD" and len(steps) and steps.min() > 0 and (same_day or steps.min() == steps.max()):
            step = np.gcd.reduce(steps)
            freq = "Y" if step % 12 == 0 else "Q" if step % 3 == 0 else "M"
    finer = "YQMD".index(freq) - "YQMD".index(kind)
    if finer > 0 or (finer < 0 and distinct.to_period(freq).has_duplicates):
        raise ValueError(
            f'its dates are not {FREQUENCIES[freq]}, and freq="{freq}" does not convert data to another '
            "frequency. Leave freq= out."
        )
    if freq == "D":
        return moments
    index = moments.to_period(freq).rename("period")
    if freq != kind:
        notes.append(f"Read the dates as {FREQUENCIES[freq]}, so that {moments[0].date()} is {index[0]}.")
    return index
