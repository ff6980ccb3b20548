"""Users' files as pandas objects, with a record of everything that was done to them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from breakroots.data import dates, values
from breakroots.data.cells import check_size, read_cells
from breakroots.data.layout import find_table
from breakroots.data.series import Entry, select, split_series
from breakroots.data.wording import counted, fold, listing

_FREQ_WORDS = {"a": "Y", "yearly": "Y"} | {
    word: code for code, name in dates.FREQUENCIES.items() for word in (code.lower(), name)
}
_TRADING_DAYS, _IRREGULAR, _UNDATED = "daily (trading days)", "irregular", "undated"
_EVERY_SERIES = object()


def read_series(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    freq: str | None = None,
    missing: str = "keep",
    sheet: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """One series from a text, .xlsx or Stata file, oldest first.

    Annual, quarterly and monthly data get a PeriodIndex, other dates a DatetimeIndex, and undated
    values are numbered from 1. The result's ``attrs`` hold "source", "frequency" and "notes", which
    list what was skipped or changed. An ambiguous file raises a ValueError that names the argument to pass.

    Parameters
    ----------
    column : the series' name or code, in any letter case. Needed if the file holds several.
    freq : "Y", "Q", "M" or "D". Picks one of a file's frequencies; it never aggregates.
    missing : "keep" leaves NaN. "interpolate" fills in linearly. "drop" closes the gaps up; if that
        breaks a regular calendar, the index holds the dates as text. Both cut missing ends off.
    sheet : the name of a workbook's sheet.
    dayfirst : whether 01/02/1990 is 1 February.
    decimal : the decimal mark, "." or ",".
    encoding : a text file's code page, such as "cp1250".
    """
    if missing not in ("keep", "drop", "interpolate"):
        raise ValueError(f'missing= must be "keep", "drop" or "interpolate", not {missing!r}.')
    with _naming(path) as file:
        table = _read(file, column, freq, sheet, dayfirst, decimal, encoding)
        series = table.iloc[:, 0].copy()
        if series.isna().all():
            raise ValueError(f"{series.name!r} has no values. Choose another series with column=.")
    series.attrs = {}
    series, frequency = _treat_missing(series, missing, table.attrs["frequency"], table.attrs["notes"])
    series.attrs = {**table.attrs, "frequency": frequency}
    return series


def read_table(
    path: str | os.PathLike[str],
    *,
    freq: str | None = None,
    sheet: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Every series of a file, one a column, with NaN for missing values. See `read_series`."""
    with _naming(path) as file:
        return _read(file, _EVERY_SERIES, freq, sheet, dayfirst, decimal, encoding)


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Put the file's name in front of any complaint about it."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))
    try:
        yield file
    except (ValueError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise ValueError(f"Cannot read {os.fspath(path)!r}: {cause}") from None


def _read(
    file: Path,
    column: object,
    freq: str | None,
    sheet: str | None,
    dayfirst: bool | None,
    decimal: str | None,
    encoding: str | None,
) -> pd.DataFrame:
    if freq is not None and fold(freq) not in _FREQ_WORDS:
        raise ValueError(f'freq= must be "Y", "Q", "M" or "D", not {freq!r}.')
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal= must be "." or ",", not {decimal!r}.')
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst= must be True or False, not {dayfirst!r}.")
    notes: list[str] = []
    grid, separator = read_cells(file, sheet, encoding, decimal, notes)
    table = find_table(grid, separator, notes)
    entries, labels = split_series(table, file.stem, notes)
    if column is not _EVERY_SERIES:
        entries = [select(entries, column, notes)]
    index, positions = _index_rows(entries, labels, freq and _FREQ_WORDS[fold(freq)], dayfirst, notes)
    calendar, frequency = _calendar(index.unique().sort_values(), notes)
    check_size(len(calendar), len(entries))

    slots, removed = calendar.get_indexer(index), list[str]()
    numbers = np.full((len(calendar), len(entries)), np.nan)
    for place, entry in enumerate(entries):
        kept = positions[entry.rows] >= 0
        cells, rows = entry.cells[kept].rename(entry.name), slots[positions[entry.rows][kept]]
        mark = decimal or values.decimal_mark(cells, table.body, separator, notes)
        if mark == ",":
            notes.append("Read the comma as the decimal mark.")
        _check_order(rows, cells, calendar, notes)
        numbers[rows, place] = values.to_numbers(cells, mark, removed)
    result = pd.DataFrame(numbers, index=calendar, columns=[entry.name for entry in entries])
    notes = list(dict.fromkeys(notes + values.describe(removed, numbers)))
    result.attrs = {"source": file.name, "frequency": frequency, "notes": notes}
    return result


def _index_rows(
    entries: list[Entry], labels: pd.Series | None, freq: str | None, dayfirst: bool | None, notes: list[str]
) -> tuple[pd.Index, np.ndarray]:
    """The index of the rows that the entries use, and each row's position in it (-1 if it is left out)."""
    used = np.unique(np.concatenate([entry.rows for entry in entries]))
    positions = np.full(used[-1] + 1, -1)
    if labels is None or pd.api.types.is_integer_dtype(labels):
        if freq:
            raise ValueError("it has no dates. Leave freq= out, or add a column of dates.")
        notes.append(
            "Found no dates" + (", so took the rows to run oldest first." if labels is None else ".")
        )
        positions[used] = np.arange(len(used))
        if labels is not None:
            return pd.Index(labels.iloc[used]), positions
        counts = np.zeros(len(positions), int)
        for entry in entries:
            counts[entry.rows] = np.arange(1, len(entry.rows) + 1)
        return pd.Index(counts[used]), positions
    parsed = dates.parse_dates(labels, dayfirst, notes).iloc[used]
    kept = dates.choose_frequency(parsed["kind"], freq, notes)
    positions[used[kept]] = np.arange(kept.sum())
    return dates.to_index(parsed[kept], freq, notes), positions


def _calendar(index: pd.Index, notes: list[str]) -> tuple[pd.Index, str]:
    """The sorted index with any dates that a regular calendar lacks put in, and its frequency in words."""
    if isinstance(index, pd.PeriodIndex):
        full = pd.period_range(index[0], index[-1], name=index.name)
        frequency = dates.FREQUENCIES[index.freqstr[0]]
    elif isinstance(index, pd.DatetimeIndex):
        days = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        usual = np.median(days) if len(days) else 0
        rarest_weekday = np.bincount(index.day_of_week, minlength=7).min()
        if usual == 7 and not (days % 7).any():
            frequency = "weekly"
        elif usual == 1 and not (days % 1).any() and rarest_weekday > len(index) / 14:
            frequency = "daily"
        else:
            trading = 1 <= usual < 2
            if len(days) and days.max() > max(7, 3 * usual):
                after = index[days.argmax()].date()
                notes.append(f"The longest break between dates is {days.max():.0f} days, after {after}.")
            return index, _TRADING_DAYS if trading else "intraday" if 0 < usual < 1 else _IRREGULAR
        full = pd.date_range(index[0], index[-1], freq=f"{usual:.0f}D", name=index.name, unit="us")
    else:
        full, frequency = pd.RangeIndex(index[0], index[-1] + 1, name="observation"), _UNDATED
        check_size(len(full), 1)
    if len(absent := full.difference(index)):
        notes.append(
            f"Put in {counted(len(absent), 'absent row')} as missing: {listing(absent.astype(str), 5)}."
        )
    return full, frequency


def _check_order(rows: np.ndarray, cells: pd.Series, calendar: pd.Index, notes: list[str]) -> None:
    steps = np.diff(rows)
    if (steps > 0).all():
        return
    if (repeated := pd.Index(rows).duplicated()).any():
        slot = rows[repeated][0]
        first, second = cells.index[rows == slot][:2]
        raise ValueError(
            f"{calendar[[slot]].astype(str)[0]} occurs twice for {cells.name!r}, on lines {first} and "
            f'{second}. Delete one, or add a "quarter", "month" or "series" column to tell them apart.'
        )
    notes.append("Reversed the order, which was newest first." if (steps < 0).all() else "Sorted by date.")


def _treat_missing(
    series: pd.Series, missing: str, frequency: str, notes: list[str]
) -> tuple[pd.Series, str]:
    first, last = np.flatnonzero(series.notna())[[0, -1]]
    inner = series.iloc[first : last + 1]
    if ends := len(series) - len(inner):
        verb = "Kept" if missing == "keep" else "Cut off"
        notes.append(f"{verb} {counted(ends, 'missing value')} before the first value or after the last.")
    gaps = inner.index[inner.isna()]
    which = f"{counted(len(gaps), 'missing value')} inside the series: {listing(gaps.astype(str), 5)}."
    if missing == "keep":
        notes.extend([f"Kept {which}"] if len(gaps) else [])
        return series, frequency
    if gaps.empty:
        return inner, frequency
    if missing == "interpolate":
        notes.append(
            f"Interpolated linearly {which} This smooths the series and can overstate its persistence."
        )
        return inner.interpolate(), frequency
    notes.append(f"Dropped {which} The values on either side now count as neighbours.")
    inner = inner.dropna()
    if frequency == "daily" and inner.index.day_of_week.max() < 5:
        return inner.set_axis(pd.DatetimeIndex(inner.index, freq=None)), _TRADING_DAYS
    if frequency in (*dates.FREQUENCIES.values(), "weekly"):
        # A date index would claim a regular calendar, and put later values in the wrong season.
        notes.append(
            "The dates are now only labels: seasonal tests do not apply to a series with gaps closed up."
        )
        return inner.set_axis(inner.index.astype(str)), f"{frequency}, with gaps closed up"
    return inner, frequency
