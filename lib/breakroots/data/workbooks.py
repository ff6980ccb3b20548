"""Excel workbooks, new and old, to a grid of cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import IO

from ..dates.labels import fold
from .formats import as_text, check_unpacked_size, choose_part, parsing
from .grid import Grid, Row, check_size, make_grid
from .values import is_number

_XLSX, _XLS = "an .xlsx workbook", "an .xls workbook without a password"
# A sheet is taken to hold data if its first rows have at least this many numbers.
_ROWS_TO_LOOK_AT, _FEWEST_NUMBERS = 200, 3
# In a sheet's XML: the end of a row whose last cell is filled, and a filled cell with its column's letters.
_END_OF_ROW = re.compile(rb"c></(?:\w+:)?row>")
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})\d+"[^>/]*><(?!/)')

SheetRows = Callable[[str], Iterator[Row]]


def _sheet_grid(names: list[str], rows: SheetRows, sheet: str | None, notes: list[str]) -> Grid:
    def holds_data(name: str) -> bool:
        cells = (cell for _, row in islice(rows(name), _ROWS_TO_LOOK_AT) for cell in row)
        return len(list(islice(filter(is_number, cells), _FEWEST_NUMBERS))) == _FEWEST_NUMBERS

    likely = list(filter(holds_data, names)) if sheet is None else []
    chosen = choose_part("sheet", names, likely, sheet)
    if len(names) > 1:
        notes.append(f"Read the sheet {chosen!r}, one of {len(names)}.")
    return make_grid(rows(chosen))


def xlsx_grid(raw: bytes, sheet: str | None, notes: list[str]) -> Grid:
    from openpyxl import load_workbook

    def rows(name: str) -> Iterator[Row]:
        with parsing(_XLSX):
            book[name].reset_dimensions()  # some programs record a wrong size
            for line, row in enumerate(book[name].iter_rows(values_only=True), 1):
                yield line, [as_text(value) for value in row]

    _check_xlsx_size(raw, sheet)
    with parsing(_XLSX):
        book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    with closing(book):
        grid = _sheet_grid([page.title for page in book.worksheets], rows, sheet, notes)
    return replace(grid, from_1904=book.epoch.year == 1904)


def _check_xlsx_size(raw: bytes, sheet: str | None) -> None:
    """Counting tags in the XML takes a second, where parsing it can take a minute."""
    from openpyxl.reader.excel import ExcelReader

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        with parsing(_XLSX):
            reader = ExcelReader(io.BytesIO(raw), read_only=True)
            with reader.archive:
                reader.read_manifest()
                reader.read_workbook()
                paths = {page.name: link.target for page, link in reader.parser.find_sheets()}
        for name, path in paths.items():
            if path in archive.namelist() and (sheet is None or fold(name) == fold(sheet)):
                with parsing(_XLSX), archive.open(path) as stream:
                    size = _rows_and_cells(stream)
                check_size(*size)


def _rows_and_cells(xml: IO[bytes]) -> tuple[int, int]:
    """At least so many. `make_grid` counts exactly."""
    from openpyxl.utils import column_index_from_string

    rows = cells = width = 0
    while chunk := xml.read(2**20):
        if not width:
            letters = set(_FILLED_CELL.findall(chunk))
            width = max((column_index_from_string(letter.decode()) for letter in letters), default=1)
        rows += len(_END_OF_ROW.findall(chunk))
        cells += chunk.count(b"</c>")
    return rows, max(cells, rows * width)


def xls_grid(raw: bytes, sheet: str | None, notes: list[str]) -> Grid:
    import xlrd

    def text(cell: xlrd.sheet.Cell) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return as_text(cell.value)

    def rows(name: str) -> Iterator[Row]:
        with parsing(_XLS):
            for line, row in enumerate(book.sheet_by_name(name).get_rows(), 1):
                yield line, [text(cell) for cell in row]

    with parsing(_XLS):
        book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
    with book:
        return replace(_sheet_grid(book.sheet_names(), rows, sheet, notes), from_1904=book.datemode == 1)
