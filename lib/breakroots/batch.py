"""The tests on many series at once, for experiments. A batch is an array with one series a row.

Each class takes the keywords of its function in `breakroots`, and has the same three uses: ``test(Y)``,
``test.pvalues(Y)`` and ``test.critical_values(T)``.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .core import cramer_von_mises
from .core.arrays import CHUNK_SIZE, Array
from .diagnosis.probabilities import probabilities
from .inputs import options
from .inputs.batch import as_batch
from .inputs.options import Seed
from .methods.bai_perron import BaiPerron
from .methods.fdf import FDF
from .methods.fourier_df import FourierDF
from .methods.local_whittle import LocalWhittle
from .methods.qu import Qu
from .methods.robinson import Robinson
from .methods.sb_fdf import SBFDF
from .methods.specification import MAX_DRAWS
from .methods.stationarity import Stationarity
from .simulation.runner import generator_from
from .simulation.sieve import Sieve

__all__ = [
    "FDF",
    "SBFDF",
    "BaiPerron",
    "CramerVonMises",
    "FourierDF",
    "LocalWhittle",
    "Qu",
    "Robinson",
    "Stationarity",
    "probabilities",
    "resample",
]

MAX_DF = 10_000


@dataclass(frozen=True)
class CramerVonMises(options.Checked):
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

    def _check(self) -> None:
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


def resample(
    Y: ArrayLike, reps: int, *, unit_root: bool = False, max_order: int | None = None, rng: Seed = 0
) -> Array:
    """Draw copies of a series, or of each in a batch, by the sieve bootstrap.

    Parameters
    ----------
    Y : array of shape (T,) or (series, T)
        One series, or a batch with one a row.
    reps : int
        The number of copies of each.
    unit_root : bool, default False
        By default the series is taken to be stationary, and its copies have mean zero. If True, its
        differences are resampled and added up again, so the copies start at zero and have a unit root
        without drift.
    max_order : int, optional
        The highest order of the autoregression. By default the cube root of the number of values resampled.
    rng : int, Generator or None, default 0
        The source of random numbers, or a seed for one.

    Returns
    -------
    ndarray of shape (reps, T) or (series, reps, T)

    Notes
    -----
    The sieve bootstrap fits an autoregression with its order by AIC, draws its residuals with replacement,
    and passes them through the autoregression again. With ``unit_root=True`` these are the null series of
    ``breakroots.fourier_df(y, inference="bootstrap")``.

    References
    ----------
    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3, 123-148.

    Examples
    --------
    >>> from breakroots.batch import FourierDF, resample
    >>> null_series = resample(br.load("nile"), 499, unit_root=True)
    >>> FourierDF(lags=0)(null_series).stat.shape
    (499,)
    """
    batch, _ = as_batch(Y)
    reps = options.whole("reps", reps, 1, MAX_DRAWS)
    options.design_size(batch.size * reps, "Resample fewer series at a time.")
    if max_order is not None:
        max_order = options.whole("max_order", max_order, 0, batch.shape[1] // 2)
    generator = generator_from(rng)

    fitted = Sieve.fit(np.diff(batch) if unit_root else batch, max_order)
    copies = np.empty((len(batch), reps, batch.shape[1]))
    series_at_once = max(1, 4 * CHUNK_SIZE // copies[0].size)
    for start in range(0, len(batch), series_at_once):
        rows = slice(start, start + series_at_once)
        sieve = Sieve(fitted.polynomial[rows], fitted.residuals[rows])
        if unit_root:
            walks = sieve.walks(generator, reps)
            np.subtract(walks, walks[..., :1], out=copies[rows])
        else:
            copies[rows] = sieve.resample(generator, reps)
    return copies[0] if np.ndim(Y) == 1 else copies
