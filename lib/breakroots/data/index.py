"""The index of what was read: its frequency, and the dates that it lacks."""

import numpy as np
import pandas as pd

from ..dates.calendar import Calendar, calendar_of, longest_break
from ..dates.parsing import Dates
from ..inputs.cures import advice, option
from .choices import FREQUENCIES
from .grid import check_size
from .wording import counted, refusal

_FEWEST_HALF_YEARS = 3


def choose_frequency(freqs: np.ndarray, lines: np.ndarray, freq: str | None, notes: list[str]) -> np.ndarray:
    """Which labels to keep, in a file that may stack annual, quarterly and monthly figures."""
    found = [code for code in FREQUENCIES if (freqs == code).any()]
    if len(found) == 1:
        return np.ones(len(freqs), bool)
    if freq not in found:
        choices: list[str] = []
        for code in found:
            own = lines[freqs == code]
            extent = f" ({FREQUENCIES[code]}, {len(own):,} from line {own[0]})"
            choices += [" or ", option("freq", code), extent]
        raise refusal("it holds several frequencies. Choose ", *choices[1:], ".")
    others = ", ".join(FREQUENCIES[code] for code in found if code != freq)
    notes.append(f"Left out {counted((freqs != freq).sum(), 'date')} of other frequencies ({others}).")
    return freqs == freq


def date_index(dates: Dates, freq: str | None, notes: list[str]) -> tuple[pd.Index, pd.Index, str]:
    """The labels of the dates, all the labels of their calendar in order, and its frequency in words."""
    written, distinct = str(dates.freqs[0]), np.sort(pd.unique(dates.moments))
    calendar = calendar_of(distinct)
    chosen = freq or _evident_frequency(written, distinct, calendar)
    order = list(FREQUENCIES)
    too_fine = order.index(chosen) > order.index(written)
    too_coarse = chosen not in (written, "D") and _periods(distinct, chosen).has_duplicates
    if too_fine or too_coarse or (chosen == "H" and len(set(_periods(distinct, "H").quarter % 2)) > 1):
        problem = f"its dates are not {FREQUENCIES[chosen]}, and "
        cure = advice(" does not convert data to another frequency. Leave ", option("freq"), " out.")
        raise refusal(problem, option("freq", chosen), cure)
    if chosen == "D":
        every = _every_day(distinct, calendar, notes)
        return pd.DatetimeIndex(dates.moments, name="date"), every, calendar.frequency
    index = _periods(dates.moments, chosen)
    every = pd.period_range(index.min(), index.max(), name=index.name)
    if chosen == "H":
        every = every[::2]
        notes.append(f"Labelled each half-year by a quarter in it, so that the first is {every[0]}.")
    elif chosen != written:
        first = dates.moments[0].astype("datetime64[D]")
        notes.append(f"Read the dates as {FREQUENCIES[chosen]}, so that {first} is {index[0]}.")
    return index, every, FREQUENCIES[chosen]


def _periods(moments: np.ndarray, freq: str) -> pd.PeriodIndex:
    """pandas has no half-years, so those are every other quarter."""
    return pd.DatetimeIndex(moments, name="period").to_period("Q" if freq == "H" else freq)


def _evident_frequency(written: str, moments: np.ndarray, calendar: Calendar) -> str:
    """Dates written as days or months are often a month, a quarter, a half-year or a year apart."""
    months = calendar.months
    if months is None or written in ("Y", "H"):
        return written
    if months == 6 and len(moments) >= _FEWEST_HALF_YEARS:
        freq = "H"
    elif months % 12 == 0 and written != "Q":
        freq = "Y"
    else:
        freq = "Q" if months % 3 == 0 else "M"
    # Dates on either side of the turn of a month, such as 31 January and 1 March, keep their days.
    steps = np.diff(_periods(moments, freq).astype("int64"))
    months_a_period = {"Y": 12, "H": 3, "Q": 3, "M": 1}[freq]
    agree = np.array_equal(steps * months_a_period, months * np.asarray(calendar.steps))
    return freq if agree else written


def _every_day(moments: np.ndarray, calendar: Calendar, notes: list[str]) -> pd.DatetimeIndex:
    """The dates, with those that a regular calendar lacks put in."""
    if calendar.steps is None:
        notes.extend(longest_break(moments))
        return pd.DatetimeIndex(moments, name="date")
    slots = np.concatenate([[0], np.cumsum(calendar.steps)])
    check_size(slots[-1], slots[-1])
    days_a_step = np.diff(moments) / np.timedelta64(1, "D") / calendar.steps
    if calendar.months is None and (days_a_step == round(days_a_step[0])).all():
        return pd.date_range(moments[0], moments[-1], freq=f"{days_a_step[0]:.0f}D", name="date", unit="us")
    # Each slot lies a whole number of days after the last date that is known.
    known = np.repeat(np.arange(len(days_a_step)), calendar.steps)
    days_later = days_a_step[known] * (np.arange(slots[-1]) - slots[known])
    every = moments[known] + days_later.round().astype("timedelta64[D]")
    return pd.DatetimeIndex(np.append(every, moments[-1]), name="date")
