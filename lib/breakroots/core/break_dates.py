"""Candidate break dates, and the least-squares dating of several breaks (Bai and Perron, 2003)."""

import math

import numpy as np

from .batches import Array


def trimmed_dates(trim: float, length: int) -> range:
    """T_B = ceil(trim T)..floor((1 - trim) T), whatever the rounding of trim T."""
    first = math.ceil(trim * length - 1e-9)
    return range(first, length - first + 1)


def least_squares_dates(y: Array, breaks: int, shortest: int, sloped: bool) -> Array:
    """The T_B that minimise the SSR when each regime has its own level (and slope): (series, breaks).

    Dynamic programming finds the global minimum over regimes of at least `shortest` observations.
    """
    count, length = y.shape
    t = np.arange(length + 1.0)[:, None]
    padded = np.vstack([np.zeros(count), y.T])
    total, weighted = np.cumsum(padded, axis=0), np.cumsum(t * padded, axis=0)

    def explained(start: slice, end: slice) -> Array:
        size, level = t[end] - t[start], total[end] - total[start]
        gain = level**2 / size
        if sloped:
            slope = weighted[end] - weighted[start] - (t[end] + t[start] + 1) / 2 * level
            gain += slope**2 * (12 / (size**3 - size))
        return gain

    # best[m, end]: the most that m breaks explain of observations 1..end; last[m, end]: the latest of them.
    best = np.full((breaks + 1, length + 1, count), -np.inf)
    last = np.zeros(best.shape, dtype=int)
    best[0, shortest:] = explained(slice(0, 1), slice(shortest, None))
    series = np.arange(count)
    for end in [*range(2 * shortest, length - shortest + 1), length]:
        starts = slice(shortest, end - shortest + 1)
        gain = explained(starts, slice(end, end + 1))
        for m in [breaks] if end == length else range(1, breaks):
            candidates = best[m - 1, starts] + gain
            where = candidates.argmax(axis=0)
            best[m, end], last[m, end] = candidates[where, series], where + shortest

    dates = [np.full(count, length)]
    for m in range(breaks, 0, -1):
        dates.append(last[m, dates[-1], series])
    return np.column_stack(dates[:0:-1])
