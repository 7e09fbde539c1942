"""A decisions file or a filled-in review workbook, checked line by line against the table."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from shooting.data.deciding.decisions import (
    ACTIONS,
    CORRECT,
    EXCLUDE,
    KEEP,
    MISSING,
    Decision,
    Decisions,
    far_outside,
    in_force,
    parse_decision,
    row_text,
    written,
)
from shooting.data.deciding.resaved import stands_for
from shooting.data.deciding.typed_values import column_of, meanings
from shooting.data.reading.sources import Source, read_source
from shooting.data.table import Reading, ReadOptions, Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import counted, quoted

if TYPE_CHECKING:
    from shooting.data.reading.grid import Grid

FORMAT = 1
REVIEW_FORMAT = 2
"""A review workbook has lines for whole questions, which a reader of format 1 would not apply."""
ALL = "all"
"""In place of a row, this stands for every line of the question that has no action of its own."""
ACCEPT = "accept"
"""In a review workbook, this action stands for correcting the cell to its suggestion."""

_NEEDED = {"row", "column", "action"}
_BUTTON_NAMES = {"mark missing": MISSING, "exclude row": EXCLUDE}
_OLD_VALUE = ("old_value", "observed")
_NUMBERS = (*_OLD_VALUE, "suggestion", "value")
_ROW_NUMBER = re.compile(r"([0-9]{1,9})([.,]00?)?")
_MOST_SHEETS = 10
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
    """What was applied or passed over but deserves a look, as nobody is there to confirm it."""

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


@dataclass(frozen=True)
class _Sheet:
    lines: dict[int, dict[str, str]]
    stored: set[int]
    """The lines whose value a workbook holds as a number, to which no decimal mark applies."""
    reading: Reading

    def decimal(self) -> str | None:
        """The mark that the numbers of a text file show, or else that goes with its separator."""
        if not self.reading.delimited:
            return None
        texts = {line.get(name, "") for line in self.lines.values() for name in _NUMBERS}
        shown = {marks.popitem()[0] for marks in map(meanings, texts) if len(marks) == 1}
        if len(shown) == 1:
            return shown.pop()
        return {";": ",", ",": "."}.get(self.reading.separator or "")


def read_decisions(source: Source, table: Table) -> DecisionFile:
    """Lines without an action or a value are undecided, but must match the table too."""
    name, content = read_source(source)
    sheet, *others = _sheets(name, content)
    matcher = _Matcher(table, sheet.decimal())
    found: dict[tuple[int, str | None], tuple[int, Decision]] = {}
    problems: list[str] = []
    doubts = [] if sheet.reading.separator else [f"{name}: {w}" for w in sheet.reading.warnings]
    for number, line, is_stored in _cell_lines(sheet, problems):
        if line.get("format", "") not in ("", str(FORMAT), str(REVIEW_FORMAT)):
            raise InputError(
                f"{name} has format {quoted(line['format'])}, which this version of shooting does "
                "not know; upgrade shooting."
            )
        try:
            if not _decides(line):
                matcher.check_undecided(line)
                if line.get("note"):
                    doubts.append(
                        f"Line {number} of {name} has the note {quoted(line['note'])} but no "
                        "action, so it stays undecided and the note is not in the log."
                    )
                continue
            decision = matcher.decision(line, is_stored)
            first, earlier = found.setdefault(decision.place, (number, decision))
            if (earlier.action, earlier.value) != (decision.action, decision.value):
                raise InputError(f"It contradicts line {first}.")
        except InputError as error:
            problems.append(f"Line {number}: {error}")
    doubts += [
        f"Only the sheet {quoted(sheet.reading.sheet)} of {name} was applied; move the lines of "
        f"{quoted(other.reading.sheet)} there if they count too."
        for other in others
        if any(map(_decides, other.lines.values()))
    ]
    doubts += _far_values(name, found.values(), table)
    made = in_force(decision for _, decision in found.values())
    return DecisionFile(name, made, tuple(problems), tuple(doubts))


def _cell_lines(sheet: _Sheet, problems: list[str]) -> Iterator[tuple[int, dict[str, str], bool]]:
    """Each line with its number, and whether its value is stored as a number.

    A line without an answer takes that of its question.
    """
    wholes = {n: line for n, line in sheet.lines.items() if _is_for_all(line)}
    cells = {n: line for n, line in sheet.lines.items() if n not in wholes}
    asked = {line.get("question") for line in cells.values()} - {None, ""}
    answered: dict[str | None, int] = {}
    for number, line in wholes.items():
        if not _decides(line):
            yield number, line, False
        elif line.get("question") not in asked or line["question"] in answered:
            problems.append(f"Line {number}: Its question has no lines, or has been answered.")
        else:
            answered[line["question"]] = number
    for number, line in cells.items():
        source = number if _decides(line) else answered.get(line.get("question"), number)
        answer = {name: sheet.lines[source].get(name, "") for name in ("action", "value", "note")}
        own_note = {"note": line["note"]} if line.get("note") else {}
        yield number, line | answer | own_note, source in sheet.stored


def _is_for_all(line: Mapping[str, str]) -> bool:
    return line["row"].lower() == ALL and "question" in line


def _decides(line: Mapping[str, str]) -> bool:
    return bool(line["action"] or line.get("value"))


def _far_values(name: str, lines: Iterable[tuple[int, Decision]], table: Table) -> Iterator[str]:
    """Each column's new categories, and its lowest and highest value if they lie far outside."""
    by_column: dict[str | None, list[tuple[int, Decision]]] = {}
    for number, decision in lines:
        by_column.setdefault(decision.column, []).append((number, decision))
    for of_column in by_column.values():
        typed = sorted(
            (d.value, number, d) for number, d in of_column if isinstance(d.value, float)
        )
        doubted = [decision.row for _, decision in of_column if decision.action != KEEP]
        texts = {d.value: (n, d) for n, d in of_column if isinstance(d.value, str)}
        ends = dict.fromkeys((number, d) for _, number, d in typed[:1] + typed[-1:])
        for number, decision in (*ends, *texts.values()):
            if doubt := far_outside(table, decision, doubted):
                yield f"Check line {number} of {name}: {doubt}"


def _sheets(name: str, content: bytes) -> list[_Sheet]:
    """Those that have the columns."""
    from shooting.data.reading.parsing import read_grid

    sheets = []
    for position in range(1, _MOST_SHEETS + 1):
        reading = Reading()
        try:
            grid = read_grid(name, content, ReadOptions(sheet=position), reading)
        except InputError:
            # A sheet may be empty.
            if len(reading.sheets) < 2:
                raise
        else:
            if grid is not None and (sheet := _sheet(name, grid, reading)):
                sheets.append(sheet)
        if position >= len(reading.sheets):
            break
    if not sheets:
        raise InputError(
            f"{name} holds no decisions; it needs the columns row, column, action, value and note, "
            "in a CSV file or a workbook."
        )
    return sheets


def _sheet(name: str, grid: "Grid", reading: Reading) -> _Sheet | None:
    """Every cell as text, since the reader's guesses at totals and notes must drop no line."""
    rows = grid.texts(range(len(grid.rows)))
    if (header := next((at for at, row in enumerate(rows) if _is_header(row)), None)) is None:
        return None
    names = [cell.lower().replace(" ", "_") for cell in rows[header]]
    for twice in (ours for ours in (*_NEEDED, "value", "note") if names.count(ours) > 1):
        raise InputError(f"{name} has two columns called {quoted(twice)}; rename one of them.")
    if reading.separator:
        rows = [tuple(_GUARD.sub(r"\1", c) if "'" in c else c for c in row) for row in rows]
    lines = {}
    for at, (number, row) in enumerate(zip(grid.rows.tolist(), rows, strict=True)):
        line = dict(zip(names, row, strict=True))
        # Sorting can move the header down among the lines.
        is_of_cell = (line["column"] or line["action"]) and _row(line) is not None
        if at > header or is_of_cell or _is_for_all(line):
            lines[number] = line
    stored = grid.columns[names.index("value")].stored if "value" in names else None
    return _Sheet(lines, set(() if stored is None else grid.rows[stored].tolist()), reading)


def _row(line: Mapping[str, str]) -> int | None:
    number = _ROW_NUMBER.fullmatch(line["row"])
    return int(number[1]) if number else None


class _Matcher:
    """Holds the lines of one file against the table. `decimal` is the file's mark."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self._table, self._decimal = table, decimal
        self._rows, self._names = table.frame.index, list(table.frame)

    def decision(self, line: Mapping[str, str], is_stored: bool) -> Decision:
        if (row := _row(line)) is None:
            raise InputError(f"{quoted(line['row'])} is no row number.")
        column = self._column(line)
        action, text = line["action"].lower() or CORRECT, line.get("value", "")
        action = _BUTTON_NAMES.get(action, action)
        repeats_cell = action == KEEP and text and self._is_cell(text, row, column)
        if action in ACTIONS and action != CORRECT and text and not repeats_cell:
            raise InputError(f"It has the value {quoted(text)}, but {action} takes none.")
        if action == CORRECT and not text:
            raise InputError("It has no value to correct the cell to; type one, or choose missing.")
        if action == ACCEPT:
            action, text = CORRECT, line.get("suggestion", "")
            if not text:
                raise InputError("It has no suggestion to accept; choose correct and give a value.")
            action = self._suggested_action(text, column)
            is_stored = self._decimal is None
        value: float | str = text
        if action == CORRECT and column in self._names:
            value = self._value(text, column, is_stored, bool(line.get("format")))
        decision = parse_decision(self._table, row, column, action, value, line.get("note", ""))
        if not self._is_label(line.get("label", ""), row):
            raise InputError(f"Row {row} of the table is not {quoted(line['label'])}.")
        if mismatch := self._mismatch(line, row):
            raise InputError(mismatch)
        return decision

    def _suggested_action(self, suggestion: str, column: str) -> str:
        if suggestion == "exclude row":
            return EXCLUDE
        if suggestion != "missing":
            return CORRECT
        own = column_of(self._table, column) if column in self._names else None
        return CORRECT if own and own.is_text and own.cells.eq(suggestion).any() else MISSING

    def check_undecided(self, line: Mapping[str, str]) -> None:
        """Someone may have typed the right value over the old one, which must not get lost."""
        row = _row(line)
        if row is not None and row in self._rows and (mismatch := self._mismatch(line, row)):
            raise InputError(f"{mismatch} The line has no action; a new value belongs under value.")

    def _value(self, text: str, name: str, is_stored: bool, is_ours: bool) -> float | str:
        column, mark = column_of(self._table, name), self._decimal or "."
        # A log is written without thousands and without zeros at the end of a fraction.
        is_logged = is_ours and self._decimal and mark in text and not text.endswith("0")
        if column.is_numeric and (is_stored or is_logged) and mark in (values := meanings(text)):
            return column.long_number(text) or values[mark]
        return column.value(text, self._decimal)

    def _column(self, line: Mapping[str, str]) -> str:
        name = line["column"]
        if not name or name in self._names:
            return name
        alike = [other for other in self._names if stands_for(name, other)]
        return alike[0] if len(alike) == 1 else name

    def _mismatch(self, line: Mapping[str, str], row: int) -> str | None:
        """How the line's old value differs from what the table holds."""
        old, column = next((line[n] for n in _OLD_VALUE if line.get(n)), ""), self._column(line)
        if old and not column and " | " in old:
            now = row_text(self._table, row)
            if old != now.strip():
                return f"Row {row} starts with {quoted(now)}, not {quoted(old)}."
        if old and column in self._names and not self._is_cell(old, row, column):
            cell = in_full(self._cell(row, column))
            return f"{quoted(column)} in row {row} is {cell}, not {quoted(old)}."
        return None

    def _is_label(self, label: str, row: int) -> bool:
        """Any column may have labelled the rows when the file was written."""
        label = label.removesuffix(f" ({row})")
        if label in ("", f"Row {row}"):
            return True
        for at, name in enumerate(self._names):
            if stands_for(label, self._cell(row, name)):
                # The next line will have its label from the same column.
                self._names.insert(0, self._names.pop(at))
                return True
        return False

    def _is_cell(self, text: str, row: int, column: str) -> bool:
        known = row in self._rows and column in self._names
        cells = (self._cell(row, column), written(self._table, row, column)) if known else ()
        return any(stands_for(text, cell) for cell in cells)

    def _cell(self, row: int, column: str) -> Any:
        return column_of(self._table, column).cells.at[row]
