"""`breakroots report FILE`."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click
from markupsafe import escape

from breakroots.compendium.cli_options import JOBS, SCHEDULER, require_scheduler, require_writable
from breakroots.data import read_series, read_table
from breakroots.diagnosis.request import Request
from breakroots.inputs.cures import for_command_line
from breakroots.model.posterior import TrendChoice
from breakroots.reporting.preparation import Changes, between
from breakroots.reporting.report import Report, page_path, report_on_many, report_on_one
from breakroots.results.files import write_together

LONGEST_NAME = 160  # bytes, which leaves room for the tables' endings within a file system's 255
READING = ("freq", "sheet", "dayfirst", "decimal", "encoding")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--column", metavar="NAME", help="The series to test, if the file holds several.")
@click.option("--all", "all_columns", is_flag=True, help="Test every series, and give one table.")
@click.option("--log", is_flag=True, help="Take natural logarithms first.")
@click.option("--diff", is_flag=True, help="Take first differences, after any logarithms.")
@click.option("--start", metavar="DATE", help="The first date to use, such as 1990, 1990Q2 or 1990-06.")
@click.option("--end", metavar="DATE", help="The last date to use.")
@click.option("--horizon", type=int, metavar="N", help="How many observations to forecast.")
@click.option(
    "--trend",
    type=click.Choice(get_args(TrendChoice)),
    default="auto",
    help="Let the data say whether there is a linear trend, allow none (c), or allow one (ct).",
)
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
def report(file: Path, column: str | None, all_columns: bool, out: Path | None, **options: Any) -> None:
    """Diagnose a series in FILE. Writes one HTML page, with its tables as CSV and LaTeX beside it."""
    if all_columns and column is not None:
        raise ValueError("Give --column or --all, not both.")
    try:
        page = page_path(out or default_page(file, "all" if all_columns else column, options["diff"]))
        require_writable(page.parent)
        require_scheduler(options["scheduler"])
        found = _report(file, column, all_columns, options)
    except ValueError as error:
        raise ValueError(for_command_line(error)) from None
    files = replace(found, _title=", ".join(filter(None, [file.name, column])))._files(page)
    if any(path.exists() and path.samefile(file) for path in files):
        raise ValueError(f"The report would overwrite {file}. Choose another name with --out.")
    write_together(files)
    click.echo(f"Open {page}")


def _report(file: Path, column: str | None, all_columns: bool, options: dict[str, Any]) -> Report:
    reading = {name: options[name] for name in READING if options[name] is not None}
    changes = Changes(options["missing"] or "keep", options["log"], options["diff"])
    request = Request(period=options["period"], trend=options["trend"], horizon=options["horizon"])
    start, end = options["start"], options["end"]
    if all_columns:
        frame = between(read_table(file, **reading), start, end)
        return report_on_many(
            frame, changes, request, options["jobs"], options["scheduler"], for_command_line
        )
    data = read_series(file, column, missing=changes.missing, **reading)
    given = {"column": column, "missing": options["missing"], **reading}
    arguments = [
        repr(file.name),
        *(f"{name}={value!r}" for name, value in given.items() if value is not None),
    ]
    source = f"y = br.read_series({', '.join(arguments)})"
    return report_on_one(data, start, end, changes, request, for_command_line, source)


def default_page(file: Path, column: str | None, diff: bool = False) -> Path:
    """Named after the file and the column, with a code added where two series could share that name."""
    # The advice is often to diagnose the differences too, which must not cost the report on the levels.
    text = " ".join(filter(None, [file.stem, column, "diff" if diff else None]))
    name = re.sub(r"[^\w.]+", "_", text).strip("_")
    page = Path(f"{name}_report.html")
    if len(name.encode()) <= LONGEST_NAME and not _is_about_another(page, file, column):
        return page
    short = name.encode()[:LONGEST_NAME].decode(errors="ignore")
    code = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
    return Path(f"{short}_{code}_report.html")


def _is_about_another(page: Path, file: Path, column: str | None) -> bool:
    """A file's name drops punctuation, which may be all that tells "GDP (%)" from "GDP ($)"."""
    if column is None or not page.is_file():
        return False
    text, start = page.read_text("utf-8", errors="replace"), f"<title>{escape(file.name)}, "
    return start in text and f"{start}{escape(column)}</title>" not in text
