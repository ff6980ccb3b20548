"""What is my series? The stories' probabilities, a verdict, advice, and the tests beside them."""

from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, overload

import numpy as np
import pandas as pd

from ..dates.labels import label
from ..inputs.foreign import as_pandas
from ..inputs.options import Seed
from ..inputs.series import Sample, SeriesLike, prepare
from ..methods.docstrings import documented
from ..model.posterior import Posterior, TrendChoice
from ..model.prior import STORIES, PriorLike
from ..results.result import Text
from ..simulation.parallel import one_thread
from ..simulation.runner import seed_from
from . import words
from .advice import NextSteps, next_steps, warnings_of
from .contradictions import contradictions
from .many import diagnose_columns
from .request import Request
from .tests import Battery
from .verdict import RULE, VERDICT_NEEDS, applies, behind, has_mean, probable_breaks, trend_of, verdict_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEXT_WIDTH = 100


class Reading(NamedTuple):
    """The words of a diagnosis, in their order. A part with nothing to say is empty."""

    headline: str
    meaning: str
    persistence: str
    contradictions: str
    allowed_for: str


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Diagnosis:
    """What `diagnose` says of one series. Print it, or show it in Jupyter, to read it all.

    Attributes
    ----------
    verdict : str
        "stationary", "stationary with breaks", "long memory" or "unit root", if that story's probability is
        at least 0.6. Otherwise, or if a warning says that the models do not apply, "inconclusive".
    warnings : tuple of str
        Why the models may not apply to this series, each with a cure. Read them first.
    posterior : Posterior
        The fit behind the verdict, as `fit` returns it. Ask it for forecasts and the half-life.
    probabilities : Series
        Of the four stories. They sum to 1, so they say which story fits best and not that it is true.
    d : float
        The median of the order of integration over all four stories. It is exactly 0 under the two
        stationary ones, and 1 under a plain unit root.
    d_interval : tuple of float
        Its 2.5% and 97.5% quantiles.
    breaks : DataFrame
        A row for each break with a `probability` of at least 0.1, whatever the verdict: `date`, the first
        observation after it; `earliest` and `latest`, a 95% interval for that; `kind`; and `size`, the change
        in level, or `slope`, the change in growth an observation.
    reading : str
        The verdict in words, any warning, any robust test that contradicts it, and what was allowed for.
    advice : str
        What to do next, ending in a few lines of Python.
    stories : DataFrame
        A row a story: `BIC behind best`, which is twice the log odds of the leader against it; its
        `best version`; and its `probability`.
    table : DataFrame
        A row a test: `null`, `alternative`, `stat`, `pvalue`, `outcome`, `note`, `settings` (its terms,
        lags, bandwidth and kind of p-value), its `name` in the literature, and what it `assumes`.
    results : dict
        The result of each test that ran, by its key in `table`.
    trend : {"c", "ct"}
        Whether the leading story, and so each test, allows for a linear trend.
    period : int
        The seasonal period that was allowed for.
    rule : str
        How the verdict is reached.

    Examples
    --------
    >>> diagnosis = br.diagnose(br.load("nile"))
    >>> diagnosis.verdict, diagnosis.d
    ('stationary with breaks', 0.0)
    >>> str(diagnosis.breaks.date[0]), round(diagnosis.breaks["size"][0], -1).item()
    ('1899', -250.0)
    """

    verdict: str
    warnings: tuple[str, ...]
    posterior: Posterior
    probabilities: pd.Series
    d: float
    d_interval: tuple[float, float]
    breaks: pd.DataFrame
    stories: pd.DataFrame
    table: pd.DataFrame
    results: dict[str, Any]
    trend: str
    period: int
    _reading: Reading
    _next_steps: NextSteps

    rule: ClassVar[str] = Text(RULE)

    @property
    def reading(self) -> str:
        return Text("\n\n".join(filter(None, [*self._opening, self._reading.allowed_for])))

    @property
    def advice(self) -> str:
        sentences, code = self._next_steps
        return Text(
            "\n\n".join(filter(None, [" ".join(sentences), "\n".join(f"    {line}" for line in code)]))
        )

    def summary(self) -> str:
        """The reading, the advice and the tables, as text.

        Returns
        -------
        str
        """
        blocks = [f"{self._title}\n{'-' * len(self._title)}"]
        for part in self._parts():
            if isinstance(part, str):
                blocks.append(fill(part, TEXT_WIDTH, break_long_words=False, break_on_hyphens=False))
            elif isinstance(part, list):
                blocks.append("\n".join(f"    {line}" for line in part))
            else:
                blocks.append(part.to_string(na_rep=""))
        return Text("\n\n".join(blocks))

    def plot(self) -> "Figure":
        """Draw the series, with its probable breaks and its mean if it has one, and the four probabilities.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..results.plots import (  # matplotlib is slow to import
            BLUE,
            GREY,
            VERMILION,
            draw_series,
            new_figure,
        )

        posterior = self.posterior
        figure, (left, right) = new_figure([2.2, 1.0])
        figure.suptitle(self._title, parse_math=False)
        dates = posterior._sample.series.index.to_flat_index().isin(probable_breaks(posterior).date)
        draw_series(left, posterior._sample, breaks=tuple(np.flatnonzero(dates)))
        if has_mean(posterior):
            name = f'mean under "{posterior._leader}"'
            left.plot(
                left.lines[0].get_xdata(), posterior.fitted_mean.to_numpy(), color=VERMILION, label=name
            )
        if not applies(posterior):
            right.text(0, 0.5, fill(self.warnings[0], 40), va="center", parse_math=False)
            right.set_axis_off()
            return figure
        bars = right.barh(STORIES, self.probabilities, color=BLUE)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        right.bar_label(bars, [words.percent(share) for share in self.probabilities], padding=4, bbox=backing)
        right.axvline(VERDICT_NEEDS, color=GREY, linestyle=":", label="needed for a verdict")
        right.set(xlabel="probability", xlim=(0, 1.4), xticks=[0, 0.5, 1])
        right.invert_yaxis()
        for axes in (left, right):
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="small", frameon=False, ncols=2, loc=(0, 1))
        return figure

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        blocks = [f"<p><b>{escape(self._title)}</b></p>"]
        for part in self._parts():
            if isinstance(part, str):
                blocks.append(f"<p>{escape(part)}</p>")
            elif isinstance(part, list):
                blocks.append("<pre>{}</pre>".format(escape("\n".join(part))))
            else:
                blocks.append(part.to_html(border=0, na_rep=""))
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'

    @property
    def _title(self) -> str:
        name = self.posterior._sample.series.name
        return f"Diagnosis{'' if name is None else f' of {label(name)}'}: {self.verdict}"

    @property
    def _opening(self) -> list[str]:
        """The paragraphs that nobody should miss."""
        headline, meaning, persistence, against, _ = self._reading
        verdict = " ".join(filter(None, [headline, meaning, persistence]))
        return [verdict, *(f"Warning: {warning}" for warning in self.warnings), against]

    def _parts(self) -> list[Any]:
        """Paragraphs, tables and lines of code, in the order in which they are read."""
        parts: list[Any] = self._opening
        if applies(self.posterior):
            stories = self.stories[["probability", "best version"]].rename_axis(None)
            breaks = self.breaks.rename(index=lambda row: f"break {row + 1}")
            breaks[["size", "slope"]] = breaks[["size", "slope"]].map("{:.4g}".format)
            parts += [
                table.assign(probability=table.probability.map(words.percent)) for table in (stories, breaks)
            ]
        tests = self.table.set_index("name")[["null", "alternative", "stat", "pvalue", "outcome"]]
        sentences, code = self._next_steps
        parts += [self._reading.allowed_for, " ".join(sentences), code, tests.round(3).rename_axis(None)]
        return [part for part in parts if len(part)]


@overload
def diagnose(
    y: pd.DataFrame,
    *,
    period: int | None = None,
    trend: TrendChoice = "auto",
    prior: PriorLike = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame: ...
@overload
def diagnose(  # type: ignore[overload-cannot-match]  # without its stubs, pandas is Any
    y: SeriesLike,
    *,
    period: int | None = None,
    trend: TrendChoice = "auto",
    prior: PriorLike = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Diagnosis: ...
@documented()
def diagnose(
    y: SeriesLike | pd.DataFrame,
    *,
    period: int | None = None,
    trend: TrendChoice = "auto",
    prior: PriorLike = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Diagnosis | pd.DataFrame:
    """Is the series stationary, stationary with breaks, long memory, or a unit root?

    Parameters
    ----------
    y : Series, array, list or DataFrame
        The series, oldest value first, with at least 25 values. A DataFrame has one series a column.
    $model
    $prior
    rng : int, Generator or None, default 0
        The seed of the tests' p-values. The probabilities and the verdict take no random draws.
    jobs : int, optional
        For a DataFrame, the number of worker processes. The default is one a core.
    scheduler : str, optional
        For a DataFrame, the address of a Dask scheduler.

    Returns
    -------
    Diagnosis or DataFrame
        A DataFrame gives a table with a row for each of its columns: the verdict, the probabilities, d,
        `half_life`, the probable `breaks`, `warnings` and four p-values. Each p-value has a ``_fdr`` twin,
        adjusted across the series by Benjamini and Hochberg's method. A series that cannot be tested has the
        verdict "not tested" and a `reason`, and is left out of the adjustment.

    Notes
    -----
    The verdict, d and the breaks come from one family of models, averaged under a stated prior: see `fit`.
    The averaging is this package's own method, and none of the four papers'. Their tests are run beside it
    and do not enter the verdict. docs/diagnosis.md gives the prior, how often the verdict is right, and
    where it fails; notebook 05 derives it.

    References
    ----------
    Kass, R. E. and Raftery, A. E. (1995). Bayes factors. Journal of the American Statistical Association 90,
    773-795.

    Koop, G., Ley, E., Osiewalski, J. and Steel, M. F. J. (1997). Bayesian analysis of long memory and
    persistence using ARFIMA models. Journal of Econometrics 76, 149-169.

    Examples
    --------
    >>> diagnosis = br.diagnose(br.load("nile"))
    >>> diagnosis.probabilities.idxmax()
    'stationary with breaks'
    >>> br.diagnose(br.load("nile"), prior=[1, 0, 1, 1]).probabilities["stationary with breaks"].item()
    0.0
    """
    request, y = Request(period=period, trend=trend, prior=prior, seed=seed_from(rng)), as_pandas(y)
    if isinstance(y, pd.DataFrame):
        return diagnose_columns(y, request, jobs, scheduler)
    return diagnosis_of(prepare(y), request)


def diagnosis_of(sample: Sample, request: Request) -> Diagnosis:
    posterior = request.fit(sample)
    battery = Battery.beside(posterior, trend_of(posterior, request.trend), request.seed)
    with one_thread():
        table = battery.table()
    stories = {
        "BIC behind best": behind(posterior),
        "best version": [words.best_model(posterior, story) for story in STORIES],
        "probability": posterior.probabilities,
    }
    reading = Reading(
        headline=words.headline(posterior),
        meaning=words.meaning(posterior),
        persistence=words.persistence(posterior) if applies(posterior) else "",
        contradictions=" ".join(contradictions(posterior, battery.results)),
        allowed_for=" ".join(words.allowed_for(posterior)),
    )
    return Diagnosis(
        verdict=verdict_of(posterior),
        warnings=warnings_of(posterior, request),
        posterior=posterior,
        probabilities=posterior.probabilities,
        d=posterior.d,
        d_interval=posterior.d_interval,
        breaks=posterior.breaks,
        stories=pd.DataFrame(stories),
        table=table,
        results=battery.results,
        trend=battery.trend,
        period=battery.period,
        _reading=reading,
        _next_steps=next_steps(posterior, request),
    )
