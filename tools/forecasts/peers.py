"""The forecasts of statsforecast's models. They take long and never change, so they are kept in build/."""

import time
import warnings
from pathlib import Path

import numpy as np
from joblib import Memory

PEERS = ("AutoARIMA", "AutoETS", "Theta", "random walk", "random walk with drift")
_memory = Memory(Path(__file__).parents[2] / "build/forecasts", verbose=0)


@_memory.cache
def peer_forecast(name: str, past: np.ndarray, steps: int, period: int) -> tuple[np.ndarray, float]:
    """The forecast, the lower and the upper end of its 95% interval; and the processor time taken."""
    from statsforecast import models

    walks = {"random walk": models.Naive, "random walk with drift": models.RandomWalkWithDrift}
    model = walks[name]() if name in walks else getattr(models, name)(season_length=period)
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        found = model.forecast(y=past, h=steps, level=[95])
    return np.array([found["mean"], found["lo-95"], found["hi-95"]], float), time.process_time() - start
