"""`make bench`: print the tables of docs/performance.md, or with --write put them there."""

import re
from pathlib import Path

import click

from breakroots.results.files import write_whole
from breakroots.simulation.parallel import one_thread
from tools.benchmarks.audits import paper_profile
from tools.benchmarks.calls import default_calls
from tools.benchmarks.ratios import ratios
from tools.benchmarks.reading import reading
from tools.benchmarks.reports import reports
from tools.benchmarks.scaling import growth, panel

PAGE = Path(__file__).parents[2] / "docs/performance.md"
TABLES = {
    table.__name__: table for table in (default_calls, reports, panel, growth, ratios, reading, paper_profile)
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
@click.option("--write", is_flag=True, help="Replace the tables in docs/performance.md.")
def main(names: tuple[str, ...], write: bool) -> None:
    """Measure the named tables, or all of them."""
    for name in names or TABLES:
        with one_thread():
            table = TABLES[name]()
        print(f"{name}\n\n{table}\n", flush=True)
        if write:
            page = PAGE.read_text("utf-8")
            place = re.search(rf"<!-- {name} -->\n\n((\|.*\n)+)", page)
            if place is None:
                raise click.ClickException(f"docs/performance.md has no table under <!-- {name} -->.")
            write_whole(PAGE, f"{page[: place.start(1)]}{table}\n{page[place.end(1) :]}")


if __name__ == "__main__":
    main()
