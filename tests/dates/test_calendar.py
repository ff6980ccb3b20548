"""One rule for order, gaps and seasons, whatever the labels are and wherever the series comes from."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import breakroots as br
from breakroots.batch import FDF
from breakroots.dates import series_calendar
from breakroots.dates.timeline import timeline_of
from breakroots.inputs.cures import for_command_line
from breakroots.inputs.index import seasonal_period
from breakroots.inputs.series import prepare

CASES = Path(__file__).parents[1] / "cases"
WALK = np.random.default_rng(0).standard_normal(60).cumsum()
MONTHS = pd.date_range("1995-01-01", periods=60, freq="MS")
QUARTERS = pd.period_range("1995Q1", periods=60, freq="Q")
YEARS = np.arange(1941, 2001)

# Each kind of label, with its seasonal period.
LABELS = {
    "ISO text": (pd.Index(MONTHS.strftime("%Y-%m-%d")), 12),
    "American text": (pd.Index(MONTHS.strftime("%m/%d/%Y")), 12),
    "month names": (pd.Index(MONTHS.strftime("%b %Y")), 12),
    "date objects": (pd.Index(MONTHS.date), 12),
    "categories": (pd.CategoricalIndex(MONTHS.strftime("%Y-%m")), 12),
    "199501": (pd.Index(100 * MONTHS.year + MONTHS.month), 12),
    "fractional months": (pd.Index(np.round(1995 + np.arange(60) / 12, 3)), 12),
    "fractional quarters": (pd.Index(1995 + np.arange(60) / 4), 4),
    "quarters as text": (QUARTERS.astype(str), 4),
    "Period objects": (QUARTERS.astype(object), 4),
    "year and quarter": (pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter]), 4),
    "one unit of a panel": (pd.MultiIndex.from_product([["A"], QUARTERS]), 4),
    "half-years": (pd.Index([f"{1971 + i // 2}-S{1 + i % 2}" for i in range(60)]), 2),
    "weeks as text": (pd.date_range("2001-01-05", periods=60, freq="7D").astype(str), 52),
    "years": (pd.Index(YEARS, name="year"), 1),
    "years as floats": (pd.Index(YEARS.astype(float), name="Year"), 1),
    "years as text": (pd.Index(YEARS.astype(str)), 1),
}
each_kind = pytest.mark.parametrize("index, period", LABELS.values(), ids=LABELS)


def notes(y):
    return " ".join(prepare(y).notes)


@each_kind
def test_clean_labels_are_kept_and_give_their_period(index, period):
    sample = prepare(pd.Series(WALK, index))
    assert sample.notes == () and sample.series.index.equals(index)
    assert seasonal_period(None, index) == period


@each_kind
def test_newest_first_is_refused_with_a_cure_that_works(index, period):
    y = pd.Series(WALK, index).iloc[::-1]
    with pytest.raises(ValueError, match=r"newest first.*y\.iloc\[::-1\]"):
        prepare(y)
    assert notes(y.iloc[::-1]) == ""


@each_kind
def test_two_rows_swapped_or_two_series_stacked_are_refused(index, period):
    y = pd.Series(WALK, index)
    with pytest.raises(ValueError, match="not in increasing order"):
        prepare(y.iloc[[1, 0, *range(2, 60)]])
    with pytest.raises(ValueError, match="duplicate.*unstack"):
        prepare(pd.concat([y, y]))


@each_kind
def test_a_gap_is_noted_and_ends_the_seasons(index, period):
    y = pd.Series(WALK, index).iloc[np.delete(np.arange(60), [20, 21])]
    assert "a gap between" in notes(y) and "(1 in all)" in notes(y)
    assert seasonal_period(None, y.index) == 1


@pytest.mark.parametrize(
    "index, note",
    [
        (pd.Index(np.arange(60)[::-1]), ""),  # a newest-first table that was turned over
        (pd.Index(np.random.default_rng(0).permutation(60)), ""),  # or sorted
        (pd.RangeIndex(0, 180, 3), ""),  # one unit of three
        (pd.Index([f"wave {i}" for i in range(60)]), ""),
        (pd.Index(["Jan", "Feb", "Mar"] * 20), ""),
        (pd.Index(np.arange(60) / 10), ""),
        (pd.MultiIndex.from_product([range(1990, 2005), ["winter", "spring", "summer", "autumn"]]), "repeat"),
        (pd.Index(np.delete(np.arange(62), [5, 9])), "gap between 4 and 6 (2 in all)"),  # after dropna()
        (pd.Index([*range(30), *range(30)]), "repeat"),
        (pd.Index(QUARTERS.year, name="year"), "repeat"),
        (pd.Index(YEARS[::-1]), "1999 follows 2000"),  # years, or the rows of a long table?
        (pd.Index([*QUARTERS.astype(str)[:-1], "latest"]), "Not every label"),
    ],
)
def test_labels_that_may_be_innocent_get_at_most_a_note(index, note):
    found = notes(pd.Series(WALK, index))
    assert note in found and bool(note) == bool(found)


def test_text_dates_give_the_results_of_real_dates_with_their_own_labels():
    text = pd.read_csv(CASES / "newest_first.csv", index_col=0).Sales.sort_index()
    dated = br.read_series(CASES / "newest_first.csv")
    assert br.stationarity(text, inference="none").stat == br.stationarity(dated, inference="none").stat
    options = {"model": "A", "break_terms": "plain", "lags": 0, "inference": "none"}
    assert br.sb_fdf(text, 1, **options).break_date == "2005-07-01"
    assert br.sb_fdf(text, 1, break_date="2005-07-01", **options).break_index == 30
    days = text.set_axis(pd.to_datetime(text.index).date)
    assert br.sb_fdf(days, 1, break_date="2005-07-01", **options).break_index == 30


def test_the_note_on_a_gap_reaches_the_result():
    y = pd.read_csv(CASES / "gap_int_years.csv", index_col=0).output
    assert "a gap between" in br.fdf(y, 1, inference="none").summary()


@pytest.mark.parametrize("order", [["unit", "year"], ["year", "unit"]])
def test_a_stacked_panel_is_refused_with_a_cure_that_works(order):
    y = pd.read_csv(CASES / "two_unit_panel.csv").set_index(order).value.sort_index()
    with pytest.raises(ValueError, match=r"stacks 2 series.*y\.unstack\('unit'\)"):
        prepare(y)
    assert len(prepare(y.unstack("unit")["B"])) == 35


def test_the_columns_of_a_batch_follow_the_rule():
    with pytest.raises(ValueError, match="newest first"):
        FDF(d=1)(pd.DataFrame([WALK], columns=QUARTERS.astype(str)[::-1]))


def test_xarray_coordinates_are_labels():
    class DataArray:  # as much of xarray's as is used
        coords, ndim = {"time": MONTHS}, 1

        def __len__(self):
            return 60

        def squeeze(self):
            return self

        def to_series(self):
            return pd.Series(WALK, MONTHS)

    assert prepare(DataArray()).series.index.equals(MONTHS)


def days(freq, without=(), extra=()):
    index = pd.date_range("2001-01-05", periods=80, freq=freq).delete(list(without))
    return index.union(pd.DatetimeIndex(extra))


@pytest.mark.parametrize(
    "dates, frequency, absent, period",
    [
        (days("B", [7, 30]), "daily (trading days)", 0, 1),
        (days("B", extra=["2001-01-13", "2001-02-04"]), "daily (trading days)", 0, 1),
        (days("D", [7, 30]), "daily", 2, 1),
        (days("7D", [9], extra=["2001-03-08"]), "weekly", 0, 52),  # a Thursday for a Friday
        (days("7D", [9, 40], extra=["2001-03-08"]), "weekly", 1, 52),
        (days("14D", [9]), "fortnightly", 1, 26),
        (days("28D", [9]), "four-weekly", 1, 13),
        (days("10D"), "every 10 days", 0, 1),
        (days("SMS"), "irregular", 0, 1),
        (days("BME", [9]), "monthly", 1, 12),
        (days("WOM-1FRI", [9]), "monthly", 1, 12),
        (days("QE", [9, 10]), "quarterly", 2, 4),
        (days("6MS"), "half-yearly", 0, 2),
        (days("2QE", [9]), "half-yearly", 1, 2),
        (days("YE", [9]), "annual", 1, 1),
        (pd.DatetimeIndex(pd.read_csv(CASES / "irregular_change_dates.csv").iloc[:, 0]), "irregular", 0, 1),
    ],
)
def test_the_reader_and_the_tests_agree(tmp_path, dates, frequency, absent, period):
    y, path = pd.Series(np.sin(np.arange(len(dates))), dates.rename("date"), name="x"), tmp_path / "y.csv"
    y.to_csv(path)
    read = br.read_series(path)
    assert (read.attrs["frequency"], read.isna().sum()) == (frequency, absent)
    assert seasonal_period(None, prepare(br.read_series(path, missing="interpolate")).series.index) == period
    assert len(prepare(br.read_series(path, missing="drop"))) == len(y)
    if absent:
        with pytest.raises(ValueError, match="gap between") as caught:
            prepare(y)
        assert "--missing" in for_command_line(caught.value) and "y." not in for_command_line(caught.value)
    else:
        assert ("not evenly spaced" in notes(y)) == (frequency == "irregular")
        assert seasonal_period(None, y.index) == period


def test_dates_before_1677():
    y = pd.Series(WALK, pd.period_range("0622", periods=60, freq="Y"))
    result = br.sb_fdf(y, 1, break_date=650, inference="none")
    assert (result.break_index, result.break_date.year) == (28, 650)
    with pytest.raises(ValueError, match="gap between 0?626 and 0?628"):
        prepare(y.drop(y.index[5]))
    assert seasonal_period(None, pd.period_range("1500Q1", periods=60, freq="Q")) == 4


FROM_YEAR_ONE = np.arange("0001", "0061", dtype="datetime64[Y]")


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("0001", periods=60, freq="Y"),
        pd.period_range("9940", periods=60, freq="Y"),
        pd.DatetimeIndex(FROM_YEAR_ONE.astype("datetime64[s]")),
        pd.Index(FROM_YEAR_ONE.tolist()),
        pd.Index(FROM_YEAR_ONE.astype("datetime64[D]").astype(str)),
    ],
    ids=["periods", "up to 9999", "timestamps", "date objects", "text"],
)
def test_annual_dates_from_year_one_have_a_calendar_and_a_plot(index):
    y = pd.Series(WALK, index)
    assert prepare(y).calendar.frequency == "annual"
    result = br.sb_fdf(y, 1, break_date=index[29], inference="none")
    assert result.break_index == 29
    figure = result.plot()
    figure.canvas.draw()
    assert np.ptp(figure.axes[0].lines[0].get_xdata()) == pytest.approx(59, abs=0.01)
    plt.close(figure)


def test_a_local_time_that_occurs_twice_is_refused_with_cures_that_work():
    y = pd.Series(WALK, pd.date_range("2020-10-24", periods=60, freq="h", tz="Europe/Berlin"))
    with pytest.raises(ValueError, match="occurs twice") as caught:
        br.sb_fdf(y, 1, break_date="2020-10-25 02:00", inference="none")
    cures = re.findall(r"'([^']+\+0\d:00)'", str(caught.value))
    assert [br.sb_fdf(y, 1, break_date=date, inference="none").break_index for date in cures] == [26, 27]


@pytest.mark.parametrize(
    "time, next_day", [("2020-10-25 02:30", "2020-10-26"), ("2020-03-29 02:30", "2020-03-30")]
)
def test_a_change_of_the_clocks_does_not_matter_to_daily_data(time, next_day):
    days = pd.date_range("2020-01-01", periods=360, tz="Europe/Berlin")
    y = pd.Series(np.tile(WALK, 6), days)
    assert br.sb_fdf(y, 1, break_date=time, inference="none").break_index == days.get_loc(next_day)


def test_a_samples_calendar_is_worked_out_once(monkeypatch):
    calls = []

    def counted(index):
        calls.append(index)
        return timeline_of(index)

    monkeypatch.setattr(series_calendar, "timeline_of", counted)
    sample = prepare(pd.Series(WALK, QUARTERS.astype(str), name="x"))
    other = sample.with_values(np.diff(WALK, prepend=0))
    assert prepare(sample) is sample and other.series.name == "x" and other.values[1] == WALK[1] - WALK[0]
    for y in sample, other:
        assert br.stationarity(y, at="seasonal", reps=19).df == 3
        br.qu(y, reps=19), br.local_whittle(y), br.robinson(y, errors="auto", reps=19)
        plt.close(br.fdf(y, 1, reps=19).plot())
    assert len(calls) == 1
    assert (sample.calendar.frequency, sample.calendar.period) == ("quarterly", 4)
