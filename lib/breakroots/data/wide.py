"""Tables with one row a series and the dates in the header, as the World Bank and Eurostat give them."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from ..dates.forms import COUNTER_HEADING, is_date, part_of_year
from ..dates.labels import fold
from .date_columns import date_column, mark_early_years, steps_like_dates
from .grid import SAMPLE_ROWS, Grid, check_widths, filled, note_skipped, rows_with_numbers, where
from .headings import SUMMARY, fill_forward
from .layout import Table
from .tables import Contents, TextSeries, identifying_columns, split_series
from .values import holds_numbers, is_missing, is_number, is_value

_FEWEST_DATES = 3
_YEAR = re.compile(r"(19|20)\d\d")
_YEAR_AMONG_WORDS = re.compile(r"(?=.*[ _]).*\d{4}")
# Among the words of a heading.
_PLACES_OF_A_DATE = [
    slice(1),
    slice(2),
    slice(3),
    slice(1, 2),
    slice(-1, None),
    slice(-2, None),
    slice(-2, -1),
]


def wide_tables(grid: Grid, stem: str, notes: list[str]) -> list[Contents]:
    """The series of each such table in the grid. There are none if the dates run down the page."""
    found = _find_header(grid)
    if found is None:
        return []
    grid, header = found
    dated = where(is_date, _split_headings(grid.cells[header])[0])
    first_rows = grid.cells[header + 1 : header + 21, dated]
    if not len(first_rows) or not holds_numbers(first_rows[:, :_FEWEST_DATES].ravel()):
        return []
    if date_column(grid.without_columns(np.flatnonzero(dated))) is not None and not _has_names(grid, header):
        return []
    side = grid.cells[header:, ~dated].T
    unnamed = all(COUNTER_HEADING.fullmatch(fold(cells[0])) and holds_numbers(cells[1:]) for cells in side)
    if unnamed and len(first_rows) > 1 and not _are_dates(grid.cells[header]):
        return []  # no row has a name, so "run 2001" and "run 2002" are the series
    note_skipped(grid.rows(slice(header)), "above", notes)
    # A further header repeats the headings of the names, or has none.
    corner = grid.cells[:, ~dated]
    like_header = (corner == corner[header]).all(axis=1) | (corner == "").all(axis=1)
    candidates = header + np.flatnonzero(like_header[header:])
    headers = [row for row in candidates.tolist() if _is_header(grid.cells[row])]
    return [
        _contents(grid.rows(slice(start, stop)), _title(grid, start), stem, notes)
        for start, stop in pairwise([*headers, len(grid)])
    ]


def _has_names(grid: Grid, header: int) -> bool:
    """Whether the first column names the rows, so that a later one of dates only describes them."""
    names = grid.cells[header + 1 : header + SAMPLE_ROWS, 0]
    named = not holds_numbers(names) and not any(map(is_date, names))
    return named and steps_like_dates(grid.cells[header]) and where(is_date, grid.cells[header]).sum() > 9


def _find_header(grid: Grid) -> tuple[Grid, int] | None:
    """The row of dates, which must come before any row of numbers. Years over quarters become one row."""
    for row in range(min(len(grid), SAMPLE_ROWS)):
        if row + 1 < len(grid) and (joined := _join_rows(grid.cells[row], grid.cells[row + 1])):
            return grid.with_row(row + 1, joined).rows(np.arange(len(grid)) != row), row
        if _is_header(grid.cells[row]):
            return grid, row
        if (marked := mark_early_years(grid.cells[row])) is not None and _is_header(marked):
            return grid.with_row(row, marked), row
        if sum(map(is_number, grid.cells[row])) >= _FEWEST_DATES:
            return None
    return None


def _join_rows(years: np.ndarray, parts: np.ndarray) -> list[str] | None:
    """Each year with the quarter or month under it, or with the category if each year has several."""
    if not any(map(_YEAR.fullmatch, years)):
        return None
    spread = fill_forward(years)
    below = where(_YEAR.fullmatch, spread) & (parts != "")
    suffixes = np.full(len(parts), None)
    suffixes[below] = [part_of_year(part, fold(parts[0])) for part in parts[below]]
    if sum(suffix is not None for suffix in suffixes) < _FEWEST_DATES:
        several = _FEWEST_DATES <= len(set(spread[below])) <= below.sum() / 2
        if not several or any(map(is_value, parts[below])):
            return None
        suffixes[below] = " " + parts[below]
    cells = zip(spread, years, parts, suffixes, strict=True)
    return [(part or own) if suffix is None else year + suffix for year, own, part, suffix in cells]


def _split_headings(row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The dates and the categories in headings such as "1990 Men". Any other heading is left whole."""
    dates, categories = row.copy(), np.full(len(row), "", dtype=object)
    if where(_YEAR_AMONG_WORDS.match, row).sum() < _FEWEST_DATES or _are_dates(row):
        return dates, categories
    headings = [heading.replace("_", " ").split() for heading in row]

    def dates_at(place: slice) -> tuple[int, int]:
        found = list(filter(is_date, (" ".join(words[place]) for words in headings)))
        return len(found), len(set(found))

    # One place for all, since "1990 I" is no quarter beside "1990 H" and "1990 J".
    place = max(_PLACES_OF_A_DATE, key=dates_at)
    for column, words in enumerate(headings):
        if is_date(date := " ".join(words[place])):
            del words[place]
            dates[column], categories[column] = date, " ".join(words)
    return dates, categories


def _is_header(row: np.ndarray) -> bool:
    dates, categories = _split_headings(row)
    return _are_dates(pd.unique(dates) if any(categories) else dates)


def _are_dates(row: np.ndarray) -> bool:
    dates = list(filter(is_date, row))
    numbers = list(filter(is_number, row))
    if len(set(dates)) < _FEWEST_DATES or not all(map(is_date, numbers)):
        return False
    if not numbers or steps_like_dates(numbers):
        return True
    chosen_years = all(map(_YEAR.fullmatch, numbers)) and numbers == sorted(set(numbers))
    return chosen_years and len(dates) < len(row)


def _title(grid: Grid, header: int) -> str:
    alone = header > 0 and filled(grid.cells[header - 1]) == 1
    return grid.row_text(header - 1) if alone else ""


def _contents(grid: Grid, title: str, stem: str, notes: list[str]) -> Contents:
    """The series of a table whose first row is its header."""
    header, categories = _split_headings(grid.cells[0])
    line, body = grid.lines[0], grid.rows(slice(1, None))
    dated = where(is_date, header)
    for column in np.flatnonzero(~dated):
        text = header[column]
        if column > dated.argmax() and re.search(r"\d", text) and any(map(is_number, body.cells[:, column])):
            raise ValueError(f"line {line} has {text!r} among its dates. Correct it or delete that column.")
    is_series = _rows_of_series(body.cells[:, dated], body.cells[:, ~dated])
    if grid.separator and is_series.any():
        check_widths(body.rows(is_series), line, grid.widths[0], notes)
    note_skipped(body.rows(~is_series), "among or below", notes)
    body = body.rows(is_series)
    kinds, cells = categories[dated], body.cells[:, dated]
    if len(set(kinds)) == 1 and (table := _with_months_down_the_side(body, header, title, notes)):
        return split_series(table, stem, notes)

    # The names stand before the dates. If they follow, they still run inwards from the table's edge.
    names = body.cells[:, : dated.argmax()] if not dated[0] else body.cells[:, ~dated][:, ::-1]
    keys = identifying_columns(names, [""] * names.shape[1], np.zeros(len(body))) or slice(1)
    places_of = {kind: np.flatnonzero(kinds == kind) for kind in pd.unique(kinds)}
    series = []
    for row, row_line in enumerate(body.lines):
        name = ",".join(names[row, keys]) or f"line {row_line}"
        for kind, places in places_of.items():
            own = f"{name},{kind}" if len(places_of) > 1 else name
            aliases, lines = [*body.cells[row, ~dated], kind], np.broadcast_to(row_line, len(places))
            series.append(TextSeries(own, aliases, cells[row, places], lines, places))
    return Contents(series, header[dated], np.full(len(kinds), line), title)


def _with_months_down_the_side(body: Grid, header: np.ndarray, title: str, notes: list[str]) -> Table | None:
    """A column a year and a row a month or quarter, as a table with a row an observation."""
    years = where(re.compile(r"\d{4}").fullmatch, header)
    for side in np.flatnonzero(~years[: years.argmax()]):
        distinct = set(body.cells[:SAMPLE_ROWS, side])
        suffixes = {text: suffix for text in distinct if (suffix := part_of_year(text, fold(header[side])))}
        if len(set(suffixes.values())) in (4, 12) and 2 * len(suffixes) > len(distinct):
            break
    else:
        return None
    is_part = where(suffixes.__contains__, body.cells[:, side])
    note_skipped(body.rows(~is_part), "among or below", notes)
    notes.append(f"Joined the {len(suffixes)} rows of each year into one series.")
    body, names = body.rows(is_part), [column for column in range(years.argmax()) if column != side]
    dates = [[year + suffixes[part] for year in header[years]] for part in body.cells[:, side]]
    table = Table(body, None, list(header), body.cells[:0], [title], title)
    return table.unfolded(names, np.flatnonzero(years).tolist(), dates)


def _rows_of_series(values: np.ndarray, texts: np.ndarray) -> np.ndarray:
    """A row without numbers is an empty series if it is named as fully as the others, or else a note."""
    is_series = rows_with_numbers(values)
    names = filled(texts)
    if len(texts) > 1 and any(map(SUMMARY.fullmatch, texts[-1])) and names[-1] < names.max():
        is_series[-1] = False
    if not is_series.any():
        return is_series
    fewest_names, last = names[is_series].min(), np.flatnonzero(is_series)[-1]
    for row in np.flatnonzero(~is_series & (names >= fewest_names)):
        in_table = row < last or any(values[row]) or names[row] > 1
        is_series[row] = in_table and all(map(is_missing, values[row]))
    return is_series
