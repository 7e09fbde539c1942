"""The saved results of the formulas that depend on a changed cell: renewed, or else removed.

No engine agrees with Excel on everything. So this one also calculates the workbook as it was, and
is believed only for formulas whose saved results it reproduces, along with those of their inputs.
"""

import datetime
import math
from collections.abc import Collection, Iterable
from contextlib import suppress

from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.addresses import address
from shooting.export.corrected.account import Account
from shooting.export.corrected.xlsx.formulas import (
    Cell,
    Cells,
    Dependencies,
    Formula,
    Result,
    formulas_of,
)
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import References
from shooting.export.corrected.xlsx.worksheet import Row, child
from shooting.wording import counted, listed

# Any other new error may be a limit of the engine, and is worth a look if it is not.
SURE_ERROR = "#DIV/0!"
# The old results cannot show how the engine treats a cell that was not empty then. With these
# functions it is tested to do as a spreadsheet does; T.TEST and LOOKUP, for example, differ.
SURE_OF_BLANKS = frozenset(
    "sum average count counta countblank min max median product stdev stdev.s var var.s subtotal "
    "sumif sumifs countif countifs averageif if iferror isblank isnumber round abs sqrt".split()
)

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
    before, after = _calculated(package, {f.cell[0] for f in formulas}, account)
    doubted = _upset_by_blanks(stale, dependencies, Cells(emptied), References(package))
    for formula in formulas:
        for cell in formula.results:
            own, old, new = saved.get(cell), before.get(cell), after.get(cell)
            # A zero that stood in for a result could pass for a real one once others have theirs.
            if old != new or own is None:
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
        _write(package, name, renewed)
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
    stale: set[Formula], dependencies: Dependencies, emptied: Cells, references: References
) -> set[Formula]:
    meeting = (f for f in stale if any(map(emptied.meet, dependencies.inputs[f])))
    return {f for f in meeting if not references.functions(f.text or "") <= SURE_OF_BLANKS}


def _calculated(package: Package, sheets: set[str], account: Account) -> list[Results]:
    """As it was and as it is; nothing if the engine refuses it, as for a circular reference."""
    now, both = datetime.datetime.now(datetime.UTC), []
    with suppress(ValueError, MemoryError, isolated.CrashError):
        for share, each in ((0.2, package.original()), (0.4, package.copy())):
            account.progress(share, "Calculating formulas")
            _count_tables(each)
            content = each.written(is_packed=False)
            done = Package(
                isolated.run(isolated.recalculate, content, now, size=package.packed_size)
            )
            both.append(_results(f for n in sheets for f in formulas_of(n, done.worksheet(n))))
        return both
    return [{}, {}]


def _count_tables(package: Package) -> None:
    """The engine insists on a count of a sheet's tables, which LibreOffice leaves out."""
    for part in package.parts.values():
        if tables := package.related(part, "table"):
            opening = b'<tableParts count="%d">' % len(tables)
            package.replaced[part] = package.read(part).replace(b"<tableParts>", opening)


def _saved_results(package: Package, formulas: Iterable[Formula]) -> Results:
    """Without the zeros that a program that cannot calculate writes for all results of a sheet."""
    saved = _results(formulas)
    real = {sheet for (sheet, _, _), result in saved.items() if result.text not in ("0", "")}
    return {c: r for c, r in saved.items() if c[0] in real or not package.awaits_calculation}


def _results(formulas: Iterable[Formula]) -> Results:
    return {cell: result for f in formulas for cell, result in f.results.items() if result}


def _is_sound(own: Result | None, old: Result | None, new: Result | None) -> bool:
    """Whether the engine's `new` result can be believed, given its `old` one and the file's."""
    if own is None or old is None or new is None or new.extent != own.extent:
        return False
    if new.kind == "e" and new.text not in (SURE_ERROR, own.text):
        return False
    if own.kind == old.kind == "n":
        return math.isclose(float(own.text), float(old.text), rel_tol=1e-9, abs_tol=1e-9)
    return own == old


def _write(package: Package, name: str, new: dict[Cell, Result | None]) -> None:
    columns: dict[int, list[int]] = {}
    for sheet, line, column in new:
        if sheet == name:
            columns.setdefault(line, []).append(column)

    def change(row: Row) -> None:
        for column in columns[row.line]:
            cell = row.cells[column]
            cell[:] = cell.findall("{*}f")
            for attribute in ("t", "vm"):
                cell.attrib.pop(attribute, None)
            if result := new[name, row.line, column]:
                cell.set("t", result.kind)
                child(cell, "v").text = result.text

    package.replaced[package.parts[name]] = package.worksheet(name).changed(columns, change)
