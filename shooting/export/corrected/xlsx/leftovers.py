"""What a workbook keeps of a cell elsewhere: erased where that is safe, and otherwise named."""

import html
import re
from collections.abc import Collection, Iterable

from shooting.data.reading.formats.addresses import position
from shooting.data.reading.formats.sheet_xml import SheetXml
from shooting.export.corrected.account import Account
from shooting.export.corrected.xlsx.package import Package
from shooting.wording import listed, named

_SHARED_CELL = rb"""t\s*=\s*["']s["'][^>]*+>\s*+<v[^>]*+>\s*([0-9]+)"""
_ENTRY = re.compile(rb"<((?:[\w.-]+:)?)si\b[^>]*?(?:/>|>.*?</\1si\s*>)", re.DOTALL)
_TAG = re.compile(rb"<[^>]*>")
_TEXT_OR_ATTRIBUTE = re.compile(rb'>([^<]+)<|\s(?:val|v|n|display|Target)="([^"]+)"')
# By a word in a part's path.
_CACHES = {
    "pivotcache": "a pivot table's cache",
    "charts/": "a chart",
    "model/": "the data model",
    "externallink": "the cache of a linked workbook",
    "revision": "the tracked changes",
    "thumbnail": "the preview picture",
}


def shared_strings(package: Package) -> dict[int, re.Match[bytes]]:
    """The entries of the workbook's list of texts, to which cells point by number."""
    parts = package.related(package.book, "sharedStrings").values()
    found = (_ENTRY.finditer(package.read(part)) for part in parts if package.path(part))
    return dict(enumerate(next(found, ())))


def text_of(entry: re.Match[bytes]) -> str:
    return html.unescape(_TAG.sub(b"", entry[0]).decode(errors="replace"))


def strings_in(sheet: SheetXml) -> set[int]:
    return {int(found[1]) for found in sheet.find(_SHARED_CELL)}


def strings_by_sheet(package: Package) -> dict[str, set[int]]:
    used = {name: strings_in(package.worksheet(name)) for name in package.parts}
    # Sheets of old macros use them too.
    macros = (package.related(package.book, kind) for kind in ("xlMacrosheet", "xlIntlMacrosheet"))
    for part in (part for parts in macros for part in parts.values()):
        used[part] = set(map(int, re.findall(_SHARED_CELL, package.read(part))))
    return used


def erase_strings(package: Package, name: str) -> dict[str, list[str]]:
    """Empties the entries that only changed cells used; the others keep their numbers.

    Returns each text that the sheet has lost, with the other sheets that have it.
    """
    lost = strings_in(package.original().worksheet(name)) - strings_in(package.worksheet(name))
    if not lost:
        return {}
    entries, used = shared_strings(package), strings_by_sheet(package)
    users = {at: [sheet for sheet in used if at in used[sheet]] for at in sorted(lost)}
    xml, pieces, done = entries[0].string, [], 0
    for entry in (entries[at] for at in users if not users[at]):
        pieces += [xml[done : entry.start()], b"<%bsi><%bt/></%bsi>" % ((entry[1],) * 3)]
        done = entry.end()
    part, *_ = package.related(package.book, "sharedStrings").values()
    package.replaced[part] = b"".join([*pieces, xml[done:]])
    return {text_of(entries[at]): sheets for at, sheets in users.items()}


def name_copies(
    package: Package,
    name: str,
    lines: Collection[int],
    lost: dict[str, list[str]],
    account: Account,
) -> None:
    """Say where something of the excluded `lines` may remain."""
    paths = [path.lower() for path in package.archive.namelist()]
    places = [place for word, place in _CACHES.items() if any(word in path for path in paths)]
    if commented := _commented(package, name, lines):
        places.append(f"the comment on {listed(commented)}")
    if sheets := list(dict.fromkeys(sheet for sheets in lost.values() for sheet in sheets)):
        places.append(f"the sheet {named(sheets)}")
    if lost and not lost.keys().isdisjoint(_texts_beside_cells(package)):
        places.append("a filter, a link or another setting")
    if places:
        account.notes.append(f"A copy of an excluded row may remain in {listed(places, 10)}.")


def _commented(package: Package, name: str, lines: Collection[int]) -> list[str]:
    parts = package.related(package.parts[name], "comments").values()
    cells = (c.get("ref") for part in parts for c in package.tree(part).iter("{*}comment"))
    return [cell for cell in cells if position(cell)[0] in lines]


def _texts_beside_cells(package: Package) -> Iterable[str]:
    """Of each sheet's frame, its tables, its relations and the main part."""
    parts = [package.worksheet(name).around(b"") for name in package.parts]
    others = (p for p in package.archive.namelist() if "tables/" in p or p.endswith(".rels"))
    for xml in [*parts, package.read(package.book), *map(package.read, others)]:
        for found in _TEXT_OR_ATTRIBUTE.finditer(xml):
            yield html.unescape((found[1] or found[2]).decode(errors="replace"))
