"""What a user asks of a diagnosis."""

from dataclasses import dataclass

import pandas as pd

from ..dates.calendar import TRADING_DAYS
from ..inputs import options
from ..inputs.index import seasonal_period
from ..inputs.series import Sample
from ..model.posterior import MAX_STEPS, Posterior, TrendChoice, fit
from ..model.prior import PriorLike, as_prior

HORIZONS = {"annual": 10, "quarterly": 12, "monthly": 24, "weekly": 52, "daily": 60, TRADING_DAYS: 60}
OTHER_HORIZON = 24


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user asked for. `logged` and `differenced` say what has been done to the series already."""

    period: int | None = None
    trend: TrendChoice = "auto"
    prior: PriorLike = None
    seed: int = 0
    horizon: int | None = None
    logged: bool = False
    differenced: bool = False

    def __post_init__(self) -> None:
        """In a table of many series, these mistakes are the caller's and not each column's."""
        seasonal_period(self.period, pd.Index([]))
        options.one_of("trend", self.trend, TrendChoice)
        as_prior(self.prior)
        if self.horizon is not None:
            options.whole("horizon", self.horizon, 1, MAX_STEPS)

    def fit(self, sample: Sample) -> Posterior:
        return fit(sample, period=self.period, trend=self.trend, prior=self.prior)

    def steps(self, posterior: Posterior) -> int:
        """How far to forecast. By default a span that suits the frequency, up to a quarter of the sample."""
        usual = HORIZONS.get(posterior._sample.calendar.frequency, OTHER_HORIZON)
        return self.horizon or min(usual, len(posterior._sample) // 4)
