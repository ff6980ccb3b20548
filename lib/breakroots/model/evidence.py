"""The marginal likelihood of a regression with autoregressive errors, for a stack of regressions.

The regression is y = X b + u, where u is a stationary autoregression whose shocks have the variances
sigma^2 / weights. Given its coefficients, b and sigma integrate out in closed form:

    p(y) = |V|^(-1/2) |D|^(-1/2) |X' V^-1 X + D^-1|^(-1/2) (pi SSR)^(-n/2) Gamma(n/2) / 2,    n = T - 1,

for flat priors on the constant and log sigma, and normal ones with the variances sigma^2 D on the rest of b.
Laplace's method then integrates out the autoregression. The data enter only through the cross-products of
their lags, so every order costs one pass over the sample between them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betaln, gammaln, log_ndtr

from ..core.arrays import CHUNK_SIZE, Array
from ..core.projections import nudged

LARGEST_PARTIAL = 1 - 1e-6


class Regressions(NamedTuple):
    """Every field starts with the axis of the regressions."""

    data: Array  # (variable, T): the constant first, and last y less `start` @ X
    weights: Array
    start: Array  # a first estimate of b, lest a steep trend take the digits of the rest
    prior_variances: Array  # D; infinite for the constant
    shapes: Array  # (lag, 2): of the Beta prior on (-1, 1) of each partial autocorrelation
    largest_sum: Array  # of the autoregressive coefficients. The prior is cut off there.
    least_ssr: Array  # added to every sum of squares


class Evidence(NamedTuple):
    """Every field starts with the axes (regression, order)."""

    log_evidence: Array  # minus infinity if the autoregression is not stationary
    ar: Array  # padded with zeros to the longest order
    ar_covariance: Array
    coefficients: Array
    covariance: Array
    sigma: Array


class _Fit(NamedTuple):
    log_likelihood: Array
    corrections: Array  # b less `start`
    covariance: Array  # of b, over sigma^2
    sigma: Array
    partials: Array


def evidence(stack: Regressions, orders: Sequence[int]) -> Evidence:
    longest = max(orders)
    products = _lag_products(stack.data, stack.weights, longest)
    # Cochrane and Orcutt's iteration: fit the mean, then the autoregression, then both again.
    fit = _given_ar(stack, products, np.zeros((len(stack.data), 1, longest)))
    fit = _given_ar(stack, products, _fit_ar(stack, products, fit, [min(longest, 3)])[0])
    ar, ar_covariance, log_volume = _fit_ar(stack, products, fit, orders)
    fit = _given_ar(stack, products, ar)
    log_evidence = fit.log_likelihood + _log_prior(fit.partials, orders, stack.shapes) + log_volume
    covariance = fit.covariance * fit.sigma[..., None, None] ** 2
    coefficients = stack.start[:, None] + fit.corrections
    return Evidence(log_evidence, ar, ar_covariance, coefficients, covariance, fit.sigma)


def _lag_products(data: Array, weights: Array, lags: int) -> Array:
    """Weighted sums over t > lags, with the shape (regression, pair of lags, pair of variables)."""
    count, variables, length = data.shape
    size = (lags + 1) * variables
    windows = sliding_window_view(data, length - lags, axis=2)[:, :, ::-1].swapaxes(1, 2)
    roots = np.sqrt(weights[:, None, None, lags:])
    products = np.zeros((count, size, size))
    stride = max(256, 4 * CHUNK_SIZE // (count * size))
    for start in range(0, length - lags, stride):
        span = slice(start, start + stride)
        block = np.multiply(windows[..., span], roots[..., span], order="C").reshape(count, size, -1)
        products += block @ block.mT
    products = nudged(products).reshape(count, lags + 1, variables, lags + 1, variables)
    return products.swapaxes(2, 3).reshape(count, (lags + 1) ** 2, variables**2)


def _given_ar(stack: Regressions, products: Array, ar: Array) -> _Fit:
    """Generalised least squares, and the closed form above."""
    count, orders, lags = ar.shape
    variables, length = stack.data.shape[1:]
    polynomial = np.concatenate([np.ones((count, orders, 1)), -ar], axis=2)
    gram = _outer(polynomial).reshape(count, orders, -1) @ products
    gram = gram.reshape(count, orders, variables, variables)
    # The first observations have fewer lags to be predicted from, and so a larger variance.
    partials, predictors = step_down(ar)
    precisions = np.cumprod(1 - partials[..., ::-1] ** 2, axis=2)[..., ::-1]
    first = predictors @ stack.data[:, None, :, :lags].mT
    first *= np.sqrt(precisions * stack.weights[:, None, :lags])[..., None]
    # The prior counts as an observation of each coefficient.
    identity = np.broadcast_to(np.eye(variables - 1), (count, variables - 1, variables - 1))
    pseudo = np.dstack([identity, -stack.start]) / np.sqrt(stack.prior_variances)[..., None]
    gram = nudged(gram + first.mT @ first + (pseudo.mT @ pseudo)[:, None])

    xx, xy, yy = gram[..., :-1, :-1], gram[..., :-1, -1], gram[..., -1, -1]
    covariance = np.linalg.inv(xx)
    corrections = np.vecdot(covariance, xy[..., None, :])
    n = length - 1
    ssr = np.maximum(yy - np.vecdot(corrections, xy), 1e-13 * np.abs(yy)) + stack.least_ssr[:, None]
    of_weights = np.log(stack.weights).sum(axis=1) - np.log(stack.prior_variances[:, 1:]).sum(axis=1)
    log_determinants = of_weights[:, None] + np.log(precisions).sum(axis=2) - np.linalg.slogdet(xx).logabsdet
    log_likelihood = (log_determinants - n * np.log(np.pi * ssr)) / 2 + gammaln(n / 2) - np.log(2)
    return _Fit(log_likelihood, corrections, covariance, np.sqrt(ssr / n), partials)


def step_down(ar: Array) -> tuple[Array, Array]:
    """Durbin and Levinson's recursion, backwards: the partial autocorrelations, and a triangular matrix
    whose row t gives the error in predicting observation t from those before it."""
    lags = ar.shape[-1]
    partials = np.zeros(ar.shape)
    predictors = np.zeros((*ar.shape, lags)) + np.eye(lags)
    used = np.flatnonzero(ar.reshape(-1, lags).any(axis=0)).max(initial=-1) + 1
    ar = ar[..., :used]
    for order in reversed(range(lags)):
        if order < used:
            last = ar[..., order:].clip(-LARGEST_PARTIAL, LARGEST_PARTIAL)
            partials[..., order] = last[..., 0]
            ar = ar[..., :order]
            ar = np.where(abs(last) < LARGEST_PARTIAL, (ar + last * ar[..., ::-1]) / (1 - last**2), 0)
        predictors[..., order, order - ar.shape[-1] : order] = -ar[..., ::-1]
    return partials, predictors


def _fit_ar(stack: Regressions, products: Array, fit: _Fit, orders: Sequence[int]) -> tuple[Array, ...]:
    """Regress the errors on their lags: the coefficients, their covariance, and Laplace's log volume."""
    count, _, length = stack.data.shape
    lags = fit.partials.shape[-1]
    # The errors' expected cross-products, in units of sigma^2. They allow for the uncertainty about b.
    combination = np.append(-fit.corrections[:, 0], np.ones((count, 1)), axis=1) / fit.sigma
    spread = _outer(combination)
    spread[:, :-1, :-1] += fit.covariance[:, 0]
    moments = (products @ spread.reshape(count, -1, 1)).reshape(count, lags + 1, lags + 1)

    included = np.arange(lags) < np.array(orders)[:, None]
    on_lags = nudged(moments[:, None, 1:, 1:] * _outer(included))
    on_y = moments[:, None, 1:, 0] * included
    plain = np.linalg.solve(on_lags + 1e-6 * np.eye(lags), on_y[..., None])[..., 0]
    variance = np.maximum(moments[:, :1, 0] - np.vecdot(plain, on_y), 1e-9) / (length - lags)
    # The log prior enters by its slope and curvature at zero. A lag that is left out has a curvature of 1.
    a, b = stack.shapes[:, None, :lags, 0], stack.shapes[:, None, :lags, 1]
    curvature = on_lags / variance[..., None, None]
    curvature += np.eye(lags) * np.where(included, np.maximum(a + b - 2, 1), 1)[..., None]
    covariance = np.linalg.inv(curvature) * _outer(included)
    ar = np.vecdot(covariance, (on_y / variance[..., None] + (a - b) * included)[..., None, :])
    log_volume = (np.array(orders) * np.log(2 * np.pi) - np.linalg.slogdet(curvature).logabsdet) / 2

    # Only the part of that normal distribution counts whose sum is allowed. If its peak lies outside, the
    # likelihood is taken at the nearest point inside.
    with_sum = covariance.sum(axis=3)
    error_of_sum = np.sqrt(np.abs(with_sum.sum(axis=2))) + 1e-12
    room = (stack.largest_sum[:, None] - ar.sum(axis=2)) / error_of_sum
    beyond = np.minimum(room, 0)
    ar += with_sum * (beyond / error_of_sum)[..., None]
    return ar, covariance, log_volume + log_ndtr(room.clip(-1e3)) + beyond.clip(-1e3) ** 2 / 2


def _log_prior(partials: Array, orders: Sequence[int], shapes: Array) -> Array:
    """The density of the autoregressive coefficients: that of the partial autocorrelations, over the
    Jacobian of the change of variables (Barndorff-Nielsen and Schou, 1973)."""
    k = np.arange(1, partials.shape[-1] + 1)
    a, b = shapes[:, None, : len(k), 0], shapes[:, None, : len(k), 1]
    above, below = np.log1p(partials), np.log1p(-partials)
    density = (a - 1) * above + (b - 1) * below - (a + b - 1) * np.log(2) - betaln(a, b)
    jacobian = k // 2 * below + (k - 1) // 2 * above
    total = np.sum((density - jacobian) * (k <= np.array(orders)[:, None]), axis=2)
    return np.where((np.abs(partials) < LARGEST_PARTIAL).all(axis=2), total, -np.inf)


def _outer(rows: Array) -> Array:
    return rows[..., :, None] * rows[..., None, :]
