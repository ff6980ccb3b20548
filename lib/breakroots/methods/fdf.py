"""The fractional Dickey-Fuller test."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeVar

from ..core import terms
from ..core.arrays import Array
from ..core.dickey_fuller import default_fixed_lags
from ..core.fdf import FDFFit, FDFStatistic, detrend
from ..core.filters import fracdiff
from ..core.sb_fdf import SBFDFStatistic
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.options import AnyMethod, AutoLags, Lags, Seed, Trend
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import Inference, Significance
from ..simulation.matched import NullErrors
from .docstrings import documented
from .integrated_null import AROUND, INFERENCE, REMOVE_SEASONS, IntegratedNull
from .specification import Fit

Statistic = TypeVar("Statistic", FDFStatistic, SBFDFStatistic)

OPTIONS = (
    """\
d : float
    The order of integration under the null, above 0 and up to 1.
trend : {"c", "ct"}, default "c"
    A level, or a level and a linear trend.
against : float or "estimate", default 0
    The order under the alternative, from 0 up to d, or a local Whittle estimate in steps of 0.05.
$auto_lags
"""
    + REMOVE_SEASONS
)


class FractionalNull(IntegratedNull[Statistic, Fit]):
    """The null that a series is I(d) around a level or a trend, which `SBFDF` tests too."""

    d: float
    lags: AutoLags
    max_lags: int | None

    def _check(self) -> None:
        options.number("d", self.d, 0, 1, "(]")
        options.check_lags(self.lags, self.max_lags, ("auto", "aic", "bic"))
        super()._check()

    @property
    def _is_fractional(self) -> bool:
        """Whether the null or the alternative has a fractional order."""
        return self.d < 1

    def _lags(self, length: int, regressors: int, ceiling: int = options.MAX_LAGS) -> tuple[Lags, int]:
        """The number of lags or its criterion, and the most that are fitted."""
        lags: Lags = "aic" if self.lags == "auto" else self.lags
        most = options.most_lags(lags, self.max_lags, length, regressors, ceiling)
        if self.lags == "auto" and self.max_lags is None and self._is_fractional:
            lags = most = min(most, default_fixed_lags(length))
        return lags, most

    def _null_errors(self, statistic: Statistic, y: Array) -> NullErrors:
        differences, _ = detrend(y[None], statistic.d, statistic.trend)
        return NullErrors(differences[0], terms.polynomial(statistic.trend, len(y), statistic.d))

    @staticmethod
    def _integrate(statistic: Statistic, errors: Array) -> Array:
        return fracdiff(errors, -statistic.d)

    @staticmethod
    def _normal_limit(plan: Inference, stat: float, gap: float) -> Significance:
        """For an alternative whose order lies `gap` below d."""
        if gap >= 0.5:
            raise ValueError(
                "The limiting distribution is normal only when d is less than 0.5 above the alternative's "
                "order; here it has no closed form. Use inference='simulation'."
            )
        return plan.from_normal(stat, "less")


@documented(options=OPTIONS)
@dataclass(frozen=True)
class FDF(FractionalNull[FDFStatistic, FDFFit]):
    """The test of `breakroots.fdf`, on a batch of series.

    $batch
    Its result has the arrays ``stat``, ``lags`` and ``against``.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import FDF
    >>> walks = np.random.default_rng(0).standard_normal((2000, 100)).cumsum(axis=1)
    >>> test = FDF(d=1, lags=0)
    >>> rejected = test(walks).stat < test.critical_values(100)["5%"]
    >>> bool(0.04 < rejected.mean() < 0.06), test.pvalues(walks[:3]).shape
    (True, (3,))
    """

    d: float
    _: KW_ONLY
    trend: Trend = "c"
    against: float | Literal["estimate"] = 0
    lags: AutoLags = "auto"
    max_lags: int | None = None
    remove_seasons: int | None = None

    def _check(self) -> None:
        super()._check()
        options.one_of("trend", self.trend, Trend)
        if isinstance(self.against, str):
            options.choice("against", self.against, ("estimate",))
        else:
            options.number("against", self.against, 0, self.d, "[)")

    def _statistic(self, calendar: SeriesCalendar) -> FDFStatistic:
        regressors = 2 * len(terms.TREND_NAMES[self.trend]) + 1
        lags, most = self._lags(len(calendar), regressors)
        against = self.against if isinstance(self.against, str) else float(self.against)
        return FDFStatistic(float(self.d), self.trend, lags, most, against)

    @property
    def _is_fractional(self) -> bool:
        return self.d < 1 or self.against != 0

    def _default_method(self, statistic: FDFStatistic) -> str:
        # A sieve of high order would copy the memory of a fractional alternative into the draws.
        return "wild-seasonal" if self.d == 1 and self.against != 0 else "wild-sieve"

    def _cost(self, statistic: FDFStatistic, length: int) -> float:
        return length * (2 + statistic.max_lags)

    def _limit(self, plan: Inference, statistic: FDFStatistic, stat: float, y: Array | None) -> Significance:
        if not isinstance(statistic.against, str):
            against = statistic.against
        elif y is None:
            raise ValueError("With against='estimate' the limit depends on the series. Use the simulation.")
        else:
            against = statistic(y[None]).against[0]
        if statistic.d == 1 and against == 0:
            from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp  # slow to import

            return plan.from_law(mackinnonp(stat, self.trend), mackinnoncrit(1, self.trend))
        return self._normal_limit(plan, stat, statistic.d - against)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FDFResult(Result):
    lags: int
    against: float

    _details = (("lags", "Lags"), ("against", "d under the alternative"))


@documented(options=OPTIONS, inference=INFERENCE)
def fdf(
    y: SeriesLike,
    d: float,
    *,
    trend: Trend = "c",
    against: float | Literal["estimate"] = 0,
    lags: AutoLags = "auto",
    max_lags: int | None = None,
    remove_seasons: int | None = None,
    inference: AnyMethod = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> FDFResult:
    """Test I(d) against a lower order of integration. At d = 1 this is the augmented Dickey-Fuller test.

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        $inference
        So is "asymptotic", where the limit is normal or Dickey and Fuller's. Each draw chooses its own lags.
        With d = 1 and ``against``, "auto" is "wild-seasonal", which leaves further dynamics to the lags.
    $draws

    Returns
    -------
    Result
        $fields

        - ``lags``: the number of lags used.
        - ``against``: the order under the alternative.

    Notes
    -----
    The statistic is the t-ratio of y[t-1] in a regression of (1 - L)^d y[t] on y[t-1], the trend and lags of
    (1 - L)^d y. It rejects when far below zero. The level and trend estimated under the null are removed
    first; otherwise the statistic with lags would depend on the level of y.

    References
    ----------
    Dolado, J. J., Gonzalo, J. and Mayoral, L. (2002). A fractional Dickey-Fuller test for unit roots.
    Econometrica 70, 1963-2006.

    Examples
    --------
    >>> result = br.fdf(br.load("nile"), 1, lags=1)
    >>> round(result.stat, 2), result.pvalue < 0.05
    (-4.05, True)
    """
    sample = prepare(y)
    test = FDF._of_call(locals())
    outcome = test._test_one(sample, inference, reps, rng)
    order = int(outcome.fit.lags[0])
    lower = f"less persistent: I(d) with d below {d:g}," if against else "I(0)"
    is_adf = not test._is_fractional
    return FDFResult(
        name="Augmented Dickey-Fuller test" if is_adf else "Fractional Dickey-Fuller test",
        null=f"The series is I({d:g}).",
        alternative=f"It is {lower} around a fixed {AROUND[trend]}.",
        reference="Said and Dickey (1984)" if is_adf else "Dolado, Gonzalo and Mayoral (2002, 2005)",
        nobs=len(sample) - 1 - order,
        lags=order,
        against=float(outcome.fit.against[0]),
        **outcome.fields(),
    )
