"""A series made ready for the family of models: on a common scale, and net of seasons, cycles and spikes."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Array
from ..dates.future import days_of, implied_cycles
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.batch import NOTHING_LEFT
from ..inputs.index import MAX_PERIOD, seasonal_period
from .prior import Prior
from .seasons import Cycle, Seasons, cycles_of, seasons_of
from .sketch import Task
from .volatility import jumps_in, pilot_shocks, spikes_in, volatility_of

SHORTEST_SERIES = 25
MIN_CYCLES = 3
MOSTLY_TIES = 0.5  # the share of changes that are zero
# Shocks this small, beside the largest value, are rounding error: in double and in single precision.
ROUNDING, SINGLE_ROUNDING = 1e-13, 3e-7


@dataclass(frozen=True, eq=False)
class Cleaned:
    """series = centre + unit * (cycles + seasons + spikes + scale * task.y)."""

    task: Task
    centre: float
    unit: float
    scale: float
    period: int  # that was allowed for, whether or not a pattern was found
    cycles: list[Cycle]
    seasons: Seasons
    adjusted: Array  # net of cycles and seasons, in the units of the series
    spikes: Array  # their positions
    notes: tuple[str, ...]

    @property
    def shock_unit(self) -> float:
        """One unit of `task.y`, in the units of the series."""
        return self.unit * self.scale

    def restored(self, paths: Array, future: SeriesCalendar) -> Array:
        """Future paths of `task.y` as paths of the series."""
        paths = self.seasons.restored(self.scale * self.task.y[-1], self.scale * paths)
        return self.centre + self.unit * (paths + sum(cycle.at(days_of(future)) for cycle in self.cycles))


def clean(values: Array, calendar: SeriesCalendar, period: int | None, prior: Prior) -> Cleaned:
    options.enough_rows(len(values), SHORTEST_SERIES, "a diagnosis", "Use a longer series.")
    implied, candidates = implied_cycles(calendar, MAX_PERIOD)
    asked = implied if period is None else seasonal_period(period, calendar)
    usable = asked if len(values) >= MIN_CYCLES * asked else 1
    notes = (
        ()
        if usable == asked
        else (f"Seasons were ignored: there are fewer than {MIN_CYCLES} cycles of {asked}.",)
    )

    unit = float(np.abs(values).max()) or 1.0
    middle = float(np.median(values / unit))
    y = values / unit - middle
    moving = np.mean(np.diff(values) != 0)
    seldom_moves = moving < 1 - MOSTLY_TIES

    def irregularities(y: Array) -> tuple[Array, Array]:
        """The spikes, and the sum of the jumps. A series that seldom moves would be nothing else."""
        if seldom_moves:
            return np.zeros(len(y)), np.zeros(len(y))
        spikes = spikes_in(y)
        return spikes, jumps_in(y - spikes).cumsum()

    def patterns(y: Array) -> tuple[list[Cycle], Seasons, Array]:
        cycles = cycles_of(y, days_of(calendar), candidates) if candidates and period != 1 else []
        total = sum(cycle.at(days_of(calendar)) for cycle in cycles)
        seasons = seasons_of(y - total, usable, prior)
        return cycles, seasons, total + seasons.pattern

    cycles, seasons, pattern = patterns(y)
    spikes, jumps = irregularities(y - pattern)
    if (usable > 1 or candidates) and (spikes.any() or jumps.any()):  # they have leaked into the patterns
        for _ in range(2):
            cycles, seasons, pattern = patterns(y - spikes - jumps)
            spikes, jumps = irregularities(y - pattern)
    cleaned = y - pattern - spikes
    _refuse_rounding_error(cleaned * unit / np.abs(values[spikes == 0]).max(), values)

    if seldom_moves:  # its moves are its ordinary shocks, and say nothing of their variance at other times
        prior = replace(prior, outlier=prior.outlier / np.sqrt(moving))
        variances, outliers = np.full(len(y), np.mean(np.diff(cleaned) ** 2)), np.ones(len(y))
    else:
        variances, outliers = volatility_of(cleaned, prior)
    scale = float(np.sqrt(np.median(variances)))
    task = Task(cleaned / scale, scale**2 / variances, outliers, prior)
    if seldom_moves:  # or a break at each move would fit exactly
        task = task._replace(least_variance=0.5)
    adjusted = values - unit * pattern
    return Cleaned(
        task, middle * unit, unit, scale, usable, cycles, seasons, adjusted, np.flatnonzero(spikes), notes
    )


def _refuse_rounding_error(cleaned: Array, values: Array) -> None:
    """A line, a fixed pattern or any other exact recursion has no shocks."""
    with np.errstate(over="ignore"):
        single = (values.astype(np.float32) == values).all() and (values % 1).any()
    curvature = np.abs(np.diff(cleaned, 2)).max()
    if curvature < (SINGLE_ROUNDING if single else ROUNDING):
        raise ValueError(NOTHING_LEFT)
    if np.abs(pilot_shocks(cleaned, np.ones(len(cleaned)))).max() < 1e-7 * curvature:
        raise ValueError(NOTHING_LEFT)
