"""Broken rules. A rule names the row, and the other evidence chooses the cell where it can."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from shooting.kernels import Floats, Integers
from shooting.number_text import in_full
from shooting.screening.evidence import Evidence
from shooting.screening.findings import finding as kinds
from shooting.screening.findings.finding import MOST_QUESTIONS, Finding, Line, lines_of
from shooting.screening.findings.keys import contradicted_values
from shooting.screening.prediction import Prediction
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.screening.rules.balances import Balance
from shooting.screening.rules.equations import Equation, Sum
from shooting.screening.rules.rule import Fixed, Key, Order, Range, Rule
from shooting.wording import named, quoted

# A cell is blamed if it has this share of the evidence (after Fellegi and Holt 1976).
CHOSEN = 0.85
# How much likelier a cell is to be wrong if one slip of the pen would explain it, and for each
# further equation that it would mend.
ONE_SLIP, OTHER_EQUATION = 20.0, 300.0
_OFTEN, _SLIGHT = 0.08, 0.1
_RARE_STEP = 0.1  # The odds that a value beyond a scale is real
_PRECISE = 1e-4  # A formula's value is suggested if it is known to this share, or to its last digit
_OFF, _ABSURD = 3.0, 10.0  # Scales


class Breaks:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.found = evidence, evidence.measurements
        self.layout = layout = self.found.layout
        self.broken = {rule: rule.broken(layout) for rule in self.found.rules}
        self._tolerance = {r: r.tolerance(layout) for r in self.broken if isinstance(r, Equation)}

    def findings(self, rule: Rule) -> Iterator[Finding]:
        """Those of a key come from `repeated_keys`, and those across rows from `broken_totals`."""
        rows = np.flatnonzero(self.broken[rule])
        if not len(rows) or isinstance(rule, Key | Balance):
            return
        if isinstance(rule, Fixed):
            yield from contradicted_values(self.layout, rule, rows, self.broken)
        elif isinstance(rule, Range):
            values = self.layout.columns[rule.column].numbers[rows]
            for _, alike in pd.Series(rows).groupby(values):
                lines, reason = lines_of(alike, rule.column), self._breaking(alike.iloc[0], rule)
                finding = self._finding(kinds.RANGE, lines, reason, rule)
                yield replace(finding, real=_RARE_STEP) if rule.is_guessed else finding
        elif isinstance(rule, Order):
            yield from self._orders(rule, rows)
        elif isinstance(rule, Equation):
            if len(rows) > max(_OFTEN * len(self.layout.table), MOST_QUESTIONS):
                # A part may be lacking, so only cells that are suspect anyway are asked about.
                chances = self.evidence.probability[rows][:, self.found.equations.get(rule, [])]
                suspect = (chances > SUSPECT_ABOVE).any(axis=1)
                reason = (
                    f"The rule {quoted(rule.text)} holds in most rows, but not in {len(rows):,}."
                )
                if not suspect.all():
                    yield self._finding(_kind(rule), lines_of(rows[~suspect]), reason, rule)
                rows = rows[suspect]
            yield from self._equations(rule, rows)

    def _finding(self, kind: str, lines: tuple[Line, ...], reason: str, rule: Rule) -> Finding:
        """The more rows keep a rule for each that breaks it, the less likely is chance."""
        surprise = np.log1p(len(self.layout.table) / self.broken[rule].sum())
        return Finding(kind, lines, reason, surprise, columns=rule.columns, rule=rule)

    def value_by_equation(self, row: int, name: Hashable) -> float | None:
        """What one gives a cell that breaks it or is unreadable, if no other cell is suspect."""
        for rule, variables in self.found.equations.items():
            if name in rule.columns:
                others = [j for j, n in zip(variables, rule.columns, strict=True) if n != name]
                lacking = self.broken[rule][row] or np.isnan(self.layout.columns[name].numbers[row])
                alone = (self.evidence.probability[row, others] <= SUSPECT_ABOVE).all()
                if lacking and alone and (value := self._implied(rule, name, row)) is not None:
                    return value
        return None

    def earns(self, rule: Rule, row: int, name: Hashable, value: float) -> bool:
        """A rule gives a value only if it is seldom broken, and the value is not absurd itself."""
        known = np.count_nonzero(~np.isnan(self.layout.columns[name].numbers))
        if self.broken[rule].sum() > max(_OFTEN * known, 3):
            return False
        own = self._prediction(name, np.array([row]))
        return own is None or not abs(own.deviation(np.array([value]))[0]) > _ABSURD

    def gain(self, name: Hashable, rows: Integers, implied: Floats) -> Floats:
        """How much better the implied values fit than those that stand there."""
        x, gain = self.layout.columns[name].numbers[rows], np.ones(len(rows))
        if (own := self._prediction(name, rows)) is not None:
            gain = np.nan_to_num(own.density(implied) / own.density(x), nan=1).clip(1e-30, 1e30)
        if name in self.found.variables.headers:
            lowest = self.evidence.bounds(self.found.variables.links[name].variable)[0]
            gain[(implied < 0) & (lowest >= 0)] *= 1e-6
        return gain

    def by_others(
        self, rule: Rule, name: Hashable, rows: Integers, implied: Floats, leeway: Floats | float
    ) -> Floats:
        """The other equations of a cell speak for it if they imply the same, and else against."""
        weight = np.ones(len(rows))
        for other in self._tolerance:
            if other != rule and name in other.columns:
                miss = np.abs(other.implied(self.layout, name, rows) - implied)
                reach = 2 * np.maximum(self.leeway(other, name, rows), leeway)
                weight[miss <= reach] *= OTHER_EQUATION
                weight[miss > reach] /= ONE_SLIP
        return weight

    def _prediction(self, name: Hashable, rows: Integers) -> Prediction | None:
        """A total's row says no more than its equation does."""
        if name not in self.found.variables.headers:
            return None
        j, series = self.found.variables.links[name].variable, self.evidence.series
        if j not in self.found.totals:
            return self.evidence.prediction(j)[rows]
        return None if series is None else series.prediction()[rows, j]

    def leeway(self, rule: Equation, name: Hashable, rows: Integers) -> Floats:
        return rule.leeway(self.layout, name, rows, self._tolerance[rule][rows])

    def allows(self, rule: Rule, row: int, name: Hashable, value: float) -> bool:
        """An equation that cannot give a cell's value may still rule one out."""
        if not isinstance(rule, Equation):
            return True
        rows = np.array([row])
        miss = abs(value - rule.implied(self.layout, name, rows))
        return not (miss > self.leeway(rule, name, rows))[0]

    def _implied(self, rule: Equation, name: Hashable, row: int) -> float | None:
        """With the digits of a sum's cells, or else its column's, if a formula is that precise."""
        rows, columns = np.array([row]), self.layout.columns
        value, step = float(rule.implied(self.layout, name, rows)[0]), columns[name].step
        if isinstance(rule, Sum):
            step = min(columns[other].step for other in rule.columns)
        elif not self.leeway(rule, name, rows)[0] <= max(1.5 * step, _PRECISE * abs(value)):
            return None
        if np.isnan(value) or columns[name].is_date or not self.earns(rule, row, name, value):
            return None
        return to_the_step(value, step)

    def _breaking(self, row: int, rule: Rule) -> str:
        cells = " and ".join(f"{quoted(n)} is {self.layout.cell(row, n)}" for n in rule.columns)
        return f"{cells}, which breaks the rule {quoted(rule.text)}."

    def _equations(self, rule: Equation, rows: Integers) -> Iterator[Finding]:
        weights = np.array([self._weight(rule, name, rows) for name in rule.columns])
        excesses, chances = rule.excess(self.layout)[rows], (weights / weights.sum(axis=0)).T
        for row, excess, shares in zip(rows.tolist(), excesses, chances, strict=True):
            size = in_full(float(f"{abs(excess):.6g}"))
            kind, reason = _kind(rule), f"The rule {quoted(rule.text)} is off by {size}."
            if lines := self._swap(rule, row, excess):
                kind = kinds.SWAP
                reason += f" It holds if {named([line.column for line in lines])} change places."
            elif shares.max() >= CHOSEN:
                name = rule.columns[shares.argmax()]
                lines = (Line(row, name, self._implied(rule, name, row)),)
                reason += f" The other evidence points to {quoted(name)}."
            else:
                lines = (Line(row),)
                doubted = [rule.columns[at] for at in np.argsort(-shares) if shares[at] > 0.05]
                reason += f" It may be {named(doubted or rule.columns).replace(' and “', ' or “')}."
            finding, total = self._finding(kind, lines, reason, rule), rule.columns[0]
            # A small discrepancy is more often a part that the table leaves out.
            share = abs(excess) / (abs(self.layout.columns[total].numbers[row]) + abs(excess))
            yield replace(finding, real=finding.real / max(_SLIGHT, share))

    def _swap(self, rule: Equation, row: int, excess: float) -> tuple[Line, ...]:
        """The two cells whose exchange mends a sum, if there are such."""
        x, tolerance = (
            np.ravel(rule.cells(self.layout, np.array([row]))),
            self._tolerance[rule][row],
        )
        j, first, second = np.indices((len(x),) * 3)
        swapped = x[np.where(j == first, second, np.where(j == second, first, j))]
        mended = np.abs(rule.excess_of(list(swapped))) <= tolerance
        step = self.layout.columns[rule.columns[0]].step
        # A tiny discrepancy is mended by chance.
        if mended.sum() != 2 or abs(excess) < 8 * max(tolerance, step):
            return ()
        a, b = np.argwhere(mended)[0]
        return Line(row, rule.columns[a], float(x[b])), Line(row, rule.columns[b], float(x[a]))

    def _weight(self, rule: Equation, name: Hashable, rows: Integers) -> Floats:
        """The evidence that this is the wrong cell."""
        implied = rule.implied(self.layout, name, rows)
        weight = self._by_digits(rule, name, rows, implied) * self.gain(name, rows, implied)
        weight *= self.by_others(rule, name, rows, implied, self.leeway(rule, name, rows))
        return np.where(np.isnan(implied), 1e-300, weight)

    def _by_digits(self, rule: Equation, name: Hashable, rows: Integers, implied: Floats) -> Floats:
        """A slip of the pen speaks for a cell, and so does a quotient that comes out even."""
        column = self.layout.columns[name]
        if isinstance(rule, Sum):
            return ONE_SLIP ** np.array(list(map(is_one_slip, column.numbers[rows], implied)))
        leeway = self.leeway(rule, name, rows)
        with np.errstate(all="ignore"):
            steps = np.fmax(10 ** np.ceil(np.log10(leeway / 1.5)), column.step)
            off = np.abs(implied / column.step - (implied / column.step).round()) * column.step
            even = np.where(off > leeway, 1 / ONE_SLIP, column.step / (2 * leeway))
        written, meant = (map(to_the_step, x, steps) for x in (column.numbers[rows], implied))
        slips = np.array(list(map(is_one_slip, written, meant)))
        return ONE_SLIP**slips * np.where(2 * leeway < column.step, even.clip(max=ONE_SLIP), 1.0)

    def _orders(self, rule: Order, rows: Integers) -> Iterator[Finding]:
        odds, far = np.ones((len(rows), 2)), np.zeros((len(rows), 2), bool)
        for side, name in enumerate(rule.columns):
            if (j := self.found.variable(name)) is not None:
                chance, z = self.evidence.probability[rows, j], self.evidence.deviation(j, rows)
                odds[:, side] = chance / (1 - chance + 1e-9) + 1e-3
                far[:, side] = (-z if side else z) > _OFF
        for row, own, is_far in zip(rows.tolist(), odds, far, strict=True):
            kind, shares = kinds.ORDER, own / own.sum()
            lines: tuple[Line, ...] = Line(row, rule.low), Line(row, rule.high)
            if (own > 1).all():
                low, high = (self.layout.written(row, name) for name in rule.columns)
                if self._fits(row, rule.low, high) and self._fits(row, rule.high, low):
                    kind, lines = kinds.SWAP, (Line(row, rule.low, high), Line(row, rule.high, low))
            elif shares.max() >= CHOSEN and is_far[shares.argmax()]:
                lines = (lines[shares.argmax()],)
            else:
                lines = (Line(row),)
            yield self._finding(kind, lines, self._breaking(row, rule), rule)

    def _fits(self, row: int, name: Hashable, value: object) -> bool:
        prediction = self.evidence.prediction(self.found.variables.links[name].variable)[row]
        return bool(abs(prediction.deviation(np.array(value, float))) < _OFF)


def _kind(rule: Equation) -> str:
    return kinds.SUM if isinstance(rule, Sum) else kinds.FORMULA


def to_the_step(value: float, step: float) -> float:
    return round(value, round(-np.log10(step))) + 0.0 if step else float(f"{value:.12g}")


def is_one_slip(written: float, meant: float) -> bool:
    """A digit changed, added, dropped or swapped with the next, or the decimal point moved."""
    a, b = (f"{abs(value):.10g}" for value in (written, meant))
    if a.replace(".", "").strip("0") == b.replace(".", "").strip("0"):
        return True
    while a[:1] and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1:2] + b[:1] + b[2:]
