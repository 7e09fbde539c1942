"""One value in too many cells: a code at an end of its column, or a heap inside it."""

from collections.abc import Iterator

import numpy as np

from shooting.data.columns.codes import Code
from shooting.data.columns.robust_stats import robust_spread
from shooting.data.deciding.decisions import MISSING
from shooting.kernels import Floats
from shooting.number_text import in_full, percent
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.layout.columns import decimal_step
from shooting.screening.measurements import Measurements
from shooting.wording import counted, quoted

_LEAST_GAP = 0.1  # Of the median's distance
_NEIGHBOURS, _FILLED, _BY_CHANCE = 10, 0.005, 5.0


def codes(found: Measurements) -> Iterator[Finding]:
    for j, (name, repeats) in enumerate(zip(found.variables.headers, found.repeats, strict=True)):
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


def heaps(found: Measurements, values: Floats) -> Iterator[Finding]:
    """People heap on round numbers, but not on a column's mean or on digits that it lacks."""
    panel = found.layout.panel
    for j, name in enumerate(found.variables.headers):
        x = values[:, j]
        ordered = x[panel.order] if panel.time or panel.unit else x
        # A value that a series or a unit keeps counts once.
        changes = np.diff(ordered, prepend=np.inf) != 0 if panel.time or panel.unit else True
        distinct, counts = np.unique(ordered[changes & ~np.isnan(ordered)], return_counts=True)
        if len(distinct) <= 2 * _NEIGHBOURS or counts[1:-1].max() < _NEIGHBOURS / 2:
            continue
        sums = np.pad(counts, (_NEIGHBOURS + 1, _NEIGHBOURS)).cumsum()
        around = sums[2 * _NEIGHBOURS + 1 :] - sums[: len(counts)] - counts
        steps = distinct / (decimal_step(distinct) or np.nan)
        finer = np.abs(steps - steps.round()) > 1e-3
        ratios = (counts / np.where(finer, 1.0, around / 2 / _NEIGHBOURS))[1:-1]
        at = 1 + int((ratios * counts[1:-1]).argmax())
        count, value = counts[at], distinct[at]
        usual = count / ratios[at - 1]
        surprise = count * np.log(count / usual) - count + usual + np.log(_FILLED / len(distinct))
        if surprise < 0:
            continue
        rest = x[~np.isnan(x) & (x != value)]
        step, spread = decimal_step(distinct[[at]]), robust_spread(rest)
        reach = step / 2 + 3 * spread * np.sqrt(count) / len(rest)
        centres = {"mean": rest.mean(), "median": np.median(rest)}
        centre = next((n for n, own in centres.items() if abs(value - own) <= reach), None)
        if centre or finer[at]:
            reason = (
                f"{quoted(name)} is {found.layout.cell(int(np.argmax(x == value)), name)} in "
                f"{np.count_nonzero(x == value):,} rows, far more often than the values near it."
            )
            yield Finding(
                kinds.FILLED,
                lines_of(np.flatnonzero(x == value), name),
                reason + f" It is the column's {centre}, so it may fill gaps." * bool(centre),
                float(surprise),
                0.1
                + _BY_CHANCE
                * (reach / spread + (np.sort(counts)[-2] / count) ** 4)
                * (not finer[at]),
                test=kinds.REPETITION,
                picture=kinds.IN_COLUMN,
                remedy=MISSING,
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
