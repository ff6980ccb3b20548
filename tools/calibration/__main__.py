"""`make calibration`: measure size, power and coverage, and write docs/calibration.md.

With arguments, only the calls that contain one of them are measured again: `calibration.py sb_fdf`.
"""

import os
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pandas as pd

from breakroots.results.files import write_whole
from tools.calibration.designs import COVERAGE, DESIGNS, ERRORS, TERMS, measure, method_behind
from tools.calibration.page import LENGTHS, METHODS, METHODS_LENGTHS, METHODS_PROCESSES, page

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "data/results/calibration.csv"
NAMES = [*DESIGNS, *COVERAGE]
# Cells with a target get the replications to tell whether they meet it.
REPS = {"Gaussian": 2000, "t(5)": 2000, "AR 0.5": 1000, "AR -0.5": 1000}
OTHER_REPS, COVERAGE_REPS = 400, 1000


def cells(name: str) -> Iterator[tuple[int, str, str, int]]:
    for length in LENGTHS:
        if name in COVERAGE:
            yield from ((length, process, "auto", COVERAGE_REPS) for process in COVERAGE[name][1])
        else:
            for process in (*ERRORS, *TERMS, "power"):
                yield length, process, "auto", REPS.get(process, OTHER_REPS)
    if name in DESIGNS and DESIGNS[name].allows_correlation:
        others = [method for method in METHODS if method != method_behind(name)]
        for length, process, method in product(METHODS_LENGTHS, METHODS_PROCESSES, others):
            yield length, process, method, REPS.get(process, OTHER_REPS)


def measured(name: str, jobs: int | None) -> pd.DataFrame:
    rows = []
    for length, process, inference, reps in cells(name):
        run = measure(name, length, process, inference, reps, jobs=jobs)
        for key, rate in run.mean.items():
            rows.append([name, *key.split("|"), length, process, rate, run.se[key], reps])
    return pd.DataFrame(rows, columns=["call", "statistic", "way", "T", "process", "rate", "se", "reps"])


def stored() -> pd.DataFrame:
    return pd.read_csv(RESULTS, keep_default_na=False)


def store(name: str, rows: pd.DataFrame) -> None:
    """Replace one call's rows, so that an interrupted run keeps what it has finished."""
    parts = (dict(list(stored().groupby("call"))) if RESULTS.exists() else {}) | {name: rows}
    results = pd.concat(parts[each] for each in NAMES if each in parts)
    write_whole(RESULTS, results.round(4).to_csv(index=False))


def main(wanted: list[str]) -> None:
    jobs = int(os.environ.get("JOBS") or 0) or None
    for name in NAMES:
        if not wanted or any(part in name for part in wanted):
            store(name, measured(name, jobs))
            print(f"{name}: done", flush=True)
    write_whole(ROOT / "docs/calibration.md", page(stored()))


if __name__ == "__main__":
    main(sys.argv[1:])
