"""The saved results of the formulas that depend on a changed cell: renewed, or else removed.

No engine agrees with Excel on everything. So this one also calculates the workbook as it was, and
is believed only for formulas whose saved results it reproduces, along with those of their inputs.
"""

import datetime
import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.addresses import address
from shooting.data.reading.formats.excel import cell_position
from shooting.export.corrected.xlsx.formulas import Cell, Dependencies, Formula, formulas_of
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import References
from shooting.export.corrected.xlsx.worksheet import Row, child
from shooting.wording import counted, listed

# Any other error is more likely a limit of the engine.
_ERRORS_OF_DATA = {"#DIV/0!", "#N/A", "#NUM!", "#VALUE!"}


class Result(NamedTuple):
    kind: str
    text: str
    extent: str | None
    """The area of an array, which may grow or shrink."""


Results = dict[Cell, Result]


def renew_results(
    content: bytes, package: Package, changed: Collection[Cell], notes: list[str]
) -> None:
    """`package` is `content` with the `changed` cells."""
    formulas = [f for name in package.parts for f in formulas_of(name, package.worksheet(name))]
    if not formulas:
        return
    dependencies = Dependencies(formulas, References(package))
    stale = dependencies.on(changed)
    if not stale:
        return
    saved = _saved_results(package, formulas)
    before, after = _calculated([content, package.written()], formulas)
    # A zero that stood in for a result could pass for a real one once others have theirs.
    stale |= {
        f
        for f in formulas
        if any(before.get(c) != after.get(c) or c not in saved for c in f.cells())
    }
    doubted = {
        f for f in formulas if not all(_is_sound(c, saved, before, after) for c in f.cells())
    }
    doubted |= dependencies.on((cell for f in doubted for cell in f.cells()), by_name=True)
    new = {
        cell: None if formula in doubted else after[cell]
        for formula in stale
        for cell in formula.cells()
        if formula in doubted or before[cell] != after[cell]
    }
    for name in {sheet for sheet, _, _ in new}:
        _write(package, name, new)
    lacking = sorted(cell for cell, result in new.items() if result is None)
    package.ask_for_calculation(bool(lacking))
    if lacking:
        first = [f"{sheet}!{address(row, column)}" for sheet, row, column in lacking[:3]]
        notes.append(
            f"No result is saved for {counted(len(lacking), 'formula')} "
            f"({listed(first, total=len(lacking))}); open the file in a spreadsheet program, "
            "which calculates them, and save it before another program reads it."
        )


def _calculated(contents: list[bytes], formulas: Sequence[Formula]) -> list[Results]:
    """Nothing if the engine refuses the workbook, as it does one with a circular reference."""
    now = datetime.datetime.now(datetime.UTC)
    with suppress(ValueError, MemoryError, isolated.CrashError):
        calculated = (isolated.run(isolated.recalculate, _counted(each), now) for each in contents)
        return [_results(Package(each), formulas) for each in calculated]
    return [{} for _ in contents]


def _counted(content: bytes) -> bytes:
    """The engine insists on a count of a sheet's tables, which LibreOffice leaves out."""
    package = Package(content)
    for part in package.parts.values():
        if (tables := package.related(part, "table")) and b"<tableParts>" in package.read(part):
            opening = b'<tableParts count="%d">' % len(tables)
            package.replaced[part] = package.read(part).replace(b"<tableParts>", opening)
    return package.written() if package.replaced else content


def _saved_results(package: Package, formulas: Sequence[Formula]) -> Results:
    """Without the zeros that a program that cannot calculate writes for all results of a sheet."""
    saved = _results(package, formulas)
    real = {sheet for (sheet, _, _), result in saved.items() if result.text not in ("0", "")}
    return {c: r for c, r in saved.items() if c[0] in real or not package.awaits_calculation}


def _results(package: Package, formulas: Sequence[Formula]) -> Results:
    results = {}
    for name in {formula.sheet for formula in formulas}:
        sheet = package.worksheet(name)
        for row in sheet.rows_with_formulas():
            for cell in (formula.getparent() for formula in row.element.iter("{*}f")):
                results[name, *cell_position(cell, row.line)] = _result(cell)
        arrays = {c for f in formulas if f.sheet == name and f.is_array for c in f.cells()}
        for row in sheet.rows({line for _, line, _ in arrays}):
            cells = (((name, row.line, column), cell) for column, cell in row.cells.items())
            results |= {place: _result(cell) for place, cell in cells if place in arrays}
    return {cell: result for cell, result in results.items() if result}


def _result(cell: Any) -> Result | None:
    kind, text, formula = cell.get("t", "n"), cell.findtext("{*}v"), cell.find("{*}f")
    if text is None or (not text and kind != "str"):
        return None
    is_array = formula is not None and formula.get("t") == "array"
    return Result(kind, text, formula.get("ref") if is_array else None)


def _is_sound(cell: Cell, saved: Results, before: Results, after: Results) -> bool:
    if cell not in saved or cell not in before or cell not in after:
        return False
    own, old, new = saved[cell], before[cell], after[cell]
    if new.extent != own.extent or (new.kind == "e" and new.text not in _ERRORS_OF_DATA):
        return False
    if own.kind == old.kind == "n":
        return math.isclose(float(own.text), float(old.text), rel_tol=1e-9, abs_tol=1e-9)
    return own == old


def _write(package: Package, name: str, new: dict[Cell, Result | None]) -> None:
    def change(row: Row) -> None:
        for column, cell in row.cells.items():
            if (name, row.line, column) in new:
                cell[:] = cell.findall("{*}f")
                for attribute in ("t", "vm"):
                    cell.attrib.pop(attribute, None)
                if result := new[name, row.line, column]:
                    cell.set("t", result.kind)
                    child(cell, "v").text = result.text

    lines = {line for sheet, line, _ in new if sheet == name}
    package.replaced[package.parts[name]] = package.worksheet(name).changed(lines, change)
