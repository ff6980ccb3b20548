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
from ..dates.future import days_of
from ..dates.labels import label
from ..inputs.cures import message_of
from ..inputs.options import Trend
from ..inputs.series import Sample
from ..methods import local_whittle, qu
from ..methods.estimate_d import GRID, estimate_d
from ..methods.fdf import fdf
from ..methods.fourier_df import fourier_df
from ..methods.robinson import robinson
from ..methods.sb_fdf import sb_fdf
from ..methods.stationarity import stationarity
from ..model.posterior import Posterior
from ..model.prior import BREAKS, LONG_MEMORY, STATIONARY, UNIT_ROOT
from ..results.result import Result
from . import textbook

LEVEL = 0.05
REJECTED, NOT_REJECTED, NOT_RUN = "rejected", "not rejected", "not run"
# The keys of `Diagnosis.table` and `Diagnosis.results`.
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


class Hypotheses(NamedTuple):
    """What a test asks. `assumes` is what else must hold for its p-value to be right."""

    name: str
    null: str
    alternative: str
    assumes: str
    points_to: str = ""  # what a rejection favours, for a test that is quoted beside the verdict


_LESS, _MORE = "less persistence", "more persistence"
_WALK, _MILD = "no break or strong negative MA under the null", "shocks that fade quickly"
TESTS = {
    ADF: Hypotheses("ADF", UNIT_ROOT, STATIONARY, _WALK, _LESS),
    FOURIER: Hypotheses("Fourier DF", UNIT_ROOT, "smooth breaks", _WALK, _LESS),
    ZIVOT_ANDREWS: Hypotheses("Zivot-Andrews", UNIT_ROOT, "a sharp break", _WALK, _LESS),
    ESTIMATE: Hypotheses("Robinson (d = 1)", UNIT_ROOT, "another d", "no break; a smooth short-run spectrum"),
    KPSS: Hypotheses("KPSS", STATIONARY, UNIT_ROOT, f"no break; a constant variance; {_MILD}"),
    STATIONARITY: Hypotheses("Busetti-Taylor", STATIONARY, UNIT_ROOT, f"no break; {_MILD}", _MORE),
    WHITTLE: Hypotheses("Local Whittle", STATIONARY, "another d", "no break; weak short-run dynamics"),
    ONE_BREAK: Hypotheses("Busetti-Taylor with a break", BREAKS, UNIT_ROOT, f"one break; {_MILD}", _MORE),
    SMOOTH: Hypotheses("Robinson (d = 0, Fourier term)", BREAKS, "d above 0", "one smooth break", _MORE),
    SB_FDF: Hypotheses(
        "SB-FDF", LONG_MEMORY, "a sharp break", "no break under the null", "a break with d = 0"
    ),
    QU: Hypotheses("Qu", LONG_MEMORY, "level shifts", "weak short-run dynamics", "level shifts"),
    SEASONAL: Hypotheses(
        "Seasonal Busetti-Taylor", "fixed seasons", "seasonal unit roots", "no seasonal break"
    ),
}


class Run(NamedTuple):
    """A test's result, and what another program needs to know to get the same statistic."""

    result: Result
    settings: list[str]


@dataclass
class Battery:
    """The tests of one series, all with the same trend and seasons. `reps` overrides their numbers of draws.

    Each test removes the seasons itself, so that its draws under the null go through the same step.
    """

    sample: Sample
    period: int
    trend: Trend
    seed: int
    reps: int | None = None
    net_of: tuple[str, ...] = ()  # the calendar cycles that were taken out of the sample
    results: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def beside(cls, posterior: Posterior, trend: Trend, seed: int) -> "Battery":
        """With the posterior's period, and without its cycles: a year of days would pass for persistence."""
        sample, cleaned = replace(posterior._sample, notes=()), posterior._cleaned
        for cycle in cleaned.cycles:
            sample = sample.with_values(sample.values - cleaned.unit * cycle.at(days_of(sample.calendar)))
        return cls(sample, cleaned.period, trend, seed, net_of=tuple(cycle.name for cycle in cleaned.cycles))

    def table(self, only: Collection[str] = ()) -> pd.DataFrame:
        """Run the tests named, or all. One that cannot run keeps its row, with the cause as its note."""
        keys = list(only or (key for key in TESTS if key != SEASONAL or self.period > 1))
        rows = [TESTS[key]._asdict() | self._row(key) for key in keys]
        columns = ["null", "alternative", "stat", "pvalue", "outcome", "note", "settings", "name", "assumes"]
        return pd.DataFrame(rows, pd.Index(keys, name="test"), columns)

    def _row(self, key: str) -> dict[str, Any]:
        runs: dict[str, Callable[[], Run]] = {
            ADF: self._adf,
            FOURIER: self._fourier,
            ZIVOT_ANDREWS: partial(self._against_a_break, 1),
            ESTIMATE: self._estimate,
            KPSS: self._kpss,
            STATIONARITY: self._stationarity,
            WHITTLE: self._whittle,
            ONE_BREAK: partial(self._stationarity, attended_break=True),
            SMOOTH: self._smooth,
            SB_FDF: self._memory_or_break,
            QU: self._qu,
            SEASONAL: partial(self._stationarity, at="seasonal"),
        }
        try:
            result, settings = runs[key]()
        except ValueError as error:
            return {"outcome": NOT_RUN, "note": message_of(error), "settings": ""}
        self.results[key] = result
        assert result.pvalue is not None  # every test here is run with inference
        settings += [f"net of a {name} cycle" for name in self.net_of]
        settings.append(f"p-value: {result.inference}" + (f", {result.reps:,} draws" if result.reps else ""))
        return {
            "stat": result.stat,
            "pvalue": result.pvalue,
            "outcome": REJECTED if result.pvalue <= LEVEL else NOT_REJECTED,
            "note": "",
            "settings": "; ".join(settings),
        }

    @cached_property
    def _seasons(self) -> int:
        """The period, if the series shows a pattern. Else 1, so that the statistics are the usual ones."""
        period, _ = found_pattern(self.sample.values / np.abs(self.sample.values).max(), [self.period])
        return period

    @property
    def _is_long(self) -> bool:
        return len(self.sample) > LONG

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
        length = len(self.sample)
        most = min(lag_limit(length, self.period), max(0, int(0.15 * length) - 3))
        seasons = self._seasons if self._seasons > 1 else None
        return {"max_lags": most, "remove_seasons": seasons, "reps": self._draws, "rng": self.seed}

    def _terms(self, dummies: int = 1) -> str:
        trend = "constant" if self.trend == "c" else "constant and trend"
        return trend if dummies == 1 else f"{trend}, {dummies} seasonal dummies"

    def _terms_after_removal(self) -> str:
        return self._terms() + ("" if self._seasons == 1 else f", net of {self._seasons} seasons")

    def _adf(self) -> Run:
        most = lag_limit(len(self.sample), self.period)
        options: dict[str, Any] = self._regression | {"max_lags": most}
        result = fdf(self.sample, 1, trend=self.trend, **options)
        return Run(result, [self._terms_after_removal(), _lags(result.lags, most)])

    def _fourier(self) -> Run:
        result = fourier_df(self.sample, trend=self.trend, **self._regression)
        waves = "sine at k = {:g} and cosine at k = {:g} (chosen from 1, 2, 3)".format(*result.frequencies)
        lags = _lags(result.lags, self._regression["max_lags"])
        return Run(result, [self._terms_after_removal(), waves, lags])

    def _against_a_break(self, d: float) -> Run:
        trim = max(0.15, SHORTEST_REGIME / len(self.sample))
        model: Any = "A" if self.trend == "c" else "C"
        # Below d = 1, AIC chooses too few lags, and the test's own fixed number is safer.
        options = self._regression if d == 1 else self._regression | {"max_lags": None}
        result = sb_fdf(self.sample, d, model=model, trim=trim, **options)
        what = "level" if model == "A" else "level and slope"
        when = f"new {what} from {label(result.break_date)} (trim {trim:.2g}, filtered dummies)"
        lags = _lags(result.lags, options["max_lags"])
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
        length = len(self.sample)
        # The interval needs draws at many values of d, so each gets few, and a long series none.
        inference: Any = "asymptotic" if length > LONG_FOR_INTERVAL else "auto"
        reps = self.reps or INTERVAL_DRAWS
        result = estimate_d(self.sample, fourier=(), inference=inference, reps=reps, rng=self.seed, **model)
        interval = "empty" if result.conf_int is None else "{:z.2f} to {:z.2f}".format(*result.conf_int)
        if result.conf_int and (result.conf_int[0] <= GRID[0] or result.conf_int[1] >= GRID[-1]):
            interval += ", which is as far as it was searched"
        estimate = f"d = {result.d:z.2f} (95% interval {interval})"
        return Run(result, [estimate, self._terms(self._seasons), _error_model(result.order)])

    def _smooth(self) -> Run:
        model: dict[str, Any] = {"trend": self.trend, "errors": "auto", "period": self._seasons}
        result = robinson(self.sample, 0, fourier="select", alternative="greater", **model, **self._inference)
        wave = f"Fourier term at k = {result.fourier[0]:g} (chosen from 0.2 to 5)"
        return Run(result, [self._terms(self._seasons), wave, _error_model(result.order)])

    def _kpss(self) -> Run:
        result = textbook.kpss(self.sample, self.trend, self._seasons, self._draws, self.seed)
        window = f"Bartlett window to lag {result.bandwidth} (automatic)"
        return Run(result, [self._terms(self._seasons), window])

    def _stationarity(self, **options: Any) -> Run:
        result = stationarity(self.sample, period=self.period, trend=self.trend, **options, **self._inference)
        settings = [self._terms(self.period), f"Bartlett window to lag {result.bandwidth}"]
        if self.period > 1:
            settings.append("prefiltered at the frequencies not under test")
        if result.break_index is not None:
            settings.append(f"break from {label(result.break_date)}")
        return Run(result, settings)

    def _low_frequencies(self, default: int) -> tuple[Sample, int]:
        """The series net of seasons, and a bandwidth below the frequencies which removing them empties."""
        values, length = self.sample.values, len(self.sample)
        if self._seasons == 1:
            return self.sample, min(default, (length - 1) // 2)
        bandwidth = min(default, length // self.period - 1)
        if bandwidth < FEWEST_FREQUENCIES:
            raise ValueError(f"Only {bandwidth} frequencies lie below the first seasonal one.")
        return self.sample.with_values(values - seasonal_pattern(values, self.period)), bandwidth

    def _whittle(self) -> Run:
        usual = int(len(self.sample) ** local_whittle.BANDWIDTH_POWER + 1e-9)
        sample, bandwidth = self._low_frequencies(usual)
        result = local_whittle.local_whittle(sample, bandwidth=bandwidth, trend=self.trend)
        adjusted = _with_finite_sample_error(result)
        errors = f"standard error {adjusted.se:.3f}, finite-sample; {result.se:.3f} in the limit"
        estimate = f"d = {result.d:z.2f} ({errors})"
        return Run(adjusted, [estimate, self._terms_after_removal(), f"two-step exact, m = {bandwidth}"])

    def _qu(self) -> Run:
        sample, bandwidth = self._low_frequencies(round(len(self.sample) ** qu.BANDWIDTH_POWER))
        if self.trend == "ct":  # a trend is itself one of Qu's alternatives
            sample = sample.with_values(residuals(sample.values, terms.trend_basis("ct", len(sample))))
        result = qu.qu(sample, bandwidth=bandwidth, reps=self._draws, rng=self.seed)
        return Run(result, [self._terms_after_removal(), f"m = {bandwidth}, trim 0.02, no prewhitening"])


def _with_finite_sample_error(result: local_whittle.LocalWhittleResult) -> local_whittle.LocalWhittleResult:
    """Hurvich and Chen's (2000): in 1 / (2 sqrt(m)), the sum of squares of the centred log j replaces m.

    With the limit's standard error, 100 values of white noise are rejected about three times too often.
    """
    se = 1 / (2 * math.sqrt(result.bandwidth * np.log(np.arange(1, result.bandwidth + 1)).var()))
    stat, margin = result.d / se, float(ndtri(1 - LEVEL / 2)) * se
    interval = (result.d - margin, result.d + margin)
    return replace(result, se=se, stat=stat, pvalue=float(2 * ndtr(-abs(stat))), conf_int=interval)


def _lags(chosen: int, most: int | None) -> str:
    how = "fixed" if most is None else f"AIC, up to {most}"
    return f"{chosen} lag{'' if chosen == 1 else 's'} ({how})"


def _error_model(order: int) -> str:
    return f"Bloomfield errors of order {order}, variance-weighted"


def lag_limit(length: int, period: int) -> int:
    """The cube root of T up to 12; or two seasonal cycles, to absorb seasonal unit roots."""
    return min(max(min(default_max_lags(length), 12), 2 * period), length // 6, MOST_LAGS)
