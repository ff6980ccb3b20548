"""A quick, seeded guard on the sizes in docs/calibration.md."""

from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import binom

from tools.calibration.designs import DESIGNS, measure
from tools.calibration.page import COVERAGE_TARGET, page, target

ROOT = Path(__file__).parents[1]
CELLS = [(name, process) for name in DESIGNS for process in ("t(5)", "AR -0.5") if target(name, process)]


def compatible(rate, reps, bounds):
    """Whether some true rate within the bounds (in percent) gives this one at least once in 500 runs."""
    low, high = bounds
    return binom.ppf(0.002, reps, low / 100) <= round(rate * reps) <= binom.isf(0.002, reps, high / 100)


@pytest.mark.parametrize(("name", "process"), CELLS)
def test_the_default_holds_its_size(name, process):
    sizes = measure(name, 50, process, "auto", 300, jobs=1).mean.filter(like="auto")
    assert len(sizes) and all(compatible(size, 300, target(name, process)) for size in sizes), sizes


@pytest.mark.parametrize("name", ["fourier_df(y)", "robinson(y)"])
def test_the_guard_catches_the_papers_way(name):
    size = measure(name, 50, "Gaussian", "auto", 300, jobs=1).mean["|paper"]
    assert not compatible(size, 300, target(name, "Gaussian"))


def test_estimate_d_covers_where_the_normal_law_does_not():
    coverage = measure("estimate_d(y)", 50, "Gaussian", "auto", 150, jobs=1).mean
    assert compatible(coverage["|auto"], 150, COVERAGE_TARGET)
    assert not compatible(coverage["|paper"], 150, COVERAGE_TARGET)


def test_the_page_is_that_of_the_stored_results():
    results = pd.read_csv(ROOT / "data/results/calibration.csv", keep_default_na=False)
    assert (ROOT / "docs/calibration.md").read_text("utf-8") == page(results)
