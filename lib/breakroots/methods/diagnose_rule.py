"""The rule behind a verdict. It draws no random numbers and takes a batch, so it is cheap to simulate."""

import warnings
from typing import NamedTuple

import numpy as np

from ..core import cramer_von_mises
from ..core.batches import Array
from ..core.dickey_fuller import default_max_lags
from ..core.fdf import FDF
from ..core.stories import STORIES, StoryFit, fit_stories, remove_seasonal_means
from .text import show

MARGIN = 2.0
VETO_LEVEL = 0.01
MOST_LAGS = 60
RULE = f"""\
1. Remove the seasonal means, if there is a period.
2. Fit four stories, each with autoregressive errors, with and without a linear trend: stationary;
   stationary with breaks (one sharp break or one Fourier swing); long memory (0 < d < 1); unit root (d >= 1).
3. Score each by BIC, which charges log T a parameter. A searched break date counts as two parameters.
4. The verdict is the story with the least BIC, if it leads the next by {show(MARGIN)} or more.
5. It is "inconclusive" if the lead is smaller, if ADF rejects a leading "unit root" at {VETO_LEVEL:.0%},
   or if KPSS rejects a leading "stationary" at {VETO_LEVEL:.0%}."""


class Reference(NamedTuple):
    stat: float
    pvalue: float
    critical_values: dict[str, float]
    nobs: int


class Judgement(NamedTuple):
    verdict: str
    leader: int
    lead: float
    trend: str  # the leading story's, which the tests then allow for
    fit: StoryFit  # one value a story
    adf: Reference
    kpss: Reference


def judge(y: Array, period: int = 1) -> list[Judgement]:
    """Apply RULE to each row."""
    y = remove_seasonal_means(y, period)
    y = (y - y.mean(axis=1, keepdims=True)) / y.std(axis=1, keepdims=True)
    fits = fit_stories(y, lag_limit(y.shape[1], period))
    judgements = []
    for series, fit in zip(y, map(StoryFit._make, zip(*fits, strict=True)), strict=True):
        leader, second = np.argsort(fit.bic)[:2]
        lead, trend = float(fit.bic[second] - fit.bic[leader]), "ct" if fit.trending[leader] else "c"
        adf, kpss = reference_tests(series, trend, period)
        own_null = {"unit root": adf.pvalue, "stationary": kpss.pvalue}.get(STORIES[leader], 1.0)
        verdict = STORIES[leader] if lead >= MARGIN and own_null > VETO_LEVEL else "inconclusive"
        judgements.append(Judgement(verdict, int(leader), lead, trend, fit, adf, kpss))
    return judgements


def lag_limit(length: int, period: int) -> int:
    """The cube root of T up to 12; or two seasonal cycles, to absorb seasonal unit roots."""
    return min(max(min(default_max_lags(length), 12), 2 * period), length // 6, MOST_LAGS)


def reference_tests(y: Array, trend: str, period: int = 1) -> tuple[Reference, Reference]:
    """ADF and KPSS from statsmodels."""
    from statsmodels.tsa.stattools import adfuller, kpss  # slow to import

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        # The kernel picks the order that autolag="AIC" would, without one regression an order.
        lags = int(FDF(1.0, trend, "aic", lag_limit(len(y), period))(y[None]).lags[0])
        tau, pvalue, _, rows, points = adfuller(y, lags, trend, autolag=None)
        eta, _, _, table = kpss(y, trend, "auto")
    # statsmodels clips this p-value to [0.01, 0.1].
    tail = cramer_von_mises.survival(eta, *((1, 0) if trend == "c" else (0, 1)))
    return (
        Reference(float(tau), float(pvalue), {size: float(points[size]) for size in points}, int(rows)),
        Reference(float(eta), float(tail), {size: table[size] for size in points}, len(y)),
    )
