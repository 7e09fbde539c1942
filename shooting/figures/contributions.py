"""How one row's fitted value comes about."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from shooting.data.columns.robust_stats import robust_spread
from shooting.estimators.results.result import Fit
from shooting.figures import style
from shooting.figures.text import escape
from shooting.number_text import to_precision_of

_MOST_CONTRIBUTIONS = 15


def contribution_plot(fit: Fit, row: Hashable) -> go.Figure:
    """From a row of medians to this row's fitted value, one cleaned predictor at a time."""
    parts = fit.contributions.loc[row]
    large = parts.index.isin(parts.abs().nlargest(_MOST_CONTRIBUTIONS).index)
    replaced = fit.cleaned.loc[row].astype(object) != fit.X.loc[row].astype(object)
    notes = np.where(fit.X.loc[row].isna(), " (filled in)", np.where(replaced, " (cleaned)", ""))
    notes = pd.Series(notes, fit.X.columns).reindex(parts.index, fill_value="")
    names = [
        escape(name, 22) + note for name, note in zip(parts.index[large], notes[large], strict=True)
    ]
    steps = parts[large].tolist()
    if not large.all():
        names.append(f"{(~large).sum():,} others")
        steps.append(parts[~large].sum())
    ends = fit.baseline + np.cumsum(steps)
    colour, unit = style.method_colour(fit.method), float(robust_spread(fit.y.dropna()))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": steps,
        "base": ends - steps,
        "y": np.arange(len(steps)) + 1,
        "marker": {"color": colour},
        "text": [f"{'+' if step > 0 else ''}{to_precision_of(step, unit)}" for step in steps],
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
        {"color": [style.NEUTRAL, colour, style.NEUTRAL], "size": 11},
        text=[to_precision_of(total, unit) for total in totals],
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
