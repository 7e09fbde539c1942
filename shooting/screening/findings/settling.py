"""From all that the tests found to the questions: overlaps, habits of the table, and the order."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from shooting.data.deciding.decisions import EXCLUDE
from shooting.kernels import Booleans, Floats
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import ASKED_ABOVE, MOST_QUESTIONS, Finding, Line
from shooting.screening.layout.layout import Layout
from shooting.screening.rules.balances import Balance
from shooting.screening.rules.equations import Equation
from shooting.wording import named

CellSet = dict[Hashable, Booleans]
"""For some columns, which of their rows are meant."""

_ROWS, _MOST_CELLS, _OTHER_COLUMNS = 3000, 50, 0.15
_SAME_ROWS = 0.6  # Of the rows that either of two findings has


def settle(findings: Iterable[Finding], layout: Layout) -> list[Finding]:
    """Those that are more probably errors than not, the surest first; a cell is in at most one."""
    asked, disjoint = [], list(_disjoint(findings, len(layout.table)))
    cells = np.sort([each.doubt for each in disjoint if each.test == kinds.CELL])
    for habit in _grouped(disjoint, _habit):
        counted = _counted(habit, cells, len(layout.table))
        likely = [each for each in counted if each.probability > ASKED_ABOVE]
        for own in _grouped(likely, lambda each: each.kind):
            asked += _as_few(_in_succession(own, layout))
    names = {name: at for at, name in enumerate(layout.columns)}

    def rank(finding: Finding) -> tuple[float, int, int]:
        """Of equally sure findings, the one that stands higher in the table is first."""
        row, column, _ = finding.lines[0]
        return (
            float(f"{finding.doubt:.6g}"),
            -1 if row is None else row,
            names.get(column, len(names)),
        )

    return sorted(_across_columns(sorted(asked, key=rank)), key=rank)


class Claims:
    """The cells and the whole rows that findings have taken."""

    def __init__(self, rows: int, findings: Iterable[Finding] = ()) -> None:
        self.rows = np.zeros(rows, bool)
        self.cells: CellSet = {}
        for each in findings:
            self.add(each)

    def add(self, finding: Finding) -> None:
        # A copied row takes no cell, as its original may have errors of its own.
        if finding.remedy == EXCLUDE:
            self.rows[list({*finding.rows} - {*finding.others})] = True
            return
        for column, rows in finding.rows_by_column.items():
            self.rows[rows] |= finding.whole_rows
            for name in finding.columns if column is None else (column,):
                if name not in self.cells:
                    self.cells[name] = np.zeros(len(self.rows), bool)
                self.cells[name][rows] = True

    def taken(self, finding: Finding) -> set[tuple[int, Hashable]]:
        """Its cells that others have. A broken rule is explained by a finding on any cell."""
        found = set()
        for column, rows in finding.rows_by_column.items() if finding.remedy != EXCLUDE else ():
            taken = self.rows[rows]
            for name in finding.columns if column is None or finding.rule else (column,):
                taken = taken | self.cells[name][rows] if name in self.cells else taken
            found |= {(row, column) for row in rows[taken].tolist()}
        return found


def precedence(finding: Finding) -> tuple[bool, bool, float, float]:
    """That which accounts for more cells comes first, unless it is much vaguer or less sure."""
    cells = sum(line.column is not None or not finding.rule for line in finding.lines)
    is_exact = finding.test == kinds.REPETITION or finding.lines[0].suggestion is not None
    size = round(cells * (1 + is_exact) * finding.probability**2, 1)
    return finding.probability <= ASKED_ABOVE, not finding.whole_rows, -size, finding.doubt


def _disjoint(findings: Iterable[Finding], rows: int) -> Iterator[Finding]:
    """Each takes the cells that are left, and is dropped if it loses half of its own."""
    claims = Claims(rows)
    for each in sorted(findings, key=precedence):
        taken = claims.taken(each)
        lines = tuple(line for line in each.lines if line[:2] not in taken) if taken else each.lines
        if len(lines) == len(each.lines):
            claims.add(each)
            yield each
        elif len(lines) > len(each.lines) / 2:
            claims.add(kept := replace(each, lines=lines))
            yield kept


def _grouped(findings: Iterable[Finding], by: Callable[[Finding], Hashable]) -> list[list[Finding]]:
    groups = defaultdict(list)
    for each in findings:
        groups[by(each)].append(each)
    return list(groups.values())


def _habit(finding: Finding) -> Hashable:
    kind = finding.kind if finding.test in (kinds.RULE, kinds.REPETITION) else None
    return finding.test, kind, finding.rule or finding.lines[0].column


def _counted(habit: Sequence[Finding], cells: Floats, rows: int) -> Iterator[Finding]:
    """A finding is like those of its habit that are at least half as surprising.

    A cell is also a little like all surer `cells`, and they count by their rate in the rows.
    """
    surprises = np.sort([each.surprise for each in habit])
    for each in habit:
        alike = len(habit) - 1.0 - surprises.searchsorted(min(each.surprise / 2, each.surprise))
        if each.test == kinds.CELL:
            alike += _OTHER_COLUMNS * cells.searchsorted(each.doubt * (1 - 1e-6))
            yield replace(each, alike=min(alike * min(_ROWS / rows, 1), _MOST_CELLS))
        else:
            yield replace(each, alike=min(alike, MOST_QUESTIONS))


def joined(findings: Sequence[Finding], more: str) -> Finding:
    """Under the reason of the surest."""
    first = min(findings, key=lambda each: each.doubt)
    lines = tuple(chain(first.lines, *(each.lines for each in findings if each is not first)))
    others = tuple(row for each in findings for row in each.others)
    remedy = first.remedy if all(each.remedy == first.remedy for each in findings) else None
    return replace(first, lines=lines, others=others, remedy=remedy, reason=first.reason + more)


def _in_succession(findings: list[Finding], layout: Layout) -> list[Finding]:
    """Findings on single rows that follow each other in a unit's series are one."""
    panel, first = layout.panel, findings[0]
    if not panel.time or len(findings) < 2 or not (first.rule or first.kind == kinds.VALUE):
        return findings
    by_row = {each.rows[0]: each for each in findings if len(each.rows) == 1}
    places = np.flatnonzero(np.isin(panel.order, list(by_row)))
    rows, runs = panel.order[places], []
    parted = (np.diff(places) > 1) | (np.diff(panel.units[rows]) != 0)
    for together in filter(lambda own: len(own) > 1, np.split(rows, 1 + np.flatnonzero(parted))):
        more = f" In all, {len(together):,} successive rows are off."
        kind = kinds.SHIFT if first.kind == kinds.VALUE else first.kind
        runs.append(replace(joined([by_row[row] for row in together], more), kind=kind))
    gone = {row for each in runs for row in each.rows}
    return runs + [each for each in findings if len(each.rows) != 1 or each.rows[0] not in gone]


def _as_few(findings: list[Finding]) -> list[Finding]:
    if len(findings) <= MOST_QUESTIONS or findings[0].test == kinds.CELL:
        return findings
    one = joined(findings, f" There are {len(findings) - 1:,} more like it.")
    # An equation that is broken so often may lack a part, and gives no value that is sure.
    if isinstance(one.rule, Equation | Balance):
        one = replace(one, lines=tuple(Line(*line[:2]) for line in one.lines), blamed=False)
    return [one]


def _across_columns(findings: Sequence[Finding]) -> Iterator[Finding]:
    """Columns that go wrong in the same rows are one question."""
    events: list[tuple[set[int], list[Finding]]] = []
    for each in findings:
        if each.test not in (kinds.PLACE, kinds.REPETITION) or each.lines[0].column is None:
            yield each
            continue
        own = set(each.rows)
        for rows, event in events:
            if event[0].test == each.test and (both := len(own & rows)) > _SAME_ROWS * (
                len(own) + len(rows) - both
            ):
                event.append(each)
                break
        else:
            events.append((own, [each]))
    for _, (first, *more) in events:
        names = [each.lines[0].column for each in more]
        yield (
            joined([first, *more], f" These rows are off in {named(names)} too.") if more else first
        )
