"""`shooting screen`: the suspect cells of a table, without a regression."""

import click

from shooting.commands.data_options import DataOptions, data_options, decisions_option
from shooting.commands.output_options import OutputOptions, output_options
from shooting.commands.terminal import describe_screening
from shooting.export import DOWNLOADS, Analysis
from shooting.export.json_text import screening_json

_EXAMPLES = """\b
Examples:
  shooting screen cars.csv
  shooting screen cars.csv --export review
  shooting screen cars.csv --decisions review.xlsx --export corrected --export decisions
  shooting screen analysis.shooting --format json
"""


@click.command(epilog=_EXAMPLES)
@click.argument("data")
@data_options
@decisions_option
@output_options([download for download in DOWNLOADS if not download.needs_fits])
def screen(
    data: str, data_options: DataOptions, decisions: str | None, output_options: OutputOptions
) -> None:
    """List the cells that the rest of their row contradicts, with causes and suggestions.

    DATA is a table, a project file, "-" or a bundled data set, as for `shooting fit`. No response
    is needed or guessed: all suitable columns are checked, or those that --predictors names.
    """
    project = data_options.project(data, decisions, guess_response=False)
    analysis = Analysis.of(project, path=data)
    downloads = output_options.prepare(project.table, [data, decisions])
    text = screening_json(analysis) if output_options.as_json else describe_screening(analysis)
    output_options.write(downloads, analysis)
    click.echo(text)
