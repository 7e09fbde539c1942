"""The methods and their tuning, chosen in the sidebar."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from shooting.dashboard.glossary import HELP
from shooting.estimators.inputs.options import DEFAULT_EFFICIENCY, DEFAULT_SEED, LOSSES
from shooting.estimators.registry import DEFAULT_METHODS, METHODS, TRAITS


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


def _choose_methods() -> list[str]:
    chosen = st.pills(
        "Methods",
        list(METHODS),
        default=DEFAULT_METHODS,
        selection_mode="multi",
        format_func=lambda name: METHODS[name].label,
        key="methods",
        bind="query-params",
        help="\n\n".join(method.description for method in METHODS.values()),
    )
    return [name for name in METHODS if name in chosen]


def choose() -> None:
    """Draw the widgets and keep their values for `current`."""
    methods = _choose_methods()
    impute = st.toggle("Flag, then impute", **_bound("impute"))
    defaults = {"loss": LOSSES[0], "efficiency": DEFAULT_EFFICIENCY, "order": "columns"}
    defaults["seed"] = DEFAULT_SEED

    with st.expander("Tuning", icon=":material/tune:"):
        chosen = {
            "loss": st.selectbox("Loss", LOSSES, **_bound("loss")),
            "order": st.selectbox("Sweep order", ["columns", "random"], **_bound("order")),
            "breakdown": st.number_input(
                "Breakdown point",
                0.05,
                0.5,
                None,
                0.05,
                placeholder="automatic",
                **_bound("breakdown"),
            ),
            "efficiency": st.slider(
                "MM efficiency", 0.7, 0.99, DEFAULT_EFFICIENCY, 0.01, **_bound("efficiency")
            ),
            "cutoff": st.number_input(
                "Cut-off", 1.0, 10.0, None, 0.25, placeholder="automatic", **_bound("cutoff")
            ),
            "penalty": st.number_input(
                "Penalty (lasso, ridge)",
                min_value=0.0,
                value=None,
                format="%g",
                placeholder="automatic",
                **_bound("penalty"),
            ),
            "seed": st.number_input("Seed", 0, 2**31, DEFAULT_SEED, **_bound("seed")),
        }
    tuning = tuple((name, value) for name, value in chosen.items() if value != defaults.get(name))
    st.session_state["_settings"] = Settings(tuple(methods), tuning, impute)


def _bound(key: str) -> dict[str, Any]:
    return {"key": key, "bind": "query-params", "help": HELP[key]}
