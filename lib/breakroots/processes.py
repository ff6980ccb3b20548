"""Processes to simulate from. A batch is an array with one series a row.

The random ones take ``(rng, size, T)``, so ``functools.partial(gaussian, T=200)`` is a process for
`breakroots.monte_carlo` with ``batched=True``.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from .core import filters
from .core.arrays import Array
from .core.terms import spectral_indicators
from .data.bundled import resource_dir
from .inputs import options
from .inputs.batch import MAX_LENGTH
from .inputs.options import Seed
from .inputs.series import SeriesLike, as_series
from .methods.docstrings import documented
from .simulation.runner import MAX_REPLICATIONS, generator_from

__all__ = ["arfima", "gaussian", "ramp", "realistic_errors", "seasonal_walk", "step"]

_BURN_IN = 100
_SHAPE = """\
rng : Generator or int
    The source of random numbers, or a seed for one.
size : int
    The number of series.
T : int
    The length of each."""
_BREAK = """\
T : int
    The length of the series.
fraction : float
    The share of the sample before the break: T_B = floor(fraction T)."""


def _checked(rng: Seed, size: int, T: int) -> tuple[np.random.Generator, int, int]:
    size, T = options.whole("size", size, 1, MAX_REPLICATIONS), options.whole("T", T, 2, MAX_LENGTH)
    return generator_from(rng), size, T


@documented(shape=_SHAPE)
def gaussian(rng: Seed, size: int, T: int) -> Array:
    """Independent standard normal shocks.

    Parameters
    ----------
    $shape

    Returns
    -------
    ndarray of shape (size, T)

    Examples
    --------
    >>> from breakroots.processes import gaussian
    >>> walks = gaussian(0, 1000, 200).cumsum(axis=1)
    >>> walks.shape
    (1000, 200)
    """
    rng, size, T = _checked(rng, size, T)
    return rng.standard_normal((size, T))


@documented(shape=_SHAPE)
def realistic_errors(rng: Seed, size: int, T: int) -> Array:
    """Stationary errors with the dynamics, fat tails and changing variance of US macroeconomic series.

    Parameters
    ----------
    $shape

    Returns
    -------
    ndarray of shape (size, T)
        Each series is divided by its own standard deviation.

    Notes
    -----
    Each series takes one of 21 models at random, fitted to the monthly changes of a series in FRED-MD. A
    model has an ARMA filter of order up to (2, 1), Student t shocks with the fitted kurtosis, and a standard
    deviation for each sixth of the sample. The fits are in data/error_models.csv.

    References
    ----------
    McCracken, M. W. and Ng, S. (2016). FRED-MD: a monthly database for macroeconomic research. Journal of
    Business & Economic Statistics 34, 574-589.

    Examples
    --------
    >>> from breakroots.processes import realistic_errors
    >>> realistic_errors(0, 3, 200).std(axis=1).round(6).tolist()
    [1.0, 1.0, 1.0]
    """
    rng, size, T = _checked(rng, size, T)
    models = _error_models()
    chosen = rng.integers(len(models), size=size)
    sixth = np.r_[np.zeros(_BURN_IN, dtype=int), 6 * np.arange(T) // T]
    errors = np.empty((size, T))
    for number in np.unique(chosen):
        model, rows = models[number], chosen == number
        degrees_of_freedom = 4.5 + 6 / max(model["kurtosis"], 0.2)
        deviations = np.array([model[f"sd{k}"] for k in range(1, 7)])
        shocks = rng.standard_t(degrees_of_freedom, (rows.sum(), _BURN_IN + T)) * deviations[sixth]
        errors[rows] = arfima(shocks, ar=(model["ar1"], model["ar2"]), ma=model["ma"])[:, _BURN_IN:]
    return errors / errors.std(axis=1, keepdims=True)


@cache
def _error_models() -> list[dict[str, float]]:
    return pd.read_csv(resource_dir("data") / "error_models.csv", index_col="series").to_dict("records")


def arfima(
    shocks: ArrayLike, d: float = 0.0, ar: float | Sequence[float] = (), ma: float | Sequence[float] = ()
) -> Array:
    """The series y with (1 - ar L)(1 - L)^d y = (1 + ma L) shocks, starting from zero.

    Parameters
    ----------
    shocks : array
        One series of shocks, or a batch with one a row.
    d : float, default 0
        The order of integration. With 1 and no other terms the series is a random walk.
    ar, ma : float or sequence of floats, optional
        The autoregressive and the moving-average coefficients.

    Returns
    -------
    ndarray
        With the shape of `shocks`.

    Examples
    --------
    >>> from breakroots.processes import arfima
    >>> arfima([1, 0, 0], ar=0.5).tolist(), arfima([1, 1, 1], d=1).tolist()
    ([1.0, 0.5, 0.25], [1.0, 2.0, 3.0])
    """
    d = options.number("d", d, -np.inf, np.inf, "()")
    series = np.asarray(shocks, dtype=float)
    if np.any(ar) or np.any(ma):
        series = lfilter(np.r_[1.0, ma], np.r_[1.0, -np.asarray(ar)], series)
    return filters.fracdiff(series, -d)


@documented(shape=_SHAPE)
def seasonal_walk(rng: Seed, size: int, T: int, period: int, harmonics: Sequence[int]) -> Array:
    """Series with unit roots at seasonal frequencies: cosines and sines whose sizes are random walks.

    Parameters
    ----------
    $shape
    period : int
        The observations in a seasonal cycle.
    harmonics : sequence of int
        Each k gives a root at the frequency 2 pi k / period. Each walk has standard normal steps.

    Returns
    -------
    ndarray of shape (size, T)

    Examples
    --------
    >>> from breakroots.processes import seasonal_walk
    >>> y = seasonal_walk(0, 1, 200, period=4, harmonics=(1, 2))[0]
    >>> br.stationarity(y, period=4, at="seasonal").pvalue < 0.05
    True
    """
    rng, size, T = _checked(rng, size, T)
    period = options.whole("period", period, 1, MAX_LENGTH)
    given = options.sequence("harmonics", harmonics, "a list of whole numbers")
    harmonics = [options.whole(f"With period={period}, each harmonic", k, 0, period // 2) for k in given]
    indicators = spectral_indicators(period, harmonics, T)
    walks = np.cumsum(rng.standard_normal((size, *indicators.shape)), axis=2)
    return np.einsum("bkt,kt->bt", walks, indicators)


@documented(at=_BREAK)
def step(T: int, fraction: float) -> Array:
    """A shift in level: 0 up to T_B, then 1.

    Parameters
    ----------
    $at

    Returns
    -------
    ndarray of shape (T,)

    Examples
    --------
    >>> from breakroots.processes import step
    >>> step(5, 0.4).tolist()
    [0.0, 0.0, 1.0, 1.0, 1.0]
    """
    length = options.whole("T", T, 1, MAX_LENGTH)
    before = int(options.number("fraction", fraction, 0, 1) * length + 1e-9)
    return (np.arange(length) >= before).astype(float)


@documented(at=_BREAK)
def ramp(T: int, fraction: float) -> Array:
    """A change of slope: 0 up to T_B, then t - T_B.

    Parameters
    ----------
    $at

    Returns
    -------
    ndarray of shape (T,)

    Examples
    --------
    >>> from breakroots.processes import ramp
    >>> ramp(5, 0.4).tolist()
    [0.0, 0.0, 1.0, 2.0, 3.0]
    """
    return np.cumsum(step(T, fraction))


@documented()
def fracdiff(y: SeriesLike, d: float) -> pd.Series | Array:
    """The fractional difference (1 - L)^d y.

    Parameters
    ----------
    $y
    d : float
        The order, from -3 to 3. A negative one integrates.

    Returns
    -------
    Series or ndarray
        A Series with its labels for pandas input, and an array otherwise.

    Notes
    -----
    The filter is truncated: the series counts as zero before its first observation. No mean is removed.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. Biometrika 68, 165-176.

    Examples
    --------
    >>> br.fracdiff([1, 2, 4], 1).tolist()
    [1.0, 1.0, 2.0]
    """
    series = as_series(y)
    values = filters.fracdiff(series.to_numpy(), options.number("d", d, -3, 3))
    if isinstance(y, (pd.Series, pd.DataFrame)):
        return pd.Series(values, series.index, name=series.name)
    return values
