"""What was checked, in words. No all-clear goes without them."""

import pandas as pd

from shooting.number_text import in_full
from shooting.screening.cells import Cells
from shooting.wording import counted, named

LIMIT_MEANING = (
    "An error of the size given is caught in about seven of ten typical cells, and a smaller one "
    "less often."
)


def coverage_sentence(checked: pd.DataFrame) -> str:
    """`checked` is a table like that of `Cells.checked`."""
    left = checked["column"][~checked["checked"]].tolist()
    if not left:
        return "Every column was checked."
    done = f"{len(checked) - len(left):,} of {counted(len(checked), 'column')}"
    return f"Checked: {done}. Not checked: {named(left, 10)}."


def coverage_table(checked: pd.DataFrame) -> pd.DataFrame:
    """A line of text per column."""
    limits = [
        "any error" if not done else "" if pd.isna(size) else f"an error under {in_full(size)}"
        for done, size in zip(checked["checked"], checked["smallest_error"], strict=True)
    ]
    return pd.DataFrame(
        {
            "Column": checked["column"],
            "Role": checked["role"],
            "Would pass": limits,
            "Evidence": checked["reason"],
        }
    )


def layout_sentence(cells: Cells) -> str:
    unit, time = (named(names) if names else "none" for names in (cells.unit, cells.time))
    return f"Unit: {unit}. Time: {time}."


def rule_sentences(cells: Cells) -> dict[str, str]:
    """By each rule's text, that text with the number of rows that break it."""
    return {
        rule: f"{rule}: broken in {counted(broken, 'row') if broken else 'no row'}"
        for rule, broken in cells.rules.itertuples(index=False)
    }
