"""A decisions file or a filled-in review workbook, checked line by line against the table."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from shooting.data import roles
from shooting.data.decisions import (
    ACTIONS,
    CORRECT,
    EXCLUDE,
    KEEP,
    MISSING,
    Decision,
    Decisions,
    far_outside,
    holds_numbers,
    in_force,
    parse_decision,
    row_text,
    typed_date,
    typed_number,
)
from shooting.data.reading.sources import Source, read_source
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import counted, quoted

if TYPE_CHECKING:
    from shooting.data.reading.grid import Grid

FORMAT = 1
ACCEPT = "accept"
"""In a review workbook, this action stands for correcting the cell to its suggestion."""

_NEEDED = {"row", "column", "action"}
_BUTTON_NAMES = {"mark missing": MISSING, "exclude row": EXCLUDE}
_OLD_VALUE = ("old_value", "observed")
_ROW_NUMBER = re.compile(r"[0-9]{1,9}(\.0)?")
_SPREADSHEETS_ROUNDING = pd.Timedelta(seconds=1)
_MOST_SHEETS = 10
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
    doubts: tuple[str, ...] = ()
    """What was applied but deserves a look, as nobody is there to confirm it."""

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
    """Lines without an action or a value are undecided, but must match the table too."""
    name, content = read_source(source)
    lines, reading = _lines(name, content)
    decimal = "," if reading.separator == ";" else None
    found: dict[tuple[int, str | None], tuple[int, Decision]] = {}
    problems = []
    for number, line in lines.items():
        if line.get("format", "") not in ("", str(FORMAT)):
            raise InputError(
                f"{name} has format {quoted(line['format'])}, which this version of shooting does "
                "not know; upgrade shooting."
            )
        try:
            if not (line["action"] or line.get("value")):
                _check_undecided(line, table, decimal)
                continue
            decision = _decision(line, table, decimal)
            first, earlier = found.setdefault(decision.place, (number, decision))
            if (earlier.action, earlier.value) != (decision.action, decision.value):
                raise InputError(f"It contradicts line {first}.")
        except InputError as error:
            problems.append(f"Line {number}: {error}")
    unread = [] if reading.separator else [f"{name}: {warning}" for warning in reading.warnings]
    doubts = (*unread, *_far_values(name, found.values(), table))
    return DecisionFile(name, in_force(d for _, d in found.values()), tuple(problems), doubts)


def _far_values(name: str, lines: Iterable[tuple[int, Decision]], table: Table) -> Iterator[str]:
    """The lowest and the highest new value of each column, if they lie far outside it."""
    by_column: dict[str | None, list[tuple[int, Decision]]] = {}
    for number, decision in lines:
        by_column.setdefault(decision.column, []).append((number, decision))
    for of_column in by_column.values():
        typed = sorted(
            (d.value, number, d) for number, d in of_column if isinstance(d.value, float)
        )
        doubted = [decision.row for _, decision in of_column if decision.action != KEEP]
        for _, number, decision in dict.fromkeys(typed[:1] + typed[-1:]):
            if doubt := far_outside(table, decision, doubted):
                yield f"Check line {number} of {name}: {doubt}"


def _lines(name: str, content: bytes) -> tuple[dict[int, dict[str, str]], Reading]:
    """From the first sheet that has the columns."""
    from shooting.data.reading.parsing import read_grid

    for sheet in range(1, _MOST_SHEETS + 1):
        reading = Reading()
        try:
            grid = read_grid(name, content, ReadOptions(sheet=sheet), reading)
        except InputError:
            # A sheet may be empty.
            if len(reading.sheets) < 2:
                raise
        else:
            if grid is not None and (lines := _grid_lines(name, grid, reading)) is not None:
                return lines, reading
        if sheet >= len(reading.sheets):
            break
    raise InputError(
        f"{name} holds no decisions; it needs the columns row, column, action, value and note, "
        "in a CSV file or a workbook."
    )


def _grid_lines(name: str, grid: "Grid", reading: Reading) -> dict[int, dict[str, str]] | None:
    """Every cell as text, since the reader's guesses at totals and notes must drop no line."""
    rows = grid.texts(range(len(grid.rows)))
    headers = (at for at, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_header(row))
    if (header := next(headers, None)) is None:
        return None
    names = [cell.lower().replace(" ", "_") for cell in rows[header]]
    for twice in (ours for ours in (*_NEEDED, "value", "note") if names.count(ours) > 1):
        raise InputError(f"{name} has two columns called {quoted(twice)}; rename one of them.")
    if reading.separator:
        rows = [tuple(_GUARD.sub(r"\1", cell) for cell in row) for row in rows]
    return {
        int(grid.rows[at]): dict(zip(names, rows[at], strict=True))
        for at in range(header + 1, len(rows))
    }


def _decision(line: Mapping[str, str], table: Table, decimal: str | None) -> Decision:
    if not _ROW_NUMBER.fullmatch(line["row"]):
        raise InputError(f"{quoted(line['row'])} is no row number.")
    row, column = int(float(line["row"])), line["column"]
    action, text = line["action"].lower() or CORRECT, line.get("value", "")
    action = _BUTTON_NAMES.get(action, action)
    repeats_cell = action == KEEP and _is_cell(text, table, row, column, decimal)
    if action in ACTIONS and action != CORRECT and text and not repeats_cell:
        raise InputError(f"It has the value {quoted(text)}, but {action} takes none.")
    if action == CORRECT and not text:
        raise InputError("It has no value to correct the cell to; type one, or choose missing.")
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
    if mismatch := _mismatch(line, table, row, decimal):
        raise InputError(mismatch)
    return decision


def _check_undecided(line: Mapping[str, str], table: Table, decimal: str | None) -> None:
    """Someone may have typed the right value over the old one, which must not get lost."""
    if not _ROW_NUMBER.fullmatch(line["row"]):
        return
    row = int(float(line["row"]))
    if row in table.frame.index and (mismatch := _mismatch(line, table, row, decimal)):
        raise InputError(f"{mismatch} The line has no action; a new value belongs under value.")


def _mismatch(line: Mapping[str, str], table: Table, row: int, decimal: str | None) -> str | None:
    """How the line's old value differs from what the table holds."""
    old, column = next((line[name] for name in _OLD_VALUE if line.get(name)), ""), line["column"]
    if old and not column and " | " in old and old != (now := row_text(table, row)):
        return f"Row {row} starts with {quoted(now)}, not {quoted(old)}."
    if old and column in table.frame and not _is_cell(old, table, row, column, decimal):
        cell = in_full(table.frame.at[row, column])
        return f"{quoted(column)} in row {row} is {cell}, not {quoted(old)}."
    return None


def _is_label_of(label: str, row: int, frame: pd.DataFrame) -> bool:
    """Any column may have labelled the rows when the file was written."""
    label = label.removesuffix(f" ({row})")
    if label in ("", f"Row {row}"):
        return True
    at = frame.index.get_loc(row)
    cells = (roles.as_text(column.iloc[at : at + 1]).iloc[0] for _, column in frame.items())
    return any(str(cell).split() == label.split() for cell in cells)


def _is_cell(text: str, table: Table, row: int, column: str, decimal: str | None) -> bool:
    if row not in table.frame.index or column not in table.frame:
        return False
    value = table.frame.at[row, column]
    if pd.isna(value):
        return text == "missing"
    with suppress(InputError):
        if isinstance(value, pd.Timestamp):
            return abs(typed_date(text, table.frame[column]) - value) < _SPREADSHEETS_ROUNDING
        if holds_numbers(table.frame[column]):
            return math.isclose(typed_number(text, decimal), float(str(value)), rel_tol=1e-9)
    return text.casefold() == str(value).casefold()
