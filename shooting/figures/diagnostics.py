"""Residuals against fitted values, the Q–Q plot and the outlier map.

Each takes a fit and its `residual_table`. A point's custom data is [row].
"""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.estimators.result import Fit
from shooting.figures import style
from shooting.figures.text import escape
from shooting.studies.diagnostics import RESIDUAL_CUTOFF, thinned
from shooting.studies.numbers import number
from shooting.studies.verdicts import Verdict

MOST_POINTS = 1500

_BAND = [style.guide(y=-RESIDUAL_CUTOFF), style.guide(y=RESIDUAL_CUTOFF)]


def residual_plot(fit: Fit, table: pd.DataFrame, labels: pd.Series | None = None) -> go.Figure:
    return _scatter(fit, table["fitted"], table["residual"], labels, "Fitted value", _BAND)


def qq_plot(fit: Fit, table: pd.DataFrame, labels: pd.Series | None = None) -> go.Figure:
    reach = table["quantile"].max()
    diagonal = style.guide(y=0) | {
        "xref": "x",
        "x0": -reach,
        "y0": -reach,
        "x1": reach,
        "y1": reach,
    }
    return _scatter(
        fit, table["quantile"], table["residual"], labels, "Normal quantile", [diagonal]
    )


def outlier_map(
    fit: Fit,
    table: pd.DataFrame,
    distances: tuple[pd.Series, float],
    labels: pd.Series | None = None,
) -> go.Figure:
    """`distances` is the result of `robust_distances`."""
    distance, cutoff = distances[0].reindex(table.index), distances[1]
    guides = [*_BAND, style.guide(x=cutoff)]
    sizes = np.maximum(table["residual"].abs() / RESIDUAL_CUTOFF, distance / cutoff)
    return _scatter(fit, distance, table["residual"], labels, "Robust distance", guides, sizes)


def _scatter(
    fit: Fit,
    x: pd.Series,
    residuals: pd.Series,
    labels: pd.Series | None,
    x_title: str,
    guides: list[dict[str, Any]],
    sizes: pd.Series | None = None,
) -> go.Figure:
    shown = thinned(residuals.abs() if sizes is None else sizes, MOST_POINTS)
    flagged = Verdict(fit).row_counts[shown].to_numpy() > 0
    groups = [
        ("other rows", shown[~flagged], style.translucent(style.NEUTRAL, 0.6), "circle"),
        ("flagged rows", shown[flagged], style.method_colour(fit.method), "diamond"),
    ]
    traces = [
        style.points(
            x[rows].to_numpy(),
            residuals[rows].to_numpy(),
            {"color": colour, "symbol": symbol, "size": 7 if len(shown) < 300 else 5},
            name=name,
            customdata=[[row] for row in rows],
            hoverinfo="text",
            hovertext=[
                f"<b>{escape(label)}</b><br>{x_title}: {number(across)}<br>"
                f"Residual: {number(residual, 3)} scales"
                for label, across, residual in zip(
                    rows if labels is None else labels[rows], x[rows], residuals[rows], strict=True
                )
            ],
        )
        for name, rows, colour, symbol in groups
        if len(rows)
    ]
    return style.new_figure(
        traces,
        height=330,
        dragmode="zoom",
        xaxis={"title": {"text": x_title, "standoff": 8}},
        yaxis={"title": {"text": "Standardized residual", "standoff": 6}, **style.ZERO_LINE},
        shapes=guides,
    )
