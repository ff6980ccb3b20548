"""The series and notebooks that ship with the package."""

from pathlib import Path
from typing import Literal, overload

import pandas as pd

SeriesName = Literal[
    "nile",
    "nile_minima",
    "sp500_returns",
    "uk_driver_deaths",
    "uk_gas",
    "uk_nondurables",
    "us_gdp_since_1869",
    "us_gnp_per_capita",
    "us_gnp_per_capita_since_1947",
    "us_gnp_quarterly",
    "us_gnp_since_1875",
    "us_real_interest_rate",
    "us_unemployment",
]
TableName = Literal["gdp_per_capita", "nelson_plosser", "real_exchange_rates", "us_macro"]

_PACKAGE = Path(__file__).resolve().parents[1]
_FREQUENCIES = {r"\d{3,4}": "Y", r"\d{4}Q\d": "Q", r"\d{4}-\d\d": "M"}


def resource_dir(name: str) -> Path:
    """The folder "data" or "notebooks": inside an installed wheel, otherwise in the checkout."""
    if name not in ("data", "notebooks"):
        raise ValueError(f'There is no resource folder {name!r}; choose "data" or "notebooks".')
    installed = _PACKAGE / "_bundled" / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


@overload
def load(name: SeriesName) -> pd.Series: ...
@overload
def load(name: TableName) -> pd.DataFrame: ...
def load(name: SeriesName | TableName) -> pd.Series | pd.DataFrame:
    """One of the bundled series that the notebooks use.

    Parameters
    ----------
    name : str
        Annual: "nile", "nile_minima", "us_gdp_since_1869", "us_gnp_since_1875", and the tables
        "gdp_per_capita" and "nelson_plosser". Quarterly: "uk_gas", "uk_nondurables", "us_gnp_per_capita",
        "us_gnp_per_capita_since_1947", "us_gnp_quarterly", "us_real_interest_rate", and the table
        "real_exchange_rates". Monthly: "uk_driver_deaths", "us_unemployment", and the table "us_macro".
        Daily: "sp500_returns".

    Returns
    -------
    Series or DataFrame
        Daily data have a DatetimeIndex and the others a PeriodIndex. A table has one column a series, with
        NaN before a series starts.

    See Also
    --------
    read_series : A series from your own file.

    Notes
    -----
    data/README.md gives the source, units and terms of each.

    Examples
    --------
    >>> nile = br.load("nile")
    >>> len(nile), str(nile.index[0]), float(nile.iloc[0])
    (100, '1871', 1120.0)
    >>> list(br.load("gdp_per_capita"))
    ['USA', 'Canada', 'Japan', 'UK']
    """
    files = {path.stem: path for path in sorted((resource_dir("data") / "series").glob("*.csv"))}
    if not isinstance(name, str) or name not in files:
        raise ValueError(f"There is no bundled series {name!r}. Choose from: {', '.join(files)}.")
    table = pd.read_csv(files[name], dtype=str)
    labels = table.pop("period")
    freq = next((f for pattern, f in _FREQUENCIES.items() if labels.str.fullmatch(pattern).all()), None)
    if freq:  # pandas 2 reads 0622 as a year, but not 622
        table.index = pd.PeriodIndex(labels.str.zfill(4), freq=freq)
    else:
        table.index = pd.DatetimeIndex(labels, name="date").as_unit("us")
    table = table.astype(float)
    return table["value"].rename(name) if list(table) == ["value"] else table
