"""A decisions file or a filled-in review workbook, checked line by line against the table."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from shooting.data import roles
from shooting.data.decisions import (
    ACTIONS,
    CORRECT,
    EXCLUDE,
    Decision,
    Decisions,
    holds_numbers,
    in_force,
    parse_decision,
    typed_number,
)
from shooting.data.reading.sources import Source, read_source
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import counted, quoted

FORMAT = 1
ACCEPT = "accept"
"""In a review workbook, this action stands for correcting the cell to its suggestion."""

_NEEDED = {"row", "column", "action"}
_OLD_VALUE = ("old_value", "observed")
_MOST_TITLE_ROWS = 20
_MOST_PROBLEMS_NAMED = 20
# Our CSV files put an apostrophe before whatever could start a formula.
_GUARD = re.compile(r"""(^|[;\t\r\n])'(?=[\s"]*[=+\-@])""")


@dataclass(frozen=True)
class DecisionFile:
    name: str
    decisions: Decisions
    problems: tuple[str, ...]
    """A sentence for each line that does not fit the table. Those are not among `decisions`."""

    def whole(self) -> Decisions:
        """The decisions, provided that every line fits."""
        if not self.problems:
            return self.decisions
        lines = list(self.problems[:_MOST_PROBLEMS_NAMED])
        if hidden := len(self.problems) - len(lines):
            lines.append(f"And {hidden:,} more.")
        raise InputError(
            f"Nothing was applied, as {counted(len(self.problems), 'line')} of {self.name} did not "
            "match the table; mend or remove them.\n" + "\n".join(lines)
        )


def holds_decisions(frame: pd.DataFrame) -> bool:
    """Whether an uploaded table is meant as decisions, and not as data with such columns."""
    if not _is_header(frame.columns):
        return False
    actions = frame.rename(columns=str.lower)[["action"]].iloc[:, 0].dropna().astype(str)
    return actions.empty or bool(actions.str.lower().isin([*ACTIONS, ACCEPT]).any())


def _is_header(names: Iterable[str]) -> bool:
    return {name.lower() for name in names} >= _NEEDED


def read_decisions(source: Source, table: Table) -> DecisionFile:
    """Lines without an action or a value are undecided, and passed over."""
    name, content = read_source(source)
    reading = Reading()
    lines = _lines(name, content, reading)
    decimal = "," if reading.separator == ";" else None
    found: dict[tuple[int, str | None], tuple[int, Decision]] = {}
    problems = []
    for number, line in lines.items():
        if line.get("format", "") not in ("", str(FORMAT)):
            raise InputError(
                f"{name} has format {quoted(line['format'])}, which this version of shooting does "
                "not know; upgrade shooting."
            )
        if not (line["action"] or line.get("value")):
            continue
        try:
            decision = _decision(line, table, decimal)
            first, earlier = found.setdefault(decision.place, (number, decision))
            if (earlier.action, earlier.value) != (decision.action, decision.value):
                raise InputError(f"It contradicts line {first}.")
        except InputError as error:
            problems.append(f"Line {number}: {error}")
    return DecisionFile(name, in_force(d for _, d in found.values()), tuple(problems))


def _lines(name: str, content: bytes, reading: Reading) -> dict[int, dict[str, str]]:
    """Every cell as text, since the reader's guesses at totals and notes must drop no line."""
    from shooting.data.reading.parsing import read_grid

    grid = read_grid(name, content, ReadOptions(sheet=1), reading)
    rows = [] if grid is None else grid.texts(range(len(grid.rows)))
    headers = (at for at, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_header(row))
    if grid is None or (header := next(headers, None)) is None:
        raise InputError(
            f"{name} holds no decisions; it needs the columns row, column, action, value and note, "
            "in a CSV file or on the first sheet of a workbook."
        )
    names = [cell.lower().replace(" ", "_") for cell in rows[header]]
    if reading.separator:
        rows = [tuple(_GUARD.sub(r"\1", cell) for cell in row) for row in rows]
    return {
        int(grid.rows[at]): dict(zip(names, rows[at], strict=True))
        for at in range(header + 1, len(rows))
    }


def _decision(line: Mapping[str, str], table: Table, decimal: str | None) -> Decision:
    if not re.fullmatch(r"[0-9]{1,9}(\.0)?", line["row"]):
        raise InputError(f"{quoted(line['row'])} is no row number.")
    row, column = int(float(line["row"])), line["column"]
    action, text = line["action"].lower() or CORRECT, line.get("value", "")
    if action in ACTIONS and action != CORRECT and text:
        raise InputError(f"It has the value {quoted(text)}, but {action} takes none.")
    if action == ACCEPT:
        action, text = CORRECT, text or line.get("suggestion", "")
        if not text:
            raise InputError("It has no suggestion to accept; choose correct and give a value.")
        if text == "missing":
            action, text = "missing", ""
    numeric = column in table.frame and holds_numbers(table.frame[column])
    value = typed_number(text, decimal) if text and numeric else text
    decision = parse_decision(table, row, column, action, value, line.get("note", ""))
    if not _is_label_of(line.get("label", ""), row, table.frame):
        raise InputError(f"Row {row} of the table is not {quoted(line['label'])}.")
    old = next((line[name] for name in _OLD_VALUE if line.get(name)), "")
    if old and (action != EXCLUDE or column in table.frame):
        now = table.frame.at[row, column]
        if not _is_same(old, now, numeric, decimal):
            raise InputError(f"{quoted(column)} in row {row} is {in_full(now)}, not {quoted(old)}.")
    return decision


def _is_label_of(label: str, row: int, frame: pd.DataFrame) -> bool:
    """Any column may have labelled the rows when the file was written."""
    label = label.removesuffix(f" ({row})")
    if label in ("", f"Row {row}"):
        return True
    at = frame.index.get_loc(row)
    cells = (roles.as_text(column.iloc[at : at + 1]).iloc[0] for _, column in frame.items())
    return any(str(cell).split() == label.split() for cell in cells)


def _is_same(text: str, value: object, numeric: bool, decimal: str | None) -> bool:
    if pd.isna(value):
        return text == "missing"
    if text == str(value) or not numeric:
        return text == str(value)
    try:
        return math.isclose(typed_number(text, decimal), float(str(value)), rel_tol=1e-9)
    except InputError:
        return False
