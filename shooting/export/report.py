"""The dashboard's findings and figures as one HTML file that opens offline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from shooting import __version__
from shooting.analysis import findings
from shooting.analysis.map_rows import choose_rows, out_of_view_sentence
from shooting.analysis.regression import coefficients, diagnostics
from shooting.analysis.regression.sensitivity import most_sensitive
from shooting.analysis.review import coverage, explanations
from shooting.analysis.verdicts import (
    Verdict,
    headline_verdicts,
    likelihood,
    map_columns,
    rowwise_reference,
    with_both_weights,
)
from shooting.data.describing import scope_sentence
from shooting.estimators.results.result import FLAG_BELOW
from shooting.export.analysis import Analysis
from shooting.export.snippet import to_snippet
from shooting.figures.cell_map import MOST_COLUMNS, cell_map
from shooting.figures.coefficients import coefficient_plot, penalty_path
from shooting.figures.diagnostics import qq_plot, residual_plot
from shooting.number_text import in_full, number, p_value, percent
from shooting.wording import counted

_MOST_MAP_ROWS = 60
_FEWEST_MAP_ROWS = 12
_MOST_CELLS_LISTED = 50
_PANELS_PER_MAP = 3


@dataclass(frozen=True)
class _Map:
    figure: go.Figure
    sentence: str
    caption: str
    warnings: list[str]


def to_report(analysis: Analysis) -> str:
    """Without fits, the report has only the findings, what was checked and the decisions."""
    parts = _of_fits(analysis) if analysis.fits else _of_screening(analysis)
    return _template().render(
        analysis=analysis,
        model=analysis.model,
        scope=scope_sentence(analysis.model),
        version=__version__,
        log=analysis.log.to_dict("records"),
        lead=analysis.lead_sentence,
        whole=_of_whole_table(analysis),
        **parts,
    )


def _of_whole_table(analysis: Analysis) -> dict[str, Any] | None:
    if (screening := analysis.screening_if_any) is None:
        return None
    return {
        "count": explanations.count_sentence(screening, analysis.queue),
        "notices": screening.notices,
        "questions": explanations.question_table(analysis.queue, analysis.model.labels),
        "scope": [
            coverage.layout_sentence(screening.cells),
            coverage.coverage_sentence(screening.checked),
            coverage.LIMIT_MEANING,
        ],
        "checked": coverage.coverage_table(screening.checked),
        "rules": list(coverage.rule_sentences(screening.cells).values()),
    }


def _of_screening(analysis: Analysis) -> dict[str, Any]:
    return {"warnings": analysis.screening.warnings, "maps": [], "cells": []}


def _of_fits(analysis: Analysis) -> dict[str, Any]:
    fits, verdicts = list(analysis.fits.values()), analysis.verdicts
    cells = analysis.cells_to_check(_MOST_CELLS_LISTED)
    maps: list[_Map] = []
    beside_maps: set[str] = set()
    for group in _map_groups(verdicts):
        maps.append(_map(analysis, group, beside_maps))
        beside_maps.update(maps[-1].warnings)
    return {
        "plotly": Markup(get_plotlyjs()),
        "warnings": [w for w in analysis.fit_warnings() if w not in beside_maps],
        "maps": maps,
        "cells": cells.fillna({"instead": "", "cause": ""}).to_dict("records"),
        "ranking": analysis.lead and findings.ranking_sentence(analysis.lead, len(cells)),
        "salvage": findings.salvage_sentence(verdicts),
        "counts": findings.method_counts(with_both_weights(verdicts)).to_dict("index"),
        "coefficient_sentence": coefficients.coefficient_sentence(fits),
        "coefficient_plot": coefficient_plot(fits),
        "estimates": coefficients.estimates(fits),
        "fits": {fit.label: fit for fit in fits},
        "intervals": coefficients.intervals(fits),
        "sign_changes": set(coefficients.sign_changes(fits)),
        "sensitivity": analysis.sensitivity(most_sensitive(fits)),
        "paths": [(fit, penalty_path(fit)) for fit in fits if fit.path is not None],
        "residuals": _residuals(analysis),
        "snippet": to_snippet(analysis),
    }


def _map_groups(verdicts: Sequence[Verdict]) -> list[list[Verdict]]:
    """The dashboard's first map, then the other cellwise methods."""
    first = headline_verdicts(verdicts)
    others = [verdict for verdict in verdicts if verdict.cellwise and verdict not in first]
    rest = [others[i : i + _PANELS_PER_MAP] for i in range(0, len(others), _PANELS_PER_MAP)]
    return [first, *rest] if first else []


def _map(analysis: Analysis, verdicts: list[Verdict], already_said: set[str]) -> _Map:
    labels = analysis.model.labels
    warnings = analysis.fit_warnings([verdict.fit for verdict in verdicts])
    # Shooting S and MM already warn of what is wrong with their maps.
    caveats = [findings.map_caveat(verdict) for verdict in verdicts if verdict.fit.sweeps is None]
    caveats += map(findings.alternatives_caveat, verdicts)
    warnings += [c for c in caveats if c and not any(c in warning for warning in warnings)]
    flagged = len(choose_rows(verdicts, labels, sort=False, flagged_only=True))
    rows = choose_rows(verdicts, labels)[: min(max(flagged, _FEWEST_MAP_ROWS), _MOST_MAP_ROWS)]
    columns = map_columns(verdicts, MOST_COLUMNS)
    return _Map(
        cell_map(verdicts, labels, rows, columns=columns),
        findings.map_sentence(verdicts),
        f"The {counted(len(rows), 'most outlying row')}. "
        + out_of_view_sentence(verdicts, rows, columns),
        [warning for warning in warnings if warning not in already_said],
    )


def _residuals(analysis: Analysis) -> dict[str, Any]:
    verdict = analysis.lead or rowwise_reference(analysis.verdicts)
    fit = verdict.fit if verdict else next(iter(analysis.fits.values()))
    table, labels = diagnostics.residual_table(fit), analysis.model.labels
    return {
        "sentence": diagnostics.residual_sentence(fit, table),
        "figures": [residual_plot(fit, table, labels), qq_plot(fit, table, labels)],
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("shooting.export", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "percent": percent, "counted": counted}
    environment.filters |= {"in_full": in_full, "likelihood": likelihood, "p_value": p_value}
    environment.globals["flag_below"] = FLAG_BELOW
    return environment.get_template("report.html")
