"""`shooting simulate`: the paper's tables, a study of your own design, or AND on your data."""

import warnings
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from shooting.commands import reference
from shooting.commands.data_options import DataOptions, data_options
from shooting.commands.output_folder import prepare_folder
from shooting.commands.progress import progress_bar
from shooting.commands.spelling import as_printed, printable
from shooting.data.table import ReadOptions
from shooting.errors import InputError
from shooting.export.csv_text import to_csv
from shooting.studies.contamination import ERROR_KINDS
from shooting.studies.paper.archive import stored_runs
from shooting.studies.paper.layout import as_text
from shooting.studies.paper.published import PAPER_EPSILONS, PAPER_METHODS, REAL_DATA_EPSILON
from shooting.studies.samples import Design
from shooting.studies.simulation.command_line import simulate_command
from shooting.studies.simulation.contenders import CONTENDERS, SETTINGS
from shooting.studies.simulation.results import StudyResults
from shooting.studies.simulation.runner import run_study
from shooting.studies.simulation.scenarios import Scenario
from shooting.studies.simulation.study import (
    Study,
    data_scenarios,
    design_scenarios,
    paper_scenarios,
)

_EXAMPLES = """\b
Examples:
  shooting simulate --output tables
  shooting simulate --table 2 --replicates 100
  shooting simulate --errors mild,in-range --epsilon 0,0.05 --method mm,cell-mixture
  shooting simulate --data cars.csv --response price
  shooting simulate --stored
"""
_DESIGN = tuple(field.name for field in fields(Design))
_FOR_ANY = {"replicates", "settings", "references", "seed"}
_FOR_DATA = {"response", "predictors", "label", *(field.name for field in fields(ReadOptions))}
# These leave the results as they are, so the recorded command omits them.
_NO_EFFECT = {"jobs", "scheduler", "format", "output", "force"}
_FILES = {"csv": "results.csv", "json": "results.json"}
_BAR_STEPS = 1000
_KINDS = {
    name: kind.description + f" Size: {kind.size:g}." * (kind.placement != "pairs")
    for name, kind in ERROR_KINDS.items()
}


class _Several(click.ParamType):
    """Values with commas between them."""

    name = "list"

    def __init__(self, item: click.ParamType) -> None:
        self._item = item

    def convert(self, value: str, param: Any, ctx: Any) -> list[Any]:
        return [self._item.convert(text.strip(), param, ctx) for text in value.split(",")]


def _several(name: str, item: click.ParamType, help: str, *aliases: str) -> Any:
    """An option that may be repeated, or hold several values at once."""
    return click.option(
        *aliases,
        name,
        type=_Several(item),
        multiple=True,
        callback=lambda _ctx, _param, lists: [value for values in lists for value in values],
        help=help,
    )


@click.command(
    epilog=_EXAMPLES
    + reference.listing("Kinds of error", _KINDS)
    + reference.listing("Columns, after data, errors, epsilon and method", reference.STUDY_COLUMNS)
)
@_several("--table", click.IntRange(1, 5), "The paper's tables to reproduce [default: all five].")
@_several("--errors", click.Choice(ERROR_KINDS), "Any of the kinds below [default: dense].")
@_several(
    "--epsilon",
    click.FloatRange(0, 1),
    "Shares of errors [default: 0,0.01,0.02,0.05,0.1; with --data, 0.05].",
)
@click.option("--size", type=float, help="The size of the errors [default: that of their kind].")
@click.option("--n", type=int, help="Rows [default: 100].")
@click.option("--p", type=int, help="Predictors [default: 15].")
@click.option("--correlation", type=float, help="Of neighbouring predictors [default: 0.5].")
@click.option("--sigma", type=float, help="The noise in the response [default: 0.81].")
@click.option("--skew", type=float, help="Predictors become exp(skew·x), standardized.")
@click.option(
    "--mean", type=float, help="The predictors' mean; set it for errors that multiply [default: 0]."
)
@click.option("--data", metavar="FILE", help="Measure AND on this file or bundled data set.")
@data_options
@_several(
    "--method",
    click.Choice(CONTENDERS),
    f"Any of {', '.join(CONTENDERS)} [default: the paper's five].",
    "-m",
)
@click.option("--replicates", type=int, help="Per scenario [default: 1000; for AND, 500].")
@click.option(
    "--settings",
    type=click.Choice(SETTINGS),
    help="paper: a random sweep order and 500 subsamples per fit. defaults: those of "
    "`shooting fit`, column order and a fuller search [default: paper].",
)
@click.option("--references", type=int, help="Full fits that AND is measured from [default: 20].")
@click.option("--seed", type=int, help="The seed of the whole study [default: 0].")
@click.option("--jobs", type=int, default=-1, help="Worker processes [default: one per core].")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--stored", is_flag=True, help="Print the full runs that ship with the package.")
@click.option(
    "--format",
    type=click.Choice(["text", *_FILES]),
    default="text",
    show_default=True,
    help="What to print.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help=f"Write {' and '.join(_FILES.values())} here.",
)
@click.option("--force", is_flag=True, help="Replace earlier results in the folder.")
def simulate(data_options: DataOptions, output: Path | None, **options: Any) -> None:
    """Compare the estimators on data with known errors.

    With no options this reproduces the paper's Tables 1–5, which takes many minutes. Progress is
    saved in the output folder, or else the current one: if a run is killed, give the same command
    again and it goes on. Results do not depend on --jobs or --scheduler.
    """
    given = _given_options()
    if options["stored"]:
        _allow_only(given, "stored", set())
        _print_stored(options["format"], output)
        return
    settings = {name: given[name] for name in given.keys() & _FOR_ANY}
    study = Study(_scenarios(given, data_options), given.get("method", PAPER_METHODS), **settings)
    if output is not None:
        prepare_folder(output, _FILES.values(), options["force"], options["data"])
    with (
        warnings.catch_warnings(),
        progress_bar(_BAR_STEPS, f"Fitting {study.size:,} data sets") as bar,
    ):
        warnings.showwarning = lambda message, *_, **__: _warn([str(message)])
        results = run_study(
            study,
            options["jobs"],
            options["scheduler"],
            folder=output or Path.cwd(),
            progress=lambda share: bar.update(round(share * _BAR_STEPS) - bar.pos),
        )
    if results.table.empty:
        raise InputError(results.warnings[0])
    results = replace(results, command=simulate_command(given))
    # Neither a closed pipe nor a full disk may lose a long run.
    try:
        if output is not None:
            _save(results, output)
    finally:
        click.echo(_render(results, options["format"]))
        _warn(results.warnings)


def _save(results: StudyResults, folder: Path) -> None:
    try:
        (folder / _FILES["csv"]).write_bytes(to_csv(results.table))
        (folder / _FILES["json"]).write_bytes(results.to_json().encode())
    except OSError as error:
        raise InputError(
            f"The results cannot be written to {folder} ({error.strerror}); "
            "keep the ones printed above."
        ) from None


def _given_options() -> dict[str, Any]:
    """The options that the user typed and that shape the results, in the order of the help."""
    context = click.get_current_context()
    names = [str(parameter.name) for parameter in context.command.params]
    return {
        name: context.params[name]
        for name in names
        if name not in _NO_EFFECT
        and context.get_parameter_source(name) == ParameterSource.COMMANDLINE
    }


def _allow_only(given: dict[str, Any], chosen: str, allowed: set[str]) -> None:
    for name in sorted(given.keys() - allowed - {chosen}):
        flag = name.replace("_", "-")
        raise click.UsageError(f"--{flag} does not go with --{chosen}; leave one of them out.")


def _scenarios(given: dict[str, Any], file: DataOptions) -> tuple[Scenario, ...]:
    shared = _FOR_ANY | {"method"}
    if "table" in given:
        _allow_only(given, "table", shared)
        return paper_scenarios(given["table"])
    if "data" in given:
        _allow_only(given, "data", shared | _FOR_DATA | {"epsilon"})
        table, model = file.open(given["data"])
        _warn([*table.warnings, *model.warnings])
        epsilons = given.get("epsilon", [REAL_DATA_EPSILON])
        return data_scenarios(model.X, model.y, epsilons, Path(given["data"]).name)
    for name in sorted(given.keys() & _FOR_DATA):
        raise click.UsageError(f"--{name.replace('_', '-')} needs a file; add --data FILE.")
    if given.keys() <= shared:
        return paper_scenarios()
    design = Design(**{name: given[name] for name in _DESIGN if name in given})
    errors, epsilons = given.get("errors", ["dense"]), given.get("epsilon", PAPER_EPSILONS)
    return design_scenarios(design, errors, epsilons, given.get("size"))


def _warn(sentences: list[str]) -> None:
    for warning in sentences:
        click.echo(printable(f"Warning: {warning}"), err=True)


def _render(results: StudyResults, kind: str) -> str:
    if kind == "text":
        return printable(as_text(results.table, as_printed))
    return (
        to_csv(results.table).decode("utf-8-sig") if kind == "csv" else results.to_json()
    ).rstrip()


def _print_stored(kind: str, output: Path | None) -> None:
    if kind != "text" or output is not None:
        raise click.UsageError("--stored prints text only; leave --format and --output out.")
    runs = stored_runs().values()
    click.echo("\n\n".join(f"$ {run.command}\n\n{_render(run, kind)}" for run in runs))
