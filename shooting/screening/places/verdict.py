"""A place as chance, as something real, as an accident of any kind, and as each known accident."""

from dataclasses import replace

import numpy as np

from shooting.data.columns.robust_stats import quantile, robust_spread
from shooting.kernels import Booleans, Floats
from shooting.screening import conversions
from shooting.screening.findings import finding as kinds
from shooting.screening.findings import reasons
from shooting.screening.findings.explanations import Explanation, Site, Undoing, undoings
from shooting.screening.findings.finding import Finding
from shooting.screening.layout.columns import decimal_step
from shooting.screening.measurements import Measurements
from shooting.screening.places import place as shapes
from shooting.screening.places.place import Place
from shooting.screening.prediction import SINGLE_ERRORS, error_sizes, misfit, standard_t

_ACCIDENTS = 0.02  # Of each shape, in a column
# The spread of shifted values and of scattered ones, beside that of right ones.
_SHIFTED, _SCATTERED = np.array([0.3, 1.0, 3.0]), np.geomspace(3, 3000, 7)
_IN_A_NEW_FILE = 2.0  # By this log factor, a change there more often has a known cause
_ROWS_OFF = 0.2
_NARROWEST, _LEAST_REAL = 0.05, 0.002
_REAL_SHIFT = 2.0  # Standard deviations of the column
# The digits of a moved decimal point are this much likelier than chance, and others that much less.
_BY_DIGITS = 20.0
_BY_PARTNER = 30.0  # For a swap that mends another column too
_EARNED = 0.97  # The share of all accounts that a suggestion must have
_NO_CHANCE = 2.0  # And the log odds against chance
_SURE = 0.8
_FITS = 2.5  # By so many standard errors, undone values may fit worse than right ones


def judged(place: Place, found: Measurements) -> Finding | None:
    """None if chance would give it."""
    is_batch, x = place.shape == shapes.BATCH, found.values[place.rows, place.variables]
    speaks = ~np.isnan(place.prediction.mean + x)
    own, weight = place.prediction[speaks], place.effective / max(speaks.sum(), 1)
    prior = np.log(_ACCIDENTS / place.tried)
    if place.shape == shapes.GROUP:
        # Any set of rows could lie beyond a gap.
        prior += place.effective * (np.log(len(x) / len(found.values)) - 1)
    most = weight * misfit(own.deviation(x[speaks]), own.df).sum()
    if not speaks.any() or (prior + most < 0 and place.shape != shapes.GROUP):
        return None
    partners = dict.fromkeys(place.partners, np.array(_BY_PARTNER ** (1 / place.effective)))
    site = Site(found, place.rows, place.variables, place.prediction, True, partners, is_batch)
    # They may also be single errors, which are independent, or rows that are off as a whole.
    singly = _ROWS_OFF if is_batch else SINGLE_ERRORS ** (1 / weight) * speaks.all()
    ways = undoings(site) if place.is_of_one_piece else []
    ways = [way for way in ways if is_batch == (way[0].kind == kinds.MISPLACED)]
    with np.errstate(all="ignore"):
        written = np.log(own.density_with_errors(x[speaks], singly))
        undone = np.array([way.values for *_, way in ways]).reshape(-1, len(x))[:, speaks]
        weights = np.reshape([way.weight + 0 * x for *_, way in ways], (-1, len(x)))[:, speaks]
        gains = np.nan_to_num(np.log(own.density_with_errors(undone) * weights) - written, nan=0.0)
        unknown = -np.inf if is_batch else _of_any_kind(place, x, speaks, weight, written)
    step = _step_of_the_rest(place, found)
    priors = [prior * way.share * _by_digits(x, way, step) for _, prior, way in ways]
    explained = (
        weight * gains.sum(axis=1) + np.log(priors) + _IN_A_NEW_FILE * (place.shape == shapes.NEW)
    )
    total = np.logaddexp.reduce([unknown, *explained])
    if not prior + total > -2:
        return None
    best = int(explained.argmax()) if ways else 0
    left = quantile(np.abs(own.deviation(undone[best]))) if ways else np.inf
    # Only an explanation whose values fit as right ones do speaks against something real.
    fits = left < 1 + _FITS / np.sqrt(place.effective)
    real = 0.0 if is_batch else _real(place, found, x, speaks) * np.exp((unknown - total) * fits)
    seen = () if place.witness is None else (found.variables.headers[place.witness],)
    picture = kinds.IN_COLUMN if place.shape == shapes.GROUP else kinds.IN_ORDER
    finding = Finding(
        kinds.GROUP, (), "", prior + total, real + _LEAST_REAL, seen, test=kinds.PLACE
    )
    finding = replace(finding, picture=kinds.BY_WITNESS if seen else picture)
    if finding.probability <= kinds.ASKED_ABOVE:
        # It is not asked about, and only shows what its column is like.
        return replace(finding, lines=found.lines(place.rows[:1], place.variables[:1], None))
    is_alone = fits and np.exp(explained[best] - total) / (1 + real) > _EARNED
    if is_alone and finding.surprise > _NO_CHANCE:
        explanation, _, way = ways[best]
        # A cell that is better as it stands is not swept along.
        kept = (way.values != x) & ~np.isnan(x)
        kept[speaks] &= gains[best] > (-np.inf if is_batch else -2.0)
        if kept.any() and not (explanation.kind == kinds.UNIT and _are_common(place, found, x)):
            return _explained(finding, place, found, kept, explanation, way, step)
    return None if is_batch else _unexplained(finding, place, found)


def _of_any_kind(
    place: Place, x: Floats, speaks: Booleans, weight: float, written: Floats
) -> float:
    """The log Bayes factor of an offset or a factor of any size, or of a wider scatter."""
    own, x = place.prediction[speaks], x[speaks]
    expected = own.quantile(0.0)

    def factors(values: Floats, jacobian: float, scales: Floats) -> Floats:
        density = standard_t(own.deviation(values) / scales[:, None], own.df) / scales[:, None]
        gains = np.log(density * jacobian / own.spread(values)) - written
        return np.asarray(weight * gains.sum(axis=1) - np.log(3 * len(scales)))

    # The size of the shift was fitted, at the cost of its prior over its standard error.
    error, ratio = _SHIFTED * np.sqrt(2 * np.pi / place.effective), quantile(x / expected)
    cost = np.log(error_sizes(quantile((x - expected) / own.spread(expected))) * error)
    found = [factors(x - quantile(x - expected), 1.0, _SHIFTED) + cost]
    if 0 < ratio < np.inf:
        size = np.log(ratio) * quantile(np.abs(expected) / own.spread(expected))
        found.append(factors(x / ratio, 1 / ratio, _SHIFTED) + np.log(error_sizes(size) * error))
    # They may also have a distribution of their own, whatever their rows suggest.
    if speaks.all() and len(x) > 2:
        y = place.margin.to_z(x)
        spread = max(robust_spread(y) * bool(np.ptp(y)), _NARROWEST)
        density = standard_t((y - quantile(y)) / spread, 5.0) / spread * place.margin.jacobian(x)
        cost = np.log(error_sizes(quantile(y)) * spread / place.effective)
        found.append(np.array([weight * (np.log(density) - written).sum() + cost]))
    # Scattered values that are off in different ways are no place, but single errors.
    if place.shape != shapes.GROUP:
        found.append(factors(x, 1.0, _SCATTERED))
    return float(np.logaddexp.reduce(np.nan_to_num(np.concatenate(found), nan=-np.inf)))


def _real(place: Place, found: Measurements, x: Floats, speaks: Booleans) -> float:
    """Real shifts are about as large as the column's spread, and change no series much."""
    expected = place.prediction[speaks].quantile(0.0)
    size = quantile(np.abs(place.margin.to_z(x[speaks]) - place.margin.to_z(expected)))
    rest = np.delete(found.values[:, place.variables[0]], place.rows)
    rest = place.margin.to_z(rest[:: 1 + len(rest) // 5000])
    size /= max((quantile(rest, 0.95) - quantile(rest, 0.05)) / 3.29, 1.0)
    off = quantile(np.abs(place.prediction[speaks].deviation(x[speaks])))
    size = np.hypot(size, 2.5 * np.log1p(off / 5))
    usual = standard_t(size / _REAL_SHIFT, 4.0) / standard_t(np.zeros(()), 4.0)
    # Real changes seldom lead where the column has no other value.
    written = place.margin.to_z(x[speaks])
    beyond = max(np.nanmin(rest) - written.max(), written.min() - np.nanmax(rest), 0.0)
    return float(place.real * usual / (1 + (place.shape != shapes.GROUP) * beyond))


def _are_common(place: Place, found: Measurements, x: Floats) -> bool:
    """Whether more such values stand elsewhere, with no unit or time to tell them apart."""
    column, panel = found.values[:, place.variables[0]], found.layout.panel
    alike = np.count_nonzero((column >= np.nanmin(x)) & (column <= np.nanmax(x)))
    return bool(alike > 2 * len(x) and not (panel.unit or panel.time))


def _step_of_the_rest(place: Place, found: Measurements) -> float:
    return decimal_step(np.delete(found.values[:, place.variables[0]], place.rows))


def _by_digits(x: Floats, way: Undoing, step: float) -> float:
    """A decimal point that moved leaves zeros behind, or digits that the column lacks."""
    if not (way.places and step):
        return 1.0
    matches = decimal_step(way.values / step) == 1 and (way.places > 0 or decimal_step(x) < step)
    return min(_BY_DIGITS, 3.0 ** len(set(x[:9].tolist()))) if matches else 1 / _BY_DIGITS


def _explained(
    finding: Finding,
    place: Place,
    found: Measurements,
    kept: Booleans,
    explanation: Explanation,
    way: Undoing,
    step: float,
) -> Finding:
    rows, variables, right = place.rows[kept], place.variables[kept], way.values[kept]
    kind = explanation.kind
    if kind == kinds.UNIT:
        right = conversions.as_precise_as(right, step)
        kind = kinds.RUN if reasons.are_successive(found.layout, rows) else kind
    lines = found.lines(rows, variables, right if explanation.suggests else None)
    if way.partner is not None:
        lines += found.lines(rows, np.full(len(rows), way.partner), found.values[rows, variables])
    return replace(
        finding,
        kind=kinds.COLUMN_UNIT if reasons.are_all_new(found, place.rows) else kind,
        lines=lines,
        reason=f"{reasons.of_cells(found, rows, variables)} are {way.text}.",
        columns=finding.columns if way.partner is None else (lines[-1].column,),
        picture=explanation.picture or finding.picture,
        whole_rows=place.shape == shapes.BATCH,
    )


def _unexplained(finding: Finding, place: Place, found: Measurements) -> Finding:
    rows, variables = place.rows, place.variables
    kind = kinds.SHIFT if reasons.are_successive(found.layout, rows) else kinds.GROUP
    contrast = reasons.of_misfit(found, rows, variables, place.prediction)
    how = contrast or "do not fit the rest of the table, though each is a possible value"
    is_plain = finding.probability > _SURE and contrast is not None
    is_plain &= place.shape != shapes.GROUP or place.witness is None
    return replace(
        finding,
        kind=kinds.COLUMN_UNIT if reasons.are_all_new(found, place.rows) else kind,
        lines=found.lines(rows, variables, None),
        reason=f"{reasons.of_cells(found, rows, variables)} {how}.",
        # Many cells are no suspects of a fit while they may well be a group.
        blamed=len(rows) <= kinds.MOST_QUESTIONS or is_plain,
    )
