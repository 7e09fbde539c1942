"""From the name of a file or of a bundled data set to a model, for scripts and the command line."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.checks import Checks
from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import correction, decided, in_force, parse_decision
from shooting.data.modelling import interactions
from shooting.data.modelling.model import ModelSpec, build_model, guess_spec
from shooting.data.modelling.terms import parse_term
from shooting.data.project import Earlier, Project, following_spec, is_project, read_project
from shooting.data.reading.reader import table_like, table_of
from shooting.data.reading.sources import Source, read_source
from shooting.data.table import ReadOptions, Table
from shooting.errors import InputError
from shooting.wording import named


def load_model(
    source: Source,
    response: str | None = None,
    predictors: str | None = None,
    *,
    cluster: str | None = None,
    corrections: Iterable[tuple[int, str, Any]] = (),
    decisions: str | PathLike[str] | Iterable[tuple[Any, ...]] = (),
    **read_options: Any,
) -> tuple[pd.DataFrame, pd.Series] | tuple[pd.DataFrame, pd.Series, pd.Series]:
    """Read a table and build X and y from it, as the dashboard does.

    A doubtful reading is reported as a `UserWarning`.

    Parameters
    ----------
    source : path, file object or str
        A table or a project file, or "cars93", "auto" or "boston".
    response : str, optional
        A term: a column `x`, or `log(x)`, `x^2`, `sqrt(x)` or `1/x`. By default it is guessed;
        bundled data have the paper's.
    predictors : str, optional
        Terms with commas between them, `factor(x)`, `factor(x=reference)` and `a:b` included. By
        default all columns but identifiers and dates; bundled data have the paper's.
    cluster : str, optional
        A column to return as a third value, for the option `cluster` of `fit`.
    corrections : iterable of (row, column, value), optional
        Cells to change first. A value of None makes the cell missing.
    decisions : path or iterable of (row, column, action, value), optional
        A decisions file or a review workbook, or its lines. The actions are "keep", "correct",
        "missing" and "exclude"; only "correct" takes a value. To have cell mixture trust the kept
        and corrected cells, give them to `fit` as `trusted`.
    **read_options
        The options of `read_table`.

    Returns
    -------
    X : DataFrame
        The predictors of all rows, indexed by row number in the file. An interaction is a column
        such as "a:b", which `fit` computes anew from its parts.
    y : Series
        The response of the same rows.

    Examples
    --------
    >>> import shooting
    >>> X, y = shooting.load_model("auto", "price", "mpg,weight", corrections=[(3, "mpg", None)])
    >>> X.index[X["mpg"].isna()].tolist()
    [3]
    """
    project = with_decisions(source, decisions, corrections, read_options, response, predictors)
    table = project.table
    model = build_model(decided(table, project.decisions), replace(project.spec, cluster=cluster))
    X, sentences = interactions.spelled_out(model.X), [*table.warnings, *model.warnings]
    if no_slope := sorted(map(str, interactions.without_main_effect(X))):
        sentences.append(
            f"Only X.attrs says that {named(no_slope)} gets no slope of its own, and a join "
            "forgets that; to be safe, give `fit` a formula."
        )
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=2)
    return (X, model.y) if cluster is None else (X, model.y, model.clusters)


def with_decisions(
    source: Source,
    decisions: str | PathLike[str] | Iterable[tuple[Any, ...]],
    corrections: Iterable[tuple[int, str, Any]],
    read_options: dict[str, Any],
    response: str | None = None,
    predictors: str | None = None,
) -> Project:
    """The project that the arguments of `load_model` describe."""
    if unknown := sorted(read_options.keys() - asdict(ReadOptions()).keys()):
        raise InputError(f"There is no option {named(unknown)}; use those of read_table.")
    file, lines = (decisions, ()) if isinstance(decisions, str | PathLike) else (None, decisions)
    options = ReadOptions(**read_options)
    project = open_project(source, options, response, predictors, decisions=file)
    made = tuple(parse_decision(project.table, *line) for line in lines)
    made += tuple(replace(correction(project.table, *cell), what_if=True) for cell in corrections)
    return replace(project, decisions=in_force(project.decisions + made))


def open_project(
    source: Source | Table,
    options: ReadOptions,
    response: str | None = None,
    predictors: str | None = None,
    label: str | None = None,
    decisions: Source | None = None,
    guess_response: bool = True,
    against: Source | Table | Project | None = None,
) -> Project:
    """A table, a project file or bundled data, with any decisions from a file.

    The parts of the model that are not given are the project's or the paper's, or else guessed.
    The project `against` lends its checks and, if none are given, its model and reading options.
    """
    before = None if against is None else _open(against, options, is_borrowed=True)
    usual = before.history[-1].table.options if isinstance(before, Project) else options
    is_borrowed = options == ReadOptions()
    saved = _open(source, usual if is_borrowed else options, is_borrowed)
    if isinstance(saved, Project):
        if options != ReadOptions():
            kind = "a bundled data set" if is_bundled(source) else "a project"
            raise InputError(f"{source} is {kind}; leave out the options for reading.")
        project = replace(saved, spec=_overridden(saved, response, predictors, label))
    elif isinstance(before, Project) and (spec := following_spec(before.spec, saved)):
        project = Project(saved, _overridden(Project(saved, spec), response, predictors, label))
    else:
        response = "" if response is None and not guess_response else response
        project = Project(saved, guess_spec(saved, response, predictors, label))
    if isinstance(before, Project):
        checks = before.checks if project.checks == Checks() else project.checks
        project = replace(project, checks=checks, earlier=before.history)
    elif before is not None:
        project = replace(project, earlier=(Earlier(before),))
    if decisions is None:
        return project
    found = read_decisions(decisions, project.table)
    table = replace(project.table, warnings=project.table.warnings + found.doubts)
    return replace(project, table=table, decisions=in_force(project.decisions + found.whole()))


def _open(
    source: Source | Table | Project, options: ReadOptions, is_borrowed: bool
) -> Project | Table:
    if isinstance(source, Table | Project):
        return source
    if is_bundled(source):
        return Project(bundled_table(str(source)), DATASETS[str(source)].preset)
    name, content = read_source(source)
    if is_project(name, content):
        return read_project(content)
    return (table_like if is_borrowed else table_of)(name, content, options)


def _overridden(
    saved: Project, response: str | None, predictors: str | None, label: str | None
) -> ModelSpec:
    spec, frame = saved.spec, saved.table.frame
    if response == "":
        spec = spec.with_response(None)
    elif response is not None:
        spec = spec.explaining(parse_term(response, frame.columns))
    if predictors is not None:
        spec = spec.with_predictor_text(predictors, frame)
    return spec if label is None else replace(spec, label=label or None)


def is_bundled(source: object) -> bool:
    """A file of the same name comes first."""
    return isinstance(source, str) and source in DATASETS and not Path(source).is_file()
