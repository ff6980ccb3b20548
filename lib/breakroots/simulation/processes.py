"""Processes to simulate from. Each turns a batch of shocks into series that start from zero."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from ..core.batches import Array
from ..core.filters import fracdiff
from ..core.terms import spectral_indicators


def arfima(
    shocks: Array, d: float = 0.0, ar: float | Sequence[float] = (), ma: float | Sequence[float] = ()
) -> Array:
    """(1 - ar L)(1 - L)^d y = (1 + ma L) shocks."""
    if np.any(ar) or np.any(ma):
        shocks = lfilter(np.r_[1.0, ma], np.r_[1.0, -np.asarray(ar)], shocks)
    return fracdiff(shocks, -d)


def seasonal_walk(
    rng: np.random.Generator, size: int, length: int, period: int, harmonics: Sequence[int]
) -> Array:
    """Spectral indicators whose coefficients are independent random walks with unit innovations."""
    indicators = spectral_indicators(period, harmonics, length)
    walks = np.cumsum(rng.standard_normal((size, *indicators.shape)), axis=2)
    return np.einsum("bkt,kt->bt", walks, indicators)


def step(length: int, fraction: float) -> Array:
    """0 up to T_B = floor(fraction T), then 1."""
    return (np.arange(length) >= int(fraction * length + 1e-9)).astype(float)


def ramp(length: int, fraction: float) -> Array:
    """0 up to T_B = floor(fraction T), then t - T_B."""
    return np.cumsum(step(length, fraction))
