"""The public interface of the breakroots that is installed, as data. Run it to print the JSON.

interface_0.2.0.json is its output for release 0.2.0, and so on.
"""

import ast
import dataclasses
import inspect
import json

import click

import breakroots as br
from breakroots import batch, compendium, processes
from breakroots.compendium.cli import main
from breakroots.data.bundled import resource_dir

MODULES = {"": br, "batch.": batch, "processes.": processes, "compendium.": compendium}


def arguments(function):
    given = [
        parameter for name, parameter in inspect.signature(function).parameters.items() if name != "self"
    ]
    return {
        parameter.name: {
            "position": None if parameter.kind is parameter.KEYWORD_ONLY else position,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
        }
        for position, parameter in enumerate(given)
        if parameter.kind is not parameter.VAR_KEYWORD
    }


def methods(name, kind):
    """Those of a class that take arguments."""
    found = inspect.getmembers(kind, inspect.isfunction)
    return {f"{name}.{key}": method for key, method in found if key[0] != "_" and arguments(method)}


def members(result):
    fields = [field.name for field in dataclasses.fields(result)] if dataclasses.is_dataclass(result) else []
    names = getattr(result, "_fields", None) or {*dir(result), *fields}
    return sorted(name for name in names if not name.startswith("_"))


def results():
    y, bare = br.load("nile"), {"inference": "none"}
    Y = y.to_numpy()[None]
    return {
        "diagnose": br.diagnose(y),
        "estimate_d": br.estimate_d(y, inference="asymptotic"),
        "fdf": br.fdf(y, 1, **bare),
        "fourier_df": br.fourier_df(y, **bare),
        "gph": br.gph(y),
        "local_whittle": br.local_whittle(y),
        "monte_carlo": br.monte_carlo(lambda rng: rng.random(), float, 2, jobs=1),
        "qu": br.qu(y, **bare),
        "report": br.report(y),
        "robinson": br.robinson(y, **bare),
        "sb_fdf": br.sb_fdf(y, 1, **bare),
        "stationarity": br.stationarity(y, **bare),
        "batch.FDF": batch.FDF(1)(Y),
        "batch.FourierDF": batch.FourierDF()(Y),
        "batch.LocalWhittle": batch.LocalWhittle()(Y),
        "batch.Qu": batch.Qu()(Y),
        "batch.Robinson": batch.Robinson()(Y),
        "batch.SBFDF": batch.SBFDF(1)(Y),
        "batch.Stationarity": batch.Stationarity()(Y),
        "compendium.Study": compendium.Study(0, lesson=True),
        "compendium.table": compendium.table(y.head()),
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
    functions, examples = {}, results()
    for prefix, module in MODULES.items():
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                functions[prefix + name] = value
            elif inspect.isclass(value) and module is not br:  # there they are results, which nobody builds
                functions |= {prefix + name: value} | methods(prefix + name, value)
    for name, result in examples.items():
        functions |= methods(name, type(result))
    context, folder = click.Context(main), resource_dir("notebooks")
    notebooks = sorted(folder.glob("*.ipynb")) + sorted(folder.glob("audit/*.ipynb"))
    return {
        "modules": {module.__name__: sorted(module.__all__) for module in MODULES.values()},
        "functions": {name: arguments(function) for name, function in functions.items()},
        "results": {name: members(result) for name, result in examples.items()},
        "commands": {name: flags(main.get_command(context, name)) for name in main.list_commands(context)},
        "notebooks": {path.relative_to(folder).as_posix(): parameters(path) for path in notebooks},
    }


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
