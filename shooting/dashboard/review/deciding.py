"""Making and undoing decisions, for every page that offers them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import streamlit as st

from shooting.analysis.queue import Item
from shooting.dashboard import state
from shooting.dashboard.text import plain
from shooting.data.decision_files import ACCEPT
from shooting.data.decisions import CORRECT, KEEP, Decision, far_outside, parse_decision
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import counted

Target = tuple[Item, int]
"""A suspect, and the row of it that is meant."""


@dataclass(frozen=True)
class _Pending:
    decisions: tuple[Decision, ...]
    question: str
    then: Callable[[], None]


def decide(
    targets: Sequence[Target],
    action: str,
    typed: str,
    note: str,
    then: Callable[[], None],
    doubted: Collection[int] = (),
) -> None:
    """For callbacks. `then` runs once the decisions are made, which may need a confirmation.

    The `doubted` rows do not count as the column's range.
    """
    source = state.source()
    assert source is not None
    try:
        made = tuple(_decisions(targets, action, typed, note.strip(), source))
        source.with_decisions(source.decisions + made)
    except InputError as error:
        st.session_state["_decision_problem"] = str(error)
        return
    rows = [*doubted, *(row for _, row in targets)]
    each_column = {decision.column: decision for decision in made if action == CORRECT}
    doubts = (far_outside(source.decided_table, d, rows) for d in each_column.values())
    if doubt := next(filter(None, doubts), None):
        question = f"{doubt} Use it all the same?"
        st.session_state["_pending_decision"] = _Pending(made, question, then)
    else:
        _make(made, then)


def _decisions(
    targets: Sequence[Target], action: str, typed: str, note: str, source: state.Source
) -> list[Decision]:
    if action == CORRECT and not typed.strip():
        raise InputError("Type the right value first.")
    if action != ACCEPT:
        return [_decision(source.table, *target, action, typed, note) for target in targets]
    suggested = [item.suggested(row, note) for item, row in targets]
    if lacking := suggested.count(None):
        raise InputError(
            f"There is no suggestion for {counted(lacking, 'cell')} of these; select the others."
        )
    return list(filter(None, suggested))


def _decision(table: Table, item: Item, row: int, action: str, typed: str, note: str) -> Decision:
    if action == KEEP and in_full(item.observed) != in_full(table.frame.at[row, item.column]):
        # What is kept is the value on screen, which an earlier decision put there.
        return parse_decision(table, row, item.column, CORRECT, item.observed, note)
    return parse_decision(table, row, item.column, action, typed, note)


def _make(decisions: tuple[Decision, ...], then: Callable[[], None]) -> None:
    # Deciding on one cell of an excluded row brings the row back.
    returns = (decisions[0].row, None) if len(decisions) == 1 else None
    earlier = tuple(decision for decision in state.decisions() if decision.place != returns)
    state.use_decisions(earlier + decisions)
    then()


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
