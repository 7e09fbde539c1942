"""The plot behind a question: its cells in their series, against a witness, or in their column.

It is plain data for dashboard/web/evidence.js, since Plotly would take longer to redraw than all
the rest of a decision. Positions are shares of the plot, from the left and from the bottom.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shooting.analysis.review.explanations import range_text
from shooting.analysis.review.items import Cell, Item
from shooting.analysis.review.queue import SUSPECTS
from shooting.data.deciding.typed_values import holds_numbers
from shooting.figures import style
from shooting.figures.text import shorten
from shooting.kernels import Floats, Integers
from shooting.number_text import in_full, number
from shooting.screening.findings import finding as kinds
from shooting.screening.layout.layout import Layout

_MOST_POINTS = 600
_NEIGHBOURS = 30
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


def positions(rows: Collection[int], layout: Layout) -> Integers:
    """Of those rows that are still in the table; the earlier tables' count back from −1."""
    numbers, first = np.fromiter(rows, np.int64), layout.first_new
    own = layout.table.index[first:] if first else layout.table.index
    found = own.get_indexer(numbers)
    return np.where(numbers < 0, numbers, found)[(numbers < 0) | (found >= 0)] + first


def evidence(
    item: Item, layout: Layout, labels: pd.Series, doubted: Collection[int] = ()
) -> dict[str, Any] | None:
    """None if a table says it better.

    `doubted` rows are left out of the background, where their errors would set the scale.
    """
    name = item.columns[0]
    if not _is_plotted(item) or not (name in layout.columns and layout.columns[name].is_numeric):
        return None
    y, cells = layout.columns[name].numbers, [c for c in item.cells if c.column == name]
    if item.kind == kinds.CODE or item.picture == kinds.IN_COLUMN:
        return _beside_their_column(cells, np.delete(y, positions(item.rows, layout)))
    # The cells are shown as they were when they were judged.
    cells = [cell for cell in _thinned(cells) if np.isfinite(_as_number(cell.observed))]
    own = positions([cell.row for cell in cells], layout)
    if not cells or len(own) < len(cells):
        return None
    usual = ~np.isnan(y)
    usual[positions([*doubted, *item.rows], layout)] = False
    if units := _units_to_draw(item, layout, own):
        shown = np.isin(layout.panel.units[own], units) & (layout.panel.periods[own] >= 0)
        cells, own = [c for c, drawn in zip(cells, shown, strict=True) if drawn], own[shown]
        rows = np.concatenate([_around(layout, unit, own, usual) for unit in units])
        xs, x_axis = _in_time(layout, np.append(rows, own), units)
    else:
        witness = _witness(item, layout, own)
        # Rows in a stretch of the file are seen along it. Of others, their numbers say nothing.
        is_stretch = item.picture == kinds.IN_ORDER and np.ptp(own) < 2 * len(own)
        if witness is None and len(own) > 1 and not is_stretch:
            if item.parts and np.isfinite([part.expected for part in item.parts]).all():
                return _against_expected(item, labels)
            return _beside_their_column(cells, np.delete(y, positions(item.rows, layout)))
        x = layout.table.index.to_series() if witness is None else layout.columns[witness].cells
        usual &= (x.notna() & ~x.isin([np.inf, -np.inf])).to_numpy()
        usual[: layout.first_new] &= witness is not None
        rows = _thinned(np.flatnonzero(usual))
        xs, x_axis = _placed(witness or "Row number", x.iloc[np.append(rows, own)], len(rows))
    observed, right = zip(
        *((_as_number(c.observed), _as_number(c.value)) for c in cells), strict=True
    )
    plausible = [item.lower, item.upper] * (len(item.rows) == 1)
    y_axis = _Axis.around(name, y[rows], [*observed, *right, *plausible])
    places = np.array([xs, y_axis.shares([*y[rows], *observed])])
    own_xs = places[0, len(rows) :]
    suggested = np.array([own_xs, y_axis.shares(right)])[:, np.isfinite(right)]
    names = labels.reindex(layout.table.index[rows]).where(rows >= layout.first_new, "Earlier file")
    units_of = layout.panel.units[np.append(rows, own)]
    series = (places[:, units_of == unit] for unit in units)
    return _picture(
        x_axis,
        y_axis,
        lines=[_points(line[:, np.argsort(line[0], kind="stable")]) for line in series],
        dots=_points(places[:, : len(rows)]) | {"labels": names.tolist()},
        cells=[
            _points(places[:, len(rows) :]) | {"colour": style.TOO_HIGH},
            _points(suggested) | {"colour": _SUGGESTED},
        ],
        at=own_xs[0],
        **_of_first_cell(item, cells[0], y_axis),
    )


def _is_plotted(item: Item) -> bool:
    if item.picture == kinds.IN_ROWS:
        return item.kind == kinds.RANGE
    if item.kind not in SUSPECTS or item.picture != kinds.BY_WITNESS or len(item.rows) > 1:
        return True
    return item.blamed and len(item.columns) == 1


def _thinned(points: Any) -> Any:
    return points[:: max(1, math.ceil(len(points) / _MOST_POINTS))]


def _as_number(cell: object) -> float:
    return float(pd.to_numeric(str(cell), errors="coerce"))


def _points(places: Floats) -> dict[str, Any]:
    return {"x": places[0].tolist(), "y": places[1].tolist()}


def _witness(item: Item, layout: Layout, own: Integers) -> str | None:
    """The first that has a value in these rows."""
    panel = layout.panel
    # Cells of many units that stand in few periods are seen along the time.
    in_time = len(panel.time) == 1 and np.ptp(panel.periods[own]) < panel.periods.max() / 2
    names = item.witnesses if item.picture != kinds.IN_ORDER else panel.time * bool(in_time)
    if item.parts and {*names} <= {*panel.time, *panel.unit}:
        return None  # Each is judged by its own series, which the other units would bury.
    cells = ((name, layout.columns[name].cells.iloc[own]) for name in names)
    known = (name for name, x in cells if x.notna().all() and not x.isin([np.inf, -np.inf]).any())
    return next((str(name) for name in known if name != item.columns[0]), None)


def _units_to_draw(item: Item, layout: Layout, own: Integers) -> list[int]:
    """None unless it is their series that contradicts the cells."""
    panel = layout.panel
    units = list(dict.fromkeys(panel.units[own].tolist()))
    if not panel.time or min(units[0], panel.periods[own[0]]) < 0:
        return []
    if item.picture == kinds.IN_ORDER:
        return [unit for unit in units if unit >= 0] * (len(units) <= 2)
    by_series = {*item.witnesses} <= {*panel.time, *panel.unit} or item.kind == kinds.RANGE
    return units if by_series and len(units) == 1 else []


def _around(layout: Layout, unit: int, own: Integers, usual: np.ndarray) -> Integers:
    """A unit's rows from some time before the cells to some time after."""
    panel = layout.panel
    rows = panel.order[(panel.units[panel.order] == unit) & usual[panel.order]]
    first, last = np.searchsorted(panel.periods[rows], np.sort(panel.periods[own])[[0, -1]])
    reach = max(_NEIGHBOURS, len(own))
    return _thinned(rows[max(first - reach, 0) : last + reach])


def _in_time(layout: Layout, rows: Integers, units: list[int]) -> tuple[list[float], _Axis]:
    panel = layout.panel
    assert panel.clock is not None
    times, title = panel.clock.times[rows], ", ".join(map(str, panel.time))
    if panel.unit:
        firsts = (
            int(rows[panel.units[rows] == unit][0]) for unit in units if unit in panel.units[rows]
        )
        title = f"{' and '.join(map(layout.unit_of, firsts))} by {title}"
    # Two ticks leave room for dates.
    ticks = {
        int(np.abs(times - times.min() - share * np.ptp(times)).argmin()) for share in (0.2, 0.8)
    }
    names = tuple((times[at], shorten(layout.time_of(int(rows[at])), 20)) for at in sorted(ticks))
    axis = _Axis.around(title, times, [], names=names)
    return axis.shares(times), axis


def _of_first_cell(item: Item, cell: Cell, y_axis: _Axis) -> dict[str, Any]:
    is_single = len(item.rows) == 1
    text, band = f"{'This row' if is_single else f'Row {cell.row}'}: {in_full(cell.observed)}", None
    marks = [_mark(y_axis.shares(_as_number(cell.observed)), text, style.TOO_HIGH)]
    if np.isfinite(right := _as_number(cell.value)):
        text = f"Suggested: {in_full(right)}"
        marks.append(_mark(y_axis.shares(right), text, _SUGGESTED, hollow=True))
    if is_single and np.isfinite([item.lower, item.expected, item.upper]).all():
        colour, ends = style.translucent(style.TOO_LOW, 0.4), [item.lower, item.upper]
        band = {"ends": y_axis.shares(ends), "colour": colour}
        band["text"] = f"Plausible: {range_text(item)}"
        if len(marks) == 1:
            text = f"Expected: {number(item.expected, 3)}"
            marks.append(_mark(y_axis.shares(item.expected), text, style.TOO_LOW, hollow=True))
    # Beside its mark, a text would cover the rest of a run.
    return {"marks": [mark | {"raised": not is_single} for mark in marks], "band": band}


def _mark(share: float, text: str, colour: str, hollow: bool = False) -> dict[str, Any]:
    return {"y": share, "text": text, "colour": colour, "hollow": hollow}


def _placed(title: str, values: pd.Series, usual: int) -> tuple[list[float], _Axis]:
    """The `usual` values come first. Categories stand side by side, with their points spread."""
    values = values.reset_index(drop=True)
    if holds_numbers(values):
        numbers = values.to_numpy(float)
        axis = _Axis.around(title, numbers[:usual], numbers[usual:])
        return axis.shares(numbers), axis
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


def _against_expected(item: Item, labels: pd.Series) -> dict[str, Any]:
    """Suspects with different witnesses, each beside the range that its own make plausible."""
    parts = _thinned(item.parts)
    observed = [_as_number(part.cells[0].observed) for part in parts]
    expected, lower, upper = np.array([(p.expected, p.lower, p.upper) for p in parts]).T
    x_axis = _Axis.around(f"Expected {item.columns[0]}, with its range", expected, [])
    y_axis = _Axis.around(item.columns[0], expected, [*observed, *lower, *upper])
    xs, ranges = x_axis.shares(expected), y_axis.shares(np.column_stack([lower, upper]))
    names = labels.reindex([part.rows[0] for part in parts]).tolist()
    return _picture(
        x_axis,
        y_axis,
        lines=[{"x": [x, x], "y": ends} for x, ends in zip(xs, ranges, strict=True)],
        dots={"x": xs, "y": y_axis.shares(expected), "labels": names},
        cells=[{"x": xs, "y": y_axis.shares(observed), "colour": style.TOO_HIGH}],
        at=xs[0],
        **_of_first_cell(item, item.cells[0], y_axis),
    )


def _beside_their_column(cells: list[Cell], others: Floats) -> dict[str, Any] | None:
    """The histogram of the other values, and where the cells stand and would stand."""
    own, right = np.array([(_as_number(c.observed), _as_number(c.value)) for c in cells]).T
    own, others = own[np.isfinite(own)], others[np.isfinite(others)]
    if not (len(others) and len(own)):
        return None
    x_axis = _Axis.around(cells[0].column, np.append(others, own), right)
    counts, edges = np.histogram(x_axis.shares(others), min(_BINS, len(np.unique(others))))
    y_axis = _Axis("Cells", 0, max(counts.max(), len(cells)))
    floor, top = y_axis.shares([0, len(cells)])
    text = " to ".join(dict.fromkeys(in_full(float(f"{x:.6g}")) for x in (own.min(), own.max())))
    places = (x_axis.shares(_thinned(x[np.isfinite(x)])) for x in (own, right))
    return _picture(
        x_axis,
        y_axis,
        bars={"edges": edges.tolist(), "floor": floor, "tops": y_axis.shares(counts)},
        cells=[
            {"x": xs, "y": [floor] * len(xs), "colour": colour}
            for xs, colour in zip(places, (style.TOO_HIGH, _SUGGESTED), strict=True)
        ],
        at=x_axis.shares(np.median(own)),
        band={"ends": [floor, top], "colour": style.TOO_HIGH, "text": None},
        marks=[_mark(top, f"{len(cells):,} cells hold {text}", style.TOO_HIGH)],
    )


def _picture(x: _Axis, y: _Axis, **parts: Any) -> dict[str, Any]:
    return {"kind": "evidence", "x": x.described(), "y": y.described(), **parts}
