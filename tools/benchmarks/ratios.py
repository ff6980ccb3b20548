"""Our statistics beside other packages. Each comparison first checks that both give the same statistic."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import statsmodels.api as sm
from arch.unitroot import ZivotAndrews
from fractionaldouble import DoubleFreqTest
from numpy.testing import assert_allclose
from pyelw import ELW, LW, TwoStepELW
from statsmodels.tsa.stattools import kpss, zivot_andrews

import breakroots as br
from breakroots.batch import LocalWhittle
from breakroots.core.fourier_df import FourierDFStatistic
from breakroots.core.stationarity import StationarityStatistic
from breakroots.core.terms import frequency_grid
from breakroots.processes import arfima
from tools.benchmarks.timing import duration, noise, rounded, seconds
from tools.markdown import markdown

Row = list[str]


def faster(work: str, against: str, ours: float, theirs: float) -> Row:
    return [work, against, duration(ours), duration(theirs), rounded(theirs / ours)]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """What `work` returns, and its time, without running a slow one twice."""
    returned = []
    time = seconds(lambda: returned.append(work()))
    return returned[0], time


def zivot_andrews_row(length: int, lags: int) -> Row:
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
    return faster(work, f"Zivot-Andrews in {best}, the faster of two", ours, rivals[best][1])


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
    return faster(work, "a loop of statsmodels OLS fits", ours, theirs)


def fine_grid_row() -> Row:
    walks, grid = noise(2000, 150).cumsum(axis=1), frequency_grid(3, 0.1)
    fit, ours = timed(partial(FourierDFStatistic("c", grid, grid), walks))
    taus, theirs = timed(lambda: [DoubleFreqTest(y, max_lag=0, dk=0.1).fit().tau_stat for y in walks[:10]])
    assert_allclose(fit.stat[:10], taus, rtol=1e-6)
    work = "the same statistic, 30 by 30 grid, per series in a batch"
    return faster(work, "fractionaldouble", ours / len(walks), theirs / 10)


def kpss_row() -> Row:
    batch = noise(10_000, 200)
    fit, ours = timed(partial(StationarityStatistic(bandwidth=4), batch))
    with warnings.catch_warnings(action="ignore"):  # statsmodels warns of each p-value outside its table
        stats, theirs = timed(lambda: [kpss(y, nlags=4)[0] for y in batch])
    assert_allclose(fit.stat, stats, rtol=1e-6)
    return faster("KPSS on 10,000 series, T = 200, 4 lags", "a loop of statsmodels `kpss`", ours, theirs)


def whittle_row(method: str, count: int) -> Row:
    batch, bandwidth = arfima(noise(count, 500), 0.4), round(500**0.65)
    rival = {"two-step": TwoStepELW(), "exact": ELW(mean_est="mean"), "plain": LW()}[method]
    if count == 1:
        work = f'`local_whittle(y, method="{method}")`, T = 500'
        estimate, ours = timed(lambda: br.local_whittle(batch[0], method=method, bandwidth=bandwidth).d)
    else:
        work = f"the same for a batch of {count:,}"
        estimate, ours = timed(lambda: LocalWhittle(method=method, bandwidth=bandwidth)(batch).d)
    estimates, theirs = timed(lambda: [rival.fit(y, m=bandwidth).d_hat_ for y in batch])
    # The objective can have several minima, and the two searches need not end in the same one.
    assert np.isclose(estimate, estimates, atol=1e-4).mean() >= 0.99
    return faster(work, "pyelw", ours, theirs)


def ratios() -> str:
    rows = [zivot_andrews_row(1000, 4), zivot_andrews_row(6215, 15), bootstrap_row()]
    rows += [fine_grid_row(), kpss_row()]
    rows += [whittle_row(method, count) for method in ("two-step", "exact", "plain") for count in (1, 1000)]
    return markdown(["work", "against", "ours", "theirs", "times faster"], rows)
