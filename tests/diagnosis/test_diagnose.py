"""The diagnosis of one series, and the probabilities of a batch."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.datasets import sunspots

import breakroots as br
from breakroots.batch import probabilities
from breakroots.diagnosis.account import account_for
from breakroots.diagnosis.advice import advise
from breakroots.diagnosis.words import percent, read
from breakroots.inputs.series import prepare
from breakroots.model.family import STORIES
from breakroots.processes import arfima, gaussian, ramp, realistic_errors, step

pytestmark = pytest.mark.filterwarnings("error")
STATIONARY, BREAKS, LONG_MEMORY, UNIT_ROOT = STORIES


def account(y, **options):
    return account_for(prepare(y), **options)


@pytest.fixture(scope="module")
def nile():
    return br.diagnose(br.load("nile"))


def test_the_nile_falls_where_cobb_found_it(nile):
    (found,) = nile.breaks.itertuples()
    flow = br.load("nile")
    assert (
        nile.verdict == BREAKS and str(found.date) == "1899" and found.earliest <= found.date <= found.latest
    )
    assert found.size == approx(flow["1899":].mean() - flow[:"1898"].mean(), rel=0.02)
    assert "a step dummy" in nile.advice and "1899" in nile.advice


def test_the_released_scores_are_twice_the_log_odds(nile):
    odds = nile.probabilities.max() / nile.probabilities
    assert nile.stories["BIC behind best"].to_numpy() == approx(2 * np.log(odds).to_numpy())


def test_a_batch_gives_what_diagnose_gives(nile):
    assert probabilities([br.load("nile")]).iloc[0].to_numpy() == approx(nile.probabilities.to_numpy())


def test_the_prior_enters_by_bayes_rule(nile):
    weights = pd.Series([3, 0.1, 1, 0], STORIES)
    expected = weights * nile.probabilities / (weights @ nile.probabilities)
    found = account(br.load("nile"), prior=weights[::-1].to_dict())
    assert found.probabilities.to_numpy() == approx(expected.to_numpy())


def test_units_do_not_matter():
    y = arfima(realistic_errors(0, 1, 150)[0], 0.4)
    rows = probabilities([y, 1e9 - 1e4 * y, 1e-200 * y]).to_numpy()
    assert rows == approx(np.tile(rows[0], (3, 1)), abs=1e-4)


def test_the_trend_can_be_overruled():
    gdp = np.log(br.load("gdp_per_capita").UK)
    assert [account(gdp, trend=trend).trend for trend in ("auto", "c")] == ["ct", "c"]
    assert account(br.load("nile"), trend="ct").trend == "ct"


def test_cycles_are_not_unit_roots():
    cycle = br.read_series(Path(__file__).parents[1] / "cases" / "stationary_cycle.csv")
    spots = account(sunspots.load_pandas().data.SUNACTIVITY)
    assert account(cycle).verdict == spots.verdict == STATIONARY
    assert "cycles of about 1" in read(spots)[0]


def test_the_nile_minima_have_berans_d():
    minima = account(br.load("nile_minima"))
    assert minima.verdict == LONG_MEMORY and minima.d_interval[0] < 0.4 < minima.d_interval[1]


def test_the_real_rates_breaks_are_near_bai_and_perrons():
    found = account(br.load("us_real_interest_rate"), prior=[1, 1, 0, 0]).breaks
    for row, date in zip(found.itertuples(), ["1972Q4", "1980Q4"], strict=True):
        assert row.earliest <= pd.Period(date) <= row.latest


@pytest.mark.parametrize("size", [10, 50, 1e4])
def test_a_huge_step_is_a_break_and_is_dated_exactly(size):
    for noise in arfima(gaussian(1, 3, 100), ar=0.5):
        found = account(noise + size * step(100, 0.3))
        assert found.verdict == BREAKS
        assert found.breaks.loc[0, ["earliest", "date", "latest"]].tolist() == [30, 30, 30]


def test_a_new_slope_is_measured_by_the_observation():
    found = account(gaussian(2, 1, 200)[0] + 0.3 * np.arange(200) - 0.2 * ramp(200, 0.6)).breaks
    assert found.slope.tolist() == [approx(-0.2, abs=0.02)] and abs(found.date[0] - 120) <= 5


def test_a_walk_whose_drift_changes_is_a_unit_root():
    found = account((gaussian(3, 1, 200)[0] + 1.5 * step(200, 0.5)).cumsum())
    (date,) = found.models[-1].mean.dating.dates
    assert found.verdict == UNIT_ROOT and abs(date - 100) <= 5
    assert f"a step dummy from {date}" in advise(found)[-2]


def test_fat_tailed_walks_are_seldom_called_breaks():
    walks = np.random.default_rng(4).standard_t(3, (20, 200)).cumsum(axis=1)
    assert (probabilities(walks)[BREAKS] >= 0.6).sum() <= 2


def test_one_wild_value_changes_little():
    y = arfima(gaussian(5, 1, 200)[0], ar=0.5)
    spoilt = account(y + 100 * (np.arange(200) == 150))
    assert list(spoilt.spikes) == [150]
    assert spoilt.probabilities.to_numpy() == approx(account(y).probabilities.to_numpy(), abs=0.1)


def test_each_story_is_recognised_and_d_is_covered():
    u = realistic_errors(6, 5, 500)
    batches = [(u, 0), (u + 2 * step(500, 0.4), 0), (arfima(u, 0.5), 0.5), (u.cumsum(axis=1), 1)]
    for story, (batch, d) in zip(STORIES, batches, strict=True):
        found = [account(y) for y in batch]
        assert sum(each.verdict == story for each in found) >= 3
        assert sum(each.d_interval[0] <= d <= each.d_interval[1] for each in found) >= 4


def test_an_inconclusive_verdict_names_and_advises_on_both_stories():
    found = account(br.load("nelson_plosser").unemployment_rate.dropna())
    assert found.verdict == "inconclusive"
    for story in found.probabilities.nlargest(2).index:
        assert f'"{story}"' in read(found)[0] and f'For "{story}"' in " ".join(advise(found))


def test_logarithms_are_advised_only_where_shocks_grow_with_the_level():
    growing = np.exp(0.02 * (gaussian(7, 1, 200)[0] + 1).cumsum())
    assert "logarithm" in advise(account(growing))[0]
    assert "logarithm" not in advise(account(np.log(growing) + 1))[0]


def test_a_probability_is_never_rounded_up_to_a_verdict_or_a_certainty():
    assert [percent(p) for p in (0.598, 0.6, 1.0, 0.0)] == ["just under 60%", "60%", "over 99%", "under 1%"]


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (gaussian(0, 1, 24)[0], {}, "25"),
        (np.arange(50.0), {}, "exact"),
        (step(50, 0.5), {}, "exact"),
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
