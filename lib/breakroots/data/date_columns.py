"""Finding the dates in a grid: in one column, or spread over columns of years, months and days."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..dates import forms
from ..dates.forms import YEAR_HEADING, heading_of_cycle, is_date, part_of_year
from ..dates.labels import fold
from .grid import SAMPLE_ROWS, Grid, where
from .headings import fill_forward, heads_dates
from .values import is_number
from .wording import counted, listing

# The usual steps between dates that are plain numbers: years with their fractions, and counts of days.
_YEAR_STEPS = (1, 0.5, 0.25, 0.08, 0.09, 0.1, 0.01)
_DAY_STEPS = (1, 3, 7, 28, 29, 30, 31, 89, 90, 91, 92, 100, 365, 366)  # also of 199001 and 19900101
_MOST = 0.7
YEAR = re.compile(r"[12]\d{3}(\.0)?")
_EARLY_YEAR = re.compile(r"[1-9]\d{0,2}")
# Climate indices name each run of three months by its initials. It is dated by the middle one.
_THREE_MONTHS = {"DJFMAMJJASONDJ"[start : start + 3]: f"M{start + 1}" for start in range(12)}


class _Evidence(NamedTuple):
    """That a column holds dates. Columns are ranked by the first three fields, in this order."""

    headed_or_written: bool
    distinct_dates: int
    headed: bool
    written: bool  # most of them as 1990Q1 is, and not as plain numbers
    stepping: bool


def date_column(grid: Grid) -> int | None:
    """Of the columns that hold dates, the one with most detail; a heading such as "date" breaks a tie."""
    sample, alone = grid.sample(), len(grid.columns) == 1
    found = {c: evidence for c in grid.edge_columns() if (evidence := _evidence(sample[:, c], alone))}
    # A heading alone is not enough against written dates: "Month" may give the frequency of values.
    if any(evidence.written for evidence in found.values()):
        found = {column: one for column, one in found.items() if one.written or one.stepping}
    return max(found, key=lambda column: found[column][:3], default=None)


def _evidence(column: np.ndarray, alone: bool) -> _Evidence | None:
    """Plain numbers, such as 1990, need a heading, or steps like those of dates and a column beside them."""
    cells = list(filter(None, column))
    dates = list(filter(is_date, cells))
    if not dates:
        return None
    start = cells.index(dates[0])
    headed = any(map(heads_dates, cells[:start]))
    undated = [cell for cell in cells[start:] if re.search(r"\d", cell) and not is_date(cell)]
    too_few = len(dates) < 2 or 4 * len(dates) <= len(cells)
    if len(undated) > len(dates) or (too_few and not headed):
        return None
    plain = [cell for cell in dates if is_number(cell) and not re.search(r"[.,]\d+\.", cell)]
    written = 2 * len(plain) <= len(dates)
    stepping = not alone and steps_like_dates(plain)
    if not written:
        other_numbers = sum(is_number(cell) and not is_date(cell) for cell in cells)
        if other_numbers > 0.1 * len(dates) or not (headed or stepping):
            return None
    return _Evidence(headed or len(plain) < len(dates), len(set(dates)), headed, written, stepping)


def steps_like_dates(cells: Iterable[str]) -> bool:
    """Whether plain numbers advance as years, 199001 or Excel dates do, and not as measurements."""
    numbers = np.array([float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d+)?", cell)])
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    if len(steps) < 2:
        return False
    steps = (steps * np.sign(np.median(steps))).round(2)
    if numbers[0] < 3000:
        return bool(np.isin(steps, _YEAR_STEPS).mean() > _MOST) or set(steps) in ({5}, {10})
    return bool(np.isin(steps, _DAY_STEPS).mean() > _MOST)


def gather_dates(grid: Grid, notes: list[str]) -> Grid:
    """The grid with its dates in one column, and in a form that `is_date` knows."""
    grid = _carry_years_down(_plain_years(grid, notes), notes)
    return _early_years(_join_parts(grid, notes), notes)


def _plain_year(cell: str) -> str:
    if re.fullmatch(r"[12][.,]\d{1,9}[eE]\+?0?3", cell):
        return f"{float(cell.replace(',', '.')):.10g}"
    grouped = re.fullmatch(r"([12])[,. '’](\d{3})([.,]0+)?", cell)
    return grouped[1] + grouped[2] if grouped else cell


def _plain_years(grid: Grid, notes: list[str]) -> Grid:
    """Undo a number format (1,990 or 1.99E+03) that a spreadsheet gave the column of years too."""
    for column in grid.edge_columns():
        sample = grid.cells[:SAMPLE_ROWS, column]
        headings = [fold(cell) for cell in sample if not is_number(cell) and not is_date(cell)]
        if not any(map(heads_dates, headings)):
            continue
        years = [_plain_year(cell) for cell in sample if _plain_year(cell) != cell]
        if years and (any(map(YEAR_HEADING.fullmatch, headings)) or steps_like_dates(years)):
            grid = grid.with_column(column, [_plain_year(cell) for cell in grid.cells[:, column]])
            notes.append(f"Removed the number format from the years, which start with {years[0]}.")
    return grid


def _carry_years_down(grid: Grid, notes: list[str]) -> Grid:
    """Printed tables give a year once, above or before its months or quarters: "1990 Jan", "Feb", "Mar"."""
    cells = grid.cells[:, 0]
    sample = list(filter(None, cells[:SAMPLE_ROWS]))
    if 2 * sum(bool(part_of_year(cell)) for cell in sample) <= len(sample):
        return grid
    if (heading := _year_heading(grid)) and heading[1] > 0:  # the years have a column of their own
        return grid
    labels, year = cells.copy(), ""
    for row, cell in enumerate(cells):
        if is_date(cell) and (found := YEAR.search(cell)):
            year = found[0][:4]
        elif year and (suffix := part_of_year(cell)):
            labels[row] = year + suffix
    if (labels == cells).all():
        return grid
    notes.append("Gave each month or quarter the last year written above it.")
    only_a_year = where(YEAR.fullmatch, cells) & (grid.cells[:, 1:] == "").all(axis=1)
    return grid.with_column(0, labels).rows(~only_a_year)


def _year_heading(grid: Grid) -> tuple[int, int] | None:
    """The row and column of the first heading such as "year"."""
    columns = grid.edge_columns()
    for row, cells in enumerate(grid.cells[:-1][:SAMPLE_ROWS, columns]):
        for column, cell in zip(columns, cells, strict=True):
            if not is_number(cell) and YEAR_HEADING.fullmatch(fold(cell)):
                return row, column
    return None


def _early_years(grid: Grid, notes: list[str]) -> Grid:
    """Long historical tables have years such as 1 and 730, which only their heading or order shows."""
    if (heading := _year_heading(grid)) is None:
        if (marked := mark_early_years(grid.cells[:SAMPLE_ROWS, 0])) is None:
            return grid
        return grid.with_column(0, [*marked, *grid.cells[SAMPLE_ROWS:, 0]])
    row, column = heading
    cells = grid.cells[:, column].copy()
    below = np.arange(len(grid)) > row
    early = below & where(_EARLY_YEAR.fullmatch, cells)
    too_early = below & where(re.compile(r"0|-\d+").fullmatch, cells)
    if not (early | too_early).any():
        return grid
    modern = where(YEAR.fullmatch, cells)
    if not modern.any() or (np.diff(cells[early | too_early | modern].astype(float)) == 1).all():
        return grid  # an unbroken count serves as it is
    cells[early] = "AD " + cells[early]
    if too_early.any():
        notes.append(f"Left out {counted(too_early.sum(), 'row')} dated before the year 1.")
    return grid.with_column(column, cells).rows(~too_early)


def mark_early_years(cells: np.ndarray) -> np.ndarray | None:
    """The cells with "AD" before a few years under 1000, if those start a long run of rising years."""
    early, modern = where(_EARLY_YEAR.fullmatch, cells), where(YEAR.fullmatch, cells)
    if not 0 < 10 * early.sum() <= modern.sum() or not steps_like_dates(cells[modern]):
        return None
    steps = np.diff(cells[early | modern].astype(float))
    if steps.min() <= 0 or steps.max() == 1:
        return None
    return np.where(early, "AD " + cells, cells)


def _join_parts(grid: Grid, notes: list[str]) -> Grid:
    """Merge a column of years with one of half-years, quarters, months or weeks, and perhaps one of days."""
    found = _years_and_headings(grid)
    if found is None:
        return grid
    year, start, headings = found
    body = grid.cells[start:]
    parts = {}
    for column in grid.edge_columns():
        suffixes = _suffixes(body[:, column], headings[column], beside_years=abs(column - year) == 1)
        if column != year and suffixes is not None:
            parts[column] = suffixes
    weeks = [column for column in parts if forms.WEEK_HEADING.fullmatch(headings[column])]
    if weeks and (len(weeks) < len(parts) or date_column(grid) != year):
        # There are several ways to count weeks, so any other part or date is preferred.
        parts = {column: suffixes for column, suffixes in parts.items() if column not in weeks}
    if not parts or (len(set(body[:, year])) == len(body) and all(body[:, year])):
        return grid

    finest = max(parts, key=lambda column: len(parts[column]))
    day = _day_column(body, headings, year, finest)
    years = np.array([cell.removesuffix(".0") for cell in body[:, year]], dtype=object)
    labels = list(grid.cells[:start, year])
    # Spreadsheets often give the year only beside its first quarter or month.
    for own_year, last_year, cells in zip(years, fill_forward(years), body, strict=True):
        suffix = parts[finest].get(cells[finest])
        if suffix is None:
            labels.append(f"{own_year} {cells[finest]}".strip())
        elif day is None:
            labels.append(last_year + suffix)
        else:
            labels.append(f"{last_year}{suffix.replace('M', '-')}-{cells[day]}")
    days = [] if day is None else [day]
    joined = [grid.cells[start - 1, c] if headings[c] else grid.column_name(c) for c in (year, finest, *days)]
    notes.append(f"Joined {listing(joined)} into dates.")
    return grid.with_column(year, labels).without_columns([*parts, *days])


def _years_and_headings(grid: Grid) -> tuple[int, int, list[str]] | None:
    """The column of years, the row in which its data start, and the folded headings in the row above."""
    if heading := _year_heading(grid):
        row, column = heading
        return column, row + 1, [fold(cell) for cell in grid.cells[row]]
    if len(grid.columns) < 3:
        return None
    for column in grid.edge_columns():
        cells = grid.cells[:SAMPLE_ROWS, column]
        is_year = where(YEAR.fullmatch, cells)
        steps = np.abs(np.diff(cells[is_year].astype(float)))
        if (
            len(steps)
            and np.mean(steps <= 1) > _MOST
            and is_year.sum() > _MOST * where(is_number, cells).sum()
        ):
            start = int(is_year.argmax())
            headed = start > 0 and (grid.separator != " " or grid.widths[start - 1] == grid.widths[start])
            return column, start, [fold(cell) if headed else "" for cell in grid.cells[start - 1]]
    return None


def _suffixes(cells: np.ndarray, heading: str, beside_years: bool) -> dict[str, str] | None:
    """If the column holds parts of a year, what each of its texts adds to the year."""
    says_which = any(pattern.fullmatch(heading) for pattern in forms.PART_HEADINGS)
    says_period = bool(forms.PERIOD_HEADING.fullmatch(heading))
    if not (says_which or says_period or beside_years):
        return None
    texts = set(cells)
    if len(texts) > SAMPLE_ROWS:
        return None
    if len(texts & _THREE_MONTHS.keys()) >= 4:
        return _THREE_MONTHS
    if says_period or not heading:
        heading = heading_of_cycle({int(text) for text in texts if text.isdecimal() and len(text) < 9})
    elif not says_which:  # under any other heading, I to IV or T1 and T2 may be classes
        texts = {text for text in texts if re.match(r"[qm]\d|qtr|(?!iii)[^\W\d]{3}|\d\D", fold(text))}
    suffixes = {text: suffix for text in texts if (suffix := part_of_year(text, heading)) is not None}
    if not says_which and not says_period and len(suffixes) < 2:
        return None
    return suffixes if where(suffixes.__contains__, cells).mean() > 0.5 else None


def _day_column(body: np.ndarray, headings: list[str], year: int, month: int) -> int | None:
    """Headed as such, or else unheaded, next to the months, and needed to tell the rows apart."""
    headed = [column for column, heading in enumerate(headings) if forms.DAY_HEADING.fullmatch(heading)]
    if headed:
        return headed[0] if where(str.isdecimal, body[:, headed[0]]).mean() > 0.5 else None
    column = month + (month - year)
    if not 0 <= column < len(headings) or headings[column]:
        return None
    sample = body[:SAMPLE_ROWS]
    days = set(sample[:, column])
    months_repeat = 2 * len(set(zip(sample[:, year], sample[:, month], strict=True))) <= len(sample)
    like_days = all(re.fullmatch(r"[0-3]?\d", day) for day in days) and len(days) > 12
    return column if months_repeat and like_days else None
