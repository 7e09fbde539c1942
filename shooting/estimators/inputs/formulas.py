"""From a formula and a table, or a review of one, to a `Design` that takes raw new rows."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from shooting.data.frames import as_frame, as_variable, has_named_columns, is_factor
from shooting.data.modelling.formula import parse_formula
from shooting.data.modelling.model import Model, ModelSpec, build_model
from shooting.data.modelling.new_rows import terms_of
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.preparation import prepare
from shooting.wording import quoted


@runtime_checkable
class Reviewed(Protocol):
    """`shooting.Review`, which lies in a higher layer."""

    def _decided_frame(self) -> pd.DataFrame: ...

    def _verdict_options(self, model: Model) -> dict[str, Any]: ...


def prepare_formula(
    formula: str, data: Any, keep_missing: bool, cluster: Any
) -> tuple[Design, Model]:
    """`cluster` may name a column."""
    if not (isinstance(data, Reviewed) or has_named_columns(data)):
        raise InputError("A formula needs a table or a Review, as in fit('y ~ a + b', table).")
    frame = data._decided_frame() if isinstance(data, Reviewed) else as_frame(data)
    frame = frame.rename(columns=str)
    if not frame.columns.is_unique:
        name = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named {quoted(name)}; rename or remove one.")
    spec = parse_formula(formula, frame)
    if cluster is not None and isinstance(cluster, Hashable):
        spec = replace(spec, cluster=str(cluster))
    frame = _with_numbers(frame, spec)
    model = build_model(Table(frame, "the table"), spec)
    design = prepare(model.X, model.y, keep_missing, model.clusters if spec.cluster else cluster)
    known = frame[list(dict.fromkeys(term.column for term in spec.regressors))]
    raw = partial(terms_of, known, spec)
    parts = design.parts and replace(design.parts, terms_of=raw)
    warnings = (*model.warnings, *design.warnings)
    return replace(design, warnings=warnings, parts=parts, terms_of=raw), model


def _with_numbers(frame: pd.DataFrame, spec: ModelSpec) -> pd.DataFrame:
    """As in X, numbers that are stored as text are numbers, and a typo among them is refused."""
    for name in {term.column for term in spec.terms if term.transform != "factor"}:
        if frame[name].dtype.kind not in "fiubM":
            values = as_variable(frame[name], quoted(name))
            frame[name] = frame[name] if is_factor(values) else values
    return frame
