"""A table in which an accident is planted."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

Accident = tuple[pd.DataFrame, list[int], list[str]]
"""The spoilt table, its rows, and its columns unless naming the rows is enough."""


class Site:
    """A table, with what its entry in a listing says of it."""

    def __init__(self, table: pd.DataFrame, entry: dict, rng: np.random.Generator) -> None:
        self.rng, unit, time = rng, entry.get("unit", []), entry.get("time")
        numbers = table.select_dtypes("number").drop(
            columns=[*unit, time, *entry.get("skip", [])], errors="ignore"
        )
        self.measured = list(
            numbers.columns[(numbers.nunique() > 20) & (numbers.count() > 0.9 * len(table))]
        )
        self.table = table.astype(dict.fromkeys(self.measured, float))
        self.positive = [name for name in self.measured if table[name].min() > 0]
        likeness = table[self.measured].corr("spearman").abs() - np.eye(len(self.measured))
        self.linked = [name for name in self.measured if likeness[name].max() > 0.9]
        self.is_timed, self.unit = time is not None, unit
        units, periods = (
            table.groupby(key).indices.values() if unit and time else () for key in (unit, time)
        )
        self.units = [rows.tolist() for rows in units if len(rows) >= 5]
        self.periods = [rows.tolist() for rows in periods if len(rows) >= 6]

    def pick(self, options: list) -> object:
        return options[self.rng.integers(len(options))]

    def block(self, length: int) -> list[int]:
        start = int(self.rng.integers(1, len(self.table) - length - 1))
        return list(range(start, start + length))

    def scattered(self, share: float) -> list[int]:
        count = len(self.table)
        return sorted(self.rng.choice(count, int(share * count), replace=False).tolist())

    def last(self, share: float) -> list[int]:
        return list(range(len(self.table) - int(share * len(self.table)), len(self.table)))

    def neighbours(self, count: int) -> list[str]:
        """Adjacent measurements, or none if the draw went past the last."""
        names = self.measured[(at := self.rng.integers(len(self.measured))) : at + count]
        return names * (len(names) == count)

    def values(self, rows: Iterable[int], columns: str | list[str]) -> np.ndarray:
        return self.table.loc[list(rows), columns].to_numpy()

    def iqr(self, column: str) -> float:
        return float(self.table[column].quantile([0.25, 0.75]).diff().iloc[1])

    def written(self, rows: list[int], columns: list[str], values: np.ndarray) -> Accident:
        table = self.table.copy()
        table.loc[rows, columns] = np.reshape(values, (len(rows), len(columns)))
        return table, rows, columns

    def moved(self, rows: list[int], columns: list[str], values: np.ndarray) -> Accident | None:
        """Written only if half of the values move by half of their interquartile range."""
        changes = np.abs(self.values(rows, columns) - np.reshape(values, (len(rows), -1)))
        moves = changes / [self.iqr(name) or np.inf for name in columns]
        seen = not np.isnan(moves).all() and np.nanmedian(moves) > 0.5
        return self.written(rows, columns, values) if seen else None

    @property
    def checkable(self) -> list[str]:
        """The columns whose values say something of each other, by their order or by a witness."""
        return self.measured if self.is_timed else self.linked

    def in_a_block(self, length: int, change: Callable, names: list[str]) -> Accident | None:
        if not names:
            return None
        column, rows = self.pick(names), self.block(length)
        return self.moved(rows, [column], change(self.values(rows, column)))

    def copied(self, rows: list[int], columns: list[str], values: np.ndarray) -> Accident | None:
        """Written only if the values are too varied to repeat by chance."""
        varied = len(np.unique(values[~np.isnan(values)])) >= 0.8 * values.size
        return self.written(rows, columns, values) if varied else None
