"""Archives and binary formats give the numbers that were put in, and oversized ones are refused unparsed."""

import bz2
import gzip
import io
import lzma
import zipfile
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
