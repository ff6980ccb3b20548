"""Keeping, dropping or filling a series' missing values, with a note on what was done."""

import numpy as np
import pandas as pd

from ..dates.calendar import TRADING_DAYS, calendar_of
from ..dates.labels import label
from ..dates.series_calendar import Labels, as_calendar
from .wording import counted, listing

_CLOSED_UP = ", with gaps closed up"


def treat_missing(series: pd.Series, missing: str) -> pd.Series:
    """For a series with at least one value. The result's ``attrs`` have the further notes."""
    about = {**series.attrs, "notes": list(series.attrs.get("notes", []))}
    notes = about["notes"]
    first, last = np.flatnonzero(series.notna())[[0, -1]]
    inner = series.iloc[first : last + 1]
    if ends := len(series) - len(inner):
        verb = "Kept" if missing == "keep" else "Cut off"
        notes.append(f"{verb} {counted(ends, 'missing value')} before the first value or after the last.")
    gaps = inner.index[inner.isna()]
    which = f"{counted(len(gaps), 'missing value')} inside the series: {listing(map(label, gaps), 5)}."
    treated = series.copy() if missing == "keep" else inner.copy()
    if len(gaps) and missing == "keep":
        notes.append(f"Kept {which}")
    elif len(gaps) and missing == "interpolate":
        notes.append(f"Interpolated linearly {which} This smooths the series and can overstate persistence.")
        treated = inner.interpolate()
    elif len(gaps):
        notes.append(f"Dropped {which} The values on either side now count as neighbours.")
        treated = inner.dropna()
        if isinstance(inner.index, pd.PeriodIndex | pd.DatetimeIndex):
            treated.index, about["frequency"] = _closed_up(treated.index, frequency_of(inner.index), notes)
    treated.attrs = about
    return treated


def frequency_of(labels: Labels) -> str:
    """In words, or "" if the labels are not dates."""
    calendar = as_calendar(labels)
    if not calendar.frequency or calendar.spacing is None:
        return ""
    return calendar.frequency + (_CLOSED_UP if len(calendar.spacing.gaps) else "")


def _closed_up(index: pd.Index, frequency: str, notes: list[str]) -> tuple[pd.Index, str]:
    """A date index with gaps would claim a regular calendar, and put later values in the wrong season."""
    if isinstance(index, pd.DatetimeIndex):
        calendar = calendar_of(index.tz_localize(None).to_numpy())
        if not len(calendar.gaps):
            trading = calendar.frequency == TRADING_DAYS
            return pd.DatetimeIndex(index, freq=None), TRADING_DAYS if trading else frequency
    notes.append("The dates are now only labels: seasonal tests do not apply once gaps are closed up.")
    return index.astype(str), frequency.removesuffix(_CLOSED_UP) + _CLOSED_UP
