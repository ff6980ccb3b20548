"""What lesson 03 derives and says in its fixed text, checked with the functions that it defines."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakroots as br
from breakroots.processes import arfima, gaussian
from reference.notebooks import definitions

lesson = SimpleNamespace(**definitions("03"))
GDP = np.log(br.load("gdp_per_capita"))
USA = GDP["USA"].to_numpy()


@settings(max_examples=25, deadline=None)
@given(
    T=st.integers(40, 150),
    d0=st.floats(-0.5, 2),
    n=st.integers(0, 3),
    errors=st.sampled_from(["white", "bloomfield"]),
)
def test_the_statistic_from_scratch_is_the_librarys(T, d0, n, errors):
    y = arfima(gaussian(T, 1, T)[0], 0.8)
    library = br.robinson(y, d0, fourier=range(1, n + 1), errors=errors, inference="none")
    ours = lesson.robinson_r if errors == "white" else lesson.bloomfield_r
    assert ours(y, d0, n) == pytest.approx(library.stat, abs=1e-5)


def test_the_small_cases_in_the_text():
    assert lesson.sum_by_lag(np.array([1, 1, 1, -1, -1, -1])) == pytest.approx(
        1 / 2 - 1 / 6 - 1 / 12 - 1 / 30
    )
    np.testing.assert_allclose(lesson.difference([1, 0, 0, 0], 1e-4)[1:], -1e-4 / np.arange(1, 4), rtol=1e-3)
    autoregression = arfima(gaussian(0, 1, 5000)[0], ar=0.4)
    assert lesson.sum_by_lag(autoregression) == pytest.approx(0.51, abs=0.06)


def test_the_sum_by_lag_is_the_slope_of_the_log_likelihood():
    u, h = gaussian(1, 1, 80)[0], 1e-5
    above, below = (-40 * np.log(np.sum(lesson.difference(u, d) ** 2)) for d in (h, -h))
    assert (above - below) / (2 * h) == pytest.approx(80 * lesson.sum_by_lag(u), rel=1e-6)


@pytest.mark.parametrize("country", GDP)
def test_a_wave_empties_its_own_frequency_and_spares_the_others(country):
    line, wave = (lesson.periodogram(lesson.residuals(GDP[country], 1, n))[:29] for n in (0, 1))
    assert wave[0] < 1e-20 < line[0]
    assert np.corrcoef(line[1:], wave[1:])[0, 1] > 0.98


def test_the_sum_by_lag_is_near_the_sum_by_frequency():
    T = 2000
    u = lesson.residuals(arfima(gaussian(0, 1, T)[0], 0.2), 0, n=0)
    psi, periodogram = np.log(2 * np.sin(lesson.frequencies(T) / 2)), lesson.periodogram(u)
    assert -psi @ periodogram / periodogram.sum() == pytest.approx(lesson.sum_by_lag(u), rel=0.03)


def test_the_unit_root_in_us_gdp_turns_on_the_wave_and_the_critical_values():
    assert lesson.robinson_r(USA, 1, n=0) > 5
    assert br.robinson(USA, inference="simulation").pvalue < 0.05
    assert br.robinson(USA, inference="asymptotic").pvalue > 0.2
    assert all(abs(lesson.bloomfield_r(USA, d0)) < 1.645 for d0 in (0, 1))


def test_one_wave_takes_away_the_certainty_that_us_growth_has_long_memory():
    line, wave = (br.estimate_d(GDP["USA"], fourier=waves, errors="auto") for waves in [(), (1,)])
    assert line.conf_int[0] > 1
    assert lesson.includes(wave, 1) and lesson.includes(wave, 1.5)


def test_a_richer_error_model_lowers_the_band_for_unemployment():
    y = br.load("us_unemployment")
    simple, rich = (br.estimate_d(y, errors=e, level=0.9, reps=199) for e in ("bloomfield", "auto"))
    assert rich.conf_int[0] < 1 < simple.conf_int[0]


def test_a_band_in_pieces_leaves_out_what_lies_between_them():
    pieces, empty = SimpleNamespace(conf_set=((-0.5, 0.6), (1.2, 2.5))), SimpleNamespace(conf_set=())
    pieces.conf_int = (-0.5, 2.5)
    assert lesson.interval(pieces) == "-0.50 to 0.60 and 1.20 to 2.50"
    assert lesson.reading(pieces) == "includes $d = 0$ and excludes $d = 1$"
    assert lesson.interval(empty) == "empty" and "empty" in lesson.reading(empty)


@pytest.mark.slow
@pytest.mark.parametrize("rng", [1, 2, 3])
def test_inflation_is_neither_whole_order_whatever_the_seed(rng):
    inflation = np.log(br.load("us_macro").cpi).diff().dropna()
    assert br.fdf(inflation, 1, trend="c", reps=499, rng=rng).pvalue < 0.05
    assert br.stationarity(inflation, trend="c", rng=rng).pvalue < 0.05
    low, high = br.estimate_d(inflation, errors="auto", reps=199, rng=rng).conf_int
    assert 0.2 < low < high < 0.9


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("us_unemployment", []),
        ("us_gnp_per_capita_since_1947", []),
        ("USA", ["white", "bloomfield"]),
        ("Canada", ["bloomfield"]),
        ("Japan", ["white", "bloomfield"]),
        ("UK", ["bloomfield"]),  # the paper has neither
    ],
)
def test_where_the_wave_is_significant(name, rows):
    series = GDP[name] if name in GDP else br.load(name)
    fits = {
        errors: br.estimate_d(series, errors=errors, inference="none") for errors in ("white", "bloomfield")
    }
    assert [e for e, fit in fits.items() if fit.tvalues[["sin(1)", "cos(1)"]].abs().max() > 1.96] == rows


@pytest.mark.parametrize("errors", ["bloomfield", "auto"])
def test_with_short_memory_the_uks_statistic_never_falls_through_zero(errors):
    fit = br.estimate_d(GDP["UK"], errors=errors, inference="none")
    assert any("does not fall through zero" in note for note in fit.notes)


def test_a_waves_weight_is_the_sum_by_lag_of_its_autocorrelations():
    frequencies, lags = lesson.frequencies(58), np.arange(1, 5001)
    by_lag = np.cos(np.outer(frequencies, lags)) @ (1 / lags)
    np.testing.assert_allclose(by_lag, -np.log(2 * np.sin(frequencies / 2)), atol=0.005)
