"""One notebook's experiments: how large they are, what they found, and what is kept of them."""

import base64
import hashlib
import json
import platform
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from breakroots.compendium import ledger, parameters, staleness, style
from breakroots.compendium.files import write_whole
from breakroots.compendium.ledger import KEY, Where
from breakroots.data.bundled import resource_dir
from breakroots.simulation.runner import monte_carlo

WITHOUT_PAPER = (0, 5, 6)
UNEXPLAINED = "Outside the margin of the rule; no experiment here singles out a cause."


def results_name(number: int) -> str:
    return f"{'notebook' if number in WITHOUT_PAPER else 'paper'}{number}"


def versions() -> dict[str, str]:
    packages = ("breakroots", "numpy", "scipy", "pandas", "statsmodels")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


class Study:
    """Made once at the top of notebook `number`, from its parameters. See docs/architecture.md."""

    def __init__(
        self,
        number: int,
        profile: str = "quick",
        jobs: int | None = None,
        scheduler: str | None = None,
        out: str | Path | None = None,
        check: bool = True,
    ) -> None:
        if profile not in parameters.PROFILES:
            raise ValueError(f"profile must be 'quick' or 'paper', not {profile!r}")
        self.profile, self.jobs, self.scheduler = profile, jobs, scheduler
        # Any parameter beyond the standard ones changes a design or the data, on purpose.
        self._check = set(parameters.injected()) <= parameters.STANDARD and check
        self._name, self._out, self._data = results_name(number), out, resource_dir("data")
        path = self._data / "results" / f"{self._name}.csv"
        self._stored = ledger.read_cells(path) if profile == "quick" and check and path.exists() else None
        self._cells: dict[str, pd.DataFrame] = {}
        self._layouts: dict[str, pd.DataFrame] = {}
        self._files: dict[str, str | bytes] = {}
        self._figures: dict[str, str] = {}
        self._findings: dict[str, None] = {}  # an ordered set, as a cell may be run twice
        self._seeds: dict[str, int] = {}
        plt.switch_backend(plt.get_backend())  # Jupyter's backend sets its own style when it first loads
        plt.rcParams.update(style.RC)

    def reps(self, *, quick: int, paper: int) -> int:
        return quick if self.profile == "quick" else paper

    def seed(self, label: Any) -> int:
        """An integer as it is, or a seed made from a label such as ("table 1", T, rho). Both are noted."""
        text = " ".join(map(str, label)) if isinstance(label, tuple | list) else str(label)
        hashed = int.from_bytes(hashlib.sha256(text.encode()).digest()[:6])
        return self._seeds.setdefault(text, int(label) if isinstance(label, int | np.integer) else hashed)

    def simulate(self, process: Callable, test: Callable, reps: int, *, rng: Any, **options: Any) -> Any:
        """`monte_carlo` on batches, with this study's workers and the seed `self.seed(rng)`."""
        options = {"batched": True, "jobs": self.jobs, "scheduler": self.scheduler} | options
        return monte_carlo(process, test, reps, rng=self.seed(rng), **options)

    def published(self, exhibit: str) -> pd.DataFrame:
        """A printed table: `row`, `column`, `published` (the text as printed) and `value` (its number)."""
        path = self._data / "published" / f"{self._name}_{exhibit}.csv"
        if not path.exists():
            raise ValueError(f"There is no printed table {exhibit!r}: data/published lacks {path.name}.")
        cells = pd.read_csv(path, dtype=str, keep_default_na=False)[["row", "column", "published"]]
        return cells.assign(value=[ledger.parse_printed(text)[0] for text in cells.published])

    def compare(
        self,
        exhibit: str,
        ours: pd.DataFrame,
        se: Any = None,
        reps: Any = None,
        *,
        their_reps: Any = None,
        kind: str = "value",
        independent: str | None = None,
        tolerance: Any = 0.0,
        only: Where = True,
        notes: Mapping[str, Where] | None = None,
        note: str = UNEXPLAINED,
        misprint: Mapping[str, Where] | None = None,
        no_data: Mapping[str, Where] | None = None,
        digits: int | None = None,
    ) -> style.Table:
        """Give each printed number of `exhibit` its row in the ledger, and return ours beside them."""
        numbers = {"se": se, "reps": reps, "their_reps": their_reps, "tolerance": tolerance}
        cells = ledger.to_cells(ours, kind, independent, only, **numbers)
        printed = self.published(exhibit).drop(columns="value")
        printed = printed.merge(cells.drop(columns="published"), "left", on=KEY[1:], validate="1:1")
        printed = printed[ledger.select(printed, only)]
        lacking = ledger.notes_for(printed, no_data)
        for cell in printed[printed.kind.isna() & (lacking == "")].itertuples():
            raise ValueError(
                f"{exhibit}: ours has no cell in row {cell.row!r} and column {cell.column!r}. "
                f"Its labels look like {ledger.label_pairs(ours)[0]}."
            )
        printed = ledger.judge(
            printed.fillna({"kind": kind, "block": ""}),
            ledger.notes_for(printed, {**(notes or {}), note or UNEXPLAINED: True}),
            ledger.notes_for(printed, misprint),
            lacking,
        )
        cells = pd.concat([printed, cells[cells.ours.notna()]]).drop_duplicates(KEY[1:])
        return self._keep(exhibit, cells, ours, digits, extend=only is not True)

    def record(
        self,
        name: str,
        ours: pd.DataFrame | pd.Series,
        se: Any = None,
        reps: Any = None,
        *,
        kind: str = "value",
        independent: str | None = None,
        digits: int | None = None,
    ) -> style.Table:
        """Keep an experiment that has no printed counterpart, and return it as a table."""
        ours = ours.to_frame("value") if isinstance(ours, pd.Series) else ours
        cells = ledger.to_cells(ours, kind, independent, se=se, reps=reps)
        return self._keep(name, cells[cells.ours.notna()], ours, digits)

    def _keep(
        self, name: str, cells: pd.DataFrame, layout: pd.DataFrame, digits: int | None, extend: bool = False
    ) -> style.Table:
        cells = cells.assign(exhibit=ledger.title(name))
        earlier = self._cells.get(name) if extend else None
        self._cells[name] = pd.concat([earlier, cells]).drop_duplicates(KEY, keep="last")
        self._layouts[name] = layout
        return self._table(name, cells, digits)

    def _table(self, name: str, cells: pd.DataFrame, digits: int | None) -> style.Table:
        caption = ledger.title(name) + (", in percent" if set(cells.kind) == {"percent"} else "")
        if cells.se.notna().any():
            counts = " to ".join(f"{n:,.0f}" for n in sorted({cells.reps.min(), cells.reps.max()}))
            caption += f", {counts} replications, standard errors up to {cells.se.max():.2g}"
        return ledger.beside(cells, self._layouts[name], caption, digits)

    def _at_scale(self, name: str) -> pd.DataFrame:
        """The stored cells of `name`, unless this run is at the paper's scale or they do not describe it."""
        if name not in self._cells:
            raise ValueError(f"Call compare or record for {name!r} first; so far: {list(self._cells)}.")
        live = self._cells[name]
        stored = None if self._stored is None else live[KEY].merge(self._stored)
        if stored is None or len(stored) != len(live):
            return live
        # A parameter, such as a user's file, may have changed this table and left the others alone.
        return stored if self._check or not staleness.disagreements(live, stored) else live

    def stored(self, name: str, field: str = "ours") -> pd.DataFrame:
        """The paper-scale `ours`, `se`, `reps`, `verdict` or `published`, labelled like this run's table."""
        cells, layout = self._at_scale(name).set_index(KEY[1:]), self._layouts[name]
        values = cells[field].reindex(ledger.label_pairs(layout))
        if field == "published":
            values = values.fillna("").map(lambda text: ledger.parse_printed(text)[0])
        return pd.DataFrame(values.to_numpy().reshape(layout.shape), *layout.axes)

    def stored_table(self, name: str, digits: int | None = None) -> style.Table:
        """What `compare` or `record` returned, at the paper's scale."""
        return self._table(name, self._at_scale(name), digits)

    def figure(self, figure: Figure, name: str = "", exhibit: str = "", *, math: bool = False) -> None:
        """Show a figure. One with a `name` is also saved, and listed under `exhibit` in the docs."""
        image = style.png(figure, math)
        plt.close(figure)
        if name:
            self._files[f"figures/{self._name}_{name}.png"] = image
            self._figures[f"{self._name}_{name}.png"] = ledger.title(exhibit)
        titles = [figure.get_suptitle(), *(ax.get_title("left") or ax.get_ylabel() for ax in figure.axes)]
        data = {"image/png": base64.b64encode(image).decode(), "text/plain": f"<Figure {name}>"}
        display(data, metadata={"alt": "; ".join(filter(None, titles)) or "Figure"}, raw=True)

    def finding(self, text: str) -> None:
        """Show a finding that matters to users of the test, and keep it for docs/replication.md."""
        self._findings[text] = None
        style.say(text)

    def finish(self) -> None:
        """Check a quick run against the stored results, write under `out`, and show the verdicts."""
        cells = pd.concat(self._cells.values() or [pd.DataFrame(columns=ledger.STORED)], ignore_index=True)
        if self._check and self.profile == "quick":
            self._verify(cells)
        if len(cells):
            self._files[f"results/{self._name}.csv"] = ledger.cells_csv(cells[ledger.STORED])
        if self._out is not None:
            about = {"profile": self.profile, "versions": versions(), "findings": list(self._findings)}
            about |= {"figures": self._figures, "files": list(self._files), "seeds": self._seeds}
            results = {f"results/{self._name}.json": json.dumps(about, indent=1)}
            for path, content in (self._files | results).items():
                write_whole(Path(self._out, path), content)
        if self._stored is None and self.profile == "quick" and len(cells):
            style.say("Every number here is from the quick run, and none from stored paper-scale results.")
        elif self._stored is not None and len(cells):
            cells = (
                self._stored
                if self._check
                else pd.concat(map(self._at_scale, self._cells), ignore_index=True)
            )
        if len(printed := cells[cells.published != ""]):
            display(style.table(ledger.verdict_counts(printed), caption="Verdicts on the printed numbers"))
            style.say(f"{ledger.note_list(printed)}\n\n{ledger.RULE}")

    def _verify(self, cells: pd.DataFrame) -> None:
        problems = [] if self._stored is None else staleness.disagreements(cells, self._stored)
        for path in sorted(self._data.glob(f"published/{self._name}_*.csv")):
            exhibit = path.stem.removeprefix(f"{self._name}_")
            judged = ((cells.exhibit == ledger.title(exhibit)) & (cells.published != "")).sum()
            if missing := len(self.published(exhibit)) - judged:
                problems.append(f"{ledger.title(exhibit)}: {missing} printed numbers were never compared")
        if problems:
            raise AssertionError(
                f"This run disagrees with the stored results in {len(problems)} places. If you changed a "
                "design or the data on purpose, set check = False in the parameters cell. If the code has "
                "changed, renew them with `make paper`.\n" + "\n".join(problems[:15])
            )
