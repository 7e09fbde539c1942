"""The screening of a whole decided table, made once and before any model."""

import threading
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from shooting.data.checks import Checks
from shooting.data.deciding.decisions import CORRECT, Decisions, decided, edits, in_force
from shooting.data.loading import with_decisions
from shooting.data.project import Earlier, Project
from shooting.data.reading.sources import Source
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.screening.against import stacked
from shooting.screening.cells import Cells, questions
from shooting.screening.findings.finding import COLUMN_UNIT
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.parsing import parse_rule
from shooting.screening.screen import screen_table
from shooting.threads import Progress


class Screener:
    """Screens when it is first asked, in whichever thread. `only` leaves out the other columns."""

    def __init__(
        self,
        table: Table,
        decisions: Decisions,
        checks: Checks,
        earlier: tuple[Earlier, ...],
        only: Collection[str] = (),
    ) -> None:
        self._table, self._decisions, self._checks = table, decisions, checks
        self._earlier, self._only = earlier, only
        self._lock = threading.Lock()
        self._outcome: Cells | str | None = None
        self.share = 0.0
        """How much of the work is done."""

    @classmethod
    def of(cls, project: Project, only: Collection[str] = ()) -> "Screener":
        return cls(project.table, project.decisions, project.checks, project.earlier, only)

    @property
    def is_done(self) -> bool:
        return self._outcome is not None

    def cells(self, progress: Progress | None = None) -> Cells:
        with self._lock:
            if self._outcome is None:
                try:
                    self._outcome = self._screened(progress)
                except InputError as error:
                    self._outcome = str(error)
        if isinstance(self._outcome, str):
            raise InputError(self._outcome)
        return self._outcome

    def fit_options(self, trusted: Collection[tuple[int, str]]) -> dict[str, Any]:
        """For cell mixture, which screens its own terms if it can have no verdicts on them.

        Those on a column in another unit are about its converted values.
        """
        with suppress(InputError):
            if all(each.kind != COLUMN_UNIT for each in questions(self.cells())):
                return {"cells": self.cells()}
        return {"trusted": trusted} if trusted else {}

    def _screened(self, progress: Progress | None) -> Cells:
        def report(share: float) -> None:
            self.share = share
            if progress is not None:
                progress(share)

        table = self._narrowed(decided(self._table, self._decisions))
        against = self._narrowed(joined(self._earlier)) if self._earlier else None
        trusted = [
            cell for cell in _settled(self._table, self._decisions) if cell[1] in table.frame
        ]
        cells = self._judged(table, trusted, against, report)
        # Both are worked out on demand, which had better be now, under the bar.
        _ = questions(cells), cells.checked()
        return cells

    def _judged(
        self, table: Table, trusted: list[tuple[int, str]], against: Table | None, report: Progress
    ) -> Cells:
        return screen_table(table, self._checks, trusted, against, report)

    def _narrowed(self, table: Table) -> Table:
        if not self._only:
            return table
        checks = self._checks
        kept = {*self._only, *(checks.unit or ()), *(checks.time or ()), *dict(checks.roles)}
        return replace(table, frame=table.frame.loc[:, table.frame.columns.isin(kept)])


def joined(earlier: tuple[Earlier, ...]) -> Table:
    """The decided earlier tables as one, in the columns of the latest."""
    *older, latest = (decided(*each) for each in earlier)
    frames = [*(table.frame.dropna(axis="columns", how="all") for table in older), latest.frame]
    return replace(latest, frame=pd.concat(frames)[latest.frame.columns])


def validate(table: Table, checks: Checks, earlier: tuple[Earlier, ...]) -> None:
    """Refuse checks or earlier tables that the screening would, in a fraction of its time."""
    learned = joined(earlier).frame if earlier else table.frame
    if earlier:
        stacked(learned.head(1), table.frame.head(1))
    if checks != Checks():
        columns = Layout.of(learned, checks, {}).columns
        for text in checks.rules:
            parse_rule(text, columns)


def _settled(table: Table, decisions: Decisions) -> list[tuple[int, str]]:
    """The decided cells, and the formulas of edited rows, whose saved results are out of date."""
    first = table.frame.columns[0]
    spellings = set(table.frame[first].dropna()) if table.frame[first].dtype.kind == "O" else set()
    cells = [
        (d.row, d.column)
        for d in in_force(decisions)
        if d.column is not None and not d.what_if
        # A copied row is kept by trusting its first cell, which a merged spelling must not do.
        if not (d.column == first and d.action == CORRECT and d.value in spellings)
    ]
    edited = {edit.row for edit in edits(decisions)}
    return cells + [
        (r, name) for name, rows in table.reading.formulas.items() for r in rows & edited
    ]


def load_cells(
    source: Source,
    *,
    corrections: Iterable[tuple[int, str, Any]] = (),
    decisions: str | PathLike[str] | Iterable[tuple[Any, ...]] = (),
    **read_options: Any,
) -> Cells:
    """Read a table and screen all of it, as the dashboard and the command line do.

    Parameters
    ----------
    source : path, file object or str
        A table, a bundled data set, or a project file with its checks and earlier tables.
    corrections : iterable of (row, column, value), optional
        Cells to change first, which are judged like any other.
    decisions : path or iterable of (row, column, action, value), optional
        As for `load_model`. The decided cells are trusted.
    **read_options
        The options of `read_table`.

    Returns
    -------
    Cells
        The verdicts by row number in the file, so that `fit` takes them beside the `X` and `y` of
        `load_model`.

    Examples
    --------
    >>> import shooting
    >>> cells = shooting.load_cells("cars93")
    >>> "Chrysler" in cells.findings()["suggestion"].tolist()
    True
    """
    project = with_decisions(source, decisions, corrections, read_options, response="")
    return Screener.of(project).cells()
