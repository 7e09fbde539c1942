"""The options that say what to print and which files to write."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Any

import click

from shooting.commands.corrected_files import CorrectedFiles
from shooting.commands.output_folder import prepare_folder, write_folder
from shooting.commands.spelling import printable
from shooting.data.table import Table
from shooting.export import Analysis, Download
from shooting.export.downloads import BY_KEY

_NEED_NO_FOLDER = (
    "corrected",
    "decisions",
    "project",
    "review",
    "suspects",
    "docx",
    "latex",
    "markdown",
)


@dataclass(frozen=True)
class OutputOptions:
    as_json: bool
    folder: Path | None
    offered: Sequence[Download]
    named: tuple[str, ...]
    force: bool
    corrected: CorrectedFiles

    def also(self, download: Download) -> "OutputOptions":
        """With one more file, which goes to the current folder unless another is given."""
        named = () if self.folder and not self.named else (*self.named, download.key)
        offered = [*self.offered, download]
        return replace(self, folder=self.folder or Path(), offered=offered, named=named)

    def prepare(self, table: Table, inputs: Sequence[str | None]) -> list[Download]:
        """The exports to write. What would stop the writing is refused now, before the work."""
        if self.folder is None:
            return []
        chosen = [d for d in self.offered if not self.named or d.key in self.named]
        if (own := BY_KEY["corrected"]) in chosen:
            chosen = [*self.corrected.downloads(table), *(d for d in chosen if d is not own)]
        prepare_folder(self.folder, [d.file_name(table) for d in chosen], self.force, *inputs)
        return chosen

    def write(self, downloads: Sequence[Download], analysis: Analysis) -> None:
        if self.folder is not None:
            write_folder(self.folder, downloads, analysis)
            table = analysis.project.table
            names = ", ".join(download.file_name(table) for download in downloads)
            click.echo(f"Wrote {names} to {self.folder.resolve()}.", err=True)
            for note in self.corrected.notes:
                click.echo(printable(note), err=True)
            if (cleaned := BY_KEY["cleaned"]) in downloads:
                click.echo(f"{cleaned.name}: {cleaned.description}", err=True)


def output_options(offered: Sequence[Download]) -> Callable[..., Callable[..., None]]:
    """Add the options to a command, which gets them as one argument, `output_options`."""
    anywhere = ", ".join(d.key for d in offered if d.key in _NEED_NO_FOLDER)
    options = (
        click.option(
            "--format",
            "output_format",
            type=click.Choice(["text", "json"]),
            default="text",
            show_default=True,
            help="What to print.",
        ),
        click.option(
            "-o",
            "--output",
            type=click.Path(file_okay=False, path_type=Path),
            metavar="FOLDER",
            help="Write the exports here: all, or those that --export names.",
        ),
        click.option(
            "--export",
            "exports",
            multiple=True,
            type=click.Choice([download.key for download in offered]),
            help="Write only this export; may be repeated. Without --output, "
            f"{anywhere} go to the current folder.",
        ),
        click.option("--force", is_flag=True, help="Replace earlier exports in the folder."),
        click.option(
            "--replace-formulas",
            is_flag=True,
            help="Let decisions overwrite formulas in a corrected workbook.",
        ),
    )

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def gathered(
            output_format: str,
            output: Path | None,
            exports: tuple[str, ...],
            force: bool,
            replace_formulas: bool,
            **more: Any,
        ) -> None:
            if output is None and not set(exports) <= set(_NEED_NO_FOLDER):
                raise click.UsageError("This --export needs a folder; add --output FOLDER.")
            folder = output or (Path() if exports else None)
            as_json, corrected = output_format == "json", CorrectedFiles(replace_formulas)
            chosen = OutputOptions(as_json, folder, offered, exports, force, corrected)
            command(output_options=chosen, **more)

        decorated: Callable[..., None] = gathered
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate
