import json
import os
import socket
import subprocess
import sys
import tempfile

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_notebook

from breakroots.compendium import execute, ledger, pages
from breakroots.compendium.parameters import from_text
from scratch_notebooks import PARAMETERS, STUDY, invoke, write_notebook
from tools import maintain


def test_run_uses_this_python_and_passes_text_as_text(tmp_path, monkeypatch):
    decoy = tmp_path / "jupyter/kernels/python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["no-such-python"], "display_name": "other"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    label = 'é "{x}" \\n\n$y\''
    checks = f"import sys\nassert (sys.prefix, label) == {(sys.prefix, label)!r}"
    path, out = write_notebook(tmp_path / "07_{a}.ipynb", checks), tmp_path / "{out}"
    assert invoke("run", path, "--out", out, "-p", "label", label).exit_code == 0
    assert 'href="08_next.html#Part"' in (out / "07_{a}.html").read_text(encoding="utf-8")
    assert '<a href="07_%7Ba%7D.html">A &lt;b&gt; title</a>' in (out / "index.html").read_text()

    before = (out / path.name).read_bytes()
    result = invoke("run", path, "--out", out)
    assert result.exit_code == 1 and "AssertionError" in result.stderr
    assert (out / path.name).read_bytes() == before and "failed" in (out / "index.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "99"], "no notebook '99'"),
        (["run", "--profile", "full"], "'quick', 'paper'"),
        (["run", "--jobs", "0"], "--jobs"),
        (["run", "07_a.ipynb", "-p", "lable", "x"], "Did you mean 'label'?"),
        (["run", "07_a.ipynb", "--out", "."], "not the output of an earlier run"),
        (["run", "07_a.ipynb", "--out", "07_a.ipynb/x"], "not a folder that you can write to"),
        (["run", "07_a.ipynb", "-p", "check", "no"], "must be True or False"),
        (["run", "07_a.ipynb", "--out", execute.resource_dir("data").parent], "stored results"),
        (["init", "07_a.ipynb"], "is a file"),
    ],
)
def test_a_mistake_gets_one_line(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "07_a.ipynb")
    result = invoke(*arguments)
    assert result.exit_code != 0 and message in result.stderr and result.stderr.count("\n") == 1
    assert os.listdir() == ["07_a.ipynb"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"cells"', '"sells"', "not a notebook"),
        ("{", "", "not a notebook"),
        ('"parameters"', '"other"', "no cell with the tag"),
        ("jobs = None", "jobs = = 2", "line 2 of the parameters"),
    ],
)
def test_a_notebook_that_cannot_be_run_gets_one_line(tmp_path, old, new, message):
    path = write_notebook(tmp_path / "07_a.ipynb")
    path.write_text(path.read_text().replace(old, new))
    result = invoke("run", path, "--out", tmp_path / "out")
    assert result.exit_code == 1 and message in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.parametrize("name", ["short", "long" * 40], ids=len)
def test_any_temporary_folder_serves_and_is_left_empty(tmp_path_factory, monkeypatch, name):
    folder = tmp_path_factory.mktemp(name)
    path = write_notebook(tmp_path_factory.mktemp("a") / "07_a.ipynb", "6 * 7")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert execute.execute(path, {}).cells[-1].outputs[0].data["text/plain"] == "42"
    assert os.listdir(folder) == []


def test_typed_values_become_python_values():
    typed = [("check", "false"), ("label", "false"), ("label", "1, 2"), ("label", "'1'"), ("label", "a b")]
    assert [from_text(*pair, PARAMETERS) for pair in typed] == [False, "false", [1, 2], "1", "a b"]


def test_an_unreachable_scheduler_gets_one_line(tmp_path):
    with socket.socket() as ours:  # bound but not listening, so nobody else can be at this address
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        result = invoke("run", "06", "--out", tmp_path / "out", "--scheduler", address)
    assert result.exit_code == 1 and "scheduler" in result.stderr and result.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_misspelt_parameter_is_an_error_in_plain_papermill(tmp_path):
    path = write_notebook(tmp_path / "07_a.ipynb", STUDY)
    command = [sys.executable, "-m", "papermill", path, tmp_path / "out.ipynb", "-p", "profle", "paper"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0 and "Did you mean 'profile'?" in done.stderr


def test_code_that_jupyterlab_folds_is_folded_in_the_html_copy():
    folded = {"jupyter": {"source_hidden": True}, "tags": ["solution"]}
    cells = [new_code_cell("question"), new_code_cell("answer", metadata=folded)]
    page = BeautifulSoup(pages.notebook_page(new_notebook(cells=cells)), "html.parser")
    assert [tag.text.split() for tag in page("details")] == [["Solution", "answer"]]
    assert "question" in page.body.text


def test_init_keeps_edited_notebooks(tmp_path):
    invoke("init", tmp_path)
    edited = tmp_path / "06_your_data.ipynb"
    assert edited.read_bytes() == execute.find_notebooks(["6"])[0].read_bytes()
    edited.write_text("mine")
    assert "kept" in invoke("init", tmp_path).output and edited.read_text() == "mine"


def test_refresh_is_repeatable_and_refuses_paths_of_the_machine(tmp_path):
    path = write_notebook(tmp_path / "notebooks/07_a.ipynb", "1 + 1")
    maintain.refresh(path)
    first = path.read_text()
    maintain.refresh(path)
    assert path.read_text() == first and "papermill" not in first
    assert nbformat.reads(first, 4).cells[-1].outputs[0].data["text/plain"] == "2"
    with pytest.raises(ValueError, match="path of this machine"):
        maintain.refresh(write_notebook(path, "import os\nos.getcwd()"))


@pytest.mark.slow
def test_paper_publishes_only_a_run_that_succeeded(tmp_path):
    (tmp_path / "data/published").mkdir(parents=True)
    (tmp_path / "data/published/paper7_table_1.csv").write_text("row,column,published\nr,a,1.0\nr,b,2.0\n")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/paper7_dropped.png").touch()
    body = f"""
import pathlib, pandas as pd, matplotlib.pyplot as plt, breakroots.compendium.experiments as module
module.resource_dir = lambda name: pathlib.Path({str(tmp_path / "data")!r})
{STUDY}
study.compare("table_1", pd.DataFrame([[1.0, SECOND, 9]], ["r"], ["a", "b", "unprinted"]))
study.figure(plt.figure(), "size", "table_1")
study.finding("Mind the size.")
study.finish()
"""
    path = write_notebook(tmp_path / "notebooks/07_a.ipynb", body.replace("SECOND", "3"))
    maintain.paper(path, 1)
    stored = tmp_path / "data/results/ledger.csv"
    assert list(pd.read_csv(stored)) == ledger.LEDGER
    assert pd.read_csv(stored).verdict.tolist() == ["match", "differs"]
    page = (tmp_path / "docs/replication.md").read_text(encoding="utf-8")
    assert "| all |  | 1 | 1 | 0 | 0 | 0 |" in page and "- Mind the" in page
    assert os.listdir(tmp_path / "figures") == ["paper7_size.png"]
    assert json.loads(stored.with_name("paper7.json").read_text())["cost"]["peak_megabytes"] > 20

    before = {file: file.read_bytes() for file in stored.parent.iterdir()}
    with pytest.raises(ValueError, match="left as they were"):
        maintain.paper(write_notebook(path, body.replace("SECOND", "2"), "1 / 0"), 1)
    assert {file: file.read_bytes() for file in stored.parent.iterdir()} == before
