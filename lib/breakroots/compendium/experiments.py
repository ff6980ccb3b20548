"""What lessons and audits both do: size their experiments, seed them, and keep their figures."""

import base64
import hashlib
import json
import platform
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from breakroots.compendium import ledger, parameters, style
from breakroots.data.bundled import resource_dir
from breakroots.inputs.options import choice
from breakroots.results.files import write_together
from breakroots.simulation.runner import MonteCarlo, monte_carlo

WITHOUT_PAPER = (0, 5, 6)


def results_name(number: int) -> str:
    return f"{'notebook' if number in WITHOUT_PAPER else 'paper'}{number}"


def versions() -> dict[str, str]:
    packages = ("breakroots", "numpy", "scipy", "pandas", "statsmodels")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


class Experiments:
    """The part of `Study` that scores nothing."""

    def __init__(
        self,
        number: int,
        profile: Literal["quick", "paper"],
        jobs: int | None,
        scheduler: str | None,
        out: str | Path | None,
    ) -> None:
        choice("profile", profile, parameters.PROFILES)
        parameters.require_known_injected()
        self.profile, self.jobs, self.scheduler = profile, jobs, scheduler
        self._name, self._out, self._data = results_name(number), out, resource_dir("data")
        self._results = self._data / "results" / f"{self._name}.csv"
        self._files: dict[str, str | bytes] = {}
        self._figures: dict[str, str] = {}
        self._findings: dict[str, None] = {}  # an ordered set, as a cell may be run twice
        self._seeds: dict[str, int] = {}
        plt.switch_backend(plt.get_backend())  # Jupyter's backend sets its own style when it first loads
        plt.rcParams.update(style.RC)

    def reps(self, *, quick: int, paper: int) -> int:
        """Pick the number of replications for the profile.

        Parameters
        ----------
        quick, paper : int
            The number in each profile.

        Returns
        -------
        int
            One of the two.
        """
        return quick if self.profile == "quick" else paper

    def seed(self, label: Any) -> int:
        """Turn a label into a seed, and note it with the results.

        Parameters
        ----------
        label : int, str or tuple
            An integer stays as it is. Anything else, such as ``("table 1", T, rho)``, is hashed.

        Returns
        -------
        int
            The same seed on every machine.
        """
        text = " ".join(map(str, label)) if isinstance(label, tuple | list) else str(label)
        hashed = int.from_bytes(hashlib.sha256(text.encode()).digest()[:6])
        return self._seeds.setdefault(text, int(label) if isinstance(label, int | np.integer) else hashed)

    def simulate(
        self, process: Callable, test: Callable, reps: int, *, rng: Any, **options: Any
    ) -> MonteCarlo:
        """Run `breakroots.monte_carlo` on batches, with this study's workers.

        Parameters
        ----------
        process : callable
            ``process(rng, size)`` draws `size` series, one a row.
        test : callable
            ``test(Y)`` returns an array with a number a series, or a dict of such arrays.
        reps : int
            The number of series.
        rng : int, str or tuple
            A label for `seed`.
        **options
            Passed on, such as ``keep=True`` or ``chunk=50``.

        Returns
        -------
        MonteCarlo
            Each outcome's `mean` and `se`.
        """
        options = {"batched": True, "jobs": self.jobs, "scheduler": self.scheduler} | options
        return monte_carlo(process, test, reps, rng=self.seed(rng), **options)

    def published(self, exhibit: str) -> pd.DataFrame:
        """Read a table as the paper prints it.

        Parameters
        ----------
        exhibit : str
            The end of its file's name in data/published, such as ``"table_5_1a"``.

        Returns
        -------
        DataFrame
            A row a cell: `row`, `column`, `published` (the text as printed) and `value` (its number).
        """
        path = self._data / "published" / f"{self._name}_{exhibit}.csv"
        if not path.exists():
            raise ValueError(f"There is no printed table {exhibit!r}: data/published lacks {path.name}.")
        cells = pd.read_csv(path, dtype=str, keep_default_na=False)[["row", "column", "published"]]
        return cells.assign(value=cells.published.map(ledger.printed_value))

    def ledger(self) -> pd.DataFrame:
        """Read what the audit found at the paper's scale, whatever this run's parameters are.

        Returns
        -------
        DataFrame
            A row a cell: `exhibit` (as "Table 5.1a"), `row`, `column`, `published` (the text as printed),
            `value` (its number), `ours`, `se`, `reps`, `verdict`, `note`, `fits` and `kind`. A cell that
            the paper does not print has "" as `published` and as `verdict`.

        Examples
        --------
        >>> from breakroots.compendium import Study
        >>> cells = Study(4, lesson=True).ledger()
        >>> len(cells.query("exhibit == 'Table 1' and published != ''"))
        12
        """
        if not self._results.exists():
            raise ValueError(f"This notebook has no audit: data/results lacks {self._results.name}.")
        cells = ledger.read_cells(self._results)
        cells.insert(
            cells.columns.get_loc("published") + 1, "value", cells.published.map(ledger.printed_value)
        )
        return cells.assign(verdict=cells.verdict.where(cells.published != "", ""))

    def figure(self, figure: Figure, name: str = "", exhibit: str = "", *, math: bool = False) -> None:
        """Show a figure and close it.

        Parameters
        ----------
        figure : matplotlib.figure.Figure
            The figure.
        name : str, optional
            With a name, `finish` saves it under `out`, as ``figures/paper2_<name>.png`` for notebook 02.
        exhibit : str, optional
            The paper's table or figure that it belongs to, such as ``"figure_7_1"``.
        math : bool, default False
            Typeset ``$...$``. Leave it off where a label holds a user's text.
        """
        image = style.png(figure, math)
        plt.close(figure)
        if name:
            self._files[f"figures/{self._name}_{name}.png"] = image
            self._figures[f"{self._name}_{name}.png"] = ledger.title(exhibit)
        titles = [figure.get_suptitle(), *(ax.get_title("left") or ax.get_ylabel() for ax in figure.axes)]
        data = {"image/png": base64.b64encode(image).decode(), "text/plain": f"<Figure {name}>"}
        display(data, metadata={"alt": "; ".join(filter(None, titles)) or "Figure"}, raw=True)

    def finding(self, text: str) -> None:
        """Show a finding that matters to users of the test. An audit's go into docs/replication.md.

        Parameters
        ----------
        text : str
            Markdown. In an audit, compute its numbers from `stored`.
        """
        self._findings[text] = None
        style.say(text)

    def _write(self, name: str) -> None:
        """Write the files under `out`, and what they came from as results/`name`.json."""
        if self._out is None:
            return
        about: dict[str, Any] = {"profile": self.profile, "versions": versions()}
        about |= {"findings": list(self._findings)}
        about |= {"figures": self._figures, "files": list(self._files), "seeds": self._seeds}
        files = self._files | {f"results/{name}.json": json.dumps(about, indent=1)}
        write_together({Path(self._out, path): content for path, content in files.items()})
