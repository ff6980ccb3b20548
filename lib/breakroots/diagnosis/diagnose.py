"""What is my series? The stories' probabilities, a verdict, advice, and the tests beside them."""

from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import TYPE_CHECKING, Any, ClassVar, overload

import pandas as pd

from ..dates.labels import label
from ..inputs import options
from ..inputs.options import Seed
from ..inputs.series import SeriesLike, prepare
from ..model.family import STORIES, UNIT_ROOT
from ..results.result import Text
from ..simulation.parallel import one_thread
from ..simulation.runner import seed_from
from .account import RULE, VERDICT_NEEDS, Account, Prior, TrendChoice, account_for, prior_weights
from .advice import advise
from .disagreement import compare_with_verdict
from .many import diagnose_columns
from .tests import run_tests
from .words import describe, percent, read

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEXT_WIDTH = 100


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Diagnosis:
    """What `diagnose` says of one series. Print it, or show it in Jupyter, to read it all.

    Attributes
    ----------
    verdict : str
        "stationary", "stationary with breaks", "long memory" or "unit root", if that story's probability is
        at least 0.6, and otherwise "inconclusive".
    probabilities : Series
        Of the four stories. They sum to 1, so they say which story fits best and not that it is true.
    d : float
        The median of the order of integration over all four stories. It is exactly 0 under the two
        stationary ones, and 1 under a plain unit root.
    d_interval : tuple of float
        Its 2.5% and 97.5% quantiles.
    breaks : DataFrame
        A row a break in the best model with breaks: `date`, the first observation after it; `earliest` and
        `latest`, a 95% interval for that; `size`, the change in level; `slope`, the change in growth an
        observation; and `kind`. It is empty if the breaks are one smooth Fourier term, and unless
        "stationary with breaks" is the verdict or one of the two stories in contention.
    reading : str
        The verdict in words, what was allowed for, and any test that disagrees.
    advice : str
        How to model the series, and what follows for forecasts and regressions.
    stories : DataFrame
        A row a story: `BIC behind best`, which is twice the log odds of the leader against it; its
        `best version`; and its `probability`.
    table : DataFrame
        A row a test: `null`, `alternative`, `stat`, `pvalue`, `outcome`, `note` and `settings` (its terms,
        lags, bandwidth and kind of p-value).
    results : dict
        The result of each test that ran, by its name in `table`.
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
    probabilities: pd.Series
    d: float
    d_interval: tuple[float, float]
    breaks: pd.DataFrame
    reading: str
    advice: str
    stories: pd.DataFrame
    table: pd.DataFrame
    results: dict[str, Any]
    trend: str
    period: int
    _account: Account

    rule: ClassVar[str] = Text(RULE)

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
            else:
                blocks.append(part.to_string(na_rep=""))
        return Text("\n\n".join(blocks))

    def plot(self) -> "Figure":
        """Draw the series, with the leading story's mean if it has one, and the four probabilities.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..results.plots import BLUE, GREY, draw_series, new_figure  # matplotlib is slow to import

        account = self._account
        figure, (left, right) = new_figure([2.2, 1.0])
        figure.suptitle(self._title, parse_math=False)
        has_mean = account.leader != STORIES[UNIT_ROOT]
        draw_series(left, account.series, account.fitted_mean.to_numpy() if has_mean else None)
        if has_mean:
            left.lines[-1].set_label(f'mean under "{account.leader}"')
        bars = right.barh(STORIES, self.probabilities, color=BLUE)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        right.bar_label(bars, [percent(share) for share in self.probabilities], padding=4, bbox=backing)
        right.axvline(VERDICT_NEEDS, color=GREY, linestyle=":", label="needed for a verdict")
        right.set(xlabel="probability", xlim=(0, 1.4), xticks=[0, 0.5, 1])
        right.invert_yaxis()
        for axes in (left, right):
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize="small", frameon=False, loc=(0, 1))
        return figure

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        blocks = [f"<p><b>{escape(self._title)}</b></p>"]
        for part in self._parts():
            is_text = isinstance(part, str)
            blocks.append(f"<p>{escape(part)}</p>" if is_text else part.to_html(border=0, na_rep=""))
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'

    @property
    def _title(self) -> str:
        name = self._account.series.name
        return f"Diagnosis{'' if name is None else f' of {label(name)}'}: {self.verdict}"

    def _parts(self) -> list[Any]:
        """Paragraphs and tables, in the order in which they are read."""
        verdict, setting, *on_tests = self.reading.split("\n\n")
        stories = self.stories[["probability", "best version"]].rename_axis(None)
        parts = [verdict, stories.assign(probability=self.probabilities.map(percent))]
        if len(self.breaks):
            sizes = {name: self.breaks[name].map("{:.4g}".format) for name in ("size", "slope")}
            parts.append(self.breaks.assign(**sizes).rename(index=lambda row: f"break {row + 1}"))
        tests = self.table[["null", "alternative", "stat", "pvalue", "outcome"]].round(3).rename_axis(None)
        return [*parts, setting, *self.advice.split("\n\n"), tests, *on_tests]


@overload
def diagnose(
    y: pd.DataFrame,
    *,
    period: int | None = None,
    trend: TrendChoice = "auto",
    prior: Prior = None,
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
    prior: Prior = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Diagnosis: ...
def diagnose(
    y: SeriesLike | pd.DataFrame,
    *,
    period: int | None = None,
    trend: TrendChoice = "auto",
    prior: Prior = None,
    rng: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Diagnosis | pd.DataFrame:
    """Is the series stationary, stationary with breaks, long memory, or a unit root?

    Parameters
    ----------
    y : Series, array, list or DataFrame
        The series, oldest value first, with at least 25 values. A DataFrame has one series a column.
    period : int, optional
        The observations in a seasonal cycle; 1 ignores seasons. By default it comes from the dates.
    trend : {"auto", "c", "ct"}, default "auto"
        Average over models with and without a linear trend (a drift, under a unit root); or allow none;
        or always allow one.
    prior : dict or sequence, optional
        Weights for "stationary", "stationary with breaks", "long memory" and "unit root", by name or in
        that order. They need not sum to 1, and 0 rules a story out. By default they are equal.
    rng : int, Generator or None, default 0
        The seed of the tests' p-values. The probabilities and the verdict take no random draws.
    jobs : int, optional
        For a DataFrame, the number of worker processes. The default is one a core.
    scheduler : str, optional
        For a DataFrame, the address of a Dask scheduler.

    Returns
    -------
    Diagnosis or DataFrame
        A DataFrame gives a table with a row for each of its columns. Each p-value in it has a ``_fdr`` twin,
        adjusted across the series by Benjamini and Hochberg's method. A series that cannot be tested has the
        verdict "not tested" and a `reason`, and is left out of the adjustment.

    Notes
    -----
    The verdict, d and the breaks come from one family of models, averaged under a stated prior: a mean, plus
    ARMA errors that are integrated d times and whose shocks may have fat tails and a changing variance.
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
    seed = seed_from(rng)
    if isinstance(y, pd.DataFrame):
        options.one_of("trend", trend, TrendChoice)  # the caller's mistakes, and not each column's
        prior_weights(prior)
        return diagnose_columns(
            y, period=period, trend=trend, prior=prior, seed=seed, jobs=jobs, scheduler=scheduler
        )
    with one_thread():
        return diagnosis_of(account_for(prepare(y), period=period, trend=trend, prior=prior), seed)


def diagnosis_of(account: Account, seed: int) -> Diagnosis:
    results, table = run_tests(account, seed)
    stories = {
        "BIC behind best": account.behind,
        "best version": [describe(model, account.series.index) for model in account.models],
        "probability": account.probabilities,
    }
    return Diagnosis(
        verdict=account.verdict,
        probabilities=account.probabilities,
        d=account.d,
        d_interval=account.d_interval,
        breaks=account.breaks,
        reading=Text("\n\n".join([*read(account), *compare_with_verdict(account, results, table)])),
        advice=Text("\n\n".join(advise(account))),
        stories=pd.DataFrame(stories),
        table=table,
        results=results,
        trend=account.trend,
        period=account.period,
        _account=account,
    )
