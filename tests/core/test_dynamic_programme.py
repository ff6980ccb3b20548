"""Bai and Perron's dates and sums of squares, against a literal enumeration."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from breakroots.core.bai_perron import Regimes, least_squares_dates


def regime_ssr(y, sloped, lags, start, end):
    rows = np.arange(start, end) + lags
    design = np.column_stack([rows**0, *[rows] * sloped, *(y[rows - j] for j in range(1, lags + 1))])
    return np.sum((y[rows] - design @ np.linalg.lstsq(design, y[rows])[0]) ** 2)


def enumerated(y, sloped, lags, shortest, breaks):
    """The least SSR over every partition, and its dates."""
    rows = len(y) - lags
    stretches = [pair for pair in combinations(range(rows + 1), 2) if pair[1] - pair[0] >= shortest]
    ssr = {pair: regime_ssr(y, sloped, lags, *pair) for pair in stretches}
    return min(
        (sum(ssr.get(pair, np.inf) for pair in pairwise([0, *dates, rows])), dates)
        for dates in combinations(range(shortest, rows), breaks)
    )


@pytest.mark.parametrize("sloped", [False, True])
@pytest.mark.parametrize("lags", [0, 1, 3])
@pytest.mark.parametrize("breaks", [1, 2, 3])
def test_the_dates_are_those_of_an_enumeration(sloped, lags, breaks):
    batch = np.random.default_rng([lags, breaks]).standard_normal((3, 36)).cumsum(axis=1)
    regimes = Regimes(batch, sloped, lags, 7)
    found = regimes.dates(regimes.most_explained(3), breaks)
    assert list(map(tuple, found)) == [enumerated(y, sloped, lags, 7, breaks)[1] for y in batch]


def test_a_series_has_the_same_dates_alone_and_in_a_large_batch():
    batch = np.random.default_rng(0).standard_normal((700, 90))
    together = least_squares_dates(batch, 4, 9, True)
    assert all((least_squares_dates(batch[[i]], 4, 9, True) == together[i]).all() for i in range(0, 700, 50))
