"""Cells of text to numbers: decimal marks, thousands, signs, flags and marks for missing values."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from breakroots.data.wording import counted, listing

_MISSING = re.compile(
    r"|\.{1,3}|\.[a-z]|[-–—]+|[?*]|:( ?[a-z]{1,3})?|n[./]?[ad]\.?|<na>|\(na\)|\[[a-z]\]|na[nt]|null|none"
    r"|missing|#(n/a( n/a)?|na|nv|div/0!|value!|ref!|num!|null!|name\?)",
    re.IGNORECASE,
)
# Flags are a closed set, so that a multiplier ("3 m", "5 bn", "2k") is refused and not stripped.
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?)(?P<currency>[$€£¥] ?)?(?P<inner_sign>-?)"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<late_sign>-?)(?P<unit> ?[%$€£¥])?(?(open)\))"
    r"(?P<flag> (?!bn)[bcdefnprsuz]{1,3}| ?[(\[][A-Za-z]{1,2}[)\]]| ?[PREpre]| ?[*†]+)?",
    re.ASCII,
)
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d\d)*([, '’]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?"),
}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_PLACEHOLDERS = (-99.99, -999, -999.9, -999.99, -9999, -99999)


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _digits(cells: Iterable[str]) -> list[str]:
    return [match["digits"] for match in map(_NUMBER.fullmatch, cells) if match]


def _evident_mark(numbers: Iterable[str]) -> str | None:
    """The decimal mark, by a vote of the numbers that can be read in only one way."""
    vote = sum(bool(_DIGITS["."].fullmatch(n)) - bool(_DIGITS[","].fullmatch(n)) for n in numbers)
    return None if vote == 0 else "." if vote > 0 else ","


def decimal_mark(column: pd.Series, table: pd.DataFrame, separator: str, notes: list[str]) -> str:
    """The column's decimal mark. Only numbers like 1,234 and 1.234 leave it in doubt."""
    numbers = _digits(column)
    marked = [n for n in numbers if "." in n or "," in n]
    if not marked:
        return "."
    if mark := _evident_mark(marked):
        return mark
    seen, other = (".", ",") if "." in marked[0] else (",", ".")
    whole = [float(n) for n in numbers if n.isdecimal()] or [0]
    crosses_1000 = max(whole) >= 500 and any(n.startswith("1" + seen) for n in marked)
    if crosses_1000 and min(whole) >= 100:
        notes.append(f"Read {marked[0]!r} as thousands, since whole numbers below 1000 stand beside it.")
        return other
    point_is_usual = seen == "." and separator != ";" and not crosses_1000
    if point_is_usual and separator == ",":
        return "."
    if mark := _evident_mark(_digits(table.head(1000).to_numpy().ravel()[:20_000])):
        return mark
    if point_is_usual:
        notes.append("Took the point in numbers with three digits after it as a decimal point.")
        return "."
    raise ValueError(
        f'{marked[0]!r} could have a decimal mark or a thousands separator. Pass decimal="{seen}" for '
        f'the first or decimal="{other}" for the second.'
    )


def to_numbers(column: pd.Series, mark: str, removed: list[str]) -> np.ndarray:
    """Floats from cells indexed by line. Each flag, unit and missing-value mark is added to `removed`."""
    numbers = np.full(len(column), np.nan)
    for position, cell in enumerate(column.tolist()):
        match = _NUMBER.fullmatch(cell)
        if match is None and is_missing(cell):
            removed.append(cell)
            continue
        if match and _DIGITS[mark].fullmatch(match["digits"]):
            signs = "".join(filter(None, match.group("open", "sign", "inner_sign", "late_sign")))
            size = float(match["digits"].translate(_TO_PLAIN[mark]) + (match["exponent"] or ""))
            if len(signs) <= 1 and size != np.inf:
                numbers[position] = size if signs in ("", "+") else -size
                removed.extend(" " + part.strip() for part in match.group("currency", "unit", "flag") if part)
                continue
        cure = f'Its decimal mark should be "{mark}": correct it or pass decimal=.'
        raise ValueError(
            f"line {column.index[position]} has {listing([cell])} for {column.name!r}, which is not a finite "
            f"number. {cure if match and not match['exponent'] else 'Correct it, or leave the cell empty.'}"
        )
    return numbers


def describe(removed: list[str], numbers: np.ndarray) -> list[str]:
    """Notes on what `to_numbers` removed (flags carry a leading space), and on suspicious numbers."""
    notes = []
    if flags := [text.strip() for text in removed if text.startswith(" ")]:
        notes.append(f"Removed flags and unit signs ({len(flags):,} in all): {listing(sorted(set(flags)))}.")
    if marks := [text for text in removed if text and not text.startswith(" ")]:
        notes.append(f"Read {counted(len(marks), 'cell')} as missing: {listing(sorted(set(marks)))}.")
    if found := [code for code in _PLACEHOLDERS if (numbers == code).any()]:
        notes.append(
            f"Kept {listing(found)} as a number. If it stands for a missing value, empty those cells."
        )
    return notes
