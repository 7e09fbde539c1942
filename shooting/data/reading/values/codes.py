"""Numbers such as -200 or 9999 that probably stand for a missing value."""

import re
from collections.abc import Mapping

import numpy as np

from shooting.data.columns.codes import find_codes
from shooting.data.reading.grid import spread
from shooting.data.table import Reading
from shooting.wording import counted, listed, quoted, rows_named

_MOST_LISTED = 10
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
        shown = listed([f"{code:.10g}" for code in codes], _MOST_LISTED).replace(" and ", " or ")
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


def suspected_codes(values: np.ndarray) -> list[float]:
    """The codes that lie plainly apart from the rest of their column."""
    if len(values) > 10 * _SAMPLE:
        # A sample and the extremes, each as if repeated, spare most long columns the sorting.
        extremes = np.fmin.reduce(values), np.fmax.reduce(values)
        sample = np.append(values[spread(len(values), _SAMPLE)], extremes)
        if np.isfinite(extremes).all() and not suspected_codes(np.repeat(sample, 3)):
            return []
    found = find_codes(*np.unique(values[np.isfinite(values)], return_counts=True))
    return [code.value for code in found if code.plain]
