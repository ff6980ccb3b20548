"""Bad input raises a ValueError that names the cause, and never gives NaN or a LinAlgError."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import breakroots as br

WALK = np.random.default_rng(0).standard_normal(80).cumsum()
QUARTERS = pd.Series(WALK, pd.period_range("1990Q1", periods=80, freq="Q"))
t = np.arange(1.0, 81)

fdf, sb_fdf = partial(br.fdf, d=0.7), partial(br.sb_fdf, d=0.7)
WITH_OPTIONS = [br.fourier_df, br.stationarity, br.robinson, br.estimate_d, br.qu, fdf, sb_fdf]


def dated(freq, drop=()):
    series = pd.Series(WALK, pd.date_range("2001-01-01", periods=80, freq=freq))
    return series.drop(series.index[list(drop)])


@pytest.mark.parametrize("test", [*WITH_OPTIONS, br.gph, br.local_whittle])
@pytest.mark.parametrize(
    ("y", "cause"),
    [
        (QUARTERS.mask(t == 10), "missing.*1992Q2"),
        (np.ma.masked_where(t == 10, WALK), "missing.*at 9"),
        (QUARTERS.mask(t == 10, np.inf), "infinite.*1992Q2"),
        (QUARTERS.drop(QUARTERS.index[5]), "gap between 1991Q1 and 1991Q3"),
        (dated("MS", [5]), "gap between 2001-05-01"),
        (dated("W", [5]), "gap"),
        (dated("D", [5]), "gap"),
        (pd.concat([QUARTERS, QUARTERS[-1:]]), "duplicate at 2009Q4"),
        (QUARTERS[::-1], "sort_index"),
        ([*WALK, "n/a"], "text.*'n/a'"),
        ("file.csv", "text"),
        (WALK * 1j, "complex"),
        (np.column_stack([WALK, WALK]), "2 columns"),
        (np.ones((20, 2, 2)), "one-dimensional"),
        (None, "NoneType"),
        (np.full(80, 3.3), "constant"),
        ([], "empty"),
        ([np.nan] * 20, "missing"),
        (WALK[:5], "Too few"),
        (np.zeros(1_000_001), "limit"),
    ],
)
def test_bad_series(test, y, cause):
    with pytest.raises(ValueError, match=cause):
        test(y)


@pytest.mark.parametrize("test", WITH_OPTIONS)
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inference": "exact"}, "inference='exact'.*'auto'.*'none'"),
        ({"reps": 0}, "reps"),
        ({"reps": 10**9}, "reps"),
        ({"rng": "seed"}, "rng"),
    ],
)
def test_bad_inference(test, options, cause):
    with pytest.raises(ValueError, match=cause):
        test(WALK, **options)


@pytest.mark.parametrize(
    ("test", "options", "cause"),
    [
        (br.fourier_df, {"trend": "t"}, "'c', 'ct'"),
        (br.fourier_df, {"lags": 40}, "Too few.*40 lags"),
        (br.fourier_df, {"lags": -1}, "lags"),
        (br.fourier_df, {"lags": "hqic"}, "'aic', 'bic'"),
        (br.fourier_df, {"frequencies": (1, 2, 3)}, "pair"),
        (br.fourier_df, {"frequencies": (0, 1)}, "frequencies"),
        (br.fourier_df, {"step": 0.01, "max_frequency": 30}, "limit"),
        (br.fourier_df, {"step": 4}, "step"),
        (br.fourier_df, {"inference": "asymptotic"}, "no closed form"),
        (fdf, {"d": 0}, r"d must.*\(0, 1\]"),
        (fdf, {"d": np.nan}, "d must"),
        (fdf, {"against": 0.7}, "against"),
        (fdf, {"inference": "asymptotic"}, "no closed form"),
        (sb_fdf, {"d": 1.2}, "d must"),
        (sb_fdf, {"trim": 0.5}, "trim"),
        (sb_fdf, {"trim": 0.01}, "Raise trim"),
        (sb_fdf, {"model": "D"}, "'A', 'B', 'C'"),
        (sb_fdf, {"lags": 12}, "regime before a break"),
        (sb_fdf, {"break_date": "2020Q1"}, "outside the sample.*1990Q2 to 2009Q4"),
        (sb_fdf, {"break_date": "soon"}, "break_date"),
        (sb_fdf, {"break_index": 80}, "break_index"),
        (sb_fdf, {"break_index": 79}, "away from the ends"),
        (sb_fdf, {"break_index": 30, "break_date": "2000Q1"}, "not both"),
        (sb_fdf, {"breaks": 6}, "breaks"),
        (sb_fdf, {"breaks": 5, "trim": 0.2}, "Lower trim"),
        (br.stationarity, {"period": 52}, "Too few.*period=52"),
        (br.stationarity, {"period": 1, "at": "seasonal"}, "period="),
        (br.stationarity, {"at": [3]}, "harmonic"),
        (br.stationarity, {"at": "annual"}, "'zero', 'seasonal', 'all'"),
        (br.stationarity, {"bandwidth": 80}, "bandwidth"),
        (br.stationarity, {"break_index": 40}, "known break needs"),
        (br.stationarity, {"break_index": 2, "robust": "refit"}, "too near an end"),
        (br.stationarity, {"period": 1, "robust": "refit"}, "attended_break"),
        (br.stationarity, {"variance": "iid", "inference": "asymptotic"}, "serially correlated"),
        (br.robinson, {"errors": "ma"}, "'white', 'auto', 'bloomfield', 'ar'"),
        (br.robinson, {"fourier": "best"}, "'select'"),
        (br.robinson, {"fourier": range(1, 40)}, "Too few"),
        (br.robinson, {"fourier": (2,), "chebyshev": 2}, "chebyshev or fourier"),
        (br.robinson, {"root": 4}, "root"),
        (br.robinson, {"root": "seasonal", "period": 1}, "period="),
        (br.robinson, {"d0": 9}, "d0"),
        (br.estimate_d, {"level": 95}, "level"),
        (br.local_whittle, {"bandwidth": 40}, "80 observations, bandwidth.*3 to 39"),
        (br.local_whittle, {"method": "tapered"}, "'two-step', 'exact', 'plain'"),
        (br.qu, {"trim": 0}, "trim"),
        (fdf, {"remove_seasons": 52}, "Too few.*remove_seasons=52"),
        (br.robinson, {"period": 4}, "period is used only"),
        (br.gph, {"power": 0.95}, "power"),
        (br.fracdiff, {"d": "half"}, "d must"),
    ],
)
def test_bad_option(test, options, cause):
    with pytest.raises(ValueError, match=cause):
        test(QUARTERS, **options)


@pytest.mark.parametrize(
    ("test", "y"),
    [
        (partial(br.fourier_df, trend="ct"), 3 + 0.1 * t),
        (br.fourier_df, np.sin(2 * np.pi * t / 80)),
        (partial(br.fdf, d=1, lags=0), 0.9**t),
        (partial(br.sb_fdf, d=0.6, model="A"), 1.0 * (t > 40)),
        (partial(br.sb_fdf, d=1, breaks=2), 1.0 * (t > 20) + (t > 50)),
        (br.robinson, t + np.cos(2 * np.pi * t / 80)),
        (partial(br.estimate_d, fourier="select"), np.cos(4 * np.pi * t / 80)),
        (partial(br.stationarity, period=4), t % 4),
        (partial(br.stationarity, period=4, at="seasonal", robust="prefilter2"), t),
        (partial(br.stationarity, attended_break=True), 1.0 * (t > 40)),
        (br.gph, t % 2),
        (br.local_whittle, t % 2),
        (br.qu, t % 2),
        (partial(br.fdf, d=1, remove_seasons=4), t % 4),
        (partial(br.robinson, errors="auto"), t),
    ],
)
def test_a_series_that_is_fitted_exactly(test, y):
    with pytest.raises(ValueError, match="exactly"):
        test(y)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "test",
    [
        *WITH_OPTIONS,
        partial(br.fourier_df, step=0.1, trend="ct", inference="wild"),
        partial(br.sb_fdf, d=1, breaks=2, model="A", inference="bootstrap"),
        partial(br.fdf, d=1, against="estimate"),
        partial(br.robinson, errors="bloomfield", order=2),
        partial(br.robinson, errors="auto", fourier=()),
        partial(br.robinson, d0=0, errors="ar", order=3, trend="n", fourier=()),
        partial(br.stationarity, period=4, at="all", attended_break=True, robust="refit"),
    ],
)
@pytest.mark.parametrize("length", [10, 14, 25, 60])
def test_awkward_series_give_a_number_or_a_clear_error(test, length):
    rng, s = np.random.default_rng(length), np.arange(length)
    noise = rng.standard_normal(length)
    random = [noise, noise.cumsum().cumsum()]
    awkward = [1.0 * (s == 3), 1.0 * (s == 0), 1.0 * (s == length - 1), s % 2, s**2, 2.0**s, s // 7]
    for number, y in enumerate([*random, *awkward, (noise > 1).cumsum(), noise + 1e9 * (s > length / 2)]):
        # Only a short series is too short, and one with real noise in it has no other excuse.
        excuses = ["Too few"] if length < 30 else []
        if number >= len(random):
            excuses += ["exactly", "constant", "rarely"]
        try:
            result = test(y, reps=79)
        except ValueError as error:
            assert type(error) is ValueError
            assert any(cause in str(error) for cause in excuses), error
        else:
            assert np.isfinite([result.stat, result.pvalue, *np.ravel(result.critical_values["5%"])]).all()


def test_missing_ends_are_trimmed_and_reported():
    result = br.fdf([None, np.nan, *WALK, np.nan], 1, inference="none")
    assert result.stat == br.fdf(WALK, 1, inference="none").stat
    assert "3 missing" in result.summary()


def test_trading_days_are_not_gaps():
    assert br.gph(dated("B", [7, 30, 31])).nobs == 77


@pytest.mark.parametrize(("freq", "df"), [("QS", 3), ("QE", 3), ("MS", 11), ("6MS", 1)])
def test_the_period_comes_from_the_dates(freq, df):
    assert br.stationarity(dated(freq), at="seasonal", inference="none").df == df


@pytest.mark.parametrize(
    ("y", "date"),
    [
        (QUARTERS, "2000Q1"),
        (QUARTERS, pd.Timestamp("2000-01-01")),
        (dated("QS"), "2011-01-01"),
        (dated("YE"), 2041),
        (pd.Series(WALK, range(1900, 1980)), 1940),
        (WALK, 40),
    ],
)
def test_break_date_is_the_first_observation_after_the_break(y, date):
    assert sb_fdf(y, break_date=date, inference="none").break_index == 40
