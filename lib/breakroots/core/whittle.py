"""Local Whittle estimates of d from the lowest frequencies, and Qu's test of the model behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from .arrays import Array, in_chunks
from .filters import fractional_weights
from .spectrum import fourier_frequencies, low_frequencies, periodogram

LOWEST, HIGHEST = -1.0, 2.2
GRID = np.linspace(LOWEST, HIGHEST, 33)
# From 0.5 to 0.75 the two-step form changes its level, which can give the objective several minima.
TWO_STEP_GRID = np.union1d(GRID.round(9), np.arange(0.5, 0.76, 0.025).round(9))
TOLERANCE = 1e-6
MOST_REFINEMENTS = 40
VALUES_IN_CACHE = 2**16
# The second step stays within the first step's 99% interval.
WINDOW = 2.576
# Hurvich and Chen's taper inflates the variance of the estimate by this factor.
TAPER_VARIANCE = 1.5


Objective = Callable[[Array, Array], Array]  # (d, which series) -> a value for each of them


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
    return np.maximum(whittle_slope(*low_frequencies(y, bandwidth)), LOWEST)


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

    # The filter is a product of transforms, and only that of its weights changes with d.
    size = fft.next_fast_len(2 * length - 1, real=True)
    transforms, of_constant = fft.rfft(y, size), fft.rfft(np.ones(length), size)

    def objective(d: Array, rows: Array) -> Array:
        product = transforms[rows]
        if two_step:
            weight_of_mean = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
            product -= np.outer((1 - weight_of_mean) * y[rows, 0], of_constant)
        orders, which = np.unique(d, return_inverse=True)
        product *= fft.rfft(fractional_weights(orders, length), size)[which]
        differences = fft.irfft(product, size)[:, :length]
        return np.log(periodogram(differences)[:, :bandwidth].mean(axis=1)) - 2 * d * mean_log_frequency

    grid = TWO_STEP_GRID if two_step else GRID
    return _minimise(objective, grid, low, high, at_once=max(1, VALUES_IN_CACHE // size))


def _minimise(objective: Objective, grid: Array, low: Array, high: Array, at_once: int) -> Array:
    """For each series, the best d among its bounds and the grid points between them, then refined."""
    every = np.arange(len(low))
    points = np.column_stack([low, np.clip(grid, low[:, None], high[:, None]), high])
    is_new = np.diff(points, prepend=-np.inf) > 0  # the clipped points repeat a bound
    columns, rows = np.nonzero(is_new.T)
    values = np.full(points.shape, np.inf)
    for start in range(0, len(rows), at_once):
        part = rows[start : start + at_once], columns[start : start + at_once]
        values[part] = objective(points[part], part[0])

    lowest = values.argmin(axis=1)
    best = points[every, lowest, None]
    below = np.where(is_new & (points < best), points, -np.inf).argmax(axis=1)
    above = np.where(points > best, points, np.inf).argmin(axis=1)
    above = np.where(best[:, 0] == high, lowest, above)
    bracket = every[:, None], np.column_stack([below, lowest, above])
    return _refine(objective, points[bracket], values[bracket])


def _refine(objective: Objective, x: Array, f: Array) -> Array:
    """Brent's idea, for all series at once: go to the bottom of the parabola through the three best points.

    Where that lies outside the interval known to hold the minimum, halve the interval's longer side.
    With SciPy's `elementwise.find_minimum` a batch takes half as long again.
    """
    every = np.arange(len(x))
    left, best, right = x.T.copy()
    for _ in range(MOST_REFINEMENTS):
        bottom = _bottom_of_parabola(x, f)
        halfway = (best + np.where(best - left > right - best, left, right)) / 2
        trial = np.where((left < bottom) & (bottom < right), bottom, halfway)
        rows = every[np.abs(trial - best) > TOLERANCE]
        if not len(rows):
            return trial
        trial, value = trial[rows], objective(trial[rows], rows)
        improved = value < f[rows].min(axis=1)
        winner, loser = np.where(improved, [trial, best[rows]], [best[rows], trial])
        left[rows] = np.where(loser < winner, loser, left[rows])
        right[rows] = np.where(loser > winner, loser, right[rows])
        worst = f[rows].argmax(axis=1)
        best[rows], x[rows, worst], f[rows, worst] = winner, trial, value
    return best


def _bottom_of_parabola(x: Array, f: Array) -> Array:
    """The lowest point of the parabola through three points a row, or NaN if it has none."""
    (a, b, c), (fa, fb, fc) = x.T, f.T
    with np.errstate(all="ignore"):
        slope = (fb - fa) / (b - a)
        curvature = ((fc - fb) / (c - b) - slope) / (c - a)
        return np.where(curvature > 0, (a + b) / 2 - slope / (2 * curvature), np.nan)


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
        """The partial sums at each of the m frequencies, scaled."""
        return self._sums(y)[0]

    @property
    def first(self) -> int:
        """The first frequency at which the sum counts."""
        return max(1, round(self.trim * self.bandwidth))

    def _fit(self, y: Array) -> QuFit:
        sums, d = self._sums(y)
        return QuFit(np.abs(sums[:, self.first - 1 :]).max(axis=1), d)

    def _sums(self, y: Array) -> tuple[Array, Array]:
        power, log_frequency = low_frequencies(y, self.bandwidth)
        centred = log_frequency - log_frequency.mean()
        d = whittle_slope(power, log_frequency)
        flattened = power * np.exp(2 * np.outer(d, centred))
        ratios = flattened / flattened.mean(axis=1, keepdims=True)
        return np.cumsum(centred * (ratios - 1), axis=1) / np.linalg.norm(centred), d
