"""Seasons and calendar cycles: taken out before the stories are compared, and put back into a forecast."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter, lfiltic

from ..core.arrays import Array
from .prior import Prior
from .volatility import neighbours_mean, pilot_shocks

# The share of the seasonal pattern that survives a cycle: 1 is a fixed pattern.
MEMORIES = (1.0, 0.85, 0.7, 0.5, 0.3)
CYCLE_LAGS, MOST_HARMONICS = 8, 4


class Seasons(NamedTuple):
    """A seasonal pattern, and its state at the end of the sample.

    The changes c of the series and v of the adjusted series, both less their mean, follow S(L) c = S(aL) v
    times a constant, where S(L) = 1 + L + .. + L^(period - 1). That is the seasonal part of Box and Jenkins's
    airline model, scaled to leave the long run alone. With a = 1 the pattern is fixed.
    """

    pattern: Array  # what was taken out of the series
    period: int = 1
    memory: float = 1.0  # a^period
    growth: float = 0.0
    state: Array = np.zeros(0)  # of the filter from v to c

    @property
    def kind(self) -> Literal["none", "fixed", "drifting"]:
        if self.period == 1:
            return "none"
        return "fixed" if self.memory == 1 else "drifting"

    def restored(self, last: float, paths: Array) -> Array:
        """Future paths of the adjusted series, whose last value was `last`, with their seasons."""
        if self.period == 1:
            return paths
        changes = np.diff(paths, prepend=last) - self.growth
        state = np.tile(self.state, (len(paths), 1))
        seasonal, _ = lfilter(_fading(self.memory, self.period), np.ones(self.period), changes, zi=state)
        return last + self.pattern[-1] + np.cumsum(seasonal + self.growth, axis=1)


def seasons_of(y: Array, period: int, prior: Prior) -> Seasons:
    """The pattern is taken from the changes, so that no trend or unit root leaks into it.

    The likelihood of a short autoregression chooses its memory, or to leave the series as it is.
    """
    if period == 1:
        return Seasons(np.zeros(len(y)))
    t, even = np.arange(len(y) - 1), np.ones(len(y))
    season = t % period
    growth = float(np.mean(np.bincount(season, np.diff(y)) / np.bincount(season)))
    changes = np.diff(y) - growth
    irregular = changes - _pattern(changes, season, np.ones(len(t)))
    sizes = np.abs(pilot_shocks(np.append(0, irregular.cumsum()), even))
    local_size = neighbours_mean(sizes, max(len(y) / 10, period)) + 1e-100

    def fit(levels: Array) -> float:
        shocks = pilot_shocks(levels, even, lags=min(2, period - 1))  # more could mimic the pattern
        return -len(t) * np.log(np.mean(np.abs(shocks) / local_size) + 1e-100)

    candidates = []
    for memory in MEMORIES:
        fading = memory ** (t / period)
        filtered = lfilter(np.ones(period), fading[:period], irregular)
        filtered -= _pattern(filtered, season, fading)
        charge = (period - 1) / 2 * np.log1p(np.sum(fading[::period] ** 2))
        charge += prior.drifting_seasons_odds if memory < 1 else 0
        candidates.append((fit(np.append(0, filtered.cumsum())) - charge, memory, filtered))
    score, memory, filtered = max(candidates, key=lambda candidate: candidate[0])
    if fit(y) > score:
        return Seasons(np.zeros(len(y)))
    filtered *= np.mean(memory ** (np.arange(period) / period))
    pattern = y - np.append(0, np.cumsum(filtered + growth))
    state = lfiltic(_fading(memory, period), np.ones(period), changes[:-period:-1], filtered[:-period:-1])
    return Seasons(pattern - pattern.mean(), period, memory, growth, state)


def _fading(memory: float, period: int) -> Array:
    """The coefficients of S(aL), scaled to the sum of those of S(L)."""
    weights = memory ** (np.arange(period) / period)
    return weights / weights.mean()


def _pattern(changes: Array, season: Array, fading: Array) -> Array:
    """The least-squares fit of a pattern that sums to zero over a cycle, times `fading`."""
    precision = np.bincount(season, fading**2)
    means = np.bincount(season, changes * fading) / precision
    means -= means.sum() / precision / np.sum(1 / precision)
    return means[season] * fading


class Cycle(NamedTuple):
    """Sines and cosines of the date, for a cycle that is not a whole number of observations."""

    name: str
    days: float
    coefficients: Array

    def at(self, days: Array) -> Array:
        return self.coefficients @ _harmonics(days / self.days, len(self.coefficients) // 2)


def cycles_of(y: Array, days: Array, candidates: Sequence[tuple[str, float]]) -> list[Cycle]:
    """The cycles, each with its number of harmonics, that BIC adds to an autoregression with a trend."""
    found = []
    for name, length in candidates:
        waves = _harmonics(days / length, MOST_HARMONICS)
        past = sliding_window_view(y[:-1], CYCLE_LAGS)[:, ::-1].T
        count = past.shape[1]
        rows = np.vstack([past, np.ones(count), np.linspace(-1, 1, count), waves[:, CYCLE_LAGS:]])
        fits = [
            _least_squares(rows[: CYCLE_LAGS + 2 + 2 * k], y[CYCLE_LAGS:]) for k in range(MOST_HARMONICS + 1)
        ]
        # In a few years a random walk imitates a yearly sine, so each coefficient pays twice BIC's price.
        scores = [count * np.log(ssr) + 4 * k * np.log(count) for k, (_, ssr) in enumerate(fits)]
        if harmonics := int(np.argmin(scores)):
            polynomial = np.append(1, -fits[harmonics][0][:CYCLE_LAGS])
            filtered = lfilter(polynomial, [1], np.vstack([y, waves[: 2 * harmonics]]))[:, CYCLE_LAGS:]
            coefficients, _ = _least_squares(np.vstack([rows[CYCLE_LAGS:][:2], filtered[1:]]), filtered[0])
            found.append(Cycle(name, length, coefficients[2:]))
            y = y - found[-1].at(days)
    return found


def _harmonics(turns: Array, count: int) -> Array:
    return np.array([wave(2 * np.pi * k * turns) for k in range(1, count + 1) for wave in (np.sin, np.cos)])


def _least_squares(rows: Array, y: Array) -> tuple[Array, float]:
    coefficients = np.linalg.lstsq(rows.T, y, rcond=1e-9)[0]
    return coefficients, float(np.sum((y - coefficients @ rows) ** 2)) + 1e-200
