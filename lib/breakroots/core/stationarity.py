"""Stationarity statistics at any set of seasonal frequencies (Busetti and Taylor, 2003)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from . import terms
from .batches import Array, in_chunks
from .filters import convolve, unit_root_polynomial
from .long_run import bartlett_windows
from .projections import EXACT_FIT, cholesky, orthonormal_basis, residuals, sum_of_squares


class StationarityFit(NamedTuple):
    stat: Array
    break_index: Array  # 0 where no break is modelled


@dataclass(frozen=True)
class Stationarity:
    """The KPSS and Canova-Hansen family, for the harmonics k in `tested` of a seasonal period.

    `trend` is "c" (seasonal means), "ct" (and a linear trend) or "seasonal" (a trend at every frequency).
    An unknown break leaves at least `shortest` observations on each side (default: the fewest possible).
    """

    period: int = 1
    tested: tuple[int, ...] = (0,)
    trend: str = "c"
    robust: str = "none"
    variance: str = "hac"
    bandwidth: int = 0
    attended_break: bool = False
    break_index: int | None = None
    shortest: int | None = None

    def __call__(self, y: Array) -> StationarityFit:
        return in_chunks(self._fit, y, y.shape[1] * (1 + self.columns // 2))

    @property
    def unattended(self) -> tuple[int, ...]:
        return tuple(sorted(set(range(self.period // 2 + 1)) - set(self.tested)))

    @property
    def columns(self) -> int:
        return sum(terms.indicator_counts(self.period, self.tested))

    @cached_property
    def prefilter(self) -> Array:
        """The lag polynomial applied to the data: 1 unless they are pre-filtered."""
        if not self.robust.startswith("prefilter"):
            return np.ones(1)
        once = unit_root_polynomial(self.period, self.unattended)
        return once if self.robust == "prefilter" else np.convolve(once, once)

    @property
    def trending(self) -> tuple[int, ...]:
        """Harmonics with a trend in the regression. Pre-filtering turns unattended trends into levels."""
        wanted = {"c": range(0), "ct": range(1), "seasonal": range(self.period // 2 + 1)}[self.trend]
        return tuple(k for k in wanted if k in self.tested or len(self.prefilter) == 1)

    @property
    def degrees_of_freedom(self) -> tuple[int, int]:
        """Those of the first-level and the second-level Cramer-von Mises law that sum to the limit."""
        second = sum(terms.indicator_counts(self.period, [k for k in self.tested if k in self.trending]))
        regimes = 1 + self.attended_break
        return regimes * (self.columns - second), regimes * second

    def dates(self, length: int) -> range:
        """The T_B searched in a filtered series of this length."""
        trends = sum(terms.indicator_counts(self.period, self.trending)) * self.attended_break
        shortest = self.shortest or max(2, self.period + trends + (trends > 0))
        return range(shortest, length - shortest + 1)

    def filter(self, y: Array) -> Array:
        order = len(self.prefilter) - 1
        return convolve(y, self.prefilter)[:, order:] if order else y

    def basis(self, length: int) -> Array:
        return _basis(self.period, self.trending, length)

    def partial_sums(self, y: Array) -> tuple[Array, Array, Array]:
        """Sums of Z1[t] e[t] for the numerator and for the variance, and T_B in the filtered series."""
        length = y.shape[1]
        errors = corrected = residuals(y, self.basis(length))
        dates = np.zeros(len(y), dtype=int)
        if self.robust in ("variance", "refit"):
            corrected, dates = self._remove_break(errors, True, self._known(len(y)))
            if self.robust == "refit":
                errors = corrected
            elif self.attended_break:
                errors, _ = self._remove_break(errors, False, dates)
        elif self.attended_break:
            errors, dates = self._remove_break(errors, False, self._known(len(y)))
            corrected = errors
        indicators = _tested_indicators(self.period, self.tested, length)
        sums = np.cumsum(errors[:, None] * indicators, axis=2)
        return (
            sums,
            sums if corrected is errors else np.cumsum(corrected[:, None] * indicators, axis=2),
            dates,
        )

    def _known(self, count: int) -> Array | None:
        return (
            None if self.break_index is None else np.full(count, self.break_index - len(self.prefilter) + 1)
        )

    def _remove_break(self, errors: Array, unattended: bool, dates: Array | None) -> tuple[Array, Array]:
        """Residuals once break terms join the regression, at `dates` or else at the least-squares date."""
        length = errors.shape[1]
        shifts, candidates, whiten = _break_design(self, length, unattended)
        if dates is None:
            scores = np.cumsum(shifts.T[:, :, None] * errors.T[:, None], axis=0)
            whitened = whiten @ scores[candidates.start - 1 : candidates.stop - 1]
            dates = candidates.start + np.einsum("dib,dib->db", whitened, whitened).argmax(axis=0)
        before = np.arange(length) < dates[:, None]
        chosen = whiten[dates - candidates.start]
        sizes = chosen.swapaxes(1, 2) @ (chosen @ ((errors * before) @ shifts.T)[..., None])
        return errors - residuals(np.dot(sizes[..., 0], shifts) * before, self.basis(length)), dates

    def _fit(self, y: Array) -> StationarityFit:
        y = self.filter(y)
        length = y.shape[1]
        sums, for_variance, dates = self.partial_sums(y)
        windows = bartlett_windows(for_variance, 0 if self.variance == "iid" else self.bandwidth)
        if self.attended_break:
            # The sums return to zero at the break, so each regime is a bridge of its own length.
            first = dates[:, None]
            sums = sums / np.where(np.arange(length) < first, first, length - first)[:, None] * length
        floor = EXACT_FIT * sum_of_squares(y)[:, None] / length
        if self.variance == "hac" and self.columns > 1:
            factor = cholesky(windows @ windows.swapaxes(1, 2))
            regular = np.diagonal(factor, axis1=1, axis2=2) ** 2 > floor
            whitened = np.linalg.inv(factor) @ sums
            parts = np.where(regular, sum_of_squares(whitened), np.nan)
        else:
            # The cosine's and the sine's long-run variances average to the spectrum at their frequency.
            counts = np.array(terms.indicator_counts(self.period, self.tested))
            starts = np.cumsum(counts) - counts
            spectrum = np.add.reduceat(sum_of_squares(windows), starts, axis=1) / counts
            parts = np.add.reduceat(sum_of_squares(sums), starts, axis=1)
            parts /= np.where(spectrum > floor, spectrum, np.nan)
        offset = len(self.prefilter) - 1
        return StationarityFit(parts.sum(axis=1) / length**2, np.where(dates > 0, dates + offset, 0))


_tested_indicators = lru_cache(maxsize=4)(terms.spectral_indicators)


def _trends(period: int, harmonics: tuple[int, ...], length: int) -> Array:
    return terms.spectral_indicators(period, harmonics, length) * np.linspace(-1, 1, length)


@lru_cache(maxsize=8)
def _basis(period: int, trending: tuple[int, ...], length: int) -> Array:
    # Season dummies span the same space as all spectral indicators, and are orthogonal as they stand.
    dummies = np.arange(length) % period == np.arange(period)[:, None]
    means = dummies / np.sqrt(dummies.sum(axis=1, keepdims=True))
    return np.vstack([means, orthonormal_basis(residuals(_trends(period, trending, length), means))])


@lru_cache(maxsize=8)
def _break_design(test: Stationarity, length: int, unattended: bool) -> tuple[Array, range, Array]:
    """The regressors that break, the candidate dates, and each date's inverse Cholesky factor."""
    blocks = [terms.spectral_indicators(test.period, test.unattended, length)] * unattended
    if test.attended_break:
        trending = tuple(k for k in test.trending if k in test.tested)
        blocks += [
            _tested_indicators(test.period, test.tested, length),
            _trends(test.period, trending, length),
        ]
    shifts, basis = np.vstack(blocks), test.basis(length)
    known = test._known(1)
    dates = test.dates(length) if known is None else range(known[0], known[0] + 1)

    def running_products(other: Array) -> Array:
        new = slice(dates.start, dates.stop - 1)
        head = shifts[:, : dates.start] @ other[:, : dates.start].T
        return np.cumsum(np.concatenate([head[None], shifts.T[new, :, None] * other.T[new, None]]), axis=0)

    fixed = running_products(basis)
    return shifts, dates, np.linalg.inv(cholesky(running_products(shifts) - fixed @ fixed.swapaxes(1, 2)))
