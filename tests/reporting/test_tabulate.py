"""The table for a paper says what the tests say."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import breakroots as br

RATES = br.load("real_exchange_rates")[["AUS", "NZL", "ZAF"]]
ADF = partial(br.fdf, d=1, lags=2, reps=99)


def shown(table):
    """The rows as Jupyter shows them, and the note."""
    page = BeautifulSoup(table._repr_html_(), "html.parser")
    return [[cell.get_text(" ") for cell in row] for row in page("tr")], page.small.text


def test_the_default_table_holds_the_results_of_the_single_calls():
    table, y = br.tabulate(RATES[["NZL"]]), RATES.NZL
    (head, row), note = shown(table)
    assert head == ["Series", "T", "ADF", "KPSS", "Fourier DF", "Break DF", "d"]
    adf, fourier, broken, d = br.fdf(y, 1), br.fourier_df(y), br.sb_fdf(y, 1, model="A"), br.local_whittle(y)
    cells = [cell.replace("−", "-") for cell in row]
    assert cells[:3] == ["NZL", "104", f"{adf.stat:.2f}** ({adf.lags})"]
    assert cells[4].endswith("k={:g},{:g}".format(*fourier.frequencies))
    assert cells[5].endswith(f"({broken.lags}) {broken.break_date}")
    assert cells[6] == "{:.2f} ({}) [{:.2f}, {:.2f}]".format(d.d, d.bandwidth, *d.conf_int)
    assert table.to_frame().loc["NZL", ["ADF stat", "ADF pvalue"]].tolist() == [adf.stat, adf.pvalue]
    for words in "1973Q1 to 1998Q4", "around a fixed level", "wild-sieve p-values", "at 10%, 5% and 1%":
        assert words in note and words in repr(table)


@pytest.mark.parametrize(
    ("pvalue", "stars"), [(None, 0), (0.101, 0), (0.1, 1), (0.051, 1), (0.05, 2), (0.011, 2), (0.01, 3)]
)
def test_stars(pvalue, stars):
    rows, _ = shown(br.tabulate(RATES.AUS, {"ADF": lambda y: replace(ADF(y), pvalue=pvalue)}))
    assert rows[1][2].count("*") == stars


def test_each_series_has_its_own_span_and_a_failure_its_reason():
    frame = RATES.assign(words="a", empty=np.nan)
    frame.iloc[:20, 0] = frame.iloc[50, 1] = np.nan
    tests = {"ADF": ADF, "filled": lambda y: ADF(y.interpolate()), "typo": lambda y: y.nothing}
    table = br.tabulate(frame, tests)
    numbers, (rows, _) = table.to_frame(), shown(table)
    assert numbers.loc["AUS", "ADF stat"] == ADF(RATES.AUS.iloc[20:]).stat
    assert rows[1][:2] == ["AUS 1978Q1 to 1998Q4", "84"]
    assert numbers["ADF stat"].notna().tolist() == [True, False, True, False, False]
    assert np.isfinite(numbers.loc["NZL", "filled stat"])
    assert "Not run (ADF): The series has 1 missing value" in rows[4][0]
    assert numbers.reason.str.contains(r"Not run \(typo\): AttributeError").all()


def test_several_breaks_or_none():
    frame = pd.DataFrame({"rate": br.load("us_real_interest_rate")})
    frame["noise"] = np.random.default_rng(0).standard_normal(len(frame))
    rows, _ = shown(br.tabulate(frame, {"breaks": partial(br.bai_perron, reps=99)}))
    assert rows[1][2].endswith("1972Q4 1980Q4") and rows[2][2].endswith("no break")


def test_names_stay_text_and_may_repeat():
    name = "<script>$x$</script>"
    rows, note = shown(br.tabulate(RATES.set_axis([name] * 3, axis=1), {name: br.gph}))
    assert [row[0] for row in rows[1:]] == [name] * 3 and rows[0][2] == name and name in note


@pytest.mark.parametrize(
    ("frame", "tests", "words"),
    [
        ([1, 2, 3], None, "must be a DataFrame"),
        (RATES.iloc[:, :0], None, "must be a DataFrame"),
        (RATES, [br.gph], "must map each heading"),
        (RATES, {"ADF": "adf"}, "must map each heading"),
        (RATES, {"d": lambda y: br.gph(y).d}, "'d' returned a float"),
    ],
)
def test_bad_input_is_refused_with_its_cure(frame, tests, words):
    with pytest.raises(ValueError, match=words):
        br.tabulate(frame, tests)
