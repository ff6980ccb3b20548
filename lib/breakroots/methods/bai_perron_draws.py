"""Series with a given number of breaks that resemble the user's, and what is inferred from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array
from ..core.sup_f import Partitions, SupF
from ..simulation.inference import Inference, UnderNull, quantile, simulated_pvalues
from ..simulation.sieve import Sieve

SIZE = 0.05  # of each sequential test, and the share of dates that an interval is to miss
# The critical value of a date's likelihood ratio in large samples (Eo and Morley, 2015).
LIMITING_RATIO = -2 * np.log(1 - np.sqrt(1 - SIZE))


def sup_f_columns(statistic: SupF, batch: Array) -> Array:
    """UDmax, then sup F for 1, 2, .. breaks."""
    fit = statistic(batch)
    return np.column_stack([fit.stat, fit.sup_f[:, 1:]])


@dataclass(frozen=True)
class BreakBootstrap:
    """Draws keep the regimes of the model under test, and take their errors from the pilot model.

    The residuals of a model with too few breaks look persistent. Draws made from them would hide the
    breaks that remain, and the count would stop too early.
    """

    plan: Inference
    statistic: SupF
    y: Array  # a batch of one
    fit: Partitions

    @cached_property
    def _sieve(self) -> Sieve:
        errors = self.statistic.residuals(self.y, self.fit.dates(self.fit.pilot[0]))[0]
        return Sieve.fit(errors, max_order=0 if self.plan.method == "simulation" else None)

    def _errors(self, rng: np.random.Generator, size: int) -> Array:
        if self.plan.method == "simulation":
            return rng.normal(0, self._sieve.residuals.std(), (size, len(self._sieve.residuals)))
        return (self._sieve.resample if self.plan.method == "bootstrap" else self._sieve.wild)(rng, size)

    def draw(self, breaks: int, measure: UnderNull, slide: int = 0) -> Array:
        """`measure` of series from the best model with this many breaks, and with y's first values.

        Each draw's errors are moved along by up to `slide` dates.
        """
        lags, fixed, length = self.statistic.lags, len(self.statistic.trend), self.y.shape[1]
        dates = self.fit.dates(breaks)
        sizes = np.diff(self.statistic.edges(self.y, dates)[0])
        coefficients = np.repeat(self.statistic.coefficients(self.y, dates), sizes, axis=0)  # by row
        mean = np.vecdot(self.statistic.regressors(self.y)[:fixed, 0].T, coefficients[:, :fixed])
        oldest_first = coefficients[:, : fixed - 1 : -1]

        def sampler(rng: np.random.Generator, size: int) -> Array:
            series = np.tile(self.y, (size, 1))
            moved = (np.arange(len(mean)) + rng.integers(-slide, slide + 1, (size, 1))) % len(mean)
            series[:, lags:] = mean + np.take_along_axis(self._errors(rng, size), moved, axis=1)
            for row in range(length - lags if lags else 0):
                series[:, row + lags] += series[:, row : row + lags] @ oldest_first[row]
            return series

        return self.plan.draw(measure, self.statistic, sampler, length)

    def sequence(self, first_pvalue: float) -> list[float]:
        """The p-values against 1, 2, .. breaks, each of one break fewer, until one does not reject."""
        pvalues = [first_pvalue]
        while pvalues[-1] <= SIZE and len(pvalues) < self.statistic.most:
            draws = self.draw(len(pvalues), lambda statistic, batch: statistic(batch).sequential_f)
            column = len(pvalues) + 1
            pvalues.append(
                float(simulated_pvalues(self.fit.sequential_f[0, column], draws[:, column], "greater"))
            )
        return pvalues

    def intervals(self, breaks: int) -> Array:
        """The first and last T_B of each break that a likelihood ratio does not reject: (breaks, 2).

        The ratio's critical value is that of the true date in the draws, or its limit if that is larger. The
        residuals next to an estimated date were picked to favour it, so the draws take theirs from nearby.
        """
        dates = self.fit.dates(breaks)

        def at_true_dates(statistic: SupF, batch: Array) -> Array:
            profiles = statistic.date_profiles(batch, np.tile(dates, (len(batch), 1)))
            return profiles[:, np.arange(breaks), dates[0]]

        draws = np.sort(self.draw(breaks, at_true_dates, self.statistic.shortest // 2), axis=0)
        critical = np.array([quantile(column, 1 - SIZE) for column in draws.T])
        critical = np.maximum(critical, LIMITING_RATIO * self.fit.variance[0])
        profiles = self.statistic.date_profiles(self.y, dates)[0]
        kept = np.isfinite(profiles) & (profiles <= critical[:, None])
        return np.array([np.flatnonzero(row)[[0, -1]] for row in kept])
