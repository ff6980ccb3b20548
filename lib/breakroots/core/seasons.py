"""A fixed seasonal pattern, estimated from a series' changes so that no trend or unit root leaks into it."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc

from .arrays import Array
from .projections import sum_of_squares

FEWEST_CYCLES = 3
# A pattern counts as found when an F test on the changes rejects at this level.
SIGNIFICANCE = 0.01


def season_dummies(period: int, length: int) -> Array:
    """One row a season, which is 1 in that season and 0 elsewhere."""
    return (np.arange(length) % period == np.arange(period)[:, None]).astype(float)


def _season_means(values: Array, period: int) -> Array:
    """The mean of each season along the last axis, which need not hold whole cycles."""
    length = values.shape[-1]
    padded = np.zeros((*values.shape[:-1], length + -length % period))
    padded[..., :length] = values
    totals = padded.reshape(*values.shape[:-1], -1, period).sum(axis=-2)
    return totals / np.bincount(np.arange(length) % period)


def seasonal_pattern(y: Array, period: int) -> Array:
    """The pattern that repeats each cycle, has mean zero, and gives each season its mean change."""
    changes = _season_means(np.diff(y), period)
    changes -= changes.mean(axis=-1, keepdims=True)  # the common part is a trend
    cycle = np.cumsum(changes, axis=-1) - changes
    cycle -= cycle.mean(axis=-1, keepdims=True)
    return cycle[..., np.arange(y.shape[-1]) % period]


def found_pattern(y: Array, periods: Sequence[int]) -> tuple[int, Array]:
    """Of one series, the period with the clearest pattern, and that pattern; or 1 and zeros."""
    changes = np.diff(y)
    changes -= changes.mean()
    best = (SIGNIFICANCE, 1, np.zeros(len(y)))
    for period in periods:
        if period == 1 or len(y) < FEWEST_CYCLES * period:
            continue
        pattern = seasonal_pattern(y, period)
        explained = np.diff(pattern)
        dof = len(changes) - period
        unexplained = sum_of_squares(changes - explained) + 1e-200
        f_ratio = sum_of_squares(explained) / (period - 1) / (unexplained / dof)
        pvalue = fdtrc(period - 1, dof, f_ratio)
        if pvalue < best[0]:
            # On average 1/F of the estimated pattern's variance is noise.
            best = (pvalue, period, pattern * np.sqrt(1 - 1 / f_ratio))
    return best[1:]
