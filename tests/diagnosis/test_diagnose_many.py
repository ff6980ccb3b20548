"""The table of many series."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import false_discovery_control

import breakroots as br
from breakroots.diagnosis.many import KEY_TESTS
from breakroots.simulation import parallel

pytestmark = pytest.mark.filterwarnings("error", "ignore:(adfuller|kpss|The test statistic is outside)")


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.fixture(scope="module")
def nile():
    return br.diagnose(br.load("nile"))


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
    assert many.loc["nile", ["half_life", "half_life_low", "half_life_high"]].tolist() == list(
        nile.posterior.half_life()
    )
    assert many.loc["nile", ["breaks", "warnings"]].tolist() == ["1899", ""]


def test_a_series_to_which_the_models_do_not_apply_has_its_warning_and_no_half_life():
    row = br.diagnose(pd.DataFrame({"thrice": noise(30).cumsum().repeat(3)}), jobs=1).iloc[0]
    assert row.verdict == "inconclusive" and "repeated 3 times" in row.warnings and np.isnan(row.half_life)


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
