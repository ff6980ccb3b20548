"""The double-frequency Fourier Dickey-Fuller test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import terms
from ..core.arrays import Array
from ..core.fourier_df import FourierDFStatistic, FourierFit
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH
from ..inputs.options import AnyMethod, Lags, Seed, Trend
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import simulated_pvalues
from ..simulation.matched import NullErrors
from .docstrings import documented
from .integrated_null import AROUND, INFERENCE, REMOVE_SEASONS, IntegratedNull

MAX_PAIRS = 250_000

Grid = tuple[float, ...]

OPTIONS = (
    """\
trend : {"c", "ct"}, default "c"
    A level, or a level and a linear trend.
frequencies : pair of floats, optional
    A fixed pair (k_s, k_c), in cycles a sample. By default the pair with the least SSR is chosen.
max_frequency : float, default 3
    The end of the grid step, 2 step, .., from which each frequency is chosen.
step : float, default 1
    The spacing of that grid.
same_frequency : bool, default False
    Hold the two frequencies equal. That is Enders and Lee's test, and with ``step=0.1`` Omay's.
$lags
"""
    + REMOVE_SEASONS
)


class Surface(NamedTuple):
    pairs: Array  # (pairs, 2)
    stat: Array  # (series, pairs)
    f_stat: Array


@documented(options=OPTIONS)
@dataclass(frozen=True, kw_only=True)
class FourierDF(IntegratedNull[FourierDFStatistic, FourierFit]):
    """The test of `breakroots.fourier_df`, on a batch of series.

    $batch
    Its result has the arrays ``stat``, ``f_stat``, ``lags`` and ``frequencies``, a pair a row.

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import FourierDF
    >>> walks = np.random.default_rng(0).standard_normal((500, 100)).cumsum(axis=1)
    >>> fit = FourierDF(lags=0)(walks)
    >>> fit.stat.shape, fit.frequencies.shape
    ((500,), (500, 2))
    """

    trend: Trend = "c"
    frequencies: Sequence[float] | None = None
    max_frequency: float = 3
    step: float = 1
    same_frequency: bool = False
    lags: Lags = "aic"
    max_lags: int | None = None
    remove_seasons: int | None = None

    def _check(self) -> None:
        options.one_of("trend", self.trend, Trend)
        options.check_lags(self.lags, self.max_lags)
        super()._check()
        self._grids(MAX_LENGTH)

    def surface(self, Y: ArrayLike | pd.DataFrame) -> Surface:
        """The statistics at every pair of frequencies, for a fixed number of lags.

        Parameters
        ----------
        Y : array or DataFrame of shape (series, T)
            One series a row.

        Returns
        -------
        pairs : ndarray of shape (pairs, 2)
            The frequencies of the sine and the cosine.
        stat, f_stat : ndarray of shape (series, pairs)
            The t-ratio and the F statistic. The test takes the pair with the largest F.
        """
        if isinstance(self.lags, str):
            raise ValueError("The surface is for a fixed number of lags. Give one, such as lags=0.")
        statistic, values = self._ready(Y)
        found = statistic.surface(values, self.lags)
        return Surface(statistic.pairs, found.stat.T, found.f_stat.T)

    def _grids(self, length: int) -> tuple[Grid, Grid]:
        """The candidate frequencies of the sine and of the cosine."""

        def frequency(name: str, value: float) -> float:
            return options.number(name, value, terms.LOWEST_FREQUENCY, length / 2, "[)")

        if self.frequencies is not None:
            given = options.sequence("frequencies", self.frequencies, "a pair")
            pair = [frequency("frequencies", k) for k in given]
            if len(pair) not in (1, 2) or (self.same_frequency and pair[0] != pair[-1]):
                raise ValueError(
                    "frequencies must be a pair (k_s, k_c), with k_s = k_c if same_frequency=True."
                )
            return (pair[0],), (pair[-1],)
        largest = frequency("max_frequency", self.max_frequency)
        step = options.number("step", self.step, terms.LOWEST_FREQUENCY, largest)
        count = int(largest / step + 1e-9)
        pairs = count if self.same_frequency else count**2
        if pairs > MAX_PAIRS:
            raise ValueError(
                f"The grid has over {MAX_PAIRS:,} pairs, the limit. Raise step or lower max_frequency."
            )
        grid = terms.frequency_grid(largest, step)
        return grid, grid

    def _statistic(self, calendar: SeriesCalendar) -> FourierDFStatistic:
        length = len(calendar)
        sines, cosines = self._grids(length)
        options.design_size(2 * len(sines) * length, "Raise step or lower max_frequency.")
        regressors = len(terms.TREND_NAMES[self.trend]) + 3  # the lagged level, a sine and a cosine
        most = options.most_lags(self.lags, self.max_lags, length, regressors)
        return FourierDFStatistic(self.trend, sines, cosines, bool(self.same_frequency), self.lags, most)

    def _cost(self, statistic: FourierDFStatistic, length: int) -> float:
        return (length + len(statistic.pairs)) * (2 + statistic.max_lags)

    def _error_count(self, length: int) -> int:
        return length - 1

    def _null_errors(self, statistic: FourierDFStatistic, y: Array) -> NullErrors:
        drift = terms.polynomial("c" if self.trend == "ct" else "n", len(y) - 1)
        return NullErrors(np.diff(y), drift)

    @staticmethod
    def _integrate(statistic: FourierDFStatistic, errors: Array) -> Array:
        walks = np.zeros((len(errors), errors.shape[1] + 1))
        np.cumsum(errors, axis=1, out=walks[:, 1:])
        return walks

    @staticmethod
    def _measure(statistic: FourierDFStatistic, batch: Array) -> Array:
        fit = statistic(batch)
        return np.column_stack([fit.stat, fit.f_stat])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FourierDFResult(Result):
    frequencies: tuple[float, float]
    lags: int
    f_stat: float
    f_pvalue: float | None
    _trend: str

    _details = (
        ("frequencies", "Frequencies (sine, cosine)"),
        ("lags", "Lags"),
        ("f_stat", "F for linearity"),
        ("f_pvalue", "Its p-value, given a unit root"),
    )

    def _overlay(self) -> Array:
        length = len(self._series)
        (sine, _), (_, cosine) = terms.waves(self.frequencies, length)
        return self._fit(np.vstack([terms.polynomial(self._trend, length), sine, cosine]))


@documented(options=OPTIONS, inference=INFERENCE)
def fourier_df(
    y: SeriesLike,
    *,
    trend: Trend = "c",
    frequencies: Sequence[float] | None = None,
    max_frequency: float = 3,
    step: float = 1,
    same_frequency: bool = False,
    lags: Lags = "aic",
    max_lags: int | None = None,
    remove_seasons: int | None = None,
    inference: AnyMethod = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> FourierDFResult:
    """Test a unit root against stationarity around smooth breaks, drawn by one sine and one cosine.

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        $inference
        Each draw chooses its own frequencies and lags.
    $draws

    Returns
    -------
    Result
        $fields

        - ``frequencies``: those of the sine and the cosine.
        - ``lags``: the number of lags used.
        - ``f_stat``, ``f_pvalue``: the test that both Fourier terms are zero, given a unit root.

    Notes
    -----
    The statistic is the t-ratio of y[t-1] in a Dickey-Fuller regression that also has sin(2 pi k_s t / T) and
    cos(2 pi k_c t / T). It rejects when far below zero. With k_s different from k_c it is not invariant to
    Fourier terms in the level of a series with a unit root.

    References
    ----------
    Cai, Y. and Omay, T. (2022). Using double frequency in Fourier Dickey-Fuller unit root test.
    Computational Economics 59, 445-470.

    Gerolimetto, M. and Magrini, S. Bootstrap double frequency Dickey Fuller test for unit roots.

    Examples
    --------
    >>> result = br.fourier_df(br.load("nile"), step=0.1, lags=0)
    >>> round(result.stat, 3), result.frequencies, result.pvalue < 0.05
    (-7.711, (0.9, 1.2), True)
    """
    sample = prepare(y)
    outcome = FourierDF._of_call(locals())._test_one(sample, inference, reps, rng)
    order, f_stat = int(outcome.fit.lags[0]), float(outcome.fit.f_stat[0])
    sine, cosine = outcome.fit.frequencies[0].tolist()
    draws = outcome.significance["_draws"]
    f_pvalue = None if draws is None else float(simulated_pvalues(f_stat, draws[:, 1], "greater"))
    drift = ", with drift" if trend == "ct" else ""
    return FourierDFResult(
        name="Fourier Dickey-Fuller test",
        null=f"The series has a unit root{drift}.",
        alternative=f"It is stationary around a {AROUND[trend]} with smooth breaks.",
        reference="Cai and Omay (2022); Gerolimetto and Magrini",
        nobs=len(sample) - 1 - order,
        frequencies=(sine, cosine),
        lags=order,
        f_stat=f_stat,
        f_pvalue=f_pvalue,
        _trend=trend,
        **outcome.fields(),
    )
