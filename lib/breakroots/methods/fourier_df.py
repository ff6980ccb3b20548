"""The double-frequency Fourier Dickey-Fuller test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import terms
from ..core.batches import Array
from ..core.fourier_df import FourierDF
from ..simulation.matched import NullErrors
from . import options
from .inference import DICKEY_FULLER_METHODS, Inference, simulated_pvalue
from .result import Result
from .sample import prepare, require_finite

MAX_PAIRS = 250_000
LOWEST_FREQUENCY = 0.01


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FourierDFResult(Result):
    frequencies: tuple[float, float]
    lags: int
    f_stat: float
    f_pvalue: float | None
    _trend: str

    _details = (
        ("frequencies", "Frequencies (sine, cosine)"),
        ("lags", "Lags"),
        ("f_stat", "F for linearity"),
        ("f_pvalue", "Its p-value, given a unit root"),
    )

    def _overlay(self) -> Array:
        length = len(self._series)
        waves = terms.waves(self.frequencies, length)
        return self._fit(np.vstack([terms.polynomial(self._trend, length), waves[0, 0], waves[1, 1]]))


def fourier_df(
    y: Any,
    *,
    trend: str = "c",
    frequencies: Sequence[float] | None = None,
    max_frequency: float = 3,
    step: float = 1,
    same_frequency: bool = False,
    lags: int | str = "aic",
    max_lags: int | None = None,
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> FourierDFResult:
    """Test a unit root against stationarity around smooth breaks, drawn by one sine and one cosine.

    trend: "c" or "ct".
    frequencies: a fixed pair (k_s, k_c). By default the pair with the least SSR is chosen from the grid
        step, 2 step, .., max_frequency; `same_frequency` holds the two equal (Enders and Lee; Omay).
    lags: a number, or "aic" or "bic" to choose up to `max_lags` (by default the cube root of T).
    inference: "matched-bootstrap" (what "auto" does), "bootstrap", "wild", "simulation" or "none", with
        `reps` draws seeded by `rng`. Every draw repeats the choice of frequencies and lags.
    """
    sample = prepare(y)
    length = len(sample)
    options.choice("trend", trend, ("c", "ct"))
    sines, cosines = _grids(frequencies, max_frequency, step, same_frequency, length)
    lags, most = options.lag_rule(lags, max_lags, length, len(trend) + 3)
    test = FourierDF(trend, sines, cosines, bool(same_frequency), lags, most)
    cost = (length + len(test.pairs)) * (2 + most)
    plan = Inference.choose(
        inference, reps, rng, auto="matched-bootstrap", cost=cost, valid=DICKEY_FULLER_METHODS
    )
    if plan.method == "asymptotic":
        raise ValueError("The limit law of this statistic has no closed form. Use inference='simulation'.")

    values = sample.net_of(terms.polynomial(trend, length))
    with np.errstate(all="ignore"):
        fit = test(values)
    stat, f_stat = require_finite(fit.stat), require_finite(fit.f_stat)
    evidence, f_pvalue = plan.nothing(), None
    if plan.draws_needed:
        drift = np.ones((int(trend == "ct"), length - 1))
        draws = plan.draw(_under_null, test, NullErrors(np.diff(values[0]), drift))
        evidence = plan.from_draws(stat, draws[:, 0], "less")
        f_pvalue = simulated_pvalue(f_stat, draws[:, 1], "greater")

    return FourierDFResult(
        name="Fourier Dickey-Fuller test",
        null="The series has a unit root" + (", with drift." if trend == "ct" else "."),
        alternative=f"It is stationary around a {'trend' if trend == 'ct' else 'level'} with smooth breaks.",
        reference="Cai and Omay (2022); Gerolimetto and Magrini",
        stat=stat,
        nobs=length - 1 - int(fit.lags[0]),
        notes=sample.notes,
        frequencies=(float(fit.sine[0]), float(fit.cosine[0])),
        lags=int(fit.lags[0]),
        f_stat=f_stat,
        f_pvalue=f_pvalue,
        _trend=trend,
        _series=sample.series,
        **evidence,
    )


def _under_null(test: FourierDF, differences: Array) -> Array:
    walks = np.zeros((len(differences), differences.shape[1] + 1))
    np.cumsum(differences, axis=1, out=walks[:, 1:])
    fit = test(walks)
    return np.column_stack([fit.stat, fit.f_stat])


def _grids(
    frequencies: Any, max_frequency: Any, step: Any, same: bool, length: int
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    def frequency(name: str, value: Any) -> float:
        return options.number(name, value, LOWEST_FREQUENCY, length / 2, "[)")

    if frequencies is not None:
        pair = [frequency("frequencies", k) for k in options.sequence("frequencies", frequencies, "a pair")]
        if len(pair) not in (1, 2) or (same and pair[0] != pair[-1]):
            raise ValueError("frequencies must be a pair (k_s, k_c), with k_s = k_c if same_frequency=True.")
        return (pair[0],), (pair[-1],)
    largest = frequency("max_frequency", max_frequency)
    step = options.number("step", step, LOWEST_FREQUENCY, largest)
    count = int(largest / step + 1e-9)
    if count ** (1 if same else 2) > MAX_PAIRS:
        raise ValueError(
            f"The grid has over {MAX_PAIRS:,} pairs, the limit. Raise step or lower max_frequency."
        )
    options.design_size(2 * count * length, "Raise step or lower max_frequency.")
    return (terms.frequency_grid(largest, step),) * 2
