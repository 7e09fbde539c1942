"""What each lesson of the teaching lab finds, as numbers and as a sentence."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.fitting import fit
from shooting.estimators.result import Fit
from shooting.estimators.trace import Step, Trace
from shooting.studies.contamination import share_of_rows_hit
from shooting.studies.layout import epsilon_text
from shooting.studies.lesson_setup import Experiment, Lab
from shooting.studies.numbers import number, percent
from shooting.studies.scoring import align_flags, jaccard, score_flags
from shooting.wording import counted, listed

SHOOTING = "shooting-s"
# A convention of the lab: about three times the error on clean data of the paper's design.
BROKEN_FROM = 0.3

HIT, MISS, FALSE_ALARM = "hit", "miss", "false alarm"
WRONG, SAME_ROW, KEPT = "wrong cell", "good cell in a spoiled row", "extreme, correct and kept"


def outcomes(flags: pd.DataFrame, wrong: pd.DataFrame) -> pd.DataFrame:
    """HIT, MISS or FALSE_ALARM for each cell; empty text where it is correct and not flagged."""
    flags = align_flags(flags, wrong)
    return _labelled(wrong, {HIT: flags & wrong, MISS: wrong, FALSE_ALARM: flags})


def score_text(flags: pd.DataFrame, wrong: pd.DataFrame) -> str:
    score = score_flags(flags, wrong)
    misses = f"{score.misses:,} {'miss' if score.misses == 1 else 'misses'}"
    return f"{counted(score.hits, HIT)}, {misses}, {counted(score.false_alarms, FALSE_ALARM)}"


def whole_row_share(lab: Lab, epsilon: float) -> float:
    """The nearest ε that fills whole rows, so that both placements have as many wrong cells."""
    n = len(lab.clean.X)
    return max(round(epsilon * n), epsilon > 0) / n


def spoiled_rows(wrong: pd.DataFrame) -> pd.DataFrame:
    """WRONG cells, and the good ones in the SAME_ROW that a rowwise method loses with them."""
    rows = np.broadcast_to(wrong.any(axis=1).to_numpy()[:, None], wrong.shape)
    return _labelled(wrong, {WRONG: wrong, SAME_ROW: rows})


def rows_hit(experiment: Experiment) -> float:
    return float(experiment.wrong.any(axis=1).mean())


def placement_sentence(by_cells: Experiment, by_rows: Experiment, epsilon: float) -> str:
    count, p = int(by_cells.wrong.to_numpy().sum()), len(by_cells.sample.centre)
    if not count:
        return "No cell is wrong yet; raise ε."
    return (
        f"The same {counted(count, 'wrong cell')} spoil {percent(rows_hit(by_rows))} of the rows "
        f"when packed into whole rows, but {percent(rows_hit(by_cells))} when scattered; "
        f"1 − (1 − ε)ᵖ predicts {percent(share_of_rows_hit(epsilon, p))}."
    )


def breakdown_sentence(experiment: Experiment, epsilon: float) -> str:
    broken: list[str] = []
    holding: list[str] = []
    for name, error in experiment.errors.items():
        (holding if error < BROKEN_FROM else broken).append(experiment.fits[name].label)
    parts = []
    if broken:
        parts.append(f"{listed(broken, 9)} {'has' if len(broken) == 1 else 'have'} broken down")
    if holding:
        parts.append(f"{listed(holding, 9)} {'holds' if len(holding) == 1 else 'hold'}")
    spoiled = f"{percent(rows_hit(experiment))} of the rows have an error"
    return f"At ε = {epsilon_text(epsilon)}, {spoiled}: {'; '.join(parts)}."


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


def step_sentence(lab: Lab, experiment: Experiment, step: Step) -> str:
    replaced = step.points["replaced"]
    truth = lab.truths[SHOOTING].get(step.term)
    known = "" if truth is None else f" (truth: {number(truth, 3)})"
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
    either = int((first | second).to_numpy().sum())
    if not either:
        return "Neither order replaces a cell; raise ε."
    errors = [
        percent(lab.error(result.params, lab.truths[SHOOTING])) for result in (forward, backward)
    ]
    return (
        f"Sweep the same data backwards and, of the {counted(either, 'cell')} that either order "
        f"replaces, they agree on {percent(jaccard(first, second))}. The fit's error is "
        f"{errors[0]} one way and {errors[1]} the other."
    )


def collapse_sentence(lab: Lab, experiment: Experiment) -> str:
    result = experiment.need(SHOOTING)
    sweeps = sweeps_of(result)
    clean = ~experiment.wrong.any(axis=1)
    touched = int(experiment.flags(SHOOTING)[clean].any(axis=1).sum())
    noise = "" if lab.sigma is None else f", where the true noise is {number(lab.sigma, 2)}"
    return (
        f"The scale {'collapses' if sweeps.collapsed else 'holds: it goes'} from "
        f"{number(sweeps.start_scale, 2)} to {number(result.scale, 2)}{noise}. Of the "
        f"{counted(int(clean.sum()), 'row')} without an added error, shooting S replaces a cell "
        f"in {touched:,}."
    )


def leverage_outcomes(lab: Lab, experiment: Experiment, method: str) -> pd.DataFrame:
    """No cell is wrong, so each flag is a FALSE_ALARM; other extreme cells are KEPT."""
    flags = experiment.flags(method)
    return _labelled(flags, {FALSE_ALARM: flags, KEPT: _moved(lab, experiment)})


def leverage_sentence(lab: Lab, before: Experiment, after: Experiment) -> str:
    moved = _moved(lab, after)
    if not moved.to_numpy().any():
        return "No cell is extreme yet; raise ε."
    compared = [name for name in ("ls", SHOOTING) if name in after.errors]
    changes = [
        f"from {percent(before.errors[name])} to {percent(after.errors[name])} for "
        f"{after.fits[name].label}"
        for name in compared
        if name in before.errors
    ]
    score = score_flags(after.flags(SHOOTING), moved)
    return (
        f"With {counted(score.hits + score.misses, 'extreme but correct cell')}, the error goes "
        f"{listed(changes)}, which replaces {score.hits:,} of them and "
        f"{counted(score.false_alarms, 'other cell')}."
    )


def _moved(lab: Lab, experiment: Experiment) -> pd.DataFrame:
    return experiment.sample.X != lab.clean.X


def _labelled(like: pd.DataFrame, masks: Mapping[str, object]) -> pd.DataFrame:
    """The name of the first mask that holds in each cell."""
    names = np.select([np.asarray(mask) for mask in masks.values()], list(masks), "")
    return pd.DataFrame(names, like.index, like.columns, dtype=object)
