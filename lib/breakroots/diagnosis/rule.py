"""The rule behind a verdict. It draws no random numbers and takes a batch, so it is cheap to simulate."""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core import cramer_von_mises
from ..core.batches import Array
from ..core.dickey_fuller import default_max_lags
from ..core.fdf import FDFStatistic
from ..core.stories import STATIONARY, STORIES, UNIT_ROOT, StoryFit, fit_stories, remove_seasonal_means
from ..inputs.batches import NOTHING_LEFT
from ..simulation.inference import SIZES

INCONCLUSIVE = "inconclusive"
VETO_LEVEL = 0.01
MOST_LAGS = 60
RULE = """\
1. Remove the seasonal means, if there is a period.
2. Fit four stories, each with autoregressive errors, with and without a linear trend:
   stationary; stationary with breaks (one or two sharp breaks, or a Fourier swing);
   long memory (d = 0.1, 0.2, .., 0.9); unit root (d = 1 or more, or d = 1 with an MA term).
3. Score each by BIC. A coefficient costs log T, a searched d half as much,
   and a searched break date, frequency or MA term one and a half times as much.
4. The verdict is the story with the least BIC, if it leads the next by 2 and by 30 / sqrt(T).
5. It is "inconclusive" if the lead is smaller, if KPSS rejects a leading "stationary" at 1%,
   or if ADF rejects at 1% a leading "unit root" that has no MA term."""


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


def judge(y: Array, period: int = 1) -> list[Judgement]:
    """Apply RULE to each row."""
    length = y.shape[1]
    y = (y - y.mean(axis=1, keepdims=True)) / y.std(axis=1, keepdims=True)
    y = remove_seasonal_means(y, period)
    fits = fit_stories(y, lag_limit(length, period))
    if fits.bic.min() < length * math.log(1e-24):  # the shocks' share of the variance is rounding error
        raise ValueError(NOTHING_LEFT)
    judgements = []
    for series, fit in zip(y, map(StoryFit._make, zip(*fits, strict=True)), strict=True):
        leader, second = np.argsort(fit.bic)[:2]
        lead = float(fit.bic[second] - fit.bic[leader])
        trend = "ct" if fit.trending[leader] or fit.d[leader] > 1 else "c"  # a d above 1 absorbs a drift
        clear = lead >= margin(length) and not _vetoed(series, fit, leader, trend, period)
        judgements.append(
            Judgement(STORIES[leader] if clear else INCONCLUSIVE, int(leader), lead, trend, fit)
        )
    return judgements


def margin(length: int) -> float:
    """The lead that a verdict needs. In a short series BIC's charges decide too much on their own."""
    return max(2.0, 30 / math.sqrt(length))


def lag_limit(length: int, period: int) -> int:
    """The cube root of T up to 12; or two seasonal cycles, to absorb seasonal unit roots."""
    return min(max(min(default_max_lags(length), 12), 2 * period), length // 6, MOST_LAGS)


def _vetoed(y: Array, fit: StoryFit, leader: int, trend: str, period: int) -> bool:
    if leader == UNIT_ROOT and not fit.ma[leader]:  # a negative MA term makes ADF reject far too often
        return adf(y, trend, period).pvalue <= VETO_LEVEL
    return leader == STATIONARY and kpss(y, trend).pvalue <= VETO_LEVEL


def _as_tuple(test: Callable) -> dict[str, bool]:
    """statsmodels 0.16 will stop returning tuples unless asked, and 0.14 cannot be asked."""
    return {"result_object": False} if "result_object" in inspect.signature(test).parameters else {}


def adf(y: Array, trend: str, period: int = 1) -> Reference:
    from statsmodels.tsa.stattools import adfuller  # slow to import

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        # The kernel picks the order that autolag="AIC" would, without one regression an order.
        lags = int(FDFStatistic(1.0, trend, "aic", lag_limit(len(y), period))(y[None]).lags[0])
        tau, pvalue, _, rows, points = adfuller(y, lags, trend, autolag=None, **_as_tuple(adfuller))
    return Reference(float(tau), float(pvalue), {size: float(points[size]) for size in SIZES}, int(rows))


def kpss(y: Array, trend: str) -> Reference:
    from statsmodels.tsa import stattools  # slow to import

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        eta, _, _, points = stattools.kpss(y, trend, "auto", **_as_tuple(stattools.kpss))
    # statsmodels clips its p-value to [0.01, 0.1].
    pvalue = cramer_von_mises.survival(eta, *((1, 0) if trend == "c" else (0, 1)))
    return Reference(float(eta), float(pvalue), {size: points[size] for size in SIZES}, len(y))
