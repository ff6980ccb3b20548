"""The terms of one break at every candidate date, and the date at which they fit best."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from . import terms
from .arrays import Array
from .projections import cholesky, orthonormal_basis, residuals, sum_of_squares

AR_COEFFICIENTS = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 1.0)
# More numbers than this are transformed a variable at a time, as the FFT's padding multiplies their memory.
MOST_TRANSFORMED = 2_000_000


def trimmed_dates(trim: float, length: int) -> range:
    """T_B = ceil(trim T)..floor((1 - trim) T), whatever the rounding of trim T."""
    first = math.ceil(trim * length - 1e-9)
    return range(first, length - first + 1)


@dataclass(frozen=True, eq=False)
class BreakSearch:
    """A break's terms Z beside fixed ones, for all dates at once.

    The terms have the same shape at every date, only shifted. So their products with a series are one
    cross-correlation, and no regression is run for a candidate date.
    """

    shapes: Array  # (terms, T): their values from T_B + 1 on
    dates: range
    basis: Array  # orthonormal rows that span the fixed terms. Like every series here, they end at T.

    def products(self, series: Array) -> list[Array]:
        """Z'y: for each term, an array with a date where the series had an observation."""
        spectra, size = self._spectra
        count = len(self.dates)
        if series.size > MOST_TRANSFORMED and len(series) > 1:
            products = np.empty((len(spectra), *series.shape[:-1], count))
            for row in range(len(series)):
                products[:, row : row + 1] = self.products(series[row : row + 1])
            return list(products)
        transform = fft.rfft(series[..., -self._longest :], size)
        return [fft.irfft(transform * spectrum, size, overwrite_x=True)[..., :count] for spectrum in spectra]

    @cached_property
    def gram(self) -> Array:
        """Z'MZ, where M removes the fixed terms, with shape (terms, terms, dates)."""
        last = self._longest - 1 - np.arange(len(self.dates))  # where T falls within a shape
        raw = np.cumsum(self.shapes[:, None] * self.shapes, axis=2)[..., last]
        with_fixed = np.array(self.products(self.basis))
        return raw - np.einsum("aqd,bqd->abd", with_fixed, with_fixed)

    def explained(self, errors: Array) -> Array:
        """e'Z (Z'MZ)^-1 Z'e: how far the terms lower the SSR of residuals e. Its shape is (series, dates)."""
        by_date = np.transpose(self.products(errors), (2, 0, 1))
        whitened = np.linalg.inv(cholesky(self.gram.transpose(2, 0, 1))) @ by_date
        return np.einsum("dib,dib->bd", whitened, whitened)

    @property
    def _longest(self) -> int:
        """The observations after the earliest date."""
        return self.shapes.shape[1] - self.dates.start

    @cached_property
    def _spectra(self) -> tuple[Array, int]:
        size = fft.next_fast_len(self._longest + len(self.dates) - 1, real=True)
        return fft.rfft(self.shapes[:, : self._longest], size).conj(), size


def likeliest_date(y: Array, trend: str, shapes: Array, dates: range) -> Array:
    """For each series the T_B with the least SSR, if the errors are AR(1) (Harvey and Leybourne, 2014).

    The series and the regressors are filtered by 1 - rho L for each rho on a grid, so the date is right
    whether the errors are white or have a unit root.
    """
    fixed = terms.polynomial(trend, y.shape[1])
    lagged_shapes = np.pad(shapes[:, :-1], ((0, 0), (1, 0)))
    least_ssr = np.inf
    for rho in AR_COEFFICIENTS:
        basis = orthonormal_basis(fixed[:, 1:] - rho * fixed[:, :-1])
        errors = residuals(y[:, 1:] - rho * y[:, :-1], basis)
        explained = BreakSearch(shapes - rho * lagged_shapes, dates, basis).explained(errors)
        least_ssr = np.minimum(least_ssr, sum_of_squares(errors)[:, None] - explained)
    return dates.start + np.argmin(least_ssr, axis=1)
