"""Users' files as pandas objects, with a record of everything that was done to them.

A file becomes a grid of text (files.py), in which the tables are found (wide.py, layout.py) and split into
series (tables.py). Those that are wanted (names.py) become numbers on a calendar (assemble.py).
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import pandas as pd

from ..inputs.cures import message_of, option
from .assemble import assemble
from .choices import Request
from .files import read_grid
from .layout import find_tables
from .missing import treat_missing
from .names import combine, select
from .tables import split_series
from .values import NumberReader
from .wide import wide_tables
from .wording import refusal

Frequency = Literal["Y", "H", "Q", "M", "D"]
_EVERY_SERIES = object()


def read_series(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    freq: Frequency | None = None,
    missing: Literal["keep", "drop", "interpolate"] = "keep",
    sheet: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> pd.Series:
    r"""One series from a file as it was downloaded, oldest value first.

    Parameters
    ----------
    path : str or Path
        A text, Excel, Stata or Parquet file, or a zip or gzip file that holds one.
    column : str, optional
        Any name or code that only one series has, or several together, as in "USA, GDP". Letter case does
        not matter. Needed if the file holds several series.
    freq : {"Y", "H", "Q", "M", "D"}, optional
        Picks one of a file's frequencies, from annual and half-yearly to daily. It never aggregates.
    missing : {"keep", "drop", "interpolate"}, default "keep"
        "keep" leaves NaN, and "interpolate" fills in linearly. "drop" closes the gaps up; if that breaks a
        regular calendar, the index holds the dates as text. The last two cut missing ends off.
    sheet : str, optional
        The name of a workbook's sheet, or of a file in a zip archive. Needed if several hold numbers.
    dayfirst : bool, optional
        Whether 01/02/1990 is 1 February. Needed if the other dates do not show it.
    decimal : {".", ","}, optional
        The decimal mark. Needed if every number looks like 1,234.
    encoding : str, optional
        A text file's code page, such as "cp1250", if the names come out wrong.

    Returns
    -------
    Series
        Annual to monthly data get a PeriodIndex and other dates a DatetimeIndex. Undated values are numbered
        from 1. ``attrs`` holds "source", "frequency" and "notes", which list all that was skipped or changed.

    Raises
    ------
    ValueError
        If the file is damaged, too large or can be read in two ways. The message names the line at fault,
        or the argument to pass.

    See Also
    --------
    read_table : Every series of the file.

    Notes
    -----
    Read the notes once for each new file. docs/reading-files.md lists the layouts and dates that are known.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "output.csv")
    ...     _ = path.write_text("Quarter;Output\n2001 Q4;1.004,5\n2001 Q2;999,5\n2001 Q1;998,0\n")
    ...     y = br.read_series(path, missing="interpolate")
    >>> y.tolist(), str(y.index[0]), y.attrs["frequency"]
    ([998.0, 999.5, 1002.0, 1004.5], '2001Q1', 'quarterly')
    >>> y.attrs["notes"][:2]
    ["Put in 1 absent row as missing: '2001Q3'.", 'Reversed the order, which was newest first.']
    """
    if missing not in ("keep", "drop", "interpolate"):
        raise refusal(option("missing"), f' must be "keep", "drop" or "interpolate", not {missing!r}.')
    with _naming(path) as file:
        table = _read(file, column, Request(freq, sheet, dayfirst, decimal, encoding))
        series = table.iloc[:, 0]
        if series.isna().all():
            raise refusal(f"{series.name!r} has no values. Choose another with ", option("column"), ".")
    return treat_missing(series, missing)


def read_table(
    path: str | os.PathLike[str],
    *,
    freq: Frequency | None = None,
    sheet: str | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Every series of a file as it was downloaded: one a column, oldest value first.

    Parameters
    ----------
    path, freq, sheet, dayfirst, decimal, encoding
        As in `read_series`.

    Returns
    -------
    DataFrame
        With the index and the ``attrs`` that `read_series` describes.

    Raises
    ------
    ValueError
        If the file is damaged, too large or can be read in two ways.

    See Also
    --------
    read_series : One series, with a treatment of its missing values.

    Notes
    -----
    Missing values are NaN. A series with an unreadable number or date is left out, and a note says why.
    If most series have such a fault, it is an error.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "countries.csv")
    ...     _ = path.write_text("Country,2001,2002,2003\nNorthland,1.5,2.5,3.5\nSouthland,..,5,6\n")
    ...     table = br.read_table(path)
    >>> table.to_dict("list")
    {'Northland': [1.5, 2.5, 3.5], 'Southland': [nan, 5.0, 6.0]}
    """
    with _naming(path) as file:
        return _read(file, _EVERY_SERIES, Request(freq, sheet, dayfirst, decimal, encoding))


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Put the file's name in front of any complaint about it."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))
    try:
        yield file
    except (ValueError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else message_of(error)
        raise refusal(f"Cannot read {os.fspath(path)!r}: ", cause) from None


def _read(file: Path, column: object, request: Request) -> pd.DataFrame:
    notes: list[str] = []
    grid = read_grid(file, request, notes).without_empty_columns()
    tables = wide_tables(grid, file.stem, notes) or [
        split_series(table, file.stem, notes) for table in find_tables(grid, notes)
    ]
    contents = combine(tables, request.freq, notes)
    if not contents.series:
        raise ValueError("it has no column of numbers.")
    numbers = NumberReader([one.cells for one in contents.series], grid.separator, request.decimal, notes)
    if column is not _EVERY_SERIES:
        contents.series = [select(contents, column, notes)]
    table = assemble(contents, numbers, request, grid.from_1904, notes)
    if isinstance(table.index, pd.PeriodIndex) and grid.periods[:2] == table.index.freqstr[:2]:
        table.index = pd.PeriodIndex(table.index.astype(str), freq=grid.periods, name=table.index.name)
    notes += numbers.describe(table.to_numpy())
    table.attrs = {"source": file.name, **table.attrs, "notes": list(dict.fromkeys(notes))}
    return table
