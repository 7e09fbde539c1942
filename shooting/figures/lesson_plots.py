"""The teaching lab's curves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.estimators.results.trace import Trace
from shooting.figures import style
from shooting.figures.study_plots import axis, method_line
from shooting.figures.text import escape
from shooting.studies.contamination import share_of_rows_hit
from shooting.studies.paper.layout import epsilon_text, method_label
from shooting.teaching.lessons import BROKEN_FROM, SHOOTING

_HEIGHT = 290
_ERROR_TITLE = "Error, as a share of the signal"
# Beyond twice the error of knowing nothing, more of it teaches nothing.
_MOST_ERROR = 2.0


def rows_hit_plot(p: int, epsilon: float, scattered: float) -> go.Figure:
    """The share of spoiled rows against ε for both placements, and this sample's."""
    grid = np.linspace(0, max(0.2, epsilon * 1.1), 60)
    formula = [share_of_rows_hit(share, p) for share in grid]
    line = {"type": "scatter", "mode": "lines", "x": grid, "hovertemplate": "%{x}: %{y}"}
    return style.new_figure(
        [
            line | {"y": formula, "name": "1 − (1 − ε)ᵖ", "line": {"color": style.TOO_HIGH}},
            line | {"y": grid, "name": "ε", "line": {"color": style.NEUTRAL, "dash": "dash"}},
            style.points(
                [epsilon], [scattered], {"size": 12, "color": style.TOO_HIGH}, name="this sample"
            ),
        ],
        height=_HEIGHT,
        xaxis=axis("Wrong cells, ε", tickformat=".0%"),
        yaxis=axis("Rows with an error", tickformat=".0%", range=[0, 1.03]),
        shapes=[style.guide(y=0.5)],
        annotations=[_note("limit of rowwise methods", 0.5) | {"yanchor": "top"}],
    )


def error_bars(errors: pd.DataFrame) -> go.Figure:
    """A group of bars per row of `errors`, and a bar per method."""
    bars = [
        {
            "type": "bar",
            "name": method_label(method),
            "x": list(errors.index),
            "y": values.to_numpy(),
            "marker": {"color": style.method_colour(method)},
            "texttemplate": "%{y:.0%}",
            "textposition": "outside",
            "cliponaxis": False,
        }
        for method, values in errors.items()
    ]
    top = 1.15 * errors.max(axis=None)
    yaxis = axis(_ERROR_TITLE, tickformat=".0%", range=[0, top])
    return style.new_figure(bars, height=_HEIGHT, yaxis=yaxis, showlegend=True)


def breakdown_plot(errors: pd.DataFrame, epsilon: float) -> go.Figure:
    """Each method's error at each ε of the index, evenly spaced; `epsilon` is marked."""
    places = np.arange(len(errors))
    top = min(_MOST_ERROR, max(1.0, errors.max(axis=None)))
    lines = [
        method_line(
            method,
            places,
            values.clip(upper=top),
            [f"ε = {epsilon_text(share)}: {error:.0%}" for share, error in values.items()],
        )
        for method, values in errors.items()
    ]
    here = errors.index.get_loc(epsilon)
    band = {"type": "rect", "x0": here - 0.3, "x1": here + 0.3, "y0": 0, "y1": 1, "yref": "paper"}
    return style.new_figure(
        lines,
        height=_HEIGHT + 40,
        showlegend=True,
        xaxis=axis("ε", tickvals=places, ticktext=list(map(epsilon_text, errors.index))),
        yaxis=axis(_ERROR_TITLE, tickformat=".0%", range=[0, 1.05 * top]),
        shapes=[style.guide(y=BROKEN_FROM), band | {"fillcolor": style.GRID, "line": {"width": 0}}],
        annotations=[_note("broken", BROKEN_FROM) | {"x": 0, "xanchor": "left"}],
    )


def slopes_plot(slopes: Mapping[str, pd.DataFrame], truth: str) -> go.Figure:
    """Estimated against true slopes; a method that holds stays on the diagonal."""
    span = pd.concat(slopes.values())["true"].agg(["min", "max"]).to_numpy()
    diagonal = {"type": "scatter", "mode": "lines", "x": span, "y": span, "hoverinfo": "skip"}
    dots = [
        method_line(method, table["true"], table["found"], list(map(escape, table.index)))
        | {"mode": "markers"}
        for method, table in slopes.items()
    ]
    return style.new_figure(
        [diagonal | {"line": {"color": style.NEUTRAL, "width": 1}}, *dots],
        height=_HEIGHT + 40,
        showlegend=False,
        xaxis=axis(truth),
        yaxis=axis("Estimated slope"),
    )


def progress_plot(errors: pd.Series, step: int, terms: int) -> go.Figure:
    """The error after each step, counted in sweeps, with the current step marked."""
    colour = style.method_colour(SHOOTING)
    marker = {"size": 12, "color": colour}
    return style.new_figure(
        [
            _curve(errors.index / terms, errors, colour),
            style.points([step / terms], [errors[step]], marker, hoverinfo="skip"),
        ],
        height=_HEIGHT,
        showlegend=False,
        xaxis=axis("Sweeps done"),
        yaxis=axis(_ERROR_TITLE, tickformat=".0%", rangemode="tozero"),
    )


def scale_plot(sweeps: Trace, sigma: float | None) -> go.Figure:
    """The scale of each simple regression, beside the true noise or else the starting scale."""
    scales = [sweeps.start_scale, *sweeps.history["scale"]]
    done = np.arange(len(scales)) / len(sweeps.order)
    level = sweeps.start_scale if sigma is None else sigma
    return style.new_figure(
        [_curve(done, scales, style.method_colour(SHOOTING))],
        height=_HEIGHT - 70,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        xaxis=axis("Sweeps done"),
        yaxis=axis("Residual scale", range=[0, 1.15 * max(level, *scales)]),
        shapes=[style.guide(y=level)],
        annotations=[_note("starting scale" if sigma is None else "true noise", level)],
    )


def _curve(x: Any, y: Any, colour: str) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "lines", "hoverinfo": "y"}
    return trace | {"x": np.asarray(x), "y": np.asarray(y), "line": {"color": colour}}


def _note(text: str, y: float) -> dict[str, Any]:
    corner = {"xref": "paper", "x": 1, "xanchor": "right", "y": y, "yanchor": "bottom"}
    return corner | {"text": text, "showarrow": False}
