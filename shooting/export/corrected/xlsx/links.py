"""The hyperlinks of changed cells, which follow a new value and go with an emptied one."""

from collections.abc import Callable, Mapping
from typing import Any

from shooting.data.reading.formats.addresses import Position, address, spans
from shooting.data.reading.formats.excel import relations_of
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.xlsx.formulas import Cells
from shooting.export.corrected.xlsx.package import Package
from shooting.export.corrected.xlsx.references import Area
from shooting.wording import listed

_SCHEMES = ("", "mailto:", "tel:", "http://", "https://")


def link_key(link: Any) -> str | None:
    """Under which the sheet's relations have its address; None for a link within the workbook."""
    return next((value for name, value in link.items() if name.endswith("}id")), None)


def link_targets(package: Package, part: str) -> dict[str | None, str]:
    if not package.path(relations := relations_of(part)):
        return {}
    return {entry.get("Id"): entry.get("Target") for entry in package.tree(relations)}


def follow_cells(
    package: Package,
    name: str,
    new: Mapping[Position, Any],
    old: Callable[[Position], Any],
    account: Account,
) -> None:
    part, sheet = package.parts[name], package.worksheet(name)
    frame = sheet.frame()
    if (links := frame.find("{*}hyperlinks")) is None:
        return
    changed, targets = Cells((name, *cell) for cell in new), link_targets(package, part)
    followed: dict[str, str] = {}
    dropped, stale = set(), []
    for link in list(links):
        area, key = Area(None, *spans(link.get("ref"))), link_key(link)
        cells = list(changed.within(area))
        if len(cells) < len(area.rows) * len(area.columns):
            stale += [link.get("ref")] * bool(cells)
        elif all(new[cell] is None for cell in cells):
            links.remove(link)
            dropped.add(key)
        elif len(cells) == 1 and (
            target := _like(targets.get(key, ""), old(cells[0]), new[cells[0]])
        ):
            # Under a key of its own, as other links may share the old one.
            own = f"{key}_{address(*cells[0])}"
            link.attrib.update({n: own for n in link.attrib if n.endswith("}id")})
            link.attrib.pop("display", None)
            followed[own] = target
            dropped.add(key)
        else:
            stale.append(link.get("ref"))
    if stale:
        note = f"The link in {listed(stale)} still has its old address."
        account.tell(note, Subject.LINK, stale)
    if not dropped:
        return
    dropped -= {None, *map(link_key, links)}
    if not len(links):
        frame.remove(links)
    package.replaced[part] = sheet.with_frame(frame)
    if followed or dropped:
        with package.editing(relations_of(part)) as root:
            model = next(entry for entry in root if entry.get("Type").endswith("/hyperlink"))
            root[:] = [entry for entry in root if entry.get("Id") not in dropped]
            for key, target in followed.items():
                root.append(root.makeelement(model.tag, model.attrib, Id=key, Target=target))


def _like(target: str, old: Any, new: Any) -> str | None:
    """The new address, if the cell showed the old one and the new text can be one."""
    if not (isinstance(old, str) and isinstance(new, str)) or len(new.split()) != 1:
        return None
    for scheme in _SCHEMES:
        if target.removesuffix("/") == scheme + old.strip().removesuffix("/"):
            # Text that a user typed never changes the kind of a link.
            kind = (
                new.partition(":")[0] == target.partition(":")[0] if not scheme else ":" not in new
            )
            return scheme + new if kind else None
    return None
