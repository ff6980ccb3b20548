"""What to do next: the warnings, a sentence or two, and a few lines of Python."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..inputs.cures import advice, either
from ..model.posterior import Posterior
from ..model.prior import BREAKS, LONG_MEMORY, STATIONARY, UNIT_ROOT
from .request import Request
from .verdict import contenders

# Logarithms are advised if the shocks' size has this elasticity to a level that at least doubles.
LOG_ELASTICITY = 0.6
FOR_REGRESSIONS = {
    STATIONARY: "Do not difference the series. In a regression, use HAC (Newey-West) standard errors.",
    BREAKS: "Do not difference the series. In a regression, take out the moving mean or add its dummies.",
    LONG_MEMORY: "In a regression, take a fractional difference. A whole one removes too much, and HAC "
    "(Newey-West) standard errors in levels are too small.",
    UNIT_ROOT: "In a regression, difference the series{again}. In levels it is spurious, unless the series "
    "in it are cointegrated.",
}


class NextSteps(NamedTuple):
    """The code needs ``br``, and the series in ``y``. There is none if the models do not apply."""

    sentences: list[str]
    code: list[str]


def warnings_of(posterior: Posterior, request: Request) -> tuple[str, ...]:
    """The posterior's, except that a logarithm is no cure for a series that is one already."""
    beyond_logarithms = advice(
        "Even in logarithms the changes grow with the level. Diagnose the changes",
        either(".", "." if request.differenced else " (--diff)."),
    )
    return tuple(
        beyond_logarithms if request.logged and doubt.wants_logarithm else doubt.message
        for doubt in posterior._doubts
    )


def next_steps(posterior: Posterior, request: Request) -> NextSteps:
    stories = contenders(posterior)
    if not stories:
        return NextSteps(["Follow the warning, and diagnose the result."], [])
    steps = request.steps(posterior)
    code = [
        f"posterior = br.fit({_arguments(posterior, request)})",
        f"forecast = posterior.forecast({steps})",
    ]
    sentences = list(_logarithms(posterior, request))
    if len(stories) == 1:
        sentences.append(FOR_REGRESSIONS[stories[0]].format(again=" again" if request.differenced else ""))
        code += _made_stationary(posterior)
    else:
        sentences.append(
            "The forecast averages over the stories. Do any other analysis under both that lead."
        )
        for name, story in zip(("first", "second"), stories, strict=True):
            code.append(f'{name} = posterior.forecast({steps}, story="{story}")')
    cleaned = posterior._cleaned
    if cleaned.seasons.kind != "none":
        term = "seasonal dummies" if cleaned.seasons.kind == "fixed" else f"a lag of {cleaned.period}"
        sentences.append(f"The forecast has the seasons; a regression needs {term} for them.")
    if cleaned.cycles:
        sentences.append(
            "The forecast has the calendar's cycles; a regression needs sines and cosines for them."
        )
    return NextSteps(sentences, code)


def _arguments(posterior: Posterior, request: Request) -> str:
    arguments = ["y"]
    if request.period is not None:
        arguments.append(f"period={request.period}")
    if request.trend != "auto":
        arguments.append(f'trend="{request.trend}"')
    if request.prior is not None:
        weights = ", ".join(f"{weight:.4g}" for weight in posterior._cleaned.task.prior.stories)
        arguments.append(f"prior=[{weights}]")
    return ", ".join(arguments)


def _made_stationary(posterior: Posterior) -> list[str]:
    story, net = posterior._leader, "(y - posterior.fitted_mean).dropna()"
    if story in (STATIONARY, BREAKS):
        return [f"stationary = {net}"]
    if story == LONG_MEMORY:
        return [f"net = {net}", f"stationary = br.fracdiff(net, {posterior.d:.2f})"]
    if posterior.d > 1:
        return [f"net = {net}", "changes = br.diagnose(net.diff())  # persistent too, as d > 1"]
    return [f"net = {net}  # of drift and breaks", "stationary = net.diff().dropna()"]


def _logarithms(posterior: Posterior, request: Request) -> Iterator[str]:
    """For growth that is too mild for a warning."""
    level = posterior._cleaned.adjusted
    if request.logged or any(doubt.wants_logarithm for doubt in posterior._doubts):
        return
    if min(level.min(), posterior._sample.values.min()) <= 0:
        return
    low, high = np.quantile(level, [0.1, 0.9])
    if high > 2 * low and np.polyfit(np.log(level), np.log(posterior._volatility), 1)[0] > LOG_ELASTICITY:
        yield advice(
            "The shocks grow with the level, so diagnose the logarithm first", either(".", " (--log).")
        )
