"""What real series need of a test: right dates, seasons, a chosen error model, and honest edges."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.api import OLS
from statsmodels.tsa.tsatools import lagmat

import breakroots as br
from breakroots.batch import FDF, SBFDF, FourierDF, Robinson
from breakroots.core.seasons import seasonal_pattern
from breakroots.processes import arfima, gaussian, ramp, realistic_errors, step
from breakroots.simulation import parallel
from breakroots.simulation.wild_sieve import unrestricted_sieve

NILE = br.load("nile")


def rate(pvalues):
    return np.mean(pvalues <= 0.05)


@pytest.mark.parametrize("model", "AC")
@pytest.mark.parametrize("d", [0.6, 1])
@pytest.mark.parametrize("ar", [0, 1])
def test_a_clean_step_is_dated_exactly(model, d, ar):
    Y = arfima(gaussian(0, 200, 100), ar=ar) + 5 * step(100, 0.4)
    assert np.mean(SBFDF(d, model=model)(Y).break_indices == 40) >= 0.9


@pytest.mark.parametrize("d", [0.6, 1])
def test_a_kink_is_dated_without_bias(d):
    assert np.mean(SBFDF(d, model="B")(gaussian(0, 200, 100) + 2 * ramp(100, 0.4)).break_indices == 40) >= 0.9


@pytest.mark.parametrize("model", "ABC")
def test_the_date_is_that_of_one_regression_for_each_date_and_coefficient(model):
    y, t = arfima(realistic_errors(3, 1, 60)[0], ar=0.6), np.arange(60)

    def ssr(date, rho):
        shift, kink = 1.0 * (t >= date), np.maximum(t - date + 1.0, 0)
        X = np.array({"A": [t**0, shift], "B": [t**0, t, kink], "C": [t**0, t, shift, kink]}[model]).T
        X, z = X[1:] - rho * X[:-1], y[1:] - rho * y[:-1]
        return np.sum((z - X @ np.linalg.lstsq(X, z)[0]) ** 2)

    best = min(range(9, 52), key=lambda date: min(ssr(date, rho) for rho in (0, 0.2, 0.4, 0.6, 0.8, 0.9, 1)))
    result = br.sb_fdf(y, 0.7, model=model, inference="none")
    assert result.break_index == best and result.stat == approx(result.path.min())


def test_the_nile_drops_in_1899_with_either_terms():
    for terms in ("filtered", "plain"):
        assert str(br.sb_fdf(NILE, 1, model="A", break_terms=terms, inference="none").break_date) == "1899"


def test_the_default_sieve_is_that_of_the_augmented_regression():
    y = arfima(gaussian(0, 1, 300)[0], ar=(1.3, -0.45))
    sieve = unrestricted_sieve(y, "c", 299)
    lagged, changes = lagmat(np.diff(y), len(sieve.polynomial) - 1, trim="both", original="sep")
    regression = OLS(changes, np.c_[y[-len(changes) - 1 : -1], lagged, np.ones(len(changes))]).fit()
    assert -sieve.polynomial[1:] == approx(regression.params[1:-1])
    assert sieve.residuals[-len(regression.resid) :] == approx(regression.resid)


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.slow
def test_a_fixed_seasonal_pattern_leaves_the_size_alone(dated):
    Y = gaussian(0, 600, 80).cumsum(axis=1) + np.resize([3.0, -1.0, 0.0, -2.0], 80)
    if dated:
        Y = pd.DataFrame(Y, columns=pd.period_range("1990Q1", periods=80, freq="Q"))
    test = FourierDF()
    assert 0.02 <= rate(test.pvalues(Y, reps=19)) <= 0.08 < rate(test.pvalues(Y, "matched-bootstrap", 19))


@pytest.mark.slow
def test_weekly_means_are_removed_from_the_draws_too():
    Y = gaussian(0, 500, 160).cumsum(axis=1)
    assert 0.025 <= rate(FDF(1, max_lags=26, remove_seasons=52).pvalues(Y, reps=19)) <= 0.08


def test_removing_seasons_ignores_any_pattern_and_keeps_a_trend():
    y, pattern = gaussian(0, 1, 101)[0].cumsum(), np.resize([30.0, -10.0, 5.0, -25.0], 101)
    assert seasonal_pattern(pattern + 7 + 3 * np.arange(101), 4) == approx(pattern)
    plain, seasonal = (br.sb_fdf(z, 0.7, remove_seasons=4, reps=39) for z in (y, y + pattern))
    assert (seasonal.stat, seasonal.pvalue) == approx((plain.stat, plain.pvalue))


def test_the_automatic_error_model_grows_with_the_dynamics_and_says_so():
    shocks = gaussian(0, 1, 600)[0]
    plain, rich = (
        br.robinson(arfima(shocks, 1, ma=ma), errors="auto", reps=39) for ma in (0, (0, 0, 0, 0, 0.6))
    )
    assert (plain.errors, plain.order, rich.order) == ("bloomfield", 3, 5)
    assert "chosen from the data" in rich.summary()


def test_the_automatic_error_model_ignores_seasonal_means():
    gas = np.log(br.load("uk_gas"))
    pattern = np.resize([5.0, 0.0, -3.0, 1.0], len(gas))
    results = [br.estimate_d(y, errors="auto", reps=39) for y in (gas, gas + pattern)]
    assert results[0].conf_int == approx(results[1].conf_int, abs=1e-6)
    assert results[0].d == approx(br.estimate_d(gas.to_numpy(), errors="auto", period=4, inference="none").d)


@pytest.mark.parametrize("function", [br.robinson, br.estimate_d])
def test_white_errors_warn_when_they_are_not_white(function):
    def warned(Y):
        return np.mean(['errors="auto"' in function(y, inference="asymptotic").summary() for y in Y])

    shocks = gaussian(0, 20, 300)
    assert warned(arfima(shocks, 0.2)) <= 0.2 and warned(arfima(shocks, 0.2, ma=0.6)) >= 0.9


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (3.14159, np.pi),
        (3.1416, np.pi),
        (3.14, np.pi),
        (1.5708, np.pi / 2),
        (0.524, np.pi / 6),
        (0.6283, np.pi / 5),
    ],
)
def test_a_rounded_root_is_the_root_that_it_rounds(typed, meant):
    rounded, exact = (br.robinson(NILE, 0.3, root=root, inference="none") for root in (typed, meant))
    assert rounded.stat == approx(exact.stat) and f"root={typed}" in rounded.summary() and not exact.notes


def test_another_root_is_left_alone():
    assert "frequency 1.56 is" in br.robinson(NILE, root=1.56, inference="none").null


@pytest.mark.parametrize("reps", [9, 19, 30, 150])
@pytest.mark.parametrize("test", [FDF(1), Robinson(alternative="greater"), Robinson()])
def test_critical_values_agree_with_pvalues_for_any_number_of_draws(test, reps):
    Y = np.vstack([arfima(gaussian(0, 150, 50), d) for d in (0.5, 1, 1.5)])
    stat, pvalues = test(Y).stat, test.pvalues(Y, "simulation", reps)
    for size, value in test.critical_values(50, reps=reps).items():
        if isinstance(value, tuple):
            beyond = (stat < value[0]) | (stat > value[1])
        else:
            beyond = stat < value if isinstance(test, FDF) else stat > value
        assert np.array_equal(beyond, pvalues <= float(size[:-1]) / 100 + 1e-12)


def test_too_few_draws_for_a_size_or_a_level_are_reported():
    result = br.fdf(NILE, 1, reps=19)
    assert result.critical_values["1%"] == -np.inf and "as low as 1%" in result.summary()
    assert not br.fdf(NILE, 1, reps=99).notes
    wide = br.estimate_d(NILE, level=0.999999)
    assert wide.conf_int == (-0.5, 2.5) and "reps of 1,999,999" in wide.summary()


def test_only_a_slow_loop_shows_progress(monkeypatch):
    bars, real = [], parallel._progress_bar
    monkeypatch.setattr(
        parallel, "_progress_bar", lambda total, wanted: bars.append(total) or real(total, False)
    )
    y = gaussian(0, 1, 2000)[0]
    monkeypatch.setattr(parallel, "PATIENCE", 1e6)
    quick = br.fdf(y, 0.4, lags=0)
    assert not bars
    monkeypatch.setattr(parallel, "PATIENCE", 0)
    assert br.fdf(y, 0.4, lags=0).pvalue == quick.pvalue and len(bars) == 1
