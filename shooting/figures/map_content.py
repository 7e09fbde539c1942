"""What a cell map shows: lines, panels, colours and legend.

cell_map.py draws it with Plotly, and the dashboard with a script of its own from `as_data`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import Verdict
from shooting.errors import InputError
from shooting.figures import map_panels, style
from shooting.figures.map_panels import ALTERNATIVE, FLAGGED_FROM, UNFLAGGED_UP_TO, Panel
from shooting.figures.text import shorten

MOST_LINES = 130
"""A map of more rows than this shows blocks of rows."""

MOST_COLUMNS = 30

TINTED_FROM = 0.04
OPACITIES = {0.12: 0.14, UNFLAGGED_UP_TO: 0.32, FLAGGED_FROM: 0.66, 1.0: 1.0}
"""How strong the colour is at each shade."""

_LINE_HEIGHT = 18
_BLOCK_HEIGHT = 4
_PALE = 0.3


class Key(NamedTuple):
    """An entry of the legend. `sign` is the mark on such a square."""

    label: str
    colours: list[str]
    sign: str | None = None


@dataclass(frozen=True, eq=False)
class MapContent:
    """Each line stands for `size` of the `rows`; it has a short name and a title in full."""

    rows: pd.Index
    size: int
    names: list[str]
    titles: list[str]
    panels: list[Panel]
    response: str

    def line_height(self, tallest: int) -> float:
        return min(_LINE_HEIGHT if self.size == 1 else _BLOCK_HEIGHT, tallest / len(self.names))

    def line_of(self, row: object) -> int | None:
        return int(self.rows.get_loc(row)) // self.size if row in self.rows else None

    def keys(self) -> list[Key]:
        """One for each colour and sign that the panels hold, and no other."""
        strong: dict[str, Key] = {}
        pale: dict[str, None] = {}
        for panel in self.panels:
            for sign, shades in [("too high", panel.shades), ("too low", -panel.shades)]:
                colour = hue(panel, sign == "too low")
                if (shades >= FLAGGED_FROM).any():
                    key = self._flag_key(panel, sign, colour)
                    strong.setdefault(key.label, key)
                if ((shades > TINTED_FROM) & (shades < FLAGGED_FROM)).any():
                    pale[style.translucent(colour, _PALE)] = None
        keys = list(strong.values())
        if any((panel.marks == ALTERNATIVE).any() for panel in self.panels):
            keys.append(Key("may be wrong instead", [style.FAINT], ALTERNATIVE))
        if any(panel.planted for panel in self.panels):
            keys.append(Key("planted error", [style.FAINT], "planted"))
        if pale:
            keys.append(Key("pale: some doubt", list(pale)))
        keys.append(Key("trusted" if self.size == 1 else "no flag", [style.FAINT]))
        if any(np.isnan(panel.shades).any() for panel in self.panels):
            keys.append(Key("missing or not used", [style.MISSING]))
        return keys

    def _flag_key(self, panel: Panel, direction: str, colour: str) -> Key:
        if panel.colour is None:
            return Key(direction, [colour], direction if self.size == 1 else None)
        marked = (panel.marks == "flagged").any()
        return Key(panel.meaning, [colour], "flagged" if marked else None)

    def as_data(self, tallest: int = MOST_LINES * _LINE_HEIGHT) -> dict[str, Any]:
        return {
            "kind": "map",
            "rows": self.rows[:: self.size].tolist(),
            "names": self.names,
            "titles": self.titles,
            "response": self.response,
            "line": max(2, int(self.line_height(tallest))),
            "keys": [key._asdict() for key in self.keys()],
            "panels": [self._panel_data(panel) for panel in self.panels],
        }

    def _panel_data(self, panel: Panel) -> dict[str, Any]:
        drawn = ~(np.abs(panel.shades) <= TINTED_FROM) | (panel.marks != "")
        return {
            "title": panel.title,
            "columns": panel.columns,
            "squares": [
                (i, j, colour_of(panel, panel.shades[i, j]), str(panel.marks[i, j]) or None)
                for i, j in np.argwhere(drawn).tolist()
            ],
            "planted": panel.planted,
            "numbered": bool(np.strings.isdigit(panel.marks).any()),
            "hover": panel.hover,
            "opens": self.rows.to_numpy()[panel.opens].tolist() if self.size > 1 else None,
            "lineCounts": panel.line_counts,
            "lineHover": panel.line_hover,
            "columnCounts": panel.column_counts,
        }


def map_content(
    verdicts: Sequence[Verdict],
    labels: pd.Series | None,
    rows: pd.Index,
    columns: pd.Index,
    frequency: pd.DataFrame | None = None,
    planted: pd.DataFrame | None = None,
) -> MapContent:
    """The arguments are those of `cell_map`, and the cells that are known to be wrong."""
    size = math.ceil(len(rows) / MOST_LINES)
    if size == 0 or (size > 1 and frequency is not None):
        raise InputError(f"This map shows from 1 to {MOST_LINES} rows; choose them with `rows`.")
    starts = rows[::size]
    names = [shorten(name, 80) for name in (starts if labels is None else labels.reindex(starts))]
    if size == 1:
        titles = names
        panels = [map_panels.cell_panel(verdict, rows, columns) for verdict in verdicts]
    else:
        sizes = np.diff([*range(0, len(rows), size), len(rows)])
        titles = [f"{n:,} rows from {name}" for n, name in zip(sizes, names, strict=True)]
        panels = [map_panels.block_panel(verdict, rows, columns, size) for verdict in verdicts]
    if frequency is not None:
        panels.insert(1, map_panels.with_frequency(panels[0], frequency, rows))
    if planted is not None:
        # A frame around a whole row says little where another panel shows the cell.
        by_cell = any(verdict.cellwise for verdict in verdicts)
        panels = [
            map_panels.with_planted(panel, planted.loc[rows]) if v.cellwise == by_cell else panel
            for panel, v in zip(panels, verdicts, strict=True)
        ]
    return MapContent(rows, size, names, titles, panels, verdicts[0].response)


def flag_look(verdict: Verdict, row: object, column: object) -> tuple[str, str]:
    """The sign and the colour that a map gives this cell if it is flagged."""
    if not verdict.has_probabilities:
        return "flagged", style.method_colour(verdict.fit.method)
    too_low = verdict.deviation.at[row, column] < 0
    return ("too low", style.TOO_LOW) if too_low else ("too high", style.TOO_HIGH)


def hue(panel: Panel, too_low: bool) -> str:
    return panel.colour or (style.TOO_LOW if too_low else style.TOO_HIGH)


def colour_of(panel: Panel, shade: float) -> str:
    if np.isnan(shade):
        return style.MISSING
    opacity = np.interp(abs(shade), [TINTED_FROM, *OPACITIES], [0, *OPACITIES.values()])
    return style.translucent(hue(panel, shade < 0), round(opacity, 2))
