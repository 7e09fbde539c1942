"""A table of results laid out as the paper prints it, with the published values beside ours."""

from collections.abc import Callable

import pandas as pd

from shooting.data.bundled import DATASETS
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper.published import SIMULATED_TABLES
from shooting.studies.simulation.contenders import CONTENDERS
from shooting.studies.simulation.scenarios import AND, N_MSE, NO_ERRORS, PAPER_DESIGNS, SUBSAMPLE


def panels(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each printed table, by its title, the paper's first.

    Clean data are the ε = 0 of every kind.
    """
    found = {}
    for data, rows in table[table["measure"] == N_MSE].groupby("data", sort=False):
        kinds = [kind for kind in rows["errors"].unique() if kind != NO_ERRORS]
        for kind in kinds or [NO_ERRORS]:
            methods = rows.loc[rows["errors"] == kind, "method"]
            panel = rows[rows["errors"].isin([NO_ERRORS, kind]) & rows["method"].isin(methods)]
            found[_title(data, kind)] = panel.sort_values("epsilon", kind="stable")
    for data, rows in table[table["measure"] == AND].groupby("data", sort=False):
        in_paper = data in DATASETS and rows["published"].notna().any()
        found[f"Table 5: {DATASETS[data].title}" if in_paper else data] = rows
    return {title: found[title] for title in sorted(found, key=lambda t: not t.startswith("Table"))}


def _title(data: str, kind: str) -> str:
    design = f"{data} predictors" if data in PAPER_DESIGNS else data
    title = f"{design}; {'no errors' if kind == NO_ERRORS else ERROR_KINDS[kind].label.lower()}"
    for number, (name, kinds) in SIMULATED_TABLES.items():
        if data == name and kind in kinds:
            return f"Table {number}: {title}"
    return title


def disturbance(row: pd.Series) -> str:
    """What a row of AND results did to the data."""
    return "subsamples" if row["errors"] == SUBSAMPLE else f"{epsilon_text(row['epsilon'])} errors"


def epsilon_text(share: float) -> str:
    return f"{100 * share:.3g}%"


def method_label(name: str) -> str:
    return CONTENDERS[name].label if name in CONTENDERS else name


def wide_table(rows: pd.DataFrame, share: str | None = None) -> pd.DataFrame:
    """A row per method and a column per ε (n·MSE) or per disturbance (AND).

    `share` names a column, such as "f1", to show in place of the measure.
    """
    cells: dict[str, dict[str, str]] = {}
    for _, row in rows.iterrows():
        simulated = row["measure"] == N_MSE
        column = f"ε = {epsilon_text(row['epsilon'])}" if simulated else disturbance(row)
        text = cell_text(row) if share is None else _share_text(row[share])
        cells.setdefault(column, {})[method_label(row["method"])] = text
    return pd.DataFrame(cells).fillna("").rename_axis("Method")


def as_text(table: pd.DataFrame, spell: Callable[[str], str] = str) -> str:
    """Markdown tables, which also read well in a terminal. `spell` rewrites their cells."""
    return "\n\n".join(
        f"{title}. {legend(rows)}\n\n{markdown(wide_table(rows).map(spell).rename(columns=spell))}"
        for title, rows in panels(table).items()
    )


def legend(rows: pd.DataFrame) -> str:
    """What the cells of `wide_table` hold."""
    span = " [range over the reference fits]" if (rows["lowest"] < rows["highest"]).any() else ""
    published = " (published)" if rows["published"].notna().any() else ""
    return f"{rows['measure'].iloc[0]} ± standard error{span}{published}"


def cell_text(row: pd.Series) -> str:
    """One row of results in the form that `legend` gives."""
    digits = 2 if row["measure"] == N_MSE else 3
    value, se, lowest, highest, published = (
        "" if pd.isna(row[name]) else f"{row[name]:.{digits}f}"
        for name in ("value", "se", "lowest", "highest", "published")
    )
    text = f"{value} ± {se}" if se else value
    if lowest != highest:
        text += f" [{lowest}–{highest}]"
    return f"{text} ({published})" if published else text


def _share_text(share: float) -> str:
    return "" if pd.isna(share) else f"{share:.1%}"


def markdown(wide: pd.DataFrame) -> str:
    flat = wide.reset_index()
    widths = [max(len(name), *map(len, flat[name])) for name in flat]
    lines = [list(flat), ["-" * width for width in widths], *flat.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
