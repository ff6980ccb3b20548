"""What reading a file costs, against pandas told exactly what is in it."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import breakroots as br
from tools.benchmarks.timing import duration, noise, rounded, seconds
from tools.markdown import markdown


def _dated(rows: int, columns: int, freq: str) -> pd.DataFrame:
    dates = pd.date_range("1700-01-01", periods=rows, freq=freq, name="date", unit="s")
    return pd.DataFrame(100 + noise(rows, columns), dates).add_prefix("series ")


def reading() -> str:
    wide = _dated(30, 20_000, "MS")
    long = _dated(50, 2_000, "MS").rename_axis(columns="series").stack().rename("value")
    by_year = wide.set_axis(np.arange(1991, 2021)).T.rename_axis("country")
    # Each file's table, the series to read (None for all), and whether its first column holds dates.
    files = {
        "25,000 dated rows": (_dated(25_000, 1, "D"), None, True),
        "100,000 dated rows": (_dated(100_000, 1, "D"), None, True),
        "400,000 dated rows": (_dated(400_000, 1, "D"), None, True),
        "one of 20,000 columns, 30 dates": (wide, "series 777", True),
        "one of 20,000 rows, 30 years": (by_year, "series 777", False),
        "all of 20,000 rows, 30 years": (by_year, None, False),
        "one of 2,000 stacked series, 50 dates": (long, "series 777", True),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for name, (table, column, dated) in files.items():
            table.to_csv(path, float_format="%.3f")
            ours = seconds(partial(br.read_series, path, column) if column else partial(br.read_table, path))
            theirs = seconds(partial(pd.read_csv, path, index_col=0, parse_dates=dated))
            rows.append([name, duration(ours), duration(theirs), rounded(ours / theirs)])
    return markdown(["CSV file", "breakroots", "`pandas.read_csv`", "ratio"], rows)
