"""Series that are still text to a DataFrame of numbers on one calendar."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from ..dates.forms import is_date
from ..dates.parsing import AmbiguousOrder, Dates, parse_dates
from ..inputs.cures import either, message_of, option
from .choices import Request
from .grid import check_size
from .index import choose_frequency, date_index
from .layout import not_a_date
from .tables import Contents, TextSeries
from .values import BadCell, NumberReader
from .wording import counted, listing, refusal

Outcome = TypeVar("Outcome")
_REASONS_TO_SHOW = 3


def assemble(
    contents: Contents, numbers: NumberReader, request: Request, from_1904: bool, notes: list[str]
) -> pd.DataFrame:
    """The table. Its ``attrs`` have the frequency in words, and the order of day and month if it matters."""
    series, labels, freq, dayfirst = contents.series, contents.labels, request.freq, request.dayfirst
    if labels is not None and labels.dtype == object:
        try:
            dates = parse_dates(labels, notes, dayfirst, freq, from_1904)
        except AmbiguousOrder as doubt:
            cure = either("dayfirst=True or dayfirst=False", "--dayfirst or --monthfirst")
            raise refusal(f"{doubt} Pass ", cure, ".") from None
        dayfirst = dayfirst if dates.dayfirst is None else dates.dayfirst
        series, _ = _for_each(series, lambda one: _check_dates(one, labels, contents.lines, dates), notes)
        used = _used_labels(series)
        if freq is None and len(series) == 1:  # in a wide table, the other frequencies' columns are empty
            filled = series[0].places[series[0].cells != ""]
            used = used[np.isin(dates.freqs[used], dates.freqs[filled])] if len(filled) else used
        used = used[choose_frequency(dates.freqs[used], contents.lines[used], freq, notes)]
        index, calendar, frequency = date_index(Dates(dates.freqs[used], dates.moments[used]), freq, notes)
    elif freq:
        raise refusal("it has no dates. Leave ", option("freq"), " out, or add a column of dates.")
    else:
        order = ", so took the rows to run oldest first" if labels is None else ""
        notes.append(f"Found no dates{order}.")
        used, frequency = _used_labels(series), "undated"
        index = pd.Index((_count_rows(series) if labels is None else labels)[used])
        calendar = pd.RangeIndex(index.min(), index.max() + 1, name="observation")
    check_size(len(calendar), len(calendar) * len(series))
    if len(absent := calendar.difference(index).astype(str)):
        notes.append(f"Put in {counted(len(absent), 'absent row')} as missing: {listing(absent, 5)}.")

    # Each label's row in the result, or -1 if it is left out.
    row_of_label = np.full(len(contents.lines), -1)
    row_of_label[used] = calendar.get_indexer(index)

    def to_column(one: TextSeries) -> np.ndarray:
        kept = row_of_label[one.places] >= 0
        rows, lines = row_of_label[one.places[kept]], one.lines[kept]
        _check_order(rows, lines, one.name, calendar, notes)
        column = np.full(len(calendar), np.nan)
        column[rows] = numbers.read(one.cells[kept], lines, one.name)
        return column

    series, columns = _for_each(series, to_column, notes)
    table = pd.DataFrame(np.column_stack(columns), calendar, [one.name for one in series])
    table.attrs = {"frequency": frequency} | ({} if dayfirst is None else {"dayfirst": bool(dayfirst)})
    return table


def _for_each(
    series: list[TextSeries], work: Callable[[TextSeries], Outcome], notes: list[str]
) -> tuple[list[TextSeries], list[Outcome]]:
    """The series for which the work succeeds, and its outcomes. A few odd ones do not block the others."""
    good, outcomes, odd, errors = [], [], [], []
    for one in series:
        try:
            outcomes.append(work(one))
            good.append(one)
        except BadCell as error:
            odd.append(one.name)
            errors.append(message_of(error))
    if len(odd) > len(good):  # then the fault is the file's
        raise ValueError(errors[0])
    for name, reason in zip(odd[:_REASONS_TO_SHOW], errors, strict=False):
        notes.append(f"Left out the series {name!r}: {reason}")
    if more := odd[_REASONS_TO_SHOW:]:
        notes.append(f"Left out {len(more):,} more series that cannot be read: {listing(more)}.")
    return good, outcomes


def _check_dates(series: TextSeries, labels: np.ndarray, lines: np.ndarray, dates: Dates) -> None:
    wrong = np.isnat(dates.moments[series.places])
    if wrong.any():
        place = series.places[wrong.argmax()]
        line, label = lines[place], labels[place]
        if is_date(label):
            raise BadCell(f"line {line} has {label!r}, which is not a date in the calendar. Correct it.")
        raise BadCell(not_a_date(line, label))


def _used_labels(series: list[TextSeries]) -> np.ndarray:
    """The places of the labels that any of the series has."""
    return np.flatnonzero(np.bincount(np.concatenate([one.places for one in series])))


def _count_rows(series: list[TextSeries]) -> np.ndarray:
    """Labels for rows that have none: each series counts its own from 1."""
    counts = np.zeros(max(one.places.max() for one in series) + 1, int)
    for one in series:
        counts[one.places] = np.arange(1, len(one.places) + 1)
    return counts


def _check_order(
    rows: np.ndarray, lines: np.ndarray, name: str, calendar: pd.Index, notes: list[str]
) -> None:
    steps = np.diff(rows)
    if (steps > 0).all():
        return
    if (repeated := pd.Index(rows).duplicated()).any():
        row = rows[repeated][0]
        first, second = lines[rows == row][:2]
        raise BadCell(
            f"{calendar[[row]].astype(str)[0]} occurs twice for {name!r}, on lines {first} and {second}. "
            'Delete one, or head a column that tells them apart "quarter", "month" or "series".'
        )
    notes.append("Reversed the order, which was newest first." if (steps < 0).all() else "Sorted by date.")
