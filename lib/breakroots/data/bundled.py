"""The series and notebooks that ship with the package."""

from pathlib import Path

import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
_FREQUENCIES = {r"\d{3,4}": "Y", r"\d{4}Q\d": "Q", r"\d{4}-\d\d": "M"}


def resource_dir(name: str) -> Path:
    """The folder "data" or "notebooks": inside an installed wheel, otherwise in the checkout."""
    if name not in ("data", "notebooks"):
        raise ValueError(f'There is no resource folder {name!r}; choose "data" or "notebooks".')
    installed = _PACKAGE / "_bundled" / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def load(name: str) -> pd.Series | pd.DataFrame:
    """A bundled series, such as ``load("nile")``. data/README.md gives each one's source and terms.

    Annual, quarterly and monthly series have a PeriodIndex and daily ones a DatetimeIndex.
    "gdp_per_capita" is a DataFrame with one column a country.
    """
    files = {path.stem: path for path in sorted((resource_dir("data") / "series").glob("*.csv"))}
    if not isinstance(name, str) or name not in files:
        raise ValueError(f"There is no bundled series {name!r}. Choose from: {', '.join(files)}.")
    table = pd.read_csv(files[name], dtype=str)
    labels = table.pop("period")
    freq = next((f for pattern, f in _FREQUENCIES.items() if labels.str.fullmatch(pattern).all()), None)
    if freq:
        table.index = pd.PeriodIndex(labels.str.zfill(4), freq=freq)
    else:
        table.index = pd.DatetimeIndex(labels, name="date").as_unit("us")
    table = table.astype(float)
    return table["value"].rename(name) if list(table) == ["value"] else table
