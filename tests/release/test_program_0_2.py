"""A user's program for all that release 0.2.0 added. It is frozen: if it fails, mend the library.

It holds what a call means, and not the digits of a verdict or a default p-value, which a release may correct.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import breakroots as br
from breakroots import batch, compendium, processes

from .test_program_0_1 import NILE, VERDICTS, command, files, succeed, write_files

MINIMA = br.load("nile_minima")
STORIES = ["stationary", "stationary with breaks", "long memory", "unit root"]
NOISE = np.random.default_rng(0).standard_normal((3, 100))
WALKS = NOISE.cumsum(axis=1)
NONE = {"inference": "none"}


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


def ignores_a_seasonal_pattern(test):
    y = pd.Series(WALKS[0], pd.period_range("1990Q1", periods=100, freq="Q"))
    return test(y).stat == approx(test(y + np.tile([5, -1, 0, -4], 25)).stat)


def test_fourier_df():
    assert ignores_a_seasonal_pattern(lambda y: br.fourier_df(y, lags=1, remove_seasons=4, **NONE))
    assert br.fourier_df(NILE, lags=0, inference="wild-sieve", reps=99).pvalue <= 0.05


def test_fdf():
    assert ignores_a_seasonal_pattern(lambda y: br.fdf(y, 1, lags=1, remove_seasons=4, **NONE))
    assert not ignores_a_seasonal_pattern(lambda y: br.fdf(y, 1, lags=1, **NONE))
    assert br.fdf(NILE, 1, lags=0, inference="wild-sieve", reps=99).pvalue <= 0.05


def test_sb_fdf():
    assert ignores_a_seasonal_pattern(lambda y: br.sb_fdf(y, 1, lags=1, remove_seasons=4, **NONE))
    result = br.sb_fdf(NILE, 1, model="A", lags=0, inference="wild-sieve", reps=99)
    assert result.pvalue <= 0.05 and str(result.break_date) == "1899"


def test_robinson():
    result = br.robinson(MINIMA, 0, trend="c", fourier=(), errors="auto", reps=99)
    assert result.stat > 0 and isinstance(result.errors, str) and result.order >= 0
    result = br.robinson(NILE, errors="ar", order=2, **NONE)
    assert (result.errors, result.order) == ("ar", 2)


def test_estimate_d():
    result = br.estimate_d(NILE, trend="c", fourier=(), errors="auto", reps=99)
    assert result.conf_int[0] < result.d < result.conf_int[1]
    result = br.estimate_d(NILE, errors="bloomfield", order=1, inference="asymptotic")
    assert (result.errors, result.order) == ("bloomfield", 1)


def test_local_whittle():
    result = use(br.local_whittle(y=MINIMA, method="two-step", bandwidth=64, trend="c"))
    assert (result.bandwidth, result.se) == (64, approx(1 / 16)) and result.stat == approx(16 * result.d)
    assert 0 < result.conf_int[0] < result.d < result.conf_int[1] < 1
    for method in "exact", "plain":
        assert br.local_whittle(MINIMA, method=method, trend="ct").d == approx(0.4, abs=0.05)


def test_qu():
    result = use(br.qu(y=MINIMA, bandwidth=94, trim=0.02, inference="bootstrap", reps=99, rng=1))
    assert result.stat == approx(0.9826, abs=1e-3) and result.bandwidth == 94
    assert result.d == approx(br.local_whittle(MINIMA, method="plain", bandwidth=94).d, abs=1e-3)
    for inference in "auto", "asymptotic", "simulation":
        assert 0 < br.qu(MINIMA, inference=inference, reps=99).pvalue <= 1
    assert br.qu(MINIMA, **NONE).pvalue is None


def test_diagnose():
    y = NILE - 1000 * (np.arange(100) >= 28)  # a fall that no method can miss
    result = br.diagnose(y, trend="c", prior=dict(zip(STORIES, [1, 1, 0, 0], strict=True)))
    assert (result.verdict, result.trend) == ("stationary with breaks", "c")
    assert result.probabilities[STORIES].tolist() == approx([0, 1, 0, 0], abs=0.01)
    assert result.d == approx(0) and result.d_interval[0] <= result.d <= result.d_interval[1]
    assert {"date", "earliest", "latest", "size", "slope", "kind"} <= set(result.breaks)
    fall = result.breaks.sort_values("size").iloc[0]
    assert str(fall.date) == "1899" and fall.earliest <= fall.date <= fall.latest
    assert fall["size"] == approx(-1250, rel=0.2) and (fall.kind, fall.slope) == ("level", approx(0, abs=1))
    assert isinstance(result.advice, str) and result.advice
    assert result.stories.probability[STORIES].tolist() == approx([0, 1, 0, 0], abs=0.01)

    result = br.diagnose(NILE, trend="ct", prior=[1, 2, 1, 1])
    assert result.trend == "ct" and result.probabilities.sum() == approx(1) and "settings" in result.table
    names = ["Robinson (d = 1)", "Stationarity", "Local Whittle", "Stationarity (one break)", "Qu"]
    for name in [*names, "Robinson (d = 0, a swing)"]:
        assert 0 <= result.results[name].pvalue <= 1 and 0 <= result.table.pvalue[name] <= 1

    row = br.diagnose(NILE.to_frame("nile"), trend="ct", prior=[1, 2, 1, 1], jobs=1).loc["nile"]
    shares = row[["p_stationary", "p_breaks", "p_long_memory", "p_unit_root"]]
    assert shares.tolist() == approx(result.probabilities[STORIES].tolist())
    assert [row.d, row.d_low, row.d_high] == approx([result.d, *result.d_interval])


def test_report(tmp_path):
    holed = NILE.mask(NILE.index == "1920")
    page = br.report(
        data=holed,
        log=True,
        missing="interpolate",
        period=1,
        trend="c",
        start=1900,
        end=1959,
        diff=True,
        rng=1,
    )
    growth = np.log(holed.interpolate())["1900":"1959"].diff().dropna()
    assert page.diagnosis.verdict in VERDICTS and page.diagnosis.verdict in page._repr_html_().lower()
    assert page.diagnosis.results["KPSS"].stat == approx(br.diagnose(growth, trend="c").results["KPSS"].stat)
    page.save(path="nile.html")
    page.save_tables(folder="tables")
    tables = {f"{name}.{suffix}" for name in ("tests", "stories") for suffix in ("csv", "tex")}
    assert {"nile.html", *(f"nile_{table}" for table in tables)} <= files(tmp_path)
    assert tables <= files(tmp_path / "tables")

    many = br.report(pd.DataFrame({"nile": NILE[:40], "flat": 1.0}), missing="drop", jobs=1, scheduler=None)
    many.save_tables("many")
    assert many.diagnosis.verdict["flat"] == "not tested"
    assert {"verdicts.csv", "verdicts.tex"} <= files(tmp_path / "many")


def test_load():
    lengths = {"nile_minima": 663, "us_real_interest_rate": 103, "nelson_plosser": 129}
    lengths |= {"us_gnp_since_1875": 127, "us_gnp_per_capita_since_1947": 285}
    assert {name: len(br.load(name)) for name in lengths} == lengths
    assert br.load("nelson_plosser").shape[1] == 14


def test_read_series():
    frame = pd.DataFrame({"date": pd.date_range("1990", periods=100, freq="MS"), "flow": NILE.to_numpy()})
    frame.to_parquet("flow.parquet")
    frame.to_csv("flow.csv.gz", index=False)
    for path in "flow.parquet", "flow.csv.gz":
        y = br.read_series(path)
        assert y.tolist() == NILE.tolist() and str(y.index[1]) == "1990-02"


def use_on_a_batch(test, function):
    """A row of a batch gets what the function gives that series. Returns the batch's result and a row's."""
    fits, one = test(WALKS), function(WALKS[1], inference="simulation", reps=99, rng=1)
    assert fits.stat.shape == (3,) and fits.stat[1] == approx(one.stat)
    pvalues = test.pvalues(Y=WALKS, inference="simulation", reps=99, rng=1)
    assert pvalues.shape == (3,) and pvalues[1] == approx(one.pvalue)
    assert 0 < test.pvalues(WALKS[:1], reps=19)[0] <= 1
    assert test.critical_values(T=100, inference="simulation", reps=99, rng=1) == approx(one.critical_values)
    return fits, one


def test_batch_FDF():
    test = batch.FDF(d=1, trend="ct", against=0.3, lags="bic", max_lags=2, remove_seasons=None)
    fits, one = use_on_a_batch(test, partial(br.fdf, d=1, trend="ct", against=0.3, lags="bic", max_lags=2))
    assert (fits.lags[1], fits.against[1]) == (one.lags, 0.3)


def test_batch_SBFDF():
    test = batch.SBFDF(
        d=0.7, model="A", breaks=1, trim=0.2, break_terms="plain", lags=1, max_lags=None, remove_seasons=None
    )
    fits, one = use_on_a_batch(
        test, partial(br.sb_fdf, d=0.7, model="A", trim=0.2, break_terms="plain", lags=1)
    )
    assert (fits.lags[1], fits.break_indices[1].tolist()) == (1, [one.break_index])
    path = test.path(Y=WALKS)
    assert list(path) == list(range(20, 81)) and path.min(axis=1).tolist() == approx(fits.stat)
    dated = NILE.to_frame().T
    assert batch.SBFDF(1, break_date="1899")(dated).stat == approx(batch.SBFDF(1, break_index=28)(dated).stat)


def test_batch_FourierDF():
    test = batch.FourierDF(trend="ct", max_frequency=2, step=0.5, same_frequency=False, lags=1)
    fits, one = use_on_a_batch(test, partial(br.fourier_df, trend="ct", max_frequency=2, step=0.5, lags=1))
    assert (fits.lags[1], tuple(fits.frequencies[1]), fits.f_stat[1]) == (
        1,
        one.frequencies,
        approx(one.f_stat),
    )
    pairs, stat, f_stat = test.surface(Y=WALKS)
    best = f_stat[1].argmax()
    assert (tuple(pairs[best]), stat[1, best]) == (one.frequencies, approx(one.stat))
    fixed = batch.FourierDF(frequencies=(1, 2), lags="bic", max_lags=2, remove_seasons=4)
    assert fixed(WALKS).frequencies.tolist() == [[1, 2]] * 3


def test_batch_Robinson():
    test = batch.Robinson(d0=1, trend="c", fourier="select", errors="ar", order=1, alternative="less")
    function = partial(br.robinson, trend="c", fourier="select", errors="ar", alternative="less")
    fits, one = use_on_a_batch(test, function)
    assert (fits.order[1], fits.frequency[1]) == (1, approx(one.fourier[0]))
    seasonal = batch.Robinson(fourier=(), chebyshev=2, root="seasonal", period=4)(WALKS)
    assert seasonal.stat[0] == approx(
        br.robinson(WALKS[0], fourier=(), chebyshev=2, root="seasonal", period=4, **NONE).stat
    )


def test_batch_Stationarity():
    test = batch.Stationarity(period=4, at="seasonal", trend="ct", robust="none", variance="hac", bandwidth=4)
    use_on_a_batch(
        test, partial(br.stationarity, period=4, at="seasonal", trend="ct", robust="none", bandwidth=4)
    )
    dated = NILE.to_frame().T
    by_date = batch.Stationarity(attended_break=True, break_date="1899")(dated)
    by_index = batch.Stationarity(attended_break=True, break_index=28)(dated)
    assert by_date.break_index.tolist() == [28] and by_date.stat == approx(by_index.stat)


def test_batch_Qu():
    fits, one = use_on_a_batch(batch.Qu(bandwidth=30, trim=0.05), partial(br.qu, bandwidth=30, trim=0.05))
    assert fits.d[1] == approx(one.d)


def test_batch_LocalWhittle():
    fits = batch.LocalWhittle(method="exact", bandwidth=25, trend="ct")(NOISE)
    assert fits.d[1] == approx(br.local_whittle(NOISE[1], method="exact", bandwidth=25, trend="ct").d)
    assert (fits.bandwidth, fits.se) == (25, approx(0.1))


def test_batch_CramerVonMises():
    assert batch.CramerVonMises(df=1).isf(p=[0.1, 0.05]) == approx([0.347, 0.461], abs=1e-3)
    assert batch.CramerVonMises(0, trending=1).sf(x=0.148) == approx(0.05, abs=1e-3)


def test_batch_probabilities():
    found = batch.probabilities(Y=[NOISE[0], WALKS[0]], period=1, trend="c", prior=[1, 0, 0, 1])
    assert list(found) == STORIES and found.sum(axis=1).tolist() == approx([1, 1])
    assert found.idxmax(axis=1).tolist() == ["stationary", "unit root"] and found["long memory"].max() == 0


def test_batch_resample():
    walks = batch.resample(Y=WALKS, reps=50, unit_root=True, max_order=2, rng=1)
    assert walks.shape == (3, 50, 100) and not walks[..., 0].any() and walks[..., -1].std() > 5
    copies = batch.resample(NOISE[0], 50)
    assert copies.shape == (50, 100) and copies.std() == approx(1, abs=0.2)


def test_processes_gaussian():
    Y = processes.gaussian(rng=np.random.default_rng(0), size=50, T=200)
    assert Y.shape == (50, 200) and (Y.mean(), Y.std()) == approx((0, 1), abs=0.05)
    assert np.array_equal(processes.gaussian(1, 2, 10), processes.gaussian(1, 2, 10))


def test_processes_realistic_errors():
    Y = processes.realistic_errors(rng=0, size=3, T=200)
    assert Y.shape == (3, 200) and Y.std(axis=1) == approx(1)


def test_processes_arfima():
    assert processes.arfima(shocks=[1, 0, 0], d=1, ar=0.5, ma=[0.5]) == approx([1, 2, 2.5])
    assert br.fracdiff(processes.arfima(NOISE, 0.4)[0], 0.4) == approx(NOISE[0])


def test_processes_seasonal_walk():
    Y = processes.seasonal_walk(rng=0, size=2, T=200, period=4, harmonics=(1, 2))
    assert Y.shape == (2, 200) and br.stationarity(Y[0], period=4, at="seasonal", reps=99).pvalue <= 0.05


def test_processes_step():
    assert processes.step(T=5, fraction=0.4).tolist() == [0, 0, 1, 1, 1]


def test_processes_ramp():
    assert processes.ramp(T=5, fraction=0.4).tolist() == [0, 0, 1, 2, 3]


def test_compendium_table():
    shown = compendium.table(
        frame=pd.DataFrame({"<a>": [0.126]}, ["row"]),
        digits={"<a>": 2},
        caption="Size",
        math=True,
        index=False,
    )
    assert shown.text.split() == ["Size", "<a>", "0.13"] and "&lt;a&gt;" in shown.html
    assert "row" in compendium.table(pd.Series({"row": 1.0}), 1)._repr_html_()


def test_compendium_say(capsys):
    compendium.say(text="It **rejects**.")
    assert capsys.readouterr().out == "It **rejects**.\n"


def test_compendium_literal():
    shown = compendium.literal(text="<b>GDP</b> in $")
    assert "GDP" in shown and "<b>" not in shown and "$" not in shown


def test_compendium_Study(tmp_path):
    study = compendium.Study(
        number=4, profile="quick", jobs=1, scheduler=None, out="out", check=False, lesson=False
    )
    assert (study.profile, study.jobs, study.scheduler) == ("quick", 1, None)
    assert study.reps(quick=200, paper=2000) == 200
    assert study.seed(label=7) == 7 and study.seed(("a", 1)) == study.seed(("a", 1)) != study.seed(("a", 2))
    run = study.simulate(
        process=partial(processes.gaussian, T=10), test=lambda Y: Y[:, 0] > 0, reps=200, rng="a", keep=True
    )
    assert len(run.draws) == 200 and run.mean["value"] == approx(0.5, abs=0.15)
    shown = study.record(
        name="share", ours=run.mean, se=run.se, reps=200, kind="rate", independent="cells", digits=1
    )
    assert "share" in shown.text and study.stored("share").value.tolist() == run.mean.tolist()

    printed = study.published(exhibit="table_1").pivot(index="row", columns="column", values="value")
    first, second, third, fourth, *_ = printed.stack().index
    ours = printed.copy()
    for cell in first, second, third, fourth:
        ours.loc[cell] += 50
    study.compare(
        exhibit="table_1",
        ours=ours,
        se=0.01,
        reps=100,
        their_reps=1000,
        kind="value",
        independent="rows",
        tolerance=0.01,
        only=True,
        notes={"Explained.": [first]},
        note="Unexplained.",
        misprint={"A slip.": [third]},
        no_data={"Lost.": lambda row, column: (row, column) == fourth},
        digits=2,
    )
    study.compare_variant(
        exhibit="table_1",
        ours=printed,
        se=0.01,
        reps=100,
        note="Theirs.",
        name="variant",
        their_reps=1000,
        kind="value",
        independent="columns",
        tolerance=0,
        only=[first],
        digits=2,
    )
    verdicts = study.stored(name="table_1", field="verdict").stack()
    assert verdicts.tolist()[:5] == ["differs", "differs", "misprint", "no data", "match"]
    assert study.stored("table_1", "fits").stack().tolist()[:2] == ["Theirs.", ""]
    assert study.stored("table_1", "published").equals(printed)
    assert f"{ours.loc[first]:.1f}" in study.stored_table(name="table_1", digits=1).text

    figure, ax = plt.subplots()
    ax.plot([0, 1], color=compendium.PALETTE[7], label="$d$")
    study.figure(figure=figure, name="line", exhibit="table_1", math=True)
    study.finding(text="It holds.")
    study.finish()
    assert {"figures/paper4_line.png", "results/paper4.csv", "results/paper4.json"} <= files(tmp_path / "out")

    cells = compendium.Study(4, lesson=True).ledger()
    columns = "exhibit row column published value ours se reps verdict note fits kind"
    assert set(columns.split()) <= set(cells)
    assert len(cells.query("exhibit == 'Table 1' and published != ''")) == printed.size


@pytest.mark.slow
def test_command_report(tmp_path):
    write_files()
    span = ["--start", "1991", "--end", "1996-06"]
    succeed("report", "flow.xlsx", "--column", "other", "--period", "1", "--trend", "c", "--diff", *span)
    assert {"flow_other_diff_report.html", "flow_other_diff_report_tests.csv"} <= files(tmp_path)
    assert "1996-06" in (tmp_path / "flow_other_diff_report.html").read_text("utf-8")
    assert command("report", "flow.xlsx", "--trend", "quadratic").returncode == 2


@pytest.mark.slow
def test_command_init(tmp_path):
    succeed("init", "mine")
    assert "audit/05_head_to_head.ipynb" in files(tmp_path / "mine")
