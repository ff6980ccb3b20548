"""Series with true long memory and the short-run dynamics of a given one: the null of Qu's test."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.signal import lfilter

from ..core.arrays import Array
from ..core.fdf import detrend
from ..core.filters import fracdiff
from ..core.spectrum import fourier_frequencies, periodogram
from .sieve import Sieve

ORDERS = np.linspace(-0.5, 1.5, 81)
# Roots nearer the unit circle would imitate the level shifts that the test is meant to find.
COEFFICIENTS = np.arange(-7, 9) / 10
# Neighbouring frequencies share a bin, within which an ARMA spectrum barely changes.
BINS = 256


@dataclass(frozen=True)
class LongMemory:
    """(1 - ar L)(1 - L)^d y = (1 + ma L) shocks."""

    d: float
    ar: float
    ma: float
    shocks: Sieve

    @classmethod
    def fit(cls, y: Array) -> "LongMemory":
        """Whittle's likelihood on a grid, with the ARMA order, up to (1, 1), by BIC.

        AIC would more often spend a coefficient on imitating level shifts, which costs the test power.
        """
        frequency, power = fourier_frequencies(len(y)), periodogram(y)
        starts = np.arange(0, len(power), max(1, len(power) // BINS))
        counts = np.diff(starts, append=len(power))
        log_gain = 2 * np.log(2 * np.sin(frequency / 2))
        # Dividing each filter by its geometric mean leaves the likelihood a function of the SSR alone.
        centred = log_gain - log_gain.mean()
        differenced = np.array([np.add.reduceat(power * np.exp(d * centred), starts) for d in ORDERS])

        ar, ma = np.array(list(product(COEFFICIENTS, repeat=2))).T[..., None]
        cosine = np.add.reduceat(np.cos(frequency), starts) / counts
        log_whitening = np.log((1 - 2 * ar * cosine + ar**2) / (1 + 2 * ma * cosine + ma**2))
        log_whitening -= np.average(log_whitening, axis=1, weights=counts, keepdims=True)
        ssr = np.exp(log_whitening) @ differenced.T + 1e-200
        bic = len(y) * np.log(ssr) + np.log(len(y)) * np.count_nonzero([ar, ma], axis=0)
        model, order = np.unravel_index(bic.argmin(), bic.shape)

        d, phi, theta = float(ORDERS[order]), ar[model].item(), ma[model].item()
        errors, _ = detrend(y[None], d, "c")
        return cls(d, phi, theta, Sieve(np.ones(1), lfilter([1, -phi], [1, theta], errors[0])))

    def wild(self, rng: np.random.Generator, size: int) -> Array:
        return fracdiff(lfilter([1, self.ma], [1, -self.ar], self.shocks.wild(rng, size)), -self.d)
