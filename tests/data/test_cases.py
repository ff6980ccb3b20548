"""The files in tests/cases have the shapes of real downloads, with made-up numbers and wording."""

from pathlib import Path

import pytest

from breakroots.data import read_series, read_table

CASES = Path(__file__).parents[1] / "cases"
MONTHLY, TRADING = "monthly", "daily (trading days)"


def outline(y):
    labels = y.index.astype(str)
    return y.attrs["frequency"], labels[0], labels[-1], y.count(), y.iloc[0], y.iloc[-1]


@pytest.mark.parametrize(
    "file, column, expected",
    [
        ("unheaded_year_month.csv", "Teapot index", (MONTHLY, "2011-01", "2014-12", 48, 100.0, 94.0)),
        ("unheaded_year_month_one_series.csv", None, (MONTHLY, "1981-01", "2016-12", 432, 99.3, 112.1)),
        ("early_years_in_other_series.csv", "Northland", ("annual", "1950", "1989", 40, 2925, 3472)),
        ("half_years_in_other_series.txt", "AAA01", (MONTHLY, "2010-01", "2012-12", 36, 102.3, 95.0)),
        ("stars_for_missing.csv", None, (MONTHLY, "2001-01", "2004-03", 39, -0.19, -0.53)),
        ("portuguese_months.csv", "bananas", (MONTHLY, "2005-01", "2007-12", 36, 99.08, 98.04)),
        ("comment_header_spaces.txt", "4", (MONTHLY, "1990-03", "1993-06", 40, 250.21, 252.43)),
        ("stacked_tables_same_dates.csv", "Apples", (MONTHLY, "1991-01", "1994-12", 48, -1.86, 1.33)),
        ("one_csv_inside.zip", "AAA", (TRADING, "2019-01-01", "2019-02-25", 40, 2.0132, 2.0103)),
        ("code_colon_name.csv", "Northland", (MONTHLY, "2001-01", "2003-12", 36, 3.99, 3.65)),
        ("code_and_variable.csv", "NLD,prices", ("annual", "1970", "2001", 32, 98.6, 100.9)),
        ("id_above_year_by_month.csv", "ZZZ123", (MONTHLY, "2001-01", "2003-12", 36, 5.0, 5.2)),
        ("three_decimals_many_series.tsv", "Land 0x,Item B", ("annual", "1991", "2020", 30, 98.99, 108.282)),
        ("newest_first.csv", None, (MONTHLY, "2003-01", "2006-12", 48, 54.96, 60.05)),
        ("irregular_change_dates.csv", None, ("irregular", "1990-02-15", "2002-06-29", 40, 8.5, 7.5)),
        ("serial_dates_1904.xlsx", None, (MONTHLY, "1990-01", "1993-04", 40, 50.13, 47.58)),
        ("level1.csv.bz2", None, (MONTHLY, "1990-01", "1993-04", 40, 50.13, 47.58)),
        ("years_newest_first.parquet", None, ("annual", "1980", "2019", 40, 47.58, 50.13)),
        ("period_index_quarters.parquet", None, ("quarterly", "1960Q1", "1986Q4", 108, 160.1, 782.8)),
        ("period_index_days.parquet", None, ("daily", "1973-06-01", "1973-07-30", 60, 0, 59)),
        ("whole_line_quoted.csv", None, (MONTHLY, "2011-01", "2013-12", 36, 99.4, 97.6)),
        ("numeric_rows_under_heading.csv", "Bread", (MONTHLY, "2011-01", "2013-12", 36, 99.4, 97.6)),
        ("era_then_year.xlsx", "Workers", (MONTHLY, "2011-01", "2013-12", 36, 99.4, 97.6)),
        ("ordinal_dates.xlsx", "Sheep", ("annual", "1991", "2020", 30, 500.3, 492.8)),
        ("year_and_label_headings.csv", None, ("annual", "1991", "2020", 30, 500.3, 492.8)),
        ("year_span_line.data", None, (MONTHLY, "2001-01", "2006-12", 72, 20.87, -88.88)),
    ],
)
def test_the_series_in_each_case(file, column, expected):
    assert outline(read_series(CASES / file, column, missing="drop")) == expected


@pytest.mark.parametrize(
    "file, column, message",
    [
        (
            "volume_with_k.csv",
            "Turnover",
            "line 2 has '262.08K' for 'Turnover', a number with the suffix 'K'",
        ),
        ("two_tables_one_named_licences.zip", None, "2 files to choose from"),
        ("cross_section_one_year.csv", "2015", "cross-section, not a time series"),
    ],
)
def test_the_refusal_of_each_case(file, column, message):
    with pytest.raises(ValueError, match=message):
        read_series(CASES / file, column)


def test_the_code_below_a_table_of_months_gets_a_note():
    assert "Kept '-88.88' as a number" in " ".join(read_series(CASES / "year_span_line.data").attrs["notes"])


def test_whole_tables():
    assert list(read_table(CASES / "unheaded_year_month.csv")) == ["Teapot index", "Monthly change"]
    assert read_table(CASES / "three_decimals_many_series.tsv").shape == (30, 300)
    early = read_table(CASES / "early_years_in_other_series.csv")["Oldland"].dropna()
    assert (early.index.year[:2].tolist(), early.tolist()[:2]) == ([1, 730], [700, 713])


def test_a_later_table_is_chosen_by_its_title():
    path = CASES / "stacked_tables_same_dates.csv"
    assert "Read 2 stacked tables" in " ".join(read_series(path, "Apples", freq="M").attrs["notes"])
    assert read_series(path, "Weighted equally, Apples").iloc[0] == 1.33
    assert read_series(path, "Apples", freq="Y").attrs["frequency"] == "annual"
    assert read_series(path, "apples weighted by size").iloc[0] == -1.86


def test_half_years_and_annual_averages_are_series_too():
    path = CASES / "half_years_in_other_series.txt"
    halves = read_series(path, "CCC03", freq="H")
    assert outline(halves)[:4] == ("half-yearly", "2010Q1", "2012Q3", 6) and len(halves) == 6
    assert outline(read_series(path, "BBB02", freq="Y"))[:4] == ("annual", "2010", "2012", 3)
