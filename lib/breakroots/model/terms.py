"""The terms of a mean. Each can be evaluated at any position t = 0, 1, .., in the sample or after it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..core.arrays import Array
from .prior import Prior


@dataclass(frozen=True)
class Step:
    """A shift in level. `date` counts the observations before it, so the constant is the step at 0."""

    date: int
    kind: ClassVar[str] = "level"

    def at(self, t: Array) -> Array:
        return (t >= self.date).astype(float)

    def size(self, prior: Prior, d: float) -> float:
        """The standard deviation of its coefficient. That of the constant is flat."""
        return float(np.interp(d**2, (0, 1), prior.step_size)) if self.date else np.inf


@dataclass(frozen=True)
class Kink:
    """A change of slope. The trend is the kink at 0."""

    date: int
    kind: ClassVar[str] = "slope"

    def at(self, t: Array) -> Array:
        return np.maximum(t - self.date + 1.0, 0)

    def size(self, prior: Prior, d: float) -> float:
        return float(np.interp(d, (0, 1), prior.kink_size if self.date else prior.slope_size))


@dataclass(frozen=True)
class Wave:
    """A sine over the sample. It stands for a smooth shift and not a cycle, so it stops with the sample."""

    cycles: float
    phase: float
    length: int

    def at(self, t: Array) -> Array:
        return np.sin(2 * np.pi * self.cycles * np.minimum(t + 1, self.length) / self.length + self.phase)

    def size(self, prior: Prior, d: float) -> float:
        return prior.wave_size


Break = Step | Kink
Term = Break | Wave
CONSTANT, TREND = Step(0), Kink(0)


def regressors(terms: tuple[Term, ...], t: Array) -> Array:
    return np.array([term.at(t) for term in terms])


def breaks_among(terms: tuple[Term, ...]) -> list[Break]:
    return [term for term in terms if not isinstance(term, Wave) and term.date]
