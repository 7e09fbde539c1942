"""The teaching lab's sliders, and the cached experiments that they describe."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shooting.dashboard import cache, settings, state, widgets
from shooting.errors import InputError
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.samples import Design
from shooting.teaching.lesson_setup import MOST_ROWS, Experiment, Lab, lab_on_data, simulated_lab
from shooting.wording import counted

EPSILONS = (0.0, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.45)
_PERCENTAGES = {f"{100 * epsilon:g}": epsilon for epsilon in EPSILONS}
_SIZES = (1, 1.5, 2, 2.54, 3, 4, 5, 7, 10, 20, 50, 100, 1000)
# These kinds multiply a value, which changes little near zero.
_MEANS = {"unit-slip": 5.0, "decimal-point": 5.0}
_POLL_SECONDS = 0.4


@dataclass(frozen=True)
class ErrorChoice:
    """The kinds of error that a lesson offers, its default first, and their starting `sizes`.

    Lessons with the same `prefix` share what the visitor has chosen.
    """

    kinds: tuple[str, ...]
    prefix: str = "lab"
    sizes: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Bench:
    """The lab that the sliders set up, and the errors to add to it."""

    key: Hashable
    lab: Lab
    kind: str
    epsilon: float
    size: float
    labels: pd.Series | None

    def experiments(self, epsilons: Sequence[float], whole_rows: bool = False) -> list[Experiment]:
        arguments = [(self.kind, epsilon, self.size, whole_rows) for epsilon in epsilons]
        return self._cached({given: partial(self.lab.run, *given) for given in arguments})

    def experiment(self) -> Experiment:
        """The experiment at the slider's ε."""
        (found,) = self.experiments([self.epsilon])
        if not found.fits:
            raise InputError(found.failures[0])
        widgets.caution(list(dict.fromkeys(found.failures)))
        return found

    def derived(self, name: str, compute: Callable[[], Any]) -> Any:
        """Something computed from `experiment`, cached like it."""
        return self._cached({(name, self.kind, self.epsilon, self.size): compute})[0]

    def _cached(self, jobs: dict[Any, Callable[[], Any]]) -> list[Any]:
        cells = self.lab.clean.X.size * len(self.lab.methods)
        return _results({(self.key, key): job for key, job in jobs.items()}, cells)


def choose(errors: ErrorChoice, needs: Sequence[str], data_slot: DeltaGenerator) -> Bench:
    """Draw the controls. The lab fits the sidebar's methods and those that the lesson `needs`."""
    loaded = data_slot.toggle(
        "Loaded data",
        help="Add the errors to the data chosen in the sidebar. Their own errors are unknown, so "
        "a false alarm may be a real find, and each method's first fit stands in for the truth.",
        **widgets.bound("lab_loaded"),
    )
    error_slot, design_slot, seed_slot = st.columns([5.6, 3.5, 1])
    with error_slot:
        kind, epsilon, size = _choose_errors(errors)
    seed = seed_slot.slider(
        "Seed", 0, 20, 0, help="Each seed is another random draw.", **widgets.bound("lab_seed")
    )
    chosen = settings.current()
    methods = {name: chosen.options(name) for name in dict.fromkeys([*chosen.methods, *needs])}
    if not methods:
        raise InputError("Choose at least one method in the sidebar.")

    if not loaded:
        with design_slot:
            design = _choose_design(_MEANS.get(kind, 0.0))
        key: Hashable = ("lab", design, repr(methods), seed)
        (lab,) = _results({key: partial(simulated_lab, design, methods, seed)}, design.n * design.p)
        return Bench(key, lab, kind, epsilon, size, None)

    if (source := state.source()) is None:
        raise InputError("No table of yours is loaded; upload one on the Data page.")
    model, key = source.model, ("lab", source.fingerprint, repr(methods), seed)
    cells = min(len(model.X), MOST_ROWS) * model.X.shape[1] * len(methods)
    (lab,) = _results({key: partial(lab_on_data, model.X, model.y, methods, seed)}, cells)
    n, p = len(lab.clean.X), len(lab.clean.centre)
    rows = f"all {n:,} rows" if n == len(model.X) else f"{n:,} complete rows of {len(model.X):,}"
    design_slot.caption(f"Errors go into {counted(p, 'numeric column')} of the data, on {rows}.")
    return Bench(key, lab, kind, epsilon, size, model.labels)


def _choose_errors(errors: ErrorChoice) -> tuple[str, float, float]:
    """The kind of error, its share and its size."""
    first, second, third = st.columns([2.2, 2.3, 1.1])
    percentage = first.select_slider(
        "Errors, ε (%)",
        list(_PERCENTAGES),
        "5",
        help="The share of the cells that get an error; for some kinds, of the rows or responses.",
        **widgets.bound("lab_epsilon"),
    )
    kinds = errors.kinds
    kind = second.selectbox(
        "Kind of error",
        kinds,
        format_func=lambda name: ERROR_KINDS[name].label,
        help="\n\n".join(f"{ERROR_KINDS[k].label}: {ERROR_KINDS[k].description}" for k in kinds),
        **(widgets.bound(f"{errors.prefix}_errors") if len(kinds) > 1 else {"disabled": True}),
    )
    # Each kind has a usual size of its own, so each keeps its own slider.
    size = third.select_slider(
        "Size",
        _SIZES,
        errors.sizes.get(kind, ERROR_KINDS[kind].size),
        disabled=ERROR_KINDS[kind].placement == "pairs",
        help="In standard deviations of a predictor, or MADs for loaded data; for slips, a factor.",
        **widgets.bound(f"{errors.prefix}_size_{kind}"),
    )
    return kind, _PERCENTAGES[percentage], float(size)


def _choose_design(mean: float) -> Design:
    first, second, third = st.columns([1, 1.1, 1.4])
    n = first.slider("Rows, n", 50, 500, 100, 10, **widgets.bound("lab_n"))
    p = second.slider("Columns, p", 2, 30, 15, **widgets.bound("lab_p"))
    correlation = third.slider(
        "Correlation",
        0.0,
        0.9,
        0.5,
        0.1,
        format="%.1f",
        help="The correlation of neighbouring predictors; it falls off with their distance.",
        **widgets.bound("lab_correlation"),
    )
    return Design(n, p, correlation, mean=mean)


def _results(jobs: dict[Hashable, Callable[[], Any]], cells: int) -> list[Any]:
    futures = cache.start_all(jobs, cells)
    with widgets.progress("Fitting…") as report:
        while pending := wait(futures, _POLL_SECONDS).not_done:
            report(1 - len(pending) / len(futures))
    return [future.result() for future in futures]
