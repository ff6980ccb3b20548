"""The tests beside a diagnosis: their settings, their seasons, and what is said when they disagree."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.tsa.stattools import adfuller, kpss

import breakroots as br
from breakroots.batch import FourierDF
from breakroots.core.seasons import seasonal_pattern
from breakroots.dates import series_calendar
from breakroots.diagnosis import tests
from breakroots.diagnosis.contradictions import contradictions
from breakroots.diagnosis.many import _adjusted, _below_the_floor
from breakroots.inputs.series import prepare
from breakroots.model.prior import BREAKS, LONG_MEMORY, STATIONARY, STORIES, UNIT_ROOT
from breakroots.processes import arfima, gaussian, step

pytestmark = pytest.mark.filterwarnings("ignore:(adfuller|kpss|The test statistic is outside)")


def battery_of(y, period=1, trend="c", seed=0, reps=None):
    return tests.Battery(prepare(y), period, trend, seed, reps)


def numbers(text, pattern):
    return [int(number) for number in re.search(pattern, text).groups()]


@pytest.mark.parametrize(("name", "trend"), [("nile", "c"), ("us_gdp_since_1869", "ct")])
def test_statsmodels_gets_the_same_from_the_settings_shown(name, trend):
    y = np.log(br.load(name))
    table = battery_of(y, trend=trend).table([tests.ADF, tests.KPSS])
    lags, most = numbers(table.settings[tests.ADF], r"(\d+) lags? \(AIC, up to (\d+)")
    stat, _, used, *_ = adfuller(y, most, trend)
    assert (table.stat[tests.ADF], lags) == approx((stat, used))
    assert table.pvalue[tests.ADF] == br.fdf(y, 1, trend=trend, max_lags=most, inference="wild-sieve").pvalue
    stat, _, window, _ = kpss(y, trend)
    assert (table.stat[tests.KPSS], *numbers(table.settings[tests.KPSS], r"lag (\d+)")) == approx(
        (stat, window)
    )


def test_the_size_of_a_seasonal_pattern_changes_no_test():
    walk, pattern = gaussian(0, 1, 120)[0].cumsum(), np.resize([3.0, -1, 2, -4], 120)
    small, large = (battery_of(walk + k * pattern, 4, reps=39).table() for k in (1, 50))
    np.testing.assert_allclose(small.stat, large.stat, rtol=1e-4)
    np.testing.assert_allclose(small.pvalue, large.pvalue, atol=1e-4)
    assert small.stat.count() >= len(small) - 1


def test_the_critical_values_allow_for_the_removal_of_weekly_means():
    walks, pattern = gaussian(0, 1000, 156).cumsum(axis=1), np.tile(3 * gaussian(1, 1, 52)[0], 3)
    used = []
    for seed, walk in enumerate(walks[:10]):
        battery = battery_of(walk + pattern, 52, seed=seed, reps=199)
        battery.table([tests.FOURIER])
        used.append(battery.results[tests.FOURIER].critical_values["5%"])
    test = FourierDF(max_lags=20)
    naive, right = (np.quantile(test(Y).stat, 0.05) for Y in (walks, walks - seasonal_pattern(walks, 52)))
    assert abs(np.mean(used) - right) < 0.2 < naive - right


def test_local_whittle_keeps_near_its_size_in_a_short_series():
    tables = [battery_of(y).table([tests.WHITTLE]) for y in gaussian(0, 300, 100)]
    assert 0.02 < (pd.concat(tables).outcome == tests.REJECTED).mean() < 0.1


@pytest.mark.slow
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


def test_the_size_of_a_yearly_cycle_changes_no_test():
    days, wave = pd.date_range("2020", periods=1100), np.sin(2 * np.pi * np.arange(1100) / 365.2425)
    keys, noise = [tests.ADF, tests.KPSS, tests.WHITTLE], gaussian(0, 1, 1100)[0]
    small, large = (
        replace(tests.Battery.beside(br.fit(pd.Series(noise + k * wave, days)), "c", 0), reps=39).table(keys)
        for k in (2, 20)
    )
    np.testing.assert_allclose(small.stat, large.stat, rtol=0.1)
    assert large.outcome.tolist() == [tests.REJECTED, tests.NOT_REJECTED, tests.NOT_REJECTED]
    assert large.settings.str.contains("net of a yearly cycle").all()
    assert battery_of(noise + 20 * wave).table([tests.WHITTLE]).outcome.item() == tests.REJECTED


def test_a_report_works_out_the_calendar_once(monkeypatch):
    y, lengths, calendar_of = br.load("uk_gas"), [], series_calendar.calendar_of
    monkeypatch.setattr(series_calendar, "calendar_of", lambda t: lengths.append(len(t)) or calendar_of(t))
    br.report(y, log=True)
    assert lengths.count(len(y)) == 1


def test_the_tests_are_shown_under_their_names_and_found_under_their_keys():
    found = br.diagnose(br.load("nile").iloc[:50])
    assert "Robinson (d = 0, a swing)" in found.results and (found.table.assumes != "").all()
    for text in found.summary(), found._repr_html_():
        assert "swing" not in text and all(name in text for name in found.table.name)


def said(y, story, rejecting=(), interval=None, **fields):
    """What is said beside the verdict `story`, if the tests named reject and no others do."""
    posterior = br.fit(y, prior={each: 1 if each == story else 1e-99 for each in STORIES})
    results = {
        key: SimpleNamespace(pvalue=0.002 if key in rejecting else 0.5, **fields) for key in tests.TESTS
    }
    results[tests.ESTIMATE].conf_int = interval
    return " ".join(contradictions(posterior, results))


NOISE = gaussian(0, 1, 200)[0]


@pytest.mark.parametrize(
    ("y", "story", "key", "direction"),
    [
        (NOISE, STATIONARY, tests.STATIONARITY, "more persistence"),
        (NOISE + 5 * step(200, 0.5), BREAKS, tests.ONE_BREAK, "more persistence"),
        (arfima(NOISE, 0.4), LONG_MEMORY, tests.SB_FDF, "a break with d = 0"),
        (NOISE.cumsum(), UNIT_ROOT, tests.ADF, "less persistence"),
    ],
)
def test_a_robust_rejection_of_the_verdict_is_quoted_with_its_direction(y, story, key, direction):
    assert (
        said(y, story, [key])
        == f'{tests.TESTS[key].name} (p = 0.002) rejects "{story}", towards {direction}.'
    )
    assert said(y, story, [other for other, test in tests.TESTS.items() if test.null != story]) == ""


def test_a_test_whose_assumptions_the_verdict_denies_is_not_quoted():
    assert said(NOISE, STATIONARY, [tests.KPSS, tests.WHITTLE]) == ""
    two_steps = NOISE + 5 * step(200, 0.3) - 5 * step(200, 0.7)
    assert said(two_steps, BREAKS, [tests.ONE_BREAK, tests.SMOOTH], (0.6, 0.9)) == ""
    jump = NOISE.cumsum() + 30 * step(200, 0.5)
    assert "Those nulls have no break" in said(jump, UNIT_ROOT, [tests.ZIVOT_ANDREWS])


def test_an_interval_for_d_counts_on_its_own_side():
    walk, memory = NOISE.cumsum(), arfima(NOISE, 0.6)
    assert said(walk, UNIT_ROOT, [tests.ESTIMATE], (1.2, 1.5)).endswith("towards more persistence.")
    assert said(walk, UNIT_ROOT, [tests.ESTIMATE], (0.5, 0.9)).endswith("towards less persistence.")
    assert "1.16 to 1.64, excludes the d of 0." in said(memory, LONG_MEMORY, interval=(1.16, 1.64))
    assert said(walk, UNIT_ROOT, interval=(0.8, 1.2)) == said(NOISE, STATIONARY, interval=(1.3, 2.5)) == ""


def test_qus_rejection_has_two_directions():
    shifts, flat = (said(NOISE, LONG_MEMORY, [tests.QU], _steep_at_lowest=steep) for steep in (True, False))
    assert "level shifts" in shifts and "less variance in the longest cycles" in flat
