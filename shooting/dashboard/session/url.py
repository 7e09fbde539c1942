"""The parts of a view that no single widget holds, kept in the URL: model, decisions, cell.

Widgets bind their own parameters. Nothing of an upload goes into the URL.
"""

from dataclasses import replace

import streamlit as st

from shooting.dashboard.session import keeping, state
from shooting.dashboard.text import plain
from shooting.data.bundled import DATASETS
from shooting.data.deciding.decisions import (
    EXCLUDE,
    KEEP,
    Decision,
    Decisions,
    correction,
    parse_decision,
    trusted_cells,
)
from shooting.data.modelling.model import ModelSpec
from shooting.errors import InputError

_DECISION_KEYS = ("fix", KEEP, EXCLUDE)
_CELL_KEYS = ("row", "column")
_KEYS = ("response", "predictors", "label", "cluster", *_DECISION_KEYS, *_CELL_KEYS)
_VIEW_PREFIXES = ("map_", "coef_")
_MOST_DECISIONS = 200


def read() -> None:
    """Adopt what a link or the Back button has put in the URL. A page switch only clears it."""
    found = _in_url()
    if st.session_state.pop("_resumed", False) and state.data_name() != state.UPLOAD:
        # A reload finds its own work in the URL. A link with other work shows what it says.
        own, linked = _work_in(_describe()), _work_in(found)
        if linked and linked != own:
            keeping.set_aside(state.data_name())
            state.forget(state.data_name())
    source = state.source()
    if not found or found == st.session_state.get("_published") or source is None:
        return
    if state.data_name() == state.UPLOAD:
        return
    st.session_state["_published"] = found
    try:
        _adopt(found, source)
    except InputError as error:
        st.warning(plain(f"Part of this link was left out. {error}"))


def _work_in(parts: dict[str, list[str]]) -> dict[str, list[str]]:
    return {key: values for key, values in parts.items() if key not in _CELL_KEYS}


def write(with_cell: bool) -> None:
    wanted, found = parameters(with_cell), _in_url()
    for key in found.keys() - wanted.keys():
        del st.query_params[key]
    if changed := {key: values for key, values in wanted.items() if found.get(key) != values}:
        st.query_params.update(changed)


def parameters(with_cell: bool) -> dict[str, list[str]]:
    """What the URL is about to hold. Each parameter costs a step in the browser's history, so the
    selected cell is only for the page that shows it.
    """
    parts = _describe() if with_cell else _work_in(_describe())
    st.session_state["_published"] = parts
    return parts


def remember_view(page: str) -> None:
    """`st.switch_page` leaves a history entry without the page's own controls, so Back would
    reset them. `restore_view` puts them back.
    """
    keys = [key for key in st.query_params if key.startswith(_VIEW_PREFIXES)]
    view = {key: st.session_state[key] for key in keys if key in st.session_state}
    st.session_state[f"_view of {page}"] = view


def restore_view(page: str) -> None:
    if view := st.session_state.pop(f"_view of {page}", None):
        # In the run that Back starts, the URL overrides whatever the code sets.
        st.session_state["_view to restore"] = view
        st.rerun()
    st.session_state.update(st.session_state.pop("_view to restore", {}))


def _in_url() -> dict[str, list[str]]:
    return {key: st.query_params.get_all(key) for key in _KEYS if key in st.query_params}


def _describe() -> dict[str, list[str]]:
    source, name, selection = state.source(), state.data_name(), state.selection()
    if source is None or name == state.UPLOAD:
        return {}
    preset = DATASETS[name].preset.to_text()
    parts = {key: [text] for key, text in source.spec.to_text().items() if text != preset.get(key)}
    for decision in source.decisions[:_MOST_DECISIONS]:
        for key, text in _as_parameters(decision).items():
            parts.setdefault(key, []).append(text)
    for key, value in [("row", selection.row), ("column", selection.column)]:
        if value is not None:
            parts[key] = [str(value)]
    return parts


def _adopt(found: dict[str, list[str]], source: state.Source) -> None:
    table = source.table
    last = {key: values[-1] for key, values in found.items()}
    text = DATASETS[state.data_name()].preset.to_text() | last
    spec = ModelSpec.from_text(text, table.frame.columns)
    # Going back to a URL from before a decision must not undo it.
    if not source.decisions and (made := _linked_decisions(found, source)):
        state.use_table(state.data_name(), replace(source, spec=spec, decisions=made))
    else:
        state.use_spec(spec)
    if "row" in last:
        state.select(_row(last["row"], source), last.get("column"))


def _row(text: str, source: state.Source) -> int:
    rows = source.table.frame.index
    if text not in rows.astype(str):
        raise InputError(f"It names a row that does not exist; rows go from 1 to {len(rows)}.")
    return int(text)


def _as_parameters(decision: Decision) -> dict[str, str]:
    """`fix` alone only changes a cell, so that a link can plant an error. `keep` vouches for it."""
    if decision.action == EXCLUDE:
        return {EXCLUDE: str(decision.row)}
    cell = f"{decision.row}:{decision.column}"
    parts = {KEEP: cell} if trusted_cells([decision]) else {}
    if decision.action != KEEP:
        parts["fix"] = f"{cell}:{'' if decision.value is None else decision.value}"
    return parts


def _linked_decisions(found: dict[str, list[str]], source: state.Source) -> Decisions:
    made: dict[tuple[int, str | None], Decision] = {}
    for key in _DECISION_KEYS:
        for text in found.get(key, [])[:_MOST_DECISIONS]:
            number, _, rest = text.partition(":")
            column, _, value = rest.partition(":")
            row = _row(number, source)
            if key == "fix":
                fix = correction(source.table, row, column, value or None)
                decision = replace(fix, what_if=bool(value))
            elif key == KEEP and (row, column) in made:
                decision = replace(made[row, column], what_if=False)
            else:
                decision = parse_decision(source.table, row, column, key)
            made[decision.place] = decision
    return tuple(made.values())
