"""Broken sums across rows. Each cell of such a sum is tried as the wrong one."""

from collections.abc import Iterator

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.number_text import in_full
from shooting.screening.findings.breaks import (
    CHOSEN,
    ONE_SLIP,
    OTHER_EQUATION,
    Breaks,
    is_one_slip,
    to_the_step,
)
from shooting.screening.findings.finding import SUM, Finding, Line
from shooting.screening.rules.balances import Balance, RunningTotal, Sums, TotalRow
from shooting.wording import listed, quoted

# The sums of one rule in which a cell is looked for. Beyond them, only the row is named.
_MOST_SEARCHED = 200


def broken_totals(breaks: Breaks, rule: Balance) -> Iterator[Finding]:
    sums, layout = rule.sums(breaks.layout), breaks.layout
    broken, explained = np.flatnonzero(sums.broken).tolist(), set[int]()
    for count, at in enumerate(broken):
        if at in explained:
            continue
        row, name = int(sums.rows[at]), rule.columns[sums.columns[at]]
        line, reason = Line(row), _reason(breaks, rule, sums, at)
        if count < _MOST_SEARCHED:
            cells = np.flatnonzero(sums.of == at)
            implied = sums.values[cells] - sums.signs[cells] * sums.excess[at]
            own = _own_evidence(breaks, rule, sums, cells, implied)
            mended, spoilt = _other_sums(sums, cells, at)
            weights = own * OTHER_EQUATION ** ((mended >= 0) * 1.0 - spoilt)
            if weights[best := weights.argmax()] >= CHOSEN * weights.sum():
                row, name = int(sums.rows[cells[best]]), rule.columns[sums.columns[cells[best]]]
                # That no other cell can be it names this one, but a total may have been revised.
                earned = own[best] > ONE_SLIP or mended[best] >= 0
                earned = earned and breaks.earns(rule, row, name, implied[best])
                value = to_the_step(float(implied[best]), layout.columns[name].step)
                line = Line(row, name, value if earned else None)
                reason += f" The other evidence points to {quoted(name)} in {layout.rows([row])}."
                explained.add(int(mended[best]))
        columns = rule.columns if isinstance(rule, RunningTotal) else (name,)
        other = sums.rows[len(sums.excess) + at if isinstance(rule, RunningTotal) else at]
        others = tuple({int(other), int(sums.rows[at])} - {row})
        surprise = np.log1p(np.isfinite(sums.excess).sum() / len(broken))
        yield Finding(SUM, (line,), reason, surprise, columns=columns, others=others, rule=rule)


def _own_evidence(
    breaks: Breaks, rule: Balance, sums: Sums, cells: Integers, implied: Floats
) -> Floats:
    """How much better each cell would be with the value that mends the sum."""
    weights = ONE_SLIP ** np.array([*map(is_one_slip, sums.values[cells], implied)])
    for place in np.unique(sums.columns[cells]):
        own = sums.columns[cells] == place
        given = rule.columns[place], sums.rows[cells[own]], implied[own]
        # A running total's series and that of its increments are one witness.
        weights[own] *= breaks.gain(*given) ** (0.5 if isinstance(rule, RunningTotal) else 1)
        weights[own] *= breaks.by_others(rule, *given, sums.tolerance[sums.of[cells[0]]])
    return weights


def _other_sums(sums: Sums, cells: Integers, at: int) -> tuple[Integers, Booleans]:
    """For each cell, another sum that its new value would mend or −1, and whether it spoils one."""
    mended, spoilt = np.full(len(cells), -1), np.zeros(len(cells), bool)
    for other in np.flatnonzero(np.isin(sums.rows, sums.rows[cells]) & (sums.of != at)):
        same = (sums.rows[cells] == sums.rows[other]) & (sums.columns[cells] == sums.columns[other])
        if same.any() and not np.isnan(sums.excess[of := sums.of[other]]):
            change = sums.signs[other] * sums.signs[cells[same][0]] * sums.excess[at]
            mends = abs(sums.excess[of] - change) <= sums.tolerance[of] + sums.tolerance[at]
            mended[same], spoilt[same] = of if mends and sums.broken[of] else -1, not mends
    return mended, spoilt


def _reason(breaks: Breaks, rule: Balance, sums: Sums, at: int) -> str:
    layout, row, name = breaks.layout, int(sums.rows[at]), rule.columns[sums.columns[at]]
    given = in_full(float(f"{sums.values[at] + sums.excess[at]:.10g}"))
    if isinstance(rule, TotalRow):
        key = [n for n in (rule.label, *rule.within) if layout.columns[n].codes[row] >= 0]
        whose = listed([f"{quoted(n)} {layout.cell(row, n)}" for n in key])
        return (
            f"{quoted(name)} is {layout.cell(row, name)} for {whose}, but the rows that it totals "
            f"add up to {given}."
        )
    before, new = int(sums.rows[len(sums.excess) + at]), rule.columns[1]
    return (
        f"{quoted(name)} goes from {layout.cell(before, name)} to {layout.cell(row, name)} at "
        f"{layout.time_of(row)}, but {quoted(new)} is {layout.cell(row, new)}, which gives {given}."
    )


def borne_out(breaks: Breaks, chances: Floats) -> None:
    """Lower the chances of being wrong of the cells in a total row's sums that hold.

    A total is as large as its parts make it. It vouches for them only if it was not computed from
    them, which a broken sum shows.
    """
    found = breaks.found
    for rule in (rule for rule in found.rules if isinstance(rule, TotalRow)):
        sums = rule.sums(found.layout)
        kept = np.where(sums.signs < 0, 0.0, 1 / OTHER_EQUATION if sums.broken.any() else 1.0)
        for place, j in enumerate(map(found.variable, rule.columns)):
            cells = sums.borne_out[sums.of] & (sums.columns == place)
            if j is not None:
                own = chances[sums.rows[cells], j]
                odds = kept[cells] * own / (1 - own + 1e-12)
                chances[sums.rows[cells], j] = odds / (1 + odds)
