"""Deterministic regressors for t = 1..T, one a row."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .arrays import Array
from .filters import fractional_weights
from .projections import orthonormal_basis

TREND_NAMES = {"n": (), "c": ("const",), "ct": ("const", "trend")}
LOWEST_FREQUENCY = 0.01  # in cycles a sample


def polynomial(trend: str, length: int, d: float = 0.0) -> Array:
    """(1 - L)^d applied to 1 and t, which are themselves a pulse integrated once and twice."""
    rows = [fractional_weights(d - 1 - power, length) for power in range(len(TREND_NAMES[trend]))]
    return np.reshape(rows, (-1, length))


@lru_cache(maxsize=8)
def trend_basis(trend: str, length: int) -> Array:
    """Orthonormal rows that span the level, or the level and the trend."""
    return orthonormal_basis(polynomial(trend, length))


def waves(frequencies: Sequence[float], length: int) -> Array:
    """sin and cos of 2 pi k t / T, with shape (frequencies, 2, T)."""
    angle = 2 * np.pi * np.outer(frequencies, np.arange(1, length + 1)) / length
    pairs = np.stack([np.sin(angle), np.cos(angle)], axis=1)
    pairs[2 * np.asarray(frequencies) == length, 0] = 0.0  # sin(pi t) would be rounding noise
    return pairs


def frequency_grid(largest: float, step: float) -> tuple[float, ...]:
    """step, 2 step, .., up to `largest`."""
    return tuple(round(step * i, 12) for i in range(1, int(largest / step + 1e-9) + 1))


def chebyshev(order: int, length: int) -> Array:
    """Chebyshev time polynomials of degrees 1..order."""
    return np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, order + 1), np.arange(length) + 0.5) / length)


def indicator_counts(period: int, harmonics: Sequence[int]) -> list[int]:
    """Regressors at each harmonic: one at frequencies 0 and pi, else a cosine and a sine."""
    return [1 if 2 * k % period == 0 else 2 for k in harmonics]


def spectral_indicators(period: int, harmonics: Sequence[int], length: int) -> Array:
    """cos and sin of 2 pi k t / period for each harmonic k."""
    t = np.arange(1, length + 1)
    rows = [
        wave(2 * np.pi * (k * t % period) / period)
        for k, count in zip(harmonics, indicator_counts(period, harmonics), strict=True)
        for wave in (np.cos, np.sin)[:count]
    ]
    return np.reshape(rows, (-1, length))
