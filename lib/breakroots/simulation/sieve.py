"""The sieve bootstrap (Buhlmann, 1997): resample an autoregression's residuals and colour them again."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from ..core.arrays import Array
from ..core.dickey_fuller import default_max_lags

# Draws discarded so that a resampled series starts near its stationary distribution.
_BURN_IN = 20
# Dates filtered by one matrix product. Longer blocks waste arithmetic, and shorter ones calls.
_BLOCK = 16
# With fewer draws than this, a step for each date is faster than a matrix product for each block.
_FEWEST_DRAWS = 64


@dataclass(frozen=True)
class Sieve:
    """One series' autoregression, or those of a batch, with a row a series in both fields."""

    polynomial: Array  # 1, -phi_1, .., -phi_p; in a batch, padded with zeros to the highest order
    residuals: Array

    @classmethod
    def fit(cls, errors: Array, max_order: int | None = None) -> "Sieve":
        """Choose the order by AIC. Burg's recursion is always stable, and less biased than Yule-Walker."""
        length = errors.shape[-1]
        centred = errors - errors.mean(axis=-1, keepdims=True)
        reflections = _reflections(centred, default_max_lags(length) if max_order is None else max_order)
        aic = np.cumsum(length * np.log(np.maximum(1 - reflections**2, 1e-200)) + 2, axis=-1)
        order = np.argmin(aic, axis=-1, keepdims=True)
        reflections = np.where(np.arange(aic.shape[-1]) <= order, reflections, 0.0)

        polynomial = np.zeros((*errors.shape[:-1], order.max() + 1))
        polynomial[..., 0] = 1.0
        for lag in range(1, polynomial.shape[-1]):
            polynomial[..., : lag + 1] -= reflections[..., lag, None] * polynomial[..., lag::-1]
        residuals = centred.copy()
        for lag in range(1, polynomial.shape[-1]):
            residuals[..., lag:] += polynomial[..., lag, None] * centred[..., :-lag]
        return cls(polynomial, residuals)

    def resample(self, rng: np.random.Generator, size: int) -> Array:
        """Series of the original length, from centred residuals drawn with replacement."""
        length = self.residuals.shape[-1]
        burn_in = _BURN_IN if self.polynomial.shape[-1] > 1 else 0
        return _colour(self._shocks(rng, size, burn_in + length), self.polynomial)[..., burn_in:]

    def walks(self, rng: np.random.Generator, size: int) -> Array:
        """The running sums of such series, after a first value that is arbitrary."""
        padding = [(0, 0)] * (self.polynomial.ndim - 1) + [(1, 1)]
        with_unit_root = np.diff(np.pad(self.polynomial, padding))  # times 1 - L
        shocks = self._shocks(rng, size, _BURN_IN + self.residuals.shape[-1])
        return _colour(shocks, with_unit_root)[..., _BURN_IN - 1 :]

    def wild(self, rng: np.random.Generator, size: int) -> Array:
        """Series from residuals that keep their dates, and so their variance, and get random signs."""
        *batch, length = self.residuals.shape
        signs = 2.0 * rng.integers(2, size=(*batch, size, length), dtype=np.int8) - 1
        return _colour(signs * self.residuals[..., None, :], self.polynomial)

    def _shocks(self, rng: np.random.Generator, size: int, length: int) -> Array:
        """Centred residuals drawn with replacement, from the dates that have all their lags."""
        lags = np.arange(self.polynomial.shape[-1])
        order = np.max(lags * (self.polynomial != 0), axis=-1, keepdims=True)
        usable = np.arange(self.residuals.shape[-1]) >= order
        centred = self.residuals - self.residuals.mean(axis=-1, keepdims=True, where=usable)
        counts = usable.sum(axis=-1)
        positions = _integers_below(counts, rng, size * length)
        if counts.ndim:
            positions += (np.cumsum(counts) - counts)[:, None]  # the series' pools lie end to end
        return centred[usable].take(positions).reshape(*counts.shape, size, length)


def _reflections(centred: Array, max_order: int) -> Array:
    """Burg's partial autocorrelations at lags 0 to max_order, with zero at lag 0."""
    reflections = np.zeros((*centred.shape[:-1], max_order + 1))
    forward = backward = centred
    for lag in range(1, max_order + 1):
        forward, backward = forward[..., 1:], backward[..., :-1]
        squares = np.vecdot(forward, forward) + np.vecdot(backward, backward) + 1e-200
        reflections[..., lag] = 2 * np.vecdot(forward, backward) / squares
        slope = reflections[..., lag, None]
        forward, backward = forward - slope * backward, backward - slope * forward
    return reflections


def _integers_below(limits: Array, rng: np.random.Generator, count: int) -> Array:
    """`count` uniform integers from 0 to limit - 1, for each limit.

    Each is floor(limit u / 2^32) for 32 random bits u. `rng.integers` does the same one number at a time,
    and takes much longer if the limits differ.
    """
    words = rng.integers(2**64, size=(*limits.shape, (count + 1) // 2), dtype=np.uint64)
    integers = words.view(np.uint32)[..., :count].astype(np.int64)
    integers *= limits[..., None]
    integers >>= 32
    return integers


def _colour(shocks: Array, polynomial: Array) -> Array:
    """x[t] = phi_1 x[t-1] + .. + phi_p x[t-p] + shocks[t], from zero. It may overwrite the shocks.

    A block of x is linear in the block's shocks and the p values before it. So one matrix product a block
    does what would otherwise take a call for each series and a step for each date.
    """
    order = polynomial.shape[-1] - 1
    if not order:
        return shocks
    if polynomial.ndim == 1:
        if len(shocks) < _FEWEST_DRAWS:
            return lfilter([1.0], polynomial, shocks)
        return _colour(shocks[None], polynomial[None])[0]

    # Column j holds the weights that turn (p earlier values, the block's shocks) into the block's value j.
    weights = np.tile(np.eye(order + _BLOCK), (len(polynomial), 1, 1))
    oldest_first = -polynomial[:, :0:-1, None]
    for date in range(_BLOCK):
        weights[:, :, order + date, None] += weights[:, :, date : order + date] @ oldest_first

    for start in range(0, shocks.shape[-1], _BLOCK):
        block, earlier = shocks[..., start : start + _BLOCK], min(start, order)
        end = order + block.shape[-1]
        inputs = shocks[..., start - earlier : start + _BLOCK]
        block[:] = inputs @ weights[:, order - earlier : end, order:end]
    return shocks
