"""Robinson's test of a fractional order of integration, around a smooth trend."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from ..core.batches import Array, in_chunks
from ..core.projections import residuals, sum_of_squares
from ..core.robinson import SELECTION_GRID, RobinsonStatistic
from ..inputs import options
from ..inputs.batches import MAX_LENGTH
from ..inputs.calendar import seasonal_period
from ..inputs.manual import documented
from ..inputs.options import Method, Seed
from ..inputs.series import SeriesLike, prepare
from ..inputs.specification import Specification
from ..results.result import Result
from ..simulation.inference import Evidence, Inference, Tail
from ..simulation.matched import NullErrors

REFERENCE = "Robinson (1994); Gil-Alana and Yaya"
MAX_ORDER = 24
LOWEST_FREQUENCY = 0.01
# Innovations with less than this share of the series' mean square are rounding error.
ROUNDING_SHARE = 1e-22
# Bloomfield's model cannot stand in for a near-unit root, so a first autocorrelation beyond this is
# evidence against d0, which the bootstrap must not copy.
STRONGEST_BLOOMFIELD_CORRELATION = 0.7
RELATIONS = {"two-sided": "differs from", "less": "is below", "greater": "is above"}

OptionalTrend = Literal["n", "c", "ct"]
Fourier = Sequence[float] | Literal["select"]
Errors = Literal["white", "bloomfield", "ar"]
Root = float | Literal["seasonal"]

MODEL = """\
trend : {"n", "c", "ct"}, default "ct"
    No level, a level, or a level and a linear trend.
fourier : sequence of floats or "select", default (1,)
    The frequencies of the sines and cosines in the trend, in cycles a sample; () for none; or "select" for
    the one in 0.2, 0.4, .., 5 with the least SSR.
chebyshev : int, default 0
    Use Chebyshev polynomials up to this degree in place of the Fourier terms.
errors : {"white", "bloomfield", "ar"}, default "white"
    The model of the short-run dynamics. With "white", serial correlation counts as evidence on d.
order : int, default 1
    The order of Bloomfield's model or of the autoregression.
root : float or "seasonal", default 0
    The frequency of the pole, from 0 to pi, or "seasonal" for (1 - L^period)^d.
period : int, optional
    The observations in a cycle, with ``root="seasonal"``. By default it comes from the dates."""
OPTIONS = f"""\
d0 : float, default 1
    The order of integration under the null, from -2 to 3.
{MODEL}
alternative : {{"two-sided", "less", "greater"}}, default "two-sided"
    Where d lies under the alternative. A two-sided test has equal tails."""
INFERENCE = """\
inference : str, default "auto"
    "simulation" (what "auto" does for white errors), "matched-bootstrap" (what it does for the others),
    "bootstrap", "asymptotic" or "none"."""
REFERENCES = """\
Robinson, P. M. (1994). Efficient tests of nonstationary hypotheses. Journal of the American Statistical
Association 89, 1420-1437.

Gil-Alana, L. A. and Yaya, O. S. Testing fractional unit roots with non-linear smooth break approximations
using Fourier functions."""


class RobinsonFits(NamedTuple):
    stat: Array
    frequency: Array


@documented(options=OPTIONS)
@dataclass(frozen=True)
class Robinson(Specification[RobinsonStatistic, RobinsonFits]):
    """The test of `breakroots.robinson`, on a batch of series.

    $batch
    Its result has the arrays ``stat`` and ``frequency``, which is NaN unless ``fourier="select"``.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import Robinson
    >>> from breakroots.processes import arfima, gaussian
    >>> long_memory = arfima(gaussian(0, 200, 300), d=0.6)
    >>> bool((Robinson(d0=1).pvalues(long_memory) <= 0.05).mean() > 0.95)
    True
    """

    d0: float = 1.0
    _: KW_ONLY
    trend: OptionalTrend = "ct"
    fourier: Fourier = (1,)
    chebyshev: int = 0
    errors: Errors = "white"
    order: int = 1
    root: Root = 0
    period: int | None = None
    alternative: Tail = "two-sided"

    _methods = get_args(Method)

    def __post_init__(self) -> None:
        options.number("d0", self.d0, -2, 3)
        options.one_of("trend", self.trend, OptionalTrend)
        options.one_of("errors", self.errors, Errors)
        options.one_of("alternative", self.alternative, Tail)
        options.whole("order", self.order, 1, MAX_ORDER)
        self._frequencies(MAX_LENGTH)
        if isinstance(self.root, str):
            options.choice("root", self.root, ("seasonal",))
        elif self.period is not None:
            raise ValueError("period is used only with root='seasonal'. Give both, or neither.")
        else:
            options.number("root", self.root, 0, math.pi)

    @property
    def _tail(self) -> Tail:
        return self.alternative

    def _frequencies(self, length: int) -> tuple[float, ...] | str:
        """The Fourier frequencies in the trend, or "select"."""
        frequencies: tuple[float, ...] | str = "select"
        if isinstance(self.fourier, str) and self.fourier == "select":
            needed = int(2 * SELECTION_GRID[-1]) + 1
            options.enough_rows(length, needed, "selecting a frequency", "Give one instead.")
        else:
            given = options.sequence("fourier", self.fourier, "a tuple of frequencies, () or 'select'")
            checked = [options.number("fourier", k, LOWEST_FREQUENCY, length / 2) for k in given]
            frequencies = tuple(dict.fromkeys(checked))
        if not options.whole("chebyshev", self.chebyshev, 0, length):
            return frequencies
        if frequencies not in ((), (1,)):
            raise ValueError(
                "Chebyshev polynomials take the place of Fourier terms. Give chebyshev or fourier."
            )
        return ()

    def _statistic(self, index: pd.Index) -> RobinsonStatistic:
        length = len(index)
        frequencies = self._frequencies(length)
        regressors = 2 + self.chebyshev + (2 if frequencies == "select" else 2 * len(frequencies))
        needed = regressors + options.MIN_DOF
        if self.errors != "white":
            needed += 2 * self.order
        if isinstance(self.root, str):
            root, period = 0.0, seasonal_period(self.period, index)
            if period == 1:
                raise ValueError("root='seasonal' needs period=, such as 4 for quarters, or a dated series.")
            options.enough_rows(length, 3 * period, f"period={period}", "Use a longer series.")
            needed += period
        else:
            root, period = float(self.root), None
        options.enough_rows(
            length, needed, "this trend and error model", "Use fewer terms or a longer series."
        )
        options.design_size(length * regressors, "Use fewer terms.")
        return RobinsonStatistic(
            float(self.d0),
            self.trend,
            frequencies,
            self.errors,
            int(self.order),
            int(self.chebyshev),
            root,
            period,
        )

    def _fit(self, statistic: RobinsonStatistic, values: Array) -> RobinsonFits:
        fit = statistic(values)
        has_shocks = fit.variance > ROUNDING_SHARE * sum_of_squares(values) / values.shape[1]
        return RobinsonFits(np.where(has_shocks, fit.stat, np.nan), fit.frequency)

    def _ignored(self, statistic: RobinsonStatistic, length: int) -> Array:
        return statistic.unfiltered_basis(length)

    def _default_method(self, statistic: RobinsonStatistic) -> str:
        return "simulation" if statistic.errors == "white" else "matched-bootstrap"

    def _cost(self, statistic: RobinsonStatistic, length: int) -> float:
        passes = 2 if statistic.fourier == "select" else 1
        if statistic.errors != "white":
            passes += 2 + statistic.order
        return passes * length

    def _null_errors(self, statistic: RobinsonStatistic, y: Array) -> NullErrors:
        # The terms that every draw has removed: a selected frequency differs from draw to draw.
        basis = statistic.basis(len(y))
        strongest = STRONGEST_BLOOMFIELD_CORRELATION if statistic.errors == "bloomfield" else 1.0
        errors = residuals(statistic.filter(y), basis)
        return NullErrors(errors, basis, statistic.errors, (-strongest, strongest))

    @staticmethod
    def _under_null(statistic: RobinsonStatistic, errors: Array) -> Array:
        return in_chunks(statistic.score, errors, 2 * errors.shape[1]).stat

    def _limit(
        self, plan: Inference, statistic: RobinsonStatistic, stat: float, y: Array | None = None
    ) -> Evidence:
        return plan.from_normal(stat, self.alternative)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RobinsonResult(Result):
    fourier: tuple[float, ...]

    _details = (("fourier", "Fourier frequencies"),)


@documented(options=OPTIONS, inference=INFERENCE, references=REFERENCES)
def robinson(
    y: SeriesLike,
    d0: float = 1.0,
    *,
    trend: OptionalTrend = "ct",
    fourier: Fourier = (1,),
    chebyshev: int = 0,
    errors: Errors = "white",
    order: int = 1,
    root: Root = 0,
    period: int | None = None,
    alternative: Tail = "two-sided",
    inference: Method = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> RobinsonResult:
    """Test that the order of integration is d0, around a smooth trend.

    Parameters
    ----------
    $y
    $options
    $inference
    $draws

    Returns
    -------
    Result
        $fields

        - ``fourier``: the Fourier frequencies in the trend.

    Notes
    -----
    The series and its trend are differenced d0 times. The statistic is the score for d: the periodogram of
    the residuals, weighted by -log|2 sin(frequency / 2)| and scaled to be standard normal in the limit. It is
    positive when the data suggest more than d0.

    References
    ----------
    $references

    Examples
    --------
    >>> round(br.robinson(br.load("nile"), 0.4).stat, 3)
    -1.656
    """
    sample = prepare(y)
    test = Robinson(
        d0,
        trend=trend,
        fourier=fourier,
        chebyshev=chebyshev,
        errors=errors,
        order=order,
        root=root,
        period=period,
        alternative=alternative,
    )
    outcome = test._test_one(sample, inference, reps, rng)
    return RobinsonResult(
        name="Robinson test",
        null=f"The order of integration{pole_in_words(outcome.statistic)} is {d0:g}.",
        alternative=f"It {RELATIONS[alternative]} {d0:g}.",
        reference=REFERENCE,
        stat=outcome.stat,
        nobs=len(sample),
        notes=sample.notes,
        fourier=frequencies_used(outcome.statistic, outcome.fit),
        _series=sample.series,
        **outcome.evidence,
    )


def frequencies_used(statistic: RobinsonStatistic, fit: RobinsonFits) -> tuple[float, ...]:
    """The Fourier frequencies in the trend of a batch of one."""
    if isinstance(statistic.fourier, str):
        return (float(fit.frequency[0]),)
    return statistic.fourier


def pole_in_words(statistic: RobinsonStatistic) -> str:
    if statistic.period:
        return f" at the roots of 1 - L^{statistic.period}"
    return f" at frequency {statistic.root:.4g}" if statistic.root else ""
