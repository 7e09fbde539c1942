"""Coefficients of several methods: dots and intervals, shifts, and the penalty path."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.analysis.regression import coefficients
from shooting.errors import InputError
from shooting.estimators.results.result import Fit
from shooting.figures import style
from shooting.figures.text import escape
from shooting.number_text import number

MOST_TERMS = 30

_PANELS_PER_ROW = 5
_PANEL_HEIGHT = 140
_SIGN_CHANGE = style.translucent(style.TOO_HIGH, 0.12)
_NAMED_PATHS = 8


def coefficient_plot(
    fits: Sequence[Fit],
    standardized: bool = True,
    bootstrapped: Mapping[str, pd.DataFrame] | None = None,
) -> go.Figure:
    """Draw a dot and a 95% interval for each slope and fit, up to the MOST_TERMS largest slopes.

    Parameters
    ----------
    fits : sequence of Fit
        Fits to the same table.
    standardized : bool, default True
        Standardized slopes share one axis; raw ones have their own units, so each gets a panel.
    bootstrapped : mapping of str to DataFrame, optional
        By method name, the result of `bootstrap_intervals` for a fit without intervals.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> from shooting.figures.coefficients import coefficient_plot
    >>> figure = coefficient_plot([shooting.fit(X, y, "ls"), shooting.fit(X, y, "mm")])
    """
    terms = coefficients.largest_terms(fits, MOST_TERMS)
    table = coefficients.estimates(fits, standardized).loc[terms]
    ends = coefficients.intervals(fits, standardized, bootstrapped)
    changed = terms.isin(coefficients.sign_changes(fits))
    titles = [
        f"<b>± {escape(term, 22)}</b>" if flips else escape(term, 24)
        for term, flips in zip(terms, changed, strict=True)
    ]
    if standardized:
        traces = [
            _dots(fit, table[fit.label], ends.get(fit.label), np.arange(len(terms)) + offset)
            for fit, offset in zip(fits, _offsets(len(fits)), strict=True)
        ]
        layout = _shared_axis(titles, changed, "Standardized slope")
    else:
        traces = [
            _dots(fit, table[fit.label].iloc[[i]], ends.get(fit.label), [offset])
            | {"xaxis": f"x{i + 1}", "yaxis": f"y{i + 1}", "showlegend": i == 0}
            for i in range(len(terms))
            for fit, offset in zip(fits, _offsets(len(fits)), strict=True)
        ]
        layout = _panel_per_term(titles, changed)
    if changed.any():
        traces.append(style.legend_entry("± sign changes", "square", _SIGN_CHANGE, size=16))
    return style.new_figure(traces, **layout)


def shift_plot(before: Sequence[Fit], after: Sequence[Fit]) -> go.Figure:
    """How far each method's slopes moved between two versions of the data."""
    shifts = coefficients.shifts(before, after)
    largest = shifts.abs().max(axis="columns").nlargest(MOST_TERMS).index
    shifts = shifts[shifts.index.isin(largest)]
    old, new = coefficients.estimates(before), coefficients.estimates(after)
    traces = [
        {
            "type": "bar",
            "name": fit.label,
            "x": np.arange(len(shifts)),
            "y": shifts[fit.label].to_numpy(),
            "marker": {"color": style.method_colour(fit.method)},
            "hoverinfo": "text",
            "hovertext": [
                f"<b>{escape(term)}</b><br>{fit.label}: {number(old.at[term, fit.label])} → "
                f"{number(new.at[term, fit.label])}"
                for term in shifts.index
            ],
        }
        for fit in after
        if fit.label in shifts
    ]
    titles = [escape(term, 24) for term in shifts.index]
    layout = _shared_axis(titles, np.zeros(len(titles), bool), "Change in standardized slope")
    return style.new_figure(traces, **layout | {"height": 320})


def penalty_path(fit: Fit) -> go.Figure:
    """Draw the standardized slopes against the penalty, above the criterion that chose it.

    Parameters
    ----------
    fit : Fit
        The result of shooting lasso or ridge.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_dataset("auto")
    >>> from shooting.figures.coefficients import penalty_path
    >>> figure = penalty_path(shooting.fit(X, y, "shooting-lasso"))
    """
    if fit.path is None:
        raise InputError(f"{fit.label} has no penalty path; choose a penalized method.")
    path = coefficients.standardized_path(fit)
    named = path.abs().max().nlargest(_NAMED_PATHS).index
    traces: list[dict[str, Any]] = []
    for term in path.columns[path.abs().max() > 0]:
        colour = style.SERIES[named.get_loc(term)] if term in named else style.MISSING
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": escape(term, 24),
                "x": path.index,
                "y": path[term].to_numpy(),
                "line": {"color": colour, "width": 2 if term in named else 1},
                "showlegend": term in named,
                "hovertemplate": f"{escape(term)}: %{{y:.3g}}<extra></extra>",
            }
        )
    if len(traces) > len(named):
        traces.append(style.legend_entry("other terms", "square", style.MISSING))
    criterion = {"type": "scatter", "x": path.index, "y": fit.path_criterion.to_numpy()}
    criterion |= {"yaxis": "y2", "name": "Criterion", "showlegend": False, "mode": "lines+markers"}
    traces.append(criterion | {"line": {"color": style.method_colour(fit.method)}})
    return style.new_figure(
        traces,
        height=420,
        xaxis={
            "title": f"Penalty (used: {number(fit.penalty, 3)})",
            "type": "log",
            "anchor": "y2",
            "exponentformat": "power",
            "dtick": 1,
        },
        yaxis={"title": "Standardized slope", "domain": [0.3, 1], **style.ZERO_LINE},
        yaxis2={"title": "Criterion", "domain": [0, 0.22], "nticks": 3},
        shapes=[style.guide(x=fit.penalty)] if fit.penalty else [],
    )


def _offsets(count: int) -> np.ndarray:
    return (np.arange(count) - (count - 1) / 2) * min(0.15, 0.8 / count)


def _dots(
    fit: Fit, values: pd.Series, interval: tuple[str, pd.DataFrame] | None, x: Any
) -> dict[str, Any]:
    colour = style.method_colour(fit.method)
    hover = [f"<b>{escape(term)}</b><br>{fit.label}: {number(v)}" for term, v in values.items()]
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": fit.label,
        "legendgroup": fit.method,
        "x": x,
        "y": values.to_numpy(),
        "marker": {"color": colour, "symbol": style.method_symbol(fit.method), "size": 9},
        "hoverinfo": "text",
        "hovertext": hover,
    }
    if interval is None:
        return trace
    kind, ends = interval[0], interval[1].reindex(values.index)
    return trace | {
        "error_y": {
            "array": (ends["upper"] - values).to_numpy(),
            "arrayminus": (values - ends["lower"]).to_numpy(),
            "color": colour,
            "width": 0,
        },
        "hovertext": [
            f"{text}<br>95% {kind} interval: {number(lower)} to {number(upper)}"
            for text, lower, upper in zip(hover, ends["lower"], ends["upper"], strict=True)
        ],
    }


def _shared_axis(titles: list[str], changed: np.ndarray, quantity: str) -> dict[str, Any]:
    return {
        "height": 420,
        "showlegend": True,
        "xaxis": {
            "tickvals": list(range(len(titles))),
            "ticktext": titles,
            "range": [-0.5, len(titles) - 0.5],
            "showgrid": False,
            "fixedrange": True,
        },
        "yaxis": {"title": quantity, **style.ZERO_LINE},
        "shapes": [
            _band(i - 0.47, i + 0.47, _SIGN_CHANGE if flips else "rgba(138,138,138,0.06)")
            for i, flips in enumerate(changed)
        ],
    }


def _panel_per_term(titles: list[str], changed: np.ndarray) -> dict[str, Any]:
    across = min(_PANELS_PER_ROW, len(titles))
    down = math.ceil(len(titles) / across)
    layout: dict[str, Any] = {
        "height": max(300, 70 + _PANEL_HEIGHT * down),
        "margin": {"l": 50, "r": 10, "t": 60, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        "grid": {"rows": down, "columns": across, "pattern": "independent", "xgap": 0.35},
        "showlegend": True,
        "dragmode": False,
        "shapes": [],
        "annotations": [],
    }
    for i, (title, flips) in enumerate(zip(titles, changed, strict=True)):
        axis = str(i + 1) if i else ""
        layout[f"xaxis{axis}"] = {"visible": False, "range": [-0.5, 0.5], "fixedrange": True}
        layout[f"yaxis{axis}"] = {"rangemode": "tozero", "nticks": 4, "exponentformat": "e"}
        layout[f"yaxis{axis}"] |= style.ZERO_LINE
        place = {"xref": f"x{axis}", "yref": f"y{axis} domain"}
        if flips:
            layout["shapes"].append(_band(-0.5, 0.5, _SIGN_CHANGE) | place)
        heading = {"text": title, "x": 0, "y": 1, "yanchor": "bottom", "showarrow": False}
        layout["annotations"].append(heading | place)
    return layout


def _band(left: float, right: float, colour: str) -> dict[str, Any]:
    shape = {"type": "rect", "x0": left, "x1": right, "y0": 0, "y1": 1, "yref": "paper"}
    return shape | {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
