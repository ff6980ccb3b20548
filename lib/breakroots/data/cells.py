"""A text, Excel or Stata file to a grid of text cells."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from breakroots.data.dates import match_date
from breakroots.data.values import is_missing, is_number
from breakroots.data.wording import counted, fold, listing

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Download the data as CSV",
    b"PAR1": "a Parquet file. Save it as CSV",
}
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\u200e\u200f\x1a")
_MINUS = str.maketrans("\u2212\u2013", "--")
_PREAMBLE = re.compile(r'^("?sep=.*|```.*)')  # Excel's separator line; a code fence
_ONE_COLUMN = "\0"  # a separator that never occurs

Rows = Iterable[tuple[int, list[str]]]


def read_cells(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None, notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The non-empty rows, indexed by line, and the separator ("" for Excel and Stata).

    A cell is "" if it is empty and None if its row ended before it.
    """
    if not path.is_file():
        raise ValueError("it is a folder, not a file." if path.is_dir() else "there is no such file.")
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is over the limit of {MAX_BYTES // 10**6} MB. Save just the series you need.")
    raw = path.read_bytes()
    for start, kind in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise ValueError(f"it is {kind}.")
    if raw.startswith(b"PK\x03\x04"):
        return _grid(_excel_rows(raw, sheet, notes)), ""
    if sheet is not None:
        raise ValueError("it is not an Excel workbook. Leave sheet= out.")
    if path.suffix.lower() == ".dta" or raw.startswith(b"<stata_dta>"):
        return _grid(_stata_rows(raw)), ""
    text = re.sub(r"\r\n?", "\n", _decode(raw, encoding, notes))
    if re.match(r'\s*(<[!?]|<html|<table|\{\s*"|\[\s*[{\[])', text, re.IGNORECASE):
        raise ValueError("it is a web page, XML or JSON, not a table. Download the data as CSV.")
    check_size(text.count("\n"), 1)
    separator = _separator(text, decimal)
    return _grid(_text_rows(text, separator)), separator


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        limit = f"{MAX_ROWS:,} rows" if rows > MAX_ROWS else f"{MAX_CELLS:,} cells"
        raise ValueError(f"its table is over the limit of {limit}. Save just the series you need.")


def _tidy(cell: str) -> str:
    """Numbers and dates in plain characters. Names keep their own, as in km²."""
    if cell.isascii():
        return " ".join(cell.split())
    cell = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    # After a digit, superscripts are footnote marks, which NFKC would turn into more digits.
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)[¹²³⁰⁴-⁹]+", "*", cell)).translate(_MINUS)
    return plain if is_number(plain) or is_missing(plain) or match_date(plain) else cell


def _grid(rows: Rows) -> pd.DataFrame:
    kept, width = {}, 0
    for line, row in rows:
        cells = [_tidy(cell) for cell in row]
        if any(cells):
            kept[line], width = cells, max(width, len(cells))
            check_size(len(kept), width)
    if not kept:
        raise ValueError("it is empty.")
    padded = [[*cells, *[None] * (width - len(cells))] for cells in kept.values()]
    return pd.DataFrame(padded, index=list(kept), dtype=object)


def _decode(raw: bytes, encoding: str | None, notes: list[str]) -> str:
    declared = encoding or next((e for mark, e in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if declared is None and raw[:200].count(0) > len(raw[:200]) / 3:
        declared = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(declared or "utf-8")
    except LookupError:
        raise ValueError(f'encoding={encoding!r} is unknown. Try encoding="cp1252".') from None
    except UnicodeError:
        if declared:
            raise ValueError(f"it is not {declared} text. Name its code page with encoding=.") from None
        text, guess = _decode_by_guess(raw)
        notes.append(f"The text is not UTF-8 and was read as {guess}. If names look wrong, pass encoding=.")
    if re.search(r"[\x00-\x08]", text):
        raise ValueError("it is not text, .xlsx or Stata .dta. Save it as CSV, or pass encoding=.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode_by_guess(raw: bytes) -> tuple[str, str]:
    """The text and its encoding. A UTF-8 file that was edited in a Windows program holds a little of both."""
    text = raw.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if 2 * len(stray.findall(text)) <= len(re.findall(r"[^\x00-\x7f]", text)):
        text = stray.sub(lambda m: m[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)
        return text, "UTF-8 mixed with cp1252"
    guess = _code_page(raw)
    return raw.decode(guess, errors="replace"), guess


def _code_page(raw: bytes) -> str:
    """A few accents cannot tell Latin code pages apart, so detection is kept for other scripts."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), 200))
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    best = from_bytes(
        sample, cp_isolation=[f"cp{n}" for n in (1251, 1252, 1253, 932, 949, 950)] + ["gb18030"]
    )
    return best[0].encoding if best else "cp1252"


def _text_rows(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    lines = (_PREAMBLE.sub("", line) for line in io.StringIO(text))
    if separator == " ":
        lines = (re.sub(r"^#\s*(?=[^\W\d])", "", line.strip()).replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    unclosed = strict and text.count('"') % 2
    # In a lone column, pandas and R write a missing value as "".
    quoted_blanks, started, line = separator == _ONE_COLUMN and '\n""' in text, False, 1
    try:
        for row in reader:
            if unclosed and reader.line_num > line and re.search(r"\n.*\d.*\n?\Z", row[-1]):
                raise csv.Error  # the open quote has taken the rows below it into one cell
            started = started or any(map(is_number, row))
            yield line, ["NA"] if quoted_blanks and started and row == [""] else row
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise ValueError(f"line {line} has an unclosed quote or a huge cell. Correct it.") from None


def _separator(text: str, decimal: str | None) -> str:
    """The separator that puts the most characters into cells that are numbers or dates."""
    if declared := re.match(r'"?sep=([^\n"])', text):
        return declared[1]
    lines = [line for line in text[:500_000].split("\n", 500)[:500] if line.strip()]
    sample, scores = "\n".join(lines), {}
    for separator in ("\t", ";", "|", ",", _ONE_COLUMN, " "):
        rows = [row for _, row in _text_rows(sample, separator, strict=False)]
        cells = [_tidy(cell) for row in rows if len(row) > 1 or separator == _ONE_COLUMN for cell in row]
        scores[separator] = sum(len(cell) + 1 for cell in cells if is_number(cell) or match_date(cell))
    best = max("\t;|,", key=scores.__getitem__)
    if scores[best] and _heads_the_rows(lines, best):
        return best
    if scores[" "] > max(1.2 * scores[best], scores[_ONE_COLUMN]) and not re.search(r"\d\t.*\d \d", sample):
        spaced = [row for _, row in _text_rows(sample, " ", strict=False)]
        if scores[best] == 0 or np.mean([is_number(row[-1]) for row in spaced if row]) > 0.5:
            return " "
    numbers = [line.strip() for line in lines if is_number(line.strip())]
    if best == "," and scores[","] and len(numbers) > 0.5 * len(lines) and '"' not in "".join(numbers):
        return _comma_or_one_column(lines, numbers, decimal)
    return best if scores[best] >= scores[_ONE_COLUMN] else _ONE_COLUMN


def _heads_the_rows(lines: list[str], separator: str) -> bool:
    """Whether rows with spaces inside their cells start with a header that only `separator` fits."""
    first = next((i for i, line in enumerate(lines) if line.lstrip()[0].isdecimal() and " " in line), 0)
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
    raise ValueError(
        f'{numbers[0]!r} could be one number or two. Pass decimal="," for one or decimal="." for two.'
    )


def _as_text(value: object) -> str:
    if value is None or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):  # 1.2340, because 1.234 could mean thousands
        return (
            ""
            if np.isnan(value)
            else re.sub(r"^(-?\d{1,3}\.\d{3})$", r"\g<1>0", str(value).removesuffix(".0"))
        )
    return str(value)


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """Damaged binary files raise errors of almost any type."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    except Exception as error:
        raise ValueError(
            f"it is damaged or is not {kind}. Unpack it if it is an archive, or save it as CSV."
        ) from error


def _excel_rows(raw: bytes, sheet: str | None, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    from openpyxl import load_workbook

    def rows(name: str) -> Iterator[tuple[int, list[str]]]:
        with _parsing("an .xlsx workbook"):
            book[name].reset_dimensions()  # some programs record a wrong size
            for line, row in enumerate(book[name].iter_rows(values_only=True), 1):
                yield line, [_as_text(value) for value in row]

    with _parsing("an .xlsx workbook"):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Save it as CSV.")
    with _parsing("an .xlsx workbook"):
        book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    with closing(book):
        names = [page.title for page in book.worksheets]
        if sheet is not None:
            chosen = [name for name in names if name == sheet] or [n for n in names if fold(n) == fold(sheet)]
        else:
            chosen = [n for n in names if sum(is_number(c) for _, r in islice(rows(n), 200) for c in r) > 2]
            chosen = chosen or names
        if len(chosen) != 1:
            problem = (
                f"has {counted(len(chosen), 'sheet')} to choose from" if chosen else f"has no sheet {sheet!r}"
            )
            raise ValueError(f"it {problem}. Pass one as sheet=: {listing(chosen or names)}.")
        if len(names) > 1:
            notes.append(f"Read the sheet {chosen[0]!r}, one of {len(names)}.")
        yield from rows(chosen[0])


def _stata_rows(raw: bytes) -> Rows:
    with _parsing("a Stata file"):
        table = pd.read_stata(io.BytesIO(raw))
    check_size(*table.shape)
    # Iterating over the arrays keeps float32 values at their own precision: 3.4, not 3.4000000953.
    columns = [[str(name), *map(_as_text, table[name].array)] for name in table]
    return enumerate(map(list, zip(*columns, strict=True)))
