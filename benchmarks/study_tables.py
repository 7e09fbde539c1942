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
from shooting.data.robust_stats import mad
from shooting.studies import stored_runs
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper import layout
from shooting.studies.paper.archive import stored_table
from shooting.studies.paper.claims import claims_table, shooting_mm_claims
from shooting.studies.paper.comparison import TOLERANCE, gaps_to_paper
from shooting.studies.simulation.scenarios import AND, N_MSE, NO_ERRORS

DOCS = Path(__file__).parents[1] / "docs"
PAGES = (DOCS / "reproduction.md", DOCS / "which-method.md")
_BLOCK = re.compile(r"(<!-- begin (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_WIDEST_SHOWN = 5
_CANDIDATES = ["ls", "mm", "shooting-s", "shooting-mm", "cell-mixture"]


def commands(_table: pd.DataFrame) -> str:
    rows = [
        {"Command": f"`{run.command}`", "Replicates": _counts(run.table["replicates"])}
        for run in stored_runs().values()
    ]
    return layout.markdown(pd.DataFrame(rows).set_index("Command"))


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


def widest_gaps(table: pd.DataFrame, measure: str) -> str:
    """Every value outside the tolerance, or else the few that come nearest to it."""
    gaps = gaps_to_paper(table[table["measure"] == measure])
    shown = gaps.head(max(_WIDEST_SHOWN, int((gaps["gap"].abs() > TOLERANCE).sum())))
    rows = [
        {
            "Setting": _setting(row),
            "Method": layout.method_label(row["method"]),
            "Here (published)": layout.cell_text(row),
            "Gap": f"{row['gap']:+.0%}".replace("-", "−"),
        }
        for _, row in shown.iterrows()
    ]
    return layout.markdown(pd.DataFrame(rows).set_index("Setting"))


def printed_table(table: pd.DataFrame, number: int) -> str:
    prefix = f"Table {number}: "
    return "\n\n".join(
        f"{_sentence(title.removeprefix(prefix))}:\n\n{layout.markdown(layout.wide_table(rows))}"
        for title, rows in layout.panels(table).items()
        if title.startswith(prefix)
    )


def cars93_rescaled(table: pd.DataFrame) -> str:
    """AND with the MAD of all 93 prices in its denominator, not that of the 82 complete cars."""
    prices = (shooting.load_dataset("cars93")[1], shooting.load_model("cars93")[1])
    complete, every = (float(mad(price.to_numpy(float))) for price in prices)
    rows = table[table["data"] == "cars93"].dropna(subset="published")
    scaled = {name: rows[name] * complete / every for name in ("value", "se", "lowest", "highest")}
    note = f"The MAD of price is {complete:.2f} in the 82 cars and {every:.2f} in all 93."
    return f"{note} With the latter:\n\n{layout.markdown(layout.wide_table(rows.assign(**scaled)))}"


def claims(table: pd.DataFrame) -> str:
    return layout.markdown(claims_table(table))


def shooting_mm_ratios(table: pd.DataFrame) -> str:
    """Shooting MM's n·MSE over shooting S's, by setting and ε."""
    ratios = shooting_mm_claims(table)[0].ratios.map("{:.2f}".format).unstack("epsilon")
    order = pd.MultiIndex.from_frame(table[["data", "errors"]]).unique()
    ratios = ratios.reindex(order).dropna(how="all")
    ratios.index = pd.Index([f"{_sentence(d)}; {_errors(e).lower()}" for d, e in ratios.index])
    ratios.columns = [f"ε = {layout.epsilon_text(share)}" for share in ratios.columns]
    return layout.markdown(ratios.fillna("").rename_axis("Predictors; errors"))


def by_kind(table: pd.DataFrame, column: str, form: str) -> str:
    """One measure of the main methods on the correlated design, at ε = 5% of each kind."""
    rows = table[(table["data"] == "correlated") & table["epsilon"].isin([0, 0.05])]
    wide = rows.pivot(index="errors", columns="method", values=column)
    wide = wide.reindex(rows["errors"].unique(), columns=_CANDIDATES).dropna(how="all")
    if column != "value":
        wide = wide.drop(columns="ls")
    cells = wide.map(form.format).rename(index=_errors, columns=layout.method_label)
    return layout.markdown(cells.rename_axis("Errors"))


def _counts(replicates: pd.Series) -> str:
    return " and ".join(f"{count:,}" for count in sorted(set(replicates), reverse=True))


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _errors(kind: str) -> str:
    return "None" if kind == NO_ERRORS else ERROR_KINDS[kind].label


def _setting(row: pd.Series) -> str:
    if row["measure"] == AND:
        return f"{_sentence(row['data'])}; {layout.disturbance(row)}"
    share = layout.epsilon_text(row["epsilon"])
    return f"{_sentence(row['data'])}; {_errors(row['errors']).lower()}; ε = {share}"


TABLES: dict[str, Callable[[pd.DataFrame], str]] = {
    "commands": commands,
    "agreement": agreement,
    "widest-gaps": partial(widest_gaps, measure=N_MSE),
    "widest-and-gaps": partial(widest_gaps, measure=AND),
    **{f"table-{number}": partial(printed_table, number=number) for number in range(1, 6)},
    "cars93-rescaled": cars93_rescaled,
    "claims": claims,
    "shooting-mm-ratios": shooting_mm_ratios,
    "slopes-by-kind": partial(by_kind, column="value", form="{:.1f}"),
    "f1-by-kind": partial(by_kind, column="f1", form="{:.2f}"),
    "clean-rows-by-kind": partial(by_kind, column="clean_rows_flagged", form="{:.0%}"),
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
