"""What every lesson and audit keeps to. nbval checks their outputs."""

import ast
import inspect
import json
import re
from pathlib import Path
from pkgutil import resolve_name

import nbformat
import pytest

from breakroots.compendium import execute, parameters
from breakroots.compendium.experiments import results_name
from tools import maintain

ROOT = Path(__file__).parents[2]
NOTEBOOKS = execute.find_notebooks()
AUDITS = [path for path in NOTEBOOKS if execute.is_audit(path)]
LESSONS = [path for path in NOTEBOOKS if not execute.is_audit(path)]
WITH_EXPERIMENTS = [path for path in LESSONS if "01" <= path.name[:2] != "06"]
PUBLIC_MODULES = ("breakroots", "breakroots.batch", "breakroots.processes", "breakroots.compendium")
MOST_LINES, SCREEN, MOST_BYTES = 350, 40, 1_500_000


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(execute.place(path).with_suffix("")))


def sources(path, kind="code"):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@each(NOTEBOOKS)
def test_it_takes_the_standard_parameters_and_was_refreshed(path):
    assert set(parameters.assigned(execute.parameters_cell(path))) >= parameters.STANDARD
    assert sources(path)[0] == execute.parameters_cell(path)  # a Study sees the cells from this one on
    notebook = nbformat.read(path, 4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)) and "papermill" not in notebook.metadata
    assert path.stat().st_size <= MOST_BYTES


@each(NOTEBOOKS)
def test_its_links_lead_somewhere(path):
    text = "\n".join(sources(path, "markdown"))
    targets = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md|csv|png))[#)]", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []


def inner_names(code):
    """What the code takes from the library beyond its public names."""
    nodes = [node for source in code for node in ast.walk(ast.parse(source))]
    imported = {}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
            name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
            if name.split(".")[0] == "breakroots":
                imported[alias.asname or alias.name] = name
    modules = {local: name for local, name in imported.items() if inspect.ismodule(resolve_name(name))}
    used = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            if ast.unparse(node.value) in modules:
                used.add(f"{modules[ast.unparse(node.value)]}.{node.attr}")
            elif re.match("_[a-z]", node.attr) and node.attr not in ("_replace", "_asdict", "_fields"):
                used.add(ast.unparse(node))
    public = {f"{module}.{name}" for module in PUBLIC_MODULES for name in resolve_name(module).__all__}
    return used - public - {*PUBLIC_MODULES, "breakroots.__version__"}


def test_inner_names_are_noticed():
    code = ["import breakroots as br\nfrom breakroots.core import terms", "br.data, br.gph(y)._series"]
    assert inner_names(code) == {"breakroots.core.terms", "breakroots.data", "br.gph(y)._series"}


@each(NOTEBOOKS)
def test_it_uses_public_names_only(path):
    assert inner_names(sources(path)) == set()


@each(AUDITS)
def test_an_audits_results_were_checked_against_its_code(path):
    about = ROOT / f"data/results/{results_name(int(path.name[:2]))}.json"
    assert json.loads(about.read_bytes())["code"] == maintain.code_of(path), "Run `make refresh`."


@each(LESSONS)
def test_a_lesson_is_short(path):
    cells = [source.splitlines() for source in sources(path)]
    code = [line for lines in cells for line in lines if line.strip() and not line.lstrip().startswith("#")]
    assert len(code) <= MOST_LINES
    assert [lines[0] for lines in cells if len(lines) > SCREEN] == []


def words_shown(notebook):
    """The text of the outputs. Pictures are left out, as they differ between machines anyway."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [{"text": output.get("text"), **output.get("data", {})} for output in outputs]
    return {data.get("text/markdown") or data.get("text/plain") or data["text"] for data in shown}


def other_values(path):
    file = ROOT / f"tests/lesson_values/{path.name[:2]}.json"
    return json.loads(file.read_bytes()) if file.exists() else []


@each(WITH_EXPERIMENTS)
def test_a_lesson_is_tried_at_another_sample_size(path):
    assert any(values.get("T") == 136 for values in other_values(path))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "values"),
    [(path, values) for path in LESSONS for values in other_values(path)],
    ids=lambda value: value.name[:2] if isinstance(value, Path) else ",".join(value),
)
def test_other_values_change_a_lessons_output(path, values):
    changed = execute.execute(path, {"jobs": 1} | values, cwd=ROOT)
    assert words_shown(changed) - words_shown(nbformat.read(path, 4))
    warnings = [
        o.text for cell in changed.cells for o in cell.get("outputs", []) if o.get("name") == "stderr"
    ]
    assert warnings == []
