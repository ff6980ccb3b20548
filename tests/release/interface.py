"""The public interface of the breakroots that is installed, as data. Run it to print the JSON.

interface.json is its output for release 0.1.0.
"""

import ast
import dataclasses
import inspect
import json

import click

import breakroots as br
from breakroots.compendium.cli import main
from breakroots.data.bundled import resource_dir


def arguments(function):
    described = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        described[name] = {
            "position": None if parameter.kind is parameter.KEYWORD_ONLY else position,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
        }
    return described


def members(result):
    fields = [field.name for field in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else []
    return sorted(name for name in {*dir(result), *fields} if not name.startswith("_"))


def results():
    y, bare = br.load("nile"), {"inference": "none"}
    return {
        "diagnose": br.diagnose(y),
        "estimate_d": br.estimate_d(y, inference="asymptotic"),
        "fdf": br.fdf(y, 1, **bare),
        "fourier_df": br.fourier_df(y, **bare),
        "gph": br.gph(y),
        "monte_carlo": br.monte_carlo(lambda rng: rng.random(), float, 2, jobs=1),
        "robinson": br.robinson(y, **bare),
        "sb_fdf": br.sb_fdf(y, 1, **bare),
        "stationarity": br.stationarity(y, **bare),
    }


def flags(command):
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    return sorted(flag for option in options for flag in option.opts + option.secondary_opts)


def parameters(path):
    cells = json.loads(path.read_bytes())["cells"]
    (source,) = ("".join(c["source"]) for c in cells if "parameters" in c["metadata"].get("tags", []))
    names = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
    return sorted(name.id for name in names if isinstance(name.ctx, ast.Store))


def describe():
    public = {name: getattr(br, name) for name in br.__all__}
    context = click.Context(main)
    return {
        "functions": {name: arguments(value) for name, value in public.items() if inspect.isfunction(value)},
        "results": {name: members(result) for name, result in results().items()},
        "commands": {name: flags(main.get_command(context, name)) for name in main.list_commands(context)},
        "notebooks": {p.name: parameters(p) for p in sorted(resource_dir("notebooks").glob("*.ipynb"))},
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
