"""The steps of a screening: from a layout and its rules to the verdicts and the findings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from shooting.kernels import Booleans
from shooting.screening.evidence import Evidence
from shooting.screening.findings import causes, copies, keys, labels, runs, times
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.breaks import Breaks
from shooting.screening.findings.finding import Finding, Line, as_few
from shooting.screening.findings.ledger import CellSet, Ledger
from shooting.screening.findings.misplaced import misplaced_rows
from shooting.screening.findings.suspects import Cell, Suspects
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.rescaled import Rescaled, rescaled_values, scattered
from shooting.screening.rows.evidence import SUSPECT_ABOVE, undecided_rows
from shooting.screening.rules.rule import Key, Rule
from shooting.screening.series.evidence import SeriesEvidence
from shooting.threads import Progress

_CAUSES = dict.fromkeys((kinds.RUN, kinds.UNIT, kinds.COLUMN_UNIT), causes.UNIT)
# The odds of a suspect count as at most this against those that proved right.
_OVERRULED_ODDS = 100.0


class Inquiry:
    """`trusted` cells are right, `formulas` are computed, and `noted` findings are known."""

    def __init__(
        self,
        layout: Layout,
        rules: Sequence[Rule],
        trusted: CellSet,
        formulas: CellSet,
        noted: Sequence[Finding],
        progress: Progress,
    ) -> None:
        self.layout, self.rules, self.trusted = layout, rules, trusted
        self.measurements = found = Measurements.of(layout, rules)
        self._ledger = ledger = Ledger(len(layout.table))
        ledger.add([*noted, *labels.text_among_numbers(layout), *labels.misspelt_levels(layout)])
        ledger.add(times.stray_times(layout), whole_rows=True)
        # A copy takes no cell, as its original may have errors of its own.
        self._copies = list(copies.copied_rows(layout, rules))
        copied = np.zeros(len(layout.table), bool)
        for each in self._copies:
            copied[list({*each.rows} - {*each.others})] = True
        repeated = {rule: rule.broken(layout, copied) for rule in rules if isinstance(rule, Key)}
        progress(0.2)

        timed = (rows for key, rows in repeated.items() if {*key.columns} & {*layout.panel.time})
        rescaled = rescaled_values(found)
        series, wrong = self._series(np.any([ledger.rows, copied, *timed], axis=0), rescaled)
        progress(0.5)

        self.evidence = Evidence.of(
            found, series, rescaled, wrong, lambda share: progress(0.5 + share / 2)
        )
        ledger.add(runs.in_another_unit(self.evidence, self.free()))
        ledger.add(runs.batches(self.evidence, self.free() & ~found.coded))
        ledger.add(labels.codes(found))
        for key, rows in repeated.items():
            findings = keys.repeated_keys(self.evidence, key, rows & ledger.open_rows(key.columns))
            ledger.add(
                as_few(findings, "repeated keys"),
                whole_rows=bool({*key.columns} & {*layout.panel.time}),
            )
        disagreeing = times.contradicted_parts(layout)
        ledger.add(each for each in disagreeing if not ledger.rows[each.rows].any())
        self.breaks = Breaks(self.evidence)
        for rule in rules:
            ledger.add(self.breaks.findings(rule, ledger.open_rows(rule.columns) & ~copied))
        self._settle(found.cells(formulas))
        # Keeping a suspect must not turn its row into a new question.
        self._undecided = undecided_rows(self.evidence.probability)
        self._learn_from_trusted_cells()
        self.evidence.renew_totals()
        self.suspects = Suspects(self.evidence)

    @cached_property
    def findings(self) -> list[Finding]:
        """The first to check first."""
        single = self.suspects.findings(self.free(), self._undecided)
        every = [*self._copies, *self._ledger.findings, *single]
        asked = (replace(each, lines=lines) for each in every if (lines := self._open_lines(each)))
        completed = map(self._with_suggestions, asked)
        return sorted(completed, key=lambda each: (-round(each.probability, 1), -each.size))

    @cached_property
    def explained(self) -> dict[Cell, tuple[str, float]]:
        """The cause and the suggestion of each number that belongs to a larger finding."""
        found, variables = {}, self.measurements.variables
        for each in map(self._with_suggestions, self._ledger.findings):
            for row, column, value in each.lines:
                if row is not None and column in variables.carriers:
                    cell = row, variables.links[column].variable
                    cause = _CAUSES.get(each.kind, each.kind)
                    if each.rule is not None and cell in self.suspects.causes:
                        cause = self.suspects.causes[cell].name or cause
                    found[cell] = cause, variables.of_column(column, value)
        return found

    def free(self) -> Booleans:
        """Rows × variables: the cells that no finding but their own concerns."""
        return ~self.measurements.cells(self._ledger.cells) & ~self._ledger.rows[:, None]

    def _series(
        self, out_of_place: Booleans, rescaled: Sequence[Rescaled]
    ) -> tuple[SeriesEvidence | None, Booleans]:
        """The evidence of the series, and the cells that their findings show to be wrong."""
        found, ledger = self.measurements, self._ledger
        series, taken = found.series(out_of_place, scattered(found, rescaled)), ~self.free()
        if series is not None:
            ledger.add(copies.stale_rows(found, series, out_of_place), whole_rows=True)
            ledger.add(misplaced_rows(found, series, ledger.rows | out_of_place), whole_rows=True)
            ledger.add(runs.of_series(found, series.runs))
        return series, ~self.free() & ~taken

    def _settle(self, formulas: Booleans) -> None:
        """Bring the probabilities into line with the findings."""
        found, chances, free = self.measurements, self.evidence.probability, self.free()
        blamed = {}
        for each in self._ledger.findings:
            for row, column, _ in each.lines:
                j = found.variable(column)
                if row is not None and j is not None and not np.isnan(found.values[row, j]):
                    sure = each.probability > SUSPECT_ABOVE
                    blamed[row, j] = max(each.probability, chances[row, j]) if sure else 0.0
        # Where a finding cannot tell the cell, or has chosen another, none is a suspect.
        np.minimum(chances, SUSPECT_ABOVE, out=chances, where=~free)
        for cell, chance in blamed.items():
            chances[cell] = chance
        # A formula's result, or a total, is no suspect beside its wrong input.
        inputs = (chances > SUSPECT_ABOVE) & ~formulas
        chances[formulas & free & inputs.any(axis=1, keepdims=True)] = 0.0
        for total, rule in found.totals.items():
            follows = (chances[:, found.equations[rule][1:]] > SUSPECT_ABOVE).any(axis=1)
            chances[follows & ~self.breaks.broken[rule] & free[:, total], total] = 0.0

    def _learn_from_trusted_cells(self) -> None:
        """Each suspect that proved right makes lesser ones of its column and side less likely.

        No probability rises, so that keeping cells never brings new questions.
        """
        chances, trusted = self.evidence.probability, self.measurements.cells(self.trusted)
        free = self.free()
        cleared = trusted & (chances > SUSPECT_ABOVE) & free
        for j in np.flatnonzero(cleared.any(axis=0)).tolist():
            rows, z = np.flatnonzero(free[:, j]), self.evidence.deviation(j)
            kept, chance = np.sort(z[cleared[:, j]]), chances[rows, j]
            above = len(kept) - np.searchsorted(kept, z[rows])
            beyond = np.where(z[rows] > 0, above, np.searchsorted(kept, z[rows], "right"))
            odds = np.minimum(chance / (1 - chance + 1e-12), _OVERRULED_ODDS) / (1 + beyond) ** 3
            chances[rows, j] = np.where(beyond > 0, odds / (1 + odds), chance)
        chances[trusted] = 0.0

    def _open_lines(self, finding: Finding) -> tuple[Line, ...]:
        """Without trusted cells and earlier rows. A whole row is trusted if its `columns` are."""

        def is_open(line: Line) -> bool:
            if line.row is None:
                return True
            names = finding.columns if line.column is None else (line.column,)
            trusted = all(name in self.trusted and self.trusted[name][line.row] for name in names)
            return line.row >= self.layout.first_new and not trusted

        lines = tuple(filter(is_open, finding.lines))
        only_originals = {line.row for line in lines} <= set(finding.others)
        return () if finding.kind == kinds.COPY and only_originals else lines

    def _with_suggestions(self, finding: Finding) -> Finding:
        """An equation gives the value of its only wrong cell, and a cause that of any other."""
        lines = list(finding.lines)
        for at, (row, column, value) in enumerate(lines):
            if row is None or (j := self.measurements.variable(column)) is None:
                continue
            if value is None and finding.rule is not None:
                undone = self.suspects.suggestion((row, j))
                if undone is not None and self.breaks.allows(finding.rule, row, column, undone):
                    value = undone
            given = self.breaks.value_by_equation(row, column)
            lines[at] = Line(row, column, value if given is None else given)
        return replace(finding, lines=tuple(lines))
