"""Splitting a table into its series: one a column, or one for each group of rows in each column."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..dates import forms
from ..dates.forms import COUNTER_HEADING, is_date, part_of_year
from ..dates.labels import fold
from .grid import where
from .headings import CODE_HEADING, REMARK_HEADING, heads_dates, heads_names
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
    _note_unread(table, unread, notes)
    if keys:
        notes.append(f"Told the series apart by {listing(map(table.heading, keys))}.")

    rows_by_group = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    series = [one for rows in rows_by_group for one in _series_of_group(table, rows, keys, values, stem)]
    if len(series) == 1:
        over_other_columns = set(table.above[:, unread].ravel())
        series[0].aliases += [caption for caption in table.captions if caption not in over_other_columns]
    body, every_row = table.body, np.arange(len(groups))
    texts = [TextSeries(table.headings[c], [], body.cells[:, c], body.lines, every_row) for c in unread]
    return Contents(series, table.labels, body.lines, table.title, texts)


def _note_unread(table: Table, columns: list[int], notes: list[str]) -> None:
    if names := [table.heading(c) for c in columns if table.headings[c] or any(table.body.cells[:, c])]:
        notes.append(f"Did not read {counted(len(names), 'column')} as series: {listing(names)}.")


def _take_counter(table: Table, notes: list[str]) -> Table:
    """Remove any column that only numbers the rows. If there are no dates, it labels them."""
    counters: list[int] = []
    labels = None
    for column, heading in enumerate(map(fold, table.headings)):
        timed = heads_dates(heading)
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
            notes.append(f"Took {table.heading(column)!r} to number the rows.")
            counters.append(column)
            labels = numbers
    table = table.without_columns(counters)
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
        if like_dates or heads_dates(heading):
            row = where(is_date, cells).argmin()
            raise ValueError(
                f"line {table.body.lines[row]} has {listing([cells[row]])}, which is not a known form of "
                "date. Write the dates as 1990, 1990Q1, 1990-01 or 1990-01-31."
            )


def _refuse_cross_section(table: Table, notes: list[str]) -> None:
    """Rows that each have a name of their own, and no date, are units and not periods."""
    cells = table.body.cells
    for column in table.body.edge_columns():
        names = cells[:, column]
        if len(names) < 3 or holds_numbers(names[:_CELLS_TO_JUDGE_BY]) or len(set(names)) < 0.9 * len(names):
            continue
        # Under a heading such as 2015, the header passes for a row of numbers.
        unheaded = not any(table.headings) and (heads_names(names[0]) or not names[0])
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
    others = [column for column in range(len(table.headings)) if column not in parts]
    names = [c for c in others if heads_names(table.headings[c]) or not holds_numbers(table.body.cells[:, c])]
    notes.append(f"Joined the {len(parts)} columns of each year into one series.")
    _note_unread(table, [column for column in others if column not in names], notes)
    dates = [[str(year)[:4] + suffixes[column] for column in parts] for year in table.labels]
    return table.unfolded(names, parts, dates)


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
        codes = labels_repeat and heads_names(heading)
        dates = table.labels is not None and heads_dates(heading)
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
    return _count_groups(table.body.cells[:, keys], np.asarray(table.labels)) == len(table.body)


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

    keys: list[int] = []
    headed = [column for column, heading in enumerate(headings) if heads_names(heading)]
    others = [column for column in range(len(headings)) if column not in headed]
    for column in headed + others:
        names_repeat = 2 * len(set(texts[:, column])) <= len(texts)
        holds_names = column in headed and names_repeat
        known = [texts[:, keys]] if holds_names else [texts[:, keys], labels]
        before = _count_groups(*known)
        if before < len(texts) and _count_groups(*known, texts[:, column]) > before:
            keys.append(column)
    return sorted(keys)


def _group_numbers(cells: np.ndarray) -> np.ndarray:
    """Equal rows get equal numbers, from 0 in the order of their first appearance."""
    numbers = np.zeros(len(cells), int)
    for column in cells.T:
        codes, distinct = pd.factorize(column)
        numbers, _ = pd.factorize(numbers * len(distinct) + codes)
    return numbers


def _count_groups(*columns: np.ndarray) -> int:
    """The number of different rows."""
    return _group_numbers(np.column_stack(columns)).max(initial=0) + 1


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
    """Numbers that never vary in a series only describe it, if headed as a code or beside a "value"."""
    headings = {column: fold(table.headings[column]) for column in numeric}
    if observed := [column for column in numeric if headings[column] == "obsvalue"]:
        return observed
    beside_value = "value" in headings.values() and len(numeric) < len(table.headings)

    def describes(column: int) -> bool:
        suspect = CODE_HEADING.fullmatch(headings[column]) or (beside_value and headings[column] != "value")
        return bool(suspect) and _count_groups(groups, table.body.cells[:, column]) == groups.max() + 1

    return [column for column in numeric if not describes(column)] or numeric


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
        aliases = [*above, wrapped_heading, *shared, table.body.column_name(column)]
        if not heading:
            heading = stem if len(values) == 1 else table.heading(column)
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
    first_row = zip(table.headings, table.body.cells[0], strict=True)
    titles = [cell for heading, cell in first_row if fold(heading) == "title" or heads_names(heading)]
    return titles[-1] if titles else ""
