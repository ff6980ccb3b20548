"""`make calibration`: measure size, power and coverage, and write docs/calibration.md.

With arguments, only the calls that contain one of them are measured again: `python -m tools.calibration qu`.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from breakroots.results.files import write_whole
from tools.calibration.designs import COVERAGE, DESIGNS, FEW, MAIN, MANY, PROCESSES, coverage, measure
from tools.calibration.page import page

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "data/results/calibration.csv"
COLUMNS = ["call", "way", "process", "T", "rate", "se", "reps", "draws"]


class Cell(NamedTuple):
    process: str
    T: int
    reps: int
    draws: int
    rivals: bool = False


def cells(name: str) -> Iterator[Cell]:
    if name in MAIN:
        yield Cell("realistic", 200, 2000, MANY, rivals=True)
        yield Cell("power", 200, 2000, MANY, rivals=True)
        for T in (100, 500):
            yield from (Cell("realistic", T, 1000, FEW), Cell("power", T, 400, MANY))
        yield from (Cell(process, 200, 1000, FEW) for process in PROCESSES[1:-1])
    else:
        yield from (Cell("realistic", 200, 1000, FEW), Cell("power", 200, 200, MANY))
    yield from (Cell(process, 50, 1000, FEW) for process in ("Gaussian", "AR 0.5", "AR -0.5"))


def measured(name: str, jobs: int | None) -> Iterator[list]:
    if name == COVERAGE:
        for cell in (Cell("realistic", T, 500, FEW) for T in (100, 200, 500)):
            run = coverage(*cell[:-1], jobs=jobs)
            for way, rate in run.mean.items():
                yield [name, way, cell.process, cell.T, rate, run.se[way], cell.reps, cell.draws]
        return
    for cell in cells(name):
        run = measure(name, *cell, jobs=jobs)
        for way, rate in run.mean.items():
            print(name, way, cell, f"{rate:.3f}", flush=True)
            yield [name, way, cell.process, cell.T, rate, run.se[way], cell.reps, cell.draws]


def main(wanted: list[str]) -> None:
    jobs = int(os.environ.get("JOBS") or 0) or None
    names = [*DESIGNS, COVERAGE]
    for name in names:
        if not wanted or any(part in name for part in wanted):
            rows = pd.DataFrame(measured(name, jobs), columns=COLUMNS)
            # Written after each call, so that an interrupted run keeps what it has finished.
            parts = dict(list(pd.read_csv(RESULTS).groupby("call"))) | {name: rows}
            results = pd.concat(parts[each] for each in names if each in parts)
            write_whole(RESULTS, results.round(4).to_csv(index=False))
    write_whole(ROOT / "docs/calibration.md", page(pd.read_csv(RESULTS)))


if __name__ == "__main__":
    main(sys.argv[1:])
