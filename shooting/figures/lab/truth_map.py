"""Flags laid over a known truth, with rows drawn as rows."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from shooting.figures import style
from shooting.figures.panels import Panel
from shooting.teaching.outcomes import Outcome, tally

# Opaque, to cover the grey of a cell that was kept.
_UNVISITED = f"color-mix(in srgb, {style.TOO_LOW} 5%, var(--st-background-color))"
# Per outcome: its words in the legend, its colour, and the sign that repeats it in a large box.
_LOOKS = {
    Outcome.FINE: ("right, kept", style.FAINT, ""),
    Outcome.HIT: ("hit: wrong, flagged", style.TOO_LOW, "•"),
    Outcome.MISS: ("miss: wrong, kept", style.TOO_HIGH, "×"),
    Outcome.FALSE_ALARM: ("false alarm: right, flagged", "#e0b828", ""),
    Outcome.SAME_ROW: ("right, lost with its row", style.MISSING, ""),
    Outcome.WRONG: ("wrong cell", style.TOO_HIGH, "×"),
    Outcome.EXTREME: ("extreme but right, kept", style.TOO_LOW, "•"),
    Outcome.UNVISITED: ("not visited yet", _UNVISITED, ""),
}
_LEGEND = [dict(zip(("name", "colour", "sign"), _LOOKS[code], strict=True)) for code in Outcome]


def strip(title: str, outcomes: pd.DataFrame) -> dict[str, Any]:
    """A frame of `Outcome`s as a text for each column, with a digit for each row."""
    digits = (outcomes.to_numpy(dtype="uint8") + ord("0")).T
    return {"title": title, "cells": [own.tobytes().decode() for own in digits], "looks": _LEGEND}


def truth_map(
    title: str,
    outcomes: pd.DataFrame,
    labels: pd.Series | None = None,
    column: Hashable | None = None,
    note: str | None = None,
) -> Panel:
    """`column` gets a frame. The `note` under the title is the tally, unless one is given."""
    rows = [f"Row {row}" for row in outcomes.index] if labels is None else labels[outcomes.index]
    return strip(title, outcomes) | {
        "type": "map",
        "note": "\n".join(tally(outcomes)) if note is None else note,
        "rows": list(map(str, list(rows))),
        "columns": list(map(str, outcomes.columns)),
        "outlined": outcomes.columns.get_loc(column) if column in outcomes.columns else None,
    }
