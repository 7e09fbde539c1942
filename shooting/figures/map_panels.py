"""The content of a cell map's panels: a shade, a mark and a hover text for each square.

A square is a cell or, on a long map, a block of cells from one column. Texts are plain, and a
hover text is a few lines, to stand under the name of the square's row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shooting.analysis.verdicts import Verdict, likelihood
from shooting.estimators.results.result import FLAG_BELOW
from shooting.figures.style import method_colour
from shooting.figures.text import shorten
from shooting.number_text import number, percent
from shooting.wording import counted

# Shades run from 0 to 1 and jump at the threshold, so that flagged never looks like nearly flagged.
UNFLAGGED_UP_TO = 0.45
FLAGGED_FROM = 0.5
ALTERNATIVE = "?"

_LONGEST_TEXT = 80
_CLASS_NAMES = {"clean": "clean", "cellwise": "cellwise outlying", "whole": "wholly outlying"}


@dataclass(frozen=True, eq=False)
class Panel:
    """Arrays are lines × columns. A click on a square opens the row at position `opens`."""

    title: str
    meaning: str
    """What a strong colour says, for the legend."""
    colour: str | None
    """None for a signed panel, whose shades are negative where a value is too low."""
    columns: list[str | None]
    """A rowwise method has the one column None, which stands for the whole row."""
    shades: NDArray[np.float64]
    """NaN where the cell is missing or the row was not used."""
    marks: NDArray[np.str_]
    """The name of a symbol, a whole number or ALTERNATIVE to print, or nothing."""
    hover: list[list[str]]
    opens: NDArray[np.intp]
    line_counts: list[str]
    line_hover: list[str]
    column_counts: list[int]
    planted: Sequence[Sequence[int]] = ()
    """The line and column of each square with a planted error."""


def cell_panel(verdict: Verdict, rows: pd.Index, columns: pd.Index) -> Panel:
    """One line per row."""
    shown = _shown_columns(verdict, columns)
    weights = verdict.weights.reindex(index=rows, columns=shown).to_numpy(float)
    flagged = weights < verdict.threshold
    signs = _signs(verdict, rows, shown)
    shades = np.where(
        flagged,
        1 - (1 - FLAGGED_FROM) * weights / verdict.threshold,
        UNFLAGGED_UP_TO * (1 - weights) / (1 - verdict.threshold),
    )
    if verdict.has_probabilities:
        marks = np.where(flagged, np.where(signs > 0, "too high", "too low"), "")
        alternatives = verdict.alternatives.reindex(index=rows, columns=shown, fill_value=False)
        marks[alternatives.to_numpy(bool) & ~flagged] = ALTERNATIVE
    else:
        marks = np.where(flagged & verdict.cellwise, "flagged", "")
    counts = verdict.row_counts.reindex(rows, fill_value=0).tolist()
    classes = verdict.row_classes.reindex(rows).map(_CLASS_NAMES).astype(object).fillna("not used")
    panel = Panel(
        title=verdict.title,
        meaning=_meaning(verdict),
        colour=_colour(verdict),
        columns=list(shown),
        shades=shades * signs,
        marks=marks,
        hover=_cell_hover(verdict, rows, shown, weights),
        opens=np.indices(weights.shape)[0],
        line_counts=[
            "all" if kind == _CLASS_NAMES["whole"] else str(count or "")
            for count, kind in zip(counts, classes, strict=True)
        ],
        line_hover=[
            f"{verdict.title}: {kind}, {counted(count, 'flagged cell')}"
            for kind, count in zip(classes, counts, strict=True)
        ],
        column_counts=verdict.flagged[shown].sum().tolist(),
    )
    return panel if verdict.cellwise else _as_stripe(panel)


def block_panel(verdict: Verdict, rows: pd.Index, columns: pd.Index, size: int) -> Panel:
    """One line per `size` rows. A single flagged cell gives its block a flagged shade."""
    shown = _shown_columns(verdict, columns)
    weights = _in_blocks(verdict.weights.reindex(index=rows, columns=shown).to_numpy(float), size)
    flagged = weights < verdict.threshold
    counts, judged = flagged.sum(axis=1), np.isfinite(weights).sum(axis=1)
    opens = np.nan_to_num(weights, nan=2).argmin(axis=1) + size * np.arange(len(weights))[:, None]
    signs = np.take_along_axis(_signs(verdict, rows, shown), opens, axis=0)
    share = counts / np.maximum(judged, 1)
    shades = np.where(counts > 0, FLAGGED_FROM + (1 - FLAGGED_FROM) * np.sqrt(share), 0)
    row_counts = verdict.row_counts.reindex(rows, fill_value=0).to_numpy(float)
    flagged_rows = np.nansum(_in_blocks(row_counts[:, None], size) > 0, axis=(1, 2))
    what = "cells" if verdict.cellwise else "rows"
    panel = Panel(
        title=verdict.title,
        meaning=_meaning(verdict),
        colour=_colour(verdict),
        columns=list(shown),
        shades=np.where(judged > 0, shades * signs, np.nan),
        marks=np.full(counts.shape, ""),
        hover=[
            [
                f"{_short(column) if verdict.cellwise else verdict.title}: "
                f"{counts[i, j]:,} of {judged[i, j]:,} {what} flagged\nClick for the worst"
                for j, column in enumerate(shown)
            ]
            for i in range(len(counts))
        ],
        opens=opens,
        line_counts=[""] * len(counts),
        line_hover=[
            f"{verdict.title}: {counted(int(count), 'flagged row')}" for count in flagged_rows
        ],
        column_counts=verdict.flagged[shown].sum().tolist(),
    )
    return panel if verdict.cellwise else _as_stripe(panel)


def with_frequency(panel: Panel, frequency: pd.DataFrame, rows: pd.Index) -> Panel:
    """A panel like that of `cell_panel`, shaded by how often each cell is flagged."""
    shares = frequency.reindex(index=rows, columns=panel.columns).to_numpy(float)
    return replace(
        panel,
        title="% of sweep orders that flag the cell",
        meaning="flagged in most orders",
        shades=np.where(shares > 0.5, shares, np.sqrt(shares * 2) * UNFLAGGED_UP_TO),
        marks=np.where(shares > 0, np.nan_to_num(100 * shares).round().astype(int).astype(str), ""),
        hover=[
            [
                f"{_short(column)}: "
                + ("not used" if np.isnan(share) else f"flagged in {percent(share)} of the orders")
                for column, share in zip(panel.columns, line, strict=True)
            ]
            for line in shares
        ],
        line_counts=[""] * len(rows),
        line_hover=[""] * len(rows),
        column_counts=frequency[panel.columns].sum().round().astype(int).tolist(),
    )


def with_planted(panel: Panel, planted: pd.DataFrame) -> Panel:
    """`planted` has a row for each line of the panel."""
    if panel.columns == [None]:
        squares = planted.to_numpy().any(axis=1, keepdims=True)
    else:
        squares = planted.reindex(columns=panel.columns, fill_value=False).to_numpy()
    return replace(panel, planted=np.argwhere(squares).tolist())


def _shown_columns(verdict: Verdict, columns: pd.Index) -> pd.Index:
    own = verdict.weights.columns
    return own[own.isin(columns)] if verdict.cellwise else own[:1]


def _meaning(verdict: Verdict) -> str:
    return f"{'cell' if verdict.cellwise else 'row'} flagged by {verdict.label}"


def _short(text: object) -> str:
    return shorten(text, _LONGEST_TEXT)


def _colour(verdict: Verdict) -> str | None:
    return None if verdict.has_probabilities else method_colour(verdict.fit.method)


def _signs(verdict: Verdict, rows: pd.Index, columns: pd.Index) -> NDArray[np.float64]:
    return np.where(verdict.deviation.reindex(index=rows, columns=columns) < 0, -1.0, 1.0)


def _in_blocks(values: NDArray[np.float64], size: int) -> NDArray[np.float64]:
    padded = np.pad(values, [(0, -len(values) % size), (0, 0)], constant_values=np.nan)
    return padded.reshape(-1, size, values.shape[1])


def _as_stripe(panel: Panel) -> Panel:
    return replace(panel, columns=[None], line_counts=[""] * len(panel.line_counts))


def _cell_hover(
    verdict: Verdict, rows: pd.Index, columns: pd.Index, weights: NDArray
) -> list[list[str]]:
    observed, expected = (
        frame.reindex(index=rows, columns=columns).to_numpy(object)
        for frame in (verdict.observed, verdict.expected)
    )
    used = rows.isin(verdict.weights.index)
    title, headings = verdict.title, [_short(column) for column in columns]
    cellwise, signed = verdict.cellwise, verdict.has_probabilities
    # Shooting solves for the value that would put the row on its line, whichever cell is wrong.
    guess = "Expected" if signed else "Expected, if this cell is to blame"

    def describe(i: int, j: int) -> str:
        if not used[i]:
            return f"{title} did not use this row: it has a missing cell"
        if not cellwise:
            return f"{title} row weight: {weights[i, j]:.2f}"
        lines = [f"{headings[j]}: {_short(number(observed[i, j]))}"]
        if pd.notna(expected[i, j]):
            lines.append(f"{guess}: {_short(number(expected[i, j]))}")
        if np.isfinite(weights[i, j]):
            lines.append(f"{title} weight: {weights[i, j]:.2f}")
            if signed:
                lines.append(_chance(1 - weights[i, j]))
        return "\n".join(lines)

    return [[describe(i, j) for j in range(len(columns))] for i in range(len(rows))]


def _chance(probability: float) -> str:
    if probability > FLAG_BELOW:
        return f"{likelihood(probability).capitalize()} wrong"
    return f"Chance that it is wrong: {percent(probability)}"
