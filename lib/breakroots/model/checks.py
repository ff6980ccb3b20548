"""Signs that the family of models does not apply to a series, each with its cure."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter
from scipy.special import chdtrc

from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals
from ..dates.labels import label
from ..inputs.cures import advice, either
from .cleaning import MOSTLY_TIES, Cleaned
from .volatility import pilot_shocks

LONG_STANDSTILL, SHORTEST_STANDSTILL = 0.1, 12  # a share of the sample, and a number of observations
MOSTLY_STRAIGHT = 0.6  # the share of values that lie on the line through their neighbours
TRENDING = 0.8  # the rank correlation with time
GROWING_SHOCKS, EXPLODING_SHOCKS = 8, 300  # the changes at the highest levels, over those at the lowest
ACCELERATING = 2.5  # a Dickey-Fuller t-ratio, on the side where unit roots hardly ever have one
CLEAR_OVERLAP = 5.0  # in log likelihood
OVERLAP_LAGS = (4, 12)  # tried beside the period
MOST_LAGS = 24
CUT_OFF = 4  # standard deviations, or two outliers would make an autocorrelation
MISFIT, SMALL_CORRELATION = 0.001, 0.2  # a p-value, and the autocorrelation that makes it matter


class Doubt(NamedTuple):
    message: str
    voids_verdict: bool  # the probabilities mean nothing
    wants_logarithm: bool = False


class ResidualCheck(NamedTuple):
    """Ljung and Box's (1978) test, with the autocorrelations from lag 1 that it sums."""

    correlations: Array
    nobs: int
    stat: float
    pvalue: float


def check_residuals(standardised: Array, fitted: int) -> ResidualCheck:
    """`fitted` counts the ARMA coefficients."""
    length = len(standardised)
    lags = np.arange(1, max(min(MOST_LAGS, length // 5), fitted + 2) + 1)
    shocks = standardised.clip(-CUT_OFF, CUT_OFF)
    shocks -= shocks.mean()
    correlations = np.array([shocks[lag:] @ shocks[:-lag] for lag in lags]) / (shocks @ shocks + 1e-200)
    stat = float(length * (length + 2) * np.sum(correlations**2 / (length - lags)))
    return ResidualCheck(correlations, length, stat, float(chdtrc(len(lags) - fitted, stat)))


def doubts(series: pd.Series, cleaned: Cleaned, check: ResidualCheck, too_many_breaks: bool) -> list[Doubt]:
    """A fault in the data explains any misfit, so only the first that voids the verdict is given."""
    found = []
    for doubt in _about_the_data(series, cleaned):
        if doubt.voids_verdict:
            return [doubt]
        found.append(doubt)
    lag = int(np.abs(check.correlations).argmax())
    if check.pvalue < MISFIT and abs(check.correlations[lag]) > SMALL_CORRELATION:
        cure = "Try means over longer spans"
        if cleaned.period == 1:
            cure += ", or give that lag as the period if it is a season"
        message = (
            f"The best model leaves an autocorrelation of {check.correlations[lag]:.2f} at lag {lag + 1} "
            f"(Ljung-Box p < 0.001), so the probabilities are less sure than they look. {cure}."
        )
        found.append(Doubt(message, False))
    if too_many_breaks:
        message = (
            "The series has as many breaks as the model allows, and may have more. Diagnose it in parts."
        )
        found.append(Doubt(message, False))
    return found


def _about_the_data(series: pd.Series, cleaned: Cleaned) -> Iterator[Doubt]:
    values = series.to_numpy() / cleaned.unit
    yield from _ties(values, series.index)
    adjusted = cleaned.adjusted / cleaned.unit
    growth = [*(_growing_shocks(adjusted) if values.min() > 0 else ()), *_explosion(adjusted)]
    if growth:  # they have one cure
        yield max(growth, key=lambda doubt: doubt.voids_verdict)
    yield from _interpolation(values)
    yield from _overlap(cleaned)


def _ties(values: Array, index: pd.Index) -> Iterator[Doubt]:
    still = np.diff(values) == 0
    if still.mean() >= MOSTLY_TIES:
        spacing = int(np.gcd.reduce(np.diff(np.flatnonzero(~still)))) if (~still).sum() > 5 else 1
        if spacing > 1:
            cause = f"Each value is repeated {spacing} times. Keep one in {spacing}, and diagnose those."
        else:
            cause = (
                f"{still.mean():.0%} of the values are ties with the one before, and the model needs a "
                "shock in every period. Take means over longer spans, or use a model of discrete values."
            )
        yield Doubt(cause, True)
        return
    runs = [list(run) for is_still, run in groupby(range(len(still)), still.__getitem__) if is_still]
    longest = max(runs, key=len, default=[])
    if len(longest) >= max(SHORTEST_STANDSTILL, LONG_STANDSTILL * len(values)):
        span = f"from {label(index[longest[0]])} to {label(index[longest[-1] + 1])}"
        yield Doubt(f"The series stands still {span}, as under a peg. Diagnose it without that span.", False)


def _growing_shocks(values: Array) -> Iterator[Doubt]:
    """In a positive series that rises or falls many times over."""
    order = np.argsort(values[1:] + values[:-1])
    trends = abs(np.corrcoef(order, np.arange(len(order)))[0, 1]) > TRENDING
    low, high = np.quantile(values, [0.05, 0.95])
    tenths = np.array_split(np.abs(np.diff(values))[order], min(10, len(values) // 8))
    ratio = np.median(tenths[-1]) / (np.mean(tenths[0]) + 1e-200)
    if trends and high > GROWING_SHOCKS * low and ratio > GROWING_SHOCKS:
        times = f"{ratio:.0f}" if ratio < EXPLODING_SHOCKS else f"over {EXPLODING_SHOCKS}"
        problem = f"The changes are {times} times as large where the series is highest as where it is lowest."
        cure = either(" Diagnose its logarithm.", " Diagnose its logarithm (--log).")
        yield Doubt(advice(problem, cure), bool(ratio > EXPLODING_SHOCKS), wants_logarithm=True)


def _explosion(values: Array) -> Iterator[Doubt]:
    """It is plain if the changes multiply from each eighth of the second half to the next."""
    changes = np.diff(values)
    eighths = np.array([np.median(part) for part in np.array_split(changes[len(changes) // 2 :], 4)])
    multiply = (eighths[1:] * np.sign(eighths[-1]) > 1.5 * np.abs(eighths[:-1])).all()
    cure = "Diagnose its logarithm if it is positive, and otherwise the span before it takes off."
    if multiply and abs(eighths[-1]) > 20 * np.median(np.abs(changes[: len(changes) // 3])):
        problem = "The series grows explosively, which no story allows."
        yield Doubt(f"{problem} {cure}", True, wants_logarithm=True)
    elif _dickey_fuller(values) > ACCELERATING:
        problem = "The series gathers speed as it moves away, as under an explosive root, which no story has."
        yield Doubt(f"{problem} {cure}", False, wants_logarithm=True)


def _dickey_fuller(values: Array) -> float:
    """The t-ratio with a trend and two lags, and White's standard error."""
    changes, t = np.diff(values), np.arange(len(values) - 3.0)
    basis = orthonormal_basis(np.array([t**0, t, changes[1:-1], changes[:-2]]))
    level, change = residuals(np.array([values[2:-1], changes[2:]]), basis)
    errors = change - level * (level @ change) / (level @ level + 1e-200)
    return float(level @ change / (np.linalg.norm(level * errors) + 1e-200))


def _interpolation(values: Array) -> Iterator[Doubt]:
    bends = np.abs(np.diff(values, 2))
    straight = np.mean(bends <= 0.25 * uniform_filter1d(bends, 25) + 1e-14)
    # In a coarsely rounded series the bends are often zero too, but then so are the changes.
    if straight - np.mean(np.diff(values) == 0) > MOSTLY_STRAIGHT:
        message = (
            f"{straight:.0%} of the values lie on the line through their neighbours, as after interpolation, "
            "which invents persistence. Diagnose the values that were measured."
        )
        yield Doubt(message, True)


def _overlap(cleaned: Cleaned) -> Iterator[Doubt]:
    """A change over s periods, or their mean, drops each shock s periods later: it has the factor 1 - L^s.

    Seasonal adjustment reverses a part of each shock too, so undoing most of that factor must fit better
    than undoing half of it.
    """
    task = cleaned.task
    weights, changes = task.weights * task.outliers, np.diff(task.y)
    changes -= changes.mean()

    def log_likelihood(lag: int, undone: float) -> float:
        levels = np.append(0, lfilter([1], [1, *[0] * (lag - 1), -undone], changes).cumsum())
        sizes = np.abs(pilot_shocks(levels, weights, lags=2)) * np.sqrt(weights)
        return -len(sizes) * np.log(sizes.mean() + 1e-100)

    for lag in sorted({cleaned.period, *OVERLAP_LAGS}, reverse=True):
        if cleaned.seasons.kind == "none" and 2 < lag < len(changes) / 3:
            none, half, most = (log_likelihood(lag, undone) for undone in (0, 0.5, 0.8))
            if most > max(half, none + CLEAR_OVERLAP):
                message = (
                    f"Each shock is reversed {lag} periods later, as in changes over {lag} periods or a "
                    "moving average. Their overlap invents persistence. Diagnose the changes over one "
                    f"period, or keep one value in {lag}."
                )
                yield Doubt(message, True)
