"""The fitted family of models, and the questions put to it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..core.arrays import Array
from ..dates.future import future_labels
from ..dates.series_calendar import SeriesCalendar
from ..inputs import options
from ..inputs.options import Seed
from ..inputs.series import Sample, SeriesLike, prepare
from ..methods.docstrings import documented
from ..simulation.parallel import one_thread
from ..simulation.runner import seed_from
from . import checks, response
from .average import D_GRID, Average, Component, average
from .break_table import PooledMean, break_table, pooled_means
from .cleaning import Cleaned, clean
from .draws import representatives
from .forecast import expected_paths, simulated_paths
from .prior import STORIES, PriorLike, as_prior
from .terms import breaks_among, regressors

TrendChoice = Literal["auto", "c", "ct"]
Story = Literal["stationary", "stationary with breaks", "long memory", "unit root"]

MAX_STEPS = 5_000
_QUESTION = """\
level : float, default 0.95
    The probability of the interval, from 0.01 to 0.999.
story : {"stationary", "stationary with breaks", "long memory", "unit root"}, optional
    Answer as if this story were known to be true. By default the stories count by their probabilities."""


@dataclass(frozen=True, repr=False, eq=False)
class Posterior:
    """What `fit` returns: many models of one series, each with a weight. Every answer is their average.

    Attributes
    ----------
    probabilities : Series
        Of the four stories. They sum to 1, so they say which story fits best and not that it is true.
    d : float
        The median of the order of integration. It is exactly 0 under the two stationary stories, and 1 under
        a plain unit root.
    d_interval : tuple of float
        Its 2.5% and 97.5% quantiles.
    breaks : DataFrame
        A row for each break with a `probability` of 0.1 or more, whatever the story, if it can be dated.
        `date` is its likeliest first observation, and `earliest` and `latest` are a 95% interval for that.
        Its `kind` is "level" or "slope"; `size` is the change in level, and `slope` that in growth a step.
    break_counts : Series
        The probability of 0, 1, 2, .. breaks. A smooth wave in the mean counts as none.
    break_probabilities : Series
        The probability that a break begins at each date.
    fitted_mean : Series
        The mean under the leading story, without seasons. From d = 0.5 on the series does not stay near it.
    residuals : Series
        The shocks of that story's best model, in the units of the series. The first few are missing.
    warnings : tuple of str
        Why the models may not apply to this series, each with a cure. Read them first.

    Examples
    --------
    >>> posterior = br.fit(br.load("nile"))
    >>> posterior.probabilities.idxmax(), int(posterior.break_counts.idxmax()), posterior.warnings
    ('stationary with breaks', 1, ())
    >>> posterior.forecast(2).index.astype(str).tolist()
    ['1971', '1972']
    """

    _sample: Sample
    _cleaned: Cleaned
    _average: Average

    @cached_property
    def probabilities(self) -> pd.Series:
        return pd.Series(softmax(self._log_posterior), pd.Index(STORIES, name="story"), name="probability")

    @property
    def d(self) -> float:
        return self._quantile_of_d(0.5)

    @property
    def d_interval(self) -> tuple[float, float]:
        return self._quantile_of_d(0.025), self._quantile_of_d(0.975)

    @cached_property
    def breaks(self) -> pd.DataFrame:
        return break_table(self._means, self._sample.series.index, self._cleaned.shock_unit)

    @cached_property
    def break_counts(self) -> pd.Series:
        components, weights = self._weighted(None)
        counts = [len(breaks_among(each.terms)) for each in components]
        shares = np.bincount(counts, weights, self._cleaned.task.prior.most_breaks + 1)
        return pd.Series(shares, name="probability").rename_axis("breaks")

    @cached_property
    def break_probabilities(self) -> pd.Series:
        shares = sum(pool.weight * pool.mean.dates.sum(axis=0) for pool in self._means)
        return self._labelled(np.minimum(shares, 1), "probability")

    @cached_property
    def fitted_mean(self) -> pd.Series:
        t, means = np.arange(len(self._sample)), pooled_means(*self._weighted(self._leader))
        parts = [pool.coefficients @ regressors(pool.mean.sketch.terms, t) for pool in means]
        mean = np.sum(parts, axis=0) / sum(pool.weight for pool in means)
        return self._labelled(self._cleaned.centre + self._cleaned.shock_unit * mean, "fitted mean")

    @cached_property
    def residuals(self) -> pd.Series:
        best = self._best(self._leader)
        shocks = self._cleaned.shock_unit * best.shocks(self._cleaned.task.y)
        shocks[: max(len(best.ar), 1)] = np.nan
        return self._labelled(shocks, "residual")

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(doubt.message for doubt in self._doubts)

    @documented(question=_QUESTION)
    def forecast(
        self, steps: int, *, level: float = 0.95, story: Story | None = None, rng: Seed = 0
    ) -> pd.DataFrame:
        """The expected values of the series after its end, with their intervals.

        Parameters
        ----------
        steps : int
            How many observations ahead, from 1 to 5,000.
        $question
        rng : int, Generator or None, default 0
            The seed of the 4,000 paths behind the intervals. The same call gives the same answer.

        Returns
        -------
        DataFrame
            `forecast`, `lower` and `upper`, by future date, with the seasons. The interval allows for doubt
            about the model and its coefficients, the latest volatility, fat tails, and breaks yet to come.
        """
        steps, tails = options.whole("steps", steps, 1, MAX_STEPS), _tails(level)
        shares, task = self._shares(story), self._cleaned.task
        future = SeriesCalendar(future_labels(self._sample.calendar, steps))
        components, counts = zip(*shares, strict=True)
        expected = np.average(expected_paths(task, components, steps), axis=0, weights=counts)
        drawn = simulated_paths(task, shares, steps, np.random.default_rng(seed_from(rng)))
        paths = self._cleaned.restored(np.vstack([expected, drawn]), future)
        lower, upper = np.quantile(paths[1:], tails, axis=0)
        forecast = paths[0]
        columns = {
            "forecast": forecast,
            "lower": np.minimum(lower, forecast),
            "upper": np.maximum(upper, forecast),
        }
        return pd.DataFrame(columns, future.index)

    @documented(question=_QUESTION)
    def impulse_response(
        self, steps: int, *, level: float = 0.95, story: Story | None = None
    ) -> pd.DataFrame:
        """What is left of a shock of size 1 after each number of steps, apart from the seasons.

        Parameters
        ----------
        steps : int
            The last step, from 1 to 5,000.
        $question

        Returns
        -------
        DataFrame
            The median `response`, and the `lower` and `upper` end of its interval, from step 0.
        """
        steps, tails = options.whole("steps", steps, 1, MAX_STEPS), _tails(level)
        drawn, _ = response.responses(self._shares(story), self._cleaned.task.prior, steps)
        table = pd.DataFrame(
            np.quantile(drawn, [0.5, *tails], axis=0).T, columns=["response", "lower", "upper"]
        )
        return table.rename_axis("step")

    @documented(question=_QUESTION)
    def half_life(self, *, level: float = 0.95, story: Story | None = None) -> response.HalfLife:
        """The number of observations after which less than half of a shock is left, for good.

        Parameters
        ----------
        $question

        Returns
        -------
        named tuple
            `median`, `lower` and `upper`. Each is ``inf`` if half of a shock or more stays for ever.

        Notes
        -----
        A response that rises first or oscillates has its half-life where its size is a half of the shock for
        the last time, with a straight line between steps. White noise thus has 0.5. A unit root has a finite
        half-life if less than half of a shock is permanent. One that is longer than the sample is an
        extrapolation: read it as "very long".

        The two stationary stories allow only shocks that fade well within the sample. So under either of them
        an upper end near a seventh of the sample comes from the prior, and is no evidence of reversion.
        """
        tails, horizon = _tails(level), min(max(response.HORIZON, len(self._sample)), MAX_STEPS)
        lives = response.half_lives(
            *response.responses(self._shares(story), self._cleaned.task.prior, horizon)
        )
        return response.HalfLife(*np.quantile(lives, [0.5, *tails], method="inverted_cdf").tolist())

    def __repr__(self) -> str:
        lines = [f"Posterior of {len(self._sample):,} observations"]
        lines += [f"  {story:<24}{share:.2f}" for story, share in self.probabilities.items()]
        lines.append("  d = {:.2f} (95% interval {:.2f} to {:.2f})".format(self.d, *self.d_interval))
        if len(self.breaks):
            lines.append(self.breaks.to_string(index=False, float_format="{:.3g}".format))
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])

    # The rest is for the diagnosis and the report too.

    @cached_property
    def _log_posterior(self) -> Array:
        """Of the stories, up to a constant."""
        with np.errstate(divide="ignore"):
            return self._average.log_evidence + np.log(self._cleaned.task.prior.stories)

    @property
    def _leader(self) -> str:
        return STORIES[self._log_posterior.argmax()]

    def _best(self, story: str) -> Component:
        """The story's weightiest component, of those with the d nearest to its median."""
        cumulative = self._average.d[STORIES.index(story)].cumsum()
        median = D_GRID[np.searchsorted(cumulative, 0.5)]
        return min(self._average.components[story], key=lambda each: abs(each.d - median))

    @cached_property
    def _d_distribution(self) -> Array:
        """On D_GRID."""
        return self.probabilities.to_numpy() @ self._average.d

    @cached_property
    def _volatility(self) -> pd.Series:
        """The standard deviation of an ordinary shock at each date."""
        size = self._cleaned.shock_unit * self._best(self._leader).sigma
        return self._labelled(size / np.sqrt(self._cleaned.task.weights), "volatility")

    @cached_property
    def _residual_check(self) -> checks.ResidualCheck:
        best = self._best(self._leader)
        standardised = self.residuals.to_numpy() / self._volatility.to_numpy()
        return checks.check_residuals(standardised[~np.isnan(standardised)], len(best.ar) + bool(best.ma))

    @cached_property
    def _doubts(self) -> list[checks.Doubt]:
        too_many_breaks = self.break_counts.iloc[-1] > 0.9 and self.d < 1  # under a unit root they are shocks
        return checks.doubts(self._sample.series, self._cleaned, self._residual_check, too_many_breaks)

    @cached_property
    def _means(self) -> list[PooledMean]:
        return pooled_means(*self._weighted(None))

    def _weighted(self, story: str | None) -> tuple[list[Component], Array]:
        """The components of one story, or of all, and weights that sum to 1."""
        shares = self.probabilities.to_dict() if story is None else {story: 1.0}
        members = [(each, share) for name, share in shares.items() for each in self._average.components[name]]
        return [each for each, _ in members], np.array(
            [share * np.exp(each.log_weight) for each, share in members]
        )

    def _shares(self, story: str | None) -> list[tuple[Component, int]]:
        options.choice("story", story, (*STORIES, None))
        return representatives(*self._weighted(story))

    def _quantile_of_d(self, share: float) -> float:
        return float(D_GRID[np.searchsorted(self._d_distribution.cumsum(), share)])

    def _labelled(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self._sample.series.index, name=name)


def _tails(level: float) -> list[float]:
    tail = (1 - options.number("level", level, 0.01, 0.999)) / 2
    return [tail, 1 - tail]


@documented()
def fit(
    y: SeriesLike, *, period: int | None = None, trend: TrendChoice = "auto", prior: PriorLike = None
) -> Posterior:
    """How long do shocks last, and has the mean moved? Fit a family of models that asks both at once.

    Parameters
    ----------
    $y
    $model
    $prior

    Returns
    -------
    Posterior
        With the stories' probabilities, d, the breaks, forecasts and the life of a shock.

    See Also
    --------
    diagnose : The same fit with a verdict in words, and the tests beside it.

    Notes
    -----
    Each model is a mean with up to ten breaks, plus ARMA errors that are integrated d times and whose shocks
    may have fat tails and a changing variance. The series needs at least 25 values. The averaging is this
    package's own method: docs/diagnosis.md gives the prior, how often it is right, and where it fails.

    Examples
    --------
    >>> payrolls = br.fit(np.log(br.load("us_macro").payrolls))
    >>> payrolls.probabilities.idxmax(), payrolls.half_life().median
    ('unit root', inf)
    >>> "2020-04" in payrolls.breaks.date.astype(str).tolist()
    True
    """
    options.one_of("trend", trend, TrendChoice)
    sample, weights = prepare(y), as_prior(prior)
    with one_thread():
        cleaned = clean(sample.values, sample.calendar, period, weights)
        return Posterior(sample, cleaned, average(cleaned.task, trend))
