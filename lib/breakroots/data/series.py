"""Splitting a table into its series: one a column, one a row, or one a group of rows."""

import re
from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from breakroots.data.dates import MONTHS, match_date
from breakroots.data.layout import DATE_HEADER, Table, holds_numbers
from breakroots.data.values import is_missing, is_number
from breakroots.data.wording import counted, fold, listing

_KEY = re.compile(
    r"(series|country|indicator|variable|item|unique|panel)?(id|name|code|key)|series|country|indicator|variable"
    r"|geo|refarea|location|region|state|entity|ticker|symbol|subject|measure"
)
_ATTRIBUTE = re.compile(r"obs.+|.*(flag|status|note|comment).*")
_COUNTER = re.compile(r"|t|n|no\.?|#|obs|observation|index|row(names?)?|unnamed:0")


@dataclass
class Entry:
    """One series, still as text. `cells` is indexed by line; `rows` are its positions among the dates."""

    name: str
    aliases: list[str]
    cells: pd.Series
    rows: np.ndarray


def split_series(table: Table, stem: str, notes: list[str]) -> tuple[list[Entry], pd.Series | None]:
    """The table's series, and the labels of its rows: dates as text, a counter as integers, or None."""
    if table.wide and table.labels is not None:
        entries = _series_in_rows(table, table.labels)
        labels = table.labels.set_axis([table.labels.name] * len(table.labels))  # all on the header's line
    else:
        entries, labels = _series_in_columns(table, stem, notes)
    if not entries:
        raise ValueError("it has no column of numbers.")
    totals, seen = Counter(entry.name for entry in entries), Counter[str]()
    for entry in entries:
        if totals[entry.name] > 1:
            seen[entry.name] += 1
            entry.aliases.append(entry.name)
            entry.name = f"{entry.name} ({seen[entry.name]})"
    return entries, labels


def select(entries: list[Entry], column: object, notes: list[str]) -> Entry:
    """The series that `column` names: exactly, or else in any letter case, or else by another heading."""
    if column is None:
        found = [entry for entry in entries if not all(map(is_missing, entry.cells))] or entries
        if len(found) == 1 < len(entries):
            notes.append(f"Left out empty series: {listing(e.name for e in entries if e is not found[0])}.")
    else:
        wanted = fold(column)
        found = (
            [entry for entry in entries if entry.name == column]
            or [entry for entry in entries if fold(entry.name) == wanted]
            or [entry for entry in entries if wanted in map(fold, entry.aliases)]
        )
    if len(found) == 1:
        return found[0]
    names = [entry.name for entry in found or entries]
    if found:
        matching = "" if column is None else f" that match {column!r}"
        raise ValueError(f"it holds {len(found):,} series{matching}. Pass one as column=: {listing(names)}.")
    close = get_close_matches(str(column), names[:5000])
    choices = listing(dict.fromkeys(close + names))
    raise ValueError(f"it has no series {column!r}. Pass one of these as column=: {choices}.")


def _series_in_rows(table: Table, labels: pd.Series) -> list[Entry]:
    texts = table.body[list(table.names)]
    # Names to the right of the dates run outwards from the table's edge too.
    before = texts.columns < labels.index[0]
    keys = _keys(texts.loc[:, before] if before.any() else texts.iloc[:, ::-1], None, {})
    rows, entries = np.arange(len(labels)), []
    for (line, text), cells in zip(texts.iterrows(), table.body[labels.index].to_numpy(), strict=True):
        name = ",".join(text[keys]) or f"line {line}"
        aliases = [*text, *(name.split(",") if " " not in name else [])]
        entries.append(Entry(name, aliases, pd.Series(cells, index=[line] * len(rows), dtype=object), rows))
    return entries


def _keys(texts: pd.DataFrame, labels: pd.Series | None, names: dict[int, str]) -> list[int]:
    """The columns that tell the series apart: those headed as such, then as many as repeated dates need."""
    frame = texts.assign(label="" if labels is None else labels)
    keys: list[int] = []
    for column in sorted(texts, key=lambda c: not _KEY.fullmatch(names.get(c, ""))):
        named = _KEY.fullmatch(names.get(column, "")) and 2 * texts[column].nunique() <= len(texts)
        base = keys if named else [*keys, "label"]
        before = len(frame[base].drop_duplicates()) if base else 1
        if len(frame[[*base, column]].drop_duplicates()) > before:
            keys.append(column)
    return sorted(keys) or ([] if names else list(texts)[:1])


def _take_counter(table: Table, names: dict[int, str], notes: list[str]) -> pd.Series | None:
    """Remove a column that only numbers the rows. Refuse dates that were not recognised as such."""
    counter = None
    for column in list(table.body):
        cells, first = table.body[column], column == table.body.columns[0]
        timed = DATE_HEADER.fullmatch(names[column])
        if (timed or (first and _COUNTER.fullmatch(names[column]))) and table.body.shape[1] > 1:
            numbers = cells.astype(int) if cells.str.fullmatch(r"-?[0-9]{1,9}").all() else None
            counts = numbers is not None and abs(numbers.diff().median()) == 1
            if numbers is not None and counts and (timed or (numbers.is_unique and numbers.min() <= 1)):
                notes.append(f"Took {table.names[column] or f'column {column + 1}'!r} to number the rows.")
                table.body, counter = table.body.drop(columns=column), numbers
                continue
        if table.labels is None and table.body.shape[1] > 1:
            sample = cells.head(200)
            datelike = first and not holds_numbers(sample) and sample.str.contains(r"\d\d").mean() > 0.9
            if (timed and counter is None) or (datelike and sample.is_unique):
                line = next((line for line, cell in cells.items() if not match_date(cell)), cells.index[0])
                raise ValueError(
                    f"line {line} has {listing([cells[line]])}, which is not a known form of date. "
                    "Write dates as 1990, 1990Q1, 1990-01 or 1990-01-31, or delete that column."
                )
    return counter


def _series_in_columns(table: Table, stem: str, notes: list[str]) -> tuple[list[Entry], pd.Series | None]:
    names = {column: fold(name) for column, name in table.names.items()}
    counter = _take_counter(table, names, notes)
    body, labels = table.body, counter if table.labels is None else table.labels
    repeats = labels is None or labels.duplicated().any()
    numeric = [
        column
        for column in body
        if holds_numbers(body[column].unique()[:2000])
        and (names[column] or any(map(is_number, body[column])))
        and not (repeats and _KEY.fullmatch(names[column]) and body.shape[1] > 1)
        and not (table.labels is not None and DATE_HEADER.fullmatch(names[column]) and body.shape[1] > 1)
    ]
    if stacked := _stack_calendar(table, {column: names[column] for column in numeric}, stem, notes):
        return stacked
    # In the long tables of statistical offices, the other numbers describe the one column of values.
    values = [column for column in numeric if names[column] == "obsvalue"] or numeric
    texts = body.drop(columns=values)
    candidates = [c for c in texts if not _ATTRIBUTE.fullmatch(names[c]) and c not in numeric]
    if labels is None:
        candidates = [column for column in candidates if _KEY.fullmatch(names[column])]
    keys = _keys(texts[candidates], pd.Series(body.index, body.index) if labels is None else labels, names)
    body = _unify_spelling(body, keys, labels, notes)
    groups = body.groupby(keys, sort=False) if keys else None
    if texts.shape[1] and "value" in [names[column] for column in values]:
        spread = groups[values].nunique().max() if groups else body[values].nunique()
        values = [column for column in values if names[column] == "value" or spread[column] > 1]
    if unused := [table.names[c] or f"column {c + 1}" for c in body if c not in values and c not in keys]:
        notes.append(f"Did not read {counted(len(unused), 'column')} as series: {listing(unused)}.")
    if keys:
        notes.append(
            f"Told the series apart by {listing(table.names[c] or f'column {c + 1}' for c in keys)}."
        )

    entries = []
    for rows in sorted(groups.indices.values(), key=min) if groups else [np.arange(len(body))]:
        group = body.iloc[rows]
        key = ",".join(group[keys].iloc[0])
        constants = [group[column].iloc[0] for column in texts if group[column].nunique() == 1]
        for column in values:
            heading = table.names[column] or (stem if len(values) == 1 else f"column {column + 1}")
            if names[column] == "obsvalue" and not keys:
                titles = [c for c in texts if names[c] == "title" or _KEY.fullmatch(names[c])]
                heading = group[titles[-1]].iloc[0] if titles else heading
            name = heading if not keys else key if len(values) == 1 else f"{key},{heading}"
            aliases = [heading, *table.headers[column], *constants]
            if not table.names[column]:
                aliases.append(str(column + 1))
            entries.append(Entry(name or "(no name)", aliases, group[column], rows))
    return entries, labels


def _unify_spelling(
    body: pd.DataFrame, keys: list[int], labels: pd.Series | None, notes: list[str]
) -> pd.DataFrame:
    """Join "USA" and "usa", unless both occur on one date."""
    unified = body.copy()
    for column in keys:
        spellings = {fold(name): name for name in body[column].value_counts().index[::-1]}
        unified[column] = body[column].map({name: spellings[fold(name)] for name in set(body[column])})
    if (unified[keys] == body[keys]).all(axis=None) or unified[keys].assign(label=labels).duplicated().any():
        return body
    notes.append("Took names that differ only in letter case, accents, quotes or spacing to be one series.")
    return unified


def _stack_calendar(
    table: Table, names: dict[int, str], stem: str, notes: list[str]
) -> tuple[list[Entry], pd.Series] | None:
    """One series from a row a year and a column a month or quarter."""
    months = {column: f"M{MONTHS[name]}" for column, name in names.items() if name in MONTHS}
    quarters = {
        column: f"Q{name[-1]}" for column, name in names.items() if re.fullmatch(r"q(tr)?[1-4]", name)
    }
    parts = (
        months if len(set(months.values())) == 12 else quarters if len(set(quarters.values())) == 4 else {}
    )
    if not parts or table.labels is None or not table.labels.str.fullmatch(r"\d{4}").all():
        return None
    lines = table.body.index.repeat(len(parts))
    cells = pd.Series(table.body[list(parts)].to_numpy().ravel(), index=lines, dtype=object)
    labels = pd.Series([year + part for year in table.labels for part in parts.values()], index=lines)
    notes.append(f"Joined the {len(parts)} columns of each year into one series.")
    if unused := [table.names[column] for column in table.body if column not in parts]:
        notes.append(f"Did not read {counted(len(unused), 'column')} as series: {listing(unused)}.")
    return [Entry(stem, [], cells, np.arange(len(cells)))], labels
