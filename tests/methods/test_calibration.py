"""The sizes, powers and coverages of docs/calibration.md are still those of the code."""

from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import fisher_exact

from tools.calibration.__main__ import cells
from tools.calibration.designs import COVERAGE, DESIGNS, FEW, MAIN, MANY, OURS, coverage, measure
from tools.calibration.page import page

ROOT = Path(__file__).parents[2]
STORED = pd.read_csv(ROOT / "data/results/calibration.csv")
SIZE_REPS, POWER_REPS = 500, 200
MEASURED = STORED[STORED.way == OURS].set_index(["call", "process", "T"])
# The chance that a rerun of unchanged code, with other random numbers, fails one comparison.
FALSE_ALARMS = 0.002


def agrees(rate, reps, stored):
    """Fisher's exact test of whether a fresh rate and a stored one estimate the same probability."""
    counts = [
        (round(share * n), round((1 - share) * n)) for share, n in [(rate, reps), (stored.rate, stored.reps)]
    ]
    return fisher_exact(counts).pvalue > FALSE_ALARMS


def fresh(name, process, length, reps, draws=FEW):
    """A rate on series other than the stored cell's, so that the two are independent."""
    return measure(name, process, length, reps, draws, stream="guard", jobs=1).mean.item()


def test_every_planned_cell_is_stored_at_its_planned_precision():
    planned = {(name, *cell[:-1]) for name in [*DESIGNS, COVERAGE] for cell in cells(name)}
    assert set(STORED[["call", "process", "T", "reps", "draws"]].itertuples(index=False)) == planned


def test_the_page_is_that_of_the_stored_results():
    assert (ROOT / "docs/calibration.md").read_text("utf-8") == page(STORED)


@pytest.mark.parametrize("name", MAIN)
def test_the_guard_would_notice_a_wrong_size_or_a_lost_power(name):
    size, power = (MEASURED.loc[name, process, 200] for process in ("realistic", "power"))
    assert not any(agrees(wrong, SIZE_REPS, size) for wrong in (0.015, size.rate + 0.05))
    assert not agrees(power.rate - 0.12, POWER_REPS, power)


def test_the_guard_tells_two_calls_apart():
    stored = MEASURED.loc['robinson(y, errors="auto")', "realistic", 200]
    assert not agrees(fresh("robinson(y)", "realistic", 200, 100), 100, stored)


@pytest.mark.slow
@pytest.mark.parametrize("name", MAIN)
@pytest.mark.parametrize("process, reps", [("realistic", SIZE_REPS), ("power", POWER_REPS)])
def test_the_size_and_power_on_realistic_errors_are_as_published(name, process, reps):
    stored = MEASURED.loc[name, process, 200]
    draws = MANY if process == "power" else FEW  # few draws cost power, and hardly move a size near 5%
    assert agrees(fresh(name, process, 200, reps, draws), reps, stored)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [*MAIN, 'stationarity(y, period=4, at="seasonal")', 'robinson(y, errors="ar")']
)
def test_a_stored_cell_is_reproduced_from_its_seed(name):
    """Any change in a default moves this, however little it moves the true size."""
    stored = MEASURED.loc[name, "AR -0.5", 50]
    rate = measure(name, "AR -0.5", 50, int(stored.reps), int(stored.draws), jobs=1).mean.item()
    assert rate == pytest.approx(stored.rate, abs=0.0011), "Run `make calibration` for this call."


@pytest.mark.slow
def test_the_intervals_cover_as_published():
    stored = STORED[(STORED.call == COVERAGE) & (STORED["T"] == 100)].set_index("way")
    covered = coverage("realistic", 100, 100, FEW, stream="guard", jobs=1).mean
    assert [way for way in stored.index if not agrees(covered[way], 100, stored.loc[way])] == []
