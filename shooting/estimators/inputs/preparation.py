"""From the caller's X and y to a `Design`, in one pass."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from shooting.data.columns.robust_stats import centres_and_spreads
from shooting.data.modelling import interactions
from shooting.data.modelling.interactions import without_main_effect
from shooting.data.modelling.references import lone_reference
from shooting.errors import InputError
from shooting.estimators.inputs.clusters import as_clusters, cluster_warnings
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
from shooting.kernels import Floats, Integers
from shooting.limits import MAX_MODEL_CELLS
from shooting.wording import named, quoted, rows_named


def prepare(X: Any, y: Any, keep_missing: bool = False, cluster: Any = None) -> Design:
    """Label the data, choose the rows, encode, standardize, and drop the terms that add nothing."""
    has_index = any(isinstance(part, pd.DataFrame | pd.Series) for part in (X, y))
    frame, y = _labelled(X, y)
    given = tuple(frame.columns.tolist())
    clusters = None if cluster is None else as_clusters(cluster, frame.index, has_index)
    warnings: list[str] = []
    frame, y, rows, remarks = _usable_rows(frame, y, keep_missing, warnings)
    if clusters is not None:
        clusters = clusters.iloc[rows]
        warnings += cluster_warnings(clusters)

    levels = factor_levels(frame)
    warnings += [lone.sentence for name in levels if (lone := lone_reference(frame[name]))]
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
    warnings += [f"“{_subject(terms[j])}” is constant and was dropped." for j in rank.constant]
    warnings += [_collinear(terms, j, partners) for j, partners in rank.collinear.items()]
    collinearity = _nearly_collinear(terms, rank.nearly_collinear)
    if not rank.keep.all() or without_main_effect(frame):
        terms = list(compress(terms, rank.keep))
        used = [part.predictor for term in terms for part in term.parts or (term,)]
        frame = frame.loc[:, frame.columns.isin(used)]
        columns, centres, spreads = columns[rank.keep], centres[rank.keep], spreads[rank.keep]

    design = Design(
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
        warnings=(*warnings, *collinearity),
        remarks=tuple(remarks),
        collinearity=tuple(collinearity),
        clusters=clusters,
    )
    if without_main_effect(frame) or any(term.parts for term in terms):
        return replace(design, parts=_main_effects(design))
    return design


def _main_effects(design: Design) -> Design:
    parts = dict.fromkeys(part for term in design.terms for part in term.parts or (term,))
    terms = [part for name in design.X.columns for part in parts if part.predictor == name]
    columns, centres, spreads = _standardized(encode(design.X, terms))
    return replace(design, terms=tuple(terms), columns=columns, centres=centres, spreads=spreads)


def _labelled(X: Any, y: Any) -> tuple[pd.DataFrame, pd.Series]:
    """Floats and categoricals on one index, which comes from y if X has none."""
    has_index = isinstance(X, pd.DataFrame | pd.Series)
    frame = interactions.folded(as_predictors(X))
    response = as_response(y, frame.index, check_index=has_index)
    if not has_index and isinstance(y, pd.Series | pd.DataFrame):
        frame.index = response.index = y.index
    if not frame.shape[1]:
        raise InputError("There are no predictors; choose at least one.")
    if not len(frame):
        raise InputError("The data have no rows; give at least three.")
    return frame, response


def _usable_rows(
    frame: pd.DataFrame, response: pd.Series, keep_missing: bool, warnings: list[str]
) -> tuple[pd.DataFrame, pd.Series, Integers | slice, list[str]]:
    """Infinities become missing, and incomplete rows go unless the method can use them."""
    numeric = all(dtype.kind == "f" for dtype in frame.dtypes.to_numpy())
    if numeric and all(np.isfinite(part.to_numpy()).all() for part in (frame, response)):
        return frame, response, slice(None), []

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
        return frame, response, slice(None), []
    where = named(names[missing.any(axis=0)])
    used = len(frame) - int(incomplete.sum())
    if used < 3:
        raise InputError(
            f"Only {used} of {len(frame):,} rows are complete, with missing cells in {where}; "
            "leave those columns out, or use cell mixture, which keeps such rows."
        )
    remark = (
        f"This method used {used:,} of {len(frame):,} rows: it cannot use "
        f"{rows_named(frame.index[incomplete])}, with missing cells in {where}."
    )
    return frame[~incomplete], response[~incomplete], np.flatnonzero(~incomplete), [remark]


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


def _subject(term: Term) -> Hashable:
    return term.name if term.parts else term.predictor


def _nearly_collinear(terms: Sequence[Term], found: Mapping[int, Sequence[int]]) -> list[str]:
    """One sentence, as a wide table can have many such terms."""
    if not found:
        return []
    (j, partners), *others = found.items()
    relation = "a copy" if len(partners) == 1 else "a linear combination"
    names = named([terms[k].name for k in partners])
    more = f" The like holds for {named([terms[k].name for k, _ in others])}." if others else ""
    return [
        f"{quoted(terms[j].name)} is nearly {relation} of {names} (near-collinear), so their "
        "slopes cannot be told apart and may be huge; leave one out, or centre a column before it "
        f"is squared or multiplied.{more}"
    ]


def _collinear(terms: Sequence[Term], dropped: int, partners: Sequence[int]) -> str:
    relation = "duplicates" if len(partners) == 1 else "is a linear combination of"
    names = named([terms[j].name for j in partners])
    return f"“{terms[dropped].name}” {relation} {names} (collinear) and was dropped."
