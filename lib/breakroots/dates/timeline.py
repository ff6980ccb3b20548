"""The times that an index stands for, whether it holds dates, text, numbers or several levels."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from .forms import COUNTER_HEADING, DAY_HEADING, heading_of_cycle, is_date, part_of_year
from .labels import fold
from .parsing import parse_dates

# Numbers in this range may be years.
FIRST_YEAR, LAST_YEAR = 1200, 2200
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: 00:00:00)?")
_SEASON = re.compile(r"spring|summer|autumn|fall|winter")


class Timeline(NamedTuple):
    """`times` are dates or numbers. Numbers that are not `certain` to be time may only count rows."""

    times: np.ndarray
    certain: bool

    @property
    def dated(self) -> bool:
        return self.times.dtype.kind == "M"


def timeline_of(index: pd.Index) -> Timeline | None:
    """None if the labels say nothing about time. A stacked panel raises a ValueError."""
    if isinstance(index, pd.MultiIndex):
        return _from_levels(index)
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(index.tolist(), name=index.name)
    if isinstance(index, pd.PeriodIndex):
        # Counted in seconds, because pandas 2 has no timestamps in nanoseconds before 1677.
        seconds = index.asfreq("s", how="start").astype("int64")
        return Timeline(seconds.to_numpy().astype("datetime64[s]"), certain=True)
    if isinstance(index, pd.DatetimeIndex):
        return Timeline(index.tz_localize(None).to_numpy(), certain=True)
    if not len(index) or index.hasnans:
        return None
    if index.dtype == object:
        index = index.infer_objects()
    if index.dtype.kind in "fiu":
        return _from_numbers(index.to_numpy(float), index.name)
    first = str(index[0]).strip()
    if not is_date(first) and not _ISO_DATE.fullmatch(first):
        return None
    labels = [str(label).strip() for label in index.tolist()]
    if all(map(_ISO_DATE.fullmatch, labels)):  # the one form that leaves no doubt, however early its year
        with suppress(ValueError):
            return Timeline(np.array(labels, "datetime64[s]"), certain=True)
    if all(label.isdecimal() and len(label) < 6 for label in labels):
        return _from_numbers(np.array(labels, float), index.name, as_text=True)
    return _from_text(labels)


def could_be_years(numbers: np.ndarray) -> bool:
    return bool(numbers.min() >= FIRST_YEAR and numbers.max() <= LAST_YEAR)


def _from_numbers(numbers: np.ndarray, name: object, as_text: bool = False) -> Timeline | None:
    if not np.isfinite(numbers).all():
        return None
    whole = bool((numbers % 1 == 0).all())
    if could_be_years(numbers) and whole:
        named = name is not None and not COUNTER_HEADING.fullmatch(fold(name)) and fold(name) != "id"
        return Timeline(numbers, certain=named or as_text)
    dates = None
    if could_be_years(numbers):  # 1990.25
        dates = _from_text([f"{number:.6f}" for number in numbers])
    elif whole and len(numbers) > 12 and _could_be_packed_dates(numbers):
        dates = _from_text([f"{number:.0f}" for number in numbers])
    return dates or Timeline(numbers, certain=False)


def _could_be_packed_dates(numbers: np.ndarray) -> bool:
    """As are 19901 (a quarter), 199001 and 19900131."""
    if could_be_years(numbers // 10):
        return set(numbers % 10) == {1, 2, 3, 4}
    return could_be_years(numbers // 100) or could_be_years(numbers // 10_000)


def _from_text(labels: list[str]) -> Timeline | None:
    """Where the day or the month could come first, the reading that is in order is taken."""
    readings = []
    for dayfirst in None, False, True:
        try:
            moments = parse_dates(labels, [], dayfirst).moments
        except ValueError:
            continue
        if not np.isnat(moments).any():
            readings.append(moments)
        if dayfirst is None:
            break
    if not readings:
        return None
    in_order = [moments for moments in readings if (moments[1:] >= moments[:-1]).all()]
    return Timeline((in_order or readings)[0], certain=True)


def _from_levels(index: pd.MultiIndex) -> Timeline | None:
    """One level may be the time, or a year and a month may be together. Several units make a panel."""
    levels = {number: index.get_level_values(number) for number in range(index.nlevels)}
    levels = {number: level for number, level in levels.items() if level.nunique() > 1}
    timelines = {number: line for number, level in levels.items() if (line := timeline_of(level))}
    if not timelines:
        return None

    def is_time(number: int) -> bool:
        return timelines[number].dated or could_be_years(timelines[number].times)

    when = max(timelines, key=lambda number: (is_time(number), levels[number].nunique()))
    timeline, others = timelines[when], [number for number in levels if number != when]
    if levels[when].is_unique or not others:
        return timeline
    if is_time(when) and not timeline.dated:
        joined = _join_levels(timeline.times, [levels[number] for number in others])
        if joined:
            return joined
    starts_again = is_time(when) and not levels[when].is_monotonic_increasing and others[0] < when
    units = [number for number in others if starts_again or _holds_names(levels[number])]
    if units:
        level = index.names[units[0]] or units[0]
        raise ValueError(
            f"The index stacks {levels[units[0]].nunique():,} series, one for each label of level {level!r}. "
            f"Put them side by side with y.unstack({level!r}), then test a column or diagnose the table."
        )
    return timeline


def _holds_names(level: pd.Index) -> bool:
    return all(
        isinstance(name, str) and not re.match(r"\d+:\d\d", name) for name in level.unique()
    ) and not any(_SEASON.fullmatch(fold(name)) for name in level.unique())


def _join_levels(years: np.ndarray, levels: list[pd.Index]) -> Timeline | None:
    """Dates from a level of years and one of quarters or months, which one of days may follow."""
    parts, *days = levels
    heading = fold(parts.name or "")
    if heading in ("", "period") and parts.dtype.kind in "iu":
        heading = heading_of_cycle(set(parts))
    suffixes = {part: part_of_year(str(part), heading) for part in parts.unique()}
    if not all(suffixes.values()) or len(days) > 1:
        return None
    labels = [f"{year:.0f}{suffixes[part]}" for year, part in zip(years, parts, strict=True)]
    if days:
        if not DAY_HEADING.fullmatch(fold(days[0].name or "day")):
            return None
        labels = [f"{label.replace('M', '-')}-{day}" for label, day in zip(labels, days[0], strict=True)]
    return _from_text(labels)
