"""Each cure that the reader prints is followed here, and must give the right series."""

import ast
import gzip
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from breakroots.data import read_series

CASES = Path(__file__).parents[1] / "cases"
RIGHT = pd.Series([1.5, 2.5, 4], pd.period_range("1990", periods=3, freq="Y"))
CSV = "year,x|1990,1.5|1991,2.5|1992,4"


@pytest.fixture
def write(tmp_path):
    def write(content):
        path = tmp_path / "data"
        path.write_bytes(content.replace("|", "\n").encode() if isinstance(content, str) else content)
        return path

    return write


def complaint(path, **options):
    with pytest.raises(ValueError) as caught:
        read_series(path, **options)
    return str(caught.value)


def check(series):
    pd.testing.assert_series_equal(series, RIGHT, check_names=False)


def offered(message, argument):
    return ast.literal_eval(f"[{message.partition(argument + '=: ')[2].removesuffix('.')}]")


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace("|", "\n") if isinstance(content, str) else content)
    return packed.getvalue()


def workbook(**sheets):
    packed = io.BytesIO()
    with pd.ExcelWriter(packed) as book:
        for name, series in sheets.items():
            series.to_timestamp().to_excel(book, sheet_name=name)
    return packed.getvalue()


@pytest.mark.parametrize(
    "text, cure, edits",
    [
        ("year,x|1990,1.5|1991,about 2.5|1992,4", "Correct it", {"about ": ""}),
        ("year x|1990 1.5|1991 2.5|1992 4|1993 soon", "write NA", {"soon": "NA"}),
        ("year,x|1990,1.5|1991,0.0025k|1992,4", "out in full", {"0.0025k": "2.5"}),
        ("year;x|1990;1.5|1991;2,5|1992;4.0", "Correct it", {"2,5": "2.5"}),
        ("year,x|1990,1.5|199l,2.5|1992,4", "Correct the date", {"199l": "1991"}),
        ("year,x|1990,1.5|so far,1.5|1991,2.5|1992,4", "delete the line", {"so far,1.5|": ""}),
        ("year,x|,0.7|1990,1.5|1991,2.5|1992,4", "delete the line", {",0.7|": ""}),
        ("d,x|1990-02-28,1.5|1991-02-30,2.5|1992-02-28,4", "Correct it", {"-30": "-28"}),
        ("year,x|1990,1.5|1991,2.5|1991,2.5|1992,4", "Delete one", {"2.5|1991,": ""}),
        ("date,x|end '92,4|end '91,2.5|end '90,1.5", "Write the dates as 1990", {"end '": "19"}),
        ("date,x|31/12/90,1.5|31/12/1991,2.5|31/12/92,4", "four digits", {"/9": "/199"}),
        ("year,note,x|1990,a,1.5|1991,a,b,2.5|1992,a,4", "Quote cells", {"a,b": '"a,b"'}),
        ("year x|1990 1.5|1991 2.5|1992 4|1993 1 000", "Quote cells", {"1 000": "NA"}),
        ('year,x,n|1990,1.5,"a|1991,2.5,b|1992,4,c', "Correct it", {'"a': "a"}),
        (
            "n,1990,1991,1992,1990-92 mean|a,1.5,2.5,4,2.7",
            "delete that column",
            {",1990-92 mean": "", ",2.7": ""},
        ),
        ("n,1989,1990,1991,l992|a,,1.5,2.5,4", "Correct it", {"l992": "1992"}),
    ],
)
def test_an_edit(write, text, cure, edits):
    assert cure in complaint(write(text))
    for old, new in edits.items():
        text = text.replace(old, new)
    check(read_series(write(text), missing="drop"))


@pytest.mark.parametrize(
    "text, given, cure",
    [
        ("year;x|1990;1,500|1991;2,500|1992;4,000", {}, r'(decimal)=("[.,]") for the first'),
        ("year;x|1990;1,5|1991;2,5|1992;4", {"decimal": "."}, r'(decimal)=(",")'),
        (CSV + "|1990Q1,7|1990Q2,8", {}, r'(freq)=("\w") \(annual'),
        ("date,x|01/02/1990,1.5|01/02/1991,2.5|01/02/1992,4", {}, "(dayfirst)=(True)"),
        (CSV, {"encoding": "klingon"}, r'Try (encoding)=(".*")'),
    ],
)
def test_an_argument_that_is_spelt_out(write, text, given, cure):
    name, value = re.search(cure, complaint(write(text), **given)).groups()
    check(read_series(write(text), **{name: ast.literal_eval(value)}))


@pytest.mark.parametrize("name, value", [("freq", "M"), ("sheet", "A")])
def test_leaving_an_argument_out(write, name, value):
    assert f"Leave {name}= out" in complaint(write(CSV), **{name: value})
    check(read_series(write(CSV)))


@pytest.mark.parametrize(
    "names",
    [
        ("n" * 200 + " boats", "n" * 200 + " nets"),
        ("x", "x"),
        ("x", "X"),
        ("a\\b", "a'b"),
        ("", ""),
        ("x", "x (1)"),
    ],
)
@pytest.mark.parametrize("column", [None, "absent"])
def test_every_name_that_is_offered_gives_its_own_series(write, names, column):
    path = write("year,{0},{1},{0}|1990,1.5,7,5|1991,2.5,8,6|1992,4,9,7".format(*names))
    choices = offered(complaint(path, column=column), "column")
    assert sorted(read_series(path, name).iloc[0] for name in choices) == [1.5, 5, 7]


def test_long_names_in_a_workbook():
    choices = offered(complaint(CASES / "long_names.xlsx"), "column")
    assert [read_series(CASES / "long_names.xlsx", name).iloc[0] for name in choices] == [500.3, 50.4]


@pytest.mark.parametrize(
    "content",
    [
        zipped({"f" * 90 + "/a.csv": CSV, "f" * 90 + "/b.csv": CSV.replace("4", "5")}),
        workbook(a=RIGHT, b=2 * RIGHT),
        zipped({"book.xlsx": workbook(a=RIGHT, b=2 * RIGHT)}),
        zipped({"a.xlsx": workbook(a=RIGHT), "b.xlsx": workbook(b=2 * RIGHT)}),
    ],
    ids=["files", "sheets", "sheets in an archive", "workbooks"],
)
def test_the_sheets_and_files_that_are_offered(write, content):
    first, second = offered(complaint(write(content)), "sheet")
    check(read_series(write(content), sheet=first))
    assert read_series(write(content), sheet=second).iloc[-1] > 4


def test_unpacking(write):
    book = workbook(a=RIGHT, b=2 * RIGHT)
    assert "Unpack it first" in complaint(write(zipped({"a.xlsx": book, "b.csv": CSV})), sheet="a.xlsx")
    check(read_series(write(book), sheet="a"))
    assert "Unpack it first" in complaint(write(gzip.compress(zipped({"a.csv": CSV}))))
    check(read_series(write(zipped({"a.csv": CSV}))))


def test_naming_the_code_page(write):
    path = write(CSV.replace("x", "Łódź").replace("|", "\n").encode("cp1250"))
    assert "code page with encoding=" in complaint(path, encoding="utf-8")
    check(read_series(path, "Łódź", encoding="cp1250"))


def test_heading_the_column_that_tells_rows_apart(write):
    text = "year,{},x|1990,1,1.5|1990,2,7|1991,1,2.5|1991,2,8|1992,1,4|1992,2,9"
    assert 'tells them apart "quarter", "month" or "series"' in complaint(write(text.format("k")), column="x")
    check(read_series(write(text.format("series")), "1"))
    assert read_series(write(text.format("month"))).dropna().tolist() == [1.5, 7, 2.5, 8, 4, 9]


def test_saving_tables_apart(write):
    rows = [("date,x", "date,b"), ("1990,1.5", "1985,5"), ("1991,2.5", "1986,6"), ("1992,4", "1987,7")]
    assert "a file of its own" in complaint(write("|".join(map(",".join, rows))))
    check(read_series(write("|".join(left for left, _ in rows))))


def test_the_cures_in_notes(write):
    text = "year x|1990 1.5|1991 2.5|1992 4|1993 -99.9"
    assert "write NA there" in read_series(write(text)).attrs["notes"][-1]
    check(read_series(write(text.replace("-99.9", "NA")), missing="drop"))
    rows = "|".join(f"{1990 + n} " + " ".join(f"{12 * n + month}.5" for month in range(12)) for n in range(3))
    assert "head them Jan to Dec" in " ".join(read_series(write(rows), "2").attrs["notes"])
    headed = read_series(write("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec|" + rows))
    np.testing.assert_array_equal(headed, np.arange(36) + 0.5)
