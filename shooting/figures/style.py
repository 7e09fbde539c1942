"""One palette and one layout for all figures.

A figure cannot know the viewer's theme, so every colour reads on white and on black, and neutral
tones are translucent greys. Hues follow Okabe and Ito, and a shape repeats what a colour says.
"""

from typing import Any

import plotly.graph_objects as go

TOO_HIGH = "#d9481f"
TOO_LOW = "#2a7fd4"
NEUTRAL = "#8a8a8a"
FAINT = "rgba(138,138,138,0.14)"
GRID = "rgba(138,138,138,0.22)"
MISSING = "rgba(138,138,138,0.62)"
CLEAR = "rgba(0,0,0,0)"

_METHODS = {
    "ls": (NEUTRAL, "square"),
    "s": ("#56b4e9", "triangle-up"),
    "mm": ("#cc79a7", "diamond"),
    "shooting-s": ("#e69f00", "circle"),
    "shooting-s-huber": ("#a6761d", "circle-x"),
    "cell-mixture": ("#009e73", "hexagram"),
    "shooting-mm": ("#d55e00", "pentagon"),
    "shooting-lasso": ("#0072b2", "cross"),
    "shooting-ridge": ("#8f6bd6", "x"),
}

# Text takes no colour here: Streamlit lays its theme over the template.
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 13},
        "xaxis": {"gridcolor": GRID, "zeroline": False, "automargin": True},
        "yaxis": {"gridcolor": GRID, "zeroline": False, "automargin": True},
    }
)


def method_colour(method: str) -> str:
    """The colour of a method, shared with its variants such as "shooting-s+impute"."""
    return _METHODS.get(method.partition("+")[0], _METHODS["ls"])[0]


def method_symbol(method: str) -> str:
    """The marker of a method; a variant gets the outline of it."""
    base, _, variant = method.partition("+")
    return _METHODS.get(base, _METHODS["ls"])[1] + ("-open" if variant else "")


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
    return go.Figure(traces, defaults | layout)
