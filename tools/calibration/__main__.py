"""`make calibration`: measure size, power and coverage, and write docs/calibration.md.

`python -m tools.calibration qu` measures again only the calls that contain "qu". With `--new` it measures
only the cells that have no row in data/results/calibration.csv, so delete the rows that a change affects.
"""

import argparse
import os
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
    if name == COVERAGE:
        yield from (Cell("realistic", T, 500, FEW) for T in (100, 200, 500))
        return
    if name in MAIN:
        yield Cell("realistic", 200, 2000, MANY, rivals=True)
        yield Cell("power", 200, 2000, MANY, rivals=True)
        for T in (100, 500):
            yield from (Cell("realistic", T, 1000, FEW), Cell("power", T, 400, MANY))
        yield from (Cell(process, 200, 1000, FEW) for process in PROCESSES[1:-1])
    else:
        yield from (Cell("realistic", 200, 1000, FEW), Cell("power", 200, 200, MANY))
    yield from (Cell(process, 200, 1000, FEW) for process in DESIGNS[name].also)
    yield from (Cell(process, 50, 1000, FEW) for process in ("Gaussian", "AR 0.5", "AR -0.5"))


def measured(name: str, cell: Cell) -> pd.DataFrame:
    jobs = int(os.environ.get("JOBS") or 0) or None
    run = coverage(*cell[:-1], jobs=jobs) if name == COVERAGE else measure(name, *cell, jobs=jobs)
    print(name, cell, run.mean.round(3).to_dict(), flush=True)
    rows = [
        [name, way, cell.process, cell.T, rate, run.se[way], cell.reps, cell.draws]
        for way, rate in run.mean.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def main(wanted: list[str], only_new: bool) -> None:
    plan = {(name, cell.process, cell.T): cell for name in [*DESIGNS, COVERAGE] for cell in cells(name)}
    rows = dict(list(pd.read_csv(RESULTS).groupby(["call", "process", "T"])))
    for key, cell in plan.items():
        name = key[0]
        if (wanted and not any(part in name for part in wanted)) or (only_new and key in rows):
            continue
        rows[key] = measured(name, cell)
        # Written after each cell, so that an interrupted run keeps what it has finished.
        results = pd.concat(rows[each] for each in plan if each in rows)
        write_whole(RESULTS, results.round(4).to_csv(index=False))
    write_whole(ROOT / "docs/calibration.md", page(pd.read_csv(RESULTS)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("calls", nargs="*", help="parts of the calls to measure; by default all")
    parser.add_argument("--new", action="store_true", help="keep the cells that are stored")
    arguments = parser.parse_args()
    main(arguments.calls, arguments.new)
