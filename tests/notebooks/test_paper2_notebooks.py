"""The code that lesson and audit 02 define for themselves."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.stattools import kpss

import breakroots as br
from breakroots.compendium import Study
from breakroots.processes import gaussian, step
from reference.notebooks import NOTEBOOKS, definitions

CONSTANTS = {"PANELS", "LEVEL", "SEASONS", "OTHER", "ALPHAS", "SIGMAS", "BREAKS", "DESIGNS", "WEIGHTS"}
CONSTANTS |= {"PAIRS", "BANDWIDTHS", "FILTERS"}


@pytest.fixture(scope="module")
def lesson():
    return definitions("02", CONSTANTS)


@pytest.fixture(scope="module")
def audit():
    return definitions("audit/02", CONSTANTS)


@pytest.mark.filterwarnings("ignore")  # statsmodels warns when its table of p-values runs out
@pytest.mark.parametrize("m", [0, 3, 8])
def test_the_lessons_statistic_for_the_level_is_statsmodels_kpss(lesson, m):
    y = br.load("nile")
    assert lesson["hac_statistic"](y - y.mean(), [0], m) == pytest.approx(kpss(y, nlags=m)[0])
    assert lesson["kpss"](y - y.mean()) == pytest.approx(kpss(y, nlags=0)[0])


@pytest.mark.parametrize(
    ("tested", "weights"),
    [([0], [1, 1, 1, 1]), ([1, 2], [1, -1]), ([1], [1, 0, -1]), ([2], [1, -1, 1, -1])],
)
def test_the_lessons_filters_are_those_of_the_papers_section_7(lesson, tested, weights):
    y = pd.Series(gaussian(1, 1, 20)[0])
    expected = sum(weight * y.shift(lag) for lag, weight in enumerate(weights)).dropna()
    pd.testing.assert_series_equal(lesson["prefilter"](y, tested), expected, atol=1e-12)


@settings(max_examples=20, deadline=None)
@given(m=st.integers(0, 12), seed=st.integers(0, 99))
def test_the_long_run_variance_is_a_mean_square_of_moving_sums(lesson, m, seed):
    e = gaussian(seed, 1, 40)[0]
    sums = np.convolve(e, np.ones(m + 1))
    assert lesson["long_run_variance"](e, m) == pytest.approx(sums @ sums / (40 * (m + 1)))


@pytest.fixture
def analyse(lesson, monkeypatch):
    """Run the lesson's analysis, and return its sentences, tables and figures."""

    def run(y, **options):
        said, tables, figures = [], [], []
        with plt.rc_context():
            study = Study(2, jobs=1, lesson=True)
            monkeypatch.setattr(study, "figure", lambda fig, name: figures.append(fig))
            for name, value in {"study": study, "say": said.append, "display": tables.append}.items():
                monkeypatch.setitem(lesson, name, value)
            monkeypatch.setitem(lesson, "table", lambda frame, *args, **options: frame)
            lesson["analyse"](y, **options)
        return " ".join(said), tables, figures

    yield run
    plt.close("all")


def seasonal_break(index):
    """Noise and a yearly cosine, whose coefficient rises by 6 after 40 quarters."""
    cosine = np.cos(np.pi * np.arange(1, 81) / 2)
    return pd.Series(gaussian(3, 1, 80)[0] + 6 * cosine * step(80, 0.5), index, name="US$ in $1,000")


QUARTERS = pd.period_range("1990Q1", periods=80, freq="Q")


def test_the_analysis_finds_a_seasonal_break_and_blames_no_unit_root(analyse):
    said, (_, level, _, seasons), figures = analyse(seasonal_break(QUARTERS), trend="c")
    assert "around a constant is not rejected" in said
    assert "fixed seasonal pattern is rejected" in said and "but for one break is not rejected" in said
    assert abs(level.loc["L**", "break"].ordinal - QUARTERS[40].ordinal) <= 1
    assert seasons.loc[("k=1", "L∇"), "p-value"] < 0.05 < seasons.loc[("k=2", "L∇"), "p-value"]
    assert len(figures) == 3


@pytest.mark.parametrize(
    "index", [QUARTERS, pd.RangeIndex(1, 81), [f"wave {i}" for i in range(80)]], ids=type
)
def test_the_break_is_sized_and_drawn_at_its_date_whatever_the_labels(analyse, index):
    y = seasonal_break(index)
    _, (shifts, _), (figure,) = analyse(y, period=4, known=y.index[40], parts=["level"])
    # The first difference of -6 cos(πt/2) is -6 cos(πt/2) + 6 sin(πt/2).
    np.testing.assert_allclose(shifts.loc["shift"], [-6, 6, 0], atol=1.2)
    series, mark = figure.axes[0].lines
    assert mark.get_xdata()[0] == series.get_xydata()[40, 0]


def test_a_series_without_seasons_is_said_to_have_none(analyse):
    said, (level,), _ = analyse(br.load("nile"), trend="c")
    assert "no seasons" in said and str(level.loc["BH", "break"]) == "1899"
    assert "around a constant is rejected" in said and "one break, it is not rejected" in said


def test_a_trend_that_the_analysis_cannot_draw_is_refused(analyse):
    with pytest.raises(ValueError, match='"c" or "ct"'):
        analyse(br.load("uk_gas"), trend="seasonal")


@pytest.mark.parametrize("notebook", ["lesson", "audit"])
def test_a_file_that_lacks_some_of_the_papers_sample_is_refused(request, notebook):
    paper_series = request.getfixturevalue(notebook)["paper_series"]
    gas = NOTEBOOKS.parent / "data/series/uk_gas.csv"  # 1960 to 1986
    assert len(paper_series(gas, "1961Q1", "1985Q4")) == 100
    with pytest.raises(ValueError, match="every quarter from 1958Q1 to 1982Q4; it has 92"):
        paper_series(gas, "1958Q1", "1982Q4")


def quarterly_waves(T):
    t = np.arange(1, T + 1)
    return np.column_stack([t**0, np.cos(np.pi * t / 2), np.sin(np.pi * t / 2), (-1.0) ** t])


@pytest.mark.parametrize(("tested", "columns"), [((0,), [0]), ((1, 2), [1, 2, 3])])
@pytest.mark.parametrize("design", [0, 30, 64])
def test_table_5_3_is_scored_by_equations_19_and_8_as_printed(audit, tested, columns, design):
    T, m = 100, 3
    parts = audit["draw_parts"](tested, T, np.random.default_rng(4), 1)
    y = pd.Series(audit["WEIGHTS"][design] @ parts[0])
    filtered = y.rolling(4).sum() if tested == (0,) else y.diff()
    Z = quarterly_waves(T)[filtered.notna()]
    v = Z[:, columns] * sm.OLS(filtered.dropna().to_numpy(), Z).fit().resid[:, None]
    distance = abs(np.subtract.outer(range(len(v)), range(len(v))))
    Omega = v.T @ np.maximum(1 - distance / (m + 1), 0) @ v / T
    expected = sum(S @ np.linalg.solve(Omega, S) for S in v.cumsum(axis=0)) / T**2
    assert audit["prefiltered"](tested, parts)["m=3"][design, 0] == pytest.approx(expected)


@pytest.mark.parametrize("design", [0, 12, 45])
def test_the_audits_refitted_statistic_and_its_variant_are_least_squares(audit, design):
    T, level, Z = 100, (0,), quarterly_waves(100)
    parts = audit["draw_parts"](level, T, np.random.default_rng(5), 1)
    y = audit["WEIGHTS"][design] @ parts[0]

    def residuals(date):
        X = np.hstack([Z, Z[:, 1:] * (np.arange(T) < date)[:, None]])
        return y - X @ np.linalg.lstsq(X, y)[0]

    best = min(map(residuals, range(4, T - 3)), key=lambda e: e @ e)
    found = audit["corrected"](level, *audit["break_design"](level, T), parts)
    for name, e in {"ω**": best, "ω** variant": residuals(1)}.items():
        assert found[name][design, 0] == pytest.approx(np.sum(e.cumsum() ** 2) / (T * best @ best))
