"""Other libraries' series and tables, as pandas objects."""

from typing import Any

import numpy as np
import pandas as pd


def as_pandas(data: Any) -> Any:
    """What polars or xarray holds, with its dates as the index. A masked value becomes a missing one.

    Anything else is returned as it is.
    """
    if np.ma.isMaskedArray(data):
        return np.ma.filled(data.astype(float if data.dtype.kind in "fiub" else object), np.nan)
    if hasattr(data, "coords") and hasattr(data, "to_series") and data.squeeze().ndim == 1:  # xarray
        return data.squeeze().to_series()
    if not type(data).__module__.startswith("polars") or not hasattr(data, "to_pandas"):
        return data
    converted = data.to_pandas()
    if isinstance(converted, pd.Series):
        return converted.rename(converted.name or None)
    # polars has no index, so its dates are a column.
    dates = [name for name, kind in converted.dtypes.items() if kind.kind == "M"]
    return converted.set_index(dates) if len(dates) == 1 < converted.shape[1] else converted
