"""A text file to a grid of cells: its separator, its quotes and its comments."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from ..dates.forms import is_date
from ..inputs.cures import option
from .date_columns import steps_like_dates
from .encodings import decode
from .grid import Grid, Row, check_size, make_grid, tidy
from .values import is_missing, is_number, is_one_number, is_value
from .wording import refusal

_ONE_COLUMN = "\0"  # a separator that never occurs
_NOT_A_TABLE = re.compile(r'\s*(<[!?]|<html|<table|\{\s*"|\[\s*[{\[])', re.IGNORECASE)
_WRAPPING = re.compile(r'^("?sep=|```).*', re.MULTILINE)  # Excel's separator line; a code fence
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")++)"[,;\t]*$', re.MULTILINE)
_ROW_OF_DATA = re.compile(r'^ *\d|[,;\t|]"?-?\d')
_PHRASE = re.compile(r"\S+(?: \S+)*")
# In columns of fixed width, the end of a number that a full column touches: 1.5-99.9 and 15****.
_TOUCHING = re.compile(r"\.\d+(?=-\d+\.\d+(?![.\d]))|\d(?=\*{4})")
_COMMENT_MARKS = ("#", "%", "//")
# The lines, and the cells of each, that decide the separator.
_SAMPLE_LINES, _SAMPLE_CELLS = 500, 30
_CHUNK = 2**20


def text_grid(raw: bytes, encoding: str | None, decimal: str | None, notes: list[str]) -> Grid:
    text = decode(raw, encoding, notes).replace("\r\n", "\n").replace("\r", "\n")
    if _NOT_A_TABLE.match(text):
        raise ValueError("it is a web page, XML or JSON, not a table. Download the data as CSV.")
    line_count = text.count("\n")
    check_size(line_count)
    text = _unquote_lines(text, notes)
    lines = [line for line in text[: _CHUNK // 2].split("\n")[:_SAMPLE_LINES] if line.strip()]
    declared = re.match(r'"?sep=([^\n"])', text)
    uncommented = [line for line in lines if not _is_comment(line)]
    separator = declared[1] if declared else _separator(uncommented, decimal)
    check_size(line_count, _count_cells(text, separator))
    return make_grid(_rows(text, separator, strict=True), separator, tidied=_is_tidy(text, separator))


def _unquote_lines(text: str, notes: list[str]) -> str:
    """A spreadsheet that took each line for one cell saves it in quotes, and doubles the quotes inside."""
    head = text[: _CHUNK // 16]
    quoted, others = _QUOTED_LINE.findall(head), _QUOTED_LINE.sub("", head).split("\n")[:-1]
    all_rows = len(quoted) > sum(map(bool, others)) and not any(map(_ROW_OF_DATA.search, others))
    if not all_rows and not any(re.search(r'""[,;\t]|[,;\t]""', line) for line in quoted):
        return text
    numbers = [line.split(",")[0] for line in quoted if is_one_number(line)]
    if 2 * len(numbers) > len(quoted) and not (is_date(numbers[0]) and steps_like_dates(numbers)):
        return text  # "12,5" is one value, but "1990,5" above "1991,3" is a row
    notes.append("Removed the quotes around whole lines.")
    return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)


def _is_tidy(text: str, separator: str) -> bool:
    """Whether `tidy` would change no cell. To see that in the whole text at once saves a call for each."""
    untidy = {'"', "\t", "\v", "\f", "  ", " \n", " " + separator} - {separator}
    return text.isascii() and not text.endswith(" ") and not any(mark in text for mark in untidy)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS) and not is_missing(line.strip())


def _count_cells(text: str, separator: str) -> int:
    """Nearly enough to refuse a table that is too large, without the memory that parsing it would take."""
    cells, quotes = 0, 0
    for start in range(0, len(text), _CHUNK):
        pieces = text[start : start + _CHUNK].split('"')
        unquoted = "x".join(pieces[quotes % 2 :: 2])
        quotes += len(pieces) - 1
        if separator == " ":
            cells += len(unquoted.split()) - 1  # the chunk may end inside a word
        else:
            cells += unquoted.count(separator) + unquoted.count("\n")
    return cells


def _rows(text: str, separator: str, strict: bool) -> Iterator[Row]:
    if "sep=" in text or "```" in text:
        text = _WRAPPING.sub("", text)
    lines = [line + "\n" for line in text.removesuffix("\n").split("\n")]
    if separator == " ":
        lines = _spaced_lines(lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    unclosed = strict and text.count('"') % 2
    # In a lone column, pandas and R write a missing value as "".
    quoted_blanks = separator == _ONE_COLUMN and '\n""' in text
    line, started = 1, False
    try:
        for row in reader:
            if unclosed and reader.line_num > line and re.search(r"\n.*\d.*\n?\Z", row[-1]):
                raise csv.Error  # the open quote has taken the rows below it into one cell
            if quoted_blanks:
                started = started or any(map(is_number, row))
                row = ["NA"] if started and row == [""] else row
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise ValueError(f"line {line} has an unclosed quote or a huge cell. Correct it.") from None


def _spaced_lines(lines: list[str]) -> list[str]:
    """Where spaces part the cells, a comment is quoted to stay one cell, unless it heads the columns."""
    lines = [_TOUCHING.sub(r"\g<0> ", line.rstrip().replace("\t", " ")) for line in lines]
    data = (number for number, line in enumerate(lines) if not _is_comment(line) and _is_mostly_values(line))
    start = next(data, 0)
    last_lines_above = [number for number in range(start) if lines[number]][-2:]
    for number in last_lines_above:
        lines[number] = _as_header(lines[number], lines[start]) or lines[number]
    return [_quoted([line.lstrip()]) if _is_comment(line) else line.lstrip() for line in lines]


def _is_mostly_values(line: str) -> bool:
    words = line.split()
    values = [word for word in words if is_value(word) or is_date(word)]
    return 2 * len(values) > len(words)


def _as_header(line: str, data: str) -> str | None:
    """The line with one cell a column of `data`, if its words or phrases are as many, or stand over them."""
    if '"' in line:
        return None
    text, columns = line.lstrip("#%/ "), [word.span() for word in re.finditer(r"\S+", data)]
    for cells in text.split(), _PHRASE.findall(text):
        if len(cells) == len(columns):
            return _quoted([cell.rstrip(",") for cell in cells])
    cells = [""] * len(columns)
    for phrase in _PHRASE.finditer(text.rjust(len(line))):
        under = [n for n, (start, end) in enumerate(columns) if start < phrase.end() and phrase.start() < end]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = phrase[0]
    return _quoted(cells) if 2 * cells.count("") < len(cells) else None


def _quoted(cells: list[str]) -> str:
    return " ".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def _separator(lines: list[str], decimal: str | None) -> str:
    """The separator that puts the most characters into cells that are numbers or dates."""
    sample = "\n".join(lines)
    scores = {separator: _score(sample, separator) for separator in ("\t", ";", "|", ",", _ONE_COLUMN, " ")}
    best = max("\t;|,", key=scores.__getitem__)
    if scores[best] and _heads_the_rows(lines, best):
        return best
    spaces_do_better = scores[" "] > max(1.2 * scores[best], scores[_ONE_COLUMN])
    if spaces_do_better and not re.search(r"\d\t.*\d \d", sample):
        ends_in_number = [is_number(row[-1]) for _, row in _rows(sample, " ", strict=False) if row]
        if scores[best] == 0 or np.mean(ends_in_number) > 0.5:
            return " "
    numbers = [line.strip() for line in lines if is_number(line.strip())]
    if best == "," and scores[","] and len(numbers) > 0.5 * len(lines) and '"' not in "".join(numbers):
        return _comma_or_one_column(lines, numbers, decimal)
    return best if scores[best] >= scores[_ONE_COLUMN] else _ONE_COLUMN


def _score(sample: str, separator: str) -> int:
    if separator not in sample + _ONE_COLUMN:
        return 0
    rows = [row for _, row in _rows(sample, separator, strict=False)]
    if separator == _ONE_COLUMN:  # no dates: "Jan,10" is a month and a value, not January 2010
        values = filter(is_one_number, map(tidy, chain.from_iterable(rows)))
    else:
        cells = (tidy(cell) for row in rows if len(row) > 1 for cell in row[:_SAMPLE_CELLS])
        values = filter(lambda cell: is_number(cell) or is_date(cell), cells)
    return sum(len(cell) + 1 for cell in values)


def _heads_the_rows(lines: list[str], separator: str) -> bool:
    """Whether rows with spaces inside their cells start with a header that only `separator` fits."""

    def is_row(line: str) -> bool:
        return " " in line and (line.lstrip()[0].isdecimal() or is_number(line.split(separator)[-1]))

    first = next((number for number, line in enumerate(lines) if is_row(line)), 0)
    if first == 0 or re.search(r"\d", header := lines[first - 1]):
        return False
    row = lines[first]
    return header.count(separator) == row.count(separator) > 0 and len(header.split()) != len(row.split())


def _comma_or_one_column(lines: list[str], numbers: list[str], decimal: str | None) -> str:
    """Lines like 12,5 are two columns, or one with a decimal comma."""
    start = [line.strip() for line in lines].index(numbers[0])
    if start and "," in lines[start - 1] and decimal != ",":
        return ","
    leading = pd.to_numeric(pd.Series([number.split(",")[0] for number in numbers]), errors="coerce")
    if leading.diff().abs().eq(1).mean() > 0.7 and abs(leading.diff().median()) == 1 and decimal != ",":
        return ","
    if decimal == "," or start or len({number.count(",") for number in numbers}) > 1:
        return _ONE_COLUMN
    if decimal == "." or numbers[0].count(",") > 1 or not re.fullmatch(r"-?[\d.]+,\d+", numbers[0]):
        return ","
    one, two = option("decimal", ","), option("decimal", ".")
    raise refusal(f"{numbers[0]!r} could be one number or two. Pass ", one, " for one or ", two, " for two.")
