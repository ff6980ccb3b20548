"""No result depends on the units of y, on deterministic terms that the null allows, or on y's container."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import breakroots as br

T = 96
t = np.arange(1.0, T + 1)
LEVEL, TREND = np.full(T, 1e4), 1e4 - 300 * t
SEASONS = LEVEL + np.resize([5e3, -2e3, 0, 7e3], T)
WAVES = TREND + 500 * np.sin(2 * np.pi * t / T) - 800 * np.cos(2 * np.pi * t / T)

CASES = [
    (partial(br.fourier_df), LEVEL),
    (partial(br.fourier_df, trend="ct", step=0.2, inference="wild"), TREND),
    (partial(br.fdf, d=0.4, inference="bootstrap"), LEVEL),
    (partial(br.fdf, d=1, trend="ct", against="estimate"), TREND),
    (partial(br.sb_fdf, d=0.3, model="A", lags=2), LEVEL),
    (partial(br.sb_fdf, d=0.6, model="B", break_terms="plain", lags=1), TREND),
    (partial(br.sb_fdf, d=0.8), TREND),
    (partial(br.sb_fdf, d=0.8, breaks=2), TREND),
    (partial(br.sb_fdf, d=0.8, break_index=40, lags=0, inference="simulation"), TREND + 50 * t * (t > 40)),
    (partial(br.robinson, d0=0.7, errors="ar"), WAVES),
    (partial(br.robinson, d0=0.7, fourier="select", errors="bloomfield"), TREND),
    (partial(br.robinson, d0=0.4, root=1.0, chebyshev=2), TREND),
    (partial(br.estimate_d), WAVES),
    (partial(br.estimate_d, errors="auto", period=4), WAVES + SEASONS),
    (partial(br.fourier_df, remove_seasons=4), SEASONS),
    (partial(br.qu), LEVEL),
    (partial(br.stationarity, trend="ct"), TREND),
    (partial(br.stationarity, period=4, at="seasonal", attended_break=True), SEASONS),
    (partial(br.stationarity, period=4, at="seasonal", trend="ct"), SEASONS + TREND),
    (partial(br.stationarity, period=4, robust="refit", trend="seasonal"), SEASONS * (1 + t / 10)),
    (partial(br.stationarity, period=4, at=[1], robust="prefilter2", variance="spectral"), SEASONS),
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("test", "allowed"), CASES)
def test_scale_and_null_terms_change_nothing(test, allowed, seed):
    y = br.fracdiff(np.random.default_rng(seed).standard_normal(T), -0.7)
    original = test(y, reps=39)
    for changed in (1e-8 * y, 1e12 * y, y + allowed, 1e-200 * (y + allowed), list(y), pd.DataFrame({"y": y})):
        result = test(changed, reps=39)
        assert (result.stat, result.pvalue) == approx((original.stat, original.pvalue), abs=1e-6)
        assert getattr(result, "d", 0) == approx(getattr(original, "d", 0), abs=1e-6)


@pytest.mark.parametrize("options", [{"at": "seasonal"}, {"at": [2], "attended_break": True}])
def test_a_note_says_when_a_trend_moves_the_bootstrap_but_not_the_statistic(options):
    y = np.random.default_rng(0).standard_normal(T)
    test = partial(br.stationarity, period=4, reps=99, **options)
    level, trending, cured = test(y), test(y + t), test(y + t, trend="ct")
    assert [trending.stat, cured.stat] == approx([level.stat] * 2)
    assert trending.critical_values["5%"] != approx(level.critical_values["5%"])
    assert 'pass trend="ct"' in trending.notes[0]
    for unaffected in cured, test(y, robust="none"), test(y, at="zero"), test(y, inference="simulation"):
        assert unaffected.notes == ()


def test_gph_ignores_scale_and_level():
    y = br.load("nile")
    assert [br.gph(z).d for z in (1e-8 * y, 1e12 * y, y + 1e6)] == approx([br.gph(y).d] * 3)
