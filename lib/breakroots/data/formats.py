"""Stata and Parquet files to a grid of cells, and what all binary formats share."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from ..dates.forms import is_date
from ..dates.labels import fold
from ..inputs.cures import advice, option
from .date_columns import date_column, gather_dates
from .grid import MAX_CELLS, MAX_ROWS, Grid, check_limit, check_size, make_grid, tidy
from .headings import heads_dates, heads_names
from .wording import counted, listing

MAX_UNPACKED_BYTES = 250_000_000


class NeedsChoice(ValueError):
    """A workbook has several sheets, or an archive several files."""


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Damaged binary files raise errors of almost any type."""
    try:
        with warnings.catch_warnings():
            # Narrow, because threads that overlap here can leave these filters in force.
            warnings.filterwarnings("ignore", module="openpyxl|xlrd")
            warnings.filterwarnings("ignore", category=pd.errors.CategoricalConversionWarning)
            warnings.filterwarnings("ignore", category=UnicodeWarning, module="breakroots")
            yield
    except Exception as error:
        raise ValueError(f"it is damaged or is not {kind}. Download it again, or save it as CSV.") from error


def check_unpacked_size(size: int, limit: int = MAX_UNPACKED_BYTES) -> None:
    check_limit("it unpacks to", size / 1e6, limit / 1e6, "MB")


def choose_part(noun: str, names: list[str], likely: list[str], wanted: str | None) -> str:
    """The sheet of a workbook, or the file in an archive: the `wanted` one, or the only `likely` one."""
    if wanted is None:
        found = likely or names
    elif wanted in names:
        found = [wanted]
    else:
        found = [name for name in names if fold(name) == fold(wanted)]
    if len(found) == 1:
        return found[0]
    problem = f"{counted(len(found), noun)} to choose from" if found else f"no {noun} {wanted!r}"
    choices = listing(found or names, whole=True)
    raise NeedsChoice(advice(f"it has {problem}. Pass one as ", option("sheet"), f": {choices}."))


def as_text(value: object) -> str:
    """A stored value as a text file would have it."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value != value:  # NaN and NaT differ from themselves
        return ""
    if isinstance(value, pd.Period):  # a week is known by its last day, and an early year by "AD"
        return re.sub(r"^0+(?=\d+$)", "AD ", str(value).rpartition("/")[2])
    text = str(value).removesuffix(".0")
    could_be_thousands = re.fullmatch(r"-?\d{1,3}\.\d{3}", text)
    return text + "0" if could_be_thousands else text


def _frame_grid(table: pd.DataFrame) -> Grid:
    """The headings are line 0, so that the lines count the observations."""
    columns = []
    for _, column in table.items():
        places, distinct = pd.factorize(column)  # a missing value is at place -1
        if column.dtype == np.float32:  # at their own precision: 3.4, not 3.4000000953
            distinct = np.asarray(distinct, np.float32)
        texts = [tidy(as_text(value)) for value in distinct]
        columns.append(np.array([*texts, ""], dtype=object)[places])
    levels = (heading if isinstance(heading, tuple) else [heading] for heading in table.columns)
    headings = [tidy(",".join(filter(None, map(as_text, heading)))) for heading in levels]
    rows = chain([headings], map(list, zip(*columns, strict=True)))
    periods = (
        column.array.freqstr for _, column in table.items() if isinstance(column.dtype, pd.PeriodDtype)
    )
    return replace(make_grid(enumerate(rows), tidied=True), periods=next(periods, ""))


def parquet_grid(raw: bytes) -> Grid:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    pa.array(pd.PeriodIndex([], freq="D"))  # until pandas has made one, Arrow takes periods for plain numbers
    with parsing("a Parquet file"), ParquetFile(io.BytesIO(raw)) as file:
        about, schema = file.metadata, file.schema_arrow
    check_size(about.num_rows, about.num_rows * about.num_columns)
    check_unpacked_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
    flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
    # As dictionaries, repeated names stay as small in memory as they are in the file.
    with parsing("a Parquet file"), ParquetFile(io.BytesIO(raw), read_dictionary=flat) as file:
        table = file.read(flat, use_threads=False).to_pandas(use_threads=False)
    names = ["" if name is None else name for name in table.index.names]
    if names == [""] and table.index.dtype.kind in "iu":
        grid = _frame_grid(table)
        if not _could_be_time(table.index) or date_column(gather_dates(grid, [])) is not None:
            return grid
        names = ["date"]
    return _frame_grid(table.reset_index(names=names, allow_duplicates=True))


def _could_be_time(index: pd.Index) -> bool:
    """Whether whole numbers without a name could be years or 199001, and not just those of the rows."""
    early_years = 1 < index.min() < 1000 and set(np.diff(index)) in ({1}, {-1})
    return early_years or all(len(text) != 5 and is_date(text) for text in map(str, index))


def stata_grid(raw: bytes, notes: list[str]) -> Grid:
    def read(rows: int, labelled: bool) -> pd.DataFrame:
        with parsing("a Stata file"), pd.read_stata(io.BytesIO(raw), iterator=True) as reader:
            return reader.read(rows, convert_categoricals=labelled)

    width = read(1, labelled=False).shape[1]
    table = read(min(MAX_ROWS, MAX_CELLS // width) + 1, labelled=False)
    check_size(len(table), table.size)
    try:
        labels = read(len(table), labelled=True).select_dtypes("category")
    except ValueError:  # pandas refuses a label that several numbers share
        return _frame_grid(table)
    identifying = _identifying(table, labels)
    if measured := [name for name in labels if name not in identifying]:
        notes.append(f"Read the numbers, not the value labels, of {listing(measured)}.")
    return _frame_grid(table.assign(**{name: labels[name] for name in identifying}))


def _identifying(table: pd.DataFrame, labels: pd.DataFrame) -> list[str]:
    """The labelled variables that say whose observation a row is, or when. The others are measurements."""
    timed = [name for name in table if table[name].dtype.kind == "M" or heads_dates(name)]
    identifying: list[str] = []
    for name in sorted(labels, key=lambda name: not heads_names(name)):
        texts = labels[name].dropna().unique().tolist()
        if not all(isinstance(text, str) for text in texts):
            continue
        keys = [*timed, *identifying]
        tells_apart = keys and table.duplicated([*keys, name]).sum() < table.duplicated(keys).sum()
        names_units = heads_names(name) and (len(texts) == 1 or not timed)
        holds_dates = (name in timed or not timed) and all(map(is_date, texts))
        if tells_apart or names_units or holds_dates:
            identifying.append(name)
    return identifying
