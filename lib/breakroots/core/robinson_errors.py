"""Models of the short-run dynamics in Robinson's test, fitted to a periodogram, and the choice of one."""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import chdtrc, polygamma

from .arrays import Array
from .projections import nudged, residuals
from .spectrum import fourier_frequencies

# The local variance is a triangular average over twice this share of the sample.
VARIANCE_WINDOW = 1 / 6
# Added to the local variance, as a share of the mean one, so that a flat stretch cannot take over.
VARIANCE_FLOOR = 0.01
FURTHER_ORDERS = 3
POOLED = 2  # periodogram values averaged before a logarithm is taken


def even_variance(errors: Array, basis: Array) -> Array:
    """Each error divided by its local standard deviation, net of the regressors again.

    A turbulent decade otherwise decides the statistic alone, which costs both size and power.
    """
    window = max(3, int(VARIANCE_WINDOW * errors.shape[1]))
    local = uniform_filter1d(uniform_filter1d(errors**2, window), window)
    local += VARIANCE_FLOOR * local.mean(axis=1, keepdims=True)
    local /= np.exp(np.log(local).mean(axis=1, keepdims=True))  # keeps the likelihood comparable
    return residuals(errors / np.sqrt(local), basis)


def candidate_orders(length: int) -> range:
    """The orders of Bloomfield's model that may be chosen.

    A term too small to detect can still bias the test, so the least order is not left to the data. It grows
    like log T, the rate at which the model's error in an ARMA spectrum falls below the sampling error.
    """
    least = max(2, round(math.log(length / 25)))
    return range(least, max(least, min(least + FURTHER_ORDERS, length // 20)) + 1)


def choose_order(power: Array, psi: Array, length: int, orders: range) -> Array:
    """The candidate order with the least BIC, in a regression of the log-periodogram on cosines and psi.

    psi leaves d free, so that a wrong d0 is not mistaken for short-run dynamics.
    """
    if len(orders) == 1:
        return np.full(len(power), orders.start)

    def pool(values: Array) -> Array:
        whole = values.shape[-1] // POOLED * POOLED
        return values[..., :whole].reshape(len(values), -1, POOLED).mean(axis=2)

    cosines = np.cos(np.outer(np.arange(orders.stop), fourier_frequencies(length)))
    directions = np.linalg.qr(pool(np.vstack([psi, cosines])).T).Q
    pooled = pool(power)
    # Regressors leave holes in a periodogram, whose logarithms would be huge outliers.
    log_power = np.log(pooled + 1e-3 * np.median(pooled, axis=1, keepdims=True))
    # What each cosine explains, in units of the known variance of a log-periodogram.
    gains = (log_power @ directions[:, 2:]) ** 2 / polygamma(1, POOLED)
    scores = np.cumsum(gains - np.log(length), axis=1)
    return orders.start + scores[:, orders.start - 1 :].argmax(axis=1)


def whiteness_pvalue(errors: Array) -> float:
    """A portmanteau test on the first log T autocorrelations, robust to a changing variance.

    One degree of freedom goes to the estimate of d.
    """
    errors = errors - errors.mean()
    lags = math.ceil(math.log(len(errors)))
    products = [errors[lag:] * errors[:-lag] for lag in range(1, lags + 1)]
    stat = sum(product.sum() ** 2 / (product @ product + 1e-200) for product in products)
    return float(chdtrc(lags - 1, stat))


def autoregression(power: Array, angles: Array) -> tuple[Array, Array]:
    """1 / g and the gradient of log g for the AR model that minimises the innovation variance."""
    order = len(angles)
    cosines, sines = np.cos(angles), np.sin(angles)
    covariances = np.column_stack([power.sum(axis=1), power @ cosines.T])
    toeplitz = covariances[:, np.abs(np.subtract.outer(range(order), range(order)))]
    phi = np.linalg.solve(nudged(toeplitz), covariances[:, 1:, None])[..., 0]
    real, imaginary = 1 - np.dot(phi, cosines), np.dot(phi, sines)
    inverse = real**2 + imaginary**2
    gradient = cosines * (real / inverse)[:, None] - sines * (imaginary / inverse)[:, None]
    return inverse, gradient


def bloomfield(power: Array, angles: Array) -> tuple[Array, Array]:
    """The same for log g = 2 sum(tau_k cos(k lambda)). The problem is convex: Newton's method solves it."""
    order = len(angles)
    gradient = 2 * np.cos(angles)
    products = (gradient[:, None] * gradient).reshape(order**2, -1)
    tau = np.zeros((len(power), order))
    inverse = np.ones_like(power)
    active = np.arange(len(power))
    for _ in range(200):
        weighted = power[active] * inverse[active]
        hessian = nudged((weighted @ products.T).reshape(-1, order, order))
        step = np.linalg.solve(hessian, (weighted @ gradient.T)[..., None])[..., 0]
        size = np.abs(step).sum(axis=1)
        tau[active] += step / np.maximum(1, 2 * size)[:, None]
        inverse[active] = np.exp(-np.dot(tau[active], gradient))
        active = active[size > 1e-5]  # convergence is quadratic: the next step would be about 1e-10
        if not len(active):
            break
    return inverse, gradient
