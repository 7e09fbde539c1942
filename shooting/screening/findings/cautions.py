"""What a reader of the verdicts must be told."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from shooting.kernels import Booleans
from shooting.number_text import number, percent
from shooting.screening.judgement import Judgement
from shooting.screening.model.repeats import Code
from shooting.wording import counted, named, quoted, rows_named

# Beyond this share of a column, or a third of it if the other columns have far fewer flags, a
# second population is as likely a cause as errors.
_MANY_FLAGS = 0.15
_LIKELY = 0.8
_EXTREME = 5.0  # Standard deviations on the z scale
_FEWEST_ROWS = 15


def cautions(judgement: Judgement, rows: pd.Index) -> list[str]:
    variables = zip(judgement.variables.names, judgement.model.encoding.repeats, strict=True)
    sentences = [_question(name, code) for name, repeats in variables for code in repeats.codes]
    others = [crowding(judgement), _kept(judgement, rows), _undecided(judgement, rows)]
    others += [_doubt(judgement), _few_rows(judgement)]
    return sentences + [sentence for sentence in others if sentence is not None]


def crowding(judgement: Judgement) -> str | None:
    """Codes do not count, as they have a question of their own."""
    suspect = judgement.suspect
    for j, repeats in enumerate(judgement.model.encoding.repeats):
        suspect[:, j] &= ~np.isin(judgement.values[:, j], [code.value for code in repeats.codes])
    if not suspect.any():
        return None
    counts = suspect.sum(axis=0)
    shares = counts / np.count_nonzero(~np.isnan(judgement.values), axis=0)
    stands_out = (shares > _MANY_FLAGS / 3) & (shares > 4 * np.median(shares))
    crowded = ((shares > _MANY_FLAGS) | stands_out) & (counts > 5)
    if not crowded.any():
        return None
    return (
        f"Many cells in {_named(judgement, crowded)} are flagged. They may be a subgroup, or a "
        "batch in another unit; if a column tells such rows apart, include it."
    )


def _named(judgement: Judgement, chosen: Booleans) -> str:
    return named([judgement.variables.names[j] for j in np.flatnonzero(chosen)])


def _question(column: Hashable, code: Code) -> str:
    value, side = number(code.value), "start" if code.value < code.nearest else "end"
    meanwhile = "they are treated as suspects" if code.suspect else "they are taken as real"
    return (
        f"Does {value} in {quoted(column)} stand for a missing value? It fills "
        f"{counted(code.count, 'cell')} ({percent(code.share)}), while the other values {side} at "
        f"{number(code.nearest)}. If so, mark those cells missing; until then {meanwhile}."
    )


def _kept(judgement: Judgement, rows: pd.Index) -> str | None:
    at = np.nonzero(judgement.apart & ~judgement.suspect & ~judgement.trusted)
    z = judgement.model.encoding.margins[at[1]].to_z(judgement.values[at])
    where, variables = (np.unique(index[np.abs(z) > _EXTREME]) for index in at)
    if not len(where):
        return None
    columns = _named(judgement, np.isin(np.arange(judgement.values.shape[1]), variables))
    return (
        f"Extreme values of {columns} ({rows_named(rows[where])}) are kept, as the rest of the "
        "row agrees with them. They weigh heavily on any fit, so check them."
    )


def _undecided(judgement: Judgement, rows: pd.Index) -> str | None:
    undecided = judgement.undecided
    if not undecided.any():
        return None
    return (
        f"In {rows_named(rows[undecided])} the cells contradict each other, but the blame is "
        "split, so none is flagged; check the whole row."
    )


def _doubt(judgement: Judgement) -> str | None:
    chances = judgement.probability[judgement.suspect]
    doubtful = int((chances < _LIKELY).sum())
    if not doubtful:
        return None
    return (
        f"Of {counted(len(chances), 'flagged cell')}, {doubtful:,} "
        f"{'has' if doubtful == 1 else 'have'} a probability below {_LIKELY:.0%}: "
        "the value may be right, or another cell of its row may be the wrong one."
    )


def _few_rows(judgement: Judgement) -> str | None:
    rows, columns = judgement.values.shape
    if rows >= max(_FEWEST_ROWS, 2 * columns):
        return None
    return (
        f"{counted(rows, 'row')} say little about {counted(columns, 'column')}, so only gross "
        "errors can be found."
    )
