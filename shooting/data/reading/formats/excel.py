"""Excel workbooks, through calamine.

calamine allocates the whole rectangle around a sheet's values, drops error cells, fails on the
errors that it does not know, and gives a formula without a result as empty. So the XML of an xlsx
sheet is surveyed first, and such cells are rewritten as text.
"""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from functools import cache
from typing import IO, Any, NamedTuple

from lxml import etree

from shooting import limits
from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.addresses import Position, position, spans
from shooting.data.reading.formats.sheets import (
    BYTES_PER_CELL,
    UNSAVED,
    Sheet,
    add_run,
    beyond_limits,
    elements,
)
from shooting.errors import InputError

BOOK = "xl/workbook.xml"
CONTENT_TYPES = "[Content_Types].xml"
# Excel refuses a file whose extension is not that of its kind.
_SUFFIXES = {
    b"sheet.macroEnabled.main": "xlsm",
    b"template.macroEnabled.main": "xltm",
    b"spreadsheetml.template.main": "xltx",
}


class BinaryWorkbook:
    """An xls or xlsb file."""

    own_suffix = ""

    def __init__(self, content: bytes) -> None:
        self._content = content
        try:
            sheets = isolated.run(isolated.list_sheets, content)
        except MemoryError as error:
            raise ValueError("No intact workbook takes that much to list its sheets.") from error
        if sheets is None:
            raise InputError("The workbook has a password; save a copy without it.")
        self.is_visible: dict[str, bool] = sheets

    def load(self, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
        return _load(self._content, names, most_rows)


class XmlWorkbook:
    """An xlsx or xlsm file."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self._paths = {path.lower().replace("\\", "/"): path for path in self.archive.namelist()}
        kinds = self.open(CONTENT_TYPES).read() if self.path(CONTENT_TYPES) else b""
        self.own_suffix = next((end for kind, end in _SUFFIXES.items() if kind in kinds), "xlsx")
        targets = self.related(BOOK, "worksheet")
        self.is_visible: dict[str, bool] = {}
        self.parts: dict[str, str] = {}
        """Each worksheet's path in the archive."""
        self._surveys: dict[str, _Survey] = {}
        self.awaits_calculation = False
        for element in elements(self.open(BOOK), "{*}sheet", "{*}calcPr"):
            self.awaits_calculation |= element.get("fullCalcOnLoad") in ("1", "true")
            key = next((value for name, value in element.items() if name.endswith("}id")), None)
            if key in targets:
                self.parts[element.get("name")] = targets[key]
                self.is_visible[element.get("name")] = element.get("state") in (None, "visible")

    def path(self, part: str) -> str | None:
        """As the archive spells it."""
        return self._paths.get(part.lower().replace("\\", "/"))

    def open(self, part: str) -> IO[bytes]:
        return self.archive.open(self.path(part) or part)

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The paths of the parts of this kind that `part` points to, by their keys."""
        folder = posixpath.dirname(part.replace("\\", "/"))
        if not (relations := self.path(relations_of(part))):
            return {}
        targets = {
            relation.get("Id"): posixpath.join("/", folder, relation.get("Target"))
            for relation in elements(self.open(relations), "{*}Relationship")
            if relation.get("Type", "").endswith(f"/{kind}")
        }
        paths = {key: posixpath.normpath(target).lstrip("/") for key, target in targets.items()}
        return {key: self.path(path) or path for key, path in paths.items()}

    def load(self, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
        for name in set(names) - self._surveys.keys():
            self._surveys[name] = _survey(self.open(self.parts[name]))
        refused = {name: error for name in names if (error := self._surveys[name].refusal)}
        wanted = [name for name in names if name not in refused]
        loaded = _load(self._mended(wanted), wanted, most_rows) if wanted else {}
        for name, sheet in loaded.items():
            if isinstance(sheet, Sheet):
                loaded[name] = sheet._replace(formulas=self._surveys[name].formulas)
        return refused | loaded

    def _mended(self, names: list[str]) -> bytes:
        # Programs that cannot calculate write 0 for every result, and ask Excel to do it.
        zeros_are_unsaved = {
            self.parts[name]: placeholders
            for name in names
            if (placeholders := self.awaits_calculation and self._surveys[name].has_only_zeros)
            or self._surveys[name].needs_mending
        }
        if not zeros_are_unsaved:
            return self._content
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for path in self.archive.namelist():
                with self.archive.open(path) as part, copy.open(path, "w") as written:
                    if path in zeros_are_unsaved:
                        _rewrite(part, written, zeros_are_unsaved[path])
                    else:
                        written.write(part.read())
        return file.getvalue()


def relations_of(part: str) -> str:
    folder, name = posixpath.split(part.replace("\\", "/"))
    return f"{folder}/_rels/{name}.rels"


def _load(content: bytes, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
    most_cells = limits.MAX_UNPACKED_BYTES // BYTES_PER_CELL
    loaded = isolated.run(isolated.load_sheets, content, names, most_rows, most_cells)
    sheets = {name: Sheet(*fields) for name, fields in zip(names, loaded, strict=True)}
    return {name: beyond_limits(*sheet.shape) or sheet for name, sheet in sheets.items()}


@dataclass
class _Survey:
    refusal: InputError | None = None
    needs_mending: bool = False
    has_only_zeros: bool = False
    """There are formulas, and the result of each is 0."""
    formulas: dict[int, list[range]] = field(default_factory=dict)


def _survey(part: IO[bytes]) -> _Survey:
    survey = _Survey()
    number = height = width = 0
    has_zeros = has_results = False
    for row in elements(part, "{*}row"):
        number = int(row.get("r") or number + 1)
        if (last := next((cell for cell in reversed(row) if len(cell)), None)) is None:
            continue
        row_of_cell, column = cell_position(last, number - 1)
        height, width = max(height, row_of_cell + 1), max(width, column + 1)
        if refusal := beyond_limits(height, width):
            return _Survey(refusal)
        queries = _queries(row.tag)
        survey.needs_mending = survey.needs_mending or bool(queries.errors(row))
        if formulas := list(row.iter("{*}f")):
            for rows, columns in (filled_by(formula, number - 1) for formula in formulas):
                for column in columns[: limits.MAX_COLUMNS]:
                    add_run(survey.formulas.setdefault(column, []), rows)
            survey.needs_mending = survey.needs_mending or bool(queries.unsaved(row))
            if not has_results:
                has_zeros = has_zeros or bool(queries.zeros(row))
                has_results = bool(queries.results(row))
    survey.has_only_zeros = has_zeros and not has_results
    return survey


def filled_by(formula: Any, row: int) -> tuple[range, range]:
    """The rows and columns of a formula's results. That of an array is written only once."""
    if formula.get("t") in ("array", "dataTable") and formula.get("ref"):
        return spans(formula.get("ref"))
    row, column = cell_position(formula.getparent(), row)
    return range(row, row + 1), range(column, column + 1)


def cell_position(cell: Any, row: int) -> Position:
    """A cell without an address follows the one before it."""
    steps = 0
    while cell is not None and cell.get("r") is None:
        cell, steps = cell.getprevious(), steps + 1
    if cell is None:
        return row, steps - 1
    row, column = position(cell.get("r"), row)
    return row, column + steps


class _Queries(NamedTuple):
    """Each finds cells in a row: errors, and formulas with no result, with 0, or with another."""

    errors: Any
    unsaved: Any
    zeros: Any
    results: Any


@cache
def _queries(row_tag: str) -> _Queries:
    namespace = {"s": etree.QName(row_tag).namespace or "none"}
    paths = (
        "s:c/@t[.='e']/..",
        "s:c[s:f and not(s:v/text() or s:is or @t='e' or @t='str' and s:v)]",
        "s:c[s:f and s:v='0']",
        "s:c[s:f and s:v!='0' and s:v/text()]",
    )
    return _Queries(*(etree.XPath(path, namespaces=namespace) for path in paths))


def _rewrite(part: IO[bytes], written: IO[bytes], zeros_are_unsaved: bool) -> None:
    """The rows and the merged ranges, which is all that is read of a sheet."""
    merged = []
    written.write(b"<worksheet><sheetData>")
    for element in elements(part, "{*}row", "{*}mergeCell"):
        if element.tag.endswith("mergeCell"):
            merged.append(etree.tostring(element))
            continue
        queries = _queries(element.tag)
        zeros = queries.zeros(element) if zeros_are_unsaved else []
        for cell in queries.errors(element) + queries.unsaved(element) + zeros:
            text = cell.findtext("{*}v") if cell.get("t") == "e" else None
            del cell[:]
            cell.set("t", "str")
            etree.SubElement(cell, "v").text = text or UNSAVED
        written.write(etree.tostring(element, encoding="utf-8"))
    written.write(b"</sheetData><mergeCells>%b</mergeCells></worksheet>" % b"".join(merged))
