"""The regression behind every Dickey-Fuller-type test.

A differenced series is regressed on its own lags, the lagged level, fixed terms, and the terms of a
candidate (a break date or a pair of frequencies). With k lags the rows are t = k+2..T.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .projections import EXACT_FIT_SHARE, cholesky, residuals, sum_of_squares


class Moments(NamedTuple):
    """Sums of squares and products of the lagged level and the differences, net of other regressors."""

    level: Array
    cross: Array
    diff: Array

    @property
    def ssr(self) -> Array:
        return self.diff - self.cross**2 / self.level

    def t_ratio(self, dof: int) -> Array:
        """NaN where the regression fits exactly. `partial_out` scaled both series to unit length."""
        ssr = self.ssr
        variance = np.where(np.minimum(ssr, self.level) > EXACT_FIT_SHARE, ssr * self.level / dof, np.nan)
        return self.cross / np.sqrt(variance)


def default_max_lags(length: int) -> int:
    """The cube root of T: the rate at which Said and Dickey (1984) bound the lag order."""
    return int(length ** (1 / 3) + 1e-9)


def default_fixed_lags(length: int) -> int:
    """Schwert's (1989) shorter rule, which gives 4 from T = 100 to 244."""
    return int(4 * (length / 100) ** 0.25)


def degrees_of_freedom(basis: Array, lags: int, candidate_terms: int = 0) -> int:
    """The rows, less the fixed terms, the lags, the lagged level and a candidate's terms."""
    fixed_terms, rows = basis.shape
    return rows - fixed_terms - lags - 1 - candidate_terms


def _lagged(diff: Array, lags: int) -> list[Array]:
    return [diff[:, lags + 1 - j : -j] for j in range(1, lags + 1)]


def _gram(variables: Array) -> Array:
    by_series = variables.swapaxes(0, 1)
    return by_series @ by_series.swapaxes(1, 2)


def choose_lags(
    diff: Array, level: Array, basis: Array, max_lags: int, criterion: str, extra: Sequence[Array] = ()
) -> Array:
    """The order in 0..max_lags that minimises AIC or BIC on the rows that all orders share.

    `basis` spans the fixed terms on those rows; `extra` regressors differ from series to series.
    """
    first = max_lags + 1
    stacked = [*(row[:, first:] for row in extra), level[:, first - 1 : -1], *_lagged(diff, max_lags)]
    variables = residuals(np.stack([*stacked, diff[:, first:]]), basis)
    # The factor's last row holds what each further lag explains, so one factorisation serves all orders.
    shares = cholesky(_gram(variables))[:, -1, -first:] ** 2
    ssr = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1]
    rows = variables.shape[-1]
    penalty = 2.0 if criterion == "aic" else np.log(rows)
    return np.argmin(rows * np.log(ssr) + penalty * np.arange(first), axis=1)


def partial_out(diff: Array, level: Array, basis: Array, lags: int) -> tuple[Array, Array]:
    """Remove the fixed terms and the lags, once for all candidates.

    Returns the variables, with shape (lags + 2, series, rows): orthonormal lags, then the residuals of
    the lagged level and of the differences. Also returns the factor that takes each to unit raw length.
    """
    variables = np.stack([*_lagged(diff, lags), level[:, lags:-1], diff[:, lags + 1 :]])
    scale = np.ones(variables.shape[:2])
    scale[-2:] = (sum_of_squares(variables[-2:]) + 1e-200) ** -0.5
    variables = residuals(variables, basis)
    if lags:
        factor = cholesky(_gram(variables))
        factor[:, -2:, -2:] = np.eye(2)
        variables = (np.linalg.inv(factor) @ variables.swapaxes(0, 1)).swapaxes(0, 1)
    return variables, scale


def moments(variables: Array, scale: Array) -> Moments:
    """The moments before any candidate's terms enter."""
    level, diff = variables[-2:]
    cross = np.vecdot(level, diff) * scale[-2] * scale[-1]
    return Moments(sum_of_squares(level) * scale[-2] ** 2, cross, sum_of_squares(diff) * scale[-1] ** 2)


def products_with(terms: Array, diff: Array, level: Array, basis: Array, lags: int) -> tuple[Moments, Array]:
    """The `moments`, and the products that `sweep` takes, for candidate terms orthogonal to `basis`.

    The products have the shape (lags + 2, terms, series). Without lags no residual is ever formed: removing
    an orthonormal basis Z turns x'y into x'y - (Zx)'(Zy), and leaves the products with the terms alone.
    `diff` must be the first difference of `level`.
    """
    if lags:
        variables, scale = partial_out(diff, level, basis, lags)
        return moments(variables, scale), terms @ variables.swapaxes(1, 2) * scale[:, None]

    lagged, diff = level[:, :-1], diff[:, 1:]
    squares = np.array([sum_of_squares(lagged), sum_of_squares(diff)])
    scale = 1 / np.sqrt(squares + 1e-200)
    products = _lagged_and_differenced(np.concatenate([basis, terms]), level)
    products *= scale[:, None]
    fixed = products[:, : len(basis)]
    left = squares * scale**2 - (fixed**2).sum(axis=1)  # the first term is one, unless a series never moves
    cross = np.vecdot(lagged, diff) * scale[0] * scale[1] - (fixed[0] * fixed[1]).sum(axis=0)
    return Moments(level=left[0], cross=cross, diff=left[1]), products[:, len(basis) :]


def _lagged_and_differenced(regressors: Array, y: Array) -> Array:
    """The sums of z[t] y[t-1] and of z[t] (y[t] - y[t-1]), with the shape (2, regressors, series).

    Both are weighted sums of y itself, so one matrix product reads each series once.
    """
    weights = np.zeros((2, len(regressors), y.shape[1]))
    weights[0, :, :-1] = weights[1, :, 1:] = regressors
    weights[1] -= weights[0]
    products = y @ weights.reshape(-1, y.shape[1]).T
    return np.ascontiguousarray(products.T).reshape(2, len(regressors), len(y))


def sweep(start: Moments, gram: Sequence[Sequence[Array]] | Array, cross: Sequence[Array] | Array) -> Moments:
    """The moments net of each candidate's terms, for all candidates at once.

    Removing a regressor z from two variables turns their product x'y into x'y - (x'z)(z'y) / z'z. This does
    so for one term after another. `gram[a][b]` is the product of terms a and b net of the fixed terms, and
    `cross[a]` holds the products of term a with the variables of `partial_out`, scaled. Entries broadcast,
    so work that the series share is done once.
    """
    terms = range(len(cross))
    level, diff = len(cross), len(cross) + 1  # the two variables are numbered after the terms
    products = {(level, level): start.level, (level, diff): start.cross, (diff, diff): start.diff}
    for a in terms:
        products[a, level], products[a, diff] = cross[a][-2:]
        for b in terms[a:]:
            products[a, b] = _net_of_lags(gram[a][b], cross[a][:-2], cross[b][:-2])

    for z in terms:
        inverse = 1 / np.where(products[z, z] > 0, products[z, z], np.nan)
        for x in range(z + 1, diff + 1):
            slope = products[z, x] * inverse
            for y in range(x, diff + 1):
                products[x, y] = products[x, y] - slope * products[z, y]
    return Moments(products[level, level], products[level, diff], products[diff, diff])


def _net_of_lags(product: Array, first: Array, second: Array) -> Array:
    """The product of two terms once the orthonormal lags are removed, given each one's products with them."""
    if not len(first):
        return product
    return product - np.einsum("i...,i...", first, second)
