"""Levels that are slips, by their spelling, their rarity, their group's vote and their shape."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from shooting.data.columns.column_roles import IDENTIFIER
from shooting.data.times import MOST
from shooting.kernels import Integers
from shooting.screening.layout.columns import Column, Slip

# In log odds, what each edit costs inside a word and at its end: two words seldom differ by swapped
# letters alone, but Zambia is no slip for Gambia. Each letter that the word keeps gains 1.
_SWAP, _GAP, _CHANGE, _MOST_KEPT = 1.0, (1.5, 3.0), (3.0, 6.0), 8
_SAME_LETTERS = 3.0  # The log odds if only capitals, spaces or punctuation differ
_MOST_VOTE, _BY_COUNTS = 5.0, 0.5  # Counts are a rough guide, so their odds are tempered
_EARNED = 0.85  # The probability from which a level is suggested
# One row in so many has a shape of its own for a reason.
_OWN_SHAPE, _FEWEST_CODES = 25, 8
_MOST_COMMON, _MOST_PAIRS, _SAMPLE = 1000, 300, 200
# Spaces, a mark between two letters, and punctuation after the last one.
_NO_LETTERS = re.compile(r"[\s_]+|(?<=[^\W\d])(?:[-.](?=[^\W\d])|[.,;]$)")
_LETTER = "[A-Za-zÀ-\uffff]"
_LIKE_DIGITS = str.maketrans("oil", "011")


def find_slips(column: Column, others: Sequence[Column]) -> dict[str, Slip]:
    """The levels that are more probably slips than not. `others` put the rows into groups."""
    texts = column.levels.tolist()
    if len(texts) < 2 or not all(isinstance(text, str) for text in texts):
        return {}
    slips = _odd_shapes(column) | _misspellings(column, texts, others)
    # A slip of a slip is one of the right level.
    return {
        text: slip._replace(meant=slips.get(slip.meant or "", slip).meant or slip.meant)
        for text, slip in slips.items()
    }


def _misspellings(column: Column, texts: list[str], others: Sequence[Column]) -> dict[str, Slip]:
    counts, rows = column.counts[:-1], column.counts[:-1].sum()
    # Among names, a rare one is no surprise.
    if column.role == IDENTIFIER:
        return {}
    pairs = [*_same_letters(texts, counts), *_few_edits(texts, counts)]
    if not pairs:
        return {}
    rare, common, closeness = (np.array(each) for each in zip(*pairs, strict=True))
    as_rare = np.searchsorted(np.sort(counts), 2 * counts[rare], "right")
    # A slip is of a common level, and seldom made twice. A real level is like the other rare ones.
    prior = np.log((counts[common] - 1) / rows * len(texts) / as_rare / counts[rare] ** 2.0)
    edited = np.isfinite(closeness)
    odds, votes = (
        np.where(edited, _BY_COUNTS * prior + closeness, _SAME_LETTERS),
        np.full(len(pairs), -np.inf),
    )
    hopeful = min(np.count_nonzero(odds > -_MOST_VOTE - 1), _MOST_PAIRS)
    for at in np.argsort(-odds, kind="stable")[:hopeful]:
        own, usual = (np.flatnonzero(column.codes == each[at]) for each in (rare, common))
        votes[at] = _vote(own, usual, others)
    odds += votes
    # Where a column has slips, it has more, and fewer of its rare levels are real.
    more = max(len(set(rare[edited & (odds > 0)])) - 1, 0)
    odds += edited * np.log((1 + more) * as_rare / np.maximum(as_rare - more, 1))
    slips = {}
    for level in np.unique(rare[odds > 0]):
        own = np.flatnonzero(rare == level)
        best, total = own[odds[own].argmax()], np.logaddexp.reduce(odds[own])
        earned = odds[best] > np.logaddexp(total, 0) + math.log(_EARNED)
        meant = texts[common[best]] if earned else None
        slips[texts[level]] = Slip(float(total), texts[common[best]], meant)
    return slips


def _same_letters(texts: list[str], counts: Integers) -> Iterator[tuple[int, int, float]]:
    """Pairs of a level and a commoner one, with their closeness; ∞ if their counts say nothing."""
    usual: dict[str, int] = {}
    for level in np.argsort(-counts, kind="stable")[: 50 * _MOST_COMMON].tolist():
        key = _NO_LETTERS.sub("", unicodedata.normalize("NFKC", texts[level]).casefold())
        if (first := usual.setdefault(key, level)) != level and counts[first] > 1:
            # AA, Aa and aa are three genotypes.
            yield level, first, np.inf if len(key) > 3 else len(key)


def _few_edits(texts: list[str], counts: Integers) -> Iterator[tuple[int, int, float]]:
    """Labels with other digits are other things, so only those with the same are compared."""
    common, near = np.flatnonzero(counts >= max(2, counts.sum() / _MOST_COMMON)), defaultdict(list)
    for level in common.tolist():
        near[re.sub(r"\D", "", texts[level]), len(texts[level])].append(level)
    letters = {level: set(texts[level].lower()) for level in common.tolist()}
    most = _MOST_COMMON**2 // 4 // max(len(common), 1)
    for level in np.flatnonzero(2 * counts <= counts.max())[: most * bool(near)].tolist():
        text, own = texts[level], set(texts[level].lower())
        digits = re.sub(r"\D", "", text)
        for other in (each for by in (-1, 0, 1) for each in near.get((digits, len(text) + by), ())):
            is_near = counts[other] >= 2 * counts[level] and len(own ^ letters[other]) <= 2
            if is_near and (closeness := _closeness(text, texts[other])) > -2 * _MOST_VOTE:
                yield level, other, closeness


def _closeness(written: str, meant: str) -> float:
    """The log of how much likelier a slip is to differ so than another word is."""
    a, b = written.lower(), meant.lower()
    if len(a) != len(written) or _NO_LETTERS.sub("", a) == _NO_LETTERS.sub("", b):
        return -np.inf
    first = sum(takewhile(bool, map(str.__eq__, a, b)))
    if len(a) != len(b):
        shorter, longer = sorted((a, b), key=len)
        kept, at_end = _word_around(written if longer is a else meant, first)
        return kept - _GAP[at_end] if shorter[first:] == longer[first + 1 :] else -np.inf
    if a[first:] == b[first + 1 : first + 2] + b[first] + b[first + 2 :]:
        return _word_around(meant, first)[0] - 1 - _SWAP
    # A broken key or encoding changes one letter throughout, and is one edit.
    edits = defaultdict(list)
    for at in (at for at in range(len(a)) if a[at] != b[at]):
        edits[a[at], b[at]].append(_word_around(meant, at))
    cost = sum(min(_CHANGE[at_end] for _, at_end in places) for places in edits.values())
    return min(max(kept for kept, _ in places) for places in edits.values()) - cost


def _word_around(text: str, at: int) -> tuple[int, bool]:
    """How many letters stand around this one, and whether it ends its word."""
    sides = text[:at][::-1], text[at + 1 :]
    before, after = (sum(takewhile(bool, map(str.isalpha, side))) for side in sides)
    # The letters of "Group B" and "Stage III" number.
    numbers = text[at - before : at + after + 1].isupper() and before + after < 4
    return min(before + after, _MOST_KEPT) * (not numbers), not (before and after)


def _vote(rare: Integers, usual: Integers, others: Sequence[Column]) -> float:
    """The column that speaks most for the common level, and the one that speaks most against it.

    Georgetown is not George Town if each always has a country of its own.
    """
    votes = [0.0]
    for other in others:
        groups, rows = other.codes[rare], len(other.codes)
        if len(groups := groups[groups >= 0]):
            held = np.bincount(other.codes[usual] + 1, minlength=len(other.counts))[1:]
            agreeing, own = held[groups], np.bincount(groups)[groups]
            dissenting = other.counts[groups] - agreeing - own
            # A level that fills the table wins any vote.
            anyway = max(len(usual) / (rows - len(usual) - len(rare) + 1), 1)
            speaks_for = np.log((agreeing + 1) / (dissenting + 1) / anyway).clip(0)
            # Good and Turing's chance that a row of the common level is in a new group.
            new = (np.count_nonzero(held == 1) + 0.5) / (held.sum() + 1)
            elsewhere = 1 - other.counts[:-1][held > 0].sum() / (rows + 1)
            votes.append(np.where(agreeing, speaks_for, min(math.log(new / elsewhere), 0)).mean())
    return min(max(votes), _MOST_VOTE) + min(votes)


def usual_pattern(column: Column) -> str | None:
    """The letters, digits and marks that nearly all of a column's codes have, as an expression."""
    some = slice(None, None, 1 + len(column.levels) // _SAMPLE)
    texts, counts = [*map(str, column.levels[some].tolist())], column.counts[:-1][some]
    if len(texts) < _FEWEST_CODES or not re.search(r"\d", "".join(texts[:5])):
        return None
    padded = any(re.search(r"(?<![\d.,])0\d", text) for text in texts)
    # The number of digits counts only where zeros fill it up.
    for digits in ("[0-9]", "[0-9]+")[not padded :]:
        shapes: dict[str, int] = defaultdict(int)
        for text, count in zip(texts, counts, strict=True):
            shapes[re.sub(digits, "9", re.sub(r"[^\W\d_]+", "a", text))] += count
        shape = max(shapes, key=shapes.__getitem__)
        if "9" in shape and shapes[shape] > MOST * counts.sum():
            marks = {"9": digits, "a": f"{_LETTER}+"}
            # A leading number that is never filled up may grow, as an hour does after 9:59.
            grows = shape[0] == "9" and not any(re.match(r"0\d", text) for text in texts)
            return "[0-9]?" * grows + "".join(marks.get(c) or re.escape(c) for c in shape)
    return None


def _odd_shapes(column: Column) -> dict[str, Slip]:
    levels, counts = column.levels.astype("str"), column.counts[:-1]
    # Words have no pattern, but a bare number among them has strayed from elsewhere.
    fits = np.asarray(levels.str.fullmatch(usual_pattern(column) or f".*{_LETTER}.*"))
    surprise = math.log(max(counts[fits].sum(), 1) / max(counts[~fits].sum(), 1) / _OWN_SHAPE)
    # "Total" is a word and "85+" an open class, and neither is a code gone wrong.
    rest = levels[~fits] if surprise > 0 else ()
    odd = [t for t in rest if re.search(r"\d", t) and not re.search(r"[<>≤≥+]", t)]
    if not odd:
        return {}
    meanings, example = defaultdict(list), levels[fits][counts[fits].argmax()]
    for text in levels[fits & (counts > 1)]:
        meanings[_as_read(text)].append(text)
    return {
        text: Slip(surprise, example, meant[0] if len(meant) == 1 else None, of_shape=True)
        for text in odd
        for meant in [meanings[_as_read(text)]]
    }


def _as_read(code: str) -> str:
    """Without what a reader overlooks: O for 0, the kind of mark, and leading zeros."""
    return " ".join(re.findall(r"[1-9]\d*|[^\W\d_]+", code.lower().translate(_LIKE_DIGITS)))
