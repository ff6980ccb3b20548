"""Robinson's (1994) score statistic for d = d0, around a smooth trend (Gil-Alana and Yaya)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import filters, terms
from .batches import Array, in_chunks
from .projections import cholesky, nudged, orthonormal_basis, residuals, sum_of_squares
from .spectrum import fourier_frequencies, periodogram

# Gil-Alana and Yaya's grid for a frequency chosen from the data.
SELECTION_GRID = terms.frequency_grid(5, 0.2)


class RobinsonFit(NamedTuple):
    stat: Array
    variance: Array  # of the innovations, after the error model
    frequency: Array  # the selected one, else NaN


@dataclass(frozen=True)
class RobinsonStatistic:
    """The signed root r, which is positive when d exceeds d0.

    The pole is at frequency `root`, or, if `period` is set, at every root of 1 - L^period.
    """

    d0: float = 1.0
    trend: str = "ct"
    fourier: tuple[float, ...] | str = (1,)
    errors: str = "white"
    order: int = 1
    chebyshev: int = 0
    root: float = 0.0
    period: int | None = None

    def __call__(self, y: Array) -> RobinsonFit:
        return in_chunks(lambda rows: self.score(self.filter(rows)), y, 2 * y.shape[1])

    def filter(self, y: Array) -> Array:
        """Apply the filter that leaves I(0) errors under the null."""
        if self.period:
            return filters.convolve(y, filters.seasonal_weights(self.d0, self.period, y.shape[-1]))
        if self.root:
            return filters.convolve(y, filters.cyclical_weights(self.d0, self.root, y.shape[-1]))
        return filters.fracdiff(y, self.d0)

    def regressors(self, length: int) -> Array:
        """The unfiltered deterministic terms, a selected frequency apart."""
        waves = terms.waves(() if isinstance(self.fourier, str) else self.fourier, length)
        smooth = [waves.reshape(-1, length), terms.chebyshev(self.chebyshev, length)]
        return np.vstack([terms.polynomial(self.trend, length), *smooth])

    def unfiltered_basis(self, length: int) -> Array:
        """Orthonormal rows that span the `regressors`."""
        return _unfiltered_basis(self, length)

    def basis(self, length: int) -> Array:
        """Orthonormal rows that span the filtered `regressors`."""
        return _design(self, length)[0]

    def residuals(self, filtered: Array) -> tuple[Array, Array]:
        """The errors estimated under the null, and the frequency with the least SSR if one is selected."""
        basis, candidates = _design(self, filtered.shape[1])
        errors = residuals(filtered, basis)
        if self.fourier != "select":
            return errors, np.full(len(errors), np.nan)
        loadings = (errors @ candidates.reshape(-1, errors.shape[1]).T).reshape(len(errors), -1, 2)
        best = sum_of_squares(loadings).argmax(axis=1)
        errors -= np.einsum("bi,bit->bt", loadings[np.arange(len(errors)), best], candidates[best])
        return errors, np.array(SELECTION_GRID)[best]

    def score(self, filtered: Array) -> RobinsonFit:
        """The statistic of series that are already filtered."""
        errors, frequency = self.residuals(filtered)
        length = errors.shape[1]
        counts, used, psi = _frequency_weights(self.root, self.period, length)
        power = periodogram(errors)
        information = used @ psi**2
        if self.errors != "white":
            angles = np.outer(np.arange(1, self.order + 1), fourier_frequencies(length))
            fit = _bloomfield if self.errors == "bloomfield" else _autoregression
            inverse_spectrum, gradient = fit(power * counts, angles)
            power *= inverse_spectrum
            # Estimating the error model uses up the part of psi that its gradient spans.
            factor = cholesky(gradient * used @ gradient.swapaxes(-1, -2))
            spanned = np.linalg.solve(factor, (gradient @ (used * psi))[..., None])
            information = information - sum_of_squares(spanned[..., 0])
        total = power @ counts
        stat = -length * (power @ (used * psi)) / (total * np.sqrt(2 * information))
        return RobinsonFit(stat, total / length**2, frequency)


@lru_cache(maxsize=16)
def _unfiltered_basis(test: RobinsonStatistic, length: int) -> Array:
    return orthonormal_basis(test.regressors(length))


@lru_cache(maxsize=16)
def _design(test: RobinsonStatistic, length: int) -> tuple[Array, Array]:
    """The filtered terms' basis, and an orthonormal pair net of it for each candidate frequency."""
    basis = orthonormal_basis(test.filter(test.regressors(length)))
    if test.fourier != "select":
        return basis, np.empty(0)
    pairs = residuals(test.filter(terms.waves(SELECTION_GRID, length)), basis)
    return basis, np.ascontiguousarray(np.linalg.qr(pairs.swapaxes(1, 2)).Q.swapaxes(1, 2))


@lru_cache(maxsize=8)
def _frequency_weights(root: float, period: int | None, length: int) -> tuple[Array, Array, Array]:
    """How often each frequency counts among j = 1..T-1, the same with poles left out, and psi."""
    frequency = fourier_frequencies(length)
    counts = np.where(np.arange(1, len(frequency) + 1) * 2 == length, 1.0, 2.0)
    if period:
        gain = 2 * np.sin(period * frequency / 2)
    else:
        gain = 2 * np.sin((frequency - root) / 2)
        if 0 < root < np.pi:
            gain *= 2 * np.sin((frequency + root) / 2)
    bounded = np.abs(gain) > 1e-9
    return counts, counts * bounded, np.log(np.abs(np.where(bounded, gain, 1.0)))


def _autoregression(power: Array, angles: Array) -> tuple[Array, Array]:
    """1 / g and the gradient of log g for the AR model that minimises the innovation variance."""
    order = len(angles)
    cosines, sines = np.cos(angles), np.sin(angles)
    covariances = np.column_stack([power.sum(axis=1), power @ cosines.T])
    toeplitz = covariances[:, np.abs(np.subtract.outer(range(order), range(order)))]
    phi = np.linalg.solve(nudged(toeplitz), covariances[:, 1:, None])[..., 0]
    real, imaginary = 1 - np.dot(phi, cosines), np.dot(phi, sines)
    inverse = real**2 + imaginary**2
    gradient = cosines * (real / inverse)[:, None] - sines * (imaginary / inverse)[:, None]
    return inverse, gradient


def _bloomfield(power: Array, angles: Array) -> tuple[Array, Array]:
    """The same for log g = 2 sum(tau_k cos(k lambda)). The problem is convex: Newton's method solves it."""
    order = len(angles)
    gradient = 2 * np.cos(angles)
    products = (gradient[:, None] * gradient).reshape(order**2, -1)
    tau = np.zeros((len(power), order))
    inverse = np.ones_like(power)
    active = np.arange(len(power))
    for _ in range(200):
        weighted = power[active] * inverse[active]
        hessian = nudged((weighted @ products.T).reshape(-1, order, order))
        step = np.linalg.solve(hessian, (weighted @ gradient.T)[..., None])[..., 0]
        size = np.abs(step).sum(axis=1)
        tau[active] += step / np.maximum(1, 2 * size)[:, None]
        inverse[active] = np.exp(-np.dot(tau[active], gradient))
        active = active[size > 1e-5]  # convergence is quadratic: the next step would be about 1e-10
        if not len(active):
            break
    return inverse, gradient
