"""One row: its cells against their columns, and how its fitted value comes about."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from pandas.api.types import is_numeric_dtype

from shooting.estimators.result import Fit
from shooting.figures import style
from shooting.figures.text import escape
from shooting.studies.numbers import number, percent
from shooting.studies.observation import row_cells, row_weights
from shooting.studies.verdicts import Verdict, with_both_weights

MOST_COLUMNS = 40

_LINE_HEIGHT = 22
_BINS = 40
_MOST_CONTRIBUTIONS = 15


def row_profile(
    data: pd.DataFrame, verdicts: Sequence[Verdict], row: Hashable, column: str | None = None
) -> go.Figure:
    """A line per column of `data`: its histogram with the cell on it, the values, the weights.

    Of more than MOST_COLUMNS columns, those with the lowest weights are shown. `column` is
    outlined. A point's custom data is [row, column].
    """
    verdicts = with_both_weights(verdicts)
    cells, weights = row_cells(data, verdicts, row), row_weights(verdicts, row, data.columns)
    lowest = weights.mean(axis="columns").fillna(1.0).mask(weights.index == column, -1.0)
    shown = cells.index.isin(lowest.nsmallest(MOST_COLUMNS).index)
    cells, weights = cells[shown], weights[shown]
    headings = ["Observed", "Expected", *(_wrapped(title) for title in weights)]
    split = max(0.25, 1 - 0.1 * len(headings))
    fixed = {"fixedrange": True, "showgrid": False, "zeroline": False, "ticks": ""}
    return style.new_figure(
        _strips(data, cells, row) + _table(cells, weights, verdicts),
        height=_LINE_HEIGHT * len(cells) + 52,
        margin={"l": 10, "r": 0, "t": 46, "b": 6},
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
            "automargin": False,
        },
        yaxis=fixed
        | {
            "range": [len(cells) - 0.5, -0.5],
            "tickvals": list(range(len(cells))),
            "ticktext": [escape(name, 26) for name in cells.index],
            "tickfont": {"size": 13},
        },
        shapes=[style.outline(cells.index.get_loc(column))] if column in cells.index else [],
    )


def _wrapped(title: str) -> str:
    first, _, rest = title.partition(" ")
    return f"{first}<br>{rest}" if rest else first


def _strips(data: pd.DataFrame, cells: pd.DataFrame, row: Hashable) -> list[dict[str, Any]]:
    """Each numeric column is drawn from 0 to 1, over its central 98% and the cell's own values."""
    density = np.full((len(cells), _BINS), np.nan)
    places = pd.DataFrame(np.nan, cells.index, ["observed", "expected", "lower", "upper"])
    hover, notes = [], {}
    for line, (name, cell) in enumerate(cells.iterrows()):
        values, text = (
            data[name].dropna(),
            f"<b>{escape(name)}</b>: {escape(number(cell['observed']))}",
        )
        if is_numeric_dtype(values):
            values = values[np.isfinite(values)]
            own = cell[places.columns].astype(float).replace([np.inf, -np.inf], np.nan)
            ends = pd.concat([values.quantile([0.01, 0.99]), own])
            low, width = ends.min(), (ends.max() - ends.min()) or 1.0
            counts = np.histogram((values - low) / width, _BINS, (0, 1 + 1e-9))[0]
            density[line] = np.where(counts > 0, np.sqrt(counts / max(counts.max(), 1)), np.nan)
            places.loc[name] = (own - low) / width
            text += _range_text(cell, values)
        elif pd.notna(cell["observed"]):
            notes[line] = (
                f"this category has {percent((values == cell['observed']).mean())} of the rows"
            )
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
    colour = style.method_colour("cell-mixture" if cells["lower"].notna().any() else "shooting-s")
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


def _range_text(cell: pd.Series, values: pd.Series) -> str:
    text = ""
    if pd.notna(cell["expected"]):
        text += f"<br>Expected: {number(cell['expected'])}"
    if pd.notna(cell["lower"]):
        text += f" ({number(cell['lower'], 3)} to {number(cell['upper'], 3)})"
    low, median, high = map(number, values.quantile([0, 0.5, 1]))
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
                    (0.4999, style.translucent(colour, 0.5)),
                    (0.5, style.translucent(colour, 0.2)),
                    (1, style.translucent(style.NEUTRAL, 0.07)),
                ],
                "showscale": False,
                "hoverinfo": "skip",
            }
        )
        texts.append(
            ["–" if np.isnan(w) else f"<b>{w:.2f}</b>" if w < 0.5 else f"{w:.2f}" for w in column]
        )
    x, y = np.indices((len(texts), len(cells))).reshape(2, -1)
    return [*traces, style.texts(x, y, [text for column in texts for text in column], xaxis="x2")]


def contribution_plot(fit: Fit, row: Hashable) -> go.Figure:
    """From a row of medians to this row's fitted value, one cleaned predictor at a time."""
    parts = fit.contributions.loc[row]
    large = parts.index.isin(parts.abs().nlargest(_MOST_CONTRIBUTIONS).index)
    replaced = fit.cleaned.loc[row].astype(object) != fit.X.loc[row].astype(object)
    names = [escape(name, 22) + " (cleaned)" * bool(replaced[name]) for name in parts.index[large]]
    steps = parts[large].tolist()
    if not large.all():
        names.append(f"{(~large).sum():,} others")
        steps.append(parts[~large].sum())
    ends = fit.baseline + np.cumsum(steps)
    colour = style.method_colour(fit.method)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": steps,
        "base": ends - steps,
        "y": np.arange(len(steps)) + 1,
        "marker": {"color": colour},
        "text": [f"{'+' if step > 0 else ''}{number(step, 3)}" for step in steps],
        "textposition": "outside",
        "textfont": {"size": 11},
        "cliponaxis": False,
        "constraintext": "none",
        "hoverinfo": "skip",
    }
    totals = [fit.baseline, fit.fitted[row], fit.y[row]]
    marks = style.points(
        totals,
        [0, len(steps) + 1, len(steps) + 2],
        {"color": [style.NEUTRAL, colour, style.TOO_HIGH], "size": 11},
        text=[number(total) for total in totals],
        textposition="middle right",
        cliponaxis=False,
        hoverinfo="skip",
    )
    names = ["<i>Row of medians</i>", *names, "<b>Fitted</b>", "<b>Observed</b>"]
    reach = pd.Series([*ends, *totals]).agg(["min", "max"]).to_numpy()
    pad = 0.2 * (np.ptp(reach) or 1.0)
    return style.new_figure(
        [bars, marks | {"mode": "markers+text"}],
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        xaxis={
            "title": {"text": escape(fit.y.name), "standoff": 8},
            "range": [reach[0] - pad, reach[1] + pad],
        },
        yaxis={
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
        },
    )
