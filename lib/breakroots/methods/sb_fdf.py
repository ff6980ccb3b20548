"""The structural-break fractional Dickey-Fuller test."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core import terms
from ..core.batches import Array
from ..core.break_dates import trimmed_dates
from ..core.sb_fdf import SBFDF
from . import options
from .dates import break_position
from .fdf import fractional_evidence
from .inference import DICKEY_FULLER_METHODS, Inference
from .result import Result
from .sample import prepare, require_finite

MAX_BREAKS = 5
# Dating several breaks takes time in T squared.
MAX_LENGTH_FOR_SEVERAL = 10_000
_BROKEN = {"A": "level", "B": "slope", "C": "level and slope"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SBFDFResult(Result):
    """`break_index` and `break_date` are those of the first break. With several, `path` has one value."""

    break_indices: tuple[int, ...]
    break_dates: tuple[Any, ...]
    lags: int
    _test: SBFDF
    _values: Array

    @cached_property
    def path(self) -> pd.Series:
        """The t-ratio by date. It costs as much as the statistic, and simulations never ask for it."""
        dates, ratios = [self.break_index], np.array([self.stat])
        if self._test.breaks == 1:
            dates = list(self._test.dates(len(self._series)))
            with np.errstate(all="ignore"):
                ratios = self._test.path(self._values, self.lags)[0]
        return pd.Series(ratios, self._series.index[dates], name="t-ratio")

    @property
    def break_index(self) -> int:
        return self.break_indices[0]

    @property
    def break_date(self) -> Any:
        return self.break_dates[0]

    @property
    def _details(self) -> tuple[tuple[str, str], ...]:  # type: ignore[override]
        index, date = (
            ("break_index", "break_date") if len(self.break_dates) == 1 else ("break_indices", "break_dates")
        )
        return (date, "New regime from"), (index, "Observations before it"), ("lags", "Lags")

    def _overlay(self) -> Array:
        steps = np.arange(len(self._series)) >= np.array([0, *self.break_indices])[:, None]
        ramps = np.cumsum(steps, axis=1)
        blocks = {"A": [steps], "B": [steps[:1], ramps], "C": [steps, ramps]}[self._test.model]
        return self._fit(np.vstack(blocks).astype(float))

    def _breaks(self) -> tuple[int, ...]:
        return self.break_indices

    def _profile(self) -> pd.DataFrame | None:
        return self.path.to_frame() if len(self.path) > 1 else None


def sb_fdf(
    y: Any,
    d: float,
    *,
    model: str = "C",
    break_date: Any = None,
    break_index: int | None = None,
    breaks: int = 1,
    trim: float = 0.15,
    break_terms: str = "filtered",
    lags: int | str = "aic",
    max_lags: int | None = None,
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> SBFDFResult:
    """Test I(d), for d in (0, 1], against I(0) with breaks. At d = 1 this is a Zivot-Andrews test.

    model: "A" (the level breaks; no trend), "B" (the slope breaks) or "C" (both do).
    break_date, break_index: a known break, as the first label after it or the observations before it.
        By default the date with the least t-ratio is taken.
    breaks: 2 to 5 breaks are dated by least squares on the levels, as in Bai and Perron (2003).
    trim: the least share of the sample in any regime.
    break_terms: "filtered" (the paper's equation 16) or "plain" (the dummies of Zivot and Andrews).
    lags: a number, or "aic" or "bic" to choose up to `max_lags` (by default the cube root of T).
    inference: "matched-bootstrap" (what "auto" does), "bootstrap", "wild", "simulation" or "none", with
        `reps` draws seeded by `rng`; or "asymptotic" for d < 0.5.
        Every draw repeats the choice of dates and lags.
    """
    sample = prepare(y)
    length, index = len(sample), sample.series.index
    d = options.number("d", d, 0, 1, "(]")
    options.choice("model", model, tuple(_BROKEN))
    options.choice("break_terms", break_terms, ("filtered", "plain"))
    trim = options.number("trim", trim, 0, 0.5, "()")
    breaks = options.whole("breaks", breaks, 1, MAX_BREAKS)
    known = break_position(index, break_date, break_index)
    lags, most = _fit_regimes(length, model, break_terms, trim, breaks, known, lags, max_lags)
    test = SBFDF(d, model, break_terms, lags, most, trim, known, breaks)
    cost = length * (3 * (2 + most) if breaks == 1 else 12 * breaks + length / 30)
    plan = Inference.choose(
        inference, reps, rng, auto="matched-bootstrap", cost=cost, valid=DICKEY_FULLER_METHODS
    )
    if plan.method == "asymptotic" and breaks > 1:
        raise ValueError("No limit law is known for several breaks. Use inference='simulation'.")

    values = sample.net_of(terms.polynomial(test.trend, length))
    with np.errstate(all="ignore"):
        fit = test(values)
    stat, order = require_finite(fit.stat), int(fit.lags[0])
    positions = tuple(fit.break_indices[0].tolist())
    count = "a break" if breaks == 1 else f"{breaks} breaks"
    return SBFDFResult(
        name="Structural-break fractional Dickey-Fuller test",
        null=f"The series is I({d:g}).",
        alternative=f"It is I(0), with {count} in its {_BROKEN[model]}.",
        reference="Dolado, Gonzalo and Mayoral (2005)",
        stat=stat,
        nobs=length - 1 - order,
        notes=sample.notes,
        break_indices=positions,
        break_dates=tuple(index[list(positions)].tolist()),
        lags=order,
        _test=test,
        _values=values,
        _series=sample.series,
        **fractional_evidence(plan, test, values, stat, d),
    )


def _fit_regimes(
    length: int,
    model: str,
    break_terms: str,
    trim: float,
    breaks: int,
    known: int | None,
    lags: Any,
    max_lags: Any,
) -> tuple[int | str, int]:
    """The lag rule, once it is clear that every regime keeps enough rows for its own terms."""
    first = last = max(1, trimmed_dates(trim, length).start)
    cure = "Raise trim or use a longer series."
    if known is not None:
        if breaks > 1:
            raise ValueError("A known date is for one break. Leave it out to estimate several.")
        first, last, cure = known, length - known, "Move the break away from the ends of the sample."
    else:
        purpose = f"{breaks} break(s) with trim={trim:g}"
        options.enough_rows(length, (breaks + 1) * first, purpose, "Lower trim or breaks.")
    if breaks > 1 and length > MAX_LENGTH_FOR_SEVERAL:
        raise ValueError(
            f"Several breaks can be dated in up to {MAX_LENGTH_FOR_SEVERAL:,} values. Aggregate first."
        )

    trend_terms = 1 if model == "A" else 2
    per_break = (2 if model == "C" else 1) * (2 if break_terms == "filtered" else 1)
    regressors = 2 * trend_terms + breaks * per_break + 1
    lags, most = options.lag_rule(lags, max_lags, length, regressors, ceiling=first - 1 - trend_terms)
    options.enough_rows(last, per_break + 1, "the regime after a break", cure)
    cure = f"Lower lags or max_lags. Or: {cure}" if most else cure
    options.enough_rows(first, most + 1 + trend_terms, f"the regime before a break, with {most} lags,", cure)
    return lags, most
