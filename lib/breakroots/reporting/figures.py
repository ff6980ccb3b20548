"""The pictures of a report. Each is small and stands alone, so that they stack on a narrow screen."""

import base64
import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator, PercentFormatter, StrMethodFormatter
from PIL import Image

from ..core.arrays import Array
from ..dates.timeline import timeline_of
from ..diagnosis.account import Account
from ..diagnosis.residuals import ResidualCheck
from ..diagnosis.words import BREAKS, best_model
from ..results.plots import BLUE, GREY, VERMILION, positions

PALE_BLUE = "#9CC7E0"
WIDE, NARROW = (5.8, 2.9), (4.2, 2.4)  # inches
DOTS_AN_INCH = 170
MOST_POINTS = 150  # in the periodogram; beyond that, neighbouring frequencies are averaged


def pictures(account: Account, check: ResidualCheck) -> dict[str, str]:
    """Each picture as the address of an image, with its bytes inside."""
    figures = {
        "series": series_figure(account),
        "d": d_figure(account),
        "periodogram": periodogram_figure(account),
        "residuals": residual_figure(account),
        "correlations": correlation_figure(check),
    }
    return {name: _embedded(figure) for name, figure in figures.items()}


def _new(size: tuple[float, float]) -> tuple[Figure, Axes]:
    """Without pyplot, which keeps global state and may open a window."""
    figure = Figure(size, DOTS_AN_INCH, layout="constrained", facecolor="white")
    axes = figure.subplots()
    axes.grid(False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9, color=GREY)
    return figure, axes


def _legend(axes: Axes) -> None:
    axes.legend(fontsize=9, frameon=False, ncols=3, loc=(0, 1), handlelength=1.4, columnspacing=1)


def _embedded(figure: Figure) -> str:
    raw, small = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=DOTS_AN_INCH, pil_kwargs={"compress_level": 0})
    image = Image.open(raw).convert("RGB")
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()


def _times(axes: Axes, index: pd.Index) -> Any:
    timeline = timeline_of(index)
    times = positions(axes, pd.Index(timeline.times if timeline else np.arange(len(index))))
    axes.set_xlabel("" if timeline else "observation")
    return times


def has_mean(account: Account) -> bool:
    """From d = 0.5 on the variance grows without limit, and the first values alone fix the level."""
    return best_model(account, account.leader).mean.d < 0.5


def series_figure(account: Account) -> Figure:
    figure, axes = _new(WIDE)
    index = account.series.index
    times = _times(axes, index)
    axes.plot(times, account.series.to_numpy(), color=BLUE, linewidth=0.9, label="series")
    mean = account.fitted_mean.to_numpy()
    if has_mean(account):
        axes.plot(times, mean, color=VERMILION, label="fitted mean")
    else:
        start = "average drift" if account.trend == "ct" else "starting level"
        axes.plot(times, mean, color=VERMILION, linestyle=":", label=start)
    labels = index.tolist() if len(account.breaks) else []
    for number, row in enumerate(account.breaks.itertuples()):
        earliest, latest = labels.index(row.earliest), labels.index(row.latest)
        name = "break date, 95%" if account.leader == BREAKS else "possible break"
        axes.axvspan(times[earliest - 1], times[latest], color="#DDDDDD", label=None if number else name)
    _legend(axes)
    return figure


def d_figure(account: Account) -> Figure:
    """The two point masses as stems, and the rest of the distribution in bins of 0.05."""
    figure, axes = _new(NARROW)
    distribution = account.d_distribution
    points = distribution.loc[[0, 1]]
    spread = distribution.drop([0, 1])
    heights, edges = np.histogram(spread.index, np.arange(0, 2.01, 0.05) + 0.005, weights=spread.to_numpy())
    axes.bar(edges[:-1], heights, 0.05, align="edge", color=PALE_BLUE, label="other d, in bins of 0.05")
    axes.vlines(points.index, 0, points, color=BLUE, linewidth=2)
    axes.plot(points.index, points, "o", color=BLUE, clip_on=False, label="exactly 0 or 1")
    axes.set(xlabel="d", ylabel="probability", xlim=(-0.08, max(1.15, account.d_interval[1] + 0.25)))
    axes.set_ylim(bottom=0)
    axes.yaxis.set(major_locator=MaxNLocator(5, steps=[1, 2, 5]), major_formatter=PercentFormatter(1, 0))
    _legend(axes)
    return figure


def periodogram(account: Account) -> tuple[Array, Array]:
    """Cycle lengths, and the periodogram at them of the series net of seasons and its fitted mean.

    From d = 0.5 on, the gap between the two ends of a series would leak into every frequency. The periodogram
    is then that of the differences, divided by the gain of differencing.
    """
    values = (account.adjusted - account.fitted_mean).to_numpy() / np.median(account.volatility)
    differenced = account.d >= 0.5
    if differenced:
        values = np.diff(values)
    frequencies = np.fft.rfftfreq(len(values))[1:]
    power = np.abs(np.fft.rfft(values)[1:]) ** 2 / len(values)
    if differenced:
        power /= (2 * np.sin(np.pi * frequencies)) ** 2
    # Removing a fixed pattern empties the seasonal frequencies, and a logarithmic axis cannot show nothing.
    harmonics = frequencies * account.period
    shown = (np.abs(harmonics - np.rint(harmonics)) > 1e-9) & (power > 0)
    return 1 / frequencies[shown], power[shown]


def periodogram_figure(account: Account) -> Figure:
    figure, axes = _new(NARROW)
    cycles, power = periodogram(account)
    if len(cycles) > MOST_POINTS:
        starts = np.unique(np.geomspace(1, len(cycles), MOST_POINTS).astype(int)) - 1
        counts = np.diff(starts, append=len(cycles))
        cycles, power = (np.add.reduceat(values, starts) / counts for values in (cycles, power))
    axes.loglog(cycles, power, "o", color=BLUE, markersize=2.2, alpha=0.7)
    # Both lines pass through the mean of the longest cycles, where d alone sets the slope.
    longest = slice(0, max(4, int(len(account.series) ** 0.5) // 2))
    for d, colour, style in (account.d, VERMILION, "-"), (1.0 if account.d < 0.75 else 0.0, GREY, ":"):
        shape = cycles ** (2 * d)
        line = shape * np.mean(power[longest] / shape[longest])
        axes.plot(cycles, line, style, color=colour, scaley=False, label=f"slope for d = {round(d, 2):g}")
    axes.set_ylim(bottom=max(power.min(), np.quantile(power, 0.05) / 20) / 2)  # or one near 0 flattens it
    axes.set(xlabel="length of a cycle, in observations", ylabel="periodogram")
    axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_locator=NullLocator())
    axes.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_locator=NullLocator())
    if cycles[0] < 1000:
        axes.set_xticks([tick for tick in (2, 5, 10, 20, 50, 100, 200, 500) if tick <= cycles[0]])
    _legend(axes)
    return figure


def residual_figure(account: Account) -> Figure:
    figure, axes = _new(NARROW)
    times = _times(axes, account.series.index)
    volatility = account.volatility.to_numpy()
    name = "± 2 local standard deviations"
    axes.fill_between(times, -2 * volatility, 2 * volatility, color=PALE_BLUE, lw=0, alpha=0.6, label=name)
    axes.plot(times, account.residuals.to_numpy() * volatility, color=BLUE, linewidth=0.6)
    axes.set_ylabel("residual")
    _legend(axes)
    return figure


def correlation_figure(check: ResidualCheck) -> Figure:
    figure, axes = _new(NARROW)
    band = 1.96 / check.nobs**0.5
    axes.axhspan(-band, band, color="#E6E6E6", label="95% band for white noise")
    axes.bar(np.arange(1, len(check.correlations) + 1), check.correlations, 0.5, color=BLUE)
    limit = 1.2 * max(0.15, band, np.abs(check.correlations).max())
    axes.set(xlabel="lag", ylabel="autocorrelation", ylim=(-limit, limit))
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    _legend(axes)
    return figure
