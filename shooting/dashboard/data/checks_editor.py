"""The unit, the time, the roles and the rules that were found, and how to overrule them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from shooting.analysis.review import coverage
from shooting.dashboard import widgets
from shooting.dashboard.computing import screening
from shooting.dashboard.data import uploads
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.data.checks import Checks
from shooting.data.columns.column_roles import MEASUREMENT, ROLES, TIME, UNIT, role_of
from shooting.data.describing import scope_sentence
from shooting.data.modelling.model import ModelSpec
from shooting.data.modelling.role_change import with_role
from shooting.errors import InputError
from shooting.screening.cells import Cells, inquiry_of
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.equations import Formula, Sum
from shooting.screening.rules.parsing import parse_rule
from shooting.screening.rules.rule import Fixed, Key, Order, Range, Rule
from shooting.wording import named

# A larger table is screened here only if the visitor asks.
_QUICK_CELLS = 100_000
_RULES_IN_VIEW = 8
_HELP = {
    UNIT: "What says whose row it is, such as a country or a patient. Empty means none.",
    TIME: "What puts a unit's rows in order; several columns are the parts of a date.",
}


def show(source: Source) -> Cells | None:
    """Gives the screening, unless it fails or the visitor has not asked for it."""
    section = st.expander(
        "Unit, time, rules and roles",
        expanded=source.table.frame.size <= _QUICK_CELLS,
        icon=":material/rule:",
        key=f"_checks {id(source.table)}",
        on_change="rerun",
    )
    cells = None
    if not section.open:
        with suppress(InputError):
            cells = screening.cells(source) if screening.is_at_hand(source) else None
        return cells
    with section:
        problem = st.container()
        if refusal := st.session_state.pop("_checks_refused", None):
            problem.error(plain(f"Nothing was changed. {refusal}"), icon=":material/error:")
        with widgets.explained():
            with widgets.scratch():
                cells = screening.cells(source)
            _controls(source.checks, cells)
        if source.checks != Checks():
            st.button("Forget my changes to these", on_click=_use, args=(Checks,))
    return cells


def _use(change: Callable[[], Checks]) -> None:
    try:
        checks, source = change(), state.source()
        assert source is not None
        spec = _following(source, checks)
        state.use_checks(checks, spec)
    except InputError as error:
        st.session_state["_checks_refused"] = str(error)
    else:
        uploads.read_as_numbers([str(n) for n, role in checks.roles if role == MEASUREMENT])
        if spec != source.spec:
            st.toast(plain(f"The model follows: {scope_sentence(state.review().source.model)}"))


def _following(source: Source, checks: Checks) -> ModelSpec:
    """The model with the roles that these checks change."""
    spec, frame = source.spec, source.decided_table.frame
    before, after = dict(source.checks.roles), dict(checks.roles)
    for name in before | after:
        found = role_of(frame[name])[0]
        old, new = before.get(name, found), after.get(name, found)
        if before.get(name) != after.get(name):
            spec = with_role(spec, frame, str(name), old, new)
    return spec


def _showing(key: str, value: object, change: Callable[[Any], Checks]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and makes new checks of another."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: _use(lambda: change(st.session_state[key]))}


def _controls(checks: Checks, cells: Cells) -> None:
    layout = inquiry_of(cells).layout
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _key_columns(UNIT, cells.unit, checks, layout)
        _key_columns(TIME, cells.time, checks, layout)
    if cells.time:
        key = "unit and time" if cells.unit else "time"
        st.caption(f"Rows that repeat the {key} of another: {layout.panel.repeats:,}.")
    _rules(checks, cells)
    _new_rule(checks, layout)
    _role(checks, layout)


def _key_columns(part: str, found: tuple[Any, ...], checks: Checks, layout: Layout) -> None:
    def change(chosen: list[str]) -> Checks:
        roles = tuple(pair for pair in checks.roles if pair[0] not in chosen)
        columns: dict[str, Any] = {part: tuple(chosen)}
        return replace(checks, roles=roles, **columns)

    st.multiselect(
        part.capitalize() + " (found)" * (bool(found) and getattr(checks, part) is None),
        list(layout.columns),
        placeholder="None",
        help=_HELP[part],
        **_showing(f"_checks_{part}", list(found), change),
    )


def _rules(checks: Checks, cells: Cells) -> None:
    # The command line may have spelled them otherwise.
    stated = [parse_rule(text, inquiry_of(cells).layout.columns).text for text in checks.rules]

    def switched(text: str, on: bool) -> Checks:
        dropped = tuple(rule for rule in checks.dropped_rules if rule != text)
        if text in stated or on:
            others = tuple(rule for rule in stated if rule != text)
            return replace(checks, rules=others, dropped_rules=dropped)
        return replace(checks, dropped_rules=(*dropped, text))

    in_force = coverage.rule_sentences(cells)
    lines = {text: f"{text}: switched off" for text in checks.dropped_rules} | in_force
    finding = _showing("_checks_find", checks.find_rules, lambda on: replace(checks, find_rules=on))
    st.toggle("Find the rules that the table keeps", **finding)
    for blocks in inquiry_of(cells).measurements.blocks:
        texts = [rule.text for rule in blocks.rules]
        off = replace(
            checks,
            rules=tuple(text for text in stated if text not in texts),
            dropped_rules=tuple(dict.fromkeys([*checks.dropped_rules, *texts])),
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            shared = named([rule.column for rule in blocks.rules], 5)
            st.markdown(plain(f"The {blocks.text} share {shared}, which count once in each."))
            st.button(
                "Switch off",
                key=f"_blocks {texts[0]}",
                help="Switches off the rules that make these blocks. Tick them below to undo it.",
                on_click=_use,
                args=(partial(replace, off),),
            )
    if not lines:
        st.caption("No rule is checked.")
        return
    with st.container(height=240 if len(lines) > _RULES_IN_VIEW else "content", gap="xsmall"):
        # By text, so that a rule stays in its place when it is switched.
        for text in sorted(lines, key=lambda text: (text not in stated, text)):
            st.checkbox(
                plain(lines[text] + " (yours)" * (text in stated)),
                **_showing(f"_rule {text}", text in in_force, partial(switched, text)),
            )


def _new_rule(checks: Checks, layout: Layout) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox(
            "Add a rule",
            list(_KINDS),
            index=None,
            placeholder="Choose a kind",
            key="_rule_kind",
            width=210,
        )
        if kind is None:
            return
        rule = _KINDS[kind](layout)

        def with_rule() -> Checks:
            assert rule is not None
            st.session_state["_rule_kind"] = None
            return replace(checks, rules=tuple(dict.fromkeys([*checks.rules, rule.text])))

        st.button("Add", type="primary", disabled=rule is None, on_click=_use, args=(with_rule,))


def _one(label: str, names: list[Any]) -> Any:
    return st.selectbox(label, names, index=None, placeholder="Column", key=f"_rule_{label}")


def _several(label: str, names: list[Any]) -> tuple[Any, ...]:
    return tuple(st.multiselect(label, names, placeholder="Columns", key=f"_rule_{label}"))


def _numbers(layout: Layout, dates: bool = False) -> list[Any]:
    return [n for n, c in layout.columns.items() if c.is_numeric or (dates and c.is_date)]


def _range(layout: Layout) -> Rule | None:
    column = _one("Values of", _numbers(layout))
    low, high = (
        st.number_input(end, value=None, format="%g", placeholder="Any", key=f"_rule_{end}")
        for end in ("From", "To")
    )
    ends = -math.inf if low is None else low, math.inf if high is None else high
    return None if column is None or (low is high is None) else Range(column, min(ends), max(ends))


def _sum(layout: Layout) -> Rule | None:
    names = _numbers(layout)
    total, plus, minus = _one("Total", names), _several("Sum of", names), _several("Less", names)
    signs = (-1, *[1] * len(plus), *[-1] * len(minus))
    return None if total is None or not plus else Sum((total, *plus, *minus), signs)


def _product(layout: Layout) -> Rule | None:
    names = _numbers(layout)
    total, over = _one("Result", names), _several("Product of", names)
    under, factor = _several("Divided by", names), st.number_input("Times", value=1.0, format="%g")
    powers = (*[1] * len(over), *[-1] * len(under))
    return None if total is None or not powers else Formula((total, *over, *under), powers, factor)


def _order(layout: Layout) -> Rule | None:
    low, high = (
        _one(label, _numbers(layout, dates=True)) for label in ("Lower", "Higher or equal")
    )
    return None if None in (low, high) else Order(low, high)


def _fixed(layout: Layout) -> Rule | None:
    names = list(layout.columns)
    column, owners = _one("The value of", names), _several("Is fixed by", names)
    return None if column is None or not owners else Fixed(column, owners)


def _key(layout: Layout) -> Rule | None:
    columns = _several("One row per", list(layout.columns))
    return Key(columns) if columns else None


_KINDS = {
    "A known range": _range,
    "A sum": _sum,
    "A product or ratio": _product,
    "One below another": _order,
    "A fixed value": _fixed,
    "A key": _key,
}


def _role(checks: Checks, layout: Layout) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Change the role of",
            list(layout.columns),
            index=None,
            placeholder="Choose a column",
            key="_role_column",
            width=210,
        )
        if name is None:
            return

        def change(role: str) -> Checks:
            unit, time = (
                c and tuple(n for n in c if n != name) for c in (checks.unit, checks.time)
            )
            roles = tuple((dict(checks.roles) | {name: role}).items())
            return replace(checks, unit=unit, time=time, roles=roles)

        role = layout.columns[name].role
        offered = [each for each in ROLES if each not in (UNIT, TIME) or each == role]
        st.selectbox("To", offered, width=210, **_showing("_role_chosen", role, change))
