"""One palette and one layout for all figures.

A figure cannot know the viewer's theme, so every colour reads on white and on black, and neutral
tones are translucent greys. Most hues follow Okabe and Ito, and a shape repeats what a colour says.
"""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.estimators.registry import TRAITS
from shooting.figures.text import escape, shorten
from shooting.studies.simulation.contenders import CONTENDERS

TOO_HIGH = "#d9481f"
TOO_LOW = "#2a7fd4"
NEUTRAL = "#8a8a8a"
FAINT = "rgba(138,138,138,0.14)"
GRID = "rgba(138,138,138,0.22)"
MISSING = "rgba(138,138,138,0.62)"
CLEAR = "rgba(0,0,0,0)"
SERIES = ("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#8f6bd6", "#a6761d")
"""For lines that are not methods."""
ZERO_LINE = {"zeroline": True, "zerolinecolor": NEUTRAL, "zerolinewidth": 1}

# In the registry's order, with each variant after its method. None is green: a method's colour
# also marks the cells and rows that it flags, and green would read as "fine".
_MARKERS = (
    (NEUTRAL, "square"),
    ("#56b4e9", "triangle-up"),
    ("#cc79a7", "diamond"),
    ("#e69f00", "circle"),
    ("#a6761d", "circle-x"),
    ("#8558e8", "hexagram"),
    ("#d55e00", "pentagon"),
    ("#0072b2", "cross"),
    ("#c2185b", "x"),
)
_MARKER_OF = dict(zip(CONTENDERS, cycle(_MARKERS)))
_MARKER_OF |= {
    name: (_MARKER_OF[traits.base][0], f"{_MARKER_OF[traits.base][1]}-open")
    for name, traits in TRAITS.items()
    if traits.imputed
}

_TOOLBAR_WIDTH = 34
# Plotly would measure each label to see whether it overflows.
_AXIS = {"gridcolor": GRID, "zeroline": False, "automargin": True, "ticklabeloverflow": "allow"}
# Text takes no colour here: Streamlit lays its theme over the template.
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 13},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
)


def method_colour(method: str) -> str:
    """The colour of a method, which its refit by imputation shares."""
    return _MARKER_OF.get(method, _MARKERS[0])[0]


def method_symbol(method: str) -> str:
    """The marker of a method; its refit by imputation gets the outline of it."""
    return _MARKER_OF.get(method, _MARKERS[0])[1]


def translucent(colour: str, alpha: float) -> str:
    """A "#rrggbb" colour with the given opacity."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{alpha:g})"


def new_figure(traces: list[Any] | None = None, **layout: Any) -> go.Figure:
    """A figure in the house style; `layout` replaces the defaults key by key."""
    defaults = {
        "template": _TEMPLATE,
        "height": 380,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "font": {"size": 13}},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    layout = defaults | layout
    # The toolbar stands in the right margin, where it covers no title and no legend.
    margin = layout["margin"] | {"r": max(layout["margin"]["r"], _TOOLBAR_WIDTH)}
    return go.Figure(traces, layout | {"margin": margin, "modebar": {"orientation": "v"}})


def fixed_margin(left: int, right: int, top: int, bottom: int) -> dict[str, Any]:
    """Plotly draws every point again each time that a label or the legend widens a margin."""
    return {"l": left, "r": right, "t": top, "b": bottom, "autoexpand": False}


def label_room(labels: Iterable[object], longest: int) -> int:
    """The pixels beside an axis that these labels need once they are shortened."""
    return 16 + round(7.4 * max(len(shorten(label, longest)) for label in labels))


def points(x: Any, y: Any, marker: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, **more}


def unseen_marker(size: float) -> dict[str, Any]:
    """Hover and selection need no drawn point, and drawing thousands of them is slow."""
    return {"color": CLEAR, "size": size, "maxdisplayed": 1}


def row_targets(rows: pd.Index, labels: pd.Series | None) -> dict[str, Any]:
    """For points that stand for rows: the label as hover `text`, and [row] as custom data."""
    names = rows if labels is None else labels[rows]
    return {
        "text": np.array([escape(name) for name in names]),
        "customdata": rows.to_numpy()[:, None],
    }


def texts(x: Any, y: Any, words: list[str], size: int = 13, **more: Any) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "text", "hoverinfo": "skip", "showlegend": False}
    return trace | {"x": x, "y": y, "text": words, "textfont": {"size": size}, **more}


def legend_entry(name: str, symbol: str, colour: str, size: int = 10) -> dict[str, Any]:
    """A trace that shows in the legend only."""
    return points([None], [None], {"symbol": symbol, "color": colour, "size": size}, name=name)


def guide(x: float | None = None, y: float | None = None) -> dict[str, Any]:
    """A dotted line across the plot, vertical at `x` or horizontal at `y`."""
    if y is None:
        ends = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    else:
        ends = {"x0": 0, "x1": 1, "y0": y, "y1": y, "xref": "paper"}
    return {"type": "line", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, **ends}


def outline(line: int) -> dict[str, Any]:
    """A frame around one line of a table-like figure."""
    return {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": line - 0.5,
        "y1": line + 0.5,
        "line": {"color": NEUTRAL, "width": 1.5},
    }
