"""Bai and Perron's dynamic programme: the least-squares dates for any number of breaks.

A date is the number of the regression's rows before a break.
"""

from itertools import combinations_with_replacement

import numpy as np

from .arrays import Array, in_chunks
from .projections import EXACT_FIT_SHARE

# The stretches, over all series, that the search weighs in one step: enough to hide Python's overhead.
STRETCHES_AT_ONCE = 200_000
# Series are searched so few at a time that a step covers several ends of a regime.
ENDS_AT_ONCE = 4


class Regimes:
    """The regression of y[t] on a level, perhaps a trend, and its own lags, over any stretch of rows.

    Every sum over a stretch is the difference of two running sums, so no stretch is fitted on its own.
    """

    def __init__(self, y: Array, sloped: bool, lags: int, shortest: int) -> None:
        self.sloped, self.lags, self.shortest = sloped, lags, shortest
        self.count, self.rows = len(y), y.shape[1] - lags
        self.every = np.arange(self.rows + 1)
        # The lags, oldest first, and then y itself, each after a zero.
        zeros = np.zeros((self.count, 1))
        variables = [np.hstack([zeros, y[:, first : first + self.rows]]) for first in range(lags + 1)]
        self.sums = [np.cumsum(x, axis=1) for x in variables]
        self.dated_sums = [np.cumsum(self.every * x, axis=1) for x in variables if sloped]
        pairs = [(i, j) for i in range(lags) for j in range(i, lags + 1)]
        self.products = {(i, j): np.cumsum(variables[i] * variables[j], axis=1) for i, j in pairs}

    def explained(self, start: Array, end: Array) -> Array:
        """The sum of y^2 less the SSR over rows start + 1..end, or -inf if that is too short for a regime.

        `start` and `end` have as many axes. The first is for the series, and of length 1 if they all agree.
        """

        def total(sums: Array) -> Array:
            return _at(sums, end) - _at(sums, start)

        size = np.subtract(end, start, dtype=float)
        too_short = size < self.shortest
        size[too_short] = self.shortest
        levels = [total(sums) for sums in self.sums]
        slopes = [total(sums) for sums in self.dated_sums]
        for slope, level in zip(slopes, levels, strict=False):
            slope -= (start + end + 1) / 2 * level  # time counts from the middle of the stretch
            slope *= np.sqrt(12 / (size * (size**2 - 1)))

        def by_trend(i: int, j: int) -> Array:
            """The part of the cross-product of two variables that the level and the trend explain."""
            part = levels[i] * levels[j]
            part *= 1 / size
            if self.sloped:
                part += slopes[i] * slopes[j]
            return part

        y = self.lags
        explained = by_trend(y, y)
        left = {pair: total(sums) - by_trend(*pair) for pair, sums in self.products.items()}
        for lag in range(self.lags):  # Gaussian elimination. A lag that does not vary explains nothing.
            varies = left[lag, lag] > EXACT_FIT_SHARE * _at(self.products[lag, lag], end)
            pivot = np.where(varies, left[lag, lag], np.inf)
            explained += left[lag, y] ** 2 / pivot
            for i, j in combinations_with_replacement(range(lag + 1, y + 1), 2):
                if i < y:
                    left[i, j] -= left[lag, i] * left[lag, j] / pivot
        explained[np.s_[:, too_short[0]] if len(too_short) == 1 else too_short] = -np.inf
        return explained

    def most_explained(self, most: int) -> Array:
        """best[m, series, end]: the most that m breaks explain of rows 1..end, for each m below `most`.

        It is the largest of best[m - 1, series, start] + explained(start, end). A start lies a whole regime
        before its end, so that many ends can be taken in one step.
        """
        shortest, every = self.shortest, self.every[None]
        best = np.full((most, self.count, self.rows + 1), -np.inf)
        best[0] = self.explained(every[:, :1], every)
        step = int(np.clip(STRETCHES_AT_ONCE // (best[0].size * (1 + len(self.products))), 1, shortest))
        last_end = self.rows - shortest if most > 1 else 0
        for first in range(2 * shortest, last_end + 1, step):
            ends = slice(first, min(first + step, last_end + 1))
            stop = ends.stop - shortest
            last_regime = self.explained(every[:, None, shortest:stop], every[:, ends, None])
            for m in range(1, min(most, (ends.stop - 1) // shortest)):
                earlier = best[m - 1, :, None, m * shortest : stop]
                best[m, :, ends] = np.max(earlier + last_regime[..., (m - 1) * shortest :], axis=2)
        return best

    def dates(self, best: Array, breaks: int) -> Array:
        """The dates behind `most_explained`, found from the last to the first: (series, breaks)."""
        dates = np.empty((self.count, breaks), dtype=int)
        end = np.array([self.rows])
        for m in reversed(range(breaks)):
            totals = best[m] + self.explained(self.every[None], end[:, None])
            dates[:, m] = end = totals.argmax(axis=1)
        return dates


def _at(sums: Array, rows: Array) -> Array:
    return sums.take(rows[0], axis=1) if len(rows) == 1 else np.take_along_axis(sums, rows, axis=1)


def least_squares_dates(y: Array, breaks: int, shortest: int, sloped: bool) -> Array:
    """The T_B that minimise the SSR when each regime has its own level (and slope): (series, breaks)."""

    def search(chunk: Array) -> Array:
        regimes = Regimes(chunk, sloped, 0, shortest)
        return regimes.dates(regimes.most_explained(breaks), breaks)

    return in_chunks(search, y, ENDS_AT_ONCE * y.shape[1])
