"""A file of any accepted format, or an archive that holds one, to a grid of cells."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ..dates.forms import is_date
from ..dates.labels import fold
from ..inputs.cures import option
from .choices import Request
from .date_columns import date_column, gather_dates
from .formats import NeedsChoice, check_unpacked_size, choose_part, parquet_grid, parsing, stata_grid
from .grid import Grid, check_limit
from .text import text_grid
from .wide import wide_tables
from .wording import listing, refusal
from .workbooks import xls_grid, xlsx_grid

MAX_BYTES = 50_000_000
# Each format is known by the bytes with which it starts.
_ZIP, _XLS, _PARQUET, _STATA = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"<stata_dta>"
_COMPRESSED = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".dta", ".parquet")
_ABOUT_THE_DATA = re.compile(r"metadata|readme|licen[cs]e|citation")
_FEWEST_DATES, _MOST_FILES_TO_OPEN = 5, 20


def read_grid(path: Path, request: Request, notes: list[str]) -> Grid:
    if not path.is_file():
        raise ValueError("it is a folder, not a file." if path.is_dir() else "there is no such file.")
    check_limit("it is", path.stat().st_size / 1e6, MAX_BYTES / 1e6, "MB")
    raw = path.read_bytes()
    if raw.startswith(tuple(_COMPRESSED)):
        return _grid(_decompress(raw), path.stem, request, notes)
    if not _is_archive(raw):
        return _grid(raw, path.name, request, notes)
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        name = _choose_member(archive, request.sheet, notes)
        raw = _unzip(archive, name)
    if request.sheet is None or fold(request.sheet) != fold(name):
        return _grid(raw, name, request, notes)
    try:
        return _grid(raw, name, replace(request, sheet=None), notes)
    except NeedsChoice:  # but `sheet` has served to choose the file
        raise ValueError(f"{name!r} in it has several sheets. Unpack it first.") from None


def _grid(raw: bytes, name: str, request: Request, notes: list[str]) -> Grid:
    if raw.startswith(tuple(_COMPRESSED)) or _is_archive(raw) or raw[257:263] in (b"ustar\0", b"ustar "):
        raise ValueError("it is a tar archive or holds another archive. Unpack it first.")
    if raw.startswith(b"%PDF"):
        raise ValueError("it is a PDF. Download the data as CSV.")
    if raw.startswith(_ZIP):
        return xlsx_grid(raw, request.sheet, notes)
    if raw.startswith(_XLS):
        return xls_grid(raw, request.sheet, notes)
    if request.sheet is not None:
        raise refusal("it is not an Excel workbook. Leave ", option("sheet"), " out.")
    if raw.startswith(_PARQUET):
        return parquet_grid(raw)
    if raw.startswith(_STATA) or name.lower().endswith(".dta"):
        return stata_grid(raw, notes)
    return text_grid(raw, request.encoding, request.decimal, notes)


def _is_archive(raw: bytes) -> bool:
    """An .xlsx workbook is a zip file too."""
    if not raw.startswith(_ZIP):
        return False
    with parsing("a zip file or an .xlsx workbook"), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
    if "mimetype" in names:
        raise ValueError("it is an OpenDocument file. Save it as .xlsx or CSV.")
    return "[Content_Types].xml" not in names


def _decompress(raw: bytes) -> bytes:
    opener = next(opener for start, opener in _COMPRESSED.items() if raw.startswith(start))
    with parsing("a compressed file"), opener(io.BytesIO(raw)) as stream:  # type: ignore[operator]
        unpacked = stream.read(MAX_BYTES + 1)
    check_unpacked_size(len(unpacked), MAX_BYTES)
    return unpacked


def _unzip(archive: zipfile.ZipFile, name: str) -> bytes:
    check_unpacked_size(archive.getinfo(name).file_size, MAX_BYTES)
    with parsing("a zip file without a password"), archive.open(name) as stream:
        return stream.read(MAX_BYTES)


def _choose_member(archive: zipfile.ZipFile, sheet: str | None, notes: list[str]) -> str:
    """The only table, whose sheet `sheet` may be, or else the file that `sheet` names."""
    files = (member.filename for member in archive.infolist() if not member.is_dir())
    names = [name for name in files if not PurePosixPath(name).name.startswith(".")]
    if not names:
        raise ValueError("it is an empty archive.")
    by_ending = [name for name in names if name.lower().endswith(_TABLE_SUFFIXES)] or names
    tables = [name for name in by_ending if not _ABOUT_THE_DATA.search(fold(name))]
    doubtful = [name for name in names if name not in tables][:_MOST_FILES_TO_OPEN]
    tables = tables + [name for name in doubtful if _holds_dates(archive, name)] or by_ending
    name = tables[0] if len(tables) == 1 and sheet not in names else choose_part("file", names, tables, sheet)
    others = [other for other in names if other != name]
    notes.append(f"Read {name!r} in the archive" + (f", and not {listing(others, 3)}." if others else "."))
    return name


def _holds_dates(archive: zipfile.ZipFile, name: str) -> bool:
    """Only its content tells a table of driving licences from a licence."""
    try:
        grid = gather_dates(_grid(_unzip(archive, name), name, Request(), []), [])
        if (column := date_column(grid)) is None:
            return bool(wide_tables(grid, name, []))
    except ValueError as error:
        return isinstance(error, NeedsChoice)
    return len(set(filter(is_date, grid.cells[:, column]))) >= _FEWEST_DATES
