"""Robinson's test of a fractional order of integration, around a smooth trend."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.batches import Array, in_chunks
from ..core.projections import residuals
from ..core.robinson import SELECTION_GRID, Robinson
from ..simulation.matched import NullErrors
from . import options
from .dates import seasonal_period
from .inference import Evidence, Inference
from .result import Result
from .sample import EXACT_FIT, Sample, prepare, require_finite

REFERENCE = "Robinson (1994); Gil-Alana and Yaya"
MAX_ORDER = 24
_RELATIONS = {"two-sided": "differs from", "less": "is below", "greater": "is above"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RobinsonResult(Result):
    fourier: tuple[float, ...]

    _details = (("fourier", "Fourier frequencies"),)


def robinson(
    y: Any,
    d0: float = 1.0,
    *,
    trend: str = "ct",
    fourier: Any = (1,),
    chebyshev: int = 0,
    errors: str = "white",
    order: int = 1,
    root: float | str = 0,
    period: int | None = None,
    alternative: str = "two-sided",
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> RobinsonResult:
    """Test that the order of integration is d0. The statistic is positive when the data suggest more.

    trend: "n", "c" or "ct".
    fourier: the frequencies of the sines and cosines in the trend, () for none, or "select" for the one
        in 0.2, 0.4, .., 5 with the least SSR.
    chebyshev: use Chebyshev polynomials up to this degree in place of the Fourier terms.
    errors: "white", or "bloomfield" or "ar" of the given `order`.
    root: the frequency of the pole, in [0, pi], or "seasonal" for (1 - L^period)^d.
    alternative: "two-sided" (with equal tails), "less" or "greater".
    inference: "simulation" (what "auto" does for white errors), "matched-bootstrap" (what it does for the
        others), "bootstrap", "asymptotic" or "none", with `reps` draws seeded by `rng`.
    """
    sample = prepare(y)
    options.choice("alternative", alternative, tuple(_RELATIONS))
    d0 = options.number("d0", d0, -2, 3)
    test = specify(sample, d0, trend, fourier, chebyshev, errors, order, root, period)
    plan = plan_for(test, len(sample), inference, reps, rng)
    values = net_of_trend(sample, test)
    stat, frequencies = evaluate(test, values)
    return RobinsonResult(
        name="Robinson test",
        null=f"The order of integration{pole_in_words(test)} is {d0:g}.",
        alternative=f"It {_RELATIONS[alternative]} {d0:g}.",
        reference=REFERENCE,
        stat=stat,
        nobs=len(sample),
        notes=sample.notes,
        fourier=frequencies,
        _series=sample.series,
        **evidence_for(plan, test, values, stat, alternative),
    )


def specify(
    sample: Sample,
    d0: float,
    trend: str,
    fourier: Any,
    chebyshev: Any,
    errors: str,
    order: Any,
    root: Any,
    period: Any,
) -> Robinson:
    """The kernel for a user's arguments."""
    length = len(sample)
    options.choice("trend", trend, ("n", "c", "ct"))
    options.choice("errors", errors, ("white", "bloomfield", "ar"))
    order = options.whole("order", order, 1, MAX_ORDER)
    chebyshev = options.whole("chebyshev", chebyshev, 0, length)
    if isinstance(fourier, str) and fourier == "select":
        options.enough_rows(
            length, int(2 * SELECTION_GRID[-1]) + 1, "selecting a frequency", "Give one instead."
        )
    else:
        given = options.sequence("fourier", fourier, "a tuple of frequencies, () or 'select'")
        fourier = tuple(dict.fromkeys(options.number("fourier", k, 0.01, length / 2) for k in given))
    if chebyshev:
        if fourier not in ((), (1,)):
            raise ValueError(
                "Chebyshev polynomials take the place of Fourier terms. Give chebyshev or fourier."
            )
        fourier = ()

    if isinstance(root, str):
        options.choice("root", root, ("seasonal",))
        root, period = 0.0, seasonal_period(period, sample.series.index)
        if period == 1:
            raise ValueError("root='seasonal' needs period=, such as 4 for quarters, or a dated series.")
        options.enough_rows(length, 3 * period, f"period={period}", "Use a longer series.")
    elif period is not None:
        raise ValueError("period is used only with root='seasonal'. Give both, or neither.")
    else:
        root = options.number("root", root, 0, math.pi)

    regressors = 2 + chebyshev + (2 if fourier == "select" else 2 * len(fourier))
    needed = regressors + 2 * order * (errors != "white") + options.MIN_DOF + (period or 0)
    options.enough_rows(length, needed, "this trend and error model", "Use fewer terms or a longer series.")
    options.design_size(length * regressors, "Use fewer terms.")
    return Robinson(d0, trend, fourier, errors, order, chebyshev, root, period)


def plan_for(test: Robinson, length: int, inference: str, reps: Any, rng: Any, passes: int = 1) -> Inference:
    cost = passes * length * (1 + (test.errors != "white") * (2 + test.order) + (test.fourier == "select"))
    auto = "simulation" if test.errors == "white" else "matched-bootstrap"
    return Inference.choose(inference, reps, rng, auto=auto, cost=cost)


def net_of_trend(sample: Sample, test: Robinson) -> Array:
    return sample.net_of(test.regressors(len(sample)))


def evaluate(test: Robinson, values: Array) -> tuple[float, tuple[float, ...]]:
    """The statistic, and the Fourier frequencies in its trend."""
    with np.errstate(all="ignore"):
        fit = test(values)
    if not fit.variance[0] > 1e-22:
        raise ValueError(EXACT_FIT)
    frequencies = (float(fit.frequency[0]),) if isinstance(test.fourier, str) else test.fourier
    return require_finite(fit.stat), frequencies


def null_draws(plan: Inference, test: Robinson, values: Array) -> Array:
    # The terms that every draw has removed: a selected frequency differs from draw to draw.
    basis = test.basis(values.shape[1])
    # Bloomfield's model cannot stand in for a near-unit root, which is then evidence against d0.
    bounds = (-0.7, 0.7) if test.errors == "bloomfield" else (-1.0, 1.0)
    errors = NullErrors(residuals(test.filter(values)[0], basis), basis, test.errors, bounds)
    return plan.draw(_under_null, test, errors)


def evidence_for(plan: Inference, test: Robinson, values: Array, stat: float, tail: str) -> Evidence:
    if plan.draws_needed:
        return plan.from_draws(stat, null_draws(plan, test, values), tail)
    return plan.nothing() if plan.method == "none" else plan.from_normal(stat, tail)


def pole_in_words(test: Robinson) -> str:
    if test.period:
        return f" at the roots of 1 - L^{test.period}"
    return f" at frequency {test.root:.4g}" if test.root else ""


def _under_null(test: Robinson, errors: Array) -> Array:
    return in_chunks(test.score, errors, 2 * errors.shape[1]).stat
