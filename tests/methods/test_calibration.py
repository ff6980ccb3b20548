"""A quick, seeded guard on the sizes and powers in docs/calibration.md."""

from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import binom

from tools.calibration.designs import FEW, MAIN, MANY, coverage, measure
from tools.calibration.page import page

ROOT = Path(__file__).parents[2]
STORED = pd.read_csv(ROOT / "data/results/calibration.csv")
SIZE_REPS, POWER_REPS = 500, 100
# In percent, on realistic errors at T = 200: the range of the size, and the least power.
WANTED = {
    "fdf(y, 1)": (3.5, 7, 68),
    'fourier_df(y, trend="ct")': (3.5, 7, 55),
    "sb_fdf(y, 1)": (3.5, 7, 50),
    'sb_fdf(y, 0.6, model="A")': (3.5, 10, 55),
    "stationarity(y)": (3.5, 7, 78),
    'robinson(y, errors="auto", fourier=())': (3.5, 10, 65),
}


def compatible(rate, reps, low, high):
    """Whether some true rate from low to high percent gives this one at least once in 500 runs."""
    return binom.ppf(0.002, reps, low / 100) <= round(rate * reps) <= binom.isf(0.002, reps, high / 100)


def rate(name, process, length, reps):
    return measure(name, process, length, reps, MANY if process == "power" else FEW, jobs=1).mean.item()


def test_the_guard_refuses_a_test_that_never_rejects_or_always_does():
    assert not any(compatible(size, SIZE_REPS, 3.5, 10) for size in (0, 0.01, 0.15))
    assert not compatible(0, SIZE_REPS, 2, 9)
    assert not compatible(rate("robinson(y)", "realistic", 200, SIZE_REPS), SIZE_REPS, 3.5, 10)


@pytest.mark.parametrize("name", WANTED)
def test_the_default_has_its_size_and_power_on_realistic_errors(name):
    low, high, power = WANTED[name]
    assert compatible(rate(name, "realistic", 200, SIZE_REPS), SIZE_REPS, low, high)
    assert compatible(rate(name, "power", 200, POWER_REPS), POWER_REPS, power, 100)


@pytest.mark.parametrize(
    "name", [*MAIN, 'stationarity(y, period=4, at="seasonal")', 'robinson(y, errors="ar")']
)
def test_the_default_holds_its_size_in_a_short_sample_with_ar_errors(name):
    assert compatible(rate(name, "AR -0.5", 50, SIZE_REPS), SIZE_REPS, 2, 9)


def test_the_automatic_interval_covers_where_that_for_white_errors_does_not():
    covered = coverage("realistic", 100, 100, FEW, jobs=1).mean
    assert compatible(covered['estimate_d(y, errors="auto")'], 100, 90, 97)
    assert not compatible(covered["estimate_d(y)"], 100, 90, 97)


def test_the_page_is_that_of_the_stored_results():
    assert (ROOT / "docs/calibration.md").read_text("utf-8") == page(STORED)
