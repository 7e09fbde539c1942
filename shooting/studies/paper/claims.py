"""The paper's three preliminary claims about shooting MM, checked on a table of results."""

from dataclasses import dataclass

import pandas as pd

from shooting.studies.simulation.scenarios import N_MSE

_CELLWISE_ERRORS = ("dense", "scattered", "wide")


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
