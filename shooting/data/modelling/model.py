"""From a table and a choice of columns to the data of a regression."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype

from shooting import limits
from shooting.data.columns import roles
from shooting.data.modelling import interactions
from shooting.data.modelling.level_order import as_categories
from shooting.data.modelling.terms import (
    TRANSFORMS,
    Interaction,
    Term,
    parse_predictors,
    parse_term,
    unknown_column,
)
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.wording import counted, named, quoted, rows_named


@dataclass(frozen=True)
class ModelSpec:
    """Which columns play which part. Without a `label` column, rows go by their number.

    Without a `response`, nothing is fitted, and the `predictors` wait for one.
    """

    response: Term | None
    predictors: tuple[Term, ...]
    label: str | None = None
    guessed: bool = field(default=False, compare=False)
    """Whether the response is a guess that the user has not yet confirmed."""
    interactions: tuple[Interaction, ...] = ()
    cluster: str | None = None
    """The column by which standard errors are clustered."""

    @property
    def chosen(self) -> tuple[Term | Interaction, ...]:
        """What gets a slope."""
        return (*self.predictors, *self.interactions)

    @property
    def regressors(self) -> tuple[Term, ...]:
        """The predictors, then the terms that enter through an interaction alone."""
        parts = dict.fromkeys(part for pair in self.interactions for part in pair.parts)
        return (*self.predictors, *(part for part in parts if part not in self.predictors))

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms that have cells: the regressors, then the response."""
        return self.regressors if self.response is None else (*self.regressors, self.response)

    @property
    def response_column(self) -> str | None:
        return None if self.response is None else self.response.column

    def role_of(self, column: str) -> str:
        """The part that the column of a term plays."""
        return "response" if column == self.response_column else "predictor"

    def with_response(self, column: str | None) -> "ModelSpec":
        """If the new response was a predictor, the old response takes its place."""
        if column == self.response_column:
            return replace(self, guessed=False)
        if column is None:
            return ModelSpec(None, self.terms, self.label, cluster=self.cluster)
        swapped = (self.response if term.column == column else term for term in self.predictors)
        spec = replace(self, predictors=tuple(dict.fromkeys(filter(None, swapped))))
        return spec.explaining(Term(column))

    def explaining(self, response: Term) -> "ModelSpec":
        """With this response, whose column leaves the predictors."""
        others = self._keeping(lambda term: term.column != response.column)
        return replace(others, response=response, guessed=False)

    def with_predictors(self, chosen: Collection[Term | Interaction]) -> "ModelSpec":
        predictors = tuple(term for term in chosen if isinstance(term, Term))
        pairs = tuple(pair for pair in chosen if isinstance(pair, Interaction))
        return replace(self, predictors=predictors, interactions=pairs)

    def with_predictor_text(self, text: str, frame: pd.DataFrame) -> "ModelSpec":
        return self.with_predictors(parse_predictors(text, frame.columns)).with_whole_factors(frame)

    def with_whole_factors(self, frame: pd.DataFrame) -> "ModelSpec":
        """A factor's part in an interaction may leave out its `factor(…)` or its reference."""
        factors = {t.column: t for t in reversed(self.regressors) if is_factor_term(t, frame)}
        return self._with_parts(lambda t: factors[t.column] if is_factor_term(t, frame) else t)

    def with_reference(self, term: Term, level: str) -> "ModelSpec":
        def changed(old: Term) -> Term:
            return Term(term.column, "factor", level) if old == term else old

        return replace(self._with_parts(changed), predictors=tuple(map(changed, self.predictors)))

    def _with_parts(self, changed: Callable[[Term], Term]) -> "ModelSpec":
        pairs = (Interaction((changed(i.parts[0]), changed(i.parts[1]))) for i in self.interactions)
        return replace(self, interactions=tuple(dict.fromkeys(pairs)))

    def _keeping(self, stays: Callable[[Term], bool]) -> "ModelSpec":
        pairs = (pair for pair in self.interactions if all(map(stays, pair.parts)))
        return self.with_predictors([*filter(stays, self.predictors), *pairs])

    def without(self, column: str) -> "ModelSpec":
        spec = self.with_response(None) if column == self.response_column else self
        return spec._keeping(lambda term: term.column != column)

    def with_numbers_only(self, frame: pd.DataFrame) -> "ModelSpec":
        return self._keeping(
            lambda t: t.transform != "factor" and roles.column_kind(frame[t.column]) == "number"
        )

    def with_transform(self, column: str, transform: str) -> "ModelSpec":
        """The response is replaced by its transform, and a predictor joined by it."""
        if column == self.response_column:
            return replace(self, response=Term(column, transform), guessed=False)
        return self.with_term(Term(column, transform), keep_others=True)

    def with_term(self, new: Term, keep_others: bool) -> "ModelSpec":
        """Put a term beside, or in place of, the other terms of its column."""
        terms: list[Term] = []
        for term in self.predictors:
            if term.column != new.column or keep_others:
                terms.append(term)
            if term.column == new.column:
                terms.append(new)
        spec = replace(self, predictors=tuple(dict.fromkeys([*terms, new])))
        if keep_others:
            return spec
        return spec._with_parts(lambda part: new if part.column == new.column else part)

    def to_text(self) -> dict[str, str]:
        """The spec as URL parameters or command-line options."""
        return {
            "response": "" if self.response is None else self.response.text,
            "predictors": ",".join(term.text for term in self.chosen),
            "label": self.label or "",
        } | ({"cluster": self.cluster} if self.cluster else {})

    @classmethod
    def from_text(cls, text: Mapping[str, str], columns: Iterable[str]) -> "ModelSpec":
        """The inverse of `to_text`."""
        known = list(columns)
        response = parse_term(text["response"], known) if text["response"] else None
        spec = cls(response, (), text.get("label") or None, cluster=text.get("cluster") or None)
        return spec.with_predictors(parse_predictors(text["predictors"], known))


@dataclass(frozen=True, eq=False)
class Model:
    """`X`, `y` and the unique `labels` are indexed by row number. Missing cells stay NaN."""

    X: pd.DataFrame
    response: pd.Series | None
    labels: pd.Series
    spec: ModelSpec
    warnings: tuple[str, ...] = ()
    clusters: pd.Series | None = None

    @property
    def y(self) -> pd.Series:
        if self.response is None:
            raise InputError(
                "There is no response to fit; choose one, or only check the cells, as the Review "
                "page and `shooting screen` do."
            )
        return self.response

    @property
    def variables(self) -> pd.DataFrame:
        """The predictors, then the response if there is one."""
        return pd.concat([self.X, self.response], axis="columns")

    def terms_of(self, cells: Iterable[tuple[int, str]]) -> tuple[tuple[int, str], ...]:
        """Cells of the table as cells of `variables`; those outside the model are left out."""
        names: dict[str, list[str]] = {}
        for term in self.spec.terms:
            names.setdefault(term.column, []).append(term.name)
        rows = self.X.index
        return tuple(
            (r, name) for r, column in cells if r in rows for name in names.get(column, ())
        )


def guess_spec(
    table: Table,
    response: str | None = None,
    predictors: str | None = None,
    label: str | None = None,
) -> ModelSpec:
    """Parse the parts that are given as text and guess the others. An empty text asks for none."""
    frame = table.frame
    unsuitable = roles.unsuitable_predictors(table)
    if response is None:
        guess = roles.guess_response(frame, unsuitable)
        response_term = None if guess is None else Term(guess)
    else:
        response_term = parse_term(response, frame.columns) if response else None
    others = frame if response_term is None else frame.drop(columns=response_term.column)
    if label is None:
        label = roles.guess_label(others)
    names = [name for name in others if name != label and name not in unsuitable]
    explained = None if response_term is None or predictors else response_term.column
    terms = tuple(map(Term, roles.few_enough(frame, names, explained)))
    # Weeks 1, 2, 3, … look like an identifier, but may be all there is.
    terms = terms or tuple(Term(name) for name in others.select_dtypes("number").columns[:1])
    guessed = response is None and response_term is not None
    spec = ModelSpec(response_term, terms, label or None, guessed)
    return spec if predictors is None else spec.with_predictor_text(predictors, frame)


def is_factor_term(term: Term, frame: pd.DataFrame) -> bool:
    column = frame[term.column]
    if term.transform == "none":
        return roles.is_text(column) or is_bool_dtype(column)
    return term.transform == "factor"


def build_model(table: Table, spec: ModelSpec) -> Model:
    """Select and transform the columns. A categorical predictor stays one column."""
    frame = table.frame
    _check_spec(spec, list(frame.columns))
    _check_size(len(frame), len(spec.regressors))
    warnings: list[str] = []
    y = None if spec.response is None else _response(frame, spec.response, warnings)
    columns = {term.name: _predictor(frame, term, warnings) for term in spec.regressors}
    X = pd.DataFrame(columns, frame.index)
    factors = X.select_dtypes("category")
    dummies = sum(len(factors[name].cat.categories) - 1 for name in factors)
    _check_size(len(X), X.shape[1] - factors.shape[1] + dummies)
    pairs = [(pair.parts[0].name, pair.parts[1].name) for pair in spec.interactions]
    interactions.declare(X, pairs, X.columns[len(spec.predictors) :])
    clusters = None if spec.cluster is None else frame[spec.cluster]
    return Model(X, y, row_labels(frame, spec.label), spec, tuple(warnings), clusters)


def check_values(table: Table, spec: ModelSpec) -> None:
    """Refuse what `build_model` would after a change of cells, in a fraction of its time."""
    empty = table.frame.columns[table.frame.count() == 0]
    for term in spec.terms:
        if term.column in empty or term.reference or TRANSFORMS[term.transform].function:
            _predictor(table.frame, term, [])


def _check_spec(spec: ModelSpec, columns: list[str]) -> None:
    used = [term.column for term in spec.terms]
    for column in [*used, *filter(None, [spec.label, spec.cluster])]:
        if column not in columns:
            raise unknown_column(column, columns)
    if spec.response is not None and not spec.regressors:
        raise InputError("The model has no predictors; choose at least one.")
    if spec.response_column in used[:-1]:
        raise InputError(
            f"{quoted(spec.response_column)} is both the response and a predictor; "
            "remove it from the predictors."
        )
    for pair in spec.interactions:
        if pair.parts[0].column == pair.parts[1].column:
            raise InputError(
                f"{quoted(pair.name)} joins a column with itself; use two columns, or a square."
            )
        if pair.name in columns:
            raise InputError(
                f"A column is named {quoted(pair.name)} too; use it, or put the two terms of the "
                "interaction the other way round."
            )
    names = Counter(term.name for term in spec.terms + spec.interactions)
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(f"The model has {named(repeated)} twice; keep each term once.")


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > limits.MAX_MODEL_CELLS:
        raise InputError(
            f"The model has {rows * columns:,} cells ({rows:,} rows × {columns:,} columns, "
            f"dummies included) and the limit is {limits.MAX_MODEL_CELLS:,}; "
            "choose fewer predictors or use a sample of the rows."
        )


def _response(frame: pd.DataFrame, term: Term, warnings: list[str]) -> pd.Series:
    column = frame[term.column]
    if term.transform == "factor":
        raise InputError("The response cannot be treated as categories; use it as a number.")
    if roles.is_text(column):
        examples = named(column.dropna().unique(), most=3) if column.notna().any() else "none"
        raise InputError(
            f"The response {quoted(term.column)} holds text ({examples}), not numbers; "
            "choose a numeric column, or have this one read as numbers."
        )
    return transformed(_numbers(column, warnings), term)


def _predictor(frame: pd.DataFrame, term: Term, warnings: list[str]) -> pd.Series:
    column = frame[term.column]
    if is_factor_term(term, frame):
        return _with_reference(_factor(column, warnings), term.reference)
    if roles.is_text(column):
        raise InputError(
            f"{quoted(term.name)} needs numbers, but {quoted(term.column)} holds text; "
            "use the column without a transform."
        )
    return transformed(_numbers(column, warnings), term)


def _numbers(column: pd.Series, warnings: list[str]) -> pd.Series:
    _check_not_empty(column)
    if is_datetime64_any_dtype(column):
        first = column.min()
        warnings.append(
            f"{quoted(column.name)} is a date; it is used as days since {first:%Y-%m-%d}."
        )
        return (column - first) / pd.Timedelta(days=1)
    return column.astype(float)


def _check_not_empty(column: pd.Series) -> None:
    if column.isna().all():
        raise InputError(f"{quoted(column.name)} has no values; leave it out of the model.")


def transformed(values: pd.Series, term: Term) -> pd.Series:
    transform = TRANSFORMS[term.transform]
    if transform.function is None:
        return values
    with np.errstate(all="ignore"):
        result = transform.function(values)
    undefined = values[np.isfinite(values) & ~np.isfinite(result)]
    if len(undefined):
        value = f"{undefined.iloc[0]:g}"
        found = f"is {value}" if undefined.nunique() == 1 else f"has values such as {value}"
        raise InputError(
            f"{quoted(term.name)} needs {transform.needs}, but {quoted(term.column)} "
            f"{found} in {rows_named(undefined.index)}; "
            "choose another transform or correct those cells."
        )
    # The inverse would turn an infinite cell into a plausible zero.
    return result.where(np.isfinite(values), values).rename(term.name)


def _factor(column: pd.Series, warnings: list[str]) -> pd.Series:
    _check_not_empty(column)
    levels = column.nunique()
    if levels > limits.MAX_LEVELS:
        raise InputError(
            f"{quoted(column.name)} has {counted(levels, 'level')} and the limit for a categorical "
            f"predictor is {limits.MAX_LEVELS}; merge some, or leave it out of the model."
        )
    factor = as_categories(column)
    names = pd.Series(level_names(factor))
    if len(alike := names[names.str.casefold().duplicated(keep=False)]):
        warnings.append(
            f"{quoted(column.name)} has levels that differ only in capitals, {named(list(alike))}; "
            "spell them alike in the file if they mean the same."
        )
    return factor.cat.rename_categories(list(names))


def level_names(column: pd.Series) -> list[str]:
    """In the order of the column's categories, whose first is the reference by default."""
    levels = as_categories(column).cat.categories
    return roles.as_text(levels.to_series()).tolist()


def _with_reference(factor: pd.Series, reference: str | None) -> pd.Series:
    if reference is None:
        return factor
    levels = list(factor.cat.categories)
    if reference not in levels:
        raise InputError(
            f"{quoted(factor.name)} has no level {quoted(reference)} to be the reference; "
            f"choose from {named(levels, most=15)}."
        )
    return factor.cat.reorder_categories(sorted(levels, key=lambda level: level != reference))


def row_labels(frame: pd.DataFrame, column: str | None) -> pd.Series:
    numbers = frame.index.to_series().astype("str")
    if column is None:
        return ("Row " + numbers).rename("label")
    labels = roles.as_text(frame[column]).fillna("Row " + numbers)
    repeated = labels.duplicated(keep=False)
    numbered = labels + " (" + numbers + ")"
    if repeated.mean() <= 0.5:
        mended = labels.mask(repeated, numbered)
        if mended.is_unique:
            return mended.rename(column)
    return numbered.rename(column)
