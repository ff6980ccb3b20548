"""Finding the tables whose observations run down the page, and what lies above and below them."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from ..dates.forms import MONTHS, is_date
from ..dates.labels import fold
from ..dates.parsing import parse_dates
from .date_columns import YEAR, date_column, gather_dates
from .grid import SAMPLE_ROWS, Grid, check_widths, filled, note_skipped, rows_with_numbers, where
from .headings import SUMMARY, column_names, find_header, heads_dates, heads_names
from .values import holds_numbers, is_missing, is_number, is_value, kept_as_number, not_a_number
from .wording import counted, listing

# A number with something wrong about it, such as "about 1.5", "3x" or "inf".
_DAMAGED_NUMBER = re.compile(r"(\S+ )?\W?\d*[.,]\d+ ?\S*|[-+]?\d\S*|[-+]?inf(inity)?", re.IGNORECASE)
_DESCRIPTION = re.compile(r"weight|gewicht|pond|code|base|= ?100", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
# So many of the rows above a table may hold other names for its series.
_ROWS_OF_NAMES = 20


@dataclass(frozen=True)
class Table:
    """`body` has a row an observation and `labels` their dates, which are not among its columns.

    `above` has the cells over each column, and `captions` those above the table that head no column.
    """

    body: Grid
    labels: np.ndarray | None
    headings: list[str]
    above: np.ndarray
    captions: list[str]
    title: str

    def heading(self, column: int) -> str:
        return self.headings[column] or self.body.column_name(column)

    def without_columns(self, columns: list[int]) -> "Table":
        headings = [heading for column, heading in enumerate(self.headings) if column not in columns]
        body, above = self.body.without_columns(columns), np.delete(self.above, columns, axis=1)
        return replace(self, body=body, headings=headings, above=above)

    def unfolded(self, names: list[int], values: list[int], dates: list[list[str]]) -> "Table":
        """A row for each cell in the columns of `values`, which have these dates, after its row's `names`."""
        repeated = self.body.rows(np.arange(len(self.body)).repeat(len(values)))
        cells = np.column_stack([repeated.cells[:, names], self.body.cells[:, values].ravel()])
        body = replace(repeated, cells=cells, columns=repeated.columns[[*names, -1]])
        headings = [*(self.headings[column] for column in names), ""]
        labels = np.array(dates, dtype=object).ravel()
        return replace(self, body=body, labels=labels, headings=headings, above=cells[:0])


def find_tables(grid: Grid, notes: list[str]) -> list[Table]:
    """One table, unless several are stacked one above another."""
    grid = gather_dates(_head_months(grid, notes), notes)
    when = date_column(grid)
    if when is None:
        return [_undated_table(grid, notes)]
    dated = where(is_date, grid.cells[:, when])
    numeric = rows_with_numbers(np.delete(grid.cells, when, axis=1))
    starts = _starts_of_tables(grid, when, dated, numeric)
    tables: list[Table] = []
    for start, stop in pairwise([*starts, len(grid)]):
        part = grid.rows(slice(start, stop))
        rows = _dated_rows(part, when, dated[start:stop], numeric[start:stop], notes)
        _refuse_side_by_side(part.rows(rows), part.cells[: rows[0]], when)
        table = _table(part, rows, when, notes)
        if tables and not any(table.headings):  # only a title stands between the tables
            table = replace(table, headings=tables[0].headings)
        tables.append(table)
    return tables


def _head_months(grid: Grid, notes: list[str]) -> Grid:
    """Climate indices have the span of years for a header, and below the table the code for no value."""
    if len(grid.columns) < 13:
        return grid
    years = np.flatnonzero(where(YEAR.fullmatch, grid.cells[:, 0]) & (filled(grid.cells[:, :3]) == 3))
    if not len(years) or years[0] == 0 or filled(grid.cells[years[0]]) not in (13, 14):
        return grid
    span, below = years[0] - 1, grid.rows(slice(years[-1] + 1, None))
    if not re.fullmatch(rf"{grid.cells[years[0], 0]}\W+\d{{4}}", grid.row_text(span)):
        return grid
    note_skipped(below, "below", notes)
    if len(below) and is_number(below.cells[0, 0]):
        notes.append(kept_as_number(below.cells[0, :1]))
    notes.append(f"Took the 12 columns under the span {grid.row_text(span)!r} to be months.")
    header = ["Year", *(f"M{month}" for month in range(1, 13)), *grid.cells[span, 13:]]
    widths = grid.widths.copy()
    widths[span] = widths[years[0]]
    return replace(grid, widths=widths).with_row(span, header).rows(slice(years[-1] + 1))


def _starts_of_tables(grid: Grid, when: int, dated: np.ndarray, numeric: np.ndarray) -> list[int]:
    """Text between rows of data parts two tables if it has other headings, or if the dates start again."""
    data = np.flatnonzero(dated & numeric)
    if not len(data):
        return [0]
    in_a_table = dated | (numeric & (grid.cells[:, when] != ""))
    rows = np.flatnonzero(in_a_table[data[0] : data[-1] + 1]) + data[0]
    breaks = rows[:-1][np.diff(rows) > 1] + 1
    if not len(breaks):
        return [0]
    # Of several breaks with no data between them, the first starts the table.
    data_above, first_breaks = np.unique(np.searchsorted(data, breaks), return_index=True)
    blocks = np.split(data, data_above)
    if _observations_recur(grid, when, blocks) or _headings_change(grid, when, data[0], data[-1]):
        return [0, *breaks[first_breaks]]
    return [0]


def _observations_recur(grid: Grid, when: int, blocks: list[np.ndarray]) -> bool:
    """Whether most rows of some block have the date and the names of a row in an earlier block."""
    first = blocks[0][0]
    sample = grid.cells[np.concatenate(blocks)[:SAMPLE_ROWS]]
    above = grid.rows(slice(first)).lined_up(grid.widths[first])

    def holds_names(column: int) -> bool:
        return any(map(heads_names, above[:, column])) or not holds_numbers(sample[:, column])

    keys = [when, *filter(holds_names, grid.edge_columns())]
    seen: set[tuple[str, ...]] = set()
    for block in blocks:
        observations = set(map(tuple, grid.cells[block][:, keys]))
        if 2 * len(observations & seen) > len(observations):
            return True
        seen |= observations
    return False


def _headings_change(grid: Grid, when: int, first: int, last: int) -> bool:
    """Whether a header between the first and the last row of data differs from the one above them."""

    def headers(rows: np.ndarray) -> list[list[str]]:
        return [list(map(fold, row)) for row in rows if heads_dates(row[when])]

    above = headers(grid.cells[:first])
    return bool(above) and any(header != above[-1] for header in headers(grid.cells[first:last]))


def _dated_rows(
    grid: Grid, when: int, dated: np.ndarray, numeric: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The rows of observations. One with numbers whose date is unreadable is an error, not a note."""
    if not (dated & numeric).any():
        raise ValueError(_no_numbers(grid.rows(dated), when))
    first, last = np.flatnonzero(dated & numeric)[[0, -1]]
    while first > 0 and dated[first - 1]:
        first -= 1
    while last + 1 < len(grid) and dated[last + 1]:
        last += 1
    observed = np.zeros(len(grid), bool)
    observed[first : last + 1] = dated[first : last + 1]

    labels, undated = grid.cells[:, when], np.flatnonzero(numeric & ~dated).tolist()
    misdated = [row for row in undated if _is_misdated(grid, when, row, first, last)]
    if misdated and not _stacks_series(grid, labels[dated], first):
        raise ValueError(not_a_date(grid.lines[misdated[0]], labels[misdated[0]]))
    # Among stacked series, such a row is an error only for its own, which may be the table's first.
    observed[misdated] = True
    if first - 1 in misdated:
        while first > 1 and numeric[first - 1] and _DIGIT.search(labels[first - 1]):
            first -= 1
            observed[first] = True

    rows = np.flatnonzero(observed)
    between = np.flatnonzero(~observed[rows[0] : rows[-1]]) + rows[0]
    note_skipped(grid.rows(between), "without numbers among", notes)
    return rows


def not_a_date(line: int, label: str) -> str:
    problem = f"line {line} has numbers, but {listing([label])} is not a date."
    return f"{problem} Correct the date or delete the line."


def _no_numbers(rows: Grid, when: int) -> str:
    for line, cells in zip(rows.lines, np.delete(rows.cells, when, axis=1), strict=True):
        for cell in filter(_DIGIT.search, cells):
            return f"it has dates but no numbers beside them: {not_a_number(cell, line)}"
    return "it has dates but no numbers beside them. Check the file."


def _is_misdated(grid: Grid, when: int, row: int, first: int, last: int) -> bool:
    """Whether a row with numbers and no date is an observation, and not a heading, a total or a footnote."""
    label = grid.cells[row, when]
    if first < row < last:
        return True
    is_total = SUMMARY.match(label) if label else any(map(SUMMARY.fullmatch, grid.cells[row]))
    if row > last and is_total:
        return False
    if row < first and _describes_columns(label, grid.cells[row], grid.cells[first]):
        return False
    if row >= first - 1 and _DIGIT.search(label):
        # "Change since 2015" describes a row, but "Janury 2015" dates it.
        word = re.match(r"[^\W\d_]{3,}", label)
        return not word or bool(get_close_matches(fold(word[0]), MONTHS, cutoff=0.8))
    adjoins = row in (first - 1, last + 1) and row > 0
    return adjoins and (is_missing(label) or "inf" in label)


def _describes_columns(label: str, cells: np.ndarray, first_data: np.ndarray) -> bool:
    """Codes or weights say that they are, or have no label and are whole numbers above fractions."""
    if label:
        return _DESCRIPTION.search(label) is not None
    return "".join(cells).isdecimal() and not all(map(str.isdecimal, filter(is_number, first_data)))


def _stacks_series(grid: Grid, labels: np.ndarray, first: int) -> bool:
    headings = grid.cells[: min(first, SAMPLE_ROWS)].ravel()
    return len(set(labels)) < 0.9 * len(labels) or any(map(heads_names, headings))


def _refuse_side_by_side(body: Grid, above: np.ndarray, when: int) -> None:
    """Values that stand beside dates of their own must not be given another column's."""
    sample = body.cells[:SAMPLE_ROWS]
    numeric = [column for column in body.edge_columns() if any(map(is_number, sample[:, column]))]
    headers = [row for row in above[-SAMPLE_ROWS:] if heads_dates(row[when])]
    for column in body.edge_columns():
        cells = list(filter(None, sample[:, column]))
        headed_alike = any(row[column] == row[when] for row in headers)
        dates = {cell for cell in cells if (headed_alike or not is_number(cell)) and is_date(cell)}
        if column == when or 2 * len(dates) <= len(cells):
            continue
        left, right = sorted((column, when))
        each_has_values = any(left < other < right for other in numeric) and max(numeric) > right
        if each_has_values and (differs := _other_dates(body.cells[:, column], body.cells[:, when])).any():
            raise ValueError(
                f"it has tables side by side, whose dates differ on line {body.lines[differs.argmax()]}. "
                "Save each table in a file of its own."
            )


def _other_dates(labels: np.ndarray, main: np.ndarray) -> np.ndarray:
    """Which labels mean another date than those of the `main` column do."""
    differs = (labels != main) & (labels != "")
    with suppress(ValueError):  # then the texts must agree
        differs &= parse_dates(labels, []).moments != parse_dates(main, []).moments
    return differs


def _undated_table(grid: Grid, notes: list[str]) -> Table:
    rows = _undated_rows(grid)
    table = _table(grid, rows, None, notes)
    lines = table.body.lines
    if empty := lines[-1] - lines[0] + 1 - len(lines):
        notes.append(f"Skipped {counted(empty, 'empty row')} among the values. Write NA for a missing value.")
    return table


def _undated_rows(grid: Grid) -> np.ndarray:
    """From the first row of numbers to the last, with damaged neighbours, so that those get reported."""
    sample = grid.cells[-SAMPLE_ROWS:]
    numeric = [any(map(is_number, column)) and holds_numbers(column[1:]) for column in sample.T]
    rows = grid.cells[:, numeric]

    def is_clean(row: int) -> bool:
        return any(map(is_number, rows[row])) and all(map(is_value, rows[row]))

    def belongs(row: int) -> bool:
        cells = list(filter(None, rows[row]))
        return bool(cells) and all(is_value(cell) or _DAMAGED_NUMBER.fullmatch(cell) for cell in cells)

    def is_summary(row: int) -> bool:
        return any(map(SUMMARY.match, grid.cells[row]))

    first = next(filter(is_clean, range(len(rows))), None)
    if first is None or len(rows) == 1:
        raise ValueError("it has no column of numbers.")
    last = next(filter(is_clean, reversed(range(len(rows)))))
    while first > 0 and belongs(first - 1):
        first -= 1
    while last + 1 < len(rows) and belongs(last + 1):
        last += 1
    if first < last and list(rows[first, :2]) == ["", "0"]:  # the header that pandas gives an unnamed Series
        first += 1
    if first < last and is_summary(last) and not is_summary(last - 1):
        last -= 1
    return np.arange(first, last + 1)


def _table(grid: Grid, rows: np.ndarray, when: int | None, notes: list[str]) -> Table:
    """The table whose observations are in `rows`, with its dates in the column `when`."""
    body, above = grid.rows(rows), grid.rows(slice(rows[0]))
    header = find_header(above, body, when)
    if header is not None and _lacks_first_heading(above, header, body, when):
        shifted = np.roll(above.cells, 1, axis=1)
        above = replace(above, cells=shifted, widths=above.widths + 1)
    headings, heading_rows = column_names(above, header, when)
    if grid.separator:
        _check_widths(body, above, header, notes)
    others = above.rows(np.setdiff1d(np.arange(len(above)), heading_rows))
    note_skipped(others, "above", notes)
    note_skipped(grid.rows(slice(rows[-1] + 1, None)), "below", notes)

    titles = np.flatnonzero((filled(others.cells) == 1) | (grid.separator == " "))
    table = Table(
        body=body,
        labels=None if when is None else body.cells[:, when],
        headings=headings,
        above=above.lined_up(body.widths[0])[-_ROWS_OF_NAMES:],
        captions=list(filter(None, others.cells[-_ROWS_OF_NAMES:].ravel())),
        title=others.row_text(titles[-1]) if len(titles) else "",
    )
    return table if when is None else table.without_columns([when])


def _lacks_first_heading(above: Grid, header: int, body: Grid, when: int | None) -> bool:
    """R leaves the column of row names out of the header, as people do with the dates in aligned text."""
    if not body.separator or (body.widths != above.widths[header] + 1).any():
        return False
    unheaded_dates = when == 0 and not heads_dates(above.cells[header, 0])
    return list(body.cells[:2, 0]) == ["1", "2"] or (unheaded_dates and body.separator == " ")


def _check_widths(body: Grid, above: Grid, header: int | None, notes: list[str]) -> None:
    if header is None:
        usual = int(np.bincount(body.widths).argmax())
        check_widths(body, body.lines[body.widths == usual][0], usual, notes)
        return
    if len(body) > 1 and sum(fold(cell).rstrip(".") in MONTHS for cell in above.cells[header]) >= 12:
        body = body.rows(slice(-1)) if body.widths[-1] < above.widths[header] else body  # the current year
    check_widths(body, above.lines[header], above.widths[header], notes)
