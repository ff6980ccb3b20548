"""Robinson's test of a fractional order of integration, around a smooth trend."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ..core.arrays import Array, in_chunks
from ..core.projections import residuals, sum_of_squares
from ..core.robinson import SELECTION_GRID, RobinsonStatistic, unfiltered_basis
from ..core.robinson_errors import candidate_orders, whiteness_pvalue
from ..core.seasons import FEWEST_CYCLES
from ..core.terms import LOWEST_FREQUENCY
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH
from ..inputs.index import seasonal_period
from ..inputs.options import Method, Seed
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import Inference, Significance, Tail, UnderNull
from ..simulation.matched import NullErrors
from .docstrings import documented
from .specification import Specification

REFERENCE = "Robinson (1994); Gil-Alana and Yaya"
MAX_ORDER = 24
# Innovations with less than this share of the series' mean square are rounding error.
ROUNDING_SHARE = 1e-22
# Bloomfield's model cannot stand in for a near-unit root, so a first autocorrelation beyond this is
# evidence against d0, which the bootstrap must not copy.
STRONGEST_BLOOMFIELD_CORRELATION = 0.7
# How near a root must be to pi, or to another special frequency, to be taken for it.
NEAR_PI, NEAR = 2e-3, 5e-4
RELATIONS = {"two-sided": "differs from", "less": "is below", "greater": "is above"}

OptionalTrend = Literal["n", "c", "ct"]
Fourier = Sequence[float] | Literal["select"]
Errors = Literal["white", "auto", "bloomfield", "ar"]
Root = float | Literal["seasonal"]

MODEL = """\
trend : {"n", "c", "ct"}, default "ct"
    No level, a level, or a level and a linear trend.
fourier : sequence of floats or "select", default (1,)
    The frequencies of the sines and cosines in the trend, in cycles a sample; () for none; or "select" for
    the one in 0.2, 0.4, .., 5 with the least SSR.
chebyshev : int, default 0
    Use Chebyshev polynomials up to this degree in place of the Fourier terms.
errors : {"white", "auto", "bloomfield", "ar"}, default "white"
    The model of the short-run dynamics. With "white", serial correlation counts as evidence on d. Use "auto"
    on real series: it chooses the order of Bloomfield's model, and allows for a changing variance and for
    seasonal means.
order : int, default 1
    The order of Bloomfield's model or of the autoregression, unless it is chosen.
root : float or "seasonal", default 0
    The frequency of the pole, from 0 to pi, or "seasonal" for (1 - L^period)^d. A rounded value,
    such as 3.1416 or 1.571, is taken for the seasonal or Fourier frequency that it rounds.
period : int, optional
    The observations in a cycle, with ``root="seasonal"`` or ``errors="auto"``. By default it comes from the
    dates."""
OPTIONS = f"""\
d0 : float, default 1
    The order of integration under the null, from -2 to 3.
{MODEL}
alternative : {{"two-sided", "less", "greater"}}, default "two-sided"
    Where d lies under the alternative. A two-sided test has equal tails."""
INFERENCE = """\
inference : str, default "auto"
    "auto" is "simulation" for white errors, "wild" for ``errors="auto"``, and "matched-bootstrap" for the
    others. Or "bootstrap", "asymptotic" or "none". Each draw chooses its own frequency and order."""
REFERENCES = """\
Robinson, P. M. (1994). Efficient tests of nonstationary hypotheses. Journal of the American Statistical
Association 89, 1420-1437.

Gil-Alana, L. A. and Yaya, O. S. Testing fractional unit roots with non-linear smooth break approximations
using Fourier functions."""


class RobinsonFits(NamedTuple):
    stat: Array
    frequency: Array
    order: Array


@documented(options=OPTIONS)
@dataclass(frozen=True)
class Robinson(Specification[RobinsonStatistic, RobinsonFits]):
    """The test of `breakroots.robinson`, on a batch of series.

    $batch
    Its result has the arrays ``stat``, the error model's ``order``, and ``frequency``, which is NaN unless
    ``fourier="select"``.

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

    def _check(self) -> None:
        options.number("d0", self.d0, -2, 3)
        options.one_of("trend", self.trend, OptionalTrend)
        options.one_of("errors", self.errors, Errors)
        options.one_of("alternative", self.alternative, Tail)
        options.whole("order", self.order, 1, MAX_ORDER)
        self._frequencies(MAX_LENGTH)
        if isinstance(self.root, str):
            options.choice("root", self.root, ("seasonal",))
        elif self.period is not None and self.errors != "auto":
            raise ValueError("period is used only with root='seasonal' or errors='auto'. Leave it out.")
        else:
            options.number("root", self.root, 0, math.pi + NEAR_PI)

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

    def _statistic(self, calendar: SeriesCalendar) -> RobinsonStatistic:
        length = len(calendar)
        frequencies = self._frequencies(length)
        regressors = 2 + self.chebyshev + (2 if frequencies == "select" else 2 * len(frequencies))
        needed = regressors + options.MIN_DOF
        orders = candidate_orders(length) if self.errors == "auto" else range(self.order, self.order + 1)
        if self.errors != "white":
            needed += 2 * orders.start
        if isinstance(self.root, str):
            root, period = 0.0, seasonal_period(self.period, calendar)
            if period == 1:
                raise ValueError("root='seasonal' needs period=, such as 4 for quarters, or a dated series.")
            options.enough_rows(length, 3 * period, f"period={period}", "Use a longer series.")
            needed += period
        else:
            root, period = _snapped(float(self.root), length), None
        seasons = seasonal_period(self.period, calendar) if self.errors == "auto" else 1
        if self.period is None and length < FEWEST_CYCLES * seasons:
            seasons = 1
        regressors, needed = regressors + seasons - 1, needed + 2 * (seasons - 1)
        options.enough_rows(
            length, needed, "this trend and error model", "Use fewer terms or a longer series."
        )
        options.design_size(length * regressors, "Use fewer terms.")
        return RobinsonStatistic(
            float(self.d0),
            self.trend,
            frequencies,
            self.errors,
            orders.start,
            self.chebyshev,
            root,
            period,
            seasons,
            len(orders) - 1,
        )

    def _fit(self, statistic: RobinsonStatistic, values: Array) -> RobinsonFits:
        fit = statistic(values)
        has_shocks = fit.variance > ROUNDING_SHARE * sum_of_squares(values) / values.shape[1]
        return RobinsonFits(np.where(has_shocks, fit.stat, np.nan), fit.frequency, fit.order)

    def _ignored(self, statistic: RobinsonStatistic, length: int) -> Array:
        return unfiltered_basis(statistic, length)

    def _default_method(self, statistic: RobinsonStatistic) -> str:
        return {"white": "simulation", "auto": "wild"}.get(statistic.errors, "matched-bootstrap")

    def _cost(self, statistic: RobinsonStatistic, length: int) -> float:
        passes = 2 if statistic.fourier == "select" else 1
        if statistic.errors != "white":
            passes += 2 + statistic.order
        return passes * length

    def _bootstrap(
        self, plan: Inference, statistic: RobinsonStatistic, y: Array, calendar: SeriesCalendar
    ) -> Array:
        # The terms that every draw has removed: a selected frequency differs from draw to draw.
        basis = statistic.basis(len(y))
        model = "bloomfield" if statistic.errors == "auto" else statistic.errors
        strongest = STRONGEST_BLOOMFIELD_CORRELATION if model == "bloomfield" else 1.0
        errors = residuals(statistic.filter(y), basis)
        return plan.bootstrap(
            self._under_null, statistic, NullErrors(errors, basis, model, (-strongest, strongest))
        )

    @property
    def _under_null(self) -> UnderNull:
        return _score_of_errors

    def _limit(
        self, plan: Inference, statistic: RobinsonStatistic, stat: float, y: Array | None
    ) -> Significance:
        return plan.from_normal(stat, self.alternative)


def _score_of_errors(statistic: RobinsonStatistic, errors: Array) -> Array:
    return in_chunks(statistic.score, errors, 2 * errors.shape[1]).stat


def _snapped(root: float, length: int) -> float:
    """The special frequency that `root` is a rounded form of, or else `root`.

    The filter has half the order at pi and at 0, and a pole at a Fourier frequency is left out of the sums.
    A near miss would therefore be another test.
    """
    if abs(root - math.pi) <= NEAR_PI:
        return math.pi
    spacing = 2 * math.pi / length
    monthly = 2 * math.pi * round(root / (2 * math.pi / 12)) / 12
    if monthly and abs(root - monthly) <= NEAR:
        return monthly
    fourier = spacing * round(root / spacing)
    return fourier if abs(root - fourier) <= min(NEAR, spacing / 100) else root


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RobinsonResult(Result):
    fourier: tuple[float, ...]
    errors: str
    order: int

    @property
    def _details(self) -> tuple[tuple[str, str], ...]:  # type: ignore[override]
        return ("fourier", "Fourier frequencies"), *self._error_details

    @property
    def _error_details(self) -> tuple[tuple[str, str], ...]:
        return () if self.errors == "white" else (("errors", "Error model"), ("order", "Its order"))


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
        - ``errors``, ``order``: the error model that was used, and its order.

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
    >>> result = br.robinson(br.load("nile_minima"), 1, errors="auto")
    >>> result.pvalue < 0.05, result.errors, result.order
    (True, 'bloomfield', 3)
    """
    sample = prepare(y)
    test = Robinson._of_call(locals())
    outcome = test._test_one(sample, inference, reps, rng)
    return RobinsonResult(
        name="Robinson test",
        null=f"The order of integration{pole_in_words(outcome.statistic)} is {d0:g}.",
        alternative=f"It {RELATIONS[alternative]} {d0:g}.",
        nobs=len(sample),
        **model_fields(outcome.statistic, outcome.fit),
        **outcome.fields(model_notes(test, outcome.statistic, outcome.values, inference)),
    )


def model_fields(statistic: RobinsonStatistic, fit: RobinsonFits) -> dict[str, Any]:
    """The fields of a `RobinsonResult` that say which model a batch of one was given."""
    fourier = (float(fit.frequency[0]),) if isinstance(statistic.fourier, str) else statistic.fourier
    errors = "bloomfield" if statistic.errors == "auto" else statistic.errors
    return {"reference": REFERENCE, "fourier": fourier, "errors": errors, "order": int(fit.order[0])}


def model_notes(
    test: Robinson, statistic: RobinsonStatistic, values: Array, inference: str
) -> tuple[str, ...]:
    """What was chosen or changed for the user, and a warning if the errors are not as white as assumed."""
    notes = []
    if not isinstance(test.root, str) and not math.isclose(test.root, statistic.root, rel_tol=1e-12):
        notes.append(f"root={test.root} was taken for the frequency {statistic.root:.10g}, which it rounds.")
    if test.errors == "auto":
        seasons = f", and means for {statistic.seasons} seasons were removed" if statistic.seasons > 1 else ""
        notes.append(
            "The order of the error model was chosen from the data. Each error was divided by its local "
            f"standard deviation{seasons}."
        )
    elif test.errors == "white" and inference != "none":
        with np.errstate(all="ignore"):
            pvalue = whiteness_pvalue(statistic.errors_at_estimate(values[0]))
        if pvalue < 0.05:
            notes.append(
                "The errors at the estimated d are not white noise, as this call assumes, so its result may "
                'reflect short-run dynamics and not d. Pass errors="auto".'
            )
    return tuple(notes)


def pole_in_words(statistic: RobinsonStatistic) -> str:
    if statistic.period:
        return f" at the roots of 1 - L^{statistic.period}"
    return f" at frequency {statistic.root:.4g}" if statistic.root else ""
