"""CSV that a spreadsheet opens with its accents intact and without running any of it."""

import pandas as pd
from pandas.api.types import is_numeric_dtype

_FORMULA = r"\s*[=+\-@]"
# Where the list separator is not a comma, a spreadsheet splits lines here even within quotes.
_FORMULA_WITHIN = r"""([;\t\r\n])([ "]*[=+\-@])"""


def to_csv(table: pd.DataFrame) -> bytes:
    """Text that would start a formula gets an apostrophe in front, as CSV has no type for text."""
    safe = table.copy(deep=False)
    for name, column in table.items():
        if not is_numeric_dtype(column):
            safe[name] = _inert(column)
    safe.columns = pd.Index(_inert(table.columns.to_series()))
    # Excel takes a file without a byte-order mark for the local code page.
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _inert(column: pd.Series) -> pd.Series:
    text = column.astype("str")
    risky = text.str.match(_FORMULA)
    # A column of observed values may mix categories with numbers, which must stay numbers.
    risky[risky] = pd.to_numeric(text[risky], errors="coerce").isna()
    text = text.str.replace(_FORMULA_WITHIN, r"\1'\2", regex=True)
    return text.mask(risky, "'" + text)
