"""Rewrites the tables of docs/reproduction.md and docs/which-method.md from the stored runs.

Run from the repository's root: python -m benchmarks.study_tables

A table stands between `<!-- begin NAME -->` and `<!-- end -->`; the rest of a page is left alone.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import shooting
from shooting.data.columns.robust_stats import mad
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper import layout
from shooting.studies.paper.archive import stored_table
from shooting.studies.paper.claims import claims_table
from shooting.studies.paper.comparison import TOLERANCE, gaps_to_paper
from shooting.studies.simulation.scenarios import N_MSE, NO_ERRORS

DOCS = Path(__file__).parents[1] / "docs"
PAGES = (DOCS / "reproduction.md", DOCS / "which-method.md")
_BLOCK = re.compile(r"(<!-- begin (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_CANDIDATES = ["ls", "mm", "shooting-s", "shooting-mm", "cell-mixture"]


def agreement(table: pd.DataFrame) -> str:
    """Per method, how far Tables 1–4 lie from the published values."""
    gaps = gaps_to_paper(table[table["measure"] == N_MSE]).sort_index()
    groups = {layout.method_label(name): own for name, own in gaps.groupby("method", sort=False)}
    rows = {
        label: {
            f"Within {TOLERANCE:.0%}": f"{(own['gap'].abs() <= TOLERANCE).sum()} of {len(own)}",
            "Median gap": f"{own['gap'].abs().median():.1%}",
            "Largest gap": f"{own['gap'].abs().max():.1%}",
        }
        for label, own in (groups | {"All": gaps}).items()
    }
    return layout.markdown(pd.DataFrame(rows).T.rename_axis("Method"))


def cars93_rescaled(table: pd.DataFrame) -> str:
    """AND with the MAD of all 93 prices in its denominator, not that of the 82 complete cars."""
    prices = (shooting.load_dataset("cars93")[1], shooting.load_model("cars93")[1])
    complete, every = (float(mad(price.to_numpy(float))) for price in prices)
    rows = table[table["data"] == "cars93"].dropna(subset="published")
    gaps = (rows["value"] * complete / every / rows["published"] - 1).abs().sort_values()
    return (
        f"The MAD of price is {complete:.2f} in the 82 cars and {every:.2f} in all 93. With the "
        f"latter, all but one of the {len(gaps)} values lie within {gaps.iloc[-2]:.1%} of the "
        f"published ones, and that one within {gaps.iloc[-1]:.0%}."
    )


def claims(table: pd.DataFrame) -> str:
    return layout.markdown(claims_table(table))


def by_kind(table: pd.DataFrame, column: str, form: str) -> str:
    """One measure of the main methods on the correlated design, at ε = 5% of each kind."""
    rows = table[(table["data"] == "correlated") & table["epsilon"].isin([0, 0.05])]
    wide = rows.pivot(index="errors", columns="method", values=column)
    wide = wide.reindex(rows["errors"].unique(), columns=_CANDIDATES).dropna(how="all")
    if column != "value":
        wide = wide.drop(columns="ls")
    cells = wide.map(form.format).rename(index=_errors, columns=layout.method_label)
    return layout.markdown(cells.rename_axis("Errors"))


def _errors(kind: str) -> str:
    return "None" if kind == NO_ERRORS else ERROR_KINDS[kind].label


TABLES: dict[str, Callable[[pd.DataFrame], str]] = {
    "agreement": agreement,
    "cars93-rescaled": cars93_rescaled,
    "claims": claims,
    "slopes-by-kind": partial(by_kind, column="value", form="{:.1f}"),
    "f1-by-kind": partial(by_kind, column="f1", form="{:.2f}"),
}


def refreshed(page: str) -> str:
    """The text of a page with each of its tables made anew."""
    table = stored_table()
    return _BLOCK.sub(lambda found: f"{found[1]}{TABLES[found[2]](table)}\n{found[3]}", page)


def main() -> None:
    for path in PAGES:
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8", newline="\n")


if __name__ == "__main__":
    main()
