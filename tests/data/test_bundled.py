from typing import get_args

import pandas as pd
import pytest
from statsmodels.datasets import nile

from breakroots.data import bundled, load

SPANS = {
    "nile": ("1871", "1970", 100),
    "uk_driver_deaths": ("1969-01", "1984-12", 192),
    "uk_gas": ("1960Q1", "1986Q4", 108),
    "uk_nondurables": ("1955Q1", "1988Q4", 136),
    "us_gdp_since_1869": ("1869", "2001", 133),
    "us_gnp_per_capita": ("1952Q1", "2018Q1", 265),
    "us_gnp_quarterly": ("1947Q1", "2018Q1", 285),
    "us_real_interest_rate": ("1961Q1", "1986Q3", 103),
    "us_unemployment": ("1948-01", "2018-08", 848),
}


@pytest.mark.parametrize("name", SPANS)
def test_series_covers_its_documented_span(name):
    y = load(name)
    assert isinstance(y.index, pd.PeriodIndex)
    assert (str(y.index[0]), str(y.index[-1]), y.count()) == SPANS[name]
    assert (y.name, y.dtype) == (name, float)


def test_every_file_is_among_the_declared_and_documented_names():
    series, tables = get_args(bundled.SeriesName), get_args(bundled.TableName)
    assert {*series, *tables} == {
        path.stem for path in (bundled.resource_dir("data") / "series").glob("*.csv")
    }
    for name in series + tables:
        assert f'"{name}"' in load.__doc__
        assert isinstance(load(name), pd.DataFrame) == (name in tables)


def test_early_years_and_ragged_columns():
    minima, macro = load("nile_minima"), load("nelson_plosser")
    assert (minima.index[0].year, minima.index[-1].year, len(minima)) == (622, 1284, 663)
    assert (macro["cpi"].count(), macro["real_gnp"].first_valid_index().year) == (129, 1909)


def test_nile_matches_the_copy_in_statsmodels():
    assert load("nile").tolist() == nile.load().data["volume"].tolist()


def test_daily_returns_and_the_country_table():
    returns, countries = load("sp500_returns"), load("gdp_per_capita")
    assert isinstance(returns.index, pd.DatetimeIndex) and len(returns) == 6215
    assert list(countries) == ["USA", "Canada", "Japan", "UK"] and len(countries) == 58


@pytest.mark.parametrize("name", ["Nile", "../series/nile", None])
def test_unknown_name_lists_the_valid_ones(name):
    with pytest.raises(ValueError, match="nile, nile_minima, real_exchange_rates"):
        load(name)


def test_an_installed_copy_wins_over_the_checkout(tmp_path, monkeypatch):
    package = tmp_path / "lib" / "breakroots"
    (package / "_bundled" / "data").mkdir(parents=True)
    monkeypatch.setattr(bundled, "_PACKAGE", package)
    assert bundled.resource_dir("data") == package / "_bundled" / "data"
    assert bundled.resource_dir("notebooks") == tmp_path / "notebooks"
