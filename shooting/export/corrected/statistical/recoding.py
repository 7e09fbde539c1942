"""The decisions in the terms of a Stata or SPSS file: codes, labels, day numbers and bytes."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.reading.formats.statistical import Variable, variables
from shooting.data.reading.formats.statistical_dates import as_stored
from shooting.data.table import Reading, Table
from shooting.errors import InputError
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.new_values import does_not_fit, edits_by_column, new_values
from shooting.export.corrected.spelling import as_date, holders
from shooting.wording import quoted

_CODES_TRIED = 1_000


@dataclass
class Change:
    """Of one variable. Rows count from 0, and None is a missing value."""

    table: Table
    name: str
    place: int
    label_set: str | None
    values: dict[int, Any] = field(default_factory=dict)
    """Floats, or bytes for text."""
    labels: dict[int, bytes] = field(default_factory=dict)
    """For codes that are new."""

    def check_lengths(self, most: int) -> None:
        for at, text in self.values.items():
            if len(text or b"") > most:
                shown = text.decode(errors="replace")
                reason = f"the column has room for {most:,} bytes"
                raise does_not_fit(self.table, self.name, at + 1, shown, reason)


class Recoding:
    def __init__(
        self, content: bytes, table: Table, decisions: Sequence[Decision], account: Account
    ) -> None:
        self._table, self._account, self._edits = table, account, edits_by_column(decisions)
        reading = Reading(format=table.reading.format)
        self._variables = variables(content, table.options, reading, is_known_safe=True)
        # Stata before version 14 declares no encoding.
        self._encoding = reading.encoding or "cp1252"
        self._new_codes: dict[tuple[str | None, str], int] = {}
        self.kept = ~table.frame.index.isin(excluded_rows(decisions))

    def check_shape(self, rows: int, variables: int) -> None:
        if (rows, variables) != (len(self._table.frame), len(self._variables)):
            raise ValueError("The reader saw other rows or variables.")

    def changes(self, longest_label: int, is_missing: Callable[[int, float], bool]) -> list[Change]:
        """`is_missing` says whether a code stands for no value in the variable at a place."""
        changes = []
        for name, typed in self._edits.items():
            variable = self._variables[name]
            change = Change(self._table, name, self._table.reading.places[name], variable.label_set)
            if variable.storage == "string":
                self._write_text(change, variable, typed)
            else:
                self._write_numbers(change, variable, typed, longest_label, is_missing)
            changes.append(change)
        return changes

    def _write_text(self, change: Change, variable: Variable, typed: dict[int, Any]) -> None:
        stored = variable.values.astype(object).set_axis(self._table.frame.index)
        codes = {label: code for code, label in variable.labels.items()}
        for row, value in typed.items():
            if variable.labels.get(value, value) != value and value not in codes:
                reason = f"it is the code of {quoted(variable.labels[value])}"
                raise does_not_fit(self._table, change.name, row, value, reason)
        shown = stored.map(lambda code: variable.labels.get(code, code)) if codes else stored
        for row, text in new_values(self._table, change.name, typed, shown).items():
            code = None if text is None else str(codes.get(text, text))
            change.values[row - 1] = None if code is None else self._bytes(change, row, code)

    def _write_numbers(
        self,
        change: Change,
        variable: Variable,
        typed: dict[int, Any],
        longest_label: int,
        is_missing: Callable[[int, float], bool],
    ) -> None:
        column, kind = self._table.frame[change.name], self._table.reading.format
        held = holders(column, typed.values())
        for row, value in typed.items():
            if value is None:
                # A cell that is missing already keeps the code that says why.
                if pd.notna(column.at[row]):
                    change.values[row - 1] = None
            elif value in held:
                change.values[row - 1] = float(variable.values.iat[held[value] - 1])
            elif (date := as_date(value, column)) is not None:
                change.values[row - 1] = as_stored(date, variable.display, kind)
            elif (code := _code(value, variable, column.dtype == "category")) is not None:
                change.values[row - 1] = as_stored(code, variable.display, kind)
            elif column.dtype == "category":
                value = _as_label(value)
                if len(label := self._bytes(change, row, value)) > longest_label:
                    reason = f"a label has room for {longest_label:,} bytes"
                    raise does_not_fit(self._table, change.name, row, value, reason)
                change.values[row - 1] = float(self._new_code(change, value, label, is_missing))
            else:
                reason = "the column holds numbers or dates"
                raise does_not_fit(self._table, change.name, row, value, reason)

    def _new_code(
        self, change: Change, text: str, label: bytes, is_missing: Callable[[int, float], bool]
    ) -> int:
        """One that means nothing yet in any variable with these labels."""
        if (key := (change.label_set, text)) in self._new_codes:
            return self._new_codes[key]
        own, every = self._variables[change.name], self._variables.values()
        sharing = {at: v for at, v in enumerate(every) if v.label_set == change.label_set}
        taken = {*own.labels, *(c for (s, _), c in self._new_codes.items() if s == key[0])}
        taken.update(np.unique(np.concatenate([v.values for v in sharing.values()])).tolist())
        top = math.floor(own.values.max())
        # On a scale whose codes are its labels, a new point takes its own number.
        same = [int(text)] if re.fullmatch("-?[0-9]{1,9}", text) else []
        above, below = range(top + 1, top + _CODES_TRIED), range(top, top - _CODES_TRIED, -1)
        for code in chain(same, above, below):
            if code not in taken and not any(is_missing(at, code) for at in sharing):
                self._new_codes[key], change.labels[code] = code, label
                note = f"{quoted(change.name)} has the new code {code}, {quoted(text)}."
                self._account.tell(note, Subject.CODE, [(change.label_set, code)])
                return code
        raise InputError(f"{quoted(change.name)} has no free code; choose one of its labels.")

    def _bytes(self, change: Change, row: int, text: str) -> bytes:
        try:
            return text.encode(self._encoding)
        except (UnicodeError, LookupError):
            reason = f"its encoding, {self._encoding}, lacks one of the letters"
            raise does_not_fit(self._table, change.name, row, text, reason) from None


def _as_label(value: Any) -> str:
    return value if isinstance(value, str) else str(value).removesuffix(".0")


def _code(value: Any, variable: Variable, shows_labels: bool) -> float | None:
    """The number that a value is the label of or, unless the table shows labels, that it is."""
    for code, label in variable.labels.items():
        # Stata's .a and .b are known by their letters.
        if label == (_as_label(value) if shows_labels else value) and not isinstance(code, str):
            return float(code)
    try:
        number = float(value)
    except ValueError:
        return None
    return number if math.isfinite(number) and not shows_labels else None
