"""The fractional Dickey-Fuller test."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import terms
from ..core.batches import Array
from ..core.fdf import FDF, detrend
from ..core.filters import fracdiff
from ..core.sb_fdf import SBFDF
from ..simulation.matched import NullErrors
from . import options
from .inference import DICKEY_FULLER_METHODS, Evidence, Inference
from .result import Result
from .sample import prepare, require_finite


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FDFResult(Result):
    lags: int
    against: float

    _details = (("lags", "Lags"), ("against", "d under the alternative"))


def fdf(
    y: Any,
    d: float,
    *,
    trend: str = "c",
    against: float | str = 0,
    lags: int | str = "aic",
    max_lags: int | None = None,
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> FDFResult:
    """Test I(d), for d in (0, 1], against a lower order of integration. At d = 1 this is the ADF test.

    trend: "c" or "ct".
    against: the order under the alternative, from 0 up to d, or "estimate" for a local Whittle estimate.
    lags: a number, or "aic" or "bic" to choose up to `max_lags` (by default the cube root of T).
    inference: "matched-bootstrap" (what "auto" does), "bootstrap", "wild", "simulation" or "none", with
        `reps` draws seeded by `rng`; or "asymptotic", where the limit is normal or Dickey and Fuller's.
    """
    sample = prepare(y)
    length = len(sample)
    d = options.number("d", d, 0, 1, "(]")
    options.choice("trend", trend, ("c", "ct"))
    if isinstance(against, str):
        options.choice("against", against, ("estimate",))
    else:
        against = options.number("against", against, 0, d, "[)")
    lags, most = options.lag_rule(lags, max_lags, length, 2 * len(trend) + 1)
    test = FDF(d, trend, lags, most, against)
    cost = length * (2 + most)
    plan = Inference.choose(
        inference, reps, rng, auto="matched-bootstrap", cost=cost, valid=DICKEY_FULLER_METHODS
    )

    values = sample.net_of(terms.polynomial(trend, length))
    with np.errstate(all="ignore"):
        fit = test(values)
    stat, used = require_finite(fit.stat), float(fit.against[0])
    if plan.method == "asymptotic" and (d, used) == (1, 0):
        from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp  # slow to import

        evidence = plan.from_law(mackinnonp(stat, trend), mackinnoncrit(1, trend))
    else:
        evidence = fractional_evidence(plan, test, values, stat, d - used)

    around = "trend" if trend == "ct" else "level"
    lower = f"less persistent: I(d) with d below {d:g}," if against else "I(0)"
    return FDFResult(
        name="Fractional Dickey-Fuller test",
        null=f"The series is I({d:g}).",
        alternative=f"It is {lower} around a fixed {around}.",
        reference="Dolado, Gonzalo and Mayoral (2002, 2005)",
        stat=stat,
        nobs=length - 1 - int(fit.lags[0]),
        notes=sample.notes,
        lags=int(fit.lags[0]),
        against=used,
        _series=sample.series,
        **evidence,
    )


def fractional_evidence(
    plan: Inference, test: FDF | SBFDF, values: Array, stat: float, gap: float
) -> Evidence:
    """Inference for a test of I(d) whose alternative lies `gap` below d."""
    if plan.draws_needed:
        diff = detrend(values, test.d, test.trend)[0][0]
        errors = NullErrors(diff, terms.polynomial(test.trend, len(diff), test.d))
        return plan.from_draws(stat, plan.draw(_under_null, test, errors), "less")
    if plan.method == "none":
        return plan.nothing()
    if gap >= 0.5:
        raise ValueError(
            "The limit law is normal only when d is less than 0.5 above the alternative's order; here it "
            "has no closed form. Use inference='simulation'."
        )
    return plan.from_normal(stat, "less")


def _under_null(test: FDF | SBFDF, errors: Array) -> Array:
    return test(fracdiff(errors, -test.d)).stat
