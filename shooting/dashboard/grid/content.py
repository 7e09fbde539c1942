"""A window on a table with its suspects and decisions, as plain data for grid.js."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import pandas as pd

from shooting.analysis.review.explanations import suggestion_text
from shooting.analysis.review.items import Cell, Places
from shooting.dashboard.grid.histograms import histogram_of
from shooting.dashboard.grid.texts import column_texts, text_of, usual_length
from shooting.data.deciding.decisions import CORRECT, KEEP, Decision, Decisions
from shooting.data.deciding.typed_values import column_of
from shooting.data.table import Table
from shooting.wording import counted

WINDOW = 240, 48
"""The rows and columns that are sent at a time."""
_MEASURED_CELLS = 20

Place = tuple[int, str]


@dataclass(frozen=True, eq=False)
class Grid:
    """These `rows` and `columns` of a `table` as it was read."""

    table: Table
    rows: pd.Index
    columns: Sequence[str]
    decisions: Decisions = ()
    suspects: Iterable[Cell] = ()
    outlined: Collection[Place] = ()
    summarized: Table | None = None
    """The table whose histograms stand above the columns, if any do."""
    shows_changes: bool = False
    """Whether a cell shows its old and its new value side by side."""
    findings: Mapping[Place, str] = field(default_factory=dict)
    """The kind of finding of each cell that has a question to open."""

    @classmethod
    def of(cls, table: Table) -> "Grid":
        return cls(table, table.frame.index, list(table.frame), summarized=table)

    def window(self, top: int = 0, left: int = 0) -> dict[str, Any]:
        top = max(0, min(top, len(self.rows) - WINDOW[0]))
        left = max(0, min(left, len(self.columns) - WINDOW[1]))
        rows, names = self.rows[top : top + WINDOW[0]], self.columns[left : left + WINDOW[1]]
        numbers, positions = rows.tolist(), self.table.frame.index.get_indexer(rows)
        cells: list[list[Any]] = []
        for name in names:
            texts = column_texts(self.table, name, positions)
            if name in self._touched:
                texts = [self._cell(*at, name) for at in zip(numbers, texts, strict=True)]
            cells.append(texts)
        return {
            "count": len(self.rows),
            "digits": len(str(self.table.frame.index.max())),
            "columns": self._headings,
            "size": WINDOW,
            "top": top,
            "left": left,
            "rows": numbers,
            "excluded": [(row, None) in self._made for row in numbers],
            "firstSuspects": [self._first_suspect(row) for row in numbers],
            "cells": cells,
            "histograms": self.summarized and [self._histogram(name) for name in names],
        }

    @cached_property
    def _suspects(self) -> dict[str, dict[int, Cell]]:
        by_column: dict[str, dict[int, Cell]] = {}
        for cell in self.suspects:
            by_column.setdefault(cell.column, {})[cell.row] = cell
        return by_column

    @cached_property
    def _made(self) -> Places:
        return {decision.place: decision for decision in self.decisions}

    @cached_property
    def _touched(self) -> set[str | None]:
        """The columns in which some cell is more than its text."""
        return {*self._suspects, *(column for _, column in (*self._made, *self.findings))}

    def _first_suspect(self, row: int) -> int | None:
        """The position of its column."""
        return next((at for at, own in self._suspects_in_order if row in own), None)

    @cached_property
    def _suspects_in_order(self) -> list[tuple[int, dict[int, Cell]]]:
        return [(at, self._suspects[n]) for at, n in enumerate(self.columns) if n in self._suspects]

    def _cell(self, row: int, text: str | None, name: str) -> Any:
        """Its text alone, or that with its `look`, its `new` value and a `tip`."""
        suspect, decision = self._suspects.get(name, {}).get(row), self._made.get((row, name))
        finding = self.findings.get((row, name))
        if decision is not None and decision.what_if:
            text, decision = text_of(decision.value), None
        if not (suspect or decision or finding):
            return text
        cell = {"text": text, "asked": bool(finding), "outlined": (row, name) in self.outlined}
        if decision is not None:
            return cell | self._decided(decision, text)
        if suspect is None:
            return cell
        new = text_of(suspect.value) if suspect.action == CORRECT else suggestion_text(suspect)
        tip = f"Suspect: {finding}" if finding else "In question"
        cell |= {"look": "suspect", "tip": tip + f". Suggested: {new}" * bool(new)}
        return cell | ({"new": new} if new and self.shows_changes else {})

    def _decided(self, decision: Decision, old: str | None) -> dict[str, Any]:
        note = f". {decision.note}" * bool(decision.note)
        if decision.action == KEEP:
            return {"look": "kept", "tip": f"Kept{note}"}
        new = text_of(decision.value)
        shown = {"new": new or "missing"} if self.shows_changes else {"text": new}
        return {"look": "changed", "tip": f"Changed from {old or 'missing'}{note}"} | shown

    @cached_property
    def _headings(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "length": self._length(name),
                "right": column_of(self.table, name).is_numeric,
            }
            for name in self.columns
        ]

    def _length(self, name: str) -> int:
        """In characters. A wrong value is often longer than the others."""
        rows = list(islice(self._suspects.get(name, {}), _MEASURED_CELLS))
        if self.shows_changes and name in self._touched:
            rows += self.rows[: WINDOW[0]].tolist()
        lengths = [usual_length(self.table, name)]
        if not rows:
            return lengths[0]
        texts = column_texts(self.table, name, self.table.frame.index.get_indexer(rows))
        for row, text in zip(rows, texts, strict=True):
            if isinstance(cell := self._cell(row, text, name), dict):
                change = f" → {cell['new']}" if "new" in cell else ""
                lengths.append(len((cell["text"] or "missing") + change))
        return max(lengths)

    def _histogram(self, name: str) -> dict[str, Any]:
        assert self.summarized is not None
        histogram, suspects = histogram_of(self.summarized, name), self._suspects.get(name, {})
        positions = self.summarized.frame.index.get_indexer(list(suspects))
        tip = histogram.summary + f". {counted(len(suspects), 'suspect')}" * bool(suspects)
        return histogram.content(positions[positions >= 0]) | {
            "tip": tip,
            "suspects": len(suspects),
        }
