"""One question: why its cells are doubted, and the picture that shows it."""

from collections.abc import Callable, Iterable

import pandas as pd
import streamlit as st

from shooting.analysis.review import explanations
from shooting.analysis.review.items import Item
from shooting.dashboard import components
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.figures.evidence import evidence
from shooting.figures.evidence_tables import evidence_table
from shooting.screening.layout.layout import Layout

_MOST_COLUMNS_BESIDE = 2


def show(
    item: Item,
    layout: Layout,
    labels: pd.Series,
    others: Iterable[Item],
    above: Callable[[], None],
    below: Callable[[], None] = lambda: None,
) -> None:
    """The sentences beside the picture, whose background leaves out the `others`' cells."""
    shown = {item.columns[0], *item.witnesses[:1]}
    concerned = (other for other in others if not shown.isdisjoint(other.columns))
    doubted = [cell.row for other in concerned for cell in other.cells if cell.column in shown]
    plot = evidence(item, layout, labels, doubted)
    table = None if plot else evidence_table(item, layout)
    # The cells of many columns need the whole width, so their picture goes below.
    is_beside = (plot or table is not None) and len(item.columns) <= _MOST_COLUMNS_BESIDE
    words, *side = st.columns([3, 2] if is_beside else 1, gap="medium")
    picture = side[0] if side else words
    with words:
        above()
        sentences = [explanations.why(item), explanations.suggestion_sentence(item)]
        with st.container(key="review_why", gap="xsmall"):
            st.markdown(plain(" ".join(sentences)))
            st.caption(plain(explanations.shift_sentence(item) or ""))
        below()
    if plot:
        with picture:
            components.draw(plot, "evidence", "The suspect against the other rows")
    elif table is not None:
        with picture:
            numbers = [name for name in table if name not in ("Column", "")]
            tables.show(table, "The evidence", numbers=numbers)
