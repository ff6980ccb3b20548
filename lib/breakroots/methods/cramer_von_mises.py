"""The limiting distribution of the stationarity tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core import cramer_von_mises
from ..core.batches import Array
from ..inputs import options

MAX_DF = 10_000


@dataclass(frozen=True)
class CramerVonMises:
    """The Cramér-von Mises distribution, the limit of `breakroots.stationarity` under its null.

    Parameters
    ----------
    df : int
        The degrees of freedom that have a level but no trend: 1 for KPSS, 3 for quarterly seasons.
    trending : int, default 0
        The further degrees of freedom that have a trend too. KPSS with a trend has ``df=0, trending=1``.

    Notes
    -----
    Each degree of freedom adds the integral of a squared Brownian bridge (of the second level, with a trend).

    References
    ----------
    Canova, F. and Hansen, B. E. (1995). Are seasonal patterns constant over time? A test for seasonal
    stability. Journal of Business & Economic Statistics 13, 237-252.

    Examples
    --------
    >>> from breakroots.batch import CramerVonMises
    >>> print(f"{CramerVonMises(1).isf(0.05):.3f} {CramerVonMises(3).sf(1.0):.3f}")
    0.461 0.050
    """

    df: int
    trending: int = 0

    def __post_init__(self) -> None:
        if not options.whole("df", self.df, 0, MAX_DF) + options.whole("trending", self.trending, 0, MAX_DF):
            raise ValueError("The distribution needs a degree of freedom. Give df or trending of 1 or more.")

    def sf(self, x: ArrayLike) -> Array:
        """The probability of exceeding each x: the p-value of a statistic."""
        values = [options.number("x", value, -np.inf, np.inf, "()") for value in np.ravel(x)]
        found = [cramer_von_mises.survival(value, self.df, self.trending) for value in values]
        return np.reshape(found, np.shape(x))[()]

    def isf(self, p: ArrayLike) -> Array:
        """The value exceeded with each probability p: the critical value of a test of that size."""
        sizes = [options.number("p", size, 0, 1, "()") for size in np.ravel(p)]
        found = [cramer_von_mises.critical_value(size, self.df, self.trending) for size in sizes]
        return np.reshape(found, np.shape(p))[()]
