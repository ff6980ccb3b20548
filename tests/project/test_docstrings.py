"""help() is a manual: every public name documents each argument and field, with an example that runs."""

import dataclasses
import doctest
import inspect
import re
import typing

import numpy as np
import pandas as pd
import pytest

import breakroots as br
from breakroots import batch, compendium, processes

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (br, batch, processes, compendium)
    for name in module.__all__
    if callable(getattr(module, name))
}
RECORDS = (br.Result, br.Diagnosis, br.Posterior)  # users read these, and never make them
METHODS = {
    f"{path}.{name}": method
    for path, owner in PUBLIC.items()
    if inspect.isclass(owner)
    for name, method in inspect.getmembers(owner, inspect.isfunction)
    if not name.startswith("_")
}
NILE = br.load("nile")
CALLS = {
    br.bai_perron: {"inference": "none"},
    br.estimate_d: {"inference": "none"},
    br.fdf: {"d": 1, "inference": "none"},
    br.fourier_df: {"inference": "none"},
    br.gph: {},
    br.local_whittle: {},
    br.qu: {"inference": "none"},
    br.robinson: {"inference": "none"},
    br.sb_fdf: {"d": 1, "inference": "none"},
    br.stationarity: {"inference": "none"},
}


def section(target, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", inspect.getdoc(target), re.M | re.S)
    return found[1] if found else ""


def described(target, heading):
    """The names that head an entry of a section, with some text below them."""
    entries = re.findall(r"^([*\w][*\w, ]*?)(?: : .*)?\n +\S", section(target, heading), re.M)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def arguments(target):
    return set(inspect.signature(target).parameters) - {"self"}


def fields(record):
    own = {field.name for field in dataclasses.fields(record)}
    computed = {name for name in dir(record) if not callable(getattr(record, name))}
    return {name for name in own | computed if not name.startswith("_")}


@pytest.mark.parametrize("name", [name for name in PUBLIC if PUBLIC[name] not in RECORDS])
def test_every_argument_has_its_own_entry(name):
    assert described(PUBLIC[name], "Parameters") == arguments(PUBLIC[name])


def test_a_deleted_entry_is_noticed():
    def damaged():
        pass

    damaged.__doc__ = re.sub(r"^trim : .*\n.*\n", "", br.sb_fdf.__doc__, flags=re.M)
    assert arguments(br.sb_fdf) - described(damaged, "Parameters") == {"trim"}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_says_what_it_does(name):
    assert inspect.getdoc(METHODS[name])


@pytest.mark.parametrize("record", RECORDS)
def test_every_field_of_a_record_has_its_own_entry(record):
    assert described(record, "Attributes") == fields(record)


@pytest.mark.parametrize("function", CALLS)
def test_a_function_lists_the_fields_of_its_result_and_cites_its_source(function):
    own = fields(type(function(NILE, **CALLS[function]))) - fields(br.Result)
    assert own and own <= set(re.findall(r"``(\w+)``", section(function, "Returns")))
    assert section(function, "Notes").strip() and re.search(r"\(\d{4}\)", section(function, "References"))


@pytest.mark.parametrize("function", CALLS)
def test_options_have_real_types(function):
    hints = typing.get_type_hints(function)
    assert [name for name in arguments(function) if hints[name] in (typing.Any, str)] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"br": br, "np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted and not outcome.failed
