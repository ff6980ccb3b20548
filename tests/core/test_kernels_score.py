"""The Robinson and stationarity kernels against their literal formulas."""

import itertools

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import breakroots as br
from breakroots.core.robinson import RobinsonStatistic
from breakroots.core.stationarity import StationarityStatistic
from breakroots.processes import arfima
from reference import scores as literal
from reference.regressions import fracdiff

CLOSE = {"rtol": 0, "atol": 1e-6}


def series(length, d, seed=0):
    return 10 + arfima(np.random.default_rng(seed).standard_normal(length), d, ar=0.3)


def trend_terms(length, trend, fourier):
    t = np.arange(1.0, length + 1)
    waves = [wave(2 * np.pi * k * t / length) for k in fourier for wave in (np.sin, np.cos)]
    return [t**power for power in range({"n": 0, "c": 1, "ct": 2}[trend])] + waves


ERRORS = [("white", 1), ("ar", 1), ("ar", 3), ("bloomfield", 1), ("bloomfield", 2)]


@pytest.mark.parametrize(("errors", "order"), ERRORS)
@pytest.mark.parametrize(("trend", "fourier"), [("n", ()), ("c", (0.5, 2)), ("ct", (1,))])
@pytest.mark.parametrize(("length", "d0"), [(80, 0), (81, 0.6), (80, 1), (81, 1.4), (5000, 0.999)])
def test_robinson(errors, order, trend, fourier, length, d0):
    y = series(length, d0)
    ours = br.robinson(y, d0, trend=trend, fourier=fourier, errors=errors, order=order, inference="none")
    expected, _ = literal.robinson(y, d0, trend_terms(length, trend, fourier), errors, order)
    assert_allclose(ours.stat, expected, **CLOSE)


@pytest.mark.parametrize(("errors", "order"), ERRORS[:2])
@pytest.mark.parametrize("length", [96, 101])
@pytest.mark.parametrize(
    ("options", "polynomial"),
    [
        ({"root": np.pi}, (1, 1)),
        ({"root": np.pi / 2}, (1, 0, 1)),
        ({"root": 0.7}, (1, -2 * np.cos(0.7), 1)),
        ({"root": "seasonal", "period": 4}, (1, 0, 0, 0, -1)),
        ({"root": "seasonal", "period": 3}, (1, 0, 0, -1)),
    ],
)
def test_robinson_away_from_frequency_zero(errors, order, length, options, polynomial):
    y = series(length, 0.2)
    ours = br.robinson(y, 0.4, errors=errors, order=order, inference="none", **options)
    expected, _ = literal.robinson(y, 0.4, trend_terms(length, "ct", (1,)), errors, order, polynomial)
    assert_allclose(ours.stat, expected, **CLOSE)


def test_robinson_with_chebyshev_polynomials():
    y = series(90, 0.5)
    nodes = np.cos(np.pi * (np.arange(1, 91) - 0.5) / 90)
    polynomials = list(np.polynomial.chebyshev.chebvander(nodes, 3).T)
    ours = br.robinson(y, 0.5, trend="c", chebyshev=3, inference="none")
    assert_allclose(ours.stat, literal.robinson(y, 0.5, polynomials)[0], **CLOSE)


@pytest.mark.parametrize("seed", range(4))
def test_robinson_selects_the_frequency_with_the_least_ssr(seed):
    y = series(100, 0.4, seed)
    fits = {k: literal.robinson(y, 0.4, trend_terms(100, "ct", (k,))) for k in np.arange(1, 26) / 5}
    best = min(fits, key=lambda k: fits[k][1])
    ours = br.robinson(y, 0.4, fourier="select", inference="none")
    assert_allclose([ours.stat, *ours.fourier], [fits[best][0], best], **CLOSE)


def test_estimate_d_inverts_the_test_and_reports_least_squares():
    y = series(200, 0.7)
    terms = trend_terms(200, "ct", (1,))
    ours = br.estimate_d(y, inference="asymptotic")
    at = [literal.robinson(y, d, terms)[0] for d in (ours.conf_int[0], ours.d, ours.conf_int[1])]
    assert_allclose(at, [1.959964, 0, -1.959964], **CLOSE)
    fit = sm.OLS(fracdiff(y, ours.d), np.column_stack([fracdiff(c, ours.d) for c in terms])).fit()
    assert_allclose(ours.params, fit.params, **CLOSE)
    assert_allclose(ours.tvalues, fit.tvalues * np.sqrt(200 / 196), **CLOSE)


def test_a_confidence_set_narrower_than_the_grid_is_found():
    result = br.estimate_d(
        arfima(np.random.default_rng(0).standard_normal(30_000), 0.425), inference="asymptotic"
    )
    low, high = result.conf_int
    assert 0.4 < low < result.d < high < 0.45


FREQUENCIES = [
    (1, [0]),
    (4, [0]),
    (4, [1, 2]),
    (4, [2]),
    (4, [0, 1, 2]),
    (5, [1]),
    (7, [0, 2, 3]),
    (12, [1, 6]),
]
CORRECTIONS = ["none", "variance", "refit", "prefilter", "prefilter2"]


@pytest.mark.parametrize(("period", "at"), FREQUENCIES)
@pytest.mark.parametrize("trend", ["c", "ct", "seasonal"])
@pytest.mark.parametrize("attended", [False, True])
def test_stationarity(period, at, trend, attended):
    y = series(61 + 4 * period, 0.3, seed=period)
    variances = itertools.cycle(["hac", "spectral", "hac", "iid"][attended:])
    for robust, known in itertools.product(CORRECTIONS, [None, len(y) // 2]):
        corrects = robust in ("variance", "refit")
        if not attended and (len(at) == period // 2 + 1 if corrects else known):
            continue
        variance = next(variances)
        options = {
            "trend": trend,
            "robust": robust,
            "variance": variance,
            "bandwidth": 5,
            "break_index": known,
        }
        ours = br.stationarity(y, period=period, at=at, attended_break=attended, inference="none", **options)
        stat, date = literal.stationarity(y, period, at, trend, robust, variance, 5, attended, known)
        assert_allclose(ours.stat, stat, **CLOSE, err_msg=str(options))
        assert ours.break_index == date


def test_the_prefilter_keeps_its_digits_with_a_daily_period():
    y = series(1500, 0.2)
    annual_sums = np.convolve(y, np.ones(365), "valid")
    expected, _ = literal.stationarity(annual_sums, 365, [0], "c", "none", "hac", 400, False)
    assert_allclose(br.stationarity(y, period=365, bandwidth=400, inference="none").stat, expected, **CLOSE)


@pytest.mark.parametrize(
    "kernel",
    [
        RobinsonStatistic(0.3, fourier="select", errors="bloomfield", order=2),
        RobinsonStatistic(0.3, errors="ar", order=2),
        StationarityStatistic(4, (1, 2), robust="variance", bandwidth=3, attended_break=True),
    ],
)
def test_a_batch_equals_its_series_one_by_one(kernel):
    batch = arfima(np.random.default_rng(2).standard_normal((700, 100)), 0.3)
    together = kernel(batch).stat
    assert_allclose(together[::23], [kernel(y[None]).stat[0] for y in batch[::23]], **CLOSE)


def test_a_break_in_the_trend_of_a_long_series_is_dated_despite_rounding():
    t = np.arange(30_000)
    y = np.random.default_rng(2).standard_normal(len(t)) + 10 * (t >= 9000)
    fit = StationarityStatistic(trend="ct", attended_break=True)(y[None])
    assert fit.break_index == 9000 and 0.02 < fit.stat < 0.5
