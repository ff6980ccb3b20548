"""A file's cells as text, and the limits on how many there may be."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..dates.forms import is_date, without_era
from .values import is_number, is_value
from .wording import counted, listing

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
# The rows, and the columns from each edge, in which headings and dates are looked for.
SAMPLE_ROWS, SAMPLE_COLUMNS = 400, 40
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\u200e\u200f\x1a")
_MINUS = str.maketrans("\u2212\u2013", "--")

# A line's number and its cells.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """`cells` is a two-dimensional array of text, with "" for an empty cell.

    The other arrays keep its place in the file: each row's line, the cells that the line had, and each
    column's number from 1. `separator` is "" unless the file is text. Some workbooks count days `from_1904`,
    and a Parquet file may name the `periods` that its labels mean, such as the fiscal "Q-MAR".
    """

    cells: np.ndarray
    lines: np.ndarray
    widths: np.ndarray
    columns: np.ndarray
    separator: str
    from_1904: bool = False
    periods: str = ""

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, which: slice | np.ndarray | list[int]) -> "Grid":
        return replace(self, cells=self.cells[which], lines=self.lines[which], widths=self.widths[which])

    def without_columns(self, unwanted: np.ndarray | list[int]) -> "Grid":
        cells, columns = np.delete(self.cells, unwanted, axis=1), np.delete(self.columns, unwanted)
        return replace(self, cells=cells, columns=columns)

    def without_empty_columns(self) -> "Grid":
        return self.without_columns(np.flatnonzero((self.cells == "").all(axis=0)))

    def with_column(self, column: int, cells: np.ndarray | list[str]) -> "Grid":
        changed = self.cells.copy()
        changed[:, column] = cells
        return replace(self, cells=changed)

    def with_row(self, row: int, cells: np.ndarray | list[str]) -> "Grid":
        changed = self.cells.copy()
        changed[row] = cells
        return replace(self, cells=changed)

    def column_name(self, column: int) -> str:
        return f"column {self.columns[column]}"

    def edge_columns(self) -> list[int]:
        """The columns in which dates may stand."""
        columns = range(len(self.columns))
        return sorted({*columns[:SAMPLE_COLUMNS], *columns[-SAMPLE_COLUMNS:]})

    def sample(self) -> np.ndarray:
        """The cells of the first rows and of a stretch further down, where another series may stand."""
        later = max(SAMPLE_ROWS, len(self) // 2)
        return np.vstack([self.cells[:SAMPLE_ROWS], self.cells[later : later + SAMPLE_ROWS]])

    def lined_up(self, width: int) -> np.ndarray:
        """The cells, but none of a line whose words, parted by spaces, cannot head `width` columns."""
        if self.separator != " ":
            return self.cells
        return np.where(self.widths[:, None] == width, self.cells, "")

    def row_text(self, row: int) -> str:
        return " ".join(filter(None, self.cells[row]))


def make_grid(rows: Iterable[Row], separator: str = "", tidied: bool = False) -> Grid:
    """The rows that are not empty. Rows that are `tidied` already are taken as they are."""
    flat: list[str] = []
    lines, widths, widest = [], [], 0
    for line, row in rows:
        cells = row if tidied else list(map(tidy, row))
        if any(cells):
            flat += cells
            lines.append(line)
            widths.append(len(cells))
            if len(cells) > widest:
                widest = len(cells)
            if len(lines) > MAX_ROWS or len(lines) * widest > MAX_CELLS:
                break
    check_size(len(lines), len(lines) * widest)
    if not lines:
        raise ValueError("it is empty.")
    table = np.full((len(lines), widest), "", dtype=object)
    table[np.arange(widest) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    return Grid(table, np.array(lines), np.array(widths), np.arange(1, widest + 1), separator)


def check_size(rows: int = 0, cells: int = 0) -> None:
    check_limit("its table is", rows, MAX_ROWS, "rows")
    check_limit("its table is", cells, MAX_CELLS, "cells")


def check_limit(subject: str, size: float, limit: float, unit: str) -> None:
    if size > limit:
        raise ValueError(f"{subject} over the limit of {limit:,.0f} {unit}. Save just the series you need.")


def tidy(cell: str) -> str:
    """Numbers and dates in plain characters. Names keep their own, as in km²."""
    if cell.isascii():
        return " ".join(cell.split())
    cell = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    # After a digit, superscripts are footnote marks, which NFKC would turn into more digits.
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)[¹²³⁰⁴-⁹]+", "*", cell)).translate(_MINUS)
    plain = without_era(plain)
    return plain if is_value(plain) or is_date(plain) else cell


def where(test: Callable[[str], object], cells: np.ndarray) -> np.ndarray:
    """Which of the cells pass the test."""
    return np.fromiter(map(test, cells.ravel()), bool, cells.size).reshape(cells.shape)


def filled(cells: np.ndarray) -> np.ndarray:
    """The number of cells with text in a row, or in each row."""
    return (cells != "").sum(axis=-1)


def rows_with_numbers(cells: np.ndarray) -> np.ndarray:
    found = np.zeros(len(cells), bool)
    for column in cells.T[::-1]:  # names stand on the left, so most rows are settled at once
        if found.all():
            break
        found[~found] = where(is_number, column[~found])
    return found


def check_widths(body: Grid, line: int, width: int, notes: list[str]) -> None:
    """A stray separator shifts a row's cells into the wrong columns. `line` has the right `width`."""
    short = body.widths < width
    wrong = (body.cells[:, body.columns > width] != "").any(axis=1)
    if body.separator == " ":  # nothing shows which cell is absent
        wrong |= short
    if np.median(body.widths) == width and (body.cells[:, -1] == "").any():
        wrong |= body.widths > width  # the cell pushed off the end may be an empty one
    if wrong.any():
        row = wrong.argmax()
        raise ValueError(
            f"line {body.lines[row]} has {counted(body.widths[row], 'cell')} where line {line} has {width}. "
            "Quote cells that contain the separator, and write NA for a missing value."
        )
    if short.any() and not short.all():
        first = body.lines[short.argmax()]
        notes.append(f"Took absent cells as missing in {counted(short.sum(), 'row')}, from line {first}.")


def note_skipped(rows: Grid, place: str, notes: list[str]) -> None:
    if len(rows):
        texts = map(rows.row_text, range(len(rows)))
        notes.append(f"Skipped {counted(len(rows), 'row')} {place} the data: {listing(texts, 3)}.")
