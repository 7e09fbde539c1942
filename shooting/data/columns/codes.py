"""Numbers such as −999 or 0 that may stand for a missing value. Reader and screening share this."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# Digits that people choose for codes: 99, −888, 98, 997, −99.9, −999.25 or 6999.
_USUAL = re.compile(
    r"-(?P<d>\d)(?P=d){2,}|-?(9+[6-9]|77+|88+|9+\.9+|88+\.8+|77+\.7+|999\.25|[1-8]999+)|-[1-9]|0"
)
_OUTERMOST = 5  # Distinct values at each end that may be codes
_NEIGHBOURS = 10  # Distinct values whose spacing says how wide a gap is usual
_WIDE_GAP = 5.0  # Usual spacings
_RANGES_AWAY = 3.0
# A more common value, or one closer to the others than this share of their range, may well be
# real, so it is asked about and not flagged.
RARE_SHARE, _LEAST_GAP = 0.05, 0.1


@dataclass(frozen=True)
class Code:
    """A value apart from its column. Unless it is `suspect`, it is taken as real."""

    value: float
    count: int
    share: float
    nearest: float
    """Where the other values begin; NaN if only other columns show that it is a code."""
    suspect: bool
    plain: bool
    """Whether it can hardly be a measurement."""


def looks_like_code(value: float) -> bool:
    return bool(_USUAL.fullmatch(f"{value + 0.0:.10g}"))


@np.errstate(over="ignore", invalid="ignore")
def find_codes(values: np.ndarray, counts: np.ndarray) -> list[Code]:
    """`values` are a column's distinct ones in rising order, and `counts` their frequencies."""
    total = int(counts.sum())
    # Codes at one end hide those at the other, so the upper end is looked at twice.
    top = len(values) - _last(_at_the_low_end(-values[::-1], counts[::-1], -1, total))
    low = _at_the_low_end(values[:top], counts[:top], 1, total)
    rest = slice(_last(low), None)
    high = _at_the_low_end(-values[rest][::-1], counts[rest][::-1], -1, total)
    return sorted([*low.values(), *high.values()], key=lambda code: code.value)


def with_shared_codes(
    values: np.ndarray, counts: np.ndarray, own: Sequence[Code], elsewhere: Sequence[Code]
) -> list[Code]:
    """Add the plain codes of other columns, where they are much commoner than their neighbours."""
    known, codes = {code.value for code in own}, list(own)
    shared = {
        c.value for c in elsewhere if c.plain and abs(c.value) > 9 and looks_like_code(c.value)
    }
    for at in np.flatnonzero(np.isin(values, list(shared - known))) if shared else ():
        around = np.delete(np.arange(len(values)), at)[max(at - _OUTERMOST, 0) : at + _OUTERMOST]
        spacing = np.median(np.diff(values[around])) if len(around) > 1 else 0.0
        # Among neighbouring whole numbers, 99 is as likely as 98.
        if counts[at] > 2 * np.median(counts[around]) or spacing > _WIDE_GAP:
            share = float(counts[at] / counts.sum())
            codes.append(Code(float(values[at]), int(counts[at]), share, np.nan, True, False))
    return codes


def _last(codes: dict[int, Code]) -> int:
    return max(codes, default=-1) + 1


def _at_the_low_end(
    values: np.ndarray, counts: np.ndarray, sign: int, total: int
) -> dict[int, Code]:
    """By position. `values` are the column's times `sign`."""
    codes: dict[int, Code] = {}
    gaps = np.diff(values[: _OUTERMOST + _NEIGHBOURS + 1]).tolist()
    # Codes come in runs, such as −1, −2 and −3, so the gap may lie a few values further in.
    for inner in range(1, min(_OUTERMOST, len(values) - 2) + 1):
        outer, rest = sign * values[:inner] + 0.0, values[inner:]
        gap, steps = gaps[inner - 1], gaps[inner : inner + _NEIGHBOURS]
        many, wide_gap = len(rest) > _NEIGHBOURS, _WIDE_GAP * statistics.median(steps)
        wrong_sign = many and sign > 0 and outer[-1] < 0 <= rest[0]
        if gap < wide_gap and not (wrong_sign and outer[-1] == -1 and counts[inner - 1] > 2):
            continue
        # Without the far end, where one wrong cell would stretch the range.
        ranges = gap / (rest[int(0.95 * (len(rest) - 1) + 0.5)] - rest[0])
        # Doses of 1, 10, 100 and 1,000 have gaps that grow tenfold.
        very_far = ranges > _RANGES_AWAY and (many or gap > 20 * max(steps))
        minority, usual = counts[:inner].sum() < total / 2, list(map(looks_like_code, outer))
        for at, (value, count) in enumerate(zip(outer.tolist(), counts.tolist(), strict=False)):
            # A value with an ordinary neighbour is part of the column's tail.
            parted = at == 0 or usual[at - 1] or values[at] - values[at - 1] >= wide_gap
            if parted and all(usual[at:]) and (len(rest) > 2 or very_far):
                plain = very_far or (value != 0 and (wrong_sign or ranges > _LEAST_GAP))
                fewest = 1 if abs(value) > 90 and (very_far or wrong_sign) else 3 - plain
            else:
                plain = very_far or (wrong_sign and ranges > _LEAST_GAP)
                far = plain or (many and ranges > 1 and inner == 1)
                # A batch in another unit repeats values too, but not only those.
                repeated = all(n > 1 or known for n, known in zip(counts, usual, strict=False))
                fewest = 3 - (plain and repeated) if far and value.is_integer() else total + 1
            if count >= fewest and (minority or inner == 1):
                rare = count <= RARE_SHARE * total and ranges > _LEAST_GAP
                verdict = bool(rare or (plain and minority)), bool(plain)
                if at not in codes or verdict >= (codes[at].suspect, codes[at].plain):
                    codes[at] = Code(value, count, count / total, sign * rest[0], *verdict)
    return codes
