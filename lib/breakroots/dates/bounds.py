"""A date that a user gives as the start or end of a sample, read as the series' own labels are."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from .forms import is_date
from .labels import label
from .parsing import AmbiguousOrder, parse_dates
from .timeline import timeline_of

_MONTHS_IN = {"Y": 12, "H": 6, "Q": 3, "M": 1}
_DAY, _INSTANT = np.timedelta64(1, "D"), np.timedelta64(1, "us")
_DAY_AND_CLOCK = re.compile(r"(.+\d)[Tt ](\d\d?:\d\d.*)")


class _Span(NamedTuple):
    """From `first` until just before `after`: one stretch of time, or one for each row."""

    first: np.ndarray
    after: np.ndarray


def side_of(index: pd.Index, bound: object, dayfirst: bool | None = None) -> np.ndarray:
    """For each row: negative if it ends before the bound, positive if it starts after it, and otherwise 0.

    Raises a ValueError if the bound is no date of this index, or could be two.
    """
    timeline, text = timeline_of(index), bound.strip() if isinstance(bound, str) else label(bound)
    if timeline is None:
        return np.arange(len(index)) - [label(value) for value in index].index(label(text))
    times = timeline.times
    if not timeline.dated:
        return times - float(text)
    rows = _Span(times, _ends(index, times))
    if len(own := _rows_labelled(index, text)):
        span = _Span(rows.first[own[0]], rows.after[own[-1]])
    elif clock := _DAY_AND_CLOCK.fullmatch(text):
        day = _period(clock[1], index, rows, dayfirst).first.astype("datetime64[D]")
        span, rows = _time_of_day(f"{day} {clock[2]}", index, rows)
    else:
        span = _period(text, index, rows, dayfirst)
    return (rows.first >= span.after).astype(int) - (rows.after <= span.first)


def _later(moments: np.ndarray, months: int) -> np.ndarray:
    return (moments.astype("datetime64[M]") + np.timedelta64(months, "M")).astype("datetime64[us]")


def _ends(index: pd.Index, times: np.ndarray) -> np.ndarray:
    """When each row's period is over. A time of day is an instant."""
    if isinstance(index, pd.PeriodIndex):
        return (index + 1).asfreq("s", "start").asi8.astype("datetime64[s]")
    if index.dtype.kind != "M":
        freqs = parse_dates([label(value) for value in index], [], dayfirst=True).freqs
        if freqs[0] in _MONTHS_IN:
            return _later(times, _MONTHS_IN[freqs[0]])
    whole_days = (times == times.astype("datetime64[D]")).all()
    return times + (_DAY if whole_days else _INSTANT)


def _rows_labelled(index: pd.Index, text: str) -> np.ndarray:
    """The rows that have this very label. But a year stands for all of it, and not for the label 1990.0."""
    if index.dtype.kind == "M" or re.fullmatch(r"\d{1,4}", text):
        return np.array([], int)
    with suppress(ValueError):
        text = label(float(text)) if index.dtype.kind == "f" else text
    return np.flatnonzero([label(value) == text for value in index])


def _period(text: str, index: pd.Index, rows: _Span, dayfirst: bool | None) -> _Span:
    """A year, half-year, quarter, month or day."""
    text = _spelt_out(text, rows)
    if not is_date(text) and re.match(r"\d{4}\D", text):  # such as 0730-01, or 1990-01-31 12
        period = pd.Period(text)
        return _Span(*pd.PeriodIndex([period, period + 1]).asfreq("s", "start").asi8.astype("datetime64[s]"))
    dates = parse_dates([text], [], dayfirst)
    freq, first = dates.freqs[0], dates.moments[0]
    if np.isnat(first):
        raise ValueError(f"{text!r} is not a date.")
    if isinstance(index, pd.PeriodIndex) and freq in "YHQ":  # a fiscal year is named by that of its end
        last_month = getattr(index.freq, "startingMonth", getattr(index.freq, "month", 12))
        first = _later(first, last_month - 12)
    if not re.search(r"\d{3}|AD", text):  # a year of two digits
        readings = [_later(first, 1200 * centuries) for centuries in (-1, 0, 1)]
        nearest = min(readings, key=lambda reading: abs(reading - rows.first[len(index) // 2]))
        first = nearest + (first - _later(first, 0))
    days = 7 * _DAY if re.search(r"\d-?[Ww]\d", text) else _DAY
    return _Span(first, first + days if freq == "D" else _later(first, _MONTHS_IN[freq]))


def _spelt_out(text: str, rows: _Span) -> str:
    """One label cannot show what the number after its year counts, so the rows' spacing decides."""
    if re.fullmatch(r"0?\d{1,3}", text):
        return f"AD {int(text)}"
    months_apart = np.diff(rows.first.astype("datetime64[M]")).astype(int)
    letter = {3: "Q", 6: "H"}.get(int(np.gcd.reduce(months_apart)))
    if part := re.fullmatch(r"(\d{4})(?:[-/.:]?|:0)([1-4])", text):
        if letter:
            return f"{part[1]}{letter}{part[2]}"
        if "." in text:
            raise AmbiguousOrder(f"{text!r} could be a month, a quarter or a fraction of a year.")
    return text


def _time_of_day(text: str, index: pd.Index, rows: _Span) -> tuple[_Span, _Span]:
    """The minute or second that is meant, and the rows on the same clock."""
    stamp, period = pd.Timestamp(text), pd.Period(text)
    length = ((period + 1).start_time - period.start_time).to_timedelta64()
    lengths = rows.after - rows.first
    if stamp.tz and getattr(index, "tz", None):
        in_utc = index.tz_convert(None).to_numpy()
        rows, stamp = _Span(in_utc, in_utc + lengths), stamp.tz_convert(None)
    elif stamp.tz and lengths[0] < _DAY:  # times of day that had a zone in their file are in UTC
        stamp = stamp.tz_convert(None)
    first = stamp.tz_localize(None).to_datetime64()
    return _Span(first, first + length), rows
