"""Successive values that repeat: each other, one step, or values that stand elsewhere."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from shooting.data.deciding.decisions import MISSING
from shooting.kernels import Booleans, Floats, Integers
from shooting.number_text import in_full
from shooting.screening.findings import finding as kinds
from shooting.screening.findings import reasons
from shooting.screening.findings.finding import Finding
from shooting.screening.measurements import Measurements
from shooting.screening.repetitions.match import Match

_ACCIDENTS = 0.005  # In a column
_WORD = 3  # Successive values that are hashed together
_MOST_ALIKE, _MOST_TRIED, _LEARNED_ROWS = 3, 20, 2000
_AROUND, _PRIOR_RUNS = 12, 6.0
_REAL, _BY_HABIT = 0.03, 15.0


def orders(found: Measurements, by_period: bool) -> list[Integers]:
    """The rows by unit and time, by time and unit, and as in the file if that is neither."""
    panel, rows = found.layout.panel, np.arange(len(found.values))
    if not panel.time:
        return [rows]
    tried = [panel.order]
    if by_period and panel.unit:
        tried.append(panel.order[np.argsort(panel.periods[panel.order], kind="stable")])
    is_tried = any(len(each) == len(rows) and (np.diff(each) == 1).all() for each in tried)
    return tried if is_tried else [*tried, rows]


def steady_values(found: Measurements, values: Floats) -> Iterator[Finding]:
    """Stretches that go on in equal steps, or in none. Their first value is taken to be right."""
    for order in orders(found, by_period=False):
        for j in range(values.shape[1]):
            rows = order[~np.isnan(values[order, j])]
            x = values[rows, j]
            steps = np.diff(x, prepend=np.nan)
            rounding = np.clip(1.01 * found.steps[j], np.abs(steps) / 1e4, np.abs(steps) / 20)
            same = np.abs(np.diff(steps, prepend=np.nan)) <= rounding
            for first, repeats in (1, steps == 0), (2, same & (steps != 0)):
                for start, stop, *odds in _long_runs(repeats, x, found.steps[j]):
                    yield _steady(found, rows[start - first : stop], j, steps[start], *odds)


def _long_runs(
    repeats: Booleans, x: Floats, last_digit: float
) -> Iterator[tuple[int, int, float, float]]:
    """Each with its surprise and the odds that it is real, by the repeats around it."""
    if not (repeats[2:] & repeats[1:-1] & repeats[:-2]).any():
        return
    edges = np.diff(np.concatenate([[0], repeats, [0]]))
    starts, stops = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
    lengths, n = stops - starts, len(x)
    sums, before, after = (
        np.append(0, repeats.cumsum()),
        (starts - _AROUND).clip(0),
        stops + _AROUND,
    )
    around = np.maximum(sums[starts] - sums[before], sums[after.clip(max=n)] - sums[stops])
    chance = (around + 2 * (sums[-1] - lengths + 1) / (n - lengths)) / (_AROUND + 2)
    # Repeats come in spells, so one is likelier after another; each spell counts at most twice.
    on, ended = np.minimum(lengths - 1, 2), np.minimum(lengths, 2)
    goes_on = (on.sum() - on + 0.5) / (ended.sum() - ended + _PRIOR_RUNS)
    by_chance = np.log(n * chance) + (lengths - 1) * np.log(np.maximum(chance, goes_on))
    surprises = np.log(_ACCIDENTS / lengths) - by_chance
    for at in np.flatnonzero((lengths >= _WORD) & (surprises > -2))[: 5 * _MOST_TRIED]:
        # A sorted file has runs of its usual values, and a quiet series comes to rest.
        usual = max(np.count_nonzero(x == x[starts[at]]) - lengths[at] - 1, 0) / n
        first, last = starts[at], stops[at]
        beside = [
            *np.diff(x[max(first - 1 - _WORD, 0) : first]),
            *np.diff(x[last - 1 : last + _WORD]),
        ]
        changes = np.abs(beside - (x[first] - x[first - 1])).sum() / max(len(beside), 1)
        quiet = max(around[at] / _AROUND, last_digit / (changes + last_digit + 1e-300))
        real = _REAL + _BY_HABIT * (usual + quiet**2 + (2 * lengths[at] / n) ** 4)
        if real < 1:
            yield int(starts[at]), int(stops[at]), float(surprises[at]), float(real)


def _steady(
    found: Measurements, rows: Integers, j: int, step: float, surprise: float, real: float
) -> Finding:
    value, variables = found.values[rows[0], j], np.full(len(rows), j)
    # A zero that nothing else comes near is no last reading.
    wrong = slice(int(bool(step or value)), None)
    how = f"are all {in_full(value)}, while it changes elsewhere"
    if step:
        how = f"go on in steps of {in_full(float(f'{step:.4g}'))}, as if they were filled in"
    return Finding(
        kinds.STEPS if step else kinds.STUCK,
        found.lines(rows[wrong], variables[wrong], None),
        f"{reasons.of_cells(found, rows, variables)} {how}.",
        surprise,
        real,
        others=(int(rows[0]),),
        test=kinds.REPETITION,
        picture=kinds.IN_ORDER,
        remedy=MISSING,
    )


def copied_values(found: Measurements, values: Floats) -> Iterator[Match]:
    """Equal words of a few values are found by their hashes, and then extended."""
    sample = np.sort(values[:: 1 + len(values) // _LEARNED_ROWS], axis=0)
    entropies = np.log1p((np.diff(sample, axis=0) > 0).sum(axis=0))
    for order in orders(found, by_period=True):
        x, seen = values[order], list[tuple[int, int, int, Integers]]()
        for (j, k), lag, start, stop in _equal_words(x, entropies):
            if any(lag == by and a <= start < b and j in own for by, a, b, own in seen):
                continue
            start, stop = _extended(x[:, j], x[:, k], lag, start, stop)
            here, there = x[start:stop], x[start - lag : stop - lag]
            equal = ((here == there) | np.isnan(here + there)).all(axis=0)
            own = np.flatnonzero(equal & (here == there).any(axis=0)) if j == k else np.array([j])
            seen.append((lag, start, stop, own))
            information, habits = np.array(
                [_weighed(x, (a, a + k - j), lag, start, stop, found.steps[a]) for a in own]
            ).T
            # Columns tell partly the same, so all but the most telling one count half.
            surprise = (information.sum() + information.max()) / 2 + np.log(
                _ACCIDENTS / (stop - start)
            )
            choices = min(len(own) - 1, x.shape[1] - len(own)) + (j != k)
            surprise -= (1 + bool(lag)) * np.log(len(x)) + choices * np.log(x.shape[1])
            if surprise > -2 and _BY_HABIT * habits.min() < 1:
                rows = order[np.arange(start, stop) - np.array([[0], [lag]])]
                yield Match(rows, np.array([own, own + k - j]), surprise, _BY_HABIT * habits.min())


def _equal_words(x: Floats, entropies: Floats) -> list[tuple[tuple[int, int], int, int, int]]:
    """The likeliest runs of them: the two columns, the lag, and the later one's start and stop."""
    n, flat = len(x), x.ravel(order="F") + 0.0
    if n < 2 * _WORD or not len(flat):
        return []
    hashes, bits = pd.util.hash_array(flat), np.uint64(len(flat).bit_length())
    at = np.flatnonzero(np.abs(flat[1:-1] - flat[:-2]) + np.abs(flat[2:] - flat[1:-1]) > 0)
    at = at[at % n <= n - _WORD]
    words = hashes[at] + hashes[at + 1] * np.uint64(3) + hashes[at + 2] * np.uint64(7)
    # With its place in the low bits, a plain sort brings equal words together.
    keys = np.sort(words >> bits << bits | at.astype(np.uint64))
    equal = np.pad(np.diff(keys >> bits) == 0, _MOST_ALIKE - 1)
    crowded = equal[:-2] & equal[1:-1] & equal[2:]
    places = (keys & (np.uint64(1) << bits) - np.uint64(1)).astype(int)
    # A word that is common says nothing, unless it comes at equal distances.
    regular = np.pad(np.diff(places, 2) == 0, 1)
    usual = (crowded[:-2] | crowded[1:-1] | crowded[2:]) & ~(regular[:-1] | regular[1:])
    pairs = np.flatnonzero(equal[2:-2] & ~usual)
    first, second = places[pairs], places[pairs + 1]
    runs = np.sort((second - first) * len(flat) + first)
    heads = np.flatnonzero(np.diff(runs, prepend=-2) != 1)
    lengths = np.diff(heads, append=len(runs)) + _WORD - 1
    offsets, first = np.divmod(runs[heads], len(flat))
    scores, found = lengths * entropies[first // n], []
    for best in np.argsort(-scores, kind="stable")[
        : min(_MOST_TRIED, (scores > 2 * np.log(n)).sum())
    ]:
        cells = sorted(divmod(int(cell), n)[::-1] for cell in first[best] + [0, offsets[best]])
        (source, k), (start, j) = cells
        found.append(((j, k), start - source, start, start + int(lengths[best])))
    return found


def _extended(x: Floats, source: Floats, lag: int, start: int, stop: int) -> tuple[int, int]:
    """As far as the values agree, across those that both lack."""
    a, b = x[lag:], source[: len(x) - lag]
    ends = np.flatnonzero(np.concatenate([[True], (a != b) & ~(np.isnan(a) & np.isnan(b)), [True]]))
    at = ends.searchsorted(start - lag, "right")
    inside = ends[at - 1] + np.flatnonzero(~np.isnan(a[ends[at - 1] : ends[at] - 1]))
    return (int(inside[0]) + lag, int(inside[-1]) + lag + 1) if len(inside) else (start, stop)


def _weighed(
    x: Floats, pair: tuple[int, int], lag: int, start: int, stop: int, step: float
) -> tuple[float, float]:
    """−log of the chance of a match, and how much of a habit such matches are in these columns."""
    (j, k), near = pair, slice(max(start - _LEARNED_ROWS, lag), stop + _LEARNED_ROWS)
    own, source = x[near, j], x[near.start - lag : near.stop - lag, k][: len(x[near])]
    inside = np.zeros(len(own), bool)
    inside[start - near.start : stop - near.start] = True
    agreeing = np.count_nonzero((own == source) & ~inside) / (np.isfinite(own + source).sum() + 1)
    # Of the other equal values, so many are followed by equal values again.
    first = max(start - _LEARNED_ROWS, 0)
    rest = x[first : near.stop, j].copy()
    rest[start - first : stop - first] = np.nan
    order = np.argsort(rest[:-1], kind="stable")
    same = np.diff(rest[order]) == 0
    following = np.count_nonzero(same & (np.diff(rest[order + 1]) == 0)) / (
        same.sum() + _PRIOR_RUNS
    )
    known = own[inside & np.isfinite(own)]
    # Values that move by a few steps of their last digit easily agree again.
    ordered, creeping = (
        rest[order],
        step / (3 * np.abs(np.diff(known, append=known[-1])).mean() + step + 1e-300),
    )
    counts = ordered.searchsorted(known, "right") - ordered.searchsorted(known)
    chances = np.maximum(
        counts.clip(1) / (np.isfinite(rest).sum() + len(known)), max(agreeing, following, creeping)
    )
    share = len(known) / np.isfinite(x[:, j]).sum()
    return float(-np.log(chances).sum()), agreeing + following**2 + share**4
