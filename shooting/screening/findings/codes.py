"""Repeated values that may stand for a missing one."""

from collections.abc import Iterator

import numpy as np

from shooting.data.codes import Code
from shooting.data.decisions import MISSING
from shooting.kernels import Floats
from shooting.number_text import in_full, percent
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.measurements import Measurements
from shooting.wording import counted, quoted

_LEAST_GAP = 0.1  # Of the median's distance


def codes(found: Measurements) -> Iterator[Finding]:
    for j, (name, repeats) in enumerate(zip(found.variables.carriers, found.repeats, strict=True)):
        for code in repeats.codes:
            x = found.values[:, j]
            # A value that follows from other columns is no code, though theirs may be.
            if not (code.suspect or (j not in found.totals and _may_be_missing(code, x))):
                continue
            # By chance, a value would repeat as seldom as those of the column do.
            surprise = code.count * np.log(len(np.unique(x[:5000])) + 1)
            certain = code.plain or np.isnan(code.nearest)
            yield Finding(
                kinds.CODE,
                lines_of(np.flatnonzero(x == code.value), name),
                code_question(found.variables.names[j], code),
                float(surprise),
                (0.005 if certain else 0.2) if code.suspect else 0.9,
                test=kinds.REPETITION,
                picture=kinds.IN_COLUMN,
                remedy=MISSING,
                blamed=code.suspect,
            )


def _may_be_missing(code: Code, x: Floats) -> bool:
    """Most of a column, or a zero that its smallest amounts come close to, is "none"."""
    others = np.abs(x[x != code.value] - code.value)
    return code.share <= 0.5 and (
        code.value != 0 or np.nanmin(others) > _LEAST_GAP * np.nanmedian(others)
    )


def code_question(column: object, code: Code) -> str:
    side = "start" if code.value < code.nearest else "end"
    why = f"while the other values {side} at {in_full(float(f'{code.nearest:.6g}'))}"
    if np.isnan(code.nearest):
        why = "and is a code in other columns"
    meanwhile = "they are treated as suspects" if code.suspect else "they are taken as real"
    return (
        f"Does {in_full(code.value)} in {quoted(column)} stand for a missing value? It fills "
        f"{counted(code.count, 'cell')} ({percent(code.share)}), {why}. If so, mark those cells "
        f"missing; until then {meanwhile}."
    )
