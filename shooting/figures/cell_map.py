"""The cell map: one heatmap per method, side by side on shared rows."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.errors import InputError
from shooting.estimators.result import Fit
from shooting.figures import map_panels, style
from shooting.figures.map_panels import FLAGGED_FROM, UNFLAGGED_UP_TO, Panel
from shooting.figures.text import escape, shorten
from shooting.studies.verdicts import Verdict, all_rows, map_columns

MOST_LINES = 130
"""A map of more rows than this shows blocks of rows."""

MOST_COLUMNS = 30

_LINE_HEIGHT = 18
_LABEL_HEIGHT = 12
_COUNTS_HEIGHT = 34
_PANEL_GAP = 2
_LONGEST_ROW_LABEL = 24
_LONGEST_COLUMN_LABEL = 18

# Per mark: its symbol, and its colour in the legend.
_MARKS = {
    "flagged": ("circle", style.method_colour("shooting-s")),
    "too high": ("triangle-up", style.TOO_HIGH),
    "too low": ("triangle-down", style.TOO_LOW),
    "in every order": ("diamond", style.method_colour("shooting-s")),
}


def cell_map(
    fits: Sequence[Fit | Verdict],
    labels: pd.Series | None = None,
    rows: pd.Index | None = None,
    *,
    columns: pd.Index | None = None,
    frequency: pd.DataFrame | None = None,
    selected: object = None,
    tallest: int = 1800,
) -> go.Figure:
    """Draw `rows` (default: all, in the order of the data), named by `labels`.

    `frequency` adds a panel of how often the first method flags each cell over many sweep orders.
    Lines get thinner to keep the map within `tallest` pixels. Each square is a selectable point
    whose custom data is [row, column].
    """
    verdicts = [fit if isinstance(fit, Verdict) else Verdict(fit) for fit in fits]
    rows = all_rows(verdicts) if rows is None else rows
    every_column = map_columns(verdicts)
    columns = map_columns(verdicts, MOST_COLUMNS) if columns is None else columns
    size = math.ceil(len(rows) / MOST_LINES)
    if size == 0 or (size > 1 and frequency is not None):
        raise InputError(f"This map shows from 1 to {MOST_LINES} rows; choose them with `rows`.")

    starts = rows[::size]
    names = [str(name) for name in (starts if labels is None else labels.reindex(starts))]
    if size == 1:
        titles = [escape(name) for name in names]
        panels = [map_panels.cell_panel(v, rows, titles, columns) for v in verdicts]
    else:
        sizes = np.diff([*range(0, len(rows), size), len(rows)])
        titles = [f"{n:,} rows from {escape(name)}" for n, name in zip(sizes, names, strict=True)]
        panels = [map_panels.block_panel(v, rows, titles, columns, size) for v in verdicts]
    if frequency is not None:
        panels.insert(1, map_panels.with_frequency(panels[0], frequency, rows, titles))

    line_height = min(_LINE_HEIGHT if size == 1 else 4, tallest / len(names))
    offsets = np.cumsum([0, *(len(panel.columns) + _PANEL_GAP for panel in panels)])
    traces = []
    for panel, offset in zip(panels, offsets, strict=False):
        traces += _heatmaps(panel, offset, line_height)
        traces += _margins(panel, offset, line_height, roomy=offsets[-1] <= 52)
    traces += _marks(panels, offsets, line_height)
    traces.append(_click_targets(panels, offsets, rows, line_height))
    layout = _layout(panels, offsets, names, line_height)
    if selected is not None and selected in rows:
        layout["shapes"].append(_outline(rows.get_loc(selected) // size))
    if hidden := len(every_column) - every_column.isin(columns).sum():
        layout["annotations"].append(_footnote(f"{hidden:,} more columns are not shown"))
    return style.new_figure(traces, **layout)


def _colour_scale(colour: str | None) -> list[tuple[float, str]]:
    def ramp(hue: str) -> list[tuple[float, str]]:
        return [
            (0.04, style.FAINT),
            (0.12, style.translucent(hue, 0.14)),
            (UNFLAGGED_UP_TO, style.translucent(hue, 0.32)),
            (FLAGGED_FROM, style.translucent(hue, 0.66)),
            (1, hue),
        ]

    low, high = ramp(colour or style.TOO_LOW), ramp(colour or style.TOO_HIGH)
    stops = [(-shade, tone) for shade, tone in reversed(low)] + high
    return [((shade + 1) / 2, tone) for shade, tone in stops]


def _heatmaps(panel: Panel, offset: int, line_height: float) -> list[dict[str, Any]]:
    common = {
        "type": "heatmap",
        "x0": offset,
        "dx": 1,
        "xgap": 0 if panel.columns[0] is None else 1,
        "ygap": 1 if line_height >= 8 else 0,
        "zmin": -1,
        "zmax": 1,
        "showscale": False,
        "hoverinfo": "skip",
    }
    shades = {"z": panel.shades.round(3), "colorscale": _colour_scale(panel.colour)}
    layers = [common | shades | {"name": panel.title}]
    if (absent := np.isnan(panel.shades)).any():
        grey = [(0, style.MISSING), (1, style.MISSING)]
        layers.append(common | {"z": np.where(absent, 1, np.nan), "colorscale": grey})
    return layers


def _margins(panel: Panel, offset: int, line_height: float, roomy: bool) -> list[dict[str, Any]]:
    """Flags per row to the right of the panel, and per column under it."""
    lines, width = panel.shades.shape
    stripe = panel.columns[0] is None
    names = ["All rows"] if stripe else [escape(column) for column in panel.columns]
    per_row = {
        "type": "scatter",
        "mode": "text",
        "x": [offset + width + 0.1] * lines,
        "y": list(range(lines)),
        "text": panel.line_counts if line_height >= _LABEL_HEIGHT else [""] * lines,
        "textfont": {"size": 11},
        "hovertext": panel.line_hover,
        "hoverinfo": "text",
        "showlegend": False,
    }
    counts = np.array(panel.column_counts)
    per_column = {
        "type": "bar",
        "yaxis": "y2",
        "x": [offset + (width - 1) / 2] if stripe else offset + np.arange(width),
        "y": counts,
        "width": width if stripe else 0.9,
        "marker": {"color": panel.colour or style.method_colour("cell-mixture")},
        "text": [_compact(count) if roomy or stripe else "" for count in counts],
        "textposition": "outside",
        "textfont": {"size": 11},
        "constraintext": "none",
        "cliponaxis": False,
        "hovertext": [f"{name}: {n:,} flagged" for name, n in zip(names, counts, strict=True)],
        "hoverinfo": "text",
        "showlegend": False,
    }
    return [per_row, per_column]


def _compact(count: int) -> str:
    return f"{count / 1000:.0f}k" if count >= 1000 else str(count or "")


def _marks(panels: list[Panel], offsets: np.ndarray, line_height: float) -> list[dict[str, Any]]:
    """Symbols on the squares, and the legend that explains them."""
    traces = []
    present = np.hstack(
        [np.pad(p.marks, [(0, 0), (0, _PANEL_GAP)], constant_values="") for p in panels]
    )
    for name, (symbol, key_colour) in _MARKS.items():
        y, x = np.nonzero(present == name)
        if len(x):
            marker = {"symbol": symbol, "color": "white", "size": min(7, line_height * 0.7)}
            traces.append(_points(x, y, marker, hoverinfo="skip", showlegend=False, name=name))
            traces.append(_legend_entry(name, symbol, key_colour))
    if not traces and any(
        p.colour is None and np.nanmax(np.abs(p.shades)) >= FLAGGED_FROM for p in panels
    ):
        traces.append(_legend_entry("too high", "square", style.TOO_HIGH))
        traces.append(_legend_entry("too low", "square", style.TOO_LOW))
    if any(np.isnan(panel.shades).any() for panel in panels):
        traces.append(_legend_entry("missing, not used", "square", style.MISSING))
    return traces


def _points(x: Any, y: Any, marker: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, **more}


def _legend_entry(name: str, symbol: str, colour: str) -> dict[str, Any]:
    return _points([None], [None], {"symbol": symbol, "color": colour, "size": 10}, name=name)


def _click_targets(
    panels: list[Panel], offsets: np.ndarray, rows: pd.Index, line_height: float
) -> dict[str, Any]:
    """Streamlit reports no selection on a heatmap, so invisible markers take hover and clicks."""
    x, y, hover, cells = [], [], [], []
    for panel, offset in zip(panels, offsets, strict=False):
        lines, columns = np.indices(panel.shades.shape).reshape(2, -1)
        x.append(columns + offset)
        y.append(lines)
        hover += [text for line in panel.hover for text in line]
        opened = rows[panel.opens.ravel()].tolist()
        cells += [(row, panel.columns[j]) for row, j in zip(opened, columns, strict=True)]
    return _points(
        np.concatenate(x),
        np.concatenate(y),
        {"color": style.CLEAR, "size": min(6, line_height)},
        name="cells",
        customdata=np.array(cells, dtype=object),
        hovertext=np.array(hover, dtype=object),
        hoverinfo="text",
        showlegend=False,
    )


def _layout(
    panels: list[Panel], offsets: np.ndarray, names: list[str], line_height: float
) -> dict[str, Any]:
    ticks = {}
    for panel, offset in zip(panels, offsets, strict=False):
        if panel.columns[0] is None:
            ticks[offset + (len(panel.columns) - 1) / 2] = "whole row"
        else:
            ticks |= {offset + j: str(column) for j, column in enumerate(panel.columns)}
    lengths = [len(shorten(name, _LONGEST_COLUMN_LABEL)) for name in ticks.values()]
    heading_height = max(60, round(5.6 * max(lengths)) + 10)
    lines = range(
        0,
        len(names),
        math.ceil(_LABEL_HEIGHT * (1 if line_height >= _LABEL_HEIGHT else 2) / line_height),
    )
    body = line_height * len(names) + _COUNTS_HEIGHT
    margin = {
        "l": 140,
        "r": max(10, 3 * lengths[-1] - 15),
        "t": heading_height + 24,
        "b": 22,
        "pad": 2,
    }
    tallest_count = max(max(panel.column_counts) for panel in panels)
    fixed = {"fixedrange": True, "showgrid": False, "zeroline": False, "ticks": ""}
    return {
        "height": round(body) + margin["t"] + margin["b"],
        "margin": margin,
        "dragmode": False,
        "showlegend": True,
        "hoverdistance": 80,
        "barmode": "overlay",
        "legend": {
            "xref": "container",
            "yref": "paper",
            "x": 0,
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
            "ticktext": [escape(name, _LONGEST_COLUMN_LABEL) for name in ticks.values()],
            "tickangle": -55 if offsets[-1] <= 52 else -90,
            "tickfont": {"size": 12 if offsets[-1] <= 64 else 9},
            "automargin": False,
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
            "domain": [0, (_COUNTS_HEIGHT - 3) / body],
            "range": [max(tallest_count, 1) * 2, 0],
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


def _outline(line: int) -> dict[str, Any]:
    return {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": line - 0.5,
        "y1": line + 0.5,
        "line": {"color": style.NEUTRAL, "width": 1.5},
    }


def _footnote(text: str) -> dict[str, Any]:
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "yanchor": "top"}
    return corner | {"text": f"<i>{text}</i>", "showarrow": False}
