"""Is anything left in the residuals of the leading story's best model?"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..core.arrays import Array
from .account import Account
from .words import best_model

MOST_LAGS = 24
# Residuals are cut off at this many standard deviations, or two outliers would make an autocorrelation.
CUT_OFF = 4
SMALL_CORRELATION = 0.1


class ResidualCheck(NamedTuple):
    """Ljung and Box's (1978) test, with the autocorrelations from lag 1 that it sums."""

    correlations: Array
    nobs: int
    stat: float
    dof: int
    pvalue: float
    period: int

    def in_words(self) -> str:
        lag = int(np.abs(self.correlations).argmax())
        largest = self.correlations[lag]
        test = f"Ljung-Box Q = {self.stat:.1f} on {len(self.correlations)} lags, {p_equals(self.pvalue)}"
        if self.pvalue > 0.05:
            return f"The residuals show no clear autocorrelation ({test})."
        found = f"The residuals are autocorrelated ({test}), most of all at lag {lag + 1} ({largest:.2f})."
        if abs(largest) < SMALL_CORRELATION:
            return f"{found} That is little, and shows only because the sample is long."
        if self.period > 1 and (lag + 1) % self.period == 0 and largest < 0:
            return f"{found} Seasonal adjustment leaves that mark, and it says little about the long run."
        return f"{found} The model misses some dynamics, so hold its probabilities more loosely."


def p_equals(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def check_residuals(account: Account) -> ResidualCheck:
    model = best_model(account, account.leader)
    shocks = account.residuals.dropna().to_numpy().clip(-CUT_OFF, CUT_OFF)
    shocks = shocks - shocks.mean()
    length, fitted = len(shocks), len(model.ar) + bool(model.ma)
    lags = np.arange(1, max(min(MOST_LAGS, length // 5), fitted + 2) + 1)
    correlations = np.array([shocks[lag:] @ shocks[:-lag] for lag in lags]) / (shocks @ shocks)
    stat = float(length * (length + 2) * np.sum(correlations**2 / (length - lags)))
    dof = len(lags) - fitted
    return ResidualCheck(correlations, length, stat, dof, float(chdtrc(dof, stat)), account.period)
