"""Local Whittle estimates of the order of integration."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..core import terms, whittle
from ..core.arrays import Array, in_chunks
from ..core.spectrum import periodogram
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH, as_batch, refuse_exact_fits, standardise
from ..inputs.options import Trend
from ..inputs.series import Sample, SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import Inference
from .docstrings import documented
from .integrated_null import pattern_in

FEWEST_FREQUENCIES = 3
BANDWIDTH_POWER = 0.65
# Low frequencies that hold less than this share of the variance hold only rounding error.
ROUNDING_SHARE = 1e-20
# The plain estimate, and the exact one with a mean removed, lose their usual distribution above this d.
HIGHEST_STATIONARY_METHOD = 0.75

Estimator = Literal["two-step", "exact", "plain"]
SOURCES = {"two-step": "Shimotsu (2010)", "exact": "Shimotsu and Phillips (2005)", "plain": "Robinson (1995)"}

OPTIONS = """\
method : {"two-step", "exact", "plain"}, default "two-step"
    Shimotsu's estimate, which holds for d from -0.5 to 1.75; Shimotsu and Phillips', with the sample mean
    removed; or Robinson's. The last two hold for d up to 0.75.
bandwidth : int, optional
    The number m of Fourier frequencies used. By default T^0.65, rounded down. More frequencies give a
    smaller standard error, and a larger bias from short-run dynamics.
trend : {"c", "ct"}, default "c"
    Remove a level first, or a level and a linear trend."""


class Estimates(NamedTuple):
    d: Array
    se: float
    bandwidth: int


def checked_bandwidth(bandwidth: int | None, default: int, length: int) -> int:
    """The number of frequencies, which stops short of pi."""
    most = (length - 1) // 2
    if bandwidth is None:
        return min(default, most)
    return options.whole(f"With {length:,} observations, bandwidth", bandwidth, FEWEST_FREQUENCIES, most)


def has_low_frequencies(values: Array, bandwidth: int) -> Array:
    power = periodogram(values)
    return power[:, :bandwidth].sum(axis=1) > ROUNDING_SHARE * power.sum(axis=1)


def seasonal_notes(y: Array, calendar: SeriesCalendar, bandwidth: int) -> tuple[str, ...]:
    period, _ = pattern_in(y, calendar)
    lowest_seasonal = len(y) // period
    if period == 1 or bandwidth < lowest_seasonal:
        return ()
    return (
        f"The series has a seasonal pattern of period {period}, whose peak lies among the frequencies used. "
        f"Remove the seasonal means first, or keep bandwidth below {lowest_seasonal}.",
    )


@documented(options=OPTIONS)
@dataclass(frozen=True, kw_only=True)
class LocalWhittle(options.Checked):
    """The estimate of `breakroots.local_whittle`, on a batch of series.

    ``estimator(Y)`` takes an array of shape (series, T). Its result has the array ``d``, and the ``se`` and
    ``bandwidth`` that all the series share.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import LocalWhittle
    >>> from breakroots.processes import arfima, gaussian
    >>> estimates = LocalWhittle()(arfima(gaussian(0, 200, 500), d=0.4))
    >>> print(f"{estimates.d.mean():.1f} {estimates.se:.3f}")
    0.4 0.067
    """

    method: Estimator = "two-step"
    bandwidth: int | None = None
    trend: Trend = "c"

    def _check(self) -> None:
        options.one_of("method", self.method, Estimator)
        options.one_of("trend", self.trend, Trend)
        if self.bandwidth is not None:
            options.whole("bandwidth", self.bandwidth, FEWEST_FREQUENCIES, MAX_LENGTH // 2)

    def __call__(self, Y: ArrayLike | pd.DataFrame) -> Estimates:
        batch, calendar = as_batch(Y)
        length = len(calendar)
        bandwidth = checked_bandwidth(self.bandwidth, int(length**BANDWIDTH_POWER + 1e-9), length)
        values = standardise(batch, terms.trend_basis(self.trend, length))
        refuse_exact_fits(~has_low_frequencies(values, bandwidth))
        exact = partial(whittle.exact, two_step=self.method == "two-step")
        estimator: Callable[..., Array] = whittle.plain if self.method == "plain" else exact
        d = in_chunks(partial(estimator, bandwidth=bandwidth), values, 2 * length)
        return Estimates(d, 1 / (2 * math.sqrt(bandwidth)), bandwidth)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LocalWhittleResult(Result):
    d: float
    se: float
    conf_int: tuple[float, float]
    bandwidth: int

    _details = (
        ("d", "d"),
        ("se", "Standard error"),
        ("conf_int", "95% confidence interval"),
        ("bandwidth", "Frequencies used"),
    )


@documented(options=OPTIONS)
def local_whittle(
    y: SeriesLike, *, method: Estimator = "two-step", bandwidth: int | None = None, trend: Trend = "c"
) -> LocalWhittleResult:
    """Estimate the order of integration from the lowest frequencies alone, and test d = 0.

    Parameters
    ----------
    $y
    $options

    Returns
    -------
    Result
        $fields

        - ``d``, ``se``: the estimate and its standard error, 1 / (2 sqrt(m)). ``stat`` is their ratio.
        - ``conf_int``: the 95% interval from that standard error.
        - ``bandwidth``: the number m of frequencies used.

    Notes
    -----
    Near frequency zero the spectrum of an I(d) series is proportional to frequency^(-2d). The estimate
    maximises Whittle's likelihood for that model, over d from -1 to 2.2. The interval ignores short-run
    dynamics, and in a few hundred observations it is too narrow; that of `estimate_d` allows for them.

    References
    ----------
    Robinson, P. M. (1995). Gaussian semiparametric estimation of long range dependence. Annals of Statistics
    23, 1630-1661.

    Shimotsu, K. and Phillips, P. C. B. (2005). Exact local Whittle estimation of fractional integration.
    Annals of Statistics 33, 1890-1933.

    Shimotsu, K. (2010). Exact local Whittle estimation of fractional integration with unknown mean and time
    trend. Econometric Theory 26, 501-540.

    Examples
    --------
    >>> result = br.local_whittle(br.load("nile_minima"))
    >>> round(result.d, 3), round(result.se, 3), result.bandwidth
    (0.407, 0.061, 68)
    """
    sample = prepare(y)
    values = sample.values
    (d,), se, used = LocalWhittle(method=method, bandwidth=bandwidth, trend=trend)(values)
    d, margin = float(d), float(ndtri(0.975)) * se
    notes = [*sample.notes, *seasonal_notes(values / np.abs(values).max(), sample.calendar, used)]
    if not whittle.LOWEST + 1e-6 < d < whittle.HIGHEST - 1e-6:
        notes.append("The estimate is at an end of the searched range, so d may lie beyond it.")
    elif method != "two-step" and d > HIGHEST_STATIONARY_METHOD:
        notes.append(
            f"This method is unreliable for d above {HIGHEST_STATIONARY_METHOD}. Use method='two-step'."
        )
    return LocalWhittleResult(
        name=f"Local Whittle estimate ({method})",
        reference=SOURCES[method],
        notes=tuple(notes),
        conf_int=(d - margin, d + margin),
        **estimate_fields(sample, d, se, used),
    )


def estimate_fields(sample: Sample, d: float, se: float, bandwidth: int) -> dict[str, Any]:
    """A result's fields for an estimate of d from low frequencies, with its normal test of d = 0."""
    hypotheses = {"null": "The order of integration is 0.", "alternative": "It differs from 0."}
    estimate = {"d": d, "se": se, "bandwidth": bandwidth, "stat": d / se}
    significance = Inference("asymptotic").from_normal(d / se, "two-sided")
    return {**hypotheses, **estimate, **significance, "nobs": len(sample), "_sample": sample}
