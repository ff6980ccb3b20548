"""A batch class gives, row by row, what its function gives for one series."""

import inspect
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm

import breakroots as br
from breakroots import batch
from breakroots.processes import arfima, gaussian, realistic_errors, step

LAGS = st.sampled_from([0, 2, "aic", "bic"])
TREND = st.sampled_from(["c", "ct"])
D = st.sampled_from([0.3, 0.7, 1])
SEASONS = st.sampled_from([None, 4])
PAIRS = {
    br.fourier_df: (
        batch.FourierDF,
        {"trend": TREND, "step": st.sampled_from([1, 0.5]), "lags": LAGS, "remove_seasons": SEASONS},
    ),
    br.fdf: (
        batch.FDF,
        {"d": D, "trend": TREND, "against": st.sampled_from([0, 0.2, "estimate"]), "lags": LAGS},
    ),
    br.sb_fdf: (
        batch.SBFDF,
        {
            "d": D,
            "model": st.sampled_from("ABC"),
            "breaks": st.integers(1, 2),
            "break_terms": st.sampled_from(["filtered", "plain"]),
            "lags": LAGS,
            "remove_seasons": SEASONS,
        },
    ),
    br.robinson: (
        batch.Robinson,
        {
            "d0": D,
            "fourier": st.sampled_from([(), (1, 2), "select"]),
            "errors": st.sampled_from(["white", "auto", "ar", "bloomfield"]),
            "alternative": st.sampled_from(["two-sided", "less"]),
        },
    ),
    br.stationarity: (
        batch.Stationarity,
        {
            "period": st.just(4),
            "at": st.sampled_from(["zero", "seasonal", [1]]),
            "robust": st.sampled_from(["prefilter", "variance", "refit", "none"]),
            "attended_break": st.booleans(),
            "variance": st.sampled_from(["hac", "spectral"]),
        },
    ),
    br.qu: (batch.Qu, {"trim": st.sampled_from([0.02, 0.2])}),
}
CHOICES = ("lags", "frequencies", "break_indices", "against", "order")
WALKS = gaussian(0, 5, 80).cumsum(axis=1)


@st.composite
def batches(draw):
    errors = realistic_errors(draw(st.integers(0, 10**6)), 3, draw(st.integers(60, 130)))
    return arfima(errors, draw(st.floats(0, 1.2)))


@pytest.mark.parametrize("function", PAIRS)
def test_the_keywords_and_defaults_are_those_of_the_function(function):
    def defaults(target):
        return {
            name: (each.kind, each.default) for name, each in inspect.signature(target).parameters.items()
        }

    own = {
        name: each
        for name, each in defaults(function).items()
        if name not in ("y", "inference", "reps", "rng")
    }
    assert defaults(PAIRS[function][0]) == own


@pytest.mark.parametrize("function", PAIRS)
@given(data=st.data(), Y=batches())
def test_a_batch_agrees_with_single_calls(function, data, Y):
    kind, strategies = PAIRS[function]
    options = data.draw(st.fixed_dictionaries(strategies))
    test = kind(**options)
    fit, singles = test(Y), [function(y, **options, reps=19, rng=3) for y in Y]
    assert fit.stat == approx([result.stat for result in singles], abs=1e-6)
    assert test.pvalues(Y, reps=19, rng=3) == approx([result.pvalue for result in singles])
    for name in filter(partial(hasattr, fit), CHOICES):
        assert np.array_equal(getattr(fit, name), [getattr(result, name) for result in singles])


@pytest.mark.parametrize("function", PAIRS)
@given(data=st.data(), Y=batches(), exponent=st.integers(-200, 200), level=st.floats(-1e5, 1e5))
def test_units_level_and_the_other_rows_change_nothing(function, data, Y, exponent, level):
    kind, strategies = PAIRS[function]
    test = kind(**data.draw(st.fixed_dictionaries(strategies)))
    original = test(Y).stat
    assert test((Y + level) * 10.0**exponent).stat == approx(original, abs=1e-5)
    assert test(-Y[::-1]).stat[::-1] == approx(original, abs=1e-6)


@pytest.mark.parametrize("method", ["two-step", "exact", "plain"])
@given(Y=batches(), exponent=st.integers(-200, 200))
def test_local_whittle_in_a_batch_and_in_other_units(method, Y, exponent):
    singles = [br.local_whittle((y + 50) * 10.0**exponent, method=method).d for y in Y]
    assert batch.LocalWhittle(method=method)(Y).d == approx(singles, abs=1e-4)


def test_critical_values_match_published_tables():
    fuller = {"1%": -3.51, "5%": -2.89, "10%": -2.58}  # Fuller (1976), T = 100, with a constant
    assert batch.FDF(1, lags=0).critical_values(100) == approx(fuller, abs=0.06)
    kpss = {"1%": 0.216, "5%": 0.146, "10%": 0.119}  # Kwiatkowski et al. (1992), with a trend
    assert batch.Stationarity(trend="ct").critical_values(100, "asymptotic") == approx(kpss, abs=0.003)
    assert batch.Robinson().critical_values(100, "asymptotic")["5%"] == approx(norm.ppf([0.025, 0.975]))
    assert batch.CramerVonMises(0, trending=1).isf([0.01, 0.05, 0.1]) == approx(
        list(kpss.values()), abs=0.003
    )


def test_the_path_and_the_surface_hold_the_statistic():
    test = batch.SBFDF(0.7, lags=1)
    path = test.path(WALKS)
    assert path.min(axis=1).to_numpy() == approx(test(WALKS).stat)
    assert path[30].to_numpy() == approx(batch.SBFDF(0.7, lags=1, break_index=30)(WALKS).stat)
    surface = batch.FourierDF(lags=1).surface(WALKS)
    fixed = batch.FourierDF(lags=1, frequencies=surface.pairs[5])(WALKS)
    assert surface.stat[:, 5] == approx(fixed.stat) and surface.f_stat[:, 5] == approx(fixed.f_stat)


def test_a_dataframes_columns_are_its_dates():
    Y = pd.DataFrame(WALKS, columns=pd.period_range("1990Q1", periods=80, freq="Q"))
    assert batch.Stationarity()(Y).stat == approx(batch.Stationarity(period=4)(WALKS).stat)
    assert (batch.SBFDF(1, break_date="2000Q1")(Y).break_indices == 40).all()


def test_the_dates_do_not_follow_later_changes_to_the_batch():
    Y = gaussian(0, 3, 100) + 8 * step(100, 0.4)
    fit = batch.SBFDF(1)(Y)
    Y[:] = Y[:, ::-1].copy()
    assert (fit.break_indices == 40).all()


@pytest.mark.parametrize(
    ("Y", "cause"),
    [
        (WALKS.T, r"not 5.*Y\.T"),
        (pd.DataFrame(WALKS.T, pd.date_range("2000", periods=80)), r"one date a row.*Y\.T"),
        (np.where(np.arange(80) == 7, np.nan, WALKS), "row 0, column 7"),
        (np.ma.masked_where(WALKS[1, 2] == WALKS, WALKS), "row 1, column 2"),
        (np.vstack([WALKS, np.ones(80)]), "Row 5.*exactly"),
        (np.zeros((2, 80)), "Row 0.*exactly"),
        (WALKS * 1j, "real numbers"),
        ([[1.0, 2.0], [3.0]], "equal length"),
        (np.ones((2, 20, 20)), "shape"),
        (WALKS[:0], "at least one"),
    ],
)
def test_a_bad_batch(Y, cause):
    for call in (batch.FDF(1), batch.FDF(1).pvalues, batch.Robinson(), batch.LocalWhittle()):
        with pytest.raises(ValueError, match=cause):
            call(Y)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: batch.SBFDF(1.5), "d must"),
        (lambda: batch.FourierDF(trend="t"), "'c', 'ct'"),
        (lambda: batch.Stationarity(period=4, at=[3]), "harmonic"),
        (lambda: batch.SBFDF(1, lags=30)(WALKS), "regime before a break"),
        (lambda: batch.SBFDF(1).path(WALKS), "fixed number of lags"),
        (lambda: batch.FourierDF().surface(WALKS), "fixed number of lags"),
        (lambda: batch.FDF(1).pvalues(WALKS, "none"), "no p-values"),
        (lambda: batch.FDF(1).critical_values(100, "wild"), "'simulation', 'asymptotic'"),
        (lambda: batch.FDF(1).critical_values(100.5), "T must"),
        (lambda: batch.CramerVonMises(0), "degree of freedom"),
    ],
)
def test_a_bad_option(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
