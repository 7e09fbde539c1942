"""What became of each cell, when the truth is known."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shooting.estimators.results.result import FLAG_BELOW, Fit
from shooting.studies.scoring import align_flags
from shooting.wording import counted


class Outcome(IntEnum):
    FINE = 0
    UNVISITED = 1
    SAME_ROW = 2
    """A right cell that is given up with a row that holds a wrong one."""
    FALSE_ALARM = 3
    EXTREME = 4
    """Extreme, right and kept."""
    HIT = 5
    MISS = 6
    WRONG = 7
    """Wrong, where no method is being judged."""


def flags_of(result: Fit) -> pd.DataFrame:
    """Flags on the predictors and the response. A method that does not judge the response gives
    it up with a row whose predictors it all flags.
    """
    if result.cells is not None:
        response = 1 - result.cells.probability.iloc[:, -1] < FLAG_BELOW
    else:
        response = result.flagged.all(axis=1)
    return pd.concat([result.flagged, response.rename(result.y.name)], axis=1)


def misfits(result: Fit, rows: pd.Index) -> int:
    """How many of these rows get less weight although no cell of theirs is called wrong."""
    return 0 if result.misfit is None else int(result.misfit.reindex(rows, fill_value=False).sum())


def outcomes(flags: pd.DataFrame, wrong: pd.DataFrame) -> pd.DataFrame:
    """The `Outcome` of each cell of `wrong`."""
    flagged, truth = align_flags(flags, wrong).to_numpy(), wrong.to_numpy()
    lost = flagged.all(axis=1, keepdims=True) & truth.any(axis=1, keepdims=True)
    masks = {Outcome.HIT: flagged & truth, Outcome.MISS: truth, Outcome.SAME_ROW: lost}
    return labelled(wrong, masks | {Outcome.FALSE_ALARM: flagged})


def spoiled_rows(wrong: pd.DataFrame) -> pd.DataFrame:
    """The wrong cells, and the right ones that a rowwise method would lose with them."""
    rows = wrong.to_numpy().any(axis=1, keepdims=True)
    return labelled(wrong, {Outcome.WRONG: wrong, Outcome.SAME_ROW: rows})


def labelled(like: pd.DataFrame, masks: Mapping[Outcome, ArrayLike]) -> pd.DataFrame:
    """The outcome of the first mask that holds in each cell."""
    holds = [np.broadcast_to(np.asarray(mask), like.shape) for mask in masks.values()]
    return pd.DataFrame(np.select(holds, list(masks), Outcome.FINE), like.index, like.columns)


def count(cells: pd.DataFrame, outcome: Outcome) -> int:
    return int((cells.to_numpy() == outcome).sum())


def tally(cells: pd.DataFrame) -> list[str]:
    """Hits, misses and false alarms, and the cells lost with their rows if there are any."""
    misses, lost = count(cells, Outcome.MISS), count(cells, Outcome.SAME_ROW)
    return [
        f"{counted(count(cells, Outcome.HIT), 'hit')}, {misses:,} miss{'es' * (misses != 1)}",
        counted(count(cells, Outcome.FALSE_ALARM), "false alarm"),
        *([f"{lost:,} lost with rows"] if lost else []),
    ]
