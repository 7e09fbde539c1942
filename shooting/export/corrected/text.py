"""Delimited text with the decided cells and rows changed, and every other byte as it was."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress

import pandas as pd
import pyarrow as pa

from shooting.data.deciding.decisions import Decision, edits, excluded_rows
from shooting.data.deciding.typed_values import holds_numbers
from shooting.data.reading.grid import Cells
from shooting.data.reading.text.dialect import COMMENT_STARTS
from shooting.data.reading.values.missing import missing_among_numbers, missing_among_words
from shooting.data.table import Table
from shooting.export.corrected.account import Account
from shooting.export.corrected.new_values import does_not_fit, edits_by_column
from shooting.export.corrected.number_style import commonest
from shooting.export.corrected.source_text import Change, Row, SourceText, Span
from shooting.export.corrected.spelling import Spelling, holders, sample_rows, says_missing

_SAMPLE_GAPS = 5
_TELLS_A_CAUSE = re.compile(r"#(?!N/A)|: \w|\.[a-z]$|\*|n\.?d\b", re.IGNORECASE)


def corrected_text(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    source, gone = SourceText(content, table), set(excluded_rows(decisions))
    changed = edits(decisions)
    rows = source.rows(gone | {edit.row for edit in changed})
    changes = [Change(rows[number].start, rows[number].stop) for number in gone]
    if changed:
        changes += _Editor(table, source, changed).changes(rows)
    return source.changed(changes)


class _Editor:
    """Writes each new value as the file writes its others."""

    def __init__(self, table: Table, source: SourceText, changed: Sequence[Decision]) -> None:
        self._table, self._frame, self._source = table, table.frame, source
        self._separator = source.separator
        self._changed = sorted(changed, key=lambda edit: self._place(edit.column))
        frame, columns = table.frame, edits_by_column(changed)
        self._holders = {name: holders(frame[name], new.values()) for name, new in columns.items()}
        wanted = {row for held in self._holders.values() for row in held.values()}
        for name, column in frame.items():
            wanted.update(frame.index[column.isna()][:_SAMPLE_GAPS].tolist())
            if name in columns:
                wanted.update(sample_rows(column))
        self._samples = source.rows(wanted)
        self._spellings = {name: Spelling(table, name, self._known(name)) for name in columns}
        self._quotes = {name: self._quote(name) for name in columns}
        self._missing = {column: self._marker(column) for column in columns}

    def changes(self, rows: dict[int, Row]) -> Iterator[Change]:
        lengths = {number: len(row.cells) for number, row in rows.items()}
        for edit in self._changed:
            row, place = rows[edit.row], self._place(edit.column)
            cell = self._cell(row, edit.column)
            is_missing = edit.value is None and pd.isna(self._frame.at[edit.row, edit.column])
            if is_missing and says_missing(cell.text, self._table):
                continue
            if place >= lengths[edit.row]:
                # A short row lacks its last separators.
                yield Change(row.end, row.end, self._separator * (place + 1 - lengths[edit.row]))
                lengths[edit.row] = place + 1
            yield Change(cell.start, cell.end, self._new(edit, cell))

    def _new(self, edit: Decision, old: Span) -> str | Span:
        column = str(edit.column)
        if edit.value is None:
            return self._missing[column]
        if isinstance(edit.value, str) and edit.value in self._holders[column]:
            return self._cell(self._samples[self._holders[column][edit.value]], column)
        text = self._spellings[column].write(edit.value, old.text)
        if not self._source.can_spell(text):
            reason = f"its encoding, {self._table.reading.encoding}, lacks one of the letters"
            raise does_not_fit(self._table, column, edit.row, text, reason)
        return self._quoted(text, old, column)

    def _quoted(self, text: str, old: Span, column: str) -> str:
        """Like the old cell; one that was missing shows nothing, so then like the column."""
        quote = old.quote
        if says_missing(old.text, self._table):
            quote = self._quotes[column]
        is_unsafe = {self._separator, '"', "\n", "\r"} & set(text) or text != text.strip()
        if is_unsafe or (not self._place(column) and text.startswith(COMMENT_STARTS)):
            quote = quote or self._source.quote
        if not quote:
            return text
        escape = "\\" if quote == '"' and self._source.escapes_with_backslash else quote
        return quote + text.replace(quote, escape + quote) + quote

    def _place(self, column: str | None) -> int:
        return self._table.reading.places[str(column)]

    def _cell(self, row: Row, column: str | None) -> Span:
        place = self._place(column)
        return row.cells[place] if place < len(row.cells) else Span(row.end, row.end, "")

    def _sample(self, column: str, missing: bool) -> dict[int, Span]:
        values = self._frame[column].loc[sorted(self._samples)]
        rows = values.index[values.isna() == missing].tolist()
        return {row: self._cell(self._samples[row], column) for row in rows}

    def _known(self, column: str) -> dict[int, str]:
        return {row: cell.text for row, cell in self._sample(column, missing=False).items()}

    def _quote(self, column: str) -> str:
        """The mark that all the column's values stand in, if there is one."""
        quotes = {cell.quote for cell in self._sample(column, missing=False).values()}
        return quotes.pop() if len(quotes) == 1 else ""

    def _marker(self, column: str) -> str:
        """The column's own marker of a missing cell, or else the file's."""
        own = [
            cell.quote + cell.text + cell.quote
            for cell in self._sample(column, missing=True).values()
            if says_missing(cell.text, self._table)
        ]
        marker = commonest(own, "") if own else self._usual_marker(column)
        # Between spaces, or alone on its line, an empty cell would vanish.
        return marker or ("NA" if self._separator == " " or self._frame.shape[1] == 1 else "")

    def _usual_marker(self, column: str) -> str:
        """Of those that this column would read as missing too: among words, "none" is one."""
        cells = Cells.of(pa.array([cell.text for cell in self._gaps], pa.string()))
        among = missing_among_numbers if holds_numbers(self._frame[column]) else missing_among_words
        usable = compress(self._gaps, among(cells, self._table.options.missing))
        # An error says what a formula did, and a flag such as ": c" why a value is withheld.
        plain = (cell for cell in usable if not _TELLS_A_CAUSE.match(cell.text))
        return commonest((cell.quote + cell.text + cell.quote for cell in plain), "")

    @cached_property
    def _gaps(self) -> list[Span]:
        return [cell for name in self._frame for cell in self._sample(name, missing=True).values()]
