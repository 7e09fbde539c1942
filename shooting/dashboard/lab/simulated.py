"""The lessons on simulated errors. Each computes a frame for every place of its slider."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from shooting.dashboard.computing.cache import wait_for
from shooting.dashboard.lab.bench import EPSILON, EPSILONS, Bench, ErrorChoice, set_up
from shooting.dashboard.lab.scene import REFUSAL, SHOW, Frame, Scene, button, guesses, nearest
from shooting.errors import InputError
from shooting.figures.lab import lesson_plots
from shooting.figures.lab.truth_map import truth_map
from shooting.figures.panels import TOLD, Panel, column, row, shelf
from shooting.number_text import percent
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper.layout import epsilon_text, method_label
from shooting.studies.scoring import jaccard
from shooting.teaching import lessons
from shooting.teaching.lesson_setup import Experiment
from shooting.teaching.lessons import SHOOTING
from shooting.teaching.outcomes import Outcome, labelled, outcomes, spoiled_rows
from shooting.wording import counted

_ERRORS = tuple(name for name, kind in ERROR_KINDS.items() if not kind.follows_model)
_CELL_ERRORS = tuple(name for name in _ERRORS if ERROR_KINDS[name].placement == "cells")
_STEP = "lab_step"
# Fits of the lab's own data end well before this; it bounds what goes to the browser.
_MOST_STEPS = 600


def cells_or_rows(scene: Scene) -> None:
    bench = set_up(scene, ErrorChoice(_CELL_ERRORS), (), [EPSILON, "lab_p"])
    _play(scene, bench, _placement_frame)


def _placement_frame(bench: Bench, wanted: float) -> Frame:
    epsilon = lessons.whole_row_share(bench.lab, wanted)
    (by_cells,), (by_rows,) = (bench.experiments([epsilon], packed) for packed in (False, True))
    p, hit = len(bench.lab.clean.centre), lessons.rows_hit(by_cells)
    placements = {"Packed into rows": by_rows, "Scattered": by_cells}
    cells = counted(int(by_cells.wrong.to_numpy().sum()), "wrong cell")
    maps = []
    for title, found in placements.items():
        note = f"{cells}\nin {percent(lessons.rows_hit(found))} of the rows"
        maps.append(truth_map(title, spoiled_rows(found.wrong), bench.labels, note=note))
    bars = [
        lesson_plots.error_bars(f"Error, {title.lower()}", found.errors) | TOLD
        for title, found in placements.items()
    ]
    # Before the answer, the scattered errors are there to be counted.
    unshaded = labelled(by_cells.wrong, {Outcome.WRONG: by_cells.wrong})
    maps[1] |= TOLD | {"instead": truth_map("Scattered", unshaded, bench.labels, note=cells)}
    share = epsilon_text(round(epsilon, 3))
    curve = lesson_plots.rows_hit_plot(p, epsilon, hit)
    return Frame(
        f"Scatter errors over {share} of the cells. How many rows get one?",
        lessons.placement_sentence(by_cells, by_rows, epsilon),
        row(shelf(maps, 4), column(curve, row(*bars), grow=5)),
        nearest({"A few": 0.05, "A quarter": 0.25, "Half": 0.5, "Most": 0.8}, hit),
        withheld=True,
        problem=_failures(by_cells),
    )


def breakdown(scene: Scene) -> None:
    bench = set_up(scene, ErrorChoice(_ERRORS, percentage=0), (), [EPSILON, "lab_errors"])
    _play(scene, bench, _breakdown_frame)


def _breakdown_frame(bench: Bench, epsilon: float) -> Frame:
    every = dict(zip(EPSILONS, bench.experiments(EPSILONS), strict=True))
    found, place, errors = every[epsilon], EPSILONS.index(epsilon), lessons.error_table(every)
    standing, later, fallen = lessons.next_to_break(errors, place)
    choices = []
    if place == len(errors) - 1 or not standing:
        question = "Would another kind of error change the order?"
    else:
        question = f"Who breaks down {'next' if len(standing) < errors.shape[1] else 'first'}?"
        right = [method_label(name) for name in fallen] or ["None"]
        then = {EPSILON: f"{100 * EPSILONS[later]:g}"}
        choices = guesses([*map(method_label, standing), "None"], right, then)
    truth = "True slope" if bench.labels is None else "Standardized slope before the errors"
    plots = column(
        lesson_plots.breakdown_plot(errors, place) | {"grow": 3},
        lesson_plots.slopes_plot(lessons.slopes_against_truth(bench.lab, found), truth)
        | {"grow": 2},
        grow=2,
    )
    # LS flags nothing, so its map would only repeat the truth.
    robust = [name for name, fit in found.fits.items() if fit.traits.robust] or list(found.fits)
    maps = _scored_maps(
        bench, found, {found.fits[name].label: found.flags(name) for name in robust}
    )
    return Frame(
        question,
        lessons.breakdown_sentence(found, epsilon) if place else None,
        row(plots, shelf(maps, 3)),
        choices,
        problem=_failures(found),
    )


def step_by_step(scene: Scene) -> None:
    # Cells at 50 would squeeze the clean ones into a dot.
    bench = set_up(scene, ErrorChoice(_ERRORS, "step", {"dense": 20}), [SHOOTING], [])
    job = {("steps", bench.epsilon): partial(_step_frames, bench)}
    ((frames, terms),) = wait_for(bench.start(job, fits=20))
    scene.controls += [
        button("Back", by=-1),
        button("Next column", primary=True, by=1),
        button("Next sweep", by=terms),
    ]
    scene.slider(_STEP, "Step", range(1, len(frames) + 1), 1)
    scene.feature(_STEP)
    scene.play(_STEP, frames)


def _step_frames(bench: Bench) -> tuple[list[Frame], int]:
    """A frame for each step, and the number of steps in a sweep."""
    (found,) = bench.experiments([bench.epsilon])
    sweeps = lessons.sweeps_of(found.need(SHOOTING))
    errors, order = lessons.errors_by_step(bench.lab, sweeps), sweeps.order
    frames = []
    for number in range(1, min(len(errors), _MOST_STEPS + 1)):
        step = sweeps.step(number - 1)
        cells = lessons.step_outcomes(found, step, order[:number])
        panel = row(
            lesson_plots.step_plot(step) | {"grow": 5},
            truth_map("Replaced so far", cells, bench.labels, step.term) | {"grow": 2.4} | TOLD,
            lesson_plots.progress_plot(errors, number, len(order))
            | {"grow": 2.4, "title": "Error of the slopes"}
            | TOLD,
        )
        first = number == 1
        if first:
            question = f"Which cells of {step.term} will shooting replace, and by what?"
        elif number == len(errors) - 1:
            question = "That was the last step. Would you trust the slopes? And the map?"
        else:
            term = order[number % len(order)]
            wrong = counted(int(np.sum(found.wrong.get(term, 0))), "wrong cell")
            question = f"Next comes {term}, with {wrong}. How many will shooting replace?"
        frames.append(
            Frame(
                question,
                lessons.step_sentence(bench.lab, found, step),
                panel,
                [button("Show the answer", set=SHOW)] if first else [],
                withheld=first,
            )
        )
    return frames, len(order)


def sweep_order(scene: Scene) -> None:
    # With gross errors in cells, the collapse of the scale would hide the effect.
    errors = ErrorChoice(tuple(dict.fromkeys(["responses", *_ERRORS])), "order")
    bench = set_up(scene, errors, [SHOOTING], [EPSILON])
    _play(scene, bench, _order_frame)


def _order_frame(bench: Bench, epsilon: float) -> Frame:
    (found,) = bench.experiments([epsilon])
    forward = found.need(SHOOTING)
    backward = lessons.reversed_fit(forward)
    flags = {
        f"{result.label}, {way}": result.flagged
        for way, result in [("forwards", forward), ("backwards", backward)]
    }
    first, *others = _scored_maps(bench, found, flags | _without_sweeps(found))
    return Frame(
        "Sweep the columns backwards. Does shooting S blame the same cells?",
        lessons.order_sentence(bench.lab, forward, backward),
        shelf([first, *(own | TOLD for own in others)]),
        nearest({"The same": 1, "About half": 0.5, "Others": 0}, jaccard(*flags.values())),
        withheld=True,
    )


def scale_collapse(scene: Scene) -> None:
    bench = set_up(scene, ErrorChoice(_ERRORS), [SHOOTING], [EPSILON])
    _play(scene, bench, _collapse_frame)


def _collapse_frame(bench: Bench, epsilon: float) -> Frame:
    (found,) = bench.experiments([epsilon])
    result = found.need(SHOOTING)
    sweeps = lessons.sweeps_of(result)
    maps = _scored_maps(bench, found, {result.label: result.flagged} | _without_sweeps(found))
    noise = bench.lab.sigma or sweeps.start_scale
    near = "Near the noise" if bench.lab.sigma else "Near its start"
    return Frame(
        f"At ε = {epsilon_text(epsilon)}, where does the scale of shooting S end?",
        lessons.collapse_sentence(bench.lab, found),
        row(lesson_plots.scale_plot(sweeps, bench.lab.sigma), shelf([own | TOLD for own in maps])),
        nearest({"Near zero": 0, near: noise, "Far above": 2.5 * noise}, result.scale),
        withheld=True,
    )


def good_leverage(scene: Scene) -> None:
    bench = set_up(scene, ErrorChoice(("good-leverage",)), ["ls", SHOOTING], [EPSILON])
    scene.controls[-1] |= {"label": "Extreme cells, ε", "help": "The share of the cells that move."}
    _play(scene, bench, _leverage_frame)


def _leverage_frame(bench: Bench, epsilon: float) -> Frame:
    (before,), (after,) = bench.experiments([0.0]), bench.experiments([epsilon])
    lab = bench.lab
    label = after.need(SHOOTING).label
    full = max(*before.errors.values(), *after.errors.values(), 0.2)
    bars = row(
        lesson_plots.error_bars("Error on ordinary data", before.errors, full),
        lesson_plots.error_bars("With the extreme cells", after.errors, full) | TOLD,
    )
    plot = lesson_plots.leverage_plot(*lessons.leverage_points(lab, after))
    truth = truth_map("The data", lessons.extreme_cells(lab, after), bench.labels, note=" ")
    maps = [
        truth_map(
            fit.label,
            lessons.leverage_outcomes(lab, after, name),
            bench.labels,
            note=lessons.leverage_score_text(lab, after, name),
        )
        | TOLD
        for name, fit in after.fits.items()
        if fit.traits.cellwise
    ]
    rises = after.errors[SHOOTING] > before.errors.get(SHOOTING, 0)
    return Frame(
        f"Some cells are extreme but right. What happens to the error of {label}?",
        lessons.leverage_sentence(lab, before, after),
        row(column(plot, bars), shelf([truth, *maps], 1.15)),
        guesses(["It falls", "It rises"], ["It rises" if rises else "It falls"]) if epsilon else [],
        withheld=epsilon > 0,
    )


def _play(scene: Scene, bench: Bench, make: Callable[[Bench, float], Frame]) -> None:
    """Play a frame for each ε. The one in view is shown first, without waiting for the others."""

    def frame(epsilon: float) -> Frame:
        try:
            return make(bench, epsilon)
        except InputError as error:
            return Frame(REFUSAL, problem=str(error))

    def frames(epsilons: Sequence[float]) -> list[Frame]:
        return wait_for(bench.start({(make, own): partial(frame, own) for own in epsilons}))

    def finish() -> None:
        frames(EPSILONS)
        finished.add(key)

    key = hash((bench.key, bench.kind, bench.size, make))
    finished = st.session_state.setdefault("_lab_finished", set())
    if key in finished:
        scene.play(EPSILON, frames(EPSILONS))
    else:
        (first,) = frames([bench.epsilon])
        scene.play(EPSILON, [first if own == bench.epsilon else None for own in EPSILONS])
        scene.finish = finish


def _failures(found: Experiment) -> str | None:
    return " ".join(dict.fromkeys(found.failures)) or None


def _without_sweeps(found: Experiment) -> dict[str, pd.DataFrame]:
    """The flags of the cellwise methods that have neither an order nor a scale to lose."""
    return {
        fit.label: found.flags(name)
        for name, fit in found.fits.items()
        if fit.traits.cellwise and fit.sweeps is None
    }


def _scored_maps(bench: Bench, found: Experiment, flags: Mapping[str, pd.DataFrame]) -> list[Panel]:
    wrong = found.wrong
    return [truth_map(title, outcomes(own, wrong), bench.labels) for title, own in flags.items()]
