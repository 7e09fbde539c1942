"""The suspects and the decisions as tables, in the columns and units of the user's file."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from shooting.analysis.review import coverage, explanations
from shooting.analysis.review.items import Cell, Item, Places, by_place
from shooting.analysis.review.suspects import ScreenedModel
from shooting.analysis.verdicts import likelihood
from shooting.data.columns import roles
from shooting.data.deciding.decision_files import ACCEPT, ALL, FORMAT, REVIEW_FORMAT
from shooting.data.deciding.decisions import ACTIONS, CORRECT, Decision, in_force, old_value
from shooting.data.modelling.model import row_labels
from shooting.data.table import Table
from shooting.export.sheets import HEADER, new_book, write_notes, write_text, write_value

_TO_FILL_IN = ("action", "value", "note")
_WIDTHS = {"row": 7, "label": 28, "column": 16, "verdict": 17, "cause": 20, "why": 70, "note": 30}
_INSTRUCTIONS = [
    "Each line of the sheet Review is a cell that does not fit the rest of the table. It may be "
    "unusual and still true. Please look it up, and fill in the yellow columns.",
    f"A question about several cells starts with a line whose row is “{ALL}”. An action there "
    "goes for every line of that question that has none of its own.",
    "keep: the value is right.",
    "accept: the suggestion is right.",
    "correct: the right value is the one that you type under value.",
    "missing: the right value is not known.",
    "exclude: leave the whole row out.",
    "A note is optional, and goes into the log. A line without an action stays undecided.",
    "You may sort and filter the lines. Leave the other columns as they are: they show whether "
    "a line still matches the table when the workbook comes back.",
]


def suspects(screening: ScreenedModel) -> pd.DataFrame:
    """A line per suspect cell, the first to check first."""
    lines = screening.suspects
    table = lines.loc[:, :"instead"].assign(witnesses=lines["witnesses"].map("; ".join))
    table.insert(table.columns.get_loc("cause"), "wrong", lines["probability"].map(likelihood))
    return table if screening.influence is None else table.join(lines[["shift", "slope"]])


def findings(screening: ScreenedModel, queue: Sequence[Item]) -> pd.DataFrame:
    """`Cells.findings` in the order of the queue, after those about whole columns."""
    lines = screening.cells.findings()
    asked = [part.number for item in queue for part in item.findings]
    numbers = [*lines["finding"][~lines["finding"].isin(asked)].unique(), *asked]
    ranks = {number: at for at, number in enumerate(numbers)}
    return lines.sort_values("finding", key=lambda own: own.map(ranks), kind="stable")


def decision_log(table: Table, label: str | None, decisions: Sequence[Decision]) -> pd.DataFrame:
    """A line per decision in force, against `table` as it was read. It is a decisions file too."""
    frame, made = table.frame, in_force(decisions)
    labels = row_labels(frame, label)
    columns = {
        "row": [d.row for d in made],
        "label": [labels[d.row] for d in made],
        "column": [d.column for d in made],
        "action": [d.action for d in made],
        "old_value": [_plain(old_value(table, d)) for d in made],
        "value": [_plain(d.value) if d.action == CORRECT else None for d in made],
        "note": [d.note for d in made],
        "format": [FORMAT] * len(made),
    }
    return pd.DataFrame(columns, dtype=object)


def _plain(value: Any) -> Any:
    """A whole number without the ".0" that a missing cell gives its column."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def review_workbook(
    screening: ScreenedModel, queue: Sequence[Item], decisions: Sequence[Decision]
) -> bytes:
    """The undecided questions, with empty columns for someone who has no app to fill in."""
    table, buffer = _review_lines(screening, queue, by_place(decisions)), io.BytesIO()
    with new_book(buffer) as book:
        sheet, header = book.add_worksheet("Review"), book.add_format(HEADER)
        blank = book.add_format({"bg_color": "#FFF6DF", "border": 1, "border_color": "#D9DDE1"})
        for j, (name, column) in enumerate(table.items()):
            write_text(sheet, 0, j, str(name), header)
            for i, value in enumerate(column.tolist(), start=1):
                write_value(sheet, i, j, value, blank if name in _TO_FILL_IN else None)
            sheet.set_column(j, j, _WIDTHS.get(str(name), 14), None, {"hidden": name == "format"})
        actions = {"validate": "list", "source": [ACTIONS[0], ACCEPT, *ACTIONS[1:]]}
        at = table.columns.get_loc("action")
        sheet.data_validation(1, at, max(len(table), 1), at, actions)
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
        notes = [f"Data: {screening.table.name}", *_INSTRUCTIONS, *screening.notices]
        write_notes(
            book, "How to fill it in", [*notes, coverage.coverage_sentence(screening.checked)]
        )
    return buffer.getvalue()


def _review_lines(screening: ScreenedModel, queue: Sequence[Item], made: Places) -> pd.DataFrame:
    frame, model = screening.table.frame, screening.model
    lines = [
        {"question": item.number, "label": model.labels.get(line["row"])} | line
        for item in queue
        for line in _question_lines(item, made)
    ]
    first = ["row", "label", "column", "observed", "plausible", "suggestion"]
    last = ["question", "verdict", "cause", "why"]
    table = pd.DataFrame(lines, columns=[*first, *_TO_FILL_IN, *last], dtype=object)
    for name in roles.identifying_columns(screening.table, model.spec.label):
        if name != model.spec.label:
            # The prefix keeps a column called "value" or "note" apart from ours.
            table[f"its {name}"] = frame[name].astype(object).reindex(table["row"]).to_numpy()
    return table.assign(format=REVIEW_FORMAT)


def _question_lines(item: Item, made: Places) -> Iterator[dict[str, Any]]:
    if len(cells := list(item.open_cells(made))) > 1:
        yield {
            "row": ALL,
            "label": f"The {len(cells):,} cells below",
            "suggestion": explanations.remedy(cells, item.kind),
            "cause": item.kind,
            "why": explanations.headline(item),
        }
    for part in item.findings:
        verdict = f"{likelihood(part.probability)} wrong" if part.blamed else "one of these"
        for cell in part.open_cells(made):
            yield {
                "row": cell.row,
                "column": cell.column,
                "observed": cell.observed,
                "plausible": explanations.range_text(part) if cell is part.cells[0] else "",
                "suggestion": _suggestion(cell),
                "verdict": verdict,
                "cause": part.kind,
                "why": part.reason,
            }


def _suggestion(cell: Cell) -> float | str:
    """A whole number that is too long for a spreadsheet goes as text."""
    if cell.action != CORRECT:
        return explanations.suggestion_text(cell)
    return cell.value if isinstance(cell.value, float) else str(cell.value)
