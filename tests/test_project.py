"""The project's files agree with each other."""

import ast
import importlib.util
import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from breakroots.compendium import ledger
from tools import maintain

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
MAY_IMPORT = {
    "compendium": {"data", "methods", "simulation", "core"},
    "data": set(),
    "methods": {"simulation", "core"},
    "simulation": {"core"},
    "core": set(),
}


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_environment_yml_is_in_step_with_pyproject():
    listed = [
        line for line in yaml.safe_load(read("environment.yml"))["dependencies"] if isinstance(line, str)
    ]
    wanted = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["test"]]
    assert {line.replace("_", "-") for line in listed} == {
        f"python{PROJECT['requires-python']}",
        "pip",
        *wanted,
    }


def test_every_dependency_is_pinned_within_its_bounds():
    lines = [line for line in read("constraints.txt").splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    for line in sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"]):
        assert pins[canonicalize_name(Requirement(line).name)] in Requirement(line).specifier


def test_the_citation_names_this_release():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])


def imported_names(path):
    package = ".".join(path.relative_to(ROOT / "lib").parts[:-1])
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    paths = list((ROOT / "lib/breakroots" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        used = {f"{name}.".split(".")[1] for name in imported_names(path) if name.startswith("breakroots")}
        assert used <= MAY_IMPORT[layer] | {layer}, path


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
