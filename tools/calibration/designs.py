"""The calls and processes of docs/calibration.md, and one cell of its tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any
from zlib import crc32

import numpy as np

import breakroots as br
from breakroots.core.batches import Array
from breakroots.core.fourier_df import FourierDFStatistic
from breakroots.core.terms import frequency_grid
from breakroots.processes import arfima, seasonal_walk, step

# The fewest draws that make one- and two-sided 5% tests exact. Power needs more.
SIZE_DRAWS, POWER_DRAWS = 39, 199
TABLE_REPS = 20_000

Process = Callable[[np.random.Generator, int], Array]  # (rng, T) -> series
Rule = Callable[[Any], dict[str, bool]]  # a result -> whether each of its statistics rejects


def swing(length: int) -> Array:
    angle = 2 * np.pi * np.arange(1, length + 1) / length
    return np.sin(angle) + np.cos(2 * angle)


def arma(rng: np.random.Generator, length: int, ar: float = 0, ma: float = 0) -> Array:
    return arfima(rng.standard_normal(length + 50), ar=ar, ma=ma)[50:]


ERRORS: dict[str, Process] = {
    "Gaussian": arma,
    "t(5)": lambda rng, length: rng.standard_t(5, length),
    "AR 0.5": partial(arma, ar=0.5),
    "AR -0.5": partial(arma, ar=-0.5),
    "MA 0.5": partial(arma, ma=0.5),
    "MA -0.5": partial(arma, ma=-0.5),
    "variance break": lambda rng, length: arma(rng, length) * (1 + 2 * step(length, 0.5)),
}
TERMS = {"swing": lambda length: 3 * swing(length), "level shift": lambda length: 3 * step(length, 0.5)}


@dataclass(frozen=True)
class Design:
    function: Callable[..., Any]
    options: dict[str, Any]
    d: float  # under the null
    alternative: tuple[str, Process]
    papers_way: Callable[["Design", int], Rule]
    allows_correlation: bool = True

    @property
    def name(self) -> str:
        arguments = ["y", *(f"{key}={value!r}" for key, value in self.options.items())]
        return f"{self.function.__name__}({', '.join(arguments)})".replace("'", '"')

    def __call__(self, y: Array, **options: Any) -> Any:
        return self.function(y, **self.options | options)

    def series(self, process: str, length: int, rng: np.random.Generator) -> Array:
        if process == "power":
            return self.alternative[1](rng, length)
        if process in TERMS:
            return arfima(arma(rng, length), self.d) + TERMS[process](length)
        return arfima(ERRORS[process](rng, length), self.d)


def any_series(length: int) -> Array:
    """Limit laws and Gaussian critical values depend on a series only through its length."""
    return arma(np.random.default_rng(0), length)


def limit_law(design: Design, length: int) -> Rule:
    point = design(any_series(length), inference="asymptotic").critical_values["5%"]
    low, high = point if isinstance(point, tuple) else (-np.inf, point)
    return lambda result: {"": not low <= result.stat <= high}


def table_without_lags(design: Design, length: int) -> Rule:
    table = design(any_series(length), lags=0, inference="simulation", reps=TABLE_REPS).critical_values
    return lambda result: {"": result.stat < table["5%"]}


def table_of_the_pair(design: Design, length: int) -> Rule:
    grid = frequency_grid(3, design.options.get("step", 1))
    kernel = FourierDFStatistic("c", grid, grid)
    walks = np.random.default_rng(0).standard_normal((TABLE_REPS, length)).cumsum(axis=1)
    taus = np.hstack([kernel.surface(part).stat for part in np.split(walks, 100)])
    points = dict(zip(map(tuple, kernel.pairs), np.quantile(taus, 0.05, axis=1), strict=True))
    f_point = np.quantile(kernel(walks).f_stat, 0.95)
    return lambda result: {"": result.stat < points[result.frequencies], "F": result.f_stat > f_point}


def with_shift(ar: float) -> tuple[str, Process]:
    return f"AR {ar} with a level shift of 2", lambda rng, T: arma(rng, T, ar) + 2 * step(T, 0.5)


SMOOTH = "AR 0.7 around the swing", lambda rng, T: arma(rng, T, 0.7) + 3 * swing(T)
LEVEL = "noise plus 0.2 random walks", lambda rng, T: arma(rng, T) + 0.2 * arma(rng, T).cumsum()
SEASONAL = (
    "noise plus 0.2 seasonal random walks",
    lambda rng, T: arma(rng, T) + 0.2 * seasonal_walk(rng, 1, T, 4, (1, 2))[0],
)
LOWER_D = "I(0.6)", lambda rng, T: arfima(arma(rng, T), 0.6)

DESIGNS = {
    design.name: design
    for design in [
        Design(br.fourier_df, {}, 1, SMOOTH, table_of_the_pair),
        Design(br.fourier_df, {"step": 0.1}, 1, SMOOTH, table_of_the_pair),
        Design(br.stationarity, {}, 0, LEVEL, limit_law),
        Design(br.stationarity, {"period": 4}, 0, LEVEL, limit_law),
        Design(br.stationarity, {"period": 4, "at": "seasonal"}, 0, SEASONAL, limit_law),
        Design(br.robinson, {}, 1, LOWER_D, limit_law, allows_correlation=False),
        Design(br.robinson, {"errors": "ar"}, 1, LOWER_D, limit_law),
        Design(br.robinson, {"errors": "bloomfield"}, 1, LOWER_D, limit_law),
        Design(br.fdf, {"d": 0.4}, 0.4, ("noise", arma), table_without_lags),
        Design(br.fdf, {"d": 0.4, "lags": 1}, 0.4, ("noise", arma), table_without_lags),
        Design(br.fdf, {"d": 1}, 1, ("AR 0.8", partial(arma, ar=0.8)), table_without_lags),
        Design(br.sb_fdf, {"d": 0.4}, 0.4, with_shift(0), table_without_lags),
        Design(br.sb_fdf, {"d": 0.4, "lags": 1}, 0.4, with_shift(0), table_without_lags),
        Design(br.sb_fdf, {"d": 1}, 1, with_shift(0.7), table_without_lags),
    ]
}
COVERAGE = {
    "estimate_d(y)": ({}, ("Gaussian", "t(5)")),
    'estimate_d(y, errors="ar")': ({"errors": "ar"}, ("AR 0.5",)),
}
TRUE_D = 0.4


@cache
def papers_rule(name: str, length: int) -> Rule:
    return DESIGNS[name].papers_way(DESIGNS[name], length)


@cache
def method_behind(name: str, inference: str = "auto") -> str:
    return DESIGNS[name](any_series(100), inference=inference, reps=19).inference


def rejections(name: str, length: int, process: str, inference: str, rng: np.random.Generator) -> dict:
    """One replication: {"statistic|way": whether it rejects at 5%}."""
    design = DESIGNS[name]
    y = design.series(process, length, rng)
    # Gaussian draws are made once and reused, so there the default number costs nothing.
    draws = {"reps": POWER_DRAWS if process == "power" else SIZE_DRAWS, "rng": rng}
    result = design(y, inference=inference, **{} if method_behind(name, inference) == "simulation" else draws)
    outcome = {f"|{inference}": result.pvalue <= 0.05}
    if design.function is br.fourier_df:
        outcome[f"F|{inference}"] = result.f_pvalue <= 0.05
    if inference == "auto":
        outcome |= {f"{key}|paper": value for key, value in papers_rule(name, length)(result).items()}
    return outcome


def covers(name: str, length: int, process: str, inference: str, rng: np.random.Generator) -> dict:
    """One replication: whether each way's 95% set holds the true d."""
    options = COVERAGE[name][0]
    y = arfima(ERRORS[process](rng, length), TRUE_D)
    draws = {"reps": SIZE_DRAWS, "rng": rng} if options else {}
    pieces = br.estimate_d(y, inference=inference, **options, **draws).conf_set
    # The paper's set is, by definition, the d that the normal test does not reject.
    return {
        f"|{inference}": any(low <= TRUE_D <= high for low, high in pieces),
        "|paper": br.robinson(y, TRUE_D, inference="asymptotic", **options).pvalue > 0.05,
    }


def measure(name: str, length: int, process: str, inference: str, reps: int, **options: Any) -> Any:
    """One cell. Its seed comes from its labels."""
    once = partial(covers if name in COVERAGE else rejections, name, length, process, inference)
    seed = crc32(f"{name} {length} {process} {reps}".encode())
    return br.monte_carlo(once, dict, reps, rng=seed, chunk=50, **options)
