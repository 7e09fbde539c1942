"""The methods and their tuning, chosen in the sidebar."""

import math
from dataclasses import dataclass
from typing import Any

import streamlit as st

from shooting.dashboard.glossary import HELP
from shooting.dashboard.session import state
from shooting.dashboard.text import plain
from shooting.data.project import Choices
from shooting.estimators.inputs.options import DEFAULT_EFFICIENCY, DEFAULT_SEED, ERRORS, LOSSES
from shooting.estimators.registry import DEFAULT_METHODS, METHODS, TRAITS

_DEFAULTS: dict[str, Any] = {
    "errors": ERRORS[0],
    "loss": LOSSES[0],
    "order": "columns",
    "breakdown": None,
    "efficiency": DEFAULT_EFFICIENCY,
    "cutoff": None,
    "penalty": None,
    "seed": DEFAULT_SEED,
}
_RANGES: dict[str, tuple[Any, Any]] = {
    "breakdown": (0.05, 0.5),
    "efficiency": (0.7, 0.99),
    "cutoff": (1.0, 10.0),
    "penalty": (0.0, math.inf),
    "seed": (0, 2**31),
}


@dataclass(frozen=True)
class Settings:
    """`tuning` holds only the options that differ from their defaults."""

    methods: tuple[str, ...] = DEFAULT_METHODS
    tuning: tuple[tuple[str, Any], ...] = ()
    impute: bool = False

    def options(self, name: str) -> dict[str, Any]:
        """The options for one method, as the command line would give them."""
        return METHODS[TRAITS[name].base].select(dict(self.tuning))


def current() -> Settings:
    return st.session_state.get("_settings", Settings())


def choices() -> Choices:
    chosen = current()
    return Choices(chosen.methods, dict(chosen.tuning), chosen.impute)


def adopt(saved: Choices) -> None:
    """Take over a project's settings. The sidebar follows on the next run."""
    shown = {name: value for name, value in saved.tuning.items() if _has_widget(name, value)}
    state.visit().pinned = {name: saved.tuning[name] for name in saved.tuning if name not in shown}
    shown |= {name: float(shown[name]) for name in shown.keys() & _RANGES.keys() - {"seed"}}
    methods = list(saved.methods or DEFAULT_METHODS)
    values = {"methods": methods, "impute": saved.impute} | _DEFAULTS | shown
    st.session_state["_adopted_settings"] = values


def _has_widget(name: str, value: Any) -> bool:
    if name in _RANGES:
        return _RANGES[name][0] <= value <= _RANGES[name][1]
    return name in _DEFAULTS and isinstance(value, str)


def _choose_methods(extended: bool) -> list[str]:
    """An extension that is in use, by a click, a link or a project, is always on offer."""
    in_use = {*st.session_state.get("methods", ()), *st.query_params.get_all("methods")}
    offered = {
        name: method
        for name, method in METHODS.items()
        if method.default or extended or in_use & {name, method.label}
    }
    chosen = st.pills(
        "Methods",
        list(offered),
        default=DEFAULT_METHODS,
        selection_mode="multi",
        format_func=lambda name: METHODS[name].label,
        key="methods",
        bind="query-params",
        help="\n\n".join(method.description for method in offered.values()),
    )
    return [name for name in METHODS if name in chosen]


def choose() -> None:
    """Draw the widgets and keep their values for `current`."""
    st.session_state.update(st.session_state.pop("_adopted_settings", {}))
    extended = st.session_state.get("_extensions", False)
    methods = _choose_methods(extended)
    st.toggle("Extensions", key="_extensions", help=HELP["extensions"])
    imputing = st.session_state.get("impute") or "impute" in st.query_params
    with st.empty():
        impute = bool(extended or imputing) and st.toggle("Flag, then impute", **_bound("impute"))

    with st.expander("Tuning", icon=":material/tune:"):
        chosen = {
            "errors": st.selectbox("Standard errors of LS", ERRORS, **_bound("errors")),
            "loss": st.selectbox("Loss", LOSSES, **_bound("loss")),
            "order": st.selectbox("Sweep order", ["columns", "random"], **_bound("order")),
            "breakdown": st.number_input(
                "Breakdown point",
                *_RANGES["breakdown"],
                None,
                0.05,
                placeholder="automatic",
                **_bound("breakdown"),
            ),
            "efficiency": st.slider(
                "MM efficiency",
                *_RANGES["efficiency"],
                DEFAULT_EFFICIENCY,
                0.01,
                **_bound("efficiency"),
            ),
            "cutoff": st.number_input(
                "Cut-off",
                *_RANGES["cutoff"],
                None,
                0.25,
                placeholder="automatic",
                **_bound("cutoff"),
            ),
            "penalty": st.number_input(
                "Penalty (lasso, ridge)",
                min_value=0.0,
                value=None,
                format="%g",
                placeholder="automatic",
                **_bound("penalty"),
            ),
            "seed": st.number_input("Seed", *_RANGES["seed"], DEFAULT_SEED, **_bound("seed")),
        }
        if pinned := state.visit().pinned:
            st.caption(plain(f"The project also sets {', '.join(pinned)}."))
            st.button("Drop these", on_click=pinned.clear)
    changed = {name: value for name, value in chosen.items() if value != _DEFAULTS[name]}
    tuning = tuple((pinned | changed).items())
    st.session_state["_settings"] = Settings(tuple(methods), tuning, impute)


def _bound(key: str) -> dict[str, Any]:
    return {"key": key, "bind": "query-params", "help": HELP[key]}
