"""A fit in a few lines, for a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd

_NUMBER = "{:.5g}".format


class _Lines(str):
    """Text that a prompt or a notebook shows as it prints, not quoted on one line."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False)
class Summary:
    title: str
    lines: Sequence[str]
    coefficients: pd.DataFrame | None
    warnings: Sequence[str]

    def text(self) -> str:
        if self.coefficients is None:
            return _Lines("\n".join([self.title, *self.lines]))
        table = self.coefficients.to_string(float_format=_NUMBER)
        notes = [f"Warning: {warning}" for warning in self.warnings]
        lines = [self.title, *self.lines, "", table, *([""] if notes else []), *notes]
        return _Lines("\n".join(lines))

    def html(self) -> str:
        found = self.coefficients
        table = "" if found is None else found.to_html(float_format=_NUMBER, border=0)
        notes = "".join(f"<li>{escape(warning)}</li>" for warning in self.warnings)
        lines = "<br>".join(map(escape, self.lines))
        # These classes stop Jupyter from reading dollar signs in names as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(self.title)}</strong><br>{lines}</p>"
            f"{table}<ul>{notes}</ul></div>"
        )


def flag_counts(flagged: pd.DataFrame, responses: pd.Series | None) -> str:
    """`responses` holds the response's flags, if the method judges it."""
    cells = flagged.to_numpy()
    counts = (
        f"{cells.sum():,} of {cells.size:,} predictor cells flagged, "
        f"in {cells.any(axis=1).sum():,} of {len(cells):,} rows"
    )
    return counts if responses is None else f"{counts}; responses flagged: {responses.sum():,}"


def coefficient_table(
    params: pd.Series,
    bse: pd.Series | None,
    pvalues: pd.Series | None,
    intervals: pd.DataFrame | None,
) -> pd.DataFrame:
    table = params.to_frame("coefficient")
    if intervals is not None:
        table["std. error"] = bse
        table["p-value"] = pvalues
        table[["lower 95%", "upper 95%"]] = intervals
    return table
