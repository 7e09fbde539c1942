"""A table's columns as the model sees them: measured variables, and factors."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shooting.data.modelling.terms import TRANSFORMS
from shooting.kernels import Floats, Integers

_FUNCTIONS = [name for name, transform in TRANSFORMS.items() if transform.function is not None]
# A computed column may have been rounded, but to no more than this share of its spread.
_EXACT = 1e-4
_PROBED_ROWS = 30  # Of each column


@dataclass(frozen=True)
class Link:
    """A column as offset + slope × transform(variable)."""

    variable: int
    transform: str = "none"
    offset: float = 0.0
    slope: float = 1.0
    then: str = "none"
    """A further transform, for a model's term of such a column."""

    def __call__(self, values: Floats) -> Floats:
        return _apply(self.then, self.offset + self.slope * _apply(self.transform, values))


@dataclass(frozen=True, eq=False)
class Variables:
    """`headers` names the column of each variable; `links` leads back to every column.

    So `log(price)` is judged as a price, and `x` and `x^2` are one cell with one verdict.
    """

    names: tuple[Hashable, ...]
    headers: tuple[Hashable, ...]
    links: dict[Hashable, Link]
    factors: dict[Hashable, pd.Index]

    @classmethod
    def of_model(cls, table: pd.DataFrame) -> "Variables":
        """Every column with more than two numbers is measured, whatever it is called."""
        measured, factors = {}, {}
        for name, column in table.items():
            x = _numbers(column) if column.dtype.kind in "fiu" else np.zeros(1)
            if ((x > np.fmin.reduce(x)) & (x < np.fmax.reduce(x))).any():
                measured[name] = x
            else:
                factors[name] = pd.Index(column.dropna().unique().tolist())
        return cls.of(measured, factors, table.columns)

    @classmethod
    def of(
        cls, measured: dict[Hashable, Floats], factors: dict[Hashable, pd.Index], columns: pd.Index
    ) -> "Variables":
        sources = {name: _source(name, values, columns) for name, values in measured.items()}
        values = {name: _undo(sources[name][1], measured[name]) for name in measured}
        computed = _computed_columns(measured, values)
        headers = [name for name in measured if name not in computed]
        links = {name: Link(at, sources[name][1]) for at, name in enumerate(headers)}
        links |= {
            name: Link(headers.index(origin), transform, offset, slope)
            for name, (origin, transform, offset, slope) in computed.items()
        }
        names = [sources[name][0] for name in headers]
        unique = [n if names.count(n) == 1 else c for n, c in zip(names, headers, strict=True)]
        return cls(tuple(unique), tuple(headers), links, factors)

    def __getitem__(self, chosen: Integers) -> "Variables":
        """Some of the variables, for a model of their own. No column leads to them."""
        names, headers = (tuple(each[j] for j in chosen) for each in (self.names, self.headers))
        return Variables(names, headers, {}, self.factors)

    def link_of_term(self, term: Hashable) -> Link | None:
        """The way to a column, or to a term such as `log(price)` of one."""
        if term in self.links:
            return self.links[term]
        for key in _FUNCTIONS:
            transform = TRANSFORMS[key]
            inner = str(term).removeprefix(transform.prefix).removesuffix(transform.suffix)
            if term == transform.prefix + inner + transform.suffix and inner in self.links:
                return replace(self.links[inner], then=key)
        return None

    def of_column(self, header: Hashable, value: object) -> float:
        """The variable's value for a value of its column; NaN for None."""
        return float(_undo(self.links[header].transform, np.array(value, float)))

    def values(self, table: pd.DataFrame) -> Floats:
        """Rows × variables, with NaN for a missing or infinite cell."""
        return self.from_numbers({name: _numbers(table[name]) for name in self.headers}, len(table))

    def from_numbers(self, columns: dict[Hashable, Floats], rows: int) -> Floats:
        values = np.empty((rows, len(self.headers)), order="F")
        for j, name in enumerate(self.headers):
            values[:, j] = _undo(self.links[name].transform, columns[name])
        return values

    def levels(self, table: pd.DataFrame) -> Integers:
        """Rows × factors, with −1 for a missing cell."""
        levels = np.empty((len(table), len(self.factors)), np.int64)
        for f, (name, own) in enumerate(self.factors.items()):
            levels[:, f] = own.get_indexer(pd.Index(table[name].to_numpy(object)))
        return levels


def _numbers(column: pd.Series) -> Floats:
    values = column.to_numpy(float, na_value=np.nan)
    return np.where(np.isinf(values), np.nan, values)


def _apply(transform: str, values: Floats) -> Floats:
    function = TRANSFORMS[transform].function
    with np.errstate(all="ignore"):
        return values if function is None else function(values)


def _undo(transform: str, values: Floats) -> Floats:
    inverse = TRANSFORMS[transform].inverse
    if inverse is None:
        return values
    with np.errstate(all="ignore"):
        undone = inverse(values)
    return np.where(np.isinf(undone), np.nan, undone)


def _source(name: Hashable, values: Floats, columns: pd.Index) -> tuple[Hashable, str]:
    """The column and the transform that a term's name stands for, if they can be recovered."""
    for key in _FUNCTIONS if isinstance(name, str) else ():
        prefix, suffix, text = TRANSFORMS[key].prefix, TRANSFORMS[key].suffix, str(name)
        inner = text.removeprefix(prefix).removesuffix(suffix)
        if inner and text == prefix + inner + suffix and inner not in columns:
            again = _apply(key, _undo(key, values))
            if np.allclose(again, values, rtol=1e-9, atol=1e-12, equal_nan=True):
                return inner, key
    return name, "none"


def _computed_columns(
    columns: dict[Hashable, Floats], sources: dict[Hashable, Floats]
) -> dict[Hashable, tuple[Hashable, str, float, float]]:
    """The columns that a formula gives from another in every row, and so are no witness to it."""
    names = list(columns)
    computed: dict[Hashable, tuple[Hashable, str, float, float]] = {}
    if len(names) < 2:
        return computed
    known = (np.flatnonzero(~np.isnan(values)) for values in columns.values())
    rows = np.unique(np.concatenate([at[:: 1 + len(at) // _PROBED_ROWS] for at in known]))
    probes = np.array([values[rows] for values in columns.values()])
    origins = np.array([values[rows] for values in sources.values()])
    targets = _unit_rows(probes)
    for transform in ("none", *_FUNCTIONS):
        correlations = np.abs(_unit_rows(_apply(transform, origins)) @ targets.T)
        for a, b in np.argwhere(correlations > 1 - _EXACT):
            origin, name = names[a], names[b]
            taken = {*computed, *(formula[0] for formula in computed.values())}
            if a == b or origin in computed or name in taken:
                continue
            if line := _exact_line(_apply(transform, sources[origin]), columns[name]):
                computed[name] = (origin, transform, *line)
    return computed


def _unit_rows(rows: Floats) -> Floats:
    """Centred and of length 1, with 0 for what is missing or undefined."""
    known = np.isfinite(rows)
    rows = np.where(known, rows, 0.0)
    rows /= np.abs(rows).max(axis=1, keepdims=True) + np.finfo(float).tiny
    rows -= known * rows.sum(axis=1, keepdims=True) / known.sum(axis=1, keepdims=True).clip(1)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(np.finfo(float).tiny)


def _exact_line(x: Floats, y: Floats) -> tuple[float, float] | None:
    known = np.isfinite(y)
    if not np.array_equal(np.isfinite(x), known) or known.sum() < 5:
        return None
    x, y = x[known], y[known]
    low, high = np.argmin(x), np.argmax(x)
    with np.errstate(all="ignore"):
        slope = (y[high] - y[low]) / (x[high] - x[low])
        offset = y[low] - slope * x[low]
        # The median, because one huge value would make any two columns look alike.
        spread = np.median(np.abs(np.unique(y) - np.median(y)))
        exact = np.abs(y - offset - slope * x).max() <= _EXACT * spread
    return (float(offset), float(slope)) if exact else None
