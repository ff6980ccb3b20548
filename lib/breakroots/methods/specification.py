"""What the batch classes share: from checked options and a batch to statistics and p-values."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import terms
from ..core.arrays import Array
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import MAX_LENGTH, MIN_LENGTH, as_batch, is_well_scaled, refuse_exact_fits, standardise
from ..inputs.options import AnyMethod, Seed
from ..inputs.series import Sample
from ..simulation.inference import Inference, Significance, Tail, UnderNull, default_reps, stat_of
from ..simulation.parallel import once_slow
from ..simulation.runner import seed_from
from .docstrings import documented

MAX_DRAWS = 1_000_000

Statistic = TypeVar("Statistic")  # a class of `core`: the test at one length, with every default settled
Fit = TypeVar("Fit")


class SharedFields(Significance):
    stat: float
    notes: tuple[str, ...]
    _sample: Sample


class Outcome(NamedTuple, Generic[Statistic, Fit]):
    """A test on one series. `values` and `fit` are batches of one."""

    sample: Sample
    statistic: Statistic
    values: Array
    fit: Fit
    stat: float
    significance: Significance

    def fields(self, own_notes: tuple[str, ...] = ()) -> SharedFields:
        """The fields of a result that every test fills alike."""
        notes = self.sample.notes + notes_on_draws(self.significance) + own_notes
        return {"stat": self.stat, "notes": notes, "_sample": self.sample, **self.significance}


def notes_on_draws(significance: Significance) -> tuple[str, ...]:
    sizes = [size for size, value in significance["critical_values"].items() if np.isinf(value).any()]
    if not sizes:
        return ()
    return (
        f"With {significance['reps']} draws no p-value can be as low as {sizes[-1]}, so the critical value "
        "at that size is infinite. Raise reps.",
    )


class Specification(options.Checked, ABC, Generic[Statistic, Fit]):
    """A test with its options chosen. A subclass says what is particular to its test."""

    _methods: ClassVar[Sequence[str]]

    def __call__(self, Y: ArrayLike | pd.DataFrame) -> Fit:
        """The statistic of each row of Y, with the choices that were made from it."""
        return self._finite_fit(*self._ready(Y))

    @documented()
    def pvalues(
        self,
        Y: ArrayLike | pd.DataFrame,
        inference: AnyMethod = "auto",
        reps: int | None = None,
        rng: Seed = 0,
    ) -> Array:
        """The p-value of each row, as the function for one series gives it with the same arguments.

        Parameters
        ----------
        Y : array or DataFrame of shape (series, T)
            One series a row.
        inference : str, default "auto"
            As in the function for one series, apart from "none".
        $draws

        Returns
        -------
        ndarray
            One p-value a series.
        """
        if inference == "none":
            raise ValueError("inference='none' gives no p-values. For the statistics alone, call test(Y).")
        batch, calendar = as_batch(Y)
        statistic = self._statistic(calendar)
        plan = self._plan(statistic, len(calendar), inference, reps, rng)
        values = self._standardised(statistic, batch)
        fit: Any = self._finite_fit(statistic, values)
        if plan.method == "simulation":  # one null distribution serves every row
            return plan.pvalues(fit.stat, self._simulated(plan, statistic, len(calendar)), self._tail)
        rows = once_slow(list(zip(values, fit.stat, strict=True)))
        return np.array(
            [self._significance(plan, statistic, y, stat, calendar)["pvalue"] for y, stat in rows]
        )

    @documented()
    def critical_values(
        self,
        T: int,
        inference: options.TabulatedMethod = "simulation",
        reps: int | None = None,
        rng: Seed = 0,
    ) -> dict[str, Any]:
        """The critical values for series of length T with independent Gaussian errors.

        Parameters
        ----------
        T : int
            The length of the series.
        inference : {"simulation", "asymptotic"}, default "simulation"
            Simulate at this length, or use the limiting distribution if it has a closed form.
        $draws

        Returns
        -------
        dict
            The values under "1%", "5%" and "10%". A two-sided test has (lower, upper) pairs.
        """
        options.choice("inference", inference, ("simulation", "asymptotic"))
        length = options.whole("T", T, MIN_LENGTH, MAX_LENGTH)
        statistic = self._statistic(SeriesCalendar(pd.RangeIndex(length)))
        plan = self._plan(statistic, length, inference, reps, rng)
        if plan.method == "asymptotic":
            return self._limit(plan, statistic, 0.0, None)["critical_values"]
        return plan.from_draws(0.0, self._simulated(plan, statistic, length), self._tail)["critical_values"]

    @classmethod
    def _of_call(cls, arguments: dict[str, Any]) -> Self:
        """The test that a call of its function asks for. `arguments` are that function's `locals()`."""
        keywords = inspect.get_annotations(cls)
        return cls(**{name: arguments[name] for name in keywords if name in arguments})

    def _test_one(
        self, sample: Sample, inference: str, reps: int | None, rng: Seed
    ) -> Outcome[Statistic, Fit]:
        calendar = sample.calendar
        statistic = self._statistic(calendar)
        plan = self._plan(statistic, len(calendar), inference, reps, rng)
        values = self._standardised(statistic, sample.values[None])
        fit: Any = self._finite_fit(statistic, values)
        stat = float(fit.stat[0])
        significance = self._significance(plan, statistic, values[0], stat, calendar)
        return Outcome(sample, statistic, values, fit, stat, significance)

    def _standardised(self, statistic: Statistic, batch: Array) -> Array:
        return standardise(self._adjusted(batch), self._ignored(statistic, batch.shape[1]))

    def _adjusted(self, batch: Array) -> Array:
        """The series as the statistic is to see them."""
        return batch

    def _ready(self, Y: ArrayLike | pd.DataFrame) -> tuple[Statistic, Array]:
        batch, calendar = as_batch(Y)
        statistic = self._statistic(calendar)
        batch, ignored = self._adjusted(batch), self._ignored(statistic, len(calendar))
        if not is_well_scaled(batch, ignored):
            batch = standardise(batch, ignored)
        return statistic, batch

    def _finite_fit(self, statistic: Statistic, values: Array) -> Fit:
        with np.errstate(all="ignore"):
            fit: Any = self._fit(statistic, values)
        refuse_exact_fits(~np.isfinite(fit.stat))
        return fit

    def _plan(self, statistic: Statistic, length: int, method: str, reps: int | None, rng: Seed) -> Inference:
        options.choice("inference", method, self._methods)
        if method == "auto":
            method = self._default_method(statistic)
        if reps is None:
            reps = default_reps(method, self._cost(statistic, length))
        return Inference(method, options.whole("reps", reps, 1, MAX_DRAWS), seed_from(rng))

    def _significance(
        self, plan: Inference, statistic: Statistic, y: Array, stat: float, calendar: SeriesCalendar
    ) -> Significance:
        if plan.method == "none":
            return plan.nothing()
        if plan.method == "asymptotic":
            return self._limit(plan, statistic, stat, y)
        return plan.from_draws(stat, self._draws(plan, statistic, y, calendar), self._tail)

    def _draws(self, plan: Inference, statistic: Statistic, y: Array, calendar: SeriesCalendar) -> Array:
        """The statistic under the null: one value a draw, or one row whose first value is the statistic."""
        if plan.method == "simulation":
            return self._simulated(plan, statistic, len(y))
        return self._bootstrap(plan, statistic, y, calendar)

    def _simulated(self, plan: Inference, statistic: Statistic, length: int) -> Array:
        return plan.simulate(self._under_null, statistic, self._error_count(length))

    def _ignored(self, statistic: Any, length: int) -> Array:
        """An orthonormal basis of the terms that can be added to a series without changing the statistic."""
        return terms.trend_basis(statistic.trend, length)

    def _error_count(self, length: int) -> int:
        """How many errors make a null series of this length."""
        return length

    def _fit(self, statistic: Any, values: Array) -> Fit:
        """The statistic of each row, with NaN for an exact fit."""
        return statistic(values)

    @property
    def _under_null(self) -> UnderNull:
        """From a batch of I(0) errors to the statistics of the null series that they drive."""
        return stat_of

    def _limit(self, plan: Inference, statistic: Statistic, stat: float, y: Array | None) -> Significance:
        """Inference from the limiting distribution. A table of critical values has no series y."""
        raise ValueError("The limiting distribution has no closed form. Use inference='simulation'.")

    @property
    @abstractmethod
    def _tail(self) -> Tail:
        """The side on which the test rejects."""

    @abstractmethod
    def _statistic(self, calendar: SeriesCalendar) -> Statistic:
        """Settle the options that depend on the dates or the length, and refuse what cannot be estimated."""

    @abstractmethod
    def _default_method(self, statistic: Statistic) -> str:
        """What inference="auto" does."""

    @abstractmethod
    def _cost(self, statistic: Statistic, length: int) -> float:
        """The work in one draw, in passes over one observation."""

    @abstractmethod
    def _bootstrap(self, plan: Inference, statistic: Statistic, y: Array, calendar: SeriesCalendar) -> Array:
        """The statistic under the null, from series that resemble y."""
