"""Truncated filters along the last axis: the series is zero before t = 1."""

import numpy as np
from scipy import fft

from .arrays import Array


def fractional_weights(d: float | Array, length: int) -> Array:
    """The first coefficients of (1 - L)^d. An array of orders gives a row for each."""
    j = np.arange(1.0, length)
    ratios = np.ones((*np.shape(d), length))
    ratios[..., 1:] = (j - 1 - np.asarray(d)[..., None]) / j
    return np.cumprod(ratios, axis=-1)


def convolve(y: Array, weights: Array) -> Array:
    """Sum of weights[j] * y[t - j] over j = 0..t-1."""
    length = y.shape[-1]
    size = fft.next_fast_len(length + weights.shape[-1] - 1, real=True)
    spectrum = fft.rfft(y, size)
    spectrum *= fft.rfft(weights, size)
    return fft.irfft(spectrum, size, overwrite_x=True)[..., :length]


def fracdiff(y: Array, d: float) -> Array:
    """(1 - L)^d y. A negative d integrates."""
    if d not in (-2, -1, 0, 1, 2):
        return convolve(y, fractional_weights(d, y.shape[-1]))
    # Whole orders are exact and faster without the FFT.
    for _ in range(abs(int(d))):
        y = _difference(y) if d > 0 else np.cumsum(y, axis=-1, dtype=float)
    return y if d else np.array(y, dtype=float)


def _difference(y: Array) -> Array:
    """np.diff with prepend=0, in one pass over the batch as if it were one long row."""
    difference, flat = np.empty(y.shape), y.ravel()
    np.subtract(flat[1:], flat[:-1], out=difference.ravel()[1:])
    difference[..., :1] = y[..., :1]
    return difference


def cyclical_weights(d: float, frequency: float, length: int) -> Array:
    """Coefficients of (1 - 2 cos(w) L + L^2)^d, or of (1 + L)^d at w = pi."""
    rotated = fractional_weights(d, length) * np.exp(1j * frequency * np.arange(length))
    if frequency == np.pi:
        return rotated.real
    return convolve(rotated.real, rotated.real) + convolve(rotated.imag, rotated.imag)


def seasonal_weights(d: float, period: int, length: int) -> Array:
    """Coefficients of (1 - L^period)^d."""
    weights = np.zeros(length)
    weights[::period] = fractional_weights(d, len(weights[::period]))
    return weights


def unit_root_polynomial(period: int, harmonics: tuple[int, ...]) -> Array:
    """The lag polynomial with one root at each frequency 2 pi k / period."""
    roots = sorted({k % period for harmonic in harmonics for k in (harmonic, -harmonic)})
    # Multiplying hundreds of factors out loses every digit; their product on the unit circle does not.
    size = len(roots) + 1
    angles = np.subtract.outer(np.array(roots) / period, np.arange(size) / size)
    with np.errstate(divide="ignore"):
        values = np.exp(np.log(1 - np.exp(2j * np.pi * angles)).sum(axis=0))
    return fft.ifft(values).real
