"""One page that says what a series is, what to do about it, and on what evidence."""

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from ..diagnosis.account import TrendChoice
from ..diagnosis.diagnose import Diagnosis, diagnose
from ..diagnosis.many import NOT_TESTED, diagnose_columns
from ..inputs import options
from ..inputs.cures import advice, either, message_of
from ..inputs.foreign import as_pandas
from ..inputs.options import Seed
from ..inputs.series import Sample, SeriesLike, as_series, prepare
from ..results.files import write_together
from ..results.latex import to_latex
from ..results.spreadsheet import to_csv
from ..simulation.runner import seed_from
from . import page as report_page
from .preparation import Changes, Missing, as_read, between, noted

# Turns a message into the words of its reader: keywords in Python, flags on the command line.
Wording = Callable[[str], str]


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What `report` returns. Jupyter shows it as a page.

    Attributes
    ----------
    diagnosis : Diagnosis or DataFrame
        What `diagnose` gives for the data, once they have been made ready.
    """

    diagnosis: Diagnosis | pd.DataFrame
    _body: str
    _title: str
    _seed: int

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page as one HTML file that needs no network, and its tables as CSV and LaTeX beside it.

        Parameters
        ----------
        path : str or Path
            The page, ending in ".html". For "gdp.html" the tables are "gdp_tests.csv" and so on.
        """
        write_together(self._files(page_path(path)))

    def save_tables(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables alone, each as CSV and LaTeX.

        Parameters
        ----------
        folder : str or Path
            It gets "tests.csv" and "stories.csv", or for many series "verdicts.csv", and their ".tex" twins.
        """
        write_together({Path(folder, name): content for name, content in self._tables().items()})

    def _tables(self) -> dict[str, str | bytes]:
        if isinstance(self.diagnosis, pd.DataFrame):
            return table_files(verdicts=self.diagnosis)
        return table_files(tests=self.diagnosis.table, stories=self.diagnosis.stories)

    def _files(self, page: Path) -> dict[Path, str | bytes]:
        """The page comes last, so that it never links to a table which is not there yet."""
        files = {page.with_name(f"{page.stem}_{name}"): content for name, content in self._tables().items()}
        names = [file.name for file in files]
        return files | {page: report_page.whole(self._title, self._body, names, self._seed)}

    def _repr_html_(self) -> str:
        return self._body

    def __repr__(self) -> str:
        return repr(self.diagnosis)


def table_files(**frames: pd.DataFrame) -> dict[str, str | bytes]:
    """Each frame, with its index as the first column, as CSV and LaTeX."""
    files: dict[str, str | bytes] = {}
    for name, frame in frames.items():
        files[f"{name}.csv"] = to_csv(frame.reset_index())
        files[f"{name}.tex"] = to_latex(frame.reset_index())
    return files


def page_path(path: str | os.PathLike[str]) -> Path:
    page = Path(path)
    if page.suffix.lower() not in (".html", ".htm"):
        problem = f" names the page, so it must end in .html, not {page.name!r}."
        raise ValueError(advice(either("The path", "--out"), problem))
    return page


def report(
    data: SeriesLike | pd.DataFrame,
    *,
    log: bool = False,
    missing: Missing | None = None,
    period: int | None = None,
    trend: TrendChoice = "auto",
    start: Hashable | None = None,
    end: Hashable | None = None,
    diff: bool = False,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Report:
    """Diagnose a series, and lay out the verdict, the advice, the evidence and the tests on one page.

    Parameters
    ----------
    data : Series, array, list or DataFrame
        The series, oldest value first. A DataFrame gives one table, with a row for each of its columns.
    log : bool, default False
        Take natural logarithms first.
    missing : {"drop", "interpolate"}, optional
        Close up the gaps inside a series, or fill them linearly. By default ("keep") they are an error.
    period : int, optional
        The observations in a seasonal cycle; 1 ignores seasons. By default it comes from the dates.
    trend : {"auto", "c", "ct"}, default "auto"
        Let the data say whether there is a linear trend; or allow none; or always allow one.
    start, end : label, optional
        The first and last date to use, such as 1990, "1990Q2" or "1990-06-30". ``end=2019`` takes all 2019.
        They are read as the series' own labels are: in its fiscal year, time zone and order of day and month.
    diff : bool, default False
        Take first differences, after any logarithms.
    rng : int, Generator or None, default 0
        The seed of the tests' p-values.
    jobs : int, optional
        For a DataFrame, the number of worker processes. The default is one a core.
    scheduler : str, optional
        For a DataFrame, the address of a Dask scheduler.

    Returns
    -------
    Report
        Jupyter shows it as a page. ``save(path)`` writes that page with its tables, ``save_tables(folder)``
        the tables alone, and ``diagnosis`` is what `diagnose` returns.

    Notes
    -----
    ``breakroots report FILE`` writes the same page from the command line. docs/report.md describes it.

    Examples
    --------
    >>> page = br.report(br.load("nile"), end=1950)
    >>> page.diagnosis.verdict
    'stationary with breaks'
    """
    changes = Changes("keep" if missing is None else missing, log, diff)
    return build_report(data, changes, start, end, period, trend, seed_from(rng), jobs, scheduler, str)


def build_report(
    data: SeriesLike | pd.DataFrame,
    changes: Changes,
    start: Hashable | None,
    end: Hashable | None,
    period: int | None,
    trend: TrendChoice,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    wording: Wording,
) -> Report:
    options.one_of("trend", trend, TrendChoice)
    data = as_pandas(data)
    if not isinstance(data, pd.DataFrame):
        series = changes.apply(between(_labelled(data), start, end))
        diagnosis = diagnose(series, period=period, trend=trend, rng=seed)
        body = report_page.of_one(diagnosis, as_read(series), wording)
        return Report(diagnosis, body, str(series.name), seed)

    frame = between(data, start, end)
    ready = partial(_ready, changes, wording)
    verdicts = diagnose_columns(
        frame, period=period, trend=trend, prior=None, seed=seed, jobs=jobs, scheduler=scheduler, ready=ready
    )
    if (verdicts.verdict == NOT_TESTED).all():
        usual = verdicts.reason.mode()[0]
        name = verdicts.index[verdicts.reason == usual][0]
        raise ValueError(f"No series could be tested. Take {name!r}: {usual}")
    verdicts.index = verdicts.index.to_flat_index().rename("series")
    facts = as_read(noted(frame, *changes.notes_on_table(frame)))
    title = facts.get("Source", f"{len(verdicts):,} series")
    return Report(verdicts, report_page.of_many(verdicts, title, facts, wording), title, seed)


def _labelled(data: SeriesLike) -> pd.Series:
    """A Series, with its gaps left for `Changes` to treat."""
    if isinstance(data, pd.Series):
        return data
    if pd.api.types.is_list_like(data, allow_sets=False) and not isinstance(data, dict) and _is_flat(data):
        return pd.Series(data)
    return as_series(data)  # which takes a single column, and names what is wrong with anything else


def _is_flat(data: SeriesLike) -> bool:
    return hasattr(data, "__len__") and all(map(pd.api.types.is_scalar, data))


def _ready(changes: Changes, wording: Wording, column: pd.Series) -> Sample:
    try:
        return prepare(changes.apply(column))
    except ValueError as error:
        raise ValueError(wording(message_of(error))) from None
