"""Writing results to a folder without losing anything that is there."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from shooting.commands.progress import progress_bar
from shooting.errors import InputError
from shooting.export import Analysis, Download
from shooting.wording import listed


def _is_input(target: Path, inputs: Iterable[str | None]) -> bool:
    paths = (Path("/dev/stdin" if name == "-" else name) for name in inputs if name is not None)
    return target.exists() and any(path.exists() and target.samefile(path) for path in paths)


def prepare_folder(folder: Path, names: Iterable[str], force: bool, *inputs: str | None) -> None:
    """Refuse before the work, not after it. Even `force` does not replace an input file."""
    try:
        for target in filter(Path.exists, (folder / name for name in names)):
            if _is_input(target, inputs):
                raise InputError(f"{target} is the input file; choose another folder.")
            if not force:
                raise InputError(
                    f"{target} exists; choose another folder, or replace it with --force."
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made ({error.strerror}); choose another.") from None


def write_folder(folder: Path, downloads: Sequence[Download], analysis: Analysis) -> None:
    """An export that is refused does not cost the others, such as the log and the project."""
    refused: dict[str, InputError] = {}
    with progress_bar(len(downloads), "Writing") as bar:
        for download in downloads:
            target = folder / download.file_name(analysis.project.table)
            bar.update(0, target.name)
            try:
                target.write_bytes(download.render(analysis))
            except InputError as error:
                refused[target.name] = error
            except OSError as error:
                raise InputError(
                    f"{target} cannot be written ({error.strerror}); "
                    "close it if it is open, or choose another folder."
                ) from None
            bar.update(1)
    if refused:
        rest = f" All but {listed(refused)} was written." if len(refused) < len(downloads) else ""
        raise InputError(f"{next(iter(refused.values()))}{rest}")
