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
from ..dates.series_calendar import SeriesCalendar
from ..diagnosis.verdict import applies, has_mean, probable_breaks
from ..diagnosis.words import steps_of
from ..model.average import D_GRID
from ..model.posterior import MAX_STEPS, Posterior
from ..results.plots import BLUE, GREY, VERMILION, positions

PALE_BLUE = "#9CC7E0"
WIDE, NARROW = (5.8, 2.9), (4.2, 2.4)  # inches
DOTS_AN_INCH = 170
MOST_POINTS = 150  # in the periodogram; beyond that, neighbouring frequencies are averaged
VISIBLE = 1 / 15  # a forecast that is shorter, as a share of the sample, gets a panel of its own
RECENT = 3  # times the horizon, which that panel shows of the past


def pictures(posterior: Posterior, forecast: pd.DataFrame) -> dict[str, str]:
    """Each picture as the address of an image, with its bytes inside."""
    figures = {"series": series_figure(posterior, forecast)}
    if applies(posterior):
        figures |= {
            "d": d_figure(posterior),
            "response": response_figure(posterior, len(forecast)),
            "periodogram": periodogram_figure(posterior),
            "residuals": residual_figure(posterior),
        }
    return {name: _embedded(figure) for name, figure in figures.items()}


def _new(size: tuple[float, float], widths: tuple[float, ...] = (1,)) -> tuple[Figure, list[Axes]]:
    """Without pyplot, which keeps global state and may open a window."""
    figure = Figure(size, DOTS_AN_INCH, layout="constrained", facecolor="white")
    for axes in figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]:
        axes.grid(False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9, color=GREY)
    return figure, figure.axes


def _legend(figure: Figure) -> Figure:
    figure.legend(
        fontsize=9, frameon=False, ncols=5, loc="outside upper left", handlelength=1.4, columnspacing=1
    )
    return figure


def _embedded(figure: Figure) -> str:
    raw, small = io.BytesIO(), io.BytesIO()
    figure.savefig(raw, format="png", dpi=DOTS_AN_INCH, pil_kwargs={"compress_level": 0})
    image = Image.open(raw).convert("RGB")
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()


def _times(axes: Axes, calendar: SeriesCalendar) -> Any:
    times = positions(axes, calendar)
    axes.set_xlabel("" if calendar.timeline and not calendar.is_plain_count else "observation")
    return times


def series_figure(posterior: Posterior, forecast: pd.DataFrame) -> Figure:
    """The series with its mean and breaks, and the forecast, which may be empty, as a fan."""
    sample, steps = posterior._sample, len(forecast)
    zoomed = 0 < steps < VISIBLE * len(sample)
    figure, panels = _new(WIDE, (1.7, 1) if zoomed else (1,))
    whole, end = panels[0], panels[-1]
    times = _times(whole, sample.calendar)
    whole.plot(times, sample.values, color=BLUE, linewidth=0.9)
    if has_mean(posterior):
        whole.plot(times, posterior.fitted_mean.to_numpy(), color=VERMILION, label="fitted mean")
    labels = sample.series.index.to_flat_index()
    for number, at in enumerate(np.flatnonzero(labels.isin(probable_breaks(posterior).date))):
        whole.axvline(times[at], color=GREY, linestyle=":", linewidth=1, label=None if number else "break")
    if zoomed:
        recent = slice(-max(RECENT * steps, 20), None)
        end.plot(_times(end, sample.calendar)[recent], sample.values[recent], color=BLUE, linewidth=0.9)
        end.tick_params(axis="x", labelrotation=30)
    if steps:
        ahead = np.append(times[-1:], _future_times(times, forecast.index))
        _fan(end, ahead, sample.values[-1], forecast, posterior.forecast(steps, level=0.5))
    return _legend(figure) if steps else figure


def _future_times(times: Array, future: pd.Index) -> Array:
    """On the axis of `times`, which may be dates, decimal years, numbers or positions."""
    if times.dtype.kind == "M" and (timeline := SeriesCalendar(future).timeline) and timeline.dated:
        return timeline.times
    return times[-1] + (times[-1] - times[0]) / (len(times) - 1) * np.arange(1, len(future) + 1)


def _fan(axes: Axes, times: Array, last: float, wide: pd.DataFrame, narrow: pd.DataFrame) -> None:
    for band, alpha, name in (wide, 0.45, "95%"), (narrow, 1.0, "50%"):
        lower, upper = np.append(last, band.lower), np.append(last, band.upper)
        axes.fill_between(times, lower, upper, color=PALE_BLUE, alpha=alpha, linewidth=0, label=name)
    axes.plot(times, np.append(last, wide.forecast), color="black", linewidth=1, label="forecast")


def d_figure(posterior: Posterior) -> Figure:
    """The two point masses as stems, and the rest of the distribution in bins of 0.05."""
    figure, (axes,) = _new(NARROW)
    shares, exact = posterior._d_distribution, np.isin(D_GRID, [0, 1])
    heights, edges = np.histogram(D_GRID[~exact], np.linspace(0, 2, 41), weights=shares[~exact])
    axes.bar(edges[:-1], heights, 0.05, align="edge", color=PALE_BLUE, label="other d, in bins of 0.05")
    axes.vlines([0, 1], 0, shares[exact], color=BLUE, linewidth=2)
    axes.plot([0, 1], shares[exact], "o", color=BLUE, clip_on=False, label="exactly 0 or 1")
    axes.set(xlabel="d", ylabel="probability", xlim=(-0.08, max(1.15, posterior.d_interval[1] + 0.25)))
    axes.set_ylim(bottom=0)
    axes.yaxis.set(major_locator=MaxNLocator(5, steps=[1, 2, 5]), major_formatter=PercentFormatter(1, 0))
    return _legend(figure)


def response_figure(posterior: Posterior, horizon: int) -> Figure:
    """As far as the forecast, or on to show the half-life if that is within a quarter of the sample."""
    figure, (axes,) = _new(NARROW)
    wanted, longest = 1.5 * posterior.half_life().median, min(len(posterior._sample) // 4, MAX_STEPS)
    response = posterior.impulse_response(max(horizon, 5, int(wanted) if wanted < longest else 0))
    axes.fill_between(response.index, response.lower, response.upper, color=PALE_BLUE, lw=0, label="95%")
    axes.plot(response.index, response.response, color=BLUE, label="median")
    axes.axhline(0.5, color=GREY, linestyle=":", label="half")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel=f"{steps_of(posterior)} after a shock of 1", ylabel="what is left", xmargin=0)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    return _legend(figure)


def periodogram(posterior: Posterior) -> tuple[Array, Array]:
    """Cycle lengths, and the periodogram at them of the series net of seasons and its fitted mean.

    From d = 0.5 on, the gap between the two ends of a series would leak into every frequency. The periodogram
    is then that of the differences, divided by the gain of differencing.
    """
    values = (posterior._cleaned.adjusted - posterior.fitted_mean.to_numpy()) / np.median(
        posterior._volatility
    )
    differenced = posterior.d >= 0.5
    if differenced:
        values = np.diff(values)
    frequencies = np.fft.rfftfreq(len(values))[1:]
    power = np.abs(np.fft.rfft(values)[1:]) ** 2 / len(values)
    if differenced:
        power /= (2 * np.sin(np.pi * frequencies)) ** 2
    # Removing a fixed pattern empties the seasonal frequencies, and a logarithmic axis cannot show nothing.
    harmonics = frequencies * posterior._cleaned.period
    shown = (np.abs(harmonics - np.rint(harmonics)) > 1e-9) & (power > 0)
    return 1 / frequencies[shown], power[shown]


def periodogram_figure(posterior: Posterior) -> Figure:
    figure, (axes,) = _new(NARROW)
    cycles, power = periodogram(posterior)
    if len(cycles) > MOST_POINTS:
        starts = np.unique(np.geomspace(1, len(cycles), MOST_POINTS).astype(int)) - 1
        counts = np.diff(starts, append=len(cycles))
        cycles, power = (np.add.reduceat(values, starts) / counts for values in (cycles, power))
    axes.loglog(cycles, power, "o", color=BLUE, markersize=2.2, alpha=0.7)
    # Both lines pass through the mean of the longest cycles, where d alone sets the slope.
    longest = slice(0, max(4, int(len(posterior._sample) ** 0.5) // 2))
    for d, colour, style in (posterior.d, VERMILION, "-"), (1.0 if posterior.d < 0.75 else 0.0, GREY, ":"):
        shape = cycles ** (2 * d)
        line = shape * np.mean(power[longest] / shape[longest])
        axes.plot(cycles, line, style, color=colour, scaley=False, label=f"slope for d = {round(d, 2):g}")
    axes.set_ylim(bottom=max(power.min(), np.quantile(power, 0.05) / 20) / 2)  # or one near 0 flattens it
    axes.set(xlabel="length of a cycle, in observations", ylabel="periodogram")
    axes.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_locator=NullLocator())
    axes.yaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_locator=NullLocator())
    if cycles[0] < 1000:
        axes.set_xticks([tick for tick in (2, 5, 10, 20, 50, 100, 200, 500) if tick <= cycles[0]])
    return _legend(figure)


def residual_figure(posterior: Posterior) -> Figure:
    figure, (axes,) = _new(NARROW)
    times, band = _times(axes, posterior._sample.calendar), 2 * posterior._volatility.to_numpy()
    axes.fill_between(
        times, -band, band, color=PALE_BLUE, lw=0, alpha=0.6, label="± 2 local standard deviations"
    )
    axes.plot(times, posterior.residuals.to_numpy(), color=BLUE, linewidth=0.6)
    axes.set_ylabel("residual")
    return _legend(figure)
