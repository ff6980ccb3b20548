"""A quick fit of many means at once, each with its d, AR(2) errors and its own outliers.

The search for breaks compares means by it. It also settles the outliers and the prior variances.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import fft

from ..core.arrays import CHUNK_SIZE, Array
from ..core.filters import fracdiff
from ..core.projections import nudged
from .prior import Prior, widened
from .terms import TREND, Kink, Step, Term, breaks_among, regressors

KINDS = Step, Kink
IS_STEP = np.array([[kind is Step] for kind in KINDS])
PASSES = 3
Found = TypeVar("Found")


class Task(NamedTuple):
    """A series, with shocks of variance 1 / `weights` according to a pilot fit, and the prior."""

    y: Array
    weights: Array  # of ordinary shocks
    outliers: Array  # the pilot's guess at `Sketch.outliers`
    prior: Prior
    least_variance: float = 1e-10  # added to that of the shocks, so that no model fits exactly


class Sketch(NamedTuple):
    d: float
    terms: tuple[Term, ...]
    score: float  # the log evidence given the dates, up to a constant
    ar: Array
    coefficients: Array
    prior_variances: Array  # of the coefficients, over the variance of a shock
    outliers: Array  # the factor by which each shock's weight is lowered
    log_cost: float  # of the outliers and the widened priors


def _a_few_at_a_time(compute: Callable[[Task, Sequence[Sketch]], list[Found]]) -> Callable[..., list[Found]]:
    @wraps(compute)
    def chunked(task: Task, sketches: Sequence[Sketch]) -> list[Found]:
        size = max(1, CHUNK_SIZE // (2 * len(task.y)))
        chunks = (sketches[start : start + size] for start in range(0, len(sketches), size))
        return [found for chunk in chunks for found in compute(task, chunk)]

    return chunked


@_a_few_at_a_time
def sketch(task: Task, starts: Sequence[Sketch]) -> list[Sketch]:
    """Fit each one's d and terms, beginning at its autoregression and outliers."""
    y, prior, length = task.y, task.prior, len(task.y)
    data, sizes = _stack(task, starts)
    ar, outliers = np.array([start.ar for start in starts]), np.array([start.outliers for start in starts])
    ordinary = np.zeros(outliers.shape, bool)  # a break explains its own shock
    is_step = np.zeros(sizes.shape, bool)
    for i, start in enumerate(starts):
        ordinary[i, [term.date for term in breaks_among(start.terms)]] = True
        is_step[i, : len(start.terms)] = [isinstance(term, Step) for term in start.terms]
    largest_sums = [prior.largest_ar_sum(each.d, len(breaks_among(each.terms)), length) for each in starts]

    variances = 1e8 * sizes**2
    for remaining in reversed(range(PASSES)):
        outliers[ordinary] = 1
        weights = _first_weighed_less(task.weights * outliers, ar)
        fit = _regress(_filtered(data, ar), weights, variances, task.least_variance)
        if not remaining:
            break
        sigma = np.sqrt(fit.ssr / length)[:, None]
        uncertainty = np.diagonal(fit.covariance, axis1=1, axis2=2)
        if remaining == PASSES - 1:
            variances = sizes**2
            parts = sizes, fit.coefficients / sigma, uncertainty, prior.trifling * is_step
            variances[:, 1:], cost = widened(*(part[:, 1:] for part in parts))
        errors = data[:, -1] - (fit.coefficients[:, None] @ data[:, :-1])[:, 0]
        ar = _autoregression(errors, weights, np.array(largest_sums))
        shocks = _filtered(errors[:, None], ar)[:, 0] / sigma
        squares = shocks**2 * _first_weighed_less(np.tile(task.weights, (len(ar), 1)), ar)
        outliers = 1 / np.maximum(1, squares / prior.outlier**2)

    costs = cost.sum(axis=1) + (prior.outlier**2 - 1) / 2 * np.log(outliers).sum(axis=1)
    log_determinants = np.log(weights).sum(axis=1) - np.log(variances[:, 1:]).sum(axis=1)
    log_determinants += np.linalg.slogdet(fit.covariance).logabsdet
    scores = costs + (log_determinants - (len(y) - 1) * np.log(fit.ssr)) / 2
    fits = []
    for i, start in enumerate(starts):
        used = slice(len(start.terms))
        found = ar[i], fit.coefficients[i, used], variances[i, used], outliers[i]
        fits.append(Sketch(start.d, start.terms, scores[i], *found, costs[i]))
    return fits


class Scan(NamedTuple):
    """The log posterior of a break of each kind at each date, each up to a constant."""

    added: Array  # (kind, date): beside the breaks that are there
    moved: Array  # (break, kind, date): in place of one of them


@_a_few_at_a_time
def scan(task: Task, sketches: Sequence[Sketch]) -> list[Scan]:
    """One regression for each kind and date, given the autoregression. The sketches have equally many breaks.

    A break's regressor is one path moved along, so its cross-products at all dates are a correlation, which
    the FFT gives at once. The inverse of the Gram matrix then takes out any one break without a new fit.
    """
    prior, length, t = task.prior, len(task.y), np.arange(len(task.y))
    ar, outliers = np.array([each.ar for each in sketches]), np.array([each.outliers for each in sketches])
    data = _filtered(_stack(task, sketches)[0], ar)
    variances = np.ones((len(data), data.shape[1] - 1))
    for row, each in zip(variances, sketches, strict=True):
        row[: len(each.terms)] = each.prior_variances
    weights = _first_weighed_less(task.weights * outliers, ar)
    fit = _regress(data, weights, variances, task.least_variance)
    data[:, -1] = fit.shocks

    shapes = regressors(tuple(kind(0) for kind in KINDS), t)
    from_zero = np.pad([fracdiff(shapes, each.d) for each in sketches], ((0, 0), (0, 0), (2, 0)))
    paths = _filtered(from_zero, ar)[..., 2:]
    cross = _correlation(
        paths[:, None], (data * weights[:, None])[:, :, None]
    )  # (sketch, variable, kind, date)
    with_x, with_y = cross[:, :-1], cross[:, -1]
    explained = (fit.covariance @ with_x.reshape(*with_x.shape[:2], -1)).reshape(with_x.shape)
    own = _correlation(paths**2, weights[:, None]) - np.sum(with_x * explained, axis=1)

    # A step takes the place of an outlier at its date, whose shock then has an ordinary weight again.
    restored = (weights / outliers - weights)[:, None] * IS_STEP
    refund = -(prior.outlier**2) / 2 * np.log(outliers)[:, None] * IS_STEP
    shocks = fit.shocks[:, None]
    own, with_y, ssr = (
        own + restored,
        with_y + restored * shocks,
        fit.ssr[:, None, None] + restored * shocks**2,
    )

    # Taking a break out gives back what it explained of the new regressor, of y, and of their product.
    which = np.arange(len(data))[:, None]
    places = np.array(
        [[each.terms.index(term) for term in breaks_among(each.terms)] for each in sketches], int
    )
    spread = np.sqrt(fit.covariance[which, places, places])[..., None, None]
    overlap, t_ratio = (
        explained[which, places] / spread,
        fit.coefficients[which, places][..., None, None] / spread,
    )
    overlap, t_ratio = (np.insert(part, 0, 0, axis=1) for part in (overlap, t_ratio))  # first, leave none out
    own = np.maximum(own[:, None] + overlap**2, 1e-9)
    with_y, ssr = with_y[:, None] + overlap * t_ratio, ssr[:, None] + t_ratio**2

    # The closed form of `evidence`, as far as it depends on the one new regressor.
    floor = 1e-12 * ssr + length * task.least_variance
    sigma = np.sqrt(np.maximum(ssr - with_y**2 / own, floor) / length)
    sizes = np.array([[kind(1).size(prior, each.d) for kind in KINDS] for each in sketches])
    variance, cost = widened(sizes[:, None, :, None], with_y / own / sigma, 1 / own, prior.trifling * IS_STEP)
    left = np.maximum(ssr - with_y**2 / (own + 1 / variance), floor)
    log_likelihood = cost + refund[:, None] - ((length - 1) * np.log(left) + np.log1p(variance * own)) / 2
    found = []
    for each, rows in zip(sketches, log_likelihood, strict=True):
        shares = kind_shares(each.terms, prior)
        rows[:, shares == 0] = rows[..., 0] = -np.inf
        rows[:, shares > 0] += np.log(shares[shares > 0, None])
        for number, term in enumerate(breaks_among(each.terms), 1):  # no two breaks are the same
            rows[np.arange(len(rows)) != number, KINDS.index(type(term)), term.date] = -np.inf
        found.append(Scan(rows[0], rows[1:]))
    return found


def kind_shares(terms: tuple[Term, ...], prior: Prior) -> Array:
    """The prior probability of each of KINDS. Only a trend can change its slope."""
    kinks = prior.kinks if TREND in terms else 0.0
    return np.array([1 - kinks, kinks])


def _stack(task: Task, sketches: Sequence[Sketch]) -> tuple[Array, Array]:
    """(1 - L)^d of the regressors and, last, of y; and the priors' sizes. Zeros make all equally wide."""
    t, width = np.arange(len(task.y)), max(len(each.terms) for each in sketches)
    data, sizes = np.zeros((len(sketches), width + 1, len(t))), np.ones((len(sketches), width))
    data[:, -1] = task.y
    for i, each in enumerate(sketches):
        data[i, : len(each.terms)] = regressors(each.terms, t)
        sizes[i, : len(each.terms)] = [term.size(task.prior, each.d) for term in each.terms]
    orders = np.array([each.d for each in sketches])
    for d in set(orders) - {0}:
        data[orders == d] = fracdiff(data[orders == d], d)
    return data, sizes


class _Regression(NamedTuple):
    coefficients: Array
    covariance: Array  # over the variance of a shock
    shocks: Array
    ssr: Array  # with the prior's penalty


def _regress(data: Array, weights: Array, prior_variances: Array, least_variance: float) -> _Regression:
    x, y = data[:, :-1], data[:, -1]
    gram = (x * weights[:, None]) @ data.mT
    covariance = np.linalg.inv(nudged(gram[..., :-1] + np.eye(x.shape[1]) / prior_variances[:, None]))
    coefficients = np.vecdot(covariance, gram[:, None, :, -1])
    shocks = y - (coefficients[:, None] @ x)[:, 0]
    ssr = np.vecdot(shocks**2, weights) + np.sum(coefficients**2 / prior_variances, axis=1)
    return _Regression(coefficients, covariance, shocks, ssr + y.shape[1] * least_variance)


def _autoregression(errors: Array, weights: Array, largest_sums: Array) -> Array:
    """Two coefficients by weighted least squares, held inside the stationary region."""
    lags = np.stack([errors[:, 2:], errors[:, 1:-1], errors[:, :-2]], axis=1)
    gram = (lags * weights[:, None, 2:]) @ lags.mT
    first, second = np.linalg.solve(nudged(gram[:, 1:, 1:]), gram[:, 1:, :1])[..., 0].T
    second = second.clip(-0.98, 0.45)
    first = first.clip(0.98 * (second - 1), largest_sums - second)
    return np.column_stack([first, second])


def _filtered(rows: Array, ar: Array) -> Array:
    """The errors of prediction. The second observation has one lag to be predicted from."""
    first, second = ar.T[..., None, None]
    errors = rows.copy()
    errors[..., 1:2] -= first / (1 - second) * rows[..., :1]
    errors[..., 2:] -= first * rows[..., 1:-1] + second * rows[..., :-2]
    return errors


def _first_weighed_less(weights: Array, ar: Array) -> Array:
    """In place: the first two errors of prediction have a larger variance."""
    first, second = ar.T
    weights[:, :2] *= 1 - second[:, None] ** 2
    weights[:, 0] *= 1 - (first / (1 - second)) ** 2
    return weights


def _correlation(path: Array, rows: Array) -> Array:
    """For each date s, the sum over t of path[t - s] rows[t]."""
    length = rows.shape[-1]
    size = fft.next_fast_len(2 * length, real=True)
    return fft.irfft(fft.rfft(path, size).conj() * fft.rfft(rows, size), size)[..., :length]
