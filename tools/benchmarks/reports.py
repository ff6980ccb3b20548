"""What `breakroots report` costs as a whole command, against importing the libraries that it draws on."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import breakroots as br
from tools.benchmarks.timing import ONE_THREAD, duration, noise
from tools.markdown import markdown

IMPORTS = "import pandas, scipy.signal, matplotlib.pyplot"


def command_seconds(folder: str, *arguments: str) -> float:
    """The least processor time of three runs of Python with these arguments."""
    environment = os.environ | ONE_THREAD
    times = []
    for _ in range(3):
        start = os.times()
        subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True
        )
        end = os.times()
        times.append(end.children_user + end.children_system - start.children_user - start.children_system)
    return min(times)


def reports() -> str:
    series = {"US unemployment, 830 months": br.load("us_unemployment").iloc[:830].to_timestamp()}
    for length in 25_000, 100_000:
        days = pd.date_range("1700-01-01", periods=length, unit="s")
        series[f"a random walk, {length:,} days"] = pd.Series(noise(length).cumsum(), days)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        imports = command_seconds(folder, "-c", IMPORTS)
        for name, y in series.items():
            y.rename("y").to_csv(Path(folder, "y.csv"), index_label="date")
            time = command_seconds(folder, "-m", "breakroots", "report", "y.csv")
            rows.append([name, duration(time), f"{time / imports:.1f}"])
    return markdown(["series", "processor time", "against the imports"], rows)
