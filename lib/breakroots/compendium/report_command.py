"""`breakroots report FILE`."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from breakroots.compendium.cli_options import JOBS, SCHEDULER, require_scheduler, require_writable
from breakroots.compendium.report import prepare_series
from breakroots.data import read_series, read_table
from breakroots.results.files import write_whole


@click.command()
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
    require_writable(out.parent)
    require_scheduler(options["scheduler"])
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
