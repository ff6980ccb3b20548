"""Bootstrap copies of errors, for experiments that build their own null series."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..core.batches import Array
from ..inputs import options
from ..inputs.batches import as_batch
from ..inputs.options import Seed
from ..inputs.specification import MAX_DRAWS
from ..simulation.inference import Sampler, sampler_for
from ..simulation.matched import NullErrors
from ..simulation.runner import seed_from
from ..simulation.sieve import Sieve

Scheme = Literal["bootstrap", "matched-bootstrap", "wild"]


def resample(
    errors: ArrayLike, reps: int, *, method: Scheme = "bootstrap", max_order: int | None = None, rng: Seed = 0
) -> Array:
    """Draw bootstrap copies of stationary errors, such as the differences of a series with a unit root.

    Parameters
    ----------
    errors : array of shape (T,) or (series, T)
        The errors of one series, or of a batch.
    reps : int
        The number of copies of each.
    method : {"bootstrap", "matched-bootstrap", "wild"}, default "bootstrap"
        The scheme, named as in the tests' `inference`.
    max_order : int, optional
        For "bootstrap", the highest order of the autoregression. By default the cube root of T.
    rng : int, Generator or None, default 0
        The source of random numbers, or a seed for one.

    Returns
    -------
    ndarray of shape (reps, T) or (series, reps, T)

    Notes
    -----
    The sieve bootstrap fits an autoregression with its order by AIC, draws its residuals with replacement,
    and passes them through the autoregression again.

    References
    ----------
    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3, 123-148.

    Examples
    --------
    >>> from breakroots.batch import FDF, resample
    >>> nile = br.load("nile").to_numpy()
    >>> null_series = resample(np.diff(nile), 499).cumsum(axis=1)
    >>> FDF(1)(null_series).stat.shape
    (499,)
    """
    batch, _ = as_batch(errors)
    reps = options.whole("reps", reps, 1, MAX_DRAWS)
    options.one_of("method", method, Scheme)
    options.design_size(batch.size * reps, "Resample fewer series at a time.")
    if max_order is not None:
        if method != "bootstrap":
            raise ValueError("max_order is for method='bootstrap'. Leave it out, or use that method.")
        options.whole("max_order", max_order, 0, batch.shape[1] // 2)
    generator = rng if isinstance(rng, np.random.Generator) else np.random.default_rng(seed_from(rng))

    sampler: Sampler
    copies = np.empty((len(batch), reps, batch.shape[1]))
    for row, series in enumerate(batch):
        if method == "bootstrap":
            sampler = Sieve.fit(series, max_order).resample
        else:
            sampler = sampler_for(method, NullErrors(series, terms=np.empty((0, len(series)))))
        copies[row] = sampler(generator, reps)
    return copies[0] if np.ndim(errors) == 1 else copies
