"""Cells of text to numbers: decimal marks, thousands, signs, flags and marks for missing values."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import chain, islice

import numpy as np

from ..inputs.cures import advice, option
from .wording import counted, listing, refusal

_MISSING = re.compile(
    r"|\.{1,3}|\.[a-z]|[-–—]+|\?|\*+|:( ?[a-z@]{1,6})?|\((na|[dsx])\)|\[[a-z]\]"
    r"|n[./]?[ad]\.?|<na>|na[nt]|null|none|missing|no data|not available"
    r"|#(n/a( n/a)?|na|nv|div/0!|value!|ref!|num!|null!|name\?)",
    re.IGNORECASE,
)
# These could be names or headings, so they count as missing only in a series of numbers.
_WITHHELD = re.compile(r"[x/w]|n\.?c\.?", re.IGNORECASE)
# Flags are a closed set, with Eurostat's letters, so that a multiplier ("3 m", "5 bn", "2k") is not stripped.
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?)(?P<currency>[$€£¥] ?)?(?P<inner_sign>-?)"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]{0,59})(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<late_sign>-?)(?P<unit> ?[%$€£¥])?(?(open)\))"
    r"(?P<flag> (?!bn$|pence)[bcdefinprsuvz]{1,6}(?:@[A-Z])?| ?[(\[][A-Za-z]{1,2}[)\]]| ?[PREpre]| ?[*†]+)?",
    re.ASCII,
)
_DIGITS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}(,\d\d)*([, '’]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?"),
}
# Most cells are as plain as this, and need none of the above.
_PLAIN = {".": re.compile(r"-?[0-9]{1,30}(?:\.[0-9]*)?"), ",": re.compile(r"-?[0-9]{1,30}")}
_MULTIPLIER = re.compile(r"[-+$€£¥]*[\d.,]*\d ?(k|m|b|t|mm|mn|mio|bn|tn|thousand|[mb]illion)", re.IGNORECASE)
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_OTHER_MARK = {".": ",", ",": "."}
_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
# So many cells, of a series or else of its table, vote on the decimal mark.
_VOTERS = 2000


class BadCell(ValueError):
    """A fault in one series, which need not stop the reading of the others."""


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return (_PLAIN["."].fullmatch(cell) or _NUMBER.fullmatch(cell)) is not None


def is_one_number(cell: str) -> bool:
    """Stricter than `is_number`, which lets "1,2.5,3" through, so that the fault is reported."""
    return any(digits.fullmatch(number) for number in _digits([cell]) for digits in _DIGITS.values())


def is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def holds_numbers(cells: Iterable[str]) -> bool:
    """Whether at least half of the cells that are not missing are numbers."""
    others = [cell for cell in cells if is_number(cell) or not is_missing(cell)]
    return 2 * sum(map(is_number, others)) >= len(others)


def not_a_number(cell: str, line: int, name: str = "") -> str:
    """The complaint about a cell that should be a number, in the series `name`."""
    place = f"line {line} has {listing([cell])}" + (f" for {name!r}" if name else "")
    if multiplied := _MULTIPLIER.fullmatch(cell):
        return f"{place}, a number with the suffix {multiplied[1]!r}. Write such numbers out in full."
    return f"{place}, which is not a finite number. Correct it, or write NA."


def kept_as_number(codes: Iterable[object]) -> str:
    return f"Kept {listing(codes)} as a number. If it stands for a missing value, write NA there."


def _digits(cells: Iterable[str]) -> list[str]:
    return [match["digits"] for match in map(_NUMBER.fullmatch, cells) if match]


def _evident_mark(numbers: Iterable[str]) -> str | None:
    """The decimal mark, by a vote of the numbers that can be read in only one way."""
    lead = sum(bool(_DIGITS["."].fullmatch(n)) - bool(_DIGITS[","].fullmatch(n)) for n in numbers)
    if lead == 0:
        return None
    return "." if lead > 0 else ","


class NumberReader:
    """Reads series, and counts the flags and marks that it removes. `table` has every series' cells."""

    def __init__(
        self, table: list[np.ndarray], separator: str, decimal: str | None, notes: list[str]
    ) -> None:
        self.table, self.separator, self.decimal, self.notes = table, separator, decimal, notes
        self.flags, self.missing_marks = Counter[str](), Counter[str]()

    def read(self, cells: np.ndarray, lines: np.ndarray, name: str) -> np.ndarray:
        mark = self.decimal or self._decimal_mark(cells)
        if mark == ",":
            self.notes.append("Read the comma as the decimal mark.")
        plain = np.fromiter(map(_PLAIN[mark].fullmatch, cells), bool, len(cells))
        numbers = np.full(len(cells), np.nan)
        numbers[plain] = cells[plain].astype(float)
        for place in np.flatnonzero(~plain):
            numbers[place] = self._number(cells[place], mark, lines[place], name)
        return numbers

    def _number(self, cell: str, mark: str, line: int, name: str) -> float:
        match = _NUMBER.fullmatch(cell)
        if match is None and (is_missing(cell) or _WITHHELD.fullmatch(cell)):
            self.missing_marks[cell] += 1
            return np.nan
        if match and _DIGITS[mark].fullmatch(match["digits"]):
            signs = "".join(filter(None, match.group("open", "sign", "inner_sign", "late_sign")))
            size = float(match["digits"].translate(_TO_PLAIN[mark]) + (match["exponent"] or ""))
            if len(signs) <= 1 and size != np.inf:
                for flag in filter(None, match.group("currency", "unit", "flag")):
                    self.flags[flag.strip()] += 1
                return size if signs in ("", "+") else -size
        elif match:
            problem = f'line {line} has {listing([cell])} for {name!r}, whose decimal mark is "{mark}". '
            raise BadCell(advice(problem, "Correct it or pass ", option("decimal", _OTHER_MARK[mark]), "."))
        raise BadCell(not_a_number(cell, line, name))

    @cached_property
    def _mark_of_table(self) -> str | None:
        return _evident_mark(_digits(islice(chain.from_iterable(self.table), _VOTERS)))

    def _decimal_mark(self, cells: np.ndarray) -> str:
        """A series' decimal mark. Only numbers like 1,234 and 1.234 leave it in doubt."""
        marked = _digits(islice((cell for cell in cells if "." in cell or "," in cell), _VOTERS))
        marked = [number for number in marked if "." in number or "," in number]
        if not marked:
            return "."
        if mark := _evident_mark(marked):
            return mark
        seen = "." if "." in marked[0] else ","
        unmarked = _digits(cell for cell in cells if seen not in cell)
        whole = [float(number) for number in unmarked if number.isdecimal()] or [0]
        crosses_1000 = max(whole) >= 500 and any(number.startswith("1" + seen) for number in marked)
        if crosses_1000 and min(whole) >= 100:
            self.notes.append(f"Read {marked[0]!r} as thousands, as whole numbers below 1000 are beside it.")
            return _OTHER_MARK[seen]
        point_is_usual = seen == "." and self.separator != ";" and not crosses_1000
        if point_is_usual and self.separator == ",":
            return "."
        if self._mark_of_table:
            return self._mark_of_table
        if point_is_usual:
            self.notes.append("Took the point in numbers with three digits after it as a decimal point.")
            return "."
        doubt = f"{marked[0]!r} could have a decimal mark or a thousands separator. Pass "
        first, second = option("decimal", seen), option("decimal", _OTHER_MARK[seen])
        raise refusal(doubt, first, " for the first or ", second, " for the second.")

    def describe(self, numbers: np.ndarray) -> list[str]:
        """Notes on what was removed, and on `numbers` that look like codes for a missing value."""
        notes = []
        if total := self.flags.total():
            notes.append(f"Removed flags and unit signs ({total:,} in all): {listing(sorted(self.flags))}.")
        if marks := Counter({mark: count for mark, count in self.missing_marks.items() if mark}):
            notes.append(f"Read {counted(marks.total(), 'cell')} as missing: {listing(sorted(marks))}.")
        if found := [code for code in _PLACEHOLDERS if (numbers == code).any()]:
            notes.append(kept_as_number(found))
        return notes
