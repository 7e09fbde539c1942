"""From an answer to a question, or to some cells, to the decisions that it means."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from shooting.analysis.review.items import Cell, Item, Places
from shooting.data.deciding.decision_files import ACCEPT
from shooting.data.deciding.decisions import (
    CORRECT,
    EXCLUDE,
    KEEP,
    MISSING,
    Decision,
    Decisions,
    correction,
    far_outside,
    parse_decision,
    written,
)
from shooting.data.table import Table
from shooting.number_text import in_full


def cells_meant(item: Item, made: Places) -> list[Cell]:
    """The undecided ones or, to change one's mind, all."""
    return list(item.open_cells(made)) or list(item.cells)


def needs_one_cell(item: Item, cells: Sequence[Cell], action: str) -> bool:
    """One value fits only cells that are alike, and a broken rule does not make all cells wrong."""
    is_unclear = {
        CORRECT: len({(cell.column, str(cell.observed)) for cell in cells}) > 1
        or (not item.blamed and len(cells) > 1),
        MISSING: not item.blamed and len(cells) > 1,
        EXCLUDE: not item.blamed and len({cell.row for cell in cells}) > 1,
    }
    return is_unclear.get(action, False)


def decisions_for(
    table: Table, cells: Sequence[Cell], action: str, typed: str = "", note: str = ""
) -> Decisions:
    """Accepting passes over a cell that has no suggestion."""
    meant = (cell for cell in cells if cell.action or action != ACCEPT)
    return tuple(_decision(table, cell, action, typed, note) for cell in meant)


def doubt_about(table: Table, decisions: Decisions, items: Iterable[Item]) -> str | None:
    """Why a typed value deserves a second look. Cells in question are no measure for it."""
    each_column = {decision.column: decision for decision in decisions}
    rows = [cell.row for item in items for cell in item.cells if cell.column in each_column]
    rows += [decision.row for decision in decisions]
    return next(filter(None, (far_outside(table, d, rows) for d in each_column.values())), None)


def _decision(table: Table, cell: Cell, action: str, typed: str, note: str) -> Decision:
    row, column = cell.row, cell.column
    if action == ACCEPT:
        return parse_decision(table, row, column, str(cell.action), cell.value, note)
    if action == KEEP and in_full(cell.observed) != in_full(written(table, row, column)):
        # What is kept is the value that was shown, which an earlier decision put there.
        shown = None if pd.isna(cell.observed) else cell.observed
        return replace(correction(table, row, column, shown), note=note)
    return parse_decision(table, row, column, action, typed, note)
