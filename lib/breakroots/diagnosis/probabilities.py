"""The stories' probabilities for a batch of series."""

import pandas as pd
from numpy.typing import ArrayLike

from ..inputs import options
from ..inputs.batch import as_batch
from ..inputs.index import seasonal_period
from ..inputs.series import Sample
from ..model.posterior import TrendChoice, fit
from ..model.prior import STORIES, PriorLike, as_prior


def probabilities(
    Y: ArrayLike | pd.DataFrame,
    period: int | None = None,
    *,
    trend: TrendChoice = "auto",
    prior: PriorLike = None,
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
    The verdict of `breakroots.diagnose` is the story, if any, whose probability is at least 0.6,
    unless a warning says that the models do not apply. This function does not check that.

    Examples
    --------
    >>> from breakroots.batch import probabilities
    >>> from breakroots.processes import gaussian
    >>> walks = gaussian(0, 3, 300).cumsum(axis=1)
    >>> probabilities(walks).idxmax(axis=1).tolist()
    ['unit root', 'unit root', 'unit root']
    """
    options.one_of("trend", trend, TrendChoice)
    weights, (values, calendar) = as_prior(prior), as_batch(Y)
    seasonal_period(period, calendar)  # a bad period is the caller's mistake, and not a row's
    rows = []
    for y in values:
        sample = Sample(pd.Series(y, calendar.index), calendar, ())
        try:
            rows.append(fit(sample, period=period, trend=trend, prior=weights).probabilities.to_numpy())
        except ValueError as error:
            raise ValueError(f"Row {len(rows)} of Y: {error}") from None
    return pd.DataFrame(
        rows, Y.index if isinstance(Y, pd.DataFrame) else None, pd.Index(STORIES, name="story")
    )
