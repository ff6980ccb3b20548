"""Local Whittle and Qu's test against outside values, and against literal slow versions."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import breakroots as br
from breakroots.batch import LocalWhittle, Qu
from breakroots.core.whittle import tapered
from breakroots.methods.qu import limit_draws
from breakroots.processes import arfima, gaussian, realistic_errors, step
from breakroots.simulation.long_memory import LongMemory

# From pyelw 1.0.2, Qu's own R program and R's LongMemoryTS 0.1.0, as each row says.
OUTSIDE = pd.read_csv(Path(__file__).parents[1] / "reference/long_memory_values.csv")
METHODS = {"local_whittle": "plain", "exact_local_whittle": "exact", "two_step_elw": "two-step"}


def rows(pattern):
    chosen = OUTSIDE[OUTSIDE.method.str.fullmatch(pattern)]
    assert len(chosen)
    return [pytest.param(row, id=f"{row.series} {row.method} {row.settings}") for row in chosen.itertuples()]


def setting(row, name):
    return float(re.search(rf"\b{name}=([\d.]+)", row.settings)[1])


def series(name):
    return br.load("sp500_returns").abs() if name == "sp500_abs_returns" else br.load(name)


@pytest.mark.parametrize("row", rows(r".*\.(d|se)"))
def test_local_whittle_matches_pyelw(row):
    method, field = row.method.split(".")
    result = br.local_whittle(series(row.series), method=METHODS[method], bandwidth=int(setting(row, "m")))
    assert getattr(result, field) == approx(row.value, abs=1e-6)


@pytest.mark.parametrize("row", rows("qu_w.stat"))
def test_w_matches_qus_program_with_its_default_bandwidth(row):
    result = br.qu(series(row.series), trim=setting(row, "eps"), inference="none")
    assert (result.stat, result.bandwidth) == approx((row.value, setting(row, "m")), abs=1e-4)


@pytest.mark.parametrize("row", rows("qu_w.critical_value"))
def test_the_simulated_limit_matches_qus_table(row):
    size, trim = setting(row, "alpha"), setting(row, "eps")
    assert np.quantile(limit_draws(trim), 1 - size) == approx(row.value, abs=0.04)
    if size != 0.025:
        assert Qu(trim=trim).critical_values(100, "asymptotic")[f"{size:.0%}"] == row.value


@pytest.mark.parametrize("d", [-0.3, 0.3, 1.4])
def test_the_exact_estimate_minimises_its_definition(d):
    y = arfima(realistic_errors(1, 1, 120)[0], d)
    t, frequencies = np.arange(120), 2 * np.pi * np.arange(1, 23) / 120

    def objective(d):
        weights = np.cumprod([1, *((j - 1 - d) / j for j in range(1, 120))])
        differences = np.convolve(y - y.mean(), weights)[:120]
        power = [abs(differences @ np.exp(1j * frequency * t)) ** 2 for frequency in frequencies]
        return np.log(np.mean(power)) - 2 * d * np.log(frequencies).mean()

    start = min(np.arange(-1, 2.2, 0.02), key=objective)
    best = minimize_scalar(objective, bounds=(start - 0.02, start + 0.02), options={"xatol": 1e-8})
    assert br.local_whittle(y, method="exact").d == approx(best.x, abs=1e-5)


def test_the_two_step_estimate_is_a_minimum_where_the_level_changes():
    """Between 0.5 and 0.75 the objective has bumps, on which a coarse search sticks."""
    Y = arfima(gaussian(3, 300, 200), 0.6)
    Y -= Y.mean(axis=1, keepdims=True)
    found = LocalWhittle(bandwidth=30)(Y).d

    def objective(d, y):
        level = y[0] * (1 - np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
        power = abs(np.fft.fft(arfima(y - level, -d))[1:31]) ** 2
        return np.log(power.mean()) - 2 * d * np.log(2 * np.pi * np.arange(1, 31) / 200).mean()

    first_step, se = tapered(Y, 30)
    inside = (found > 0.49) & (found < 0.76) & (abs(found - first_step) < 2.5 * se)
    assert inside.sum() > 100
    for d, y in zip(found[inside], Y[inside], strict=True):
        assert objective(d, y) <= min(objective(d - 1e-3, y), objective(d + 1e-3, y))


@pytest.mark.parametrize("d", [0, 0.6, 1, 1.5])
def test_the_two_step_estimate_is_centred_on_d_around_a_trend(d):
    Y = arfima(gaussian(0, 100, 500), d) + 10 + 0.3 * np.arange(500)
    estimates = LocalWhittle(trend="ct")(Y)
    assert estimates.d.mean() == approx(d, abs=0.06) and estimates.d.std() == approx(estimates.se, rel=0.5)


def test_notes_warn_of_a_wrong_method_and_of_seasons():
    walk = gaussian(0, 1, 300)[0].cumsum()
    assert "method='two-step'" in br.local_whittle(walk, method="plain").summary()
    false_alarms = [bool(br.local_whittle(y).notes) for y in gaussian(1, 200, 300).cumsum(axis=1)]
    assert np.mean(false_alarms) < 0.05
    seasonal = walk + 3 * np.cos(2 * np.pi * np.arange(300) / 12)
    assert "bandwidth below 25" in br.local_whittle(seasonal).summary()
    assert br.local_whittle(seasonal, bandwidth=24).notes == ()


def test_the_null_model_of_qus_bootstrap_recovers_an_arfima():
    model = LongMemory.fit(arfima(gaussian(0, 1, 20_000)[0], 0.3, ar=-0.4, ma=0.7))
    assert (model.d, model.ar, model.ma) == approx((0.3, -0.4, 0.7), abs=0.05)


def test_qus_default_allows_for_dynamics_that_fool_the_limit_and_still_finds_shifts():
    test = Qu(bandwidth=150)
    null = arfima(gaussian(0, 200, 400), 0.3, ar=0.7)
    assert np.mean(test.pvalues(null, "asymptotic") <= 0.05) > 0.3
    assert 0.005 <= np.mean(test.pvalues(null, reps=19) <= 0.05) <= 0.1
    assert np.mean(Qu().pvalues(gaussian(1, 30, 3000) + step(3000, 0.5), reps=39) <= 0.05) > 0.8


def test_qu_says_on_which_side_the_lowest_frequencies_lie():
    noise = np.random.default_rng(0).standard_normal(2000)
    shifted = noise + (np.arange(2000) > 900)  # a peak at the lowest frequencies alone
    reverting = arfima(noise, ar=0.9)  # flat at the lowest, and steep after them
    assert br.qu(shifted, inference="none")._steep_at_lowest
    assert not br.qu(reverting, inference="none")._steep_at_lowest
