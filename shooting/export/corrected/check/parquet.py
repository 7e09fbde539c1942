"""A Parquet file keeps its other cells, its types, its index and what is true of its metadata."""

import numpy as np
import pandas as pd
import pyarrow as pa

from shooting.export.corrected.account import Subject
from shooting.export.corrected.check.evidence import Difference, Evidence, cell_named
from shooting.export.corrected.parquet import between, lost_annotations, stored_table
from shooting.export.corrected.parquet_metadata import (
    ARROW,
    PANDAS,
    only_counts,
    range_index,
    schemas_of,
)
from shooting.wording import quoted


def check_parquet(evidence: Evidence) -> None:
    (old, before), (new, after) = stored_table(evidence.old), stored_table(evidence.new)
    account, retyped = evidence.account, []
    names = {place: name for name, place in evidence.table.reading.places.items()}
    if new.column_names[: old.num_columns] != old.column_names:
        raise Difference("the columns' names changed")
    for place, field in enumerate(old.schema):
        name = names.get(place, field.name)
        if not field.equals(new.field(place)):
            retyped.append(field.name)
            if not account.explains(Subject.TYPE, name):
                raise Difference(f"the type of {quoted(name)} changed")
        _check_cells(evidence, name, old.column(place), new.column(place))
    for path in lost_annotations(before, after):
        if not account.explains(Subject.TYPE, path):
            raise Difference(f"the type of {quoted(path)} changed")
    _check_index(evidence, old, new)
    was, now = before.metadata or {}, after.metadata or {}
    for key in was.keys() - {ARROW, PANDAS}:
        if now.get(key) != was[key] and not account.explains(Subject.METADATA, key):
            raise Difference(f"the metadata {quoted(key.decode(errors='replace'))} changed")
    for key in schemas_of(now, retyped):
        shown = quoted(key.decode(errors="replace"))
        raise Difference(f"the metadata {shown} give the old type of {quoted(retyped[0])}")


def _check_cells(evidence: Evidence, name: str, old: pa.ChunkedArray, new: pa.ChunkedArray) -> None:
    undecided = evidence.undecided(name)
    rows = evidence.rows[undecided]
    others = np.flatnonzero(~evidence.table.frame.index.isin(rows))
    kind = new.type.value_type if pa.types.is_dictionary(new.type) else new.type
    was, now = (
        pa.concat_arrays(list(between(_as_bits(column, kind), positions.tolist())))
        for column, positions in ((old, others), (new, np.flatnonzero(~undecided)))
    )
    if not was.equals(now):
        # A list that holds NaN is not equal to itself.
        for row, a, b in zip(rows, was, now, strict=True):
            if not a.equals(b) and repr(a) != repr(b):
                raise Difference(f"{cell_named(row, name)} changed")


def _as_bits(column: pa.ChunkedArray, kind: pa.DataType) -> pa.Array:
    values = (column if column.type == kind else column.cast(kind)).combine_chunks()
    return values.view(f"int{kind.bit_width}") if pa.types.is_floating(kind) else values


def _check_index(evidence: Evidence, old: pa.Table, new: pa.Table) -> None:
    """An index in columns is checked with them."""
    if (index := range_index(old.schema)) is None or only_counts(index):
        return
    was, now = _index(old)[evidence.kept], _index(new)
    if was.name != now.name or not was.equals(now):
        at = int(np.argmax(was != now))
        raise Difference(
            f"the index of row {evidence.rows[at]} reads back as {now[at]}, not {was[at]}"
        )


def _index(table: pa.Table) -> pd.Index:
    levels = (table.schema.pandas_metadata or {}).get("index_columns", [])
    return table.select([level for level in levels if isinstance(level, str)]).to_pandas().index
