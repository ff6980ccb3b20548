"""Time whichever breakroots is first on the path, and print the processor seconds.

python probe.py call "fdf(y, 1)" 300      one default call on a random walk of that length
python probe.py notebook PATH             a notebook in the paper profile, on one worker

It uses only what release 0.1.0 has, so that it can time that release too.
"""

import io
import sys
import time
from contextlib import redirect_stdout
from typing import Any

import matplotlib
import nbformat
import numpy as np

import breakroots as br

BUDGET = 1.5  # seconds of repeated calls, of which the quickest counts


def call(text: str, length: str) -> float:
    scope = vars(br) | {"y": np.random.default_rng(0).standard_normal(int(length)).cumsum()}
    times: list[float] = []
    while len(times) < 2 or sum(times) < BUDGET:
        start = time.process_time()
        eval(f"{text[:-1]}, rng={len(times)})", scope)  # a new seed, so that no draws are reused
        times.append(time.process_time() - start)
    return min(times)


def notebook(path: str) -> float:
    matplotlib.use("agg")
    scope: dict[str, Any] = {"display": print}
    start = time.process_time()
    with redirect_stdout(io.StringIO()):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, scope)
                if "parameters" in cell.metadata.get("tags", []):
                    scope |= {"profile": "paper", "jobs": 1}
    return time.process_time() - start


if __name__ == "__main__":
    print({"call": call, "notebook": notebook}[sys.argv[1]](*sys.argv[2:]))
