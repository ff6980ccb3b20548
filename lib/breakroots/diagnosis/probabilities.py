"""The stories' probabilities for a batch of series."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from ..core.arrays import Array
from ..inputs import options
from ..inputs.batch import as_batch
from ..inputs.index import seasonal_period
from ..simulation.parallel import one_thread
from .account import Prior, TrendChoice, log_posterior, prior_weights, usable_period, weigh


def probabilities(
    Y: ArrayLike | pd.DataFrame,
    period: int | None = None,
    *,
    trend: TrendChoice = "auto",
    prior: Prior = None,
) -> pd.DataFrame:
    """The probabilities that `breakroots.diagnose` gives the four stories, without its tests and its words.

    Parameters
    ----------
    Y : array or DataFrame of shape (series, T)
        One series a row, of at least 25 values. A DataFrame's columns are its dates.
    period : int, optional
        The observations in a seasonal cycle. By default it comes from the dates, and is 1 without them.
    trend : {"auto", "c", "ct"}, default "auto"
        Average over models with and without a linear trend, or allow none, or always allow one.
    prior : dict or sequence, optional
        The weights of the four stories, as in `breakroots.diagnose`.

    Returns
    -------
    DataFrame
        A row a series and a column a story. Each row sums to 1.

    Notes
    -----
    The verdict of `breakroots.diagnose` is the story, if any, whose probability is at least 0.6.

    Examples
    --------
    >>> from breakroots.batch import probabilities
    >>> from breakroots.processes import gaussian
    >>> walks = gaussian(0, 3, 300).cumsum(axis=1)
    >>> probabilities(walks).idxmax(axis=1).tolist()
    ['unit root', 'unit root', 'unit root']
    """
    weights = prior_weights(prior)
    scores = log_posterior(log_evidence(Y, period, trend), weights)
    return pd.DataFrame(
        softmax(scores, axis=1), Y.index if isinstance(Y, pd.DataFrame) else None, weights.index
    )


def log_evidence(Y: ArrayLike | pd.DataFrame, period: int | None, trend: TrendChoice) -> Array:
    """With the shape (series, stories)."""
    options.one_of("trend", trend, TrendChoice)
    values, dates = as_batch(Y)
    period = usable_period(seasonal_period(period, dates), len(dates))
    rows = []
    with one_thread():
        for number, y in enumerate(values):
            try:
                rows.append(weigh(y, period, trend).average.log_evidence)
            except ValueError as error:
                raise ValueError(f"Row {number} of Y: {error}") from None
    return np.array(rows)
