"""The picture behind a suspect: the cell against its strongest witness, or a code in its column.

It is plain data for dashboard/web/evidence.js, since Plotly would take longer to redraw than all
the rest of a decision. Positions are shares of the plot, from the left and from the bottom.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shooting.analysis.explanations import range_text
from shooting.analysis.queue import Item
from shooting.data.decisions import holds_numbers
from shooting.figures import style
from shooting.figures.text import shorten
from shooting.number_text import in_full, number

_MOST_POINTS = 600
_MOST_TICKS = 6
_BINS = 40
_MARGIN = 0.05
_SUGGESTED = "#009e73"
# A column whose largest value is this many times its median is drawn on a logarithmic axis.
_SKEWED_FROM = 8


@dataclass(frozen=True)
class _Axis:
    title: str
    low: float
    high: float
    logarithmic: bool = False
    names: tuple[tuple[float, str], ...] = ()
    """Ticks for categories and dates, in place of numbers."""

    @classmethod
    def around(cls, title: str, usual: ArrayLike, marked: ArrayLike, **more: Any) -> "_Axis":
        usual, values = np.asarray(usual, float), np.append(usual, marked).astype(float)
        values = values[np.isfinite(values)]
        skewed = bool(usual.size and values.min() > 0 and not more) and bool(
            usual.max() > _SKEWED_FROM * np.median(usual)
        )
        return cls(title, float(values.min()), float(values.max()), skewed, **more)

    def shares(self, values: ArrayLike) -> Any:
        scale = np.log if self.logarithmic else np.asarray
        low, high = scale(self.low), scale(self.high)
        values = scale(np.asarray(values, float))
        inner = (values - low) / (high - low) if high > low else 0.5 + 0 * values
        return (_MARGIN + (1 - 2 * _MARGIN) * inner).round(4).tolist()

    def described(self) -> dict[str, Any]:
        ticks = self.names or [(tick, _tick_text(tick)) for tick in self._round_values()]
        return {
            "title": shorten(self.title, 40),
            "ticks": [[self.shares(at), t] for at, t in ticks],
        }

    def _round_values(self) -> list[float]:
        if self.high == self.low:
            return [self.low]
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            steps = (1, 3) if len(powers) <= _MOST_TICKS - 1 else (1,)
            ticks = [step * 10.0**power for power in powers for step in steps]
            ticks = [tick for tick in ticks if self.low <= tick <= self.high]
            return ticks[:: math.ceil(len(ticks) / _MOST_TICKS) or 1]
        rough = (self.high - self.low) / _MOST_TICKS
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        return [step * n for n in range(math.ceil(self.low / step), int(self.high // step) + 1)]


def _tick_text(value: float) -> str:
    for size, letter in (1e9, "bn"), (1e6, "M"), (1e3, "k"):
        if 1e5 <= abs(value) < 1e12 and abs(value) >= size:
            return number(value / size, 6) + letter
    return in_full(float(f"{value:.8g}"))


def evidence(
    item: Item, frame: pd.DataFrame, labels: pd.Series, doubted: Collection[int] = ()
) -> dict[str, Any]:
    """`doubted` rows are left out of the background, where their errors would set the scale."""
    if item.question is not None:
        return _code_in_its_column(item, frame[item.column])
    witness = item.witnesses[0] if item.witnesses else None
    x, y = frame.index.to_series() if witness is None else frame[witness], frame[item.column]
    known = x.notna() & y.notna() & ~x.isin([np.inf, -np.inf]) & ~y.isin([np.inf, -np.inf])
    rows = frame.index[known & ~frame.index.isin([item.row, *doubted])]
    rows = rows[:: max(1, math.ceil(len(rows) / _MOST_POINTS))]
    # The suspect comes last, as it was when it was judged.
    across = pd.Series([*x.loc[rows], item.testimony[0] if witness else item.row])
    xs, x_axis = _placed(witness or "Row number", across)
    marked = [item.lower, item.upper, item.suggestion]
    ys, y_axis = _placed(item.column, pd.Series([*y.loc[rows], item.observed]), marked)

    marks = [_mark(ys[-1], f"This row: {in_full(item.observed)}", style.TOO_HIGH)]
    if not math.isnan(item.suggestion):
        text = f"Suggested: {in_full(item.suggestion)}"
        marks.append(_mark(y_axis.shares(item.suggestion), text, _SUGGESTED, hollow=True))
    elif not math.isnan(item.expected):
        text = f"Expected: {number(item.expected, 3)}"
        marks.append(_mark(y_axis.shares(item.expected), text, style.TOO_LOW, hollow=True))
    band = None
    if not math.isnan(item.lower):
        colour, ends = style.translucent(style.TOO_LOW, 0.4), y_axis.shares(marked[:2])
        band = {"ends": ends, "colour": colour, "text": f"Plausible: {range_text(item)}"}
    dots = {"x": xs[:-1], "y": ys[:-1], "labels": labels.loc[rows].tolist()}
    return _picture(x_axis, y_axis, dots=dots, at=xs[-1], marks=marks, band=band)


def _mark(share: float, text: str, colour: str, hollow: bool = False) -> dict[str, Any]:
    return {"y": share, "text": text, "colour": colour, "hollow": hollow}


def _placed(title: str, values: pd.Series, marked: ArrayLike = ()) -> tuple[list[float], _Axis]:
    """Categories stand side by side, with their points spread a little."""
    if isinstance(values.iloc[0], Decimal):
        values = values.astype(float)
    if holds_numbers(values):
        axis = _Axis.around(title, values.iloc[:-1], np.append(values.iloc[-1], marked))
        return axis.shares(values), axis
    if values.dtype.kind == "M":
        places = ((values - values.min()) / pd.Timedelta(days=1)).to_numpy()
        names = [
            (places[at], f"{values[at]:%Y-%m-%d}") for at in {places.argmin(), places.argmax()}
        ]
    else:
        codes, levels = pd.factorize(values.astype(str), sort=True)
        spread = np.append(np.random.default_rng(0).uniform(-0.3, 0.3, len(codes) - 1), 0)
        shown = range(len(levels)) if len(levels) <= _MOST_TICKS else [codes[-1]]
        places, names = codes + spread, [(at, shorten(levels[at], 11)) for at in shown]
    axis = _Axis.around(title, places, [at for at, _ in names], names=tuple(names))
    return axis.shares(places), axis


def _code_in_its_column(item: Item, column: pd.Series) -> dict[str, Any]:
    others = column.drop(list(item.rows)).astype(float)
    others = others[np.isfinite(others)]
    counts, edges = np.histogram(others, min(_BINS, max(others.nunique(), 1)))
    x_axis = _Axis(item.column, min(edges[0], item.observed), max(edges[-1], item.observed))
    y_axis = _Axis("Cells", 0, max(counts.max(), len(item.rows)))
    floor, top = y_axis.shares([0, len(item.rows)])
    text = f"{len(item.rows):,} cells hold {in_full(item.observed)}"
    return _picture(
        x_axis,
        y_axis,
        bars={"edges": x_axis.shares(edges), "floor": floor, "tops": y_axis.shares(counts)},
        at=x_axis.shares(item.observed),
        band={"ends": [floor, top], "colour": style.TOO_HIGH, "text": None},
        marks=[_mark(top, text, style.TOO_HIGH)],
    )


def _picture(x: _Axis, y: _Axis, **parts: Any) -> dict[str, Any]:
    return {"kind": "evidence", "x": x.described(), "y": y.described(), **parts}
