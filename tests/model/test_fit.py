"""What `fit` finds in series whose nature is known."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.datasets import sunspots

import breakroots as br
from breakroots.model.prior import BREAKS, LONG_MEMORY, STATIONARY, STORIES, UNIT_ROOT
from breakroots.model.terms import breaks_among
from breakroots.processes import arfima, gaussian, ramp, realistic_errors, seasonal_walk, step

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).parents[1] / "cases"
MACRO = br.load("us_macro")


def leader(posterior):
    return posterior.probabilities.idxmax()


def likely_breaks(posterior):
    return posterior.breaks.query("probability >= 0.5")


def test_the_answers_on_the_nile_agree_with_each_other():
    flow = br.load("nile")
    nile = br.fit(flow)
    (found,) = nile.breaks.itertuples()
    assert leader(nile) == BREAKS and str(found.date) == "1899" == str(nile.break_probabilities.idxmax())
    assert found.size == approx(flow["1899":].mean() - flow[:"1898"].mean(), rel=0.05)
    assert nile.break_counts.sum() == approx(1)
    assert nile.break_probabilities.sum() == approx(nile.break_counts @ nile.break_counts.index, abs=1e-3)
    assert nile.fitted_mean["1920":].mean() == approx(flow["1920":].mean(), rel=0.02)
    assert nile.residuals.std() == approx((flow - nile.fitted_mean).std(), rel=0.05)
    assert repr(pickle.loads(pickle.dumps(nile))) == repr(nile)


def test_the_prior_enters_by_bayes_rule():
    weights, nile = pd.Series([3, 0.1, 1, 0], STORIES), br.load("nile")
    expected = weights * br.fit(nile).probabilities
    found = br.fit(nile, prior=weights[::-1].to_dict()).probabilities
    assert found.to_numpy() == approx((expected / expected.sum()).to_numpy())


def test_units_do_not_matter():
    y = arfima(realistic_errors(0, 1, 150)[0], 0.4)
    plain = br.fit(y)
    for shift, scale in (1e9, -1e4), (0, 1e-200), (0, 1e200):
        other = br.fit(shift + scale * y)
        assert other.probabilities.to_numpy() == approx(plain.probabilities.to_numpy(), abs=1e-4)
        assert (other.forecast(3).forecast - shift).to_numpy() / scale == approx(
            plain.forecast(3).forecast, abs=1e-3
        )


@pytest.mark.parametrize(("name", "date"), [("payrolls", "2020-04"), ("m1", "2020-05")])
def test_a_huge_jump_leaves_a_unit_root_a_unit_root(name, date):
    posterior = br.fit(np.log(MACRO[name]))
    largest = posterior.breaks.loc[posterior.breaks["size"].abs().idxmax()]
    assert posterior.probabilities[UNIT_ROOT] > 0.9 and not posterior.warnings
    assert str(largest.date) == date and largest.probability > 0.9


def test_breaks_are_reported_whatever_the_story():
    deaths = br.fit(np.log(br.load("uk_driver_deaths"))).breaks
    assert "1983-02" in deaths.date.astype(str).tolist()  # the seat-belt law
    rate = br.fit(br.load("us_real_interest_rate"), prior=[1, 1, 0, 0]).breaks
    for date in map(pd.Period, ["1972Q4", "1980Q4"]):  # Bai and Perron's
        assert ((rate.earliest <= date) & (date <= rate.latest)).any()


def test_cycles_are_not_unit_roots_and_the_nile_minima_have_berans_d():
    assert leader(br.fit(br.read_series(CASES / "stationary_cycle.csv"))) == STATIONARY
    assert br.fit(sunspots.load_pandas().data.SUNACTIVITY).d_interval == (0, 0)
    minima = br.fit(br.load("nile_minima"))
    assert leader(minima) == LONG_MEMORY and minima.d_interval[0] < 0.4 < minima.d_interval[1]


@pytest.mark.parametrize("size", [10, 50, 1e4])
@pytest.mark.parametrize("d", [0, 1])
def test_a_huge_step_is_dated_exactly_and_leaves_d_alone(size, d):
    errors = arfima(gaussian(1, 1, 200)[0], d, ar=0.3)
    posterior = br.fit(errors + size * step(200, 0.3))
    assert posterior.d == approx(br.fit(errors).d, abs=0.25) and (leader(posterior) == BREAKS) == (d == 0)
    assert likely_breaks(posterior)[["earliest", "date", "latest"]].to_numpy().tolist() == [[60, 60, 60]]


def test_nine_plain_shifts_are_nine():
    levels = np.repeat([0, 4, 1, 6, 2, -2, 3, 7, 3, 0], 40)
    posterior = br.fit(levels + gaussian(2, 1, 400)[0])
    assert leader(posterior) == BREAKS and posterior.break_counts[9:].sum() > 0.99 and not posterior.warnings
    assert posterior.breaks.query("probability > 0.9").date.tolist() == approx(range(40, 400, 40), abs=2)


def test_more_shifts_than_the_model_allows_get_a_warning():
    posterior = br.fit(np.repeat([0, 8] * 6, 40) + gaussian(2, 1, 480)[0], prior=[1, 1, 1, 0])
    assert "as many breaks" in posterior.warnings[-1]


def test_a_step_near_the_end_is_dated_and_sized():
    (found,) = likely_breaks(br.fit(gaussian(3, 1, 200)[0] + 5 * (np.arange(200) >= 196))).itertuples()
    assert found.date == 196 and found.size == approx(5, rel=0.3)


@pytest.mark.parametrize(("d", "change"), [(0, -0.2), (1, -1.5)])
def test_a_new_slope_is_measured_by_the_observation(d, change):
    fits = [br.fit(y) for y in arfima(gaussian(2, 5, 200), d) + 2 * np.arange(200) + change * ramp(200, 0.6)]
    found = pd.concat([each.breaks.nlargest(1, "probability") for each in fits])
    assert np.median([each.d for each in fits]) == d and len(found) == 5
    assert found.slope.median() == approx(change, rel=0.2) and abs(found.date.median() - 120) <= 5


def test_no_stationary_model_has_shocks_that_outlast_a_regime():
    posterior = br.fit(np.log(MACRO.cpi)[:300])
    for each in posterior._average.components[STATIONARY] + posterior._average.components[BREAKS]:
        assert 300 / (1 + len(breaks_among(each.terms))) * (1 - each.ar.sum()) >= 5 - 1e-6


@pytest.mark.parametrize("wild", [100, 9999999, 1e11])
@pytest.mark.parametrize("d", [0, 1])
def test_one_wild_value_changes_little(wild, d):
    y = 0.001 * arfima(gaussian(5, 1, 200)[0], d, ar=0.5)
    spoilt = br.fit(np.where(np.arange(200) == 150, wild, y))
    assert spoilt.probabilities.to_numpy() == approx(br.fit(y).probabilities.to_numpy(), abs=0.15)


def test_the_weights_follow_a_variance_that_changes():
    volatility = br.fit((gaussian(5, 1, 600)[0] * (1 + 2 * step(600, 0.5))).cumsum())._volatility
    assert [volatility[:200].mean(), volatility[400:].mean()] == approx([1, 3], rel=0.15)


@pytest.mark.parametrize("period", [4, 12])
def test_seasons_are_removed_only_where_there_are_some(period):
    plain = realistic_errors(6, 3, 240).cumsum(axis=1)
    batches = {
        "none": plain,
        "fixed": plain + 3 * np.sin(2 * np.pi * np.arange(240) / period),
        "drifting": plain + seasonal_walk(7, 3, 240, period, range(1, period // 2 + 1)),
    }
    for kind, batch in batches.items():
        assert [br.fit(y, period=period)._cleaned.seasons.kind for y in batch] == [kind] * 3


@pytest.mark.parametrize("name", ["daily_yearly_cycle", "daily_weekend_effect"])
def test_the_cycles_of_daily_data_are_allowed_for(name):
    y = br.read_series(CASES / f"{name}.csv")
    assert leader(br.fit(y)) == STATIONARY != leader(br.fit(y, period=1))


def test_the_day_and_the_week_in_hourly_data():
    hours = pd.date_range("2020-01-06", periods=24 * 35, freq="h")
    cycles = 4.0 * (hours.hour > 8) + 3 * np.sin(2 * np.pi * np.arange(len(hours)) / 168)
    posterior = br.fit(pd.Series(cycles + gaussian(8, 1, len(hours))[0], hours))
    assert leader(posterior) == STATIONARY
    assert posterior.forecast(168).forecast.to_numpy() == approx(np.asarray(cycles[:168]), abs=0.8)


def test_a_daily_random_walk_is_given_no_cycle():
    for y in gaussian(9, 4, 800).cumsum(axis=1):
        assert not br.fit(pd.Series(y, pd.date_range("2020", periods=800)))._cleaned.cycles


WALK = gaussian(10, 1, 80)[0].cumsum()


@pytest.mark.parametrize(
    ("y", "word"),
    [
        (br.read_series(CASES / "seldom_moves.csv"), "ties"),
        (np.random.default_rng(0).poisson(0.1, 60), "ties"),
        (np.repeat(WALK, 3), "repeated 3 times"),
        (np.interp(np.arange(240) / 3, np.arange(80), WALK), "interpolation"),
        (np.interp(np.arange(240) / 4, np.arange(80), WALK).round(2), "interpolation"),
        (br.read_series(CASES / "hyperinflation_in_levels.csv"), "logarithm"),
        (arfima(gaussian(1, 1, 150)[0], ar=1.06) - 100, "explosively"),
        (np.log(MACRO.cpi).diff(12), "12 periods"),
        (np.log(br.load("us_gnp_quarterly")).diff(4), "4 periods"),
    ],
)
def test_a_series_that_the_model_does_not_suit_gets_no_verdict(y, word):
    (doubt,) = br.fit(y)._doubts
    assert doubt.voids_verdict and word in doubt.message


@pytest.mark.parametrize(
    ("y", "word"),
    [
        (np.append(np.zeros(30), WALK), "stands still from 0 to 29"),
        (MACRO.cpi, "logarithm"),
        (arfima(gaussian(1, 1, 200)[0], ar=1.02), "explosive root"),
        (gaussian(1, 1, 300)[0] + np.resize(3 * gaussian(2, 1, 17)[0], 300), "lag 17"),
    ],
)
def test_a_lesser_doubt_is_a_warning(y, word):
    posterior = br.fit(y)
    assert word in " ".join(posterior.warnings) and not any(
        doubt.voids_verdict for doubt in posterior._doubts
    )


def test_a_series_that_seldom_moves_has_no_trifling_breaks_and_a_clean_step_has_one():
    assert likely_breaks(br.fit(br.read_series(CASES / "seldom_moves.csv"))).empty
    assert br.fit(step(50, 0.5)).breaks.date.tolist() == [25]


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (gaussian(0, 1, 24)[0], {}, "25"),
        (np.arange(50.0), {}, "exact"),
        (np.arange(50, dtype=np.float32) * np.float32(0.37) + 5, {}, "exact"),
        (np.resize([1.0, 4, 2, 8], 48), {"period": 4}, "exact"),
        (WALK, {"trend": "linear"}, "trend"),
        (WALK, {"period": 0}, "period"),
        (WALK, {"prior": [1, 1]}, "a weight for each"),
        (WALK, {"prior": {"unit root": 1}}, "a weight for each"),
        (WALK, {"prior": [1, 0, 0, 0]}, "at least two"),
        (WALK, {"prior": [1, 1, 1, -1]}, "weight in prior"),
    ],
)
def test_bad_input_is_refused(y, options, message):
    with pytest.raises(ValueError, match=message):
        br.fit(y, **options)


AWKWARD = {
    "alternating": lambda e, t: (-1.0) ** t + 1e-3 * e,
    "a steep line": lambda e, t: 1e6 * t + e,
    "a parabola": lambda e, t: t**2 + 0.01 * e,
    "summed thrice": lambda e, t: e.cumsum().cumsum().cumsum(),
    "one blip": lambda e, t: 1.0 * (t == 7),
    "a wild last value": lambda e, t: e + 1e6 * (t == t[-1]),
    "Cauchy": lambda e, t: e / e[::-1] + e,
    "signs": lambda e, t: np.sign(e),
    "a sine": lambda e, t: np.sin(t / 3) + 1e-5 * e,
}


@pytest.mark.parametrize("length", [25, 90])
@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_series_gets_finite_answers(name, length):
    posterior = br.fit(AWKWARD[name](gaussian(11, 1, length)[0], np.arange(length)), period=4)
    assert posterior.probabilities.sum() == approx(1) and repr(posterior)
    forecast = posterior.forecast(8)
    assert np.isfinite(forecast).all(axis=None) and (forecast.lower < forecast.upper).all()
    assert not np.isnan(posterior.half_life()).any()


@pytest.mark.slow
def test_the_stories_are_recognised_without_false_breaks_or_warnings():
    u = realistic_errors(6, 20, 500)
    batches = [(u, 0), (u + 2 * step(500, 0.4), 0), (arfima(u, 0.5), 0.5), (u.cumsum(axis=1), 1)]
    for story, (batch, d) in zip(STORIES, batches, strict=True):
        found = [br.fit(y) for y in batch]
        assert sum(each.probabilities[story] >= 0.6 for each in found) >= 15
        assert sum(each.d_interval[0] <= d <= each.d_interval[1] for each in found) >= 17
        assert sum(bool(each.warnings) for each in found) <= 1
        assert story == BREAKS or sum((each.breaks.probability >= 0.9).any() for each in found) <= 2
