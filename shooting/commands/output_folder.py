"""Writing results to a folder without losing anything that is there."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from shooting.commands.progress import progress_bar
from shooting.errors import InputError
from shooting.export import Analysis, Download


def prepare_folder(
    folder: Path, names: Iterable[str], force: bool, source: str | None = None
) -> None:
    """Refuse before the work, not after it. Even `force` does not replace the `source` file."""
    try:
        for target in filter(Path.exists, (folder / name for name in names)):
            if source is not None and Path(source).exists() and target.samefile(source):
                raise InputError(f"{target} is the input file; choose another folder.")
            if not force:
                raise InputError(
                    f"{target} exists; choose another folder, or replace it with --force."
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made ({error.strerror}); choose another.") from None


def write_folder(folder: Path, downloads: Sequence[Download], analysis: Analysis) -> None:
    with progress_bar(len(downloads), "Writing") as bar:
        for download in downloads:
            bar.update(0, download.file_name)
            target, content = folder / download.file_name, download.render(analysis)
            try:
                target.write_bytes(content)
            except OSError as error:
                raise InputError(
                    f"{target} cannot be written ({error.strerror}); "
                    "close it if it is open, or choose another folder."
                ) from None
            bar.update(1)
