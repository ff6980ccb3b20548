"""The sieve of the default bootstrap for a unit root.

It comes from the unrestricted Dickey-Fuller regression (Paparoditis and Politis, 2005), which describes the
errors whether or not the null is true. A sieve fitted to the differences would copy their overdifferencing
under the alternative, and the test would lose much of its power.
"""

import numpy as np

from ..core import terms
from ..core.arrays import Array
from ..core.dickey_fuller import choose_lags, default_max_lags
from ..core.filters import fracdiff
from ..core.projections import orthonormal_basis
from .sieve import Sieve

LONGEST_SIEVE = 24
LARGEST_ROOT = 0.98


def unrestricted_sieve(y: Array, trend: str, count: int) -> Sieve:
    """The lag coefficients of the regression, with its order by AIC, and `count` dated residuals."""
    length = len(y)
    diff, fixed = fracdiff(y, 1), terms.polynomial(trend, length)
    most = max(1, min(default_max_lags(length), LONGEST_SIEVE, length // 8))
    basis = orthonormal_basis(fixed[:, most + 1 :])
    order = max(1, int(choose_lags(diff[None], y[None], basis, most, "aic")[0]))

    lags = [diff[order + 1 - j : -j] for j in range(1, order + 1)]
    design = np.column_stack([*lags, y[order:-1], *fixed[:, order + 1 :]])
    coefficients = np.linalg.lstsq(design, diff[order + 1 :])[0]
    shocks = diff[order + 1 :] - design @ coefficients
    # The first observations have no residual, and borrow those of their neighbours.
    shocks = np.pad(shocks, (count - len(shocks), 0), mode="symmetric")
    return Sieve(_stable(np.r_[1.0, -coefficients[:order]]), shocks)


def _stable(polynomial: Array) -> Array:
    """Least squares can give an explosive autoregression. Shrink all its roots until none is."""
    largest = np.abs(np.roots(polynomial)).max()
    if largest <= LARGEST_ROOT:
        return polynomial
    return polynomial * (LARGEST_ROOT / largest) ** np.arange(len(polynomial))
