"""The `shooting` command."""

from collections import UserDict
from typing import Any

import click

from shooting import __version__
from shooting.commands.spelling import printable, spell_out_missing_letters
from shooting.errors import InputError
from shooting.importing import imported

_SUMMARIES = {
    "app": "Serve the dashboard.",
    "fit": "Fit a regression and list the cells that look wrong.",
    "screen": "List what looks wrong in a whole table.",
    "simulate": "Compare the estimators on data with known errors.",
}


class _Commands(UserDict):
    """A command is imported when it is asked for, as most of them load pandas and Numba."""

    def __getitem__(self, name: str) -> click.Command:
        if name not in self:
            raise KeyError(name)
        return getattr(imported(f"shooting.commands.{name}"), name)


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(_SUMMARIES.items())

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(printable(str(error))) from None


@click.group(
    cls=_Group,
    commands=_Commands(_SUMMARIES),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="shooting")
def main() -> None:
    """Find the cells that are wrong in a regression's data, and fit despite them.

    The exit code is 0 on success, 1 if the data or a fit is refused, 2 for wrong usage, and 3 if
    `screen --strict` has a finding.
    """
    spell_out_missing_letters()
