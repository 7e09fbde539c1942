"""How a study's methods compare with each other and with the published values."""

import numpy as np
import pandas as pd

from shooting.number_text import number
from shooting.studies.paper.layout import epsilon_text, method_label

TOLERANCE = 0.15


def gaps_to_paper(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a published value, with their relative `gap` to it, widest first."""
    rows = table.dropna(subset="published")
    rows = rows.assign(gap=rows["value"] / rows["published"] - 1)
    return rows.sort_values("gap", key=np.abs, ascending=False)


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
