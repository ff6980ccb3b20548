"""Timing for the benchmarks."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

# For the environment of a timed subprocess, which `one_thread` does not reach.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def seconds(work: Callable[[], Any], budget: float = 1.0) -> float:
    """The least processor time of as many runs as fit in `budget` seconds, and of one at least."""
    times: list[float] = []
    while sum(times) < budget:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def duration(value: float) -> str:
    scale, unit = next(pair for pair in [(1, "s"), (1e-3, "ms"), (0, "µs")] if value >= pair[0])
    return f"{rounded(value / (scale or 1e-6))} {unit}"


def rounded(value: float) -> str:
    """Two significant digits: a third would be noise."""
    return f"{float(f'{value:.2g}'):,g}"


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape)
