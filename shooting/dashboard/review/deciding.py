"""Making and undoing decisions, for every page that offers them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import streamlit as st

from shooting.analysis.review.items import Cell, Item
from shooting.dashboard.session import state
from shooting.dashboard.text import plain
from shooting.data.deciding.decisions import CORRECT, Decision
from shooting.errors import InputError
from shooting.review.answers import decisions_for, doubt_about


@dataclass(frozen=True)
class _Pending:
    decisions: tuple[Decision, ...]
    question: str
    then: Callable[[], None]


def decide(
    cells: Sequence[Cell],
    action: str,
    typed: str,
    note: str,
    then: Callable[[], None],
    doubted: Sequence[Item] = (),
) -> None:
    """For callbacks, within `refusals`. `then` runs once the decisions are made, which may need
    a confirmation. The cells of the `doubted` do not count as the column's range.
    """
    source = state.source()
    assert source is not None
    if action == CORRECT and not typed.strip():
        raise InputError("Type the right value first.")
    made = decisions_for(source.table, cells, action, typed.strip(), note.strip())
    if not made:
        raise InputError("There is no suggestion for this cell; type its value or mark it missing.")
    if action == CORRECT and (doubt := doubt_about(source.decided_table, made, doubted)):
        source.with_decisions(source.decisions + made)
        question = f"{doubt} Use it all the same?"
        st.session_state["_pending_decision"] = _Pending(made, question, then)
    else:
        _make(made, then)


@contextmanager
def refusals() -> Iterator[None]:
    """Keep an InputError's sentence for `feedback`."""
    try:
        yield
    except InputError as error:
        st.session_state["_decision_problem"] = str(error)


def _make(decisions: tuple[Decision, ...], then: Callable[[], None]) -> None:
    # Deciding anew on nothing but excluded rows brings them back.
    rows, earlier = {(decision.row, None) for decision in decisions}, state.decisions()
    if rows <= {decision.place for decision in earlier}:
        earlier = tuple(decision for decision in earlier if decision.place not in rows)
    state.use_decisions(earlier + decisions)
    then()


def is_waiting() -> bool:
    """Whether `feedback` is about to ask for a confirmation."""
    return "_pending_decision" in st.session_state


def feedback() -> None:
    """Why the last decision was refused, or the question that it waits on. Any click ends it."""
    pending = st.session_state.pop("_pending_decision", None)
    if problem := st.session_state.pop("_decision_problem", None):
        st.error(plain(problem), icon=":material/error:")
    elif pending is None:
        st.empty()  # Keeps the position of what follows.
    else:
        with st.container(horizontal=True, vertical_alignment="center", key="confirmation"):
            st.warning(plain(pending.question), icon=":material/help:")
            made = pending.decisions, pending.then
            st.button("Use it", shortcut="Y", on_click=_make, args=made)
            st.button("Cancel")


def change(step: Callable[[], object]) -> None:
    """For callbacks that take decisions back."""
    try:
        step()
    except InputError as error:
        # The model may have changed since, to one that the original value does not allow.
        st.toast(plain(f"The decision stays. {error}"), duration="long")


def undo_button(then: Callable[[tuple[Decision, ...]], None] | None = None, **look: object) -> None:
    """`then` gets the decisions that went or came back."""

    def undo() -> None:
        before = set(state.decisions())
        state.undo()
        if then is not None:
            then(tuple(before ^ set(state.decisions())))

    arguments: dict = {"icon": ":material/undo:", "disabled": not state.can_undo(), **look}
    st.button("Undo", on_click=change, args=(undo,), **arguments)


def undo_all_button(key: str) -> None:
    st.button(
        "Undo all",
        key=key,
        disabled=not state.decisions(),
        on_click=change,
        args=(lambda: state.use_decisions(()),),
    )
