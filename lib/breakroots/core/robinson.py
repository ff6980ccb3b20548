"""Robinson's (1994) score statistic for d = d0, around a smooth trend (Gil-Alana and Yaya)."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from . import filters, robinson_errors, terms
from .arrays import Array, in_chunks, in_groups
from .projections import cholesky, orthonormal_basis, residuals, sum_of_squares
from .seasons import season_dummies
from .spectrum import fourier_frequencies, periodogram
from .whittle import whittle_slope

# Gil-Alana and Yaya's grid for a frequency chosen from the data.
SELECTION_GRID = terms.frequency_grid(5, 0.2)


class RobinsonFit(NamedTuple):
    stat: Array
    variance: Array  # of the innovations, after the error model
    frequency: Array  # the selected one, else NaN
    order: Array  # of the error model; 0 for white errors


@dataclass(frozen=True)
class RobinsonStatistic:
    """The signed root r, which is positive when d exceeds d0.

    The pole is at frequency `root`, or, if `period` is set, at every root of 1 - L^period. With
    errors="auto" the variance is evened out and the order of Bloomfield's model is chosen for each series.
    """

    d0: float = 1.0
    trend: str = "ct"
    fourier: tuple[float, ...] | str = (1,)
    errors: str = "white"
    order: int = 1
    chebyshev: int = 0
    root: float = 0.0
    period: int | None = None
    seasons: int = 1  # the period of seasonal means among the regressors
    further_orders: int = 0  # how far above `order` the choice may go, with errors="auto"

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
        dummies = season_dummies(self.seasons, length)
        contrasts = dummies[1:] - dummies[0]  # they sum to zero over a cycle, and leave the level alone
        return np.vstack([terms.polynomial(self.trend, length), *smooth, contrasts])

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
        if self.errors == "auto":
            power = periodogram(robinson_errors.even_variance(errors, self.basis(length)))
            psi = _frequency_weights(self.root, self.period, length).psi
            candidates = range(self.order, self.order + self.further_orders + 1)
            orders = robinson_errors.choose_order(power, psi, length, candidates)
            fit = in_groups(partial(self._from_periodogram, length), power, orders)
        else:
            fit = self._from_periodogram(
                length, periodogram(errors), 0 if self.errors == "white" else self.order
            )
        return fit._replace(frequency=frequency)

    def _from_periodogram(self, length: int, power: Array, order: int) -> RobinsonFit:
        counts, used, psi = _frequency_weights(self.root, self.period, length)
        information = used @ psi**2
        if order:
            angles = np.outer(np.arange(1, order + 1), fourier_frequencies(length))
            model = robinson_errors.autoregression if self.errors == "ar" else robinson_errors.bloomfield
            inverse_spectrum, gradient = model(power * counts, angles)
            power = power * inverse_spectrum
            # Estimating the error model uses up the part of psi that its gradient spans.
            factor = cholesky(gradient * used @ gradient.swapaxes(-1, -2))
            spanned = np.linalg.solve(factor, (gradient @ (used * psi))[..., None])
            information = information - sum_of_squares(spanned[..., 0])
        total = power @ counts
        stat = -length * (power @ (used * psi)) / (total * np.sqrt(2 * information))
        return RobinsonFit(stat, total / length**2, np.full(len(power), np.nan), np.full(len(power), order))

    def errors_at_estimate(self, y: Array) -> Array:
        """The errors of one series at Whittle's estimate of d, which takes them to be white."""
        _, used, psi = _frequency_weights(self.root, self.period, len(y))
        statistic = self
        # A periodogram far from white leaks, so the estimate is made again on the refiltered series.
        for _ in range(2):
            errors, _ = statistic.residuals(statistic.filter(y[None]))
            (gap,) = whittle_slope(periodogram(errors)[:, used > 0], psi[used > 0])
            statistic = replace(statistic, d0=statistic.d0 + gap)
        return statistic.residuals(statistic.filter(y[None]))[0][0]


@lru_cache(maxsize=16)
def unfiltered_basis(test: RobinsonStatistic, length: int) -> Array:
    """Orthonormal rows that span the `regressors`."""
    return orthonormal_basis(test.regressors(length))


@lru_cache(maxsize=16)
def _design(test: RobinsonStatistic, length: int) -> tuple[Array, Array]:
    """The filtered terms' basis, and an orthonormal pair net of it for each candidate frequency."""
    basis = orthonormal_basis(test.filter(test.regressors(length)))
    if test.fourier != "select":
        return basis, np.empty(0)
    pairs = residuals(test.filter(terms.waves(SELECTION_GRID, length)), basis)
    return basis, np.ascontiguousarray(np.linalg.qr(pairs.swapaxes(1, 2)).Q.swapaxes(1, 2))


class _Weights(NamedTuple):
    counts: Array  # how often each frequency counts among j = 1..T-1
    used: Array  # the same, with the poles left out
    psi: Array  # the derivative of the filter's log gain with respect to d


@lru_cache(maxsize=8)
def _frequency_weights(root: float, period: int | None, length: int) -> _Weights:
    frequency = fourier_frequencies(length)
    counts = np.where(np.arange(1, len(frequency) + 1) * 2 == length, 1.0, 2.0)
    if period:
        gain = 2 * np.sin(period * frequency / 2)
    else:
        gain = 2 * np.sin((frequency - root) / 2)
        if 0 < root < np.pi:
            gain *= 2 * np.sin((frequency + root) / 2)
    bounded = np.abs(gain) > 1e-9
    return _Weights(counts, counts * bounded, np.log(np.abs(np.where(bounded, gain, 1.0))))
