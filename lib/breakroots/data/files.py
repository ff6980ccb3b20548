"""A file of any accepted format, or an archive that holds one, to a grid of cells."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path, PurePosixPath

from ..dates.labels import fold
from ..inputs.cures import advice, option
from .formats import check_unpacked_size, choose_part, parquet_grid, parsing, stata_grid
from .grid import Grid
from .text import text_grid
from .wording import listing
from .workbooks import xls_grid, xlsx_grid

MAX_BYTES = 50_000_000
# Each format is known by the bytes with which it starts.
_ZIP, _XLS, _PARQUET, _STATA = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"<stata_dta>"
_COMPRESSED = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".dta", ".parquet")
_ABOUT_THE_DATA = re.compile(r"metadata|readme|licen[cs]e|citation")


def read_grid(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None, notes: list[str]
) -> Grid:
    if not path.is_file():
        raise ValueError("it is a folder, not a file." if path.is_dir() else "there is no such file.")
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is over the limit of {MAX_BYTES // 10**6} MB. Save just the series you need.")
    raw, name = path.read_bytes(), path.name
    if raw.startswith(tuple(_COMPRESSED)):
        raw, name = _decompress(raw), path.stem
    elif _is_archive(raw):
        raw, name, sheet = _unzip(raw, sheet, notes)

    if raw.startswith(tuple(_COMPRESSED)) or _is_archive(raw) or raw[257:263] in (b"ustar\0", b"ustar "):
        raise ValueError("it is a tar archive or holds another archive. Unpack it first.")
    if raw.startswith(b"%PDF"):
        raise ValueError("it is a PDF. Download the data as CSV.")
    if raw.startswith(_ZIP):
        return xlsx_grid(raw, sheet, notes)
    if raw.startswith(_XLS):
        return xls_grid(raw, sheet, notes)
    if sheet is not None:
        raise ValueError(advice("it is not an Excel workbook. Leave ", option("sheet"), " out."))
    if raw.startswith(_PARQUET):
        return parquet_grid(raw)
    if raw.startswith(_STATA) or name.lower().endswith(".dta"):
        return stata_grid(raw, notes)
    return text_grid(raw, encoding, decimal, notes)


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


def _unzip(raw: bytes, sheet: str | None, notes: list[str]) -> tuple[bytes, str, str | None]:
    """The table in the archive and its name, and `sheet` unless that served to choose the table."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = [
            member.filename
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
        tables = [name for name in names if name.lower().endswith(_TABLE_SUFFIXES)] or names
        tables = [name for name in tables if not _ABOUT_THE_DATA.search(fold(name))] or tables
        if not tables:
            raise ValueError("it is an empty archive.")
        if len(tables) == 1 and sheet not in names:
            name = tables[0]
        else:
            name, sheet = choose_part("file", names, tables, sheet), None
        check_unpacked_size(archive.getinfo(name).file_size, MAX_BYTES)
        with parsing("a zip file without a password"), archive.open(name) as stream:
            unpacked = stream.read(MAX_BYTES)
    notes.append(f"Read {listing([name])} in the archive.")
    return unpacked, name, sheet
