"""One page that says what a series is, what to do about it, and on what evidence."""

import os
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from ..diagnosis.diagnose import Diagnosis, diagnosis_of
from ..diagnosis.many import NOT_TESTED, Wording, diagnose_columns
from ..diagnosis.request import Request
from ..diagnosis.verdict import applies
from ..inputs.cures import advice, either, option
from ..inputs.foreign import as_pandas
from ..inputs.options import Seed
from ..inputs.series import Sample, SeriesLike, as_series, prepare
from ..methods.docstrings import documented
from ..model.posterior import TrendChoice
from ..results.files import write_together
from ..simulation.runner import seed_from
from . import page as report_page
from .preparation import Changes, Missing, as_read, between, noted
from .saved_tables import Files, files_of_many, files_of_one

GIVEN = "# y is the pandas Series that you gave to br.report"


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
    _tables: Callable[[], Files]  # made only if they are saved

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
            It gets "tests.csv", "stories.csv" and "forecast.csv", or for many series "verdicts.csv" and
            "paper.csv" (the table of `tabulate`), and their ".tex" twins.
        """
        write_together({Path(folder, name): content for name, content in self._tables().items()})

    def _files(self, page: Path) -> dict[Path, str | bytes]:
        """The page comes last, so that it never links to a table which is not there yet."""
        files = {page.with_name(f"{page.stem}_{name}"): content for name, content in self._tables().items()}
        names = [file.name for file in files]
        return files | {page: report_page.whole(self._title, self._body, names, self._seed)}

    def _repr_html_(self) -> str:
        return self._body

    def __repr__(self) -> str:
        return repr(self.diagnosis)


def page_path(path: str | os.PathLike[str]) -> Path:
    page = Path(path)
    if page.suffix.lower() not in (".html", ".htm"):
        problem = f" names the page, so it must end in .html, not {page.name!r}."
        raise ValueError(advice(either("The path", "--out"), problem))
    return page


@documented()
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
    horizon: int | None = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Report:
    """Diagnose a series, and lay out the verdict, a forecast, the evidence and the tests on one page.

    Parameters
    ----------
    data : Series, array, list or DataFrame
        The series, oldest value first. A DataFrame gives one table, with a row for each of its columns.
    log : bool, default False
        Take natural logarithms first.
    missing : {"drop", "interpolate"}, optional
        Close up the gaps inside a series, or fill them linearly. By default ("keep") they are an error.
    $model
    start, end : label, optional
        The first and last date to use, such as 1990, "1990Q2" or "1990-06-30". ``end=2019`` takes all 2019.
        They are read as the series' own labels are: in its fiscal year, time zone and order of day and month.
    diff : bool, default False
        Take first differences, after any logarithms.
    horizon : int, optional
        How many observations to forecast for one series, up to 5,000. By default 10 years, 12 quarters,
        52 weeks, 60 days or else 24, and at most a quarter of the sample.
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
    request = Request(period=period, trend=trend, horizon=horizon, seed=seed_from(rng))
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        return report_on_many(between(data, start, end), changes, request, jobs, scheduler)
    return report_on_one(_labelled(data), start, end, changes, request)


def report_on_one(
    data: pd.Series,
    start: Hashable | None,
    end: Hashable | None,
    changes: Changes,
    request: Request,
    wording: Wording = str,
    source: str = GIVEN,
) -> Report:
    """`source` is a line of Python that puts `data` in ``y``."""
    kept = between(data, start, end)
    sample = prepare(changes.sample(kept))
    series, request = sample.series, replace(request, logged=changes.log, differenced=changes.diff)
    diagnosis = diagnosis_of(sample, request)
    posterior = diagnosis.posterior
    forecast = pd.DataFrame(columns=["forecast", "lower", "upper"])  # still written, over any earlier one
    if applies(posterior):
        forecast = posterior.forecast(request.steps(posterior))

    code = ["import numpy as np"] * changes.log + ["import breakroots as br", source]
    if len(kept) < len(data):
        first = data.index.isin(kept.index[:1]).argmax()
        code.append(f"y = y.iloc[{first}:{first + len(kept)}]  # the span")
    code += changes.as_code(kept, series)
    body = report_page.of_one(diagnosis, forecast, changes, code, as_read(series, sample.calendar), wording)
    forecast = forecast.assign(units=changes.units).rename_axis("date")
    tables = partial(files_of_one, diagnosis.table, diagnosis.stories, forecast)
    return Report(diagnosis, body, str(series.name), request.seed, tables)


def report_on_many(
    frame: pd.DataFrame,
    changes: Changes,
    request: Request,
    jobs: int | None,
    scheduler: str | None,
    wording: Wording = str,
) -> Report:
    if request.horizon is not None:
        problem = " is for the forecast of one series, and a table of many has none. Leave it out."
        raise ValueError(advice(option("horizon"), problem))
    request = replace(request, logged=changes.log, differenced=changes.diff)
    verdicts = diagnose_columns(frame, request, jobs, scheduler, partial(_ready, changes), wording)
    if (verdicts.verdict == NOT_TESTED).all():
        usual = verdicts.reason.mode()[0]
        name = verdicts.index[verdicts.reason == usual][0]
        raise ValueError(f"No series could be tested. Take {name!r}: {usual}")
    verdicts.index = verdicts.index.to_flat_index().rename("series")
    facts = as_read(noted(frame, *changes.notes_on_table(frame)))
    title = facts.get("Source", f"{len(verdicts):,} series")
    body = report_page.of_many(verdicts, title, facts, wording)
    tables = partial(files_of_many, frame.copy(), verdicts, changes, request.seed, jobs)
    return Report(verdicts, body, title, request.seed, tables)


def _labelled(data: SeriesLike) -> pd.Series:
    """A Series, with its gaps left for `Changes` to treat."""
    if isinstance(data, pd.Series):
        return data
    if pd.api.types.is_list_like(data, allow_sets=False) and not isinstance(data, dict) and _is_flat(data):
        return pd.Series(data)
    return as_series(data)  # which takes a single column, and names what is wrong with anything else


def _is_flat(data: SeriesLike) -> bool:
    return hasattr(data, "__len__") and all(map(pd.api.types.is_scalar, data))


def _ready(changes: Changes, column: pd.Series) -> Sample:
    return prepare(changes.sample(column))
