"""Flags laid over a known truth. Rows run along the page, so that several maps fit on a screen."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.figures import style
from shooting.figures.text import escape
from shooting.teaching import lessons

_YELLOW = "#e0b828"
# Per outcome: the colour of its square, and the symbol that repeats it.
_LOOKS = {
    lessons.HIT: (style.TOO_LOW, "circle"),
    lessons.MISS: (style.TOO_HIGH, "x"),
    lessons.FALSE_ALARM: (_YELLOW, "square"),
    lessons.WRONG: (style.TOO_HIGH, "x"),
    lessons.SAME_ROW: (style.MISSING, "square"),
    lessons.KEPT: (style.TOO_LOW, "circle"),
}
_TITLE_HEIGHT = 28
_MOST_ROWS_WITH_GAPS = 160


def truth_map(
    maps: Mapping[str, pd.DataFrame],
    labels: pd.Series | None = None,
    column: Hashable | None = None,
) -> go.Figure:
    """One panel per title, from frames of the outcomes in `lessons`; `column` gets a frame."""
    first = next(iter(maps.values()))
    n, p = first.shape
    line_height = 12 if p <= 20 else 7
    stride = p + _TITLE_HEIGHT / line_height
    offsets = stride * np.arange(len(maps))
    rows = [f"Row {row}" if labels is None else escape(labels[row]) for row in first.index]
    names = [escape(name, 18) for name in first.columns]
    roomy = n <= _MOST_ROWS_WITH_GAPS

    traces = []
    for outcomes, offset in zip(maps.values(), offsets, strict=True):
        cells = outcomes.to_numpy().T
        traces.append(_squares(cells, offset, roomy))
        traces += _symbols(cells, offset, rows, names, roomy)
    shown = {trace["name"] for trace in traces}
    traces += [
        style.legend_entry(name, symbol, colour, size=12)
        for name, (colour, symbol) in _LOOKS.items()
        if name in shown
    ]
    lines = np.arange(0, p, 1 if p <= 20 else 2)
    outlined = [] if column not in first.columns else offsets + first.columns.get_loc(column)
    fixed = {"fixedrange": True, "showgrid": False, "zeroline": False}
    return style.new_figure(
        traces,
        height=round(line_height * stride * len(maps)) + 56,
        margin=style.fixed_margin(style.label_room(first.columns, 18), 10, 4, 52),
        showlegend=True,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "top"}
        | {"bgcolor": style.CLEAR, "itemclick": False, "itemdoubleclick": False},
        xaxis=fixed
        | {"range": [0.5, n + 0.5], "title": {"text": "Row of the data", "standoff": 14}},
        yaxis=fixed
        | {
            "range": [offsets[-1] + p - 0.4, p - stride - 0.5],
            "tickvals": np.add.outer(offsets, lines).ravel(),
            "ticktext": [names[line] for line in lines] * len(maps),
            "tickfont": {"size": 11},
        },
        annotations=[_title(*pair) for pair in zip(maps, offsets, strict=True)],
        shapes=[style.outline(line) for line in outlined],
    )


def _squares(cells: np.ndarray, offset: float, roomy: bool) -> dict[str, Any]:
    colours = [style.FAINT, *(colour for colour, _ in _LOOKS.values())]
    codes = np.select([cells == name for name in _LOOKS], range(1, len(colours)), 0)
    return {
        "type": "heatmap",
        "name": "cells",
        "z": codes.astype(np.uint8),
        "x0": 1,
        "y0": offset,
        "xgap": int(roomy),
        "ygap": 1,
        "zmin": 0,
        "zmax": len(_LOOKS),
        "colorscale": [(code / len(_LOOKS), colour) for code, colour in enumerate(colours)],
        "showscale": False,
        "hoverinfo": "skip",
    }


def _symbols(
    cells: np.ndarray, offset: float, rows: list[str], names: list[str], roomy: bool
) -> list[dict[str, Any]]:
    traces = []
    for outcome, (_, symbol) in _LOOKS.items():
        y, x = np.nonzero(cells == outcome)
        if len(x):
            visible = roomy and symbol != "square"
            drawn = {"symbol": symbol, "size": 5, "color": "white"}
            marker = drawn if visible else style.unseen_marker(5)
            hover = [f"{rows[i]}, {names[j]}: {outcome}" for i, j in zip(x, y, strict=True)]
            more = {"name": outcome, "hovertext": hover, "hoverinfo": "text", "showlegend": False}
            traces.append(style.points(x + 1, y + offset, marker, **more))
    return traces


def _title(text: str, offset: float) -> dict[str, Any]:
    name, colon, rest = text.partition(":")
    return {
        "text": f"<b>{escape(name)}</b>{colon} {escape(rest)}",
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "y": offset - 0.5,
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 14},
    }
