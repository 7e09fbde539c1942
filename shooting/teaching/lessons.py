"""What each lesson of the teaching lab finds, as numbers and as a sentence."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.results.result import Fit
from shooting.estimators.results.trace import Step, Trace
from shooting.number_text import number, percent
from shooting.studies.contamination import share_of_rows_hit
from shooting.studies.paper.layout import epsilon_text
from shooting.studies.scoring import score_flags
from shooting.teaching.lesson_setup import Experiment, Lab
from shooting.teaching.outcomes import Outcome, labelled, outcomes
from shooting.wording import counted, listed

SHOOTING = "shooting-s"
# A convention of the lab: about two and three times the error on the paper's clean design.
SLIPPING_FROM, BROKEN_FROM = 0.2, 0.3
_STATES = {
    BROKEN_FROM: ("has broken down", "have broken down"),
    SLIPPING_FROM: ("is slipping", "are slipping"),
    0.0: ("holds", "hold"),
}


def whole_row_share(lab: Lab, epsilon: float) -> float:
    """The nearest ε that fills whole rows, so that both placements have as many wrong cells."""
    n = len(lab.clean.X)
    return max(round(epsilon * n), epsilon > 0) / n


def rows_hit(experiment: Experiment) -> float:
    return float(experiment.wrong.any(axis=1).mean())


def placement_sentence(by_cells: Experiment, by_rows: Experiment, epsilon: float) -> str:
    count, p = int(by_cells.wrong.to_numpy().sum()), len(by_cells.sample.centre)
    if not count:
        return "No cell is wrong yet; raise ε or the size."
    return (
        f"The same {counted(count, 'wrong cell')} spoil {percent(rows_hit(by_rows))} of the rows "
        f"when packed into whole rows, but {percent(rows_hit(by_cells))} when scattered; "
        f"1 − (1 − ε)ᵖ predicts {percent(share_of_rows_hit(epsilon, p))}."
    )


def breakdown_sentence(experiment: Experiment, epsilon: float) -> str:
    if not epsilon:
        worst = percent(max(experiment.errors.values()))
        return f"With no errors added, no method misses by more than {worst}; raise ε."
    spoiled = f"{percent(rows_hit(experiment))} of the rows have an error"
    return f"At ε = {epsilon_text(epsilon)}, {spoiled}: {states(experiment)}."


def states(experiment: Experiment) -> str:
    """Which methods have broken down, which are slipping and which hold."""
    groups: dict[tuple[str, str], list[str]] = {verbs: [] for verbs in _STATES.values()}
    for name, error in experiment.errors.items():
        verbs = next(verbs for start, verbs in _STATES.items() if error >= start)
        groups[verbs].append(experiment.fits[name].label)
    return "; ".join(
        f"{listed(labels, len(labels))} {verbs[len(labels) > 1]}"
        for verbs, labels in groups.items()
        if labels
    )


def next_to_break(errors: pd.DataFrame, place: int) -> tuple[list[str], int, list[str]]:
    """The methods standing in row `place` of an `error_table`, the next row in which some of them
    have broken down, and those. If none does, that is the last row.
    """
    broken = errors >= BROKEN_FROM
    standing = list(errors.columns[~broken.iloc[place]])
    for later in range(place + 1, len(errors)):
        if fallen := [name for name in standing if broken[name].iloc[later]]:
            return standing, later, fallen
    return standing, len(errors) - 1, []


def error_table(experiments: Mapping[Any, Experiment]) -> pd.DataFrame:
    """A row per experiment and a column per method."""
    return pd.DataFrame([e.errors for e in experiments.values()], list(experiments))


def slopes_against_truth(lab: Lab, experiment: Experiment) -> dict[str, pd.DataFrame]:
    """Per method, the "true" and "found" slopes; those of real data are standardized."""
    units = lab.clean.spread / lab.clean.response_unit
    return {
        name: pd.DataFrame({"true": lab.truths[name], "found": result.params})
        .reindex(units.index)
        .mul(units, axis="index")
        for name, result in experiment.fits.items()
    }


def sweeps_of(result: Fit) -> Trace:
    if result.sweeps is None:
        raise InputError("These data lie exactly on a plane, so nothing is swept; raise ε.")
    return result.sweeps


def errors_by_step(lab: Lab, sweeps: Trace) -> pd.Series:
    """`Lab.error` at the start, which is step 0, and after each simple regression."""
    params = sweeps.start_params
    errors = [lab.error(params, lab.truths[SHOOTING])]
    for term, slope in sweeps.history[["term", "slope"]].to_numpy():
        params = params.where(params.index != term, slope)
        errors.append(lab.error(params, lab.truths[SHOOTING]))
    return pd.Series(errors)


def step_outcomes(
    experiment: Experiment, step: Step, visited: Collection[Hashable]
) -> pd.DataFrame:
    """A wrong cell is no miss until its column has had its turn."""
    wrong = experiment.wrong
    waiting = wrong.columns.isin(step.replaced.columns) & ~wrong.columns.isin(visited)
    found = outcomes(step.replaced, wrong)
    return found.mask(np.broadcast_to(waiting, wrong.shape), int(Outcome.UNVISITED))


def step_sentence(lab: Lab, experiment: Experiment, step: Step) -> str:
    replaced = step.points["replaced"]
    truth = lab.truths[SHOOTING].get(step.term)
    source = "before the errors" if lab.sigma is None else "truth"
    known = "" if truth is None else f" ({source}: {number(truth, 3)})"
    text = (
        f"Sweep {step.sweep}, column {step.term}: the slope becomes {number(step.slope, 3)}{known}"
    )
    if not replaced.any():
        return f"{text} and no cell is replaced."
    wrong = int((replaced & experiment.wrong.get(step.term, False)).sum())
    cells = counted(int(replaced.sum()), "cell")
    return f"{text} and shooting replaces {cells}, {wrong:,} of them really wrong."


def reversed_fit(result: Fit) -> Fit:
    """The same shooting fit with its columns swept in the opposite order."""
    order = sweeps_of(result).order[::-1]
    # A factor is swept as one block under its own name, so its dummies go last.
    order = [name for name in order if name in result.X.columns]
    order += [name for name in result.X.columns if name not in order]
    return fit(result.X, result.y, result.method, **result.options | {"order": order})


def order_sentence(lab: Lab, forward: Fit, backward: Fit) -> str:
    first, second = forward.flagged, backward.flagged
    either, both = (int(cells.to_numpy().sum()) for cells in (first | second, first & second))
    if not either:
        return "Neither order replaces a cell; try another ε or size."
    errors = [
        percent(lab.error(result.params, lab.truths[SHOOTING])) for result in (forward, backward)
    ]
    most = [
        cells.sum().idxmax() if cells.any(axis=None) else "no column" for cells in (first, second)
    ]
    return (
        f"Shooting S blames mostly {most[0]} forwards and {most[1]} backwards; of the "
        f"{counted(either, 'cell')} that it replaces, the two orders agree on {both or 'none'}. "
        f"Its error is {errors[0]} one way and {errors[1]} the other."
    )


def collapse_sentence(lab: Lab, experiment: Experiment) -> str:
    result = experiment.need(SHOOTING)
    sweeps = sweeps_of(result)
    clean = ~experiment.wrong.any(axis=1)
    touched = int(experiment.flags(SHOOTING)[clean].any(axis=1).sum())
    end = "almost 0" if result.scale < sweeps.start_scale / 1000 else number(result.scale, 2)
    noise = "" if lab.sigma is None else f", where the true noise is {number(lab.sigma, 2)}"
    course = (
        f"The scale {'collapses' if sweeps.collapsed else 'holds: it goes'} from "
        f"{number(sweeps.start_scale, 2)} to {end}{noise}."
    )
    if not clean.any():
        return f"{course} Every row has an error."
    rows = counted(int(clean.sum()), "row")
    return (
        f"{course} Of the {rows} without an added error, {touched or 'none'} had a cell replaced."
    )


def extreme_cells(lab: Lab, experiment: Experiment) -> pd.DataFrame:
    cells = _moved(lab, experiment)
    return labelled(cells, {Outcome.EXTREME: cells})


def leverage_points(lab: Lab, experiment: Experiment) -> tuple[Hashable, pd.DataFrame, float]:
    """The column that explains most, its points against the partial response, and its slope."""
    sample, columns = experiment.sample, lab.clean.spread.index
    slopes = pd.Series(lab.clean.slopes).reindex(columns, fill_value=0.0)
    term = (slopes * lab.clean.spread).abs().idxmax()
    others = columns.drop(term)
    points = {
        "x": sample.X[term],
        "response": sample.y - sample.X[others] @ slopes[others],
        "extreme": _moved(lab, experiment)[term],
    }
    return term, pd.DataFrame(points), float(slopes[term])


def leverage_outcomes(lab: Lab, experiment: Experiment, method: str) -> pd.DataFrame:
    """No cell is wrong, so each flag is a false alarm."""
    flags = experiment.flags(method)
    return labelled(flags, {Outcome.FALSE_ALARM: flags, Outcome.EXTREME: _moved(lab, experiment)})


def leverage_score_text(lab: Lab, experiment: Experiment, method: str) -> str:
    score = score_flags(experiment.flags(method), _moved(lab, experiment))
    return (
        f"flags {counted(score.hits, 'extreme cell')}\nand {counted(score.false_alarms, 'other')}"
    )


def leverage_sentence(lab: Lab, before: Experiment, after: Experiment) -> str:
    count = int(_moved(lab, after).to_numpy().sum())
    if not count:
        return "No cell is extreme yet; raise ε."
    changes: dict[str, list[str]] = {"falls": [], "rises": []}
    for name, error in after.errors.items():
        # On real data MM's own fit is the truth, so its error of 0 could only rise.
        if earlier := before.errors.get(name):
            changes["rises" if error > earlier else "falls"].append(after.fits[name].label)
    parts = [f"{verb} for {listed(own, len(own))}" for verb, own in changes.items() if own]
    return f"With {counted(count, 'extreme but correct cell')}, the error {', but '.join(parts)}."


def _moved(lab: Lab, experiment: Experiment) -> pd.DataFrame:
    return experiment.sample.X != lab.clean.X
