"""The double-frequency Fourier Dickey-Fuller statistic (Cai and Omay, 2022)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from . import dickey_fuller as df
from . import terms
from .arrays import Array, in_chunks, in_groups
from .filters import fracdiff
from .projections import orthonormal_basis, residuals


class FourierFit(NamedTuple):
    stat: Array
    f_stat: Array
    frequencies: Array  # (series, 2)
    lags: Array

    @property
    def sine(self) -> Array:
        return self.frequencies[:, 0]

    @property
    def cosine(self) -> Array:
        return self.frequencies[:, 1]


class FourierSurface(NamedTuple):
    """Tau and F at every pair, with shape (pairs, series), in the order of `FourierDFStatistic.pairs`."""

    stat: Array
    f_stat: Array


@dataclass(frozen=True)
class FourierDFStatistic:
    """Tau at the pair of frequencies with the least SSR, and that pair's F statistic for linearity."""

    trend: str = "c"
    sines: tuple[float, ...] = (1, 2, 3)
    cosines: tuple[float, ...] = (1, 2, 3)
    same_frequency: bool = False
    lags: int | str = 0
    max_lags: int = 0
    d: ClassVar[int] = 1  # the order of integration under the null

    def __call__(self, y: Array) -> FourierFit:
        most = self.max_lags if isinstance(self.lags, str) else self.lags
        return in_chunks(self._fit, y, self._width(y, most))

    @cached_property
    def pairs(self) -> Array:
        """The candidates (k_s, k_c), one a row."""
        if self.same_frequency:
            return np.column_stack([self.sines, self.cosines])
        sines, cosines = np.repeat(self.sines, len(self.cosines)), np.tile(self.cosines, len(self.sines))
        return np.column_stack([sines, cosines])

    def surface(self, y: Array, lags: int = 0) -> FourierSurface:
        def by_series(rows: Array) -> FourierSurface:
            linear, fitted, dof = self._moments(rows, lags)
            return FourierSurface(fitted.t_ratio(dof).T, _f_ratio(linear, fitted, dof).T)

        found = in_chunks(by_series, y, self._width(y, lags))
        return FourierSurface(found.stat.T, found.f_stat.T)

    def _width(self, y: Array, lags: int) -> int:
        return (y.shape[1] + len(self.pairs)) * (1 + lags) // 2

    def _fit(self, y: Array) -> FourierFit:
        if not isinstance(self.lags, str):
            return self._search(y, self.lags)
        pilot = self._search(y, 0)
        length = y.shape[1]
        sines, cosines = _waves(self, length)
        extra = [sines[_position(pilot.sine, self.sines)], cosines[_position(pilot.cosine, self.cosines)]]
        basis = _design(self, length, self.max_lags)[0]
        orders = df.choose_lags(fracdiff(y, 1), y, basis, self.max_lags, self.lags, extra)
        return in_groups(self._search, y, orders)

    def _search(self, y: Array, lags: int) -> FourierFit:
        linear, fitted, dof = self._moments(y, lags)
        best = np.argmin(fitted.ssr, axis=0)
        positions = best * len(y) + np.arange(len(y))
        chosen = df.Moments(*(moment.take(positions) for moment in fitted))
        f_stat = _f_ratio(linear, chosen, dof)
        return FourierFit(chosen.t_ratio(dof), f_stat, self.pairs.take(best, axis=0), np.full(len(y), lags))

    def _moments(self, y: Array, lags: int) -> tuple[df.Moments, df.Moments, int]:
        """The moments without Fourier terms, those with each pair, and the latter's degrees of freedom."""
        basis, both, overlap = _design(self, y.shape[1], lags)
        linear, cross = df.products_with(both, fracdiff(y, 1), y, basis, lags)
        sine, cosine = cross[:, : len(self.sines)], cross[:, len(self.sines) :]
        if not self.same_frequency:
            sine, cosine = sine[:, :, None], cosine[:, None]
        one = np.ones(())
        fitted = df.sweep(linear, [[one, overlap], [overlap, one]], [sine, cosine])
        dof = df.degrees_of_freedom(basis, lags, 2)
        return linear, df.Moments(*(moment.reshape(-1, len(y)) for moment in fitted)), dof


def _f_ratio(linear: df.Moments, fitted: df.Moments, dof: int) -> Array:
    return (linear.ssr / fitted.ssr - 1) * dof / 2


def _position(chosen: Array, grid: tuple[float, ...]) -> Array:
    return np.argmax(chosen[:, None] == np.array(grid), axis=1)


@lru_cache(maxsize=4)
def _waves(test: FourierDFStatistic, length: int) -> tuple[Array, Array]:
    return terms.waves(test.sines, length)[:, 0], terms.waves(test.cosines, length)[:, 1]


@lru_cache(maxsize=24)
def _design(test: FourierDFStatistic, length: int, lags: int) -> tuple[Array, Array, Array]:
    """The fixed terms' basis; the sines and cosines net of it, at unit length; and their products."""
    basis = orthonormal_basis(terms.polynomial(test.trend, length)[:, lags + 1 :])
    both = residuals(np.vstack(_waves(test, length))[:, lags + 1 :], basis)
    both /= np.linalg.norm(both, axis=1, keepdims=True)
    sines, cosines = np.split(both, [len(test.sines)])
    overlap = np.vecdot(sines, cosines) if test.same_frequency else sines @ cosines.T
    return basis, both, overlap[..., None]
