"""The response to a shock, and its half-life."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.filters import fractional_weights
from .average import Component
from .draws import ar_draws, autoregressed, padded
from .prior import Prior

DRAWS_A_SHARE = 10
HORIZON = 400  # the least to which a half-life follows the response, before its limiting form takes over


class HalfLife(NamedTuple):
    """In observations. It is infinite if at least half of a shock stays for ever."""

    median: float
    lower: float
    upper: float


def responses(shares: Sequence[tuple[Component, int]], prior: Prior, steps: int) -> tuple[Array, Array]:
    """Draws of the coefficients of (1 + theta L) / (phi(L) (1 - L)^d) up to L^steps, and the d of each."""
    rng, lags = np.random.default_rng(0), max(len(each.ar) for each, _ in shares)
    ar = np.vstack(
        [padded(ar_draws(rng, each, prior, DRAWS_A_SHARE * count), lags) for each, count in shares]
    )
    counts = [DRAWS_A_SHARE * count for _, count in shares]
    d, ma = np.repeat([(each.d, each.ma) for each, _ in shares], counts, axis=0).T
    weights = fractional_weights(-d, steps + 1)
    weights[:, 1:] += ma[:, None] * weights[:, :-1]
    return autoregressed(weights, ar, np.zeros(ar.shape)), d


def half_lives(responses: Array, d: Array) -> Array:
    """The time at which the size of each response falls below a half for good, interpolated between steps.

    One that is still above a half at the end goes on like step^(d - 1), so from d = 1 on it never falls.
    """
    sizes, horizon = np.abs(responses), responses.shape[1] - 1
    last = horizon - (sizes[:, ::-1] >= 0.5).argmax(axis=1)
    rows = np.arange(len(sizes))
    before, after = responses[rows, last], responses[rows, np.minimum(last + 1, horizon)]
    with np.errstate(all="ignore"):
        within = last + (np.abs(before) - 0.5) / np.abs(before - after)
        beyond = np.where(d < 1, horizon * (2 * sizes[:, -1]) ** (1 / (1 - d)), np.inf)
    return np.where(d > 1, np.inf, np.where(last < horizon, within, beyond))
