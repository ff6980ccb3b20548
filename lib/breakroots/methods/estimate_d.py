"""The order of integration and its confidence set, by inverting Robinson's test."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from ..core import terms
from ..core.arrays import Array
from ..core.robinson import RobinsonStatistic
from ..inputs import options
from ..inputs.options import Method, Seed
from ..inputs.series import Sample, SeriesLike, prepare
from ..results.text import show
from ..simulation.inference import Inference, quantile
from ..simulation.parallel import once_slow
from .docstrings import documented
from .robinson import (
    INFERENCE,
    MODEL,
    REFERENCES,
    Errors,
    Fourier,
    OptionalTrend,
    Robinson,
    RobinsonResult,
    Root,
    model_fields,
    model_notes,
    pole_in_words,
)
from .specification import notes_on_draws

GRID = np.linspace(-0.5, 2.5, 61)
# Critical values change slowly with d, so they are simulated at every fifth point and interpolated.
KNOTS = GRID[::5]
# Stands in for an infinite critical value, which cannot be interpolated.
OUT_OF_REACH = 1e6

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EstimateResult(RobinsonResult):
    d: float
    conf_int: Interval | None
    conf_set: tuple[Interval, ...]
    level: float
    params: pd.Series
    tvalues: pd.Series
    _curves: pd.DataFrame
    _trend: Array

    @property
    def _details(self) -> tuple[tuple[str, str], ...]:  # type: ignore[override]
        estimate = (("d", "d"), ("conf_int", "Confidence interval"), ("level", "Its level"))
        return *estimate, *self._error_details

    def _rows(self) -> list[tuple[str, str]]:
        rows = super()._rows()
        first = [row for row in rows if row[0] in dict(self._details).values()]
        trend = [
            (str(name), f"{show(value)} (t = {self.tvalues[name]:.2f})")
            for name, value in self.params.items()
            if not str(name).startswith("season")
        ]
        return first + trend + [row for row in rows if row not in first]

    def _overlay(self) -> Array | None:
        return self._trend if len(self.params) else None

    def _profile(self) -> pd.DataFrame:
        return self._curves


@documented(model=MODEL, inference=INFERENCE, references=REFERENCES)
def estimate_d(
    y: SeriesLike,
    *,
    trend: OptionalTrend = "ct",
    fourier: Fourier = (1,),
    chebyshev: int = 0,
    errors: Errors = "white",
    order: int = 1,
    root: Root = 0,
    period: int | None = None,
    level: float = 0.95,
    inference: Method = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> EstimateResult:
    """Estimate the order of integration, with the values that Robinson's test does not reject.

    Parameters
    ----------
    $y
    $model
    level : float, default 0.95
        The confidence level.
    $inference
    $draws

    Returns
    -------
    Result
        $fields

        - ``d``: the estimate. ``stat`` and ``pvalue`` test d = 1.
        - ``conf_set``: the intervals that are not rejected at ``level``.
        - ``conf_int``: the interval that spans them, or None if there are none.
        - ``fourier``: the Fourier frequencies in the trend.
        - ``errors``, ``order``: the error model and its order, which is chosen near the estimate.
        - ``params``, ``tvalues``: the trend's coefficients, by least squares on the filtered series with
          s^2 = SSR / T. They take d as known and the errors as white.

    Notes
    -----
    The estimate is where the statistic of `robinson` falls through zero, for d from -0.5 to 2.5. ``notes``
    says if the set is empty, in pieces or open-ended. Pieces are common with ``errors="ar"``, because an
    autoregressive root near 1 can stand in for one order of integration.

    References
    ----------
    $references

    Examples
    --------
    >>> result = br.estimate_d(br.load("nile_minima"), errors="auto", fourier=())
    >>> round(result.d, 1), np.round(result.conf_int, 1).tolist()
    (0.4, [0.3, 0.6])
    """
    sample = prepare(y)
    calendar = sample.calendar
    level = options.number("level", level, 0, 1, "()")
    test = Robinson._of_call(locals())
    statistic = test._statistic(calendar)
    # The draws are made at every knot, so the default number is that of a series so many times longer.
    plan = test._plan(statistic, len(sample) * (len(KNOTS) // 2), inference, reps, rng)
    values = test._standardised(statistic, sample.values[None])

    if statistic.further_orders:
        # One order for every d keeps the set in one piece. The draws still choose, from that order up.
        statistic = replace(statistic, order=_order_near_estimate(test, statistic, values))

    def at(d: float) -> RobinsonStatistic:
        return replace(statistic, d0=float(d), further_orders=0)

    def draws_at(d: float) -> Array:
        return test._draws(plan, replace(statistic, d0=float(d)), values[0], calendar)

    def score(d: float) -> float:
        return float(test._finite_fit(at(d), values).stat[0])

    curve = np.array([score(d) for d in GRID])
    curves = pd.DataFrame({"statistic": curve}, pd.Index(GRID, name="d under the null"))
    notes = [*sample.notes, *model_notes(test, statistic, values, inference)]
    # The score falls through zero at each local maximum of the likelihood.
    falls = np.flatnonzero((curve[:-1] > 0) & (curve[1:] <= 0))
    roots = [brentq(score, GRID[i], GRID[i + 1], xtol=1e-9) for i in falls]
    if roots:
        d = min(roots, key=lambda candidate: at(candidate)(values).variance[0])
    else:
        d = float(GRID[np.abs(curve).argmin()])
        notes.append(
            "The statistic does not fall through zero for d in [-0.5, 2.5]; d is where it comes closest."
        )

    pieces: tuple[Interval, ...] = ()
    needed = math.ceil(2 / (1 - level) - 1 - 1e-6)
    if plan.draws_needed and plan.reps < needed:
        pieces = ((float(GRID[0]), float(GRID[-1])),)
        notes.append(
            f"With {plan.reps:,} draws no d can be rejected at level={level}, so the set is the whole range. "
            f"That level needs reps of {needed:,} or more, or inference='asymptotic'."
        )
    elif plan.method != "none":
        bounds = _bounds(plan, draws_at, level)
        curves["acceptance band"], curves["upper"] = bounds(GRID)
        pieces = _accepted(score, bounds, curve)
        notes += _warnings(pieces, d)

    model = model_fields(statistic, test._finite_fit(at(d), values))
    fitted = replace(at(d), fourier=model["fourier"])
    params, tvalues = _coefficients(fitted, sample)
    stat = score(1.0)
    significance = test._significance(plan, statistic, values[0], stat, calendar)
    return EstimateResult(
        name="Estimate of d",
        null=f"The order of integration{pole_in_words(statistic)} is 1.",
        alternative="It differs from 1.",
        stat=stat,
        nobs=len(sample),
        notes=(*notes, *notes_on_draws(significance)),
        d=d,
        conf_int=(pieces[0][0], pieces[-1][1]) if pieces else None,
        conf_set=pieces,
        level=level,
        params=params,
        tvalues=tvalues,
        _curves=curves,
        _trend=params.to_numpy() @ _named_regressors(fitted, len(sample)).to_numpy().T,
        _sample=sample,
        **model,
        **significance,
    )


def _order_near_estimate(test: Robinson, statistic: RobinsonStatistic, values: Array) -> int:
    """The order that is chosen at the knot where the statistic is nearest zero."""
    fits = [test._finite_fit(replace(statistic, d0=float(d)), values) for d in KNOTS]
    return int(min(fits, key=lambda fit: abs(fit.stat[0])).order[0])


def _bounds(plan: Inference, draws_at: Callable[[float], Array], level: float) -> Callable[[Any], Array]:
    """The lower and upper critical value, as a function of d."""
    tails = [(1 - level) / 2, (1 + level) / 2]
    points = np.tile(ndtri(tails), (len(KNOTS), 1))
    if plan.draws_needed:
        draws = (np.sort(draws_at(d)) for d in once_slow(KNOTS.tolist()))
        points = np.array([[quantile(sample, q) for q in tails] for sample in draws])
        points = np.nan_to_num(points, posinf=OUT_OF_REACH, neginf=-OUT_OF_REACH)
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


def _named_regressors(test: RobinsonStatistic, length: int) -> pd.DataFrame:
    names = [
        *terms.TREND_NAMES[test.trend],
        *(f"{wave}({k:g})" for k in test.fourier for wave in ("sin", "cos")),
    ]
    names += [f"chebyshev({degree})" for degree in range(1, test.chebyshev + 1)]
    names += [f"season({season})" for season in range(2, test.seasons + 1)]
    regressors = pd.DataFrame(test.regressors(length).T, columns=names)
    return regressors.loc[:, regressors.any()]  # the sine at frequency pi is zero


def _coefficients(test: RobinsonStatistic, sample: Sample) -> tuple[pd.Series, pd.Series]:
    regressors = _named_regressors(test, len(sample))
    design = test.filter(regressors.to_numpy().T)
    norms, scale = np.linalg.norm(design, axis=1), sample.series.abs().max()
    estimator = np.linalg.pinv(design / norms[:, None]) / norms
    filtered = test.filter(sample.values / scale)
    params = filtered @ estimator
    errors = np.sqrt(np.mean((filtered - params @ design) ** 2)) * np.linalg.norm(estimator, axis=0)
    return pd.Series(params * scale, regressors.columns), pd.Series(params / errors, regressors.columns)
