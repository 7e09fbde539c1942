"""What a reader of a cell-mixture map must be told."""

import itertools

from shooting.estimators.design import Design
from shooting.kernels import Booleans, Floats
from shooting.wording import counted, named

# Beyond this share of a column, a second population is as likely a cause as errors.
_MANY_FLAGS = 0.15
_SURE = 0.8


def cautions(design: Design, probability: Floats, missing: Booleans) -> tuple[str, ...]:
    """Sentences on missing cells, crowded columns and doubtful flags; the response is last."""
    sentences = []
    if missing.any():
        sentences.append(
            f"Cell mixture used all {design.n:,} rows: it estimates the missing cells in "
            f"{counted(int(missing.any(axis=1).sum()), 'row')} from the rest of each row."
        )

    flagged = probability > 0.5
    counts = flagged.sum(axis=0)
    crowded = (counts > _MANY_FLAGS * (~missing).sum(axis=0)) & (counts > 3)
    if crowded.any():
        names = list(itertools.compress([*design.names, design.y.name], crowded))
        sentences.append(
            f"Over {_MANY_FLAGS:.0%} of the cells in {named(names)} "
            "are flagged. So many may be a subgroup or a curved relation rather than errors; "
            "try a transform or another predictor."
        )

    doubtful = int((flagged & (probability < _SURE)).sum())
    if doubtful:
        sentences.append(
            f"Of {counted(int(counts.sum()), 'flagged cell')}, {doubtful:,} "
            f"{'is' if doubtful == 1 else 'are'} wrong with a probability below {_SURE:.0%}: "
            "the value may be right, or another cell of its row may be the wrong one."
        )
    return tuple(sentences)
