"""Splitting a table into its series: one a column, or one for each group of rows in each column."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..dates import forms
from ..dates.forms import COUNTER_HEADING, DATE_HEADING, is_date, part_of_year
from ..dates.labels import fold
from .grid import where
from .headings import NAME_HEADING, REMARK_HEADING
from .layout import Table
from .values import holds_numbers, is_number
from .wording import counted, listing

_PARTS_IN_A_YEAR = {"M": 12, "Q": 4}
# So many distinct cells show whether a column holds numbers.
_CELLS_TO_JUDGE_BY = 200
_FEWEST_ROWS_A_UNIT = 3
_YEAR = re.compile(r"\d{4}(\.0+)?")


@dataclass
class TextSeries:
    """One series, still as text. Each cell has its line in the file and its place among the labels."""

    name: str
    aliases: list[str]
    cells: np.ndarray
    lines: np.ndarray
    places: np.ndarray


@dataclass
class Contents:
    """The series of a table, and their labels: dates as text, a counter as integers, or None.

    `lines` has each label's line. `unread` has the columns of text, so that someone who asks for one can be
    told what is in it.
    """

    series: list[TextSeries]
    labels: np.ndarray | None
    lines: np.ndarray
    title: str
    unread: list[TextSeries] = field(default_factory=list)


def split_series(table: Table, stem: str, notes: list[str]) -> Contents:
    """`stem`, from the file's name, names a series that has no heading."""
    table = _take_counter(table, notes)
    if table.labels is None:
        _refuse_unknown_dates(table)
        _refuse_cross_section(table, notes)
    table = _unfold_years(table, notes)
    numeric = _numeric_columns(table)
    keys = _key_columns(table, numeric)
    keys += _unit_numbers(table, keys, numeric)
    numeric = [column for column in numeric if column not in keys]
    table = _unify_spelling(table, keys, notes)
    groups = _group_numbers(table.body.cells[:, keys])
    values = _value_columns(table, numeric, groups)
    unread = sorted(set(range(len(table.headings))) - {*values, *keys})
    if mentioned := [_heading(table, c) for c in unread if table.headings[c] or any(table.body.cells[:, c])]:
        notes.append(f"Did not read {counted(len(mentioned), 'column')} as series: {listing(mentioned)}.")
    if keys:
        notes.append(f"Told the series apart by {listing(_heading(table, column) for column in keys)}.")

    rows_by_group = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    series = [one for rows in rows_by_group for one in _series_of_group(table, rows, keys, values, stem)]
    if len(series) == 1:
        over_other_columns = set(table.above[:, unread].ravel())
        series[0].aliases += [caption for caption in table.captions if caption not in over_other_columns]
    body, every_row = table.body, np.arange(len(groups))
    texts = [TextSeries(table.headings[c], [], body.cells[:, c], body.lines, every_row) for c in unread]
    return Contents(series, table.labels, body.lines, table.title, texts)


def _heading(table: Table, column: int) -> str:
    return table.headings[column] or f"column {table.body.columns[column]}"


def _without_columns(table: Table, columns: list[int]) -> Table:
    return replace(
        table,
        body=table.body.without_columns(columns),
        headings=[heading for column, heading in enumerate(table.headings) if column not in columns],
        above=np.delete(table.above, columns, axis=1),
    )


def _take_counter(table: Table, notes: list[str]) -> Table:
    """Remove any column that only numbers the rows. If there are no dates, it labels them."""
    counters: list[int] = []
    labels = None
    for column, heading in enumerate(map(fold, table.headings)):
        timed = DATE_HEADING.fullmatch(heading)
        if not (timed or (column == 0 and COUNTER_HEADING.fullmatch(heading))):
            continue
        cells = table.body.cells[:, column]
        if len(table.headings) - len(counters) < 2 or len(cells) < 2:
            break
        if not all(map(re.compile(r"-?[0-9]{1,9}").fullmatch, cells)):
            continue
        numbers = cells.astype(int)
        from_the_start = numbers.min() <= 1 and len(set(numbers)) == len(numbers)
        if abs(np.median(np.diff(numbers))) == 1 and (timed or from_the_start):
            notes.append(f"Took {_heading(table, column)!r} to number the rows.")
            counters.append(column)
            labels = numbers
    table = _without_columns(table, counters)
    return table if table.labels is not None else replace(table, labels=labels)


def _refuse_unknown_dates(table: Table) -> None:
    """Without this, values beside dates of an unknown form would be taken in the order of the file."""
    if len(table.headings) < 2:
        return
    for column, heading in enumerate(table.headings):
        cells = table.body.cells[:, column]
        sample = cells[:_CELLS_TO_JUDGE_BY]
        like_dates = (
            column == 0
            and not holds_numbers(sample)
            and where(re.compile(r"\d\d").search, sample).mean() > 0.9
            and len(set(sample)) == len(sample)
        )
        if like_dates or DATE_HEADING.fullmatch(fold(heading)):
            row = where(is_date, cells).argmin()
            raise ValueError(
                f"line {table.body.lines[row]} has {listing([cells[row]])}, which is not a known form of "
                "date. Write dates as 1990, 1990Q1, 1990-01 or 1990-01-31, or delete that column."
            )


def _refuse_cross_section(table: Table, notes: list[str]) -> None:
    """Rows that each have a name of their own, and no date, are units and not periods."""
    cells = table.body.cells
    for column in table.body.edge_columns():
        names = cells[:, column]
        if len(names) < 3 or holds_numbers(names[:_CELLS_TO_JUDGE_BY]) or len(set(names)) < 0.9 * len(names):
            continue
        # Under a heading such as 2015, the header passes for a row of numbers.
        unheaded = not any(table.headings) and (NAME_HEADING.fullmatch(fold(names[0])) or not names[0])
        dates = list(filter(is_date, cells[0] if unheaded else table.headings))
        if dates:
            raise ValueError(
                f"it is a cross-section, not a time series: each row is a unit, such as "
                f"{listing(names[1:2])}, and the only dates are {listing(dates)}. Download a run of dates."
            )
        notes.append(
            f"Each row has a name of its own, such as {listing(names[1:2])}. If the rows are countries or "
            "firms, this is a cross-section, and tests of a time series mean nothing."
        )
        return


def _has_only_years(table: Table) -> bool:
    return table.labels is not None and all(_YEAR.fullmatch(str(label)) for label in table.labels)


def _unfold_years(table: Table, notes: list[str]) -> Table:
    """A row a year with a column a month or a quarter becomes a row a month or a quarter."""
    if table.labels is None or len(table.headings) < min(_PARTS_IN_A_YEAR.values()):
        return table
    if not _has_only_years(table):
        return table
    suffixes = [part_of_year(heading) or "" for heading in table.headings[:_CELLS_TO_JUDGE_BY]]
    suffixes = [suffix.replace("QTR", "Q") for suffix in suffixes]
    for letter, count in _PARTS_IN_A_YEAR.items():
        parts = [column for column, suffix in enumerate(suffixes) if suffix.startswith(letter)]
        if len({suffixes[column] for column in parts}) == count:
            break
    else:
        unnamed = table.headings[:12] in ([""] * 12, [str(month) for month in range(1, 13)])
        if unnamed and len(table.headings) <= 13:
            notes.append("If the 12 columns beside each year are months, head them Jan to Dec to join them.")
        return table
    cells = table.body.cells
    others = [column for column in range(len(table.headings)) if column not in parts]
    names = [
        c for c in others if NAME_HEADING.fullmatch(fold(table.headings[c])) or not holds_numbers(cells[:, c])
    ]
    notes.append(f"Joined the {len(parts)} columns of each year into one series.")
    if unread := [_heading(table, column) for column in others if column not in names]:
        notes.append(f"Did not read {counted(len(unread), 'column')} as series: {listing(unread)}.")
    repeated = table.body.rows(np.arange(len(cells)).repeat(len(parts)))
    body = repeated.with_values(names, cells[:, parts].ravel())
    labels = np.array(
        [str(year)[:4] + suffixes[column] for year in table.labels for column in parts], dtype=object
    )
    headings = [*(table.headings[column] for column in names), ""]
    return replace(
        table, body=body, labels=labels, headings=headings, above=np.empty((0, len(headings)), object)
    )


def _numeric_columns(table: Table) -> list[int]:
    """The columns of numbers, without those whose numbers are codes of units or parts of the date."""
    labels_repeat = table.labels is None or len(set(table.labels)) < len(table.labels)
    numeric = []
    for column, heading in enumerate(map(fold, table.headings)):
        cells = table.body.cells[:, column]
        if not holds_numbers(pd.unique(cells)[:_CELLS_TO_JUDGE_BY]):
            continue
        if not heading and not any(map(is_number, cells)):
            continue
        codes = labels_repeat and NAME_HEADING.fullmatch(heading)
        dates = table.labels is not None and DATE_HEADING.fullmatch(heading)
        if len(table.headings) == 1 or not (codes or dates):
            numeric.append(column)
    return numeric


def _unit_numbers(table: Table, keys: list[int], numeric: list[int]) -> list[int]:
    """Where dates still repeat in a series: a column that numbers a panel's units, one block of rows each."""
    if table.labels is None or len(numeric) < 2 or _tell_rows_apart(table, keys):
        return []
    for column in numeric:
        cells = table.body.cells[:, column]
        blocks = 1 + np.count_nonzero(cells[1:] != cells[:-1])
        in_blocks = blocks == len(set(cells)) and _FEWEST_ROWS_A_UNIT * blocks <= len(cells)
        if in_blocks and all(map(str.isdecimal, cells)) and _tell_rows_apart(table, [*keys, column]):
            return [column]
    return []


def _tell_rows_apart(table: Table, keys: list[int]) -> bool:
    """Whether no two rows have the same date and the same cells in these columns."""
    assert table.labels is not None
    return _group_numbers(np.column_stack([table.body.cells[:, keys], table.labels])).max() + 1 == len(
        table.body
    )


def _key_columns(table: Table, numeric: list[int]) -> list[int]:
    """The columns that say which series a row belongs to. A remark or a part of the date never does."""
    barred = [REMARK_HEADING, forms.DAY_HEADING, forms.WEEK_HEADING, forms.HOUR_HEADING]
    if _has_only_years(table):  # beside full dates, a month may name a contract or a forecast
        barred += forms.PART_HEADINGS
    others = sorted(set(range(len(table.headings))) - set(numeric))
    headings = {column: fold(table.headings[column]) for column in others}
    candidates = [c for c in others if not any(pattern.fullmatch(headings[c]) for pattern in barred)]
    labels = np.arange(len(table.body)) if table.labels is None else table.labels
    found = identifying_columns(table.body.cells[:, candidates], [headings[c] for c in candidates], labels)
    return [candidates[place] for place in found]


def identifying_columns(texts: np.ndarray, headings: list[str], labels: np.ndarray) -> list[int]:
    """Those headed as names that tell any rows apart, then as many as rows with the same label need."""

    def groups(columns: list[int], with_labels: bool) -> int:
        cells = np.column_stack([texts[:, columns], labels]) if with_labels else texts[:, columns]
        return _group_numbers(cells).max(initial=0) + 1

    keys: list[int] = []
    headed = [column for column, heading in enumerate(headings) if NAME_HEADING.fullmatch(heading)]
    others = [column for column in range(len(headings)) if column not in headed]
    for column in headed + others:
        names_repeat = 2 * len(set(texts[:, column])) <= len(texts)
        holds_names = column in headed and names_repeat
        before = groups(keys, with_labels=not holds_names)
        if before < len(texts) and groups([*keys, column], with_labels=not holds_names) > before:
            keys.append(column)
    return sorted(keys)


def _group_numbers(cells: np.ndarray) -> np.ndarray:
    """Equal rows get equal numbers, from 0 in the order of their first appearance."""
    numbers = np.zeros(len(cells), int)
    for column in cells.T:
        codes, distinct = pd.factorize(column)
        numbers, _ = pd.factorize(numbers * len(distinct) + codes)
    return numbers


def _unify_spelling(table: Table, keys: list[int], notes: list[str]) -> Table:
    """Join "USA" and "usa", unless both occur on one date."""
    body = table.body
    for column in keys:
        counts = Counter(body.cells[:, column])
        commonest = {fold(name): name for name, _ in reversed(counts.most_common())}
        if len(commonest) < len(counts):
            spelling = {name: commonest[fold(name)] for name in counts}
            body = body.with_column(column, [spelling[name] for name in body.cells[:, column]])
    unified = replace(table, body=body)
    if body is table.body or table.labels is None or not _tell_rows_apart(unified, keys):
        return table
    notes.append("Took names that differ only in letter case, accents, quotes or spacing to be one series.")
    return unified


def _value_columns(table: Table, numeric: list[int], groups: np.ndarray) -> list[int]:
    """In the long tables of statistical offices, the other numbers describe the one column of values."""
    headings = {column: fold(table.headings[column]) for column in numeric}
    if observed := [column for column in numeric if headings[column] == "obsvalue"]:
        return observed
    if "value" not in headings.values() or len(numeric) == len(table.headings):
        return numeric

    def varies_in_a_series(column: int) -> bool:
        return _group_numbers(np.column_stack([groups, table.body.cells[:, column]])).max() > groups.max()

    return [column for column in numeric if headings[column] == "value" or varies_in_a_series(column)]


def _series_of_group(
    table: Table, rows: np.ndarray, keys: list[int], values: list[int], stem: str
) -> list[TextSeries]:
    """One series for each column of values. Any text that all the rows share is another name for it."""
    cells, lines = table.body.cells[rows], table.body.lines[rows]
    constant = (cells == cells[0]).all(axis=0)
    constant[values] = False
    key, shared = ",".join(cells[0, keys]), list(cells[0, constant])
    series = []
    for column in values:
        heading = table.headings[column]
        above = table.above[:, column]
        wrapped_heading = " ".join(filter(None, above))
        aliases = [*above, wrapped_heading, *shared, f"column {table.body.columns[column]}"]
        if not heading:
            heading = stem if len(values) == 1 else _heading(table, column)
            aliases.append(str(table.body.columns[column]))
        elif fold(heading) == "obsvalue" and not keys:
            heading = _title_in_rows(table) or heading
        if not keys:
            name = heading
        elif len(values) == 1:
            name = key
        else:
            name = f"{key},{heading}"
        series.append(TextSeries(name or "(no name)", [heading, *aliases], cells[:, column], lines, rows))
    return series


def _title_in_rows(table: Table) -> str:
    """The name of the only series in a statistical office's long table."""
    titles = [
        table.body.cells[0, column]
        for column, heading in enumerate(map(fold, table.headings))
        if heading == "title" or NAME_HEADING.fullmatch(heading)
    ]
    return titles[-1] if titles else ""
