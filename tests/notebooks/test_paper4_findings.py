"""What lesson and audit 04 say in words holds in the stored paper-scale results."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from breakroots.compendium.ledger import parse_printed, read_cells

CELLS = read_cells(Path(__file__).parents[2] / "data/results/paper4.csv")
CELLS["value"] = [parse_printed(text)[0] for text in CELLS.published]


def cells(exhibit, field="ours"):
    found = CELLS[CELLS.exhibit == exhibit]
    return found.pivot(index="row", columns="column", values=field).loc[found.row.unique()]


def outcomes(*exhibits):
    printed = CELLS[CELLS.exhibit.isin(exhibits) & (CELLS.published != "")]
    return printed.verdict.mask(printed.fits != "", "fits").value_counts(normalize=True)


def test_breaks_and_memory_pass_for_each_other():
    assert outcomes("Table 1")["match"] == 1
    assert cells("Table 1").loc["broken trend"].between(1, 1.04).all()
    assert (cells("Table 2")["d=0.6"] > 70).all()
    assert set(outcomes("Table 2").index) == {"match", "fits"}


def test_power_against_white_noise_is_high_unless_d_is_small():
    power = cells("Table 4")
    assert power.loc["d=0.6":].min(axis=None) > 99 and power.loc["d=0.1"].max() < 60
    assert power.loc["d=0.3"].filter(like="T=400").min() > 99


def test_the_level_shift_gives_the_derived_slope_and_the_kink_no_zero_t_ratio():
    means = cells("Theorems 2 and 3")
    for d in 0.6, 0.8, 0.9, 1.0:
        assert means[f"slope, {d}"].iloc[-1] == pytest.approx(-d / (1 + 0.25 * 2**2), abs=0.01)
    rising, falling = means["t-ratio, 0.6"].iloc[2:], means["t-ratio, 0.9"].iloc[2:]
    assert rising.is_monotonic_increasing and rising.iloc[-1] > 50
    assert falling.is_monotonic_decreasing and falling.iloc[-1] < -10


def test_the_critical_values_with_a_break_fit_other_regressions():
    shares = outcomes("Table B3", "Table B4", "Table B5")
    assert shares["match"] < 1 / 3 and shares["match"] + shares["fits"] > 0.85
    sizes = cells("True nulls rejected at 5%").filter(like="printed", axis=0)
    assert round(sizes.filter(regex="T=100$").max(axis=None)) == 10
    assert round(sizes.filter(regex="T=1000$").max(axis=None)) == 17


def test_the_critical_values_without_a_break_replicate_above_one_half_but_for_slipped_columns():
    assert (cells("Table B2", "verdict").loc["d=0.6":] == "match").all(axis=None)
    verdicts, printed, ours = (
        cells("Table B1", field).loc["d=0.6":] for field in ("verdict", "value", "ours")
    )
    assert (verdicts.filter(regex="T=(400|1000)") == "match").all(axis=None)
    slip = printed[["T=100, 5%", "T=100, 1%"]].to_numpy() - ours[["T=100, 10%", "T=100, 5%"]].to_numpy()
    assert np.abs(slip).max() < 0.1


def test_the_normal_limit_misleads_in_the_stock_market_example():
    assert cells("True nulls rejected by the normal rule at T = 6,215").loc["15 lags", "d=0.4"] > 50
    assert cells("Table 6, Gaussian draws below the statistic").min(axis=None) > 0.1


def test_the_appendixs_regressors_come_closest_to_table_6():
    printed = cells("Table 6", "value")
    names = "Table 6", "Table 6, plain", "Table 6, appendix"
    gaps = pd.Series({name: (cells(name) - printed).abs().max(axis=None) for name in names})
    assert gaps["Table 6, appendix"] < 0.35 and gaps.drop("Table 6, appendix").min() > 1


def test_only_the_printed_regression_depends_on_the_units():
    units = cells("Units")
    assert np.ptp(units.loc["library"]) < 1e-5 and np.ptp(units.loc["as printed"]) > 1
