"""Executing notebooks with papermill, in the kernel of this very Python."""

import json
import logging
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from breakroots.compendium import pages
from breakroots.compendium.kernels import QUIET, OwnKernel, connection
from breakroots.compendium.parameters import STANDARD, assigned, from_text, require_known
from breakroots.data.bundled import resource_dir
from breakroots.results.files import write_together, write_whole


class NotebookFailed(ValueError):
    """A cell raised an error. `notebook` is the notebook as far as it ran."""

    def __init__(self, message: str, notebook: NotebookNode) -> None:
        super().__init__(message)
        self.notebook = notebook


def is_audit(path: Path) -> bool:
    return path.absolute().parent.name == "audit"


def place(path: Path) -> Path:
    """Where a notebook goes inside a folder of notebooks or of their pages."""
    return Path("audit", path.name) if is_audit(path) else Path(path.name)


def find_groups(names: Sequence[str] = ()) -> list[list[Path]]:
    """For a number, its lesson and any audit; for a path, that notebook alone. By default, every number."""
    folder = resource_dir("notebooks")
    bundled = {
        lesson.name[:2]: [path for path in (lesson, folder / "audit" / lesson.name) if path.exists()]
        for lesson in sorted(folder.glob("[0-9][0-9]_*.ipynb"))
    }
    groups = [bundled.get(name.zfill(2), [Path(name)]) for name in names]
    for path, *_ in groups:
        if path.suffix != ".ipynb" or not path.is_file():
            raise ValueError(
                f"There is no notebook {str(path)!r}. Give a path, or one of {', '.join(bundled)}."
            )
    return groups or list(bundled.values())


def find_notebooks(names: Sequence[str] = ()) -> list[Path]:
    return list(dict.fromkeys(path for group in find_groups(names) for path in group))


def assign(groups: list[list[Path]], typed: dict[str, str]) -> dict[Path, dict[str, Any]]:
    """Give each typed parameter to the notebooks that declare it, of which every group must have one."""
    values = {}
    for group in groups:
        cells = {path: parameters_cell(path) for path in group}
        require_known(typed, dict.fromkeys(name for cell in cells.values() for name in assigned(cell)))
        for path, cell in cells.items():
            names = assigned(cell)
            require_known(sorted(STANDARD - {"check"}), names)
            values[path] = {name: from_text(name, typed[name], cell) for name in typed if name in names}
    return values


def parameters_cell(path: Path) -> str:
    try:
        cells = nbformat.read(path, 4).cells
        source = "\n".join(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
        names = assigned(source)
    except SyntaxError as error:
        raise ValueError(f"Correct line {error.lineno} of the parameters in {path}: {error.msg}.") from None
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise ValueError(f"{path} is damaged or is not a notebook. Save it again from Jupyter.") from None
    if not names:
        raise ValueError(f"{path} has no cell with the tag 'parameters'. Start from `breakroots init`.")
    return source


def execute(path: Path, parameters: dict[str, Any], cwd: Path | None = None) -> NotebookNode:
    """A terminal shows a bar of the cells. The notebook's `Study` checks the parameters' names."""
    with tempfile.TemporaryDirectory() as folder:
        executed = Path(folder, "executed.ipynb")
        try:
            return papermill.execute_notebook(
                nbformat.read(path, 4),  # not the path, in which papermill would expand braces
                executed,
                parameters,
                kernel_name="python3",
                language="python",
                cwd=cwd,
                progress_bar=sys.stderr.isatty() and {"desc": path.stem, "leave": False},
                request_save_on_cell_execute=False,
                autosave_cell_every=0,
                kernel_manager_class=OwnKernel,
                config=connection(folder),
                start_timeout=180,
                extra_arguments=QUIET,
            )
        except papermill.PapermillExecutionError as error:
            cause = error.evalue if error.ename == "ValueError" else f"{error.ename}: {error.evalue}"
        except DeadKernelError:
            cause = "The kernel died, perhaps out of memory."
        except KeyboardInterrupt:
            logging.getLogger("asyncio").disabled = True  # it would print the interrupted cell at exit
            raise
        raise NotebookFailed(cause, nbformat.read(executed, 4))


@contextmanager
def measured() -> Iterator[dict[str, int]]:
    """Wall time, and the peak of the summed resident memory of the kernel and its workers."""
    cost, start, done = {"seconds": 0, "peak_megabytes": 0}, time.monotonic(), threading.Event()

    def watch() -> None:
        while not done.wait(0.25):
            with suppress(psutil.Error):  # a worker may end while it is being read
                used = sum(child.memory_info().rss for child in psutil.Process().children(recursive=True))
                cost["peak_megabytes"] = max(cost["peak_megabytes"], used // 10**6)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield cost
    finally:
        done.set()
        watcher.join()
        cost["seconds"] = round(time.monotonic() - start)


def run(path: Path, out: Path, parameters: dict[str, Any]) -> dict[str, int] | None:
    """Execute into `out`, with an HTML copy and the index. Returns the cost, or None after a failure."""
    copy, label = out / place(path), place(path).with_suffix("").as_posix()
    failed = copy.with_suffix(".failed.ipynb")
    if copy.exists() and b"injected-parameters" not in copy.read_bytes():
        raise ValueError(f"{copy} is not the output of an earlier run. Choose another folder with --out.")
    out.mkdir(parents=True, exist_ok=True)
    try:
        with measured() as cost:
            notebook = execute(path, {"out": str(out.absolute())} | parameters)
    except NotebookFailed as error:
        write_whole(failed, json.dumps(error.notebook, indent=1))
        print(f"{label} failed (see {failed}): {error}", file=sys.stderr)
        return None
    else:
        page = pages.notebook_page(notebook, "../mathjax.js" if is_audit(path) else "mathjax.js")
        write_whole(out / "mathjax.js", pages.mathjax_file().read_bytes())
        write_together({copy.with_suffix(".html"): page, copy: nbformat.writes(notebook)})
        failed.unlink(missing_ok=True)
        print(f"{label}: {cost['seconds']} s, {cost['peak_megabytes']} MB", flush=True)
        return cost
    finally:
        write_whole(out / "index.html", pages.index_page(out))
