"""Files with the same columns as one table, and that table's decisions as those of each file."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from shooting.data.columns import roles
from shooting.data.deciding.decisions import Decision, Decisions, parse_decision
from shooting.data.reading.reader import table_of
from shooting.data.table import ReadOptions, Table
from shooting.errors import InputError
from shooting.wording import listed, quoted

File = tuple[Table, Decisions]


@dataclass(frozen=True, eq=False)
class Stacked(Table):
    """Its `content` is a new file, with the rows of the `parts` under each other."""

    parts: tuple[Table, ...] = ()


def parts_of(table: Table) -> tuple[Table, ...]:
    return table.parts if isinstance(table, Stacked) else ()


def stacked(files: Sequence[File]) -> File:
    """The oldest comes first. A column that a file lacks is missing in its rows."""
    parts = tuple(table for table, _ in files)
    read = _as_file(parts)
    places = _places(read, parts)
    origins = [
        f"{own.index[0]} to {own.index[-1]} are from {part.name}"
        for part, own in zip(parts, places, strict=True)
    ]
    name = f"{parts[0].name} {'+' if len(parts) == 2 else 'to'} {parts[-1].name}"
    own = {"name": name, "notes": (f"Rows {listed(origins, most=len(origins))}.",)}
    table = Stacked(**vars(read) | own, parts=parts)
    moved = (
        _moved(decision, table, rows.index[part.frame.index.get_loc(decision.row)])
        for (part, decisions), rows in zip(files, places, strict=True)
        for decision in decisions
    )
    return table, tuple(moved)


def unstacked(table: Table, decisions: Decisions) -> list[File]:
    """The inverse of `stacked`. Any other table is one file."""
    if not isinstance(table, Stacked):
        return [(table, decisions)]
    return [
        (part, tuple(_moved(d, part, rows[d.row]) for d in decisions if d.row in rows.index))
        for part, rows in zip(table.parts, _places(table, table.parts), strict=True)
    ]


def _places(whole: Table, parts: Sequence[Table]) -> list[pd.Series]:
    """Each part's row numbers, by those of the whole."""
    places, start = [], 0
    for part in parts:
        rows = part.frame.index
        places.append(pd.Series(rows, whole.frame.index[start : start + len(rows)]))
        start += len(rows)
    return places


def _moved(decision: Decision, to: Table, row: int) -> Decision:
    if decision.column is not None and decision.column not in to.frame:
        raise InputError(
            f"{to.name} has no column {quoted(decision.column)}; take back the decision on that "
            f"column in row {decision.row}."
        )
    made = parse_decision(to, row, decision.column, decision.action, decision.value, decision.note)
    return replace(made, what_if=decision.what_if)


def _as_file(parts: Sequence[Table]) -> Table:
    """CSV in the style of the latest file or, if that would change a cell, Parquet."""
    frame = pd.concat([part.frame.dropna(axis="columns", how="all") for part in parts])
    names = dict.fromkeys(name for part in parts for name in part.frame)
    frame = frame.reset_index(drop=True).reindex(columns=list(names))
    texts = [name for name in frame if roles.column_kind(frame[name]) == "text"]
    reading = parts[-1].reading
    separator = reading.separator if reading.separator in (";", "\t") else ","
    decimal = "," if reading.decimal == "," != separator else "."
    cells = pd.DataFrame({name: _cells(frame[name], parts, decimal) for name in frame})
    # A spreadsheet would compute a text that was safe in a workbook.
    is_safe = all(part.reading.delimited for part in parts) or not any(
        cells[name].str.match(r"\s*[=+\-@]").any() for name in cells.select_dtypes("str")
    )
    options = ReadOptions(decimal=decimal, as_text=tuple(texts))
    if is_safe:
        with suppress(InputError):
            text = cells.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\n")
            as_csv = replace(options, separator=separator, header_row=1)
            table = table_of("together.csv", text.encode("utf-8-sig"), as_csv)
            if _holds(table, frame):
                return table
    if not _holds(table := table_of("together.parquet", cells.to_parquet(), options), frame):
        raise InputError(
            "The files hold a column in ways that do not go together; read them with the same "
            "options, or use them one by one."
        )
    return table


def _cells(column: pd.Series, parts: Sequence[Table], decimal: str) -> pd.Series:
    """With the text among its numbers, and whole numbers without a decimal."""
    unreadable: dict[int, str] = {}
    start = 0
    for part in parts:
        own = part.reading.unreadable.get(str(column.name), {})
        unreadable |= {start + part.frame.index.get_loc(row): text for row, text in own.items()}
        start += len(part.frame)
    if unreadable or roles.is_text(column):
        texts = roles.as_text(column)
        texts = texts if roles.is_text(column) else texts.str.replace(".", decimal)
        return texts.fillna(pd.Series(unreadable, dtype="str"))
    whole = column.convert_dtypes()
    return whole if whole.dtype.kind == "i" else column


def _holds(table: Table, frame: pd.DataFrame) -> bool:
    """Whether the file reads back with these rows, columns and values."""
    if list(table.frame) != list(frame) or len(table.frame) != len(frame):
        return False
    read = table.frame.set_axis(frame.index)
    return all(_comparable(read[name]).equals(_comparable(frame[name])) for name in frame)


def _comparable(column: pd.Series) -> pd.Series:
    return column.astype(float) if column.dtype.kind in "fiu" else roles.as_text(column)
