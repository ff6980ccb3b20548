"""The marginal likelihood of a regression with autoregressive errors, for a stack of regressions.

The regression is y = X b + u, where u is a stationary autoregression whose shocks have the variances
sigma^2 / weights. Given its coefficients, b and sigma integrate out in closed form:

    p(y) = |V|^(-1/2) |X' V^-1 X|^(-1/2) (pi SSR)^(-n/2) Gamma(n/2) / 2,    n = T - columns of X,

for flat priors on b and log sigma. Laplace's method then integrates out the coefficients. The data enter
only through the cross-products of their lags, so every order costs one pass over the sample between them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betaln, gammaln

from ..core.arrays import CHUNK_SIZE, Array
from ..core.projections import nudged

LARGEST_PARTIAL = 1 - 1e-6
Shapes = Sequence[tuple[float, float]]


class Evidence(NamedTuple):
    """Every field starts with the axes (regression, order)."""

    log_likelihood: Array  # with flat priors on b; minus infinity if the autoregression is not stationary
    ar: Array  # padded with zeros to the longest order
    coefficients: Array
    standard_errors: Array  # in units of sigma
    sigma: Array


class _Moments(NamedTuple):
    """All that the likelihood needs of the data, when the longest autoregression has p lags."""

    products: Array  # weighted, over t > p: (regression, pair of lags, pair of variables)
    first: Array  # the first p observations: (regression, t, variable)
    weights: Array


def evidence(data: Array, weights: Array, orders: Sequence[int], shapes: Shapes) -> Evidence:
    """`data` has the shape (regression, variable, T), with y as the last variable.

    The k-th partial autocorrelation has a Beta prior on (-1, 1), with the k-th of `shapes` or else the last.
    """
    longest = max(orders)
    moments = _Moments(_lag_products(data, weights, longest), data[..., :longest].mT, weights)
    # Cochrane and Orcutt's iteration: fit the mean, then the autoregression, then both again.
    fit = _given_ar(moments, np.zeros((len(data), 1, longest)))
    fit = _given_ar(moments, _fit_ar(moments, fit, [min(longest, 3)])[0])
    ar, log_volume = _fit_ar(moments, fit, orders)
    fit = _given_ar(moments, ar)
    log_likelihood = fit.log_likelihood + _log_prior(fit.partials, orders, shapes) + log_volume
    errors = np.sqrt(np.abs(np.diagonal(fit.covariance, axis1=-2, axis2=-1)))
    return Evidence(log_likelihood, ar, fit.coefficients, errors, fit.sigma)


def _lag_products(data: Array, weights: Array, lags: int) -> Array:
    count, variables, length = data.shape
    size = (lags + 1) * variables
    windows = sliding_window_view(data, length - lags, axis=2)[:, :, ::-1].swapaxes(1, 2)
    roots = np.sqrt(weights[lags:])
    products = np.zeros((count, size, size))
    stride = max(256, 4 * CHUNK_SIZE // (count * size))
    for start in range(0, length - lags, stride):
        span = slice(start, start + stride)
        block = np.multiply(windows[..., span], roots[span], order="C").reshape(count, size, -1)
        products += block @ block.mT
    products = nudged(products).reshape(count, lags + 1, variables, lags + 1, variables)
    return products.swapaxes(2, 3).reshape(count, (lags + 1) ** 2, variables**2)


class _Regression(NamedTuple):
    log_likelihood: Array
    coefficients: Array
    covariance: Array  # of the coefficients, over sigma^2
    sigma: Array
    partials: Array


def _given_ar(moments: _Moments, ar: Array) -> _Regression:
    """Generalised least squares, and the closed form above."""
    lags, variables = moments.first.shape[1:]
    polynomial = np.concatenate([np.ones((*ar.shape[:2], 1)), -ar], axis=2)
    gram = (_outer(polynomial).reshape(*ar.shape[:2], -1) @ moments.products).reshape(
        *ar.shape[:2], variables, variables
    )
    # The first observations have fewer lags to be predicted from, and so a larger variance.
    partials, predictors = _step_down(ar)
    precisions = np.cumprod(1 - partials[..., ::-1] ** 2, axis=2)[..., ::-1]
    first = predictors @ moments.first[:, None] * np.sqrt(precisions * moments.weights[:lags])[..., None]
    gram = nudged(gram + first.mT @ first)

    xx, xy, yy = gram[..., :-1, :-1], gram[..., :-1, -1], gram[..., -1, -1]
    covariance = np.linalg.inv(xx)
    coefficients = np.vecdot(covariance, xy[..., None, :])
    ssr = np.maximum(yy - np.vecdot(coefficients, xy), 1e-13 * np.abs(yy) + 1e-100)
    n = len(moments.weights) - (variables - 1)
    log_determinants = np.log(precisions).sum(axis=2) - np.linalg.slogdet(xx).logabsdet
    log_likelihood = (log_determinants - n * np.log(np.pi * ssr)) / 2 + gammaln(n / 2) - np.log(2)
    log_likelihood += np.log(moments.weights).sum() / 2
    return _Regression(log_likelihood, coefficients, covariance, np.sqrt(ssr / n), partials)


def _step_down(ar: Array) -> tuple[Array, Array]:
    """Durbin and Levinson's recursion, backwards: the partial autocorrelations, and a triangular matrix
    whose row t gives the error in predicting observation t from those before it."""
    lags = ar.shape[-1]
    partials = np.zeros(ar.shape)
    predictors = np.zeros((*ar.shape, lags)) + np.eye(lags)
    used = np.flatnonzero(ar.any(axis=(0, 1))).max(initial=-1) + 1
    ar = ar[..., :used]
    for order in reversed(range(lags)):
        if order < used:
            last = ar[..., order:].clip(-LARGEST_PARTIAL, LARGEST_PARTIAL)
            partials[..., order] = last[..., 0]
            ar = ar[..., :order]
            ar = np.where(abs(last) < LARGEST_PARTIAL, (ar + last * ar[..., ::-1]) / (1 - last**2), 0)
        predictors[..., order, order - ar.shape[-1] : order] = -ar[..., ::-1]
    return partials, predictors


def _fit_ar(moments: _Moments, fit: _Regression, orders: Sequence[int]) -> tuple[Array, Array]:
    """Regress the errors on their lags. Also the log of the volume that Laplace's method gives each order."""
    count, lags, _ = moments.first.shape
    # The errors' expected cross-products, in units of sigma^2. They allow for the uncertainty about b.
    combination = np.append(-fit.coefficients[:, 0], np.ones((count, 1)), axis=1) / fit.sigma
    spread = _outer(combination)
    spread[:, :-1, :-1] += fit.covariance[:, 0]
    products = (moments.products @ spread.reshape(count, -1, 1)).reshape(count, lags + 1, lags + 1)

    included = np.arange(lags) < np.array(orders)[:, None]
    on_lags = nudged(products[:, None, 1:, 1:] * _outer(included))
    on_y = products[:, None, 1:, 0] * included
    # A slight ridge keeps the regression regular, and holds the lags that are left out at zero.
    ridge = 1e-6 * np.eye(lags)
    ar = np.linalg.solve(on_lags + ridge, on_y[..., None])[..., 0]
    ssr = np.maximum(products[:, :1, 0] - np.vecdot(ar, on_y), 1e-12)
    variance = ssr / (len(moments.weights) - lags)
    curvature = on_lags / variance[..., None, None] + np.eye(lags)
    return ar, (np.array(orders) * np.log(2 * np.pi) - np.linalg.slogdet(curvature).logabsdet) / 2


def _log_prior(partials: Array, orders: Sequence[int], shapes: Shapes) -> Array:
    """The density of the autoregressive coefficients: that of the partial autocorrelations, over the
    Jacobian of the change of variables (Barndorff-Nielsen and Schou, 1973)."""
    k = np.arange(1, partials.shape[-1] + 1)
    a, b = np.take(shapes, k - 1, axis=0, mode="clip").T
    above, below = np.log1p(partials), np.log1p(-partials)
    density = (a - 1) * above + (b - 1) * below - (a + b - 1) * np.log(2) - betaln(a, b)
    jacobian = k // 2 * below + (k - 1) // 2 * above
    total = np.sum((density - jacobian) * (k <= np.array(orders)[:, None]), axis=2)
    return np.where((np.abs(partials) < LARGEST_PARTIAL).all(axis=2), total, -np.inf)


def _outer(rows: Array) -> Array:
    return rows[..., :, None] * rows[..., None, :]
