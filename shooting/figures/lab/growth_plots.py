"""The figures of the lesson on a value that is wrong only in its series."""

from collections.abc import Mapping

import pandas as pd

from shooting.figures import style
from shooting.figures.panels import TOLD, Mark, Panel, axis, axis_around, listing, mark, plot
from shooting.teaching import growth
from shooting.teaching.growth import AGE, CHILD, HEIGHT, RINGED, WEIGHT, WRONG

_GREY = style.translucent(style.NEUTRAL, 0.5)
_COLOURS = dict(zip(RINGED, ("#009e73", "#8f6bd6", style.TOO_LOW), strict=True))
# The same for every size of the error, so that only the wrong point moves.
_HEIGHTS = axis(f"{HEIGHT} (cm)", 65, 185)


def rows_plot(table: pd.DataFrame) -> Panel:
    marks = [mark("dots", table[HEIGHT], table[WEIGHT], _GREY, "a row", size=2.5)]
    lines = [
        f"{name}: {row[AGE]} years, {row[HEIGHT]:.0f} cm, {row[WEIGHT]:.0f} kg"
        for name, row in zip(
            RINGED, table.loc[list(RINGED.values())].to_dict("records"), strict=True
        )
    ]
    y = axis_around(f"{WEIGHT} (kg)", table[WEIGHT])
    rings = _rings(table, HEIGHT, WEIGHT)
    return plot(_HEIGHTS, y, marks + rings, title="The rows", note="\n".join(lines))


def series_plot(table: pd.DataFrame) -> Panel:
    colours = {table.at[row, CHILD]: _COLOURS[name] for name, row in RINGED.items()}
    lines = [
        mark("line", own[AGE], own[HEIGHT], colours[child], width=2.5)
        if child in colours
        else mark("line", own[AGE], own[HEIGHT], _GREY, "a child's series", width=1)
        for child, own in table.groupby(CHILD)
    ]
    x = axis_around(f"{AGE} (years)", table[AGE])
    return plot(x, _HEIGHTS, lines + _rings(table, AGE, HEIGHT), title="The series")


def deeds(flags: Mapping[str, pd.DataFrame]) -> Panel:
    items = [
        {
            "label": label,
            "colour": style.NEUTRAL,
            "text": f"{'✓' if growth.finds_it(own) else '✗'} {growth.deed(own)}",
        }
        for label, own in flags.items()
    ]
    return listing("Who finds the wrong height?", items)


def _rings(table: pd.DataFrame, x: str, y: str) -> list[Mark]:
    points = {name: (table.loc[[row], x], table.loc[[row], y]) for name, row in RINGED.items()}
    rings = [
        mark("dots", *point, _COLOURS[name], f"row {name}", hollow=True, size=7)
        for name, point in points.items()
    ]
    return [*rings, mark("dots", *points[WRONG], style.TOO_HIGH, "wrong height", size=4.5) | TOLD]
