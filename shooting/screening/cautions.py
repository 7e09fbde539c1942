"""What a reader of the verdicts must be told."""

import numpy as np

from shooting.screening.inquiry import Inquiry
from shooting.screening.repetitions.values import code_question
from shooting.screening.rows.evidence import SUSPECT_ABOVE, undecided_rows
from shooting.wording import counted, named

# Beyond this share of a column, or a third of it if the other columns have far fewer flags, a
# second population is as likely a cause as errors.
_MANY_FLAGS = 0.15
_LIKELY = 0.8
_EXTREME = 5.0  # Standard deviations on the z scale
_FEWEST_ROWS = 15


def cautions(inquiry: Inquiry) -> list[str]:
    found = inquiry.measurements
    variables = zip(found.variables.names, found.repeats, strict=True)
    sentences = [code_question(name, code) for name, repeats in variables for code in repeats.codes]
    others = (each(inquiry) for each in (crowding, _kept, _undecided, _doubt, _few_rows))
    return sentences + [sentence for sentence in others if sentence is not None]


def crowding(inquiry: Inquiry) -> str | None:
    """Codes do not count, as they have a question of their own."""
    suspect = inquiry.evidence.probability > SUSPECT_ABOVE
    suspect &= ~inquiry.measurements.coded
    if not suspect.any():
        return None
    counts = suspect.sum(axis=0)
    shares = counts / np.count_nonzero(~np.isnan(inquiry.measurements.values), axis=0).clip(1)
    stands_out = (shares > _MANY_FLAGS / 3) & (shares > 4 * np.median(shares))
    crowded = ((shares > _MANY_FLAGS) | stands_out) & (counts > 5)
    if not crowded.any():
        return None
    return (
        f"Many cells in {_named(inquiry, crowded)} are flagged. They may be a subgroup, or a "
        "batch in another unit; if a column tells such rows apart, include it."
    )


def _named(inquiry: Inquiry, chosen: np.ndarray | np.bool_) -> str:
    return named([inquiry.measurements.variables.names[j] for j in np.flatnonzero(chosen)])


def _new_rows(inquiry: Inquiry, chosen: np.ndarray | np.bool_) -> list[int]:
    return [row for row in np.flatnonzero(chosen).tolist() if row >= inquiry.layout.first_new]


def _kept(inquiry: Inquiry) -> str | None:
    evidence = inquiry.evidence
    kept = np.zeros(evidence.probability.shape, bool)
    for variables, row_evidence in evidence.groups:
        where, at = np.nonzero((row_evidence.outlying & ~row_evidence.suspect)[:, : len(variables)])
        z = row_evidence.model.encoding.margins[at].to_z(row_evidence.values[where, at])
        kept[where, variables[at]] = np.abs(z) > _EXTREME
    kept &= (evidence.probability <= SUSPECT_ABOVE) & inquiry.free
    kept &= ~inquiry.measurements.cells(inquiry.trusted)
    # Where the blame is split, the row does not agree.
    kept &= evidence.probability.sum(axis=1, keepdims=True) <= SUSPECT_ABOVE
    if not (rows := _new_rows(inquiry, kept.any(axis=1))):
        return None
    columns = _named(inquiry, kept[rows].any(axis=0))
    return (
        f"Extreme values of {columns} ({inquiry.layout.rows(rows)}) "
        "are kept, as the rest of the row agrees with them. They weigh heavily on any fit, so "
        "check them."
    )


def _undecided(inquiry: Inquiry) -> str | None:
    if not (rows := _new_rows(inquiry, undecided_rows(inquiry.evidence.probability))):
        return None
    return (
        f"In {inquiry.layout.rows(rows)} the cells contradict each other, but the blame is "
        "split, so none is flagged; check the whole row."
    )


def _doubt(inquiry: Inquiry) -> str | None:
    chances = inquiry.evidence.probability[inquiry.layout.first_new :]
    chances = chances[chances > SUSPECT_ABOVE]
    doubtful = int((chances < _LIKELY).sum())
    if not doubtful:
        return None
    return (
        f"Of {counted(len(chances), 'flagged cell')}, {doubtful:,} "
        f"{'has' if doubtful == 1 else 'have'} a probability below {_LIKELY:.0%}: "
        "the value may be right, or another cell of its row may be the wrong one."
    )


def _few_rows(inquiry: Inquiry) -> str | None:
    rows, columns = inquiry.measurements.values.shape
    if rows >= max(_FEWEST_ROWS, 2 * columns):
        return None
    return (
        f"{counted(rows, 'row')} say little about {counted(columns, 'column')}, so only gross "
        "errors can be found."
    )
