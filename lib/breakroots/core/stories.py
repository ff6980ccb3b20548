"""Four accounts of a persistent series, fitted to the same observations and scored by BIC.

Each is a filter that should leave a stable autoregression: remove a level or trend; remove that and one
break or swing; difference a fractional number of times; difference at least once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import terms
from .batches import Array, in_chunks
from .break_dates import trimmed_dates
from .fdf import detrend
from .projections import orthonormal_basis, residuals, sum_of_squares

STORIES = ("stationary", "stationary with breaks", "long memory", "unit root")
SWINGS = terms.frequency_grid(3, 0.5)
TRIM = 0.1
# Each order of integration, with the story that it belongs to.
ORDERS = (
    {0.0: 0} | dict.fromkeys(terms.frequency_grid(0.9, 0.1), 2) | dict.fromkeys((1.0, 1.2, 1.4, 1.7, 2.0), 3)
)


class StoryFit(NamedTuple):
    """Each story's best version. Every field has shape (series, stories)."""

    bic: Array
    lags: Array
    trending: Array
    d: Array
    break_index: Array  # 0 without a sharp break
    frequency: Array  # 0 without a swing


def fit_stories(y: Array, max_lags: int) -> StoryFit:
    """All versions are judged on how well they predict observations max_lags + 2..T, a step ahead."""

    def fit(rows: Array) -> StoryFit:
        best = np.full((len(StoryFit._fields), len(rows), len(STORIES)), np.inf)
        for trend in ("c", "ct"):
            for story, errors, parameters, shape in _versions(rows, trend):
                bic, lags = _autoregression(errors, max_lags, parameters + (trend == "ct"))
                better = bic < best[0, :, story]
                best[:, better, story] = np.array(np.broadcast_arrays(bic, lags, trend == "ct", *shape))[
                    :, better
                ]
        bic, lags, trending, d, dates, frequency = best
        return StoryFit(bic, lags.astype(int), trending > 0, d, dates.astype(int), frequency)

    return in_chunks(fit, y, 2 * y.shape[1])


def _versions(y: Array, trend: str) -> Iterator[tuple[int, Array, float, tuple]]:
    """The story, the errors that it leaves, the parameters charged for, and (d, T_B, k)."""
    for d, story in ORDERS.items():
        yield story, detrend(y, d, trend)[0], (d not in (0, 1)) + (d < 1), (d, 0, 0)
    errors, dates = remove_break(y, trend)
    yield 1, errors, 3 + len(trend), (0, dates, 0)
    errors, frequencies = remove_swing(y, trend)
    yield 1, errors, 4, (0, 0, frequencies)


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


def remove_break(y: Array, trend: str) -> tuple[Array, Array]:
    """Residuals from the two regimes, each with its own level (and slope), that fit best; and T_B."""
    length = y.shape[1]
    t = np.arange(1.0, length + 1)
    dates = np.array(trimmed_dates(max(TRIM, 4 / length), length))

    def explained(series: Array, size: Array) -> Array:
        total, weighted = (np.cumsum(part, axis=1)[:, size - 1] for part in (series, t * series))
        n = t[size - 1]
        return total**2 / n + (trend == "ct") * (weighted - (n + 1) / 2 * total) ** 2 * 12 / (n**3 - n)

    chosen = dates[(explained(y, dates) + explained(y[:, ::-1], length - dates)).argmax(axis=1)]
    first = chosen[:, None]
    for regime, middle in ((t <= first, (first + 1) / 2), (t > first, (first + 1 + length) / 2)):
        for term in (1.0 * regime, regime * (t - middle))[: len(trend)]:  # orthogonal to each other
            y = y - term * (np.vecdot(y, term) / sum_of_squares(term))[:, None]
    return y, chosen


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
