"""What a series' labels say about time, worked out once and passed along with the series."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from .calendar import Calendar, calendar_of
from .timeline import Timeline, timeline_of


@dataclass(frozen=True, eq=False)
class SeriesCalendar:
    """An index and its meaning. Each part is worked out when it is first read, and then kept."""

    index: pd.Index

    def __len__(self) -> int:
        return len(self.index)

    @property
    def is_plain_count(self) -> bool:
        return len(self) < 2 or (isinstance(self.index, pd.RangeIndex) and self.index.step == 1)

    @cached_property
    def timeline(self) -> Timeline | None:
        return timeline_of(self.index)

    @cached_property
    def spacing(self) -> Calendar | None:
        """The steps and gaps between the times. None if there are no times, or they do not increase."""
        if self.is_plain_count or self.timeline is None:
            return None
        times = self.timeline.times
        if (times[1:] <= times[:-1]).any():
            return None
        if self.timeline.dated:
            return calendar_of(times)
        distances = np.diff(times)
        usual = np.quantile(distances, 0.5, method="lower")
        return Calendar("", steps=np.rint(distances / usual).astype(int))

    @property
    def frequency(self) -> str:
        """Such as "monthly", or empty if the labels are not increasing dates."""
        return self.spacing.frequency if self.spacing else ""

    @property
    def period(self) -> int:
        """The observations in a year, for dates without gaps. Otherwise 1."""
        return self.spacing.period if self.spacing and not len(self.spacing.gaps) else 1


Labels: TypeAlias = pd.Index | SeriesCalendar


def as_calendar(labels: Labels) -> SeriesCalendar:
    return labels if isinstance(labels, SeriesCalendar) else SeriesCalendar(labels)
