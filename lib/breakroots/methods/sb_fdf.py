"""The structural-break fractional Dickey-Fuller test."""

from collections.abc import Callable, Hashable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.break_dates import trimmed_dates
from ..core.sb_fdf import SBFDFStatistic
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.index import break_position
from ..inputs.options import AnyMethod, AutoLags, Lags, Seed
from ..inputs.series import SeriesLike, prepare
from ..results.result import Result
from ..simulation.inference import Inference, Significance
from .docstrings import documented
from .fdf import FractionalNull
from .integrated_null import INFERENCE, REMOVE_SEASONS

MAX_BREAKS = 5
# Dating several breaks takes time in T squared.
MAX_LENGTH_FOR_SEVERAL = 10_000
WHAT_BREAKS = {"A": "level", "B": "slope", "C": "level and slope"}

Model = Literal["A", "B", "C"]
BreakTerms = Literal["filtered", "plain"]

OPTIONS = (
    """\
d : float
    The order of integration under the null, above 0 and up to 1.
model : {"A", "B", "C"}, default "C"
    What breaks: the level of a series with no trend (A), the slope of its trend (B), or both (C).
$known_break
breaks : int, default 1
    The number of breaks, up to 5. Several are dated by least squares on the levels (Bai and Perron, 2003).
trim : float, default 0.15
    The least share of the sample in any regime.
break_terms : {"filtered", "plain"}, default "filtered"
    The paper's equation (16), or the unfiltered dummies of Zivot and Andrews.
$auto_lags
"""
    + REMOVE_SEASONS
)


@dataclass(frozen=True, eq=False)
class BreakFits:
    stat: Array
    lags: Array
    _date: Callable[[], Array] = field(repr=False)

    @cached_property
    def break_indices(self) -> Array:
        """The observations before each break. Dating is dear, so it waits until this is read."""
        return self._date()


@documented(options=OPTIONS)
@dataclass(frozen=True)
class SBFDF(FractionalNull[SBFDFStatistic, BreakFits]):
    """The test of `breakroots.sb_fdf`, on a batch of series.

    $batch
    Its result has the arrays ``stat``, ``lags`` and ``break_indices``, of shape (series, breaks).

    Parameters
    ----------
    $options

    Examples
    --------
    >>> from breakroots.batch import SBFDF
    >>> from breakroots.processes import gaussian, step
    >>> shifted = gaussian(0, 20, 200) + 2 * step(200, 0.4)
    >>> test = SBFDF(d=0.7, model="A", lags=0)
    >>> bool((test.pvalues(shifted, reps=99) <= 0.05).all())
    True
    """

    d: float
    _: KW_ONLY
    model: Model = "C"
    break_date: Hashable | None = None
    break_index: int | None = None
    breaks: int = 1
    trim: float = 0.15
    break_terms: BreakTerms = "filtered"
    lags: AutoLags = "auto"
    max_lags: int | None = None
    remove_seasons: int | None = None

    def _check(self) -> None:
        super()._check()
        options.one_of("model", self.model, Model)
        options.one_of("break_terms", self.break_terms, BreakTerms)
        options.number("trim", self.trim, 0, 0.5, "()")
        options.whole("breaks", self.breaks, 1, MAX_BREAKS)
        if self.breaks > 1 and (self.break_date is not None or self.break_index is not None):
            raise ValueError("A known date is for one break. Leave it out to estimate several.")

    def path(self, Y: ArrayLike | pd.DataFrame) -> pd.DataFrame:
        """The t-ratio at every date of a single break, for a fixed number of lags.

        Parameters
        ----------
        Y : array or DataFrame of shape (series, T)
            One series a row.

        Returns
        -------
        DataFrame
            A row a series, and a column for each number of observations before the break. The test's
            statistic is the least value in a row.
        """
        statistic, values = self._ready(Y)
        if isinstance(statistic.lags, str) or self.breaks > 1:
            raise ValueError(
                "The path is for one break and a fixed number of lags. Give one, such as lags=0."
            )
        dates = pd.Index(statistic.dates(values.shape[1]), name="break_index")
        return pd.DataFrame(statistic.path(values, statistic.lags), columns=dates, copy=False)

    def _statistic(self, calendar: SeriesCalendar) -> SBFDFStatistic:
        known = break_position(calendar.index, self.break_date, self.break_index)
        lags, most = self._feasible_lags(len(calendar), known)
        return SBFDFStatistic(
            float(self.d), self.model, self.break_terms, lags, most, self.trim, known, self.breaks
        )

    def _fit(self, statistic: SBFDFStatistic, values: Array) -> BreakFits:
        fit = statistic(values)
        if self.break_terms == "filtered" and self.breaks == 1 and statistic.break_index is None:
            return BreakFits(fit.stat, fit.lags, partial(statistic.likeliest_dates, values.copy()))
        return BreakFits(fit.stat, fit.lags, fit.break_indices.copy)

    def _feasible_lags(self, length: int, known: int | None) -> tuple[Lags, int]:
        """`_lags`, once it is clear that every regime keeps enough rows for its own terms."""
        if known is None:
            first_regime = last_regime = max(1, trimmed_dates(self.trim, length).start)
            purpose = f"{self.breaks} break(s) with trim={self.trim:g}"
            options.enough_rows(length, (self.breaks + 1) * first_regime, purpose, "Lower trim or breaks.")
            cure = "Raise trim or use a longer series."
        else:
            first_regime, last_regime = known, length - known
            cure = "Move the break away from the ends of the sample."
        if self.breaks > 1 and length > MAX_LENGTH_FOR_SEVERAL:
            limit = f"Several breaks can be dated in up to {MAX_LENGTH_FOR_SEVERAL:,} values."
            raise ValueError(f"{limit} Aggregate first.")

        trend_terms = 1 if self.model == "A" else 2
        per_break = 2 if self.model == "C" else 1
        if self.break_terms == "filtered":
            per_break *= 2  # each term enters both filtered and lagged
        regressors = 2 * trend_terms + self.breaks * per_break + 1
        ceiling = first_regime - 1 - trend_terms
        lags, most = self._lags(length, regressors, ceiling)
        options.enough_rows(last_regime, per_break + 1, "the regime after a break", cure)
        if most:
            cure = f"Lower lags or max_lags. Or: {cure}"
        purpose = f"the regime before a break, with {most} lags,"
        options.enough_rows(first_regime, most + 1 + trend_terms, purpose, cure)
        return lags, most

    def _cost(self, statistic: SBFDFStatistic, length: int) -> float:
        if self.breaks == 1:
            return 3 * length * (2 + statistic.max_lags)
        return length * (12 * self.breaks + length / 30)

    def _limit(
        self, plan: Inference, statistic: SBFDFStatistic, stat: float, y: Array | None
    ) -> Significance:
        if self.breaks > 1:
            raise ValueError(
                "No limiting distribution is known for several breaks. Use inference='simulation'."
            )
        return self._normal_limit(plan, stat, self.d)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SBFDFResult(Result):
    break_indices: tuple[int, ...]
    break_dates: tuple[Any, ...]
    lags: int
    _statistic: SBFDFStatistic
    _values: Array

    @cached_property
    def path(self) -> pd.Series:
        """The t-ratio by date. It costs as much as the statistic, so it is computed only when read."""
        dates, ratios = [self.break_index], np.array([self.stat])
        if self._statistic.breaks == 1:
            dates = list(self._statistic.dates(len(self._series)))
            with np.errstate(all="ignore"):
                ratios = self._statistic.path(self._values, self.lags)[0]
        return pd.Series(ratios, self._series.index[dates], name="t-ratio")

    @property
    def break_index(self) -> int:
        return self.break_indices[0]

    @property
    def break_date(self) -> Any:
        return self.break_dates[0]

    @property
    def _details(self) -> tuple[tuple[str, str], ...]:  # type: ignore[override]
        if len(self.break_dates) == 1:
            date, index = "break_date", "break_index"
        else:
            date, index = "break_dates", "break_indices"
        return (date, "New regime from"), (index, "Observations before it"), ("lags", "Lags")

    def _overlay(self) -> Array:
        steps = np.arange(len(self._series)) >= np.array([0, *self.break_indices])[:, None]
        ramps = np.cumsum(steps, axis=1)
        blocks = {"A": [steps], "B": [steps[:1], ramps], "C": [steps, ramps]}[self._statistic.model]
        return self._fit(np.vstack(blocks).astype(float))

    def _breaks(self) -> tuple[int, ...]:
        return self.break_indices

    def _profile(self) -> pd.DataFrame | None:
        return self.path.to_frame() if len(self.path) > 1 else None


@documented(options=OPTIONS, inference=INFERENCE)
def sb_fdf(
    y: SeriesLike,
    d: float,
    *,
    model: Model = "C",
    break_date: Hashable | None = None,
    break_index: int | None = None,
    breaks: int = 1,
    trim: float = 0.15,
    break_terms: BreakTerms = "filtered",
    lags: AutoLags = "auto",
    max_lags: int | None = None,
    remove_seasons: int | None = None,
    inference: AnyMethod = "auto",
    reps: int | None = None,
    rng: Seed = 0,
) -> SBFDFResult:
    """Test I(d) against I(0) with breaks. At d = 1 this is a Zivot-Andrews test.

    Parameters
    ----------
    $y
    $options
    inference : str, default "auto"
        $inference
        So is "asymptotic", for d < 0.5. Each draw chooses its own dates and lags.
    $draws

    Returns
    -------
    Result
        $fields

        - ``break_date``, ``break_index``: the first observation after the break, and the number before it.
        - ``break_dates``, ``break_indices``: the same for each of several breaks.
        - ``lags``: the number of lags used.
        - ``path``: the t-ratio at each date tried, as a Series. With several breaks it has one value.

    Notes
    -----
    The regression of `fdf` gains the terms of a break, and the statistic is the least t-ratio of y[t-1] over
    the break's dates. It rejects when far below zero. A rejection says that the series is I(0) once a break
    is allowed for. It does not show that there is a break.

    With plain terms the reported date is that of the least t-ratio, as in Zivot and Andrews. With filtered
    terms that date tends to fall one period early, so the break is dated by least squares with AR(1) errors.

    References
    ----------
    Dolado, J. J., Gonzalo, J. and Mayoral, L. (2005). What is what? A simple time-domain test of long-memory
    vs. structural breaks.

    Examples
    --------
    >>> result = br.sb_fdf(br.load("nile"), 1, model="A", break_terms="plain")
    >>> result.break_index, str(result.break_date), result.pvalue < 0.05
    (28, '1899', True)
    """
    sample = prepare(y)
    outcome = SBFDF._of_call(locals())._test_one(sample, inference, reps, rng)
    order, positions = int(outcome.fit.lags[0]), outcome.fit.break_indices[0].tolist()
    count = "a break" if breaks == 1 else f"{breaks} breaks"
    return SBFDFResult(
        name="Structural-break fractional Dickey-Fuller test",
        null=f"The series is I({d:g}).",
        alternative=f"It is I(0), with {count} in its {WHAT_BREAKS[model]}.",
        reference="Dolado, Gonzalo and Mayoral (2005)",
        nobs=len(sample) - 1 - order,
        break_indices=tuple(positions),
        break_dates=tuple(sample.series.index[positions].tolist()),
        lags=order,
        _statistic=outcome.statistic,
        _values=outcome.values,
        **outcome.fields(),
    )
