"""Inner names that the notebooks of release 0.1.0 import, so that users' copies of them keep running.

Nothing else may use these. A name that is still where it was needs no line here.
"""

import math
import sys
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from .core.arrays import Array
from .core.robinson import RobinsonStatistic
from .dates.series_calendar import SeriesCalendar
from .diagnosis.verdict import VERDICT_NEEDS, behind, verdict_of
from .methods.robinson import Robinson
from .model.posterior import fit
from .reporting import preparation
from .reporting.saved_tables import table_files
from .results.files import write_whole
from .simulation.inference import Inference

# The old name, and where it is now. Both are within the package.
FORWARDED = {
    "compendium.report.NO_LOGARITHM": "reporting.preparation:NO_LOGARITHM",
    "compendium.report.as_read": "_released:as_read",
    "compendium.report.prepare_series": "_released:prepare_series",
    "compendium.report.prepare_table": "_released:prepare_table",
    "compendium.report.save_tables": "_released:save_tables",
    "compendium.report.verdict_table": "_released:verdict_table",
    "core.fdf.FDF": "core.fdf:FDFStatistic",
    "core.fourier_df.FourierDF": "core.fourier_df:FourierDFStatistic",
    "core.robinson.Robinson": "core.robinson:RobinsonStatistic",
    "core.sb_fdf.SBFDF": "core.sb_fdf:SBFDFStatistic",
    "core.stationarity.Stationarity": "core.stationarity:StationarityStatistic",
    "core.stories.STORIES": "model.prior:STORIES",
    "methods.dates.seasonal_period": "inputs.index:seasonal_period",
    "methods.diagnose_reading.WIDE_LEAD": "_released:WIDE_LEAD",
    "methods.diagnose_rule.judge": "_released:judge",
    "methods.diagnose_rule.margin": "_released:margin",
    "methods.inference.simulated_pvalue": "simulation.inference:simulated_pvalues",
    "methods.robinson.null_draws": "_released:null_draws",
    "methods.robinson.plan_for": "_released:plan_for",
    "simulation.processes.arfima": "processes:arfima",
    "simulation.processes.ramp": "processes:ramp",
    "simulation.processes.seasonal_walk": "processes:seasonal_walk",
    "simulation.processes.step": "processes:step",
}


WIDE_LEAD = 6  # in twice the log odds: about 20 to 1


def judge(y: Array, period: int = 1) -> list[SimpleNamespace]:
    """Each row's verdict, the number of its leading story, and its lead in twice the log odds."""
    judgements = []
    for row in y:
        posterior = fit(row, period=period)
        gaps = behind(posterior).to_numpy()
        leader, lead = int(gaps.argmin()), float(np.sort(gaps)[1])
        judgements.append(SimpleNamespace(verdict=verdict_of(posterior), leader=leader, lead=lead))
    return judgements


def margin(length: int) -> float:
    """The least lead that a verdict can have, which no longer depends on the length."""
    return 2 * math.log(VERDICT_NEEDS / (1 - VERDICT_NEEDS))


def plan_for(test: RobinsonStatistic, length: int, inference: str, reps: Any, rng: Any) -> Inference:
    return Robinson()._plan(test, length, inference, reps, rng)


def null_draws(plan: Inference, test: RobinsonStatistic, values: Array) -> Array:
    return Robinson()._draws(plan, test, values[0], SeriesCalendar(pd.RangeIndex(values.shape[1])))


def as_read(data: pd.Series | pd.DataFrame) -> pd.Series:
    return pd.Series(preparation.as_read(data), name="The data as read")


def prepare_series(series: pd.Series, log: bool) -> pd.Series:
    return preparation.Changes(log=bool(log)).apply(series)


def prepare_table(frame: pd.DataFrame, log: bool, missing: Any) -> tuple[pd.DataFrame, np.ndarray]:
    """Every column made ready, and which of them have no logarithm. Those are blanked."""
    notes = preparation.Changes(missing, bool(log)).notes_on_table(frame)
    refused, ready = (frame <= 0).any().to_numpy() & bool(log), frame
    inner = frame.interpolate(limit_area="inside")
    if missing == "interpolate":
        ready = inner
    elif missing == "drop" and not inner.equals(frame):
        ready = pd.concat([column.dropna().reset_index(drop=True) for _, column in frame.items()], axis=1)
        notes.append("The dates went with them, for every series.")
    ready = np.log(ready * np.where(refused, np.nan, 1)) if log else ready.copy()
    ready.attrs = frame.attrs
    return preparation.noted(ready, *notes), refused


def save_tables(out: str | None, **frames: pd.DataFrame) -> None:
    if out is not None:
        for name, content in table_files(**frames).items():
            write_whole(Path(out, "tables", name), content)


def verdict_table(verdicts: pd.DataFrame) -> Any:
    from .compendium.style import table  # which imports IPython

    return table(verdicts, {"lead": 1})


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
