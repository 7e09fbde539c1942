"""Successive values that repeat: each other, one step, or values that stand elsewhere."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from shooting.data.decisions import MISSING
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
_REAL = 0.05


def orders(found: Measurements) -> list[Integers]:
    """The rows by unit and time, by time and unit, and as in the file."""
    panel, rows = found.layout.panel, np.arange(len(found.values))
    if not panel.time:
        return [rows]
    by_period = panel.order[np.argsort(panel.periods[panel.order], kind="stable")]
    tried = [panel.order, by_period][: 1 + bool(panel.unit)]
    steps = np.diff(np.argsort(tried[0])), np.diff(panel.periods)
    is_sorted = max((steps[0] == 1).mean(), (steps[1] == 0).mean() * bool(panel.unit)) > 0.99
    return tried if is_sorted else [*tried, rows]


def steady_values(found: Measurements, values: Floats) -> Iterator[Finding]:
    """Stretches that go on in equal steps, or in none. Their first value is taken to be right."""
    every, panel = orders(found), found.layout.panel
    for order in every[:: max(len(every) - 1, 1)][: 1 + (len(every) != 2 or not panel.unit)]:
        for j in range(values.shape[1]):
            rows = order[~np.isnan(values[order, j])]
            x = values[rows, j]
            steps = np.diff(x, prepend=np.nan)
            same = np.abs(np.diff(steps, prepend=np.nan)) <= 1e-9 * np.abs(x)
            for first, repeats in (1, steps == 0), (2, same & (steps != 0)):
                for start, stop, surprise in _long_runs(repeats, x):
                    yield _steady(found, rows[start - first : stop], j, steps[start], surprise)


def _long_runs(repeats: Booleans, x: Floats) -> Iterator[tuple[int, int, float]]:
    """Each is judged by the repeats around it, and by how long the column's other runs go on."""
    edges = np.diff(np.concatenate([[0], repeats, [0]]))
    starts, stops = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
    lengths, n = stops - starts, len(x)
    if not (long := lengths >= _WORD).any():
        return
    sums, chance = np.append(0, repeats.cumsum()), np.full(len(starts), 1 / n)
    elsewhere = (sums[-1] - lengths) / (n - lengths)
    for low, high in ((starts - _AROUND).clip(0), starts), (stops, (stops + _AROUND).clip(max=n)):
        chance = np.maximum(chance, (sums[high] - sums[low] + 2 * elsewhere) / (high - low + 2))
    # Repeats come in spells, so one is likelier after another; each spell counts at most twice.
    on, ended = np.minimum(lengths - 1, 2), np.minimum(lengths, 2)
    goes_on = (on.sum() - on + 0.5) / (ended.sum() - ended + _PRIOR_RUNS)
    by_chance = np.log(n * chance) + (lengths - 1) * np.log(np.maximum(chance, goes_on))
    # A value that the column rests on again and again is its floor, or a usual setting.
    rests = np.unique(x[starts[long]], return_counts=True)
    long &= ~np.isin(x[starts], rests[0][rests[1] > 2]) & (lengths < 0.8 * n)
    surprises = np.log(_ACCIDENTS / lengths) - by_chance
    for at in np.flatnonzero(long & (surprises > -2)):
        yield int(starts[at]), int(stops[at]), float(surprises[at])


def _steady(found: Measurements, rows: Integers, j: int, step: float, surprise: float) -> Finding:
    value, variables = found.values[rows[0], j], np.full(len(rows), j)
    # A zero that nothing else comes near is no last reading.
    wrong = slice(int(bool(step or value)), None)
    how = f"are all {in_full(value)}, while it changes elsewhere"
    if step:
        how = (
            f"go on in steps of exactly {in_full(float(f'{step:.6g}'))}, as if they were filled in"
        )
    return Finding(
        kinds.STEPS if step else kinds.STUCK,
        found.lines(rows[wrong], variables[wrong], None),
        f"{reasons.of_cells(found, rows, variables)} {how}.",
        surprise,
        _REAL,
        others=(int(rows[0]),),
        test=kinds.REPETITION,
        picture=kinds.IN_ORDER,
        remedy=MISSING,
    )


def copied_values(found: Measurements, values: Floats) -> Iterator[Match]:
    """Equal words of a few values are found by their hashes, and then extended."""
    sample = pd.DataFrame(values[:: 1 + len(values) // _LEARNED_ROWS])
    entropies = np.log(sample.nunique().to_numpy().clip(1))
    for order in orders(found):
        x, seen = values[order], list[tuple[int, int, int, set[int]]]()
        information = cache(lambda j, x=x: _information(x[:, j]))  # type: ignore[misc]
        for (j, k), lag, start, stop in _equal_words(x, entropies):
            if any(lag == by and a <= start < b and j in own for by, a, b, own in seen):
                continue
            start, stop = _extended(x[:, j], x[:, k], lag, start, stop)
            here, there = x[start:stop], x[start - lag : stop - lag]
            equal = ((here == there) | np.isnan(here + there)).all(axis=0)
            own = np.flatnonzero(equal & (here == there).any(axis=0)) if j == k else np.array([j])
            seen.append((lag, start, stop, {*own.tolist()}))
            others = own + k - j
            surprise = sum(
                np.nansum(
                    information(a)[start:stop].clip(max=_disagreement(x, a, b, lag, start, stop))
                )
                for a, b in zip(own, others, strict=True)
                if a not in found.totals or len(own) == 1
            )
            tried = len(x) * (len(x) if lag else 1) * (x.shape[1] if j != k else 1) * (stop - start)
            tried *= float(x.shape[1]) ** min(len(own) - 1, x.shape[1] - len(own))
            if (surprise := surprise + np.log(_ACCIDENTS / tried)) > -2:
                rows = order[np.arange(start, stop) - np.array([[0], [lag]])]
                yield Match(rows, np.array([own, others]), float(surprise))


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
    pairs = np.flatnonzero(equal[2:-2] & ~(crowded[:-2] | crowded[1:-1] | crowded[2:]))
    first, second = (keys[[pairs, pairs + 1]] & (np.uint64(1) << bits) - np.uint64(1)).astype(int)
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


def _information(x: Floats) -> Floats:
    """−log of the frequency of each value, or of its step from the one before if that is higher."""
    steps, counts = np.diff(x, prepend=np.nan).round(9), []
    for each in x, steps:
        codes = pd.factorize(each)[0]
        counts.append(np.where(codes >= 0, np.bincount(codes + 1)[codes + 1], 0))
    known = ~np.isnan(x)
    return np.where(known, np.log(known.sum() / np.maximum(*counts).clip(1)), np.nan)


def _disagreement(x: Floats, j: int, k: int, lag: int, start: int, stop: int) -> float:
    """−log of how often these columns agree at this lag anyway."""
    gaps = x[lag:, j] - x[: len(x) - lag, k]
    gaps[start - lag : stop - lag] = np.nan
    usual = np.count_nonzero(gaps == 0) / max(np.count_nonzero(~np.isnan(gaps)), 1)
    return float(-np.log(usual + 1e-9))
