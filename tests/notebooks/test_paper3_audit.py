"""The audit of Gil-Alana and Yaya: its own calculations, and the findings that it states in fixed text."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import breakroots as br
from breakroots.batch import Robinson
from breakroots.data.bundled import resource_dir
from breakroots.processes import arfima, gaussian
from reference.notebooks import definitions

CONSTANTS = {"Z_95", "ORDERS", "GAPS", "CELLS", "TERMS", "BAND", "COLUMNS", "ODD_ROWS", "TAU_BOUNDS"}
audit = SimpleNamespace(**definitions("audit/03", CONSTANTS))
CELLS = pd.read_csv(resource_dir("data") / "results" / "paper3.csv")


def stored(exhibit, field="ours"):
    return CELLS[CELLS.exhibit == exhibit].pivot(index="row", columns="column", values=field)


def test_a_quadratic_form_gives_the_f_distribution():
    form = np.diag([1 / 4] * 4 + [-1.7 / 20] * 20)
    assert audit.chance_of_negative(form) == pytest.approx(stats.f.cdf(1.7, 4, 20), abs=1e-6)


def test_the_highest_possible_power_is_that_of_a_simulated_likelihood_ratio():
    shocks = gaussian(0, 20_000, 100)

    def squares(Y, d):
        return np.linalg.lstsq(audit.filtered_terms(d, 100).T, arfima(Y, -d).T)[1]

    null, alternative = (squares(Y, 0) / squares(Y, 0.25) for Y in (arfima(shocks, 0.25), shocks))
    simulated = np.mean(alternative < np.quantile(null, 0.13))
    assert audit.best_power(0.25, 0, 0.13, "ct") == pytest.approx(simulated, abs=0.015)


def test_the_audits_bloomfield_statistic_is_the_librarys_and_a_multiple_of_the_white_one_at_zero():
    y = np.log(br.load("gdp_per_capita")["Japan"].to_numpy())
    omega = 2 * np.pi * np.arange(1, len(y)) / len(y)
    psi = np.log(2 * np.sin(omega / 2))
    unexplained = np.linalg.lstsq(np.cos(omega)[:, None], psi)[1][0]
    multiple = np.sqrt(psi @ psi / unexplained)
    assert round(multiple, 1) == 1.9
    for d0 in 0.3, 1.2:
        versions = audit.bloomfield_r(y, d0)
        white, bloomfield = (Robinson(d0, errors=e)([y]).stat[0] for e in ("white", "bloomfield"))
        assert versions["τ estimated"] == pytest.approx(bloomfield)
        assert versions["τ left at 0"] / white == pytest.approx(multiple)


@pytest.mark.parametrize("model", [{"root": 0}, {"root": np.pi / 6}, {"root": "seasonal", "period": 4}])
def test_the_test_undoes_the_integration_at_each_root(model):
    shocks = gaussian(0, 3, 101)
    integrated = audit.integrated(shocks, 0.4, **model)
    found, expected = (
        Robinson(d0, trend="n", fourier=(), **model)(Y).stat for d0, Y in [(0.4, integrated), (0, shocks)]
    )
    np.testing.assert_allclose(found, expected)


def test_powers_replicate_and_sizes_do_not():
    cells = CELLS[CELLS.exhibit.isin(["Table 1", "Table 2"])]
    is_size, matches = cells.column.str.endswith("d0=d"), cells.verdict == "match"
    assert matches[~is_size].mean() > 0.9 and matches[is_size].mean() < 0.1
    assert stored("Table 2").filter(like="T=100", axis=0)["less, d0=d"].max() == pytest.approx(0.25, abs=0.03)


def test_only_table_2s_printed_powers_are_beyond_the_bound():
    bounds = stored("Highest possible power at the printed sizes")
    excess = bounds["power"] - bounds["highest possible power"]
    assert excess.filter(like="Table 1").max() < 0.01 < 0.05 < excess.filter(like="Table 2").min()


@pytest.mark.parametrize(("d0", "d"), [(0.25, 0), (1, 0.75)])
def test_our_powers_are_just_within_the_bound(d0, d):
    ours = stored("Table 2")
    size, power = ours.loc[f"d={d0}, T=100", "less, d0=d"], ours.loc[f"d={d}, T=100", "less, d0=d+0.25"]
    assert -0.01 < audit.best_power(d0, d, size, "ct") - power < 0.02


def test_waves_worsen_the_size_and_heavy_tails_hardly_do():
    one, heavy, two, three = (
        stored(f"Table 2{design}").loc["d=1, T=100", "less, d0=d"]
        for design in ("", " with t(3) errors", " with two waves", " with three waves")
    )
    assert abs(heavy - one) < 0.03 and one + 0.1 < two < three - 0.1


def test_the_empirical_tables_replicate_apart_from_japan_and_the_uk():
    cells = CELLS[CELLS.exhibit.isin(["Table 3", "Table 4", "Table 5"])]
    odd = cells.row.isin(audit.ODD_ROWS)
    assert (cells.verdict[~odd] == "match").mean() > 0.9
    assert (cells.verdict[odd] == "differs").all() and cells.fits[odd].notna().mean() > 0.75


def test_only_a_bootstrap_keeps_a_bands_coverage_under_autocorrelation():
    covered = stored("Coverage of 90% bands")
    assert covered.loc["T=58, AR 0"].filter(like="normal").max() < 0.75
    assert covered.loc["T=58, AR 0"].filter(like="simulated").between(0.88, 0.92).all()
    assert covered.filter(like="AR 0.5", axis=0)["bloomfield, simulated"].max() < 0.85
    assert covered[["bloomfield, bootstrap", "auto, bootstrap"]].min(axis=None) > 0.85


def test_estimating_d_makes_a_missing_wave_significant():
    rates = stored("Series of 58 observations with no wave")
    assert rates.loc["|t(cos)| > 1.96, d known"].max() < 0.08
    assert rates.loc["|t(cos)| > 1.96, d estimated"].min() > 0.25


def test_waves_and_chebyshev_terms_differ_only_without_a_line():
    rates = stored("Rejections of d = 0 by trend")
    assert rates.loc["change of slope", "3, Chebyshev"] < 0.15 < 0.8 < rates.loc["change of slope", "3, wave"]
    assert abs(rates["4, line, wave"] - rates["4, Chebyshev"]).max() < 0.1


@pytest.mark.parametrize("n", [0, 1, 3])
@pytest.mark.parametrize(("d", "trend"), [(0, "c"), (1, "ct")])
def test_the_formula_gives_the_mean_of_the_statistic(d, trend, n):
    r = Robinson(d, trend=trend, fourier=range(1, n + 1))(arfima(gaussian(n, 10_000, 100), d)).stat
    assert r.mean() == pytest.approx(audit.mean_of_r(100, n), abs=0.04)
