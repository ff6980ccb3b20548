"""What a pilot fit, flexible enough to suit every story, says of the shocks: spikes, jumps and variances."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals
from .prior import Prior

PILOT_LAGS = 4
CLEAR_STEP = 3.5  # a t-ratio
SPIKE = 8.0  # mean absolute changes between a value and the median of the five around it
JUMP = 6.0  # local mean absolute changes
BURST = 3.0  # local standard deviations, if most of five shocks in a row are larger
# The spans of the local variance, as shares of the sample. None is a constant variance.
SPANS = (None, 0.1, 0.04, 0.015)
SHORTEST_SPAN = 4
VARIANCE_FLOOR = 0.01  # of the typical variance, so that a flat stretch cannot take over
TAILS = 6  # degrees of freedom of the Student distribution that judges a span


class Volatility(NamedTuple):
    variances: Array  # of an ordinary shock at each date
    outliers: Array  # the factor by which an outlier's weight is lowered


def spikes_in(y: Array) -> Array:
    """How far each value lies from its neighbours, if it is far from those on both sides; else zero."""
    changes = np.diff(y)
    line = np.median(changes) * np.arange(len(y))
    padded = np.pad(y - line, 2, mode="edge")
    excess = y - line - median_filter(padded, 5)[2:-2]
    comes_back = np.abs(padded[4:] - padded[:-4]) < np.abs(excess)
    typical = _typical_size(changes - np.median(changes))
    return np.where(comes_back & (np.abs(excess) > SPIKE * typical), excess, 0)


def jumps_in(y: Array) -> Array:
    """The change at each date, if it is far larger than those around it; else zero."""
    changes = np.diff(y)
    changes -= np.median(changes)
    sizes = np.abs(changes)
    local = neighbours_mean(np.minimum(sizes, JUMP * _typical_size(changes)), max(len(y) / 20, SHORTEST_SPAN))
    return np.append(0, np.where(sizes > JUMP * local, changes, 0))


def volatility_of(y: Array, prior: Prior) -> Volatility:
    """The pilot fit allows for jumps and steps, or it would take the shocks after them for turbulence."""
    jumps, weights = jumps_in(y), np.ones(len(y))
    for _ in range(2):
        shocks = (
            pilot_shocks(y - jumps.cumsum(), weights, most_steps=min(prior.most_breaks, len(y) // 25)) + jumps
        )
        variances = _local_variances(shocks, prior)
        weights = 1 / variances
    return Volatility(variances, 1 / np.maximum(1, shocks**2 / variances / prior.outlier**2))


def pilot_shocks(y: Array, weights: Array, lags: int = PILOT_LAGS, most_steps: int = 0) -> Array:
    """The residuals of an autoregression with a trend, and with any clear steps in its constant."""
    length = len(y)
    lags = min(lags, length // 15)
    t = np.linspace(-1, 1, length)
    y = y - y.mean() - t * (t @ y) / (t @ t)
    roots = np.sqrt(weights[lags:])
    design = np.vstack([sliding_window_view(y[:-1], lags).T, np.ones(length - lags), t[lags:]])
    basis = orthonormal_basis(design * roots)
    left = residuals(y[lags:] * roots, basis)
    for _ in range(most_steps):
        # Sums from each date to the end are the products with a step at that date.
        with_step = np.cumsum((np.vstack([roots, left, basis]) * roots)[:, ::-1], axis=1)[:, ::-1]
        own = with_step[0] - np.sum(with_step[2:] ** 2, axis=0)
        explained = (with_step[1] ** 2 / np.maximum(own, 1e-6 * with_step[0]))[:-1]
        if explained.max() <= CLEAR_STEP**2 * np.mean(left**2):
            break
        step = residuals(roots * (np.arange(len(left)) >= explained.argmax()), basis)
        basis = np.vstack([basis, orthonormal_basis(step[None])])
        left = residuals(left, basis)
    shocks = left / roots
    # The first values have no residual, and are given an ordinary one.
    return np.append(np.full(lags, 1.48 * np.median(np.abs(shocks[: 5 * lags]))), shocks)


def neighbours_mean(values: Array, span: float | None) -> Array:
    """The mean of the other values, with weights that fall by a factor e every `span` observations."""
    if span is None:
        return np.full(len(values), values.mean())
    decay = np.exp(-1 / span)
    rows = np.array([values, values[::-1], np.ones(len(values))])
    before, after, count = lfilter([0, 1], [1, -decay], rows)
    return (before + after[::-1]) / (count + count[::-1])


def _typical_size(values: Array) -> float:
    """The mean size, with the largest twentieth cut down. If that leaves nothing, the plain mean."""
    sizes = np.abs(values)
    cut_down = np.minimum(sizes, np.quantile(sizes, 0.95, method="lower")).mean()
    return float(cut_down or sizes.mean()) + 1e-100


def _local_variances(shocks: Array, prior: Prior) -> Array:
    """Smoothed over the span that predicts the shocks best, and raised in a burst such as that of 2020."""
    typical = _typical_size(shocks)
    squares = (shocks / typical) ** 2
    candidates = []
    for share in SPANS:
        span = None if share is None else max(SHORTEST_SPAN, share * len(shocks))
        local = neighbours_mean(np.sqrt(squares), span) ** 2 * np.pi / 2
        for _ in range(2):
            local = neighbours_mean(np.minimum(squares, prior.outlier**2 * local), span) + VARIANCE_FLOOR
        score = -np.sum(np.log(local) + (TAILS + 1) * np.log1p(squares / local / (TAILS - 1))) / 2
        candidates.append((score - (prior.changing_variance_odds if span else 0), local))
    _, local = max(candidates, key=lambda candidate: candidate[0])
    of_five = median_filter(squares, 5, mode="constant")
    return typical**2 * np.where(of_five > BURST**2 * local, of_five, local)
