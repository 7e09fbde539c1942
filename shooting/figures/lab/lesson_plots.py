"""The curves of the lessons on simulated errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.estimators.results.trace import Step, Trace
from shooting.figures import style
from shooting.figures.panels import (
    ASKING,
    TOLD,
    Mark,
    Panel,
    axis,
    axis_around,
    listing,
    mark,
    plot,
)
from shooting.number_text import percent
from shooting.studies.contamination import share_of_rows_hit
from shooting.studies.paper.layout import epsilon_text, method_label
from shooting.teaching.lessons import BROKEN_FROM, SHOOTING

# Beyond the error of knowing nothing, more of it teaches nothing.
_MOST_ERROR = 1.2
_PARTIAL = "What the other columns leave of y"
_GREY = style.translucent(style.NEUTRAL, 0.6)


def rows_hit_plot(p: int, epsilon: float, scattered: float) -> Panel:
    """The share of spoiled rows against ε for both placements, and this sample's."""
    grid = np.linspace(0, max(0.2, epsilon * 1.1), 60)
    formula = [share_of_rows_hit(share, p) for share in grid]
    marks = [
        _level(grid[-1], 0.5, "limit of rowwise methods"),
        mark("line", grid, formula, style.TOO_HIGH, "scattered: 1 − (1 − ε)ᵖ") | TOLD,
        mark("line", grid, grid, style.TOO_LOW, "packed: ε"),
        mark("dots", [epsilon], [scattered], style.TOO_HIGH, "this table", size=6) | TOLD,
    ]
    return plot(
        axis("Wrong cells, ε", 0, grid[-1], percent=True),
        axis("Rows with an error", 0, 1.02, percent=True),
        marks,
    )


def error_bars(title: str, errors: Mapping[str, float], full: float = 1.0) -> Panel:
    """A bar for each method, which an error of `full` fills."""
    return listing(title, [error_bar(name, error, full) for name, error in errors.items()])


def error_bar(method: str, error: float, full: float = 1.0) -> dict[str, Any]:
    return {
        "label": method_label(method),
        "colour": style.method_colour(method),
        "share": error / full,
        "value": percent(error)
        if 0.001 <= error < 0.095
        else f"{min(error, 9.99):.0%}" + "+" * (error > 9.99),
    }


def breakdown_plot(errors: pd.DataFrame, place: int) -> Panel:
    """Each method's error at each ε of the index, evenly spaced, but only as far as `place`."""
    places = np.arange(place + 1)
    marks = [_level(len(errors), BROKEN_FROM, f"broken down: above {BROKEN_FROM:.0%}")]
    for method, values in errors.iloc[places].clip(upper=_MOST_ERROR).items():
        colour, label = style.method_colour(method), method_label(method)
        tip = f"{label}: {errors[method].iloc[place]:.0%}"
        marks += [
            mark("line", places, values, colour, label, width=2.5),
            mark("dots", [place], values.iloc[-1:], colour, size=5, tips=[tip]),
        ]
    ticks = [epsilon_text(share).removesuffix("%") for share in errors.index]
    return plot(
        axis("Errors added, ε (%)", -0.3, len(errors) - 0.7, ticks=ticks),
        axis("Error of the slopes", 0, 1.03 * _MOST_ERROR, percent=True),
        marks,
    )


def slopes_plot(slopes: Mapping[str, pd.DataFrame], truth: str) -> Panel:
    """Estimated against true slopes; a method that holds stays on the diagonal."""
    true = pd.concat(slopes.values())["true"]
    span = np.array([min(true.min(), 0), max(true.max(), 0)])
    marks = [mark("line", span, span, style.NEUTRAL, "estimate = truth", width=1)]
    for method, table in slopes.items():
        tips = [f"{method_label(method)}, {name}" for name in table.index]
        colour = style.method_colour(method)
        marks.append(mark("dots", table["true"], table["found"].fillna(0), colour, tips=tips))
    # The same axes at every ε, so that the eye can follow the slopes as they fall.
    roomy = span + 0.25 * np.ptp(span) * np.array([-1, 1])
    return plot(axis_around(truth, span), axis_around("Estimated slope", roomy), marks)


def step_plot(step: Step) -> Panel:
    """One simple regression: its line, its band, and the moves of the cells outside the band."""
    points, colour = step.points, style.method_colour(SHOOTING)
    moved = points[points["replaced"]]
    x = axis_around(step.term, [*points["x"], *moved["cleaned"]])
    span = np.array(x["range"])
    line, reach = step.intercept + step.slope * span, step.cutoff * step.scale
    edges = [*(line - reach), *(line + reach)[::-1]]
    paths = moved[["x", "cleaned"]].to_numpy().ravel(), moved["response"].repeat(2)
    band = style.translucent(colour, 0.2)
    answer = [
        mark("band", [*span, *span[::-1]], edges, band, f"within {step.cutoff:.3g} scales"),
        mark("line", span, line, colour, "Shooting S"),
        mark("moves", *paths, style.TOO_HIGH, width=1, dash="2 3"),
        mark("dots", moved["x"], moved["response"], style.TOO_HIGH, "replaced", size=4),
        mark(
            "dots",
            moved["cleaned"],
            moved["response"],
            style.TOO_HIGH,
            "its new value",
            hollow=True,
            size=4,
        ),
    ]
    marks = [
        mark("dots", points["x"], points["response"], _GREY, "a row"),
        *(own | TOLD for own in answer),
    ]
    return plot(x, axis_around(_PARTIAL, points["response"]), marks)


def progress_plot(errors: pd.Series, step: int, terms: int) -> Panel:
    """The error after each step so far, counted in sweeps."""
    colour, done = style.method_colour(SHOOTING), errors.index / terms
    marks = [
        mark("line", done, errors, colour, "Shooting S", upto=step + 1),
        mark("dots", [done[step]], [errors[step]], colour, size=5),
    ]
    y = axis("Error", 0, 1.3 * errors.max(), percent=True)
    return plot(axis("Sweeps done", 0, done[-1]), y, marks)


def scale_plot(sweeps: Trace, sigma: float | None) -> Panel:
    """The scale of each simple regression, beside the true noise or else the starting scale."""
    scales = [sweeps.start_scale, *sweeps.history["scale"]]
    done = np.arange(len(scales)) / len(sweeps.order)
    level = sweeps.start_scale if sigma is None else sigma
    colour = style.method_colour(SHOOTING)
    marks = [
        _level(done[-1], level, "starting scale" if sigma is None else "true noise"),
        mark("dots", [0], scales[:1], colour, "where it starts", size=5) | ASKING,
        mark("line", done, scales, colour, "scale of Shooting S", width=2.5) | TOLD,
    ]
    y = axis("Residual scale", 0, 1.15 * max(level, *scales))
    return plot(axis("Sweeps done", 0, done[-1]), y, marks)


def leverage_plot(term: object, points: pd.DataFrame, slope: float) -> Panel:
    """One column against what the others leave of y, with the true line through its cells."""
    x = axis_around(term, points["x"])
    span = np.array(x["range"])
    level = (points["response"] - slope * points["x"]).median()
    usual, far = points[~points["extreme"]], points[points["extreme"]]
    marks = [
        mark("line", span, level + slope * span, style.NEUTRAL, "true line", width=1),
        mark("dots", usual["x"], usual["response"], _GREY, "a row"),
        mark("dots", far["x"], far["response"], style.TOO_LOW, size=4.5),
    ]
    return plot(x, axis_around(_PARTIAL, points["response"]), marks)


def _level(end: float, y: float, name: str) -> Mark:
    return mark("line", [-end, end], [y, y], style.NEUTRAL, name, width=1.5, dash="3 4")
