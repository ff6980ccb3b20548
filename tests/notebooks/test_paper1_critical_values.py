"""Simulated null distributions of the Fourier Dickey-Fuller statistics against three published tables."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import breakroots as br
from breakroots.core.fourier_df import FourierDFStatistic
from breakroots.core.terms import frequency_grid
from breakroots.data.bundled import resource_dir

REPS = 10_000
SIZES = {"cv1": 0.01, "cv5": 0.05, "cv10": 0.10}
# The files give ranges of T for Enders and Lee's tables; these lengths lie inside the first two.
BAND_LENGTHS = {"T<=150": 100, "151-349": 200}


def rows(name):
    table = pd.read_csv(resource_dir("data") / "critical_values" / f"{name}.csv")
    if "T_band" in table:
        table["T"] = table.T_band.map(BAND_LENGTHS)
    table = table[table["T"] <= 300].astype({"T": int})
    assert len(table), name
    return table.rename(columns={"T": "length"}).itertuples()


@cache
def walks(length):
    return np.random.default_rng(length).standard_normal((REPS, length)).cumsum(axis=1)


def agrees(draws, row, upper=False):
    """Is each published value exceeded at its stated rate, within four standard errors?

    The published values are simulated too, and are taken to be as noisy as ours.
    """
    for name, size in SIZES.items():
        value = getattr(row, name)
        rate = np.mean(draws > value if upper else draws < value)
        if abs(rate - size) > 4 * np.sqrt(2 * size * (1 - size) / REPS):
            return False
    return True


def tau(row, sine, cosine):
    return FourierDFStatistic(row.model, (sine,), (cosine,))(walks(row.length)).stat


def largest_f(row, grid, same_frequency):
    return FourierDFStatistic(row.model, grid, grid, same_frequency)(walks(row.length)).f_stat


def test_cai_omay_tau():
    assert [row for row in rows("cai_omay_2022_tau") if not agrees(tau(row, row.ks, row.kc), row)] == []


def test_cai_omay_f():
    for row in rows("cai_omay_2022_F"):
        assert agrees(largest_f(row, frequency_grid(row.kmax, row.dk), False), row, upper=True), row


@pytest.mark.parametrize("name", ["enders_lee_2012_tau", "omay_2015_tau"])
def test_single_frequency_tau(name):
    assert [row for row in rows(name) if not agrees(tau(row, row.k, row.k), row)] == []


@pytest.mark.parametrize(("name", "largest", "step"), [("enders_lee_2012_F", 5, 1), ("omay_2015_F", 2, 0.1)])
def test_single_frequency_f(name, largest, step):
    for row in rows(name):
        assert agrees(largest_f(row, frequency_grid(largest, step), True), row, upper=True), row


def test_the_tables_do_not_hold_for_a_searched_pair():
    for row in rows("cai_omay_2022_tau"):
        if row.length == 150:
            assert not agrees(FourierDFStatistic(row.model)(walks(row.length)).stat, row), row


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_the_public_function_gives_the_published_values(trend):
    row = next(r for r in rows("cai_omay_2022_tau") if (r.model, r.length, r.ks, r.kc) == (trend, 150, 2, 1))
    result = br.fourier_df(
        walks(150)[0], trend=trend, frequencies=(2, 1), lags=0, inference="simulation", reps=20_000
    )
    assert result.critical_values["5%"] == pytest.approx(row.cv5, abs=0.07)
    assert result.critical_values["10%"] == pytest.approx(row.cv10, abs=0.07)
