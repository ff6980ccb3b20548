"""KPSS as other packages compute it."""

from dataclasses import replace

import numpy as np

from ..core import terms
from ..core.arrays import Array
from ..core.projections import orthonormal_basis, residuals
from ..core.seasons import season_dummies
from ..inputs.options import Trend
from ..inputs.series import Sample
from ..methods.stationarity import StationarityResult, stationarity


def kpss(sample: Sample, trend: Trend, period: int, reps: int | None, seed: int) -> StationarityResult:
    """On the residuals from the trend and any seasonal dummies. With dummies the p-value is simulated."""
    values = sample.values / np.abs(sample.values).max()
    regressors = np.vstack([season_dummies(period, len(sample)), terms.polynomial(trend, len(sample))[1:]])
    bandwidth = automatic_bandwidth(residuals(values - values.mean(), orthonormal_basis(regressors)))
    result = stationarity(
        sample,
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
