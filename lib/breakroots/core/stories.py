"""Four accounts of a persistent series, fitted to the same observations and scored by BIC.

Each is a filter that should leave a stable autoregression: remove a level or trend; remove that and
breaks or a swing; difference a fractional number of times; difference at least once.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from . import terms
from .batches import Array, in_chunks
from .break_dates import trimmed_dates
from .fdf import detrend
from .projections import orthonormal_basis, residuals, sum_of_squares

STORIES = ("stationary", "stationary with breaks", "long memory", "unit root")
STATIONARY, BREAKS, LONG_MEMORY, UNIT_ROOT = range(len(STORIES))
SWINGS = terms.frequency_grid(3, 0.5)
TRIM = 0.1
ORDERS = (0.0, *terms.frequency_grid(1, 0.1), 1.2, 1.4, 1.7, 2.0)
# A random walk seen through noise has MA(1) changes, which few lags cannot mimic and long memory can.
MOVING_AVERAGES = (-0.4, -0.55, -0.7, -0.8, -0.9)
# What a search is charged, in coefficients. Chosen on the design processes of notebook 05.
SEARCHED_D, SEARCHED = 0.5, 1.5


class StoryFit(NamedTuple):
    """Each story's best version. Every field has shape (series, stories)."""

    bic: Array
    lags: Array
    trending: Array
    d: Array
    ma: Array  # 0 without a moving average
    first_break: Array  # T_B, or 0 if there is none
    second_break: Array
    frequency: Array  # 0 without a swing


def fit_stories(y: Array, max_lags: int) -> StoryFit:
    """All versions are judged on how well they predict observations max_lags + 2..T, a step ahead."""

    def fit(rows: Array) -> StoryFit:
        best = np.full((len(StoryFit._fields), len(rows), len(STORIES)), np.inf)
        for trend in ("c", "ct"):
            # Every version ignores these terms, and a steep trend would take the digits of the rest.
            net = residuals(rows, orthonormal_basis(terms.polynomial(trend, rows.shape[1])))
            for story, errors, parameters, shape in _versions(net, trend):
                bic, lags = _autoregression(errors, max_lags, parameters + (trend == "ct"))
                better = bic < best[0, :, story]
                version = np.array(np.broadcast_arrays(bic, lags, trend == "ct", *shape))
                best[:, better, story] = version[:, better]
        bic, lags, trending, d, ma, first, second, frequency = best
        return StoryFit(
            bic, lags.astype(int), trending > 0, d, ma, first.astype(int), second.astype(int), frequency
        )

    return in_chunks(fit, y, 2 * y.shape[1])


def _versions(y: Array, trend: str) -> Iterator[tuple[int, Array, float, tuple]]:
    """The story, the errors it leaves, its parameters (a trend apart), and (d, MA, both T_B, k)."""
    for d in ORDERS:
        story = STATIONARY if d == 0 else LONG_MEMORY if d < 1 else UNIT_ROOT
        level = d < 1  # differencing removes it
        yield story, detrend(y, d, trend)[0], level + SEARCHED_D * (d not in (0, 1)), (d, 0, 0, 0, 0)
    for ma in MOVING_AVERAGES:
        changes, fixed = (lfilter([1, -1], [1, ma], x) for x in (y, terms.polynomial(trend, y.shape[1])))
        yield UNIT_ROOT, residuals(changes, orthonormal_basis(fixed)), SEARCHED, (1, ma, 0, 0, 0)
    single = _best_break(y, trend, np.zeros(len(y), dtype=int))
    added = _best_break(y, trend, single)
    pair = np.sort([_best_break(y, trend, added), added], axis=0)  # the first is dated again (Bai, 1997)
    each = len(trend) + SEARCHED
    yield BREAKS, remove_breaks(y, trend, [single]), 1 + each, (0, 0, single, 0, 0)
    yield BREAKS, remove_breaks(y, trend, pair), 1 + 2 * each, (0, 0, *pair, 0)
    errors, frequencies = remove_swing(y, trend)
    yield BREAKS, errors, 3 + SEARCHED, (0, 0, 0, 0, frequencies)


def _autoregression(errors: Array, max_lags: int, parameters: float) -> tuple[Array, Array]:
    """The least BIC and its order. Burg's recursion cannot pass off an explosive series as a stable one."""
    rows = errors.shape[1] - max_lags - 1
    forward = backward = errors
    ssr = [sum_of_squares(forward[:, -rows:])]
    for _ in range(max_lags):
        forward, backward = forward[:, 1:], backward[:, :-1]
        energy = sum_of_squares(forward) + sum_of_squares(backward) + 1e-200
        reflection = (2 * np.vecdot(forward, backward) / energy)[:, None]
        forward, backward = forward - reflection * backward, backward - reflection * forward
        ssr.append(sum_of_squares(forward[:, -rows:]))
    charges = (parameters + np.arange(max_lags + 1)) * np.log(rows)
    bic = rows * np.log(np.column_stack(ssr) / rows + 1e-200) + charges
    return bic.min(axis=1), bic.argmin(axis=1)


def _best_break(y: Array, trend: str, other: Array) -> Array:
    """The least-squares T_B, given each series' `other` one (0 for none)."""
    length = y.shape[1]
    dates = np.array(trimmed_dates(max(TRIM, 4 / length), length))
    sums = np.cumsum(np.pad([y, y * np.arange(1, length + 1)], ((0, 0), (0, 0), (1, 0))), axis=2)
    other, rows = other[:, None], np.arange(len(y))[:, None]
    before = dates < other

    def explained(start: Array | int, end: Array | int) -> Array:
        n = np.maximum(np.subtract(end, start), 2.0)
        total, weighted = sums[:, rows, end] - sums[:, rows, start]
        slope = (weighted - (start + end + 1) / 2 * total) ** 2 * 12 / (n**3 - n) if trend == "ct" else 0
        return total**2 / n + slope

    # A new date splits one regime in two, and leaves the other as it is.
    start, end = np.where(before, 0, other), np.where(before, other, length)
    gain = explained(start, dates) + explained(dates, end)
    gain += np.where(before, explained(other, length), explained(0, other))
    return dates[np.where(abs(dates - other) >= dates[0], gain, -1).argmax(axis=1)]


def remove_breaks(y: Array, trend: str, dates: Iterable[Array]) -> Array:
    """Residuals when each regime has its own level (and slope). `dates` has one array of T_B a break."""
    t = np.arange(1.0, y.shape[1] + 1)
    edges = np.array([np.zeros(len(y)), *dates, np.full(len(y), len(t))])[..., None]
    for start, end in pairwise(edges):
        regime = 1.0 * (start < t) * (t <= end)
        for term in (regime, regime * (t - (start + end + 1) / 2))[: len(trend)]:  # orthogonal to each other
            y = y - term * (np.vecdot(y, term) / sum_of_squares(term))[:, None]
    return y


def remove_swing(y: Array, trend: str) -> tuple[Array, Array]:
    """Residuals from the sine and cosine of the one frequency that fits best; and that frequency."""
    fixed = terms.polynomial(trend, y.shape[1])
    bases = (orthonormal_basis(np.vstack([fixed, pair])) for pair in terms.waves(SWINGS, y.shape[1]))
    errors = np.array([residuals(y, basis) for basis in bases])
    best = sum_of_squares(errors).argmin(axis=0)
    return errors[best, np.arange(len(y))], np.array(SWINGS)[best]


def remove_seasonal_means(y: Array, period: int) -> Array:
    """The pattern is estimated from the differences, so that no trend or unit root leaks into it."""
    changes = np.diff(y)
    steps = np.column_stack([changes[:, season::period].mean(axis=1) for season in range(period)])
    pattern = np.cumsum(steps - steps.mean(axis=1, keepdims=True), axis=1)
    pattern -= pattern.mean(axis=1, keepdims=True)
    return y - pattern[:, (np.arange(y.shape[1]) - 1) % period]
