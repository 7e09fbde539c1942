"""What it means for the model that a column is given another role."""

from dataclasses import replace

import pandas as pd

from shooting.data.columns import roles
from shooting.data.columns.column_roles import CATEGORY, FREE_TEXT, IDENTIFIER, MEASUREMENT
from shooting.data.modelling.model import ModelSpec, is_factor_term
from shooting.data.modelling.terms import Term
from shooting.limits import MAX_LEVELS

_NAMING = (IDENTIFIER, FREE_TEXT)


def with_role(spec: ModelSpec, frame: pd.DataFrame, name: str, old: str, new: str) -> ModelSpec:
    """Categories get a slope for each level, a measurement one slope, and names none."""
    own = [term for term in spec.regressors if term.column == name]
    has_levels = new == CATEGORY or roles.is_text(frame[name])
    if new in _NAMING or (has_levels and frame[name].nunique() > MAX_LEVELS):
        rest = spec.without(name)
        return rest if rest.regressors else rest.with_response(None)
    if name == spec.response_column:
        # A response of 0 and 1 is a category too, and can be explained.
        return spec
    if new not in (CATEGORY, MEASUREMENT) or not (own or old in _NAMING):
        return spec
    if own and all(is_factor_term(term, frame) == has_levels for term in own):
        return spec
    is_plain = not has_levels or roles.is_text(frame[name])
    spec = spec.with_term(Term(name, "none" if is_plain else "factor"), keep_others=False)
    return replace(spec, label=None) if spec.label == name else spec
