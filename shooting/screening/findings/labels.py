"""Findings that a column shows by itself: text among numbers, and misspellings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.decisions import MISSING
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.wording import counted, quoted

_LOOKALIKES = str.maketrans("OoIl|,", "00111.", " '`´")


def text_among_numbers(layout: Layout) -> Iterator[Finding]:
    for column in layout.columns.values():
        by_text: dict[str, list[int]] = {}
        for row, text in column.unreadable.items():
            by_text.setdefault(text, []).append(row)
        what = "date" if column.is_date else "number"
        yield from (
            Finding(
                kinds.TEXT,
                lines_of(rows, column.name, _meant(text, column)),
                f"{quoted(text)} in {quoted(column.name)} is no {what}, and counts as missing.",
                np.log(len(column.cells) / len(rows)),
                remedy=MISSING,
            )
            for text, rows in by_text.items()
        )


def _meant(text: str, column: Column) -> float | None:
    """The number that letters for digits hide, if the column has others like it."""
    if column.is_date or not any(map(str.isdigit, text)):
        return None
    value = float(pd.to_numeric(text.translate(_LOOKALIKES), errors="coerce"))
    low, high = np.fmin.reduce(column.numbers), np.fmax.reduce(column.numbers)
    return value if low - (high - low) / 10 <= value <= high + (high - low) / 10 else None


def misspelt_levels(layout: Layout) -> Iterator[Finding]:
    for column in layout.columns.values():
        for wrong, right in column.misspelt.items():
            written = layout.table[column.name]
            rows, usual = np.flatnonzero(written == wrong), int((written == right).sum())
            spaced = " (mind the spaces)" * (quoted(wrong) == quoted(right))
            reason = (
                f"{quoted(column.name)} is {quoted(wrong)} in {counted(len(rows), 'row')}, and "
                f"{quoted(right)} in {usual:,}{spaced}."
            )
            surprise = np.log(10 * usual / len(rows))
            yield Finding(kinds.SPELLING, lines_of(rows, column.name, right), reason, surprise)
