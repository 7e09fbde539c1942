"""Accidents of spreadsheets and pipelines, each of which spoils many cells of a table at once.

Run from the repository's root: python -m benchmarks.real.accidents
"""

import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.real import accident_kinds, fresh_kinds, whole
from benchmarks.real.site import Site

MOST_ROWS = 3000


def planted(listing: Path, kinds: Iterable[Callable], seeds: Iterable[int]) -> Iterator[tuple]:
    """Each table as published, with no kind, and then with one accident at a time."""
    for name, table, entry in whole.tables(listing):
        table = table.iloc[:MOST_ROWS]
        yield name, None, 0, (table, [], [])
        for kind in kinds:
            for seed in seeds:
                rng = np.random.default_rng([seed, zlib.crc32((name + kind.__name__).encode())])
                site = Site(table, entry, rng)
                tries = (kind(site) for _ in range(30 * bool(site.measured)))
                if accident := next(filter(None, tries), None):
                    yield name, kind.__name__, seed, accident


def scores(
    listing: Path, kinds: Iterable[Callable], seeds: Iterable[int] = range(1)
) -> pd.DataFrame:
    """By kind. An accident is found if one question names half of its rows, and mostly those."""
    results, before = [], 0
    for _, kind, _, (table, rows, columns) in planted(listing, kinds, seeds):
        lines = whole.findings(table)
        if kind is None:
            before = lines["finding"].nunique()
            continue
        own = lines[lines["column"].isin(columns) | lines["column"].isna()] if columns else lines
        named = (set(each) for _, each in own.groupby("finding")["row"])
        found = any(len(each & {*rows}) >= max(len(rows) / 2, len(each) / 3) for each in named)
        results.append((kind, found, max(lines["finding"].nunique() - before, 0)))
    by_kind = pd.DataFrame(results, columns=["kind", "found", "added"]).groupby("kind")
    return by_kind.mean().assign(planted=by_kind.size())


if __name__ == "__main__":
    for listing, module in (whole.TUNED, accident_kinds), (whole.HELD_OUT, fresh_kinds):
        figures = scores(listing, module.KINDS)
        print(
            figures.round(2).to_string(), figures.mean().round(2).to_string(), sep="\n", end="\n\n"
        )
