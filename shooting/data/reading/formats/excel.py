"""Excel workbooks, through calamine.

calamine allocates the whole rectangle around a sheet's values, drops error cells, fails on the
errors that it does not know, and gives a formula without a result as empty. So the XML of an xlsx
sheet is surveyed first, and such cells are rewritten as text.
"""

import io
import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import IO

from shooting import limits
from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.addresses import Position, spans
from shooting.data.reading.formats.sheet_xml import SheetXml, parse
from shooting.data.reading.formats.sheets import (
    BYTES_PER_CELL,
    UNSAVED,
    Sheet,
    add_run,
    beyond_limits,
    elements,
)
from shooting.data.table import TableArea
from shooting.errors import InputError

_USUAL_BOOK = "xl/workbook.xml"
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
        self.book = next(
            filter(self.path, self.related("", "officeDocument").values()), _USUAL_BOOK
        )
        """The path of the main part."""
        targets = self.related(self.book, "worksheet")
        self.is_visible: dict[str, bool] = {}
        self.parts: dict[str, str] = {}
        """Each worksheet's path in the archive."""
        self._surveys: dict[str, _Survey] = {}
        self.awaits_calculation = False
        for element in elements(self.open(self.book), "{*}sheet", "{*}calcPr"):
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

    def tables(self, name: str) -> list[TableArea]:
        """Those that Excel keeps as tables on a sheet."""
        paths = filter(self.path, self.related(self.parts[name], "table").values())
        return [
            TableArea(
                *spans(table.get("ref")),
                name=table.get("displayName") or table.get("name") or "Table",
                has_header=table.get("headerRowCount") != "0",
                totals=int(table.get("totalsRowCount", 0)),
            )
            for table in (parse(self.open(path).read()) for path in paths)
            if table.get("ref")
        ]

    def _xml(self, name: str) -> SheetXml:
        return SheetXml(self.open(self.parts[name]).read())

    def load(self, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
        for name in set(names) - self._surveys.keys():
            self._surveys[name] = _survey(self._xml(name), self.awaits_calculation)
        refused = {name: error for name in names if (error := self._surveys[name].refusal)}
        wanted = [name for name in names if name not in refused]
        loaded = _load(self._mended(wanted), wanted, most_rows) if wanted else {}
        for name, sheet in loaded.items():
            if isinstance(sheet, Sheet):
                formulas = self._surveys[name].formulas
                loaded[name] = sheet._replace(formulas=formulas, tables=self.tables(name))
        return refused | loaded

    def _mended(self, names: list[str]) -> bytes:
        mending = {self.parts[name]: name for name in names if self._surveys[name].texts}
        if not mending:
            return self._content
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as copy:
            for path in self.archive.namelist():
                if (name := mending.get(path)) is None:
                    copy.writestr(path, self.archive.read(path))
                else:
                    texts = {
                        cell: ("str", text) for cell, text in self._surveys[name].texts.items()
                    }
                    copy.writestr(path, self._xml(name).with_values(texts))
        return file.getvalue()


def relations_of(part: str) -> str:
    folder, name = posixpath.split(part.replace("\\", "/"))
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _load(content: bytes, names: list[str], most_rows: int | None) -> dict[str, Sheet | InputError]:
    most_cells = limits.MAX_UNPACKED_BYTES // BYTES_PER_CELL
    loaded = isolated.run(isolated.load_sheets, content, names, most_rows, most_cells)
    sheets = {name: Sheet(*fields) for name, fields in zip(names, loaded, strict=True)}
    return {name: beyond_limits(*sheet.shape) or sheet for name, sheet in sheets.items()}


@dataclass
class _Survey:
    refusal: InputError | None = None
    texts: dict[Position, str] = field(default_factory=dict)
    """What stands in for errors, and for formulas without a result."""
    formulas: dict[int, list[range]] = field(default_factory=dict)


def _survey(sheet: SheetXml, awaits_calculation: bool) -> _Survey:
    if refusal := beyond_limits(*sheet.extent()):
        return _Survey(refusal)
    survey, zeros, has_results = _Survey(), [], False
    for cell in sheet.cells(with_formula=True):
        rows, columns = cell.filled
        for column in columns[: limits.MAX_COLUMNS]:
            add_run(survey.formulas.setdefault(column, []), rows)
        if cell.value is None:
            survey.texts[cell.row, cell.column] = UNSAVED
        elif cell.value == "0":
            zeros.append((cell.row, cell.column))
        elif cell.value:
            has_results = True
    # Programs that cannot calculate write 0 for every result, and ask Excel to do it.
    if awaits_calculation and not has_results:
        survey.texts |= dict.fromkeys(zeros, UNSAVED)
    survey.texts |= {(cell.row, cell.column): cell.value or UNSAVED for cell in sheet.errors()}
    return survey
