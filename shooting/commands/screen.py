"""`shooting screen`: the findings in a whole table, without a regression."""

from dataclasses import replace

import click

from shooting.analysis.review.screener import Screener
from shooting.commands import reference
from shooting.commands.data_options import DataOptions, data_options, decisions_option
from shooting.commands.output_options import OutputOptions, output_options
from shooting.commands.progress import screen_with_progress
from shooting.commands.terminal import describe_screening
from shooting.data.check_options import overridden
from shooting.data.checks import Checks
from shooting.export import DOWNLOADS
from shooting.export.json_text import screening_json
from shooting.review.state import ReviewState

_HAS_FINDINGS = 3
_DOWNLOADS = [download for download in DOWNLOADS if not download.needs_fits]
_EXAMPLES = """\b
Examples:
  shooting screen cars.csv
  shooting screen panel.csv --unit country --time year --rule "total = a + b"
  shooting screen cars.csv --export review
  shooting screen cars.csv --decisions review.xlsx --export corrected --export project
  shooting screen april.csv --against analysis.shooting --strict --format json
"""


@click.command(
    epilog=_EXAMPLES
    + reference.exports(_DOWNLOADS)
    + reference.listing("JSON", reference.SCREEN_JSON)
)
@click.argument("data")
@data_options
@decisions_option
@click.option(
    "--unit",
    multiple=True,
    metavar="COLUMN",
    help='What says whose row it is; may be repeated, and "" means none [default: found].',
)
@click.option(
    "--time",
    multiple=True,
    metavar="COLUMN",
    help='What orders a unit\'s rows; repeat it for the parts of a date, and "" means none '
    "[default: found].",
)
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="TEXT",
    help='A further rule, such as "0 <= score <= 100"; may be repeated. "" switches off all '
    "rules but those given here.",
)
@click.option(
    "--drop-rule",
    "dropped",
    multiple=True,
    metavar="TEXT",
    help="Switch off a rule, written as it is listed; may be repeated.",
)
@click.option(
    "--against",
    metavar="FILE",
    help="An earlier project or table with the same columns, whose rows serve as evidence; "
    '"" sets aside those that a project holds.',
)
@click.option(
    "--strict/--no-strict", help=f"Exit with {_HAS_FINDINGS} if there is an undecided finding."
)
@output_options(_DOWNLOADS)
def screen(
    data: str,
    data_options: DataOptions,
    decisions: str | None,
    unit: tuple[str, ...],
    time: tuple[str, ...],
    rules: tuple[str, ...],
    dropped: tuple[str, ...],
    against: str | None,
    strict: bool,
    output_options: OutputOptions,
) -> None:
    """List what looks wrong in a table, with reasons and suggestions, and say what was checked.

    DATA is a table, a project file, "-" or a bundled data set, as for `shooting fit`. No response
    is needed or guessed: all columns are checked, or those that --predictors names.
    """
    project = data_options.project(data, decisions, False, against or None)
    units, times = (tuple(filter(None, names)) if names else None for names in (unit, time))
    given = Checks(units, times, (), tuple(filter(None, rules)), "" not in rules, dropped)
    checks = overridden(project.checks, given)
    project = replace(project, checks=checks, earlier=() if against == "" else project.earlier)
    spec = project.spec
    named = [*(term.column for term in spec.terms), *filter(None, [spec.label])]
    screener = Screener.of(project, only=() if data_options.predictors is None else named)
    analysis = ReviewState.of(project).analysis(project.choices, screener, data)
    downloads = output_options.prepare(project.table, [data, decisions, against or None])
    screen_with_progress(analysis.screener)
    text = screening_json(analysis) if output_options.as_json else describe_screening(analysis)
    output_options.write(downloads, analysis)
    click.echo(text)
    if strict and (analysis.queue or analysis.screening.notices):
        raise SystemExit(_HAS_FINDINGS)
