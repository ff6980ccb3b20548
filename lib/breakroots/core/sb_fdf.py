"""The structural-break fractional Dickey-Fuller statistic (Dolado, Gonzalo and Mayoral, 2005)."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import dickey_fuller as df
from .arrays import Array, in_chunks, in_groups
from .bai_perron import least_squares_dates
from .break_dates import BreakSearch, likeliest_date, trimmed_dates
from .fdf import detrend, fixed_basis
from .filters import fractional_weights
from .projections import orthonormal_basis, residuals


class BreakFit(NamedTuple):
    stat: Array
    lags: Array
    break_indices: Array  # (series, breaks)


@dataclass(frozen=True)
class SBFDFStatistic:
    """The least t-ratio over one break's dates, or the t-ratio at a given or several estimated dates."""

    d: float
    model: str = "C"
    break_terms: str = "filtered"
    lags: int | str = 0
    max_lags: int = 0
    trim: float = 0.15
    break_index: int | None = None
    breaks: int = 1

    def __call__(self, y: Array) -> BreakFit:
        most = self.max_lags if isinstance(self.lags, str) else self.lags
        width = y.shape[1] * (2 + most // 2)
        if self.breaks == 1:
            return in_chunks(self._search, y, width)
        return in_chunks(self._several, y, y.shape[1] // 2)

    @property
    def trend(self) -> str:
        return "c" if self.model == "A" else "ct"

    def dates(self, length: int) -> range:
        if self.break_index is None:
            return trimmed_dates(self.trim, length)
        return range(self.break_index, self.break_index + 1)

    def path(self, y: Array, lags: int = 0) -> Array:
        """The t-ratio at each of `dates`, with shape (series, dates)."""
        return self._path(*detrend(y, self.d, self.trend), lags)

    def likeliest_dates(self, y: Array) -> Array:
        """The estimated T_B of one break, with shape (series, 1).

        The date with the least t-ratio is no estimate when the terms are filtered: they fit a step equally
        well one period early, and the t-ratio is then usually lower.
        """
        length = y.shape[1]
        shapes = break_shapes(replace(self, break_terms="plain"), length)
        dating = partial(likeliest_date, trend=self.trend, shapes=shapes, dates=self.dates(length))
        return in_chunks(dating, y, 2 * length)[:, None]

    def _basis(self, length: int, lags: int) -> Array:
        return fixed_basis(self.d, 0.0, self.trend, length, lags)

    def _path(self, diff: Array, level: Array, lags: int) -> Array:
        search = _break_search(self, diff.shape[1], lags)
        variables, scale = df.partial_out(diff, level, search.basis, lags)
        start = df.Moments(*(moment[:, None] for moment in df.moments(variables, scale)))
        cross = search.products(variables * scale[..., None])
        dof = df.degrees_of_freedom(search.basis, lags, len(cross))
        return df.sweep(start, search.gram, cross).t_ratio(dof)

    def _search(self, y: Array) -> BreakFit:
        def infimum(pairs: Array, lags: int) -> BreakFit:
            path = self._path(pairs[:, 0], pairs[:, 1], lags)
            dates = self.dates(y.shape[1]).start + path.argmin(axis=1, keepdims=True)
            return BreakFit(path.min(axis=1), np.full(len(pairs), lags), dates)

        pairs = np.stack(detrend(y, self.d, self.trend), axis=1)
        if not isinstance(self.lags, str):
            return infimum(pairs, self.lags)
        pilot = infimum(pairs, 0)
        orders = self._choose_lags(pairs[:, 0], pairs[:, 1], pilot.break_indices)
        return in_groups(infimum, pairs, orders)

    def _several(self, y: Array) -> BreakFit:
        """The t-ratio at each series' least-squares dates. The inner functions take row numbers of y."""
        length = y.shape[1]
        diff, level = detrend(y, self.d, self.trend)
        dates = least_squares_dates(level, self.breaks, self.dates(length).start, self.model != "A")

        def regress(rows: Array, lags: int) -> BreakFit:
            basis = self._basis(length, lags)
            regressors = self._regressors(dates[rows], length)
            raw = residuals(regressors[..., lags + 1 :], basis)
            # Neighbouring breaks' terms are too alike for their Gram matrix: orthonormalise them by QR.
            terms = np.linalg.qr(raw.transpose(1, 2, 0)).Q
            variables, scale = df.partial_out(diff[rows], level[rows], basis, lags)
            by_series = variables.swapaxes(0, 1)
            cross = (by_series @ terms).T * scale
            fitted = df.sweep(df.moments(variables, scale), np.eye(len(cross)), cross)
            dof = df.degrees_of_freedom(basis, lags, len(cross))
            return BreakFit(fitted.t_ratio(dof), np.full(len(rows), lags), dates[rows])

        def fit(rows: Array) -> BreakFit:
            if not isinstance(self.lags, str):
                return regress(rows, self.lags)
            orders = self._choose_lags(diff[rows], level[rows], dates[rows])
            return in_groups(regress, rows, orders)

        return in_chunks(fit, np.arange(len(y)), length)

    def _choose_lags(self, diff: Array, level: Array, dates: Array) -> Array:
        length = diff.shape[1]
        basis = self._basis(length, self.max_lags)
        breaks = self._regressors(dates, length)
        return df.choose_lags(diff, level, basis, self.max_lags, str(self.lags), list(breaks))

    def _regressors(self, dates: Array, length: int) -> Array:
        """Each series' break terms at its own dates, with shape (terms, series, T)."""
        padded = np.pad(break_shapes(self, length), ((0, 0), (length, 0)))
        at_each_date = sliding_window_view(padded, length, axis=1)
        return at_each_date[:, length - dates.T].reshape(-1, len(dates), length)


@lru_cache(maxsize=8)
def break_shapes(test: SBFDFStatistic, length: int) -> Array:
    """The break terms from T_B + 1 on. They are the same at every date, only shifted.

    Orthonormalising the shapes changes no t-ratio, and keeps their digits as d nears 1, where the
    filtered ramp becomes the step.
    """
    orders = {"A": [-1], "B": [-2], "C": [-1, -2]}[test.model]  # a step and a ramp: a pulse, integrated
    shapes = [fractional_weights(order, length) for order in orders]
    if test.break_terms == "filtered":
        shapes = [np.r_[0.0, shape[:-1]] for shape in shapes]
        shapes += [fractional_weights(order + test.d, length) for order in orders]
    return orthonormal_basis(np.array(shapes))


@lru_cache(maxsize=32)
def _break_search(test: SBFDFStatistic, length: int, lags: int) -> BreakSearch:
    return BreakSearch(break_shapes(test, length), test.dates(length), test._basis(length, lags))
