"""The table of many series."""

from functools import partial
from typing import Any

import pandas as pd

from ..inputs.calendar import seasonal_period
from ..inputs.series import prepare
from ..simulation.parallel import map_tasks
from .account import Prior, TrendChoice, account_for
from .tests import not_run, run_tests

# The tests that the table of many series reports.
KEY_TESTS = {"adf": "ADF", "kpss": "KPSS", "fourier_df": "Fourier DF", "zivot_andrews": "Zivot-Andrews"}


def _row(
    period: int | None, trend: TrendChoice, prior: Prior, seed: int, column: pd.Series
) -> dict[str, Any]:
    try:
        account = account_for(prepare(column), period=period, trend=trend, prior=prior)
    except ValueError as error:
        return {"verdict": "not tested", "best_story": "", "trend": "", "reason": str(error)}
    _, table = run_tests(account, seed, only=KEY_TESTS.values())
    return {
        "verdict": account.verdict,
        "best_story": account.leader,
        "lead": account.lead,
        "nobs": len(account.series),
        "trend": account.trend,
        **{key: table.pvalue[name] for key, name in KEY_TESTS.items()},
        "reason": " ".join(not_run(table)),
    }


def diagnose_columns(
    frame: pd.DataFrame,
    *,
    period: int | None,
    trend: TrendChoice,
    prior: Prior,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
) -> pd.DataFrame:
    from statsmodels.stats.multitest import multipletests  # slow to import

    if not frame.shape[1]:
        raise ValueError("The table has no columns. Give one column a series.")
    seasonal_period(period, pd.Index([]))  # a bad period is the caller's mistake, not each column's
    columns = (column for _, column in frame.items())
    rows = map_tasks(
        partial(_row, period, trend, prior, seed), columns, frame.shape[1], jobs=jobs, scheduler=scheduler
    )
    tests = [key + suffix for key in KEY_TESTS for suffix in ("", "_fdr")]
    table = pd.DataFrame(
        list(rows), columns=["verdict", "best_story", "lead", "nobs", "trend", *tests, "reason"]
    )
    for key in KEY_TESTS:
        if len(pvalues := table[key].dropna()):
            table[f"{key}_fdr"] = pd.Series(multipletests(pvalues, method="fdr_bh")[1], pvalues.index)
    return table.astype({"nobs": "Int64"}).set_axis(frame.columns)
