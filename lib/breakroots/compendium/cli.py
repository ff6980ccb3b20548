"""The `breakroots` command. Jupyter takes seconds to import, so each command does that as late as it can."""

import os
import re
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from breakroots.compendium.files import write_whole
from breakroots.compendium.parameters import PROFILES, STANDARD
from breakroots.compendium.report import prepare_series
from breakroots.data import read_series, read_table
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


def _require_writable(folder: Path) -> None:
    """Better said before a long run than after it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"{nearest} is not a folder that you can write to. Choose another with --out.")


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
    """Execute notebooks and write HTML copies. A number is a lesson with its audit, a path one notebook."""
    from breakroots.compendium import execute

    groups, own = execute.find_groups(notebooks), dict(parameter)
    if out.resolve() in (resource_dir("data"), resource_dir("data").parent):
        raise ValueError(f"--out {out} would overwrite the stored results. Choose another folder.")
    for name in own.keys() & STANDARD - {"check"}:
        raise ValueError(f"Set {name} with --{name}.")
    values = execute.assign(groups, own)
    _require_writable(out)
    _require_scheduler(standard["scheduler"])
    costs = [execute.run(path, out, standard | values[path]) for path in values]
    click.echo(f"Open {out / 'index.html'}")
    sys.exit(1 if None in costs else 0)


@main.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--column", metavar="NAME", help="The series to test, if the file holds several.")
@click.option("--all", "all_columns", is_flag=True, help="Test every series, and give one table.")
@click.option("--log", is_flag=True, help="Take natural logarithms first.")
@click.option("--freq", metavar="F", help="Y, Q, M or D, if the file mixes frequencies.")
@click.option("--missing", type=click.Choice(["drop", "interpolate"]), help="What to do with gaps.")
@click.option("--period", type=click.IntRange(1), metavar="N", help="Seasons in a cycle, if not the dates'.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--dayfirst/--monthfirst", default=None, help="How to read a date like 01/02/1990.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--encoding", metavar="NAME", help="A text file's code page, such as cp1250.")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="The page to write (.html).")
@JOBS
@SCHEDULER
def report(file: Path, out: Path | None, **options: Any) -> None:
    """Diagnose a series in FILE. Writes one HTML page, with its tables as CSV and LaTeX beside it."""
    column, many = options["column"], options["all_columns"]
    if many and column is not None:
        raise ValueError("Give --column or --all, not both.")
    parts = [file.stem, "all" if many else column]
    out = out or Path(re.sub(r"[^\w.]+", "_", " ".join(filter(None, parts)))[:50].strip("_") + "_report.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--out names the page, so it must end in .html, not {out.name!r}.")
    _require_writable(out.parent)
    _require_scheduler(options["scheduler"])
    _try_reading(file, options)
    from breakroots.compendium import execute, pages

    given = {name: value for name, value in options.items() if value is not None}
    with tempfile.TemporaryDirectory() as folder:
        given |= {"data_file": str(file), "out": folder}
        try:
            notebook = execute.execute(execute.find_notebooks(["06"])[0], given, watch=many)
        except execute.NotebookFailed as error:
            raise ValueError(_as_options(str(error), options)) from None
        files = {
            f"{out.stem}_{path.name}": path.read_bytes() for path in sorted(Path(folder).glob("tables/*"))
        }
    title = ", ".join(filter(None, [file.name, column]))
    files[out.name] = pages.report_page(
        notebook, title, {"tutorial", "one" if many else "many"}, [*files]
    ).encode()
    if any(out.with_name(name).resolve() == file.resolve() for name in files):
        raise ValueError(f"The report would overwrite {file}. Choose another name with --out.")
    for name, content in files.items():
        write_whole(out.with_name(name), content)
    click.echo(f"Open {out}")


def _try_reading(file: Path, options: dict[str, Any]) -> None:
    """Most mistakes show here, before a kernel has been started."""
    reading = {name: options[name] for name in ("freq", "sheet", "dayfirst", "decimal", "encoding")}
    try:
        if options["all_columns"]:
            read_table(file, **reading)
        else:
            series = read_series(file, options["column"], missing=options["missing"] or "keep", **reading)
            prepare_series(series, options["log"])
    except ValueError as error:
        raise ValueError(_as_options(str(error), options)) from None


def _as_options(message: str, names: Iterable[str]) -> str:
    """The library says `freq="Q"` where the command line takes `--freq Q`. Quoted names are left alone."""
    message = message.replace("dayfirst=True or dayfirst=False", "--dayfirst or --monthfirst")
    pattern = rf"""(?<!\w)'[^']*'|\b({"|".join(names)})=(?:"([^"]*)"|(\d+))?"""
    return re.sub(pattern, lambda m: f"--{m[1]} {m[2] or m[3] or ''}".strip() if m[1] else m[0], message)


@main.command()
@click.argument("folder", type=FOLDER, metavar="DIR")
def init(folder: Path) -> None:
    """Copy the lessons and audits to DIR, to adapt. Edited ones are kept."""
    from breakroots.compendium import execute

    for path in execute.find_notebooks():
        copy = folder / execute.place(path)
        if not copy.exists():
            write_whole(copy, path.read_bytes())
        click.echo(
            f"{copy}" if copy.read_bytes() == path.read_bytes() else f"{copy} (kept: it differs from ours)"
        )
