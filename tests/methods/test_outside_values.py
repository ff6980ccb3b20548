"""Values computed by other software, or printed in the literature."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special
from statsmodels.tsa.stattools import adfuller, kpss, zivot_andrews

import breakroots as br
from breakroots.core import cramer_von_mises
from breakroots.data.bundled import resource_dir

NILE = br.load("nile")


@pytest.mark.parametrize(
    ("step", "tau", "f", "pair"),
    [(1, -6.81694365, 5.68867532, (1, 1)), (0.1, -7.71055234, 10.54582682, (0.9, 1.2))],
)
def test_fourier_df_against_fractionaldouble(step, tau, f, pair):
    result = br.fourier_df(NILE, lags=0, step=step, inference="none")
    assert (result.stat, result.f_stat) == approx((tau, f), abs=1e-7)
    assert result.frequencies == pair


def test_kpss_against_statsmodels_arch_and_urca():
    assert br.stationarity(NILE, robust="none", bandwidth=4).stat == approx(0.96543491, abs=1e-7)


@pytest.mark.filterwarnings("ignore")
def test_kpss_with_a_trend_against_statsmodels():
    assert br.stationarity(NILE, trend="ct", bandwidth=7).stat == approx(kpss(NILE, "ct", nlags=7)[0])


@pytest.mark.parametrize(("at", "stat"), [([1], 2.00270527), ([2], 0.93927152), ("seasonal", 2.08452776)])
def test_canova_hansen_against_uroot(at, stat):
    growth = np.log(br.load("uk_gas")).diff()
    result = br.stationarity(growth, period=4, at=at, robust="none", bandwidth=4, inference="none")
    assert result.stat == approx(stat, abs=1e-7)


def test_robinson_against_cyclical_fractional_test():
    assert br.robinson(NILE, 0.4).stat == approx(-1.65615202, abs=1e-7)


@pytest.mark.filterwarnings("ignore")
def test_sb_fdf_at_d_one_is_zivot_andrews():
    result = br.sb_fdf(NILE, 1, model="C", break_terms="plain", lags=1, inference="none")
    assert result.stat == approx(-6.84168650, abs=1e-7)
    assert result.stat == approx(zivot_andrews(NILE.to_numpy(), regression="ct", maxlag=1, autolag=None)[0])
    assert (result.break_index, str(result.break_date)) == (28, "1899")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_fdf_at_d_one_is_the_adf_test(trend, criterion):
    y = br.load("us_unemployment")
    stat, pvalue, lags, nobs = tuple(adfuller(y, maxlag=14, regression=trend, autolag=criterion))[:4]
    result = br.fdf(y, 1, trend=trend, lags=criterion, max_lags=14, inference="asymptotic")
    assert (result.stat, result.pvalue, result.lags, result.nobs) == approx((stat, pvalue, lags, nobs))


def test_fracdiff_against_r_fracdiff_and_pyelw():
    assert list(br.fracdiff(NILE - NILE.mean(), 0.4)[:3]) == approx([200.65, 160.39, -76.688])


def test_gph_is_the_log_periodogram_slope():
    y = br.load("sp500_returns").abs().to_numpy()
    frequency = 2 * np.pi * np.arange(1, 79) / len(y)
    periodogram = np.abs(np.exp(1j * np.outer(frequency, np.arange(len(y)))) @ y) ** 2
    regressor = np.log(4 * np.sin(frequency / 2) ** 2)
    result = br.gph(y)
    assert result.d == approx(-np.polyfit(regressor, np.log(periodogram), 1)[0])
    assert result.se == approx(np.pi / np.sqrt(6 * 78 * regressor.var()))
    assert result.d == approx(0.4005, abs=0.015)  # Dolado, Gonzalo and Mayoral, on two more returns


STRUCCHANGE = pd.read_csv(Path(__file__).parents[1] / "reference" / "strucchange_dates.csv")


@pytest.mark.parametrize(("series", "model", "dates"), STRUCCHANGE.to_numpy().tolist())
def test_several_break_dates_against_strucchange(series, model, dates):
    """From R strucchange 1.5-3: breakpoints(y ~ 1) or (y ~ t), with h = ceiling(0.15 T)."""
    y = NILE if series == "nile" else np.log(br.load(series))
    expected = tuple(map(int, dates.split()))
    assert br.sb_fdf(y, 0.7, model=model, breaks=len(expected), inference="none").break_indices == expected


@pytest.mark.parametrize(
    ("series", "errors", "expected"),
    [
        ("us_unemployment", "white", (1.16, 1.13, 1.20)),
        ("us_unemployment", "bloomfield", (1.45, 1.36, 1.57)),
        ("us_gnp_per_capita", "white", (1.25, 1.16, 1.37)),
        ("us_gnp_per_capita", "bloomfield", (1.11, 0.91, 1.38)),
        ("USA", "white", (1.14, 0.92, 1.43)),
        ("USA", "bloomfield", (0.71, -0.03, 1.27)),
        ("Canada", "white", (1.27,)),
        ("Japan", "white", (1.04,)),
        ("UK", "white", (1.21,)),
    ],
)
def test_estimates_of_d_against_a_search_in_steps_of_one_hundredth(series, errors, expected):
    y = br.load(series) if series.startswith("us_") else np.log(br.load("gdp_per_capita")[series])
    result = br.estimate_d(y, errors=errors, level=0.9, inference="asymptotic")
    assert (result.d, *result.conf_int)[: len(expected)] == approx(expected, abs=0.01)


@pytest.mark.slow
def test_cramer_von_mises_against_canova_and_hansens_simulated_table():
    printed = pd.read_csv(
        resource_dir("data") / "critical_values" / "canova_hansen_1995_table1.csv", index_col=0
    )
    for (df, column), value in printed.stack().items():
        assert cramer_von_mises.critical_value(float(column[2:]) / 100, df) == approx(value, rel=0.03)


@pytest.mark.parametrize("x", [0.02, 0.1, 0.4614, 1, 5, 30, 100])
def test_cramer_von_mises_against_exact_series(x):
    j = np.arange(1, 200)
    two = 2 * np.sum((-1.0) ** (j - 1) * np.exp(-(j**2) * np.pi**2 * x / 2))
    assert cramer_von_mises.survival(x, 2) == approx(two, rel=1e-5, abs=0)
    if x <= 1:  # Anderson and Darling (1952), equation 4.35
        j = np.arange(12)
        z = (4 * j + 1) ** 2 / (16 * x)
        terms = special.binom(j - 0.5, j) * np.sqrt(4 * j + 1) * np.exp(-z) * special.kv(0.25, z)
        assert cramer_von_mises.survival(x, 1) == approx(1 - terms.sum() / (np.pi * np.sqrt(x)), rel=1e-5)


@pytest.mark.parametrize(("first", "second"), [(0, 1), (0, 11), (3, 1), (364, 0)])
@pytest.mark.slow
def test_cramer_von_mises_has_its_known_mean_and_variance(first, second):
    mean, variance = first / 6 + second / 15, first / 45 + second * 11 / 6300
    x = np.linspace(0, mean + 16 * variance**0.5, 241)
    tail = np.array([cramer_von_mises.survival(point, first, second) for point in x])
    assert integrate.simpson(tail, x=x) == approx(mean, rel=1e-3)
    assert integrate.simpson(2 * x * tail, x=x) - mean**2 == approx(variance, rel=1e-2)
