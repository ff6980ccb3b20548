"""The table of many series."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from ..inputs.index import seasonal_period
from ..inputs.series import Sample, prepare
from ..methods.specification import MAX_DRAWS
from ..model.family import STORIES
from ..simulation.parallel import map_tasks
from .account import Prior, TrendChoice, account_for
from .tests import ADF, FOURIER, KPSS, ZIVOT_ANDREWS, Battery, not_run

NOT_TESTED = "not tested"
KEY_TESTS = {"adf": ADF, "kpss": KPSS, "fourier_df": FOURIER, "zivot_andrews": ZIVOT_ANDREWS}
PROBABILITIES = dict(zip(("p_stationary", "p_breaks", "p_long_memory", "p_unit_root"), STORIES, strict=True))
COLUMNS = [
    *("verdict", "best_story", "lead", "nobs", "trend"),
    *(key + suffix for key in KEY_TESTS for suffix in ("", "_fdr")),
    *("reason", *PROBABILITIES, "d", "d_low", "d_high"),
]
# A p-value that no draw reached is drawn again, until it leaves its floor or its adjusted value is this low.
SMALL_ENOUGH = 0.01

Ready = Callable[[pd.Series], Sample]


def _row(
    ready: Ready, period: int | None, trend: TrendChoice, prior: Prior, seed: int, column: pd.Series
) -> dict[str, Any]:
    try:
        account = account_for(ready(column), period=period, trend=trend, prior=prior)
    except ValueError as error:
        return {"verdict": NOT_TESTED, "best_story": "", "trend": "", "reason": str(error), "draws": {}}
    battery = Battery(account.series, account.period, account.trend, seed)
    table = battery.table(KEY_TESTS.values())
    return {
        "verdict": account.verdict,
        "best_story": account.leader,
        "lead": account.lead,
        "nobs": len(account.series),
        "trend": account.trend,
        **{key: table.pvalue[name] for key, name in KEY_TESTS.items()},
        "reason": " ".join(not_run(table)),
        **{key: account.probabilities[story] for key, story in PROBABILITIES.items()},
        "d": account.d,
        "d_low": account.d_interval[0],
        "d_high": account.d_interval[1],
        "period": account.period,
        "draws": {name: result.reps for name, result in battery.results.items()},
    }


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
    *,
    period: int | None,
    trend: TrendChoice,
    prior: Prior,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    ready: Ready = prepare,
) -> pd.DataFrame:
    """A row for each column. `ready` makes a column fit to test, or says in a ValueError why it is not."""
    if not frame.shape[1]:
        raise ValueError("The table has no columns. Give one column a series.")
    seasonal_period(period, pd.Index([]))  # a bad period is the caller's mistake, not each column's
    spread = partial(map_tasks, jobs=jobs, scheduler=scheduler)
    columns = (column for _, column in frame.items())
    rows = list(spread(partial(_row, ready, period, trend, prior, seed), columns, frame.shape[1]))

    def draw_again(name: str, positions: np.ndarray, reps: int) -> list[float]:
        batteries = [
            Battery(ready(frame.iloc[:, i]).series, rows[i]["period"], rows[i]["trend"], seed, reps)
            for i in positions
        ]
        return list(spread(partial(_pvalue, name), batteries))

    table = pd.DataFrame(rows, columns=COLUMNS)
    for key, name in KEY_TESTS.items():
        draws = np.array([row["draws"].get(name, 0) for row in rows])
        pvalues = _below_the_floor(table[key].to_numpy(float), draws, partial(draw_again, name))
        table[key], table[f"{key}_fdr"] = pvalues, _adjusted(pvalues)
    return table.astype({"nobs": "Int64"}).set_axis(frame.columns)
