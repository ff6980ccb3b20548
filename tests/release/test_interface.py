"""Each release's interface is all still there, and the frozen programs use all of it."""

import ast
import json
from pathlib import Path

import matplotlib
import pytest

from . import interface, test_parameters

HERE = Path(__file__).parent
RELEASES = {
    path.stem.removeprefix("interface_"): json.loads(path.read_bytes())
    for path in sorted(HERE.glob("interface_*.json"))
}
LATEST = list(RELEASES.values())[-1]
PROGRAMS = [
    {node.name: node for node in ast.parse(path.read_bytes()).body if isinstance(node, ast.FunctionDef)}
    for path in HERE.glob("test_program_*.py")
]
# (function, argument): why its default is no longer the released one.
CORRECTED_DEFAULTS = {
    (function, "lags"): "With a fractional order AIC chose too few lags, and the test rejected too often."
    for function in ("fdf", "sb_fdf", "batch.FDF", "batch.SBFDF")
}


@pytest.fixture(scope="module")
def today():
    with matplotlib.rc_context():  # a Study sets the style
        return interface.describe()


@pytest.mark.parametrize(
    ("release", "function"),
    [(release, name) for release in RELEASES for name in RELEASES[release]["functions"]],
)
def test_arguments_keep_their_positions_and_defaults(today, release, function):
    now, then = today["functions"][function], RELEASES[release]["functions"][function]
    for name, released in then.items():
        assert released["position"] in (None, now[name]["position"]), name
        if (function, name) not in CORRECTED_DEFAULTS:
            assert released["default"] in ("required", now[name]["default"]), name
    assert [name for name in now.keys() - then.keys() if now[name]["default"] == "required"] == []


def test_only_a_default_that_changed_is_excused(today):
    for function, name in CORRECTED_DEFAULTS:
        released = [record["functions"].get(function, {}).get(name) for record in RELEASES.values()]
        defaults = {argument["default"] for argument in released if argument}
        assert defaults - {today["functions"][function][name]["default"]}, (function, name)


@pytest.mark.parametrize("release", RELEASES)
def test_no_name_field_flag_or_parameter_is_gone(today, release):
    for part in RELEASES[release].keys() - {"functions"}:
        gone = {name: set(then) - set(today[part][name]) for name, then in RELEASES[release][part].items()}
        assert not any(gone.values()), gone


def code_for(name):
    """The nodes of the programs' tests of this name, and of the helpers that they call."""
    nodes = []
    for program in PROGRAMS:
        test = program.get(f"test_{name.replace('.', '_')}")
        own = list(ast.walk(test)) if test else []
        helpers = {node.id for node in own if isinstance(node, ast.Name)} & program.keys()
        nodes += own + [node for helper in helpers for node in ast.walk(program[helper])]
    return nodes


@pytest.mark.parametrize("function", LATEST["functions"])
def test_the_programs_use_every_argument_and_field(function):
    owner, _, name = function.rpartition(".")
    nodes = code_for(owner if owner in LATEST["functions"] else function)
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    given = {k.arg for call in calls if ast.unparse(call.func).endswith(f".{name}") for k in call.keywords}
    assert set(LATEST["functions"][function]) <= given
    read = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert set(LATEST["results"].get(function, [])) <= read


@pytest.mark.parametrize("command", LATEST["commands"])
def test_the_programs_use_every_command_and_flag(command):
    words = {node.value for node in code_for(f"command_{command}") if isinstance(node, ast.Constant)}
    assert {command, *LATEST["commands"][command]} <= words


def test_every_notebook_parameter_is_set():
    # An audit that has only the standard five is covered by the others, as Study handles those.
    standard = sorted(test_parameters.STANDARD)
    released = {name: names for name, names in LATEST["notebooks"].items() if names != standard}
    assert {name: sorted(values) for name, values in test_parameters.NOTEBOOKS.items()} == released
