"""The tests that a diagnosis reports beside its verdict."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from .diagnose_rule import Judgement, Reference, lag_limit
from .estimate_d import EstimateResult, estimate_d
from .fourier_df import fourier_df
from .result import Result
from .robinson import robinson
from .sb_fdf import sb_fdf
from .stationarity import stationarity

# Beyond this length limit laws are accurate, and the tests that have none get few draws.
LONG = 10_000
LOWEST_D, HIGHEST_D = 0.05, 0.95


class Row(NamedTuple):
    null: str
    alternative: str
    run: Callable[[], Result]


def run_tests(
    series: pd.Series, adjusted: pd.Series, period: int, judgement: Judgement, seed: int
) -> tuple[dict[str, Result], pd.DataFrame]:
    """The results by name, and a table that also has a row for each test that could not run."""
    trend, length = judgement.trend, len(series)
    limit: dict[str, Any] = {
        "trend": trend,
        "rng": seed,
        "inference": "asymptotic" if length > LONG else "auto",
    }
    drawn: dict[str, Any] = {"rng": seed, "reps": 99 if length > LONG else None}
    if period > 1 or length > LONG:
        drawn["max_lags"] = min(lag_limit(length, period), int(0.15 * length) - 3)
    broken = drawn | {"model": "A" if trend == "c" else "C"}
    memory = limit | {
        "errors": "bloomfield"
        if judgement.fit.lags[judgement.fit.d.argmax() if judgement.leader == 3 else 2]
        else "white"
    }
    results: dict[str, Result] = {}

    def reference(name: str, test: Reference, null: str, alternative: str, source: str) -> Row:
        words = {
            "unit root": "has a unit root",
            "stationary": f"is stationary around a {'level' if trend == 'c' else 'trend'}",
        }
        fields: dict[str, Any] = test._asdict() | {
            "inference": "asymptotic",
            "reps": 0,
            "notes": (),
            "_draws": None,
        }
        fields |= {"null": f"The series {words[null]}.", "alternative": f"It {words[alternative]}."}
        return Row(null, alternative, lambda: Result(name=name, reference=source, _series=adjusted, **fields))

    def memory_or_break() -> Result:
        # At the estimate itself the test would reject whenever d is overestimated. The p-value falls as d
        # rises, so the lower limit gives the largest one over the interval (Berger and Boos, 1994).
        estimate = results.get("Robinson, d = 1")
        if not isinstance(estimate, EstimateResult) or estimate.conf_int is None:
            raise ValueError("There is no confidence interval for d to test.")
        if not LOWEST_D <= (low := estimate.conf_int[0]) <= HIGHEST_D:
            raise ValueError(f"The interval for d starts at {low:.2f}, too near or beyond 0 or 1 to test.")
        return sb_fdf(adjusted, round(low, 2), **broken)

    stable, breaks, root = "stationary", "stationary with breaks", "unit root"
    rows = {
        "ADF": reference(
            "Augmented Dickey-Fuller test", judgement.adf, root, stable, "Said and Dickey (1984)"
        ),
        "KPSS": reference("KPSS test", judgement.kpss, stable, root, "Kwiatkowski et al. (1992)"),
        "Fourier DF": Row(root, "smooth breaks", lambda: fourier_df(adjusted, trend=trend, **drawn)),
        "Zivot-Andrews": Row(root, "a sharp break", lambda: sb_fdf(adjusted, 1, **broken)),
        "Stationarity": Row(stable, root, lambda: stationarity(series, period=period, **limit)),
        "Stationarity, one break": Row(
            breaks, root, lambda: stationarity(series, period=period, attended_break=True, **limit)
        ),
        "Robinson, d = 0 with a swing": Row(
            breaks,
            "d above 0",
            lambda: robinson(
                adjusted,
                0,
                fourier="select",
                errors="ar",
                order=max(1, int(judgement.fit.lags[1])),
                alternative="greater",
                **limit,
            ),
        ),
        "Robinson, d = 1": Row(root, "another d", lambda: estimate_d(adjusted, fourier=(), **memory)),
        "SB-FDF": Row("long memory", "a sharp break", memory_or_break),
    }
    if period > 1:
        rows["Seasonal stationarity"] = Row(
            "fixed seasons",
            "seasonal unit roots",
            lambda: stationarity(series, period=period, at="seasonal", **limit),
        )

    table = {}
    for name, (null, alternative, run) in rows.items():
        table[name] = {"null": null, "alternative": alternative}
        try:
            result = results[name] = run()
        except ValueError as error:
            table[name] |= {"outcome": "not run", "note": str(error)}
            continue
        outcome = "rejected" if (result.pvalue or 0) <= 0.05 else "not rejected"
        table[name] |= {"stat": result.stat, "pvalue": result.pvalue, "outcome": outcome, "note": ""}
    columns = ["null", "alternative", "stat", "pvalue", "outcome", "note"]
    return results, pd.DataFrame(table.values(), pd.Index(table, name="test"), columns)
