"""A lesson and its audit are run together, and an edited audit never shows stored numbers."""

import json

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from breakroots.compendium import edits
from scratch_notebooks import PARAMETERS, STUDY, invoke, write_notebook
from tools import maintain

DESIGN = "import pandas as pd\nwave = 1"
# The two profiles agree within chance, so only the code can tell that the design has changed.
EXPERIMENT = """rate = pd.Series({"size": study.reps(quick=6, paper=5) / 100})
study.record("size", rate, reps=study.reps(quick=100, paper=5000), kind="rate")"""
SHOW = 'shown = study.stored("size").value["size"]\nstudy.finish()'
CELLS = [PARAMETERS, STUDY, DESIGN, EXPERIMENT, SHOW]
LIVE, STORED = 0.06, 0.05


@pytest.fixture
def reader(data_dir, tmp_path, monkeypatch):
    """Runs cells as Jupyter does, beside stored results, and returns the number that the last shows."""
    exec("\n".join([PARAMETERS, f"profile, out = 'paper', {str(data_dir)!r}", *CELLS[1:]]), {})
    (data_dir / "results/paper7.json").write_text(json.dumps({"code": edits.fingerprints(CELLS)}))
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}), ipython_dir=str(tmp_path))
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)

    def run(*cells):
        for cell in cells:
            shell.run_cell(cell, store_history=True).raise_error()
        return shell.user_ns["shown"]

    return run


def test_an_edit_gives_live_numbers_and_says_so_until_it_is_undone(reader, capsys):
    assert reader(*CELLS) == reader(EXPERIMENT, SHOW) == STORED
    assert "have changed" not in capsys.readouterr().out
    assert reader(DESIGN.replace("1", "3"), EXPERIMENT, SHOW) == LIVE
    assert "have changed" in capsys.readouterr().out
    assert reader(*CELLS) == STORED


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ([PARAMETERS.replace("jobs = None", "jobs = 1  # mine")], STORED),
        ([PARAMETERS, "# Parameters\njobs = 1\n"], STORED),
        ([PARAMETERS.replace("label = None", "label = 3")], LIVE),
        ([PARAMETERS, "# Parameters\nlabel = 3\n"], LIVE),
    ],
)
def test_only_the_standard_parameters_leave_the_design_as_it_is(reader, start, expected):
    assert reader(*start, *CELLS[1:]) == expected


def test_a_copy_from_before_an_experiment_was_added_runs_to_its_end(reader, data_dir, capsys):
    cells = [*CELLS[:-1], 'study.record("added", pd.Series({"a": 1.0}))', SHOW]
    exec("\n".join([PARAMETERS, f"profile, out = 'paper', {str(data_dir)!r}", *cells[1:]]), {})
    (data_dir / "results/paper7.json").write_text(json.dumps({"code": edits.fingerprints(cells)}))
    capsys.readouterr()
    assert reader(*cells) == STORED and "from the quick run" not in capsys.readouterr().out
    assert reader(*CELLS) == STORED and "from the quick run" in capsys.readouterr().out


@pytest.mark.slow
def test_a_maintainer_may_edit_an_audit_that_still_agrees_with_its_results(tmp_path):
    redirect = f"""import pathlib, breakroots.compendium.experiments as module
module.resource_dir = lambda name: pathlib.Path({str(tmp_path / "data")!r})"""
    write_notebook(tmp_path / "notebooks/07_a.ipynb")
    path, about = tmp_path / "notebooks/audit/07_a.ipynb", tmp_path / "data/results/paper7.json"
    maintain.paper(write_notebook(path, redirect, *CELLS[1:]), 1)
    maintain.refresh(write_notebook(path, redirect, *CELLS[1:], f"assert shown == {STORED}"))
    vouched = about.read_bytes()
    assert json.loads(vouched)["code"] == maintain.code_of(path)
    changed = EXPERIMENT.replace("quick=6", "quick=60")
    with pytest.raises(ValueError, match="disagrees with the stored results"):
        maintain.refresh(write_notebook(path, redirect, STUDY, DESIGN, changed, SHOW))
    assert about.read_bytes() == vouched


def test_a_number_is_a_lesson_with_its_audit(tmp_path, monkeypatch):
    monkeypatch.setattr("breakroots.compendium.execute.resource_dir", lambda name: tmp_path / name)
    write_notebook(tmp_path / "notebooks/07_a.ipynb", "assert label == 3")
    audit = write_notebook(
        tmp_path / "notebooks/audit/07_a.ipynb", "assert wave == 2 and 'label' not in dir()"
    )
    audit.write_text(audit.read_text().replace("label = None", "wave = 1"))
    out = tmp_path / "out"
    assert "Did you mean 'wave'?" in invoke("run", "7", "--out", out, "-p", "wav", "2").stderr
    assert invoke("run", "7", "--out", out, "-p", "label", "3", "-p", "wave", "2").exit_code == 0
    for page in "07_a.html", "audit/07_a.html":
        assert (out / page).exists() and f'href="{page}"' in (out / "index.html").read_text()
    invoke("init", tmp_path / "mine")
    assert (tmp_path / "mine/audit/07_a.ipynb").read_bytes() == audit.read_bytes()
