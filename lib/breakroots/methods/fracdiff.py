"""Fractional differences of a user's series."""

import pandas as pd

from ..core import filters
from ..core.batches import Array
from ..inputs import options
from ..inputs.manual import documented
from ..inputs.series import SeriesLike, as_series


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
