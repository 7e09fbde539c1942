"""The table as Markdown, for Pandoc, Quarto and GitHub."""

import re

from shooting.export.regression.content import RegressionTable

# What starts a link, emphasis, code, mathematics, a citation, a tag, an emoji or a new cell.
_ACTIVE = re.compile(r"[\\`*_{}\[\]<>#|~^$@&!]|:(?=//|[\w+-]+:)|(?<=www)\.", re.IGNORECASE)


def to_markdown(table: RegressionTable) -> bytes:
    lines = [list(map(_escaped, line)) for line in table.lines]
    first, *widths = (max(3, *map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, [":".ljust(first, "-"), *(":".rjust(width, "-") for width in widths)])
    grid = (
        f"| {' | '.join([name.ljust(first), *map(str.rjust, cells, widths)])} |"
        for name, *cells in lines
    )
    below = map(_escaped, filter(None, [table.notes, table.statement, *table.references]))
    return ("\n\n".join([f"**{_escaped(table.title)}**", "\n".join(grid), *below]) + "\n").encode()


def _escaped(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", text)
