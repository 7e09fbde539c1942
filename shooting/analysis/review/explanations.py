"""What a question asks and suggests, in sentences that the table's owner can check.

They are plain text that may hold users' names: escape them before showing them.
"""

import math
from collections.abc import Sequence

import pandas as pd

from shooting.analysis.review.items import Cell, Item
from shooting.analysis.review.queue import SUSPECTS
from shooting.analysis.review.suspects import ScreenedModel
from shooting.analysis.verdicts import SURE, likelihood
from shooting.data.deciding.decisions import CORRECT, EXCLUDE, MISSING
from shooting.number_text import GROUPED_FROM, in_full, number
from shooting.screening.findings import finding as kinds
from shooting.wording import counted, named, quoted, rows_named

_NEGLIGIBLE_SHIFT = 0.05
_REASONS_OF_A_GROUP = 2
_REMEDIES = {
    kinds.RUN: "convert {}",
    kinds.UNIT: "convert {}",
    kinds.COLUMN_UNIT: "convert {}",
    kinds.SIGN: "change the sign of {}",
    kinds.SWAP: "swap back",
    kinds.MISPLACED: "move {} back",
}


def count_sentence(screening: ScreenedModel, queue: Sequence[Item]) -> str:
    rows = counted(len(screening.table.frame), "row")
    if count := len(queue) + len(screening.notices):
        return f"The whole table of {rows} raises {counted(count, 'question')}."
    return f"Nothing was found in these {rows}, as far as they could be checked."


def first_sentence(screening: ScreenedModel, queue: Sequence[Item]) -> str:
    """What comes first, in the same words wherever it is said; empty without a finding."""
    if screening.notices or not queue:
        return "".join(screening.notices[:1])
    item = queue[0].findings[0]
    cell, label = item.cells[0], screening.model.labels[item.rows[0]]
    if item.is_copy or not item.blamed:
        return f"Check {label} first: {item.kind}."
    start = f"Check {quoted(cell.column)} of {label} first"
    if item.kind not in SUSPECTS or math.isnan(item.expected):
        return f"{start}: {item.kind}."
    doubt = f" It is only {likelihood(item.probability)} wrong." * (item.probability < SURE)
    if item.instead is not None:
        doubt += f" It may be {quoted(item.instead)} instead."
    expected = number(item.expected, 3)
    return f"{start}: it is {in_full(cell.observed)} where about {expected} is expected.{doubt}"


def summary_sentence(screening: ScreenedModel, queue: Sequence[Item]) -> str:
    return f"{count_sentence(screening, queue)} {first_sentence(screening, queue)}".strip()


def question_table(queue: Sequence[Item], labels: pd.Series) -> pd.DataFrame:
    """A line of text per question."""
    lines = [(where(i, labels), headline(i), why(i), remedy(i.cells, i.kind)) for i in queue]
    return pd.DataFrame(lines, columns=["Where", "Question", "Reason", "Suggestion"], dtype=object)


def queue_contents(queue: Sequence[Item]) -> str:
    """What holds for the whole queue. A question may stand for many cells."""
    cells = sum(len(item.cells) for item in queue)
    sentences = [f"They concern {counted(cells, 'cell')}."] * (cells != len(queue))
    if any(item.kind in SUSPECTS for item in queue):
        sentences.append("A suspect may be unusual and still true.")
    return " ".join(sentences)


def renewal_sentence(before: Sequence[Item], after: Sequence[Item]) -> str | None:
    """Why the queue's length has changed."""
    old, new = ({part.key for item in items for part in item.findings} for items in (before, after))
    if old == new:
        return None
    return (
        f"Judged anew with your decisions: {counted(len(old - new), 'finding')} left the queue, "
        f"and {len(new - old) or 'none'} joined it."
    )


def where(item: Item, labels: pd.Series | None = None) -> str:
    rows = sorted(item.rows)
    if len(rows) == 1 and labels is not None and labels[rows[0]] != f"Row {rows[0]}":
        return f"Row {rows[0]}, {labels[rows[0]].removesuffix(f' ({rows[0]})')}"
    if len(rows) > 2 and rows[-1] - rows[0] == len(rows) - 1:
        return f"Rows {rows[0]} to {rows[-1]}"
    return rows_named(rows).capitalize()


def headline(item: Item) -> str:
    cell, columns = item.cells[0], named(item.columns, 3)
    if item.parts and item.kind in SUSPECTS and item.blamed:
        return f"{len(item.parts):,} suspects in {quoted(cell.column)}."
    if item.kind == kinds.CODE:
        return f"Does {in_full(cell.observed)} in {columns} stand for a missing value?"
    if item.kind == kinds.VALUE and len(item.cells) == 1:
        wrong = likelihood(item.probability)
        return f"{columns} is {in_full(cell.observed)}, which is {wrong} wrong."
    if item.kind == kinds.SPELLING and not item.parts:
        return f"Is {quoted(cell.observed)} a misspelling of {quoted(cell.value)}?"
    times = f", {len(item.parts):,} times" if item.parts else ""
    subject = item.kind.capitalize() + times + ("" if item.is_copy else f": {columns}")
    return subject + ("." if item.probability >= SURE else "?")


def why(item: Item) -> str:
    """Without what the headline says already."""
    parts, said = item.findings[:_REASONS_OF_A_GROUP], headline(item)
    reasons = [part.reason.removeprefix(said).strip() for part in parts]
    hidden = len(item.findings) - len(reasons)
    return " ".join(reasons) + f" And {hidden:,} more." * bool(hidden)


def range_text(item: Item) -> str:
    if math.isnan(item.lower):
        return ""
    # Three digits cannot tell the ends of a range of years or longitudes apart.
    size, width = max(abs(item.lower), abs(item.upper)), item.upper - item.lower
    digits = max(3, 2 + math.ceil(math.log10(size / width))) if 0 < width < math.inf else 3
    text = f"{number(item.lower, digits)} to {number(item.upper, digits)}"
    return text if size >= GROUPED_FROM else text.replace(",", "")


def suggestion_text(cell: Cell) -> str:
    words = {None: "", MISSING: "missing", EXCLUDE: "exclude row"}
    return in_full(cell.value) if cell.action == CORRECT else words[cell.action]


def remedy(cells: Sequence[Cell], kind: str = "") -> str:
    """What accepting does to these cells, in a few words; empty if nothing is suggested."""
    suggested = [cell for cell in cells if cell.action]
    outcomes = {(cell.action, cell.value) for cell in suggested}
    if not suggested:
        return ""
    if len(suggested) < len(cells):
        return f"change {len(suggested):,} of {len(cells):,} values"
    if outcomes == {(EXCLUDE, None)}:
        return "drop the copy" if len(cells) == 1 else f"drop {len(cells):,} copies"
    if len(outcomes) == 1:
        return "as missing" if suggested[0].action == MISSING else suggestion_text(suggested[0])
    return _REMEDIES.get(kind, "change {}").format(counted(len(cells), "value"))


def suggestion_sentence(item: Item) -> str:
    what = remedy(item.cells, item.kind)
    if not (what or item.blamed):
        return "The evidence does not single out a cell, so look them up."
    if not what:
        return "No value stands out as the right one, so look it up."
    if what == "as missing":
        return f"Suggestion: mark {'it' if len(item.cells) == 1 else 'them'} missing."
    cell = next(cell for cell in item.cells if cell.action)
    if cell.action == EXCLUDE or what == suggestion_text(cell):
        return f"Suggestion: {what}."
    emptied = sum(cell.action == MISSING for cell in item.cells)
    return (
        f"Suggestion: {what}, so that {in_full(cell.observed)} becomes {suggestion_text(cell)}."
        + f" {counted(emptied, 'cell')} would be left missing." * bool(emptied)
    )


def shift_sentence(item: Item) -> str | None:
    """What the error costs an ordinary regression."""
    if item.slope is None:
        skipped = item.shift == 0 and not item.parts
        return "Least squares skips this row, which has a gap." if skipped else None
    if item.cells[0].action == MISSING:
        mended = f"Marking {'it' if len(item.cells) == 1 else 'them'} missing"
    else:
        mended = f"Making it {suggestion_text(item.cells[0]) or number(item.expected, 3)}"
    if item.shift < _NEGLIGIBLE_SHIFT:
        return f"{mended} hardly moves the least-squares slopes."
    return (
        f"{mended} moves the least-squares slope of {quoted(item.slope)} from "
        f"{number(item.slope_before, 3)} to {number(item.slope_after, 3)}, or by "
        f"{number(item.shift, 2)} standard errors."
    )
