"""The project's files agree with each other."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from breakroots.compendium import ledger
from tools import maintain

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_environment_yml_installs_the_pins_on_the_python_that_made_the_outputs():
    python, _, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    made_with = {
        json.loads(path.read_bytes())["versions"]["python"] for path in ROOT.glob("data/results/*.json")
    }
    assert {f"python={version.rpartition('.')[0]}" for version in made_with} == {python}
    assert "--constraint constraints.txt" in pip["pip"]


def test_every_dependency_is_pinned_within_its_bounds():
    lines = [line for line in read("constraints.txt").splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    for line in sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"]):
        if (needed := Requirement(line)).name != PROJECT["name"]:
            assert pins[canonicalize_name(needed.name)] in needed.specifier


def test_the_citation_names_this_release():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])


def test_the_ledger_has_one_row_for_each_printed_number():
    rows = ledger.read_cells(ROOT / "data/results/ledger.csv")
    printed = []
    for path in ROOT.glob("data/published/paper*_*.csv"):
        paper, exhibit = path.stem.removeprefix("paper").split("_", 1)
        cells = pd.read_csv(path, dtype=str, keep_default_na=False)[["row", "column", "published"]]
        printed += [(paper, ledger.title(exhibit), *cell) for cell in cells.itertuples(index=False)]
    assert " ".join(rows) == "paper exhibit row column published ours se reps verdict note fits"
    assert sorted(rows.iloc[:, :5].itertuples(index=False, name=None)) == sorted(printed)
    assert len({cell[:4] for cell in printed}) == len(printed)
    assert set(rows.verdict) <= set(ledger.VERDICTS) and all(rows.note[rows.verdict != "match"])


def test_the_ledger_docs_and_figures_are_those_of_the_stored_results():
    generated = maintain.summaries(ROOT)
    assert generated and all(read(name) == text for name, text in generated.items())
    abouts = [json.loads(path.read_bytes()) for path in ROOT.glob("data/results/*.json")]
    assert {about["profile"] for about in abouts} == {"paper"}
    assert {path.name for path in ROOT.glob("figures/*.png")} == {f for a in abouts for f in a["figures"]}


@pytest.mark.slow
def test_a_leak_fails_the_test_that_leaks(tmp_path):
    (tmp_path / "conftest.py").write_text(read("tests/conftest.py"), encoding="utf-8")
    leak = "def test_leaks():\n    cycle = [open(__file__)]\n    cycle.append(cycle)\n"
    (tmp_path / "test_two.py").write_text(f"{leak}def test_next():\n    pass\n")
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "--rootdir", ".", "test_two.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"^(?:ERROR|FAILED) \S*::(\w+)", report, re.MULTILINE) == ["test_leaks"]
