"""The options and checks that several commands share."""

import os
from pathlib import Path

import click

from breakroots.simulation.parallel import map_tasks

JOBS = click.option("--jobs", type=click.IntRange(1), metavar="N", help="Worker processes.")
SCHEDULER = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")


def require_scheduler(address: str | None) -> None:
    if address:
        list(map_tasks(abs, [], scheduler=address, progress=False))


def require_writable(folder: Path) -> None:
    """Better said before a long run than after it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"{nearest} is not a folder that you can write to. Choose another with --out.")
