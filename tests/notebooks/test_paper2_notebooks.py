"""The code that lesson and audit 02 define for themselves."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from statsmodels.tsa.stattools import kpss

import breakroots as br
from breakroots.processes import gaussian, step
from reference.notebooks import NOTEBOOKS, definitions

CONSTANTS = {"LEVEL", "SEASONS", "OTHER", "ALPHAS", "SIGMAS", "BREAKS", "DESIGNS", "WEIGHTS"}
CONSTANTS |= {"PAIRS", "BANDWIDTHS", "FILTERS"}


@pytest.fixture(scope="module")
def lesson():
    return definitions("02", CONSTANTS)


@pytest.fixture(scope="module")
def audit():
    return definitions("audit/02", CONSTANTS)


@pytest.mark.filterwarnings("ignore")  # statsmodels warns when its table of p-values runs out
@pytest.mark.parametrize("m", [0, 3, 8])
def test_the_lessons_statistic_for_the_level_is_statsmodels_kpss(lesson, m):
    y = br.load("nile").to_numpy()
    assert lesson["kpss_with_lags"](y - y.mean(), m) == pytest.approx(kpss(y, nlags=m)[0])
    assert lesson["kpss"](y - y.mean()) == pytest.approx(kpss(y, nlags=0)[0])


@pytest.mark.parametrize("T", [40, 41])
def test_the_lessons_periodogram_is_scipys_and_adds_up_to_the_variance(lesson, T):
    y = gaussian(1, 1, T)[0].cumsum()
    frequencies, heights = lesson["periodogram"](y)
    cycles, density = signal.periodogram(y, return_onesided=False)
    np.testing.assert_allclose(frequencies, 2 * np.pi * (cycles[1:] % 1))
    np.testing.assert_allclose(2 * np.pi * heights, density[1:])
    assert 2 * np.pi / T * heights.sum() == pytest.approx(y.var())


@settings(max_examples=20, deadline=None)
@given(T=st.integers(8, 60), seed=st.integers(0, 99))
def test_kpss_is_a_weighted_average_over_frequencies(lesson, T, seed):
    e = signal.detrend(gaussian(seed, 1, T)[0].cumsum())
    assert lesson["kpss_by_frequency"](e) == pytest.approx(lesson["kpss"](e))


@pytest.mark.parametrize("m", [0, 8])
def test_the_lessons_filtered_statistic_is_the_librarys(lesson, m):
    gas = np.log(br.load("uk_gas"))
    sums = gas.rolling(4).sum().dropna()
    e = lesson["residuals"](sums, np.vander(np.arange(105), 2), lesson["seasonal_waves"](105))
    library = br.stationarity(gas, trend="ct", bandwidth=m, inference="none")
    assert lesson["kpss_with_lags"](e, m) == pytest.approx(library.stat)


@settings(max_examples=20, deadline=None)
@given(m=st.integers(0, 12), seed=st.integers(0, 99))
def test_the_long_run_variance_is_a_mean_square_of_moving_sums(lesson, m, seed):
    e = gaussian(seed, 1, 40)[0]
    sums = np.convolve(e, np.ones(m + 1))
    assert lesson["long_run_variance"](e, m) == pytest.approx(sums @ sums / (40 * (m + 1)))


def test_the_audit_sizes_a_seasonal_break(audit):
    cosine = np.cos(np.pi * np.arange(1, 401) / 2)
    y = gaussian(3, 1, 400)[0].cumsum() + 6 * cosine * step(400, 0.5)
    shifts, sigma, long_run = audit["size_of_break"](y, 200)
    # The first difference of -6 cos(πt/2) is -6 cos(πt/2) + 6 sin(πt/2).
    np.testing.assert_allclose(shifts["shift"], [-6, 6, 0], atol=0.5)
    np.testing.assert_allclose([sigma, long_run], 1, atol=0.25)


@pytest.mark.parametrize("notebook", ["lesson", "audit"])
def test_a_file_that_lacks_some_of_the_papers_sample_is_refused(request, notebook):
    paper_series = request.getfixturevalue(notebook)["paper_series"]
    gas = NOTEBOOKS.parent / "data/series/uk_gas.csv"  # 1960 to 1986
    assert len(paper_series(gas, "1961Q1", "1985Q4")) == 100
    with pytest.raises(ValueError, match="every quarter from 1958Q1 to 1982Q4; it has 92"):
        paper_series(gas, "1958Q1", "1982Q4")


def quarterly_waves(T):
    t = np.arange(1, T + 1)
    return np.column_stack([t**0, np.cos(np.pi * t / 2), np.sin(np.pi * t / 2), (-1.0) ** t])


@pytest.mark.parametrize(("tested", "columns"), [((0,), [0]), ((1, 2), [1, 2, 3])])
@pytest.mark.parametrize("design", [0, 30, 64])
def test_table_5_3_is_scored_by_equations_19_and_8_as_printed(audit, tested, columns, design):
    T, m = 100, 3
    parts = audit["draw_parts"](tested, T, np.random.default_rng(4), 1)
    y = pd.Series(audit["WEIGHTS"][design] @ parts[0])
    filtered = y.rolling(4).sum() if tested == (0,) else y.diff()
    Z = quarterly_waves(T)[filtered.notna()]
    v = Z[:, columns] * sm.OLS(filtered.dropna().to_numpy(), Z).fit().resid[:, None]
    distance = abs(np.subtract.outer(range(len(v)), range(len(v))))
    Omega = v.T @ np.maximum(1 - distance / (m + 1), 0) @ v / T
    expected = sum(S @ np.linalg.solve(Omega, S) for S in v.cumsum(axis=0)) / T**2
    assert audit["prefiltered"](tested, parts)["m=3"][design, 0] == pytest.approx(expected)


@pytest.mark.parametrize("design", [0, 12, 45])
def test_the_audits_refitted_statistic_and_its_variant_are_least_squares(audit, design):
    T, level, Z = 100, (0,), quarterly_waves(100)
    parts = audit["draw_parts"](level, T, np.random.default_rng(5), 1)
    y = audit["WEIGHTS"][design] @ parts[0]

    def residuals(date):
        X = np.hstack([Z, Z[:, 1:] * (np.arange(T) < date)[:, None]])
        return y - X @ np.linalg.lstsq(X, y)[0]

    best = min(map(residuals, range(4, T - 3)), key=lambda e: e @ e)
    found = audit["corrected"](level, *audit["break_design"](level, T), parts)
    for name, e in {"ω**": best, "ω** variant": residuals(1)}.items():
        assert found[name][design, 0] == pytest.approx(np.sum(e.cumsum() ** 2) / (T * best @ best))


def test_the_growth_of_spending_falls_in_the_second_quarter_and_rises_in_the_fourth():
    growth = np.log(br.load("uk_nondurables")).diff()
    second, fourth = (growth[growth.index.quarter == quarter] for quarter in (2, 4))
    assert np.corrcoef(second.index.year, second)[0, 1] < -0.5
    assert np.corrcoef(fourth.index.year, fourth)[0, 1] > 0.5
