"""Successive cells of a column that are wrong in the same way."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from shooting.kernels import Booleans, Floats, Integers
from shooting.number_text import in_full
from shooting.screening import conversions
from shooting.screening.conversions import Conversion
from shooting.screening.evidence import Evidence
from shooting.screening.findings.finding import (
    MOST_QUESTIONS,
    RUN,
    SHIFT,
    STUCK,
    UNIT,
    Finding,
    Line,
    as_few,
)
from shooting.screening.findings.suspects import WHOLE_ROW
from shooting.screening.measurements import Measurements
from shooting.screening.rows.evidence import SUSPECT_ABOVE
from shooting.screening.series.evidence import Run
from shooting.screening.series.stretches import NAMED_FROM
from shooting.wording import counted, named, quoted

_RATE, _STRAY_RATE = 1e-5, 0.005
_BETTER, _REFUSED = 2.0, -1e6
_SORTED = 0.6  # The correlation of successive residuals from which the order explains them
_FEWEST, _GLANCE, _REACH, _LEARNED_ROWS = 3, 3, 200, 10_000
_MANY = 0.9  # The least probability of many like values, each of which is less sure alone
_DOUBTED, _FAR = 0.2, 2.5
_ANY_FACTOR = [Conversion(factor, 0.0, 0.005) for factor in np.geomspace(1 / 30, 30, 46)]


def of_series(found: Measurements, runs: Sequence[Run]) -> Iterator[Finding]:
    """Columns that go wrong in the same rows are one question."""
    alike: dict[tuple[str, bytes], list[Finding]] = {}
    for run in runs:
        each = _of_stretch(found, run)
        alike.setdefault((each.kind, run.rows.tobytes()), []).append(each)
    by_columns: dict[tuple[Hashable, ...], list[Finding]] = {}
    for first, *more in alike.values():
        names = [each.lines[0].column for each in more]
        reason = f"{first.reason} So it is with {named(names)}." if more else first.reason
        lines = tuple(line for each in (first, *more) for line in each.lines)
        joined = replace(first, lines=lines, reason=reason)
        if first.kind == STUCK:
            by_columns.setdefault((first.lines[0].column, *names), []).append(joined)
        else:
            yield joined
    for stuck in by_columns.values():
        yield from as_few(stuck, "such stretches, so gaps may have been filled in")


def _of_stretch(found: Measurements, run: Run) -> Finding:
    stretch, layout = run.stretch, found.layout
    name, rows = found.variables.carriers[run.variables[0]], run.rows.tolist()
    if stretch.stuck:
        value, before = layout.cell(rows[0], name), () if run.before is None else (run.before,)
        reason = (
            f"{quoted(name)} stays at {value} for {counted(len(rows) + 1, 'successive value')}"
            f"{_whose(found, [*before, *rows])}, while it changes at other times."
        )
        lines = _lines(found, run.rows, run.variables, None)
        return Finding(STUCK, lines, reason, others=before)
    chance = stretch.odds / (1 + stretch.odds)
    return _run(found, run.rows, run.variables, stretch.conversion, chance, stretch.size)


def in_another_unit(evidence: Evidence, free: Booleans) -> Iterator[Finding]:
    """Many values of a column, wherever they stand. A few may as well be slips of their own."""
    found, left = evidence.measurements, free.copy()
    for j, conversion, odds in evidence.rescaled:
        if len(rows := np.flatnonzero((odds > 1) & left[:, j])) > MOST_QUESTIONS:
            left[rows, j] = False
            x, name = found.values[rows, j], found.variables.carriers[j]
            right = conversions.as_precise_as(conversion.undo(x), found.steps[j])
            reason = f"{len(rows):,} values of {quoted(name)} ({_span(x)}) are {conversion.text}."
            lines = _lines(found, rows, np.full(len(rows), j), right)
            chance = float(np.median(evidence.probability[rows, j]))
            yield Finding(UNIT, lines, reason, probability=max(chance, _MANY), size=4.0)


def _span(x: Floats) -> str:
    return " to ".join(dict.fromkeys(in_full(float(f"{end:.6g}")) for end in (x.min(), x.max())))


def batches(evidence: Evidence, free: Booleans) -> Iterator[Finding]:
    """Neighbours, in time or else in the file, that one conversion would put right."""
    found, panel = evidence.measurements, evidence.measurements.layout.panel
    order = panel.order if panel.time else np.arange(len(free))
    apart = np.append(True, np.diff(panel.units[order]) != 0) if panel.time else order == 0
    # A row that is wrong in many cells is no part of one column's batch.
    free = free & ((evidence.probability > SUSPECT_ABOVE).sum(axis=1, keepdims=True) < WHOLE_ROW)
    for j in np.flatnonzero((evidence.probability > _DOUBTED).any(axis=0)).tolist():
        x = found.values[order, j]
        known = ~np.isnan(x) & (x != 0) & (x != found.repeats[j].spike) & free[order, j]
        rows, units = order[known], apart.cumsum()[known]
        doubted = evidence.probability[rows, j] > _DOUBTED
        near = np.flatnonzero(doubted | np.roll(doubted, 1) | np.roll(doubted, -1))
        far, z = np.zeros(len(rows)), evidence.deviation(j, rows[near])
        far[near] = np.sign(z) * (doubted[near] | (np.abs(z) > _FAR))
        pairs = (far[1:] * far[:-1] > 0) & (doubted[1:] | doubted[:-1]) & (np.diff(units) == 0)
        if not pairs.any():
            continue
        # Where neighbours are alike anyway, several of them count as one.
        usual = evidence.deviation(j, rows[:_LEARNED_ROWS]) * (far[:_LEARNED_ROWS] == 0)
        usual = usual.clip(-_FAR, _FAR)
        alike = float(np.clip(usual[1:] @ usual[:-1] / (usual @ usual + 1e-9), 0.0, 0.9))
        done = 0 if alike < _SORTED else len(rows)
        for seed, tried in _promising(evidence, j, rows, np.flatnonzero(pairs)):
            if seed >= done:
                near = np.arange(max(seed - _REACH, done), min(seed + _REACH, len(rows)))
                near = near[units[near] == units[seed]]
                if batch := _batch(
                    evidence, j, rows[near], seed - near[0], tried, (1 - alike) / (1 + alike)
                ):
                    done = near[0] + batch[0]
                    yield batch[1]


def _gains(evidence: Evidence, j: int, rows: Integers, tried: Sequence[Conversion]) -> Floats:
    """Conversions × rows: the log of how much likelier each cell is once it is undone."""
    x, prediction = evidence.measurements.values[rows, j], evidence.prediction(j)[rows]
    alone = prediction.density(x) * evidence.measurements.by_digits(j, rows)
    alone += _STRAY_RATE * prediction.error_density(x)
    factors, offsets = np.array([(c.factor, c.offset) for c in tried]).T[..., None]
    gains = np.log(prediction.density((x - offsets) / factors) / factors / alone)
    # A cell that is better as it stands is not swept along by its neighbours.
    return np.where(gains < -_BETTER, _REFUSED, gains)


def _stretches(
    gains: Floats, seed: int, tried: Sequence[Conversion]
) -> tuple[Integers, Integers, Floats]:
    """Each conversion's best stretch around the seed and the row after it, and its log odds.

    `gains` has the conversions first and the rows last.
    """
    sums = np.concatenate([np.zeros((*gains.shape[:-1], 1)), gains.cumsum(axis=-1)], axis=-1)
    before, after = sums[..., : seed + 1], sums[..., seed + 2 :]
    priors = np.log([_RATE * each.share for each in tried])
    log_odds = ((after.max(axis=-1) - before.min(axis=-1)).T + priors).T
    return before.argmin(axis=-1), seed + 2 + after.argmax(axis=-1), log_odds


def _promising(
    evidence: Evidence, j: int, rows: Integers, seeds: Integers
) -> Iterator[tuple[int, list[Conversion]]]:
    """The pairs that go on in the next few rows, as chance pairs do not, and what suits them."""
    tried = [*conversions.of_runs(evidence.measurements.variables.names[j]), *_ANY_FACTOR]
    for some in np.array_split(seeds, 1 + len(seeds) // _REACH):
        around = rows.take(some[:, None] + np.arange(-_GLANCE, _GLANCE + 2), mode="clip")
        gains = _gains(evidence, j, around.ravel(), tried).reshape(len(tried), *around.shape)
        starts, stops, log_odds = _stretches(gains, _GLANCE, tried)
        lengths = (stops - starts)[log_odds.argmax(axis=0), np.arange(len(some))]
        for at in np.flatnonzero(lengths >= _FEWEST):
            if suiting := list(compress(tried, log_odds[:, at] > _REFUSED / 2)):
                yield int(some[at]), suiting


def _batch(
    evidence: Evidence,
    j: int,
    rows: Integers,
    seed: int,
    tried: Sequence[Conversion],
    weight: float,
) -> tuple[int, Finding] | None:
    """The best stretch around the seed and the row after it, and where it stops."""
    found = evidence.measurements
    x, prediction = found.values[rows, j], evidence.prediction(j)[rows]
    starts, stops, log_odds = _stretches(weight * _gains(evidence, j, rows, tried), seed, tried)
    best, total = int(log_odds.argmax()), np.logaddexp.reduce(log_odds)
    at = slice(starts[best], stops[best])
    deviations = prediction.deviation(x)[at]
    chance_of_each = np.median(evidence.probability[rows[at], j])
    if (
        total < 0
        or not _FEWEST <= len(deviations) < len(rows)
        or (np.median(np.abs(deviations)) < _FAR and chance_of_each < SUSPECT_ABOVE)
    ):
        return None
    named = tried[best] not in _ANY_FACTOR and log_odds[best] > np.log(NAMED_FROM) + total
    if not named and chance_of_each < _DOUBTED:
        return None
    # Without a known factor, it may as well be a group of its own.
    chance = min(1 / (1 + np.exp(-total)), 0.99 if named else 0.8)
    variables, size = np.full(len(deviations), j), float(np.abs(deviations).max())
    return stops[best], _run(
        found, rows[at], variables, tried[best] if named else None, chance, size
    )


def _run(
    found: Measurements,
    rows: Integers,
    variables: Integers,
    conversion: Conversion | None,
    chance: float,
    size: float,
) -> Finding:
    name, x = found.variables.carriers[variables[0]], found.values[rows, variables]
    subject = (
        f"{counted(len(rows), 'successive value')} of {quoted(name)}{_whose(found, rows.tolist())}"
    )
    if conversion is None:
        kind, right, how = SHIFT, None, f"stand apart at {_span(x)}, unlike those around them"
    else:
        right = conversions.as_precise_as(conversion.undo(x), found.steps[variables[0]])
        kind, how = RUN, f"are {conversion.text}"
    lines = _lines(found, rows, variables, right)
    return Finding(kind, lines, f"{subject} {how}.", probability=chance, size=1 + np.log10(size))


def _lines(
    found: Measurements, rows: Integers, variables: Integers, right: Floats | None
) -> tuple[Line, ...]:
    names, links = found.variables.carriers, found.variables.links
    return tuple(
        Line(int(row), names[j], None if right is None else float(links[names[j]](right[at])))
        for at, (row, j) in enumerate(zip(rows, variables, strict=True))
    )


def _whose(found: Measurements, rows: Sequence[int]) -> str:
    layout = found.layout
    if not layout.panel.time or rows[0] == rows[-1]:
        return ""
    unit = f"{layout.unit_of(rows[0])}, " * bool(layout.panel.unit)
    return f" ({unit}{layout.time_of(rows[0])} to {layout.time_of(rows[-1])})"
