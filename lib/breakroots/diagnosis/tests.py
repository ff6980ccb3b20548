"""The tests that a diagnosis reports beside its verdict."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..core import terms
from ..core.dickey_fuller import default_max_lags
from ..core.projections import residuals
from ..core.seasons import found_pattern, seasonal_pattern
from ..dates.labels import label
from ..inputs.options import Trend
from ..methods import local_whittle, qu
from ..methods.estimate_d import GRID, estimate_d
from ..methods.fourier_df import fourier_df
from ..methods.robinson import robinson
from ..methods.sb_fdf import sb_fdf
from ..methods.stationarity import stationarity
from ..model.family import STORIES
from ..results.result import Result
from . import textbook
from .account import Account

LEVEL = 0.05
REJECTED, NOT_REJECTED, NOT_RUN = "rejected", "not rejected", "not run"
ADF, FOURIER, ZIVOT_ANDREWS, ESTIMATE = "ADF", "Fourier DF", "Zivot-Andrews", "Robinson (d = 1)"
KPSS, STATIONARITY, WHITTLE = "KPSS", "Stationarity", "Local Whittle"
ONE_BREAK, SMOOTH = "Stationarity (one break)", "Robinson (d = 0, a swing)"
SB_FDF, QU, SEASONAL = "SB-FDF", "Qu", "Seasonal stationarity"

# Beyond this length limiting distributions are accurate, and the tests that have none get few draws.
LONG, FEW_DRAWS = 10_000, 99
LONG_FOR_INTERVAL, INTERVAL_DRAWS = 2_000, 199
MOST_LAGS = 60
SHORTEST_REGIME = 5  # a break in level and slope has four terms
FEWEST_FREQUENCIES = 8


class Run(NamedTuple):
    """A test's result, and what another program needs to know to get the same statistic."""

    result: Result
    settings: list[str]


@dataclass
class Battery:
    """The tests of one series, all with the same trend and seasons. `reps` overrides their numbers of draws.

    Each test removes the seasons itself, so that its draws under the null go through the same step.
    """

    series: pd.Series
    period: int
    trend: Trend
    seed: int
    reps: int | None = None
    results: dict[str, Any] = field(default_factory=dict)

    def plan(self) -> dict[str, tuple[str, str, Callable[[], Run]]]:
        """Each test's null, its alternative, and how to run it."""
        stationary, breaks, long_memory, unit_root = STORIES
        tests: dict[str, tuple[str, str, Callable[[], Run]]] = {
            ADF: (unit_root, stationary, self._adf),
            FOURIER: (unit_root, "smooth breaks", self._fourier),
            ZIVOT_ANDREWS: (unit_root, "a sharp break", partial(self._against_a_break, 1)),
            ESTIMATE: (unit_root, "another d", self._estimate),
            KPSS: (stationary, unit_root, self._kpss),
            STATIONARITY: (stationary, unit_root, self._stationarity),
            WHITTLE: (stationary, "another d", self._whittle),
            ONE_BREAK: (breaks, unit_root, partial(self._stationarity, attended_break=True)),
            SMOOTH: (breaks, "d above 0", self._smooth),
            SB_FDF: (long_memory, "a sharp break", self._memory_or_break),
            QU: (long_memory, "level shifts", self._qu),
        }
        if self.period > 1:
            tests[SEASONAL] = ("fixed seasons", "seasonal unit roots", self._seasonal)
        return tests

    def table(self, only: Collection[str] = ()) -> pd.DataFrame:
        """Run the tests named, or all. One that cannot run keeps its row, with the cause as its note."""
        plan, rows = self.plan(), {}
        for name in only or plan:
            null, alternative, run = plan[name]
            try:
                result, settings = run()
            except ValueError as error:
                cause, _, _ = str(error).partition(". ")  # the cure is for those who call the test itself
                rows[name] = (null, alternative, math.nan, math.nan, NOT_RUN, f"{cause.rstrip('.')}.", "")
                continue
            self.results[name] = result
            assert result.pvalue is not None  # every test here is run with inference
            outcome = REJECTED if result.pvalue <= LEVEL else NOT_REJECTED
            how = f"{result.inference}, {result.reps:,} draws" if result.reps else result.inference
            text = "; ".join([*settings, f"p-value: {how}"])
            rows[name] = (null, alternative, result.stat, result.pvalue, outcome, "", text)
        columns = ["null", "alternative", "stat", "pvalue", "outcome", "note", "settings"]
        return pd.DataFrame(rows.values(), pd.Index(list(rows), name="test"), columns)

    @cached_property
    def _seasons(self) -> int:
        """The period, if the series shows a pattern. Else 1, so that the statistics are the usual ones."""
        period, _ = found_pattern(self.series.to_numpy() / self.series.abs().max(), [self.period])
        return period

    @property
    def _is_long(self) -> bool:
        return len(self.series) > LONG

    @property
    def _draws(self) -> int | None:
        return self.reps or (FEW_DRAWS if self._is_long else None)

    @property
    def _inference(self) -> dict[str, Any]:
        """For a test that has a limiting distribution."""
        return {"inference": "asymptotic" if self._is_long else "auto", "reps": self.reps, "rng": self.seed}

    @property
    def _regression(self) -> dict[str, Any]:
        """For the Fourier and break tests, whose lags must leave room for the first regime."""
        length = len(self.series)
        most = min(lag_limit(length, self.period), max(0, int(0.15 * length) - 3))
        seasons = self._seasons if self._seasons > 1 else None
        return {"max_lags": most, "remove_seasons": seasons, "reps": self._draws, "rng": self.seed}

    def _terms(self, dummies: int = 1) -> str:
        trend = "constant" if self.trend == "c" else "constant and trend"
        return trend if dummies == 1 else f"{trend}, {dummies} seasonal dummies"

    def _terms_after_removal(self) -> str:
        return self._terms() + ("" if self._seasons == 1 else f", net of {self._seasons} seasons")

    def _adf(self) -> Run:
        most = lag_limit(len(self.series), self.period)
        result = textbook.adf(self.series, self.trend, self._seasons, most, self._draws, self.seed)
        return Run(result, [self._terms_after_removal(), _lags(result.lags, most)])

    def _fourier(self) -> Run:
        result = fourier_df(self.series, trend=self.trend, **self._regression)
        waves = "sine at k = {:g} and cosine at k = {:g} (chosen from 1, 2, 3)".format(*result.frequencies)
        lags = _lags(result.lags, self._regression["max_lags"])
        return Run(result, [self._terms_after_removal(), waves, lags])

    def _against_a_break(self, d: float) -> Run:
        trim = max(0.15, SHORTEST_REGIME / len(self.series))
        model: Any = "A" if self.trend == "c" else "C"
        result = sb_fdf(self.series, d, model=model, trim=trim, **self._regression)
        what = "level" if model == "A" else "level and slope"
        when = f"new {what} from {label(result.break_date)} (trim {trim:.2g}, filtered dummies)"
        lags = _lags(result.lags, self._regression["max_lags"])
        return Run(result, [self._terms_after_removal(), when, lags])

    def _memory_or_break(self) -> Run:
        # At the estimate itself the test would reject whenever d is overestimated. A lower d is harder to
        # reject, so the interval's lower end stands for all of it (in the spirit of Berger and Boos, 1994).
        interval = self.results[ESTIMATE].conf_int if ESTIMATE in self.results else None
        if interval is None:
            raise ValueError("Robinson's test gave no interval for d to test.")
        if (lowest := round(interval[0], 2)) <= 0:
            raise ValueError("Its null needs a d above 0, and Robinson's interval for d reaches down to 0.")
        if lowest >= 1:
            raise ValueError("Robinson's interval for d starts at 1 or more, which Zivot-Andrews tests.")
        result, settings = self._against_a_break(lowest)
        return Run(result, [f"null d = {lowest:g}, the lower end of Robinson's interval", *settings])

    def _estimate(self) -> Run:
        model: dict[str, Any] = {"trend": self.trend, "errors": "auto", "period": self._seasons}
        length = len(self.series)
        # The interval needs draws at many values of d, so each gets few, and a long series none.
        inference: Any = "asymptotic" if length > LONG_FOR_INTERVAL else "auto"
        reps = self.reps or INTERVAL_DRAWS
        result = estimate_d(self.series, fourier=(), inference=inference, reps=reps, rng=self.seed, **model)
        interval = "empty" if result.conf_int is None else "{:z.2f} to {:z.2f}".format(*result.conf_int)
        if result.conf_int and (result.conf_int[0] <= GRID[0] or result.conf_int[1] >= GRID[-1]):
            interval += ", which is as far as it was searched"
        estimate = f"d = {result.d:z.2f} (95% interval {interval})"
        return Run(result, [estimate, self._terms(self._seasons), _error_model(result.order)])

    def _smooth(self) -> Run:
        model: dict[str, Any] = {"trend": self.trend, "errors": "auto", "period": self._seasons}
        result = robinson(self.series, 0, fourier="select", alternative="greater", **model, **self._inference)
        wave = f"Fourier term at k = {result.fourier[0]:g} (chosen from 0.2 to 5)"
        return Run(result, [self._terms(self._seasons), wave, _error_model(result.order)])

    def _kpss(self) -> Run:
        result = textbook.kpss(self.series, self.trend, self._seasons, self._draws, self.seed)
        window = f"Bartlett window to lag {result.bandwidth} (automatic)"
        return Run(result, [self._terms(self._seasons), window])

    def _stationarity(self, **options: Any) -> Run:
        result = stationarity(self.series, period=self.period, trend=self.trend, **options, **self._inference)
        settings = [self._terms(self.period), f"Bartlett window to lag {result.bandwidth}"]
        if self.period > 1:
            settings.append("prefiltered at the frequencies not under test")
        if result.break_index is not None:
            settings.append(f"break from {label(result.break_date)}")
        return Run(result, settings)

    def _seasonal(self) -> Run:
        return self._stationarity(at="seasonal")

    def _low_frequencies(self, default: int) -> tuple[pd.Series, int]:
        """The series net of seasons, and a bandwidth below the frequencies which removing them empties."""
        length = len(self.series)
        if self._seasons == 1:
            return self.series, min(default, (length - 1) // 2)
        bandwidth = min(default, length // self.period - 1)
        if bandwidth < FEWEST_FREQUENCIES:
            raise ValueError(f"Only {bandwidth} frequencies lie below the first seasonal one.")
        return self.series - seasonal_pattern(self.series.to_numpy(), self.period), bandwidth

    def _whittle(self) -> Run:
        usual = int(len(self.series) ** local_whittle.BANDWIDTH_POWER + 1e-9)
        series, bandwidth = self._low_frequencies(usual)
        result = local_whittle.local_whittle(series, bandwidth=bandwidth, trend=self.trend)
        adjusted = _with_finite_sample_error(result)
        errors = f"standard error {adjusted.se:.3f}, finite-sample; {result.se:.3f} in the limit"
        estimate = f"d = {result.d:z.2f} ({errors})"
        return Run(adjusted, [estimate, self._terms_after_removal(), f"two-step exact, m = {bandwidth}"])

    def _qu(self) -> Run:
        series, bandwidth = self._low_frequencies(round(len(self.series) ** qu.BANDWIDTH_POWER))
        if self.trend == "ct":  # a trend is itself one of Qu's alternatives
            values = residuals(series.to_numpy(), terms.trend_basis("ct", len(series)))
            series = pd.Series(values, series.index, name=series.name)
        result = qu.qu(series, bandwidth=bandwidth, reps=self._draws, rng=self.seed)
        return Run(result, [self._terms_after_removal(), f"m = {bandwidth}, trim 0.02, no prewhitening"])


def _with_finite_sample_error(result: local_whittle.LocalWhittleResult) -> local_whittle.LocalWhittleResult:
    """Hurvich and Chen's (2000): in 1 / (2 sqrt(m)), the sum of squares of the centred log j replaces m.

    With the limit's standard error, 100 values of white noise are rejected about three times too often.
    """
    se = 1 / (2 * math.sqrt(result.bandwidth * np.log(np.arange(1, result.bandwidth + 1)).var()))
    stat, margin = result.d / se, float(ndtri(1 - LEVEL / 2)) * se
    interval = (result.d - margin, result.d + margin)
    return replace(result, se=se, stat=stat, pvalue=float(2 * ndtr(-abs(stat))), conf_int=interval)


def _lags(chosen: int, most: int) -> str:
    return f"{chosen} lag{'' if chosen == 1 else 's'} (AIC, up to {most})"


def _error_model(order: int) -> str:
    return f"Bloomfield errors of order {order}, variance-weighted"


def lag_limit(length: int, period: int) -> int:
    """The cube root of T up to 12; or two seasonal cycles, to absorb seasonal unit roots."""
    return min(max(min(default_max_lags(length), 12), 2 * period), length // 6, MOST_LAGS)


def run_tests(account: Account, seed: int, only: Collection[str] = ()) -> tuple[dict[str, Any], pd.DataFrame]:
    """The results by name, and a table that also has a row for each test that could not run."""
    battery = Battery(account.series, account.period, account.trend, seed)
    table = battery.table(only)
    return battery.results, table


def not_run(table: pd.DataFrame) -> list[str]:
    return [f"{name} was not run. {note}" for name, note in table.note[table.outcome == NOT_RUN].items()]
