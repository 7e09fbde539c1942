"""The fits, keyed by method, or the suspects, as one strict JSON object."""

import json
import math
from dataclasses import asdict
from typing import Any

from shooting.estimators.results.result import Fit
from shooting.export import review_tables, tables
from shooting.export.analysis import Analysis


def to_json(analysis: Analysis) -> str:
    described = {name: _describe(fit, analysis) for name, fit in analysis.fits.items()}
    return json.dumps(_finite(described), indent=2, allow_nan=False)


def screening_json(analysis: Analysis) -> str:
    """The suspects, the repeated values that may be codes, and the sentences about both."""
    screening = analysis.screening
    lines = review_tables.suspects(screening).assign(witnesses=screening.suspects["witnesses"])
    described = {
        "rows": len(analysis.model.X),
        "columns": list(dict.fromkeys(term.column for term in analysis.model.spec.terms)),
        "suspects": lines.to_dict("records"),
        "codes": [asdict(question) for question in screening.questions],
        "notes": analysis.data_notes,
        "warnings": [*analysis.data_warnings, *screening.cells.warnings],
    }
    return json.dumps(_finite(described), indent=2, allow_nan=False, default=str)


def _describe(fit: Fit, analysis: Analysis) -> dict[str, Any]:
    bounds = fit.conf_int()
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
        "options": fit.options,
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
    return None if isinstance(value, float) and not math.isfinite(value) else value
