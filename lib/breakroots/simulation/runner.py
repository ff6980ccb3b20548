"""The Monte Carlo runner."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..core.batches import Array
from .parallel import map_tasks

MAX_REPS = 100_000_000


@dataclass(frozen=True, repr=False)
class MonteCarlo:
    """Each outcome's mean and standard error. The mean of a true-or-false outcome is a rejection rate."""

    mean: pd.Series
    se: pd.Series
    reps: int
    draws: pd.DataFrame | None

    def quantile(self, q: float) -> pd.DataFrame:
        """Each outcome's quantile, with a standard error from the spacing of the order statistics near it."""
        if self.draws is None:
            raise ValueError("Quantiles need the draws: run monte_carlo with keep=True.")
        if not 0 < q < 1:
            raise ValueError(f"q must lie between 0 and 1, not {q!r}.")
        spread = math.sqrt(q * (1 - q) / self.reps)
        low, high = max(q - 2 * spread, 0), min(q + 2 * spread, 1)
        below, value, above = np.quantile(self.draws, [low, q, high], axis=0)
        return pd.DataFrame(
            {"quantile": value, "se": spread * (above - below) / (high - low)}, self.mean.index
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"mean": self.mean, "se": self.se})

    def __repr__(self) -> str:
        return f"Monte Carlo, {self.reps:,} replications\n{self.to_frame().round(4)}"


def seed_from(rng: int | np.random.Generator | None) -> int:
    """A seed as given, or one drawn from a generator (from fresh entropy for None)."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**63))
    if not isinstance(rng, Integral) or rng < 0:
        raise ValueError(f"rng must be a seed of 0 or more, or a numpy Generator, not {rng!r}.")
    return int(rng)


def _named(outcome: Any) -> Mapping[Any, Any]:
    return outcome if isinstance(outcome, Mapping) else {"value": outcome}


def _run_chunk(
    process: Callable[..., Any], test: Callable[..., Any], batched: bool, seed: int, chunk: tuple[int, int]
) -> tuple[list[Any], Array]:
    number, size = chunk
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))
    if batched:
        outcomes = _named(test(process(rng, size)))
    else:
        rows = [_named(test(process(rng))) for _ in range(size)]
        outcomes = {name: [row.get(name, np.nan) for row in rows] for name in rows[0]}
    try:
        values = np.array(list(outcomes.values()), dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != (len(outcomes), size):
        raise ValueError(
            "test must give one number (or a dict of numbers) for each replication, "
            "such as result.pvalue <= 0.05."
        )
    for name, finite in zip(outcomes, np.isfinite(values).all(axis=1), strict=True):
        if not finite:
            raise ValueError(
                f"test gave a missing or infinite {name!r}. Return a number in every replication."
            )
    return list(outcomes), values


def monte_carlo(
    process: Callable[..., Any],
    test: Callable[..., Any],
    reps: int,
    *,
    batched: bool = False,
    chunk: int | None = None,
    keep: bool = False,
    rng: int | np.random.Generator | None = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> MonteCarlo:
    """Apply `test` to `reps` draws from `process`, and average the outcomes.

    `process(rng)` draws one series and `test(y)` returns a number or a dict of numbers. With
    `batched=True`, `process(rng, size)` draws `size` series and `test` returns arrays of that length.

    Each `chunk` of replications (by default 25, or 250 if batched) has its own random stream, so results
    depend on `rng` and `chunk` but not on `jobs` (default: every core) or a Dask `scheduler`. Memory does
    not grow with `reps` unless `keep=True`, which stores the draws for `quantile`.
    """
    size = (250 if batched else 25) if chunk is None else chunk
    for name, value, least in (("reps", reps, 2), ("chunk", size, 1)):
        if not isinstance(value, Integral) or not least <= value <= MAX_REPS:
            raise ValueError(f"{name} must be a whole number from {least} to {MAX_REPS:,}, not {value!r}.")
    starts = range(0, reps, size)
    chunks = ((number, min(size, reps - start)) for number, start in enumerate(starts))
    task = partial(_run_chunk, process, test, batched, seed_from(rng))

    names: list[Any] = []
    kept = []
    for found, values in map_tasks(
        task, chunks, len(starts), jobs=jobs, scheduler=scheduler, progress=progress
    ):
        if not names:
            # Sums about the first chunk's mean keep their digits whatever the outcomes' level.
            names, centre = found, values.mean(axis=1)
            total, squares = np.zeros((2, len(names)))
        if found != names:
            raise ValueError("test must return the same names, in the same order, in every replication.")
        total += values.sum(axis=1)
        squares += ((values - centre[:, None]) ** 2).sum(axis=1)
        if keep:
            kept.append(values.T)

    index = pd.Index(names)
    mean = total / reps
    variance = np.maximum(squares - reps * (mean - centre) ** 2, 0) / (reps - 1)
    draws = pd.DataFrame(np.vstack(kept), columns=index) if keep else None
    return MonteCarlo(pd.Series(mean, index), pd.Series(np.sqrt(variance / reps), index), reps, draws)
