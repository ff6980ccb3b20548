"""Forecasts, responses and half-lives: of a fixed model against other programs, and as a user asks."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import binom
from statsmodels.tsa.arima.model import ARIMA

import breakroots as br
from breakroots.model.average import Component
from breakroots.model.forecast import expected_paths, simulated_paths
from breakroots.model.prior import STORIES, Prior
from breakroots.model.response import half_lives, responses
from breakroots.model.search import Mean
from breakroots.model.seasons import seasons_of
from breakroots.model.sketch import Sketch, Task
from breakroots.model.terms import CONSTANT, TREND, Kink, Step, regressors
from breakroots.processes import arfima, gaussian, realistic_errors, seasonal_walk, step

pytestmark = pytest.mark.filterwarnings("error")
T, STEPS = 200, 12
AR, MA = np.array([0.5, -0.2]), 0.4
GAUSSIAN = Prior(new_kinks=0, future_tails=1e6, volatility_doubt=0, kink_life=np.inf)


def fixed(d, terms=(CONSTANT, TREND), coefficients=(3, 0.1), ar=AR, ma=MA):
    mean = Mean(Sketch(d, terms, *[None] * 6), 0, np.zeros((0, T)))
    certain = np.zeros((len(terms),) * 2), np.zeros((len(ar),) * 2)
    return Component(0, d, mean, np.array(coefficients, float), certain[0], np.array(ar), certain[1], ma, 1.0)


def task_of(y):
    return Task(y, np.ones(T), np.ones(T), GAUSSIAN)


@pytest.mark.parametrize("d", [0, 1, 2])
def test_forecasts_and_intervals_are_statsmodels(d):
    errors, model = arfima(gaussian(0, 1, T)[0], d, AR, MA), fixed(d)
    mean = model.mean_at(np.arange(T + STEPS))
    theirs = ARIMA(errors, order=(2, d, 1), trend="n").filter([*AR, MA, 1.0])
    forecast, task = theirs.get_forecast(STEPS), task_of(errors + mean[:T])
    assert expected_paths(task, [model], STEPS)[0] == approx(mean[T:] + forecast.predicted_mean, abs=1e-6)
    paths = simulated_paths(task, [(model, 500)], STEPS, np.random.default_rng(0))
    gaps = np.quantile(paths - mean[T:], [0.025, 0.975], axis=0) - forecast.conf_int().T
    assert np.abs(gaps / forecast.se_mean).max() < 0.08
    assert responses([(model, 1)], GAUSSIAN, STEPS)[0][0] == approx(theirs.impulse_responses(STEPS))


@pytest.mark.parametrize("d", [0.3, 0.8, 1.4])
def test_a_fractional_forecast_is_the_literal_recursion(d):
    model = fixed(d, (CONSTANT, TREND, Step(50), Kink(120)), (3, 0.1, 5, -0.2))
    mean = model.coefficients @ regressors(model.terms, np.arange(T + STEPS))
    x = list(arfima(gaussian(1, 1, T)[0], d, AR, MA))
    found = expected_paths(task_of(x + mean[:T]), [fixed(0, ar=[0.1] * 4), model], STEPS)[1]

    lags = np.arange(T + STEPS)
    polynomial, shock = np.convolve(binom(d, lags) * (-1) ** lags, [1, *-AR]), 0.0
    for t in range(T + STEPS):
        predicted = MA * shock - sum(polynomial[j] * x[t - j] for j in range(1, t + 1))
        if t >= T:
            x.append(predicted)
        shock = x[t] - predicted
    assert found == approx(mean[T:] + x[T:], abs=1e-6)


@pytest.mark.parametrize("drift", [0, 0.5])
def test_the_seasons_are_put_back_by_the_inverse_of_their_filter(drift):
    t = np.arange(T + STEPS)
    y = gaussian(2, 1, len(t))[0].cumsum() + np.resize([9, -2, 0, -7], len(t))
    y += drift * seasonal_walk(3, 1, len(t), 4, (1, 2))[0]
    seasons = seasons_of(y[:T], 4, Prior())
    assert seasons.kind == ("drifting" if drift else "fixed")
    # The adjusted changes v that the true future implies: S(aL) v = S(L) c, with S(aL) scaled to sum to 4.
    weights = seasons.memory ** (np.arange(4) / 4)
    weights /= weights.mean()
    adjusted = y[:T] - seasons.pattern
    c, v = np.diff(y) - seasons.growth, list(np.diff(adjusted) - seasons.growth)
    for now in range(T - 1, len(c)):
        v.append((c[now - 3 : now + 1].sum() - weights[1:] @ v[:-4:-1]) / weights[0])
    future = adjusted[-1] + np.cumsum(np.array(v[T - 1 :]) + seasons.growth)
    assert seasons.restored(adjusted[-1], future[None])[0] == approx(y[T:])


@pytest.mark.parametrize(
    ("d", "ar", "ma", "expected"),
    [
        (0, [], 0, 0.5),
        (0, [0.9], 0, np.log(0.5) / np.log(0.9)),
        (0, [], 0.8, 1 + 0.3 / 0.8),
        (0, [-0.8], 0, 3 + 0.012 / (0.512 + 0.4096)),  # 1, -0.8, 0.64, -0.512, 0.4096
        (0, [0, 0, 0.9], 0, 18 + (0.9**6 - 0.5) / 0.9**6),  # it comes back every third step
        (0.5, [], 0, 1.0),
        (0.9, [], 0, (2 / 1.0686287) ** 10),  # step^(d - 1) / Gamma(d)
        (1, [], 0, np.inf),
        (1, [], -0.8, 0.5 / 0.8),
        (1.2, [], -0.9, np.inf),
    ],
)
def test_the_half_life_of_a_known_response(d, ar, ma, expected):
    found = half_lives(*responses([(fixed(d, ar=ar, ma=ma), 1)], GAUSSIAN, 400))
    assert found[0] == approx(expected, rel=0.005)


@pytest.fixture(scope="module")
def nile():
    return br.fit(br.load("nile"))


def test_the_same_call_gives_the_same_answer_and_levels_nest(nile):
    wide, narrow = nile.forecast(5), nile.forecast(5, level=0.5)
    assert wide.equals(nile.forecast(5)) and not wide.equals(nile.forecast(5, rng=1))
    assert wide.forecast.equals(narrow.forecast) and (wide.lower < narrow.lower).all()
    assert nile.forecast(9).to_numpy()[:5] == approx(wide.to_numpy())
    assert nile.half_life() == nile.half_life() and nile.impulse_response(3).iloc[0].tolist() == [1, 1, 1]


def test_the_forecast_is_the_average_of_the_stories():
    posterior = br.fit(br.load("real_exchange_rates").FRA)
    by_story = np.array([posterior.forecast(20, story=story).forecast for story in STORIES])
    gap = posterior.forecast(20).forecast - posterior.probabilities.to_numpy() @ by_story
    assert gap.abs().max() < 0.1 * np.ptp(by_story[:, -1])
    assert (
        posterior.half_life(story="stationary").upper
        < posterior.half_life(story="unit root").median
        == np.inf
    )


def test_the_interval_follows_the_latest_volatility_and_expects_more_breaks():
    shocks = gaussian(4, 1, 300)[0]

    def width(y, steps=1):
        last = br.fit(y).forecast(steps).iloc[-1]
        return last.upper - last.lower

    assert width(shocks * (1 + 2 * step(300, 0.7))) > 2 * width(shocks * (3 - 2 * step(300, 0.7)))
    assert width(shocks + np.repeat([0, 6, 0, 6, 0, 6], 50), 40) > 2 * width(shocks, 40)


def test_a_wild_last_value_is_not_taken_for_a_lasting_step():
    noise = gaussian(6, 1, 150)[0]
    spike, shift = (br.fit(noise + 20 * (np.arange(150) >= date)).forecast(5).iloc[-1] for date in (149, 140))
    assert spike.lower < 0 < spike.forecast < 6 and spike.upper > 20 and shift.forecast == approx(20, abs=1)


def dates(*texts, **options):
    return pd.DatetimeIndex(texts, **options).tolist()


HOLIDAY = pd.bdate_range("2021-01-04", periods=41).delete(10)
MONTH_ENDS = pd.date_range("2000-01-31", periods=40, freq="BME")


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(40), [40, 41]),
        (pd.Index(range(1900, 2100, 5), name="year"), [2100, 2105]),
        (pd.Index([f"row {i}" for i in range(40)]), [40, 41]),
        (
            pd.period_range("1990Q1", periods=40, freq="Q-MAR"),
            list(pd.PeriodIndex(["2000Q1", "2000Q2"], freq="Q-MAR")),
        ),
        (
            pd.Index([f"{1990 + i // 4}Q{i % 4 + 1}" for i in range(40)]),
            [pd.Period("2000Q1"), pd.Period("2000Q2")],
        ),
        (pd.Index([dt.date(1960 + i, 1, 1) for i in range(40)]), [pd.Period("2000"), pd.Period("2001")]),
        (pd.DatetimeIndex(MONTH_ENDS.tolist()), dates("2003-05-30", "2003-06-30")),
        (
            pd.DatetimeIndex([f"{2000 + i // 12}-{i % 12 + 1}-15" for i in range(40)]),
            dates("2003-05-15", "2003-06-15"),
        ),
        (HOLIDAY[:-2].append(pd.DatetimeIndex(["2021-02-26"])), dates("2021-03-01", "2021-03-02")),
        (HOLIDAY.to_period("D"), [pd.Period("2021-03-02"), pd.Period("2021-03-03")]),
        (
            pd.date_range(end="2021-03-28 01:00", periods=40, freq="h", tz="Europe/Paris"),
            dates("2021-03-28 03:00", "2021-03-28 04:00", tz="Europe/Paris"),
        ),
    ],
)
def test_a_forecast_is_dated_by_the_series_own_calendar(index, expected):
    y = pd.Series(gaussian(5, 1, len(index))[0], index)
    assert br.fit(y).forecast(2).index.tolist() == expected


def test_the_longest_forecast_has_dates(nile):
    years = pd.date_range("1871", periods=100, freq="YS", unit="ns")
    assert br.fit(br.load("nile").set_axis(years)).forecast(600).index[-1].year == 2570
    assert len(nile.impulse_response(5000)) == 5001


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": 0}, "steps must be a whole number from 1 to 5,000"),
        ({"steps": 5001}, "5,000"),
        ({"steps": 2.5}, "whole number"),
        ({"steps": 2, "level": 95}, "level must be a number"),
        ({"steps": 2, "story": "breaks"}, "Choose from 'stationary'"),
    ],
)
def test_a_bad_question_is_refused(nile, options, message):
    for question in nile.forecast, nile.impulse_response:
        with pytest.raises(ValueError, match=message):
            question(**options)


@pytest.mark.slow
@pytest.mark.parametrize("process", [{"ar": 0.5}, {"ar": 0.9}, {"d": 0.4}, {"d": 1}])
def test_the_interval_covers_on_realistic_errors(process):
    inside = []
    for y in arfima(realistic_errors(7, 30, T + STEPS), **process):
        forecast = br.fit(y[:T]).forecast(STEPS)
        inside.append((forecast.lower <= y[T:]) & (y[T:] <= forecast.upper))
    assert 0.88 <= np.mean(inside) < 1
