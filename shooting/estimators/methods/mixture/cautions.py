"""What a reader of a cell-mixture map must be told."""

import numpy as np

from shooting.estimators.inputs.design import Design
from shooting.kernels import Booleans, Floats
from shooting.wording import counted, named, rows_named

# Beyond this share of a column, or a third of it if the other columns have far fewer flags, a
# second population is as likely a cause as errors.
_MANY_FLAGS = 0.15
_SURE = 0.8


def crowded_columns(flagged: Booleans, missing: Booleans) -> Booleans:
    counts = flagged.sum(axis=0)
    shares = counts / (~missing).sum(axis=0)
    stands_out = (shares > _MANY_FLAGS / 3) & (shares > 4 * np.median(shares))
    return ((shares > _MANY_FLAGS) | stands_out) & (counts > 5)


def cautions(
    design: Design, probability: Floats, missing: Booleans, extreme: Booleans
) -> tuple[str, ...]:
    """Sentences on missing cells and on flags that may mislead; the response comes last."""
    names, sentences = np.array([*design.names, design.y.name], dtype=object), []
    if missing.any():
        sentences.append(
            f"Cell mixture used all {design.n:,} rows: it estimates the missing cells in "
            f"{counted(int(missing.any(axis=1).sum()), 'row')} from the rest of each row."
        )

    flagged = probability > 0.5
    if (crowded := crowded_columns(flagged, missing)).any():
        sentences.append(
            f"Many cells in {named(names[crowded])} are flagged. They may be a subgroup or a "
            "curved relation rather than errors; try a transform or another predictor."
        )

    kept = extreme & ~flagged
    if kept.any():
        sentences.append(
            f"Extreme values of {named(names[kept.any(axis=0)])} "
            f"({rows_named(design.X.index[kept.any(axis=1)])}) are kept, as the rest of the row "
            "agrees with them. They weigh heavily on the slopes, so check them."
        )

    doubtful = int((flagged & (probability < _SURE)).sum())
    if doubtful:
        sentences.append(
            f"Of {counted(int(flagged.sum()), 'flagged cell')}, {doubtful:,} "
            f"{'is' if doubtful == 1 else 'are'} wrong with a probability below {_SURE:.0%}: "
            "the value may be right, or another cell of its row may be the wrong one."
        )
    return tuple(sentences)
