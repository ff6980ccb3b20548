"""The panels of a result's figure."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ..core.arrays import Array
from ..dates.labels import label
from ..dates.series_calendar import Labels, as_calendar
from ..inputs.series import Sample, as_sample

BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#666666"
DAYS_IN_YEAR = 365.2425


class _ShownOnce(Figure):
    def _repr_html_(self) -> Any:
        # Jupyter would show a returned figure twice: as the cell's value, and again as an open figure.
        if "inline" in plt.get_backend():
            plt.close(self)
        return super()._repr_html_()


def new_figure(widths: list[float]) -> tuple[Figure, list[Axes]]:
    figure = plt.figure(figsize=(10, 3), layout="constrained", FigureClass=_ShownOnce)
    return figure, list(figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0])


def positions(axes: Axes, labels: Labels) -> Any:
    """Where an index's labels go on the horizontal axis, which this labels."""
    calendar = as_calendar(labels)
    index, timeline = calendar.index, calendar.timeline
    if timeline is not None and timeline.dated:
        years = 1970 + (timeline.times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") / DAYS_IN_YEAR
        if years.min() - np.ptp(years) < 2 or years.max() + np.ptp(years) > 9998:
            axes.set_xlabel("year")  # Matplotlib's dates end at the years 1 and 9999, margins included
            return years
        locator = AutoDateLocator(minticks=3, maxticks=7)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        axes.set_xlabel("date")
        return timeline.times
    axes.set_xlabel(str(index.name or "observation"), parse_math=False)
    if index.dtype.kind in "fiu":
        return index.to_numpy()
    return np.arange(len(index)) if timeline is None else timeline.times


def draw_series(axes: Axes, y: Sample | pd.Series, fitted: Any = None, breaks: tuple[int, ...] = ()) -> None:
    sample = as_sample(y)
    x = positions(axes, sample.calendar)
    axes.plot(x, sample.values, color=BLUE, linewidth=0.9)
    if fitted is not None:
        axes.plot(x, fitted, color=VERMILION, label="fitted trend")
    for number, position in enumerate(breaks):
        axes.axvline(x[position], color=GREY, linestyle="--", label=None if number else "break")
    name = "series" if sample.series.name is None else label(sample.series.name)
    axes.set_ylabel(name if len(name) <= 35 else name[:34] + "…", parse_math=False)


def add_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", frameon=False, ncols=3, columnspacing=0.8, handlelength=1.4, loc=(0, 1))


def draw_profile(axes: Axes, profile: pd.DataFrame) -> None:
    x = positions(axes, profile.index)
    axes.plot(x, profile.iloc[:, 0].to_numpy(), color=BLUE, marker="o" if len(x) < 12 else "")
    for number, name in enumerate(profile.columns[1:]):
        axes.plot(x, profile[name].to_numpy(), color=GREY, linestyle=":", label=None if number else name)
    axes.set_ylabel(profile.columns[0])


def draw_null(
    axes: Axes, stat: float, critical_value: float | tuple[float, float], draws: Array | None
) -> None:
    if draws is None:
        axes.set_yticks([])
    else:
        axes.hist(draws, bins=40, density=True, color="#BBBBBB", label="null")
        axes.set_ylabel("density")
    for number, value in enumerate(filter(np.isfinite, np.atleast_1d(critical_value))):
        axes.axvline(value, color=GREY, linestyle=":", label=None if number else "5% value")
    axes.axvline(stat, color=VERMILION, label="observed")
    axes.set_xlabel("statistic")
