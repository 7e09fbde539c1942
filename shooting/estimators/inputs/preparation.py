"""From the caller's X and y to a `Design`, in one pass."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.robust_stats import centres_and_spreads
from shooting.errors import InputError
from shooting.estimators.inputs.design import Design
from shooting.estimators.inputs.encoding import (
    Term,
    as_predictors,
    as_response,
    encode,
    factor_levels,
    list_terms,
    standardize,
)
from shooting.estimators.inputs.rank import find_rank
from shooting.kernels import Floats
from shooting.limits import MAX_MODEL_CELLS
from shooting.wording import named, rows_named


def prepare(X: Any, y: Any, keep_missing: bool = False) -> Design:
    """Label the data, choose the rows, encode, standardize, and drop the terms that add nothing."""
    frame, y = _labelled(X, y)
    given = tuple(frame.columns.tolist())
    frame, y, warnings = _usable_rows(frame, y, keep_missing)

    levels = factor_levels(frame)
    terms = list_terms(frame, levels)
    _check_size(len(frame), len(terms))
    columns, centres, spreads = _standardized(encode(frame, terms))
    (response,), response_centre, response_spread = _standardized(y.to_numpy(copy=True)[None, :])
    if not np.nan_to_num(response).any():
        raise InputError(f"The response “{y.name}” is constant; choose one that varies.")

    rank = find_rank(columns, response)
    if len(rank.constant) == len(terms):
        names = [term.predictor for term in terms]
        raise InputError(f"Every predictor is constant ({named(names)}); choose one that varies.")
    warnings += [f"“{terms[j].predictor}” is constant and was dropped." for j in rank.constant]
    warnings += [_collinear(terms, j, partners) for j, partners in rank.collinear.items()]
    if not rank.keep.all():
        terms = list(compress(terms, rank.keep))
        frame = frame.loc[:, frame.columns.isin([term.predictor for term in terms])]
        columns, centres, spreads = columns[rank.keep], centres[rank.keep], spreads[rank.keep]

    return Design(
        X=frame,
        y=y,
        terms=tuple(terms),
        levels=levels,
        columns=columns,
        response=response,
        centres=centres,
        spreads=spreads,
        response_centre=response_centre.item(),
        response_spread=response_spread.item(),
        given=given,
        exact_params=rank.exact_params,
        warnings=tuple(warnings),
    )


def _labelled(X: Any, y: Any) -> tuple[pd.DataFrame, pd.Series]:
    """Floats and categoricals on one index, which comes from y if X has none."""
    has_index = isinstance(X, pd.DataFrame | pd.Series)
    frame = as_predictors(X)
    response = as_response(y, frame.index, check_index=has_index)
    if not has_index and isinstance(y, pd.Series):
        frame.index = response.index = y.index
    if not frame.shape[1]:
        raise InputError("There are no predictors; choose at least one.")
    if not len(frame):
        raise InputError("The data have no rows; give at least three.")
    return frame, response


def _usable_rows(
    frame: pd.DataFrame, response: pd.Series, keep_missing: bool
) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    """Infinities become missing, and incomplete rows go unless the method can use them."""
    numeric = all(dtype.kind == "f" for dtype in frame.dtypes.to_numpy())
    if numeric and all(np.isfinite(part.to_numpy()).all() for part in (frame, response)):
        return frame, response, []

    warnings = []
    names = np.array([*frame.columns, response.name], dtype=object)
    infinite = np.column_stack([frame.isin([np.inf, -np.inf]), np.isinf(response)])
    if infinite.any():
        warnings.append(
            f"Infinite values in {named(names[infinite.any(axis=0)])} "
            f"({rows_named(frame.index[infinite.any(axis=1)])}) are treated as missing."
        )
        frame, response = frame.mask(infinite[:, :-1]), response.mask(infinite[:, -1])

    missing = np.column_stack([frame.isna(), response.isna()])
    if missing.all(axis=0).any():
        empty = named(names[missing.all(axis=0)])
        raise InputError(f"There are no values in {empty}; choose other columns.")
    incomplete = missing.any(axis=1)
    if keep_missing or not incomplete.any():
        return frame, response, warnings
    where = named(names[missing.any(axis=0)])
    used = len(frame) - int(incomplete.sum())
    if used < 3:
        raise InputError(
            f"Only {used} of {len(frame):,} rows are complete, with missing cells in {where}; "
            "leave those columns out, or use cell mixture, which keeps such rows."
        )
    warnings.append(
        f"This method used {used:,} of {len(frame):,} rows: it cannot use "
        f"{rows_named(frame.index[incomplete])}, with missing cells in {where}."
    )
    return frame[~incomplete], response[~incomplete], warnings


def _check_size(rows: int, terms: int) -> None:
    if rows * terms > MAX_MODEL_CELLS:
        raise InputError(
            f"The model has {rows * terms:,} cells, and the limit is {MAX_MODEL_CELLS:,}; "
            "use fewer predictors or rows."
        )


def _standardized(variables: Floats) -> tuple[Floats, Floats, Floats]:
    centres, spreads = centres_and_spreads(variables)
    standardize(variables, centres, spreads)
    return variables, centres, spreads


def _collinear(terms: Sequence[Term], dropped: int, partners: Sequence[int]) -> str:
    relation = "duplicates" if len(partners) == 1 else "is a linear combination of"
    names = named([terms[j].name for j in partners])
    return f"“{terms[dropped].name}” {relation} {names} (collinear) and was dropped."
