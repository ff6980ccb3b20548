"""Results and their inference."""

import dataclasses
import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.regression.linear_model import burg

import breakroots as br
from breakroots.processes import arfima
from breakroots.simulation.matched import MatchedSieve, NullErrors
from breakroots.simulation.sieve import Sieve

NAME = r"<b>$\bad{$ 5% & a_b"
Y = br.load("nile").rename(NAME)
TESTS = [
    br.fourier_df,
    partial(br.stationarity, attended_break=True),
    partial(br.robinson, d0=0.3),
    br.estimate_d,
    partial(br.robinson, d0=0.3, errors="auto"),
    partial(br.fdf, d=0.6),
    partial(br.sb_fdf, d=0.6),
    partial(br.sb_fdf, d=0.6, breaks=2, model="B"),
]


@pytest.mark.parametrize(
    "test", [*(partial(test, reps=99) for test in [*TESTS, br.qu]), br.gph, br.local_whittle]
)
def test_every_view_shows_the_result_and_keeps_a_name_as_text(test):
    result = test(Y)
    assert result.null in result.summary() and result.alternative in result.summary()
    assert result.to_frame().loc[NAME, "stat"] == result.stat
    assert "&lt;b&gt;$" in result._repr_html_() and "<b>$" not in result._repr_html_()
    assert r"\textless{}b\textgreater{}\$\textbackslash{}bad\{\$ 5\% \& a\_b" in result.to_latex()
    figure = result.plot()
    figure.canvas.draw()  # would raise if the name were parsed as mathematics
    assert figure.axes[0].get_ylabel() == NAME
    plt.close(figure)
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.stat = 0


@pytest.mark.parametrize("test", TESTS)
def test_no_inference_gives_the_same_statistic_alone(test):
    result = test(Y, inference="none")
    assert (result.stat, result.pvalue, result.critical_values) == (test(Y, reps=9).stat, None, {})
    assert "P-value" not in result.summary()
    plt.close(result.plot())


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("inference", ["simulation", "bootstrap", "matched-bootstrap"])
def test_draws_follow_the_seed_and_pvalues_agree_with_critical_values(test, inference):
    first, again, other = (test(Y, inference=inference, reps=199, rng=seed) for seed in (1, 1, 2))
    assert first.critical_values == again.critical_values != other.critical_values
    assert first.pvalue * 200 == approx(round(first.pvalue * 200))
    for size, value in first.critical_values.items():
        if isinstance(value, tuple):
            beyond = not value[0] <= first.stat <= value[1]
        else:
            beyond = first.stat > value if first.name == "Stationarity test" else first.stat < value
        assert beyond == (first.pvalue <= float(size[:-1]) / 100)


def test_the_least_simulated_pvalue_is_one_over_reps_plus_one():
    assert br.robinson(Y, 2, alternative="less", reps=99).pvalue == 0.01
    assert br.robinson(Y, 2, alternative="greater", reps=99).pvalue == 1


def test_the_input_is_neither_changed_nor_shared():
    y = Y.copy()
    result = br.gph(y)
    pd.testing.assert_series_equal(y, Y)
    y.iloc[0] = 0
    assert result._series.iloc[0] == Y.iloc[0]


def test_estimate_d_says_when_its_set_is_unusual():
    japan = np.log(br.load("gdp_per_capita")["Japan"])
    assert "reaches the end" in br.estimate_d(japan, errors="bloomfield", inference="asymptotic").summary()
    noise = np.random.default_rng(0).standard_normal(2000)
    empty = br.estimate_d(np.diff(noise, 2), trend="n", fourier=(), inference="asymptotic")
    assert empty.conf_int is None and "empty" in empty.summary()
    pieces = br.estimate_d(arfima(noise, 1), errors="ar", fourier=(), inference="asymptotic")
    assert len(pieces.conf_set) > 1 and "in pieces" in pieces.summary()
    # The last piece holds the true d. In the first, near 0, the AR(1) errors hold the root instead.
    assert np.mean(pieces.conf_set, axis=1)[[0, -1]] == approx([0, 1], abs=0.1)


def test_the_sieve_is_burgs_autoregression():
    errors = arfima(np.random.default_rng(0).standard_normal(2000), ar=(0.5, -0.3))
    sieve = Sieve.fit(errors, max_order=2)
    assert -sieve.polynomial[1:] == approx(burg(errors, 2)[0])
    draw = sieve.resample(np.random.default_rng(1), 1)[0]
    assert burg(draw, 2)[0] == approx([0.5, -0.3], abs=0.08)


@pytest.mark.parametrize("model", ["ar", "bloomfield"])
@pytest.mark.parametrize("rho", [-0.6, 0, 0.5])
def test_matched_draws_share_the_first_autocorrelation(model, rho):
    errors = arfima(np.random.default_rng(0).standard_normal(200), ar=rho)
    draws = MatchedSieve.fit(NullErrors(errors, np.ones((1, 200)), model)).resample(
        np.random.default_rng(1), 50
    )
    assert [pd.Series(draw).autocorr() for draw in draws] == approx(
        [pd.Series(errors).autocorr()] * 50, abs=0.04
    )


def test_wild_draws_keep_a_change_in_variance():
    errors = np.random.default_rng(0).standard_normal(400) * np.repeat([1, 3], 200)
    draws = MatchedSieve.fit(NullErrors(errors, np.ones((1, 400)))).wild(np.random.default_rng(1), 50)
    assert draws[:, 200:].std() / draws[:, :200].std() == approx(3, abs=0.4)


def test_a_year_stored_as_a_float_is_written_as_a_year():
    nile = br.load("nile")
    reading = br.diagnose(nile.set_axis(np.arange(1871.0, 1971))).reading
    assert " 1899. " in reading and "1899.0" not in reading
