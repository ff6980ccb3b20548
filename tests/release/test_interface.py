"""Release 0.1.0's interface is all still there, and the frozen program uses all of it."""

import ast
import json
from pathlib import Path

import pytest

from . import interface, test_program

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_bytes())
PROGRAM = {
    node.name: list(ast.walk(node))
    for node in ast.parse(Path(test_program.__file__).read_bytes()).body
    if isinstance(node, ast.FunctionDef)
}
# (function, argument): why its default is no longer the released one.
CORRECTED_DEFAULTS = {
    ("robinson", "errors"): "White errors mistook serial correlation for memory.",
    ("estimate_d", "errors"): "White errors mistook serial correlation for memory.",
}


@pytest.fixture(scope="module")
def today():
    return interface.describe()


@pytest.mark.parametrize("function", RELEASED["functions"])
def test_arguments_keep_their_positions_and_defaults(today, function):
    now, then = today["functions"][function], RELEASED["functions"][function]
    for name, released in then.items():
        assert released["position"] in (None, now[name]["position"]), name
        if (function, name) not in CORRECTED_DEFAULTS:
            assert released["default"] in ("required", now[name]["default"]), name
    assert [name for name in now.keys() - then.keys() if now[name]["default"] == "required"] == []


@pytest.mark.parametrize("part", ["results", "commands", "notebooks"])
def test_no_field_flag_or_parameter_is_gone(today, part):
    gone = {name: set(released) - set(today[part][name]) for name, released in RELEASED[part].items()}
    assert not any(gone.values()), gone


@pytest.mark.parametrize("function", RELEASED["functions"])
def test_the_program_uses_every_argument_and_field(function):
    nodes = PROGRAM[f"test_{function}"]
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    given = {k.arg for call in calls if ast.unparse(call.func) == f"br.{function}" for k in call.keywords}
    assert set(RELEASED["functions"][function]) <= given
    if any(ast.unparse(call.func) == "use" for call in calls):
        nodes = nodes + PROGRAM["use"]
    read = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert set(RELEASED["results"].get(function, [])) <= read


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_the_program_uses_every_command_and_flag(command):
    (nodes,) = (nodes for name, nodes in PROGRAM.items() if name.startswith(f"test_command_{command}"))
    words = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert {command, *RELEASED["commands"][command]} <= words


def test_the_program_sets_every_notebook_parameter():
    assert {name: sorted(values) for name, values in test_program.NOTEBOOKS.items()} == RELEASED["notebooks"]
