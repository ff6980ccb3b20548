"""The table of many series."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from ..dates.labels import label
from ..inputs.cures import message_of
from ..inputs.series import Sample, prepare
from ..methods.specification import MAX_DRAWS
from ..model.prior import STORIES
from ..simulation.parallel import map_tasks
from .advice import warnings_of
from .request import Request
from .tests import ADF, FOURIER, KPSS, NOT_RUN, ZIVOT_ANDREWS, Battery
from .verdict import applies, behind, probable_breaks, trend_of, verdict_of

NOT_TESTED = "not tested"
KEY_TESTS = {"adf": ADF, "kpss": KPSS, "fourier_df": FOURIER, "zivot_andrews": ZIVOT_ANDREWS}
PROBABILITIES = dict(zip(("p_stationary", "p_breaks", "p_long_memory", "p_unit_root"), STORIES, strict=True))
HALF_LIFE = ("half_life", "half_life_low", "half_life_high")
COLUMNS = [
    *("verdict", "best_story", "lead", "nobs", "trend"),
    *(key + suffix for key in KEY_TESTS for suffix in ("", "_fdr")),
    *("reason", *PROBABILITIES, "d", "d_low", "d_high", *HALF_LIFE, "breaks", "warnings"),
]
TEXT = ("best_story", "trend", "breaks", "warnings")
# A p-value that no draw reached is drawn again, until it leaves its floor or its adjusted value is this low.
SMALL_ENOUGH = 0.01

Ready = Callable[[pd.Series], Sample]
# Turns a message into the words of its reader: keywords in Python, flags on the command line.
Wording = Callable[[str], str]


def _row(ready: Ready, wording: Wording, request: Request, column: pd.Series) -> dict[str, Any]:
    try:
        posterior = request.fit(ready(column))
    except ValueError as error:
        return dict.fromkeys(TEXT, "") | {"verdict": NOT_TESTED, "reason": wording(message_of(error))}
    battery = Battery.beside(posterior, trend_of(posterior, request.trend), request.seed)
    table = battery.table(KEY_TESTS.values())
    not_run = table.note[table.outcome == NOT_RUN]
    row = {
        "verdict": verdict_of(posterior),
        "best_story": posterior._leader,
        "lead": sorted(behind(posterior))[1],
        "nobs": len(battery.sample),
        "trend": battery.trend,
        **{key: table.pvalue[name] for key, name in KEY_TESTS.items()},
        "reason": " ".join(f"{name} was not run. {note}" for name, note in not_run.items()),
        **{key: posterior.probabilities[story] for key, story in PROBABILITIES.items()},
        "d": posterior.d,
        "d_low": posterior.d_interval[0],
        "d_high": posterior.d_interval[1],
        "breaks": ", ".join(map(label, probable_breaks(posterior).date)),
        "warnings": " ".join(map(wording, warnings_of(posterior, request))),
        "battery": replace(battery, results={}),
        "draws": {name: result.reps for name, result in battery.results.items()},
    }
    if applies(posterior):
        row.update(zip(HALF_LIFE, posterior.half_life(), strict=True))
    return row


def _pvalue(name: str, battery: Battery) -> float:
    return float(battery.table([name]).pvalue[name])


def _adjusted(pvalues: np.ndarray) -> np.ndarray:
    """By Benjamini and Hochberg's method, among the series that have a p-value."""
    adjusted, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if tested.any():
        adjusted[tested] = false_discovery_control(pvalues[tested])
    return adjusted


def _below_the_floor(
    pvalues: np.ndarray, draws: np.ndarray, draw_again: Callable[[np.ndarray, int], list[float]]
) -> np.ndarray:
    """The p-values, with more draws for those whose floor of 1 / (1 + draws) hides a discovery.

    With k of n series at the floor, their adjusted value is about n / (k draws). So the draws that a round
    needs come to about n / SMALL_ENOUGH in all, whatever k is. The result is still a valid p-value: it can
    fall below a level under the old floor only if the last round alone does.
    """
    pvalues, draws = pvalues.copy(), draws.copy()
    while True:
        at_floor = (draws > 0) & (pvalues * (1 + draws) < 1.5)
        stuck = np.flatnonzero(at_floor & (_adjusted(pvalues) > SMALL_ENOUGH) & (draws < MAX_DRAWS))
        if not len(stuck):
            return pvalues
        needed = math.ceil(np.isfinite(pvalues).sum() / (at_floor.sum() * SMALL_ENOUGH))
        reps = min(max(needed, 2 * int(draws[stuck].max()) + 1), MAX_DRAWS)
        again = np.array(draw_again(stuck, reps))
        pvalues[stuck], draws[stuck] = np.where(np.isnan(again), pvalues[stuck], again), reps


def diagnose_columns(
    frame: pd.DataFrame,
    request: Request,
    jobs: int | None,
    scheduler: str | None,
    ready: Ready = prepare,
    wording: Wording = str,
) -> pd.DataFrame:
    """A row for each column. `ready` makes a column fit to test, or says in a ValueError why it is not."""
    if not frame.shape[1]:
        raise ValueError("The table has no columns. Give one column a series.")
    spread = partial(map_tasks, jobs=jobs, scheduler=scheduler)
    columns = (column for _, column in frame.items())
    rows = list(spread(partial(_row, ready, wording, request), columns, frame.shape[1]))

    def draw_again(name: str, positions: np.ndarray, reps: int) -> list[float]:
        batteries = [replace(rows[i]["battery"], reps=reps, results={}) for i in positions]
        return list(spread(partial(_pvalue, name), batteries))

    table = pd.DataFrame(rows, columns=COLUMNS)
    for key, name in KEY_TESTS.items():
        draws = np.array([row.get("draws", {}).get(name, 0) for row in rows])
        pvalues = _below_the_floor(table[key].to_numpy(float), draws, partial(draw_again, name))
        table[key], table[f"{key}_fdr"] = pvalues, _adjusted(pvalues)
    return table.astype({"nobs": "Int64"}).set_axis(frame.columns)
