"""Small notebooks and a way to run the command line, for the tests of the compendium and the book."""

import nbformat
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from breakroots.compendium.cli import main
from tools import maintain

PARAMETERS = "profile = 'quick'\njobs = None\nscheduler = None\nout = None\ncheck = True\nlabel = None"
STUDY = "from breakroots.compendium import Study\nstudy = Study(7, profile, jobs, scheduler, out, check)"


def write_notebook(path, *sources):
    cells = [new_markdown_cell("# A <b> title\nSee [the next](08_next.ipynb#Part).")]
    cells += [new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}), *map(new_code_cell, sources)]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": maintain.KERNEL}), path)
    return path


def invoke(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
