"""Tests of stationarity at the zero and seasonal frequencies."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import pandas as pd

from ..core import cramer_von_mises
from ..core.arrays import Array
from ..core.long_run import default_bandwidth
from ..core.stationarity import StationarityFit, StationarityStatistic
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH
from ..inputs.index import break_position, seasonal_period
from ..inputs.options import Method, Seed
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import SIZES, Inference, Significance
from ..simulation.matched import NullErrors
from .docstrings import documented
from .specification import Specification

# A root at a tested frequency drives the first autocorrelation to 1 or -1, and a bootstrap that copied it
# would have no power. So it copies no more than this.
STRONGEST_NULL_CORRELATION = 0.5

Frequencies = Literal["zero", "seasonal", "all"]
SeasonalTrend = Literal["c", "ct", "seasonal"]
Robust = Literal["prefilter", "prefilter2", "variance", "refit", "none"]
Variance = Literal["hac", "spectral", "iid"]

OPTIONS = """\
period : int, optional
    The observations in a seasonal cycle. By default it comes from the dates, and is 1 if there are none.
at : {"zero", "seasonal", "all"} or list of int, default "zero"
    The frequencies under test. A list gives harmonics k, each the frequency 2 pi k / period.
trend : {"c", "ct", "seasonal"}, default "c"
    Seasonal means; those and a linear trend; or a trend for each season.
robust : {"prefilter", "prefilter2", "variance", "refit", "none"}, default "prefilter"
    The guard against trouble at the other frequencies. "prefilter" filters out their breaks and unit roots,
    and "prefilter2" their slope breaks too. "variance" (the paper's one star) estimates one break there and
    removes it from the variance, and "refit" (two stars) from the whole statistic.
attended_break : bool, default False
    Allow one break at the frequencies under test (Busetti and Harvey). Unless known, any break is dated by
    least squares.
$known_break
variance : {"hac", "spectral", "iid"}, default "hac"
    The full long-run covariance, one long-run variance a frequency, or the plain variance.
bandwidth : int or "auto", default "auto"
    The last lag with a Bartlett weight. "auto" is 8 (T/100)^(1/4) rounded up, and at least the order of the
    filter."""


@documented(options=OPTIONS)
@dataclass(frozen=True, kw_only=True)
class Stationarity(Specification[StationarityStatistic, StationarityFit]):
    """The test of `breakroots.stationarity`, on a batch of series.

    $batch
    Its result has the arrays ``stat`` and ``break_index``, which is 0 where no break is modelled.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import Stationarity
    >>> kpss = Stationarity(bandwidth=4)
    >>> round(kpss.critical_values(200, inference="asymptotic")["5%"], 3)
    0.461
    >>> kpss(np.random.default_rng(0).standard_normal((1000, 200))).stat.shape
    (1000,)
    """

    period: int | None = None
    at: Frequencies | Sequence[int] = "zero"
    trend: SeasonalTrend = "c"
    robust: Robust = "prefilter"
    attended_break: bool = False
    break_date: Hashable | None = None
    break_index: int | None = None
    variance: Variance = "hac"
    bandwidth: int | Literal["auto"] = "auto"

    _methods = get_args(Method)
    _tail = "greater"

    def _check(self) -> None:
        options.one_of("trend", self.trend, SeasonalTrend)
        options.one_of("robust", self.robust, Robust)
        options.one_of("variance", self.variance, Variance)
        if isinstance(self.at, str):
            options.one_of("at", self.at, Frequencies)
        if isinstance(self.bandwidth, str):
            options.choice("bandwidth", self.bandwidth, ("auto",))
        else:
            options.whole("bandwidth", self.bandwidth, 0, MAX_LENGTH)
        if self.period is not None:
            self._harmonics(seasonal_period(self.period, pd.RangeIndex(0)))

    def _harmonics(self, period: int) -> tuple[int, ...]:
        last = period // 2
        if isinstance(self.at, str):
            given = list({"zero": range(1), "seasonal": range(1, last + 1), "all": range(last + 1)}[self.at])
        else:
            given = options.sequence("at", self.at, "'zero', 'seasonal', 'all' or a list of harmonics")
        if not given:
            raise ValueError(
                "There is no frequency to test. Seasonal ones need period=, such as 4 for quarters."
            )
        harmonics = {options.whole(f"With period={period}, each harmonic in at", k, 0, last) for k in given}
        return tuple(sorted(harmonics))

    def _statistic(self, calendar: SeriesCalendar) -> StationarityStatistic:
        period = seasonal_period(self.period, calendar)
        statistic = StationarityStatistic(
            period=period,
            tested=self._harmonics(period),
            trend=self.trend,
            robust=self.robust,
            variance=self.variance,
            attended_break=bool(self.attended_break),
            break_index=break_position(calendar.index, self.break_date, self.break_index),
        )
        _check_break_options(statistic)
        _check_length(statistic, len(calendar))
        length = len(calendar) - statistic.filter_order
        if isinstance(self.bandwidth, str):
            bandwidth = min(default_bandwidth(length, statistic.filter_order), length // 2)
        else:
            bandwidth = options.whole("bandwidth", self.bandwidth, 0, length - 2)
        return statistic if self.variance == "iid" else replace(statistic, bandwidth=bandwidth)

    def _ignored(self, statistic: StationarityStatistic, length: int) -> Array:
        return replace(statistic, robust="none").basis(length)

    def _default_method(self, statistic: StationarityStatistic) -> str:
        if self.variance == "iid":
            return "simulation"
        if statistic.attended_break and statistic.break_index is None:
            # With no break to find, the search settles on a turbulent stretch. The draws must have it too.
            return "wild"
        return "simulation" if statistic.tested == (0,) else "matched-bootstrap"

    def _cost(self, statistic: StationarityStatistic, length: int) -> float:
        return length * (1 + statistic.columns + statistic.breaking_columns + statistic.period / 20)

    def _bootstrap(
        self, plan: Inference, statistic: StationarityStatistic, y: Array, calendar: SeriesCalendar
    ) -> Array:
        model = "white" if self.variance == "iid" else "ar"
        highest = STRONGEST_NULL_CORRELATION if 0 in statistic.tested else 1.0
        bounds = -STRONGEST_NULL_CORRELATION, highest
        errors = NullErrors(y, self._ignored(statistic, len(y)), model, bounds)
        return plan.bootstrap(self._under_null, statistic, errors)

    def _limit(
        self, plan: Inference, statistic: StationarityStatistic, stat: float, y: Array | None
    ) -> Significance:
        if statistic.filter_order and self.variance == "iid":
            raise ValueError("Pre-filtered errors are serially correlated. Use variance='hac' or 'spectral'.")
        df = statistic.degrees_of_freedom
        critical_values = [cramer_von_mises.critical_value(size, *df) for size in SIZES.values()]
        return plan.from_law(cramer_von_mises.survival(stat, *df), critical_values)


def _check_break_options(statistic: StationarityStatistic) -> None:
    if statistic.corrects and not statistic.unattended and not statistic.attended_break:
        raise ValueError(
            f"robust={statistic.robust!r} models a break at the frequencies not under test, and there are "
            "none. Give period=, or attended_break=True for a break at the tested frequency."
        )
    if statistic.break_index is not None and not statistic.has_break:
        raise ValueError("A known break needs robust='refit', robust='variance' or attended_break=True.")


def _check_length(statistic: StationarityStatistic, total: int) -> None:
    """Refuse a series too short to estimate the regression, or too long to hold it in memory."""
    period, lost = statistic.period, statistic.filter_order
    length = total - lost
    dates = statistic.dates(length)
    cycles = 3 if statistic.trend == "seasonal" else 2
    needed = cycles * period
    if statistic.has_break:
        needed = max(needed, 2 * dates.start + period)
    purpose = f"this test with period={period}"
    options.enough_rows(total, lost + needed + options.MIN_DOF, purpose, "Use a longer series or period=1.")
    options.design_size(length * period, "Use a shorter series or period.")
    if statistic.break_index is None:
        searched = length * statistic.breaking_columns * period
        options.design_size(searched, "Give break_date, so that no search is needed.")
    elif statistic.break_index - lost not in dates:
        raise ValueError(
            "The break is too near an end of the sample to estimate both regimes. break_index must lie "
            f"from {dates[0] + lost} to {dates[-1] + lost}."
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StationarityResult(Result):
    df: int
    bandwidth: int
    break_index: int | None
    break_date: Any

    _details = (
        ("df", "Degrees of freedom"),
        ("bandwidth", "Bandwidth"),
        ("break_date", "New regime from"),
        ("break_index", "Observations before it"),
    )

    def _breaks(self) -> tuple[int, ...]:
        return () if self.break_index is None else (self.break_index,)


@documented(options=OPTIONS)
def stationarity(
    y: SeriesLike,
    *,
    period: int | None = None,
    at: Frequencies | Sequence[int] = "zero",
    trend: SeasonalTrend = "c",
    robust: Robust = "prefilter",
    attended_break: bool = False,
    break_date: Hashable | None = None,
    break_index: int | None = None,
    variance: Variance = "hac",
    bandwidth: int | Literal["auto"] = "auto",
    inference: Method = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> StationarityResult:
    """Test stationarity against unit roots at chosen frequencies: KPSS, Canova-Hansen and their robust forms.

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        "simulation" (what "auto" does at frequency zero or with ``variance="iid"``), "matched-bootstrap"
        (what it does otherwise), "wild", "bootstrap", "asymptotic" or "none". If an attended break has to be
        dated, "auto" is "wild": the others reject too often when the variance changes and there is no break.
    $draws

    Returns
    -------
    Result
        $fields

        - ``df``: the degrees of freedom of the limiting Cramér-von Mises distribution.
        - ``bandwidth``: the last lag in the long-run variance.
        - ``break_date``, ``break_index``: the first observation after the break and the number before it,
          or None if no break is modelled.

    Notes
    -----
    The residuals are multiplied by the cosine and sine of each tested frequency and summed over time. The
    statistic is the sum of squares of those partial sums, divided by T^2 and the long-run variance. It
    rejects when large. Busetti and Taylor's ω, L and L-bar are ``variance="iid"``, "hac" and "spectral".

    References
    ----------
    Busetti, F. and Taylor, A. M. R. (2003). Testing against stochastic trend and seasonality in the presence
    of unattended breaks and unit roots. Journal of Econometrics 117, 21-53.

    Examples
    --------
    >>> result = br.stationarity(np.log(br.load("uk_gas")), at="seasonal")
    >>> result.df, result.pvalue < 0.05
    (3, True)
    """
    sample = prepare(y)
    outcome = Stationarity._of_call(locals())._test_one(sample, inference, reps, rng)
    statistic = outcome.statistic
    position = date = None
    if statistic.has_break:
        position = int(outcome.fit.break_index[0])
        (date,) = sample.series.index[[position]].tolist()
    null, alternative = _hypotheses(statistic)
    return StationarityResult(
        name="Stationarity test",
        null=null,
        alternative=alternative,
        reference="Busetti and Taylor (2003); Kwiatkowski et al. (1992); Canova and Hansen (1995)",
        nobs=len(sample) - statistic.filter_order,
        df=sum(statistic.degrees_of_freedom),
        bandwidth=statistic.bandwidth,
        break_index=position,
        break_date=date,
        **outcome.fields(_notes_on_trend(statistic, outcome.significance["inference"])),
    )


def _notes_on_trend(statistic: StationarityStatistic, method: str) -> tuple[str, ...]:
    removes_trend = statistic.filter_order and 0 in statistic.unattended
    if statistic.trend != "c" or not removes_trend or method in ("none", "asymptotic", "simulation"):
        return ()
    return (
        "The pre-filter frees the statistic from a linear trend, but not its bootstrap. If the series has "
        'a trend, pass trend="ct": the statistic stays the same, and the p-value is then free of it too.',
    )


def _hypotheses(statistic: StationarityStatistic) -> tuple[str, str]:
    several = len(statistic.tested) > 1
    around = "a fixed pattern"
    if statistic.tested == (0,):
        where = "frequency zero"
        around = "a trend" if 0 in statistic.trending else "a level"
    elif statistic.unattended == (0,):
        where = f"the seasonal frequencies of period {statistic.period}"
    else:
        noun = "harmonics" if several else "harmonic"
        where = f"{noun} {', '.join(map(str, statistic.tested))} of period {statistic.period}"
    if statistic.attended_break:
        around += " with one break"
    some = "one or more of " if several else ""
    return f"The series is stationary at {where}, around {around}.", f"It has a unit root at {some}{where}."
