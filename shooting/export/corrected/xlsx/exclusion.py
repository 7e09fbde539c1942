"""Whether an excluded row can be removed, and otherwise which of its cells are emptied."""

import re
from itertools import groupby

import numpy as np

from shooting.export.corrected.sheet_values import SheetValues
from shooting.export.corrected.xlsx.package import Package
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
    parts = (path for path in package.archive.namelist() if path.lower().endswith(".xml"))
    return any(_REFERS_TO_CELLS.search(package.read(path)) for path in parts)


def columns_beside(values: SheetValues) -> set[int]:
    """The places of a few cells that stand apart from the table, such as a tax rate or a key."""
    shares = [np.mean(column[values.positions] != "") for column in values.columns]
    runs = [
        list(run) for used, run in groupby(range(len(shares)), lambda at: shares[at] > 0) if used
    ]
    return {at for run in runs if max(shares[at] for at in run) < max(shares) / 2 for at in run}
