"""How good a forecast was, and the summary over many series."""

import numpy as np
import pandas as pd

BASELINE, ALPHA = "AutoARIMA", 0.05


def scored(forecast: np.ndarray, future: np.ndarray) -> dict[str, float]:
    """The interval score (Gneiting and Raftery, 2007) is the width, plus 2 / alpha times any miss."""
    point, lower, upper = forecast
    miss = np.maximum(lower - future, 0) + np.maximum(future - upper, 0)
    return {
        "error": np.mean(np.abs(future - point)),
        "interval score": np.mean(upper - lower + 2 / ALPHA * miss),
        "coverage": 100 * np.mean(miss == 0),
    }


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """A row a method. Losses are averaged over a series' origins, then compared by their geometric mean."""
    by_series = rows.groupby(["method", "series"], sort=False).mean()
    log_losses = np.log(by_series[["error", "interval score"]]).groupby("method", sort=False).mean()
    others = by_series[["coverage", "seconds"]].groupby("method", sort=False).mean()
    return np.exp(log_losses - log_losses.loc[BASELINE]).join(others)
