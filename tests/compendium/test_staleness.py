import numpy as np
import pandas as pd
import pytest
from scipy import stats

from breakroots.compendium import ledger, staleness


def cells(values, kind="rate", independent=None, se=None, reps=None):
    return ledger.to_cells(pd.DataFrame(values), kind, independent, se=se, reps=reps).assign(exhibit="T")


def rates(rng, truth, reps, independent="cells"):
    return cells(rng.binomial(reps, truth) / reps, independent=independent, reps=reps)


def test_no_false_alarm_among_thousands_of_small_and_extreme_cells():
    rng = np.random.default_rng(0)
    truth = rng.choice([0, 1e-4, 0.003, 0.05, 0.5, 0.99, 1], (200, 10))
    for _ in range(10):
        assert not staleness.disagreements(rates(rng, truth, 40), rates(rng, truth, 2000))


def test_no_false_alarm_when_all_cells_share_their_draws():
    rng = np.random.default_rng(1)
    for _ in range(20):
        live, stored = (cells(np.full((30, 5), rng.binomial(n, 0.3) / n), reps=n) for n in (40, 2000))
        assert not staleness.disagreements(live, stored)


def test_no_false_alarm_for_extreme_quantiles_of_few_draws():
    rng = np.random.default_rng(2)

    def quantiles(reps):
        se = np.sqrt(0.01 * 0.99 / reps) / stats.norm.pdf(stats.norm.ppf(0.01))
        return cells(np.quantile(rng.standard_normal((reps, 30, 10)), 0.01, 0), "value", "cells", se, reps)

    stored = quantiles(10_000)
    assert not any(staleness.disagreements(quantiles(200), stored) for _ in range(10))


def test_one_wrong_rate_is_caught():
    rng, truth = np.random.default_rng(3), np.full((100, 10), 0.05)
    stored = rates(rng, truth, 2000)
    truth[7, 2] = 0.6
    (line,) = staleness.disagreements(rates(rng, truth, 40), stored)
    assert line.startswith("T [7 | 2]")


def test_a_shift_too_small_for_any_cell_is_caught_in_the_table():
    rng, truth = np.random.default_rng(4), np.full((20, 5), 0.05)
    live = rates(rng, truth + 0.03, 200, "rows")
    assert staleness.disagreements(live, rates(rng, truth, 2000)) == ["T: the table as a whole has moved up"]


@pytest.mark.parametrize(
    ("live", "stored", "stale"),
    [
        (cells([1.00001], "value"), cells([1.0], "value"), False),
        (cells([1.001], "value"), cells([1.0], "value"), True),
        (cells([np.nan], "value"), cells([1.0], "value"), True),
        (cells([1.0], "value"), cells([1.0, 2.0], "value"), True),
        (cells([1.0, 2.0], "value"), cells([1.0], "value"), True),
        (cells([1.2], "value", se=0.1, reps=100), cells([1.0], "value", se=0.01, reps=10_000), False),
        (cells([1.6], "value", se=0.1, reps=100), cells([1.0], "value", se=0.01, reps=10_000), True),
        (cells([0.7], reps=400), cells([0.5], reps=10_000), True),
        (cells([0.7], se=0.08, reps=400), cells([0.5], reps=10_000), False),
    ],
)
def test_single_cells(live, stored, stale):
    assert bool(staleness.disagreements(live, stored)) == stale
