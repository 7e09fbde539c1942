"""Findings that a column shows by itself: text among numbers, slips and broken patterns."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from shooting.data.deciding.decisions import MISSING
from shooting.data.reading.values.numbers import parse_number
from shooting.screening.evidence import Evidence
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.layout.columns import Column
from shooting.screening.layout.layout import Layout
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.wording import counted, listed, named, quoted

_LOOKALIKES = str.maketrans("OoIl|", "00111", " '`´")
_REAL_FRACTIONS = 30  # One whole number in so many has decimals for a reason, such as a mean


def text_among_numbers(layout: Layout) -> Iterator[Finding]:
    # A word that comes again and again is how this table says "missing".
    texts = Counter(text for c in layout.columns.values() for text in c.unreadable.values())
    uses = {text: 1 if re.search(r"\d", text) else count for text, count in texts.items()}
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
                np.log(len(column.cells) / len(rows) / uses[text]),
                remedy=MISSING,
            )
            for text, rows in by_text.items()
        )


def _meant(text: str, column: Column) -> float | None:
    """The number that letters for digits hide, if the column has others like it."""
    number = parse_number(text.translate(_LOOKALIKES)) if any(map(str.isdigit, text)) else None
    if column.is_date or number is None or number.unit or number.qualifier:
        return None
    low, high = np.fmin.reduce(column.numbers), np.fmax.reduce(column.numbers)
    values, slack = {number.with_point, number.with_comma}, (high - low) / 10
    fitting = [value for value in values if low - slack <= value <= high + slack]
    return fitting[0] if len(fitting) == 1 else None


def misspelt_levels(layout: Layout) -> Iterator[Finding]:
    for column in layout.columns.values():
        name, written = column.name, layout.table[column.name]
        odd = [text for text, slip in column.slips.items() if slip.of_shape and not slip.meant]
        for wrong, (surprise, like, meant, of_shape) in column.slips.items():
            # The odd codes of a column rest on the same count, and are one question.
            if of_shape and not meant and wrong != odd[0]:
                continue
            texts = odd if wrong in odd[:1] else [wrong]
            rows = np.flatnonzero(written.isin(texts))
            reason = f"{quoted(name)} is {named(texts)} in {counted(len(rows), 'row')}, "
            if of_shape:
                reason += f"while nearly all others are written like {quoted(meant or like)}."
            else:
                spaced = " (mind the spaces)" * (quoted(wrong) == quoted(like))
                reason += f"and {quoted(like)} in {written.isin([like]).sum():,}{spaced}."
            kind = kinds.PATTERN if texts is odd else kinds.SPELLING
            yield Finding(kind, lines_of(rows, name, meant), reason, surprise)


def fractions_among_counts(evidence: Evidence) -> Iterator[Finding]:
    """Those that their size does not betray. A half is often real."""
    found = evidence.measurements
    for j, name in enumerate(found.variables.headers):
        if found.layout.columns[name].step == 1:
            x = found.layout.columns[name].numbers
            off = np.abs(x - x.round())
            odd, whole = off > 1e-3, np.count_nonzero(off == 0)
            unseen = odd & (off != 0.5) & (evidence.probability[:, j] <= SUSPECT_ABOVE)
            if rows := np.flatnonzero(unseen).tolist():
                cells = listed([found.layout.cell(row, name) for row in rows])
                reason = f"{quoted(name)} is {cells}, while {whole:,} others are whole numbers."
                surprise = np.log(max(whole, 1) / odd.sum() ** 2 / _REAL_FRACTIONS)
                yield Finding(kinds.PATTERN, lines_of(rows, name), reason, surprise)
