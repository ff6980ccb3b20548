"""Bai and Perron's F statistics for the number of breaks.

A date here is the number of the series' observations before a break, those lost to lags included.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Array, in_chunks
from .bai_perron import ENDS_AT_ONCE, Regimes
from .projections import sum_of_squares

# Andrews' (1991) bound on the autocorrelation in a long-run variance, which 1 would make infinite.
STRONGEST_CORRELATION = 0.97
# An SSR below this share of the series' sum of squares is the rounding error of the search.
EXACT_FIT_SHARE = 1e-13


class Partitions(NamedTuple):
    """A row a series. The second axis counts breaks, from 0."""

    stat: Array
    sup_f: Array
    sequential_f: Array
    ssr: Array
    bic: Array
    padded_dates: Array
    pilot: Array  # the number of breaks in the model whose residuals stand for the errors
    variance: Array  # their long-run variance

    def dates(self, breaks: int) -> Array:
        return self.padded_dates[:, breaks, :breaks]


@dataclass(frozen=True)
class SupF:
    trend: str
    lags: int
    most: int
    shortest: int
    period: int = 1

    @property
    def width(self) -> int:
        """The coefficients in each regime."""
        return len(self.trend) + self.lags

    def __call__(self, y: Array) -> Partitions:
        return in_chunks(self._partitions, y, (ENDS_AT_ONCE + self.lags**2) * y.shape[1])

    def regressors(self, y: Array) -> Array:
        """1, perhaps t, and y[t-1], y[t-2], .., with the shape (coefficients, series, rows)."""
        t = np.arange(self.lags, y.shape[1]) + 1.0
        fixed = [np.tile(t**power, (len(y), 1)) for power in range(len(self.trend))]
        return np.array([*fixed, *(y[:, self.lags - j : -j] for j in range(1, self.lags + 1))])

    def coefficients(self, y: Array, dates: Array) -> Array:
        """Of a batch of one series: a row a regime."""
        design, target = self.regressors(y)[:, 0].T, y[0, self.lags :]
        regimes = pairwise(self.edges(y, dates)[0])
        return np.array([np.linalg.lstsq(design[start:end], target[start:end])[0] for start, end in regimes])

    def residuals(self, y: Array, dates: Array) -> Array:
        """By Gram-Schmidt, in every regime of every series at once: the regimes lie end to end."""
        sizes = np.diff(self.edges(y, dates)).ravel()
        starts = np.cumsum(sizes) - sizes
        columns = np.vstack([self.regressors(y).reshape(self.width, -1), y[:, self.lags :].ravel()])
        for done, column in enumerate(columns[:-1], 1):
            squares = np.add.reduceat(column**2, starts)
            squares[squares < 1e-20 * np.mean(column**2)] = np.inf  # a lag that does not vary in a regime
            slopes = np.add.reduceat(columns[done:] * column, starts, axis=1) / squares
            columns[done:] -= np.repeat(slopes, sizes, axis=1) * column
        return columns[-1].reshape(len(y), -1)

    def date_profiles(self, y: Array, dates: Array) -> Array:
        """The rise in SSR if one break leaves its best date and the others stay: (series, break, T_B)."""
        regimes, edges = self._regimes(y), self.edges(y, dates)
        profiles = np.full((*dates.shape, y.shape[1] + 1), np.inf)
        for j in range(dates.shape[1]):
            explained = _explained_if_split(regimes, edges[:, [j]], edges[:, [j + 2]])
            profiles[:, j, self.lags :] = explained.max(axis=1, keepdims=True) - explained
        return profiles

    def _regimes(self, y: Array) -> Regimes:
        return Regimes(y, self.trend == "ct", self.lags, self.shortest)

    def edges(self, y: Array, dates: Array) -> Array:
        """0, the rows before each break, and all the rows."""
        return np.pad(dates, ((0, 0), (1, 1)), constant_values=(self.lags, y.shape[1])) - self.lags

    def _partitions(self, y: Array) -> Partitions:
        regimes, series = self._regimes(y), np.arange(len(y))
        best = regimes.most_explained(self.most)
        breaks = np.arange(self.most + 1)
        indices = np.zeros((len(y), len(breaks), self.most), dtype=int)
        ssr, rho, one_more = np.zeros((3, len(y), len(breaks)))
        for m in range(self.most + 1):
            indices[:, m, :m] = dates = regimes.dates(best, m) + self.lags
            errors = self.residuals(y, dates)
            ssr[:, m] = sum_of_squares(errors)
            rho[:, m] = np.vecdot(errors[:, 1:], errors[:, :-1]) / ssr[:, m]
            if m < self.most:
                one_more[:, m + 1] = _gain_from_one_more(regimes, self.edges(y, dates))

        # BIC counts each regime's coefficients and each date. The pilot's BIC is that of AR(1) errors.
        rows, rho = regimes.rows, np.clip(rho, -STRONGEST_CORRELATION, STRONGEST_CORRELATION)
        parameters = (self.width + 1) * (breaks + 1)
        bic = rows * (np.log(2 * np.pi * ssr / rows) + 1) + parameters * np.log(rows)
        pilot = np.argmin(bic + rows * np.log(1 - rho**2), axis=1)
        long_run = ssr / (rows - self.width * (breaks + 1)) * (1 + rho) / (1 - rho)
        variance = long_run[series, pilot, None]
        variance[ssr.min(axis=1) <= EXACT_FIT_SHARE * sum_of_squares(y)] = np.nan
        sup_f = (ssr[:, :1] - ssr) / np.maximum(breaks, 1) / variance
        return Partitions(sup_f.max(axis=1), sup_f, one_more / variance, ssr, bic, indices, pilot, variance)


def _explained_if_split(regimes: Regimes, start: Array, end: Array) -> Array:
    """For a break after each row in turn."""
    return regimes.explained(start, regimes.every[None]) + regimes.explained(regimes.every[None], end)


def _gain_from_one_more(regimes: Regimes, edges: Array) -> Array:
    """The largest fall in SSR from splitting one regime in two, or 0 if none is long enough."""
    sizes = np.diff(edges)
    sizes[:, -1] += 1

    def by_row(by_regime: Array) -> Array:
        return np.repeat(by_regime, sizes.ravel()).reshape(len(edges), -1)

    starts, ends = edges[:, :-1], edges[:, 1:]
    split = _explained_if_split(regimes, by_row(starts), by_row(ends))
    return np.max(split - by_row(regimes.explained(starts, ends)), axis=1, initial=0)
