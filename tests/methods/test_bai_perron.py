"""Bai and Perron's procedure: outside values, literal regressions, simulated rates and bad input."""

from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import breakroots as br
from breakroots.batch import BaiPerron
from breakroots.processes import arfima, gaussian, realistic_errors, step
from tools.break_counts import BREAKS, PERSISTENCE, outcomes

STRUCCHANGE = pd.read_csv(
    Path(__file__).parents[1] / "reference/bai_perron_values.csv", keep_default_na=False
)
MODELS = {"level": {}, "level and slope": {"trend": "ct"}, "level and 1 lag": {"lags": 1}}
RATE = br.load("us_real_interest_rate")
SHIFTED = realistic_errors(1, 1, 120)[0] + 2 * step(120, 0.3) - 3 * step(120, 0.7)


@pytest.mark.parametrize(("name", "model"), STRUCCHANGE.groupby(["series", "model"]).groups)
def test_dates_sums_of_squares_and_bic_are_those_of_strucchange(name, model):
    theirs = STRUCCHANGE.query("series == @name and model == @model")
    y = br.load(name)
    result = br.bai_perron(y, **MODELS[model], inference="none")
    assert result.ssr.to_numpy() == approx(theirs.ssr.to_numpy(), rel=1e-9)
    assert len(result.break_indices) == theirs.count_by_bic.iloc[0]
    for row in theirs.itertuples():
        fixed = br.bai_perron(y, **MODELS[model], breaks=row.breaks, inference="none")
        assert " ".join(map(str, fixed.break_indices)) == row.observations_before_each


def regression(y, start, end):
    """Of y on 1, t and two lags, over the observations start + 1..end."""
    t = np.arange(start, end)
    return sm.OLS(y[t], np.column_stack([t**0, t + 1, y[t - 1], y[t - 2]])).fit()


def test_the_regimes_and_statistics_are_those_of_separate_regressions():
    y, options = 50 + 7 * SHIFTED, {"trend": "ct", "lags": 2, "max_breaks": 3, "inference": "none"}
    results = [br.bai_perron(y, breaks=m, **options) for m in range(4)]
    spans = [list(pairwise([2, *result.break_indices, 120])) for result in results]
    fits = [[regression(y, *span) for span in model] for model in spans]
    regimes = results[2].regimes
    assert regimes[["const", "trend", "ar1", "ar2"]].to_numpy() == approx(
        np.array([f.params for f in fits[2]])
    )
    assert regimes.sd.tolist() == approx([f.scale**0.5 for f in fits[2]])
    assert regimes.persistence.tolist() == approx([f.params[2:].sum() for f in fits[2]])

    errors = [np.concatenate([f.resid for f in model]) for model in fits]
    ssr = np.array([e @ e for e in errors])
    rho = np.array([e[1:] @ e[:-1] for e in errors]) / ssr
    pilot = np.argmin(118 * np.log(ssr * (1 - rho**2)) + 5 * np.arange(4) * np.log(118))
    variance = ssr[pilot] / (118 - 4 * (pilot + 1)) * (1 + rho[pilot]) / (1 - rho[pilot])
    sup_f = (ssr[0] - ssr[1:]) / [1, 2, 3] / variance
    gains = [
        max(
            regression(y, start, end).ssr - regression(y, start, date).ssr - regression(y, date, end).ssr
            for start, end in model
            for date in range(start + 17, end - 16)
        )
        for model in spans[:3]
    ]
    assert results[0].tests.sup_f[1:].tolist() == approx(sup_f)
    assert results[0].tests.sequential_f[1:].tolist() == approx(gains / variance)
    assert results[0].stat == approx(sup_f.max())


def test_the_persistence_of_us_inflation_fell_after_1981():
    cpi = np.log(br.load("us_macro").cpi)
    inflation = 400 * cpi.groupby(cpi.index.asfreq("Q")).mean().diff()
    result = br.bai_perron(inflation, lags=1, reps=99)
    assert list(map(str, result.break_dates)) == ["1981Q4"]
    assert result.regimes.persistence.round(2).tolist() == [0.91, 0.42]


@pytest.mark.parametrize("options", [{}, {"trend": "ct"}, {"lags": 2}])
@pytest.mark.parametrize("inference", ["auto", "bootstrap", "simulation"])
def test_a_batch_agrees_with_single_calls(options, inference):
    Y = 1e5 + 30 * realistic_errors(2, 3, 80)
    test = BaiPerron(**options)
    singles = [br.bai_perron(y, **options, breaks=2, inference=inference, reps=39) for y in Y]
    assert test(Y).ssr == approx(np.array([result.ssr for result in singles]))
    assert list(map(tuple, test(Y).dates(2))) == [result.break_indices for result in singles]
    assert test.pvalues(Y, inference, reps=39) == approx([result.pvalue for result in singles])


@pytest.mark.parametrize("scale", [1e-200, -1.0, 1e200])
def test_units_and_level_change_nothing(scale):
    original, changed = (br.bai_perron(y, lags=1, reps=39) for y in (SHIFTED, (SHIFTED + 1e6) * scale))
    assert changed.stat == approx(original.stat) and changed.pvalue == original.pvalue
    assert changed.breaks.equals(original.breaks) and len(original.breaks) == 2
    assert changed.regimes.persistence.tolist() == approx(original.regimes.persistence.tolist(), abs=1e-6)


def test_seasons_hide_no_break():
    y = SHIFTED + np.resize([9, -4, 0, 7, 3, -8, 1, 0, 5, -6, 2, 12], 120)
    dated = br.bai_perron(pd.Series(y, pd.period_range("1990-01", periods=120, freq="M")), reps=99)
    assert dated.break_indices == approx((36, 84), abs=2)
    assert "period 12 was removed" in " ".join(dated.notes)
    assert "seems to have seasons" in " ".join(br.bai_perron(y, reps=19).notes)


def test_a_stretch_that_never_moves_has_a_regression_too():
    y = np.r_[gaussian(0, 1, 60)[0] + 5, np.zeros(40)]
    result = br.bai_perron(y, lags=1, breaks=1, reps=39)
    assert result.break_indices == (60,) and result.regimes.sd[1] == approx(0, abs=1e-9)


def test_no_break_gives_empty_fields_and_a_plot():
    result = br.bai_perron(gaussian(0, 1, 100)[0], reps=99)
    assert (result.break_indices, result.break_dates, len(result.breaks), len(result.regimes)) == (
        (),
        (),
        0,
        1,
    )
    for each, shaded in (result, 0), (br.bai_perron(RATE, reps=99), 2):
        figure = each.plot()
        assert len(figure.axes[0].patches) == shaded
        plt.close(figure)


def test_max_breaks_gives_way_to_trim_and_to_breaks():
    assert br.bai_perron(SHIFTED, trim=0.3, inference="none").ssr.index.tolist() == [0, 1, 2]
    assert len(br.bai_perron(SHIFTED, trim=0.05, breaks=7, inference="none").breaks) == 7
    assert "may be more" in " ".join(br.bai_perron(SHIFTED, max_breaks=1, reps=39).notes)


def test_a_walk_is_warned_of_and_a_step_is_not():
    def warned(Y):
        return np.mean(["persistent" in " ".join(br.bai_perron(y, inference="none").notes) for y in Y])

    shocks = gaussian(3, 120, 200)
    assert warned(arfima(shocks[:20], 1)) >= 0.9 and warned(shocks + 2 * step(200, 0.5)) <= 0.1


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (SHIFTED, {"trend": "n"}, "trend"),
        (SHIFTED, {"lags": "aic"}, "lags must be a whole number"),
        (SHIFTED, {"breaks": -1}, "breaks must"),
        (SHIFTED, {"breaks": 6}, "Lower trim or breaks"),
        (SHIFTED, {"max_breaks": 0}, "max_breaks"),
        (SHIFTED, {"trim": 0.5}, "trim"),
        (SHIFTED, {"inference": "asymptotic"}, "Choose from"),
        (SHIFTED[:20], {"lags": 3}, "Raise trim, lower lags"),
        (step(100, 0.4), {}, "exactly"),
        (np.arange(100.0), {"lags": 1}, "exactly"),
        (np.resize(SHIFTED, 10_001), {}, "up to 10,000 values"),
        (np.resize(SHIFTED, 5_000), {"lags": 4}, "up to 4,000 values"),
    ],
)
def test_bad_input_is_refused_with_its_cure(y, options, words):
    with pytest.raises(ValueError, match=words):
        br.bai_perron(y, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "series", "target"),
    [
        ("no break", 600, 0.92),
        ("one step", 150, 0.85),
        ("up and back", 150, 0.85),
        ("three steps", 100, 0.85),
    ],
)
def test_the_count_and_the_intervals_hold_on_realistic_errors(name, series, target):
    found, count = outcomes(BREAKS[name], series, rng=7), len(BREAKS[name].fractions)
    assert np.mean(found.tests == count) >= target
    assert not count or found.covers.mean() >= 0.9


@pytest.mark.slow
def test_a_unit_root_gives_false_breaks_and_a_warning():
    found = outcomes(PERSISTENCE["d = 1"], 60, rng=7)
    assert np.mean(found.tests > 0) > 0.4 and found.warned[found.tests > 0].mean() > 0.9
