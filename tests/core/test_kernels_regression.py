"""The Dickey-Fuller-type kernels against one regression a candidate."""

import itertools
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import breakroots as br
from breakroots.core.fdf import FDFStatistic
from breakroots.core.fourier_df import FourierDFStatistic
from breakroots.core.sb_fdf import SBFDFStatistic
from breakroots.processes import arfima
from reference import regressions as literal

CLOSE = {"rtol": 0, "atol": 1e-6}


def series(length, d=1.0, seed=0):
    return (
        50 + 0.1 * np.arange(length) + arfima(np.random.default_rng(seed).standard_normal(length), d, ar=0.4)
    )


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 3, "aic", "bic"])
@pytest.mark.parametrize(("step", "largest", "same"), [(1, 5, False), (0.1, 0.8, False), (0.1, 3, True)])
def test_fourier_df(trend, lags, step, largest, same):
    y = series(90)
    grid = np.arange(1, round(largest / step) + 1) * step
    pairs = list(zip(grid, grid, strict=True) if same else itertools.product(grid, grid))
    tau, f, pair, order = literal.fourier_df(y, trend, pairs, lags, 5)
    options = {"step": step, "max_frequency": largest, "same_frequency": same, "max_lags": 5}
    ours = br.fourier_df(y, trend=trend, lags=lags, inference="none", **options)
    assert_allclose([ours.stat, ours.f_stat, *ours.frequencies, ours.lags], [tau, f, *pair, order], **CLOSE)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 2, "aic"])
@pytest.mark.parametrize(("d", "against"), [(0.1, 0), (0.5, 0), (0.999, 0), (1, 0), (1, 0.6), (0.8, 0.3)])
def test_fdf(trend, lags, d, against):
    y = series(120, d)
    ours = br.fdf(y, d, trend=trend, against=against, lags=lags, max_lags=6, inference="none")
    assert_allclose([ours.stat, ours.lags], literal.fdf(y, d, trend, lags, against, 6), **CLOSE)


def test_fdf_against_an_estimate_finds_the_order_and_uses_it():
    y = arfima(np.random.default_rng(1).standard_normal(3000), 0.6)
    ours = br.fdf(y, 1, against="estimate", lags=1, inference="none")
    assert abs(ours.against - 0.6) < 0.12
    assert_allclose(ours.stat, literal.fdf(y, 1, "c", 1, ours.against)[0], **CLOSE)


@pytest.mark.parametrize("model", "ABC")
@pytest.mark.parametrize("form", ["filtered", "plain"])
@pytest.mark.parametrize("lags", [0, 3, "aic"])
@pytest.mark.parametrize("d", [0.05, 0.6, 0.9999, 1])
def test_sb_fdf_at_every_date(model, form, lags, d):
    y = series(70, d)
    path, order = literal.sb_fdf(y, d, model, form, lags, max_lags=4)
    ours = br.sb_fdf(y, d, model=model, break_terms=form, lags=lags, max_lags=4, inference="none")
    assert_allclose(ours.path, path, **CLOSE)
    assert ours.lags == order
    if form == "plain":  # with filtered terms the date is estimated apart from the statistic
        assert ours.break_index == 11 + path.argmin()
    assert_allclose(ours.stat, path.min(), **CLOSE)


@pytest.mark.parametrize("d", [0.2, 0.7, 0.999, 1])
def test_sb_fdf_keeps_its_digits_in_a_long_series(d):
    y, dates = series(20_000, d), [3000, 9000, 17_000]
    path, _ = literal.sb_fdf(y, d, "C", "filtered", 4, [(date,) for date in dates])
    assert_allclose(br.sb_fdf(y, d, lags=4, inference="none").path[dates], path, **CLOSE)


def test_fourier_df_keeps_its_digits_in_a_long_series():
    y = series(50_000)
    ours = br.fourier_df(y, trend="ct", frequencies=(0.1, 0.2), lags=4, inference="none")
    assert_allclose([ours.stat, ours.f_stat], literal.fourier_df(y, "ct", [(0.1, 0.2)], 4)[:2], **CLOSE)


@pytest.mark.parametrize("date", [8, 50, 94])
@pytest.mark.parametrize("lags", [2, "bic"])
def test_sb_fdf_at_a_known_date(date, lags):
    y = series(100, 0.7)
    path, order = literal.sb_fdf(y, 0.7, "C", "filtered", lags, [(date,)], 3)
    ours = br.sb_fdf(y, 0.7, break_index=date, lags=lags, max_lags=3, inference="none")
    assert_allclose([ours.stat, ours.lags], [path[0], order], **CLOSE)


@pytest.mark.parametrize("model", "ABC")
@pytest.mark.parametrize(("breaks", "d", "lags"), [(2, 0.4, 0), (2, 1, "aic"), (3, 0.8, 2)])
def test_several_breaks_against_every_partition(model, breaks, d, lags):
    y = series(44, d)
    dates = literal.least_squares_dates(y, breaks, 7, int(model != "A"))
    path, order = literal.sb_fdf(y, d, model, "filtered", lags, [dates], 3)
    ours = br.sb_fdf(y, d, model=model, breaks=breaks, lags=lags, max_lags=3, inference="none")
    assert ours.break_indices == dates
    assert_allclose([ours.stat, ours.lags], [path[0], order], **CLOSE)


RULE = {"lags": "aic", "max_lags": 4}


@pytest.mark.parametrize(
    "kernel",
    [
        FourierDFStatistic(**RULE),
        FDFStatistic(1, against="estimate", **RULE),
        SBFDFStatistic(0.7, **RULE),
        SBFDFStatistic(0.7, breaks=3, **RULE),
    ],
)
def test_a_batch_equals_its_series_one_by_one(kernel):
    batch = arfima(np.random.default_rng(2).standard_normal((400, 100)), 0.8, ar=0.2)
    together = kernel(batch)
    assert len(set(together.lags)) > 1
    for i in range(0, 400, 13):
        for field, alone in zip(together, kernel(batch[i : i + 1]), strict=True):
            assert_allclose(field[i], alone[0], **CLOSE)


@pytest.mark.parametrize("d", [-1.3, -1, 0, 0.4, 1, 2, 2.5])
def test_fracdiff(d):
    y = series(300)
    assert_allclose(br.fracdiff(y, d), literal.fracdiff(y, d), **CLOSE)
    assert_allclose(br.fracdiff(br.fracdiff(y, d), -d), y, **CLOSE)


def test_a_long_series_is_searched_a_variable_at_a_time_with_the_same_result_in_less_memory(monkeypatch):
    y, statistic = series(20_000)[None], SBFDFStatistic(0.6, lags=20)

    def path_and_peak():
        tracemalloc.start()
        try:
            return statistic.path(y, 20), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    statistic.path(y, 20)  # fills the caches
    at_once, peak = path_and_peak()
    monkeypatch.setattr("breakroots.core.break_dates.MOST_TRANSFORMED", 1000)
    in_turn, lower_peak = path_and_peak()
    assert_allclose(in_turn, at_once, **CLOSE)
    assert lower_peak < 0.7 * peak
