"""The breaks of all the components, pooled into one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..core.arrays import Array
from .average import Component
from .search import Mean
from .terms import Break, breaks_among

# A break is listed if it has this probability within a span that is this share of the sample.
WORTH_LISTING, SPANS = 0.1, {"level": 0.1, "slope": 0.25}
SAME_BREAK = 0.25  # the overlap of two distributions of its date


@dataclass
class PooledMean:
    """The components that share a mean: their weight, and the weighted sum of their coefficients."""

    mean: Mean
    weight: float
    coefficients: Array


def pooled_means(components: Sequence[Component], weights: Array) -> list[PooledMean]:
    """The weightiest first."""
    pools: dict[int, PooledMean] = {}
    for each, weight in zip(components, weights, strict=True):
        pool = pools.setdefault(id(each.mean), PooledMean(each.mean, 0.0, np.zeros(len(each.terms))))
        pool.weight += weight
        pool.coefficients += weight * each.coefficients
    return sorted((pool for pool in pools.values() if pool.weight > 1e-6), key=lambda pool: -pool.weight)


@dataclass
class _PooledBreak:
    """Weighted sums over the means that have this break."""

    kind: str
    dates: Array
    size: float = 0.0
    means: set[int] = field(default_factory=set)

    def overlap(self, term: Break, dates: Array) -> float:
        return np.minimum(self.dates / self.dates.sum(), dates).sum() if term.kind == self.kind else 0.0

    def is_worth_listing(self) -> bool:
        span = 1 + int(SPANS[self.kind] * len(self.dates))
        cumulative = np.append(0, self.dates.cumsum())
        return (cumulative[span:] - cumulative[:-span]).max() >= WORTH_LISTING


def break_table(means: Sequence[PooledMean], index: pd.Index, unit: float) -> pd.DataFrame:
    """A row a break, in the order of time. A date is that of the first observation after it."""
    pooled: list[_PooledBreak] = []
    for number, pool in enumerate(means):
        terms = pool.mean.sketch.terms
        for term, dates in zip(breaks_among(terms), pool.mean.dates, strict=True):
            free = [each for each in pooled if number not in each.means]
            same = max(free, key=lambda each: each.overlap(term, dates), default=None)
            if same is None or same.overlap(term, dates) < SAME_BREAK:
                pooled.append(same := _PooledBreak(term.kind, np.zeros(len(index))))
            same.dates += pool.weight * dates
            same.size += unit * pool.coefficients[terms.index(term)]
            same.means.add(number)

    pooled.sort(key=lambda each: each.dates.sum())  # of two at one date, the likelier is kept
    by_date = {(each.dates.argmax(), each.kind): each for each in pooled if each.is_worth_listing()}
    listed = [by_date[key] for key in sorted(by_date)]
    dates = np.reshape([each.dates for each in listed], (len(listed), len(index)))
    probability, likeliest = dates.sum(axis=1), dates.argmax(axis=1)
    cumulative = dates.cumsum(axis=1) / probability[:, None]
    earliest, latest = ((cumulative >= share).argmax(axis=1) for share in (0.025, 0.975))
    positions = {
        "date": likeliest,
        "earliest": np.minimum(earliest, likeliest),
        "latest": np.maximum(latest, likeliest),
    }
    table = pd.DataFrame({name: index[at].to_flat_index() for name, at in positions.items()})
    kind = np.array([each.kind for each in listed], str)
    size = np.array([each.size for each in listed]) / probability
    return table.assign(
        size=np.where(kind == "level", size, 0.0),
        slope=np.where(kind == "slope", size, 0.0),
        kind=kind,
        probability=probability.clip(max=1),
    )
