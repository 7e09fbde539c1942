"""The settings of the lessons on simulated errors, and their cached experiments."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from shooting.dashboard import settings
from shooting.dashboard.computing import cache
from shooting.dashboard.lab.scene import Scene
from shooting.dashboard.session import state
from shooting.errors import InputError
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.samples import Design
from shooting.teaching.lesson_setup import (
    MOST_ROWS,
    Experiment,
    Lab,
    Methods,
    lab_on_data,
    simulated_lab,
)

EPSILON = "lab_epsilon"
EPSILONS = (0.0, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.45)
_SIZES = (1, 1.5, 2, 2.54, 3, 4, 5, 7, 10, 20, 50, 100, 1000)
# These kinds multiply a value, which changes little near zero.
_MEANS = {"unit-slip": 5.0, "decimal-point": 5.0}


@dataclass(frozen=True)
class ErrorChoice:
    """The kinds of error that a lesson offers, its default first, and their starting `sizes`.

    `prefix` begins the names of their URL parameters. The lesson starts at ε = `percentage`.
    """

    kinds: tuple[str, ...]
    prefix: str = "lab"
    sizes: Mapping[str, float] = field(default_factory=dict)
    percentage: float = 5


@dataclass(frozen=True, eq=False)
class Bench:
    """The lab that the settings describe, and the errors to add to it."""

    key: Hashable
    lab: Lab
    kind: str
    epsilon: float
    size: float
    labels: pd.Series | None

    def experiments(self, epsilons: Sequence[float], whole_rows: bool = False) -> list[Experiment]:
        jobs = {
            ("errors", epsilon, whole_rows): partial(
                self.lab.run, self.kind, epsilon, self.size, whole_rows
            )
            for epsilon in epsilons
        }
        found = [future.result() for future in self.start(jobs, len(self.lab.methods))]
        for experiment in found:
            if not experiment.fits:
                raise InputError(experiment.failures[0])
        return found

    def start(self, jobs: Mapping[Any, Callable[[], Any]], fits: int = 1) -> list[Future]:
        """Start the jobs that are not cached. Each result takes about as much room as `fits`."""
        own = (self.key, self.kind, self.size)
        keyed: dict[Hashable, Any] = {(own, key): job for key, job in jobs.items()}
        return cache.start_all(keyed, self.lab.clean.X.size * fits)


def set_up(
    scene: Scene, errors: ErrorChoice, needs: Sequence[str], featured: Sequence[str]
) -> Bench:
    """Add the settings to `scene`, those that are `featured` in plain view. The lab fits the
    sidebar's methods and those that the lesson `needs`.
    """
    kind, epsilon, size = _choose_errors(scene, errors)
    data = scene.menu(
        "lab_loaded",
        "Data",
        {"false": "Simulated", "true": "The sidebar's table"},
        "A real table's own errors are unknown, so a false alarm may be a real find, and each "
        "method's first fit stands in for the truth.",
    )
    design = None if data == "true" else _choose_design(scene, _MEANS.get(kind, 0.0))
    seed = int(scene.slider("lab_seed", "Seed", range(21), 0, "Each seed is another random draw."))
    for param in featured:
        scene.feature(param)
    methods = chosen_methods(needs)

    if design is not None:
        key: Hashable = ("lab", design, repr(methods), seed)
        (lab,) = results({key: partial(simulated_lab, design, methods, seed)}, design.n * design.p)
        return Bench(key, lab, kind, epsilon, size, None)

    source = chosen_source()
    model, key = source.model, ("lab", source.fingerprint, repr(methods), seed)
    cells = min(len(model.X), MOST_ROWS) * model.X.shape[1] * len(methods)
    (lab,) = results({key: partial(lab_on_data, model.X, model.y, methods, seed)}, cells)
    # Frames hold the rows' labels, which the fingerprint does not cover.
    labels = model.labels[lab.clean.X.index]
    return Bench((key, tuple(labels)), lab, kind, epsilon, size, labels)


def tuned(names: Sequence[str]) -> Methods:
    """These methods with the sidebar's tuning."""
    return {name: settings.current().options(name) for name in names}


def chosen_methods(needs: Sequence[str] = ()) -> Methods:
    if methods := tuned([*settings.current().methods, *needs]):
        return methods
    raise InputError("Choose at least one method in the sidebar.")


def chosen_source() -> state.Source:
    if (source := state.source()) is None:
        raise InputError("No table of yours is loaded; upload one on the Data page.")
    return source


def results(jobs: dict[Hashable, Callable[[], Any]], cells: int) -> list[Any]:
    """What each job returns, from the shared cache if it is there."""
    return cache.wait_for(cache.start_all(jobs, cells))


def _choose_errors(scene: Scene, errors: ErrorChoice) -> tuple[str, float, float]:
    """The kind of error, its share and its size."""
    percentages = {round(100 * epsilon, 1): epsilon for epsilon in EPSILONS}
    percentage = scene.slider(
        EPSILON,
        "Errors, ε",
        percentages,
        errors.percentage,
        "The share of the cells that get an error; for some kinds, of the rows or responses.",
        unit="%",
    )
    kinds = {ERROR_KINDS[name].label: name for name in errors.kinds}
    kind = errors.kinds[0]
    if len(kinds) > 1:
        help = "\n".join(f"{text}: {ERROR_KINDS[name].description}" for text, name in kinds.items())
        options = {text: text for text in kinds}
        kind = kinds[scene.menu(f"{errors.prefix}_errors", "Kind of error", options, help)]
    size = errors.sizes.get(kind, ERROR_KINDS[kind].size)
    if ERROR_KINDS[kind].placement != "pairs":
        # Each kind has a usual size of its own, so each keeps its own parameter.
        help = "In standard deviations of a predictor, or MADs of a real one; for slips, a factor."
        size = scene.slider(f"{errors.prefix}_size_{kind}", "Size", _SIZES, size, help)
    return kind, percentages[percentage], float(size)


def _choose_design(scene: Scene, mean: float) -> Design:
    n = int(scene.slider("lab_n", "Rows, n", range(50, 501, 10), 100))
    p = int(scene.slider("lab_p", "Columns, p", range(2, 31), 15))
    correlation = scene.slider(
        "lab_correlation",
        "Correlation",
        [tenths / 10 for tenths in range(10)],
        0.5,
        "The correlation of neighbouring predictors; it falls off with their distance.",
    )
    scene.made_up = (
        f"Simulated: {n} rows of {p} predictors, so the truth is known. To use a real table, open "
        "More settings."
    )
    return Design(n, p, correlation, mean=mean)
