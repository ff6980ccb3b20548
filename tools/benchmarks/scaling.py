"""What one call costs, and how that grows with the series' length and period."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import numpy as np

import breakroots as br
from tools.benchmarks.timing import duration, markdown, noise, rounded, seconds

CALLS: dict[str, Callable[..., Any]] = {
    "fourier_df(y)": br.fourier_df,
    "stationarity(y)": br.stationarity,
    "robinson(y)": br.robinson,
    'robinson(y, errors="bloomfield")': partial(br.robinson, errors="bloomfield"),
    "estimate_d(y)": br.estimate_d,
    "fdf(y, 0.7)": partial(br.fdf, d=0.7),
    "sb_fdf(y, 0.7)": partial(br.sb_fdf, d=0.7),
}
_seeds = count(1)


def first_call(call: Callable[..., Any], y: np.ndarray) -> str:
    """A new seed each time, so that no null distribution is reused."""
    return duration(seconds(lambda: call(y, rng=next(_seeds))))


def default_calls() -> str:
    walks = [noise(length).cumsum() for length in (300, 6000)]
    calls = CALLS | {"diagnose(y)": br.diagnose}
    rows = ([f"`{name}`", *(first_call(call, y) for y in walks)] for name, call in calls.items())
    return markdown(["call", "T = 300", "T = 6,000"], rows)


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
        # The default ceiling on lags and number of draws change with T, so both are held fixed.
        fixed = {"reps": 19} | ({"lags": 4} if "df" in name else {})
        costs = []
        for length in lengths:
            y = noise(length).cumsum()
            work = partial(lambda call, y, fixed: call(y, rng=next(_seeds), **fixed), call, y, fixed)
            memory = peak_megabytes(work)
            costs.append((seconds(work, 0.3), memory))
        cells = [f"{duration(time)}, {rounded(memory)} MB" for time, memory in costs]
        factors = ", ".join(f"{rounded(factor)}x" for factor in np.divide(costs[-1], costs[0]))
        rows.append([f"`{name}`", *cells, factors])
    return markdown(["call", *(f"T = {length:,}" for length in lengths), "growth"], rows)


def periods() -> str:
    rows = []
    for period, years in (12, 50), (52, 20), (365, 10):
        calls = [partial(br.stationarity, period=period, at=at) for at in ("zero", [1], "seasonal")]
        calls.append(partial(calls[-1], variance="spectral"))
        rows.append([period, f"{period * years:,}", *(first_call(f, noise(period * years)) for f in calls)])
    header = ["period", "T", '`at="zero"`', "`at=[1]`", '`at="seasonal"`', 'with `variance="spectral"`']
    return markdown(header, rows)
