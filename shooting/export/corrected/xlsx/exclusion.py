"""Whether an excluded row can be removed, and otherwise which of its formulas must stay."""

import re
from collections.abc import Collection

from shooting.data.reading.formats.addresses import Position
from shooting.export.corrected.xlsx.formulas import Cells, Dependencies
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import ANYWHERE
from shooting.export.corrected.xlsx.worksheet import Worksheet

# Formulas, charts, names, pivot tables and links, in any part of the workbook.
_REFERS_TO_CELLS = re.compile(
    rb"<(?:[\w.-]+:)?(?:f|formula[12]?|definedName|worksheetSource|hyperlink)[\s/>]"
)
_KNOWS_NO_ROWS = {
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "phoneticPr"),
    *("sheetProtection", "printOptions", "pageMargins", "pageSetup", "headerFooter"),
}


def has_references(package: Package, sheet: Worksheet) -> bool:
    """Comments, merged cells, filters and much else also point to rows by their numbers."""
    if any(part.tag.rpartition("}")[2] not in _KNOWS_NO_ROWS for part in sheet.frame()):
        return True
    return any(_REFERS_TO_CELLS.search(package.read(path)) for path in package.xml_parts())


def relied_on(dependencies: Dependencies, sheet: str, cells: Collection[Position]) -> set[Position]:
    """Those of these cells whose formulas pass something on, as a running balance does.

    Such a formula takes from beyond its own row, and one that stays points to it. A total of a
    range does not rely on it, and should no longer count it.
    """
    inputs, name = dependencies.inputs, sheet.lower()
    going = {f.cell[1:]: f for f in inputs if f.cell[0] == sheet and f.cell[1:] in cells}
    passing = Cells(())
    waiting = dict(going)
    while found := [
        formula
        for (line, _), formula in waiting.items()
        for area in inputs[formula]
        if (area.sheet, area.rows) != (name, range(line, line + 1)) or passing.meet(area)
    ]:
        passing.add(waiting.pop(f.cell[1:]).cell for f in set(found))
    kept: set[Position] = set()
    staying = inputs.keys() - going.values() if len(waiting) < len(going) else set()
    while staying:
        pointed: set[Position] = set()
        for formula in staying:
            for area in inputs[formula]:
                if area is ANYWHERE and formula.cell[0] == sheet:
                    # As with OFFSET(C9,-1,0), which is written to survive a deleted row.
                    _, line, column = formula.cell
                    near = range(line - 1, line + 2), range(column, column + 1)
                    pointed.update(passing.within(area._replace(rows=near[0], columns=near[1])))
                elif len(area.rows) == 1:
                    pointed.update(passing.within(area))
        staying = {going[cell] for cell in pointed - kept}
        kept |= pointed
    return kept
