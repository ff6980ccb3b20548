"""What is my series? A verdict, the tests beside it, and a reading in words."""

from dataclasses import dataclass
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from ..core import stories, terms
from ..core.batches import Array
from ..core.fdf import detrend
from ..inputs import options
from ..inputs.batches import standardise
from ..inputs.calendar import seasonal_period
from ..inputs.labels import label
from ..inputs.series import Sample, prepare
from ..results.result import Text
from ..simulation.parallel import map_tasks, one_thread
from ..simulation.runner import seed_from
from .reading import describe, not_run, read
from .rule import RULE, Judgement, judge, margin
from .tests import run_tests

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHORTEST_SERIES = 25
MIN_CYCLES = 3
# The tests that the table of many series reports.
KEY_TESTS = {"adf": "ADF", "kpss": "KPSS", "fourier_df": "Fourier DF", "zivot_andrews": "Zivot-Andrews"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Diagnosis:
    """`table` has a row a test, `results` those that ran, and `stories` the BICs that `rule` uses."""

    verdict: str
    reading: str
    table: pd.DataFrame
    results: dict[str, Any]
    stories: pd.DataFrame
    trend: str
    period: int
    _series: pd.Series
    _adjusted: pd.Series
    _judgement: Judgement

    rule: ClassVar[str] = Text(RULE)

    def summary(self) -> str:
        tables = (frame.to_string(na_rep="") for frame in self._shown())
        return Text("\n\n".join([f"{self._title}\n{'-' * len(self._title)}", self.reading, *tables]))

    def plot(self) -> "Figure":
        """The series, with the best story's mean if it has one to return to; and each story's BIC."""
        from ..results.plots import BLUE, draw_series, new_figure  # matplotlib is slow to import

        figure, (left, right) = new_figure([2.2, 1.0])
        figure.suptitle(self._title, parse_math=False)
        draw_series(left, self._series, self._mean())
        behind = self.stories["BIC behind best"]
        bars = right.barh(behind.index, behind, color=BLUE)
        right.bar_label(bars, [f"{gap:.1f}" if gap else "best" for gap in behind], padding=3)
        right.axvspan(0, margin(len(self._series)), color="#DDDDDD", zorder=0.9, label="too close to call")
        right.set(xlabel="BIC behind the best story", xmargin=0.25)
        right.invert_yaxis()
        for axes in (left, right):
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="small", frameon=False, loc=(0, 1))
        return figure

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        words = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in self.reading.split("\n\n"))
        tables = "".join(frame.to_html(border=0, na_rep="") for frame in self._shown())
        title = f"<p><b>{escape(self._title)}</b></p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{title}{words}{tables}</div>'

    @property
    def _title(self) -> str:
        name = self._series.name
        return f"Diagnosis{'' if name is None else f' of {label(name)}'}: {self.verdict}"

    def _mean(self) -> Array | None:
        values, leader = self._adjusted.to_numpy()[None], self._judgement.leader
        if leader == stories.STATIONARY:
            return (values - detrend(values, 0.0, self.trend)[1])[0]
        if leader == stories.BREAKS:
            fit, centred = self._judgement.fit, values - values.mean()
            if fit.frequency[leader]:
                return (values - stories.remove_swing(centred, self.trend)[0])[0]
            dates = [date[[leader]] for date in (fit.first_break, fit.second_break) if date[leader]]
            return (values - stories.remove_breaks(centred, self.trend, dates))[0]
        return None

    def _shown(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.stories.round(1), self.table.drop(columns="note").round(3)


def diagnose(
    y: Any,
    *,
    period: int | None = None,
    rng: int | np.random.Generator | None = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Any:
    """Is the series "stationary", "stationary with breaks", "long memory", a "unit root", or "inconclusive"?

    Returns a Diagnosis; print its `rule` to see how the verdict is reached. `rng` seeds the tests' p-values
    and has no effect on the verdict. `period` is the length of a seasonal cycle, by default from the dates.

    A DataFrame gives a table with a row a column, computed on `jobs` cores or a Dask `scheduler`. Each
    p-value has a `_fdr` twin, adjusted across the series by Benjamini and Hochberg's method. A series that
    cannot be tested has the verdict "not tested" and a `reason`, and is left out of the adjustment.
    """
    seed = seed_from(rng)
    if isinstance(y, pd.DataFrame):
        return _diagnose_columns(y, period, seed, jobs, scheduler)
    with one_thread():
        return _diagnose(prepare(y), period, seed)


class _Case(NamedTuple):
    """A series with the rule applied."""

    series: pd.Series
    adjusted: pd.Series  # net of its seasonal means
    period: int
    judgement: Judgement
    notes: list[str]


def _apply_rule(sample: Sample, period: int | None) -> _Case:
    series, length, notes = sample.series, len(sample), list(sample.notes)
    options.enough_rows(length, SHORTEST_SERIES, "a diagnosis", "Use a longer series.")
    period = seasonal_period(period, series.index)
    if length < MIN_CYCLES * period:
        notes.append(f"Seasons were ignored: there are fewer than {MIN_CYCLES} cycles of {period}.")
        period = 1
    (judgement,) = judge(standardise(series.to_numpy()[None], terms.trend_basis("c", length)), period)
    adjusted = stories.remove_seasonal_means(series.to_numpy()[None], period)[0]
    return _Case(series, pd.Series(adjusted, series.index, name=series.name), period, judgement, notes)


def _diagnose(sample: Sample, period: int | None, seed: int) -> Diagnosis:
    series, adjusted, period, judgement, notes = _apply_rule(sample, period)
    results, table = run_tests(series, adjusted, period, judgement, seed)
    fits = {
        "BIC behind best": judgement.fit.bic - judgement.fit.bic.min(),
        "best version": [describe(judgement, story, series.index) for story in range(len(stories.STORIES))],
    }
    return Diagnosis(
        verdict=judgement.verdict,
        reading=Text("\n\n".join([*read(judgement, table, results, adjusted, period), *notes])),
        table=table,
        results=results,
        stories=pd.DataFrame(fits, pd.Index(stories.STORIES, name="story")),
        trend=judgement.trend,
        period=period,
        _series=series,
        _adjusted=adjusted,
        _judgement=judgement,
    )


def _row(period: int | None, seed: int, column: pd.Series) -> dict[str, Any]:
    try:
        series, adjusted, period, judgement, _ = _apply_rule(prepare(column), period)
    except ValueError as error:
        return {"verdict": "not tested", "best_story": "", "trend": "", "reason": str(error)}
    _, table = run_tests(series, adjusted, period, judgement, seed, only=KEY_TESTS.values())
    return {
        "verdict": judgement.verdict,
        "best_story": stories.STORIES[judgement.leader],
        "lead": judgement.lead,
        "nobs": len(series),
        "trend": judgement.trend,
        **{key: table.pvalue[name] for key, name in KEY_TESTS.items()},
        "reason": " ".join(not_run(table)),
    }


def _diagnose_columns(
    frame: pd.DataFrame, period: int | None, seed: int, jobs: int | None, scheduler: str | None
) -> pd.DataFrame:
    from statsmodels.stats.multitest import multipletests  # slow to import

    if not frame.shape[1]:
        raise ValueError("The table has no columns. Give one column a series.")
    seasonal_period(period, pd.Index([]))  # a bad period is the caller's mistake, not each column's
    columns = (column for _, column in frame.items())
    rows = map_tasks(partial(_row, period, seed), columns, frame.shape[1], jobs=jobs, scheduler=scheduler)
    tests = [key + suffix for key in KEY_TESTS for suffix in ("", "_fdr")]
    table = pd.DataFrame(
        list(rows), columns=["verdict", "best_story", "lead", "nobs", "trend", *tests, "reason"]
    )
    for key in KEY_TESTS:
        if len(pvalues := table[key].dropna()):
            table[f"{key}_fdr"] = pd.Series(multipletests(pvalues, method="fdr_bh")[1], pvalues.index)
    return table.astype({"nobs": "Int64"}).set_axis(frame.columns)
