"""The project file: a zip archive of the user's file and a JSON record of the work on it.

docs/architecture.md describes the format. Nothing in it is ever evaluated.
"""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from shooting import limits
from shooting.data.bundled import bundled_name, bundled_table
from shooting.data.decisions import Decision, Decisions, in_force, parse_decision
from shooting.data.model import ModelSpec
from shooting.data.reading.reader import table_of
from shooting.data.table import ReadOptions, Table
from shooting.errors import InputError

FORMAT = 1
SUFFIX = ".shooting"

_RECORD, _DATA = "shooting-project.json", "data"
_MODEL = ("response", "predictors", "label")
_NAME_OFFSET = 30  # Of the first member's name in a zip archive
_MOST_RECORD_BYTES = 256 * limits.MEGABYTE


@dataclass(frozen=True)
class Choices:
    """The methods, and the options that differ from their defaults."""

    methods: tuple[str, ...] = ()
    tuning: Mapping[str, Any] = field(default_factory=dict)
    impute: bool = False


@dataclass(frozen=True, eq=False)
class Project:
    """`table` is as it was read, before the decisions."""

    table: Table
    spec: ModelSpec
    decisions: Decisions = ()
    choices: Choices = field(default_factory=Choices)


def is_project(name: str, content: bytes) -> bool:
    return name.lower().endswith(SUFFIX) or content.startswith(_RECORD.encode(), _NAME_OFFSET)


def write_project(project: Project) -> bytes:
    table = project.table
    record = {
        "format": FORMAT,
        "name": table.name,
        "bundled": bundled_name(table),
        "sha256": hashlib.sha256(table.content).hexdigest(),
        "reading": asdict(table.options),
        "model": project.spec.to_text() | {"guessed": project.spec.guessed},
        "settings": asdict(project.choices),
        "decisions": [vars(decision) for decision in project.decisions],
    }
    buffer, text = io.BytesIO(), json.dumps(record, separators=(",", ":"))
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in (_RECORD, text), (_DATA, table.content):
            # A ZipInfo has a fixed date, so the same work gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    if len(text) > _MOST_RECORD_BYTES or buffer.tell() > limits.MAX_FILE_BYTES:
        raise InputError(
            "The project would be too large to open again; keep your file and the log of "
            "decisions instead."
        )
    return buffer.getvalue()


def read_project(content: bytes) -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            record = json.loads(_member(archive, _RECORD, _MOST_RECORD_BYTES))
            _check_format(_typed(record["format"], int))
            data = _member(archive, _DATA, limits.MAX_FILE_BYTES)
        if hashlib.sha256(data).hexdigest() != record["sha256"]:
            raise _damaged()
        return _project(record, data)
    except InputError:
        raise
    except Exception as error:
        # zipfile, zlib and json each have errors of their own, and any part may be absent.
        raise _damaged() from error


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _damaged()
    if member.file_size > most:
        raise InputError(
            f"The project holds a file of more than {most // limits.MEGABYTE} MB, which is beyond "
            "the limit; make a project of a smaller table."
        )
    with archive.open(member) as file:
        return file.read(most + 1)


def _check_format(version: int) -> None:
    if version > FORMAT:
        raise InputError(
            f"The project was saved by a newer version of shooting (format {version}, where this "
            f"one reads up to {FORMAT}); upgrade shooting to open it."
        )
    if version < 1:
        raise _damaged()


def _project(record: dict[str, Any], data: bytes) -> Project:
    if record["bundled"] is None:
        table = table_of(_text(record["name"]), data, _read_options(record["reading"]))
    elif (table := bundled_table(record["bundled"])).content != data:
        raise InputError("The project holds another edition of the bundled data; start anew.")
    model, settings = record["model"], record["settings"]
    text = {part: _text(model[part]) for part in _MODEL} | {
        "cluster": _text(model.get("cluster", ""))
    }
    spec = ModelSpec.from_text(text, table.frame.columns)
    decisions = (_decision(line, table) for line in _typed(record["decisions"], list))
    choices = Choices(
        tuple(dict.fromkeys(_texts(settings["methods"]))),
        {
            _text(name): value is True or _option(value)
            for name, value in settings["tuning"].items()
        },
        _typed(settings["impute"], bool),
    )
    spec = replace(spec, guessed=_typed(model["guessed"], bool))
    return Project(table, spec, in_force(decisions), choices)


def _decision(line: dict[str, Any], table: Table) -> Decision:
    row, note = _typed(line["row"], int), _text(line["note"])
    made = parse_decision(table, row, line["column"], line["action"], line["value"], note)
    return replace(made, what_if=True) if _typed(line["what_if"], bool) else made


def _read_options(saved: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{name: _option(v) for name, v in saved.items() if v is not None})


def _option(value: Any) -> Any:
    """A number, a word or a list of words."""
    if isinstance(value, list):
        return _texts(value)
    if isinstance(value, str):
        return _text(value)
    # This overflows on a whole number that nothing could compute with.
    if math.isnan(_typed(value, int, float)):
        raise _damaged()
    return value


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, _typed(value, list)))


def _text(value: Any) -> str:
    """JSON can hold half of a character, which no page or file could."""
    return _typed(value, str).encode(errors="replace").decode()


def _typed(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise _damaged()
    return value


def _damaged() -> InputError:
    return InputError(
        "The project file is damaged, or is not one that shooting saved; use another copy, or "
        "start again from the table and its decisions file."
    )
