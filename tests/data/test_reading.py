"""Files of every accepted shape give the numbers that were written into them. All numbers are made up."""

import calendar
import datetime as dt
import itertools

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from breakroots.data import load, read_series, read_table

nan = np.nan
MONTHS = calendar.month_abbr[1:]


@pytest.fixture
def write(tmp_path):
    """Write a file whose lines are separated by "|" or newlines."""

    def write(text, encoding="utf-8"):
        path = tmp_path / "data.csv"
        path.write_bytes(text.replace("|", "\n").encode(encoding))
        return path

    return write


def check(series, start, values):
    np.testing.assert_array_equal(series, values)
    assert series.index.equals(pd.period_range(pd.Period(start), periods=len(values)))


def notes(result):
    return " ".join(result.attrs["notes"])


DATE_FORMS = {
    "Y": [
        "%Y",
        "%Y.0",
        "X%Y",
        "%Y-01-01",
        "%Y-12-31",
        "01/01/%Y",
        "31.12.%Y",
        "%Y [YR%Y]",
        "{year}-{next}",
        "FY%Y",
        "%Y [note 1]",
        "{serial}",
    ],
    "Q": [
        "%YQ{q}",
        "%Y Q{q}",
        "%Yq{q}",
        "%YT{q}",
        "%Y Quarter {q}",
        "%Y-Q{q}",
        "Q{q} %Y",
        "{q}Q%y",
        "%Y:{q}",
        "%Y:0{q}",
        "%Y Q{q} [r]",
        "%Y.{q}",
        "%Y{q}",
        "{decimal}",
    ]
    + ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%Y-%m", "%b %Y", "{serial}"],
    "M": ["%YM%m", "%Ym{m}", "%Y-%m", "%Y/{m}", "%Y:%m", "%Y.%m", "%Y%m", "%b %Y", "%B %Y", "%Y %b", "%b-%y"]
    + ["%m/%Y", "%m.%Y", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d%b%Y", "%Y%m%d", "{decimal}", "{serial}"]
    + ["%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00-05:00", '"%b %d, %Y"', '"%A, %B %d, %Y"', "%a %d %b %Y"]
    + ["%b-%yr", "%Y%m.00", "%Y年{m}月", "平成{heisei}年{m}月", '"%B 1st, %Y"', "22nd of %b %Y"],
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("header", ["Date,x|", ""])
@pytest.mark.parametrize("freq, form", [(f, form) for f, forms in DATE_FORMS.items() for form in forms])
def test_every_form_of_date(write, freq, form, header, order):
    index = pd.period_range("1998-01", periods=27, freq=freq)
    labels = [
        day.strftime(form).format(
            year=day.year,
            next=f"{(day.year + 1) % 100:02}",
            heisei=day.year - 1988,
            q=day.quarter,
            m=day.month,
            decimal=round(day.year + (day.month - 1) / 12, 3),
            serial=(day - pd.Timestamp("1899-12-30")).days,
        )
        for day in index.to_timestamp()
    ]
    values = np.arange(27) ** 2 + 0.5
    rows = [f"{label},{value}" for label, value in zip(labels, values, strict=True)]
    y = read_series(write(header + "|".join(rows[::order])))
    check(y, index[0], values)
    assert ("Reversed" in notes(y)) == (order == -1)


@pytest.mark.parametrize("seed", range(60))
def test_random_dress_does_not_change_a_series(write, seed):
    rng = np.random.default_rng(seed)
    clean = load(rng.choice(["nile", "uk_gas", "us_unemployment", "us_gnp_quarterly", "sp500_returns"]))[:90]
    separator, decimal = [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")][rng.integers(5)]
    marks = str.maketrans({".": decimal, ",": rng.choice(["", "\xa0", "," if decimal == "." else "."])})
    rows = [
        [str(t), f"{v:,.8f}".translate(marks)] for t, v in zip(clean.index.astype(str), clean, strict=True)
    ]
    rows = [[rng.choice(["DATE ", "period", "Zeit"]), " Größe"], *rows[:: rng.choice([1, -1])]]
    flip, quote = rng.choice([1, -1]), rng.choice(["{}", '"{}"'])
    lines = [separator.join(f'"{c}"' if separator in c else quote.format(c) for c in r[::flip]) for r in rows]
    lines.insert(rng.integers(2, 90), rng.choice(["", "  ", separator]))
    lines = (
        ["Table 3, revised in 2020", ""][: rng.integers(3)] + lines + ["", "Source: none"][: rng.integers(3)]
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    y = read_series(write(rng.choice(["\n", "\r\n", "\r"]).join(lines), encoding))
    pd.testing.assert_series_equal(y, clean.rename("Größe"))


@pytest.mark.parametrize(
    "cells, expected",
    [
        ("1.234,5;987,25;−3", [1234.5, 987.25, -3]),
        ("1,120;963;1,210", [1120, 963, 1210]),
        ("1.120;963;1.210", [1120, 963, 1210]),
        ("1 234 567;1'000.5;１２", [1234567, 1000.5, 12]),
        ("(1.5);2.5-;+1e-3", [-1.5, -2.5, 0.001]),
        ("$1,200.50;-$3;4.5%", [1200.5, -3, 4.5]),
        ("9.5 bu;1.5(P);2.5²", [9.5, 1.5, 2.5]),
        ("1.5 i;2.5 bdep;***;x;NC;no data;3", [1.5, 2.5, nan, nan, nan, nan, 3]),
        ("1;.;..;NA;n/a;#N/A;: c;-;null;;2", [1, *[nan] * 9, 2]),
    ],
)
def test_numbers(write, cells, expected):
    rows = [f"{1990 + i};{cell}" for i, cell in enumerate(cells.split(";"))]
    check(read_series(write("year;x|" + "|".join(rows))), "1990", expected)


@pytest.mark.parametrize(
    "text",
    [
        "1.5|2.5|4",
        "x|1.5|2.5|4",
        "x|1,5|2,5|4",
        ",x|1,1.5|2,2.5|3,4",
        "My series||level|1.5||2.5|4|Source: none",
        "1.5|2.5|4|Total 8",
        "t,x|1,1.5|2,2.5|3,4|Total,8",
        "t,x|3,4|2,2.5|1,1.5",
        '"x"|"1" 1.5|"2" 2.5|"3" 4',
        "A long title in words|# t x|1 1.5|2 2.5|3 4",
        "  1   1.5|  2   2.5|  3   4",
    ],
)
def test_plain_columns_are_numbered_from_one(write, text):
    y = read_series(write(text))
    assert y.to_dict() == {1: 1.5, 2: 2.5, 3: 4} and y.attrs["frequency"] == "undated"


def test_values_that_look_like_years_are_not_dates(write):
    assert read_series(write("1120|1160|1963|1210")).tolist() == [1120, 1160, 1963, 1210]
    table = read_table(write("a,b,c|1990,1985,2001|1120,1900,1500|1700,1300,1999"))
    assert table.shape == (3, 3) and table["a"].tolist() == [1990, 1120, 1700]


@pytest.mark.parametrize(
    "text, start",
    [
        ("Year,Quarter,x|1990,3,1|1990,4,2|1991,1,4", "1990Q3"),
        ("year,qtr,x|1990,III,1|,IV,2|1991,I,4", "1990Q3"),
        ("x;Monat;Jahr|1;Nov;1990|2;Dez;1990|4;Januar;1991", "1990-11"),
        ("year month x|1990 11 1|1990 12 2|1991 1 4", "1990-11"),
        ("Series ID,Year,Period,Value|A1,1990,M11,1|A1,1990,M12,2|A1,1991,M01,4", "1990-11"),
        ("year,month,day,x|1990,11,30,1|1990,12,31,2|1991,1,31,4", "1990-11"),
        ("date,year,month,x|1990-11-01,1990,11,1|1990-12-01,1990,12,2|1991-01-01,1991,1,4", "1990-11"),
        ("1990 Q3 1|1990 Q4 2|1991 Q1 4", "1990Q3"),
        ("Nov 1990  1.0|Dec 1990  2.0|Jan 1991  4.0", "1990-11"),
        (",0|1990,1|1991,2|1992,4", "1990"),
        ("Year,Period,x|1990,Jul-Sep,1|1990,Oct-Dec,2|1991,Jan-Mar,4", "1990Q3"),
        ("Year,1990,1990,1991|Quarter,3,4,1|x,1,2,4", "1990Q3"),
        ("Year,x|1990/1991,1|1991/1992,2|1992/1993,4", "1990"),
        ("Year,Month,x|1990,1.1E+01,1|1990,12.00,2|1991,1.0E+00,4|Total,24,7", "1990-11"),
        ("mese;x|ottobre 1990;1|novembre 1990;2|dicembre 1990;4", "1990-10"),
        ("maand;x|mrt 1990;1|apr 1990;2|mei 1990;4", "1990-03"),
    ],
)
def test_dates_in_other_layouts(write, text, start):
    check(read_series(write(text)), start, [1, 2, 4])


def test_a_row_a_year_and_a_column_a_quarter(write):
    y = read_series(write("Year,Q1,Q2,Q3,Q4,Annual|1990,1,2,3,4,10|1991,5,6,7,,"), missing="drop")
    check(y, "1990Q1", [1, 2, 3, 4, 5, 6, 7])
    assert "'Annual'" in notes(y)


def test_a_column_a_year_and_a_row_a_month(write):
    rows = [
        f"{unit},{month},{n + k},{n + k + 12},{n + k + 24}"
        for unit, k in (("Oz", 0), ("Mu", 50))
        for n, month in enumerate(MONTHS)
    ]
    path = write("State,Month,1990,1991,1992|Oz,Total,66,210,354|" + "|".join(rows))
    assert list(read_table(path)) == ["Oz", "Mu"]
    check(read_series(path, "Mu"), "1990-01", np.arange(50, 86))


@pytest.mark.parametrize("january", ["{year} Jan,{value}", "{year},|Jan,{value}"])
def test_a_year_written_once_for_its_months(write, january):
    rows = [f"{month},{n}" for n, month in enumerate(MONTHS * 2)]
    rows[0], rows[12] = january.format(year=1990, value=0), january.format(year=1991, value=12)
    check(read_series(write(",x|" + "|".join(rows))), "1990-01", np.arange(24))


def test_years_with_one_decimal(write):
    check(
        read_series(write("time,x|1990.0,1|1990.2,2|1990.5,3|1990.8,4|1991.0,5")), "1990Q1", [1, 2, 3, 4, 5]
    )
    halves = read_series(write("time,x|1990.1,1|1990.2,2|1991.1,3"))
    assert (halves.attrs["frequency"], halves.tolist()) == ("half-yearly", [1, 2, 3])


def test_twelve_unheaded_columns_a_year_get_a_note(write):
    assert "head them Jan to Dec" in notes(
        read_table(write("|".join(f"199{n}" + " 1.5" * 12 for n in range(4))))
    )


def test_runs_of_three_months_and_weeks_are_dates_and_not_series(write):
    check(
        read_series(write("SEAS YR x|OND 1990 1|NDJ 1990 2|DJF 1991 4|JFM 1991 8")), "1990-11", [1, 2, 4, 8]
    )
    y = read_series(write("Year,Week,x|2001,51,1|2001,52,2|2002,1,4|2002,2,8"))
    assert list(y.index) == list(pd.date_range("2001-12-17", periods=4, freq="7D"))
    y = read_series(write("Year,Week,Date,x|2001,52,2001-12-29,2|2001,53,2002-01-05,4|2002,1,2002-01-12,8"))
    assert y.index[0] == pd.Timestamp("2001-12-29")


def test_decimal_years_that_share_a_month_are_days(write):
    y = read_series(write("time,x|2011.79,1|2011.87,2|2012.00,3|2012.04,4|2012.12,5"))
    assert (len(y), y.index[2]) == (5, pd.Timestamp("2012-01-01"))


def test_early_years_without_a_heading(write):
    years = ["1", "730", *map(str, range(1820, 1850))]
    down = ",Oz|" + "|".join(f"{year},{n}.5" for n, year in enumerate(years))
    across = ",".join(["", *years]) + "|Oz," + ",".join(f"{n}.5" for n in range(len(years)))
    for text in down, across:
        y = read_series(write(text), "Oz").dropna()
        assert (y.index.year[:3].tolist(), y.tolist()[:3]) == ([1, 730, 1820], [0.5, 1.5, 2.5])


def test_headings_of_aligned_text_go_to_the_columns_under_them(write):
    path = write(
        "# Made-up readings, in parts per million|"
        "#          mean     trend    days|"
        + "|".join(f"1990 {month:2}  {month:5}.5   {month:4}.25     31" for month in range(1, 13))
    )
    assert list(read_table(path)) == ["mean", "trend", "days"]
    check(read_series(path, "trend"), "1990-01", np.arange(1, 13) + 0.25)


def test_words_above_the_header_name_no_column_by_their_count(write):
    path = write("by the North and South offices|Year A A|1990 1 2|1991 3 4")
    assert list(read_table(path)) == ["A (1)", "A (2)"]
    with pytest.raises(ValueError, match="no series 'North'"):
        read_series(path, "North")


def test_numbers_of_fixed_width_that_touch(write):
    table = read_table(write("Year    a    b|1990  1.5-99.9|1991  2.5*****|1992  3.5  4.5"))
    np.testing.assert_array_equal(table, [[1.5, -99.9], [2.5, nan], [3.5, 4.5]])
    assert "Kept '-99.9' as a number" in notes(table)


def test_values_under_a_frequency_and_a_release_date_are_not_excel_dates(write):
    cars = [27140, 36341, 41050, 30111, 35000]
    rows = [f"1994-0{month}-01,{sold}" for month, sold in enumerate(cars, 1)]
    check(
        read_series(write(",Cars|Frequency,Month|Released,1994-07-01|Code,A1|" + "|".join(rows))),
        "1994-01",
        cars,
    )


def test_dates_that_are_repeated_with_other_flags_are_one_table(write):
    check(read_series(write("Date,a,Date,b|Jan-15r,1,Jan-15,5|Feb-15p,2,Feb-15,6"), "b"), "2015-01", [5, 6])


def test_many_columns_of_plain_numbers_are_not_one_number(write):
    assert read_table(write("|".join([",".join(["1.5"] * 40)] * 3))).shape == (3, 40)


def test_month_13_is_the_whole_year(write):
    path = write("YYYYMM,x|199011,1|199012,2|199013,9|199101,4")
    check(read_series(path, freq="M"), "1990-11", [1, 2, 4])
    assert read_series(path, freq="Y").tolist() == [9]


def test_a_row_needs_no_freq_if_it_fills_only_one(write):
    path = write("name,1990,1991,1992,1990Q1,1990Q2,1990Q3|a,1,2,3,,,|q,,,,4,5,6")
    check(read_series(path, "q"), "1990Q1", [4, 5, 6])


def test_units_numbered_in_blocks_under_any_heading(write):
    rows = [f"{firm},{year},{firm + year}" for firm in (101, 205) for year in (1990, 1991, 1992)]
    check(read_series(write("PERMNO,year,x|" + "|".join(rows)), "205"), "1990", [2195, 2196, 2197])


def test_events_about_a_day_apart_are_irregular(write):
    times = pd.Timestamp("2001-01-01") + pd.to_timedelta(np.cumsum([3, 30, 5, 38, 33, 60, 35] * 9), "h")
    y = read_series(write("|".join(f"{time},1.5" for time in times)))
    assert list(y.index) == list(times) and y.attrs["frequency"] == "irregular"


def test_world_bank_shape(write):
    path = write(
        '"Data Source","Made up",||"Last Updated Date","2001-02-03",||'
        '"Country Name","Country Code","Indicator Name","2001","2002","2003",|'
        '"Atlantis, Rep.","ATL","Output","","2.5","3.5",|'
        '"Oz","OZZ","Output","7","8","9",|"Mu","MUU","Output","","","",',
        "utf-8-sig",
    )
    table = read_table(path)
    assert list(table) == ["Atlantis, Rep.", "Oz", "Mu"] and table["Mu"].isna().all()
    check(read_series(path, "atl"), "2001", [nan, 2.5, 3.5])
    check(read_series(path, "Oz"), "2001", [7, 8, 9])
    with pytest.raises(ValueError, match="'Mu' has no values"):
        read_series(path, "Mu")


@pytest.mark.parametrize(
    "header",
    [
        "place,1990 Men,1990 Women,1991 Men,1991 Women,1992 Men,1992 Women",
        "place,Men_1990,Women_1990,Men_1991,Women_1991,Men_1992,Women_1992",
        "place,Men 1990 ,Women 1990,Men 1991,Women 1991,Men 1992,Women 1992",
        ",1990,,1991,,1992,|place,Men,Women,Men,Women,Men,Women",
        "place,1990,1990,1991,1991,1992,1992|,Men,Women,Men,Women,Men,Women",
    ],
)
def test_a_period_and_a_category_over_each_column(write, header):
    path = write(header + "|Oz,1,2,3,4,5,6|Mu,7,8,9,10,11,12")
    assert list(read_table(path)) == ["Oz,Men", "Oz,Women", "Mu,Men", "Mu,Women"]
    check(read_series(path, "women, mu"), "1990", [8, 10, 12])


@pytest.mark.parametrize("form", ["{} I Hotels,{} J Media", "2015 prices {} I,2015 prices {} J"])
def test_a_category_is_not_taken_for_part_of_the_date(write, form):
    header = ",".join(form.format(year, year) for year in (1990, 1991, 1992))
    check(read_table(write(f"place,{header}|Oz,1,7,2,8,4,9")).iloc[:, 0], "1990", [1, 2, 4])


def test_a_line_of_numbers_with_empty_cells_is_not_one_number(write):
    check(
        read_series(write("Id: 7|year,a,b,c,|1990,1.0,,5.1,|1991,2.0,,5.2,|1992,4.0,,5.3,"), "a"),
        "1990",
        [1, 2, 4],
    )


def test_a_bad_cell_in_the_only_row_is_named(write):
    with pytest.raises(ValueError, match="line 2 has 'about 1'"):
        read_series(write("name,1990,1991,1992|a,about 1,2,4"))


@pytest.mark.parametrize("dates", [["", "", ""], ["date,", "1990-01,", "1990-02,"]])
def test_years_in_the_names_of_series_are_not_their_dates(write, dates):
    path = write("{}base 2001,base 2002,base 2003|{}1.5,2,3|{}4.5,5,6".format(*dates))
    assert read_series(path, "base 2002").tolist() == [2, 5]


@pytest.mark.parametrize("ending", ["", ";;"])
@pytest.mark.parametrize(
    "lines",
    [
        ["year,x", "1990,1", "1991,2", "1992,4"],
        ["1990;1,0", "1991;2,0", "1992;4,0"],
        ['"year","x, real"', '1990,"1"', "1991,2", "1992,4"],
    ],
)
def test_every_line_in_quotes(write, lines, ending):
    quoted = ['"' + line.replace('"', '""') + '"' + ending for line in lines]
    check(read_series(write("|".join(quoted))), "1990", [1, 2, 4])


def test_only_the_lines_with_quotes_in_quotes(write):
    check(read_series(write('"year,""x, real"""|1990,1|"1991,""2"""|1992,4'), "x, real"), "1990", [1, 2, 4])


def test_values_and_titles_in_quotes_are_not_rows(write):
    assert read_series(write('"Sales, all"|"1,234.5"|"2,345.5"|"3,456.5"')).tolist() == [
        1234.5,
        2345.5,
        3456.5,
    ]
    check(read_series(write('"A, 1"|"B, 2"|"C, 3"|n,1990,1991,1992|a,1,2,4|"D, 4"')), "1990", [1, 2, 4])


@pytest.mark.parametrize("row", [",101,102", "2015 weights,1.5,2.5", "2015=100,7,8", "Share in 2015,7,8"])
def test_a_row_that_describes_the_columns_is_skipped_with_a_note(write, row):
    y = read_series(write(f"date,a,b|{row}|1990,1,5.5|1991,2,6.5|1992,4,7.5"), "a")
    check(y, "1990", [1, 2, 4])
    assert "Skipped 1 row above" in notes(y)


@pytest.mark.parametrize("span", ["1990 1992", "1990-1992", "An index|1990 1995"])
@pytest.mark.parametrize("annual", ["", " 7"])
def test_a_span_of_years_heads_a_table_of_months(write, span, annual):
    rows = [f"{1990 + n} " + " ".join(f"{12 * n + m}.5" for m in range(12)) + annual for n in range(3)]
    y = read_series(write("|".join([span, *rows, "-99.9", "Version 3.4 of 2001", "1981-2010 base 3"])))
    check(y, "1990-01", np.arange(36) + 0.5)


def test_rows_in_quotes_above_a_source_and_rows_named_by_codes(write):
    check(
        read_series(write('"year,x"|"1990,1.0"|"1991,2.0"|"1992,4.0"|Source: an office, 2020')),
        "1990",
        [1, 2, 4],
    )
    check(read_series(write("code,1990 All,1991 All,1992 All|101,1,2,4|102,5,6,7"), "101"), "1990", [1, 2, 4])


def test_codes_and_weights_under_the_headings(write):
    path = write(
        "Item,Rice,Rice,Tea|Code,1001,1002,1003|Weight per 10000,62,20,7|1990-01,1,2,3|1990-02,4,5,6"
    )
    check(read_series(path, "Tea"), "1990-01", [3, 6])
    check(read_series(path, "1002"), "1990-01", [2, 5])
    with pytest.raises(ValueError, match="'Janury 1990' is not a date"):
        read_series(write("date,x|Janury 1990,1|February 1990,2|March 1990,3"))


@pytest.mark.parametrize("heading", ["Station", "Series ID", "Item Code", "WMO"])
def test_a_constant_identifier_is_not_offered(write, heading):
    path = write(f"{heading},year,x|4711,1990,1|4711,1991,2|4711,1992,4")
    check(read_series(path), "1990", [1, 2, 4])
    assert list(read_table(path)) == (["WMO", "x"] if heading == "WMO" else ["x"])


def test_eurostat_shape(write):
    path = write("unit,geo\\TIME_PERIOD\t2003 \t2002 \t2001 |PC,XA\t1.5 b\t: u\t3.5 |PC,XB\t: \t5 \t6 ")
    y = read_series(path, "PC,XA")
    check(y, "2001", [3.5, nan, 1.5])
    assert "(1 in all): 'b'" in notes(y) and read_series(path, "xb").name == "PC,XB"


def test_ons_shape(write):
    path = write(
        '"Title","Prices"|"CDID","ZZ99"|"Release date","01-02-2003"|"Important notes",|'
        '"2001","1.5"|"2002","2.5"|'
        '"2001 Q4","3"|"2002 Q1","4"|"2001 DEC","5"|"2002 JAN","6"'
    )
    with pytest.raises(ValueError, match="freq=.*annual.*quarterly.*monthly"):
        read_series(path)
    y = read_series(path, "zz99", freq="quarterly")
    check(y, "2001Q4", [3, 4])
    assert (y.name, y.attrs["source"], y.attrs["frequency"]) == ("Prices", "data.csv", "quarterly")
    assert "Left out 4 dates" in notes(y) and "Skipped 3 rows above" in notes(y)


def test_release_dates_above_several_series_are_not_the_header(write):
    path = write(
        "Title,A,B,C|CDID,ZA,ZB,ZC|Release date" + ",16-02-2003" * 3 + "|2001,1,2,3|2002,4,5,6|2003,7,8,9"
    )
    assert list(read_table(path)) == ["A", "B", "C"]
    check(read_series(path, "ZB"), "2001", [2, 5, 8])


@pytest.mark.parametrize("groups", ["Price,Close,Close,High,High", ",Close,,High,"])
def test_two_lines_of_headings_are_joined_where_one_repeats(write, groups):
    path = write(f"{groups}|Ticker,A,B,A,B|Date,,,,|1990-01,1,2,3,4|1990-02,5,6,7,8")
    assert list(read_table(path)) == ["Close,A", "Close,B", "High,A", "High,B"]
    check(read_series(path, "high, a"), "1990-01", [3, 7])


def test_a_heading_wrapped_over_lines_is_one_name(write):
    path = write(",,,Real|,,Real,Total|,Price,Price,Price|Date,P,Price,Index|1990,1,2,3|1991,4,5,6")
    assert read_series(path, "Real Total Price Index").tolist() == [3, 6]
    y = read_series(path, "Price")
    assert y.tolist() == [2, 5] and "also describes 'P', 'Index'" in notes(y)


def test_a_code_among_words_is_a_name_but_a_word_is_not(write):
    path = write("Date,Bank Rate IUDXYZ,PAPUA NEW GUINEA,New Zealand|1990,1,2,3|1991,4,5,6")
    assert read_series(path, "iudxyz").tolist() == [1, 4]
    for word in "Guinea", "Zealand":
        with pytest.raises(ValueError, match="no series"):
            read_series(path, word)


def test_long_table(write):
    keys = itertools.product([("XA", "Atlantis"), ("XB", "Oz")], ["GDP", "CPI"], [1, 2, 3])
    rows = [f"{c},{n},{m},2001-Q{q},{i},{'AE'[i % 2]},6" for i, ((c, n), m, q) in enumerate(keys)]
    path = write(
        "REF_AREA,Reference area,MEASURE,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT|" + "|".join(rows)
    )
    assert list(read_table(path)) == ["XA,GDP", "XA,CPI", "XB,GDP", "XB,CPI"]
    check(read_series(path, "xb, gdp"), "2001Q1", [6, 7, 8])
    with pytest.raises(ValueError, match="2 series that match 'Oz'.*'XB,GDP', 'XB,CPI'"):
        read_series(path, "Oz")


def test_series_that_do_not_overlap_are_not_spliced(write):
    table = read_table(write("country,year,x|A,1990,1|A,1991,2|B,1992,3|B,1993,4"))
    np.testing.assert_array_equal(table, [[1, nan], [2, nan], [nan, 3], [nan, 4]])


def test_one_name_in_two_spellings_is_one_series(write):
    table = read_table(write("country,year,x|Oz,1990,1|oz ,1991,2|Oz,1992,3|Mu,1990,4"))
    assert list(table) == ["Oz", "Mu"] and table["Oz"].tolist() == [1, 2, 3]


def test_curly_quotes_and_a_total_do_not_add_a_series(write):
    path = write("country,year,x|L’Oz,1990,1|L'Oz,1991,2|L'Oz,1992,3|Mu,1990,4|Total,,10")
    assert list(read_table(path)) == ["L'Oz", "Mu"] and "Total 10" in notes(read_table(path))
    check(read_series(path, "l’oz"), "1990", [1, 2, 3])


@pytest.mark.parametrize("heading", ["Year", "period"])
@pytest.mark.parametrize("form", ["1,99{}", "1.99{}", "1\xa099{}", "1,99{}.00", "1.99{}E+03", "1,99{}0e3"])
def test_years_in_a_number_format(write, heading, form):
    rows = "|".join(f"{form.format(i)};{i * i}" for i in range(4))
    check(read_series(write(f"{heading};x|{rows}")), "1990", [0, 1, 4, 9])


def test_names_keep_their_characters_even_beside_a_stray_windows_byte(tmp_path):
    path = tmp_path / "data.csv"
    path.write_bytes("year,km² № 1–2,São,".encode() + "Zoë\n1990,1,2,3\n1991,4,5,6".encode("cp1252"))
    assert list(read_table(path)) == ["km² № 1–2", "São", "Zoë"]
    check(read_series(path, "km2 no 1-2"), "1990", [1, 4])


def test_rows_of_series_with_names_on_the_right_units_and_a_total(write):
    table = read_table(
        write("2003,2002,2001,code,name|kg,kg,kg,,|3,2,1,A,Oz|,,,B,Mu|6,5,4,C,Ys|9,7,5,,Total")
    )
    assert list(table) == ["Oz", "Mu", "Ys"] and table["Ys"].tolist() == [4, 5, 6]
    assert "Total" in notes(table)


def test_panel_with_numbered_units_and_two_variables(write):
    table = read_table(write("id,year,x,y|1,1990,1,5|1,1991,2,6|2,1990,3,7|2,1991,4,8"))
    assert table.to_dict("list") == {"1,x": [1, 2], "1,y": [5, 6], "2,x": [3, 4], "2,y": [7, 8]}


def test_trading_days_are_not_gaps_but_an_absent_week_is(write):
    days = pd.bdate_range("2001-01-01", periods=30).delete(9)
    y = read_series(write("Date,Open,Adj Close|" + "|".join(f"{d:%Y-%m-%d},1,2" for d in days)), "adj_close")
    assert list(y.index) == list(days) and y.attrs["frequency"] == "daily (trading days)"
    weekly = read_series(write("2001-W01,1|2001-W02,2|2001-W03,3|2001-W05,5"))
    np.testing.assert_array_equal(weekly, [1, 2, 3, nan, 5])
    assert (weekly.index[0], weekly.attrs["frequency"]) == (pd.Timestamp("2001-01-01"), "weekly")


def test_times_of_day_follow_the_clock_change(write):
    y = read_series(
        write("time,x|2001-10-28 02:00+02:00,1|2001-10-28 02:00+01:00,2|2001-10-28 03:00+01:00,3")
    )
    assert list(y.index.hour) == [0, 1, 2] and y.attrs["frequency"] == "intraday"


def test_missing_values(write):
    path = write("date,x|1990-01,|1990-02,1|1990-03,2|1990-05,8|1990-06,NA")
    check(read_series(path), "1990-01", [nan, 1, 2, nan, 8, nan])
    filled, dropped = read_series(path, missing="interpolate"), read_series(path, missing="drop")
    check(filled, "1990-02", [1, 2, 5, 8])
    assert dropped.to_dict() == {"1990-02": 1, "1990-03": 2, "1990-05": 8}
    assert dropped.attrs["frequency"] == "monthly, with gaps closed up"
    assert "Dropped 1 missing value inside the series: '1990-04'" in notes(dropped)
    assert "Interpolated" in notes(filled) and "Cut off 2" in notes(filled)


def test_other_scripts_and_code_pages(write):
    name = "Валовой внутренний продукт"
    assert read_series(write(f"Год;{name}|1990;1|1991;2|1992;4", "cp1251")).name == name
    assert read_series(write("year;Łódź|1990;1|1991;2", "cp1250"), encoding="cp1250").name == "Łódź"


def test_excel_sheets(tmp_path):
    book, path = Workbook(), tmp_path / "book.xlsx"
    book.active.append(["About these data"])
    page = book.create_sheet("Monthly")
    for row in [["Title"], [], ["date", "x"], *([dt.date(1990, m, 28), m + 0.125] for m in (1, 2, 3))]:
        page.append([None, *row])
    book.save(path)
    check(read_series(path), "1990-01", [1.125, 2.125, 3.125])
    book.copy_worksheet(page)["C4"] = 9
    book.save(path)
    with pytest.raises(ValueError, match="sheet=: 'Monthly', 'Monthly Copy'"):
        read_series(path)
    check(read_series(path, sheet="monthly copy"), "1990-01", [9, 2.125, 3.125])


def test_stata(tmp_path):
    frame = pd.DataFrame(
        {"t": pd.date_range("1990-04", periods=3, freq="QS"), "x": np.float32([3.4, nan, 2])}
    )
    frame.to_stata(tmp_path / "data.dta", convert_dates={"t": "tq"}, write_index=False)
    check(read_series(tmp_path / "data.dta"), "1990Q2", [3.4, nan, 2])


@pytest.mark.parametrize(
    "text, argument, choice, first",
    [
        ("date,x|01/02/1990,1|02/02/1990,2|03/02/1990,3", "dayfirst", True, ("1990-02-01", 1)),
        ("date,x|01/02/1990,1|02/02/1990,2|03/02/1990,3", "dayfirst", False, ("1990-01", 1)),
        ("year;x|1990;1.234|1991;2.345", "decimal", ",", ("1990", 1234)),
        ('year,x|1990,"1,234"|1991,"2,345"', "decimal", ",", ("1990", 1.234)),
        ("12,5|17,25|11,5", "decimal", ",", ("1", 12.5)),
        ("year,a,b|1990,1,2|1991,3,4", "column", "B", ("1990", 2)),
        ("year,a,a|1990,1,2|1991,3,4", "column", "a (2)", ("1990", 2)),
    ],
)
def test_ambiguity_names_the_argument_that_settles_it(write, text, argument, choice, first):
    with pytest.raises(ValueError, match=argument + "="):
        read_series(write(text))
    y = read_series(write(text), **{argument: choice})
    assert (y.index.astype(str)[0], y.iloc[0]) == first


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("", {}, "empty"),
        ("date,x", {}, "no column of numbers"),
        ("year,quarter,x", {}, "no column of numbers"),
        ("<!DOCTYPE html><p>1990,1", {}, "web page"),
        ("PK\x03\x04broken", {}, "damaged"),
        ("\x01\x02\x03 binary", {}, "not text"),
        ("year,x|1990,1|1991,about 2|1992,3", {}, "line 3 has 'about 2'"),
        ("year,x|1990,1|1991,inf|1992,3", {}, "line 3 has 'inf'"),
        ("year,x|1990,1|1991,1e999|1992,3", {}, "line 3 has '1e999'"),
        ("year,x|1990,1|1991,5 bn|1992,3", {}, "line 3 has '5 bn'"),
        ("x|about 1.5|2.5|3.5", {}, "line 2 has 'about 1.5'"),
        ("year;x|1990;1.5|1991;2,5|1992;3.5", {}, "line 3 has '2,5'.*decimal="),
        ("year,x|1990,999.5|1991,1,002.5|1992,998", {}, "line 3 has 3 cells"),
        ("year,x,y|1990,1,002.5,|1991,2,|1992,3,4", {"column": "x"}, "line 2 has 4 cells"),
        ("year a b|1990 1 2|1991 3|1992 5 6", {"column": "a"}, "line 3 has 2 cells"),
        ('year,x,note|1990,1,a|1991,2,"b|1992,3,c|1993,4,d', {}, "line 3 has an unclosed quote"),
        ("date,x|1990Q1,1|1990Q2,2|199OQ3,3", {}, "line 4.*'199OQ3' is not a date"),
        ("date,x|1990-01-30,1|1990-02-30,2", {}, "line 3.*not a date in the calendar"),
        ("date,x|1990Q1,1|1990Q2,2|1990Q2,3", {}, "1990Q2 occurs twice.*lines 3 and 4"),
        ("term,x|1990 term 1,1.5|1990 term 2,2.5|1991 term 1,3.5", {}, "not a known form of date"),
        ("third,x|1991-C1,1|1990-C3,2|1990-C2,3", {}, "not a known form of date"),
        ("date,x|20/01/13,1|20/01/14,2|20/01/15,3", {}, "four digits"),
        ("date,x|1990-01,1|1990-02,2", {"freq": "Q"}, "does not convert"),
        ("date,x|1990,1|1991,2", {"freq": "M"}, "does not convert"),
        ("date,a,date,b|1990Q1,1,1990Q2,5|1990Q2,2,1990Q3,6", {"column": "b"}, "side by side"),
        ("Year,a,Year,b|1990,1,1985,5|1991,2,1986,6|1992,3,1987,7", {"column": "b"}, "side by side"),
        ("year,x|n/a,1|1991,2|1992,3", {}, "line 2.*'n/a' is not a date"),
        ("name,1990-11,1990-12,1990-13|a,1,2,3", {}, "line 1 has '1990-13'"),
        ("year\tx|1990\t50|1991\t963|1992\t1.120", {}, "decimal="),
        ("year,month,x|1990,tammi,1|1990,helmi,2|1991,tammi,3|1991,helmi,4", {}, "1990 occurs twice"),
        ("date,hour,x|1990-01-31,9am,1|1990-01-31,1pm,2|1990-02-01,9am,3", {}, "occurs twice"),
        ("year,x|1990/1991,1|1991/1995,2", {}, "line 3.*not a date in the calendar"),
        ("Period,x|Jan-Mar 1990,105|Feb-Apr 1990,107", {}, "not a known form of date"),
        ("1|5|2", {"freq": "Q"}, "no dates"),
        ("year,x|1990,1|1991,2", {"column": "y"}, "no series 'y'.*column=: 'x'"),
        ("1|5", {"freq": "hourly"}, "freq= must be"),
        ("1|5", {"missing": "zero"}, "missing= must be"),
        ("1|5", {"sheet": "A"}, "not an Excel workbook"),
        ("1|5", {"encoding": "klingon"}, "encoding='klingon' is unknown"),
    ],
)
def test_refusals_name_the_cause(write, text, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        read_series(write(text), **options)
    assert "\n" not in str(caught.value)


def test_limits(tmp_path, write):
    with pytest.raises(ValueError, match="no such file"):
        read_series(tmp_path / "absent.csv")
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        read_series(tmp_path / "big.csv")
    with pytest.raises(ValueError, match="limit of 10,000,000 cells"):
        read_series(write("x," * 20_000 + "|1,2" * 600))
    with pytest.raises(ValueError, match="limit of 1,000,000 rows"):
        read_series(write("t,x|1,5|2,6|3,5|900000000,7"))
