"""P-values and critical values, from a limit law or from draws under the null."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypedDict

import numpy as np
from scipy.special import ndtr, ndtri

from ..core.batches import CHUNK_SIZE, Array
from ..simulation.matched import MatchedSieve, NullErrors
from ..simulation.parallel import one_thread
from ..simulation.runner import seed_from
from ..simulation.sieve import Sieve
from . import options

SIZES = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
MAX_REPS = 1_000_000
METHODS = ("auto", "none", "asymptotic", "simulation", "bootstrap", "matched-bootstrap")
DICKEY_FULLER_METHODS = (*METHODS, "wild")

# Takes a kernel and a batch of I(0) errors; gives the statistic of the null series that they drive.
NullStatistic = Callable[[Any, Array], Array]


class Evidence(TypedDict):
    """The fields of a result that inference fills."""

    pvalue: float | None
    critical_values: dict[str, Any]
    inference: str
    reps: int
    _draws: Array | None


@dataclass(frozen=True)
class Inference:
    method: str
    reps: int
    seed: int

    @classmethod
    def choose(
        cls, method: str, reps: Any, rng: Any, *, auto: str, cost: float, valid: Sequence[str] = METHODS
    ) -> "Inference":
        """Check the arguments. `cost` is the work in one draw, in passes over one observation."""
        options.choice("inference", method, valid)
        method = auto if method == "auto" else method
        if reps is None:
            # Gaussian draws are reused for every series of this length, so their error would not average out.
            counts = (9999, 4999, 1999, 999, 499) if method == "simulation" else (999, 499)
            reps = next((count for count in counts if count * cost <= 1e7), 199)
        return cls(method, options.whole("reps", reps, 1, MAX_REPS), seed_from(rng))

    @property
    def draws_needed(self) -> bool:
        return self.method not in ("none", "asymptotic")

    def draw(self, statistic: NullStatistic, test: Hashable, errors: NullErrors) -> Array:
        """The statistic under the null."""
        length = len(errors.values)
        if self.method == "simulation":
            return _simulate(statistic, test, length, self.reps, self.seed)
        if errors.model == "white":
            # Serial correlation is then evidence against the null, and must not be copied.
            sampler = Sieve.fit(errors.values, max_order=0).resample
        elif self.method == "bootstrap":
            sampler = Sieve.fit(errors.values).resample
        else:
            matched = MatchedSieve.fit(errors)
            sampler = matched.wild if self.method == "wild" else matched.resample
        return _draw(statistic, test, sampler, length, self.reps, self.seed)

    def from_draws(self, stat: float, draws: Array, tail: str) -> Evidence:
        ordered = np.sort(draws)
        values = _critical_values(lambda q: quantile(ordered, q), tail)
        return self._evidence(simulated_pvalue(stat, draws, tail), values, draws)

    def from_normal(self, stat: float, tail: str) -> Evidence:
        return self._evidence(
            _by_tail(float(ndtr(stat)), float(ndtr(-stat)), tail), _critical_values(ndtri, tail)
        )

    def from_law(self, pvalue: float, critical_values: Sequence[float]) -> Evidence:
        return self._evidence(float(pvalue), dict(zip(SIZES, map(float, critical_values), strict=True)))

    def nothing(self) -> Evidence:
        return self._evidence(None, {})

    def _evidence(self, pvalue: float | None, values: dict[str, Any], draws: Array | None = None) -> Evidence:
        reps = 0 if draws is None else len(draws)
        return Evidence(pvalue=pvalue, critical_values=values, inference=self.method, reps=reps, _draws=draws)


def simulated_pvalue(stat: float, draws: Array, tail: str) -> float:
    below, above = ((1 + int(count.sum())) / (1 + len(draws)) for count in (draws <= stat, draws >= stat))
    return _by_tail(below, above, tail)


def quantile(ordered: Array, q: float) -> float:
    """Of sorted draws, the one at q (reps + 1), so that critical values and p-values agree."""
    return float(np.interp(q * (len(ordered) + 1) - 1, np.arange(len(ordered)), ordered))


def _by_tail(below: float, above: float, tail: str) -> float:
    return {"less": below, "greater": above, "two-sided": min(1.0, 2 * min(below, above))}[tail]


def _critical_values(inverse_cdf: Callable[[float], float], tail: str) -> dict[str, Any]:
    if tail == "two-sided":
        return {key: (float(inverse_cdf(p / 2)), float(inverse_cdf(1 - p / 2))) for key, p in SIZES.items()}
    return {key: float(inverse_cdf(p if tail == "less" else 1 - p)) for key, p in SIZES.items()}


@lru_cache(maxsize=256)
def _simulate(statistic: NullStatistic, test: Hashable, length: int, reps: int, seed: int) -> Array:
    return _draw(statistic, test, lambda rng, size: rng.standard_normal((size, length)), length, reps, seed)


def _draw(
    statistic: NullStatistic,
    test: Hashable,
    sampler: Callable[[np.random.Generator, int], Array],
    length: int,
    reps: int,
    seed: int,
) -> Array:
    # A stream of its own: the user's series may well have come from default_rng(seed).
    rng = np.random.default_rng([seed, 0xB007])
    chunk = max(1, CHUNK_SIZE // length)
    with one_thread(), np.errstate(all="ignore"):
        parts = [statistic(test, sampler(rng, min(chunk, reps - start))) for start in range(0, reps, chunk)]
    draws = np.concatenate(parts)
    # Resampling a series that rarely moves can give one that never does.
    draws = draws[np.isfinite(draws.reshape(reps, -1)).all(axis=1)]
    if 2 * len(draws) < reps:
        raise ValueError("The series moves too rarely to be resampled. Use inference='simulation'.")
    draws.flags.writeable = False
    return draws
