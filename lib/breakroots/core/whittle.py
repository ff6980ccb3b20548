"""Local Whittle estimates of d from the lowest frequencies, and Qu's test of the model behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from .batches import Array, in_chunks
from .filters import convolve, fractional_weights
from .spectrum import fourier_frequencies, periodogram

LOWEST, HIGHEST = -1.0, 2.2
GRID_STEP = 0.1
REFINEMENTS = 5
# The second step stays within the first step's 99% interval.
WINDOW = 2.576
# Hurvich and Chen's taper inflates the variance of the estimate by this factor.
TAPER_VARIANCE = 1.5


class Memory(NamedTuple):
    d: Array


def whittle_slope(power: Array, log_frequency: Array) -> Array:
    """The d that minimises log mean(power * frequency^2d) - 2d mean(log frequency), for each row.

    The function is convex. Its slope and curvature are the mean and the variance of the log frequencies,
    weighted by the flattened periodogram, so Newton's method needs only a few steps.
    """
    x = 2 * (log_frequency - log_frequency.mean())
    d = np.zeros(len(power))
    for iteration in range(100):
        weights = power * np.exp(np.outer(d, x))
        total = weights.sum(axis=1)
        slope = weights @ x / total
        curvature = weights @ x**2 / total - slope**2
        longest = 0.5 * 0.9**iteration  # a shrinking bound on the step rules out a cycle
        step = np.clip(slope / (curvature + 1e-12), -longest, longest)
        d, before = np.clip(d - step, LOWEST - 1, HIGHEST), d
        if not (np.abs(d - before) > 1e-6).any():
            break
    return d


def plain(y: Array, bandwidth: int) -> Array:
    """Robinson's (1995) estimate, which is consistent for d up to 1."""
    log_frequency = np.log(fourier_frequencies(y.shape[1])[:bandwidth])
    return np.maximum(whittle_slope(periodogram(y)[:, :bandwidth], log_frequency), LOWEST)


def tapered(y: Array, bandwidth: int) -> tuple[Array, float]:
    """Hurvich and Chen's (2000) estimate from the tapered differences, and its standard error."""
    changes = np.diff(y)
    length = changes.shape[1]
    # Their complex taper combines each Fourier coefficient with the next one.
    transform = fft.fft(changes)[:, 1 : bandwidth + 2]
    combined = transform[:, :-1] - np.exp(-1j * np.pi / length) * transform[:, 1:]
    frequency = 2 * np.pi * (np.arange(1, bandwidth + 1) + 0.5) / length
    log_gain = np.log(2 * np.sin(frequency / 2))
    d = 1 + whittle_slope(np.abs(combined) ** 2, log_gain)
    return np.minimum(d, HIGHEST), float(np.sqrt(TAPER_VARIANCE / (4 * bandwidth * log_gain.var())))


def exact(y: Array, bandwidth: int, *, two_step: bool) -> Array:
    """Shimotsu and Phillips' (2005) estimate, or Shimotsu's (2010), for series with their mean removed.

    It minimises log mean(periodogram of (1 - L)^d y) - 2d mean(log frequency). The two-step form searches
    near a tapered estimate, and as d grows it takes the first observation for the level, not the mean.
    """
    length = y.shape[1]
    mean_log_frequency = np.log(fourier_frequencies(length)[:bandwidth]).mean()
    low, high = np.full(len(y), LOWEST), np.full(len(y), HIGHEST)
    if two_step:
        first, se = tapered(y, bandwidth)
        low, high = np.clip([first - WINDOW * se, first + WINDOW * se], LOWEST, HIGHEST)

    def objective(d: Array, rows: Array | slice) -> Array:
        series = y[rows]
        if two_step:
            weight_of_mean = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
            series = series - (1 - weight_of_mean[:, None]) * series[:, :1]
        differences = convolve(series, fractional_weights(d, length))
        return np.log(periodogram(differences)[:, :bandwidth].mean(axis=1)) - 2 * d * mean_log_frequency

    return _minimise(objective, low, high)


def _minimise(objective: Callable[[Array, Array | slice], Array], low: Array, high: Array) -> Array:
    """For each series, the best d on a grid within its bounds, refined by parabolas through three points."""
    first, last = np.floor(low / GRID_STEP + 1e-9), np.ceil(high / GRID_STEP - 1e-9)
    steps = np.arange(first.min() - 1, np.maximum(last, first + 2).max() + 1)
    values = np.full((len(low), len(steps)), np.inf)
    for column, step in enumerate(steps):
        rows = (first <= step) & (step <= np.maximum(last, first + 2))
        if rows.any():
            values[rows, column] = objective(np.array([step * GRID_STEP]), rows)

    # The best point and its neighbours, moved inwards at an end of the series' own range.
    lowest_middle = first - steps[0] + 1
    highest_middle = np.maximum(last, first + 2) - steps[0] - 1
    middle = np.clip(values.argmin(axis=1), lowest_middle, highest_middle).astype(int)
    columns = middle[:, None] + np.array([-1, 0, 1])
    x, f = steps[columns] * GRID_STEP, np.take_along_axis(values, columns, axis=1)
    left, right = x[:, 0].copy(), x[:, 2].copy()
    every = np.arange(len(low))
    for _ in range(REFINEMENTS):
        vertex = np.clip(_vertex(x, f), left, right)
        worst = f.argmax(axis=1)
        value = objective(vertex, slice(None))
        better = value < f[every, worst]
        x[better, worst[better]], f[better, worst[better]] = vertex[better], value[better]
    return np.clip(x[every, f.argmin(axis=1)], low, high)


def _vertex(x: Array, f: Array) -> Array:
    """The bottom of the parabola through three points a row, or the best of them if it has none."""
    (a, b, c), (fa, fb, fc) = x.T, f.T
    with np.errstate(all="ignore"):
        slope = (fb - fa) / (b - a)
        curvature = ((fc - fb) / (c - b) - slope) / (c - a)
        bottom = (a + b) / 2 - slope / (2 * curvature)
    best = x[np.arange(len(x)), f.argmin(axis=1)]
    return np.where((curvature > 0) & np.isfinite(bottom), bottom, best)


@dataclass(frozen=True)
class LocalWhittleEstimator:
    method: str
    bandwidth: int

    def __call__(self, y: Array) -> Memory:
        return in_chunks(self._fit, y, 2 * y.shape[1])

    def _fit(self, y: Array) -> Memory:
        if self.method == "plain":
            return Memory(plain(y, self.bandwidth))
        return Memory(exact(y, self.bandwidth, two_step=self.method == "two-step"))


class QuFit(NamedTuple):
    stat: Array
    d: Array


@dataclass(frozen=True)
class QuStatistic:
    """W: the largest partial sum of the local Whittle score, over the frequencies from trim * m to m."""

    bandwidth: int
    trim: float

    def __call__(self, y: Array) -> QuFit:
        return in_chunks(self._fit, y, y.shape[1])

    def path(self, y: Array) -> Array:
        """The partial sums at each of the m frequencies, scaled and without their sign."""
        return self._sums(periodogram(y)[:, : self.bandwidth], y.shape[1])[0]

    @property
    def first(self) -> int:
        """The first frequency at which the sum counts."""
        return max(1, round(self.trim * self.bandwidth))

    def _fit(self, y: Array) -> QuFit:
        sums, d = self._sums(periodogram(y)[:, : self.bandwidth], y.shape[1])
        return QuFit(sums[:, self.first - 1 :].max(axis=1), d)

    def _sums(self, power: Array, length: int) -> tuple[Array, Array]:
        log_frequency = np.log(fourier_frequencies(length)[: self.bandwidth])
        centred = log_frequency - log_frequency.mean()
        d = whittle_slope(power, log_frequency)
        flattened = power * np.exp(2 * np.outer(d, centred))
        ratios = flattened / flattened.mean(axis=1, keepdims=True)
        return np.abs(np.cumsum(centred * (ratios - 1), axis=1)) / np.linalg.norm(centred), d
