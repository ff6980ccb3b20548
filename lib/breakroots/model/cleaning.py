"""What is settled before the stories are compared: the seasons, spikes, and each shock's variance."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from ..core.arrays import Array

# The share of the seasonal pattern that survives a cycle: 1 is a fixed pattern.
SEASONAL_MEMORIES = (1.0, 0.85, 0.7, 0.5, 0.3)
DRIFT_CHARGE = 3.0  # the log likelihood that a drifting pattern must gain
PILOT_LAGS = 4
SPIKE = 8.0  # mean absolute changes between a value and the median of the five around it
OUTLIER = 2.5  # local standard deviations, beyond which a shock counts as if it were this large
ECHO = (0.2, 0.1, 0.05, 0.05)  # the share of an outlier's excess variance that the next shocks get
# The spans of the local variance, as shares of the sample. None is a constant variance.
SPANS = (None, 0.1, 0.04, 0.015)
SHORTEST_SPAN = 4
SPAN_CHARGE = 1.5  # the log likelihood that a changing variance must gain
TAILS = 6  # degrees of freedom of the Student distribution that judges a span
OUTLIER_TAILS = 3  # an outlier twice as large is 2^3 times as rare

Seasons = Literal["none", "fixed", "drifting"]


class Cleaned(NamedTuple):
    values: Array  # net of seasons and spikes
    seasonal: Array
    seasons: Seasons
    spikes: Array  # positions


class Variances(NamedTuple):
    local: Array  # of an ordinary shock
    weights: Array  # one over each shock's variance, which is larger for an outlier
    log_prior: float  # the charge for the outliers, and for a variance that changes


def clean(y: Array, period: int) -> Cleaned:
    adjusted, seasons = _without_seasons(y, period)
    values = _without_spikes(adjusted)
    spikes = np.flatnonzero(values != adjusted)
    if len(spikes) and period > 1:  # the spikes have leaked into the seasonal pattern
        for _ in range(2):
            excess = np.zeros(len(y))
            excess[spikes] = (adjusted - _running_median(adjusted))[spikes]
            values, seasons = _without_seasons(y - excess, period)
            adjusted = values + excess
    return Cleaned(values, y - adjusted, seasons, spikes)


def variances_of(y: Array) -> Variances:
    first = _variances(_pilot_shocks(y, np.ones(len(y))))
    return _variances(_pilot_shocks(y, first.weights))


def jumps_near(y: Array, dates: Sequence[int]) -> Array:
    """A step for each outlying change at one of these dates, or close enough to have it in its echo."""
    changes = np.diff(y)
    changes = np.append(0, changes - np.median(changes))
    jumps = np.zeros(len(y))
    for date in dates:
        start = max(date - len(ECHO), 0)
        largest = start + np.abs(changes[start : date + 2]).argmax()
        if abs(changes[largest]) > OUTLIER * _normal_scale(changes):
            jumps[largest] = changes[largest]
    return jumps.cumsum()


def _normal_scale(values: Array) -> float:
    """The standard deviation that the median size implies for a normal distribution."""
    return float(np.median(np.abs(values))) / 0.6745


def _without_seasons(y: Array, period: int) -> tuple[Array, Seasons]:
    """Remove a seasonal pattern from the changes, so that no trend or unit root leaks into it.

    The filter S(L) / S(aL), with S(L) = 1 + L + .. + L^(period - 1), is the seasonal part of Box and
    Jenkins's airline model. It removes a drifting pattern and leaves the long run alone. With a = 1 only the
    seasonal means go. The likelihood of a short autoregression chooses a, or to leave the series as it is.
    """
    if period == 1:
        return y, "none"
    changes = np.diff(y)
    t = np.arange(len(changes))
    season = t % period
    growth = np.mean(np.bincount(season, changes) / np.bincount(season))
    changes = changes - growth
    changes -= _pattern(changes, season, np.ones(len(t)))
    sizes = np.abs(_pilot_shocks(np.append(0, changes.cumsum()), np.ones(len(y))))
    local_size = _neighbours_mean(sizes, max(len(y) / 10, period)) + 1e-100

    def fit(levels: Array) -> float:
        # More lags could mimic the pattern, and so hide it.
        shocks = _pilot_shocks(levels, np.ones(len(y)), lags=min(2, period - 1))
        return -len(t) * np.log(np.mean(np.abs(shocks) / local_size) + 1e-100)

    candidates = []
    for memory in SEASONAL_MEMORIES:
        fading = memory ** (t / period)
        filtered = lfilter(np.ones(period), fading[:period], changes)
        filtered -= _pattern(filtered, season, fading)
        levels = np.append(0, filtered.cumsum())
        charge = (period - 1) / 2 * np.log1p(np.sum(fading[::period] ** 2))
        charge += DRIFT_CHARGE if memory < 1 else 0
        candidates.append((fit(levels) - charge, memory, levels))
    score, memory, levels = max(candidates)
    if fit(y) > score:
        return y, "none"
    gain = period / np.sum(memory ** (np.arange(period) / period))
    adjusted = levels / gain + growth * np.arange(len(y))
    return adjusted + np.mean(y - adjusted), "drifting" if memory < 1 else "fixed"


def _pattern(changes: Array, season: Array, fading: Array) -> Array:
    """The least-squares fit of a pattern that sums to zero over a cycle, times `fading`."""
    precision = np.bincount(season, fading**2)
    means = np.bincount(season, changes * fading) / precision
    means -= means.sum() / precision / np.sum(1 / precision)
    return means[season] * fading


def _running_median(y: Array) -> Array:
    line = np.median(np.diff(y)) * np.arange(len(y))
    return median_filter(y - line, 5, mode="nearest") + line


def _without_spikes(y: Array) -> Array:
    """A value far from its neighbours on both sides is replaced by their median."""
    changes, smooth = np.diff(y), _running_median(y)
    sizes = np.abs(changes - np.median(changes))
    typical = np.minimum(sizes, np.quantile(sizes, 0.9)).mean()
    if typical <= 1e-9 * sizes.max():  # a series that seldom moves is all spikes
        return y
    return np.where(np.abs(y - smooth) > SPIKE * typical, smooth, y)


def _pilot_shocks(y: Array, weights: Array, lags: int = PILOT_LAGS) -> Array:
    """The residuals of an autoregression with a trend, which is flexible enough to suit every story."""
    length = len(y)
    lags = min(lags, length // 15)
    t = np.linspace(-1, 1, length)
    y = y - y.mean() - t * (t @ y) / (t @ t)
    past = sliding_window_view(y[:-1], lags)
    design = np.column_stack([past, np.ones(len(past)), t[lags:]])
    roots = np.sqrt(weights[lags:])
    shocks = y[lags:] - design @ np.linalg.lstsq(design * roots[:, None], y[lags:] * roots)[0]
    # The first values have no residual, and are given an ordinary one.
    return np.append(np.full(lags, _normal_scale(shocks[: 5 * lags])), shocks)


def _variances(shocks: Array) -> Variances:
    """The local variance, and each shock's own: the same, but larger at an outlier and just after it."""
    squares = (shocks / (np.abs(shocks).mean() + 1e-100)) ** 2 + 1e-12
    best = (-np.inf, squares, 0.0)
    for share in SPANS:
        span = None if share is None else max(SHORTEST_SPAN, share * len(shocks))
        local = (_neighbours_mean(np.sqrt(squares), span) * np.sqrt(np.pi / 2)) ** 2
        local = _neighbours_mean(np.minimum(squares, OUTLIER**2 * local), span) + 0.01
        score = -np.sum(np.log(local) + (TAILS + 1) * np.log1p(squares / local / (TAILS - 1))) / 2
        charge = 0.0 if span is None else SPAN_CHARGE
        if score - charge > best[0]:
            best = (score - charge, local, charge)
    _, local, charge = best
    own = np.maximum(local, squares / OUTLIER**2)
    variance = own + np.convolve(own - local, (0, *ECHO))[: len(own)]
    charge += OUTLIER_TAILS / 2 * np.log(own / local).sum()
    return Variances(local / local.mean(), local.mean() / variance, -charge)


def _neighbours_mean(values: Array, span: float | None) -> Array:
    """The mean of the other values, with weights that fall by a factor e every `span` observations."""
    if span is None:
        return np.full(len(values), values.mean())
    decay = np.exp(-1 / span)
    rows = np.array([values, values[::-1], np.ones(len(values))])
    before, after, count = lfilter([0, 1], [1, -decay], rows)
    return (before + after[::-1]) / (count + count[::-1])
