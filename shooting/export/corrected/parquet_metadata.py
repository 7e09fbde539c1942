"""What other programs noted in a Parquet file of its columns and rows, kept true."""

import json
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from shooting.export.corrected.account import Account, Subject
from shooting.wording import named, quoted

ARROW, PANDAS = b"ARROW:schema", b"pandas"


def described_anew(
    changed: pa.Table, before: pa.Schema, gone: Sequence[int], account: Account
) -> pa.Table:
    """`changed` has the original's metadata, and lacks the rows at the positions `gone`."""
    stored = dict(changed.schema.metadata or {})
    fields = list(zip(before, changed.schema, strict=True))
    pandas = before.pandas_metadata
    is_reindexed = bool(gone) and range_index(before) is not None
    if not is_reindexed and changed.schema.equals(before):
        return changed
    if is_reindexed:
        changed = _with_index(changed, pandas, gone, account)
    stored.pop(ARROW, None)
    if pandas is not None:
        # pandas would force a column back into the type that it noted.
        retyped = {new.name for old, new in fields if old.type != new.type}
        for entry in pandas.get("columns", []):
            if entry.get("field_name", entry.get("name")) in retyped:
                entry.update(pandas_type="object", numpy_type="object", metadata=None)
        stored[PANDAS] = json.dumps(pandas).encode()
    if untrue := schemas_of(stored, [new.name for old, new in fields if not old.equals(new)]):
        note = (
            f"Left out of the metadata, as it describes the columns as they were: "
            f"{named([key.decode(errors='replace') for key in untrue])}."
        )
        account.tell(note, Subject.METADATA, untrue)
    return changed.replace_schema_metadata({k: v for k, v in stored.items() if k not in untrue})


def schemas_of(stored: dict[bytes, bytes], names: Collection[str]) -> list[bytes]:
    """The keys under which Spark, Avro, Iceberg and the like describe one of these columns."""
    spellings = {
        json.dumps(n, ensure_ascii=plain).encode() for n in names for plain in (False, True)
    }
    return [
        key
        for key, text in stored.items()
        if key != PANDAS and spellings & set(re.findall(rb'"name"\s*:\s*("(?:[^"\\]|\\.)*")', text))
    ]


def range_index(schema: pa.Schema) -> dict[str, Any] | None:
    """pandas stores an index of evenly spaced integers as its ends, and in no column."""
    levels = (schema.pandas_metadata or {}).get("index_columns", [])
    return levels[0] if len(levels) == 1 and isinstance(levels[0], dict) else None


def only_counts(index: dict[str, Any]) -> bool:
    return (index["name"], index["start"], index["step"]) == (None, 0, 1)


def _with_index(
    changed: pa.Table, pandas: dict[str, Any], gone: Sequence[int], account: Account
) -> pa.Table:
    """Changes `pandas` to match."""
    (index,) = pandas["index_columns"]
    labels = range(index["start"], index["stop"], index["step"])
    # pandas ignores an index of the wrong length.
    if only_counts(index) or len(labels) != len(changed) + len(gone):
        index.update(name=None, start=0, stop=len(changed), step=1)
        return changed
    name = index["name"]
    field = name if isinstance(name, str) and name not in changed.column_names else None
    field = field or "__index_level_0__"
    pandas["index_columns"] = [field]
    types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
    pandas["columns"].append({"name": name, "field_name": field, **types})
    account.notes.append(f"The index now has a gap, so it is stored as the column {quoted(field)}.")
    return changed.append_column(field, pa.array(np.delete(np.asarray(labels), gone)))
