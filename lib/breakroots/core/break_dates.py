"""Candidate break dates, and the least-squares dating of one break or of several."""

import math

import numpy as np

from . import terms
from .arrays import Array
from .filters import convolve
from .projections import nudged, orthonormal_basis, residuals, sum_of_squares

AR_COEFFICIENTS = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 1.0)


def trimmed_dates(trim: float, length: int) -> range:
    """T_B = ceil(trim T)..floor((1 - trim) T), whatever the rounding of trim T."""
    first = math.ceil(trim * length - 1e-9)
    return range(first, length - first + 1)


def likeliest_date(y: Array, trend: str, shapes: Array, dates: range) -> Array:
    """For each series the T_B with the least SSR, if the errors are AR(1) (Harvey and Leybourne, 2014).

    The series and the regressors are filtered by 1 - rho L for each rho on a grid, so the date is right
    whether the errors are white or have a unit root. `shapes` are the break's terms from T_B + 1 on. Their
    products with a series, at every date at once, are one convolution with that series reversed.
    """
    length = y.shape[1]
    after = length - 1 - np.array(dates)  # the position of the last observation within a shape
    least, best = np.full(len(y), np.inf), np.zeros(len(y), dtype=int)
    for rho in AR_COEFFICIENTS:
        fixed = terms.polynomial(trend, length)
        basis = orthonormal_basis(fixed[:, 1:] - rho * fixed[:, :-1])
        errors = residuals(y[:, 1:] - rho * y[:, :-1], basis)
        filtered = shapes - rho * np.pad(shapes[:, :-1], ((0, 0), (1, 0)))

        backwards = np.vstack([basis, errors])[:, ::-1]
        products = np.array([convolve(backwards, shape)[:, after] for shape in filtered]).transpose(2, 0, 1)
        with_basis, with_errors = np.split(products, [len(basis)], axis=2)  # (date, term, row)
        raw = np.cumsum(filtered[:, None] * filtered, axis=2)[..., after].transpose(2, 0, 1)
        gram = nudged(raw - with_basis @ with_basis.mT)
        explained = np.sum(with_errors * np.linalg.solve(gram, with_errors), axis=1)
        ssr = sum_of_squares(errors) - explained.max(axis=0)
        best = np.where(ssr < least, dates.start + explained.argmax(axis=0), best)
        least = np.minimum(ssr, least)
    return best


def least_squares_dates(y: Array, breaks: int, shortest: int, sloped: bool) -> Array:
    """The T_B that minimise the SSR when each regime has its own level (and slope): (series, breaks).

    As in Bai and Perron (2003), dynamic programming finds the global minimum over regimes of at least
    `shortest` observations.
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
