"""The places that do not fit their column or their rows, whatever the cause."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from shooting.data.robust_stats import quantile, robust_spread
from shooting.kernels import Booleans, Floats, Integers
from shooting.screening.findings.finding import ASKED_ABOVE, RUN, SWAP, UNIT, Finding
from shooting.screening.findings.settling import precedence
from shooting.screening.layout.layout import Layout
from shooting.screening.measurements import Measurements
from shooting.screening.places import place as shapes
from shooting.screening.places.place import Place, Shape, effective_size
from shooting.screening.places.regressions import Regressions
from shooting.screening.places.verdict import judged
from shooting.screening.prediction import Prediction, standard_t
from shooting.screening.rows.margins import Margins

Candidate = tuple[Shape, Integers]

_FEWEST, _FEWEST_BEYOND_A_GAP, _MOST_SHARE, _MOST_TRIED = 3, 5, 0.4, 3
# Each cell's log likelihood ratio is clipped, so that no single cell makes or ends a place.
_LOWEST, _HIGHEST, _WIDER = -2.0, 3.5, 4.0
_MOST_BY_COMPANIONS = 4.0  # An accident in a block of rows often spoils several columns too
_FEWEST_UNITS = 4
_SHIFTS = np.array([[3.0], [-3.0]])
_PROMISING = 8.0  # Their sum over the design effect
_SPARSER = 4.0  # The log likelihood ratio of a gap
_SORTED_VALUES, _COMPARED = 5000, 200


def of_columns(regressions: Regressions) -> list[Finding]:
    """By rigid models. A wrong column makes others look wrong, so the surest is taken first."""
    found, findings = regressions.found, list[Finding]()
    tried = {j: _of_column(regressions, j) for j in range(found.values.shape[1])}
    for _ in range(_MOST_TRIED * len(tried)):
        best = min(
            (each for own in tried.values() for each, _ in own), key=precedence, default=None
        )
        if best is None or best.probability <= ASKED_ABOVE:
            break
        findings.append(best)
        rows, own = np.array(best.rows), {found.variable(line.column) for line in best.lines}
        for j in own:
            regressions.hide(rows, j)
        for j, others in tried.items():
            if j in own or any(np.isin(theirs, rows).mean() > 0.5 for _, theirs in others):
                tried[j] = _of_column(regressions, j)
    return [*findings, *(each for own in tried.values() for each, _ in own)]


def _of_column(regressions: Regressions, j: int) -> list[tuple[Finding, Integers]]:
    layout, x = regressions.found.layout, regressions.found.values[:, j]
    # A spike has no residual, but may fill a gap.
    x = np.where(x == regressions.found.repeats[j].spike, x, regressions.values[:, j])
    if not regressions.is_continuous(j):
        return []
    residuals = [regressions.residuals(j), _standardized(regressions.z[:, j])]
    candidates = _candidates(layout, residuals, [residuals[0], *_sizes(x, layout.panel.units)])
    known = ((shape, rows[~np.isnan(regressions.z[rows, j])]) for shape, rows in candidates)
    judged = ((_refitted(regressions, j, shape, rows), rows) for shape, rows in known if len(rows))
    return [(finding, rows) for finding, rows in judged if finding is not None]


def of_suspects(
    regressions: Regressions, predict: Callable[[int], Prediction], doubted: Booleans
) -> Iterator[Finding]:
    """By the flexible models, which see small places more sharply, and have allowed for groups."""
    found = regressions.found
    for j in np.flatnonzero(doubted.sum(axis=0) >= _FEWEST).tolist():
        x, prediction = regressions.values[:, j], predict(j)
        z = prediction.deviation(x)
        for shape, rows in (
            _candidates(found.layout, [z], [z]) if regressions.is_continuous(j) else ()
        ):
            if doubted[rows, j].mean() >= 0.5 and shape in (shapes.STRETCH, shapes.GROUP):
                place = _place(
                    regressions,
                    j,
                    shape,
                    rows,
                    prediction,
                    regressions.shifts(rows),
                    regressions.margins[j],
                )
                place = replace(place, shape=place.shape._replace(real=place.shape.real / 10))
                yield from filter(None, [_unless_labelled(place, found)])


def _refitted(
    regressions: Regressions, j: int, shape: Shape, rows: Integers, rounds: int = 2
) -> Finding | None:
    """Judged by a model that was fitted without it, which also shows its ends more sharply."""
    x, is_new = regressions.values[:, j], shape == shapes.NEW
    fits = _FEWEST <= len(rows) <= (len(x) if is_new else _MOST_SHARE * len(x))
    if not (fits and regressions.is_continuous(j, rows)):
        return None
    shifts = regressions.shifts(rows)
    prediction, margin = regressions.without(rows, j, shifts)
    if shape == shapes.STRETCH:
        near = np.arange(max(rows[0] - len(rows), 0), min(rows[-1] + len(rows) + 1, len(x)))
        start, stop, _ = _best_stretch(_gains(prediction[near].deviation(x[near])))
        before, rows = rows, near[start:stop][~np.isnan(x[near[start:stop]])]
        if len(rows) < _FEWEST or (len(np.setxor1d(before, rows)) > len(rows) / 4 and rounds):
            return _refitted(regressions, j, shape, rows, rounds - 1)
        # An accident sets in at once, and a real swing fades in or out.
        sizes, edge = np.abs(prediction[rows].deviation(x[rows])), max(len(rows) // 10, _FEWEST)
        if min(sizes[:edge].mean(), sizes[-edge:].mean()) < quantile(sizes) / 4:
            return None
    place = _place(regressions, j, shape, rows, prediction, shifts, margin)
    return _unless_labelled(place, regressions.found)


def _place(
    regressions: Regressions,
    j: int,
    shape: Shape,
    rows: Integers,
    prediction: Prediction,
    shifts: Floats,
    margin: Margins,
) -> Place:
    found, layout = regressions.found, regressions.found.layout
    z = np.column_stack([regressions.z, prediction.deviation(regressions.values[:, j])])
    *sizes, own = _effective_size(layout, shape, rows, z)
    # Under an accident, the other columns of these rows are as usual.
    usual, real = np.sqrt(1.5 / np.array(sizes)), np.sqrt(1.5 / np.array(sizes) + 1)
    companions = standard_t(shifts / real, 5.0) / real * usual / standard_t(shifts / usual, 5.0)
    companions[list(found.totals)] = 1.0
    if shape != shapes.GROUP:
        companions = companions.clip(max=_MOST_BY_COMPANIONS)
    counts = {shapes.UNIT: layout.panel.units.max(), shapes.PERIOD: layout.panel.periods.max()}
    counts[shapes.STRETCH] = len(z) * own if rows[0] > 0 and rows[-1] < len(z) - 1 else len(z)
    given = prediction[rows], margin, 1.0 + counts.get(shape, 0), own
    if shape == shapes.STRETCH:
        shape = _as_stretch(layout, rows, min(sizes) / min(len(rows), shapes.MOST_CELLS))
    partners = list(_partners(regressions, j, rows, shifts, prediction[rows]))
    return Place(shape, rows, np.full(len(rows), j), *given, companions, partners)


def _as_stretch(layout: Layout, rows: Integers, independence: float) -> Shape:
    """Real changes last to the end of a series, and none shows in a file whose order is random."""
    units = np.pad(layout.panel.units, 1, constant_values=-2)
    before, first, last, after = units[[rows[0], rows[0] + 1, rows[-1] + 1, rows[-1] + 2]]
    if layout.panel.time and first == last and (before != first or after != last):
        return shapes.STRETCH._replace(real=shapes.LASTING.real)
    return shapes.STRETCH._replace(real=shapes.STRETCH.real * (0.1 + (1 - independence) ** 2))


def _partners(
    regressions: Regressions, j: int, rows: Integers, shifts: Floats, expected: Prediction
) -> Iterator[int]:
    """The variables that are off in these rows, and whose values would fit in place of these."""
    values, x = regressions.found.values, regressions.found.values[rows, j]
    misses = quantile(np.abs(expected[:_COMPARED, None].deviation(values[rows[:_COMPARED]])))
    fits = (
        (misses < misses[j] / 2)
        & (misses[j] > 3.5)
        & (np.abs(regressions.margins.to_z(quantile(x))) < 3)
    )
    for k in np.flatnonzero(fits & (np.abs(shifts) > 0.7) & (misses < 4))[:_MOST_TRIED]:
        own = regressions.without(rows, k, np.where(np.arange(len(fits)) == j, np.inf, shifts))[0]
        written, swapped = (quantile(np.abs(own[rows].deviation(y))) for y in (values[rows, k], x))
        if written > 3.5 and swapped < min(written / 2, 4):
            yield int(k)


def _unless_labelled(place: Place, found: Measurements) -> Finding | None:
    """Rows that a label sets apart are a group, unless two of their columns changed places."""
    finding, inside = judged(place, found), np.zeros(len(found.values))
    if finding is None or finding.kind == SWAP or place.shape in (shapes.PERIOD, shapes.NEW):
        return finding
    if place.shape == shapes.UNIT:
        # A few units may be as many quantities, or without a time as many groups.
        many = place.tried >= (_FEWEST_UNITS if found.layout.panel.time else _FEWEST_UNITS**2)
        return finding if many or finding.kind in (RUN, UNIT) else None
    inside[place.rows] = 1
    known, panel = ~np.isnan(found.values[:, place.variables[0]]), found.layout.panel
    labels = zip(found.codes.T, found.variables.factors, strict=True)
    phases = (np.abs(phase) for phase, _ in found.cycles.get(place.variables[0], ()))
    for levels in [*(own for own, name in labels if name not in panel.time), panel.units, *phases]:
        own, total = (np.bincount(levels + 1, weights) for weights in (inside, known))
        # Any stretch of a sorted file holds whole levels.
        most = _FEWEST if place.shape.name == shapes.STRETCH.name else len(place.rows) / 2
        if (
            np.minimum(own, total - own).sum() <= 0.1 * own.sum()
            and (2 * own > total).sum() <= most
        ):
            return None
    return finding


def _candidates(
    layout: Layout, residuals: list[Floats], sizes: list[Floats]
) -> Iterator[Candidate]:
    """The places worth a model of their own. Of two that are nearly the same, the first."""
    seen = list[Candidate]()
    for z, (shape, rows) in _proposed(layout, residuals, sizes):
        if len(rows := rows[~np.isnan(z[rows])]) < _FEWEST:
            continue
        shape, rows = _in_shape(layout, shape, rows, ~np.isnan(z))
        size = _log_ratios(z[rows]).mean(axis=1).max()
        if size * len(rows) < _PROMISING or any(
            shape == kind and np.isin(rows, other).sum() > 0.8 * max(len(rows), len(other))
            for kind, other in seen
        ):
            continue
        if size * _effective_size(layout, shape, rows, z[:, None])[0] > _PROMISING:
            seen.append((shape, rows))
            yield shape, rows


def _in_shape(layout: Layout, shape: Shape, rows: Integers, known: Booleans) -> Candidate:
    """However it was found, it may be the new rows, a unit, some periods or a stretch."""
    panel, places = layout.panel, np.arange(len(known))
    spans = {
        shapes.NEW: places >= layout.first_new,
        shapes.UNIT: panel.units == panel.units[rows[0]],
    }
    for each, levels in (shapes.PERIOD, panel.periods * bool(panel.unit)), (shapes.STRETCH, places):
        spans[each] = (levels >= levels[rows].min()) & (levels <= levels[rows].max())
    for each, span in spans.items():
        if span[rows].all() and len(rows) > 0.8 * (span & known).sum():
            return each, rows if each == shapes.PERIOD else np.flatnonzero(span & known)
    return shape, rows


def _proposed(
    layout: Layout, residuals: list[Floats], sizes: list[Floats]
) -> Iterator[tuple[Floats, Candidate]]:
    panel = layout.panel
    for y in sizes:
        for rows in filter(len, (_beyond_a_gap(y), _beyond_a_gap(-y))):
            rest = np.delete(y, rows)
            yield (y - quantile(rest)) / robust_spread(rest), (shapes.GROUP, rows)
    for z in residuals:
        if (gains := _gains(z)).clip(0).sum(axis=1).max() > _PROMISING:
            tried = [*_stretches(gains.copy())]
            if layout.first_new:
                tried.append((shapes.NEW, np.arange(layout.first_new, len(z))))
            if panel.unit:
                tried += _levels(shapes.UNIT, panel.units, gains)
                tried += _levels(shapes.PERIOD, panel.periods, gains) if panel.time else []
            yield from ((z, each) for each in tried)


def _standardized(y: Floats) -> Floats:
    centred = y - quantile(y)
    return centred / max(quantile(np.abs(centred), 0.6) / 0.84, 0.1)


def _log_ratios(z: Floats) -> Floats:
    """Against right values: for ones that are too high or scattered, and too low or scattered."""
    z = z.clip(-100, 100)
    wrong = standard_t(z / _WIDER, 1.0) / _WIDER + standard_t(z - _SHIFTS, 6.0)
    return np.log(wrong / 2 / standard_t(z, 6.0))


def _gains(z: Floats) -> Floats:
    return np.nan_to_num(_log_ratios(z).clip(_LOWEST, _HIGHEST))


def _best_stretch(gains: Floats) -> tuple[int, int, float]:
    """Its start, its stop and its sum, by Kadane's algorithm."""
    sums = np.pad(gains.cumsum(axis=1), ((0, 0), (1, 0)))
    rises = sums - np.minimum.accumulate(sums, axis=1)
    side, stop = divmod(int(rises.argmax()), sums.shape[1])
    return int(sums[side, : stop + 1].argmin()), stop, float(rises[side, stop])


def _stretches(gains: Floats) -> Iterator[Candidate]:
    for _ in range(_MOST_TRIED):
        start, stop, total = _best_stretch(gains)
        if total <= _PROMISING + np.log(gains.shape[1]) / 2:
            return
        gains[:, start:stop] = _LOWEST
        if stop - start <= _MOST_SHARE * gains.shape[1]:
            yield shapes.STRETCH, np.arange(start, stop)


def _levels(shape: Shape, levels: Integers, gains: Floats) -> Iterator[Candidate]:
    *sides, counts = (np.bincount(levels + 1, each)[1:] for each in (*gains, gains[0] != 0))
    sums = np.maximum(*sides)
    means = np.where((sums > _PROMISING) & (counts < len(levels)), sums / counts.clip(1), 0.0)
    for level in np.argsort(-means, kind="stable")[: min(_MOST_TRIED, (means > 1).sum())]:
        yield shape, np.flatnonzero(levels == level)


def _sizes(x: Floats, units: Integers) -> Iterator[Floats]:
    """The values, as logarithms if they share a sign, and then less their unit's median."""
    if not np.fmin.reduce(x) < 0 < np.fmax.reduce(x):
        x = np.log(np.abs(np.where(x == 0, np.nan, x)))
    yield x
    if 0 < units.max() < len(x) / 4:
        yield x - pd.Series(x).groupby(units).transform("median").to_numpy()


def _beyond_a_gap(y: Floats) -> Integers:
    """The rows above the place where the values lie much farther apart than on either side."""
    ordered = -np.sort(-y[~np.isnan(y)])[:: 1 + len(y) // _SORTED_VALUES]
    beyond = np.arange(_FEWEST_BEYOND_A_GAP, int(_MOST_SHARE * len(ordered)))
    if not len(beyond):
        return beyond
    reach, side = beyond // 16, beyond * 2 // 3
    first, last = beyond - 1 - reach, beyond + reach
    widths = ordered[first] - ordered[last]
    spacings = np.maximum(
        ordered[first - side] - ordered[first], ordered[last] - ordered[last + side]
    )
    # Rounded values have gaps between them, and a narrow gap parts nothing.
    steps = -np.diff(ordered)
    spread = ordered[(beyond + len(ordered)) // 2 - len(ordered) // 8] - ordered[-len(ordered) // 4]
    least = np.maximum(3 * quantile(steps[steps > 0]) if steps.any() else np.inf, spread / 2)
    count = last - first
    ratios = ((widths > least) * widths / count / (spacings / side + 1e-300 + widths / 1e6)).clip(1)
    # The likelihood ratio of two exponential distributions of the spacings against one.
    gains = (side + count) * np.log((side + count * ratios) / (side + count)) - count * np.log(
        ratios
    )
    if gains[best := int(gains.argmax())] < _SPARSER:
        return beyond[:0]
    at = first[best] + int(steps[first[best] : last[best]].argmax())
    return np.flatnonzero(y > (ordered[at] + ordered[at + 1]) / 2)


def _effective_size(layout: Layout, shape: Shape, rows: Integers, z: Floats) -> Floats:
    """Among the places of the same shape, in the order in which they are stretches."""
    panel = layout.panel
    if shape in (shapes.STRETCH, shapes.NEW) or not (panel.unit or panel.time):
        sizes = effective_size(z, rows)
        return (
            sizes
            if shape != shapes.GROUP
            else np.full(len(sizes), min(len(rows), shapes.MOST_CELLS))
        )
    order = panel.order
    if shape == shapes.PERIOD:
        order = order[np.argsort(panel.periods[order], kind="stable")]
    places = np.flatnonzero(np.isin(order, rows))
    return effective_size(z[order], places) if len(places) else np.ones(z.shape[1])
