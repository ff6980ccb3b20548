"""What a report does to its data and its files: the span, attrs, kinds of column, and whole writes."""

import errno
import os
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import breakroots as br
from breakroots.compendium.cli import main
from breakroots.compendium.parameters import from_text
from breakroots.reporting.preparation import Changes, as_read, between
from breakroots.results.files import write_together

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).parents[1] / "cases"
MONTHS = pd.period_range("1990-01", periods=60, freq="M")
QUARTERS = pd.period_range("1990Q1", periods=40, freq="Q")
HOURS = pd.date_range("2020-03-01", periods=96, freq="h")
DAYS = pd.date_range("2020-01-01", periods=200)
INDEXES = {
    "months": MONTHS,
    "quarters": QUARTERS,
    "quarters as text": QUARTERS.astype(str),
    "half-years": QUARTERS[::2],
    "fiscal quarters": pd.period_range("1990Q1", periods=40, freq="Q-MAR"),
    "fiscal years": pd.period_range("1990", periods=40, freq="Y-JUN"),
    "weeks": pd.period_range("2020-01-06", periods=40, freq="W"),
    "early years": pd.period_range("0001", periods=200, freq="Y"),
    "the twenties": pd.period_range("1920-01", periods=120, freq="M"),
    "year and month": pd.Index([float(f"{month.year}.{month.month:02}") for month in MONTHS]),
    "days": DAYS,
    "days as text": DAYS.strftime("%m/%d/%Y"),
    "hours": HOURS,
    "hours in Tokyo": HOURS.tz_localize("Asia/Tokyo"),
    "the clocks go back": pd.date_range("2020-10-24", periods=60, freq="h", tz="Europe/Berlin"),
}


def rows_kept(index, start, end):
    return between(pd.Series(np.arange(len(index)), index), start, end).tolist()


@pytest.mark.parametrize("kind", INDEXES)
def test_each_label_of_a_series_means_its_own_row(kind):
    index = INDEXES[kind]
    for row in range(min(len(index), 30)):
        assert rows_kept(index, index[row], str(index[row])) == [row]


@pytest.mark.parametrize(
    "kind, bound, first, last",
    [
        ("months", "1990.10", 9, 9),
        ("months", "Okt 1990", 9, 9),
        ("months", "1990M10", 9, 9),
        ("months", 199010, 9, 9),
        ("months", "1990-10-31", 9, 9),
        ("months", "1990-H2", 6, 11),
        ("quarters", "1991:3", 6, 6),
        ("quarters", 1991.3, 6, 6),
        ("quarters", 1991.5, 6, 6),
        ("quarters", "1991-03", 4, 4),
        ("quarters as text", "1991-06-30", 5, 5),
        ("half-years", "1991:2", 3, 3),
        ("fiscal quarters", 1991, 4, 7),
        ("fiscal quarters", "Q2 1991", 5, 5),
        ("fiscal quarters", "1990-04", 4, 4),
        ("fiscal years", "FY1995", 5, 5),
        ("early years", 7, 6, 6),
        ("early years", "0070-06", 69, 69),
        ("the twenties", "Feb-25", 61, 61),
        ("year and month", "1990.10", 9, 9),
        ("year and month", 1991, 12, 23),
        ("days", "01.03.2020", 60, 60),
        ("days", "13/01/20", 12, 12),
        ("days", "2020-W02", 5, 11),
        ("days", "2020-01-02 00:00:00+09:00", 1, 1),
        ("hours", "02.03.2020 3:00 pm", 39, 39),
        ("hours", "2020-03-02T12:00+02:00", 34, 34),
        ("hours in Tokyo", "2020-03-02", 24, 47),
        ("hours in Tokyo", "2020-03-02T00:00Z", 33, 33),
        ("hours in Tokyo", pd.Timestamp("2020-03-01 19:00", tz="America/New_York"), 33, 33),
    ],
)
def test_other_ways_to_write_a_bound(kind, bound, first, last):
    assert rows_kept(INDEXES[kind], bound, bound) == list(range(first, last + 1))


@pytest.mark.parametrize("index, bound", [(DAYS, "01/03/2020"), (MONTHS, 1990.10)])
def test_a_bound_that_could_be_two_dates_is_refused(index, bound):
    with pytest.raises(ValueError, match="either of two dates. Write one like (2020-04-10|1992-07)"):
        rows_kept(index, bound, None)


@pytest.mark.parametrize("form, row", [("%d/%m/%Y", 60), ("%m/%d/%Y", 2), ("%m.%d.%Y", 2)])
def test_a_bound_has_the_order_of_day_and_month_that_the_file_has(tmp_path, form, row):
    pd.Series(range(200), DAYS.strftime(form)).to_csv(tmp_path / "y.csv", header=["y"], index_label="date")
    assert between(br.read_series(tmp_path / "y.csv"), f"01{form[2]}03{form[2]}2020", None).iloc[0] == row


def test_the_command_reads_its_start_with_the_day_first(tmp_path):
    arguments = ["--dayfirst", "--start", "01/03/2020", "--end", "01.05.2020", "--out", tmp_path / "r.html"]
    CliRunner().invoke(main, ["report", str(CASES / "day_first.csv"), *arguments], catch_exceptions=False)
    assert "Used 2020-03-01 to 2020-05-01" in (tmp_path / "r.html").read_text("utf-8")


def test_a_typed_label_keeps_its_digits():
    typed = [("start", "1990.10"), ("end", "1990"), ("column", "1e5"), ("d", "0.40"), ("end", "None")]
    assert [from_text(*pair, "") for pair in typed] == ["1990.10", 1990, "1e5", 0.4, None]


def test_the_frequency_is_that_of_the_dates_after_resampling():
    monthly = br.read_series(CASES / "newest_first.csv").to_timestamp()
    facts = as_read(Changes().apply(monthly.resample("YS").mean()))
    assert (facts["Frequency"], facts["Source"]) == ("annual", "newest_first.csv")


@pytest.mark.parametrize("own", ["my own", 5, None, {"a": 1}, np.arange(3), [1, 2]])
def test_a_users_own_attrs_are_not_notes(own):
    y = pd.Series(np.arange(60.0), MONTHS).replace(20, np.nan)
    y.attrs = dict.fromkeys(["notes", "frequency", "source", "values", "dayfirst"], own)
    facts = as_read(Changes("drop").apply(between(y, 1991, None)))
    notes = [fact.split()[0] for caption, fact in facts.items() if caption.startswith("Note")]
    assert notes == ["Used", "Dropped", "The"] and facts["Frequency"] == "monthly, with gaps closed up"


@pytest.mark.parametrize("missing, nobs", [("interpolate", 40), ("drop", 39)])
def test_a_gap_is_treated_in_every_kind_of_column(missing, nobs):
    y = br.load("nile").iloc[:40].mask(np.arange(40) == 20)
    kinds = {
        "float": y,
        "Decimal": y.map(Decimal, na_action="ignore").where(y.notna(), None),
        "category of numbers": y.astype("category"),
        "text": y.map("n{}".format, na_action="ignore"),
        "category of text": y.map("n{}".format, na_action="ignore").astype("category"),
        "dates": pd.to_datetime(y, unit="D"),
    }
    verdicts = br.report(pd.DataFrame(kinds), missing=missing, jobs=1).diagnosis
    assert verdicts.nobs.iloc[:3].tolist() == [nobs] * 3 and verdicts.d.iloc[:3].nunique() == 1
    assert verdicts.reason.iloc[3:].str.contains("where real numbers are needed").all()


def test_annual_dates_may_start_in_the_year_1():
    y = br.load("nile").iloc[:40].set_axis(INDEXES["early years"][:40])
    assert "1 to 40, 40 observations" in br.report(y)._repr_html_()


def test_a_masked_value_is_a_gap():
    values = br.load("nile").to_numpy()[:40]
    masked = np.ma.array(values, mask=np.arange(40) == 20)
    assert br.report(masked, missing="drop").diagnosis.d == br.diagnose(np.delete(values, 20)).d
    with pytest.raises(ValueError, match="Missing values inside the series: 1, the first at 20"):
        br.report(masked)


def test_a_polars_table_keeps_its_dates():
    polars = pytest.importorskip("polars")
    frame = br.load("uk_gas").to_timestamp().to_frame()
    found = br.report(polars.from_pandas(frame.reset_index()), start=1970, jobs=1).diagnosis
    pd.testing.assert_frame_equal(found, br.report(frame, start=1970, jobs=1).diagnosis)
    assert found.nobs.tolist() == [68]


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("failing", range(3))
def test_files_are_replaced_all_together_or_not_at_all(tmp_path, monkeypatch, step, failing):
    old = {"a.csv": "old a", "c.html": "old c"}
    write_together({tmp_path / name: text for name, text in old.items()})
    new = {tmp_path / name: name for name in ["a.csv", "b.csv", "c.html"]}
    victim, work = list(new)[failing].name.encode(), getattr(Path, step)

    def until_full(path, argument):
        if victim == (argument if step == "write_bytes" else path.read_bytes()):
            raise OSError(errno.ENOSPC, "No space left on device")
        return work(path, argument)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=f"No space.*{victim.decode()}"):
        patch.setattr(Path, step, until_full)
        write_together(new)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == old
    write_together(new)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == new


def test_a_page_that_does_not_fit_leaves_the_old_tables(tmp_path):
    resource = pytest.importorskip("resource")
    report = br.report(br.load("nile").iloc[:40])
    (tmp_path / "r_tests.csv").write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))  # room for the tables only
    try:
        with pytest.raises(OSError, match="r.html"):
            report.save(tmp_path / "r.html")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert os.listdir(tmp_path) == ["r_tests.csv"] and (tmp_path / "r_tests.csv").read_text() == "old"
