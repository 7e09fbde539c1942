"""The suspects on the pages other than Review."""

import streamlit as st

from shooting.analysis import explanations
from shooting.analysis.queue import Item, cell_items
from shooting.dashboard import widgets
from shooting.dashboard.results import Results
from shooting.dashboard.review import card
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.data.describing import scope_sentence

_MOST_LISTED = 50


def overview(found: Results) -> None:
    """What is wrong in a table without a response."""
    with widgets.scratch(), st.spinner("Checking the cells…"):
        screening = found.screening
        sentence = explanations.summary_sentence(screening)
    widgets.lead(sentence)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(plain(f"{found.table.name}: {scope_sentence(found.model)}"), width="content")
        st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")
    widgets.caution([*found.data_warnings, *screening.cells.warnings])
    if len(screening.suspects):
        tables.cells_to_check(screening.suspects.head(_MOST_LISTED), found.model.labels)


def suspect_at(found: Results, row: int, term: str) -> Item | None:
    """The cell as a suspect, if the verdicts on screen make it one."""
    column = next(each.column for each in found.model.spec.terms if each.name == term)
    return _items(found).get((row, column))


def _items(found: Results) -> dict[tuple[object, ...], Item]:
    if found.fits and not any(verdict.has_probabilities for verdict in found.verdicts):
        return {}
    return found.memo("items", lambda: {i.key: i for i in cell_items(found.screening)})


def explain(found: Results, item: Item) -> None:
    """As the Review page does."""

    def title() -> None:
        widgets.heading(explanations.headline(item))

    card.show(item, found.table.frame, found.model.labels, _items(found).values(), title)
