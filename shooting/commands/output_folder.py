"""Writing exports to a folder without losing anything that is there."""

from collections.abc import Sequence
from pathlib import Path

from shooting.commands.progress import progress_bar
from shooting.errors import InputError
from shooting.export import Analysis, Download


def check_folder(folder: Path, downloads: Sequence[Download], source: Path, force: bool) -> None:
    """Refuse before the fits, not after them."""
    for target in (folder / download.file_name for download in downloads):
        if not target.exists():
            continue
        if source.exists() and target.samefile(source):
            raise InputError(f"{target} is the input file; choose another folder for --output.")
        if not force:
            raise InputError(f"{target} exists; choose another folder, or replace it with --force.")


def write_folder(folder: Path, downloads: Sequence[Download], analysis: Analysis) -> None:
    with progress_bar(len(downloads), "Writing") as bar:
        for download in downloads:
            content = download.render(analysis)
            try:
                folder.mkdir(parents=True, exist_ok=True)
                (folder / download.file_name).write_bytes(content)
            except OSError as error:
                raise InputError(
                    f"{folder / download.file_name} cannot be written ({error.strerror}); "
                    "close it if it is open, or choose another folder."
                ) from None
            bar.update(1)
