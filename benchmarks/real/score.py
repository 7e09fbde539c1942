"""The verdicts on real tables: planted errors, the tables as published, and known errors.

Run from the repository's root: python -m benchmarks.real.score [--documented FOLDER]
"""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import shooting
from benchmarks.real.other_errors import plant_others
from benchmarks.real.planting import average_precision, measured, plant
from benchmarks.real.tables import DOCUMENTED, FURTHER, PUBLISHED, tables
from shooting.screening.cells import Cells
from shooting.screening.findings import explanations, finding

Tables = dict[str, pd.DataFrame]
_KIND_OF_CAUSE = {
    explanations.DECIMAL: "decimal",
    explanations.TRANSPOSED: "transposed",
    explanations.UNIT: "unit",
    finding.CODE: "code",
}
_BANDS = [0.5, 0.8, 0.9, 0.99, 1]


def verdicts(table: pd.DataFrame, seed: int = 0) -> Cells:
    return shooting.fit(table.iloc[:, :-1], table.iloc[:, -1], "cell-mixture", seed=seed).cells


def chances(table: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """A column that the fit drops as collinear has no flags."""
    return verdicts(table, seed).probability.reindex(columns=table.columns, fill_value=0.0)


def ranking(cells: Cells, columns: list[str]) -> np.ndarray:
    """Each cell's place by probability, with ties going by deviation."""
    keys = [
        part.reindex(columns=columns).abs().fillna(0).to_numpy().ravel()
        for part in (cells.probability, cells.deviation)
    ]
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1]


def planted(group: Tables, planting: Callable = plant) -> tuple[pd.DataFrame, pd.DataFrame]:
    """AP and F1 of each table over two plantings, and every suspect beside its true kind."""
    scores, suspects = [], []
    for name, table in group.items():
        for seed in (0, 1):
            dirty, kinds = planting(table, name, seed)
            cells, wrong = verdicts(dirty), (kinds != "").to_numpy()
            found = cells.suspects().query("column in @kinds.columns")
            found["kind"] = [
                kinds.at[cell] for cell in zip(found["row"], found["column"], strict=True)
            ]
            f1 = 2 * (found["kind"] != "").sum() / (len(found) + wrong.sum())
            scores.append((name, average_precision(ranking(cells, list(kinds)), wrong), f1))
            suspects.append(found)
    by_table = pd.DataFrame(scores, columns=["table", "AP", "F1"]).groupby("table").mean()
    return by_table, pd.concat(suspects, ignore_index=True)


def detection(scores: pd.DataFrame, suspects: pd.DataFrame) -> dict[str, float]:
    wrong = suspects["kind"] != ""
    bands = wrong.groupby(pd.cut(suspects["probability"], _BANDS)).mean()
    return {
        "AP": scores["AP"].mean(),
        "lowest AP": scores["AP"].min(),
        "F1": scores["F1"].mean(),
        "flags that were planted": wrong.mean(),
        **{f"  of those at {band}": share for band, share in bands.items()},
    }


def naming(suspects: pd.DataFrame) -> dict[str, float]:
    found = suspects[suspects["kind"] != ""]
    named = found[found["cause"].notna()]
    return {
        "found errors with a cause": len(named) / len(found),
        "causes that are right": (named["cause"].map(_KIND_OF_CAUSE) == named["kind"]).mean(),
    }


def published(group: Tables) -> dict[str, float]:
    """Flags on the tables as they are, and the verdicts that another seed overturns."""
    shares, overturned, flags = [], 0, 0
    for table in group.values():
        first, second = (chances(table, seed)[measured(table)] for seed in (0, 1))
        shares.append((first > 0.5).mean())
        overturned += ((first - second).abs() > 0.6).sum(axis=None)
        flags += (first > 0.5).sum(axis=None)
    return {
        "flagged as published": np.mean([share.mean() for share in shares]),
        "worst column": max(share.max() for share in shares),
        "overturned by a seed": overturned / flags,
    }


def overlaps(group: Tables) -> dict[str, float]:
    """Jaccard's index over all tables, between their flags and those after a change."""
    rng, counts = np.random.default_rng(0), {}
    for table in group.values():
        probability, columns = chances(table), measured(table)
        surest = (probability == probability.max(axis=None)) & (probability > 0.5)
        surest &= (surest.any(axis=1).cumsum() == 1).to_numpy()[:, None]
        response = rng.choice([name for name in columns if name != table.columns[-1]])
        changed = [
            ("another response", table[[*table.columns.drop(response), response]]),
            ("rows shuffled", table.sample(frac=1, random_state=0)),
            ("the surest suspect made missing", table.mask(surest)),
        ]
        for name in table[columns].columns[table[columns].min() > 0]:
            changed.append(("a column logged", table.assign(**{name: np.log(table[name])})))
        for change, other in changed:
            # The cell that was made missing does not count.
            flags = (probability > 0.5) & other.reindex(table.index).notna()
            again = chances(other).reindex_like(flags) > 0.5
            both = np.array([(flags & again).sum(axis=None), (flags | again).sum(axis=None)])
            counts[change] = counts.get(change, 0) + both
    return {f"overlap, {change}": both / either for change, (both, either) in counts.items()}


def documented(folder: Path | None) -> pd.DataFrame:
    """Where the errors that a table is known to have stand among all its cells."""
    entries, rows = json.loads(DOCUMENTED.read_text()), {}
    for name, table in tables(DOCUMENTED, folder):
        cells, columns = verdicts(table), list(table.select_dtypes("number"))
        wrong = pd.DataFrame(False, table.index, columns)
        for row, column in entries[name]["wrong"]:
            if row in table.index:
                wrong.at[row, column] = True
        flagged = cells.probability[columns] > 0.5
        counts = (part.sum(axis=None) for part in (wrong, wrong & flagged, flagged))
        rows[name] = (average_precision(ranking(cells, columns), wrong.to_numpy()), *counts)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["AP", "known", "found", "flags"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--documented", type=Path, help="the folder of documented.json's files")
    folder = parser.parse_args().documented
    figures = {}
    for title, listing in ("24 tables", PUBLISHED), ("28 further", FURTHER):
        group = dict(tables(listing))
        scores, suspects = planted(group)
        others = detection(*planted(group, plant_others))
        figures[title] = detection(scores, suspects) | naming(suspects) | published(group)
        dirty = {name: plant(table, name, 0)[0] for name, table in group.items()}
        figures[title] |= overlaps(group)
        figures[title] |= {f"planted: {name}": value for name, value in overlaps(dirty).items()}
        figures[title] |= {f"other errors: {name}": others[name] for name in ("AP", "F1")}
    known = documented(folder)
    print(pd.DataFrame(figures).round(4).to_string(), known.round(3).to_string(), sep="\n\n")
    print(f"Mean AP on known errors: {known['AP'].mean():.3f}")


if __name__ == "__main__":
    main()
