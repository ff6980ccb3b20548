"""Qu's test of true against spurious long memory."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, get_args

import numpy as np
import pandas as pd

from ..core import terms
from ..core.arrays import Array
from ..core.whittle import QuFit, QuStatistic
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH
from ..inputs.options import Seed
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import (
    SIZES,
    Inference,
    Significance,
    quantile,
    simulated_pvalues,
    stat_of,
)
from ..simulation.long_memory import LongMemory
from .docstrings import documented
from .integrated_null import pattern_in
from .local_whittle import FEWEST_FREQUENCIES, checked_bandwidth, has_low_frequencies, seasonal_notes
from .specification import Specification

BANDWIDTH_POWER = 0.7
# Qu's (2011) Table 1: for each trim, the critical values at 1%, 5% and 10%.
TABLE = {0.02: (1.517, 1.252, 1.118), 0.05: (1.426, 1.155, 1.022)}
LIMIT_STEPS, LIMIT_REPS = 2000, 9999

QuMethod = Literal["auto", "bootstrap", "simulation", "asymptotic", "none"]

OPTIONS = """\
bandwidth : int, optional
    The number m of Fourier frequencies used. By default T^0.7, rounded.
trim : float, default 0.02
    The share of those frequencies at which the statistic is not evaluated, from the lowest up."""


@documented(options=OPTIONS)
@dataclass(frozen=True, kw_only=True)
class Qu(Specification[QuStatistic, QuFit]):
    """The test of `breakroots.qu`, on a batch of series.

    $batch
    Its result has the arrays ``stat`` and ``d``.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import Qu
    >>> from breakroots.processes import gaussian, step
    >>> shifted = gaussian(0, 20, 3000) + step(3000, 0.5)
    >>> bool((Qu().pvalues(shifted, reps=99) <= 0.05).mean() > 0.8)
    True
    """

    bandwidth: int | None = None
    trim: float = 0.02

    _methods = get_args(QuMethod)
    _tail = "greater"

    def _check(self) -> None:
        options.number("trim", self.trim, 0, 0.5, "(]")
        if self.bandwidth is not None:
            options.whole("bandwidth", self.bandwidth, FEWEST_FREQUENCIES, MAX_LENGTH // 2)

    def _statistic(self, calendar: SeriesCalendar) -> QuStatistic:
        length = len(calendar)
        bandwidth = checked_bandwidth(self.bandwidth, round(length**BANDWIDTH_POWER), length)
        return QuStatistic(bandwidth, float(self.trim))

    def _fit(self, statistic: QuStatistic, values: Array) -> QuFit:
        stat, d = statistic(values)
        return QuFit(np.where(has_low_frequencies(values, statistic.bandwidth), stat, np.nan), d)

    def _ignored(self, statistic: QuStatistic, length: int) -> Array:
        return terms.trend_basis("c", length)

    def _default_method(self, statistic: QuStatistic) -> str:
        return "bootstrap"

    def _cost(self, statistic: QuStatistic, length: int) -> float:
        return 3 * length

    def _bootstrap(
        self, plan: Inference, statistic: QuStatistic, y: Array, calendar: SeriesCalendar
    ) -> Array:
        _, pattern = pattern_in(y, calendar)
        model = LongMemory.fit(y - pattern)
        return plan.draw(stat_of, statistic, lambda rng, size: model.wild(rng, size) + pattern, len(y))

    def _limit(self, plan: Inference, statistic: QuStatistic, stat: float, y: Array | None) -> Significance:
        draws = limit_draws(statistic.trim)
        simulated = [quantile(draws, 1 - size) for size in SIZES.values()]
        critical_values = TABLE.get(statistic.trim, simulated)
        # The draws give the p-value between the tabulated points, and are scaled to pass through them.
        scale = np.interp(stat, critical_values[::-1], np.divide(simulated, critical_values)[::-1])
        return plan.from_law(float(simulated_pvalues(stat * scale, draws, "greater")), critical_values)


@lru_cache(maxsize=4)
def limit_draws(trim: float) -> Array:
    """Sorted draws of the limit: partial sums of weighted noise, from which the fit of G and d is removed."""
    weights = np.log(np.arange(1, LIMIT_STEPS + 1))
    weights -= weights.mean()
    weights /= np.linalg.norm(weights)

    def supremum(trim: float, noise: Array) -> Array:
        noise = noise - noise.mean(axis=1, keepdims=True) - np.outer(noise @ weights, weights)
        sums = np.cumsum(weights * noise, axis=1)
        return np.abs(sums[:, QuStatistic(LIMIT_STEPS, trim).first - 1 :]).max(axis=1)

    return np.sort(Inference("simulation", LIMIT_REPS).simulate(supremum, trim, LIMIT_STEPS))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class QuResult(Result):
    d: float
    bandwidth: int
    _path: pd.Series
    # Whether the largest sum is negative: too much power at the lowest frequencies, as level shifts give.
    _steep_at_lowest: bool

    _details = (("d", "d (plain local Whittle)"), ("bandwidth", "Frequencies used"))

    def _profile(self) -> pd.DataFrame:
        return self._path.to_frame()


@documented(options=OPTIONS)
def qu(
    y: SeriesLike,
    *,
    bandwidth: int | None = None,
    trim: float = 0.02,
    inference: QuMethod = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> QuResult:
    """Test true long memory against the spurious kind that level shifts or a trend produce.

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        "bootstrap" (what "auto" does) is a wild bootstrap from an ARFIMA model of order up to (1, d, 1).
        It allows for short-run dynamics. "asymptotic" and "simulation" (of white noise) do not. Or "none".
    $draws

    Returns
    -------
    Result
        $fields

        - ``d``: the plain local Whittle estimate on the same frequencies.
        - ``bandwidth``: the number of frequencies used.

    Notes
    -----
    With true long memory one slope fits the log-periodogram at all low frequencies. Level shifts make it
    steep at the very lowest and flat after them. The statistic W is the largest partial sum of the Whittle
    score, and rejects when large. The null includes d = 0. Qu removes short-run dynamics by prewhitening;
    here the statistic is left as it is, and the bootstrap carries them.

    References
    ----------
    Qu, Z. (2011). A test against spurious long memory. Journal of Business & Economic Statistics 29, 423-438.

    Examples
    --------
    >>> result = br.qu(br.load("nile_minima"))
    >>> round(result.stat, 3), result.pvalue > 0.05
    (0.983, True)
    """
    sample = prepare(y)
    outcome = Qu(bandwidth=bandwidth, trim=trim)._test_one(sample, inference, reps, rng)
    statistic = outcome.statistic
    frequencies = pd.RangeIndex(1, statistic.bandwidth + 1, name="Fourier frequency")
    sums = pd.Series(statistic.path(outcome.values)[0], frequencies, name="partial sum of the score")
    path = sums.loc[statistic.first :].abs()
    return QuResult(
        name="Qu's test of true long memory",
        null="The series is I(d), with no shifts in its level.",
        alternative="Level shifts or a trend give it the look of long memory.",
        reference="Qu (2011)",
        nobs=len(sample),
        d=float(outcome.fit.d[0]),
        bandwidth=statistic.bandwidth,
        _path=path,
        _steep_at_lowest=bool(sums[path.idxmax()] < 0),
        **outcome.fields(seasonal_notes(outcome.values[0], sample.calendar, statistic.bandwidth)),
    )
