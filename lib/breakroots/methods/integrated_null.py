"""What the three Dickey-Fuller-type tests share: a null that the series is I(d), and its bootstrap."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from ..core.arrays import Array
from ..core.seasons import FEWEST_CYCLES, found_pattern, season_dummies, seasonal_pattern
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.index import MAX_PERIOD
from ..inputs.options import AnyMethod
from ..simulation.inference import Inference, UnderNull
from ..simulation.matched import MatchedSieve, NullErrors
from ..simulation.wild_sieve import unrestricted_sieve
from .specification import Fit, Specification, Statistic

# Where a pattern is looked for when the dates give no period.
USUAL_PERIODS = (4, 12)
AROUND = {"c": "level", "ct": "trend"}

REMOVE_SEASONS = """\
remove_seasons : int, optional
    A period, such as 12, whose seasonal means are removed from the series and from every draw. That gains
    power if the seasons are strong. By default the statistic is that of the series as it stands."""
INFERENCE = """\
"wild-sieve" (what "auto" does) allows for serial correlation, fat tails, a changing variance and a fixed
    seasonal pattern. "wild-seasonal" copies only the first autocorrelation, and "wild" no seasons either.
    The others are "matched-bootstrap", "bootstrap", "simulation" and "none"."""


def pattern_in(y: Array, calendar: SeriesCalendar) -> tuple[int, Array]:
    """The period of a fixed seasonal pattern in one series, and the pattern; or 1 and zeros."""
    return found_pattern(y, (calendar.period,) if calendar.period > 1 else USUAL_PERIODS)


def _net_of_seasons(batch: Array, period: int) -> Array:
    return batch if period == 1 else batch - seasonal_pattern(batch, period)


@dataclass(frozen=True)
class _NullExperiment:
    """From errors to statistics, by the steps that the data went through. Equal ones share simulations."""

    integrate: Callable[[Any, Array], Array]
    measure: Callable[[Any, Array], Array]
    period: int

    def __call__(self, statistic: Any, errors: Array) -> Array:
        return self.measure(statistic, _net_of_seasons(self.integrate(statistic, errors), self.period))


class IntegratedNull(Specification[Statistic, Fit]):
    """A test that rejects I(d) when its statistic is far below zero."""

    remove_seasons: int | None

    _methods = get_args(AnyMethod)
    _tail = "less"

    def _check(self) -> None:
        if self.remove_seasons is not None:
            options.whole("remove_seasons", self.remove_seasons, 1, MAX_PERIOD)

    @property
    def _period(self) -> int:
        return self.remove_seasons or 1

    def _adjusted(self, batch: Array) -> Array:
        if self._period > 1:
            purpose = f"remove_seasons={self._period}"
            options.enough_rows(batch.shape[1], FEWEST_CYCLES * self._period, purpose, "Leave it out.")
        return _net_of_seasons(batch, self._period)

    def _default_method(self, statistic: Statistic) -> str:
        return "wild-sieve"

    @property
    def _under_null(self) -> UnderNull:
        return _NullExperiment(self._integrate, self._measure, self._period)

    def _bootstrap(self, plan: Inference, statistic: Any, y: Array, calendar: SeriesCalendar) -> Array:
        if plan.method not in ("wild-seasonal", "wild-sieve"):
            return plan.bootstrap(self._under_null, statistic, self._null_errors(statistic, y))
        period, pattern = pattern_in(y, calendar)
        errors = self._null_errors(statistic, y - pattern)
        count = len(errors.values)
        seasonal_errors = self._null_errors(statistic, pattern).values
        if self._period > 1:
            options.design_size(count * self._period, "Use a shorter series, or inference='wild'.")
            errors = replace(errors, terms=np.vstack([errors.terms, season_dummies(self._period, count)]))
        sieve = MatchedSieve.fit(errors)
        # Below d = 1 the lagged level and the lagged differences are too alike for the regression to tell
        # apart, and its sieve loses power without improving the size. The first order then has to do.
        if plan.method == "wild-sieve" and statistic.d == 1:
            sieve = replace(sieve, shocks=unrestricted_sieve(y - pattern, statistic.trend, count))

        def sampler(rng: np.random.Generator, size: int) -> Array:
            draws = sieve.wild(rng, size)
            return draws if period == 1 else draws + seasonal_errors

        return plan.draw(self._under_null, statistic, sampler, count)

    @abstractmethod
    def _null_errors(self, statistic: Statistic, y: Array) -> NullErrors:
        """The I(0) errors of a series, if the null is true."""

    @staticmethod
    @abstractmethod
    def _integrate(statistic: Any, errors: Array) -> Array:
        """The null series that a batch of I(0) errors drives."""

    @staticmethod
    def _measure(statistic: Any, batch: Array) -> Array:
        """What is kept of each null series."""
        return statistic(batch).stat
