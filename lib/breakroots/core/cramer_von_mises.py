"""Cramer-von Mises laws of levels 1 and 2, and their sums, for any degrees of freedom.

Each is a weighted sum of chi-squares. Its moment generating function is inverted along a contour through
the saddle point, which keeps relative accuracy however far out in the tail.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq

from .arrays import Array

_TERMS = 400
_MEANS = np.array([1 / 6, 1 / 15])


@cache
def _eigenvalues() -> Array:
    """Those of the Brownian bridge and of the second-level bridge, one level a row."""
    j = np.arange(1, _TERMS + 1)
    half = j[: _TERMS // 2] * np.pi
    roots = half + np.pi / 2
    for _ in range(20):  # tan(x) = x
        roots = half + np.arctan(roots)
    return np.array([j * np.pi, 2 * np.sort(np.r_[half, roots])]) ** -2.0


def survival(x: float, first: int, second: int = 0) -> float:
    """P(X > x), where X has `first` degrees of freedom at level 1 and `second` at level 2."""
    df = np.array([first, second])
    weights, multiplicity = _eigenvalues()[df > 0].ravel(), np.repeat(df[df > 0], _TERMS)
    upper = x > df @ _MEANS
    x -= df @ _MEANS - multiplicity @ weights  # the omitted terms are all but constant
    if x <= 1e-3 * df @ _MEANS:
        return 1.0

    def slope(s: float) -> float:
        return float(multiplicity @ (weights / (1 - 2 * s * weights)) - x - 1 / s)

    pole = 0.5 / weights.max()
    saddle = brentq(slope, 1e-12, pole * (1 - 1e-14)) if upper else brentq(slope, -1e12, -1e-12)
    width = (2 * multiplicity @ (weights / (1 - 2 * saddle * weights)) ** 2 + saddle**-2) ** -0.5
    step = 0.05
    u = np.arange(step / 2, 6, step)
    s = saddle + width * (1j * np.sinh(u) + (np.cosh(u) - 1) / 2)
    ds = width * (1j * np.cosh(u) + np.sinh(u) / 2)
    log_mgf = -np.log(1 - 2 * np.outer(s, weights)) @ multiplicity / 2
    integral = float((np.exp(log_mgf - s * x) * ds / s).imag.sum() * step / np.pi)
    return integral if upper else 1 + integral


@lru_cache(maxsize=256)
def critical_value(size: float, first: int, second: int = 0) -> float:
    """The point exceeded with probability `size`."""
    high = 2 * np.array([first, second]) @ _MEANS
    while survival(high, first, second) > size:
        high *= 2
    # The tail is close to exponential, so its logarithm needs few steps.
    return brentq(lambda x: np.log(survival(x, first, second) / size + 1e-300), 0, high, xtol=1e-9)
