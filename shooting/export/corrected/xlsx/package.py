"""The parts of an xlsx file, some of them replaced."""

import copy
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lxml import etree

from shooting.data.reading.formats.excel import CONTENT_TYPES, XmlWorkbook, relations_of
from shooting.data.reading.formats.sheet_xml import parse
from shooting.export.corrected.xlsx.worksheet import Worksheet

# What follows calcPr in a workbook, whose elements have a fixed order.
_AFTER_CALCULATION = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes"),
    *("webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst"),
)
_EFFORT = 4  # zlib's usual 6 takes twice as long, for a file that is little smaller


class Package(XmlWorkbook):
    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self.replaced: dict[str, bytes | None] = {}
        """By path; None drops a part."""
        self.packed_size = len(content)
        self._sheets: dict[str, Worksheet] = {}
        """As they were."""

    def copy(self) -> "Package":
        other = copy.copy(self)
        other.replaced = dict(self.replaced)
        return other

    def original(self) -> "Package":
        other = self.copy()
        other.replaced = {}
        return other

    def xml_parts(self) -> list[str]:
        return [path for path in self.archive.namelist() if path.lower().endswith(".xml")]

    def read(self, part: str) -> bytes:
        return self.replaced.get(self.path(part) or part) or self.open(part).read()

    def tree(self, part: str) -> Any:
        return parse(self.read(part))

    def worksheet(self, name: str) -> Worksheet:
        if (part := self.parts[name]) in self.replaced:
            return Worksheet(self.read(part), is_addressed=True)
        if name not in self._sheets:
            self._sheets[name] = Worksheet(self.read(part))
        return self._sheets[name]

    @contextmanager
    def editing(self, part: str) -> Iterator[Any]:
        yield (root := self.tree(part))
        self.replaced[self.path(part) or part] = etree.tostring(
            root, encoding="UTF-8", xml_declaration=True, standalone=True
        )

    @property
    def counts_from_1904(self) -> bool:
        settings = self.tree(self.book).find("{*}workbookPr")
        return settings is not None and settings.get("date1904") in ("1", "true")

    def drop_calculation_chain(self) -> None:
        """Excel calls a file damaged if this list has a cell without a formula, and rebuilds it."""
        for key, path in self.related(self.book, "calcChain").items():
            self.replaced[path] = None
            listings = (relations_of(self.book), "Id", key), (CONTENT_TYPES, "PartName", f"/{path}")
            for part, attribute, value in listings:
                with self.editing(part) as root:
                    root[:] = [entry for entry in root if entry.get(attribute) != value]

    def ask_for_calculation(self, lacks_results: bool) -> None:
        """Excel calculates a file anew if an older version seems to have saved it."""
        with self.editing(self.book) as root:
            if (settings := root.find("{*}calcPr")) is None:
                settings = etree.SubElement(root, root.tag.replace("}workbook", "}calcPr"))
                later = (each for each in root if etree.QName(each).localname in _AFTER_CALCULATION)
                if (following := next(later, None)) is not None:
                    following.addprevious(settings)
            settings.set("calcId", "0")
            if lacks_results:
                settings.set("fullCalcOnLoad", "1")

    def written(self, is_packed: bool = True) -> bytes:
        file, method = io.BytesIO(), zipfile.ZIP_DEFLATED if is_packed else zipfile.ZIP_STORED
        with zipfile.ZipFile(file, "w") as archive:
            for member in self.archive.infolist():
                if self.replaced.get(member.filename, b"") is not None:
                    entry = zipfile.ZipInfo(member.filename, member.date_time)
                    archive.writestr(entry, self.read(member.filename), method, _EFFORT)
        return file.getvalue()
