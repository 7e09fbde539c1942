"""The axes, labels and titles around a cell map's panels."""

import math
from typing import Any

import numpy as np

from shooting.figures import style
from shooting.figures.map_panels import Panel
from shooting.figures.text import escape, shorten

LABEL_HEIGHT = 12
"""Lines thinner than this, in pixels, cannot each have a label."""
ROOMY = 52
"""A map with more columns than this, gaps included, has little room for text."""

_COUNTS_HEIGHT = 34
_LEGEND_SYMBOL = 52
_MOST_SLANTED = 22
_LETTERS_ACROSS = 120
_LONGEST_ROW_LABEL = 28
_LONGEST_COLUMN_LABEL = 18


def map_layout(
    panels: list[Panel],
    offsets: np.ndarray,
    names: list[str],
    line_height: float,
    response: object,
    keys: list[str],
) -> dict[str, Any]:
    """`keys` are the lines of the legend, which stands above the rows' labels."""
    ticks = _column_labels(panels, offsets)
    longest = max(len(shorten(name, _LONGEST_COLUMN_LABEL)) for name in ticks.values())
    # On narrow columns a slanted label would seem to belong to the neighbour.
    upright = offsets[-1] > _MOST_SLANTED
    level = longest * offsets[-1] <= _LETTERS_ACROSS
    heading_height = max(68, 19 * len(keys) - 8, round((6 if upright else 5.2) * longest) + 8)
    step = 1 if line_height >= LABEL_HEIGHT else math.ceil(2 * LABEL_HEIGHT / line_height)
    lines = range(0, len(names), step)
    body = line_height * len(names) + _COUNTS_HEIGHT
    legend_width = _LEGEND_SYMBOL + 6 * max(map(len, keys))
    left = max(legend_width, style.label_room(names[::step], _LONGEST_ROW_LABEL))
    margin = style.fixed_margin(left, 4 if upright else 2 * longest, heading_height + 24, 18)
    tallest_count = max(max(panel.column_counts) for panel in panels)
    fixed = {"fixedrange": True, "showgrid": False, "zeroline": False, "ticks": ""}
    fixed["automargin"] = False
    return {
        "height": round(body) + margin["t"] + margin["b"],
        "margin": margin | {"pad": 4},
        "dragmode": False,
        "showlegend": True,
        "hoverdistance": 80,
        "barmode": "overlay",
        "legend": {
            "x": 0,
            "xanchor": "right",
            "y": 1,
            "yanchor": "bottom",
            "font": {"size": 12},
            "bgcolor": style.CLEAR,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "xaxis": fixed
        | {
            "side": "top",
            "range": [-0.5, offsets[-1] - 1.2],
            "tickvals": list(ticks),
            "ticktext": [
                f"<b>{escape(name, _LONGEST_COLUMN_LABEL)}</b>"
                if name == response
                else escape(name, _LONGEST_COLUMN_LABEL)
                for name in ticks.values()
            ],
            "tickangle": 0 if level else -90 if upright else -50,
            "tickfont": {"size": 12 if offsets[-1] <= 64 else 9},
        },
        "yaxis": fixed
        | {
            "domain": [_COUNTS_HEIGHT / body, 1],
            "range": [len(names) - 0.5, -0.5],
            "tickvals": list(lines),
            "ticktext": [escape(names[line], _LONGEST_ROW_LABEL) for line in lines],
            "tickfont": {"size": 12},
        },
        "yaxis2": fixed
        | {
            "domain": [0, (_COUNTS_HEIGHT - 7) / body],
            "range": [max(tallest_count, 1) * 2.2, 0],
            "tickvals": [max(tallest_count, 1) * 0.7],
            "ticktext": ["<i>flags in all rows</i>"],
            "tickfont": {"size": 11},
        },
        "annotations": [
            {
                "text": f"<b>{panel.title}</b>",
                "x": offset + (len(panel.columns) - 1) / 2,
                "y": 1,
                "yref": "paper",
                "yanchor": "bottom",
                "yshift": heading_height,
                "showarrow": False,
                "font": {"size": 14},
            }
            for panel, offset in zip(panels, offsets, strict=False)
        ],
        "shapes": [],
    }


def _column_labels(panels: list[Panel], offsets: np.ndarray) -> dict[float, str]:
    labels = {}
    for panel, offset in zip(panels, offsets, strict=False):
        if panel.columns[0] is None:
            labels[offset + (len(panel.columns) - 1) / 2] = "whole row"
        else:
            labels |= {offset + j: str(column) for j, column in enumerate(panel.columns)}
    return labels
