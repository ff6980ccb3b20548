"""What lesson 03 derives and says in its fixed text, checked with the functions that it defines."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakroots as br
from breakroots.batch import Robinson
from breakroots.processes import arfima, gaussian
from reference.notebooks import definitions

lesson = SimpleNamespace(**definitions("03"))
GDP = np.log(br.load("gdp_per_capita"))
USA = GDP["USA"].to_numpy()


@settings(max_examples=25, deadline=None)
@given(
    T=st.integers(40, 150),
    d0=st.floats(-0.5, 2),
    n=st.integers(0, 3),
    errors=st.sampled_from(["white", "bloomfield"]),
)
def test_the_statistic_from_scratch_is_the_librarys(T, d0, n, errors):
    y = arfima(gaussian(T, 1, T)[0], 0.8)
    library = br.robinson(y, d0, fourier=range(1, n + 1), errors=errors, inference="none")
    assert lesson.robinson_r(y, d0, n, errors) == pytest.approx(library.stat, abs=1e-5)


def test_the_regression_from_scratch_is_the_librarys():
    library = br.estimate_d(USA, inference="none")
    ours = lesson.regress(USA, library.d)
    np.testing.assert_allclose([ours["theta"], ours["t"]], [library.params, library.tvalues])


def test_a_wave_empties_its_own_frequency_and_spares_the_others():
    line, wave = (lesson.periodogram(lesson.regress(USA, 1, n)["u"])[:29] for n in (0, 1))
    assert line[0] > 5 * line[1:].max() and wave[0] < 1e-20
    assert np.corrcoef(line[1:], wave[1:])[0, 1] > 0.98


def test_the_sum_by_lag_is_near_the_sum_by_frequency():
    T = 2000
    u = lesson.regress(arfima(gaussian(0, 1, T)[0], 0.2), 0, n=0)["u"]
    by_lag = np.correlate(u, u, "full")[T:] / (u @ u) @ (1 / np.arange(1, T))
    psi, periodogram = np.log(2 * np.sin(lesson.frequencies(T) / 2)), lesson.periodogram(u)
    assert -psi @ periodogram / periodogram.sum() == pytest.approx(by_lag, rel=0.03)


@pytest.mark.parametrize("n", [0, 1, 3])
@pytest.mark.parametrize(("d", "trend"), [(0, "c"), (1, "ct")])
def test_the_mean_of_the_statistic_is_that_of_equation_12(d, trend, n):
    T = 100
    psi = np.log(2 * np.sin(lesson.frequencies(T) / 2))
    formula = -T / np.sqrt(2 * psi @ psi) * (np.log(T) - 2 * psi[:n].sum()) / (T - 1 - 2 * n)
    r = Robinson(d, trend=trend, fourier=range(1, n + 1))(arfima(gaussian(n, 10_000, T), d)).stat
    assert r.mean() == pytest.approx(formula, abs=0.04)


def test_the_unit_root_in_us_gdp_turns_on_the_wave_and_the_critical_values():
    assert lesson.robinson_r(USA, 1, n=0) > 5
    assert br.robinson(USA, inference="simulation").pvalue < 0.05
    assert br.robinson(USA, inference="asymptotic").pvalue > 0.2
    assert all(abs(lesson.robinson_r(USA, d0, errors="bloomfield")) < 1.645 for d0 in (0, 1))


def test_one_wave_takes_away_the_certainty_that_us_growth_has_long_memory():
    line, wave = (br.estimate_d(GDP["USA"], fourier=waves, errors="auto") for waves in [(), (1,)])
    assert line.conf_int[0] > 1
    assert lesson.includes(wave, 1) and lesson.includes(wave, 1.5)


def test_a_richer_error_model_lowers_the_band_for_unemployment():
    y = br.load("us_unemployment")
    simple, rich = (br.estimate_d(y, errors=e, level=0.9, reps=199) for e in ("bloomfield", "auto"))
    assert rich.conf_int[0] < 1 < simple.conf_int[0]


def test_a_band_in_pieces_leaves_out_what_lies_between_them():
    pieces, empty = SimpleNamespace(conf_set=((-0.5, 0.6), (1.2, 2.5))), SimpleNamespace(conf_set=())
    assert lesson.band(pieces) == "-0.50 to 0.60 and 1.20 to 2.50"
    assert lesson.in_words(pieces) == "Short memory ($d = 0$) is inside it, and a unit root is outside."
    assert lesson.band(empty) == "empty" and "Every $d$ is rejected" in lesson.in_words(empty)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("us_unemployment", []),
        ("us_gnp_per_capita_since_1947", []),
        ("USA", ["white", "bloomfield"]),
        ("Canada", ["bloomfield"]),
        ("Japan", ["white", "bloomfield"]),
        ("UK", ["bloomfield"]),  # the paper has neither
    ],
)
def test_where_the_wave_is_significant(name, rows):
    series = GDP[name] if name in GDP else br.load(name)
    significant = lesson.paper_table(series.to_numpy()).wave == "significant"
    assert significant["d = 0"]
    assert [row for row in ("white", "bloomfield") if significant[row]] == rows


def test_the_uks_unit_root_turns_on_the_error_model():
    simple, rich = (br.estimate_d(GDP["UK"], errors=e, level=0.9, reps=499) for e in ("bloomfield", "auto"))
    assert lesson.includes(simple, 1) and not lesson.includes(rich, 1)


def test_fitting_the_errors_moves_the_critical_values_down():
    white, auto = (br.robinson(USA, 1, errors=e).critical_values["5%"] for e in ("white", "auto"))
    assert auto[0] < white[0] and auto[1] < 0 < white[1]
