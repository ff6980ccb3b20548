"""The code that lesson and audit 04 define for themselves, and what they say of simulated outcomes."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import binom

import breakroots as br
from breakroots.batch import FDF, SBFDF
from breakroots.processes import arfima, gaussian, ramp, step
from reference.notebooks import definitions


@pytest.fixture(scope="module")
def lesson():
    return definitions("04")


@pytest.fixture(scope="module")
def audit():
    return definitions("audit/04")


def difference(x, d):
    weights = (-1.0) ** np.arange(len(x)) * binom(d, np.arange(len(x)))
    return np.array([weights[: t + 1] @ x[t::-1] for t in range(len(x))])


def by_least_squares(y, d, terms, date, lags):
    t = np.arange(1.0, len(y) + 1)
    columns = {"1": t**0, "t": t, "DU": 1.0 * (t > date), "DT": np.maximum(t - date, 0)}
    columns |= {f"Δ{name}": difference(x, d) for name, x in columns.items()}
    columns |= {f"{name}(-1)": np.r_[0, columns[name][:-1]] for name in ("DU", "DT")}
    columns |= {f"{name}·DU": columns[name] * columns["DU"] for name in ("t", "Δ1")}
    dy = difference(y, d)
    X = [
        np.roll(y, 1),
        *(columns[name] for name in terms.split()),
        *(np.roll(dy, j + 1) for j in range(lags)),
    ]
    return sm.OLS(dy[lags + 1 :], np.column_stack(X)[lags + 1 :]).fit().tvalues[0]


@pytest.mark.parametrize(
    "terms", ["1 t", "1 t Δt t·DU", "1 Δ1 DU Δ1·DU", "1 t Δ1 Δt DT", "1 t Δ1 Δt DU(-1) ΔDU DT(-1) ΔDT"]
)
@settings(max_examples=8, deadline=None)
@given(d=st.floats(0.1, 0.9), date=st.integers(12, 60), lags=st.integers(0, 3), seed=st.integers(0, 99))
def test_the_audits_regressions_are_least_squares(audit, terms, d, date, lags, seed):
    y = 5 + arfima(gaussian(seed, 1, 80)[0], d)
    found = audit["t_ratios"](y, d, terms, np.array([10, date]), lags)[0, -1]
    assert found == pytest.approx(by_least_squares(y, d, terms, date, lags), abs=1e-6)


@pytest.mark.parametrize("model", "ABC")
@pytest.mark.parametrize(("d", "T", "lags"), [(0.2, 47, 0), (0.75, 60, 2), (1, 50, 1)])
def test_the_lessons_statistic_is_the_librarys_at_every_date(lesson, model, d, T, lags):
    y = 3 + arfima(gaussian(1, 1, T)[0], d)
    ours, library = lesson["t_ratio_by_date"](y, d, model, lags), SBFDF(d, model=model, lags=lags).path(y)
    assert list(ours.index) == list(library.columns)
    np.testing.assert_allclose(ours, library.iloc[0], atol=1e-6)


@pytest.mark.parametrize(("d", "fraction"), [(0.7, 0.5), (0.9, 0.5), (0.9, 0.3), (0.8, 0.7)])
def test_an_ignored_kink_makes_the_t_ratio_diverge_at_the_derived_rate(audit, d, fraction):
    T = 40_000
    y = 1000 * ramp(T, fraction) + gaussian(2, 1, T)
    limit = audit["t_limit"](d, fraction)
    assert abs(limit) > 0.05
    assert FDF(d, trend="ct", lags=0)(y).stat[0] / np.sqrt(T) == pytest.approx(limit, abs=0.05)


def rejection_rate(test, Y):
    return (test.pvalues(Y, "simulation", reps=999) <= 0.05).mean()


def test_a_rejection_is_no_evidence_of_a_break_and_an_ignored_one_costs_power():
    short = arfima(gaussian(3, 400, 200), ar=0.5)
    shifted = short + 6 * step(200, 0.5)
    with_break, without = SBFDF(0.6, model="A", lags=1), FDF(0.6, lags=1)
    assert rejection_rate(without, short) > rejection_rate(with_break, short) > 0.7
    assert rejection_rate(with_break, shifted) > 0.9 and rejection_rate(without, shifted) < 0.1


def test_long_memory_is_rejected_too_often_if_it_has_a_break_or_a_lower_d():
    shocks, test = gaussian(4, 400, 200), SBFDF(0.6, model="A", lags=1)
    assert 0.02 < rejection_rate(test, arfima(shocks, 0.6)) < 0.09
    assert rejection_rate(test, arfima(shocks, 0.6) + 8 * step(200, 0.5)) > 0.4
    assert rejection_rate(test, arfima(shocks, 0.3)) > 0.4


def test_a_shift_at_a_known_date_leaves_the_statistic_alone_only_without_lags():
    x = arfima(gaussian(5, 1, 200), 0.7)
    pair = np.vstack([x, x + 10 * step(200, 0.5)])
    gaps = [np.ptp(SBFDF(0.7, model="A", break_index=100, lags=lags)(pair).stat) for lags in (0, 2)]
    assert gaps[0] < 1e-9 and gaps[1] > 1e-3


def test_the_fractional_regressor_gains_power_against_long_memory():
    Y = arfima(gaussian(6, 400, 200), 0.8)
    power = {against: rejection_rate(FDF(1, against=against, lags=0), Y) for against in (0, 0.8)}
    assert power[0.8] > power[0] + 0.2


def test_one_step_removes_the_niles_long_memory():
    flow = br.load("nile").to_numpy()
    levels = np.r_[np.full(28, flow[:28].mean()), np.full(72, flow[28:].mean())]
    assert br.local_whittle(flow).d > 0.5 and br.local_whittle(flow - levels).d < 0


def test_the_power_of_fdf_against_an_ignored_kink_depends_on_its_date():
    shocks, test = gaussian(7, 300, 200), FDF(0.5, trend="ct", lags=0)
    middle, late = (rejection_rate(test, 0.2 * ramp(200, fraction) + shocks) for fraction in (0.5, 0.75))
    assert middle > 0.8 and late < 0.3


def test_the_lowest_t_ratio_of_squared_returns_is_the_crash_of_1962():
    squares = br.load("sp500_returns") ** 2
    path = br.sb_fdf(squares, 0.4, model="A", lags=15, inference="none").path
    assert path.idxmin() == squares.idxmax() and str(path.idxmin()).startswith("1962-05-28")


def test_a_shift_of_4_gives_the_small_cases_in_the_text(lesson):
    y = 4 * step(20_000, 0.5) + gaussian(8, 1, 20_000)[0]
    np.testing.assert_allclose(sm.tsa.acf(y, nlags=5)[1:], 4 / 5, atol=0.01)
    slopes = [
        np.polyfit(x[:-1], lesson["difference"](x, 0.6)[1:], 1)[0] for x in (y, y[:200], y[9900:10_100])
    ]
    assert slopes[0] == pytest.approx(-0.12, abs=0.01) and slopes[1] == pytest.approx(-0.6, abs=0.15)
    assert slopes[2] > -0.12


def test_fdf_loses_its_power_against_a_kink_only_when_its_curved_terms_vanish():
    Y = 0.2 * ramp(200, 0.5) + gaussian(9, 300, 200)
    nearly, exactly = (rejection_rate(FDF(d, trend="ct", lags=0), Y) for d in (0.999, 1))
    assert nearly > 0.95 and exactly < 0.6


@pytest.mark.parametrize("rng", [1, 2, 3])
def test_the_niles_minima_reject_a_unit_root_and_keep_their_own_d_whatever_the_seed(rng):
    y, draws = br.load("nile_minima"), {"model": "A", "reps": 99, "rng": rng}
    assert br.sb_fdf(y, 1, break_terms="plain", **draws).pvalue < 0.05
    assert br.sb_fdf(y, round(br.local_whittle(y).d, 1), **draws).pvalue > 0.2


def test_one_step_accounts_for_the_niles_positive_autocorrelations():
    flow = br.load("nile")
    levels = flow.groupby(flow.index.year > 1898).transform("mean")
    raw, rest = (sm.tsa.acf(y, nlags=20)[1:] for y in (flow, flow - levels))
    assert raw.min() > 0 and abs(rest.mean()) < raw.mean() / 5
