"""The order of integration and its confidence set, by inverting Robinson's test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from ..core import terms
from ..core.batches import Array
from ..core.robinson import Robinson
from . import options
from .inference import Inference, quantile
from .result import Result
from .robinson import (
    REFERENCE,
    evaluate,
    evidence_for,
    net_of_trend,
    null_draws,
    plan_for,
    pole_in_words,
    specify,
)
from .sample import Sample, prepare
from .text import show

GRID = np.linspace(-0.5, 2.5, 61)
# Critical values change slowly with d, so they are simulated at every fifth point and interpolated.
KNOTS = GRID[::5]

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EstimateResult(Result):
    """`stat` and `pvalue` test d = 1. `conf_int` spans `conf_set`, and is None if that is empty."""

    d: float
    conf_int: Interval | None
    conf_set: tuple[Interval, ...]
    level: float
    fourier: tuple[float, ...]
    params: pd.Series
    tvalues: pd.Series
    _curves: pd.DataFrame
    _trend: Array

    _details = (("d", "d"), ("conf_int", "Confidence interval"), ("level", "Its level"))

    def _rows(self) -> list[tuple[str, str]]:
        rows = super()._rows()
        first = [row for row in rows if row[0] in dict(self._details).values()]
        trend = [
            (str(name), f"{show(value)} (t = {self.tvalues[name]:.2f})")
            for name, value in self.params.items()
        ]
        return first + trend + [row for row in rows if row not in first]

    def _overlay(self) -> Array | None:
        return self._trend if len(self.params) else None

    def _profile(self) -> pd.DataFrame:
        return self._curves


def estimate_d(
    y: Any,
    *,
    trend: str = "ct",
    fourier: Any = (1,),
    chebyshev: int = 0,
    errors: str = "white",
    order: int = 1,
    root: float | str = 0,
    period: int | None = None,
    level: float = 0.95,
    inference: str = "auto",
    reps: int | None = None,
    rng: int | np.random.Generator | None = 0,
) -> EstimateResult:
    """Estimate d as the zero of Robinson's statistic, with the values in [-0.5, 2.5] that it does not reject.

    The arguments are those of `robinson`, and the confidence `level`. `params` and `tvalues` are from least
    squares on the filtered series, with s^2 = SSR / T; they take d as known and the errors as white.
    """
    sample = prepare(y)
    level = options.number("level", level, 0, 1, "()")
    test = specify(sample, 1.0, trend, fourier, chebyshev, errors, order, root, period)
    plan = plan_for(test, len(sample), inference, reps, rng, passes=len(KNOTS) // 2)
    values = net_of_trend(sample, test)

    def score(d: float) -> float:
        return evaluate(replace(test, d0=float(d)), values)[0]

    curve = np.array([score(d) for d in GRID])
    curves = pd.DataFrame({"statistic": curve}, pd.Index(GRID, name="d under the null"))
    notes = list(sample.notes)
    # The score falls through zero at each local maximum of the likelihood.
    falls = np.flatnonzero((curve[:-1] > 0) & (curve[1:] <= 0))
    roots = [brentq(score, GRID[i], GRID[i + 1], xtol=1e-9) for i in falls]
    if roots:
        d = min(roots, key=lambda candidate: replace(test, d0=candidate)(values).variance[0])
    else:
        d = float(GRID[np.abs(curve).argmin()])
        notes.append(
            "The statistic does not fall through zero for d in [-0.5, 2.5]; d is where it comes closest."
        )

    pieces: tuple[Interval, ...] = ()
    if plan.method != "none":
        bounds = _bounds(plan, test, values, level)
        curves["acceptance band"], curves["upper"] = bounds(GRID)
        pieces = _accepted(score, bounds, curve)
        notes += _warnings(pieces, d)

    fitted = replace(test, d0=d)
    fitted = replace(fitted, fourier=evaluate(fitted, values)[1])
    params, tvalues = _coefficients(fitted, sample)
    stat = score(1.0)
    return EstimateResult(
        name="Estimate of d",
        null=f"The order of integration{pole_in_words(test)} is 1.",
        alternative="It differs from 1.",
        reference=REFERENCE,
        stat=stat,
        nobs=len(sample),
        notes=tuple(notes),
        d=d,
        conf_int=(pieces[0][0], pieces[-1][1]) if pieces else None,
        conf_set=pieces,
        level=level,
        fourier=tuple(map(float, fitted.fourier)),
        params=params,
        tvalues=tvalues,
        _curves=curves,
        _trend=params.to_numpy() @ _named_regressors(fitted, len(sample)).to_numpy().T,
        _series=sample.series,
        **evidence_for(plan, test, values, stat, "two-sided"),
    )


def _bounds(plan: Inference, test: Robinson, values: Array, level: float) -> Callable[[Any], Array]:
    """The lower and upper critical value, as a function of d."""
    tails = [(1 - level) / 2, (1 + level) / 2]
    points = np.tile(ndtri(tails), (len(KNOTS), 1))
    if plan.draws_needed:
        draws = (np.sort(null_draws(plan, replace(test, d0=float(d)), values)) for d in KNOTS)
        points = np.array([[quantile(sample, q) for q in tails] for sample in draws])
    return lambda d: np.array([np.interp(d, KNOTS, side) for side in points.T])


def _accepted(
    score: Callable[[float], float], bounds: Callable[[Any], Array], curve: Array
) -> tuple[Interval, ...]:
    """The intervals on which the statistic lies between its critical values."""
    # Each bound's crossings are found apart: in a long series both fall between two points of the grid.
    gaps = curve - bounds(GRID)
    edges = [
        brentq(lambda d, side=side: score(d) - bounds(d)[side], GRID[i], GRID[i + 1], xtol=1e-9)
        for side, i in np.argwhere(np.diff(gaps > 0))
    ]
    if gaps[0, 0] > 0 >= gaps[1, 0]:
        edges.append(float(GRID[0]))
    if len(edges) % 2:
        edges.append(float(GRID[-1]))
    edges.sort()
    return tuple(zip(edges[::2], edges[1::2], strict=True))


def _warnings(pieces: tuple[Interval, ...], d: float) -> list[str]:
    if not pieces:
        return [
            "The confidence set is empty: every d in [-0.5, 2.5] is rejected. Try another trend or errors."
        ]
    notes = []
    if len(pieces) > 1:
        notes.append(
            f"The confidence set is in pieces, {', '.join(map(show, pieces))}; the interval spans them."
        )
    if pieces[0][0] == GRID[0] or pieces[-1][1] == GRID[-1]:
        notes.append(
            "The confidence set reaches the end of the searched range, [-0.5, 2.5], and may go beyond it."
        )
    if not any(low <= d <= high for low, high in pieces):
        notes.append(
            "The estimate lies outside the set: fitting a trend biases it down, and the set allows for that."
        )
    return notes


def _named_regressors(test: Robinson, length: int) -> pd.DataFrame:
    names = [
        *terms.TREND_NAMES[test.trend],
        *(f"{wave}({k:g})" for k in test.fourier for wave in ("sin", "cos")),
    ]
    names += [f"chebyshev({degree})" for degree in range(1, test.chebyshev + 1)]
    regressors = pd.DataFrame(test.regressors(length).T, columns=names)
    return regressors.loc[:, regressors.any()]  # the sine at frequency pi is zero


def _coefficients(test: Robinson, sample: Sample) -> tuple[pd.Series, pd.Series]:
    regressors = _named_regressors(test, len(sample))
    design = test.filter(regressors.to_numpy().T)
    norms, scale = np.linalg.norm(design, axis=1), sample.series.abs().max()
    estimator = np.linalg.pinv(design / norms[:, None]) / norms
    filtered = test.filter(sample.series.to_numpy() / scale)
    params = filtered @ estimator
    errors = np.sqrt(np.mean((filtered - params @ design) ** 2)) * np.linalg.norm(estimator, axis=0)
    return pd.Series(params * scale, regressors.columns), pd.Series(params / errors, regressors.columns)
