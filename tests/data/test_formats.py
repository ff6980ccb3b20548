"""Archives and binary formats give the numbers that were put in, and oversized ones are refused unparsed."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from breakroots.data import files, formats, grid, read_series, read_table, text, workbooks

CASES = Path(__file__).parents[1] / "cases"
CSV = b"year,x\n1990,1.5\n1991,2.5\n1992,4\n"
VALUES = [1.5, 2.5, 4]


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda raw: zipped({"data/x.csv": raw})]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "download"  # the format is told from the content


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_with_one_table(path, pack, monkeypatch):
    path.write_bytes(pack(CSV))
    assert read_series(path).tolist() == VALUES
    path.write_bytes(pack(CSV)[:-12])
    with pytest.raises(ValueError, match="damaged"):
        read_series(path)
    monkeypatch.setattr(files, "MAX_BYTES", 10**6)
    path.write_bytes(pack(b"1\n" * 500_001))
    with pytest.raises(ValueError, match="unpacks to over the limit of 1 MB"):
        read_series(path)


def test_the_table_in_an_archive_is_told_from_its_metadata(path):
    members = {"Metadata_Country.csv": b"code,year\nA,1990", "__MACOSX/._API.csv": b"\0", "API.csv": CSV}
    path.write_bytes(zipped(members))
    assert read_series(path).tolist() == VALUES
    path.write_bytes(zipped(members | {"other.csv": CSV.replace(b"4", b"9")}))
    with pytest.raises(ValueError, match="sheet=: 'API.csv', 'other.csv'"):
        read_series(path)
    assert read_series(path, sheet="other.csv").tolist() == [1.5, 2.5, 9]


@pytest.mark.parametrize("level", range(1, 10))
def test_bzip2_at_any_level(path, level):
    path.write_bytes(bz2.compress(CSV, level))
    assert read_series(path).tolist() == VALUES


@pytest.mark.parametrize("name", ["licenses.csv", "citations by year.txt", "readme.csv", "rain.data"])
def test_a_table_in_an_archive_is_known_by_its_content(path, name):
    table = CSV + b"1993,5\n1994,6\n"
    path.write_bytes(
        zipped({name: table, "LICENSE.txt": b"Copyright 1990, 1991\nVersion 2", "x.pdf": b"%PDF"})
    )
    assert len(read_series(path)) == 5
    path.write_bytes(zipped({name: table, "other.csv": CSV}))
    with pytest.raises(ValueError, match="2 files to choose from"):
        read_series(path)


def test_old_excel_workbooks():
    y = read_series(CASES / "two_sheets.xls")
    np.testing.assert_array_equal(y, [1.125, 2.5, np.nan, 1234])
    assert (y.name, str(y.index[0]), y.attrs["frequency"]) == ("Price", "1990-01", "monthly")


@pytest.mark.parametrize("as_periods", [False, True])
def test_parquet(path, as_periods):
    quarters = pd.period_range("1990Q2", periods=3, freq="Q")
    index = quarters if as_periods else quarters.to_timestamp()
    pd.DataFrame({"a": np.float32([3.4, np.nan, 1.125]), "b": [1, 2, 3]}, index).to_parquet(path)
    table = read_table(path)
    np.testing.assert_array_equal(table, [[3.4, 1], [np.nan, 2], [1.125, 3]])
    assert table.index.equals(quarters)


def periods(start, freq):
    return pd.period_range(start, periods=6, freq=freq)


QUARTERS, DAYS = periods("1990Q3", "Q"), pd.date_range("1990-01-01", periods=6)
YEARS = np.arange(1990, 1996)
# Each index, and the first label that it must come back with.
INDEXES = [
    *((periods("1990", freq), "1990") for freq in ("Y", "Y-JUN")),
    *((periods("1990Q3", freq), "1990Q3") for freq in ("Q", "Q-MAR")),
    (periods("1990-02", "M"), "1990-02"),
    (periods("1990-01-01", "W"), "1990-01-07"),
    (periods("1990-01-01", "D"), "1990-01-01"),
    (periods("1990-01-01 10:00", "h"), "1990-01-01 10:00:00"),
    (periods("0001", "Y"), "1"),
    (pd.date_range("0001", periods=6, freq="YS", unit="s"), "1"),
    (DAYS, "1990-01-01"),
    (DAYS.tz_localize("Asia/Tokyo"), "1990-01-01"),
    (pd.Index(DAYS.date), "1990-01-01"),
    (pd.RangeIndex(1990, 1996), "1990"),
    (pd.RangeIndex(622, 628), "622"),
    (pd.Index(YEARS), "1990"),
    (pd.Index(YEARS, dtype="uint16"), "1990"),
    (pd.Index(YEARS, dtype="Int64"), "1990"),
    (pd.Index(YEARS, dtype=float), "1990"),
    (pd.Index(1990.5 + np.arange(6) / 4), "1990Q3"),
    (pd.Index(199007 + np.arange(6)), "1990-07"),
    (pd.CategoricalIndex(YEARS), "1990"),
    (QUARTERS.astype(str), "1990Q3"),
    (pd.CategoricalIndex(QUARTERS.astype(str)), "1990Q3"),
    (pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter]), "1990Q3"),
    (pd.MultiIndex.from_arrays([["Oz"] * 6, QUARTERS]), "1990Q3"),
]
SQUARES = np.arange(6) ** 2 + 0.5


def test_every_index_that_pandas_writes_in_a_new_process(tmp_path):
    """pandas registers its types with Arrow only when it first needs them, as it has in this process."""
    expected = []
    for index, first in INDEXES:
        for step in 1, -1:
            for named in False, True:
                frame = pd.DataFrame({"x": SQUARES}, index).iloc[::step]
                names = ["when"] if index.nlevels == 1 else ["year", "quarter"]
                if named and first not in ("622", "1") and "Oz" not in index:
                    frame = frame.rename_axis(names)
                frame.to_parquet(tmp_path / f"{len(expected):03}")
                expected.append(f"{len(expected):03} {first} {SQUARES.tolist()}")
    script = """if True:
        import os; from breakroots import read_series; from breakroots.dates.labels import label
        for file in sorted(os.listdir()):
            y = read_series(file)
            print(file, label(y.index[0]), y.tolist())"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == expected, done.stderr


@pytest.mark.parametrize("freq", ["Q-MAR", "Y-JUN"])
def test_fiscal_periods_stay_fiscal(path, freq):
    pd.DataFrame({"x": SQUARES}, periods("1990-05", freq)).to_parquet(path)
    assert read_series(path).index.equals(periods("1990-05", freq))


@pytest.mark.parametrize("rows", [[5, 4, 3, 2, 1, 0], range(1500, 1506), range(30_000, 30_006)])
def test_the_row_numbers_of_a_parquet_file_are_not_its_dates(path, rows):
    pd.DataFrame({"quarter": QUARTERS, "x": SQUARES}, rows).to_parquet(path)
    assert read_table(path).to_dict() == {"x": dict(zip(QUARTERS, SQUARES, strict=True))}


def test_parquet_with_two_levels_of_headings_and_decimals(path):
    cells = [Decimal(cell) for cell in ("999", "1.125", "998", "997", "996", "995")]
    pd.DataFrame({("Close", "A"): cells, ("Close", "B"): SQUARES}, QUARTERS).to_parquet(path)
    assert read_series(path, "Close,A").tolist() == list(map(float, cells))


@pytest.mark.parametrize("kind", ["Date", "Datetime", "String", "Categorical"])
def test_the_dates_that_polars_writes(path, kind):
    polars = pytest.importorskip("polars")
    days = polars.Series(list(DAYS.date))
    days = days.cast(polars.String) if kind == "Categorical" else days
    polars.DataFrame({"x": SQUARES, "on": days.cast(getattr(polars, kind))}).reverse().write_parquet(path)
    assert read_series(path).to_dict() == dict(zip(DAYS, SQUARES, strict=True))


def test_stata_value_labels_name_units_but_never_replace_measurements(path):
    frame = pd.DataFrame({"unit": [1, 1, 1, 2, 2, 2], "year": [1990, 1991, 1992] * 2, "grade": [1, 2, 2] * 2})
    labels = {"unit": {1: "Oz", 2: "Mu"}, "grade": {1: "10", 2: "20"}}
    frame.to_stata(path, write_index=False, value_labels=labels, version=118)
    table = read_table(path)
    assert table.to_dict("list") == {"Oz": [1, 2, 2], "Mu": [1, 2, 2]}
    assert "not the value labels, of 'grade'" in " ".join(table.attrs["notes"])


def save_workbook(frame, path):
    book = Workbook()
    for row in frame.to_numpy().tolist():
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize("shape, limit", [((101, 2), "100 rows"), ((60, 20), "1,000 cells")])
@pytest.mark.parametrize(
    "save",
    [
        save_workbook,
        pd.DataFrame.to_parquet,
        pd.DataFrame.to_csv,
        lambda frame, path: frame.to_csv(path, sep=" "),
        lambda frame, path: frame.to_stata(path, version=118),
    ],
)
def test_a_table_over_the_limits_is_refused_before_its_cells_are_built(path, monkeypatch, save, shape, limit):
    save(pd.DataFrame(np.full(shape, 1.5)).add_prefix("x"), path)
    monkeypatch.setattr(grid, "MAX_ROWS", 100)
    monkeypatch.setattr(grid, "MAX_CELLS", 1000)
    for module in text, workbooks, formats:
        monkeypatch.delattr(module, "make_grid")
    with pytest.raises(ValueError, match=f"over the limit of {limit}"):
        read_table(path)
