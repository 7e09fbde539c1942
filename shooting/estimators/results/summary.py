"""A fit in a few lines, for a terminal or a notebook."""

from html import escape
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from shooting.estimators.results.result import Fit


class _Lines(str):
    """Text that a prompt or a notebook shows as it prints, not quoted on one line."""

    def __repr__(self) -> str:
        return str(self)


def summary_text(fit: "Fit") -> str:
    table = _coefficients(fit).to_string(float_format="{:.5g}".format)
    notes = [f"Warning: {warning}" for warning in fit.warnings]
    return _Lines("\n".join([*_headline(fit), "", table, *([""] if notes else []), *notes]))


def summary_html(fit: "Fit") -> str:
    title, counts = map(escape, _headline(fit))
    table = _coefficients(fit).to_html(float_format="{:.5g}".format, border=0)
    notes = "".join(f"<li>{escape(warning)}</li>" for warning in fit.warnings)
    # These classes stop Jupyter from reading dollar signs in names as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><strong>{title}</strong><br>{counts}</p>{table}<ul>{notes}</ul></div>"
    )


def _headline(fit: "Fit") -> tuple[str, str]:
    flagged = fit.flagged.to_numpy()
    counts = (
        f"{flagged.sum():,} of {flagged.size:,} predictor cells flagged, "
        f"in {flagged.any(axis=1).sum():,} of {fit.n:,} rows"
    )
    if fit.cells is not None:
        counts += f"; responses flagged: {(fit.cells.probability.iloc[:, -1] > 0.5).sum():,}"
    penalty = "" if fit.penalty is None else f", penalty {fit.penalty:.3g}"
    return f"{fit.label} fit of {fit.y.name}: residual scale {fit.scale:.5g}{penalty}", counts


def _coefficients(fit: "Fit") -> pd.DataFrame:
    table = fit.params.to_frame("coefficient")
    intervals = fit.conf_int()
    if intervals is not None:
        table["std. error"] = fit.bse
        table[["lower 95%", "upper 95%"]] = intervals
    return table
