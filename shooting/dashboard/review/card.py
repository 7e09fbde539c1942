"""One suspect: whose it is, why it is doubted, and what its error costs."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis import explanations
from shooting.analysis.queue import Item
from shooting.dashboard import components
from shooting.dashboard.text import plain
from shooting.figures.evidence import evidence
from shooting.number_text import in_full
from shooting.wording import rows_named


def whose(item: Item, frame: pd.DataFrame, identifying: list[str]) -> str:
    """Markdown for the row's number and its identifying columns."""
    if item.question is not None:
        return plain(rows_named(item.rows).capitalize())
    cells = ((name, _as_name(frame.at[item.row, name])) for name in identifying)
    facts = [f"{plain(name)} **{plain(text)}**" for name, text in cells if text]
    return " · ".join([f"Row **{item.row}**", *facts])


def _as_name(cell: Any) -> str:
    """A number that names a row has no thousands."""
    if pd.isna(cell):
        return ""
    return str(cell).removesuffix(".0") if isinstance(cell, Real) else in_full(cell)


def show(
    item: Item,
    frame: pd.DataFrame,
    labels: pd.Series,
    others: Iterable[Item],
    above: Callable[[], None],
    below: Callable[[], None] = lambda: None,
) -> None:
    """The sentences beside the plot. `others` are the suspects, to leave out of its background."""
    words, picture = st.columns([11, 9], gap="medium")
    with words:
        above()
        sentences = [explanations.why(item, frame)]
        if item.question is None:
            sentences.append(explanations.cause_sentence(item))
        with st.container(key="review_why", gap="xsmall"):
            st.markdown("  \n".join(map(plain, sentences)))
            st.caption(plain(explanations.shift_sentence(item) or ""))
        below()
    shown = {item.column, *item.witnesses[:1]}
    doubted = [row for other in others if other.column in shown for row in other.rows]
    with picture:
        components.draw(
            evidence(item, frame, labels, doubted),
            "evidence",
            "The suspect against its strongest witness",
        )
