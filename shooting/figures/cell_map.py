"""The cell map: one heatmap per method, side by side on shared rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.analysis.verdicts import Verdict, all_rows, map_columns
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.figures import style
from shooting.figures.map_content import MOST_COLUMNS, OPACITIES, TINTED_FROM, Key, map_content
from shooting.figures.map_layout import LABEL_HEIGHT, ROOMY, map_layout
from shooting.figures.map_panels import ALTERNATIVE, Panel
from shooting.figures.text import escape
from shooting.screening.cells import Cells

_PANEL_GAP = 2
_STRIPE_WIDTH = 3
_LONGEST_HOVER_LINE = 200
_SYMBOLS = {"flagged": "circle", "too high": "triangle-up", "too low": "triangle-down"}


def cell_map(
    fits: Fit | Cells | Sequence[Fit | Cells | Verdict],
    labels: pd.Series | None = None,
    rows: pd.Index | None = None,
    *,
    columns: pd.Index | None = None,
    frequency: pd.DataFrame | None = None,
    selected: object = None,
    tallest: int = 1800,
) -> go.Figure:
    """Draw the weight of every cell, with a panel for each fit.

    Parameters
    ----------
    fits : Fit or Cells, or a sequence of them
        Fits to the same table, or its screening.
    labels : Series, optional
        A name for each row. By default its index.
    rows : Index, optional
        The rows to draw, from the top. By default all, in the order of the data.
    columns : Index, optional
        The columns to draw. By default all, or of a wide table those with the most flags.
    frequency : DataFrame, optional
        Adds a panel of how often the first method flags each cell over many sweep orders.
    selected : optional
        A row to outline.
    tallest : int, default 1800
        Lines get thinner to keep the map within this many pixels.

    Returns
    -------
    plotly.graph_objects.Figure
        Each square is a selectable point whose custom data is [row, column].

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> from shooting.figures.cell_map import cell_map
    >>> figure = cell_map([shooting.fit(X, y), shooting.fit(X, y, "mm")], rows=X.index[:20])
    """
    judges = [fits] if isinstance(fits, Fit | Cells) else fits
    verdicts = [each if isinstance(each, Verdict) else Verdict(each) for each in judges]
    if not verdicts or any(verdict.weights.empty for verdict in verdicts):
        raise InputError("There is no cell to map; give a fit, or the screening of some numbers.")
    rows = all_rows(verdicts) if rows is None else rows
    every_column = map_columns(verdicts)
    columns = map_columns(verdicts, MOST_COLUMNS) if columns is None else columns
    content = map_content(verdicts, labels, rows, columns, frequency)
    panels, keys = list(map(_widened, content.panels)), content.keys()
    line_height = content.line_height(tallest)
    offsets = np.cumsum([0, *(len(panel.columns) + _PANEL_GAP for panel in panels)])
    traces = []
    for panel, offset in zip(panels, offsets, strict=False):
        traces += _heatmaps(panel, offset, line_height)
        traces += _margins(panel, content.titles, offset, line_height, roomy=offsets[-1] <= ROOMY)
    traces += _marks(panels, offsets, line_height)
    traces += map(_legend_entry, keys)
    traces.append(_click_targets(panels, content.titles, offsets, rows, line_height))
    legend = [key.label for key in keys]
    layout = map_layout(panels, offsets, content.names, line_height, content.response, legend)
    if (line := content.line_of(selected)) is not None:
        layout["shapes"].append(style.outline(line))
    if hidden := len(every_column) - every_column.isin(columns).sum():
        layout["annotations"].append(_footnote(f"{hidden:,} more columns are not shown"))
    return style.new_figure(traces, **layout)


def _widened(panel: Panel) -> Panel:
    """A rowwise panel takes the room of several columns."""
    if panel.columns[0] is not None:
        return panel
    return replace(
        panel,
        columns=[None] * _STRIPE_WIDTH,
        shades=panel.shades.repeat(_STRIPE_WIDTH, axis=1),
        marks=panel.marks.repeat(_STRIPE_WIDTH, axis=1),
        hover=[line * _STRIPE_WIDTH for line in panel.hover],
        opens=panel.opens.repeat(_STRIPE_WIDTH, axis=1),
    )


def _hover(title: str, text: str) -> str:
    lines = [escape(line, _LONGEST_HOVER_LINE) for line in [title, *text.splitlines()]]
    return "<br>".join([f"<b>{lines[0]}</b>", *lines[1:]])


def _colour_scale(colour: str | None) -> list[tuple[float, str]]:
    def ramp(hue: str) -> list[tuple[float, str]]:
        tints = [(shade, style.translucent(hue, alpha)) for shade, alpha in OPACITIES.items()]
        return [(TINTED_FROM, style.FAINT), *tints]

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


def _margins(
    panel: Panel, titles: list[str], offset: int, line_height: float, roomy: bool
) -> list[dict[str, Any]]:
    """Flags per row to the right of the panel, and per column under it."""
    lines, width = panel.shades.shape
    stripe = panel.columns[0] is None
    names = ["All rows"] if stripe else [escape(column) for column in panel.columns]
    per_row = style.texts(
        [offset + width + 0.1] * lines,
        list(range(lines)),
        panel.line_counts if line_height >= LABEL_HEIGHT else [""] * lines,
        size=11,
        hovertext=list(map(_hover, titles, panel.line_hover)),
        hoverinfo="text",
    )
    counts = np.array(panel.column_counts)
    per_column = {
        "type": "bar",
        "yaxis": "y2",
        "x": [offset + (width - 1) / 2] if stripe else offset + np.arange(width),
        "y": counts,
        "width": width if stripe else 0.9,
        "marker": {"color": style.MISSING},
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
    """Symbols and numbers on the squares."""
    traces = []
    present = np.hstack(
        [np.pad(p.marks, [(0, 0), (0, _PANEL_GAP)], constant_values="") for p in panels]
    )
    for name, symbol in _SYMBOLS.items():
        y, x = np.nonzero(present == name)
        if len(x):
            marker = {"symbol": symbol, "color": "white", "size": min(7, line_height * 0.7)}
            traces.append(style.points(x, y, marker, hoverinfo="skip", showlegend=False, name=name))
    y, x = np.nonzero(np.strings.isdigit(present) | (present == ALTERNATIVE))
    if len(x) and line_height >= LABEL_HEIGHT:
        traces.append(style.texts(x, y, present[y, x].tolist(), size=12))
    return traces


def _legend_entry(key: Key) -> dict[str, Any]:
    label = f"{ALTERNATIVE} {key.label}" if key.sign == ALTERNATIVE else key.label
    return style.legend_entry(label, _SYMBOLS.get(key.sign or "", "square"), key.colours[0])


def _click_targets(
    panels: list[Panel], titles: list[str], offsets: np.ndarray, rows: pd.Index, line_height: float
) -> dict[str, Any]:
    """A heatmap cannot be selected, so invisible markers take hover and clicks."""
    x, y, hover, cells = [], [], [], []
    for panel, offset in zip(panels, offsets, strict=False):
        lines, columns = np.indices(panel.shades.shape).reshape(2, -1)
        x.append(columns + offset)
        y.append(lines)
        for title, line in zip(titles, panel.hover, strict=True):
            hover += [_hover(title, text) for text in line]
        opened = rows[panel.opens.ravel()].tolist()
        cells += [(row, panel.columns[j]) for row, j in zip(opened, columns, strict=True)]
    return style.points(
        np.concatenate(x),
        np.concatenate(y),
        style.unseen_marker(min(6, line_height)),
        name="cells",
        customdata=np.array(cells, dtype=object),
        hovertext=np.array(hover, dtype=object),
        hoverinfo="text",
        showlegend=False,
    )


def _footnote(text: str) -> dict[str, Any]:
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "yanchor": "top"}
    return corner | {"text": f"<i>{text}</i>", "showarrow": False}
