"""The options that say how to read a file and which model to build from it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

import click

from shooting.data.loading import open_project
from shooting.data.modelling.model import Model
from shooting.data.project import Project
from shooting.data.table import CENSORED_NAMES, ReadOptions, Table
from shooting.export import Analysis

_OPTIONS = (
    click.option(
        "-y",
        "--response",
        metavar="TERM",
        help="The response: a column, or log(x), x^2, sqrt(x) or 1/x of one "
        "[default: guessed for a fit].",
    ),
    click.option(
        "-x",
        "--predictors",
        metavar="TERMS",
        help='Terms with commas between, as in "mpg,weight^2,log(length),factor(rep78)" '
        "[default: all suitable columns].",
    ),
    click.option("--label", metavar="COLUMN", help='The column that names rows; "" for none.'),
    click.option("--sheet", help="A workbook's sheet, by name or by position from 1."),
    click.option(
        "--sheet-table",
        help='One of several tables on the sheet, by name, position or range such as E4:G26; "all" '
        "for the whole sheet.",
    ),
    click.option("--encoding", help="The text encoding, such as cp1252."),
    click.option("--separator", help='The character between cells, or "tab" or "space".'),
    click.option("--decimal", metavar="MARK", help="The decimal mark: point or comma."),
    click.option(
        "--header-row",
        type=click.IntRange(min=0),
        metavar="ROW",
        help="The row with the column names, counted from 1; 0 if there is none.",
    ),
    click.option("--missing", multiple=True, help="A further missing marker, such as -999."),
    click.option("--as-numbers", multiple=True, metavar="COLUMN", help="Read it as numbers."),
    click.option("--as-text", multiple=True, metavar="COLUMN", help="Keep it as text."),
    click.option(
        "--censored",
        type=click.Choice(list(CENSORED_NAMES)),
        help='Read a cell such as "<1.5" as its limit or as half of it [default: missing].',
    ),
)


@dataclass(frozen=True)
class DataOptions:
    response: str | None
    predictors: str | None
    label: str | None
    reading: ReadOptions

    def project(
        self,
        source: str,
        decisions: str | None = None,
        guess_response: bool = True,
        against: str | None = None,
    ) -> Project:
        """Read a table, a project file, a bundled data set or, for "-", standard input."""
        data = sys.stdin.buffer if source == "-" else source
        parts = self.response, self.predictors, self.label
        return open_project(data, self.reading, *parts, decisions, guess_response, against)

    def open(self, source: str) -> tuple[Table, Model]:
        """The table and its model, after any decisions of a project."""
        analysis = Analysis.of(self.project(source))
        return analysis.table, analysis.model


decisions_option = click.option(
    "--decisions",
    metavar="FILE",
    help="Apply a decisions file or a filled-in review workbook first.",
)


def data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which gets them as one argument, `data_options`."""

    @wraps(command)
    def gathered(**values: Any) -> None:
        # `simulate --table` means one of the paper's.
        names = {f.name: f.name for f in fields(ReadOptions)} | {"table": "sheet_table"}
        reading = ReadOptions(**{field: values.pop(name) for field, name in names.items()})
        roles = {name: values.pop(name) for name in ("response", "predictors", "label")}
        command(data_options=DataOptions(**roles, reading=reading), **values)

    decorated: Callable[..., None] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
