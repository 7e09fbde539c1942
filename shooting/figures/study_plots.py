"""A study's results, with the published values as open markers."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.figures import style
from shooting.studies.paper.layout import disturbance, epsilon_text, method_label

_HEIGHT = 400
_RING = {"symbol": "circle-open", "size": 15, "line": {"width": 1.5}}


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 12}, **more}


def method_line(method: str, x: Any, y: Any, hover: list[str]) -> dict[str, Any]:
    """A line with markers in the method's colour and symbol."""
    colour = style.method_colour(method)
    marker = {"color": colour, "symbol": style.method_symbol(method), "size": 8}
    return style.points(np.asarray(x), np.asarray(y), marker, name=method_label(method)) | {
        "mode": "lines+markers",
        "line": {"color": colour},
        "legendgroup": method,
        "hovertext": hover,
        "hoverinfo": "text+name",
        "hoverlabel": {"namelength": -1},
    }


def error_plot(rows: pd.DataFrame) -> go.Figure:
    """n·MSE against ε, a line per method, with bars of two standard errors."""
    traces = []
    for method, own in rows.groupby("method", sort=False):
        line = method_line(method, own["epsilon"], own["value"], _hover(own))
        traces.append(line | {"error_y": _bars(2 * own["se"], 2 * own["se"])})
        traces += _published(method, own, own["epsilon"])
    ticks = [step * 10.0**power for power in range(-3, 7) for step in (1, 2, 5)]
    yaxis = axis("n·MSE", type="log", tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])
    return _figure(traces, rows, xaxis=_epsilon_axis(rows), yaxis=yaxis)


def share_plot(rows: pd.DataFrame, column: str, title: str) -> go.Figure:
    """A column of shares, such as F1, against ε."""
    traces = [
        method_line(method, own["epsilon"], own[column], [f"{v:.1%}" for v in own[column]])
        for method, own in rows.groupby("method", sort=False)
    ]
    yaxis = axis(title, tickformat=".0%", range=[-0.03, 1.03])
    return _figure(traces, rows.iloc[:0], xaxis=_epsilon_axis(rows), yaxis=yaxis)


def and_plot(rows: pd.DataFrame) -> go.Figure:
    """AND per disturbance and method; a bar spans the values over the reference fits."""
    groups = rows.apply(disturbance, axis="columns")
    places, names = pd.factorize(groups)
    methods = list(rows["method"].unique())
    traces = []
    for method, own in rows.assign(place=places).groupby("method", sort=False):
        x = own["place"] + 0.7 * ((methods.index(method) + 0.5) / len(methods) - 0.5)
        spans = _bars(own["value"] - own["lowest"], own["highest"] - own["value"])
        dots = method_line(method, x, own["value"], _hover(own))
        traces += [dots | {"mode": "markers", "error_y": spans}, *_published(method, own, x)]
    xaxis = {"tickvals": list(range(len(names))), "ticktext": list(names), "showgrid": False}
    borders = [style.guide(x=place + 0.5) for place in range(len(names) - 1)]
    yaxis = axis("AND", rangemode="tozero")
    return _figure(traces, rows, xaxis=xaxis, yaxis=yaxis, shapes=borders)


def _figure(traces: list[dict[str, Any]], rows: pd.DataFrame, **layout: Any) -> go.Figure:
    if rows["published"].notna().any():
        traces.append(style.legend_entry("published", "circle-open", style.NEUTRAL, size=15))
    return style.new_figure(traces, height=_HEIGHT, showlegend=True, **layout)


def _epsilon_axis(rows: pd.DataFrame) -> dict[str, Any]:
    shares = sorted(rows["epsilon"].unique())
    return axis("Share of errors, ε", tickvals=shares, ticktext=list(map(epsilon_text, shares)))


def _bars(below: pd.Series, above: pd.Series) -> dict[str, Any]:
    return {"arrayminus": below.to_numpy(), "array": above.to_numpy(), "width": 3, "thickness": 1.2}


def _hover(rows: pd.DataFrame) -> list[str]:
    return [
        f"{row.value:.3g} ± {row.se:.2g}, {row.replicates:,} replicates"
        + ("" if np.isnan(row.published) else f"<br>Published: {row.published:g}")
        for row in rows.itertuples()
    ]


def _published(method: str, rows: pd.DataFrame, x: pd.Series) -> list[dict[str, Any]]:
    if rows["published"].isna().all():
        return []
    more = {"legendgroup": method, "showlegend": False, "hoverinfo": "skip"}
    marker = _RING | {"color": style.method_colour(method)}
    name = f"{method_label(method)}, published"
    return [style.points(x.to_numpy(), rows["published"].to_numpy(), marker, name=name, **more)]
