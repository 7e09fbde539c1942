"""One question: whose cells it concerns, why they are doubted, and the picture that shows it."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis.review import explanations
from shooting.analysis.review.items import Item
from shooting.dashboard import components
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.figures.evidence import evidence
from shooting.figures.evidence_tables import evidence_table
from shooting.number_text import in_full
from shooting.screening.layout.layout import Layout


def whose(item: Item, frame: pd.DataFrame, identifying: list[str]) -> str:
    """Markdown for the rows' numbers, and for the identifying cells that they share."""
    first, last = ([_as_name(frame.at[item.rows[at], n]) for n in identifying] for at in (0, -1))
    shared = len(item.rows) == 1 or (len(item.rows) == 2 and not item.parts)
    cells = zip(identifying, first, last, strict=True) if shared else ()
    facts = [f"{plain(name)} **{plain(text)}**" for name, text, same in cells if text == same != ""]
    rows = f"Row **{item.rows[0]}**" if len(item.rows) == 1 else plain(explanations.where(item))
    return " · ".join([rows, *facts])


def _as_name(cell: Any) -> str:
    """A number that names a row has no thousands."""
    if pd.isna(cell):
        return ""
    return str(cell).removesuffix(".0") if isinstance(cell, Real) else in_full(cell)


def show(
    item: Item,
    layout: Layout,
    labels: pd.Series,
    others: Iterable[Item],
    above: Callable[[], None],
    below: Callable[[], None] = lambda: None,
) -> None:
    """The sentences beside the picture, whose background leaves out the `others`' cells."""
    words, picture = st.columns([11, 9], gap="medium")
    with words:
        above()
        sentences = [explanations.why(item), explanations.suggestion_sentence(item)]
        with st.container(key="review_why", gap="xsmall"):
            st.markdown("  \n".join(map(plain, sentences)))
            st.caption(plain(explanations.shift_sentence(item) or ""))
        below()
    shown = {item.columns[0], *item.witnesses[:1]}
    concerned = (other for other in others if not shown.isdisjoint(other.columns))
    doubted = [cell.row for other in concerned for cell in other.cells if cell.column in shown]
    with picture:
        if plot := evidence(item, layout, labels, doubted):
            components.draw(plot, "evidence", "The suspect against the other rows")
        else:
            table = evidence_table(item, layout)
            numbers = [name for name in table if name not in ("Column", "")]
            tables.show(table, "The cells in question", numbers=numbers)
