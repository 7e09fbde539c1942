"""Why a cell is suspect, in sentences that the table's owner can check.

They are plain text that may hold users' names: escape them before showing them.
"""

import math
from collections.abc import Sequence

import pandas as pd

from shooting.analysis.queue import Item
from shooting.analysis.suspects import Question, Screening
from shooting.analysis.verdicts import likelihood
from shooting.number_text import GROUPED_FROM, in_full, number, percent
from shooting.screening.findings.causes import CODE
from shooting.wording import counted, listed, quoted

_NEGLIGIBLE_SHIFT = 0.05


def summary_sentence(screening: Screening) -> str:
    suspects, rows = screening.suspects, counted(len(screening.model.X), "row")
    if suspects.empty:
        return f"No cell in these {rows} is suspect."
    first = suspects.iloc[0]
    return (
        f"{counted(len(suspects), 'cell')} in {suspects['row'].nunique():,} of {rows} "
        f"{'is' if len(suspects) == 1 else 'are'} suspect. Check {quoted(first['column'])} of "
        f"{first['label']} first: it is {in_full(first['observed'])}"
        + ("." if pd.isna(first["expected"]) else _where_expected(first["expected"]))
    )


def _where_expected(expected: float) -> str:
    return f" where about {number(expected, 3)} is expected."


def queue_contents(queue: Sequence[Item]) -> str:
    """What the queue counts, as a question stands for many cells."""
    questions = [item for item in queue if item.question is not None]
    if not questions:
        return ""
    cells = counted(sum(len(item.rows) for item in questions), "cell")
    singles = counted(len(queue) - len(questions), "cell")
    return f"{singles}, and {counted(len(questions), 'repeated value')} in {cells}"


def renewal_sentence(before: Sequence[Item], after: Sequence[Item]) -> str | None:
    """Why the queue's length has changed."""
    old, new = ({item.key for item in items} for items in (before, after))
    if old == new:
        return None
    return (
        f"Judged anew with your decisions: {counted(len(old - new), 'suspect')} left the queue, "
        f"and {len(new - old) or 'none'} joined it."
    )


def headline(item: Item) -> str:
    value, column = in_full(item.observed), quoted(item.column)
    if item.question is not None:
        return f"Does {value} in {column} stand for a missing value?"
    return f"{column} is {value}, which is {likelihood(item.probability)} wrong."


def range_text(item: Item) -> str:
    if math.isnan(item.lower):
        return ""
    # Three digits cannot tell the ends of a range of years or longitudes apart.
    size, width = max(abs(item.lower), abs(item.upper)), item.upper - item.lower
    digits = max(3, 2 + math.ceil(math.log10(size / width))) if 0 < width < math.inf else 3
    text = f"{number(item.lower, digits)} to {number(item.upper, digits)}"
    return text if size >= GROUPED_FROM else text.replace(",", "")


def suggestion_text(item: Item) -> str:
    if item.cause == CODE:
        return "missing"
    return "" if math.isnan(item.suggestion) else in_full(item.suggestion)


def why(item: Item, frame: pd.DataFrame) -> str:
    """The evidence: what the witnesses hold, and what they make plausible."""
    if item.question is not None:
        return _why_a_code(item.question, frame[item.column])
    plausible = range_text(item)
    if item.witnesses:
        said = zip(item.witnesses, item.testimony, strict=True)
        facts = listed([f"{quoted(name)} is {in_full(value)}" for name, value in said])
        sentence = f"In a row like this one, where {facts}, one expects {plausible or 'otherwise'}."
    else:
        sentence = "No single column contradicts it, but it does not fit its row and column"
        sentence += f": {plausible} would." if plausible else "."
    if item.instead is not None:
        sentence += f" It may be {quoted(item.instead)} that is wrong instead, so check both."
    return sentence


def _why_a_code(question: Question, column: pd.Series) -> str:
    others = column.drop(list(question.rows)).dropna()
    share = percent(len(question.rows) / column.count())
    meanwhile = "count as wrong" if question.suspect else "are taken as real"
    return (
        f"It fills {counted(len(question.rows), 'cell')} ({share}), while the other values run "
        f"from {in_full(others.min())} to {in_full(others.max())}. Until you decide, these cells "
        f"{meanwhile}."
    )


def cause_sentence(item: Item) -> str:
    if item.cause is None:
        return "No likely cause stands out, so look the value up. It may be unusual and still true."
    if item.cause == CODE:
        return "It looks like a code for a missing value."
    return f"Likely cause: {item.cause}. Undoing that gives {suggestion_text(item)}."


def shift_sentence(item: Item) -> str | None:
    """What the error costs an ordinary regression."""
    if item.slope is None:
        return "Least squares skips this row, which has a gap." if item.shift == 0 else None
    if item.cause == CODE:
        mended = f"Marking {'them' if item.question else 'it'} missing"
    else:
        value = suggestion_text(item) or number(item.expected, 3)
        mended = f"Making it {value}"
    if item.shift < _NEGLIGIBLE_SHIFT:
        return f"{mended} hardly moves the least-squares slopes."
    return (
        f"{mended} moves the least-squares slope of {quoted(item.slope)} from "
        f"{number(item.slope_before, 3)} to {number(item.slope_after, 3)}, or by "
        f"{number(item.shift, 2)} standard errors."
    )
