"""The places that do not fit their column or their rows, whatever the cause."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np

from shooting.data.columns.robust_stats import quantile
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import ASKED_ABOVE, RUN, SWAP, UNIT, Finding
from shooting.screening.findings.settling import precedence
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.places import place as shapes
from shooting.screening.places import scan
from shooting.screening.places.place import Place
from shooting.screening.places.regressions import Regressions, Without
from shooting.screening.places.verdict import judged
from shooting.screening.prediction import Prediction, standard_t
from shooting.threads import in_threads

Result = TypeVar("Result")
# An accident often spoils several columns too, but seldom so that they still agree.
_MOST_BY_OTHERS, _BORNE_OUT = 4.0, 300.0
_FEWEST_UNITS, _COMPARED_ROWS, _THREADS_FROM = 4, 200, 20_000
# A place whose cells are suspects one by one is so many times less often real.
_BY_SUSPECTS = {shapes.STRETCH: 10.0, shapes.GROUP: 30.0}
_OFF = 3.5  # Scales
_FADING = 0.6  # Of the misfit just inside a stretch, that just outside


def of_columns(regressions: Regressions) -> list[Finding]:
    """By rigid models. A wrong column makes others look wrong, so the surest is taken first."""
    found, findings = regressions.found, list[Finding]()
    tried = _by_column(found, lambda j: _of_column(regressions, j), regressions.continuous)
    stale: set[int] = set()
    while len(findings) < scan.MOST_TRIED * len(tried):
        left = [(j, f) for j, own in tried.items() for f, _ in own if f.probability > ASKED_ABOVE]
        if not left:
            break
        j, best = min(left, key=lambda each: precedence(each[1]))
        # A column is judged again only when its turn has come, and then once.
        if j in stale:
            stale.remove(j)
            tried[j] = list(_of_column(regressions, j))
            if not (own := [f for f, _ in tried[j] if f.probability > ASKED_ABOVE]):
                continue
            best = min(own, key=precedence)
        findings.append(best)
        rows, names = np.array(best.rows), {line.column for line in best.lines}
        spoilt = [found.variables.links[name].variable for name in names]
        regressions.hide(rows, spoilt)
        for j, others in tried.items():
            if j in spoilt:
                tried[j] = list(_of_column(regressions, j))
            elif any(np.isin(theirs, rows).mean() > 0.5 for _, theirs in others):
                stale.add(j)
    return [*findings, *(each for own in tried.values() for each, _ in own)]


def of_suspects(
    regressions: Regressions, predict: Callable[[int], Prediction], doubted: Booleans
) -> Iterator[Finding]:
    """By the flexible models, which see small places more sharply, and have allowed for groups."""

    def of_column(j: int) -> Iterator[Finding]:
        z = predict(j).deviation(regressions.values[:, j])
        for shape, rows in scan.candidates(regressions.found.layout, [z], [z]):
            if doubted[rows, j].mean() >= 0.5 and shape in _BY_SUSPECTS:
                model = Without(predict(j), regressions.margins[j], regressions.shifts(rows))
                place = _place(regressions, j, shape, rows, model)
                place = replace(place, real=place.real / _BY_SUSPECTS[shape])
                finding = _unless_labelled(place, regressions.found)
                yield from filter(None, [finding])

    chosen = [j for j in regressions.continuous if doubted[:, j].sum() >= scan.FEWEST]
    return chain(*_by_column(regressions.found, of_column, chosen).values())


def _by_column(
    found: Measurements, test: Callable[[int], Iterator[Result]], variables: list[int]
) -> dict[int, list[Result]]:
    return dict(in_threads(lambda j: (j, [*test(j)]), variables, len(found.values) > _THREADS_FROM))


def _of_column(regressions: Regressions, j: int) -> Iterator[tuple[Finding, Integers]]:
    layout, x = regressions.found.layout, regressions.found.values[:, j]
    # A spike has no residual, but may fill a gap.
    x = np.where(x == regressions.found.repeats[j].spike, x, regressions.values[:, j])
    residuals = regressions.residuals(j)
    sizes = [*residuals[:-1], *scan.sizes_of(x, layout.panel.units)]
    for shape, rows in scan.candidates(layout, residuals, sizes):
        if finding := _refitted(regressions, j, shape, rows[~np.isnan(regressions.z[rows, j])]):
            yield finding, rows


def _refitted(
    regressions: Regressions, j: int, shape: str, rows: Integers, rounds: int = 2
) -> Finding | None:
    """Judged by a model that was fitted without it, which also shows its ends more sharply."""
    x = regressions.values[:, j]
    most = len(x) if shape == shapes.NEW else scan.MOST_SHARE * len(x)
    count = regressions.found.count(rows, j)
    if count < scan.FEWEST or len(rows) > most or not regressions.is_continuous(j, rows):
        return None
    # A logarithm sets any zeros far apart. Whether they are real is for the test of codes.
    if shape == shapes.GROUP and not x[rows].any():
        return None
    model = regressions.without(rows, j, regressions.shifts(rows))
    if shape == shapes.PERIOD:
        z, periods = model.prediction.deviation(x), regressions.found.layout.panel.periods
        alike = np.isin(periods, periods[rows]) & (z / quantile(z[rows]) > 0.5)
        rows = np.union1d(rows, np.flatnonzero(alike))
    if shape == shapes.STRETCH:
        near = np.arange(max(rows[0] - len(rows), 0), min(rows[-1] + len(rows) + 1, len(x)))
        z = model.prediction[near].deviation(x[near])
        inside = slice(*scan.best_stretch(z)[:2])
        known = ~np.isnan(z[inside])
        before, rows, sizes = rows, near[inside][known], np.abs(z[inside][known])
        if len(rows) < scan.FEWEST:
            return None
        # Beside gross errors, a mild misfit is none of them.
        first, last = np.flatnonzero(sizes > quantile(sizes, 0.75) / 4)[[0, -1]]
        rows, sizes = rows[first : last + 1], sizes[first : last + 1]
        if len(rows) < scan.FEWEST or (len(np.setxor1d(before, rows)) > len(rows) / 4 and rounds):
            return _refitted(regressions, j, shape, rows, rounds - 1)
        # Where errors are scattered all over, some stand close together.
        elsewhere = np.abs(np.delete(model.prediction.deviation(x), rows)) > _OFF
        if elsewhere.mean() > max((sizes > _OFF).mean() / 3, 0.05):
            return None
        # An accident sets in at once, and a real swing fades in or out.
        outside = (
            np.abs(z[(near < rows[0]) & (z == z)][::-1]),
            np.abs(z[(near > rows[-1]) & (z == z)]),
        )
        for inner, outer in zip((sizes, sizes[::-1]), outside, strict=True):
            if outer[: scan.FEWEST].sum() > _FADING * inner[: scan.FEWEST].sum():
                return None
    return _unless_labelled(_place(regressions, j, shape, rows, model), regressions.found)


def _place(regressions: Regressions, j: int, shape: str, rows: Integers, model: Without) -> Place:
    layout, real = regressions.found.layout, shapes.REAL[shape]
    z = model.prediction.deviation(regressions.values[:, j])[:, None]
    sizes, (own,) = (scan.effective_sizes(layout, shape, rows, each) for each in (regressions.z, z))
    own = min(own, regressions.found.count(rows, j))
    counts = {shapes.UNIT: layout.panel.units.max(), shapes.PERIOD: layout.panel.periods.max()}
    if shape == shapes.STRETCH:
        counts[shape] = len(z) * own if rows[0] > 0 and rows[-1] < len(z) - 1 else len(z)
        independence = sizes.min() / min(len(rows), shapes.MOST_CELLS)
        real = _real_stretch(layout, rows, independence)
    # Under an accident the other columns of these rows are as usual, and in a real group not.
    usual, wider = np.sqrt(1.5 / sizes), np.sqrt(1.5 / sizes + 1)
    odds = standard_t(model.shifts / wider, 5) / wider * usual / standard_t(model.shifts / usual, 5)
    odds = np.delete(odds, [j, *regressions.found.totals])
    if shape == shapes.GROUP:
        # The table may have as distant values in other columns.
        others = np.delete(regressions.z[regressions.sample], j, axis=1)
        far = np.count_nonzero(np.abs(others) > abs(model.shifts[j]) * 2 / 3) / len(others)
        real *= 1 + far * len(z) / len(rows)
    else:
        odds = odds.clip(max=_MOST_BY_OTHERS)
        real *= _BORNE_OUT if regressions.bears_out(rows, j, model.shifts) else 1.0
    real *= 0.3 + 0.7 * odds.mean() if len(odds) else 1.0
    # Scattered rows were chosen for not fitting, and are left to the test of cells.
    partners = [] if shape == shapes.GROUP else [*_partners(regressions, j, rows, model)]
    witness = regressions.witness(j) if abs(model.shifts[j]) < 2 else None
    given = model.prediction[rows], model.margin, 1.0 + counts.get(shape, 0), own, real
    return Place(shape, rows, np.full(len(rows), j), *given, partners, witness)


def _real_stretch(layout: Layout, rows: Integers, independence: float) -> float:
    """Real changes last to the end of a series, and none shows in a file whose order is random."""
    units = np.pad(layout.panel.units, 1, constant_values=-2)
    before, first, last, after = units[[rows[0], rows[0] + 1, rows[-1] + 1, rows[-1] + 2]]
    if layout.panel.time and first == last and (before != first or after != last):
        return shapes.REAL[shapes.LASTING]
    if before != first and after != last:
        return shapes.REAL[shapes.UNIT]
    return shapes.REAL[shapes.STRETCH] * (0.1 + (1 - independence) ** 2)


def _partners(regressions: Regressions, j: int, rows: Integers, model: Without) -> Iterator[int]:
    """The variables that are off in these rows, and whose values would fit in place of these."""
    some = rows[:_COMPARED_ROWS]
    values = regressions.found.values[some]

    def misses(prediction: Prediction) -> Floats:
        return quantile(np.abs(prediction[some, None].deviation(values)))

    if (own := misses(model.prediction))[j] > _OFF and abs(model.shifts[j]) > 1.5:
        fitting = (own < min(own[j] / 2, 4)) & (np.abs(model.shifts) > 1)
        for k in np.flatnonzero(fitting)[: scan.MOST_TRIED].tolist():
            shifts = np.where(np.arange(len(own)) == j, np.inf, model.shifts)
            theirs = misses(regressions.without(rows, k, shifts).prediction)
            if theirs[k] > _OFF and theirs[j] < min(theirs[k] / 2, 4):
                yield k


def _unless_labelled(place: Place, found: Measurements) -> Finding | None:
    """Rows that a label sets apart are a group, unless two of their columns changed places."""
    panel, j = found.layout.panel, place.variables[0]
    if place.shape == shapes.UNIT and place.tried < _FEWEST_UNITS ** (1 if panel.time else 2):
        # A few units may be as many quantities, or without a time as many groups.
        finding = judged(place, found)
        return finding if finding and finding.kind in (RUN, UNIT, SWAP) else None
    if place.shape in (shapes.STRETCH, shapes.GROUP) and not place.partners:
        inside, known = np.zeros(len(found.values)), ~np.isnan(found.values[:, j])
        inside[place.rows] = 1
        # Any stretch of a sorted file holds whole levels.
        most = scan.FEWEST if place.shape == shapes.STRETCH else len(place.rows) / 2
        parts = (found.layout.columns[name].codes for name in panel.unit if len(panel.unit) > 1)
        for levels in [*found.labels, *parts, *(own for own, _ in found.cycles.get(j, ()))]:
            own, total = (np.bincount(levels + 1, weights) for weights in (inside, known))
            mixed, whole = np.minimum(own, total - own).sum(), (2 * own > total).sum()
            if mixed <= own.sum() / 4 and whole <= most:
                return None
    return judged(place, found)
