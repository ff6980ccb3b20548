"""P-values and critical values, from a limiting distribution or from draws under the null."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, TypedDict

import numpy as np
from scipy.special import ndtr, ndtri

from ..core.arrays import CHUNK_SIZE, Array
from .matched import MatchedSieve, NullErrors
from .parallel import once_slow, one_thread
from .sieve import Sieve

SIZES = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
# Gaussian draws are reused for every series of a length, so their error would not average out: take more.
SIMULATION_REPS, BOOTSTRAP_REPS, FEWEST_REPS = (9999, 4999, 1999, 999, 499), (999, 499), 199
# The work that a default call may take, in passes over one observation.
WORK_BUDGET = 1e7
# Keeps the draws apart from a user's series, which may well have come from default_rng(seed).
OWN_STREAM = 0xB007

Tail = Literal["two-sided", "less", "greater"]
# Takes a statistic and a batch of I(0) errors; gives its value on the null series that they drive.
UnderNull = Callable[[Any, Array], Array]
# Takes a generator and a count; gives that many rows of errors.
Sampler = Callable[[np.random.Generator, int], Array]


class Significance(TypedDict):
    """The fields of a result that inference fills."""

    pvalue: float | None
    critical_values: dict[str, Any]
    inference: str
    reps: int
    _draws: Array | None


def default_reps(method: str, cost: float) -> int:
    """The most draws that fit the budget, given the `cost` of one."""
    counts = SIMULATION_REPS if method == "simulation" else BOOTSTRAP_REPS
    return next((count for count in counts if count * cost <= WORK_BUDGET), FEWEST_REPS)


@dataclass(frozen=True)
class Inference:
    """A method of inference, with its number of draws and their seed."""

    method: str
    reps: int = 0
    seed: int = 0

    @property
    def draws_needed(self) -> bool:
        return self.method not in ("none", "asymptotic")

    def simulate(self, under_null: UnderNull, statistic: Hashable, length: int) -> Array:
        """The statistic under the null, from `length` independent Gaussian errors."""
        return _simulate(under_null, statistic, length, self)

    def bootstrap(self, under_null: UnderNull, statistic: Hashable, errors: NullErrors) -> Array:
        """The statistic under the null, from errors like the series' own."""
        return self.draw(under_null, statistic, sampler_for(self.method, errors), len(errors.values))

    def draw(self, under_null: UnderNull, statistic: Hashable, sampler: Sampler, length: int) -> Array:
        rng = np.random.default_rng([self.seed, OWN_STREAM])
        chunk = max(1, CHUNK_SIZE // length)
        sizes = [min(chunk, self.reps - start) for start in range(0, self.reps, chunk)]
        with one_thread(), np.errstate(all="ignore"):
            draws = np.concatenate([under_null(statistic, sampler(rng, size)) for size in once_slow(sizes)])
        # Resampling a series that rarely moves can give one that never does.
        draws = draws[np.isfinite(draws.reshape(self.reps, -1)).all(axis=1)]
        if 2 * len(draws) < self.reps:
            raise ValueError("The series moves too rarely to be resampled. Use inference='simulation'.")
        draws.flags.writeable = False
        return draws

    def pvalues(self, stats: Array, draws: Array, tail: Tail) -> Array:
        return simulated_pvalues(stats, main_column(draws), tail)

    def from_draws(self, stat: float, draws: Array, tail: Tail) -> Significance:
        ordered = np.sort(main_column(draws))
        values = _critical_values(lambda q: quantile(ordered, q), tail)
        return self._significance(float(simulated_pvalues(stat, ordered, tail)), values, draws)

    def from_normal(self, stat: float, tail: Tail) -> Significance:
        return self._significance(
            float(_by_tail(ndtr(stat), ndtr(-stat), tail)), _critical_values(ndtri, tail)
        )

    def from_law(self, pvalue: float, critical_values: Sequence[float]) -> Significance:
        return self._significance(float(pvalue), dict(zip(SIZES, map(float, critical_values), strict=True)))

    def nothing(self) -> Significance:
        return self._significance(None, {})

    def _significance(
        self, pvalue: float | None, values: dict[str, Any], draws: Array | None = None
    ) -> Significance:
        reps = 0 if draws is None else len(draws)
        return Significance(
            pvalue=pvalue, critical_values=values, inference=self.method, reps=reps, _draws=draws
        )


def stat_of(statistic: Any, batch: Array) -> Array:
    """For a null under which the series is its own errors."""
    return statistic(batch).stat


def sampler_for(method: str, errors: NullErrors) -> Sampler:
    if errors.model == "white":
        # Serial correlation is then evidence against the null, and must not be copied.
        return Sieve.fit(errors.values, max_order=0).resample
    if method == "bootstrap":
        return Sieve.fit(errors.values).resample
    matched = MatchedSieve.fit(errors)
    return matched.wild if method in ("wild", "wild-sieve") else matched.resample


def main_column(draws: Array) -> Array:
    """The draws of the test's own statistic, where a second one is drawn beside it."""
    return draws if draws.ndim == 1 else draws[:, 0]


def simulated_pvalues(stats: Array | float, draws: Array, tail: Tail) -> Array:
    """(1 + the number of draws at least as extreme) / (1 + the number of draws)."""
    ordered = np.sort(draws)
    below = np.searchsorted(ordered, stats, side="right")
    above = len(draws) - np.searchsorted(ordered, stats, side="left")
    return _by_tail((1 + below) / (1 + len(draws)), (1 + above) / (1 + len(draws)), tail)


def quantile(ordered: Array, q: float) -> float:
    """The critical value for the tail beyond q, among sorted draws. It agrees with the p-value.

    With too few draws no statistic is rejected at that size, and the value is infinite.
    """
    rank = int(min(q, 1 - q) * (len(ordered) + 1) + 1e-9)
    if q < 0.5:
        return float(ordered[rank - 1]) if rank else -np.inf
    return float(ordered[-rank]) if rank else np.inf


def _by_tail(below: Any, above: Any, tail: Tail) -> Any:
    if tail == "two-sided":
        return np.minimum(1.0, 2 * np.minimum(below, above))
    return below if tail == "less" else above


def _critical_values(inverse_cdf: Callable[[float], float], tail: Tail) -> dict[str, Any]:
    if tail == "two-sided":
        return {key: (float(inverse_cdf(p / 2)), float(inverse_cdf(1 - p / 2))) for key, p in SIZES.items()}
    return {key: float(inverse_cdf(p if tail == "less" else 1 - p)) for key, p in SIZES.items()}


@lru_cache(maxsize=256)
def _simulate(under_null: UnderNull, statistic: Hashable, length: int, plan: Inference) -> Array:
    return plan.draw(under_null, statistic, lambda rng, size: rng.standard_normal((size, length)), length)
