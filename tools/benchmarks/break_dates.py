"""The least-squares dates of up to five breaks in level, against ruptures and R's strucchange.

python -m tools.benchmarks.break_dates     the timings in docs/breaks.md
"""

import shutil
import subprocess
import tracemalloc
from functools import partial

import numpy as np
import ruptures

import breakroots as br
from breakroots.batch import BaiPerron
from breakroots.processes import step
from breakroots.simulation.parallel import one_thread
from tools.benchmarks.timing import duration, noise, rounded, seconds
from tools.markdown import markdown

T, LONG, BREAKS, SHORTEST = 1_000, 10_000, 5, 150
# Prints nothing if strucchange is absent. Otherwise the processor time, and then the dates.
IN_R = f"""
if (!requireNamespace("strucchange", quietly = TRUE)) quit()
y <- scan("stdin", quiet = TRUE)
time <- system.time(found <- strucchange::breakpoints(y ~ 1, h = {SHORTEST}, breaks = {BREAKS}))
cat(time[[1]] + time[[2]], strucchange::breakpoints(found, breaks = {BREAKS})$breakpoints)
"""


def _series(length: int) -> np.ndarray:
    return noise(length) + step(length, 0.3) - step(length, 0.7)


def _strucchange(y: np.ndarray) -> list[float]:
    if not shutil.which("Rscript"):
        return []
    done = subprocess.run(
        ["Rscript", "-e", IN_R], input=" ".join(map(str, y)), capture_output=True, text=True
    )
    done.check_returncode()
    return [float(word) for word in done.stdout.split()]


def break_dates() -> str:
    y = _series(T)
    ours, dates = seconds(partial(BaiPerron(), y)), BaiPerron()(y).dates(BREAKS)[0].tolist()
    peers = {}
    for name, search in {
        "ruptures `Dynp`": partial(ruptures.Dynp, "l2", jump=1),
        "ruptures `KernelCPD`, in C": partial(ruptures.KernelCPD, "linear"),
    }.items():
        found: list[int] = []

        def run(search=search, found=found) -> None:
            found[:] = search(min_size=SHORTEST).fit(y).predict(BREAKS)[:-1]

        peers[name] = seconds(run), found
    if from_r := _strucchange(y):
        peers["R strucchange"] = from_r[0], from_r[1:]
    rows = [["`BaiPerron()(y)`", duration(ours), "1", ""]]
    for name, (time, found) in peers.items():
        rows.append([name, duration(time), rounded(time / ours), "yes" if found == dates else "no"])
    return markdown([f"T = {T:,}", "time", "ratio", "same dates"], rows)


def longest() -> str:
    search = partial(br.bai_perron, _series(LONG), inference="none")
    tracemalloc.start()
    search()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return f"T = {LONG:,}: {duration(seconds(search))} and {rounded(peak / 1e6)} MB of arrays, without draws"


if __name__ == "__main__":
    with one_thread():
        print(break_dates(), longest(), sep="\n\n")
