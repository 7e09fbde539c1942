"""Findings that a column shows by itself: text among numbers, misspellings and codes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.codes import Code
from shooting.kernels import Floats
from shooting.number_text import in_full, percent
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, as_few, lines_of
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.wording import counted, quoted

_LOOKALIKES = str.maketrans("OoIl|,", "00111.", " '`´")
_APART = 0.1


def text_among_numbers(layout: Layout) -> Iterator[Finding]:
    for column in layout.columns.values():
        by_text: dict[str, list[int]] = {}
        for row, text in column.unreadable.items():
            by_text.setdefault(text, []).append(row)
        what = "date" if column.is_date else "number"
        found = (
            Finding(
                kinds.TEXT,
                lines_of(rows, column.name, _meant(text, column)),
                f"{quoted(text)} in {quoted(column.name)} is no {what}, and counts as missing.",
            )
            for text, rows in by_text.items()
        )
        yield from as_few(found, "such texts")


def _meant(text: str, column: Column) -> float | None:
    """The number that letters for digits hide, if the column has others like it."""
    if column.is_date or not any(map(str.isdigit, text)):
        return None
    value = float(pd.to_numeric(text.translate(_LOOKALIKES), errors="coerce"))
    low, high = np.fmin.reduce(column.numbers), np.fmax.reduce(column.numbers)
    return value if low - (high - low) / 10 <= value <= high + (high - low) / 10 else None


def misspelt_levels(layout: Layout) -> Iterator[Finding]:
    for column in layout.columns.values():
        found = []
        for wrong, right in column.misspelt.items():
            written = layout.table[column.name]
            rows, usual = np.flatnonzero(written == wrong), int((written == right).sum())
            spaced = " (mind the spaces)" * (quoted(wrong) == quoted(right))
            reason = (
                f"{quoted(column.name)} is {quoted(wrong)} in {counted(len(rows), 'row')}, and "
                f"{quoted(right)} in {usual:,}{spaced}."
            )
            found.append(Finding(kinds.SPELLING, lines_of(rows, column.name, right), reason))
        yield from as_few(found, "levels with two spellings")


def codes(found: Measurements) -> Iterator[Finding]:
    for j, (name, repeats) in enumerate(zip(found.variables.carriers, found.repeats, strict=True)):
        for code in repeats.codes:
            # A value that follows from other columns is no code, though theirs may be.
            is_own = j not in found.totals
            if not (code.suspect or (is_own and _may_be_missing(code, found.values[:, j]))):
                continue
            lines = lines_of(np.flatnonzero(found.values[:, j] == code.value), name)
            reason = code_question(found.variables.names[j], code)
            certain = code.plain or np.isnan(code.nearest)
            chance = (1.0 if certain else 0.8) if code.suspect else 0.5
            yield Finding(kinds.CODE, lines, reason, probability=chance)


def _may_be_missing(code: Code, x: Floats) -> bool:
    """Most of a column, or a zero that its smallest amounts come close to, is "none"."""
    others = np.abs(x[x != code.value] - code.value)
    return code.share <= 0.5 and (
        code.value != 0 or np.nanmin(others) > _APART * np.nanmedian(others)
    )


def code_question(column: object, code: Code) -> str:
    side = "start" if code.value < code.nearest else "end"
    why = f"while the other values {side} at {in_full(float(f'{code.nearest:.6g}'))}"
    if np.isnan(code.nearest):
        why = "and is a code in other columns"
    meanwhile = "they are treated as suspects" if code.suspect else "they are taken as real"
    return (
        f"Does {in_full(code.value)} in {quoted(column)} stand for a missing value? It fills "
        f"{counted(code.count, 'cell')} ({percent(code.share)}), {why}. If so, mark those cells "
        f"missing; until then {meanwhile}."
    )
