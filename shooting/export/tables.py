"""The tables behind every export. Rows go by their number in the user's file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from shooting.analysis.verdicts import Verdict
from shooting.estimators.results.result import Fit
from shooting.export.analysis import Analysis

_INTERVAL_COLUMNS = ["std_error", "lower_95", "upper_95", "interval", "p_value"]


def coefficients(analysis: Analysis) -> pd.DataFrame:
    """A line per method and term."""
    parts = []
    for name, fit in analysis.fits.items():
        part = pd.DataFrame({"coefficient": fit.params}).assign(
            standardized=fit.standardized_params
        )
        if (bounds := fit.conf_int()) is not None:
            values = fit.bse, bounds["lower"], bounds["upper"], fit.interval_kind, fit.pvalues
            part = part.assign(**dict(zip(_INTERVAL_COLUMNS, values, strict=True)))
        parts.append(part.assign(method=name, term=part.index))
    columns = ["method", "term", "coefficient", "standardized", *_INTERVAL_COLUMNS]
    return pd.concat(parts, ignore_index=True).reindex(columns=columns)


def weights(analysis: Analysis) -> pd.DataFrame:
    """A line per method, kind of weight and row, with a column per variable."""
    blocks = {}
    for name, fit in analysis.fits.items():
        verdict = Verdict(fit)
        blocks[name, "cell" if verdict.cellwise else "row"] = verdict.weights
        if verdict.has_two_weights:
            blocks[name, "robustness"] = fit.robustness_weights
    table = pd.concat(blocks)
    methods, kinds, rows = map(table.index.get_level_values, range(3))
    keys = {"method": methods, "weight": kinds, **_row_keys(analysis, rows)}
    return _with_keys(keys, table)


def flagged_cells(analysis: Analysis) -> pd.DataFrame:
    """A line per flagged cell, the method best placed to name a cell first."""
    lead = analysis.lead and analysis.lead.fit
    ranked = sorted(
        analysis.fits.items(), key=lambda item: (item[1] is not lead, not Verdict(item[1]).cellwise)
    )
    cells = {name: cells_flagged_by(fit, analysis.model.labels) for name, fit in ranked}
    return pd.concat(cells, names=["method"]).reset_index("method").reset_index(drop=True)


def cells_flagged_by(fit: Fit, labels: pd.Series) -> pd.DataFrame:
    """One fit's flagged cells in file order; a rowwise method flags all cells of a row."""
    verdict = Verdict(fit)
    flagged = verdict.flagged
    rows, columns = np.nonzero(flagged.to_numpy())

    def pick(frame: pd.DataFrame) -> np.ndarray:
        return frame.to_numpy()[rows, columns]

    return pd.DataFrame(
        {
            "row": flagged.index[rows],
            "label": labels.loc[flagged.index[rows]].to_numpy(),
            "column": flagged.columns[columns],
            "observed": pick(verdict.observed),
            "expected": pick(verdict.expected),
            "weight": pick(verdict.weights),
            "lower_95": pick(verdict.lower),
            "upper_95": pick(verdict.upper),
            "deviation": pick(verdict.deviation),
        }
    )


def observed_data(analysis: Analysis) -> pd.DataFrame:
    """The model's variables, the response first."""
    return pd.concat([analysis.model.y, analysis.model.X], axis="columns")


def leading_flags(analysis: Analysis) -> pd.DataFrame:
    """Which cells of `observed_data` the leading method flags."""
    observed = observed_data(analysis)
    flags = pd.DataFrame() if analysis.lead is None else analysis.lead.flagged
    return flags.reindex(index=observed.index, columns=observed.columns).eq(True)


def cleaned_values(analysis: Analysis) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`observed_data` with flagged cells and missing predictors replaced, and which those are.

    A cell that the user has kept or typed is never replaced.
    """
    values, replaced = observed_data(analysis), leading_flags(analysis)
    if analysis.lead is None:
        return values, replaced
    expected = analysis.lead.expected.reindex(index=values.index, columns=values.columns)
    predictors = analysis.model.X.columns
    replaced[predictors] |= values[predictors].isna() | values[predictors].isin([np.inf, -np.inf])
    replaced &= expected.notna()
    for row, name in analysis.trusted:
        replaced.at[row, name] = False
    for name in values.columns[replaced.any()]:
        values[name] = values[name].mask(replaced[name], expected[name])
    return values, replaced


def cleaned_data(analysis: Analysis) -> pd.DataFrame:
    """Every row of the model, and for each changed row which cells were replaced, and by whom."""
    values, replaced = cleaned_values(analysis)
    changed = replaced[replaced.any(axis="columns")]
    names = changed.columns.to_numpy(str)
    which = pd.Series(["; ".join(names[row]) for row in changed.to_numpy()], changed.index, "str")
    who = pd.Series(analysis.lead and analysis.lead.fit.method, changed.index, "str")
    table = with_row_keys(analysis, values)
    for name, column in {"replaced": which, "replaced_by": who}.items():
        table[_free_name(name, table)] = column.reindex(values.index).to_numpy()
    return table


def with_row_keys(analysis: Analysis, values: pd.DataFrame) -> pd.DataFrame:
    """`values` behind a column of row numbers and one of labels."""
    return _with_keys(_row_keys(analysis, values.index), values)


def _row_keys(analysis: Analysis, rows: pd.Index) -> dict[str, Any]:
    return {"row": rows, "label": analysis.model.labels.loc[rows].to_numpy()}


def _with_keys(keys: Mapping[str, Any], values: pd.DataFrame) -> pd.DataFrame:
    front = pd.DataFrame({_free_name(name, values): column for name, column in keys.items()})
    return pd.concat([front, values.reset_index(drop=True)], axis="columns")


def _free_name(name: str, table: pd.DataFrame) -> str:
    """Our columns give way to the user's."""
    while name in table.columns:
        name += "_"
    return name
