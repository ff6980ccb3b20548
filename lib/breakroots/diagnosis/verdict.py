"""The verdict, and the other plain questions that a diagnosis puts to the posterior."""

import pandas as pd

from ..inputs.options import Trend
from ..model.posterior import Posterior, TrendChoice
from ..model.terms import TREND

INCONCLUSIVE = "inconclusive"
VERDICT_NEEDS = 0.6
PROBABLE = 0.5  # a break with this probability is named beside the verdict
RULE = f"""\
1. Remove any seasonal pattern, calendar cycle and isolated spikes. Estimate the variance of each shock,
   so that turbulent years and outliers count for less.
2. Take one family of models: a mean that may have a trend and breaks, plus ARMA errors integrated d times.
   It has four stories: stationary (d = 0); stationary with breaks (d = 0, and breaks or a Fourier term);
   long memory (d between 0 and 1); unit root (d = 1 or more). The last two may have breaks too.
3. Average the likelihood over each story's models, under the prior in docs/diagnosis.md.
4. Multiply by the stories' prior weights, equal by default, and scale the four to sum to 1.
5. The verdict is the leading story if its probability is at least {VERDICT_NEEDS} and no warning says that
   the models do not apply. Otherwise it is "{INCONCLUSIVE}"."""


def applies(posterior: Posterior) -> bool:
    """Do the probabilities and the forecasts mean anything?"""
    return not any(doubt.voids_verdict for doubt in posterior._doubts)


def verdict_of(posterior: Posterior) -> str:
    decided = posterior.probabilities.max() >= VERDICT_NEEDS and applies(posterior)
    return posterior._leader if decided else INCONCLUSIVE


def behind(posterior: Posterior) -> pd.Series:
    """Twice the log odds of the leading story against each."""
    scores = posterior._log_posterior
    return pd.Series(2 * (scores.max() - scores), posterior.probabilities.index)


def contenders(posterior: Posterior) -> list[str]:
    """The story that is the verdict, or else the two that lead. None if the models do not apply."""
    if not applies(posterior):
        return []
    ranked = behind(posterior).sort_values(kind="stable").index.tolist()
    return ranked[: 2 if verdict_of(posterior) == INCONCLUSIVE else 1]


def trend_of(posterior: Posterior, asked: TrendChoice) -> Trend:
    """The terms that the tests need under the leading story. A d above 1 absorbs a drift."""
    if asked != "auto":
        return asked
    components, weights = posterior._weighted(posterior._leader)
    trending = [TREND in each.terms or each.d > 1 for each in components]
    return "ct" if weights @ trending > 0.5 else "c"


def has_mean(posterior: Posterior) -> bool:
    """From d = 0.5 on the variance grows without limit, so there is no mean to stay near, or to draw."""
    return applies(posterior) and posterior._best(posterior._leader).d < 0.5


def probable_breaks(posterior: Posterior) -> pd.DataFrame:
    return posterior.breaks[(posterior.breaks.probability >= PROBABLE) & applies(posterior)]
