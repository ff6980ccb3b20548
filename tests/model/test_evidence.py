"""The marginal likelihood and the sum over dates, against whole covariance matrices and full enumeration."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.linalg import toeplitz
from scipy.special import gammaln, logsumexp
from statsmodels.tsa.arima_process import arma_acovf

from breakroots.model import average, search
from breakroots.model.evidence import Regressions, evidence
from breakroots.model.prior import BREAKS, LONG_MEMORY, STORIES, Prior
from breakroots.model.sketch import KINDS, Task, scan, sketch
from breakroots.model.terms import CONSTANT, TREND, Kink, Step, breaks_among, regressors
from breakroots.processes import arfima, gaussian, step

T = 100
X = np.array([np.ones(T), np.arange(T)])
VARIANCES = np.array([np.inf, 0.01])
SHAPES = Prior().undifferenced.partials[:2]
LARGEST_SUM = 0.95


def literal(y, x, prior_variances, covariance):
    """y is normal around a constant with a flat prior, and the other terms add to its covariance."""
    covariance = covariance + x[1:].T * prior_variances[1:] @ x[1:]
    on_y, on_constant = np.linalg.solve(covariance, np.column_stack([y, x[0]])).T
    ssr, n = y @ on_y - (x[0] @ on_y) ** 2 / (x[0] @ on_constant), len(y) - 1
    determinants = np.linalg.slogdet(covariance)[1] + math.log(x[0] @ on_constant)
    return gammaln(n / 2) - math.log(2) - (determinants + n * math.log(np.pi * ssr)) / 2


def covariance_of(ar, length=T):
    return toeplitz(arma_acovf(np.append(1, -np.array(ar)), [1], length))


def nodes(shape, count, top=1):
    """Partial autocorrelations up to `top`, and the log of the prior probability that each stands for."""
    edges = np.linspace(-1, top, count + 1)
    shares = np.diff(stats.beta(*shape, loc=-1, scale=2).cdf(edges))
    return list(zip((edges[1:] + edges[:-1]) / 2, np.log(shares), strict=True))


def fast(y, order, weights=1.0):
    start = np.array([3.0, -0.02])  # must make no difference
    one = np.vstack([X, y - start @ X]), weights * np.ones(T), start, VARIANCES, SHAPES, LARGEST_SUM, 0
    return evidence(Regressions(*(np.array([field]) for field in one)), [order, 2]).log_evidence[0, 0]


def test_uncorrelated_errors_have_the_closed_form():
    variances = np.linspace(0.5, 3, T)
    y = gaussian(0, 1, T)[0] * np.sqrt(variances)
    assert fast(y, 0, 1 / variances) == approx(literal(y, X, VARIANCES, np.diag(variances)))


@pytest.mark.parametrize("ar", [-0.5, 0.3, 0.8, 0.99])
def test_laplace_agrees_with_quadrature_over_one_lag(ar):
    """The peak is found without the first observations, which matters when one of them is far out."""
    grid = [(covariance_of([r]), log_prior) for r, log_prior in nodes(SHAPES[0], 100, LARGEST_SUM)]
    gaps = []
    for y in arfima(gaussian(1, 8, T + 50), ar=ar)[:, 50:]:
        terms = [log_prior + literal(y, X, VARIANCES, covariance) for covariance, log_prior in grid]
        gaps.append(abs(fast(y, 1) - logsumexp(terms)))
    assert np.median(gaps) < 0.2 and max(gaps) < 0.6


def test_laplace_agrees_with_quadrature_over_two_lags():
    y = arfima(gaussian(2, 1, T + 50)[0], ar=(0.9, -0.5))[50:]
    terms = [
        first + second + literal(y, X, VARIANCES, covariance_of([r * (1 - s), s]))
        for r, first in nodes(SHAPES[0], 30)
        for s, second in nodes(SHAPES[1], 20)
    ]
    assert fast(y, 2) == approx(logsumexp(terms), abs=0.15)


# So wide that no estimate widens it, and with no outliers: the prior is then plainly normal.
NORMAL = Prior(step_size=(12, 12), slope_size=(2, 2), kink_size=(12, 12), trifling=0, outlier=50)


def task_of(y, prior=NORMAL):
    return Task(y, np.ones(len(y)), np.ones(len(y)), prior)


def literal_given_errors(y, terms, d, ar):
    length = len(y)
    integration = arfima(np.eye(length), d).T
    covariance = integration @ covariance_of(ar, length) @ integration.T
    sizes = np.array([term.size(NORMAL, d) for term in terms])
    return literal(y, regressors(terms, np.arange(length)), sizes**2, covariance)


def sketched(y, d, terms):
    task = task_of(y)
    start = search.Sketch(d, terms, 0, np.zeros(2), np.zeros(0), np.zeros(0), task.outliers, 0)
    return sketch(task, [start])[0]


@pytest.mark.parametrize("d", [0, 0.3, 1])
def test_the_scan_is_one_regression_for_each_kind_and_date(d):
    y = arfima(gaussian(3, 1, 40)[0], d, ar=0.4) + 3 * step(40, 0.4)
    fit = sketched(y, d, (CONSTANT, TREND, Step(16), Kink(30)))
    (scanned,) = scan(task_of(y), [fit])
    places = [kind(date) for kind in KINDS for date in range(1, 40) if kind(date) not in fit.terms]
    for log_posterior, kept in (scanned.added, fit.terms), (scanned.moved[1], fit.terms[:3]):
        found = np.array([log_posterior[KINDS.index(type(term)), term.date] for term in places])
        slow = np.array([literal_given_errors(y, (*kept, term), d, fit.ar) for term in places])
        assert found - found[0] == approx(slow - slow[0], abs=1e-5)


@pytest.mark.parametrize("d", [0, 0.3, 1])
@pytest.mark.parametrize(("count", "tolerance"), [(1, 1e-4), (2, 0.2), (3, 0.5)])
def test_the_sum_over_dates_agrees_with_full_enumeration(d, count, tolerance):
    length = 26
    y = arfima(gaussian(4, 1, length)[0], d) + 4 * (step(length, 0.3) - step(length, 0.7))
    means = search.search(task_of(y), {False: 1.0})
    (mean,) = [m for m in means if m.sketch.d == d and len(breaks_among(m.sketch.terms)) == count]
    terms, ar = mean.sketch.terms, mean.sketch.ar
    sets = [(CONSTANT, *map(Step, dates)) for dates in itertools.combinations(range(1, length), count)]
    log_prior = math.log(NORMAL.counts(d)[count] * math.factorial(count) / (length - 1) ** count)
    enumerated = log_prior + logsumexp([literal_given_errors(y, each, d, ar) for each in sets])
    assert mean.log_prior + literal_given_errors(y, terms, d, ar) == approx(enumerated, abs=tolerance)


def test_interpolating_in_d_agrees_with_fitting_every_d():
    task = task_of(arfima(gaussian(4, 1, 400)[0], 0.45), Prior(breaks_with_memory=1e-12, outlier=50))
    (mean, *_) = (m for m in search.search(task, {False: 1.0}) if m.sketch.d == 0.3)
    grid = np.arange(0.055, 0.95, 0.01)
    _, at_each = average._by_d(list(average._fitted(task, [(d, mean) for d in grid])))
    prior = stats.beta(3, 3).pdf(grid)
    found = average.average(task, "c").log_evidence[STORIES.index(LONG_MEMORY)]
    assert found == approx(logsumexp(at_each, b=prior / prior.sum()), abs=0.1)


def test_a_components_weight_is_its_prior_times_its_likelihood():
    y = gaussian(5, 1, 40)[0] + 4 * step(40, 0.5)
    task = Task(y, np.linspace(0.5, 2, 40), np.ones(40), NORMAL)
    found = average.average(task, "c")
    white = next(c for c in found.components[BREAKS] if not len(c.ar) and not c.ma and len(c.terms) == 2)
    likelihoods = [
        literal(
            y, regressors((CONSTANT, Step(date)), np.arange(40)), np.full(2, 144), np.diag(1 / task.weights)
        )
        for date in range(1, 40)
    ]
    share = NORMAL.counts(0)[1] * NORMAL.undifferenced.without_ma[0] / 39
    weight = white.log_weight + found.log_evidence[STORIES.index(BREAKS)]
    assert weight == approx(math.log(share) + logsumexp(likelihoods), abs=0.2)


def test_an_outlier_costs_what_its_density_says():
    """Beyond c the density falls like z^-(c^2), so a shock twice as large costs c^2 log 2 more."""
    noise, scores = gaussian(6, 1, 2000)[0], []
    for size in 20, 40:
        task = task_of(np.where(np.arange(2000) == 1000, size, noise), Prior())
        task = task._replace(outliers=np.where(np.arange(2000) == 1000, 0.01, 1))
        scores.append(average.average(task, "c").log_evidence[0])
    assert scores[0] - scores[1] == approx(2.5**2 * math.log(2), abs=0.5)


def test_every_prior_sums_to_one():
    prior = Prior()
    for dynamics in prior.undifferenced, prior.differenced:
        assert sum(dynamics.without_ma + dynamics.with_ma) == approx(1)
    assert sum(prior.theta_shares) == approx(1)
    assert [prior.counts(d).sum() for d in (0.4, 1)] == approx([1, 1])
    assert prior.counts(0)[1:].sum() + prior.waves == approx(1)
    of_d = prior.of_d(average.D_GRID)
    assert [of_d[average.D_GRID < 1].sum(), of_d[average.D_GRID >= 1].sum()] == approx([1, 1])
