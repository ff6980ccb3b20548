"""Imports run one way through the library's rooms, and no two files import each other."""

import ast
import graphlib
import importlib.util
import sys
from pathlib import Path

import pytest

from breakroots import _released

LIB = Path(__file__).parents[2] / "lib"
# From the bottom up. Files beside the rooms, such as batch.py, are the top.
ROOMS = [
    "core",
    "simulation",
    "dates",
    "inputs",
    "results",
    "methods",
    "data",
    "model",
    "diagnosis",
    "reporting",
    "compendium",
]
FILES = {
    ".".join(path.relative_to(LIB).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (LIB / "breakroots").rglob("*.py")
}


def imports(path):
    """The library's modules that a file imports, at its top or inside a function."""
    package = ".".join(path.relative_to(LIB).parts[:-1])
    found = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                submodule = f"{module}.{alias.name}"
                found.add(submodule if submodule in FILES else module)
    return {name for name in found if name.split(".")[0] == "breakroots"}


GRAPH = {module: imports(path) for module, path in FILES.items()}


def floor(module):
    room = f"{module}.".split(".")[1]
    return ROOMS.index(room) if room in ROOMS else len(ROOMS)


def test_every_folder_is_a_known_room():
    assert {path.parent.name for path in FILES.values()} == {"breakroots", *ROOMS}


@pytest.mark.parametrize("module", GRAPH)
def test_imports_run_downwards_and_use_no_old_path(module):
    assert [name for name in GRAPH[module] if floor(name) > floor(module) or name not in FILES] == []


def test_there_is_no_cycle():
    order = list(graphlib.TopologicalSorter(GRAPH).static_order())  # raises CycleError, naming the files
    assert order.index("breakroots.core.arrays") < order.index("breakroots")


@pytest.mark.parametrize("old", _released.FORWARDED)
def test_an_old_name_is_found_and_hides_no_file(old):
    module, _, name = f"breakroots.{old}".rpartition(".")
    assert getattr(sys.modules[module], name) is not None
    assert (module in FILES) == hasattr(sys.modules[module], "__file__")
