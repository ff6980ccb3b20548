"""The averaged family's parts, against slow and literal versions."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.linalg import toeplitz
from scipy.special import gammaln, logsumexp
from statsmodels.tsa.arima_process import arma_acovf

from breakroots.model import cleaning, family, shifts
from breakroots.model.evidence import evidence
from breakroots.processes import arfima, gaussian, realistic_errors, seasonal_walk, step

T = 120
LEVEL_AND_TREND = np.array([np.ones(T), np.arange(T) / T])
SHAPES = ((2, 1.2), (1.5, 2))


def literal_likelihood(y, x, covariance):
    """Generalised least squares with the whole covariance matrix; b and log sigma have flat priors."""
    precision = np.linalg.inv(covariance)
    gram = x @ precision @ x.T
    errors = y - np.linalg.solve(gram, x @ precision @ y) @ x
    n = len(y) - len(x)
    determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(gram)[1]
    return (
        gammaln(n / 2) - math.log(2) - (determinants + n * math.log(np.pi * errors @ precision @ errors)) / 2
    )


def autoregression_covariance(ar):
    return toeplitz(arma_acovf(np.append(1, -np.array(ar)), [1], T))


def nodes(shape, count):
    """Partial autocorrelations, and the log of the prior probability that each stands for."""
    middles = (np.arange(count) + 0.5) / count
    return list(zip(2 * middles - 1, stats.beta(*shape).logpdf(middles) - math.log(count), strict=True))


def fast(y, order, weights):
    return evidence(np.vstack([LEVEL_AND_TREND, y])[None], weights, [order, 2], SHAPES).log_likelihood[0, 0]


def test_uncorrelated_errors_have_the_closed_form():
    variances = np.linspace(0.5, 3, T)
    y = gaussian(0, 1, T)[0] * np.sqrt(variances)
    assert fast(y, 0, 1 / variances) == approx(literal_likelihood(y, LEVEL_AND_TREND, np.diag(variances)))


@pytest.mark.parametrize("ar", [-0.5, 0.3, 0.8])
def test_laplace_agrees_with_quadrature_over_one_lag(ar):
    y = arfima(gaussian(1, 1, T + 50)[0], ar=ar)[50:]
    terms = [
        log_prior + literal_likelihood(y, LEVEL_AND_TREND, autoregression_covariance([r]))
        for r, log_prior in nodes(SHAPES[0], 100)
    ]
    assert fast(y, 1, np.ones(T)) == approx(logsumexp(terms), abs=0.15)


def test_laplace_agrees_with_quadrature_over_two_lags():
    y = arfima(gaussian(2, 1, T + 50)[0], ar=(0.9, -0.5))[50:]
    terms = [
        first + second + literal_likelihood(y, LEVEL_AND_TREND, autoregression_covariance([r * (1 - s), s]))
        for r, first in nodes(SHAPES[0], 30)
        for s, second in nodes(SHAPES[1], 20)
    ]
    assert fast(y, 2, np.ones(T)) == approx(logsumexp(terms), abs=0.15)


@pytest.mark.parametrize("shape", ["level", "gradual", "slope", "level and slope"])
def test_the_scan_is_one_regression_a_date(shape):
    y, weights = gaussian(3, 1, T)[0] + step(T, 0.4), np.linspace(1, 2, T)
    path, dates = shifts.paths(shape, T), np.arange(10, 80)

    def by_hand(date):
        rows = np.vstack([y, LEVEL_AND_TREND, shifts.placed(path, [100, date])])
        rows = (rows[:, 1:] - 0.4 * rows[:, :-1]) * np.sqrt(weights[1:])
        squares = np.linalg.lstsq(rows[1:].T, rows[0])[1][0]
        n = T - len(rows) + len(path)
        return -(n * math.log(squares) + np.linalg.slogdet(rows[1:] @ rows[1:].T)[1]) / 2

    scanned = shifts._Scan(y, LEVEL_AND_TREND, path, weights, np.array([1, -0.4]))([100])[dates]
    literal = np.array([by_hand(date) for date in dates])
    assert scanned - scanned[0] == approx(literal - literal[0], abs=1e-4)


def test_interpolating_in_d_agrees_with_fitting_every_d():
    y = arfima(gaussian(4, 1, 400)[0], 0.45)
    grid = np.arange(0.055, 0.95, 0.01)
    models = family._fit(y, cleaning.variances_of(y), [family.Mean(d, False, 0.0) for d in grid])
    by_d = {model.mean.d: model.log_evidence for model in models}
    prior = stats.beta(3, 3).pdf(grid)
    literal = logsumexp([by_d[d] for d in grid], b=prior / prior.sum())
    assert family.average(y, "c").log_evidence[family.LONG_MEMORY] == approx(literal, abs=0.1)


def test_every_prior_sums_to_one():
    for errors in family.UNDIFFERENCED, family.DIFFERENCED:
        assert sum(errors.without_ma.values()) + sum(errors.with_ma.values()) == approx(1)
    for prior in family.MOVING_AVERAGES, family.SHAPES, family.COUNTS:
        assert sum(prior.values()) == approx(1)


def test_the_weights_follow_a_variance_that_changes():
    y = (gaussian(5, 1, 600)[0] * (1 + 2 * step(600, 0.5))).cumsum()
    local = cleaning.variances_of(y).local
    assert local[400:].mean() / local[:200].mean() == approx(9, rel=0.3)


@pytest.mark.parametrize("period", [4, 12])
def test_seasons_are_removed_only_where_there_are_some(period):
    plain = realistic_errors(6, 10, 240).cumsum(axis=1)
    batches = {
        "none": plain,
        "fixed": plain + 3 * np.sin(2 * np.pi * np.arange(240) / period),
        "drifting": plain + seasonal_walk(7, 10, 240, period, range(1, period // 2 + 1)),
    }
    for kind, batch in batches.items():
        assert sum(cleaning.clean(y, period).seasons == kind for y in batch) >= 8
