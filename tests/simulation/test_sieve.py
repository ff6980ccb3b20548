"""The sieve bootstrap on a batch, against one series at a time and against statsmodels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.regression.linear_model import burg
from statsmodels.tsa.stattools import pacf_burg

import breakroots as br
from breakroots.batch import FourierDF, resample
from breakroots.processes import arfima, gaussian
from breakroots.simulation.sieve import Sieve


def mixed_batch(seed, length):
    """Series that call for different orders, on different scales."""
    shocks = gaussian(seed, 4, length)
    return np.array(
        [shocks[0], 1e3 * arfima(shocks[1], ar=0.8), arfima(shocks[2], ma=-0.9), 5 + arfima(shocks[3], 0.4)]
    )


def is_among(values, pool):
    return np.abs(values[..., None] - pool).min(axis=-1).max() < 1e-8 * pool.std()


@given(st.integers(0, 999), st.integers(30, 200), st.integers(1, 12))
def test_each_row_gets_burgs_autoregression_of_least_aic(seed, length, most):
    batch = mixed_batch(seed, length)
    fitted = Sieve.fit(batch, most)
    for series, polynomial, residuals in zip(batch, fitted.polynomial, fitted.residuals, strict=True):
        partials = pacf_burg(series, most)[0][1:]
        order = np.argmin(np.r_[0, np.cumsum(length * np.log(1 - partials**2) + 2)])
        expected = np.r_[1, -burg(series, order)[0]] if order else np.ones(1)
        assert_allclose(np.trim_zeros(polynomial), expected, atol=1e-9)
        assert_allclose(Sieve.fit(series, most).polynomial, expected, atol=1e-9)
        assert_allclose(residuals, lfilter(expected, 1, series - series.mean()), atol=1e-7)


@given(st.integers(0, 999), st.integers(60, 130), st.sampled_from([0, 1, 5, 25]), st.booleans())
def test_a_copy_is_its_own_series_residuals_run_through_its_own_filter(seed, length, most, unit_root):
    batch = mixed_batch(seed, length)
    copies = resample(batch.cumsum(axis=1) if unit_root else batch, 3, unit_root=unit_root, max_order=most)
    assert copies.shape == (4, 3, length)
    if unit_root:
        assert not copies[..., 0].any()
        batch, copies = batch[:, 1:], np.diff(copies)
    for series, draws in zip(batch, copies, strict=True):
        alone = Sieve.fit(series, most)
        order = len(alone.polynomial) - 1
        pool = alone.residuals[order:] - alone.residuals[order:].mean()
        assert is_among(lfilter(alone.polynomial, 1, draws)[:, order:], pool)


def test_blocks_filter_as_scipy_does_when_the_order_exceeds_a_block():
    polynomials = np.c_[np.ones(2), gaussian(0, 2, 40) / 50]
    residuals = gaussian(1, 2, 101)
    copies = Sieve(polynomials, residuals).wild(np.random.default_rng(0), 3)
    for polynomial, shocks, draws in zip(polynomials, residuals, copies, strict=True):
        assert_allclose(np.abs(lfilter(polynomial, 1, draws)), np.tile(np.abs(shocks), (3, 1)), atol=1e-10)


def test_every_residual_is_equally_likely_and_draws_are_independent():
    series = np.arange(13.0)
    draws = (resample(np.array([series, series]), 2001, max_order=0) + 6).round().astype(int)
    assert stats.chisquare(np.bincount(draws.ravel(), minlength=13)).pvalue > 0.001
    for first, second in (draws[0], draws[1]), (draws[0, :, 1:], draws[0, :, :-1]):
        assert stats.pearsonr(first.ravel(), second.ravel()).pvalue > 0.001


def test_copies_with_a_unit_root_give_the_null_distribution_of_the_public_test():
    nile = br.load("nile")
    critical = br.fourier_df(nile, lags=0, inference="bootstrap", reps=9999).critical_values["10%"]
    draws = FourierDF(lags=0)(resample(nile, 9999, unit_root=True)).stat
    assert np.mean(draws < critical) == pytest.approx(0.1, abs=0.015)


def test_a_large_batch_keeps_each_series_with_its_copies():
    scales = np.geomspace(1, 1e6, 30)
    copies = resample(gaussian(0, 30, 200) * scales[:, None], 200)
    assert_allclose(copies.std(axis=(1, 2)), scales, rtol=0.25)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"reps": 0}, "reps"), ({"reps": 5, "max_order": 80}, "max_order"), ({"reps": 10**6}, "fewer series")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        resample(gaussian(0, 2, 100), **options)


@pytest.mark.parametrize("draws", [3, 200])
def test_one_series_is_filtered_as_scipy_does_with_few_draws_or_many(draws):
    polynomial, residuals = np.array([1, -1.2, 0.3, 0.1]), gaussian(2, 1, 101)[0]
    copies = Sieve(polynomial, residuals).wild(np.random.default_rng(0), draws)
    assert_allclose(
        np.abs(lfilter(polynomial, 1, copies)), np.tile(np.abs(residuals), (draws, 1)), atol=1e-10
    )
