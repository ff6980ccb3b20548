"""This checkout beside release 0.1.0. Both are timed at once, so that both meet the same load."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from tools.benchmarks.timing import ONE_THREAD, duration
from tools.markdown import markdown

ROOT = Path(__file__).resolve().parents[2]
PROBE = Path(__file__).with_name("probe.py")
RELEASE = "91d27ec"
LENGTHS = (300, 6000)
RELEASED_CALLS = [
    "fourier_df(y)",
    "stationarity(y)",
    "robinson(y)",
    "estimate_d(y)",
    "fdf(y, 1)",
    "fdf(y, 0.7)",
    "sb_fdf(y, 1)",
    "sb_fdf(y, 0.7)",
    "diagnose(y)",
]
NEW_CALLS = ['robinson(y, errors="auto")', 'estimate_d(y, errors="auto")', "qu(y)"]


@contextmanager
def released() -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def probe(root: Path, *arguments: str) -> float:
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(root / "lib")}
    command = [sys.executable, str(PROBE), *arguments]
    return float(subprocess.check_output(command, cwd=root, env=environment))


def default_calls() -> str:
    rows = []
    with released() as release, ThreadPoolExecutor(2) as pool:
        for call in RELEASED_CALLS:
            cells = []
            for length in LENGTHS:
                runs = [pool.submit(probe, root, "call", call, str(length)) for root in (ROOT, release)]
                now, then = (run.result() for run in runs)
                cells.append(f"{duration(now)} ({now / then:.2f})")
            rows.append([f"`{call}`", *cells])
    for call in NEW_CALLS:
        rows.append([f"`{call}`", *(duration(probe(ROOT, "call", call, str(T))) for T in LENGTHS)])
    return markdown(["call", *(f"T = {length:,}" for length in LENGTHS)], rows)


def paper_profile() -> str:
    with released() as release, ThreadPoolExecutor(2) as pool:
        runs = {
            audit.name[:2]: [
                pool.submit(probe, ROOT, "notebook", str(audit)),
                pool.submit(probe, release, "notebook", f"notebooks/{audit.name}"),
            ]
            for audit in sorted(ROOT.glob("notebooks/audit/*.ipynb"))
        }
        seconds = {number: [run.result() for run in pair] for number, pair in runs.items()}
    seconds["all"] = [sum(column) for column in zip(*seconds.values(), strict=True)]
    rows = [[number, f"{now:,.0f} s", f"{now / then:.2f}"] for number, (now, then) in seconds.items()]
    return markdown(["audit", "processor time", "against release 0.1.0"], rows)
