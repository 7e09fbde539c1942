"""`shooting fit`: the dashboard's numbers and exports, without the dashboard."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from shooting.commands.data_options import DataOptions, data_options
from shooting.commands.output_folder import prepare_folder, write_folder
from shooting.commands.progress import progress_bar
from shooting.commands.terminal import describe, printable
from shooting.data.model import Model
from shooting.data.terms import parse_terms
from shooting.errors import InputError
from shooting.estimators.fitting import fit_many
from shooting.estimators.imputation import impute
from shooting.estimators.inputs.options import (
    DEFAULT_BREAKDOWN,
    DEFAULT_EFFICIENCY,
    DEFAULT_SEED,
    LOSSES,
    MM_BREAKDOWN,
    Options,
)
from shooting.estimators.registry import METHODS, find_method
from shooting.estimators.results.result import Fit
from shooting.export import DOWNLOADS, Analysis
from shooting.export.json_text import to_json

_EXAMPLES = """\b
Examples:
  shooting fit cars93
  shooting fit cars.xlsx --response price --predictors "mpg,weight^2,log(length)"
  shooting fit cars.csv --response price --method mm,cell-mixture --format json
  shooting fit boston --output results
"""


@click.command(epilog=_EXAMPLES)
@click.argument("data")
@data_options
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
@click.option("--seed", type=int, help=f"The seed of all random steps [default: {DEFAULT_SEED}].")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="What to print.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help=f"Write the exports here: {', '.join(d.file_name for d in DOWNLOADS)}.",
)
@click.option(
    "--export",
    "exports",
    multiple=True,
    type=click.Choice([download.key for download in DOWNLOADS]),
    help="Write only this export; may be repeated.",
)
@click.option("--force", is_flag=True, help="Replace earlier exports in the folder.")
def fit(
    data: str,
    data_options: DataOptions,
    methods: tuple[str, ...],
    imputing: bool,
    output_format: str,
    output: Path | None,
    exports: tuple[str, ...],
    force: bool,
    **tuning: Any,
) -> None:
    """Fit a regression and list the cells that look wrong.

    DATA is a file (CSV or other delimited text, Excel, ODS, Parquet, Stata, SPSS or SAS), "-" for
    standard input, or a bundled data set with the paper's model: cars93, auto or boston. How to
    read a file is detected unless an option says otherwise.

    The exit code is 1 if the data are refused, if no method applies, or if one that you named
    does not.
    """
    names = _method_names(methods)
    tuning = {name: value for name, value in tuning.items() if value is not None}
    _check_applicable(names, tuning, imputing)
    if exports and output is None:
        raise click.UsageError("--export needs a folder; add --output FOLDER.")
    downloads = [download for download in DOWNLOADS if not exports or download.key in exports]

    table, model = data_options.open(data)
    if tuning.get("order", "columns") not in ("columns", "random"):
        tuning["order"] = [term.name for term in parse_terms(tuning["order"], table.frame.columns)]
    Options(**tuning)  # A bad value is one error, not a refusal by each method.
    if output is not None:
        prepare_folder(output, [download.file_name for download in downloads], force, data)
    fits, failures = _fit_all(model, names, tuning, imputing)
    if not fits:
        raise InputError("\n".join(dict.fromkeys(failures.values())))

    analysis = Analysis(table, model, fits, failures, path=None if data == "-" else data)
    if output is not None:
        write_folder(output, downloads, analysis)
    click.echo(to_json(analysis) if output_format == "json" else describe(analysis))
    for name, reason in failures.items():
        click.echo(printable(f"Skipped {name}: {reason}"), err=True)
    if output is not None:
        click.echo(f"Wrote {', '.join(d.file_name for d in downloads)} to {output}.", err=True)
    if methods and failures:
        raise SystemExit(1)


def _method_names(given: Sequence[str]) -> list[str]:
    names = [name.strip() for names in given for name in names.split(",")]
    try:
        return list(dict.fromkeys(find_method(name).name for name in names)) or list(METHODS)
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


def _fit_all(
    model: Model, names: Sequence[str], tuning: dict[str, Any], imputing: bool
) -> tuple[dict[str, Fit], dict[str, str]]:
    outcomes: dict[str, Fit | InputError] = {}
    with progress_bar(len(names), "Fitting") as bar:
        for name in names:
            bar.update(0, name)
            outcomes |= fit_many(model.X, model.y, [name], **tuning)
            if imputing and METHODS[name].cellwise and isinstance(fitted := outcomes[name], Fit):
                refit = fitted.traits.with_imputation().name
                try:
                    outcomes[refit] = impute(fitted)
                except InputError as error:
                    outcomes[refit] = error
            bar.update(1)
    fits = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Fit)}
    return fits, {name: str(error) for name, error in outcomes.items() if name not in fits}
