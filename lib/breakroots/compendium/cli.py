"""The `breakroots` command."""

import ast
import sys
from pathlib import Path
from typing import Any

import click

from breakroots.compendium import execute
from breakroots.compendium.files import write_whole
from breakroots.compendium.parameters import PROFILES, STANDARD, require_known
from breakroots.data.bundled import resource_dir
from breakroots.simulation.parallel import map_tasks

FOLDER = click.Path(file_okay=False, path_type=Path)
JOBS = click.option("--jobs", type=click.IntRange(1), metavar="N", help="Worker processes.")
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")


class Commands(click.Group):
    """Answers a user's mistake with one line and no traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            raise click.UsageError(error.format_message()) from None  # without the lines on usage
        except (ValueError, OSError) as error:
            raise click.ClickException(" ".join(str(error).split())) from None


@click.group(cls=Commands)
@click.version_option(package_name="breakroots")
def main() -> None:
    """Unit root, long memory or breaks? Run the notebooks, or test your own data."""


def _require_scheduler(address: str | None) -> None:
    if address:
        list(map_tasks(abs, [], scheduler=address, progress=False))


def _value(text: str) -> Any:
    try:
        value = ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
    return list(value) if isinstance(value, tuple) else value  # papermill would turn a tuple into text


@main.command()
@click.argument("notebooks", nargs=-1, metavar="[NN]...")
@click.option("--profile", type=click.Choice(PROFILES), default="quick", show_default=True)
@click.option("--out", type=FOLDER, default="build", show_default=True, help="Folder for the results.")
@JOBS
@SCHEDULER
@click.option(
    "-p", "--parameter", nargs=2, multiple=True, metavar="NAME VALUE", help="Set a notebook's parameter."
)
def run(
    notebooks: tuple[str, ...], out: Path, parameter: tuple[tuple[str, str], ...], **standard: Any
) -> None:
    """Execute notebooks, given by number or path, and write HTML copies."""
    paths, own = execute.find_notebooks(notebooks), {name: _value(text) for name, text in parameter}
    if out.resolve() in (resource_dir("data"), resource_dir("data").parent):
        raise ValueError(f"--out {out} would overwrite the stored results. Choose another folder.")
    for name in own.keys() & STANDARD - {"check"}:
        raise ValueError(f"Set {name} with --{name}.")
    for path in paths:
        require_known([*own, *standard, "out"], execute.declared(path))
    _require_scheduler(standard["scheduler"])
    costs = [execute.run(path, out, standard | own) for path in paths]
    click.echo(f"Open {out / 'index.html'}")
    sys.exit(1 if None in costs else 0)


@main.command()
@click.argument("folder", type=FOLDER, metavar="DIR")
def init(folder: Path) -> None:
    """Copy the notebooks to DIR, to adapt. Edited ones are kept."""
    for path in execute.find_notebooks():
        copy = folder / path.name
        if not copy.exists():
            write_whole(copy, path.read_bytes())
        click.echo(
            f"{copy}" if copy.read_bytes() == path.read_bytes() else f"{copy} (kept: it differs from ours)"
        )
