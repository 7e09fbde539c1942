"""The suspects and the decisions as tables, in the columns and units of the user's file."""

import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from shooting.analysis import explanations
from shooting.analysis.queue import Item, by_place, queue_of
from shooting.analysis.suspects import Screening
from shooting.analysis.verdicts import likelihood
from shooting.data import roles
from shooting.data.decision_files import ACCEPT, FORMAT
from shooting.data.decisions import ACTIONS, CORRECT, Decision, in_force, row_text
from shooting.data.model import row_labels
from shooting.data.table import Table
from shooting.export.sheets import HEADER, new_book, write_notes, write_text, write_value

_TO_FILL_IN = ("action", "value", "note")
_WIDTHS = {"row": 7, "label": 28, "column": 16, "verdict": 17, "cause": 20, "why": 70, "note": 30}
_INSTRUCTIONS = [
    "Each line of the sheet Review is a cell that does not fit the rest of its row. It may be "
    "unusual and still true. Please look it up, and fill in the yellow columns.",
    "keep: the value is right.",
    "accept: the suggestion is right.",
    "correct: the right value is the one that you type under value.",
    "missing: the right value is not known.",
    "exclude: leave the whole row out.",
    "A note is optional, and goes into the log. A line without an action stays undecided.",
    "You may sort and filter the lines. Leave the other columns as they are: they show whether "
    "a line still matches the table when the workbook comes back.",
]


def suspects(screening: Screening) -> pd.DataFrame:
    """A line per suspect cell, the first to check first."""
    lines = screening.suspects
    table = lines.loc[:, :"instead"].assign(witnesses=lines["witnesses"].map("; ".join))
    table.insert(table.columns.get_loc("cause"), "wrong", lines["probability"].map(likelihood))
    return table if screening.fit is None else table.join(lines[["shift", "slope"]])


def decision_log(table: Table, label: str | None, decisions: Sequence[Decision]) -> pd.DataFrame:
    """A line per decision in force, against `table` as it was read. It is a decisions file too."""
    frame, made = table.frame, in_force(decisions)
    labels = row_labels(frame, label)
    columns = {
        "row": [d.row for d in made],
        "label": [labels[d.row] for d in made],
        "column": [d.column for d in made],
        "action": [d.action for d in made],
        "old_value": [
            row_text(table, d.row) if d.column is None else _plain(frame.at[d.place]) for d in made
        ],
        "value": [_plain(d.value) if d.action == CORRECT else None for d in made],
        "note": [d.note for d in made],
        "format": [FORMAT] * len(made),
    }
    return pd.DataFrame(columns, dtype=object)


def _plain(value: Any) -> Any:
    """A whole number without the ".0" that a missing cell gives its column."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value


def review_workbook(screening: Screening, decisions: Sequence[Decision]) -> bytes:
    """The undecided suspects, with empty columns for someone who has no app to fill in."""
    table, buffer = _review_lines(screening, decisions), io.BytesIO()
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
        write_notes(book, "How to fill it in", [f"Data: {screening.table.name}", *_INSTRUCTIONS])
    return buffer.getvalue()


def _suggestion(item: Item) -> float | str:
    return explanations.suggestion_text(item) if pd.isna(item.suggestion) else item.suggestion


def _review_lines(screening: Screening, decisions: Sequence[Decision]) -> pd.DataFrame:
    frame, model, made = screening.table.frame, screening.model, by_place(decisions)
    lines = []
    for item in queue_of(screening):
        said = {
            "column": item.column,
            "observed": item.observed,
            "plausible": explanations.range_text(item),
            "suggestion": _suggestion(item),
            "verdict": "a code?" if item.question else f"{likelihood(item.probability)} wrong",
            "cause": item.cause,
            "why": explanations.why(item, frame),
        }
        lines += [{"row": row, "label": model.labels[row]} | said for row in item.open_rows(made)]
    first = ["row", "label", "column", "observed", "plausible", "suggestion"]
    table = pd.DataFrame(lines, columns=[*first, *_TO_FILL_IN, "verdict", "cause", "why"])
    for name in roles.identifying_columns(frame, model.spec.label):
        if name != model.spec.label:
            # The prefix keeps a column called "value" or "note" apart from ours.
            table[f"its {name}"] = frame[name].loc[table["row"]].to_numpy(object)
    return table.assign(format=FORMAT)
