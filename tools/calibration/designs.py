"""The calls and processes of docs/calibration.md, and one cell of its tables."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd

import breakroots as br
from breakroots.batch import FDF, SBFDF, FourierDF, LocalWhittle, Qu, Robinson, Stationarity
from breakroots.core.arrays import Array
from breakroots.inputs.batch import as_batch
from breakroots.processes import arfima, gaussian, realistic_errors, seasonal_walk, step

BURN_IN = 50
TRUE_D = 0.4
# The fewest draws that make a two-sided 5% test exact, and enough that little power is lost.
FEW, MANY = 39, 199
OURS, COVERAGE = "breakroots", "coverage"  # labels in the stored results

Errors = Callable[[np.random.Generator, int, int], Array]  # (rng, size, T) -> a batch
Shape = Callable[[Array, np.random.Generator], Array]  # (errors, rng) -> the series that they drive


def arma(rng: np.random.Generator, size: int, T: int, **coefficients: Any) -> Array:
    return arfima(gaussian(rng, size, BURN_IN + T), **coefficients)[:, BURN_IN:]


def garch(rng: np.random.Generator, size: int, T: int) -> Array:
    """GARCH(1, 1) with the coefficients 0.1 and 0.85, and unit variance."""
    shocks, variance = gaussian(rng, size, BURN_IN + T), np.ones(size)
    for column in shocks.T:
        column *= np.sqrt(variance)
        variance = 0.05 + 0.1 * column**2 + 0.85 * variance
    return shocks[:, BURN_IN:]


ERRORS: dict[str, Errors] = {
    "realistic": realistic_errors,
    "Gaussian": gaussian,
    "t(5)": lambda rng, size, T: rng.standard_t(5, (size, T)),
    "AR 0.5": partial(arma, ar=0.5),
    "AR 0.8": partial(arma, ar=0.8),
    "AR -0.5": partial(arma, ar=-0.5),
    "AR(2)": partial(arma, ar=(0.6, -0.3)),
    "MA -0.5": partial(arma, ma=-0.5),
    "GARCH": garch,
}
PROCESSES = [*ERRORS, "seasons", "power"]


def process(u: Array, rng: np.random.Generator, d: float = 0, ar: float = 0, shift: float = 0) -> Array:
    return arfima(u, d, ar) + shift * step(u.shape[1], 0.4)


def random_shifts(u: Array, rng: np.random.Generator) -> Array:
    """Five standard normal shifts in level on average, at random dates."""
    happens = rng.random(u.shape) < 5 / u.shape[1]
    return u + np.cumsum(happens * rng.standard_normal(u.shape), axis=1)


def drifting_seasons(u: Array, rng: np.random.Generator) -> Array:
    return u + 0.2 * seasonal_walk(rng, *u.shape, 4, (1, 2))


def other_package(name: str, y: Array, trend: str) -> float:
    """The p-value of a test in statsmodels or arch, with its defaults."""
    from arch import unitroot
    from arch.utility.exceptions import InfeasibleTestException
    from statsmodels.tsa import stattools

    package, test = name.split()
    with warnings.catch_warnings(action="ignore"):  # KPSS warns of each p-value outside its table
        if package == "arch":
            try:
                return getattr(unitroot, test)(y, trend=trend).pvalue
            except InfeasibleTestException:  # its KPSS finds no bandwidth for some series: no rejection
                return np.nan
        return getattr(stattools, test)(y, regression=trend)[1]


@dataclass(frozen=True)
class Design:
    test: Any
    d: float  # under the null
    alternative: str
    shape: Shape
    rivals: dict[str, str] = field(default_factory=dict)  # a test of another package, and its trend
    also: tuple[str, ...] = ()  # null processes to measure at T = 200, beyond the usual ones

    def series(self, kind: str, T: int, rng: np.random.Generator, size: int) -> Array:
        if kind == "power":
            return self.shape(realistic_errors(rng, size, T), rng)
        if kind == "step":
            return process(realistic_errors(rng, size, T), rng, self.d, shift=2)
        if kind == "seasons":
            return arfima(gaussian(rng, size, T), self.d) + np.resize([3.0, -1.0, 0.0, -2.0], T)
        return arfima(ERRORS[kind](rng, size, T), self.d)


AR_08 = "u through AR 0.8", partial(process, ar=0.8)
AR_09 = "u through AR 0.9", partial(process, ar=0.9)
AR_AND_STEP = "u through AR 0.8, and a step of 3", partial(process, ar=0.8, shift=3)
STEP = "u and a step of 2", partial(process, shift=2)
WALK = "u summed", partial(process, d=1)
HALF = "I(0.5)", partial(process, d=0.5)
MEMORY = "I(0.6)", partial(process, d=0.6)
PLAIN = "u", process

MAIN = {
    "fdf(y, 1)": Design(
        FDF(1), 1, *AR_09, {"statsmodels adfuller": "c", "arch DFGLS": "c", "arch PhillipsPerron": "c"}
    ),
    'fdf(y, 1, against="estimate")': Design(
        FDF(1, against="estimate"), 1, *MEMORY, {"statsmodels adfuller": "c"}
    ),
    'fourier_df(y, trend="ct")': Design(FourierDF(trend="ct"), 1, *AR_08, {"statsmodels adfuller": "ct"}),
    "sb_fdf(y, 1)": Design(
        SBFDF(1), 1, *AR_AND_STEP, {"statsmodels zivot_andrews": "ct", "arch ZivotAndrews": "ct"}
    ),
    'sb_fdf(y, 0.6, model="A")': Design(SBFDF(0.6, model="A"), 0.6, *STEP),
    "stationarity(y)": Design(Stationarity(), 0, *WALK, {"statsmodels kpss": "c", "arch KPSS": "c"}),
    "stationarity(y, attended_break=True)": Design(
        Stationarity(attended_break=True), 0, *WALK, also=("step",)
    ),
    'robinson(y, errors="auto", fourier=())': Design(Robinson(errors="auto", fourier=()), 1, *HALF),
    "qu(y)": Design(Qu(), TRUE_D, "u and about five random shifts", random_shifts),
}
OTHERS = {
    "fourier_df(y)": Design(FourierDF(), 1, *AR_08),
    "fourier_df(y, step=0.1)": Design(FourierDF(step=0.1), 1, *AR_08),
    "stationarity(y, period=4)": Design(Stationarity(period=4), 0, *WALK),
    'stationarity(y, period=4, at="seasonal")': Design(
        Stationarity(period=4, at="seasonal"), 0, "u and 0.2 seasonal random walks", drifting_seasons
    ),
    "robinson(y)": Design(Robinson(), 1, *HALF),
    'robinson(y, errors="auto")': Design(Robinson(errors="auto"), 1, *HALF),
    'robinson(y, errors="ar")': Design(Robinson(errors="ar"), 1, *HALF),
    'robinson(y, errors="bloomfield")': Design(Robinson(errors="bloomfield"), 1, *HALF),
    "fdf(y, 0.4)": Design(FDF(0.4), 0.4, *PLAIN),
    "fdf(y, 0.4, lags=1)": Design(FDF(0.4, lags=1), 0.4, *PLAIN),
    'fdf(y, 1, against="estimate", lags=0)': Design(FDF(1, against="estimate", lags=0), 1, *MEMORY),
    'sb_fdf(y, 0.6, model="A", lags="aic")': Design(
        SBFDF(0.6, model="A", lags="aic"), 0.6, *STEP, also=("MA -0.5",)
    ),
    "sb_fdf(y, 0.4)": Design(SBFDF(0.4), 0.4, *STEP),
    'sb_fdf(y, 0.7, model="A", breaks=2)': Design(SBFDF(0.7, model="A", breaks=2), 0.7, *STEP),
}
DESIGNS = MAIN | OTHERS


def rejections(design: Design, draws: int, rivals: bool, drawn: tuple[Any, np.random.Generator]) -> dict:
    """Whether each series is rejected at 5%, by our default and by each rival."""
    batch, rng = drawn
    statistic = design.test._statistic(as_batch(batch)[1])
    # Gaussian draws are made once and reused, so there the default number costs nothing.
    shared = design.test._default_method(statistic) == "simulation"
    found = {OURS: design.test.pvalues(batch) if shared else design.test.pvalues(batch, "auto", draws, rng)}
    for name, trend in design.rivals.items() if rivals else ():
        found[name] = np.array([other_package(name, y, trend) for y in np.asarray(batch)])
    return {name: pvalues <= 0.05 for name, pvalues in found.items()}


def measure(
    name: str,
    kind: str,
    T: int,
    reps: int,
    draws: int,
    rivals: bool = False,
    stream: str = "",
    **options: Any,
) -> Any:
    """One cell's rejection rates. Its seed comes from its labels, and another `stream` gives other series."""
    design = DESIGNS[name]

    def draw(rng: np.random.Generator, size: int) -> tuple[Any, np.random.Generator]:
        batch = design.series(kind, T, rng, size)
        if kind == "seasons":
            return pd.DataFrame(batch, columns=pd.period_range("1950Q1", periods=T, freq="Q")), rng
        return batch, rng

    seed = crc32(f"{name} {kind} {T}{stream}".encode())
    return br.monte_carlo(
        draw, partial(rejections, design, draws, rivals), reps, batched=True, chunk=50, rng=seed, **options
    )


def covered(draws: int, drawn: tuple[Array, np.random.Generator]) -> dict[str, Any]:
    """Whether each 95% interval holds the true d."""
    batch, rng = drawn
    found = {}
    for call, options in {
        'estimate_d(y, errors="auto")': {"errors": "auto", "reps": draws, "rng": rng},
        "estimate_d(y)": {},
    }.items():
        intervals = [br.estimate_d(y, **options).conf_int or (np.nan, np.nan) for y in batch]
        found[call] = [low <= TRUE_D <= high for low, high in intervals]
    whittle = LocalWhittle()(batch)
    return found | {"local_whittle(y)": abs(whittle.d - TRUE_D) <= 1.96 * whittle.se}


def coverage(kind: str, T: int, reps: int, draws: int, stream: str = "", **options: Any) -> Any:
    def draw(rng: np.random.Generator, size: int) -> tuple[Array, np.random.Generator]:
        return arfima(ERRORS[kind](rng, size, T), TRUE_D), rng

    seed = crc32(f"coverage {kind} {T}{stream}".encode())
    return br.monte_carlo(draw, partial(covered, draws), reps, batched=True, chunk=50, rng=seed, **options)
