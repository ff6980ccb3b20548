"""One notebook's experiments: how they compare with the paper, and with the stored results."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pandas as pd
from IPython.display import display

from breakroots.compendium import edits, ledger, parameters, staleness, style
from breakroots.compendium.experiments import Experiments, versions
from breakroots.compendium.ledger import KEY, Independent, Kind, Numbers, Where

__all__ = ["Study", "versions"]  # the released notebook 06 takes `versions` from here

UNEXPLAINED = "Outside the margin of the rule; no experiment here singles out a cause."
EDITED = (
    "*The code or its parameters have changed, so these numbers come from this run, with the quick "
    "profile's few replications, and not from the stored results.*"
)


class Study(Experiments):
    """A notebook's experiments, made once at its top from its parameters. It also sets the figures' style.

    Parameters
    ----------
    number : int
        The notebook's number, which names its files: ``paper2`` for 02, ``notebook5`` for 05.
    profile : {"quick", "paper"}, default "quick"
        Few replications, or as many as the paper used.
    jobs : int, optional
        Worker processes. The default is one a core.
    scheduler : str, optional
        The address of a Dask scheduler.
    out : str or Path, optional
        The folder for `finish` to write results and figures in. By default nothing is written.
    check : bool, default True
        Whether a quick audit shows the stored paper-scale results, and is checked against them.
    lesson : bool, default False
        In a lesson every number is live: nothing is checked, and only `ledger` reads stored results.

    Attributes
    ----------
    profile, jobs, scheduler
        As given, to pass on.

    Notes
    -----
    Stored results are shown only beside the code that they came with. Once the kernel has run any other
    cell, or a parameter beyond the standard five is set, every number is this run's, and the notebook says
    so. To return to the stored results, undo the change and run the notebook from its first cell.

    Examples
    --------
    >>> from breakroots.compendium import Study
    >>> study = Study(0, jobs=1, lesson=True)
    >>> def noise(rng, size):
    ...     return rng.standard_normal((size, 100))
    >>> def rejects(Y):
    ...     return {"size": abs(Y.mean(axis=1)) * 10 > 1.96}
    >>> run = study.simulate(noise, rejects, study.reps(quick=2000, paper=20_000), rng="z test")
    >>> bool(abs(run.mean["size"] - 0.05) < 3 * run.se["size"])
    True
    >>> study.finish()
    """

    def __init__(
        self,
        number: int,
        profile: Literal["quick", "paper"] = "quick",
        jobs: int | None = None,
        scheduler: str | None = None,
        out: str | Path | None = None,
        check: bool = True,
        *,
        lesson: bool = False,
    ) -> None:
        super().__init__(number, profile, jobs, scheduler, out)
        self._lesson = lesson
        self._check = check and profile == "quick" and not lesson
        self._stored = ledger.read_cells(self._results) if self._check and self._results.exists() else None
        about = self._results.with_suffix(".json")
        self._known_code = json.loads(about.read_bytes()).get("code", []) if about.exists() else []
        self._told_in_cell = -1
        self._cells: dict[str, pd.DataFrame] = {}
        self._layouts: dict[str, pd.DataFrame] = {}
        self._variants: dict[str, tuple[str, str]] = {}  # name: (exhibit, note)

    def compare(
        self,
        exhibit: str,
        ours: pd.DataFrame,
        se: Numbers = None,
        reps: Numbers = None,
        *,
        their_reps: Numbers = None,
        kind: Kind = "value",
        independent: Independent = None,
        tolerance: Numbers = 0.0,
        only: Where = True,
        notes: Mapping[str, Where] | None = None,
        note: str = UNEXPLAINED,
        misprint: Mapping[str, Where] | None = None,
        no_data: Mapping[str, Where] | None = None,
        digits: int | None = None,
    ) -> style.Table:
        """Score the method that the paper prints: give each printed number its verdict in the ledger.

        Parameters
        ----------
        exhibit : str
            The printed table, as in `published`.
        ours : DataFrame
            Our numbers. Its labels, as text, are the printed `row` and `column`; the levels of a MultiIndex
            are joined by ", ". NaN differs, and cells that the paper lacks are kept outside the ledger.
        se, reps, their_reps : number, Series or DataFrame, optional
            Our standard errors, our replications and the paper's: for all cells, by row, or by cell.
        kind : {"value", "rate", "percent"}, default "value"
            A rate (0 to 1) or a percent needs `reps`, and `se` only if it exceeds the binomial one.
            A value needs both if it is simulated, and neither if not.
        independent : {"rows", "columns", "cells"}, optional
            What comes from different seeds. It sharpens the check in `finish`.
        tolerance : number, Series or DataFrame, default 0
            An allowance for the vintage of the data.
        only : list or callable, optional
            The cells to score, for a table that mixes kinds; pass the whole of `ours` each time. Cells are
            True (all), a list of ``(row, column)``, or a function of the two labels as text.
        notes : dict, optional
            ``{note: cells}`` for cells that differ. The first group that holds a cell gives its note.
        note : str, optional
            The note for cells that differ and are in no group.
        misprint, no_data : dict, optional
            ``{note: cells}`` for these verdicts. `ours` may lack the cells of `no_data`, or hold a stand-in.
        digits : int, optional
            Decimals to show. The default follows the printed number.

        Returns
        -------
        Table
            This run's numbers beside the printed ones.
        """
        numbers = {"se": se, "reps": reps, "their_reps": their_reps, "tolerance": tolerance}
        cells = ledger.to_cells(ours, kind, independent, only, **numbers)
        printed = self._beside_printed(exhibit, cells)
        printed = printed[ledger.select(printed, only)]
        lacking = ledger.notes_for(printed, no_data)
        for cell in printed[printed.kind.isna() & (lacking == "")].itertuples():
            raise ValueError(
                f"{exhibit}: ours has no cell in row {cell.row!r} and column {cell.column!r}. "
                f"Its labels look like {ledger.label_pairs(ours)[0]}."
            )
        printed = ledger.judge(
            printed.fillna({"kind": kind, "block": "", "fits": ""}),
            ledger.notes_for(printed, {**(notes or {}), note or UNEXPLAINED: True}),
            ledger.notes_for(printed, misprint),
            lacking,
        )
        cells = pd.concat([printed, cells[cells.ours.notna()]]).drop_duplicates(KEY[1:])
        return self._table(exhibit, self._keep(exhibit, cells, ours, extend=only is not True), digits)

    def compare_variant(
        self,
        exhibit: str,
        ours: pd.DataFrame,
        se: Numbers = None,
        reps: Numbers = None,
        *,
        note: str,
        name: str = "",
        their_reps: Numbers = None,
        kind: Kind = "value",
        independent: Independent = None,
        tolerance: Numbers = 0.0,
        only: Where = True,
        digits: int | None = None,
    ) -> style.Table:
        """Score another method against printed numbers that `compare` has scored.

        No verdict changes. A cell that differs, but matches this variant, gets `note` in the ledger's
        column `fits`, unless an earlier variant has fitted it.

        Parameters
        ----------
        exhibit : str
            The printed table.
        ours : DataFrame
            The variant's numbers, for all of the table or a part.
        note : str
            What the variant is.
        name : str, optional
            Its name in `stored` and `stored_table`. The default is as "Table 3, variant 1".
        se, reps, their_reps, kind, independent, tolerance, only, digits
            As in `compare`.

        Returns
        -------
        Table
            The variant's numbers in this run beside the printed ones.
        """
        scored = self._live(exhibit)
        numbers = {"se": se, "reps": reps, "their_reps": their_reps, "tolerance": tolerance}
        cells = ledger.to_cells(ours, kind, independent, only, **numbers)
        printed = self._beside_printed(exhibit, cells).dropna(subset="ours")
        if printed.empty or not note:
            raise ValueError(f"{exhibit}: a variant needs a note, and some labels of the printed table.")
        printed = ledger.judge(printed)
        name = name or self._variant_name(exhibit, note)
        if name in self._cells and name not in self._variants:
            raise ValueError(f"{name!r} is taken by compare or record. Give the variant another name.")

        tried = ledger.select(scored, set(zip(printed.row, printed.column, strict=True)))
        matches = printed[printed.verdict == "match"]
        matched = ledger.select(scored, set(zip(matches.row, matches.column, strict=True)))
        fits = scored.fits.mask(tried & (scored.fits == note), "")  # the cell may be running again
        scored["fits"] = fits.mask(matched & (scored.verdict == "differs") & (fits == ""), note)

        self._variants[name] = (exhibit, note)
        # Kept without the printed text, so that each printed number stays one row of the ledger.
        kept = self._keep(name, printed.assign(published=""), ours, extend=True)
        return self._table(name, kept, digits)

    def _variant_name(self, exhibit: str, note: str) -> str:
        earlier = {about: name for name, (of, about) in self._variants.items() if of == exhibit}
        return earlier.get(note, f"{ledger.title(exhibit)}, variant {len(earlier) + 1}")

    def _beside_printed(self, exhibit: str, cells: pd.DataFrame) -> pd.DataFrame:
        printed = self.published(exhibit).drop(columns="value")
        return printed.merge(cells.drop(columns="published"), "left", on=KEY[1:], validate="1:1")

    def record(
        self,
        name: str,
        ours: pd.DataFrame | pd.Series,
        se: Numbers = None,
        reps: Numbers = None,
        *,
        kind: Kind = "value",
        independent: Independent = None,
        digits: int | None = None,
    ) -> style.Table:
        """Keep an experiment that has no printed counterpart.

        Parameters
        ----------
        name : str
            Its name, for `stored` and as a caption.
        ours : DataFrame or Series
            The numbers. A Series becomes the column "value".
        se, reps, kind, independent, digits
            As in `compare`.

        Returns
        -------
        Table
            This run's numbers.
        """
        ours = ours.to_frame("value") if isinstance(ours, pd.Series) else ours
        cells = ledger.to_cells(ours, kind, independent, se=se, reps=reps)
        return self._table(name, self._keep(name, cells[cells.ours.notna()], ours), digits)

    def _keep(
        self, name: str, cells: pd.DataFrame, layout: pd.DataFrame, extend: bool = False
    ) -> pd.DataFrame:
        cells = cells.assign(exhibit=ledger.title(name))
        both = pd.concat([self._cells.get(name) if extend else None, cells])
        self._cells[name] = both.drop_duplicates(KEY, keep="last", ignore_index=True)
        self._layouts[name] = layout
        return cells

    def _with_printed(self, name: str, cells: pd.DataFrame) -> pd.DataFrame:
        if name not in self._variants:
            return cells
        exhibit, _ = self._variants[name]
        return self._beside_printed(exhibit, cells).dropna(subset="ours")

    def _table(self, name: str, cells: pd.DataFrame, digits: int | None) -> style.Table:
        caption = ledger.title(name) + (", in percent" if set(cells.kind) == {"percent"} else "")
        if cells.se.notna().any():
            counts = " to ".join(f"{n:,.0f}" for n in sorted({cells.reps.min(), cells.reps.max()}))
            caption += f", {counts} replications, standard errors up to {cells.se.max():.2g}"
        return ledger.beside(self._with_printed(name, cells), self._layouts[name], caption, digits)

    def _live(self, name: str) -> pd.DataFrame:
        if name not in self._cells:
            raise ValueError(f"Call compare or record for {name!r} first; so far: {list(self._cells)}.")
        return self._cells[name]

    def _at_scale(self, name: str) -> pd.DataFrame:
        """The stored cells of `name`, unless this run is at the paper's scale or they do not describe it."""
        live = self._live(name)
        if self._stored is None:
            return live
        stored = live[KEY].merge(self._stored)
        if len(stored) == len(live) and not edits.edited(self._known_code):
            return stored
        if self._told_in_cell != (cell := len(parameters.cells_run())):
            self._told_in_cell = cell
            style.say(EDITED)
        return live

    def stored(
        self, name: str, field: Literal["ours", "se", "reps", "verdict", "fits", "published"] = "ours"
    ) -> pd.DataFrame:
        """Get an experiment's numbers at the paper's scale.

        They are this run's in the paper profile, in a lesson, with ``check=False``, and after any edit.

        Parameters
        ----------
        name : str
            What `compare`, `compare_variant` or `record` has just kept.
        field : {"ours", "se", "reps", "verdict", "fits", "published"}, default "ours"
            What to get for each cell.

        Returns
        -------
        DataFrame
            Labelled like this run's table.
        """
        cells, layout = self._with_printed(name, self._at_scale(name)), self._layouts[name]
        values = cells.set_index(KEY[1:])[field].reindex(ledger.label_pairs(layout))
        if field == "published":
            values = values.fillna("").map(ledger.printed_value)
        return pd.DataFrame(values.to_numpy().reshape(layout.shape), *layout.axes)

    def stored_table(self, name: str, digits: int | None = None) -> style.Table:
        """Show an experiment at the paper's scale, beside any printed numbers.

        Parameters
        ----------
        name : str
            As in `stored`.
        digits : int, optional
            Decimals to show.

        Returns
        -------
        Table
            Like the one that `compare`, `compare_variant` or `record` returned.
        """
        return self._table(name, self._at_scale(name), digits)

    def finish(self) -> None:
        """End the notebook: write under `out`, and in an audit check the run and show the verdicts.

        Raises
        ------
        AssertionError
            If a quick, unedited audit left a printed number unscored, or disagrees with the stored results.

        Notes
        -----
        Numbers that are not simulated must agree to a relative 0.0001. Rates are checked by Fisher's exact
        test, means and quantiles by a t test, and each table by the sum of its deviations. Bonferroni's
        bound holds the chance of a false alarm to 0.1% a notebook.
        """
        if self._lesson:  # beside an audit, the plain name is the audit's
            self._write(f"{self._name}_lesson" if self._results.exists() else self._name)
            return
        cells = pd.concat(self._cells.values() or [pd.DataFrame(columns=ledger.STORED)], ignore_index=True)
        # A copy of an earlier release's audit may differ only in lacking a cell that was added since.
        differs = edits.edited(self._known_code) or edits.skipped(self._known_code)
        edited = self._stored is not None and differs
        if self._check and not edited:
            self._verify(cells)
        if len(cells):
            self._files[f"results/{self._name}.csv"] = ledger.cells_csv(cells[ledger.STORED])
        self._write(self._name)
        if self._stored is not None and not edited:
            cells = self._stored
        elif self.profile == "quick" and len(cells):
            style.say("These results are from the quick run, and not the stored paper-scale ones.")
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
