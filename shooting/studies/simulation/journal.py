"""A study's records on disk as they arrive, so that a killed run can go on."""

import dataclasses
import json
from pathlib import Path

import joblib
import pandas as pd

import shooting
from shooting.errors import InputError
from shooting.studies.simulation.batches import Record
from shooting.studies.simulation.scenarios import Disturbed, Scenario
from shooting.studies.simulation.study import Study

_HEADER = {"format": "shooting-study-journal", "version": 1}


class Journal:
    """A header line, then a line of JSON per batch. The file's name is a hash of the study, so
    another study, or the same one on changed data, never picks it up.
    """

    def __init__(self, folder: Path, study: Study) -> None:
        self.path = folder / f"shooting-study-{_fingerprint(study)}.partial"

    def resume(self) -> list[Record]:
        """The records so far, after making the file ready for more."""
        content = self.path.read_bytes() if self.path.is_file() else b""
        # A kill can cut the last line short.
        whole = content[: content.rfind(b"\n") + 1]
        try:
            header, *batches = [json.loads(line) for line in whole.splitlines()] or [_HEADER]
        except ValueError:
            header = None
        if header != _HEADER:
            raise InputError(
                f"{self.path} is damaged or from another version; delete it to start afresh."
            )
        self._write(b"" if whole else _line(_HEADER), keep=len(whole))
        return [record for batch in batches for record in batch]

    def append(self, records: list[Record]) -> None:
        self._write(_line(records))

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _write(self, content: bytes, keep: int | None = None) -> None:
        try:
            with self.path.open("ab") as file:
                if keep is not None:
                    file.truncate(keep)
                file.write(content)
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
    return joblib.hash(repr((shooting.__version__, settings)))[:12]


def _describe(scenario: Scenario) -> object:
    if not isinstance(scenario, Disturbed):
        return scenario
    table = pd.concat([scenario.original.X, scenario.original.y], axis=1)
    content = joblib.hash(pd.util.hash_pandas_object(table).to_numpy())
    return scenario.data, scenario.errors, scenario.epsilon, list(table.columns), content
