"""The defaults that depend on the other options, and what each was chosen to prevent."""

from functools import partial

import numpy as np
import pytest

import breakroots as br
from breakroots.batch import FDF, SBFDF, Stationarity
from breakroots.processes import arfima, gaussian, realistic_errors

Y = arfima(gaussian(0, 1, 500)[0], 0.6)
FRACTIONAL = [
    partial(br.fdf, d=0.6),
    partial(br.fdf, d=1, against="estimate"),
    partial(br.fdf, d=1, against=0.3),
    partial(br.sb_fdf, d=0.6),
]


def rate(test, batch, inference="auto"):
    return np.mean(test.pvalues(batch, inference, 19, np.random.default_rng(1)) <= 0.05)


@pytest.mark.parametrize("function", FRACTIONAL)
def test_a_fractional_order_gets_fixed_lags_unless_a_criterion_or_its_limit_is_named(function):
    call = partial(function, inference="none")
    assert [call(Y[:length]).lags for length in (60, 100, 244, 500)] == [3, 4, 4, 5]
    assert call(Y[:200]).stat == call(Y[:200], lags=4).stat != call(Y[:200], lags="aic").stat
    assert call(Y, max_lags=7).stat == call(Y, lags="aic").stat


@pytest.mark.parametrize("function", [br.fdf, br.sb_fdf])
def test_a_unit_root_against_short_memory_chooses_its_lags(function):
    assert function(Y, 1, reps=19).summary() == function(Y, 1, lags="aic", reps=19).summary()


@pytest.mark.parametrize("function", FRACTIONAL)
def test_the_fixed_lags_leave_room_in_any_series_that_a_criterion_can_test(function):
    for length in range(10, 45):
        try:
            function(Y[:length], lags="aic", inference="none")
        except ValueError:
            continue
        assert np.isfinite(function(Y[:length], inference="none").stat)


def test_only_a_unit_root_against_short_memory_is_the_augmented_dickey_fuller_test():
    assert br.fdf(Y, 1, inference="none").name == "Augmented Dickey-Fuller test"
    assert {call(Y, inference="none").name for call in FRACTIONAL[:3]} == {"Fractional Dickey-Fuller test"}


def test_a_negative_moving_average_fools_the_criterion_and_not_the_default():
    null = arfima(gaussian(0, 100, 200), 0.6, ma=-0.5)
    assert rate(SBFDF(0.6, model="A"), null) < 0.15 < 0.3 < rate(SBFDF(0.6, model="A", lags="aic"), null)


def test_the_draws_do_not_carry_the_memory_of_a_fractional_alternative():
    y = br.fracdiff(np.random.default_rng(21).standard_normal(400), -0.6)
    call = partial(br.fdf, y, 1, against="estimate", lags=0, reps=199)
    assert call().pvalue == 1 / 200 and call(inference="wild-sieve").pvalue > 0.05


def test_against_an_estimate_the_draws_carry_the_seasons():
    null = gaussian(0, 60, 200).cumsum(axis=1) + 3 * np.sin(np.arange(200) * np.pi / 6)
    test = FDF(1, against="estimate")
    assert rate(test, null) < 0.15 < 0.3 < rate(test, null, "wild")


def test_a_search_for_a_break_that_is_not_there_does_not_fool_the_default():
    null, test = realistic_errors(0, 300, 200), Stationarity(attended_break=True)
    assert rate(test, null) < 0.1 < 0.15 < np.mean(test.pvalues(null, "simulation") <= 0.05)
