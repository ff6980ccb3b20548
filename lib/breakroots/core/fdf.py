"""The fractional Dickey-Fuller statistic (Dolado, Gonzalo and Mayoral, 2002 and 2005)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import dickey_fuller as df
from . import terms
from .arrays import Array, in_chunks, in_groups
from .filters import fracdiff
from .projections import orthonormal_basis
from .spectrum import whittle_on_grid

ESTIMATE_STEP = 0.05


class FDFFit(NamedTuple):
    stat: Array
    lags: Array
    against: Array


def detrend(y: Array, d: float, trend: str) -> tuple[Array, Array]:
    """(1 - L)^d y and y, both net of the level and trend estimated under the I(d) null.

    Without this step the lags of (1 - L)^d y carry the filtered level, and the augmented statistic
    depends on the units of y.
    """
    plain, filtered, estimator = _null_terms(d, trend, y.shape[1])
    diff = fracdiff(y, d)
    coefficients = diff @ estimator
    return diff - np.dot(coefficients, filtered), y - np.dot(coefficients, plain)


@lru_cache(maxsize=8)
def _null_terms(d: float, trend: str, length: int) -> tuple[Array, Array, Array]:
    filtered = terms.polynomial(trend, length, d)
    return terms.polynomial(trend, length), filtered, np.linalg.pinv(filtered)


@lru_cache(maxsize=64)
def fixed_basis(d: float, against: float, trend: str, length: int, lags: int) -> Array:
    """The trend as it enters the regression: filtered by d at t, and by `against` at t - 1."""
    now, before = terms.polynomial(trend, length, d), terms.polynomial(trend, length, against)
    return orthonormal_basis(np.vstack([now[:, lags + 1 :], before[:, lags:-1]]))


@dataclass(frozen=True)
class FDFStatistic:
    """The t-ratio of (1 - L)^against y[t-1] in a regression of (1 - L)^d y[t]."""

    d: float
    trend: str = "c"
    lags: int | str = 0
    max_lags: int = 0
    against: float | str = 0.0

    def __call__(self, y: Array) -> FDFFit:
        most = self.max_lags if isinstance(self.lags, str) else self.lags
        return in_chunks(self._fit, y, y.shape[1] * (1 + most // 2))

    def _fit(self, y: Array) -> FDFFit:
        pairs = np.stack(detrend(y, self.d, self.trend), axis=1)
        if not isinstance(self.against, str):
            return self._with_alternative(pairs, self.against)
        # A grid lets series share their regressors. It stops short of d, where the test is undefined.
        grid = np.arange(0, self.d - 1e-9, ESTIMATE_STEP)
        gap = whittle_on_grid(pairs[:, 0], min(int(y.shape[1] ** 0.65), y.shape[1] // 2), grid - self.d)
        return in_groups(self._with_alternative, pairs, np.round(self.d + gap, 10))

    def _with_alternative(self, pairs: Array, against: float) -> FDFFit:
        def basis(lags: int) -> Array:
            return fixed_basis(self.d, against, self.trend, pairs.shape[2], lags)

        def regress(rows: Array, lags: int) -> FDFFit:
            variables, scale = df.partial_out(rows[:, 0], rows[:, 1], basis(lags), lags)
            stat = df.moments(variables, scale).t_ratio(df.degrees_of_freedom(basis(lags), lags))
            return FDFFit(stat, np.full(len(rows), lags), np.full(len(rows), against))

        if against:
            pairs[:, 1] = fracdiff(pairs[:, 1], against)
        if not isinstance(self.lags, str):
            return regress(pairs, self.lags)
        orders = df.choose_lags(pairs[:, 0], pairs[:, 1], basis(self.max_lags), self.max_lags, self.lags)
        return in_groups(regress, pairs, orders)
