"""The teaching lab's sliders, and the cached experiments that they describe."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import wait
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from shooting.dashboard import cache, settings, state, widgets
from shooting.errors import InputError
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.lesson_setup import Experiment, Lab, lab_on_data, simulated_lab
from shooting.studies.samples import Design

EPSILONS = (0.0, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.45)
_PERCENTAGES = {f"{100 * epsilon:g}": epsilon for epsilon in EPSILONS}
_SIZES = (1, 1.5, 2, 2.54, 3, 4, 5, 7, 10, 20, 50, 100, 1000)
# These kinds multiply a value, which changes little near zero.
_MEANS = {"unit-slip": 5.0, "decimal-point": 5.0}
_POLL_SECONDS = 0.4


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


def choose(kinds: Sequence[str], needs: Sequence[str], data_slot: Any) -> Bench:
    """Draw the controls. The lab fits the sidebar's methods and those that the lesson `needs`."""
    loaded = data_slot.toggle(
        "Loaded data",
        help="Add the errors to the data chosen in the sidebar. Their own errors are unknown, so "
        "a false alarm may be a real find, and each method's first fit stands in for the truth.",
        **widgets.bound("lab_loaded"),
    )
    columns = st.columns([2.2, 2.3, 1.2, 1, 1.1, 1.3, 1], gap="small")
    percentage = columns[0].select_slider(
        "Errors, ε (%)",
        list(_PERCENTAGES),
        "5",
        help="The share of the cells that get an error; for some kinds, of the rows or responses.",
        **widgets.bound("lab_epsilon"),
    )
    kind = columns[1].selectbox(
        "Kind of error",
        kinds,
        format_func=lambda name: ERROR_KINDS[name].label,
        help="\n\n".join(f"{ERROR_KINDS[k].label}: {ERROR_KINDS[k].description}" for k in kinds),
        **(widgets.bound("lab_errors") if len(kinds) > 1 else {"disabled": True}),
    )
    # Each kind has a usual size of its own, so each keeps its own slider.
    size = columns[2].select_slider(
        "Size",
        _SIZES,
        ERROR_KINDS[kind].size,
        disabled=ERROR_KINDS[kind].placement == "pairs",
        help="In standard deviations of a predictor, or MADs for loaded data; for slips, a factor.",
        **widgets.bound(f"lab_size_{kind}"),
    )
    n = columns[3].slider("Rows, n", 50, 500, 100, 10, disabled=loaded, **widgets.bound("lab_n"))
    p = columns[4].slider("Columns, p", 2, 30, 15, disabled=loaded, **widgets.bound("lab_p"))
    correlation = columns[5].slider(
        "Correlation",
        0.0,
        0.9,
        0.5,
        0.1,
        format="%.1f",
        disabled=loaded,
        help="The correlation of neighbouring predictors; it falls off with their distance.",
        **widgets.bound("lab_correlation"),
    )
    seed = columns[6].slider("Seed", 0, 20, 0, **widgets.bound("lab_seed"))

    chosen = settings.current()
    methods = {name: chosen.options(name) for name in dict.fromkeys([*chosen.methods, *needs])}
    if not methods:
        raise InputError("Choose at least one method in the sidebar.")
    data: Hashable
    if not loaded:
        data, labels = Design(n, p, correlation, mean=_MEANS.get(kind, 0.0)), None
        build = partial(simulated_lab, data, methods, seed)
    elif (source := state.source()) is not None:
        data, labels = source.fingerprint, source.model.labels
        build = partial(lab_on_data, source.model.X, source.model.y, methods, seed)
    else:
        raise InputError("No table of yours is loaded; upload one on the Data page.")
    key = ("lab", data, repr(methods), seed)
    (lab,) = _results({key: build}, n * p)
    if labels is not None and len(lab.clean.X) < len(labels):
        st.caption(f"The lab uses {len(lab.clean.X):,} complete rows of the {len(labels):,}.")
    return Bench(key, lab, kind, _PERCENTAGES[percentage], float(size), labels)


def _results(jobs: dict[Hashable, Callable[[], Any]], cells: int) -> list[Any]:
    futures = cache.start_all(jobs, cells)
    with widgets.progress("Fitting…") as report:
        while pending := wait(futures, _POLL_SECONDS).not_done:
            report(1 - len(pending) / len(futures))
    return [future.result() for future in futures]
