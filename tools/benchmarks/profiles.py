"""The paper profile beside the time that its random numbers take, and the gain from a second worker."""

import io
import json
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any
from unittest.mock import patch

import matplotlib
import nbformat
import numpy as np

import breakroots as br
from breakroots.compendium.execute import find_notebooks
from breakroots.compendium.study import results_name
from breakroots.core.sb_fdf import SBFDFStatistic
from tools.benchmarks.timing import duration, markdown, rounded

RESULTS = Path(__file__).parents[2] / "data/results"


class TimedGenerator(np.random.Generator):
    """Draws what its parent would, and adds up the processor time that this takes."""

    seconds = 0.0

    def __getattribute__(self, name: str) -> Any:
        member = super().__getattribute__(name)
        return _timed(member) if callable(member) and not name.startswith("_") else member


def _timed(draw: Callable[..., Any]) -> Callable[..., Any]:
    def timed(*args: Any, **options: Any) -> Any:
        before, start = TimedGenerator.seconds, time.process_time()
        numbers = draw(*args, **options)
        TimedGenerator.seconds = before + time.process_time() - start  # a draw within a draw counts once
        return numbers

    return timed


def _generator(seed: Any = None) -> np.random.Generator:
    return seed if isinstance(seed, np.random.Generator) else TimedGenerator(np.random.PCG64(seed))


def run_in_this_process(path: Path) -> tuple[float, float]:
    """A notebook's processor time at the paper's scale, and the part of it spent drawing."""
    scope: dict[str, Any] = {"display": print}
    TimedGenerator.seconds, start = 0.0, time.process_time()
    with patch("numpy.random.default_rng", _generator), redirect_stdout(io.StringIO()):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
                if "parameters" in cell.metadata.get("tags", []):
                    scope |= {"profile": "paper", "jobs": 1}
    return time.process_time() - start, TimedGenerator.seconds


def paper_profile() -> str:
    matplotlib.use("agg")
    rows = {}
    for path in find_notebooks(["1", "2", "3", "4", "5"]):
        stored = json.loads((RESULTS / f"{results_name(int(path.name[:2]))}.json").read_bytes())["cost"]
        rows[path.name[:2]] = [*run_in_this_process(path), stored["seconds"], stored["peak_megabytes"]]
    columns = np.array(list(rows.values()))
    rows["all"] = [*columns[:, :3].sum(axis=0), columns[:, 3].max()]
    header = ["notebook", "one worker", "of which drawing", "ratio", "`make paper`", "gain", "peak memory"]
    return markdown(
        header,
        (
            [name, f"{one:,.0f} s", duration(drawing), f"{rounded(one / drawing)}x"]
            + [f"{two:,.0f} s", f"{one / two:.2f}x", f"{memory:,.0f} MB"]
            for name, (one, drawing, two, memory) in rows.items()
        ),
    )


def _walks(rng: np.random.Generator, size: int) -> np.ndarray:
    return rng.standard_normal((size, 400)).cumsum(axis=1)


def _statistic(batch: np.ndarray) -> np.ndarray:
    return SBFDFStatistic(0.9, lags=2)(batch).stat


def workers() -> str:
    times, means = [], []
    for jobs in (1, 2):
        br.monte_carlo(_walks, _statistic, 2000, batched=True, jobs=jobs)  # starts the workers
        start = time.perf_counter()
        means.append(br.monte_carlo(_walks, _statistic, 100_000, batched=True, jobs=jobs).mean.item())
        times.append(time.perf_counter() - start)
    assert means[0] == means[1]
    row = ["`monte_carlo`, 100,000 SB-FDF statistics, T = 400", *(f"{time:.1f} s" for time in times)]
    gain = times[0] / times[1]
    row += [f"{gain:.2f}x", "1.7x" + ", missed" * (gain < 1.7)]
    return markdown(["work", "one worker", "two workers", "gain", "target"], [row])
