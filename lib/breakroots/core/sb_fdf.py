"""The structural-break fractional Dickey-Fuller statistic (Dolado, Gonzalo and Mayoral, 2005)."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from . import dickey_fuller as df
from .arrays import Array, in_chunks, in_groups
from .break_dates import least_squares_dates, likeliest_date, trimmed_dates
from .fdf import detrend, fixed_basis
from .filters import fractional_weights
from .projections import orthonormal_basis, residuals

# More numbers than this are transformed a variable at a time, as the FFT's padding multiplies their memory.
MOST_TRANSFORMED = 2_000_000


class BreakFit(NamedTuple):
    stat: Array
    lags: Array
    break_indices: Array  # (series, breaks)


class _Dates(NamedTuple):
    before: Array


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

        def date(rows: Array) -> _Dates:
            return _Dates(likeliest_date(rows, self.trend, shapes, self.dates(length)))

        return in_chunks(date, y, 2 * length).before[:, None]

    def _basis(self, length: int, lags: int) -> Array:
        return fixed_basis(self.d, 0.0, self.trend, length, lags)

    def _path(self, diff: Array, level: Array, lags: int) -> Array:
        length = diff.shape[1]
        basis = self._basis(length, lags)
        variables, scale = df.partial_out(diff, level, basis, lags)
        start = df.Moments(*(moment[:, None] for moment in df.moments(variables, scale)))
        cross = _products(self, length, variables * scale[..., None])
        dof = variables.shape[-1] - len(basis) - lags - 1 - len(cross)
        return df.sweep(start, _break_gram(self, length, lags), cross).t_ratio(dof)

    def _search(self, y: Array) -> BreakFit:
        def infimum(pairs: Array, lags: int) -> BreakFit:
            path = self._path(pairs[:, 0], pairs[:, 1], lags)
            dates = self.dates(y.shape[1]).start + path.argmin(axis=1, keepdims=True)
            return BreakFit(path.min(axis=1), np.full(len(pairs), lags), dates)

        pairs = np.stack(detrend(y, self.d, self.trend), axis=1)
        if not isinstance(self.lags, str):
            return infimum(pairs, self.lags)
        pilot = self._regressors(infimum(pairs, 0).break_indices, y.shape[1])
        return in_groups(infimum, pairs, self._choose_lags(pairs[:, 0], pairs[:, 1], pilot))

    def _several(self, y: Array) -> BreakFit:
        length = y.shape[1]
        diff, level = detrend(y, self.d, self.trend)
        dates = least_squares_dates(level, self.breaks, self.dates(length).start, self.model != "A")

        def regress(rows: Array, lags: int) -> BreakFit:
            basis = self._basis(length, lags)
            raw = residuals(self._regressors(dates[rows], length)[..., lags + 1 :], basis)
            # Neighbouring breaks' terms are too alike for their Gram matrix: orthonormalise them by QR.
            terms = np.linalg.qr(raw.transpose(1, 2, 0)).Q
            variables, scale = df.partial_out(diff[rows], level[rows], basis, lags)
            cross = (variables.swapaxes(0, 1) @ terms).T * scale
            fitted = df.sweep(df.moments(variables, scale), list(np.eye(len(cross))), list(cross))
            dof = variables.shape[-1] - len(basis) - lags - 1 - len(cross)
            return BreakFit(fitted.t_ratio(dof), np.full(len(rows), lags), dates[rows])

        def fit(rows: Array) -> BreakFit:
            if not isinstance(self.lags, str):
                return regress(rows, self.lags)
            orders = self._choose_lags(diff[rows], level[rows], self._regressors(dates[rows], length))
            return in_groups(regress, rows, orders)

        return in_chunks(fit, np.arange(len(y)), length)

    def _choose_lags(self, diff: Array, level: Array, extra: Array) -> Array:
        basis = self._basis(diff.shape[1], self.max_lags)
        return df.choose_lags(diff, level, basis, self.max_lags, str(self.lags), list(extra))

    def _regressors(self, dates: Array, length: int) -> Array:
        """Each series' break terms at its own dates, with shape (terms, series, T)."""
        padded = np.pad(break_shapes(self, length), ((0, 0), (length, 0)))
        return sliding_window_view(padded, length, axis=1)[:, length - dates.T].reshape(
            -1, len(dates), length
        )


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


@lru_cache(maxsize=8)
def _shape_spectra(test: SBFDFStatistic, length: int) -> tuple[Array, int]:
    dates = test.dates(length)
    after = length - dates.start
    size = fft.next_fast_len(after + len(dates) - 1, real=True)
    return fft.rfft(break_shapes(test, length)[:, :after], size).conj(), size


def _products(test: SBFDFStatistic, length: int, series: Array) -> list[Array]:
    """Each break term's product with series that end at T, at every date: one cross-correlation a term."""
    dates = test.dates(length)
    spectra, size = _shape_spectra(test, length)
    if series.size > MOST_TRANSFORMED and len(series) > 1:
        products = np.empty((len(spectra), *series.shape[:-1], len(dates)))
        for row in range(len(series)):
            products[:, row : row + 1] = _products(test, length, series[row : row + 1])
        return list(products)
    transform = fft.rfft(series[..., dates.start - length :], size)
    return [fft.irfft(transform * shape, size, overwrite_x=True)[..., : len(dates)] for shape in spectra]


@lru_cache(maxsize=32)
def _break_gram(test: SBFDFStatistic, length: int, lags: int) -> list[list[Array]]:
    """Products of the break terms with each other at every date, net of the fixed terms."""
    shapes = break_shapes(test, length)
    raw = np.cumsum(shapes[:, None] * shapes, axis=2)[..., length - 1 - np.array(test.dates(length))]
    fixed = np.array(_products(test, length, fixed_basis(test.d, 0.0, test.trend, length, lags)))
    return [list(row) for row in raw - np.einsum("aqd,bqd->abd", fixed, fixed)]
