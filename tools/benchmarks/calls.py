"""What one call costs with its default arguments, the p-value included."""

from itertools import count

import breakroots as br
from tools.benchmarks.timing import duration, noise, seconds
from tools.markdown import markdown

LENGTHS = (300, 6000)
CALLS = [
    "fourier_df(y)",
    "stationarity(y)",
    "robinson(y)",
    'robinson(y, errors="auto")',
    "estimate_d(y)",
    'estimate_d(y, errors="auto")',
    "fdf(y, 1)",
    "fdf(y, 0.7)",
    "sb_fdf(y, 1)",
    "sb_fdf(y, 0.7)",
    "qu(y)",
    "diagnose(y)",
]


def call_seconds(call: str, length: int) -> float:
    scope = vars(br) | {"y": noise(length).cumsum()}
    seeds = count()  # a new one each time, so that no draws are reused

    def work() -> None:
        eval(f"{call.removesuffix(')')}, rng={next(seeds)})", scope)

    work()  # the first call also imports what it needs
    return seconds(work)


def default_calls() -> str:
    rows = [[f"`{call}`", *(duration(call_seconds(call, length)) for length in LENGTHS)] for call in CALLS]
    return markdown(["call", *(f"T = {length:,}" for length in LENGTHS)], rows)
