"""Inner names that the notebooks of release 0.1.0 import, so that users' copies of them keep running.

Nothing else may use these. A name that is still where it was needs no line here.
"""

import sys
from functools import partial
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

import pandas as pd

from .core.batches import Array
from .core.robinson import RobinsonStatistic
from .methods.robinson import Robinson
from .simulation.inference import Inference

# The old name, and where it is now. Both are within the package.
FORWARDED = {
    "core.fdf.FDF": "core.fdf:FDFStatistic",
    "core.fourier_df.FourierDF": "core.fourier_df:FourierDFStatistic",
    "core.robinson.Robinson": "core.robinson:RobinsonStatistic",
    "core.sb_fdf.SBFDF": "core.sb_fdf:SBFDFStatistic",
    "core.stationarity.Stationarity": "core.stationarity:StationarityStatistic",
    "methods.dates.seasonal_period": "inputs.calendar:seasonal_period",
    "methods.diagnose_reading.WIDE_LEAD": "diagnosis.reading:WIDE_LEAD",
    "methods.diagnose_rule.judge": "diagnosis.rule:judge",
    "methods.diagnose_rule.margin": "diagnosis.rule:margin",
    "methods.inference.simulated_pvalue": "simulation.inference:simulated_pvalues",
    "methods.robinson.null_draws": "_released:null_draws",
    "methods.robinson.plan_for": "_released:plan_for",
    "simulation.processes.arfima": "processes:arfima",
    "simulation.processes.ramp": "processes:ramp",
    "simulation.processes.seasonal_walk": "processes:seasonal_walk",
    "simulation.processes.step": "processes:step",
}


def plan_for(test: RobinsonStatistic, length: int, inference: str, reps: Any, rng: Any) -> Inference:
    return Robinson()._plan(test, length, inference, reps, rng)


def null_draws(plan: Inference, test: RobinsonStatistic, values: Array) -> Array:
    return Robinson()._draws(plan, test, values[0], pd.RangeIndex(values.shape[1]))


def forward_old_names() -> None:
    """Give each old module, or an empty stand-in for it, a `__getattr__` that finds its old names."""
    for path in {f"{__package__}.{old.rpartition('.')[0]}" for old in FORWARDED}:
        module = sys.modules.setdefault(path, ModuleType(path))
        vars(module)["__getattr__"] = partial(_find, path)


def _find(module: str, name: str) -> Any:
    old = f"{module}.{name}".removeprefix(f"{__package__}.")
    if old not in FORWARDED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return resolve_name(f"{__package__}.{FORWARDED[old]}")
