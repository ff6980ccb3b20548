"""What lesson 05 derives by hand, checked with the functions that it defines."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.linalg import toeplitz
from scipy.special import binom
from scipy.stats import norm

import breakroots as br
from breakroots.model.prior import DynamicsPrior, Prior
from reference.notebooks import definitions

FLOW = br.load("nile").to_numpy(dtype=float)


def lesson_with(**changes):
    names = definitions("05", {"T", "shift", "d", "STORIES", "BREAKS", "ORDERS"})
    names.update(changes)
    return SimpleNamespace(**names)


lesson = lesson_with()


def integrated(y, d, phi, date=None):
    """The log density of equations (1) and (2), integrated on a grid over mu, delta and log sigma.

    It starts from the covariance matrix of y, so it shares neither the lesson's filter nor its algebra.
    """
    lags = np.arange(len(y))
    weights = np.tril(toeplitz(binom(lags + d - 1, lags) if d else lags == 0))
    covariance = weights @ toeplitz(phi**lags / (1 - phi**2)) @ weights.T
    X = np.column_stack([lags >= 0] if date is None else [lags >= 0, lags >= date]).astype(float)
    precision = np.linalg.inv(covariance)

    # The estimates only place the grid.
    spread = np.linalg.inv(X.T @ precision @ X)
    centre = spread @ X.T @ precision @ y
    scale = np.sqrt((y - X @ centre) @ precision @ (y - X @ centre) / len(y))
    steps = np.linspace(-10, 10, 61)
    axes = [c + steps * scale * se for c, se in zip(centre, np.sqrt(np.diag(spread)), strict=True)]
    log_sigma = np.log(scale) + np.linspace(-1.2, 1.5, 121)

    coefficients = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    errors = y - coefficients @ X.T
    squares = np.sum(errors @ precision * errors, axis=-1, keepdims=True)
    logs = -len(y) * log_sigma - squares / (2 * np.exp(2 * log_sigma))
    logs -= np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
    if date is not None:
        logs += norm.logpdf(coefficients[..., 1:], scale=3 * np.exp(log_sigma))
    density = np.exp(logs - logs.max())
    for axis in reversed([*axes, log_sigma]):
        density = trapezoid(density, axis)
    return logs.max() + np.log(density)


@pytest.mark.parametrize(
    ("d", "phi", "date"), [(0, 0.8, None), (0.4, -0.3, None), (0, 0.15, 12), (0.4, 0.4, 5), (1, 0.5, 19)]
)
@pytest.mark.parametrize("T", [20, 100])
def test_equation_3_is_the_integral_of_the_likelihood_up_to_a_common_constant(T, d, phi, date):
    y = FLOW[:T]
    gain = lesson.log_evidence(y, d, phi, date) - lesson.log_evidence(y, 0, 0)
    assert gain == pytest.approx(integrated(y, d, phi, date) - integrated(y, 0, 0), abs=1e-3)


def test_the_units_of_the_series_cancel_between_stories():
    def log_odds(y):
        return lesson.log_evidence(y, 0, 0.2, 28) - lesson.log_evidence(y, 0.5, 0)

    assert log_odds(3 - FLOW / 1000) == pytest.approx(log_odds(FLOW))


def test_equal_evidence_gives_back_the_prior_in_the_text():
    flat = np.ones(len(lesson.ORDERS))
    assert 16 * lesson.posterior_table(flat, flat).to_numpy() == pytest.approx(
        np.array([[4, 4], [3, 1], [3, 1]])
    )


def the_lessons_prior():
    """The library's prior, cut down to one step and AR(1) errors with normal shocks."""
    never = 1e-9
    ar1 = DynamicsPrior(without_ma=(never, 1, *6 * [never]), with_ma=3 * (never,), partials=((1, 1),))
    mean = {"most_breaks": 1, "waves": never, "step_size": (3, 3), "trifling": 0.001}
    shocks = {"outlier": 100, "changing_variance_odds": 1000}
    return Prior(undifferenced=ar1, differenced=ar1, above_one=never, **mean, **shocks)


@pytest.mark.slow
def test_the_small_posterior_is_the_librarys_under_the_same_prior():
    no_break, by_date = lesson.evidence_grid(FLOW)
    ours = lesson.posterior_table(no_break, by_date.mean(axis=1))
    library = br.fit(FLOW, trend="c", prior=the_lessons_prior())
    stories = [*ours.iloc[0], *ours.iloc[1:].sum(axis=1)]
    assert stories == pytest.approx(library.probabilities.tolist(), abs=0.005)
    assert 1 + by_date[0].argmax() == library.break_probabilities.argmax()


@pytest.mark.parametrize(
    ("change", "affected"),
    [({"shift": 1}, {lesson.BREAKS}), ({"d": 0.3}, {lesson.MEMORY}), ({"T": 136}, set(lesson.STORIES))],
)
def test_a_changed_number_changes_the_series_of_its_story_and_no_other(change, affected):
    changed = lesson_with(**change)
    for story in lesson.STORIES:
        before, after = (each.draw(story, np.random.default_rng(0), 3) for each in (lesson, changed))
        assert np.array_equal(before, after) == (story not in affected)
