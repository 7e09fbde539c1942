"""One step of a shooting fit: the simple regression of the partial response on one column."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.analysis.regression.diagnostics import thinned
from shooting.estimators.registry import DEFAULT_METHOD
from shooting.estimators.results.trace import Step
from shooting.figures import style
from shooting.figures.diagnostics import MOST_POINTS
from shooting.figures.text import escape


def simple_regression(
    step: Step,
    labels: pd.Series | None = None,
    row: Hashable | None = None,
    method: str = DEFAULT_METHOD,
) -> go.Figure:
    """Draw one step of shooting: its line, and the cells outside its band moving onto the line.

    Parameters
    ----------
    step : Step
        From `fit.sweeps.step(index)` or `fit.sweeps.last_step(term)`.
    labels : Series, optional
        A name for each row. By default its index.
    row : optional
        Draw only this row's move.
    method : str, default "shooting-s"
        The method whose colour to use.

    Returns
    -------
    plotly.graph_objects.Figure
        A point's custom data is [row].

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> from shooting.figures.simple_regression import simple_regression
    >>> figure = simple_regression(shooting.fit(X, y).sweeps.last_step("weight"))
    """
    colour, points = style.method_colour(method), step.points
    residuals = points["response"] - step.intercept - step.slope * points["x"]
    shown = points.loc[thinned(residuals.abs(), MOST_POINTS)]
    chosen = points[points.index == row] if row is not None else points.iloc[:0]
    moved = (shown if row is None else chosen).query("replaced")
    span = pd.concat([shown["x"], chosen["x"], moved["cleaned"]]).agg(["min", "max"]).to_numpy()
    line, reach = step.intercept + step.slope * span, step.cutoff * step.scale

    def dots(name: str, table: pd.DataFrame, x: str, **marker: Any) -> dict[str, Any]:
        hover = f"<b>%{{text}}</b><br>{escape(step.term)}: %{{x:,.4~r}} ({name})<extra></extra>"
        return style.points(
            table[x].to_numpy(),
            table["response"].to_numpy(),
            marker,
            name=name,
            hovertemplate=hover,
            **style.row_targets(table.index, labels),
        )

    def path(name: str, x: Any, y: Any, **more: Any) -> dict[str, Any]:
        trace = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
        return trace | {"name": name, "x": x, "y": y, **more}

    gaps = np.full(len(moved), np.nan)
    traces = [
        path(
            "cut-off",
            [*span, *span[::-1]],
            [*(line - reach), *(line + reach)[::-1]],
            fill="toself",
            fillcolor=style.translucent(colour, 0.14),
            line={"width": 0},
            showlegend=True,
        ),
        path("line", span, line, line={"color": colour}, showlegend=True),
        path(
            "moves",
            np.column_stack([moved["x"], moved["cleaned"], gaps]).ravel(),
            np.column_stack([moved["response"], moved["response"], gaps]).ravel(),
            line={"color": style.TOO_HIGH, "dash": "dot", "width": 1 if row is None else 2},
        ),
        dots("kept", shown[~shown["replaced"]], "x", color=style.translucent(style.NEUTRAL, 0.6)),
        dots("replaced", shown[shown["replaced"]], "x", color=colour, symbol="diamond", size=8),
        dots("this row", chosen, "x", color=style.TOO_HIGH, size=12),
        dots("cleaned", moved, "cleaned", color=style.TOO_HIGH, symbol="circle-open", size=10),
    ]
    return style.new_figure(
        [trace for trace in traces if len(trace["x"])],
        dragmode="zoom",
        margin={"l": 64, "r": 10, "t": 30, "b": 48},
        xaxis={"title": {"text": escape(step.term), "standoff": 8}},
        yaxis={"title": {"text": "Partial response", "standoff": 6}},
    )
