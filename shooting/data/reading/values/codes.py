"""Numbers such as -200 or 9999 that probably stand for a missing value."""

import re
from collections.abc import Mapping

import numpy as np

from shooting.data.reading.grid import spread
from shooting.data.table import Reading
from shooting.wording import counted, listed, quoted, rows_named

# These are suspect even in a single cell; any other value must be repeated.
_USUAL_CODES = (-999, -9999, -99999, -99, -99.9, -99.99, -999.9, -999.25, 999, 9999, 99999, 999999)
_MOST_CODES = 5
_RANGES_AWAY = 3
# Doses of 1, 10, 100 and 1,000 have gaps that grow tenfold.
_GAPS_AWAY = 20
_MANY_VALUES = 10
_SAMPLE = 1_000
_NO_ANSWER = re.compile(
    r"missing|refus|n.t know|no (answer|data)|not (app|asc|ask|avail|rep|stated)|unknown|suppress"
    r"|invalid|skip|^n/?a$|^dk$|^niu$",
    re.IGNORECASE,
)


def report_codes(
    name: str, values: np.ndarray, rows: np.ndarray, labels: Mapping[float, str], reading: Reading
) -> None:
    suspected = suspected_codes(values)
    for code in _labelled_codes(values, labels, suspected) if labels else ():
        reading.warnings.append(
            f"In {quoted(name)}, {code:.10g} is labelled {quoted(labels[code])} but not declared "
            f"missing, so it counts as a number in {counted(int((values == code).sum()), 'row')}; "
            "add it to the missing markers."
        )
    if codes := [code for code in suspected if code not in labels]:
        shown = listed([f"{code:.10g}" for code in codes], 2 * _MOST_CODES).replace(" and ", " or ")
        reading.warnings.append(
            f"{quoted(name)} is {shown} in {rows_named(rows[np.isin(values, codes)].tolist())}; "
            "if that stands for a missing value, add it to the missing markers."
        )


def _labelled_codes(
    values: np.ndarray, labels: Mapping[float, str], suspected: list[float]
) -> list[float]:
    """The labelled values that are not on the column's scale, as its labelled ends would be."""
    distinct = np.unique(values[np.isfinite(values)]).tolist()
    plain = [value for value in distinct if value not in labels] or distinct
    reach = 2 * np.diff(plain).max(initial=1)
    return [
        code
        for code in distinct
        if code in labels
        and (
            code in suspected
            or _NO_ANSWER.search(labels[code])
            or (code < 0 <= plain[0] and distinct[-1] != -code)
            or (code > plain[-1] + reach and re.fullmatch("[6-9]|[6-9]{2}[0-9]*", f"{code:.0f}"))
        )
    ]


@np.errstate(over="ignore", invalid="ignore")
def suspected_codes(values: np.ndarray) -> list[float]:
    """The repeated values that lie plainly apart from the rest of their column."""
    if len(values) > 10 * _SAMPLE:
        # A sample and the extremes, each as if repeated, spare most long columns the sorting.
        extremes = np.fmin.reduce(values), np.fmax.reduce(values)
        sample = np.append(values[spread(len(values), _SAMPLE)], extremes)
        if np.isfinite(extremes).all() and not suspected_codes(np.repeat(sample, 2)):
            return []
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    start, stop = 0, len(distinct)
    # Codes at one end hide those at the other, so the upper end is looked at twice.
    stop -= _apart(-distinct[::-1])
    start += max(_apart(distinct[:stop]), _lone_negatives(distinct[:stop], counts))
    stop -= _apart(-distinct[start:stop][::-1])
    outer = [*range(start), *range(stop, len(distinct))]
    codes = {float(distinct[at]) for at in outer if counts[at] > 1 or distinct[at] in _USUAL_CODES}
    for extreme, others in ((distinct[:1], distinct[1:]), (distinct[-1:], distinct[:-1])):
        if len(others) and extreme[0] in _USUAL_CODES:
            wrong_sign = extreme[0] < 0 <= others[0]
            if wrong_sign or abs(extreme[0]) > _RANGES_AWAY * np.abs(others).max():
                codes.add(float(extreme[0]))
    return sorted(codes)


def _apart(ascending: np.ndarray) -> int:
    """How many of the lowest distinct values a wide gap parts from the others."""
    for count in range(min(_MOST_CODES, len(ascending) // 2, len(ascending) - 2), 0, -1):
        # Without the far end, where one wrong cell would stretch the range.
        rest = ascending[count : len(ascending) - len(ascending) // 20]
        gap = rest[0] - ascending[count - 1]
        if gap <= _RANGES_AWAY * (rest[-1] - rest[0]):
            continue
        has_a_scale = len(rest) > 2 or not (rest % 1).any()
        if has_a_scale and gap > _GAPS_AWAY * np.diff(rest).max():
            return count
    return 0


def _lone_negatives(ascending: np.ndarray, counts: np.ndarray) -> int:
    """How many values are negative, if they are a few whole numbers in a column of amounts."""
    count = int(np.searchsorted(ascending, 0))
    negatives, rest = ascending[:count], ascending[count:]
    if not 0 < count <= _MOST_CODES or len(rest) < 2 or (negatives % 1).any():
        return 0
    # In a scale that runs on through zero, -1 is one more step.
    step = np.median(np.diff(rest[:_MANY_VALUES]))
    is_set_off = rest[0] - negatives[-1] > _MOST_CODES * step or negatives[-1] < -_MOST_CODES
    is_rare_sign = len(rest) > count and counts[count:].sum() >= _MANY_VALUES
    return count if is_set_off and is_rare_sign and counts[:count].max() > 1 else 0
