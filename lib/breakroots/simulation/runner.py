"""The Monte Carlo runner."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from .parallel import map_tasks

MAX_REPLICATIONS = 100_000_000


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


def generator_from(rng: int | np.random.Generator | None) -> np.random.Generator:
    return rng if isinstance(rng, np.random.Generator) else np.random.default_rng(seed_from(rng))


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
    """Apply a test to many draws from a process, and average the outcomes.

    Parameters
    ----------
    process : callable
        ``process(rng)`` draws one series, or with `batched` ``process(rng, size)`` draws `size` of them.
    test : callable
        ``test(y)`` returns a number or a dict of numbers, or with `batched` arrays with a value a series.
    reps : int
        The number of replications.
    batched : bool, default False
        Draw and test many series at a time, as the classes of `breakroots.batch` do.
    chunk : int, optional
        The replications that share one random stream: by default 25, or 250 if `batched`.
    keep : bool, default False
        Store the outcomes. Without it, memory does not grow with `reps`.
    rng : int, Generator or None, default 0
        The seed. Results depend on it and on `chunk`, and never on the workers.
    jobs : int, optional
        The number of worker processes. By default, one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    progress : bool, default True
        Show a bar in a terminal or in JupyterLab.

    Returns
    -------
    MonteCarlo
        - ``mean``, ``se``: each outcome's mean and its standard error, as Series. ``to_frame()`` joins them.
        - ``reps``: the number of replications.
        - ``draws``, ``quantile(q)``: with `keep`, every outcome, and their quantiles with standard errors.

    Examples
    --------
    >>> def walk(rng):
    ...     return rng.standard_normal(100).cumsum()
    >>> def rejects(y):
    ...     return {way: br.robinson(y, inference=way).pvalue <= 0.05 for way in ("asymptotic", "auto")}
    >>> run = br.monte_carlo(walk, rejects, 200, jobs=1)
    >>> bool(run.mean["asymptotic"] > 0.1 > run.mean["auto"])
    True
    """
    size = (250 if batched else 25) if chunk is None else chunk
    for name, value, least in (("reps", reps, 2), ("chunk", size, 1)):
        if not isinstance(value, Integral) or not least <= value <= MAX_REPLICATIONS:
            raise ValueError(
                f"{name} must be a whole number from {least} to {MAX_REPLICATIONS:,}, not {value!r}."
            )
    reps, size = int(reps), int(size)  # NumPy's small integers would overflow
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
