"""The figures of the lessons on small tables: the playground, the puzzle and the unusual rows."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.estimators.results.result import Fit
from shooting.figures import style
from shooting.figures.lab.truth_map import strip
from shooting.figures.panels import TOLD, Panel, axis, axis_around, listing, mark, plot
from shooting.number_text import fixed, number
from shooting.teaching import playground
from shooting.teaching.puzzle import Puzzle
from shooting.teaching.unusual import Case, Grade
from shooting.wording import counted

_GREY, _PALE = (style.translucent(style.NEUTRAL, alpha) for alpha in (0.5, 0.35))
# Lines that agree lie on top of each other, so each lets those below it show.
_STROKES: tuple[dict[str, Any], ...] = (
    {"width": 3},
    {"width": 5},
    {"width": 3, "dash": "9 5"},
    {"width": 2},
)
# It has free space to its right in the plot of area.
_NUDGED_ROW = 12
WRONG_KEY = {"kind": "cell", "look": "wrong", "name": "wrong cell"}
_POINT_KEYS = [
    {"kind": "dots", "colour": style.NEUTRAL, "name": "a flat"},
    {"kind": "dots", "colour": style.TOO_HIGH, "name": "with a wrong value"},
]
PICKED_KEY = {"kind": "cell", "look": "picked", "name": "your pick"}


def sheet(
    verdicts: Mapping[str, pd.DataFrame],
    keys: list[dict[str, str]],
    totals: Mapping[str, Callable[[pd.DataFrame], int]] | None = None,
) -> Panel:
    """The frame's table, with each method's outcomes beside its rows and their `totals` below."""
    return {
        "type": "sheet",
        "strips": [strip(*own) for own in verdicts.items()],
        "keys": keys,
        "totals": {name: list(map(own, verdicts.values())) for name, own in (totals or {}).items()},
    }


def flats_table() -> dict[str, Any]:
    return {
        "rows": list(playground.FLATS.index),
        "columns": [vars(column) for column in playground.COLUMNS],
        "values": playground.FLATS.to_numpy().tolist(),
        "largest": playground.LARGEST,
    }


def flats_plot(fits: Mapping[str, Fit], predictor: int, nudge: bool) -> Panel:
    """Rent against a predictor, with each method's line and points to drag. A `nudge` says so."""
    own, rent = playground.COLUMNS[predictor], playground.COLUMNS[-1]
    span, ends = [0, own.reach], playground.line_ends(playground.TRUTH, predictor)
    lines = [mark("line", span, ends, style.GRID, "the truth", width=12)] + [
        mark(
            "line",
            span,
            playground.line_ends(result.params, predictor),
            style.method_colour(name),
            result.label,
            glides=True,
            **stroke,
        )
        for (name, result), stroke in zip(fits.items(), _STROKES, strict=False)
    ]
    points = {"kind": "cells", "columns": [predictor, len(playground.COLUMNS) - 1]}
    return plot(
        axis(f"{own.name} ({own.unit})", 0, own.reach),
        axis(f"{rent.name} ({rent.unit})", 0, rent.reach),
        [*lines, points | {"nudged": _NUDGED_ROW if nudge else None}],
        keys=_POINT_KEYS,
    )


def flats_slopes(fits: Mapping[str, Fit]) -> Panel:
    """Each method's slopes as shares of the true ones, so that a slope that is lost lies at 0."""
    names = list(playground.SLOPES.index)
    x = axis("Predictor", -0.5, len(names) - 0.5, ticks=names)
    marks = [mark("line", x["range"], [1, 1], style.GRID, "the truth", width=12)]
    for at, (name, result) in enumerate(fits.items()):
        shares = playground.shares_of_truth(result.params)
        places = np.arange(len(names)) + 0.16 * (at - (len(fits) - 1) / 2)
        tips = [f"{result.label}, {own}: {share:.0%} of the truth" for own, share in shares.items()]
        marks.append(mark("dots", places, shares, style.method_colour(name), size=4, tips=tips))
    return plot(x, axis("Slope ÷ truth", -0.25, 1.75, percent=True), marks)


def puzzle_table(
    puzzle: Puzzle, labels: pd.Series, descriptions: Mapping[str, str], told: bool
) -> dict[str, Any]:
    """The browser learns which cells are wrong only once that is `told`."""
    shown = puzzle.table.loc[puzzle.shown]
    texts = shown.apply(lambda own: own.map(lambda value: _written(puzzle, own.name, value)))
    stories = {
        f"{shown.index.get_loc(slip.row)}:{shown.columns.get_loc(slip.column)}": (
            f"Really {_written(puzzle, slip.column, slip.true)}: {slip.cause}"
        )
        for slip in puzzle.slips
    }
    return {
        "rows": [str(label) for label in labels[shown.index]],
        "columns": [{"name": name, "help": descriptions.get(name)} for name in shown.columns],
        "texts": texts.to_numpy().tolist(),
        "stories": stories if told else None,
    }


def puzzle_plot(puzzle: Puzzle, name: str) -> Panel:
    """A column against its partner. Its axes ignore far values, which are drawn at the edge."""
    partner, table = puzzle.partners[name], puzzle.table
    shown, rest = table.loc[puzzle.shown], table.drop(puzzle.shown)
    usual = rest if len(rest) >= len(shown) else table
    linked = {"size": 3.5, "rows": list(range(len(shown)))}
    marks = [
        mark("dots", rest[partner], rest[name], _PALE, "other rows", size=2.5),
        mark("dots", shown[partner], shown[name], style.TOO_LOW, "in the puzzle", **linked),
    ]
    axes = []
    for own in (partner, name):
        low, high = usual[own].min(), usual[own].max()
        room = 0.25 * (high - low)
        axes.append(axis_around(own, table[own].clip(low - room, high + room)))
    return plot(axes[0], axes[1], marks)


def slips_list(puzzle: Puzzle, labels: pd.Series) -> Panel:
    items = [
        {
            "label": f"{slip.column} of {labels[slip.row]}",
            "text": f"really {_written(puzzle, slip.column, slip.true)}: {slip.cause}",
        }
        for slip in puzzle.slips
    ]
    return listing("The errors", items)


def _written(puzzle: Puzzle, column: str, value: float) -> str:
    return fixed(value, puzzle.decimals[column])


def case_plot(letter: str, case: Case) -> Panel:
    """The odd rows among the others, under the numbers of the last of them."""
    table = case.table
    x, y = table.iloc[:, 0], table.iloc[:, -1]
    reach = 1.08 * pd.concat([table, case.twin]).max()
    usual, odd = slice(None, -case.odd), slice(-case.odd, None)
    tips = [_row_text(row) for _, row in table.iloc[odd].iterrows()]
    ringed = {"hollow": True, "size": 5 if case.odd == 1 else 3.5, "tips": tips}
    marks = [
        mark("dots", x.iloc[usual], y.iloc[usual], _GREY, "ordinary row", size=2.5),
        mark("dots", x.iloc[odd], y.iloc[odd], style.TOO_LOW, "unusual row", **ringed),
    ]
    if case.wrong:
        marks.append(
            mark("dots", x.iloc[odd], y.iloc[odd], style.TOO_HIGH, "row with an error", size=6)
            | TOLD
        )
    return plot(
        axis(x.name, 0, reach[x.name]),
        axis(y.name, 0, reach[y.name]),
        marks,
        title=f"{letter}. {case.subject}",
        note=f"{'The ringed row' if case.odd == 1 else 'One of the ringed rows'}:\n{tips[-1]}",
    )


def case_grades(case: Case, fits: Mapping[str, Fit], grades: Mapping[str, Grade]) -> Panel:
    items = [
        {
            "label": result.label,
            "colour": style.method_colour(name),
            "text": f"{'✓' if grades[result.label].right else '✗'} {grades[result.label].deed}",
        }
        for name, result in fits.items()
    ]
    return listing("The truth", items, note=f"{'Wrong' if case.wrong else 'Right'}. {case.truth}")


def _row_text(row: pd.Series) -> str:
    """A column called “Area (m²)” gives “240 m²”, and one without a unit counts its things."""
    parts = []
    for name, value in row.items():
        unit = name.partition("(")[2].removesuffix(")")
        thing = name.lower().removesuffix("s")
        parts.append(f"{number(value)} {unit}" if unit else counted(int(value), thing))
    return ", ".join(parts)
