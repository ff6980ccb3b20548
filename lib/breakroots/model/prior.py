"""The prior: every weight of the family of models, in one record. docs/diagnosis.md has it as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..inputs import options

STORIES = STATIONARY, BREAKS, LONG_MEMORY, UNIT_ROOT = (
    "stationary",
    "stationary with breaks",
    "long memory",
    "unit root",
)
SHORT_ORDERS: tuple[int, ...] = (0, 1, 2)  # of the autoregression
LONG_ORDERS: tuple[int, ...] = (3, 4, 6, 9, 12)


class DynamicsPrior(NamedTuple):
    """The prior of the ARMA errors."""

    without_ma: tuple[float, ...]  # the probability of each of SHORT_ORDERS and then LONG_ORDERS
    with_ma: tuple[float, ...]  # of each of SHORT_ORDERS
    partials: tuple[tuple[float, float], ...]  # Beta shapes of the partial autocorrelations; the last repeats


@dataclass(frozen=True)
class Prior:
    """Sizes are in standard deviations of a shock. A pair of them holds at d = 0 and from d = 1 on."""

    stories: tuple[float, ...] = (0.25, 0.25, 0.25, 0.25)

    # How long do shocks last?
    memory_shape: float = 3.0  # under long memory, d is Beta(shape, shape) from 0.05 to 0.95
    above_one: float = 0.05  # under a unit root, that of a d from 1.05 to 2, with a density that ends alike
    # With d = 0 the autoregression must supply all the persistence, so it is expected to be stronger.
    undifferenced: DynamicsPrior = DynamicsPrior(
        without_ma=(0.12, 0.36, 0.13, 0.04, 0.02, 0.01, 0.01, 0.01),
        with_ma=(0.12, 0.15, 0.03),
        partials=((1.4, 0.6), (1.5, 2), (6, 6), (8, 8)),
    )
    differenced: DynamicsPrior = DynamicsPrior(
        without_ma=(0.22, 0.28, 0.08, 0.03, 0.02, 0.01, 0.005, 0.005),
        with_ma=(0.27, 0.06, 0.02),
        partials=((3, 3), (4, 4), (6, 6), (8, 8)),
    )
    thetas: tuple[float, ...] = (-0.9, -0.78, -0.62, -0.42, 0.42, 0.7)  # the moving averages
    theta_shares: tuple[float, ...] = (0.04, 0.09, 0.16, 0.27, 0.33, 0.11)
    lifetimes: float = 5.0  # a regime holds at least this many lifetimes 1 / (1 - sum of AR) of a shock

    # Has the mean moved?
    trending: float = 0.5
    breaks_with_memory: float = 0.25  # the probability of any break if d > 0
    most_breaks: int = 10
    count_power: float = 1.5  # given a break, the probability of k of them falls like k^-power,
    further_jump: float = 0.5  # and if d > 0 by this factor too for each, as fat tails would mimic many
    kinks: float = 0.5  # with a trend, the share of breaks that change its slope
    waves: float = 0.15  # under "stationary with breaks", the probability of a smooth wave in their place
    step_size: tuple[float, float] = (3.0, 10.0)  # a small jump in a random walk is only a shock
    trifling: float = 0.25  # steps below this share of that size are unlikely
    slope_size: tuple[float, float] = (0.15, 0.3)  # an observation
    kink_size: tuple[float, float] = (0.15, 0.6)
    wave_size: float = 1.25

    # The shocks and the seasons. An odds is the log likelihood that the richer model must gain.
    outlier: float = 2.5  # shocks are normal up to this size, and have tails like z^-(size^2) beyond
    changing_variance_odds: float = 1.5
    drifting_seasons_odds: float = 3.0

    # The future
    fleeting: float = 0.8  # the probability that a step at the last date is a spike; it halves with each date
    kink_life: float = 1.0  # a new slope's median further life, as a multiple of its age
    new_kinks: float = 2.0  # in a sample's length, beside the breaks that are like past ones
    future_tails: float = 6.0  # the degrees of freedom of future shocks
    volatility_doubt: float = 0.2  # the standard deviation of the log of their size, around today's
    new_volatilities: float = 10.0  # how often in a sample's length it moves to one of its past values

    def dynamics(self, d: float) -> DynamicsPrior:
        return self.differenced if d else self.undifferenced

    def of_arma(self, d: float, theta: float, order: int) -> float:
        dynamics, place = self.dynamics(d), (SHORT_ORDERS + LONG_ORDERS).index(order)
        if not theta:
            return dynamics.without_ma[place]
        return dynamics.with_ma[place] * self.theta_shares[self.thetas.index(theta)]

    def counts(self, d: float) -> Array:
        """The probability of 0, 1, .. breaks. With d = 0 that is given the story, which they decide."""
        k = np.arange(1, self.most_breaks + 1.0)
        given_some = k**-self.count_power * (self.further_jump**k if d else 1)
        none, some = (1 - self.breaks_with_memory, self.breaks_with_memory) if d else (1, 1 - self.waves)
        return np.append(none, some * given_some / given_some.sum())

    def of_d(self, grid: Array) -> Array:
        """The probabilities on a grid from 0 to 2. They sum to 1 under long memory, and under a unit root."""
        memory = ((grid >= 0.05) & (grid <= 0.95)) * np.abs(grid * (1 - grid)) ** (self.memory_shape - 1)
        above = (grid >= 1.05) * (2 - grid) ** (self.memory_shape - 1)
        unit_root = (1 - self.above_one) * (grid == 1) + self.above_one * above / above.sum()
        return memory / memory.sum() + unit_root

    def largest_ar_sum(self, d: float, breaks: int, length: int) -> float:
        """An autoregression whose shocks outlast a regime is a unit root in all but name."""
        regime = length / (breaks + 1) if d < 1 else length
        return max(0.5, 1 - self.lifetimes / regime)


PriorLike: TypeAlias = Mapping[str, float] | Sequence[float] | pd.Series | Prior | None


def as_prior(prior: PriorLike) -> Prior:
    """From the weights of the stories, by name or in the order of STORIES."""
    if prior is None or isinstance(prior, Prior):
        return prior or Prior()
    example = f"Give a weight for each of {', '.join(map(repr, STORIES))}, as a dict or in that order."
    if isinstance(prior, (Mapping, pd.Series)):
        if sorted(map(str, prior.keys())) != sorted(STORIES):
            raise ValueError(f"prior has weights for {list(prior.keys())}. {example}")
        given = [prior[story] for story in STORIES]
    elif isinstance(prior, (list, tuple, np.ndarray)) and np.shape(prior) == (len(STORIES),):
        given = list(prior)
    else:
        raise ValueError(f"Unknown prior={prior!r}. {example}")
    weights = np.array([options.number("Each weight in prior", weight, 0, np.inf, "[)") for weight in given])
    if np.count_nonzero(weights) < 2:
        raise ValueError("prior must give a positive weight to at least two stories, or nothing is compared.")
    weights /= weights.max()
    return Prior(stories=tuple((weights / weights.sum()).tolist()))


def widened(size: Array, estimate: Array, variance: Array, trifling: Array) -> tuple[Array, Array]:
    """The variance of a coefficient's normal prior, and the log of the factor that makes it the real prior.

    The standard deviation is `size`. Where the estimate is larger than that and its own `variance` explain,
    it is widened to reach the estimate, at a cost that gives the tails of a Cauchy density. The density has
    a dip at zero, 1 - exp(-b^2 / 2 h^2) with h = trifling * size, since a break of no size is no break.
    """
    needed = np.maximum(size**2, estimate**2 - variance)
    dip = (trifling * size) ** 2
    in_dip = np.sqrt(dip / (dip + variance)) * np.exp(-(estimate**2) / (2 * (dip + variance)))
    outside = (1 + 1e-9 - in_dip) / (1 - trifling / np.hypot(trifling, 1))
    return needed, np.log(outside * size / np.sqrt(needed))
