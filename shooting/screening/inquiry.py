"""The steps of a screening: from a layout and its rules to the verdicts and the findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from shooting.data.deciding.decisions import EXCLUDE
from shooting.kernels import Booleans, Floats
from shooting.screening.evidence import Evidence
from shooting.screening.findings import explanations, keys, labels, times, totals
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.breaks import Breaks
from shooting.screening.findings.finding import Finding, Line
from shooting.screening.findings.settling import CellSet, Claims, settle
from shooting.screening.findings.suspects import Cell, Suspects
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.places import columns, jumps
from shooting.screening.places.batches import of_batches
from shooting.screening.places.regressions import Regressions
from shooting.screening.repetitions import rows, sequences
from shooting.screening.repetitions.values import codes, heaps
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.screening.rules.balances import Balance
from shooting.screening.rules.rule import Key, Rule
from shooting.screening.series.evidence import SeriesEvidence
from shooting.threads import Progress

_CAUSES = dict.fromkeys((kinds.RUN, kinds.UNIT, kinds.COLUMN_UNIT), explanations.UNIT)
# The odds of a suspect count as at most this against those that proved right.
_OVERRULED_ODDS = 100.0
_DOUBTED = 0.2
_SEEN_THROUGH = 20  # Cells of one finding that mislead no series


class Inquiry:
    """`trusted` cells are right, `formulas` are computed, and `noted` findings are known.

    The tests go from rigid to flexible models, and what one finds shapes no later model.
    """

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
        tested = [*noted, *labels.text_among_numbers(layout), *labels.misspelt_levels(layout)]
        tested += [*times.stray_times(layout), *rows.copied_rows(found)]
        out_of_place = Claims(len(layout.table), settle(tested, layout)).rows
        repeated = {r: r.broken(layout, out_of_place) for r in rules if isinstance(r, Key)}
        timed = (own for key, own in repeated.items() if {*key.columns} & {*layout.panel.time})
        out_of_place = np.any([out_of_place, *timed], axis=0)

        values = found.values.copy(order="F")
        values[out_of_place] = np.nan
        tested += (coded := list(codes(found)))
        values[found.cells(Claims(len(values), coded).cells)] = np.nan
        tested += [*sequences.steady_values(found, values), *heaps(found, values)]
        values[found.coded] = np.nan
        matches = [
            *sequences.copied_values(found, values),
            *rows.repeated_numbers(found, out_of_place),
        ]
        unsided = [each.finding(found) for each in matches]
        repeating = self._wrong([*tested, *unsided])
        progress(0.2)

        regressions = Regressions.of(found, repeating)
        tested += (places := columns.of_columns(regressions))
        large = self._wrong([each for each in places if len(each.lines) > _SEEN_THROUGH])
        series = SeriesEvidence.of(
            found,
            repeating | large | out_of_place[:, None],
            lambda smoother: jumps.Jumps(smoother, regressions).findings(),
        )
        if series is not None:
            tested += [*series.findings, *of_batches(regressions, series, out_of_place)]
        progress(0.5)

        wrong = self._wrong([*tested, *unsided])
        self.evidence = evidence = Evidence.of(
            found, series, wrong, lambda s: progress(0.5 + s / 2)
        )
        doubted = (evidence.probability > _DOUBTED) & ~wrong
        tested += columns.of_suspects(regressions, evidence.prediction, doubted)
        tested += (each.finding(found, evidence.deviation) for each in matches)
        self.breaks = Breaks(evidence)
        tested += self._broken_rules(repeated)
        self._tested, self._settled = tested, settle(tested, layout)
        evidence.probability[:] = self._verdicts(found.cells(formulas))
        evidence.renew_totals()
        # Keeping a suspect must bring no new question, so the tests go by these.
        self.suspects = Suspects(
            evidence, evidence.probability.copy() if trusted else evidence.probability
        )
        self._learn_from_trusted_cells()

    @cached_property
    def findings(self) -> list[Finding]:
        """The first to check first."""
        every = settle([*self._tested, *self.suspects.findings(self.free)], self.layout)
        asked = (replace(each, lines=lines) for each in every if (lines := self._open_lines(each)))
        return list(map(self._with_suggestions, asked))

    @cached_property
    def explained(self) -> dict[Cell, tuple[str, float]]:
        """The cause and the suggestion of each number that belongs to a larger finding."""
        found, variables = {}, self.measurements.variables
        for each in map(self._with_suggestions, self._settled):
            for row, column, value in each.lines:
                if row is not None and column in variables.headers:
                    cell = row, variables.links[column].variable
                    cause = _CAUSES.get(each.kind, each.kind)
                    if each.rule is not None and cell in self.suspects.causes:
                        cause = self.suspects.causes[cell].name or cause
                    found[cell] = cause, variables.of_column(column, value)
        return found

    @cached_property
    def free(self) -> Booleans:
        """Rows × variables: the cells that no finding but their own concerns."""
        return ~self.measurements.cells(self._claims.cells) & ~self._claims.rows[:, None]

    @cached_property
    def _claims(self) -> Claims:
        return Claims(len(self.layout.table), self._settled)

    def _wrong(self, findings: Sequence[Finding]) -> Booleans:
        """The cells that are kept out of the models, which allow for codes themselves."""
        return self._cells(settle(findings, self.layout)) & ~self.measurements.coded

    def _cells(self, settled: Sequence[Finding]) -> Booleans:
        """Those of a place that may well be a real group are left to be judged one by one."""
        sure = (each for each in settled if each.blamed or each.test != kinds.PLACE)
        return self.measurements.cells(Claims(len(self.layout.table), sure).cells)

    def _broken_rules(self, repeated: dict[Key, Booleans]) -> Iterator[Finding]:
        for key, broken in repeated.items():
            yield from keys.repeated_keys(self.evidence, key, broken)
        yield from times.contradicted_parts(self.layout)
        yield from times.out_of_sequence(self.layout)
        yield from times.stray_gaps(self.layout, self.breaks.broken)
        for rule in self.rules:
            yield from self.breaks.findings(rule)
            if isinstance(rule, Balance):
                yield from totals.broken_totals(self.breaks, rule)
        yield from labels.fractions_among_counts(self.evidence)

    def _verdicts(self, formulas: Booleans) -> Floats:
        """Each cell's probability of being wrong, in the light of the findings."""
        found, own, free = self.measurements, self.evidence.probability, self.free
        # Where a finding cannot tell the cell, or has chosen another, none is a suspect.
        taken = self._cells(self._settled) | self._claims.rows[:, None]
        chances = np.where(taken, own.clip(max=SUSPECT_ABOVE), own)
        totals.borne_out(self.breaks, chances)
        for each in (each for each in self._settled if each.remedy != EXCLUDE):
            for column, at in each.rows_by_column.items():
                names = each.columns if column is None else (column,)
                sure = each.blamed and (
                    column is not None or (each.rule is None and each.test != kinds.RULE)
                )
                for j in (j for j in map(found.variable, names) if j is not None):
                    if column is None and each.rule is not None:
                        chances[at, j] = chances[at, j].clip(each.probability / len(names))
                    elif sure:
                        known = at[~np.isnan(found.values[at, j])]
                        chances[known, j] = own[known, j].clip(each.probability)
        # A formula's result, or a total, is no suspect beside its wrong input.
        inputs = (chances > SUSPECT_ABOVE) & ~formulas
        chances[formulas & free & inputs.any(axis=1, keepdims=True)] = 0.0
        for total, rule in found.totals.items():
            follows = (chances[:, found.equations[rule][1:]] > SUSPECT_ABOVE).any(axis=1)
            chances[follows & free[:, total], total] = 0.0
        return chances

    def _learn_from_trusted_cells(self) -> None:
        """Each suspect that proved right makes lesser ones of its column and side less likely.

        No probability rises, so that keeping cells never brings new questions.
        """
        chances, trusted = self.evidence.probability, self.measurements.cells(self.trusted)
        cleared = trusted & (chances > SUSPECT_ABOVE) & self.free
        for j in np.flatnonzero(cleared.any(axis=0)).tolist():
            rows, z = np.flatnonzero(self.free[:, j]), self.evidence.deviation(j)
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
            if finding.test == kinds.CELL and line.column is not None:
                j = self.measurements.variable(line.column)
                return bool(self.evidence.probability[line.row, j] > SUSPECT_ABOVE)
            names = finding.columns if line.column is None else (line.column,)
            trusted = all(name in self.trusted and self.trusted[name][line.row] for name in names)
            return line.row >= self.layout.first_new and not trusted

        lines = tuple(filter(is_open, finding.lines))
        only_originals = {line.row for line in lines} <= set(finding.others)
        return () if finding.remedy == EXCLUDE and only_originals else lines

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
