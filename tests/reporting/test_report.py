"""The report: the page, the data made ready for it, and the command."""

import os
import re
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from click.testing import CliRunner
from pytest import approx

import breakroots as br
from breakroots.compendium.cli import main
from breakroots.compendium.report_command import default_page
from breakroots.diagnosis.request import Request
from breakroots.processes import arfima, gaussian
from breakroots.reporting import figures as report_figures
from breakroots.reporting.preparation import Changes, as_read, between
from breakroots.reporting.report import report_on_one

pytestmark = pytest.mark.filterwarnings("error")
AWKWARD = r'=1+1 <img src=x> *US$* \frac{ "A$" & 5% 国'
NILE = br.load("nile")
TABLES = "forecast", "stories", "tests"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nile = NILE.to_numpy()
    columns = {AWKWARD: nile, "flat": 1.0, "signed": nile - 900, "gappy": np.where(nile == 456, np.nan, nile)}
    name = "it's {a} & $b$.csv"
    pd.DataFrame(columns, pd.RangeIndex(1871, 1971, name="year")).to_csv(name)
    return name


@pytest.fixture(scope="module")
def nile():
    return br.report(NILE)


def invoke(*arguments):
    return CliRunner().invoke(main, ["report", *arguments], catch_exceptions=False)


def open_page(path):
    """The page, which must fetch nothing and link only to files beside it."""
    page = BeautifulSoup(Path(path).read_text("utf-8"), "html.parser")
    assert all(tag["src"].startswith("data:image/png") for tag in page(src=True)) and not page("link")
    assert all(Path(path).with_name(link["href"]).exists() for link in page("a"))
    return page


def test_the_page_gives_the_diagnosis_in_the_order_in_which_it_is_used(nile, tmp_path):
    nile.save(tmp_path / "new" / "nile.html")
    page, expected = open_page(tmp_path / "new" / "nile.html"), br.diagnose(NILE)
    assert nile.diagnosis.summary() == expected.summary() == repr(nile)
    assert [heading.text for heading in page("h2")][:3] == ["What to do next", "The forecast", "The evidence"]
    assert f'The verdict is "{expected.verdict}"' in page.select_one(".verdict").text
    widths = [float(re.search(r"\d+", bar["style"])[0]) for bar in page.select(".bar > div")]
    assert widths == approx(100 * expected.probabilities.to_numpy(), abs=0.5)
    for words in (
        *map(str.strip, expected.advice.splitlines()),
        *expected.table.settings,
        "own method",
        "The seed was 0",
    ):
        assert words in page.body.text
    assert "1899" in [cell.text for cell in page.select(".breaks th")]
    assert [row.th.text for row in page.select(".tests > tr:not(.settings)")] == list(expected.table.name)
    saved = pd.read_csv(tmp_path / "new" / "nile_tests.csv")
    np.testing.assert_allclose(saved.pvalue, expected.table.pvalue)
    assert saved.test.tolist() == list(expected.table.index)
    assert "swing" not in page.text + (tmp_path / "new" / "nile_tests.tex").read_text()


def test_the_tables_can_be_saved_alone_and_a_page_needs_its_ending(nile, tmp_path):
    with pytest.raises(ValueError, match="must end in .html"):
        nile.save(tmp_path / "nile.csv")
    nile.save_tables(tmp_path)
    assert sorted(os.listdir(tmp_path)) == [f"{name}.{kind}" for name in TABLES for kind in ("csv", "tex")]


def test_the_first_picture_has_the_series_the_mean_of_each_regime_and_the_fan(nile):
    forecast = nile.diagnosis.posterior.forecast(10)
    (axes,) = report_figures.series_figure(nile.diagnosis.posterior, forecast).axes
    series, mean, _, ahead = axes.lines
    assert series.get_ydata() == approx(NILE.to_numpy())
    assert mean.get_ydata()[[0, 60]] == approx([NILE.iloc[:28].mean(), NILE.iloc[28:].mean()], rel=0.02)
    assert ahead.get_ydata()[1:] == approx(forecast.forecast.to_numpy())
    assert pd.DatetimeIndex(ahead.get_xdata()).year.tolist() == list(range(1970, 1981))
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == forecast.upper.max()


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(60),
        pd.Index([f"run {number}x" for number in range(60)]),
        pd.Index(np.arange(60) / 4 + 1990),
        pd.period_range("0622", periods=60, freq="Y"),
        pd.period_range("9935", periods=60, freq="Y"),
        pd.date_range("2020-03-27", periods=60, freq="h", tz="Europe/Paris"),
        pd.bdate_range("2020", periods=60),
        pd.period_range("1990", periods=60, freq="Q").astype(str),
        pd.MultiIndex.from_product([range(1990, 2005), range(1, 5)]),
    ],
    ids=lambda index: str(index[0]),
)
@pytest.mark.parametrize("steps", [2, 12])
def test_the_fan_starts_at_the_last_value_whatever_the_labels(index, steps):
    posterior = br.fit(pd.Series(gaussian(0, 1, 60)[0], index))
    figure = report_figures.series_figure(posterior, posterior.forecast(steps))
    past, ahead = (line.get_xydata()[:, 0] for line in (figure.axes[-1].lines[0], figure.axes[-1].lines[-1]))
    assert len(figure.axes) == (2 if steps == 2 else 1) and ahead[0] == past[-1]
    assert np.diff(ahead).mean() == approx(np.diff(past).mean(), rel=0.5)
    figure.draw_without_rendering()


@pytest.mark.parametrize(("d", "drawn"), [(0.25, True), (0.72, False)])
def test_the_report_and_the_diagnosis_draw_a_mean_by_one_rule(d, drawn):
    found = br.diagnose(arfima(gaussian(1, 1, 400)[0], d), prior=[1e-9, 0, 1, 0])
    for figure in found.plot(), report_figures.series_figure(found.posterior, found.posterior.forecast(1)):
        assert any("mean" in line.get_label() for line in figure.axes[0].lines) == drawn
        plt.close(figure)


def test_the_picture_of_d_holds_all_the_probability():
    axes = report_figures.d_figure(br.fit(br.load("us_real_interest_rate"))).axes[0]
    assert sum(bar.get_height() for bar in axes.patches) + axes.lines[0].get_ydata().sum() == approx(1)


def test_the_picture_of_a_shock_goes_on_past_its_half_life():
    posterior = br.fit(arfima(gaussian(1, 1, 1000)[0], ar=0.9), prior=[1, 1e-9, 0, 0])
    response = report_figures.response_figure(posterior, 2).axes[0].lines[0].get_ydata()
    assert response[-1] < 0.5 and response == approx(0.9 ** np.arange(len(response)), abs=0.1)


@pytest.mark.parametrize("d", [0, 0.3, 1, 1.6])
def test_the_periodogram_has_the_slope_of_the_true_d(d):
    cycles, power = report_figures.periodogram(br.fit(arfima(gaussian(1, 1, 1500)[0], d)))
    long = cycles > 6
    assert np.polyfit(np.log(cycles[long]), np.log(power[long]), 1)[0] / 2 == approx(d, abs=0.12)


MONTHS = pd.period_range("1990-01", periods=120, freq="M")


@pytest.mark.parametrize(
    "index",
    [MONTHS, MONTHS.to_timestamp(), MONTHS.to_timestamp(how="end").tz_localize("UTC"), MONTHS.astype(str)],
    ids=["periods", "first days", "last moments", "text"],
)
@pytest.mark.parametrize(
    ("start", "end", "rows"),
    [(1991, 1992, (12, 35)), ("1991Q2", None, (15, 119)), (None, "1990-06", (0, 5)), (1066, 2999, (0, 119))],
)
def test_a_span_includes_all_of_its_first_and_last_period(index, start, end, rows):
    kept = between(pd.Series(np.arange(120), index), start, end)
    assert (kept.iloc[0], kept.iloc[-1]) == rows and "out of 1990-01" in kept.attrs["notes"][0]


def test_a_span_of_numbers_names_or_early_years():
    assert between(pd.Series(range(9), range(1901, 1910)), "1903", 1904).tolist() == [2, 3]
    assert between(pd.Series(range(4), list("wxyz")), "x", "y").tolist() == [1, 2]
    assert len(between(br.load("nile_minima"), 700, "799")) == 100


def test_logarithms_come_before_differences_and_the_data_are_left_alone():
    given = NILE.mask(NILE == 456)
    given.attrs = {"notes": ["earlier"]}
    ready = Changes("interpolate", log=True, diff=True).apply(given)
    np.testing.assert_allclose(ready, np.diff(np.log(given.interpolate())))
    facts = as_read(ready)
    assert (facts["Series"], facts["Values"]) == ("Δ log nile", "first 1120, last 740, before logarithms")
    assert len(ready.attrs["notes"]) == 4 and given.attrs == {"notes": ["earlier"]} and given.hasnans


def test_a_list_with_a_gap_can_be_reported():
    values = [*NILE.iloc[:20], np.nan, *NILE.iloc[20:40]]
    assert "40 observations" in br.report(values, missing="drop")._repr_html_()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("nile.csv", {}, "read_series"),
        (NILE.mask(NILE == 456), {}, '1913. Pass missing="drop"'),
        (NILE - 900, {"log": True}, "Leave log= out"),
        (NILE, {"horizon": 0}, "horizon"),
        (NILE, {"horizon": 2.5}, "horizon"),
        (NILE.to_frame(), {"horizon": 5}, "a table of many has none"),
        (NILE, {"log": "no"}, "Unknown log"),
        (NILE, {"missing": "fill"}, "Unknown missing"),
        (NILE.to_frame(), {"trend": "t"}, "Unknown trend"),
        (NILE, {"start": "soon"}, "start='soon' is not a date of these data. Write one like 1921"),
        (NILE, {"start": 1950, "end": 1900}, "the data run from 1871 to 1970"),
        (NILE * np.nan, {"missing": "drop"}, "every value is missing"),
        (NILE.iloc[:0], {"start": 1900}, "empty"),
        (br.load("gdp_per_capita").head(20), {"jobs": 1}, "No series could be tested. Take 'USA': Too few"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        br.report(data, **options)


def test_a_gap_in_one_series_does_not_cost_the_others_their_seasons():
    gas = np.log(br.load("uk_gas"))
    frame = pd.DataFrame({"whole": gas, "gappy": gas.mask(np.arange(len(gas)) == 50)})
    verdicts = br.report(frame, missing="drop", jobs=1).diagnosis
    assert verdicts.nobs.tolist() == [108, 107]
    assert verdicts.lead["whole"] == sorted(br.diagnose(gas).stories["BIC behind best"])[1]


def test_reports_in_threads_agree_and_leave_the_warnings_on():
    with ThreadPoolExecutor(3) as pool:
        pages = set(pool.map(lambda y: br.report(y)._repr_html_(), [NILE.iloc[:40]] * 3))
    assert len(pages) == 1
    with pytest.raises(UserWarning):  # as this module turns warnings into errors
        warnings.warn("still on", stacklevel=1)


def test_no_step_silences_all_warnings_even_for_a_moment(monkeypatch):
    """Threads can make any passing filter permanent. pandas sets narrow ones, which we cannot prevent."""
    in_force, leave = [], warnings.catch_warnings.__exit__

    def note_and_leave(context, *error):
        in_force.append(warnings.filters[0])
        leave(context, *error)

    monkeypatch.setattr(warnings.catch_warnings, "__exit__", note_and_leave)
    br.report(NILE.iloc[:40])
    with warnings.catch_warnings(action="ignore"):  # the one that must be found
        pass
    assert in_force.count(("ignore", None, Warning, None, 0)) == 1


def test_the_command_on_one_series(file):
    options = ["--start", "1880", "--end", "1950", "--log", "--diff", "--trend", "ct", "--out", "r.html"]
    assert invoke(file, "--column", AWKWARD, *options).exit_code == 0
    page, expected = open_page("r.html"), br.diagnose(np.log(NILE["1880":"1950"]).diff(), trend="ct")
    assert page.h1.text == f"Δ log {AWKWARD}" and file in page.title.text
    assert "1881 to 1950, 70 observations" in page.text and "Took first differences" in page.text
    np.testing.assert_allclose(pd.read_csv("r_tests.csv").stat, expected.table.stat, rtol=1e-6)


def test_the_command_on_all_series_gives_a_reason_that_its_user_can_act_on(file):
    assert invoke(file, "--all", "--log", "--jobs", "1", "--out", "r.html").exit_code == 0
    page = open_page("r.html")
    rows = [[cell.text for cell in row(["th", "td"])] for row in page.select(".verdicts tbody tr")]
    assert [row[0] for row in rows] == [AWKWARD, "flat", "signed", "gappy"] and rows[0][1] != "not tested"
    flat, signed, gappy = (row[2] for row in rows[1:])
    assert "constant" in flat and "Leave --log out" in signed and "1913. Pass --missing drop" in gappy
    assert "--column NAME" in page.text
    assert "missing=" not in page.text and pd.read_csv("r_verdicts.csv").series[0] == f"'{AWKWARD}"


def test_many_series_get_the_table_for_a_paper_with_each_ones_trend(tmp_path):
    levels = pd.DataFrame({"nile": NILE, "flat": 1.0, "rising": NILE * np.exp(np.arange(100) ** 2 / 100)})
    found = br.report(levels.head(60), log=True, diff=True, rng=3, jobs=1)
    found.save_tables(tmp_path)
    paper, growth = pd.read_csv(tmp_path / "paper.csv"), np.log(levels.head(60)).diff()
    assert paper.series.tolist() == ["Δ log nile", "Δ log rising"] and paper["T"].tolist() == [59, 59]
    expected = [br.fdf(growth.nile, 1, rng=3), br.fdf(growth.rising, 1, trend="ct", rng=3)]
    assert paper["ADF stat"].tolist() == approx([result.stat for result in expected])
    assert paper["ADF pvalue"].tolist() == approx([result.pvalue for result in expected])
    assert paper.reason.isna().all() and "mark a rejection" in (tmp_path / "paper.tex").read_text()


def test_the_command_takes_irregular_dates(tmp_path):
    source = Path(__file__).parents[1] / "cases" / "irregular_change_dates.csv"
    assert invoke(str(source), "--missing", "drop", "--out", str(tmp_path / "r.html")).exit_code == 0
    assert "not evenly spaced" in open_page(tmp_path / "r.html").text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--column"),
        (["--column", "freq=1"], "'freq=1'"),
        (["--column", "signed", "--log"], "above zero"),
        (["--column", "gappy"], "1913. Pass --missing drop"),
        (["--column", "flat"], "constant"),
        (["--column", "signed", "--horizon", "5001"], "horizon"),
        (["--all", "--horizon", "5"], "--horizon is for"),
        (["--column", "flat", "--all"], "not both"),
        (["--column", "signed", "--start", "1990"], "Change --start or --end"),
        (["--column", "signed", "--end", "x"], "--end x is not a date"),
        (["--all", "--sheet", "x"], "--sheet"),
        (["--all", "--out", "data.csv"], "--out names the page"),
        (["--all", "--out", "r.html/r.html"], "not a folder"),
        (["--colum", "flat"], "--column"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_the_old_report(file, tmp_path, arguments, message):
    (tmp_path / "r.html").write_text("old")
    result = invoke(file, "--out", "r.html", *arguments)
    assert result.exit_code != 0 and message in result.stderr and result.stderr.count("\n") == 1
    assert (tmp_path / "r.html").read_text() == "old" and len(os.listdir()) == 2


def test_the_data_are_never_overwritten(tmp_path):
    NILE.head(40).to_csv(data := tmp_path / "r_tests.csv")
    before = data.read_bytes()
    assert "would overwrite" in invoke(str(data), "--out", str(tmp_path / "r.html")).stderr
    assert data.read_bytes() == before and os.listdir(tmp_path) == [data.name]


def test_names_of_pages_stay_and_differ_where_the_series_do(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert default_page(Path("data/AAPL.csv"), "Adj Close") == Path("AAPL_Adj_Close_report.html")
    assert default_page(Path("UNRATE.csv"), None, diff=True) == Path("UNRATE_diff_report.html")
    bank = Path("API_NY.GDP.PCAP.CD_DS2_en_csv_v2_5871588.csv")
    columns = ["United Kingdom", "United States", "国" * 200 + "a", "国" * 200 + "b"]
    names = {default_page(bank, column).name for column in columns}
    assert len(names) == 4 and max(len(name.encode()) for name in names) < 200

    pd.DataFrame({"GDP (%)": NILE, "GDP ($)": NILE}).head(40).to_csv("a.csv")
    opened = [invoke("a.csv", "--column", column).stdout for column in ("GDP (%)", "GDP ($)") * 2]
    assert opened[0] == opened[2] == "Open a_GDP_report.html\n" != opened[1] == opened[3]


@pytest.mark.slow
def test_the_command_starts_no_kernel_and_runs_no_file_beside_the_data(tmp_path):
    NILE.head(40).to_csv(tmp_path / "nile.csv")
    (tmp_path / "joblib.py").write_text("raise SystemExit('joblib.py was run')")
    script = (
        "import sys; from breakroots.compendium.cli import main; "
        "main(['report', 'nile.csv'], standalone_mode=False); "
        "print(*{'IPython', 'nbconvert', 'jupyter_client', 'statsmodels.tsa.stattools'} & set(sys.modules))"
    )
    # -P leaves the current folder off the path, as the installed command does.
    done = subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("Open nile_report.html\n\n", "")


def test_the_pages_code_gives_the_saved_forecast_from_the_file(file):
    options = ["--start", "1880", "--end", "1950", "--log", "--diff", "--missing", "interpolate"]
    assert invoke(file, "--column", "gappy", *options, "--horizon", "7", "--out", "r.html").exit_code == 0
    page, saved = open_page("r.html"), pd.read_csv("r_forecast.csv", index_col="date")
    exec(page.pre.text, variables := {})
    np.testing.assert_allclose(saved.iloc[:, :3], variables["forecast"], rtol=1e-6)
    assert saved.index.tolist() == list(range(1951, 1958))
    (units,) = set(saved.units)
    assert units == "first differences of natural logarithms" and units in page.figcaption.text
    date, ahead, value, _ = (cell.text for cell in page.select(".forecast tr")[-1](["th", "td"]))
    assert (date, ahead, float(value)) == ("1957", "7", approx(saved.forecast[1957], abs=0.005))


@pytest.mark.parametrize("missing", ["drop", "interpolate"])
def test_the_pages_code_gives_the_same_fit_from_a_series(missing):
    y = NILE.rename(AWKWARD).mask(NILE.index.isin(NILE.index[[10, 30, 99]]))
    found = br.report(y, missing=missing, start=1881, trend="c")
    exec(BeautifulSoup(found._repr_html_(), "html.parser").pre.text, variables := {"y": y})
    assert variables["posterior"].probabilities.to_numpy() == approx(found.diagnosis.probabilities)


def test_where_the_models_do_not_apply_there_is_a_warning_and_no_answer(nile, tmp_path):
    nile.save(tmp_path / "r.html")
    thrice = np.repeat(NILE.to_numpy()[:30], 3)
    br.report(thrice).save(tmp_path / "r.html")
    page = open_page(tmp_path / "r.html")
    assert "repeated 3 times" in page.select_one(".verdict + .warning").text
    assert not page.select(".bar, .forecast, .breaks, .against, pre") and len(page("img")) == 1
    assert pd.read_csv(tmp_path / "r_forecast.csv").empty  # and not the Nile's

    table = br.report(pd.DataFrame({"thrice": thrice, "nile": NILE.to_numpy()[:90]}), jobs=1)._repr_html_()
    warned, plain = BeautifulSoup(table, "html.parser").select(".verdicts tbody tr")
    assert "repeated 3 times" in warned.text and not warned.select(".number") and plain.select(".number")


def test_a_contradiction_stands_beside_the_verdict():
    forced = Request(prior=[1e-99, 0, 0, 1])
    found = report_on_one(pd.Series(arfima(gaussian(0, 1, 150)[0], ar=0.5)), None, None, Changes(), forced)
    against = BeautifulSoup(found._repr_html_(), "html.parser").select_one(".verdict ~ .against").text
    assert "ADF (p = 0.00" in against and '"unit root", towards less persistence' in against
    assert found.diagnosis.reading.index("ADF (p = 0.00") < 600
