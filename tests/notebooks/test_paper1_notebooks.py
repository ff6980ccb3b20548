"""The functions that lesson and audit 01 define, and the simulated outcomes that the lesson describes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import breakroots as br
from breakroots.batch import FDF, FourierDF
from breakroots.data.bundled import resource_dir
from breakroots.processes import arfima, gaussian
from breakroots.simulation.wild_sieve import unrestricted_sieve
from reference.notebooks import definitions

CONSTANTS = {"PAIRS", "TABULATED_TAU", "TABULATED_F", "LEVEL"}


@pytest.fixture(scope="module")
def lesson():
    return SimpleNamespace(**definitions("01", CONSTANTS))


@pytest.fixture(scope="module")
def audit():
    return SimpleNamespace(**definitions("audit/01", CONSTANTS))


@pytest.mark.parametrize("lags", [0, 1, 4])
def test_the_statistic_from_scratch_is_the_librarys(lesson, lags):
    for y in br.load("us_real_interest_rate"), *gaussian(0, 3, 60).cumsum(axis=1):
        taus = [lesson.fit_pair(y, pair, lags)["tau"] for pair in lesson.PAIRS]
        assert_allclose(taus, FourierDF(lags=lags).surface(y).stat[0], rtol=1e-7)
        ours, library = lesson.dfdf(y, lags), br.fourier_df(y, lags=lags, inference="none")
        assert ours["pair"] == library.frequencies and ours["tau"] == pytest.approx(library.stat)


def test_the_sieve_from_scratch_is_the_librarys(lesson):
    rate = br.load("us_real_interest_rate")
    library = unrestricted_sieve(rate.to_numpy(), "c", len(rate) - 1)
    a, residuals = lesson.fit_sieve(rate, br.fdf(rate, 1, inference="none").lags)
    assert_allclose(a, -library.polynomial[1:])
    assert_allclose(residuals, library.residuals[len(a) :], atol=1e-9)


def test_a_wild_draw_keeps_each_residual_at_its_date(lesson):
    rate = br.load("us_real_interest_rate")
    a, residuals = lesson.fit_sieve(rate, 3)
    for draw in lesson.wild_sieve(rate, 3, 5, np.random.default_rng(0)):
        shocks = np.convolve(np.diff(draw), np.r_[1, -a], "valid")
        assert_allclose(abs(shocks), abs(residuals), atol=1e-9)
        assert 0.3 < np.mean(shocks * residuals > 0) < 0.7


def test_the_draws_give_the_librarys_pvalue_and_their_left_tail_has_few_lags(lesson):
    rate = br.load("us_real_interest_rate")
    fits = FourierDF()(lesson.wild_sieve(rate, 3, 4000, np.random.default_rng(0)))
    library = br.fourier_df(rate, reps=4000)
    assert np.mean(fits.stat <= library.stat) == pytest.approx(library.pvalue, abs=0.035)
    assert fits.lags[fits.stat < -6].mean() < 0.5 and fits.lags[fits.stat > -4].mean() > 2


def test_only_the_papers_sieve_copies_the_pull(lesson):
    def permanent_share(fit):
        return np.mean([1 / (1 - fit(y, 4)[0].sum()) for y in arfima(gaussian(1, 100, 300), ar=0.7)])

    assert permanent_share(lesson.fit_papers_sieve) < 0.75
    assert permanent_share(lesson.fit_sieve) == pytest.approx(1, abs=0.15)


def test_the_table_rejects_for_the_real_rate_and_the_bootstrap_does_not():
    rate = br.load("us_real_interest_rate")
    default = br.fourier_df(rate)
    by_table = br.fourier_df(rate, frequencies=default.frequencies, lags=default.lags, inference="simulation")
    assert by_table.pvalue < 0.05 < default.pvalue


def waves_gain_a_rejection(y, trend="c", **options):
    bent = br.fourier_df(y, trend=trend, **options)
    return bent.pvalue <= 0.05 < br.fdf(y, 1, trend=trend, **options).pvalue


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_waves_change_the_answer_for_the_funds_rate_whatever_the_seed(seed):
    assert waves_gain_a_rejection(br.load("us_macro").fed_funds, rng=seed)


@pytest.mark.slow
def test_they_seldom_do_for_other_series():
    levels = [y for _, y in br.load("real_exchange_rates").items()]
    growing = [y.dropna() for _, y in br.load("nelson_plosser").items()]
    gains = [*map(waves_gain_a_rejection, levels), *(waves_gain_a_rejection(y, "ct") for y in growing)]
    assert sum(gains) <= 3


def test_the_papers_f_test_finds_breaks_in_the_rate_and_the_defaults_does_not():
    rate = br.load("us_real_interest_rate")
    assert br.fourier_df(rate, lags=0, inference="simulation").f_pvalue < 0.01
    assert br.fourier_df(rate).f_pvalue > 0.1


def test_only_the_default_bootstrap_rejects_for_the_nile():
    nile = br.load("nile")
    assert br.fourier_df(nile).pvalue < 0.05 < br.fourier_df(nile, lags=0, inference="bootstrap").pvalue


@pytest.mark.slow
def test_the_default_gains_more_from_a_slump_than_from_a_shift_and_loses_with_neither():
    noise, t = arfima(gaussian(1, 200, 150), ar=0.7), np.arange(1, 151) - 75

    def gain(mean):
        plain, bent = (np.mean(test.pvalues(noise + mean, reps=39) <= 0.05) for test in (FDF(1), FourierDF()))
        return bent - plain

    slump, shift = -6 * np.exp(-((t / 30) ** 2)), 6 / (1 + np.exp(-0.2 * t))
    assert gain(slump) > gain(shift) + 0.15 and gain(0) < 0


def test_long_memory_is_rejected_too():
    shocks, test = gaussian(2, 400, 150), FourierDF(lags=0)
    rates = [np.mean(test.pvalues(arfima(shocks, d), "simulation", 1999) <= 0.05) for d in (0.6, 0.8, 1)]
    assert rates[0] > 0.9 > rates[1] > 0.2 > rates[2]


def test_the_audits_critical_values_are_the_published_ones(audit):
    for name, copied in ("tau", audit.TABULATED_TAU), ("F", audit.TABULATED_F):
        published = pd.read_csv(resource_dir("data") / f"critical_values/cai_omay_2022_{name}.csv")
        published = published.sort_values(list(published.columns[:4]))
        assert published.groupby(["model", "T"]).cv5.agg(list).to_dict() == copied


def test_stopping_the_draws_early_changes_no_verdict(audit, monkeypatch):
    Y = arfima(gaussian(3, 40, 150), ar=0.6)
    tests = [FourierDF(trend=trend, lags=0) for trend in ("c", "ct")]
    draws = audit.null_series(Y, 500, np.random.default_rng(0))
    drawn = np.array([test(draws.reshape(-1, 150)).stat.reshape(40, 500) for test in tests])
    observed = np.array([test(Y).stat for test in tests])
    expected = (1 + np.sum(drawn <= observed[..., None], axis=2)) / 501 <= 0.05

    blocks, handed_out = iter(np.split(draws, 5, axis=1)), []

    def next_block(series, B, rng):
        handed_out.append(len(series))
        return next(blocks)[np.isin(Y[:, 0], series[:, 0])]

    monkeypatch.setitem(audit.bootstrap_rejects.__globals__, "null_series", next_block)
    assert (audit.bootstrap_rejects(tests, Y, None, B=500) == expected).all()
    assert 0 < handed_out[-1] < 40 and (expected[0] != expected[1]).any()


@pytest.mark.parametrize(("terms", "c"), [(1, 7), (2, 13.5)])
def test_the_point_optimal_test_has_half_power_where_elliott_rothenberg_and_stock_say(audit, terms, c):
    regressors = np.vander(np.arange(300.0), terms).T
    assert audit.best_power(regressors, gaussian(4, 4000, 300), 1 - c / 300) == pytest.approx(0.5, abs=0.05)
