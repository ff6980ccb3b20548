"""A bootstrap whose every draw has the first autocorrelation of the series' own errors.

That autocorrelation is all but sufficient for an AR(1) coefficient, so holding it fixed frees the null
distribution from the coefficient. A sieve of high order also holds its size, but under the alternative it
copies the wrongly differenced errors so well that the test loses most of its power.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals, sum_of_squares
from .sieve import Sieve


@dataclass(frozen=True)
class NullErrors:
    """A series' errors under the null, and what the null says of them."""

    values: Array
    terms: Array  # the regressors that the null removes from them, one a row
    model: str = "ar"  # or "white", or "bloomfield"
    bounds: tuple[float, float] = (-1.0, 1.0)  # a first autocorrelation beyond these is the alternative's


@dataclass(frozen=True)
class MatchedSieve:
    shocks: Sieve
    basis: Array
    target: float
    bloomfield: bool

    @classmethod
    def fit(cls, errors: NullErrors) -> "MatchedSieve":
        basis = orthonormal_basis(errors.terms)
        shocks = Sieve(np.ones(1), Sieve.fit(errors.values, max_order=1).residuals)
        target = np.clip(first_autocorrelation(errors.values, basis), *errors.bounds)
        return cls(shocks, basis, float(target), errors.model == "bloomfield")

    def resample(self, rng: np.random.Generator, size: int) -> Array:
        return self._match(self.shocks.resample(rng, size))

    def wild(self, rng: np.random.Generator, size: int) -> Array:
        return self._match(self.shocks.wild(rng, size))

    def _match(self, shocks: Array) -> Array:
        """Colour each draw with the coefficient that gives it the target autocorrelation."""
        length = shocks.shape[1]
        size = fft.next_fast_len(length + 20, real=True)  # the padding keeps the end from wrapping round
        spectrum = fft.rfft(shocks, size)
        lag = np.exp(-2j * np.pi * fft.rfftfreq(size))
        rho, gap = np.zeros((len(shocks), 1)), self.target - first_autocorrelation(shocks, self.basis)
        for _ in range(8):
            # The sample's autocorrelation moves almost one for one with the process's.
            rho = np.clip(rho + gap[:, None], -0.99, 0.99)
            draws = fft.irfft(spectrum / self._whitening(rho, lag), size)[:, :length]
            gap = self.target - first_autocorrelation(draws, self.basis)
            if np.mean(np.abs(gap)) < 0.02 / np.sqrt(length):
                break
        return draws

    def _whitening(self, rho: Array, lag: Array) -> Array:
        response = 1 - rho * lag
        if self.bloomfield:
            # Bloomfield's model is used as a stand-in for an autoregression, yet the test tells them
            # apart. Half the draws come from each, so that a two-sided test holds its size under either.
            half = rho[::2]
            tau = half * (1 - half**2 / 2) / (1 - half**2)  # nearly inverts I1(2 tau) / I0(2 tau)
            response[::2] = np.exp(-np.clip(tau, -4, 4) * lag)
        return response


def first_autocorrelation(errors: Array, basis: Array) -> Array:
    errors = residuals(errors, basis)
    return np.vecdot(errors[..., 1:], errors[..., :-1]) / (sum_of_squares(errors) + 1e-200)
