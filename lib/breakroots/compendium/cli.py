"""The `breakroots` command. Jupyter takes seconds to import, so each command does that as late as it can."""

import sys
from pathlib import Path
from typing import Any

import click

from breakroots.compendium.cli_options import JOBS, SCHEDULER, require_scheduler, require_writable
from breakroots.compendium.interrupts import interruptible
from breakroots.compendium.parameters import PROFILES, STANDARD
from breakroots.compendium.report_command import report
from breakroots.data.bundled import resource_dir
from breakroots.results.files import write_whole

FOLDER = click.Path(file_okay=False, path_type=Path)


class Commands(click.Group):
    """Answers a user's mistake with one line and no traceback."""

    @interruptible()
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


main.add_command(report)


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
    require_writable(out)
    require_scheduler(standard["scheduler"])
    costs = [execute.run(path, out, standard | values[path]) for path in values]
    click.echo(f"Open {out / 'index.html'}")
    sys.exit(1 if None in costs else 0)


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
