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
from breakroots.simulation.sieve import Sieve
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
        surface, found = FourierDF(lags=lags).surface(y), lesson.every_pair(y, lags)
        assert_allclose(found.to_numpy().T, [surface.stat[0], surface.f_stat[0]], rtol=1e-7)
        assert lesson.dfdf(y, lags) == pytest.approx(br.fourier_df(y, lags=lags, inference="none").stat)


def test_the_bootstrap_from_scratch_is_the_librarys(lesson):
    rate = br.load("us_real_interest_rate")
    assert_allclose(lesson.fit_sieve(np.diff(rate))[0], -Sieve.fit(np.diff(rate)).polynomial[1:])
    draws = FourierDF(lags=0)(lesson.sieve_draws(rate, 4000, np.random.default_rng(0))).stat
    library = br.fourier_df(rate, lags=0, inference="bootstrap", reps=4000)
    assert np.mean(draws <= library.stat) == pytest.approx(library.pvalue, abs=0.035)
    assert library.pvalue > 0.1


def test_what_the_lesson_says_of_its_real_series(lesson):
    rate, gdp = br.load("us_real_interest_rate"), np.log(br.load("us_gdp_since_1869"))
    assert lesson.every_pair(rate).F.idxmax() == br.fourier_df(rate).frequencies == (2, 1)
    assert (
        lesson.best_curve(rate, lesson.PAIRS)[1] > lesson.best_curve(rate, [(1, 1), (2, 2), (3, 3)])[1] + 0.1
    )
    default = br.fourier_df(rate)
    by_table = br.fourier_df(rate, frequencies=(2, 1), lags=default.lags, inference="simulation")
    assert by_table.pvalue < 0.05 < default.pvalue < br.fdf(rate, 1).pvalue
    assert default.critical_values["5%"] < br.fourier_df(rate, lags=default.lags).critical_values["5%"] - 2
    bent, straight = br.fourier_df(gdp, trend="ct"), br.fdf(gdp, 1, trend="ct")
    assert bent.f_pvalue > 0.2 and bent.pvalue > straight.pvalue
    assert bent.critical_values["5%"] < straight.critical_values["5%"] - 1


def test_the_papers_f_test_finds_breaks_in_the_rate_and_the_defaults_does_not():
    rate = br.load("us_real_interest_rate")
    assert br.fourier_df(rate, lags=0, inference="simulation").f_pvalue < 0.01
    assert br.fourier_df(rate).f_pvalue > 0.1


def test_only_the_default_bootstrap_rejects_for_the_nile():
    nile = br.load("nile")
    assert br.fourier_df(nile).pvalue < 0.05 < br.fourier_df(nile, lags=0, inference="bootstrap").pvalue


def test_fourier_terms_help_for_a_break_of_middling_height():
    noise, rise = arfima(gaussian(1, 500, 150), ar=0.8), 1 / (1 + np.exp(-0.2 * (np.arange(150) - 75)))

    def gain(height):
        plain, bent = (
            np.mean(test.pvalues(noise + height * rise, "simulation", 1999) <= 0.05)
            for test in (FDF(1, lags=0), FourierDF(lags=0))
        )
        return bent - plain

    assert gain(0) < -0.05 and gain(6) > 0.1 and gain(12) < 0.05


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
