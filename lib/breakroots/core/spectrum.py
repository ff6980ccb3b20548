"""The periodogram, and two estimates of d from its lowest frequencies."""

import numpy as np
from scipy import fft

from .arrays import Array


def fourier_frequencies(length: int) -> Array:
    """2 pi j / T for j = 1..T/2."""
    return 2 * np.pi * np.arange(1, length // 2 + 1) / length


def periodogram(y: Array) -> Array:
    """|DFT|^2 at `fourier_frequencies`, without the constant 1 / (2 pi T), which every user cancels."""
    transform = fft.rfft(y)[..., 1:]
    return transform.real**2 + transform.imag**2


def low_frequencies(y: Array, bandwidth: int) -> tuple[Array, Array]:
    """The periodogram at the lowest Fourier frequencies, and their logarithms."""
    frequencies = fourier_frequencies(y.shape[-1])[:bandwidth]
    return periodogram(y)[..., :bandwidth], np.log(frequencies)


def gph(y: Array, bandwidth: int) -> tuple[Array, float]:
    """Geweke and Porter-Hudak's (1983) d for each series, and its asymptotic standard error."""
    regressor = -2 * np.log(2 * np.sin(fourier_frequencies(y.shape[-1])[:bandwidth] / 2))
    regressor -= regressor.mean()
    spread = regressor @ regressor
    return np.log(periodogram(y)[..., :bandwidth]) @ regressor / spread, float(np.pi / np.sqrt(6 * spread))


def whittle_on_grid(y: Array, bandwidth: int, grid: Array) -> Array:
    """The d on `grid` with the best local Whittle likelihood (Robinson, 1995)."""
    power, log_frequency = low_frequencies(y, bandwidth)
    flatten = np.exp(2 * np.outer(log_frequency - log_frequency.mean(), grid))
    return grid[np.argmin(power @ flatten, axis=-1)]
