"""Finding the table in a grid of cells: its header, its dates, and what lies above and below it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from breakroots.data.dates import MONTHS, match_date
from breakroots.data.values import is_missing, is_number
from breakroots.data.wording import counted, fold, listing

_YEAR = re.compile(r"years?|yr|jahr|annee|ann?o")
_QUARTER = re.compile(r"q|quarter|qtr|quartal|trimestre")
_MONTH = re.compile(r"m|month|mon|mo|monat|mois|mes")
_DAY = re.compile(r"day|tag|jour|dia")
DATE_HEADER = re.compile(
    rf"{_YEAR.pattern}|(obs(ervation)?|ref|trade|cal)?(dates?|dt)|time(period|stamp)?|datetime|periode?|datum"
    r"|fecha|quarter|month|week|day|yearmonth|yyyy(q|mm(dd)?)?"
)
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average)\b", re.IGNORECASE)
_YEAR_STEPS = (1, 0.25, 0.08, 0.09, 0.1, 0.01)
_DAY_STEPS = (1, 3, 7, 28, 29, 30, 31, 89, 90, 91, 92, 100, 365, 366)  # also of 199001 and 19900101
_SAMPLE = 400  # rows in which to look for the header and the dates


@dataclass
class Table:
    """Rows of observations. `labels` are their dates; `headers` has every heading of each column."""

    body: pd.DataFrame
    names: dict[int, str]
    headers: dict[int, list[str]]
    labels: pd.Series | None
    wide: bool = False


def find_table(grid: pd.DataFrame, separator: str, notes: list[str]) -> Table:
    widths = grid.notna().sum(axis=1)
    grid = grid.fillna("")
    grid = grid.loc[:, (grid != "").any()]
    if wide := _dates_across(grid, widths if separator else None, notes):
        return wide
    grid = _join_date_columns(_plain_years(grid, notes), notes)
    when = _date_column(grid)
    rows = _undated_rows(grid) if when is None else _dated_rows(grid, when, notes)
    body, above = grid.loc[rows], grid.loc[: rows[0] - 1]
    # Spaces split a title into words too, so there the header is known by its number of cells.
    fits = (widths[rows[0]] - widths[above.index]).isin([0, 1]) | (separator != " ")
    header = _header_line(above[fits], body, when)
    if separator and header is not None:
        # R leaves the column of row names out of the header.
        if (widths[rows] == widths[header] + 1).all() and body.iloc[:2, 0].tolist() == ["1", "2"]:
            above = above.shift(axis=1, fill_value="")
            widths[header] += 1
        _check_widths(body, widths, header, separator == " ", notes)
    elif separator:
        _check_widths(
            body, widths, (widths[rows] == widths[rows].mode()[0]).idxmax(), separator == " ", notes
        )
    columns = [column for column in grid if column != when]
    names, lines = _column_names(above[columns], header)
    _note_skipped(above[~above.index.isin(lines)], "above", notes)
    _note_skipped(grid.loc[rows[-1] + 1 :], "below", notes)
    if when is None and (empty := rows[-1] - rows[0] + 1 - len(rows)):
        notes.append(f"Skipped {counted(empty, 'empty row')} among the values. Write NA for a missing value.")
    if when is not None:
        _refuse_side_by_side(body, when)
    headers = {column: [cell for cell in above[column].tail(20) if cell] for column in columns}
    return Table(body[columns], names, headers, None if when is None else body[when])


def _column_names(above: pd.DataFrame, header: int | None) -> tuple[dict[int, str], list[int]]:
    """Each column's name, and the lines it came from. A second line may tell repeated names apart."""
    if header is None:
        return dict.fromkeys(above, ""), []
    names = above.loc[header]
    if names[names != ""].duplicated().any():
        for line in sorted(above.index.drop(header), key=lambda line: abs(line - header))[:2]:
            groups = above.loc[line].where(lambda cells: cells != "").ffill()  # a merged cell spans its group
            if groups.notna().all():
                joined = groups + "," + names if line < header else names + "," + groups
                if joined.is_unique:
                    return dict(joined), [header, line]
    return dict(names), [header]


def holds_numbers(cells: Iterable[str]) -> bool:
    """Whether at least half of the cells that are not missing are numbers."""
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _note_skipped(rows: pd.DataFrame, where: str, notes: list[str]) -> None:
    if len(rows):
        texts = [" ".join(filter(None, row)) for row in rows.to_numpy().tolist()]
        notes.append(f"Skipped {counted(len(rows), 'row')} {where} the data: {listing(texts, 3)}.")


def _check_widths(body: pd.DataFrame, widths: pd.Series, model: int, exact: bool, notes: list[str]) -> None:
    """A stray separator shifts a row's cells into the wrong columns."""
    short = widths[body.index] < widths[model]
    wrong = (body.loc[:, body.columns >= widths[model]] != "").any(axis=1) | (short & exact)
    if widths[body.index].median() == widths[model] and (body.iloc[:, -1] == "").any():
        wrong |= widths[body.index] > widths[model]  # the cell pushed off the end may be an empty one
    if wrong.any():
        line = wrong.idxmax()
        raise ValueError(
            f"line {line} has {counted(widths[line], 'cell')} where line {model} has {widths[model]}. "
            "Quote cells that contain the separator, and write NA for a missing value."
        )
    if short.any() and not short.all():
        notes.append(
            f"Took absent cells as missing in {counted(short.sum(), 'row')}, from line {short.idxmax()}."
        )


def _refuse_side_by_side(body: pd.DataFrame, when: int) -> None:
    """Values that stand beside dates of their own must not be given another column's."""
    sample = body.head(_SAMPLE)
    dated = [
        c
        for c in body
        if 2 * sum(not is_number(x) and bool(match_date(x)) for x in set(sample[c]))
        > len(sample[c][sample[c] != ""])
    ]
    numeric = [c for c in body if c != when and any(map(is_number, sample[c]))]
    for column in dated:
        left, right = sorted((column, when))
        differs = (body[column] != body[when]) & (body[column] != "")
        if differs.any() and any(left < c < right for c in numeric) and any(c > right for c in numeric):
            raise ValueError(
                f"it has tables side by side, whose dates differ on line {differs.idxmax()}. Save each "
                "table in a file of its own."
            )


def _steps_like_dates(cells: list[str]) -> bool:
    """Whether plain numbers advance as years, 199001 or Excel dates do, and not as measurements."""
    numbers = np.array([float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d+)?", cell)])
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    if len(steps) < 2:
        return False
    steps = (steps * np.sign(np.median(steps))).round(2)
    if numbers[0] < 3000:
        return bool(np.isin(steps, _YEAR_STEPS).mean() > 0.7) or set(steps) in ({5}, {10})
    return bool(np.isin(steps, _DAY_STEPS).mean() > 0.7)


def _is_date_header(row: pd.Series, dated: list[int]) -> bool:
    numbers = [cell for cell in row if is_number(cell)]
    if len(set(row[dated])) < 3 or not all(map(match_date, numbers)):
        return False
    chosen_years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in numbers) and len(dated) < len(row)
    return not numbers or _steps_like_dates(numbers) or (chosen_years and numbers == sorted(set(numbers)))


def _dates_across(grid: pd.DataFrame, widths: pd.Series | None, notes: list[str]) -> Table | None:
    """A table with one row a series and its dates in the header, as the World Bank and Eurostat give."""
    for line, row in grid.head(_SAMPLE).iterrows():
        dated = [column for column, cell in row.items() if match_date(cell)]
        if _is_date_header(row, dated):
            body = grid.loc[line + 1 :]
            break
        if sum(map(is_number, row)) >= 3:
            return None
    else:
        return None
    if body.empty or _date_column(grid.drop(columns=dated)) is not None:
        return None
    if not all(holds_numbers(body[column].head(20)) for column in dated[:3]):
        return None
    for column in grid.columns.difference(dated):
        if column > dated[0] and re.search(r"\d", row[column]) and any(map(is_number, body[column])):
            raise ValueError(
                f"line {line} has {row[column]!r} among its dates. Correct it or delete that column."
            )
    cells, texts = body[dated], body.drop(columns=dated)
    numeric, blank = cells.map(is_number).any(axis=1), cells.map(is_missing).all(axis=1)
    # A row without values is an empty series if it is named as fully as the others, and otherwise a note.
    named = (texts != "").sum(axis=1)
    inside = numeric[::-1].cummax()[::-1] | (cells != "").any(axis=1) | (named > 1)
    is_series = numeric | (blank & inside & (named >= named[numeric].min()))
    if len(body) > 1 and any(map(_SUMMARY.fullmatch, texts.iloc[-1])) and named.iloc[-1] < named.max():
        is_series.iloc[-1] = False
    if widths is not None:
        _check_widths(body[is_series], widths, line, False, notes)
    _note_skipped(grid.loc[: line - 1], "above", notes)
    _note_skipped(body[~is_series], "among or below", notes)
    body = body[is_series]
    labels = row[dated]
    return Table(body, dict(row.drop(dated)), {}, labels, wide=True)


def _plain_years(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Undo a number format (1,990 or 1.99E+03) that a spreadsheet gave the column of years too."""

    def year(cell: str) -> str:
        if re.fullmatch(r"[12][.,]\d{1,9}[eE]\+?0?3", cell):
            return f"{float(cell.replace(',', '.')):.10g}"
        grouped = re.fullmatch(r"([12])[,. '’](\d{3})([.,]0+)?", cell)
        return grouped[1] + grouped[2] if grouped else cell

    for column in grid:
        sample = grid[column].head(_SAMPLE)
        years = [year(cell) for cell in sample if year(cell) != cell]
        headings = [cell for cell in map(fold, sample) if DATE_HEADER.fullmatch(cell)] if years else []
        if headings and (any(map(_YEAR.fullmatch, headings)) or _steps_like_dates(years)):
            grid = grid.copy()
            grid[column] = grid[column].map(year)
            notes.append(f"Removed the number format from the years, which start with {years[0]}.")
    return grid


def _period_suffix(cell: str, header: str) -> str | None:
    """What turns a year into a date, for a cell in a column of quarters or months."""
    cell = fold(cell).removesuffix(".0").rstrip(".")
    if cell in MONTHS:
        return f"M{MONTHS[cell]}"
    if cell in ("i", "ii", "iii", "iv") and not _MONTH.fullmatch(header):
        return f"Q{('i', 'ii', 'iii', 'iv').index(cell) + 1}"
    if cell in ("m13", "q05", "annual"):  # the year's average, in files of the Bureau of Labor Statistics
        return ""
    if cell.isdecimal():
        cell = ("q" if _QUARTER.fullmatch(header) else "m" if _MONTH.fullmatch(header) else "") + cell
    return cell.upper() if re.fullmatch(r"q0?[1-4]|m(0?[1-9]|1[0-2])", cell) else None


def _join_date_columns(grid: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Merge columns headed year and quarter, or year, month and perhaps day, into one of dates."""
    for line, row in grid.head(_SAMPLE).map(fold).iterrows():
        if any(map(_YEAR.fullmatch, row)):
            below = grid.loc[line + 1 :]
            break
    else:  # without a header, they can be the first two of three or more columns
        years = [column for column in grid.columns[:2] if grid[column].str.fullmatch(r"[12]\d{3}").all()]
        if len(years) != 1 or grid.shape[1] < 3:
            return grid
        row, below = pd.Series({c: "year" if c in years else "period" for c in grid.columns[:2]}), grid
    years = [column for column, cell in row.items() if _YEAR.fullmatch(cell)]
    parts = {}
    for column, header in row.items():
        if _MONTH.fullmatch(header) or _QUARTER.fullmatch(header) or header == "period":
            cells = set(below[column])
            if header == "period":
                cycle = {int(cell) for cell in cells if cell.isdecimal()}
                header = "q" if cycle == {1, 2, 3, 4} else "m" if cycle == set(range(1, 13)) else header
            suffixes = below[column].map({cell: _period_suffix(cell, header) for cell in cells})
            if suffixes.notna().mean() > 0.5:
                parts[column] = suffixes
    if not parts or (below[years[0]].is_unique and (below[years[0]] != "").all()):
        return grid
    finest = max(parts, key=lambda column: parts[column].nunique())
    year = below[years[0]].str.removesuffix(".0")
    # Spreadsheets often give the year only beside its first quarter or month.
    year = year.where((year != "") | parts[finest].isna()).ffill().fillna("")
    labels = (year + parts[finest].fillna(" " + below[finest])).str.strip()
    days = [column for column, cell in row.items() if _DAY.fullmatch(cell)][:1]
    if days and below[days[0]].str.isdecimal().mean() > 0.5:
        labels = labels.where(parts[finest].isna(), labels.str.replace("M", "-") + "-" + below[days[0]])
    else:
        days = []
    notes.append(f"Joined the columns of {listing(row[[years[0], finest, *days]])} into dates.")
    grid = grid.drop(columns=[*parts, *days])
    grid.loc[labels.index, years[0]] = labels
    return grid


def _date_column(grid: pd.DataFrame) -> int | None:
    """Of the columns that hold dates, the one with most detail; a heading such as "date" breaks a tie."""
    sample, ranks = grid.head(2 * _SAMPLE), {}
    for column in grid:
        cells = [cell for cell in sample[column] if cell]
        dates = [cell for cell in cells if match_date(cell)]
        if not dates:
            continue
        start = cells.index(dates[0])
        headed = any(DATE_HEADER.fullmatch(fold(cell)) for cell in cells[:start])
        others = [cell for cell in cells[start:] if re.search(r"\d", cell) and not match_date(cell)]
        if len(others) > len(dates) or (len(dates) < 2 and not headed):
            continue
        plain = all(is_number(cell) and not re.search(r"[.,]\d+\.", cell) for cell in dates)
        if plain and (
            sum(map(is_number, cells)) > 1.1 * len(dates) or not (headed or _steps_like_dates(dates))
        ):
            continue
        if plain and not headed and grid.shape[1] == 1:
            continue
        if headed or 4 * len(dates) > len(cells):
            ranks[column] = (headed or not plain, len(set(dates)), headed)
    return max(ranks, key=ranks.__getitem__, default=None)


def _dated_rows(grid: pd.DataFrame, when: int, notes: list[str]) -> pd.Index:
    """The lines with a date. A line with numbers whose date is unreadable is an error, not a note."""
    labels, rest = grid[when], grid.drop(columns=when)
    dated = labels.map({label: bool(match_date(label)) for label in set(labels)}).to_numpy(bool)
    numeric = np.array([any(map(is_number, row)) for row in rest.to_numpy().tolist()], bool)
    if not (dated & numeric).any():
        raise ValueError("it has dates but no numbers beside them. Check the file, and its decimal marks.")
    first, last = np.flatnonzero(dated & numeric)[[0, -1]]
    while first > 0 and dated[first - 1]:
        first -= 1
    while last + 1 < len(grid) and dated[last + 1]:
        last += 1
    for position in np.flatnonzero(numeric & ~dated):
        label = labels.iloc[position]
        if position > last and not label and any(map(_SUMMARY.fullmatch, rest.iloc[position])):
            continue
        beside = position in (first - 1, last + 1) and position > 0 and (is_missing(label) or "inf" in label)
        if first < position < last or beside or (position >= first - 1 and re.search(r"\d", label)):
            raise ValueError(
                f"line {grid.index[position]} has numbers, but {listing([label])} is not a date. "
                "Correct the date or delete the line."
            )
    inside = slice(first, last + 1)
    _note_skipped(grid.iloc[inside][~dated[inside]], "without numbers among", notes)
    return grid.index[inside][dated[inside]]


def _undated_rows(grid: pd.DataFrame) -> pd.Index:
    """From the first line of numbers to the last, with damaged neighbours, so that those get reported."""
    sample = grid.tail(_SAMPLE)
    numeric = grid[[c for c in grid if any(map(is_number, sample[c])) and holds_numbers(sample[c].iloc[1:])]]
    rows = numeric.to_numpy().tolist()
    summary = [any(map(_SUMMARY.match, row)) for row in grid.to_numpy().tolist()]
    clean = [any(map(is_number, row)) and all(is_number(c) or is_missing(c) for c in row) for row in rows]
    if not any(clean) or len(rows) == 1:
        raise ValueError("it has no column of numbers.")

    def belongs(position: int) -> bool:
        damaged = re.compile(r"(\S+ )?\W?\d*[.,]\d+ ?\S*|[-+]?\d\S*|[-+]?inf(inity)?", re.IGNORECASE)
        cells = [cell for cell in rows[position] if cell]
        return bool(cells) and all(is_missing(c) or is_number(c) or damaged.fullmatch(c) for c in cells)

    first, last = np.flatnonzero(clean)[[0, -1]]
    while first > 0 and belongs(first - 1):
        first -= 1
    while last + 1 < len(rows) and belongs(last + 1):
        last += 1
    if first < last and rows[first][:2] == ["", "0"]:  # the header that pandas gives an unnamed Series
        first += 1
    if first < last and summary[last] and not summary[last - 1]:
        last -= 1
    return grid.index[first : last + 1]


def _header_line(above: pd.DataFrame, body: pd.DataFrame, when: int | None) -> int | None:
    """The line that names the columns, among titles, group names, units and export details."""
    used = [column for column in body if column != when and (body[column].head(_SAMPLE) != "").any()]
    ranks = {}
    for line, row in above.tail(_SAMPLE).iterrows():
        names = [cell for cell in row[used] if cell]
        if names:
            corner = fold(row[body.columns[0] if when is None else when])
            known = bool(DATE_HEADER.fullmatch(corner)) or corner == "title"
            units = all(re.fullmatch(r"[(\[].*[)\]]|%|units?", name) for name in names)
            ranks[line] = (known, not units, len(set(names)), corner != "", line)
    return max(ranks, key=ranks.__getitem__, default=None)
