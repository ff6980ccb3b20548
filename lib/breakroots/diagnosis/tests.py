"""The tests that a diagnosis reports beside its verdict."""

import inspect
import math
import warnings
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core import cramer_von_mises, terms
from ..core.batches import Array
from ..core.dickey_fuller import default_max_lags
from ..core.family import BREAKS, LONG_MEMORY, STORIES, UNIT_ROOT
from ..core.fdf import FDFStatistic
from ..inputs.batches import NOTHING_LEFT, standardise
from ..methods.estimate_d import estimate_d
from ..methods.fourier_df import fourier_df
from ..methods.robinson import robinson
from ..methods.sb_fdf import sb_fdf
from ..methods.stationarity import stationarity
from ..results.result import Result
from ..simulation.inference import SIZES
from .account import Account

# Beyond this length limit laws are accurate, and the tests that have none get few draws.
LONG = 10_000
MOST_LAGS = 60
MOST_ERROR_TERMS = 4
SHORTEST_REGIME = 5  # a break in level and slope has four terms
ESTIMATE, SEASONAL = "Robinson (d = 1)", "Seasonal stationarity"


def run_tests(
    account: Account,
    seed: int,
    only: Collection[str] = (),
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The results by name, and a table that also has a row for each test that could not run.

    Tests that know nothing of seasons get the `adjusted` series, which is net of its seasonal means.
    `only` names the tests to run; by default all are.
    """
    results: dict[str, Any] = {}
    trend: Any = account.trend
    series, adjusted, period, models = account.series, account.adjusted, account.period, account.models
    length = len(series)
    with_law: dict[str, Any] = {
        "trend": trend,
        "rng": seed,
        "inference": "asymptotic" if length > LONG else "auto",
    }
    drawn: dict[str, Any] = {"rng": seed, "reps": 99 if length > LONG else None}
    if period > 1 or length > LONG:
        drawn["max_lags"] = min(lag_limit(length, period), max(0, int(0.15 * length) - 3))
    level_test = partial(stationarity, series, period=period, **with_law)
    trim = max(0.15, SHORTEST_REGIME / length)
    break_test = partial(sb_fdf, adjusted, model="A" if trend == "c" else "C", trim=trim, **drawn)

    def swing() -> Result:
        order = int(min(max(len(models[BREAKS].ar), 1), 24))
        return robinson(
            adjusted, 0, fourier="select", errors="ar", order=order, alternative="greater", **with_law
        )

    def memory() -> Result:
        # Bloomfield's errors, unlike an autoregression's, cannot stand in for a unit root.
        story = max(LONG_MEMORY, UNIT_ROOT, key=lambda story: account.probabilities.iloc[story])
        order = MOST_ERROR_TERMS if models[story].ma else int(min(len(models[story].ar), MOST_ERROR_TERMS))
        return estimate_d(
            adjusted, fourier=(), errors="bloomfield" if order else "white", order=order or 1, **with_law
        )

    def memory_or_break() -> Result:
        # At the estimate itself the test would reject whenever d is overestimated. A lower d is harder to
        # reject, so the interval's lower end stands for all of it (in the spirit of Berger and Boos, 1994).
        interval = results[ESTIMATE].conf_int if ESTIMATE in results else None
        if interval is None:
            raise ValueError("There is no confidence interval for d to test.")
        if (lowest := round(interval[0], 2)) <= 0:
            raise ValueError("The interval for d reaches down to 0, so there may be no memory to explain.")
        if lowest >= 1:
            raise ValueError("The interval for d starts at 1 or above, where Zivot-Andrews is the test.")
        return break_test(d=lowest)

    stable, breaks, fractional, root = STORIES
    tests: dict[str, tuple[str, str, Callable[[], Result]]] = {
        "ADF": (root, stable, partial(_reference, "ADF", adjusted, trend, period)),
        "Fourier DF": (root, "smooth breaks", partial(fourier_df, adjusted, trend=trend, **drawn)),
        "Zivot-Andrews": (root, "a sharp break", partial(break_test, d=1)),
        ESTIMATE: (root, "another d", memory),
        "KPSS": (stable, root, partial(_reference, "KPSS", adjusted, trend, period)),
        "Stationarity": (stable, root, level_test),
        "Stationarity (one break)": (breaks, root, partial(level_test, attended_break=True)),
        "Robinson (d = 0, a swing)": (breaks, "d above 0", swing),
        "SB-FDF": (fractional, "a sharp break", memory_or_break),
    }
    if period > 1:
        tests[SEASONAL] = ("fixed seasons", "seasonal unit roots", partial(level_test, at="seasonal"))
    tests = {name: tests[name] for name in only or tests}

    rows = []
    for name, (null, alternative, run) in tests.items():
        try:
            result = results[name] = run()
        except ValueError as error:
            rows.append((null, alternative, math.nan, math.nan, "not run", str(error)))
            continue
        assert result.pvalue is not None  # every test here is run with inference
        outcome = "rejected" if result.pvalue <= 0.05 else "not rejected"
        rows.append((null, alternative, result.stat, result.pvalue, outcome, ""))
    columns = ["null", "alternative", "stat", "pvalue", "outcome", "note"]
    return results, pd.DataFrame(rows, pd.Index(list(tests), name="test"), columns)


def not_run(table: pd.DataFrame) -> list[str]:
    return [f"{name} was not run. {note}" for name, note in table.note[table.outcome == "not run"].items()]


def compare_with_verdict(account: Account, results: dict[str, Any], table: pd.DataFrame) -> list[str]:
    """Paragraphs on the tests that reject the leading story, and on those not run."""
    against = table.index[(table.null == account.leader) & (table.outcome == "rejected")]
    rejected = [f'"{account.leader.capitalize()}" is rejected at 5% by {", ".join(against)}.']
    return (rejected if len(against) else []) + not_run(table)


def _reference(name: str, series: pd.Series, trend: str, period: int) -> Result:
    """ADF or KPSS, in the shape of every other result."""
    values = standardise(series.to_numpy()[None], terms.trend_basis(trend, len(series)))[0]
    null, alternative = "has a unit root", f"is stationary around a {'level' if trend == 'c' else 'trend'}"
    if name == "ADF":
        test, source = adf(values, trend, period), "Said and Dickey (1984)"
    else:
        test, source = kpss(values, trend), "Kwiatkowski et al. (1992)"
        null, alternative = alternative, null
    if not math.isfinite(test.stat):
        raise ValueError(NOTHING_LEFT)
    return Result(
        name=f"{name} test",
        null=f"The series {null}.",
        alternative=f"It {alternative}.",
        reference=f"{source}, from statsmodels",
        inference="asymptotic",
        reps=0,
        notes=(),
        _series=series,
        _draws=None,
        **test._asdict(),
    )


class Reference(NamedTuple):
    stat: float
    pvalue: float
    critical_values: dict[str, float]
    nobs: int


def lag_limit(length: int, period: int) -> int:
    """The cube root of T up to 12; or two seasonal cycles, to absorb seasonal unit roots."""
    return min(max(min(default_max_lags(length), 12), 2 * period), length // 6, MOST_LAGS)


def _as_tuple(test: Callable) -> dict[str, bool]:
    """statsmodels 0.16 will stop returning tuples unless asked, and 0.14 cannot be asked."""
    return {"result_object": False} if "result_object" in inspect.signature(test).parameters else {}


def adf(y: Array, trend: str, period: int = 1) -> Reference:
    from statsmodels.tsa.stattools import adfuller  # slow to import

    with np.errstate(all="ignore"):
        # The kernel picks the order that autolag="AIC" would, without one regression an order.
        lags = int(FDFStatistic(1.0, trend, "aic", lag_limit(len(y), period))(y[None]).lags[0])
        tau, pvalue, _, rows, points = adfuller(y, lags, trend, autolag=None, **_as_tuple(adfuller))
    return Reference(float(tau), float(pvalue), {size: float(points[size]) for size in SIZES}, int(rows))


def kpss(y: Array, trend: str) -> Reference:
    from statsmodels.tsa import stattools  # slow to import

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        eta, _, _, points = stattools.kpss(y, trend, "auto", **_as_tuple(stattools.kpss))
    # statsmodels clips its p-value to [0.01, 0.1].
    pvalue = cramer_von_mises.survival(eta, *((1, 0) if trend == "c" else (0, 1)))
    return Reference(float(eta), float(pvalue), {size: points[size] for size in SIZES}, len(y))
