"""A user's program, written against release 0.1.0. It is frozen: if it fails, mend the library.

It uses every function, argument, result field, command, flag and file name of that release, which
test_interface.py checks. The notebooks' parameters are in test_parameters.py.
"""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import breakroots as br

NILE = br.load("nile")
GAS = np.log(br.load("uk_gas"))
VERDICTS = {"stationary", "stationary with breaks", "long memory", "unit root", "inconclusive"}


def use(result):
    """What every test's result has."""
    for words in result.name, result.null, result.alternative, result.reference, result.inference:
        assert isinstance(words, str) and words
    assert np.isfinite(result.stat) and 0 <= result.pvalue <= 1
    assert set(result.critical_values) == {"1%", "5%", "10%"}
    assert result.nobs > 0 and result.reps >= 0 and all(isinstance(note, str) for note in result.notes)
    assert result.name in result.summary() and "tabular" in result.to_latex() and result.plot().axes
    assert {"test", "stat", "pvalue", "5%", "nobs", "inference", "reps"} <= set(result.to_frame())
    return result


def test_fourier_df():
    result = use(br.fourier_df(y=NILE, trend="c", max_frequency=3, step=0.1, lags=0, reps=99, rng=1))
    assert result.stat == pytest.approx(-7.711, abs=1e-3) and result.frequencies == (0.9, 1.2)
    assert result.lags == 0 and result.f_stat > 0 and 0 < result.f_pvalue <= 1
    assert br.fourier_df(list(NILE), frequencies=(1, 2), inference="none").pvalue is None
    for inference in "auto", "matched-bootstrap", "wild", "bootstrap", "simulation":
        result = br.fourier_df(
            NILE, trend="ct", same_frequency=True, lags="bic", max_lags=2, inference=inference, reps=99
        )
        assert 0 < result.pvalue <= 1 and len(set(result.frequencies)) == 1


def test_stationarity():
    result = use(br.stationarity(y=GAS, at="seasonal", reps=99, rng=np.random.default_rng(0)))
    assert result.df == 3 and result.bandwidth >= 1 and result.pvalue < 0.05
    limit = {"inference": "asymptotic"}
    for robust in "none", "variance", "refit", "prefilter", "prefilter2":
        assert br.stationarity(GAS.to_numpy(), period=4, at=[1], robust=robust, **limit).df == 2
    for variance in "hac", "spectral", "iid":
        assert br.stationarity(GAS, at="all", robust="none", variance=variance, **limit).df == 4
    for trend in "c", "ct", "seasonal":
        assert br.stationarity(GAS, at="zero", trend=trend, bandwidth=4, inference="none").stat > 0
    by_date = br.stationarity(NILE, attended_break=True, break_date="1899", inference="none")
    by_index = br.stationarity(NILE, attended_break=True, break_index=28, inference="none")
    assert (by_date.break_index, str(by_index.break_date), by_date.stat) == (28, "1899", by_index.stat)


def test_robinson():
    result = use(br.robinson(y=NILE, d0=0.4, trend="ct", errors="white", reps=99, rng=1))
    assert result.stat == pytest.approx(-1.656, abs=1e-3) and result.fourier == (1,)
    assert br.robinson(NILE, 1, alternative="less", inference="asymptotic").pvalue < 0.1
    assert br.robinson(NILE, alternative="greater", fourier="select", inference="asymptotic").pvalue > 0.5
    for errors in "bloomfield", "ar":
        assert br.robinson(NILE, trend="c", fourier=(), chebyshev=2, errors=errors, order=2, reps=99).pvalue
    for root, period in (np.pi / 2, None), ("seasonal", 4):
        assert np.isfinite(br.robinson(GAS, trend="n", root=root, period=period, inference="none").stat)


def test_estimate_d():
    result = use(br.estimate_d(y=NILE, trend="ct", fourier=(1,), errors="white", level=0.9, reps=99, rng=1))
    assert result.conf_int[0] < result.d < result.conf_int[1] and len(result.conf_set) >= 1
    assert result.level == 0.9 and result.fourier == (1,) and len(result.params) == len(result.tvalues) == 4
    result = br.estimate_d(
        GAS, fourier=(), chebyshev=2, errors="ar", order=1, root="seasonal", period=4, inference="asymptotic"
    )
    assert -0.5 <= result.d <= 2.5


def test_sb_fdf():
    result = use(br.sb_fdf(y=NILE, d=1, model="A", break_terms="plain", trim=0.15, reps=99, rng=1))
    assert (result.break_index, str(result.break_date)) == (28, "1899") and result.pvalue < 0.05
    assert result.path.min() == pytest.approx(result.stat) and result.lags >= 0
    result = br.sb_fdf(NILE, 0.7, model="C", breaks=2, lags="bic", max_lags=1, inference="none")
    assert len(result.break_indices) == len(result.break_dates) == 2
    by_date = br.sb_fdf(NILE, 0.4, model="B", break_date="1899", lags=1, inference="asymptotic")
    assert by_date.stat == br.sb_fdf(NILE, 0.4, model="B", break_index=28, lags=1, inference="none").stat


def test_fdf():
    result = use(br.fdf(y=NILE, d=1, trend="ct", against="estimate", max_lags=2, reps=99, rng=1))
    assert 0 <= result.against < 1 and result.lags <= 2
    assert br.fdf(NILE, 1, lags=1, inference="asymptotic").stat == pytest.approx(-4.0487, abs=1e-4)


def test_gph():
    result = use(br.gph(y=br.load("sp500_returns").abs(), power=0.5))
    assert (round(result.d, 2), round(result.se, 2), result.bandwidth) == (0.41, 0.08, 78)


def test_fracdiff():
    assert br.fracdiff(y=[1, 2, 4], d=1).tolist() == [1, 1, 2]
    assert br.fracdiff(NILE, 0.4).index.equals(NILE.index)


def test_diagnose():
    result = br.diagnose(y=NILE, period=1, rng=1)
    assert result.verdict in VERDICTS and result.verdict in result.summary() and result.plot().axes
    assert isinstance(result.reading, str) and isinstance(result.rule, str)
    assert (result.trend, result.period) in (("c", 1), ("ct", 1))
    assert len(result.stories) == 4 and {"BIC behind best", "best version"} <= set(result.stories)
    assert {"null", "alternative", "stat", "pvalue", "outcome", "note"} <= set(result.table)
    assert result.table.outcome["Zivot-Andrews"] == "rejected"
    for name in "ADF", "KPSS", "Fourier DF", "Zivot-Andrews":
        assert result.results[name].pvalue == result.table.pvalue[name]

    many = br.diagnose(pd.DataFrame({"nile": NILE, "flat": 1.0}), jobs=1, scheduler=None)
    tests = ["adf", "kpss", "fourier_df", "zivot_andrews"]
    assert {"best_story", "lead", "nobs", "trend", *tests, *(f"{test}_fdr" for test in tests)} <= set(many)
    assert many.verdict["nile"] in VERDICTS and many.verdict["flat"] == "not tested" and many.reason["flat"]


def test_monte_carlo():
    result = br.monte_carlo(
        process=lambda rng, size: rng.random(size),
        test=lambda u: {"u": u},
        reps=400,
        batched=True,
        chunk=100,
        keep=True,
        rng=1,
        jobs=1,
        scheduler=None,
        progress=False,
    )
    assert abs(result.mean["u"] - 0.5) < 4 * result.se["u"] and result.reps == len(result.draws) == 400
    assert list(result.to_frame()) == ["mean", "se"] and list(result.quantile(q=0.5)) == ["quantile", "se"]
    assert 0 < br.monte_carlo(lambda rng: rng.random(), float, 10, jobs=1).mean["value"] < 1


def test_load():
    lengths = {"nile": 100, "sp500_returns": 6215, "uk_driver_deaths": 192, "uk_gas": 108}
    lengths |= {"uk_nondurables": 136, "us_gdp_since_1869": 133, "us_gnp_per_capita": 265}
    lengths |= {"us_gnp_quarterly": 285, "us_unemployment": 848, "gdp_per_capita": 58}
    assert {name: len(br.load(name=name)) for name in lengths} == lengths
    assert list(br.load("gdp_per_capita")) == ["USA", "Canada", "Japan", "UK"]
    assert br.__version__


def write_files():
    """Two files that need the reader's options: a text file with one gap, and a workbook."""
    dates = pd.date_range("1990-01-01", periods=100, freq="MS")
    frame = pd.DataFrame({"débit": NILE.to_numpy() + 0.5, "other": NILE.to_numpy()[::-1]}, dates)
    frame.rename_axis("date").to_excel("flow.xlsx", sheet_name="Data")
    frame.iloc[50, 0] = np.nan
    frame.rename_axis("date").to_csv(
        "flow.csv", sep=";", decimal=",", encoding="cp1252", date_format="%d/%m/%Y"
    )


def test_read_series():
    write_files()
    y = br.read_series(
        path="flow.csv",
        column="débit",
        freq="M",
        missing="interpolate",
        dayfirst=True,
        decimal=",",
        encoding="cp1252",
    )
    assert (len(y), y.iloc[0], str(y.index[1]), y.isna().sum()) == (100, 1120.5, "1990-02", 0)
    assert br.read_series("flow.xlsx", "other", sheet="Data").iloc[-1] == 1120


def test_read_table():
    write_files()
    table = br.read_table(path="flow.csv", freq="M", dayfirst=True, decimal=",", encoding="cp1252")
    assert list(table) == list(br.read_table("flow.xlsx", sheet="Data")) == ["débit", "other"]


def command(*words, module="breakroots"):
    return subprocess.run([sys.executable, "-m", module, *words], capture_output=True, text=True)


def succeed(*words, module="breakroots"):
    done = command(*words, module=module)
    assert done.returncode == 0, done.stderr[-3000:]


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}


@pytest.mark.slow
def test_command_report(tmp_path):
    write_files()
    text = ["--dayfirst", "--decimal", ",", "--encoding", "cp1252", "--freq", "M", "--missing", "interpolate"]
    succeed("report", "flow.csv", "--column", "other", "--log", "--period", "1", *text)
    succeed("report", "flow.xlsx", "--all", "--sheet", "Data", "--monthfirst", "--jobs", "1")
    succeed("report", "flow.xlsx", "--column", "other", "--period", "1", "--out", "mine.html")
    tables = ["flow_other_report_tests", "flow_other_report_stories", "flow_all_report_verdicts"]
    tables += ["mine_tests", "mine_stories"]
    expected = {f"{table}.{suffix}" for table in tables for suffix in ("csv", "tex")}
    assert expected | {"flow_other_report.html", "flow_all_report.html", "mine.html"} <= files(tmp_path)
    assert command("report", "flow.csv", "--column", "absent").returncode == 1
    assert command("report", "absent.csv").returncode == 2
    refused = command("report", "flow.xlsx", "--all", "--scheduler", "nonsense://")
    assert refused.returncode == 1 and "scheduler" in refused.stderr.lower()


@pytest.mark.slow
def test_command_run(tmp_path):
    succeed("run", "00", "--profile", "paper", "--jobs", "1", "--out", "o", "--parameter", "check", "false")
    expected = {"index.html", "00_start_here.html", "00_start_here.ipynb", "results/notebook0.json"}
    assert expected | {"figures/notebook0_three_series.png"} <= files(tmp_path / "o")
    assert command("run", "6", "-p", "data_file", "absent.csv").returncode == 1
    assert "06_your_data.failed.ipynb" in files(tmp_path / "build")
    refused = command("run", "06", "--scheduler", "nonsense://")
    assert refused.returncode == 1 and "scheduler" in refused.stderr.lower()
    succeed("--version")


@pytest.mark.slow
def test_command_init(tmp_path):
    succeed("init", "mine")
    assert {"00_start_here.ipynb", "06_your_data.ipynb"} <= files(tmp_path / "mine")
