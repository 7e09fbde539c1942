"""The picture behind a suspect: the cell against its strongest witness, or a code in its column."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.analysis.explanations import range_text
from shooting.analysis.queue import Item
from shooting.data.decisions import holds_numbers
from shooting.figures import style
from shooting.figures.text import escape
from shooting.number_text import in_full, number

_MOST_POINTS = 300
_MOST_LEVELS = 12
_BINS = 40
_HEIGHT = 330
_SUGGESTED = "#009e73"
# A column whose largest value is this many times its median is drawn on a logarithmic axis.
_SKEWED_FROM = 8
_LOG_AXIS = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}


def evidence_plot(
    item: Item, frame: pd.DataFrame, labels: pd.Series, doubted: Collection[int] = ()
) -> go.Figure:
    """`doubted` rows are left out of the background, where their errors would set the scale."""
    if item.question is not None:
        return _code_plot(item, frame[item.column])
    witness = item.witnesses[0] if item.witnesses else None
    y = frame[item.column]
    x = frame.index.to_series() if witness is None else frame[witness]
    rows = frame.index[x.notna() & y.notna() & ~frame.index.isin([item.row, *doubted])]
    rows = rows[:: max(1, math.ceil(len(rows) / _MOST_POINTS))]
    # The suspect comes last, as it was when it was judged.
    x, x_axis = _positions(pd.Series([*x[rows], item.testimony[0] if witness else item.row]))
    y, here = pd.Series([*y[rows], item.observed]), [x.iloc[-1]]
    others = {"color": style.MISSING, "size": 6}
    traces = [
        style.points(
            x.to_numpy()[:-1],
            y.to_numpy()[:-1],
            others,
            text=[escape(label) for label in labels.loc[rows]],
            hovertemplate="%{text}<br>%{y}<extra></extra>",
            showlegend=False,
        ),
        *_marks(item, here),
    ]
    logarithmic = _is_skewed(y) and not item.lower <= 0
    return _figure(
        traces,
        x_axis | _title(witness or "Row number"),
        _title(item.column) | (_LOG_AXIS if logarithmic else {}),
    )


def _marks(item: Item, here: list[Any]) -> list[dict[str, Any]]:
    def mark(value: Any, name: str, text: str, **marker: Any) -> dict[str, Any]:
        look = {"size": 13} | marker
        return style.points(here, [value], look, name=name, hoverinfo="text", text=[escape(text)])

    marks = [mark(item.observed, "This row", in_full(item.observed), color=style.TOO_HIGH)]
    if math.isnan(item.expected):
        return marks
    band = {"color": style.translucent(style.TOO_LOW, 0.45), "width": 9}
    ends = {"x": here * 2, "y": [item.lower, item.upper], "text": [range_text(item)] * 2}
    marks.insert(
        0, {"mode": "lines", "line": band, "name": "Plausible", "hoverinfo": "text"} | ends
    )
    if math.isnan(item.suggestion):
        text = number(item.expected, 3)
        return [*marks, mark(item.expected, "Expected", text, color=style.TOO_LOW, symbol="cross")]
    text = in_full(item.suggestion)
    return [*marks, mark(item.suggestion, "Suggested", text, color=_SUGGESTED, symbol="diamond")]


def _positions(x: pd.Series) -> tuple[pd.Series, dict[str, Any]]:
    """Categories stand side by side, their points spread a little; the last row is the suspect."""
    if holds_numbers(x) or x.dtype.kind == "M":
        return x, _LOG_AXIS if _is_skewed(x) else {}
    codes, levels = pd.factorize(x.astype(str), sort=True)
    spread = np.append(np.random.default_rng(0).uniform(-0.25, 0.25, len(x) - 1), 0)
    shown = range(len(levels)) if len(levels) <= _MOST_LEVELS else [codes[-1]]
    ticks = {"tickvals": list(shown), "ticktext": [escape(levels[at], 14) for at in shown]}
    return pd.Series(codes + spread), ticks


def _is_skewed(values: pd.Series) -> bool:
    usual = values.iloc[:-1]
    if not holds_numbers(values) or usual.empty:
        return False
    return bool(values.min() > 0 and usual.max() > _SKEWED_FROM * usual.median())


def _code_plot(item: Item, column: pd.Series) -> go.Figure:
    others = column.drop(list(item.rows)).astype(float)
    others = others[np.isfinite(others)]
    counts, edges = np.histogram(others, min(_BINS, max(others.nunique(), 1)))
    width = edges[1] - edges[0]
    # A code such as −999 lies far off, where a bar of the usual width would vanish.
    reach = max(abs(item.observed - edges[0]), abs(item.observed - edges[-1]))
    bars = [
        (edges[:-1] + width / 2, counts, width, style.MISSING, "Other values"),
        ([item.observed], [len(item.rows)], reach / 70, style.TOO_HIGH, in_full(item.observed)),
    ]
    traces = [
        {"type": "bar", "x": x, "y": y, "width": wide, "marker": {"color": colour}, "name": name}
        for x, y, wide, colour, name in bars
    ]
    return _figure(traces, _title(item.column), _title("Cells"), barmode="overlay")


def _title(text: str) -> dict[str, Any]:
    return {"title": {"text": escape(text, 36)}}


def _figure(
    traces: list[dict[str, Any]], x_axis: dict[str, Any], y_axis: dict[str, Any], **layout: Any
) -> go.Figure:
    margin = style.fixed_margin(64, 8, 30, 48)
    return style.new_figure(
        traces, height=_HEIGHT, xaxis=x_axis, yaxis=y_axis, margin=margin, dragmode=False, **layout
    )
