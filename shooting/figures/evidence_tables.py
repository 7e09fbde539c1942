"""The table behind a question that no plot makes plain: rows side by side, or counts."""

import numpy as np
import pandas as pd

from shooting.analysis.review.explanations import suggestion_text
from shooting.analysis.review.items import Item
from shooting.figures.evidence import positions
from shooting.figures.text import shorten
from shooting.number_text import in_full
from shooting.screening.findings import finding as kinds
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import Equation

_MOST_LINES = 100
_MOST_ROWS = 3
_COMMON_LEVELS = 5
_LONGEST_TEXT = 40


def evidence_table(item: Item, layout: Layout) -> pd.DataFrame | None:
    """Cells as text; None if those of the question say all."""
    if item.kind in (kinds.SPELLING, kinds.LEVEL_NEW):
        return _counts(item, layout)
    if item.kind == kinds.COPIED_VALUES and len(item.others) <= len(item.cells):
        return _with_their_source(item, layout)
    is_of_rows = item.rule is not None or item.kind == kinds.COPY
    if is_of_rows and len(own := positions(item.rows[:_MOST_ROWS], layout)):
        return _side_by_side(item, layout, own)
    return None


def _text(value: object) -> str:
    """Spaces at its ends would not show."""
    text = in_full(value)
    return shorten(text if text == text.strip() else text.replace(" ", "␣"), _LONGEST_TEXT)


def _with_their_source(item: Item, layout: Layout) -> pd.DataFrame:
    sources, name = layout.table.index[positions(item.others, layout)], item.witnesses[0]
    lines = [
        (str(cell.row), _text(cell.observed), f"Row {row}, {name}")
        for cell, row in zip(item.cells[:_MOST_LINES], sources, strict=False)
    ]
    return pd.DataFrame(lines, columns=["Row", "Value", "The same in"])


def _counts(item: Item, layout: Layout) -> pd.DataFrame:
    counts = layout.table[item.columns[0]].value_counts()
    asked = dict.fromkeys((cell.observed for cell in item.cells), "in question")
    meant = dict.fromkeys((cell.value for cell in item.cells if cell.value), "suggested")
    others = meant or dict.fromkeys(counts.index[:_COMMON_LEVELS].difference(list(asked)), "")
    lines = [
        (_text(level), f"{counts.get(level, 0):,}", part)
        for level, part in (asked | others).items()
    ]
    return pd.DataFrame(lines[:_MOST_LINES], columns=["Value", "Rows", ""])


def _side_by_side(item: Item, layout: Layout, own: np.ndarray) -> pd.DataFrame:
    whole_rows = item.kind in (kinds.COPY, kinds.KEY)
    names = list(layout.columns if whole_rows or item.rule is None else item.rule.columns)
    others = positions(item.others, layout)
    if item.kind == kinds.COPY and len(others):
        alike = sum(c.codes[others] == c.codes[own[0]] for c in layout.columns.values())
        others, own = others[[np.argmax(alike)]], own[:1]
    table = pd.DataFrame({"Column": names[:_MOST_LINES]}, dtype=object)
    for row in dict.fromkeys([*others[:1].tolist(), *own.tolist()]):
        title = f"{'Row' if row >= layout.first_new else 'Earlier row'} {layout.table.index[row]}"
        table[title] = [_text(layout.written(row, name)) for name in table["Column"]]
    if isinstance(rule := item.rule, Equation) and rule.has_total:
        totals = rule.implied(layout, rule.columns[0], own)
        table = pd.concat([table.iloc[1:], table.iloc[:1]], ignore_index=True)
        table.loc[len(table)] = ["The parts give", *(_text(float(f"{x:.10g}")) for x in totals)]
    if len(item.rows) == 1 and not item.is_copy and any(cell.action for cell in item.cells):
        suggested = {cell.column: suggestion_text(cell) for cell in item.cells}
        table["Suggested"] = [suggested.get(name, "") for name in table["Column"]]
    return table
