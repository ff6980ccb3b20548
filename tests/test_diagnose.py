"""The diagnosis: its scores, its verdicts, its words, and the table of many series."""

import dataclasses
import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.linalg import toeplitz
from scipy.special import binom
from scipy.stats import false_discovery_control
from statsmodels.tsa import stattools

import breakroots as br
from breakroots.core import stories
from breakroots.diagnosis import rule as diagnose_rule
from breakroots.diagnosis.diagnose import KEY_TESTS
from breakroots.processes import arfima, ramp, step
from breakroots.simulation import parallel

pytestmark = pytest.mark.filterwarnings("error", "ignore:(adfuller|kpss|The test statistic is outside)")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.fixture(scope="module")
def nile():
    return br.diagnose(br.load("nile"))


def ols_errors(y, columns):
    design = np.column_stack(columns)
    return y - design @ np.linalg.lstsq(design, y, rcond=None)[0]


def literal_bic(errors, parameters, max_lags):
    """Burg's reflection coefficients, turned into AR polynomials that are applied term by term."""
    rows, polynomial, scores = len(errors) - max_lags - 1, np.ones(1), []
    for lags in range(max_lags + 1):
        forward, backward = (np.convolve(errors, taps, "valid") for taps in (polynomial, polynomial[::-1]))
        scores.append(rows * np.log(np.mean(forward[-rows:] ** 2)) + (parameters + lags) * np.log(rows))
        forward, backward = forward[1:], backward[:-1]
        reflection = 2 * forward @ backward / (forward @ forward + backward @ backward)
        polynomial = np.r_[polynomial, 0] - reflection * np.r_[0, polynomial[::-1]]
    return min(scores)


def literal_versions(y, trending):
    """(story, errors, parameters), with one regression a candidate."""
    length = len(y)
    t = np.arange(1.0, length + 1)
    fixed = [t**0, t][: 1 + trending]
    for d in stories.ORDERS:
        matrix = np.tril(toeplitz(binom(d, t - 1) * (-1) ** (t - 1)))
        story = "stationary" if d == 0 else "long memory" if d < 1 else "unit root"
        errors = ols_errors(matrix @ y, [matrix @ term for term in fixed])
        yield story, errors, trending + (d < 1) + 0.5 * (d not in (0, 1))
    for theta in (0.4, 0.55, 0.7, 0.8, 0.9):
        matrix = np.tril(toeplitz(np.r_[1, (theta - 1) * theta ** (t[:-1] - 1)]))
        yield "unit root", ols_errors(matrix @ y, [matrix @ term for term in fixed]), trending + 1.5

    def broken(*dates):
        return ols_errors(y, fixed + [term * (t > date) for date in dates for term in fixed])

    def best_date(*others):
        trim = length // 10
        dates = [a for a in range(trim, length - trim + 1) if all(abs(a - b) >= trim for b in others)]
        return min(dates, key=lambda date: np.sum(broken(date, *others) ** 2))

    second = best_date(single := best_date())
    for dates in [single], [best_date(second), second]:
        yield "stationary with breaks", broken(*dates), len(fixed) + len(dates) * (len(fixed) + 1.5)
    angles = [k * np.pi * t / length for k in range(1, 7)]
    swings = [ols_errors(y, [*fixed, np.sin(angle), np.cos(angle)]) for angle in angles]
    yield "stationary with breaks", min(swings, key=lambda errors: errors @ errors), len(fixed) + 3.5


def test_scores_equal_one_regression_a_candidate():
    e = noise(7, 80)
    means = [3 * step(80, 0.3) - 4 * step(80, 0.7), 0.3 * ramp(80, 0.5), 2 * np.sin(np.arange(80) / 6)]
    batch = np.vstack([arfima(e[:3], ar=0.4) + means, arfima(e[3], 0.4), arfima(e[4], 1), arfima(e[5], 2)])
    batch = np.vstack([batch, arfima(e[6], 1, ma=-0.7)])
    for y, ours in zip(batch, stories.fit_stories(batch, 4).bic, strict=True):
        versions = [*literal_versions(y, False), *literal_versions(y, True)]
        scores = pd.DataFrame([(story, literal_bic(*rest, 4)) for story, *rest in versions])
        assert ours == approx(scores.groupby(0)[1].min()[list(stories.STORIES)].to_numpy(), abs=1e-6)


@pytest.mark.parametrize(
    ("truth", "process"),
    [
        ("stationary", lambda e: arfima(e, ar=0.5)),
        ("stationary with breaks", lambda e: arfima(e, ar=0.5) + 2 * step(400, 0.5)),
        ("long memory", lambda e: arfima(e, 0.4)),
        ("unit root", lambda e: arfima(e, 1)),
        ("unit root", lambda e: arfima(e, 1, ma=-0.65)),
    ],
)
def test_clear_cases_are_mostly_right_and_seldom_wrong(truth, process):
    verdicts = pd.Series([found.verdict for found in diagnose_rule.judge(process(noise(150, 400)))])
    assert (verdicts == truth).mean() >= 0.8
    assert (~verdicts.isin([truth, "inconclusive"])).mean() <= 0.1


def test_verdicts_follow_the_printed_rule():
    e, seen = noise(3, 60, 400), set()
    own = {"unit root": partial(stattools.adfuller, maxlag=7), "stationary": stattools.kpss}
    batch = np.vstack(
        [arfima(e[0], 0.2, ar=0.3), arfima(e[1], 0.8), arfima(e[2] * (10 - 9 * step(400, 0.05)), 1)]
    )
    for y, found in zip(batch, diagnose_rule.judge(batch), strict=True):
        (least, best), (second, _) = sorted(zip(found.fit.bic, stories.STORIES, strict=True))[:2]
        if second - least < 2:
            outcome = "close"
        elif (
            best in own and not found.fit.ma[found.leader] and own[best](y, regression=found.trend)[1] <= 0.01
        ):
            outcome = f"{best}, vetoed"
        else:
            outcome = best
        assert found.verdict == (outcome if outcome == best else "inconclusive")
        seen.add(outcome)
    assert seen >= {"close", "unit root", "unit root, vetoed", "stationary", "stationary, vetoed"}


def test_the_nile_breaks_in_1899_and_adf_and_kpss_are_statsmodels(nile):
    y = br.load("nile")
    assert nile.verdict == "stationary with breaks" and "a new level from 1899" in nile.reading
    assert nile.table.loc["ADF", ["stat", "pvalue"]].tolist() == approx(stattools.adfuller(y, 4)[:2])
    assert nile.table.stat["KPSS"] == approx(stattools.kpss(y)[0])
    assert "ADF and KPSS both reject" in nile.reading and "no proof" in nile.reading
    assert nile.table.pvalue.to_dict() == {name: test.pvalue for name, test in nile.results.items()}


def test_an_estimated_d_is_tested_at_the_lower_end_of_its_interval(nile):
    lowest = round(nile.results["Robinson (d = 1)"].conf_int[0], 2)
    assert nile.table.pvalue["SB-FDF"] == br.sb_fdf(br.load("nile"), lowest, model="A").pvalue
    assert f"lowest value in the interval, {lowest:.2f}" in nile.reading


@pytest.mark.parametrize(("scale", "level"), [(1e-8, 0), (1e12, 0), (1, 1e9)])
def test_units_and_level_do_not_matter(nile, scale, level):
    moved = br.diagnose(scale * br.load("nile") + level)
    assert moved.reading == nile.reading
    pd.testing.assert_frame_equal(moved.table, nile.table, rtol=1e-5)


def test_a_steep_trend_is_not_taken_for_an_exact_fit():
    y, t = arfima(noise(1, 200), ar=0.3), np.arange(200)
    (gentle,), (steep,) = (diagnose_rule.judge(y + slope * t) for slope in (1, 1e7))
    assert (steep.verdict, steep.trend) == (gentle.verdict, "ct")
    assert np.ptp((steep.fit.bic - gentle.fit.bic)[:3]) < 1e-3


def test_the_seed_moves_pvalues_and_not_the_verdict(nile):
    other = br.diagnose(br.load("nile"), rng=1)
    assert other.stories.equals(nile.stories) and not other.table.pvalue.equals(nile.table.pvalue)


def test_seasons_come_from_the_dates_and_a_fixed_pattern_changes_nothing():
    gas = np.log(br.load("uk_gas"))
    found, shifted = br.diagnose(gas), br.diagnose(gas + np.resize([5, -1, 0, 2], len(gas)))
    assert found.period == 4 and found.table.outcome["Seasonal stationarity"] == "rejected"
    assert "seasonal pattern drifts" in found.reading
    pd.testing.assert_frame_equal(shifted.stories, found.stories)
    pd.testing.assert_frame_equal(shifted.table, found.table)


def test_too_few_cycles_and_trimmed_ends_are_reported():
    found = br.diagnose([np.nan, *noise(30)], period=12)
    assert found.period == 1 and "Seasons were ignored" in found.reading and "1 missing" in found.reading


def test_the_reading_warns_of_a_changing_variance(nile):
    walk = noise(120).cumsum()
    assert "diagnose its logarithm" in br.diagnose(np.exp(0.03 * (np.arange(120) + walk))).reading
    assert 'inference="wild"' in br.diagnose(noise(120) * (1 + 4 * step(120, 0.66))).reading
    assert "twice as much" not in nile.reading


def test_the_reading_names_an_outlier(nile):
    y = noise(60).cumsum() - 30 * (np.arange(60) == 59)
    assert "The move into 59 is" in br.diagnose(y).reading and "outlier" not in nile.reading


def test_the_reading_owns_up_when_the_estimate_of_d_contradicts_it(nile):
    found = br.diagnose(arfima(noise(500), ar=0.85))  # one Bloomfield term is too few for this
    assert found.verdict == "stationary" and found.results["Robinson (d = 1)"].conf_int[0] > 0.1
    assert "Hold this verdict loosely" in found.reading and "loosely" not in nile.reading


def test_an_inconclusive_reading_says_why():
    found = br.diagnose(np.log(br.load("us_gdp_since_1869")))
    assert found.verdict == "inconclusive" and f"a verdict needs {30 / 133**0.5:.1f}" in found.reading


def test_the_shortest_trending_series_still_gets_the_break_test():
    found = br.diagnose(np.arange(25) + noise(25))
    assert found.trend == "ct" and "Zivot-Andrews" in found.results


def test_a_skipped_test_keeps_its_row():
    found = br.diagnose(noise(100))
    skipped = found.table.loc["SB-FDF"]
    assert skipped.outcome == "not run" and skipped.note in found.reading and "SB-FDF" not in found.results
    assert "NaN" not in found.summary() + found._repr_html_()


def test_the_plot_draws_each_regimes_mean(nile):
    figure, y = nile.plot(), br.load("nile").to_numpy()
    series, mean = figure.axes[0].lines
    assert series.get_ydata() == approx(y)
    assert mean.get_ydata() == approx(np.repeat([y[:28].mean(), y[28:].mean()], [28, 72]))
    assert [bar.get_width() for bar in figure.axes[1].containers[0]] == list(nile.stories["BIC behind best"])
    plt.close(figure)


def test_names_and_labels_stay_text():
    y = pd.Series(noise(40) + 9 * step(40, 0.5), [f"<i>{t}" for t in range(40)], name=r"<b>$\bad$")
    found = br.diagnose(y)
    assert (
        "<i>20" in found.reading and "<i>" not in found._repr_html_() and "&lt;b&gt;" in found._repr_html_()
    )
    figure = found.plot()
    figure.canvas.draw()
    assert y.name in figure.get_suptitle()
    plt.close(figure)


def test_a_diagnosis_is_frozen_and_can_be_pickled(nile):
    assert pickle.loads(pickle.dumps(nile)).summary() == nile.summary()
    with pytest.raises(dataclasses.FrozenInstanceError):
        nile.verdict = "unit root"


@pytest.mark.parametrize(
    "y",
    [noise(25), noise(60) > 0, np.cumsum(noise(60) > 1.2), 1.1 ** np.arange(60) + noise(60), np.eye(60)[30]],
    ids=["shortest", "binary", "rarely moves", "explosive", "one spike"],
)
def test_awkward_series_get_a_pvalue_or_a_reason_for_each_test(y):
    found = br.diagnose(y)
    assert found.verdict in (*stories.STORIES, "inconclusive") and "nan" not in found.reading
    assert (found.table.pvalue.between(0, 1) != (found.table.note != "")).all()


@pytest.mark.parametrize(
    ("y", "options", "cause"),
    [
        (noise(24), {}, "a diagnosis needs 25"),
        (np.arange(50), {}, "fit the series exactly"),
        (step(50, 0.5), {}, "fit the series exactly"),
        (np.resize([1, 4, 2, 3], 48), {"period": 4}, "fit the series exactly"),
        (noise(50, 2), {}, "one-dimensional"),
        (noise(50), {"rng": -1}, "rng"),
        (pd.DataFrame(), {}, "no columns"),
        (pd.DataFrame(noise(50, 2)), {"period": 0}, "period"),
        (pd.DataFrame(noise(50, 2)), {"jobs": 0}, "jobs"),
    ],
)
def test_bad_input(y, options, cause):
    with pytest.raises(ValueError, match=cause):
        br.diagnose(y, **options)


@pytest.fixture(scope="module")
def frame():
    y = br.load("nile")
    good = {"nile": y, "walk": noise(100).cumsum(), "late": y.where(np.arange(100) >= 40)}
    bad = {"flat": 1.0, "gap": y.mask(np.arange(100) == 42), "words": "n/a", "empty": np.nan, "short": y[:12]}
    return pd.DataFrame(good | bad)


@pytest.fixture(scope="module")
def many(frame):
    return br.diagnose(frame, jobs=1)


def test_a_row_equals_the_diagnosis_of_its_column(frame, many, nile):
    assert list(many.index) == list(frame) and many.nobs[:3].tolist() == [100, 100, 60]
    assert many.verdict["nile"] == nile.verdict
    assert many.lead["nile"] == sorted(nile.stories["BIC behind best"])[1]
    assert many.loc["nile", list(KEY_TESTS)].tolist() == nile.table.pvalue[list(KEY_TESTS.values())].tolist()


def test_an_untestable_series_says_why_and_is_left_out_of_the_adjustment(many):
    causes = {"flat": "constant", "gap": "1913", "words": "text", "empty": "missing", "short": "Too few"}
    for name, cause in causes.items():
        assert many.verdict[name] == "not tested" and cause in many.reason[name]
    for key in KEY_TESTS:
        assert many[f"{key}_fdr"][:3].tolist() == approx(false_discovery_control(many[key][:3].tolist()))
        assert many[f"{key}_fdr"][3:].isna().all()


def test_the_table_does_not_depend_on_the_workers(frame, many):
    pd.testing.assert_frame_equal(br.diagnose(frame, jobs=2), many, check_exact=True)


def test_repeated_names_and_a_table_with_nothing_to_test(frame, many):
    twice = br.diagnose(frame[["walk", "flat", "walk"]], jobs=1)
    assert twice.verdict.tolist() == many.verdict[["walk", "flat", "walk"]].tolist()
    nothing = br.diagnose(frame[["flat"]])
    assert nothing.verdict.tolist() == ["not tested"] and nothing.dtypes.equals(many.dtypes)


def test_the_progress_bar_counts_series(frame, monkeypatch):
    counts = []

    class Bar(parallel.tqdm):
        monitor_interval = 0

        def update(self):
            counts.append(self.total)

    monkeypatch.setattr(parallel, "tqdm", Bar)
    br.diagnose(frame.iloc[:, 3:], jobs=1)
    assert counts == [5] * 5
