"""Giving each series of a file a name of its own, and finding the one that a user means."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches
from itertools import compress, filterfalse, islice

import numpy as np

from ..dates.labels import fold
from ..dates.parsing import parse_dates
from ..inputs.cures import option
from .tables import Contents, TextSeries
from .values import is_missing, is_value, not_a_number
from .wording import counted, listing, refusal

# What stands between a code and a name, as in "NL:Northland", "Northland (NL)" and "NL - Northland".
_BETWEEN_PARTS = re.compile(r"[,;:|/\\()\[\]]| -+ ")
_CODE = re.compile(r"\b[A-Z][A-Z0-9._]{4,}\b")
_MOST_WORDS = 40
_NAMES_TO_COMPARE = 2000


def combine(tables: list[Contents], freq: str | None, notes: list[str]) -> Contents:
    """The series of all the tables, with distinct names. A name in a later table gets that table's title."""
    combined = tables[0]
    if len(tables) > 1:
        titles = [table.title or f"table {number}" for number, table in enumerate(tables, 1)]
        if any(having := [_has_frequency(table, freq) for table in tables]):
            titles, tables = list(compress(titles, having)), list(compress(tables, having))
        series: list[TextSeries] = []
        labels: list[str] = []
        for title, table in zip(titles, tables, strict=True):
            taken = {one.name for one in series}
            for one in table.series:
                name = f"{title},{one.name}" if one.name in taken else one.name
                aliases = [*one.aliases, one.name, title, f"{title},{one.name}"]
                series.append(replace(one, name=name, aliases=aliases, places=one.places + len(labels)))
            labels.extend(() if table.labels is None else table.labels)
        lines = np.concatenate([table.lines for table in tables])
        combined = replace(combined, series=series, labels=np.array(labels, dtype=object), lines=lines)
        notes.append(
            f"Read {counted(len(tables), 'stacked table')}: {listing(titles)}. A name alone means the first "
            "table that has it. For a later one, put its title and a comma before the name."
        )
    totals = Counter(one.name for one in combined.series)
    numbers = Counter[str]()
    for one in combined.series:
        if totals[name := one.name] > 1:
            one.aliases.append(name)
            while one.name in totals:  # the file may have a "GDP (1)" of its own
                numbers[name] += 1
                one.name = f"{name} ({numbers[name]})"
    return combined


def _has_frequency(table: Contents, freq: str | None) -> bool:
    if freq is None or table.labels is None:
        return False
    return freq in parse_dates(table.labels, [], dayfirst=True).freqs


def select(contents: Contents, column: object, notes: list[str]) -> TextSeries:
    """The series that `column` names, or the only one."""
    everything = contents.series
    if column is None:
        found = _worth_offering(everything, notes)
    elif found := _named(everything, str(column)):
        namesakes = [one.name for one in everything if one is not found[0] and column in one.aliases]
        if len(found) == 1 and namesakes:
            notes.append(f"Took the series named {column!r}. That also describes {listing(namesakes, 3)}.")
    else:
        _refuse_text(_named(contents.unread, str(column)))
        found = _described(everything, str(column))
        if len(found) == 1:
            notes.append(f"Took {column!r} to mean {found[0].name!r}.")
    if len(found) == 1:
        return found[0]
    names = [one.name for one in found or everything]
    if found:
        matching = "" if column is None else f" that match {column!r}"
        problem = f"it holds {len(found):,} series{matching}. Pass one as "
    else:
        problem = f"it has no series {column!r}. Pass one of these as "
        names = list(dict.fromkeys(get_close_matches(str(column), names[:_NAMES_TO_COMPARE]) + names))
    raise refusal(problem, option("column"), f": {listing(names, whole=True)}.")


def _worth_offering(series: list[TextSeries], notes: list[str]) -> list[TextSeries]:
    """Those that have values, and of those the ones that vary. A constant is most often a code."""
    distinct = (filterfalse(is_missing, set(one.cells)) for one in series)
    counts = np.array([len(list(islice(values, 2))) for values in distinct])
    found = list(compress(series, counts == counts.max()))
    if len(found) == 1 < len(series):
        others = (one.name for one in series if one is not found[0])
        notes.append(f"Left out empty or constant series: {listing(others)}.")
    return found


def _named(series: list[TextSeries], name: str) -> list[TextSeries]:
    """Those with exactly this name, or else with it in any letter case, or else with it as another name."""
    folded = fold(name)
    return (
        [one for one in series if one.name == name]
        or [one for one in series if fold(one.name) == folded]
        or [one for one in series if folded in map(fold, filter(None, one.aliases))]
    )


def _refuse_text(columns: list[TextSeries]) -> None:
    for column in columns:
        for line, cell in zip(column.lines, column.cells, strict=True):
            if not is_value(cell):
                raise ValueError(not_a_number(cell, line, column.name))


def _described(series: list[TextSeries], description: str) -> list[TextSeries]:
    """Those whose names and codes make up the description, in any order and with anything between them.

    Whole names are tried before their parts, so that "Congo, GDP" does not also match "Congo, Dem. Rep.".
    """
    words = [fold(word) for word in _BETWEEN_PARTS.sub(" ", description).split()]
    if not 0 < len(words) <= _MOST_WORDS:
        return []
    by_names, by_parts = [], []
    for one in series:
        texts = [one.name, *one.aliases]
        names = {fold(_BETWEEN_PARTS.sub("", text)) for text in texts}
        if _can_spell(words, names):
            by_names.append(one)
        elif _can_spell(words, names | {fold(part) for text in texts for part in _parts(text)}):
            by_parts.append(one)
    return by_names or by_parts


def _parts(text: str) -> list[str]:
    """What stands between punctuation, and any code among ordinary words, as in "Bank Rate IUDBEDR"."""
    codes = [] if text.isupper() else _CODE.findall(text)
    return _BETWEEN_PARTS.split(text) + codes


def _can_spell(words: list[str], names: set[str]) -> bool:
    """Whether the words fall into runs, each of which is one of the names."""
    ends_of_runs = [0]
    for end in range(1, len(words) + 1):
        if any("".join(words[start:end]) in names for start in ends_of_runs):
            ends_of_runs.append(end)
    return ends_of_runs[-1] == len(words)
