"""The buttons and fields that decide a question, or a selection of cells."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from shooting.analysis.review import explanations
from shooting.analysis.review.items import Cell, Item
from shooting.dashboard.review import deciding, position
from shooting.dashboard.text import plain
from shooting.data.deciding.decision_files import ACCEPT
from shooting.data.deciding.decisions import CORRECT, EXCLUDE, KEEP, MISSING
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.review.answers import needs_one_cell
from shooting.wording import quoted

_MOST_CHOICES = 40


def show(
    cells: Sequence[Cell],
    then: Callable[[], None],
    item: Item | None = None,
    alike: Sequence[Cell] = (),
) -> None:
    """`cells` are of the `item`, or ticked. `alike` are all that hold the same code."""
    # New keys empty the fields after a decision, and leave them after a refusal.
    turn = st.session_state.get("_review_turn", 0), item and item.key, len(cells) * bool(item)
    keys = {name: f"_review_{name} {turn}" for name in ("value", "note", "alike", "cell")}

    def done() -> None:
        st.session_state["_review_turn"] = turn[0] + 1
        then()

    def decide(action: str) -> None:
        typed, note, widened, chosen = (st.session_state.get(key) for key in keys.values())
        meant = [cells[chosen]] if chosen is not None else alike if widened else cells
        with deciding.refusals():
            if item is not None and chosen is None:
                _check_all_are_meant(item, cells, action)
            deciding.decide(meant, action, typed or "", note or "", done, position.items())

    def button(label: str, action: str, shortcut: str | None, enabled: bool = True) -> None:
        st.form_submit_button(
            label,
            key=f"_review_{action}",
            type="primary" if action == ACCEPT else "secondary",
            shortcut=shortcut,
            disabled=not (cells and enabled),
            on_click=partial(decide, action),
        )

    remedy = explanations.remedy(cells, item.kind if item else "")
    blamed, of_cells = item is None or item.blamed, item is None or not item.is_copy
    many = f" {len(cells):,}" if len(cells) > 1 and blamed else ""
    several_rows = blamed and len({cell.row for cell in cells}) > 1
    with st.form("decision", border=False):
        with st.container(horizontal=True, key="review_fields"):
            with st.container(key="review_value", width=150):
                _field("Right value", "V", keys["value"])
            button("Correct", CORRECT, None, of_cells)
            with st.container(key="review_note"):
                _field("Note", "N", keys["note"])
        with st.container(horizontal=True, key="review_actions"):
            button(plain(_accepting(cells, remedy)), ACCEPT, "A", bool(remedy))
            button(f"Keep{many}", KEEP, "K")
            button(f"Mark{many} missing", MISSING, "M", of_cells)
            button("Exclude rows" if several_rows else "Exclude row", EXCLUDE, "X")
        if item is not None and not item.parts and 1 < len(cells) <= _MOST_CHOICES:
            _choice(cells, keys["cell"], "All these cells" if blamed else "Choose the wrong cell")
        if len(alike) > len(cells):
            same = f"all {len(alike):,} cells with {in_full(cells[0].observed)}"
            st.checkbox(plain(f"Apply to {same} in {quoted(cells[0].column)}"), key=keys["alike"])
    deciding.feedback()


def _accepting(cells: Sequence[Cell], remedy: str) -> str:
    """The one outcome, or else the verb alone, so that the buttons stay on one line."""
    if remedy in ("", "as missing") or remedy == explanations.suggestion_text(cells[0]):
        return f"Accept {remedy}"
    return f"Accept: {remedy.split()[0]}"


def _check_all_are_meant(item: Item, cells: Sequence[Cell], action: str) -> None:
    if needs_one_cell(item, cells, action):
        where = "under the buttons" if len(cells) <= _MOST_CHOICES else "in the List"
        raise InputError(
            "Open these one by one first." if item.parts else f"Choose a cell {where}."
        )


def _choice(cells: Sequence[Cell], key: str, placeholder: str) -> None:
    names = [f"Row {c.row}: {quoted(c.column)} is {in_full(c.observed)}" for c in cells]
    st.selectbox(
        "Cell to decide on",
        range(len(cells)),
        index=None,
        format_func=names.__getitem__,
        placeholder=placeholder,
        key=key,
        label_visibility="collapsed",
    )


def _field(label: str, shortcut: str, key: str) -> None:
    st.text_input(
        label,
        key=key,
        placeholder=f"{label} ({shortcut})",
        label_visibility="collapsed",
        autocomplete="off",
    )
