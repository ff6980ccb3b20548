"""The advice: its lines of Python run, and do what they say."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import breakroots as br
from breakroots.diagnosis.advice import next_steps, warnings_of
from breakroots.diagnosis.request import Request
from breakroots.inputs.cures import for_command_line
from breakroots.inputs.series import prepare
from breakroots.processes import arfima, gaussian, step

pytestmark = pytest.mark.filterwarnings("error")
SHOCKS = gaussian(2, 1, 500)[0]


def follow(y, **options):
    """The variables after running the advice on y, and its sentences."""
    request = Request(**options)
    posterior = request.fit(prepare(y))
    sentences, code = next_steps(posterior, request)
    exec("\n".join(code), variables := {"br": br, "y": y})
    assert variables["posterior"].probabilities.to_numpy() == approx(posterior.probabilities, abs=1e-3)
    return variables, " ".join(map(for_command_line, sentences))


@pytest.mark.parametrize(
    "y",
    [
        SHOCKS + 0.1 * np.arange(500),
        SHOCKS + 4 * step(500, 0.4),
        arfima(SHOCKS, 0.35),
        arfima(SHOCKS, 0.7),
        (SHOCKS + 0.5).cumsum() + 30 * step(500, 0.4),
    ],
    ids=["trend", "break", "d = 0.35", "d = 0.7", "walk with a jump"],
)
def test_the_stationary_series_is_the_shocks(y):
    variables, _ = follow(pd.Series(100 + y), horizon=7)
    recovered = variables["stationary"]
    assert np.sqrt(np.mean((recovered - SHOCKS[-len(recovered) :]) ** 2)) < 0.25
    assert len(variables["forecast"]) == 7


def test_the_code_takes_an_array_or_missing_ends_and_repeats_the_options():
    y = arfima(SHOCKS[:200], 0.6)
    follow(y, trend="ct", period=4, prior=[1, 0, 3, 2])
    assert follow(pd.Series([np.nan, *y]), prior=[1e-9, 0, 1, 0])[0]["stationary"].notna().sum() == 200


def test_persistent_changes_are_diagnosed_in_their_turn():
    assert follow(arfima(SHOCKS[:400], 1.6), trend="c")[0]["changes"].d > 0.3


def test_two_stories_get_a_forecast_each():
    nile = br.load("nile")
    variables, _ = follow(nile, prior=[1, 1, 0, 0] / br.diagnose(nile).probabilities)
    first, average, second = (variables[name].forecast.iloc[-1] for name in ("first", "forecast", "second"))
    assert first != second and average == approx((first + second) / 2, abs=0.2 * abs(first - second))


def test_differences_are_differenced_again():
    walk = SHOCKS.cumsum()
    assert "the series again." in follow(walk, differenced=True)[1] and "again" not in follow(walk)[1]


@pytest.mark.parametrize("growth", [0.008, 0.03], ids=["advised", "warned"])
def test_logarithms_are_asked_for_once_and_never_of_logarithms(growth):
    y = np.exp(growth * (SHOCKS[:200] + 1).cumsum())
    posterior = Request().fit(prepare(y))

    def said(request):
        texts = [*warnings_of(posterior, request), *next_steps(posterior, request).sentences]
        return " ".join(map(for_command_line, texts)), " ".join(texts)

    flags, python = said(Request())
    assert flags.count("--log") == 1 and "logarithm" in python and "--log" not in python
    flags, _ = said(Request(logged=True))
    assert "--log" not in flags and "its logarithm" not in flags
    assert len(warnings_of(posterior, Request(logged=True))) == len(posterior.warnings) == (growth > 0.01)
    assert "logarithm" not in follow(np.log(y) + 1)[1]


def test_dummies_are_advised_for_a_fixed_seasonal_pattern_only():
    assert "seasonal dummies" in follow(SHOCKS[:120] + np.resize([3, 0, -1, -2], 120), period=4)[1]
    assert "a lag of 4" in follow(np.log(br.load("uk_gas")))[1]
    assert "season" not in follow(SHOCKS[:120], period=4)[1]


@pytest.mark.parametrize(("freq", "length", "steps"), [("Y", 80, 10), ("M", 200, 24), ("M", 40, 10)])
def test_the_default_horizon_suits_the_frequency_and_the_length(freq, length, steps):
    y = pd.Series(SHOCKS[:length], pd.period_range("1900", periods=length, freq=freq))
    assert len(follow(y)[0]["forecast"]) == steps
