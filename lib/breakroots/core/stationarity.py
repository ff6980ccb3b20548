"""Stationarity statistics at any set of seasonal frequencies (Busetti and Taylor, 2003)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from . import terms
from .arrays import Array, in_chunks
from .filters import convolve, unit_root_polynomial
from .long_run import bartlett_windows
from .projections import EXACT_FIT_SHARE, cholesky, orthonormal_basis, residuals, sum_of_squares
from .seasons import season_dummies


class StationarityFit(NamedTuple):
    stat: Array
    break_index: Array  # 0 where no break is modelled


class PartialSums(NamedTuple):
    numerator: Array  # (series, tested indicators, T)
    for_variance: Array
    dates: Array  # T_B in the filtered series


@dataclass(frozen=True)
class StationarityStatistic:
    """The KPSS and Canova-Hansen family, for the harmonics k in `tested` of a seasonal period.

    `trend` is "c" (seasonal means), "ct" (and a linear trend) or "seasonal" (a trend at every frequency).
    """

    period: int = 1
    tested: tuple[int, ...] = (0,)
    trend: str = "c"
    robust: str = "none"
    variance: str = "hac"
    bandwidth: int = 0
    attended_break: bool = False
    break_index: int | None = None

    def __call__(self, y: Array) -> StationarityFit:
        return in_chunks(self._fit, y, y.shape[1] * (1 + self.columns // 2))

    @property
    def unattended(self) -> tuple[int, ...]:
        return tuple(sorted(set(range(self.period // 2 + 1)) - set(self.tested)))

    @property
    def columns(self) -> int:
        return sum(terms.indicator_counts(self.period, self.tested))

    @property
    def corrects(self) -> bool:
        """Whether a break at the unattended frequencies is estimated."""
        return self.robust in ("variance", "refit")

    @property
    def has_break(self) -> bool:
        return self.corrects or self.attended_break

    @property
    def breaking_columns(self) -> int:
        """How many of the spectral indicators break."""
        count = self.period - self.columns if self.corrects else 0
        if self.attended_break:
            count += self.columns
        return count

    @property
    def prefilter(self) -> Array:
        """The lag polynomial applied to the data: 1 unless they are pre-filtered."""
        if not self.robust.startswith("prefilter"):
            return np.ones(1)
        once = _unit_root_polynomial(self.period, self.unattended)
        return once if self.robust == "prefilter" else np.convolve(once, once)

    @cached_property
    def filter_order(self) -> int:
        """The observations lost to pre-filtering."""
        return len(self.prefilter) - 1

    @property
    def trending(self) -> tuple[int, ...]:
        """Harmonics with a trend in the regression. Pre-filtering turns unattended trends into levels."""
        wanted = {"c": range(0), "ct": range(1), "seasonal": range(self.period // 2 + 1)}[self.trend]
        return tuple(k for k in wanted if k in self.tested or not self.filter_order)

    @property
    def degrees_of_freedom(self) -> tuple[int, int]:
        """Those of the first-level and the second-level Cramer-von Mises law that sum to the limit."""
        second = sum(terms.indicator_counts(self.period, [k for k in self.tested if k in self.trending]))
        regimes = 2 if self.attended_break else 1
        return regimes * (self.columns - second), regimes * second

    def dates(self, length: int) -> range:
        """The T_B searched in a filtered series of this length: all that leave both regimes estimable."""
        shortest = max(2, self.period)
        if self.attended_break and self.trending:
            shortest = self.period + sum(terms.indicator_counts(self.period, self.trending)) + 1
        return range(shortest, length - shortest + 1)

    @property
    def known_date(self) -> int | None:
        """A known T_B, counted in the filtered series."""
        return None if self.break_index is None else self.break_index - self.filter_order

    def filter(self, y: Array) -> Array:
        if not self.filter_order:
            return y
        return convolve(y, self.prefilter)[:, self.filter_order :]

    def basis(self, length: int) -> Array:
        return _basis(self.period, self.trending, length)

    def partial_sums(self, y: Array) -> PartialSums:
        """The running sums of each tested indicator times the residuals of a filtered series."""
        errors = residuals(y, self.basis(y.shape[1]))
        known = None if self.known_date is None else np.full(len(y), self.known_date)
        if not self.has_break:
            sums = self._running_sums(errors)
            return PartialSums(sums, sums, np.zeros(len(y), dtype=int))

        net_of_break, dates = self._remove_break(errors, known, unattended=self.corrects)
        sums = self._running_sums(net_of_break)
        if self.robust != "variance":
            return PartialSums(sums, sums, dates)
        # Only the variance is corrected for the unattended break; the numerator keeps it.
        if self.attended_break:
            errors, _ = self._remove_break(errors, dates, unattended=False)
        return PartialSums(self._running_sums(errors), sums, dates)

    def _running_sums(self, errors: Array) -> Array:
        indicators = _tested_indicators(self.period, self.tested, errors.shape[1])
        return np.cumsum(errors[:, None] * indicators, axis=2)

    def _remove_break(self, errors: Array, dates: Array | None, *, unattended: bool) -> tuple[Array, Array]:
        """Residuals once break terms join the regression, at `dates` or else at the least-squares date.

        Break terms Z that end at T_B lower the SSR by e'Z (Z'MZ)^-1 Z'e. Z'e is a running sum, and the
        factor of the matrix is the same for every series, so no regression is run for a candidate date.
        `BreakSearch` finds the same dates, but its transforms take up to twice as long as these sums.
        """
        length = errors.shape[1]
        shifts, candidates, whiten = _break_design(self, length, unattended)
        if dates is None:
            products = np.cumsum(shifts.T[:, :, None] * errors.T[:, None], axis=0)  # (T, terms, series)
            whitened = whiten @ products[candidates.start - 1 : candidates.stop - 1]
            gains = np.einsum("dib,dib->db", whitened, whitened)
            dates = candidates.start + gains.argmax(axis=0)
        before = np.arange(length) < dates[:, None]
        factor = whiten[dates - candidates.start]
        at_date = (errors * before) @ shifts.T
        sizes = factor.swapaxes(1, 2) @ (factor @ at_date[..., None])
        fitted_break = np.dot(sizes[..., 0], shifts) * before
        return errors - residuals(fitted_break, self.basis(length)), dates

    def _fit(self, y: Array) -> StationarityFit:
        # A long-run variance this small is rounding error, and the statistic is then NaN.
        floor = EXACT_FIT_SHARE * sum_of_squares(y)[:, None] / y.shape[1]
        y = self.filter(y)
        length = y.shape[1]
        sums, for_variance, dates = self.partial_sums(y)
        windows = bartlett_windows(for_variance, 0 if self.variance == "iid" else self.bandwidth)
        if self.attended_break:
            # The sums return to zero at the break, so each regime is a bridge of its own length.
            first = dates[:, None]
            regime_length = np.where(np.arange(length) < first, first, length - first)
            sums = sums / regime_length[:, None] * length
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
        if self.has_break:
            dates = dates + self.filter_order
        return StationarityFit(parts.sum(axis=1) / length**2, dates)


_unit_root_polynomial = lru_cache(maxsize=8)(unit_root_polynomial)
_tested_indicators = lru_cache(maxsize=4)(terms.spectral_indicators)


def _trends(period: int, harmonics: tuple[int, ...], length: int) -> Array:
    return terms.spectral_indicators(period, harmonics, length) * np.linspace(-1, 1, length)


@lru_cache(maxsize=8)
def _basis(period: int, trending: tuple[int, ...], length: int) -> Array:
    # Season dummies span the same space as all spectral indicators, and are orthogonal as they stand.
    dummies = season_dummies(period, length)
    means = dummies / np.sqrt(dummies.sum(axis=1, keepdims=True))
    return np.vstack([means, orthonormal_basis(residuals(_trends(period, trending, length), means))])


@lru_cache(maxsize=8)
def _break_design(test: StationarityStatistic, length: int, unattended: bool) -> tuple[Array, range, Array]:
    """The regressors that break, the candidate dates, and each date's inverse Cholesky factor."""
    blocks = []
    if unattended:
        blocks.append(terms.spectral_indicators(test.period, test.unattended, length))
    if test.attended_break:
        trending = tuple(k for k in test.trending if k in test.tested)
        blocks += [
            _tested_indicators(test.period, test.tested, length),
            _trends(test.period, trending, length),
        ]
    shifts, basis = np.vstack(blocks), test.basis(length)
    known = test.known_date
    dates = test.dates(length) if known is None else range(known, known + 1)

    def running_products(other: Array) -> Array:
        """Over the observations up to each date, with shape (dates, shifts, other)."""
        before_any = shifts[:, : dates.start] @ other[:, : dates.start].T
        later = slice(dates.start, dates.stop - 1)
        each_later = shifts.T[later, :, None] * other.T[later, None]
        return np.cumsum(np.concatenate([before_any[None], each_later]), axis=0)

    with_fixed, raw = running_products(basis), running_products(shifts)
    # At the last dates of a long series the fixed terms leave only rounding error, which may be negative.
    rounding = np.finfo(float).eps * length * raw * np.eye(len(shifts))
    gram = raw - with_fixed @ with_fixed.mT + rounding
    return shifts, dates, np.linalg.inv(cholesky(gram))
