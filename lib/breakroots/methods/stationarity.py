"""Tests of stationarity at the zero and seasonal frequencies."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core import cramer_von_mises
from ..core.batches import Array
from ..core.long_run import default_bandwidth
from ..core.stationarity import Stationarity
from ..simulation.matched import NullErrors
from . import options
from .dates import break_position, seasonal_period
from .inference import SIZES, Inference
from .result import Result
from .sample import EXACT_FIT, prepare, require_finite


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


def stationarity(
    y: Any,
    *,
    period: int | None = None,
    at: Any = "zero",
    trend: str = "c",
    robust: str = "prefilter",
    attended_break: bool = False,
    break_date: Any = None,
    break_index: int | None = None,
    variance: str = "hac",
    bandwidth: int | str = "auto",
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> StationarityResult:
    """Test stationarity against unit roots at chosen frequencies: KPSS, Canova-Hansen and their robust forms.

    period: observations in a seasonal cycle. By default it comes from a pandas index, else it is 1.
    at: "zero", "seasonal", "all", or a list of harmonics k, each the frequency 2 pi k / period.
    trend: "c" (seasonal means), "ct" (and a linear trend) or "seasonal" (a trend for each season).
    robust: the guard against trouble at the other frequencies. "prefilter" removes their breaks and unit
        roots, and "prefilter2" their slope breaks too; "variance" and "refit" model one break; "none".
    attended_break: allow one break at the tested frequencies (Busetti and Harvey).
    break_date, break_index: a known break, as the first label after it or the observations before it.
    variance: "hac" (the full long-run covariance), "spectral" (one number a frequency) or "iid".
    bandwidth: the last lag with a Bartlett weight, or "auto" for 8 (T/100)^(1/4), rounded up.
    inference: "simulation" (what "auto" does at frequency zero or with variance="iid"), "matched-bootstrap"
        (what it does otherwise), "bootstrap", "asymptotic" or "none", with `reps` draws seeded by `rng`.
    """
    sample = prepare(y)
    index = sample.series.index
    period = seasonal_period(period, index)
    options.choice("trend", trend, ("c", "ct", "seasonal"))
    options.choice("robust", robust, ("prefilter", "prefilter2", "variance", "refit", "none"))
    options.choice("variance", variance, ("hac", "spectral", "iid"))
    known = break_position(index, break_date, break_index)
    test = Stationarity(
        period, _harmonics(at, period), trend, robust, variance, 0, bool(attended_break), known
    )
    order = len(test.prefilter) - 1
    length = len(sample) - order
    breaking = _check_design(test, len(sample))
    if isinstance(bandwidth, str):
        options.choice("bandwidth", bandwidth, ("auto",))
        bandwidth = min(default_bandwidth(length, order), length // 2)
    bandwidth = options.whole("bandwidth", bandwidth, 0, length - 2)
    test = replace(test, bandwidth=0 if variance == "iid" else bandwidth)
    cost = length * (1 + test.columns + breaking + period / 20)
    auto = "simulation" if variance == "iid" or test.tested == (0,) else "matched-bootstrap"
    plan = Inference.choose(inference, reps, rng, auto=auto, cost=cost)

    basis = replace(test, robust="none").basis(len(sample))
    values = sample.net_of(basis)
    if np.abs(test.filter(values)).max() < 1e-12:
        raise ValueError(EXACT_FIT)
    with np.errstate(all="ignore"):
        fit = test(values)
    stat, position = require_finite(fit.stat), int(fit.break_index[0]) or None
    laws = test.degrees_of_freedom
    evidence = plan.nothing()
    if plan.draws_needed:
        # A root at a tested frequency drives the autocorrelation to 1 or -1: copying that costs all power.
        bounds = (-0.5, 0.5 if 0 in test.tested else 1.0)
        errors = NullErrors(values[0], basis, "white" if variance == "iid" else "ar", bounds)
        evidence = plan.from_draws(stat, plan.draw(_under_null, test, errors), "greater")
    elif plan.method == "asymptotic":
        if order and variance == "iid":
            raise ValueError("Pre-filtered errors are serially correlated. Use variance='hac' or 'spectral'.")
        points = [cramer_von_mises.critical_value(size, *laws) for size in SIZES.values()]
        evidence = plan.from_law(cramer_von_mises.survival(stat, *laws), points)

    where = _in_words(test)
    around = ("a trend" if 0 in test.trending else "a level") if test.tested == (0,) else "a fixed pattern"
    around += " with one break" * test.attended_break
    return StationarityResult(
        name="Stationarity test",
        null=f"The series is stationary at {where}, around {around}.",
        alternative=f"It has a unit root at {'one or more of ' * (len(test.tested) > 1)}{where}.",
        reference="Busetti and Taylor (2003); Kwiatkowski et al. (1992); Canova and Hansen (1995)",
        stat=stat,
        nobs=length,
        notes=sample.notes,
        df=sum(laws),
        bandwidth=test.bandwidth,
        break_index=position,
        break_date=None if position is None else index[[position]].tolist()[0],
        _series=sample.series,
        **evidence,
    )


def _under_null(test: Stationarity, errors: Array) -> Array:
    return test(errors).stat


def _harmonics(at: Any, period: int) -> tuple[int, ...]:
    last = period // 2
    if isinstance(at, str):
        options.choice("at", at, ("zero", "seasonal", "all"))
        harmonics = list({"zero": range(1), "seasonal": range(1, last + 1), "all": range(last + 1)}[at])
    else:
        harmonics = options.sequence("at", at, "'zero', 'seasonal', 'all' or a list of harmonics")
    if not harmonics:
        raise ValueError("There is no frequency to test. Seasonal ones need period=, such as 4 for quarters.")
    return tuple(
        sorted({options.whole(f"With period={period}, each harmonic in at", k, 0, last) for k in harmonics})
    )


def _check_design(test: Stationarity, total: int) -> int:
    """Refuse what cannot be estimated. Returns the number of regressors that break."""
    period, order = test.period, len(test.prefilter) - 1
    corrects = test.robust in ("variance", "refit")
    if corrects and not test.unattended and not test.attended_break:
        raise ValueError(
            f"robust={test.robust!r} models a break at the frequencies not under test, and there are none. "
            "Give period=, or attended_break=True for a break at the tested frequency."
        )
    has_break = corrects or test.attended_break
    if test.break_index is not None and not has_break:
        raise ValueError("A known break needs robust='refit', robust='variance' or attended_break=True.")
    length = total - order
    dates = test.dates(length)
    per_season = 2 + (test.trend == "seasonal")
    needed = max(
        per_season * period + options.MIN_DOF, has_break * (2 * dates.start + period + options.MIN_DOF)
    )
    options.enough_rows(
        total, order + needed, f"this test with period={period}", "Use a longer series or period=1."
    )
    options.design_size(length * period, "Use a shorter series or period.")
    if test.break_index is not None and test.break_index - order not in dates:
        raise ValueError(
            "The break is too near an end of the sample to estimate both regimes. break_index must lie "
            f"from {dates[0] + order} to {dates[-1] + order}."
        )
    breaking = corrects * (period - test.columns) + test.attended_break * test.columns
    if test.break_index is None:
        options.design_size(length * breaking * period, "Give break_date, so that no search is needed.")
    return breaking


def _in_words(test: Stationarity) -> str:
    if test.tested == (0,):
        return "frequency zero"
    if test.unattended == (0,):
        return f"the seasonal frequencies of period {test.period}"
    return (
        f"harmonic{'s' * (len(test.tested) > 1)} {', '.join(map(str, test.tested))} of period {test.period}"
    )
