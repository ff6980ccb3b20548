"""Fractional differences of a user's series."""

from typing import Any

import pandas as pd

from ..core import filters
from ..core.batches import Array
from . import options
from .sample import as_series


def fracdiff(y: Any, d: float) -> pd.Series | Array:
    """(1 - L)^d y, with zeros before the first observation and no mean removed. A negative d integrates.

    A pandas object gives a Series with its labels, anything else an array. Missing ends are trimmed.
    """
    series = as_series(y)
    values = filters.fracdiff(series.to_numpy(), options.number("d", d, -3, 3))
    return (
        pd.Series(values, series.index, name=series.name)
        if isinstance(y, (pd.Series, pd.DataFrame))
        else values
    )
