"""Our kernels beside other packages. Each comparison first checks that both give the same statistic."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import statsmodels.api as sm
from arch.unitroot import ZivotAndrews
from fractionaldouble import DoubleFreqTest
from numpy.testing import assert_allclose
from scipy.signal import fftconvolve
from statsmodels.tsa.stattools import kpss, zivot_andrews

import breakroots as br
from breakroots.core.filters import fracdiff, fractional_weights
from breakroots.core.fourier_df import FourierDFStatistic
from breakroots.core.robinson import RobinsonStatistic
from breakroots.core.stationarity import StationarityStatistic
from breakroots.core.terms import frequency_grid
from tools.benchmarks.timing import duration, markdown, noise, rounded, seconds

Row = list[str]


def faster(work: str, against: str, ours: float, theirs: float, target: int) -> Row:
    verdict = f"{target:,}x" + ", missed" * (theirs / ours < target)
    return [work, against, duration(ours), duration(theirs), f"{rounded(theirs / ours)}x faster", verdict]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """What `work` returns, and its time, without running a slow one twice."""
    returned = []
    time = seconds(lambda: returned.append(work()))
    return returned[0], time


def zivot_andrews_row(length: int, lags: int, target: int) -> Row:
    y = noise(length).cumsum()
    options = {"model": "C", "break_terms": "plain", "lags": lags, "inference": "none"}
    stat, ours = timed(lambda: br.sb_fdf(y, 1, **options).stat)
    rivals = {
        "statsmodels": timed(lambda: zivot_andrews(y, maxlag=lags, regression="ct", autolag=None)[0]),
        "arch": timed(lambda: ZivotAndrews(y, lags=lags, trend="ct").stat),
    }
    assert_allclose([value for value, _ in rivals.values()], stat, rtol=1e-6)
    best = min(rivals, key=lambda name: rivals[name][1])
    work = f"`sb_fdf`, d = 1, model C, plain, {lags} lags, T = {length:,}, statistic only"
    return faster(work, f"Zivot-Andrews in {best}, the faster of two", ours, rivals[best][1], target)


def tau_by_ols(y: np.ndarray, largest: int) -> float:
    angle = 2 * np.pi * np.arange(2, len(y) + 1) / len(y)
    fits = [
        sm.OLS(np.diff(y), np.column_stack([y[:-1], angle**0, np.sin(ks * angle), np.cos(kc * angle)])).fit()
        for ks, kc in product(range(1, largest + 1), repeat=2)
    ]
    return min(fits, key=lambda fit: fit.ssr).tvalues[0]


def bootstrap_row() -> Row:
    walks = noise(501, 150).cumsum(axis=1)  # the series and its 500 draws
    taus, theirs = timed(lambda: [tau_by_ols(y, 5) for y in walks])
    grid = frequency_grid(5, 1)
    assert_allclose(FourierDFStatistic("c", grid, grid)(walks).stat, taus, rtol=1e-6)
    ours = seconds(lambda: br.fourier_df(walks[0], max_frequency=5, lags=0, inference="bootstrap", reps=500))
    work = "`fourier_df`, 500 bootstrap draws, T = 150, 5 by 5 grid, no lags"
    return faster(work, "a loop of statsmodels OLS fits", ours, theirs, 1000)


def fine_grid_row() -> Row:
    walks, grid = noise(2000, 150).cumsum(axis=1), frequency_grid(3, 0.1)
    fit, ours = timed(partial(FourierDFStatistic("c", grid, grid), walks))
    taus, theirs = timed(lambda: [DoubleFreqTest(y, max_lag=0, dk=0.1).fit().tau_stat for y in walks[:10]])
    assert_allclose(fit.stat[:10], taus, rtol=1e-6)
    work = "the same statistic, 30 by 30 grid, per series in a batch"
    return faster(work, "fractionaldouble", ours / len(walks), theirs / 10, 300)


def kpss_row() -> Row:
    batch = noise(10_000, 200)
    fit, ours = timed(partial(StationarityStatistic(bandwidth=4), batch))
    with warnings.catch_warnings(action="ignore"):  # statsmodels warns of each p-value outside its table
        stats, theirs = timed(lambda: [kpss(y, nlags=4)[0] for y in batch])
    assert_allclose(fit.stat, stats, rtol=1e-6)
    return faster("KPSS on 10,000 series, T = 200, 4 lags", "a loop of statsmodels `kpss`", ours, theirs, 10)


def convolution_rows() -> Iterator[Row]:
    batch, weights = noise(500, 1000), fractional_weights(0.4, 1000)[None]
    filtered, bare = timed(lambda: fftconvolve(batch, weights, axes=1)[:, :1000])
    assert_allclose(fracdiff(batch, 0.4), filtered, atol=1e-9)
    for name, kernel in {
        "`fracdiff`": partial(fracdiff, d=0.4),
        "Robinson's statistic": RobinsonStatistic(0.4),
    }.items():
        ours = seconds(partial(kernel, batch))
        times = [duration(time / len(batch)) for time in (ours, bare)]
        verdict = "within 3x" + ", missed" * (ours > 3 * bare)
        work = f"{name}, per series in a batch, T = 1,000"
        yield [work, "one SciPy FFT convolution", *times, f"{rounded(ours / bare)}x its time", verdict]


def ratios() -> str:
    rows = [zivot_andrews_row(1000, 4, 20), zivot_andrews_row(6215, 15, 100), bootstrap_row()]
    rows += [fine_grid_row(), kpss_row(), *convolution_rows()]
    return markdown(["work", "against", "ours", "theirs", "ratio", "target"], rows)
