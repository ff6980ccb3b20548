"""What lesson 08 derives and says in its fixed text, checked with the functions that it defines."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.special import binom

import breakroots as br
from breakroots.processes import arfima, gaussian
from reference.notebooks import definitions

lesson = SimpleNamespace(**definitions("08"))
RATES = br.load("real_exchange_rates")


@settings(max_examples=25, deadline=None)
@given(ar=st.lists(st.floats(-0.3, 0.3), max_size=3), d=st.floats(0.05, 1.5))
def test_the_response_is_the_filtered_binomial_series(ar, d):
    h = np.arange(31)
    expected = lfilter([1], np.r_[1, np.negative(ar)], binom(h + d - 1, h))
    np.testing.assert_allclose(lesson.response(ar, d, 30), expected, atol=1e-9)


def test_the_small_cases_in_the_text():
    assert lesson.response([0.8], steps=4).round(2).tolist() == [1, 0.8, 0.64, 0.51, 0.41]
    assert lesson.response(d=0.8, steps=3).round(2).tolist() == [1, 0.8, 0.72, 0.67]
    assert lesson.half_life(lesson.response(d=1)) == lesson.ar1_half_life(1) == np.inf
    assert lesson.half_life(lesson.response(d=0.8)) == pytest.approx(lesson.ar1_half_life(0.95), rel=0.1)
    settling = lesson.response([-0.8, -0.4], d=1)
    assert settling[-1] == pytest.approx(1 / 2.2) and 3 < lesson.half_life(settling) < 4


@pytest.mark.parametrize("phi", [0.5, 0.8, 0.95, 0.99])
def test_the_half_life_of_a_response_is_equation_1(phi):
    assert lesson.half_life(lesson.response([phi])) == pytest.approx(lesson.ar1_half_life(phi), rel=0.01)


def test_a_response_that_comes_back_has_its_half_life_at_the_last_crossing():
    assert lesson.half_life(np.array([1, 0.1, -0.7, -0.3, 0])) == pytest.approx(2.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_half_life_from_scratch_is_near_the_librarys_whatever_the_seed(seed):
    y = arfima(gaussian(seed, 1, 2000)[0], ar=0.8)
    ours = lesson.half_life(lesson.response([lesson.ols_slope(y)]))
    assert br.fit(y).half_life().median == pytest.approx(ours, rel=0.1)


@pytest.mark.parametrize("country", ["GBR", "FRA", "JAP"])
def test_the_averaged_forecast_is_equation_3(country):
    fit = br.fit(RATES[country], trend="c")
    each = pd.DataFrame({story: fit.forecast(12, story=story).forecast for story in fit.probabilities.index})
    np.testing.assert_allclose(each @ fit.probabilities, fit.forecast(12).forecast, atol=0.01)


def test_the_stationary_story_is_short_by_assumption():
    assert lesson.ar1_half_life(lesson.ols_slope(RATES.CAN)) > len(RATES)
    assert br.fit(RATES.CAN, trend="c").half_life(story="stationary").upper < len(RATES) / 2


def test_the_relative_error_is_a_ratio_of_mean_absolute_errors():
    rows = pd.DataFrame({"outcome": [1, 4], "forecast": [2, 3], "no change": [0, 0]})
    assert lesson.relative_error(rows) == pytest.approx(2 / 5)
