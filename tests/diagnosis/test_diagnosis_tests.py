"""The tests beside a diagnosis: their settings, their seasons, and what is said when they disagree."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.tsa.stattools import adfuller, kpss

import breakroots as br
from breakroots.batch import FourierDF
from breakroots.core.seasons import seasonal_pattern
from breakroots.diagnosis import tests
from breakroots.diagnosis.account import account_for
from breakroots.diagnosis.disagreement import compare_with_verdict, finds_shifts, without_power
from breakroots.diagnosis.many import _adjusted, _below_the_floor
from breakroots.inputs.series import prepare
from breakroots.processes import arfima, gaussian, step

pytestmark = pytest.mark.filterwarnings("ignore:(adfuller|kpss|The test statistic is outside)")


def numbers(text, pattern):
    return [int(number) for number in re.search(pattern, text).groups()]


@pytest.mark.parametrize(("name", "trend"), [("nile", "c"), ("us_gdp_since_1869", "ct")])
def test_statsmodels_gets_the_same_from_the_settings_shown(name, trend):
    y = np.log(br.load(name))
    table = tests.Battery(y, 1, trend, 0).table([tests.ADF, tests.KPSS])
    lags, most = numbers(table.settings[tests.ADF], r"(\d+) lags? \(AIC, up to (\d+)")
    stat, pvalue, used, *_ = adfuller(y, most, trend)
    assert (table.stat[tests.ADF], table.pvalue[tests.ADF], lags) == approx((stat, pvalue, used))
    stat, _, window, _ = kpss(y, trend)
    assert (table.stat[tests.KPSS], *numbers(table.settings[tests.KPSS], r"lag (\d+)")) == approx(
        (stat, window)
    )


def test_the_size_of_a_seasonal_pattern_changes_no_test():
    walk, pattern = gaussian(0, 1, 120)[0].cumsum(), np.resize([3.0, -1, 2, -4], 120)
    small, large = (tests.Battery(pd.Series(walk + k * pattern), 4, "c", 0, 39).table() for k in (1, 50))
    np.testing.assert_allclose(small.stat, large.stat, rtol=1e-4)
    np.testing.assert_allclose(small.pvalue, large.pvalue, atol=1e-4)
    assert small.stat.count() >= len(small) - 1


def test_the_critical_values_allow_for_the_removal_of_weekly_means():
    walks, pattern = gaussian(0, 1000, 156).cumsum(axis=1), np.tile(3 * gaussian(1, 1, 52)[0], 3)
    used = []
    for seed, walk in enumerate(walks[:10]):
        battery = tests.Battery(pd.Series(walk + pattern), 52, "c", seed, 199)
        battery.table([tests.FOURIER])
        used.append(battery.results[tests.FOURIER].critical_values["5%"])
    test = FourierDF(max_lags=20)
    naive, right = (np.quantile(test(Y).stat, 0.05) for Y in (walks, walks - seasonal_pattern(walks, 52)))
    assert abs(np.mean(used) - right) < 0.2 < naive - right


def test_local_whittle_keeps_near_its_size_in_a_short_series():
    tables = [tests.Battery(pd.Series(y), 1, "c", 0).table([tests.WHITTLE]) for y in gaussian(0, 300, 100)]
    assert 0.02 < (pd.concat(tables).outcome == tests.REJECTED).mean() < 0.1


def test_a_lone_rejection_among_many_series_is_flagged():
    walks = gaussian(0, 70, 40).cumsum(axis=1)
    walks[0] = 0.2 * gaussian(1, 1, 40)[0] + 5 * np.sin(2 * np.pi * np.arange(1, 41) / 40)
    table = br.diagnose(pd.DataFrame(walks.T), jobs=1)
    assert table.fourier_df[0] < 0.05 / 70 and table.index[table.fourier_df_fdr <= 0.05].tolist() == [0]


def test_only_a_pvalue_at_its_floor_is_drawn_again():
    asked = []

    def draw_again(positions, reps):
        asked.append(positions.tolist())
        return [1 / (1 + reps)] * len(positions)

    before = np.array([0.001, 0.002, np.nan, *np.linspace(0.1, 1, 500)])
    after = _below_the_floor(before, np.full(len(before), 999), draw_again)
    assert asked == [[0]] and _adjusted(before)[0] > 0.5 and _adjusted(after)[0] <= 0.01
    np.testing.assert_array_equal(after[1:], before[1:])


def test_qus_test_tells_level_shifts_from_a_slow_autoregression():
    noise = gaussian(0, 10, 1000)
    assert all(finds_shifts(br.qu(y, inference="none")) for y in noise + 2 * step(1000, 0.5))
    assert not any(finds_shifts(br.qu(y, inference="none")) for y in arfima(noise, ar=0.9))


@pytest.fixture(scope="module")
def minima():
    account = account_for(prepare(br.load("nile_minima").iloc[:300]))
    battery = tests.Battery(account.series, 1, "c", 0, 39)
    return account, battery.results, battery.table()


def said(minima, story, rejecting, pvalue=0.001):
    """What is said of the verdict `story`, if the tests named reject and no others do."""
    account, results, table = minima
    outcome = np.where(table.index.isin(rejecting), tests.REJECTED, tests.NOT_REJECTED)
    results = {name: replace(result, pvalue=pvalue) for name, result in results.items()}
    account = replace(account, verdict=story, leader=story)
    return compare_with_verdict(account, results, table.assign(outcome=outcome))[0]


@pytest.mark.parametrize(
    ("story", "name", "direction"),
    [
        ("stationary", tests.KPSS, "more persistence"),
        ("stationary with breaks", tests.ONE_BREAK, "persistence which the breaks do not account for"),
        ("long memory", tests.SB_FDF, "shifts in the level"),
        ("unit root", tests.FOURIER, "less persistence"),
    ],
)
def test_a_disagreement_has_a_direction_and_says_what_to_believe(minima, story, name, direction):
    text = said(minima, story, [name])
    assert "rejects the verdict" in text and direction in text
    assert re.search("[Bb]elieve|seriously|so allow for", text)


def test_a_test_that_does_not_reject_is_no_evidence(minima):
    text = said(minima, "long memory", [])
    assert not any(name in text for name in minima[2].index) and "averaging alone" in text
    account, results, table = minima
    weak = without_power(account, results, table.assign(outcome=tests.NOT_REJECTED))
    assert {tests.SMOOTH, tests.SB_FDF} <= set(weak) and tests.KPSS not in weak
