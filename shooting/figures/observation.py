"""One row's cells against their columns, beside each method's weights."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from pandas.api.types import is_numeric_dtype

from shooting.analysis.observation import row_cells, row_weights
from shooting.analysis.verdicts import Verdict, leading
from shooting.estimators.results.result import FLAG_BELOW
from shooting.figures import style
from shooting.figures.text import escape
from shooting.number_text import number, percent

MOST_COLUMNS = 40

_LINE_HEIGHT = 22
_BINS = 30
_LONGEST_NAME = 26


def row_profile(
    data: pd.DataFrame, verdicts: Sequence[Verdict], row: Hashable, column: str | None = None
) -> go.Figure:
    """A line per column of `data`: its histogram with the cell on it, the values, the weights.

    Of more than MOST_COLUMNS columns, those with the lowest weights are shown. `column` is
    outlined. A point's custom data is [row, column].
    """
    cells, weights = row_cells(data, verdicts, row), row_weights(verdicts, row, data.columns)
    lowest = weights.mean(axis="columns").fillna(1.0).mask(weights.index == column, -1.0)
    shown = cells.index.isin(lowest.nsmallest(MOST_COLUMNS).index)
    cells, weights = cells[shown], weights[shown]
    headings = ["Observed", "Expected", *(_wrapped(title) for title in weights)]
    split = max(0.25, 1 - 0.1 * len(headings))
    fixed = {"fixedrange": True, "showgrid": False, "zeroline": False, "ticks": ""}
    fixed["automargin"] = False
    return style.new_figure(
        _strips(data, cells, row, leading(verdicts)) + _table(cells, weights, verdicts),
        height=_LINE_HEIGHT * len(cells) + 52,
        margin=style.fixed_margin(style.label_room(cells.index, _LONGEST_NAME), 0, 46, 6),
        dragmode=False,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False},
        xaxis=fixed | {"domain": [0, split - 0.01], "range": [-0.03, 1.03], "visible": False},
        xaxis2=fixed
        | {
            "domain": [split, 1],
            "range": [-0.5, len(headings) - 0.5],
            "side": "top",
            "tickvals": list(range(len(headings))),
            "ticktext": headings,
            "tickangle": 0,
        },
        yaxis=fixed
        | {
            "range": [len(cells) - 0.5, -0.5],
            "tickvals": list(range(len(cells))),
            "ticktext": [escape(name, _LONGEST_NAME) for name in cells.index],
            "tickfont": {"size": 13},
        },
        shapes=[style.outline(cells.index.get_loc(column))] if column in cells.index else [],
    )


def _wrapped(title: str) -> str:
    first, _, rest = title.partition(" ")
    return f"{first}<br>{rest}" if rest else first


def _strips(
    data: pd.DataFrame, cells: pd.DataFrame, row: Hashable, lead: Verdict | None
) -> list[dict[str, Any]]:
    density = np.full((len(cells), _BINS), np.nan)
    places = pd.DataFrame(np.nan, cells.index, ["observed", "expected", "lower", "upper"])
    hover, notes = [], {}
    for line, (name, cell) in enumerate(cells.iterrows()):
        text = f"<b>{escape(name)}</b>: {escape(number(cell['observed']))}"
        if is_numeric_dtype(data[name]):
            values = data[name].to_numpy(float)
            values = values[np.isfinite(values)]
            own = np.array([cell[key] for key in places.columns], float)
            density[line], places.iloc[line] = _histogram(values, own)
            text += _range_text(cell, values)
        elif pd.notna(cell["observed"]):
            share = (data[name].dropna() == cell["observed"]).mean()
            notes[line] = f"this category has {percent(share)} of the rows"
        hover.append(text)

    lines = np.arange(len(cells))
    too_low = places["observed"] < places["expected"]
    targets = {
        "hovertext": hover,
        "hoverinfo": "text",
        "customdata": [[row, c] for c in cells.index],
    }
    histograms = {
        "type": "heatmap",
        "z": density.round(2),
        "x0": 0.5 / _BINS,
        "dx": 1 / _BINS,
        "ygap": 8,
        "zmin": 0,
        "zmax": 1,
        "colorscale": [
            (0, style.translucent(style.NEUTRAL, 0.08)),
            (1, style.translucent(style.NEUTRAL, 0.55)),
        ],
        "showscale": False,
        "hoverinfo": "skip",
    }
    colour = style.method_colour(lead.fit.method) if lead else style.NEUTRAL
    expected = style.points(
        places["expected"].to_numpy(),
        lines,
        {"symbol": "line-ns", "size": 11, "line": {"color": colour, "width": 3}},
        name="expected, 95% range" if cells["lower"].notna().any() else "expected",
        showlegend=bool(places["expected"].notna().any()),
        error_x={
            "array": (places["upper"] - places["expected"]).to_numpy(),
            "arrayminus": (places["expected"] - places["lower"]).to_numpy(),
            "color": colour,
            "width": 0,
        },
        **targets,
    )
    observed = style.points(
        places["observed"].to_numpy(),
        lines,
        {
            "color": np.where(
                cells["flagged"], np.where(too_low, style.TOO_LOW, style.TOO_HIGH), "#555"
            ),
            "symbol": np.where(
                cells["flagged"], np.where(too_low, "triangle-down", "triangle-up"), "circle"
            ),
            "size": np.where(cells["flagged"], 15, 10),
            "opacity": 1,
            "line": {"color": "white", "width": 1},
        },
        showlegend=False,
        **targets,
    )
    categories = style.texts(
        [0] * len(notes), list(notes), list(notes.values()), textposition="middle right"
    )
    return [
        histograms,
        style.legend_entry("observed", "circle", "#777"),
        expected,
        observed,
        categories,
    ]


def _histogram(values: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shades and the places of `own`, on an axis from 0 to 1 over them and the central 98%."""
    own = np.where(np.isfinite(own), own, np.nan)
    ends = np.append(np.quantile(values, [0.01, 0.99]) if len(values) else 0.0, own)
    low = np.nanmin(ends)
    width = (np.nanmax(ends) - low) or 1.0
    counts = np.histogram((values - low) / width, _BINS, (0, 1 + 1e-9))[0]
    shades = np.where(counts > 0, np.sqrt(counts / max(counts.max(), 1)), np.nan)
    return shades, (own - low) / width


def _range_text(cell: pd.Series, values: np.ndarray) -> str:
    text = ""
    if pd.notna(cell["expected"]):
        text += f"<br>Expected: {number(cell['expected'])}"
    if pd.notna(cell["lower"]):
        text += f" ({number(cell['lower'], 3)} to {number(cell['upper'], 3)})"
    if len(values) == 0:
        return text
    low, median, high = map(number, np.quantile(values, [0, 0.5, 1]))
    return f"{text}<br>Column: {low} to {high}, median {median}"


def _table(
    cells: pd.DataFrame, weights: pd.DataFrame, verdicts: Sequence[Verdict]
) -> list[dict[str, Any]]:
    texts = [
        [escape(number(value), 12) for value in cells["observed"]],
        ["" if pd.isna(value) else number(value) for value in cells["expected"]],
    ]
    traces = []
    for place, verdict in enumerate(verdicts, start=len(texts)):
        column, colour = weights[verdict.title], style.method_colour(verdict.fit.method)
        traces.append(
            {
                "type": "heatmap",
                "xaxis": "x2",
                "x": [place - 0.48, place + 0.48],
                "z": column.to_numpy(float)[:, None],
                "ygap": 1,
                "zmin": 0,
                "zmax": 1,
                "colorscale": [
                    (0, style.translucent(colour, 0.7)),
                    (FLAG_BELOW - 1e-4, style.translucent(colour, 0.5)),
                    (FLAG_BELOW, style.translucent(colour, 0.2)),
                    (1, style.translucent(style.NEUTRAL, 0.07)),
                ],
                "showscale": False,
                "hoverinfo": "skip",
            }
        )
        texts.append(
            [
                "–" if np.isnan(w) else f"<b>{w:.2f}</b>" if w < FLAG_BELOW else f"{w:.2f}"
                for w in column
            ]
        )
    x, y = np.indices((len(texts), len(cells))).reshape(2, -1)
    return [*traces, style.texts(x, y, [text for column in texts for text in column], xaxis="x2")]
