"""Bai and Perron's procedure: how many breaks there are, and when."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import terms, whittle
from ..core.arrays import Array
from ..core.seasons import found_pattern, seasonal_pattern
from ..core.sup_f import Partitions, SupF
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import as_batch, standardise
from ..inputs.options import Seed, Trend
from ..inputs.series import Sample, SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import Inference, Significance, UnderNull, simulated_pvalues
from .bai_perron_draws import SIZE, BreakBootstrap, sup_f_columns
from .docstrings import documented
from .integrated_null import pattern_in
from .local_whittle import BANDWIDTH_POWER
from .specification import Specification

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BREAKS, MOST_LAGS = 25, 12
# The search takes time in T squared, and more with each lag.
LONGEST, LONGEST_TIMES_TERMS = 10_000, 20_000
# A warning needs the residuals' d to be this many standard errors above 0. docs/breaks.md has its rates.
PERSISTENT = 1.645

BreakMethod = Literal["auto", "wild-sieve", "bootstrap", "simulation", "none"]

OPTIONS = """\
trend : {"c", "ct"}, default "c"
    Each regime has its own level, or its own level and linear trend.
lags : int, default 0
    Lags of y in the regression, up to 12. Their coefficients break too. Serial correlation is allowed for
    without them.
breaks : int, optional
    The number of breaks to date. By default the tests choose it.
max_breaks : int, default 5
    The most breaks to consider, up to 25. It is raised to `breaks`, and lowered to what `trim` has room for.
trim : float, default 0.15
    The least share of the regression's rows in any regime, rounded down to a whole row."""


@documented(options=OPTIONS)
@dataclass(frozen=True, kw_only=True)
class BaiPerron(Specification[SupF, Partitions]):
    """The tests of `breakroots.bai_perron`, on a batch of series.

    $batch
    Its result has the array ``stat`` (UDmax), and ``ssr``, ``bic``, ``sup_f`` and ``sequential_f``, whose
    column m is for m breaks. Its ``dates(m)`` gives the observations before each of m breaks.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import BaiPerron
    >>> from breakroots.processes import gaussian, step
    >>> fits = BaiPerron()(gaussian(0, 3, 200) + 8 * step(200, 0.3) - 8 * step(200, 0.7))
    >>> fits.dates(2).tolist()
    [[60, 140], [60, 140], [60, 140]]
    """

    trend: Trend = "c"
    lags: int = 0
    breaks: int | None = None
    max_breaks: int = 5
    trim: float = 0.15

    _methods = get_args(BreakMethod)
    _tail = "greater"

    def _check(self) -> None:
        options.one_of("trend", self.trend, Trend)
        options.whole("lags", self.lags, 0, MOST_LAGS)
        options.whole("max_breaks", self.max_breaks, 1, MOST_BREAKS)
        options.number("trim", self.trim, 0, 0.5, "()")
        if self.breaks is not None:
            options.whole("breaks", self.breaks, 0, MOST_BREAKS)

    def __call__(self, Y: ArrayLike | pd.DataFrame) -> Partitions:
        """The statistics of each row of Y, with its dates for each number of breaks."""
        batch, calendar = as_batch(Y)
        statistic = self._statistic(calendar)
        values = self._standardised(statistic, batch)
        return _in_own_units(statistic, self._finite_fit(statistic, values), values, batch)

    def _statistic(self, calendar: SeriesCalendar) -> SupF:
        length, lags, wanted = len(calendar), self.lags, self.breaks or 1
        longest = min(LONGEST, LONGEST_TIMES_TERMS // (lags + 1))
        if length > longest:
            raise ValueError(
                f"With lags={lags}, breaks can be counted in up to {longest:,} values, and there are "
                f"{length:,}. Aggregate the series first{', or lower lags' if lags > 1 else ''}."
            )
        rows = length - lags
        shortest = int(self.trim * rows + 1e-9)
        cure = f"Raise trim{', lower lags' if lags else ''} or use a longer series."
        options.enough_rows(shortest, len(self.trend) + lags + 1, "the shortest regime", cure)
        purpose = f"a model of {wanted} breaks with trim={self.trim:g}"
        options.enough_rows(rows, (wanted + 1) * shortest, purpose, "Lower trim or breaks.")
        most = min(max(self.max_breaks, wanted), rows // shortest - 1)
        return SupF(self.trend, lags, most, shortest, calendar.period)

    def _standardised(self, statistic: SupF, batch: Array) -> Array:
        return standardise(_net_of_seasons(batch, statistic.period), self._ignored(statistic, batch.shape[1]))

    def _ignored(self, statistic: SupF, length: int) -> Array:
        return terms.trend_basis(self.trend, length)

    def _default_method(self, statistic: SupF) -> str:
        return "wild-sieve"

    def _cost(self, statistic: SupF, length: int) -> float:
        return length * statistic.width * (6 * statistic.most + length / 30)

    @property
    def _under_null(self) -> UnderNull:
        return sup_f_columns

    def _bootstrap(self, plan: Inference, statistic: SupF, y: Array, calendar: SeriesCalendar) -> Array:
        return BreakBootstrap(plan, statistic, y[None], statistic(y[None])).draw(0, sup_f_columns)

    def _limit(self, plan: Inference, statistic: SupF, stat: float, y: Array | None = None) -> Significance:
        raise ValueError("The limit of UDmax has no closed form. Use inference='simulation'.")


def _net_of_seasons(batch: Array, period: int) -> Array:
    """Each series less its fixed seasonal pattern, if it has one."""
    if period == 1:
        return batch
    seasonal = np.array([found_pattern(y / (np.abs(y).max() or 1), (period,))[0] > 1 for y in batch])
    return batch - seasonal[:, None] * seasonal_pattern(batch, period) if seasonal.any() else batch


def _in_own_units(statistic: SupF, fit: Partitions, values: Array, batch: Array) -> Partitions:
    """The fit of the standardised `values`, with the sums of squares and the BIC of `batch`."""
    centred = _net_of_seasons(batch, statistic.period) - batch.mean(axis=1, keepdims=True)
    scale = np.mean(centred * values, axis=1, keepdims=True)
    rows = batch.shape[1] - statistic.lags
    with np.errstate(over="ignore"):
        return fit._replace(ssr=fit.ssr * scale**2, bic=fit.bic + 2 * rows * np.log(scale))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaiPerronResult(Result):
    break_indices: tuple[int, ...]
    break_dates: tuple[Any, ...]
    lags: int
    breaks: pd.DataFrame
    regimes: pd.DataFrame
    tests: pd.DataFrame
    ssr: pd.Series
    _means: Array
    _intervals: Array  # a row a break: its earliest and latest T_B. Empty without draws.

    _details = (
        ("break_dates", "New regimes from"),
        ("break_indices", "Observations before them"),
        ("lags", "Lags"),
    )

    def plot(self) -> "Figure":
        """The series with its regimes and the dates' intervals, the BIC, and UDmax against its null."""
        from ..results.plots import GREY, positions

        figure = super().plot()
        x = positions(figure.axes[0], self._sample.calendar)
        for earliest, latest in self._intervals:
            figure.axes[0].axvspan(x[earliest], x[latest], color=GREY, alpha=0.2, linewidth=0)
        figure.axes[1].locator_params(axis="x", integer=True)
        return figure

    def _overlay(self) -> Array:
        return self._means

    def _breaks(self) -> tuple[int, ...]:
        return self.break_indices

    def _profile(self) -> pd.DataFrame:
        return self.tests.bic.to_frame("BIC")


@documented(options=OPTIONS)
def bai_perron(
    y: SeriesLike,
    *,
    trend: Trend = "c",
    lags: int = 0,
    breaks: int | None = None,
    max_breaks: int = 5,
    trim: float = 0.15,
    inference: BreakMethod = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> BaiPerronResult:
    """Count and date the breaks in a series that is stationary between them (Bai and Perron).

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        "wild-sieve" (what "auto" does) allows for serial correlation, fat tails and a changing variance.
        "bootstrap" takes the variance to be constant, and "simulation" the errors to be independent and
        Gaussian. With "none" BIC chooses the number of breaks, and there are no p-values or intervals.
    $draws

    Returns
    -------
    Result
        $fields

        - ``break_dates``, ``break_indices``: the first observation after each break, and the number before
          it. They are empty if there is none. ``stat`` is UDmax, the test of no break against any number.
        - ``breaks``: a row a break, with its date, the earliest and latest of a 95% interval, and T_B.
        - ``regimes``: a row a regime, with its span, mean, coefficients and residual standard deviation.
          The trend's t runs from 1 to T. With lags, persistence is the sum of their coefficients.
        - ``tests``: a row for each number m of breaks, with BIC, sup F for m against none, and the
          sequential F for m against m - 1. Sequential p-values are missing once the count has stopped.
        - ``ssr``: the least sum of squared residuals, by the number of breaks.
        - ``lags``: the number of lags.

    Notes
    -----
    For each m, dynamic programming finds the dates with the least SSR. sup F is (SSR_0 - SSR_m) / m over a
    long-run variance, and UDmax is the largest of them. If UDmax rejects at 5%, breaks are added for as long
    as splitting a regime is significant at 5%. The variance, and the errors in the draws, come from the
    model that BIC chooses with AR(1) errors. The intervals invert a likelihood ratio (Eo and Morley, 2015).

    If the dates give seasons and the series has a fixed pattern, that is removed first. T may be up to
    10,000, and up to 20,000 / (lags + 1).

    Long memory and unit roots produce false breaks. ``notes`` warns when the series is persistent within its
    regimes, and docs/breaks.md gives the rates.

    References
    ----------
    Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple structural changes.
    Econometrica 66, 47-78.

    Bai, J. and Perron, P. (2003). Computation and analysis of multiple structural change models. Journal of
    Applied Econometrics 18, 1-22.

    Eo, Y. and Morley, J. (2015). Likelihood-ratio-based confidence sets for the timing of structural breaks.
    Quantitative Economics 6, 463-497.

    Examples
    --------
    >>> result = br.bai_perron(br.load("us_real_interest_rate"))
    >>> result.break_indices, result.regimes["mean"].round(2).tolist()
    ((47, 79), [1.36, -1.8, 5.64])
    """
    sample = prepare(y)
    test = BaiPerron(trend=trend, lags=lags, breaks=breaks, max_breaks=max_breaks, trim=trim)
    outcome = test._test_one(sample, inference, reps, rng)
    statistic, significance = outcome.statistic, outcome.significance
    plan = test._plan(statistic, len(sample), inference, reps, rng)
    bootstrap = BreakBootstrap(plan, statistic, outcome.values, outcome.fit)
    fit = _in_own_units(statistic, outcome.fit, outcome.values, sample.values[None])

    count, sequence = int(fit.bic[0].argmin()), []
    if significance["pvalue"] is not None:
        sequence = bootstrap.sequence(significance["pvalue"])
        count = sum(pvalue <= SIZE for pvalue in sequence)
    notes = [f"The number of breaks is {count} by {'the tests at 5%' if sequence else 'BIC'}."]
    if count == statistic.most:
        notes.append("That is the most that max_breaks and trim allow, so there may be more.")
    if breaks is not None:
        count = int(breaks)
    dates = fit.dates(count)
    intervals = bootstrap.intervals(count) if sequence and count else np.empty((0, 2), dtype=int)

    adjusted = _net_of_seasons(sample.values[None], statistic.period)
    deviations = replace(statistic, lags=0).residuals(adjusted / np.abs(adjusted).max(), dates)
    notes += _cautions(sample, adjusted[0], deviations)
    labels, ssr = sample.series.index, pd.Series(fit.ssr[0], name="ssr").rename_axis("breaks")
    moves = {"c": "level", "ct": "level and trend"}[trend] + (" and in its dynamics" if lags else "")
    return BaiPerronResult(
        name="Bai-Perron test (UDmax)",
        null="The series is stationary, with no break.",
        alternative=f"It has up to {statistic.most} breaks in its {moves}.",
        reference="Bai and Perron (1998, 2003)",
        nobs=len(sample) - statistic.lags,
        break_indices=tuple(dates[0].tolist()),
        break_dates=tuple(labels[dates[0]].tolist()),
        lags=statistic.lags,
        breaks=_breaks_table(labels, dates[0], intervals),
        regimes=_regimes_table(statistic, labels, adjusted, dates),
        tests=_tests_table(fit, significance["_draws"], sequence),
        ssr=ssr,
        _means=adjusted[0] - deviations[0] * np.abs(adjusted).max(),
        _intervals=intervals,
        **outcome.fields(tuple(notes)),
    )


def _cautions(sample: Sample, adjusted: Array, deviations: Array) -> list[str]:
    """`deviations` are from the regimes' levels and trends, and keep what any lags would explain."""
    notes = []
    if (adjusted != sample.values).any():
        notes.append(f"A fixed seasonal pattern of period {sample.calendar.period} was removed first.")
    elif sample.calendar.is_plain_count and pattern_in(deviations[0], sample.calendar)[0] > 1:
        notes.append("The series seems to have seasons, which can hide breaks. Give it dates to remove them.")
    bandwidth = int(len(sample) ** BANDWIDTH_POWER)
    d = whittle.plain(deviations, bandwidth)[0]
    if d > PERSISTENT / (2 * np.sqrt(bandwidth)):
        notes.append(
            f"The series is persistent within its regimes (local Whittle d = {d:.2f}). Long memory or a unit "
            "root can produce false breaks here. Weigh those against breaks with diagnose."
        )
    return notes


def _breaks_table(labels: pd.Index, dates: Array, intervals: Array) -> pd.DataFrame:
    earliest, latest = (labels[ends] if len(ends) else None for ends in intervals.T)
    return pd.DataFrame({"date": labels[dates], "earliest": earliest, "latest": latest, "break_index": dates})


def _regimes_table(statistic: SupF, labels: pd.Index, y: Array, dates: Array) -> pd.DataFrame:
    lags, scale = statistic.lags, np.abs(y).max()
    edges = statistic.edges(y, dates)[0]
    starts, sizes = edges[:-1], np.diff(edges)
    table = pd.DataFrame({"start": labels[starts + lags], "end": labels[edges[1:] + lags - 1], "nobs": sizes})
    table["mean"] = np.add.reduceat(y[0, lags:], starts) / sizes
    fixed, of_lags = np.hsplit(statistic.coefficients(y / scale, dates), [len(statistic.trend)])
    table[list(terms.TREND_NAMES[statistic.trend])] = scale * fixed
    if lags:
        table[[f"ar{j + 1}" for j in range(lags)]] = of_lags
        table["persistence"] = of_lags.sum(axis=1)
    squares = np.add.reduceat(statistic.residuals(y / scale, dates)[0] ** 2, starts)
    table["sd"] = scale * np.sqrt(squares / (sizes - statistic.width))
    return table


def _tests_table(fit: Partitions, draws: Array | None, sequence: list[float]) -> pd.DataFrame:
    table = pd.DataFrame({"bic": fit.bic[0], "sup_f": fit.sup_f[0], "sup_f_pvalue": np.nan}).rename_axis(
        "breaks"
    )
    table = table.assign(sequential_f=fit.sequential_f[0], sequential_pvalue=np.nan)
    table.loc[0, ["sup_f", "sequential_f"]] = np.nan
    if draws is not None:
        pvalues = [simulated_pvalues(fit.sup_f[0, m], draws[:, m], "greater") for m in table.index[1:]]
        table.loc[1:, "sup_f_pvalue"] = pvalues
        # One break against none is sup F. The count itself starts from UDmax, which has more power.
        table.loc[1 : len(sequence), "sequential_pvalue"] = [pvalues[0], *sequence[1:]]
    return table
