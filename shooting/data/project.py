"""The project file: a zip archive of the user's file and a JSON record of the work on it.

It is stored or deflated: first `shooting-project.json`, of at most 256 MB, then `data`, the user's
file byte for byte, and any earlier files as `earlier-1` and so on. Together they are within the
limit of an upload. It holds no results, code or pickle, and nothing in it is ever evaluated.

format        3. Version 2 lacks `table` in `reading`, and takes a whole sheet for one table.
              Version 1 also lacks `checks`, `earlier` and `old_value`
name, sha256  The file's name, and the digest of `data`
bundled       The name of a bundled data set, or null
reading       The options of `read_table`; null is detected
model         `response`, `predictors`, `label` and any `cluster` as on the command line, empty for
              none; and whether the response is `guessed`
settings      The `methods`, the `tuning` options that differ from their defaults, and `impute`
decisions     Each with `row`, `column`, `action`, `value`, `note`, `what_if` for a link's `fix`
              that is not trusted, and `old_value` as text. One whose cell no longer reads so is
              left out, with a warning
checks        `unit` and `time` as lists of columns, or null to find them; `roles` as pairs; the
              stated `rules`; `find_rules`; and the `dropped_rules`
earlier       Oldest first, each file's `name`, `sha256`, `bundled`, `reading` and `decisions`
together      How many of the latest files are used as one table; 1 if it is absent
"""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import starmap
from typing import Any, NamedTuple

from shooting import limits
from shooting.data.bundled import bundled_name, bundled_table
from shooting.data.checks import Checks
from shooting.data.deciding.decisions import (
    Decision,
    Decisions,
    in_force,
    old_value,
    parse_decision,
)
from shooting.data.modelling.model import ModelSpec, build_model
from shooting.data.reading.reader import table_of
from shooting.data.stacking import stacked, unstacked
from shooting.data.table import WHOLE_SHEET, ReadOptions, Table
from shooting.errors import InputError
from shooting.number_text import in_full
from shooting.wording import counted, listed, quoted

FORMAT = 3
SUFFIX = ".shooting"

_RECORD, _DATA = "shooting-project.json", "data"
_MODEL = ("response", "predictors", "label")
_NAME_OFFSET = 30  # Of the first member's name in a zip archive
_MOST_RECORD_BYTES = 256 * limits.MEGABYTE
_FEWEST_ROWS_PER_TERM = 5


@dataclass(frozen=True)
class Choices:
    """The methods, and the options that differ from their defaults."""

    methods: tuple[str, ...] = ()
    tuning: Mapping[str, Any] = field(default_factory=dict)
    impute: bool = False


class Earlier(NamedTuple):
    """A table that a later one is checked against, as it was read, and the decisions on it."""

    table: Table
    decisions: Decisions = ()


@dataclass(frozen=True, eq=False)
class Project:
    """`table` is as it was read, before the decisions."""

    table: Table
    spec: ModelSpec
    decisions: Decisions = ()
    choices: Choices = field(default_factory=Choices)
    checks: Checks = field(default_factory=Checks)
    earlier: tuple[Earlier, ...] = ()
    """The oldest first."""

    @property
    def history(self) -> tuple[Earlier, ...]:
        """What the next file is checked against."""
        return (*self.earlier, *starmap(Earlier, unstacked(self.table, self.decisions)))


def following_spec(spec: ModelSpec, table: Table) -> ModelSpec | None:
    """An earlier file's model, if it suits this one. A few new rows can be checked, not fitted."""
    if len(table.frame) >= _FEWEST_ROWS_PER_TERM * len(spec.terms):
        with suppress(InputError):
            build_model(table, spec)
            return spec
    return None


def is_project(name: str, content: bytes) -> bool:
    return name.lower().endswith(SUFFIX) or content.startswith(_RECORD.encode(), _NAME_OFFSET)


def write_project(project: Project) -> bytes:
    *earlier, latest = project.history
    record = {
        "format": FORMAT,
        **_file_record(*latest),
        "model": project.spec.to_text() | {"guessed": project.spec.guessed},
        "settings": asdict(project.choices),
        "checks": asdict(project.checks),
        "earlier": [_file_record(*each) for each in earlier],
        "together": 1 + len(earlier) - len(project.earlier),
    }
    files = {_DATA: latest.table.content}
    files |= {_earlier_name(at): each.table.content for at, each in enumerate(earlier)}
    buffer, text = io.BytesIO(), json.dumps(record, separators=(",", ":"))
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in {_RECORD: text.encode(), **files}.items():
            # A ZipInfo has a fixed date, so the same work gives the same bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    size = max(buffer.tell(), sum(map(len, files.values())))
    if len(text) > _MOST_RECORD_BYTES or size > limits.MAX_FILE_BYTES:
        raise InputError(
            "The project would be too large to open again; keep your file and the log of "
            "decisions instead."
        )
    return buffer.getvalue()


def _file_record(table: Table, decisions: Decisions) -> dict[str, Any]:
    return {
        "name": table.name,
        "bundled": bundled_name(table),
        "sha256": hashlib.sha256(table.content).hexdigest(),
        "reading": asdict(table.options),
        "decisions": [vars(d) | {"old_value": in_full(old_value(table, d))} for d in decisions],
    }


def _earlier_name(position: int) -> str:
    return f"earlier-{position + 1}"


def read_project(content: bytes) -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            record = json.loads(_member(archive, _RECORD, _MOST_RECORD_BYTES))
            _check_format(_typed(record["format"], int))
            earlier = enumerate(_typed(record.get("earlier", []), list))
            records = {_earlier_name(at): each for at, each in earlier} | {_DATA: record}
            files, room = [], limits.MAX_FILE_BYTES
            for name, own in records.items():
                data = _member(archive, name, room)
                room -= len(data)
                files.append(_file(own, data))
        return _project(record, files)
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
            f"The project holds a file of {member.file_size // limits.MEGABYTE} MB, which takes it "
            "beyond the limit; make a project of a smaller table."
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


def _file(record: dict[str, Any], data: bytes) -> Earlier:
    """A decision whose cell is now read in another way is named, and not applied."""
    if hashlib.sha256(data).hexdigest() != record["sha256"]:
        raise _damaged()
    if record["bundled"] is None:
        table = table_of(_text(record["name"]), data, _read_options(record["reading"]))
        if not table.reading.tables and "table" not in record["reading"]:
            table = replace(table, options=replace(table.options, table=None))
    elif (table := bundled_table(record["bundled"])).content != data:
        raise InputError("The project holds another edition of the bundled data; start anew.")
    decisions, stale = [], []
    for line in _typed(record["decisions"], list):
        made = _decision(line, table)
        if "old_value" not in line or line["old_value"] == in_full(old_value(table, made)):
            decisions.append(made)
        else:
            cell = "" if made.column is None else f"{quoted(made.column)} in "
            stale.append(f"{cell}row {made.row} was {quoted(_text(line['old_value']))}")
    if stale:
        warning = (
            f"Left out {counted(len(stale), 'decision')} on {table.name}, which is now read "
            f"differently: {listed(stale)}. Decide on those cells again."
        )
        table = replace(table, warnings=(*table.warnings, warning))
    return Earlier(table, in_force(decisions))


def _project(record: dict[str, Any], files: list[Earlier]) -> Project:
    if not 0 < (together := _typed(record.get("together", 1), int)) <= len(files):
        raise _damaged()
    earlier = files[:-together]
    table, decisions = stacked(files[-together:]) if together > 1 else files[-1]
    model, settings = record["model"], record["settings"]
    text = {part: _text(model[part]) for part in _MODEL} | {
        "cluster": _text(model.get("cluster", ""))
    }
    spec = ModelSpec.from_text(text, table.frame.columns)
    choices = Choices(
        tuple(dict.fromkeys(_texts(settings["methods"]))),
        {
            _text(name): value is True or _option(value)
            for name, value in settings["tuning"].items()
        },
        _typed(settings["impute"], bool),
    )
    spec = replace(spec, guessed=_typed(model["guessed"], bool))
    checks = _checks(record["checks"]) if "checks" in record else Checks()
    return Project(table, spec, decisions, choices, checks, tuple(earlier))


def _checks(saved: dict[str, Any]) -> Checks:
    unit, time = (None if saved[name] is None else _texts(saved[name]) for name in ("unit", "time"))
    return Checks(
        unit,
        time,
        tuple((name, role) for name, role in map(_texts, _typed(saved["roles"], list))),
        _texts(saved["rules"]),
        _typed(saved["find_rules"], bool),
        _texts(saved["dropped_rules"]),
    )


def _decision(line: dict[str, Any], table: Table) -> Decision:
    row, note = _typed(line["row"], int), _text(line["note"])
    made = parse_decision(table, row, line["column"], line["action"], line["value"], note)
    return replace(made, what_if=True) if _typed(line["what_if"], bool) else made


def _read_options(saved: dict[str, Any]) -> ReadOptions:
    options = {"table": WHOLE_SHEET} | saved
    return ReadOptions(**{name: _option(v) for name, v in options.items() if v is not None})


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
