"""The diagnosis of one series, and the probabilities of a batch. The model's accuracy is tested elsewhere."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from html import unescape

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import breakroots as br
from breakroots.batch import probabilities
from breakroots.diagnosis import words
from breakroots.diagnosis.verdict import trend_of, verdict_of
from breakroots.model.prior import BREAKS, STORIES
from breakroots.processes import gaussian

pytestmark = pytest.mark.filterwarnings("error")
NILE = br.load("nile")
MONTHS = pd.period_range("2010-01", periods=150, freq="M")


@pytest.fixture(scope="module")
def nile():
    return br.diagnose(NILE)


def undecided(y):
    """The posterior under a prior that makes the first two stories equally probable."""
    return br.fit(y, prior=[1, 1, 0, 0] / br.fit(y).probabilities.clip(1e-200))


def test_the_nile_falls_where_cobb_found_it(nile):
    found = nile.breaks.loc[nile.breaks.probability.idxmax()]
    assert nile.verdict == BREAKS and str(found.date) == "1899" and nile.warnings == ()
    assert found["size"] == approx(NILE["1899":].mean() - NILE[:"1898"].mean(), rel=0.05)
    assert ", with a jump in 1899." in nile.reading
    assert nile.posterior.forecast(3).equals(br.fit(NILE).forecast(3))


def test_the_released_scores_are_twice_the_log_odds(nile):
    odds = nile.probabilities.max() / nile.probabilities
    assert nile.stories["BIC behind best"].to_numpy() == approx(2 * np.log(odds).to_numpy())


def test_a_batch_gives_what_diagnose_gives(nile):
    assert probabilities([NILE]).iloc[0].to_numpy() == approx(nile.probabilities.to_numpy())
    gas = np.log(br.load("uk_gas"))
    assert probabilities(gas.to_frame().T).iloc[0].to_numpy() == approx(br.fit(gas).probabilities.to_numpy())
    with pytest.raises(ValueError, match="Row 1 of Y"):
        probabilities([NILE, np.arange(100.0)])


def test_the_tests_get_the_trend_that_the_leading_story_has_or_that_was_asked_for():
    gdp = np.log(br.load("gdp_per_capita").UK)
    assert [trend_of(br.fit(gdp, trend=trend), trend) for trend in ("auto", "c")] == ["ct", "c"]
    assert [trend_of(br.fit(NILE, trend=trend), trend) for trend in ("auto", "ct")] == ["c", "ct"]


def test_the_headline_names_a_jump_in_a_unit_root():
    y = pd.Series(gaussian(0, 1, 150)[0].cumsum() - 30 * (MONTHS >= "2020-04"), MONTHS)
    headline = words.headline(br.fit(y))
    assert headline.startswith('The verdict is "unit root" (') and headline.endswith(
        "with a jump in 2020-04."
    )


def test_of_many_breaks_the_headline_names_the_largest():
    levels = np.repeat(np.cumsum([0, 8, -8, 40, -8, -30, 20]), 30)
    headline = words.headline(br.fit(gaussian(0, 1, 210)[0] + levels))
    assert headline.endswith("with jumps at 90, 150, 180 and 3 other dates.")


def test_an_inconclusive_verdict_names_both_stories():
    posterior = undecided(NILE)
    assert verdict_of(posterior) == "inconclusive"
    for story in STORIES[:2]:
        assert f'"{story}" (50%)' in words.headline(posterior) and f'"{story}"' in words.meaning(posterior)


def test_the_cycles_that_were_allowed_for_are_named():
    t = np.arange(1100)
    y = gaussian(0, 1, 1100)[0] + 5 * np.sin(2 * np.pi * t / 365.25) + 3 * (t % 7 == 0)
    meaning = words.meaning(br.fit(pd.Series(y, pd.date_range("2020", periods=1100))))
    assert meaning.endswith("a fixed weekly pattern (period 7) and a yearly cycle.")


def test_where_the_models_do_not_apply_the_warning_comes_first_and_no_probability_is_shown():
    found = br.diagnose(np.repeat(gaussian(0, 1, 30)[0].cumsum(), 3))
    (warning,) = found.warnings
    assert found.verdict == "inconclusive" and found.probabilities.max() > 0.6
    for text in " ".join(found.summary().split()), unescape(found._repr_html_()), found.reading:
        assert 0 < text.index(f"Warning: {warning}") < 200
        assert "%" not in text and "half-life" not in text and "forecast" not in text
    figure = found.plot()
    assert not figure.axes[1].patches and len(figure.axes[0].lines) == 1
    plt.close(figure)


def test_a_probability_is_never_rounded_up_to_a_verdict_or_a_certainty():
    shown = [words.percent(p) for p in (0.598, 0.6, 1.0, 0.0)]
    assert shown == ["just under 60%", "60%", "over 99%", "under 1%"]


def test_a_half_life_is_in_the_series_own_steps_and_may_be_infinite():
    walk = pd.Series(gaussian(0, 1, 150)[0].cumsum(), MONTHS)
    assert "half-life of a shock is infinite" in words.persistence(br.fit(walk, prior=[1e-99, 0, 0, 1]))
    posterior = br.fit(walk.diff())
    assert f"is {posterior.half_life().median:.1f} months (95%" in words.persistence(posterior)
    assert [words.duration(steps) for steps in (36.6, 1e30)] == ["37", "over 10,000"]


def test_a_polars_frame_is_many_series():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame(dict(zip("ab", gaussian(0, 2, 30), strict=True)))
    assert br.diagnose(frame, jobs=1).index.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (gaussian(0, 1, 24)[0], {}, "25"),
        (np.arange(50.0), {}, "exact"),
        (pd.DataFrame({"a": NILE}), {"prior": [1, 1]}, "a weight for each"),
        (pd.DataFrame({"a": NILE}), {"period": 0}, "period"),
        (gaussian(0, 1, 50)[0], {"trend": "linear"}, "trend"),
        (gaussian(0, 1, 50)[0], {"prior": [1, 1]}, "a weight for each"),
        (gaussian(0, 1, 50)[0], {"prior": {"unit root": 1}}, "a weight for each"),
        (gaussian(0, 1, 50)[0], {"prior": [1, 0, 0, 0]}, "at least two"),
        (gaussian(0, 1, 50)[0], {"prior": [1, 1, 1, -1]}, "weight in prior"),
    ],
)
def test_bad_input_is_refused(y, options, message):
    with pytest.raises(ValueError, match=message):
        br.diagnose(y, **options)


def test_a_name_stays_text_in_html():
    page = br.diagnose(pd.Series(gaussian(8, 1, 40)[0], name="<b>x"))._repr_html_()
    assert "&lt;b&gt;x" in page and "<b>x" not in page


def test_threads_leave_the_warning_filters_alone():
    br.diagnose(gaussian(9, 1, 40)[0])  # a first import may add filters of its own
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(br.diagnose, gaussian(9, 4, 40)))
    assert warnings.filters == before
