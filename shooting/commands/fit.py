"""`shooting fit`: the dashboard's numbers and exports, without the dashboard."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import click

from shooting.commands import reference
from shooting.commands.data_options import DataOptions, data_options, decisions_option
from shooting.commands.output_options import OutputOptions, output_options
from shooting.commands.progress import progress_bar, screen_with_progress
from shooting.commands.spelling import printable
from shooting.commands.terminal import describe
from shooting.data.modelling.new_rows import read_new_rows
from shooting.data.modelling.terms import parse_terms
from shooting.data.project import Choices
from shooting.data.reading.sources import read_source
from shooting.errors import InputError
from shooting.estimators.fitting import fit_many
from shooting.estimators.imputation import impute
from shooting.estimators.inputs.options import (
    DEFAULT_BREAKDOWN,
    DEFAULT_EFFICIENCY,
    DEFAULT_SEED,
    ERRORS,
    LOSSES,
    MM_BREAKDOWN,
)
from shooting.estimators.registry import METHODS, find_method
from shooting.estimators.results.result import Fit
from shooting.export import DOWNLOADS, Analysis
from shooting.export.analysis import SCREENING_METHOD, checked_choices
from shooting.export.downloads import predictions_download, table_downloads
from shooting.export.json_text import to_json
from shooting.export.regression.content import check_factors
from shooting.review.state import ReviewState

_EXAMPLES = """\b
Examples:
  shooting fit cars93
  shooting fit cars.xlsx --response price --predictors "mpg,weight^2,log(length)"
  shooting fit cars.csv --response price --method mm,cell-mixture --format json
  shooting fit panel.csv -y y -x "a,b,a:b,factor(g=north)" --cluster firm --export docx
  shooting fit boston --output results
  shooting fit cars.csv --decisions review.xlsx --export corrected --export project
  shooting fit analysis.shooting
"""


@click.command(
    epilog=_EXAMPLES
    + reference.exports(DOWNLOADS)
    + reference.listing("Columns of predictions.csv", reference.PREDICTIONS)
    + reference.listing("JSON, by method; null is no number", reference.FIT_JSON)
)
@click.argument("data")
@data_options
@decisions_option
@click.option(
    "-m",
    "--method",
    "methods",
    multiple=True,
    metavar="NAMES",
    help=f"One or more of {', '.join(METHODS)} [default: all that apply].",
)
@click.option(
    "--impute",
    "imputing",
    is_flag=True,
    help="Also refit with each cellwise method's flagged cells treated as missing.",
)
@click.option(
    "--cluster",
    metavar="COLUMN",
    help='Cluster the standard errors by this column; "" for none. '
    "Methods without a formula for them bootstrap the clusters.",
)
@click.option(
    "--errors",
    type=click.Choice(ERRORS),
    help="The standard errors of LS. Robust ones (HC3) allow for unequal variance, as those of MM "
    "and cell mixture always do [default: classical].",
)
@click.option(
    "--predict",
    metavar="FILE",
    help="Predict the response of these new rows, and write predictions.csv.",
)
@click.option(
    "--table-intervals",
    is_flag=True,
    help="Put intervals, not standard errors, in the docx, latex and markdown tables.",
)
@click.option(
    "--table-one-line",
    multiple=True,
    metavar="COLUMN",
    help='Show this factor in those tables as one line, as in "year effects: yes"; may be '
    "repeated.",
)
@click.option(
    "--loss",
    type=click.Choice(LOSSES),
    help="The loss function. MM keeps the default in place of skipped-huber [default: biweight].",
)
@click.option(
    "--breakdown",
    type=float,
    help=f"The breakdown point [default: {MM_BREAKDOWN} for MM, otherwise {DEFAULT_BREAKDOWN}].",
)
@click.option(
    "--efficiency", type=float, help=f"The efficiency of MM steps [default: {DEFAULT_EFFICIENCY}]."
)
@click.option("--k", type=float, help="The loss's constant, in place of --breakdown.")
@click.option("--cutoff", type=float, help="Shooting replaces cells beyond this many scales.")
@click.option("--order", help='The sweep order: "columns", "random", or the predictors in turn.')
@click.option("--penalty", type=float, help="For lasso and ridge [default: chosen from the data].")
@click.option("--subsamples", type=int, help="Random starts in the search for an S fit.")
@click.option("--shrink", is_flag=True, default=None, help="Shrink cell mixture's slopes.")
@click.option("--seed", type=int, help=f"The seed of all random steps [default: {DEFAULT_SEED}].")
@output_options(DOWNLOADS)
def fit(
    data: str,
    data_options: DataOptions,
    decisions: str | None,
    methods: tuple[str, ...],
    imputing: bool,
    cluster: str | None,
    predict: str | None,
    table_intervals: bool,
    table_one_line: tuple[str, ...],
    output_options: OutputOptions,
    **tuning: Any,
) -> None:
    """Fit a regression and list the cells that look wrong.

    DATA is a file (CSV or other delimited text, Excel, ODS, Parquet, Stata, SPSS or SAS), a project
    file, "-" for standard input, or a bundled data set with the paper's model: cars93, auto or
    boston. How to read a file is detected unless an option says otherwise.

    The exit code is 1 if the data are refused, if no method applies, or if one that you named
    does not.
    """
    tuning = {name: value for name, value in tuning.items() if value is not None}
    named = _method_names(methods)
    _check_applicable(named or list(METHODS), tuning, imputing)
    project = data_options.project(data, decisions)
    if cluster is not None:
        project = replace(project, spec=replace(project.spec, cluster=cluster or None))
    saved = checked_choices(project.choices)
    names = named or list(saved.methods or METHODS)
    _check_applicable(names, tuning, imputing)
    if tuning.get("order", "columns") not in ("columns", "random"):
        terms = parse_terms(tuning["order"], project.table.frame.columns)
        tuning["order"] = [term.name for term in terms]
    # A bad value is one error, not a refusal by each method.
    choices = checked_choices(
        Choices(tuple(names), {**saved.tuning, **tuning}, imputing or saved.impute)
    )
    analysis = ReviewState.of(project).analysis(choices, path=data)
    new = None
    if predict is not None:
        new = read_new_rows(*read_source(predict), analysis.table, project.spec)
        output_options = output_options.also(predictions_download(new))
    check_factors(analysis, table_one_line)
    tables = {table.key: table for table in table_downloads(None, table_intervals, table_one_line)}
    downloads = output_options.prepare(project.table, [data, decisions, predict])
    downloads = [tables.get(download.key, download) for download in downloads]
    fits, failures = _fit_all(analysis, choices)
    analysis = replace(analysis, fits=fits, failures=failures, begun=analysis.screener)
    if not analysis.fits:
        raise InputError("\n".join(dict.fromkeys(analysis.failures.values())))

    output_options.write(downloads, analysis)
    click.echo(to_json(analysis) if output_options.as_json else describe(analysis))
    if new is not None:
        predictions = analysis.predictions(new)
        for sentence in predictions.headline, *predictions.warnings:
            click.echo(printable(sentence), err=True)
    for name, reason in analysis.failures.items():
        click.echo(printable(f"Skipped {name}: {reason}"), err=True)
    if methods and analysis.failures:
        raise SystemExit(1)


def _method_names(given: Sequence[str]) -> list[str]:
    names = [name.strip() for names in given for name in names.split(",")]
    try:
        return list(dict.fromkeys(find_method(name).name for name in names))
    except InputError as error:
        raise click.UsageError(str(error)) from None


def _check_applicable(names: Sequence[str], tuning: dict[str, Any], imputing: bool) -> None:
    """An option that no chosen method takes would be ignored without a word."""
    takers = {key: [m.name for m in METHODS.values() if key in m.options] for key in tuning}
    if imputing:
        takers["impute"] = [method.name for method in METHODS.values() if method.cellwise]
    for key, methods in takers.items():
        if set(methods).isdisjoint(names):
            raise click.UsageError(f"--{key} needs one of these methods: {', '.join(methods)}.")
    if "loss" in tuning and not any("loss" in METHODS[name].select(tuning) for name in names):
        METHODS[next(n for n in names if n in takers["loss"])].checked({"loss": tuning["loss"]})


def _fit_all(analysis: Analysis, choices: Choices) -> tuple[dict[str, Fit], dict[str, str]]:
    model, names, imputing = analysis.model, choices.methods, choices.impute
    tuning = dict(choices.tuning)
    if SCREENING_METHOD in names:
        with suppress(InputError):  # A table that cannot be screened may still be fitted.
            screen_with_progress(analysis.screener)
        tuning |= analysis.verdict_options
    outcomes: dict[str, Fit | InputError] = {}
    with progress_bar(len(names), "Fitting") as bar:
        for name in names:
            bar.update(0, name)
            outcomes |= fit_many(model.X, model.y, [name], model.clusters, **tuning)
            if imputing and METHODS[name].cellwise and isinstance(fitted := outcomes[name], Fit):
                refit = fitted.traits.with_imputation().name
                try:
                    outcomes[refit] = impute(fitted)
                except InputError as error:
                    outcomes[refit] = error
            if isinstance(fitted := outcomes[name], Fit):
                _ = fitted.bse  # Any bootstrap runs now, under the bar.
            bar.update(1)
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    return fits, {name: str(error) for name, error in outcomes.items() if name not in fits}
