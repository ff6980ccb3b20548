"""What many series cost, and how one call grows with the series' length."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import pandas as pd

import breakroots as br
from breakroots.batch import probabilities
from breakroots.processes import realistic_errors
from tools.benchmarks.timing import duration, noise, rounded, seconds
from tools.markdown import markdown

_seeds = count(1)  # a new one each time, so that no draws are reused

# The default ceiling on lags and the number of draws change with T, so both are held fixed.
CALLS: dict[str, Callable[[Any], Any]] = {
    "fourier_df(y)": lambda y: br.fourier_df(y, lags=4, reps=19),
    "stationarity(y)": lambda y: br.stationarity(y, reps=19, rng=next(_seeds)),
    'robinson(y, errors="auto")': lambda y: br.robinson(y, errors="auto", reps=19),
    "sb_fdf(y, 0.7)": lambda y: br.sb_fdf(y, 0.7, lags=4, reps=19),
    "batch.probabilities(Y)": lambda y: probabilities(y[None]),
}


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def growth() -> str:
    lengths, rows = (1000, 10_000, 100_000), []
    for name, call in CALLS.items():
        cells = []
        for length in lengths:
            work = partial(call, noise(length).cumsum())
            memory = peak_megabytes(work)
            cells.append(f"{duration(seconds(work, 0.3))}, {rounded(memory)} MB")
        rows.append([f"`{name}`", *cells])
    return markdown(["call", *(f"T = {length:,}" for length in lengths)], rows)


def panel() -> str:
    walks = realistic_errors(0, 100, 200).cumsum(axis=1)
    works = {
        "`diagnose`, one worker": partial(br.diagnose, pd.DataFrame(walks.T), jobs=1),
        "`diagnose`, two workers": partial(br.diagnose, pd.DataFrame(walks.T), jobs=2),
        "`batch.probabilities`, without the tests": partial(probabilities, walks),
    }
    rows = []
    for name, work in works.items():
        start = time.perf_counter()
        work()
        rows.append([name, duration(time.perf_counter() - start)])
    return markdown(["100 series of 200 observations", "wall time"], rows)
