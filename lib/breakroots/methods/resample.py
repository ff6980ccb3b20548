"""Sieve bootstrap copies of series, for experiments that build their own bootstrap test."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.batches import CHUNK_SIZE, Array
from ..inputs import options
from ..inputs.batches import as_batch
from ..inputs.options import Seed
from ..inputs.specification import MAX_DRAWS
from ..simulation.runner import seed_from
from ..simulation.sieve import Sieve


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
    generator = rng if isinstance(rng, np.random.Generator) else np.random.default_rng(seed_from(rng))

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
