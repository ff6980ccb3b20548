"""The sieve bootstrap (Buhlmann, 1997): resample an autoregression's residuals and colour them again."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from ..core.batches import Array
from ..core.dickey_fuller import default_max_lags

# Draws discarded so that a resampled series starts near its stationary distribution.
_BURN_IN = 20


@dataclass(frozen=True)
class Sieve:
    polynomial: Array  # 1, -phi_1, .., -phi_p
    residuals: Array

    @classmethod
    def fit(cls, errors: Array, max_order: int | None = None) -> "Sieve":
        """Choose the order by AIC. Burg's recursion is always stable, and less biased than Yule-Walker."""
        length = len(errors)
        forward = backward = centred = errors - errors.mean()
        best = polynomial = np.ones(1)
        aic = least = 0.0
        for _ in range(default_max_lags(length) if max_order is None else max_order):
            forward, backward = forward[1:], backward[:-1]
            reflection = 2 * (forward @ backward) / (forward @ forward + backward @ backward + 1e-200)
            forward, backward = forward - reflection * backward, backward - reflection * forward
            polynomial = np.append(polynomial, 0.0)
            polynomial = polynomial - reflection * polynomial[::-1]
            aic += length * np.log(max(1 - reflection**2, 1e-200)) + 2
            if aic < least:
                best, least = polynomial, aic
        return cls(best, lfilter(best, 1.0, centred))

    def resample(self, rng: np.random.Generator, size: int) -> Array:
        """Series of the original length, from centred residuals drawn with replacement."""
        order, length = len(self.polynomial) - 1, len(self.residuals)
        pool = self.residuals[order:] - self.residuals[order:].mean()
        burn_in = _BURN_IN if order else 0
        return self._colour(pool.take(rng.integers(len(pool), size=(size, burn_in + length))))[:, burn_in:]

    def wild(self, rng: np.random.Generator, size: int) -> Array:
        """Series from residuals that keep their dates, and so their variance, and get random signs."""
        signs = 2.0 * rng.integers(2, size=(size, len(self.residuals)), dtype=np.int8) - 1
        return self._colour(signs * self.residuals)

    def _colour(self, shocks: Array) -> Array:
        return lfilter([1.0], self.polynomial, shocks) if len(self.polynomial) > 1 else shocks
