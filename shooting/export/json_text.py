"""The fits, keyed by method, or the findings, as one strict JSON object."""

import json
import math
from typing import Any

import pandas as pd

from shooting.estimators.results.result import Fit
from shooting.export import review_tables, tables
from shooting.export.analysis import Analysis


def to_json(analysis: Analysis) -> str:
    described = {name: _describe(fit, analysis) for name, fit in analysis.fits.items()}
    return json.dumps(_finite(described), indent=2, allow_nan=False)


def screening_json(analysis: Analysis) -> str:
    """The findings in the order of the queue, what was checked, and the suspect numbers."""
    screening, cells = analysis.screening, analysis.screening.cells
    lines = review_tables.suspects(screening).assign(witnesses=screening.suspects["witnesses"])
    described = {
        "rows": len(analysis.table.frame),
        "columns": list(cells.observed),
        "unit": list(cells.unit),
        "time": list(cells.time),
        "rules": cells.rules.to_dict("records"),
        "findings": review_tables.findings(screening, analysis.queue).to_dict("records"),
        "checked": screening.checked.to_dict("records"),
        "suspects": lines.to_dict("records"),
        "codes": screening.codes,
        "notes": analysis.data_notes,
        "warnings": [*analysis.data_warnings, *cells.warnings],
    }
    return json.dumps(_finite(described), indent=2, allow_nan=False, default=str)


def _describe(fit: Fit, analysis: Analysis) -> dict[str, Any]:
    bounds, options = fit.conf_int(), fit.options
    if options.pop("cells", None) is not None and analysis.trusted:
        options["trusted"] = analysis.trusted
    return {
        "label": fit.label,
        "response": fit.y.name,
        "n": fit.n,
        "params": fit.params.to_dict(),
        "bse": None if fit.bse is None else fit.bse.to_dict(),
        "pvalues": None if fit.pvalues is None else fit.pvalues.to_dict(),
        "rsquared": fit.rsquared,
        "cluster": analysis.model.spec.cluster,
        "conf_int": None if bounds is None else bounds.to_dict("index"),
        "interval_kind": fit.interval_kind,
        "scale": fit.scale,
        "penalty": fit.penalty,
        "converged": bool(fit.converged),
        "options": options,
        "flagged": tables.cells_flagged_by(fit, analysis.model.labels).to_dict("records"),
        "notes": analysis.data_notes,
        "warnings": [*analysis.data_warnings, *fit.warnings],
    }


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    if value is pd.NA or value is pd.NaT:
        return None
    return None if isinstance(value, float) and not math.isfinite(value) else value
