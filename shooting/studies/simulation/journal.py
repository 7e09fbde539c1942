"""A study's records on disk as they arrive, so that a killed run can go on."""

import dataclasses
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import joblib
import pandas as pd

from shooting.errors import InputError
from shooting.estimators.registry import METHODS
from shooting.studies.simulation.batches import Record
from shooting.studies.simulation.contenders import CONTENDERS
from shooting.studies.simulation.scenarios import Disturbed, Scenario
from shooting.studies.simulation.study import Study
from shooting.wording import listed

_HEADER = {"format": "shooting-study-journal", "version": 1}
# Part of every journal's name since this release. It must not follow the package's version.
_FIRST_RELEASE = "0.1.0"


class Journal:
    """A header line, then a line of JSON per batch. The file's name is a hash of the study, so
    another study, or the same one on changed data, never picks it up.

    The header holds the revision of each method; a journal without them has revision 1 of all.
    """

    def __init__(self, folder: Path, study: Study) -> None:
        self.path = folder / f"shooting-study-{_fingerprint(study)}.partial"
        self._revisions = {m: METHODS[CONTENDERS[m].method].revision for m in study.methods}

    def resume(self) -> list[Record]:
        """The records so far, after making the file ready for more."""
        content = self.path.read_bytes() if self.path.is_file() else b""
        # A kill can cut the last line short.
        whole = content[: content.rfind(b"\n") + 1]
        if not whole:
            self._mention_other_journals()
            return self._start()
        try:
            header, *batches = map(json.loads, whole.splitlines())
            revisions = dict(header.pop("revisions", {}))
        except (ValueError, TypeError, AttributeError):
            header = None
        if header != _HEADER:
            raise InputError(
                f"{self.path} is damaged or from another version; delete it to start afresh."
            )
        if changed := [m for m, now in self._revisions.items() if revisions.get(m, 1) != now]:
            self._set_aside(changed)
            return self._start()
        self._write(b"", keep=len(whole))
        return [record for batch in batches for record in batch]

    def _start(self) -> list[Record]:
        self._write(_line({**_HEADER, "revisions": self._revisions}), keep=0)
        return []

    def _mention_other_journals(self) -> None:
        paths = sorted(self.path.parent.glob("shooting-study-*.partial"))
        if others := [path.name for path in paths if path != self.path]:
            warnings.warn(
                f"The progress in {listed(others)} is that of other settings or other data, so "
                "this study starts afresh.",
                stacklevel=4,
            )

    def _set_aside(self, changed: list[str]) -> None:
        kept = self.path.with_suffix(".superseded")
        with self._saving():
            self.path.replace(kept)
        warnings.warn(
            f"The saved progress comes from another algorithm for {listed(changed)}, so this study "
            f"starts afresh. The old records are kept in {kept.name}.",
            stacklevel=4,
        )

    def append(self, records: list[Record]) -> None:
        self._write(_line(records))

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _write(self, content: bytes, keep: int | None = None) -> None:
        with self._saving(), self.path.open("ab") as file:
            if keep is not None:
                file.truncate(keep)
            file.write(content)

    @contextmanager
    def _saving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"The study cannot save its progress in {self.path.parent} ({error.strerror}); "
                "choose an output folder that you can write to."
            ) from error


def _line(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


def _fingerprint(study: Study) -> str:
    settings = {field.name: getattr(study, field.name) for field in dataclasses.fields(study)}
    settings["scenarios"] = [_describe(scenario) for scenario in study.scenarios]
    return joblib.hash(repr((_FIRST_RELEASE, settings)))[:12]


def _describe(scenario: Scenario) -> object:
    if not isinstance(scenario, Disturbed):
        return scenario
    table = pd.concat([scenario.original.X, scenario.original.y], axis=1)
    content = joblib.hash(pd.util.hash_pandas_object(table).to_numpy())
    return scenario.data, scenario.errors, scenario.epsilon, list(table.columns), content
