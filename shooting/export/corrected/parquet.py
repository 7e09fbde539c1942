"""A Parquet file with the decided cells and rows changed, and its schema as it was."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.reading.formats.failures import refusing_damage
from shooting.data.reading.grid import arrow_file
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected.account import Account, Subject
from shooting.export.corrected.new_values import (
    does_not_fit,
    edits_by_column,
    new_values,
    rounded,
    widened,
)
from shooting.export.corrected.parquet_metadata import described_anew
from shooting.wording import named, quoted

_CODECS = {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4"} | {
    name: name for name in ("SNAPPY", "GZIP", "BROTLI", "ZSTD", "LZ4")
}
_MOST_DIGITS = 38
_UNFIT = (pa.ArrowException, ValueError, TypeError, OverflowError)


def corrected_parquet(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    stored, metadata = stored_table(content)
    changed = stored
    for name, typed in edits_by_column(decisions).items():
        if (place := table.reading.places.get(name)) is None:
            raise InputError(f"{quoted(name)} joins several columns of the file; undo its edits.")
        column = stored.column(place)
        values = new_values(table, name, typed, stored_values(column, table.frame[name]))
        column = _with_values(column, values, table, name, account)
        field = stored.field(place).with_type(column.type)
        if column.null_count and not field.nullable:
            field = field.with_nullable(True)
            account.tell(f"{quoted(name)} now allows missing values.", Subject.TYPE, [name])
        changed = changed.set_column(place, field, column)
    if gone := sorted({row - 1 for row in excluded_rows(decisions)}):
        changed = pa.concat_tables(between(changed, gone)).combine_chunks()
    changed = changed.replace_schema_metadata(metadata.metadata)
    changed = described_anew(changed, stored.schema, gone, account)
    return _written(changed, stored.schema, metadata, account)


def stored_table(content: bytes) -> tuple[pa.Table, pq.FileMetaData]:
    with refusing_damage("Parquet"):
        source = arrow_file(content)
        file = pq.ParquetFile(source)
        stored = file.read()
        if _has_int96(file.metadata):
            # Nanoseconds wrap around outside the years 1677 to 2262.
            coarse = pq.ParquetFile(source, coerce_int96_timestamp_unit="us").read()
            for place, (fine, wide) in enumerate(zip(stored.columns, coarse.columns, strict=True)):
                try:
                    wide.cast(fine.type)
                except pa.ArrowInvalid:
                    stored = stored.set_column(place, coarse.field(place), wide)
    return stored, file.metadata


def stored_values(column: pa.ChunkedArray, as_read: pd.Series) -> pd.Series:
    """The reader's values stand in for impossible dates, stray bytes and single precision."""
    with suppress(*_UNFIT):
        if column.type != pa.float32():
            return pd.Series(column.to_pylist(), as_read.index, object)
    return as_read.astype(object)


def _has_int96(metadata: pq.FileMetaData) -> bool:
    columns = map(metadata.schema.column, range(metadata.num_columns))
    return any(column.physical_type == "INT96" for column in columns)


def _value_type(kind: pa.DataType) -> pa.DataType:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def between(data: Any, positions: Sequence[int]) -> Iterator[Any]:
    """The runs around these ascending positions. Slices work for every type, as filters do not."""
    for before, after in zip([-1, *positions], [*positions, len(data)], strict=True):
        yield data.slice(before + 1, after - before - 1)


def _with_values(
    column: pa.ChunkedArray, values: dict[int, Any], table: Table, name: str, account: Account
) -> pa.ChunkedArray:
    rows, own = sorted(values), _value_type(column.type)
    given = [values[row] for row in rows]
    for kind in own, *_wider(own, given):
        with suppress(*_UNFIT):
            new = _array(given, kind)
            if pa.types.is_dictionary(column.type):
                new = new.dictionary_encode().cast(column.type)
            else:
                column = column.cast(kind)
            runs = between(column.combine_chunks(), [row - 1 for row in rows])
            pieces = [piece for at, run in enumerate(runs) for piece in (run, new[at : at + 1])]
            column = pa.chunked_array(pieces, column.type).unify_dictionaries()
            if kind != own:
                widened(name, own, kind, account)
            if kind == pa.float32():
                rounded(name, given, account)
            return pa.chunked_array([column.combine_chunks()])
    # Text is to blame before a number, which a wider type might have held.
    row = min(rows, key=lambda row: (_fits(values[row], own), not isinstance(values[row], str)))
    raise does_not_fit(table, name, row, values[row], f"the column's type is {column.type}")


def _wider(kind: pa.DataType, values: list[Any]) -> list[pa.DataType]:
    """Types to try if a value does not fit. Arrow refuses one that would change an old value."""
    if pa.types.is_integer(kind):
        return [pa.int64(), pa.float64()]
    if pa.types.is_decimal(kind):
        decimals = (len(_text(v).partition(".")[2]) for v in values if isinstance(v, float))
        return [pa.decimal128(_MOST_DIGITS, max(kind.scale, 0, *decimals))]
    if pa.types.is_temporal(kind) and not pa.types.is_time(kind):
        finer = pa.timestamp("us", getattr(kind, "tz", None))
        return [pa.duration("us") if pa.types.is_duration(kind) else finer]
    return [pa.float64(), pa.string()] if pa.types.is_null(kind) else []


def _fits(value: Any, kind: pa.DataType) -> bool:
    with suppress(*_UNFIT):
        return len(_array([value], kind)) == 1
    return False


def _array(values: list[Any], kind: pa.DataType) -> pa.Array:
    """Numbers go by way of text, from which Arrow rounds nothing without saying so."""
    if pa.types.is_duration(kind):
        spans = [pd.Timedelta(seconds=v) if isinstance(v, float) else v for v in values]
        return pa.array(spans, pa.duration("ns")).cast(kind)
    if pa.types.is_time(kind):
        return pa.array(values, pa.time64("ns")).cast(kind)
    if pa.types.is_timestamp(kind):
        if all(value is None or isinstance(value, datetime.datetime) for value in values):
            unit = "ns" if kind.unit == "ns" else "us"
            return pa.array(values, pa.timestamp(unit, kind.tz)).cast(kind)
        raise TypeError
    if all(value is None for value in values):
        return pa.nulls(len(values), kind)
    texts = [None if value is None else _text(value) for value in values]
    if pa.types.is_date(kind):
        texts = [text and text.removesuffix(" 00:00:00") for text in texts]
    return pa.array(texts, pa.string()).cast(kind)


def _text(value: Any) -> str:
    return f"{Decimal(repr(value)):f}".removesuffix(".0") if type(value) is float else str(value)


def _written(
    changed: pa.Table, before: pa.Schema, metadata: pq.FileMetaData, account: Account
) -> bytes:
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    if (codec := _CODECS.get(groups[0].column(0).compression)) is None:
        account.notes.append("The file's compression is no longer written, so it has Snappy's.")
    described = changed.schema.metadata or {}
    is_as_before = changed.schema.equals(before) and described == (metadata.metadata or {})
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        changed.schema,
        compression=codec or "SNAPPY",
        use_deprecated_int96_timestamps=_has_int96(metadata),
        use_compliant_nested_type=False,
        store_schema=not is_as_before,
    ) as writer:
        writer.write_table(changed, max(group.num_rows for group in groups))
        if described and is_as_before:
            writer.add_key_value_metadata(described)
    content = sink.getvalue()
    if lost := lost_annotations(metadata, pq.read_metadata(pa.BufferReader(content))):
        kinds = named(list(dict.fromkeys(lost.values())))
        note = f"The values of {named(lost)} stay, but are no longer marked as {kinds}."
        account.tell(note, Subject.TYPE, lost)
    return content.to_pybytes()


def lost_annotations(old: pq.FileMetaData, new: pq.FileMetaData) -> dict[str, str]:
    """By column, what the schema said of its bytes and Arrow cannot write, as for geometry."""
    before, after = (
        {column.path: column for column in map(each.schema.column, range(each.num_columns))}
        for each in (old, new)
    )
    return {
        path: str(column.logical_type).partition("(")[0]
        for path, column in before.items()
        if path in after and column.physical_type.endswith("BYTE_ARRAY")
        if column.logical_type.type not in ("NONE", after[path].logical_type.type)
    }
