"""The teaching lab's figures as plain data, which dashboard/lab/web draws in the browser.

They are not Plotly figures, because Plotly takes several tenths of a second to redraw
and has no points to drag. A mark with a `name` enters the legend. Text is never read as markup.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

Panel = dict[str, Any]
Mark = dict[str, Any]

# For a panel or a mark that shows only before the lesson's answer, or only after it. Until then a
# panel is a question mark, unless it names another to show `instead`.
ASKING = {"when": "asking"}
TOLD = {"when": "told"}


def row(*panels: Panel, grow: float = 1) -> Panel:
    """Panels side by side, or stacked on a narrow screen. `grow` is a panel's share of the room."""
    return {"type": "row", "panels": panels, "grow": grow}


def column(*panels: Panel, grow: float = 1) -> Panel:
    return {"type": "column", "panels": panels, "grow": grow}


def shelf(panels: Sequence[Panel], grow: float = 1) -> Panel:
    """Narrow panels side by side, two to a line on a narrow screen."""
    return {"type": "shelf", "panels": panels, "grow": grow}


def plot(x: dict[str, Any], y: dict[str, Any], marks: Iterable[Mark], **more: Any) -> Panel:
    """`more` may hold a `title`, a `note` under it, and `grow`."""
    return {"type": "plot", "x": x, "y": y, "marks": list(marks), **more}


def axis(label: object, low: float, high: float, **more: Any) -> dict[str, Any]:
    """`more` may hold `percent`, or `ticks`: the texts at 0, 1, 2 and so on."""
    high = high if high > low else low + max(1.0, abs(low))
    return {"label": str(label), "range": [float(low), float(high)], **more}


def axis_around(label: object, values: ArrayLike) -> dict[str, Any]:
    low, high = np.min(values), np.max(values)
    return axis(label, low - 0.06 * (high - low), high + 0.06 * (high - low))


def mark(
    kind: Literal["line", "dots", "band", "moves"],
    x: ArrayLike,
    y: ArrayLike,
    colour: str,
    name: str | None = None,
    **more: Any,
) -> Mark:
    """Lines take `width`, `dash`, `glides` and `upto`, the number of points to draw. Dots take
    `size`, `hollow`, `tips` and the `rows` of a sheet that they stand for.
    """
    return {"kind": kind, "x": _short(x), "y": _short(y), "colour": colour, "name": name, **more}


def listing(title: str | None, items: Iterable[dict[str, Any]], **more: Any) -> Panel:
    """Items have a `label`, and may have a `colour`, a `text`, and a bar's `share` and `value`."""
    return {"type": "list", "title": title, "items": list(items), **more}


def _short(values: ArrayLike) -> list[float]:
    """Rounded to what a screen can show, since hundreds of frames go to the browser."""
    numbers = np.nan_to_num(np.asarray(values, dtype=float))
    spread = np.ptp(numbers) if numbers.size else 0
    if not spread:
        return numbers.tolist()
    return numbers.round(4 - int(np.floor(np.log10(spread)))).tolist()
