"""The tables that are saved beside a report, each as CSV and LaTeX."""

from functools import partial

import pandas as pd

from ..diagnosis.many import NOT_TESTED
from ..results.latex import to_latex
from ..results.spreadsheet import to_csv
from ..simulation.parallel import map_tasks
from . import paper_table
from .preparation import Changes

Files = dict[str, str | bytes]


def table_files(**frames: pd.DataFrame) -> Files:
    """Each frame, with its index as the first column."""
    files: Files = {}
    for name, frame in frames.items():
        files[f"{name}.csv"] = to_csv(frame.reset_index())
        files[f"{name}.tex"] = to_latex(frame.reset_index())
    return files


def files_of_one(tests: pd.DataFrame, stories: pd.DataFrame, forecast: pd.DataFrame) -> Files:
    """A program finds a test in the CSV by its key. A reader finds it in the LaTeX by its name."""
    files = table_files(tests=tests, stories=stories, forecast=forecast)
    named = tests.set_index("name").rename_axis("test").drop(columns="assumes")
    return files | {"tests.tex": to_latex(named.reset_index())}


def files_of_many(
    frame: pd.DataFrame, verdicts: pd.DataFrame, changes: Changes, seed: int, jobs: int | None
) -> Files:
    """The verdicts, and `tabulate`'s table of the series that were tested, each with its own trend."""
    tested = [
        (frame.iloc[:, i], row.trend)
        for i, row in enumerate(verdicts.itertuples())
        if row.verdict != NOT_TESTED
    ]
    rows = list(map_tasks(partial(_paper_row, changes, seed), tested, jobs=jobs, scheduler=None))
    paper = paper_table.PaperTable(list(paper_table.JOURNAL_TESTS), rows)
    files: Files = {"paper.csv": to_csv(paper.to_frame().reset_index()), "paper.tex": paper.to_latex()}
    return table_files(verdicts=verdicts) | files


def _paper_row(changes: Changes, seed: int, task: tuple[pd.Series, str]) -> paper_table._Row:
    column, trend = task
    own: dict[str, dict[str, object]] = {
        "Break DF": {"model": "A" if trend == "c" else "C", "rng": seed},
        "d": {"trend": trend},
    }
    tests: dict[str, paper_table.Test] = {
        heading: partial(test, **own.get(heading, {"trend": trend, "rng": seed}))
        for heading, test in paper_table.JOURNAL_TESTS.items()
    }
    series = changes.apply(column)
    return paper_table._row(series.name, series, tests)
