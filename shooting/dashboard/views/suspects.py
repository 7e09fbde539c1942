"""The findings, and what was checked, on the pages other than Review."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from shooting.analysis.review import coverage, explanations
from shooting.analysis.review.items import Item
from shooting.dashboard import widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.review import card
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.screening.cells import inquiry_of


def overview(found: Results) -> None:
    """What is wrong in a table without a response."""
    screening = found.screening
    widgets.lead(found.lead_sentence)
    with st.container(horizontal=True, vertical_alignment="center"):
        layout = coverage.layout_sentence(screening.cells)
        st.caption(plain(f"{found.table.name}, without a response. {layout}"), width="content")
        _link_to_review()
    widgets.caution([*found.data_warnings, *screening.warnings])
    widgets.caution(screening.notices)
    if found.queue:
        table = explanations.question_table(found.queue, found.model.labels)
        opens = [item.cells[0][:2] for item in found.queue]
        tables.show(
            table, "Questions to check first", opens=opens, wrapped=["Where", "Question", "Reason"]
        )
    _limits_of_an_all_clear(found)


def summary(found: Results) -> None:
    """Beside a model, which may hold only some of the columns."""
    with widgets.explained():
        sentence = explanations.summary_sentence(found.screening, found.queue)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(sentence), width="content")
            _link_to_review()
        _limits_of_an_all_clear(found)


def _limits_of_an_all_clear(found: Results) -> None:
    if not found.queue:
        widgets.heading("What was checked")
        tables.checked(found.screening.checked)


def _link_to_review() -> None:
    st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")


def of_row(found: Results, row: int) -> list[Item]:
    """The findings that concern the row."""
    return _by_row(found).get(row, [])


def _by_row(found: Results) -> dict[int, list[Item]]:
    def gather() -> dict[int, list[Item]]:
        by_row: dict[int, list[Item]] = {}
        for part in (part for item in found.queue for part in item.findings):
            for row in {cell.row for cell in part.cells}:
                by_row.setdefault(row, []).append(part)
        return by_row

    return {} if found.screening_if_any is None else found.memo("by row", gather)


def rows_in_question(found: Results) -> pd.Index:
    return pd.Index(list(_by_row(found)), dtype=int)


def suspect_at(found: Results, row: int, column: str) -> Item | None:
    """The finding that blames this cell, cut down to it."""
    for item in of_row(found, row):
        cells = tuple(cell for cell in item.cells if cell[:2] == (row, column))
        if cells and item.blamed and not item.is_copy:
            if cells[0] is item.cells[0]:
                return replace(item, cells=cells)
            return Item(item.kind, cells, item.reason, probability=item.probability, rule=item.rule)
    return None


def explain(found: Results, item: Item) -> None:
    """As the Review page does."""

    def title() -> None:
        widgets.heading(explanations.headline(item))

    layout = inquiry_of(found.screening.cells).layout
    card.show(item, layout, found.model.labels, found.queue, title)
