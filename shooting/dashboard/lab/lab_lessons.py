"""The teaching lab's lessons: a finding, something to try, and the figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.lab.lab_controls import EPSILONS, Bench, ErrorChoice
from shooting.estimators.registry import METHODS
from shooting.figures import lesson_plots
from shooting.figures.simple_regression import simple_regression
from shooting.figures.truth_map import truth_map
from shooting.studies.contamination import ERROR_KINDS
from shooting.teaching import lessons
from shooting.teaching.lesson_setup import Experiment
from shooting.teaching.lessons import SHOOTING

_ERRORS = tuple(name for name, kind in ERROR_KINDS.items() if not kind.follows_model)
_CELL_ERRORS = tuple(name for name in _ERRORS if ERROR_KINDS[name].placement == "cells")
_ANY_ERRORS = ErrorChoice(_ERRORS)
_STEP = "lab_step"

TERMS = (
    "The **error** is how far a method's slopes miss the true values of the clean rows, as a share "
    "of their spread: 0% is perfect, 100% is no better than slopes of zero. From "
    f"{lessons.SLIPPING_FROM:.0%} the lab calls a method **slipping**, and from "
    f"{lessons.BROKEN_FROM:.0%} **broken down**.\n\nA **hit** is a wrong cell that is flagged, a "
    "**miss** one that is not, and a **false alarm** a flag on a correct cell.\n\nA **sweep** "
    "visits each column once. The **scale** is a robust standard deviation of the residuals."
)


@dataclass(frozen=True)
class Lesson:
    """`show` draws the figures and returns the finding."""

    guide: str
    show: Callable[[Bench], str]
    errors: ErrorChoice = _ANY_ERRORS
    needs: tuple[str, ...] = (SHOOTING,)


def _cells_or_rows(bench: Bench) -> str:
    epsilon = lessons.whole_row_share(bench.lab, bench.epsilon)
    (by_cells,), (by_rows,) = (bench.experiments([epsilon], packed) for packed in (False, True))
    placements = {"Packed into rows": by_rows, "Scattered over cells": by_cells}
    _map(bench, {name: lessons.spoiled_rows(found.wrong) for name, found in placements.items()})
    left, right = st.columns([2, 3])
    with left:
        p = len(bench.lab.clean.centre)
        figure = lesson_plots.rows_hit_plot(p, epsilon, lessons.rows_hit(by_cells))
        widgets.chart(figure, "lab_rows_hit", "Share of rows with an error")
    with right:
        _error_bars(placements)
    return lessons.placement_sentence(by_cells, by_rows, epsilon)


def _breakdown(bench: Bench) -> str:
    found = bench.experiment()
    left, right = st.columns([3, 2])
    with right:
        truth = "True slope" if bench.labels is None else "Standardized slope before the errors"
        figure = lesson_plots.slopes_plot(lessons.slopes_against_truth(bench.lab, found), truth)
        widgets.chart(figure, "lab_slopes", "Estimated against true slopes")
    robust = [name for name in reversed(found.fits) if name != "ls"] or ["ls"]
    _scored_maps(bench, found, {found.fits[name].label: found.flags(name) for name in robust})
    with left:
        errors = lessons.error_table(dict(zip(EPSILONS, bench.experiments(EPSILONS), strict=True)))
        figure = lesson_plots.breakdown_plot(errors, bench.epsilon)
        widgets.chart(figure, "lab_breakdown", "Error of each method against ε")
    return lessons.breakdown_sentence(found, bench.epsilon)


def _step_by_step(bench: Bench) -> str:
    found = bench.experiment()
    sweeps = lessons.sweeps_of(found.need(SHOOTING))
    terms = len(sweeps.order)
    number = _choose_step(len(sweeps.history), terms)
    step = sweeps.step(number - 1)
    left, right = st.columns([3, 2])
    with left:
        figure = simple_regression(step, bench.labels).update_layout(height=290)
        widgets.chart(figure, "lab_regression", "Simple regression of this step")
    with right:
        errors = bench.derived("steps", lambda: lessons.errors_by_step(bench.lab, sweeps))
        figure = lesson_plots.progress_plot(errors, number, terms)
        widgets.chart(figure, "lab_progress", "Error after each step")
    _scored_maps(bench, found, {"Replaced so far": step.replaced}, step.term)
    return lessons.step_sentence(bench.lab, found, step)


def _choose_step(steps: int, terms: int) -> int:
    def move(by: int) -> None:
        st.session_state[_STEP] = max(1, min(steps, st.session_state.get(_STEP, 1) + by))

    if steps == 1:
        return 1
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Back", icon=":material/chevron_left:", on_click=move, args=(-1,))
        st.button("Next column", type="primary", on_click=move, args=(1,))
        st.button("Next sweep", on_click=move, args=(terms,))
        return st.slider("Step", 1, steps, label_visibility="collapsed", **widgets.bound(_STEP))


def _sweep_order(bench: Bench) -> str:
    found = bench.experiment()
    forward = found.need(SHOOTING)
    backward = bench.derived("reversed", lambda: lessons.reversed_fit(forward))
    flags = {
        f"{result.label}, {lessons.sweeps_of(result).order[0]} first": result.flagged
        for result in (forward, backward)
    }
    _scored_maps(bench, found, flags | _without_sweeps(found))
    return lessons.order_sentence(bench.lab, forward, backward)


def _scale_collapse(bench: Bench) -> str:
    found = bench.experiment()
    result = found.need(SHOOTING)
    figure = lesson_plots.scale_plot(lessons.sweeps_of(result), bench.lab.sigma)
    widgets.chart(figure, "lab_scale", "Residual scale after each step")
    _scored_maps(bench, found, {result.label: result.flagged} | _without_sweeps(found))
    return lessons.collapse_sentence(bench.lab, found)


def _good_leverage(bench: Bench) -> str:
    after, (before,) = bench.experiment(), bench.experiments([0.0])
    _error_bars({"Ordinary data": before, "With good leverage points": after})
    cellwise = [name for name in after.fits if METHODS[name].cellwise]
    maps = {
        f"{METHODS[name].label}: {lessons.leverage_score_text(bench.lab, after, name)}": (
            lessons.leverage_outcomes(bench.lab, after, name)
        )
        for name in cellwise
    }
    _map(bench, maps)
    return lessons.leverage_sentence(bench.lab, before, after)


def _without_sweeps(found: Experiment) -> dict[str, pd.DataFrame]:
    """The flags of the cellwise methods that have neither an order nor a scale to lose."""
    return {fit.label: found.flags(name) for name, fit in found.fits.items() if fit.cells}


def _error_bars(experiments: Mapping[str, Experiment]) -> None:
    figure = lesson_plots.error_bars(lessons.error_table(experiments))
    widgets.chart(figure, "lab_bars", "Error of each method")


def _scored_maps(
    bench: Bench, found: Experiment, flags: Mapping[str, pd.DataFrame], column: object = None
) -> None:
    maps = {
        f"{title}: {lessons.score_text(own, found.wrong)}": lessons.outcomes(own, found.wrong)
        for title, own in flags.items()
    }
    _map(bench, maps, column)


def _map(bench: Bench, maps: Mapping[str, pd.DataFrame], column: object = None) -> None:
    widgets.chart(truth_map(maps, bench.labels, column), "map_of_truth", "Map of the true errors")


LESSONS = {
    "Cells or rows": Lesson(
        "A rowwise method must give up every row that holds an error. Raise p and watch the "
        "clean rows vanish while ε stays the same.",
        _cells_or_rows,
        ErrorChoice(_CELL_ERRORS),
        needs=(),
    ),
    "Breakdown": Lesson(
        "Move ε up from 0. LS cannot take one spoiled row, S takes up to 20% of them and MM up to "
        "50%. Then try errors in whole rows.",
        _breakdown,
        needs=(),
    ),
    "Step by step": Lesson(
        "Shooting takes what the other cleaned columns explain out of y, fits a robust line to "
        "one column, and moves the cells outside the band onto it.",
        _step_by_step,
        # Cells at 50 would squeeze the clean ones into a dot.
        ErrorChoice(_ERRORS, "step", {"dense": 20}),
    ),
    "Sweep order": Lesson(
        "A large residual says that a row is off, not which cell, so the first column swept takes "
        "the blame. Try mild errors too.",
        _sweep_order,
        # With gross errors in cells, the collapse of the scale would hide the effect.
        ErrorChoice(tuple(dict.fromkeys(["responses", *_ERRORS])), "order"),
    ),
    "Scale collapse": Lesson(
        "A replaced cell leaves a residual of zero, which shrinks the scale, which gets more "
        "cells replaced. Lower ε to find where it starts.",
        _scale_collapse,
    ),
    "Good leverage": Lesson(
        "These extreme cells follow the model, so they carry information. Shooting starts by "
        "clipping them, which makes their rows look wrong.",
        _good_leverage,
        ErrorChoice(("good-leverage",)),
        needs=("ls", SHOOTING),
    ),
}
