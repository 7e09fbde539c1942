"""The controls that set up a live study."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.session import state
from shooting.data.bundled import DATASETS
from shooting.errors import InputError
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper.layout import epsilon_text, method_label
from shooting.studies.paper.published import PAPER_EPSILONS, PAPER_METHODS
from shooting.studies.samples import Design
from shooting.studies.simulation.command_line import simulate_command
from shooting.studies.simulation.contenders import CONTENDERS
from shooting.studies.simulation.live_run import LiveRun
from shooting.studies.simulation.scenarios import Scenario
from shooting.studies.simulation.study import Study, data_scenarios, design_scenarios

_EPSILONS = (*PAPER_EPSILONS, 0.15, 0.2)
# These fits come before the first result, so a live study makes fewer than the command's 20.
_REFERENCES = 5

Flags = dict[str, Any]
Scenarios = Callable[[list[float]], tuple[Scenario, ...]]


def choose() -> Callable[[], LiveRun]:
    """Draw the controls. The function returned sets up their study, or raises InputError."""
    top = st.container(horizontal=True, gap="medium")
    with top:
        source = widgets.switch(
            "Data to study",
            ["Simulated", "Loaded"],
            "sim_source",
            "Simulated data have known slopes. For the data chosen in the sidebar, the study "
            "measures how far each method moves when rows are left out or errors added.",
        )
    epsilons = top.pills(
        "Shares of errors, ε",
        _EPSILONS,
        default=PAPER_EPSILONS,
        selection_mode="multi",
        format_func=epsilon_text,
        **widgets.bound("sim_epsilon"),
    )
    replicates = top.number_input(
        "Replicates",
        2,
        10_000,
        50,
        width=100,
        help="The number of data sets drawn for each ε; four times as many halve the error bars.",
        **widgets.bound("sim_replicates"),
    )
    seed = top.number_input("Seed", 0, 2**31, 0, width=70, **widgets.bound("sim_seed"))
    row = st.container(horizontal=True)
    flags, scenarios = _design(row) if source == "Simulated" else _loaded_data(row)
    chosen = st.pills(
        "Methods to compare",
        list(CONTENDERS),
        default=PAPER_METHODS,
        selection_mode="multi",
        format_func=method_label,
        **widgets.bound("sim_methods"),
    )

    def set_up() -> LiveRun:
        shares, methods = sorted(epsilons), [name for name in CONTENDERS if name in chosen]
        if not shares:
            raise InputError("A study needs a share of errors; choose at least one ε.")
        study = Study(scenarios(shares), methods, replicates, seed, references=_REFERENCES)
        shared = {"epsilon": shares, "method": methods, "replicates": replicates, "seed": seed}
        return LiveRun(study, simulate_command(flags | shared))

    return set_up


def _design(row: Any) -> tuple[Flags, Scenarios]:
    kind = row.selectbox(
        "Kind of error",
        list(ERROR_KINDS),
        format_func=lambda name: ERROR_KINDS[name].label,
        **widgets.bound("sim_errors"),
    )

    def number(name: str, label: str, *span: float | None, **more: Any) -> Any:
        return row.number_input(label, *span, width=104, **more, **widgets.bound(f"sim_{name}"))

    errors = ERROR_KINDS[kind]
    usual = {"placeholder": f"{errors.size:g}", "help": errors.description}
    size = number("size", "Size", 0.1, 1e6, None, format="%g", **usual)
    skewed = "Each predictor becomes exp(skew·x), standardized, which gives it a long right tail."
    noise = "The standard deviation of the response around the true plane."
    design = {
        "n": number("n", "Rows, n", 10, 5000, 100),
        "p": number("p", "Columns, p", 1, 100, 15),
        "correlation": number("correlation", "Correlation", 0.0, 0.95, 0.5),
        "sigma": number("sigma", "Noise, σ", 0.01, 100.0, 0.81, help=noise),
        "skew": number("skew", "Skew", 0.0, 2.0, 0.0, help=skewed),
    }
    flags = {"errors": kind, "size": size, **design}
    return flags, lambda shares: design_scenarios(Design(**design), [kind], shares, size)


def _loaded_data(row: Any) -> tuple[Flags, Scenarios]:
    source, name = state.source(), state.data_name()
    if source is None:
        raise InputError("No table of yours is loaded; upload one on the Data page.")
    row.markdown(
        "As in the paper's Section 5: refits to four fifths of the rows, and to all rows with a "
        "share ε of the cells moved to 10 MADs above their column's median.",
        width="stretch",
    )
    name = name if name in DATASETS else source.table.name
    model, terms = source.model, source.spec.to_text()
    flags = {"data": name, "response": terms["response"], "predictors": terms["predictors"]}
    flags |= asdict(source.table.options) | {"references": _REFERENCES}
    if source.decisions:
        st.caption("The study uses your decisions; the command shown with it reads the file.")
    return flags, lambda shares: data_scenarios(model.X, model.y, shares, name)
