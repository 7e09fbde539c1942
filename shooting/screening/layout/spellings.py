"""Rare levels that are a slip of a common one, where that is close to certain."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from shooting.screening.layout.columns import Column

# How many times commoner the right level must be. Two words seldom differ by swapped or doubled
# letters alone, but Iceland is no slip for Ireland.
_SWAPPED, _DROPPED, _CHANGED = 2, 5, 8
# Where more of the levels are rare, as among names, a rare one is no surprise.
_RARE_LEVELS = 0.25
_SHORTEST, _MOST_LEVELS, _MOST_CHECKED = 5, 50_000, 200
# Spaces, a mark between two letters, and punctuation after the last one.
_NO_LETTERS = re.compile(r"[\s_]+|(?<=[^\W\d])(?:[-.](?=[^\W\d])|[.,;]$)")
_NUMBERING = re.compile(r".*\d.*|[IVX]+|.{0,2}|[A-Z]{3}")


def misspellings(column: Column, others: Sequence[Column]) -> dict[int, int]:
    """For each misspelt level, the one that was meant. `others` are the other categories."""
    meant = _alike(column)
    checked = meant if len(meant) <= _MOST_CHECKED else {}
    apart = {level for level, right in checked.items() if _told_apart(column, level, right, others)}
    return {level: right for level, right in meant.items() if level not in apart}


def _told_apart(column: Column, level: int, right: int, others: Sequence[Column]) -> bool:
    """Georgetown is not George Town if each always has a country of its own."""
    rows, usual = np.flatnonzero(column.codes == level), np.flatnonzero(column.codes == right)
    for other in others:
        fixed = np.unique(other.codes[usual])
        telling = len(usual) >= _DROPPED and len(fixed) == 1 and fixed[0] >= 0
        if (
            telling
            and (other.codes == fixed[0]).mean() < 0.5
            and not np.isin(other.codes[rows], [fixed[0], -1]).any()
        ):
            return True
    return False


def _alike(column: Column) -> dict[int, int]:
    if len(column.levels) > _MOST_LEVELS or not all(isinstance(t, str) for t in column.levels):
        return {}
    texts, counts = list(column.levels), column.counts[:-1]
    keys = [_NO_LETTERS.sub("", unicodedata.normalize("NFKC", text).casefold()) for text in texts]
    meant: dict[int, int] = {}
    usual: dict[str, int] = {}
    for level in np.argsort(-counts, kind="stable").tolist():
        first = usual.setdefault(keys[level], level)
        # AA, Aa and aa are three genotypes.
        if first != level and (len(keys[level]) > 3 or counts[first] > _CHANGED * counts[level]):
            meant[level] = first

    rare_levels = np.count_nonzero(counts <= 2) > max(_RARE_LEVELS * len(counts), 3)
    most = counts.max(initial=0) / _SWAPPED
    rare = {key: level for key, level in usual.items() if counts[level] <= most}
    near = defaultdict(list)
    for key, level in usual.items() if rare else ():
        if counts[level] >= _SWAPPED and len(texts[level]) >= _SHORTEST:
            for shorter in _one_short(key):
                near[shorter].append(level)
    for key, level in rare.items():
        rivals = {other for shorter in _one_short(key) for other in near.get(shorter, ())}
        fitting = [
            other
            for other in rivals - {level}
            if counts[other] >= _ratio(key, keys[other], bool(rare_levels)) * counts[level]
            and _differs_in_a_word(texts[level], texts[other])
            and (counts[level] == 1 or counts[other] >= _DROPPED * counts[level])
        ]
        if len(fitting) == 1:
            meant[level] = fitting[0]
    return {level: meant.get(right, right) for level, right in meant.items()}


def _one_short(key: str) -> set[str]:
    return {key, *(key[:at] + key[at + 1 :] for at in range(min(len(key), 60)))}


def _ratio(rare: str, common: str, rare_levels: bool) -> float:
    """The least ratio of their counts at which `rare` is taken for a slip."""
    at = sum(1 for _ in takewhile(bool, map(str.__eq__, rare, common)))
    a, b = rare[at:], common[at:]
    if a == b[1:2] + b[:1] + b[2:]:
        return _SWAPPED
    # Another beginning or ending makes another word: Zambia, Daniela.
    inside = at > 0 and bool(a) and bool(b)
    if a[1:] == b or a == b[1:]:
        return (np.inf, _CHANGED, _DROPPED)[inside + (not rare_levels)]
    return _CHANGED if a[1:] == b[1:] and inside and not rare_levels else np.inf


def _differs_in_a_word(rare: str, common: str) -> bool:
    """Not in a number or a letter that numbers, as "Group B" and "Stage II" do."""
    ours, theirs = (set(re.findall(r"[^\W_]+", text)) for text in (rare, common))
    changed = theirs - ours
    has_digits = any(re.search(r"\d", word) for word in ours ^ theirs)
    return not has_digits and not all(map(_NUMBERING.fullmatch, changed))
