"""Delimited text with the decided cells and rows changed, and every other byte as it was."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from shooting.data.decisions import Decision, edits, excluded_rows
from shooting.data.reading.grid import spread
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import Table
from shooting.export.corrected.date_style import write_date
from shooting.export.corrected.number_style import NumberStyle, commonest
from shooting.export.corrected.source_text import Change, Row, SourceText, Span

_SAMPLE_ROWS = 200
_SAMPLE_GAPS = 5
# Any column reads these as missing, whereas "none" or "-" may be a word of its own.
_SHARED_MARKERS = ("", "NA", "N/A", "NaN", "nan", "NULL", "#N/A", "?", ".", "\\N")


def corrected_text(table: Table, decisions: Sequence[Decision]) -> bytes:
    source, gone = SourceText(table), set(excluded_rows(decisions))
    changed = [
        edit
        for edit in edits(decisions)
        if edit.value is not None or pd.notna(table.frame.at[edit.row, edit.column])
    ]
    rows = source.rows(gone | {edit.row for edit in changed})
    changes = [Change(rows[number].start, rows[number].stop) for number in gone]
    if changed:
        changes += _Editor(table, source, changed).changes(rows)
    return source.changed(changes)


class _Editor:
    """Writes each new value as the file writes its others."""

    def __init__(self, table: Table, source: SourceText, changed: Sequence[Decision]) -> None:
        self._frame, self._reading, self._separator = table.frame, table.reading, source.separator
        self._markers = {marker.strip() for marker in table.options.missing}
        self._changed = sorted(changed, key=lambda edit: self._place(edit.column))
        frame, columns = table.frame, {str(edit.column) for edit in changed}
        # A category is copied from a cell that holds it.
        self._holders = {
            (column, text): int((frame[column].map(str) == text).idxmax())
            for column, text in {(e.column, e.value) for e in changed if isinstance(e.value, str)}
            if frame[column].dtype.kind != "M"
        }
        wanted = set(self._holders.values())
        for name, column in frame.items():
            wanted.update(frame.index[column.isna()][:_SAMPLE_GAPS].tolist())
            if name in columns:
                known = column.dropna()
                wanted.update(known.index[spread(len(known), _SAMPLE_ROWS)].tolist())
                if known.dtype.kind in "fi" and len(known):
                    wanted.update([int(known.idxmin()), int(known.idxmax())])
        self._samples = source.rows(wanted)
        mark = self._reading.decimal or "."
        self._styles = {name: NumberStyle.of(self._known(name), mark) for name in columns}
        self._missing = {column: self._marker(column) for column in columns}

    def changes(self, rows: dict[int, Row]) -> Iterator[Change]:
        lengths = {number: len(row.cells) for number, row in rows.items()}
        for edit in self._changed:
            row, place = rows[edit.row], self._place(edit.column)
            cell = self._cell(row, edit.column)
            if place >= lengths[edit.row]:
                # A short row lacks its last separators.
                yield Change(row.end, row.end, self._separator * (place + 1 - lengths[edit.row]))
                lengths[edit.row] = place + 1
            yield Change(cell.start, cell.end, self._new(edit, cell))

    def _new(self, edit: Decision, old: Span) -> str | Span:
        column = str(edit.column)
        if edit.value is None:
            return self._missing[column]
        if self._frame[column].dtype.kind == "M":
            text = write_date(pd.Timestamp(edit.value), self._known(column))
        elif isinstance(edit.value, str):
            return self._cell(self._samples[self._holders[column, edit.value]], column)
        else:
            text = self._styles[column].write(edit.value, old.text)
        quote = old.quote
        if self._separator in text:
            quote = quote or '"'
        return quote + text.replace(quote, quote * 2) + quote if quote else text

    def _place(self, column: str | None) -> int:
        return self._reading.places[str(column)]

    def _cell(self, row: Row, column: str | None) -> Span:
        place = self._place(column)
        return row.cells[place] if place < len(row.cells) else Span(row.end, row.end, "")

    def _sample(self, column: str, missing: bool) -> list[tuple[Span, Any]]:
        values = self._frame[column].loc[sorted(self._samples)]
        chosen = values[values.isna() == missing]
        return [(self._cell(self._samples[row], column), value) for row, value in chosen.items()]

    def _known(self, column: str) -> list[tuple[str, Any]]:
        return [(cell.text, value) for cell, value in self._sample(column, missing=False)]

    def _marker(self, column: str) -> str:
        """The column's own marker of a missing cell, or else the file's."""
        own = (
            cell.quote + cell.text + cell.quote
            for cell, _ in self._sample(column, missing=True)
            if is_marker(cell.text.strip()) or cell.text in self._markers
        )
        marker = commonest(own, self._usual_marker)
        # Between spaces, or alone on its line, an empty cell would vanish.
        return marker or ("NA" if self._separator == " " or self._frame.shape[1] == 1 else "")

    @cached_property
    def _usual_marker(self) -> str:
        gaps = (cell for name in self._frame for cell, _ in self._sample(name, missing=True))
        return commonest((cell.text for cell in gaps if cell.text in _SHARED_MARKERS), "")
