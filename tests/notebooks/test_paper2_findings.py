"""What lesson and audit 02 say in words about simulated outcomes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import breakroots as br
from breakroots.batch import Stationarity
from breakroots.processes import arfima, gaussian, seasonal_walk, step

RESULTS = Path(__file__).parents[2] / "data/results/paper2.csv"


def level_test(robust="none", m=0):
    return Stationarity(period=4, robust=robust, bandwidth=m)


def seasonal_shift(T, fraction=0.5):
    """A shift of 1 in each of the three seasonal coefficients."""
    return np.resize([0, 0, -2, 2], T) * step(T, fraction)


def rejection_rate(test, Y):
    return np.mean(test(Y).stat > test.critical_values(Y.shape[1], reps=1999)["5%"])


@pytest.mark.parametrize(("theta", "fraction", "factor"), [(1, 1 / 8, 0.821), (2, 1 / 2, 0.333)])
def test_an_unattended_break_shrinks_the_statistic_by_the_factor_of_table_3_1(theta, fraction, factor):
    u, omega = gaussian(1, 200, 2000), level_test()
    ratios = omega(u + theta * seasonal_shift(2000, fraction)).stat / omega(u).stat
    assert np.median(ratios) == pytest.approx(factor, rel=0.02)


def test_the_lessons_critical_value():
    assert round(Stationarity(trend="ct").critical_values(100, "asymptotic")["5%"], 3) == 0.148


@pytest.mark.parametrize("inference", ["auto", "asymptotic"])
def test_the_filter_rescues_the_test_of_the_seasons_of_non_durables(inference):
    def pvalue(at, **options):
        return br.stationarity(
            np.log(br.load("uk_nondurables")), at=at, inference=inference, **options
        ).pvalue

    assert pvalue("seasonal", trend="ct") < 0.01 and pvalue("seasonal", robust="none") > 0.2
    assert pvalue([2], trend="ct") < 0.02 and pvalue([2], trend="ct", robust="none") > 0.04


def test_the_lessons_answer_for_gas_and_its_remark_on_casualties():
    gas, casualties = np.log(br.load("uk_gas")), np.log(br.load("uk_driver_deaths"))
    assert br.stationarity(gas, trend="ct", bandwidth=3).pvalue < 0.01
    assert br.stationarity(gas, trend="ct").pvalue < 0.1
    assert br.stationarity(gas, at="seasonal", trend="ct").pvalue < 0.01
    assert br.stationarity(casualties, trend="ct").pvalue > 0.05


def test_the_statistic_grows_like_t_under_the_alternative():
    short, long = (np.median(level_test()(gaussian(2, 600, T).cumsum(axis=1)).stat) for T in (100, 800))
    assert long / short == pytest.approx(8, rel=0.25)


def test_lags_soften_the_loss_of_power_and_whole_years_soften_it_most():
    calm = gaussian(3, 2000, 100) + 0.1 * gaussian(4, 2000, 100).cumsum(axis=1)
    broken = calm + 4 * seasonal_shift(100)
    tests = {m: level_test(m=m) for m in (0, 7, 8)} | {"refit": level_test("refit")}
    tests["filter"] = level_test("prefilter", 8)
    loss = {name: rejection_rate(test, calm) - rejection_rate(test, broken) for name, test in tests.items()}
    assert loss[0] > 0.45 and 0.1 < loss[8] < 0.25
    assert max(abs(loss[name]) for name in (7, "refit", "filter")) < 0.06


def test_under_unattended_unit_roots_lags_raise_the_statistic_against_proposition_3():
    median = {}
    for T in (400, 1600):
        Y = gaussian(5, 200, T) + 0.5 * seasonal_walk(6, 200, T, 4, [1, 2])
        median |= {(T, m): np.median(level_test("refit", m)(Y).stat) for m in (0, 4, 7, 32)}
    assert median[1600, 32] > 3 * median[1600, 4] > 9 * median[1600, 0]
    assert 2.5 < median[400, 0] / median[1600, 0] < 5.5
    assert 0.7 < median[400, 7] / median[1600, 7] < 1.4


def test_only_the_filter_keeps_its_size_under_unattended_unit_roots():
    Y = gaussian(7, 2000, 100) + 0.5 * seasonal_walk(8, 2000, 100, 4, [1, 2])
    assert rejection_rate(level_test("refit"), Y) < 0.01
    assert 0.03 < rejection_rate(level_test("prefilter", 8), Y) < 0.07


def test_correcting_the_variance_alone_rejects_too_often_after_a_huge_break():
    Y = gaussian(9, 2000, 100) + 8 * seasonal_shift(100)
    assert rejection_rate(level_test("variance"), Y) > 0.12
    assert 0.03 < rejection_rate(level_test("refit"), Y) < 0.07


def test_lags_absorb_mild_autocorrelation_but_not_a_root_near_one():
    shocks, test = gaussian(10, 2000, 100), level_test("prefilter", 8)
    assert rejection_rate(test, arfima(shocks, ar=0.5)) < 0.1
    assert rejection_rate(test, arfima(shocks, ar=0.9)) > 0.2


def test_the_notes_on_the_rates_that_differ_are_true_of_the_stored_results():
    cells = pd.read_csv(RESULTS).query("exhibit.str.startswith('Table 5') and verdict == 'differs'")
    cells["gap"] = cells.ours - cells.published
    filtered, refitted = cells.exhibit.str.contains("5.3"), cells.column.str.endswith("ω**")
    assert cells.gap[filtered].between(0, 2).all() and (cells.gap[refitted] < 0).mean() > 0.9
    assert filtered.sum() > (~refitted).sum() / 2

    others = cells[~filtered & ~refitted]
    noise = np.sqrt(others.se**2 + others.published * (100 - others.published) / 10_000)
    assert (others.gap.abs() < np.minimum(3.5 * noise, 2)).all()
