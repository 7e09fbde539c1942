"""What a table of results says: about the published values, and about shooting MM."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.studies.layout import epsilon_text, method_label
from shooting.studies.numbers import number
from shooting.studies.scenarios import N_MSE

TOLERANCE = 0.15
_CELLWISE_ERRORS = ("dense", "scattered", "wide")


def gaps_to_paper(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a published value, with their relative `gap` to it, widest first."""
    rows = table.dropna(subset="published")
    rows = rows.assign(gap=rows["value"] / rows["published"] - 1)
    return rows.sort_values("gap", key=np.abs, ascending=False)


@dataclass(frozen=True, eq=False)
class Claim:
    """`ratios` are shooting MM's n·MSE over its rival's, by data, errors and ε."""

    statement: str
    ratios: pd.Series

    @property
    def wins(self) -> int:
        return int((self.ratios < 1).sum())


def shooting_mm_claims(table: pd.DataFrame) -> list[Claim]:
    """The three preliminary claims of the paper's conclusion, on the settings of its Section 4."""
    simulated = table[table["measure"] == N_MSE]
    values = simulated.pivot(index=["data", "errors", "epsilon"], columns="method", values="value")
    in_paper = simulated.dropna(subset="published").set_index(values.index.names).index
    values = values[values.index.isin(in_paper)]
    settings = values.index.to_frame()

    def claim(statement: str, rival: str, where: pd.Series) -> Claim:
        return Claim(statement, (values["shooting-mm"] / values[rival])[where].dropna())

    return [
        claim("It generally beats shooting S", "shooting-s", settings["epsilon"] >= 0),
        claim("It does so clearly up to ε = 2%", "shooting-s", settings["epsilon"] <= 0.02),
        claim(
            "It beats MM wherever cells are wrong", "mm", settings["errors"].isin(_CELLWISE_ERRORS)
        ),
    ]


def agreement_sentence(rows: pd.DataFrame) -> str:
    """How the rows compare with the paper; empty if it has no values for them."""
    gaps = gaps_to_paper(rows)["gap"].abs()
    if gaps.empty:
        return ""
    close = int((gaps <= TOLERANCE).sum())
    count = f"All {len(gaps)}" if close == len(gaps) else f"{close} of the {len(gaps)}"
    return f"{count} published values are matched within {TOLERANCE:.0%}."


def ranking_sentence(rows: pd.DataFrame) -> str:
    """The best and the worst method at the largest ε of one panel."""
    last = rows[rows["epsilon"] == rows["epsilon"].max()].sort_values("value")
    best, worst = last.iloc[0], last.iloc[-1]
    where = f"At ε = {epsilon_text(best['epsilon'])}" if best["epsilon"] else "With no errors added"
    first, second = (
        f"{method_label(r['method'])} ({number(r['value'], 3)})" for r in (best, worst)
    )
    if len(last) == 1:
        return f"{where}, {best['measure']} was measured for {first} alone."
    return f"{where}, {best['measure']} is lowest for {first} and highest for {second}."


def claims_table(table: pd.DataFrame) -> pd.DataFrame:
    """One line for each of `shooting_mm_claims`."""
    return pd.DataFrame(
        {
            "Claim about shooting MM": claim.statement,
            "True in": f"{claim.wins} of {len(claim.ratios)} settings",
            "Median ratio of n·MSE": f"{claim.ratios.median():.2f}",
            "Range": f"{claim.ratios.min():.2f}–{claim.ratios.max():.2f}",
        }
        for claim in shooting_mm_claims(table)
    ).set_index("Claim about shooting MM")
