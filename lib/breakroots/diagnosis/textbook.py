"""ADF and KPSS as other packages compute them, for the first rows of a diagnosis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core import terms
from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals
from ..core.seasons import season_dummies
from ..inputs.options import Trend
from ..methods.fdf import FDFResult, fdf
from ..methods.stationarity import StationarityResult, stationarity


def adf(
    series: pd.Series, trend: Trend, period: int, max_lags: int, reps: int | None, seed: int
) -> FDFResult:
    """With MacKinnon's p-value. That knows nothing of removed seasons, so with them it is bootstrapped."""
    if period == 1:
        result = fdf(series, 1, trend=trend, max_lags=max_lags, inference="asymptotic")
    else:
        result = fdf(series, 1, trend=trend, max_lags=max_lags, remove_seasons=period, reps=reps, rng=seed)
    return replace(
        result, name="ADF test", null="The series has a unit root.", reference="Said and Dickey (1984)"
    )


def kpss(series: pd.Series, trend: Trend, period: int, reps: int | None, seed: int) -> StationarityResult:
    """On the residuals from the trend and any seasonal dummies. With dummies the p-value is simulated."""
    values = series.to_numpy() / series.abs().max()
    regressors = np.vstack([season_dummies(period, len(series)), terms.polynomial(trend, len(series))[1:]])
    bandwidth = automatic_bandwidth(residuals(values - values.mean(), orthonormal_basis(regressors)))
    result = stationarity(
        series,
        period=period,
        trend=trend,
        robust="none",
        bandwidth=bandwidth,
        inference="asymptotic" if period == 1 else "simulation",
        reps=reps,
        rng=seed,
    )
    return replace(result, name="KPSS test", reference="Kwiatkowski et al. (1992)")


def automatic_bandwidth(errors: Array) -> int:
    """Hobijn, Franses and Ooms' (2004) choice of the last lag in Bartlett's window."""
    length = len(errors)
    lags = np.arange(1, int(length ** (2 / 9)) + 1)
    covariances = np.array([errors[lag:] @ errors[:-lag] for lag in lags])
    long_run = errors @ errors + 2 * covariances.sum()
    slope = 2 * lags @ covariances / long_run if long_run else 0.0
    return min(int(1.1447 * (slope**2 * length) ** (1 / 3)), length - 2)
