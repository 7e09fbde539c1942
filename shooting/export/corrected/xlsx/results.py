"""The saved results of the formulas that depend on a changed cell: renewed, or else removed.

No engine agrees with Excel on everything. So this one also calculates the workbook as it was, and
is believed only for formulas whose saved results it reproduces, along with those of their inputs.
"""

import datetime
import math
from collections.abc import Collection, Iterable
from contextlib import suppress

import numpy as np

from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.addresses import address
from shooting.export.corrected.account import Account
from shooting.export.corrected.xlsx.formulas import (
    Cell,
    Cells,
    Dependencies,
    Formula,
    Result,
    result_of,
)
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import functions
from shooting.wording import counted, listed

# Any other new error may be a limit of the engine, and is worth a look if it is not.
SURE_ERROR = "#DIV/0!"
# The old results cannot show how the engine treats a cell that was not empty then. With these
# functions it is tested to do as a spreadsheet does; T.TEST and LOOKUP, for example, differ.
SURE_OF_BLANKS = {
    *("sum", "average", "count", "counta", "countblank", "min", "max", "median", "product"),
    *("stdev", "stdev.s", "var", "var.s", "subtotal", "sumif", "sumifs", "countif", "countifs"),
    *("averageif", "if", "iferror", "isblank", "isnumber", "round", "abs", "sqrt"),
}

Results = dict[Cell, Result]


def renew_results(
    package: Package,
    dependencies: Dependencies,
    changed: Collection[Cell],
    emptied: Collection[Cell],
    account: Account,
) -> None:
    """`package` has the `changed` cells, of which some were `emptied`."""
    if not (stale := dependencies.on(changed)):
        return
    formulas = dependencies.inputs.keys()
    saved = _saved_results(package, formulas)
    account.progress(0.2, "Calculating formulas")
    now = datetime.datetime.now(datetime.UTC)
    after = _calculated(package.copy(), formulas, now)
    # Those that the engine contradicts may depend on a cell in a way that their text does not show.
    open_ones = stale | {
        f for f in formulas if not all(_agree(saved.get(c), after.get(c)) for c in f.results)
    }
    account.progress(0.5, "Calculating formulas")
    original, idle = package.original(), _idle_rows(dependencies, open_ones)
    for name, lines in idle.items():
        sheet = original.worksheet(name)
        edited = {line for other, line, _ in changed if other == name}
        original.replaced[package.parts[name]] = sheet.only(set(sheet.lines) - (lines - edited))
    before = _calculated(original, open_ones, now) if after else {}
    doubted = _upset_by_blanks(stale, dependencies, Cells(emptied))
    for formula in open_ones:
        for cell in formula.results:
            own, old, new = saved.get(cell), before.get(cell), after.get(cell)
            # A zero that stood in for a result could pass for a real one once others have theirs.
            if own is None or (before and old != new):
                stale.add(formula)
            if not _is_sound(own, old, new):
                doubted.add(formula)
    if doubted:
        doubted |= dependencies.on((cell for f in doubted for cell in f.results), by_name=True)
    renewed = {
        cell: None if formula in doubted else after[cell]
        for formula in stale
        for cell in formula.results
        if formula in doubted or before[cell] != after[cell]
    }
    for name in {sheet for sheet, _, _ in renewed}:
        values = {cell[1:]: own and own[:2] for cell, own in renewed.items() if cell[0] == name}
        has_arrays = any(formula.array for formula in stale)
        xml = package.worksheet(name).with_values(values, formulas_only=not has_arrays)
        package.replaced[package.parts[name]] = xml
    lacking = sorted(cell for cell, result in renewed.items() if result is None)
    package.ask_for_calculation(bool(lacking))
    if lacking:
        first = [f"{sheet}!{address(row, column)}" for sheet, row, column in lacking[:3]]
        account.notes.append(
            f"No result is saved for {counted(len(lacking), 'formula')} "
            f"({listed(first, total=len(lacking))}); open the file in a spreadsheet program, "
            "which calculates them, and save it before another program reads it."
        )


def _upset_by_blanks(
    stale: set[Formula], dependencies: Dependencies, emptied: Cells
) -> set[Formula]:
    meeting = (f for f in stale if any(map(emptied.meet, dependencies.inputs[f])))
    return {f for f in meeting if not functions(f.text or "") <= SURE_OF_BLANKS}


def _idle_rows(dependencies: Dependencies, wanted: set[Formula]) -> dict[str, set[int]]:
    """By sheet, the rows whose formulas are not wanted and on which no other row draws."""
    idle: dict[str, set[int]] = {}
    needed, groups = set[tuple[str | None, range]](), set[tuple[str, str | None]]()
    for formula, areas in dependencies.inputs.items():
        name, line, _ = formula.cell
        idle.setdefault(name, set()).add(line)
        own = name.lower(), range(line, line + 1)
        needed.update(area[:2] for area in (*areas, formula.array) if area and area[:2] != own)
        # The first of a group has the text of the others.
        is_first = formula.shared and (name, formula.shared) not in groups
        groups.add((name, formula.shared))
        if formula in wanted or is_first:
            needed.add(own)
    for name, lines in idle.items():
        is_needed = np.zeros(max(lines) + 1, bool)
        for rows in (rows for sheet, rows in needed if sheet in (None, name.lower())):
            is_needed[rows.start : rows.stop] = True
        lines -= set(np.flatnonzero(is_needed).tolist())
    return idle


def _calculated(package: Package, formulas: Collection[Formula], now: datetime.datetime) -> Results:
    """Nothing if the engine refuses the workbook, as it does one with a circular reference."""
    _count_tables(package)
    with suppress(ValueError, MemoryError, isolated.CrashError):
        content = package.written(is_packed=False)
        done = Package(isolated.run(isolated.recalculate, content, now, size=package.packed_size))
        arrays = {formula.cell[0] for formula in formulas if formula.array}
        return {
            (name, cell.row, cell.column): result
            for name in {formula.cell[0] for formula in formulas}
            for cell in done.worksheet(name).cells(with_formula=name not in arrays)
            if (result := result_of(cell))
        }
    return {}


def _count_tables(package: Package) -> None:
    """The engine insists on a count of a sheet's tables, which LibreOffice leaves out."""
    for name, part in package.parts.items():
        if tables := package.related(part, "table"):
            opening = b'<tableParts count="%d">' % len(tables)
            package.replaced[part] = package.worksheet(name).xml.replace(b"<tableParts>", opening)


def _saved_results(package: Package, formulas: Iterable[Formula]) -> Results:
    """Without the zeros that a program that cannot calculate writes for all results of a sheet."""
    saved = {cell: result for f in formulas for cell, result in f.results.items() if result}
    real = {sheet for (sheet, _, _), result in saved.items() if result.text not in ("0", "")}
    return {c: r for c, r in saved.items() if c[0] in real or not package.awaits_calculation}


def _agree(own: Result | None, engine: Result | None) -> bool:
    if own is None or engine is None:
        return False
    if own == engine or not own.kind == engine.kind == "n" or own.extent != engine.extent:
        return own == engine
    return math.isclose(float(own.text), float(engine.text), rel_tol=1e-9, abs_tol=1e-9)


def _is_sound(own: Result | None, old: Result | None, new: Result | None) -> bool:
    """Whether the engine's `new` result can be believed, given its `old` one and the file's."""
    if own is None or new is None or new.extent != own.extent:
        return False
    return _agree(own, old) and (new.kind != "e" or new.text in (SURE_ERROR, own.text))
