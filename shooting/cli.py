"""The `shooting` command."""

from typing import Any

import click

from shooting import __version__
from shooting.commands.app import app
from shooting.commands.fit import fit
from shooting.commands.screen import screen
from shooting.commands.simulate import simulate
from shooting.commands.spelling import spell_out_missing_letters
from shooting.commands.terminal import printable
from shooting.errors import InputError


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(printable(str(error))) from None


@click.group(
    cls=_Group,
    commands=[app, fit, screen, simulate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="shooting")
def main() -> None:
    """Find the cells that are wrong in a regression's data, and fit despite them.

    The exit code is 0 on success, 1 if the data or a fit is refused, and 2 for wrong usage.
    """
    spell_out_missing_letters()
