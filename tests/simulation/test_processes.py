"""The simulated processes have the properties that define them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import gamma
from statsmodels.tsa.arima_process import arma_acf

from breakroots import processes
from breakroots.data.bundled import resource_dir
from breakroots.processes import arfima, gaussian, ramp, realistic_errors, seasonal_walk, step

MODELS = pd.read_csv(resource_dir("data") / "error_models.csv", index_col="series")


@pytest.mark.parametrize("name", ["INDPRO", "ANDENOx", "BAA"])
def test_realistic_errors_follow_their_model(name, monkeypatch):
    model = MODELS.loc[name]
    monkeypatch.setattr(processes, "_error_models", lambda: [model.to_dict()])
    u = realistic_errors(0, 400, 600)
    assert u.std(axis=1) == approx(1)
    first_autocorrelation = (u[:, 1:] * u[:, :-1]).mean()
    assert first_autocorrelation == approx(arma_acf([1, -model.ar1], [1, model.ma], 2)[1], abs=0.02)
    sixths, wanted = u.reshape(400, 6, 100).std(axis=(0, 2)), model["sd1":"sd6"].to_numpy()
    assert sixths / sixths.mean() == approx(wanted / wanted.mean(), rel=0.05)
    assert np.mean(np.abs(u[:, :100]) > 3 * sixths[0]) > 0.004  # 0.0027 for normal shocks


def test_realistic_errors_mix_the_models():
    u = realistic_errors(0, 300, 600)
    correlations = (u[:, 1:] * u[:, :-1]).mean(axis=1)
    assert correlations.min() < -0.35 and correlations.max() > 0.55


def test_the_response_to_one_shock():
    pulse, j = np.eye(1, 20)[0], np.arange(20)
    assert arfima(pulse, 0.4) == approx(gamma(j + 0.4) / gamma(0.4) / gamma(j + 1))
    assert arfima(pulse, ar=0.5, ma=0.3)[:3] == approx([1, 0.8, 0.4])


def test_a_seasonal_walk_has_its_root_where_asked():
    y = seasonal_walk(0, 2000, 41, 4, [2])
    assert (y[:, 1:] + y[:, :-1]).var() == approx(1, abs=0.03) and y[:, -1].var() == approx(41, rel=0.1)


def test_a_break_fraction_is_not_lost_to_rounding():
    assert step(100, 0.29).sum() == 71 and ramp(100, 0.29)[-1] == 71


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gaussian(0, 0, 50), "size"),
        (lambda: realistic_errors("seed", 2, 50), "rng"),
        (lambda: step(100, 40), "fraction"),
        (lambda: seasonal_walk(0, 2, 50, 4, [3]), "harmonic"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
