"""Parquet files, through Arrow."""

import base64
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting import limits
from shooting.data.columns.roles import as_text
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.formats.stored import (
    as_typed,
    exact_decimals,
    exact_integers,
    report_durations,
)
from shooting.data.reading.grid import Cells, Columns, arrow_file
from shooting.data.reading.names import ROW_NAMES, unique_names
from shooting.data.reading.text.decoding import decode_pieces
from shooting.data.table import Reading, ReadOptions
from shooting.wording import named

_UNNAMED_LEVEL = re.compile(r"__index_level_\d+__")


def read(content: bytes, options: ReadOptions, reading: Reading) -> Columns:
    import pyarrow.parquet as pq

    with refusing_damage("Parquet"):
        source = arrow_file(content)
        file = pq.ParquetFile(source)
        metadata, schema = file.metadata, file.schema_arrow
        limits.check_shape(metadata.num_rows, len(schema))
        limits.check_grid(metadata.num_rows, len(schema))
        groups = (metadata.row_group(i) for i in range(metadata.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        flat = [field for field in schema if is_flat(field.type)]
        if skipped := [field.name for field in schema if not is_flat(field.type)]:
            reading.notes.append(f"Left out, as they hold lists or binary data: {named(skipped)}.")
        # As dictionaries, so that a long text repeated a million times can be measured first.
        file = pq.ParquetFile(
            source,
            read_dictionary=[field.name for field in flat if _is_string(field.type)],
            page_checksum_verification=True,
            # In nanoseconds, the year 9999 would wrap around.
            coerce_int96_timestamp_unit="us",
        )
        chosen = list(dict.fromkeys(field.name for field in flat))
        table = file.read(chosen)
        table = pa.table([_valid(c, options, reading) for c in table.columns], table.column_names)
        if flat and table.num_rows != metadata.num_rows:
            raise damaged("Parquet")
        limits.check_unpacked_size(sum(_unpacked_size(column) for column in table.columns))
        categorical = _categorical(schema, metadata.metadata or {})
        columns = [
            _column(column, name in categorical)
            for name, column in zip(table.column_names, table.columns, strict=True)
        ]
    by_name = dict(zip(unique_names(table.column_names, reading), columns, strict=True))
    report_durations([field.name for field in flat if pa.types.is_duration(field.type)], reading)
    stored = (at for name in chosen for at in schema.get_all_field_indices(name))
    reading.places, reading.own_suffix = dict(zip(by_name, stored, strict=False)), "parquet"
    return Columns(_with_row_names(by_name, table, reading), np.arange(1, metadata.num_rows + 1))


def _with_row_names(
    by_name: dict[str, Cells | pd.Series], table: pa.Table, reading: Reading
) -> dict[str, Cells | pd.Series]:
    """The unnamed levels of a pandas index name the rows together, and are no predictors."""
    levels = [name for name in table.column_names if _UNNAMED_LEVEL.fullmatch(name)]
    if not levels or ROW_NAMES in by_name:
        return by_name
    columns = [by_name.pop(name) for name in levels]
    places = [reading.places.pop(name) for name in levels]
    if len(places) == 1:
        reading.places[ROW_NAMES] = places[0]
    first, *others = (as_text(table[name].to_pandas()) for name in levels)
    return by_name | {ROW_NAMES: first.str.cat(others, " ", "") if others else columns[0]}


def _valid(column: pa.ChunkedArray, options: ReadOptions, reading: Reading) -> pa.ChunkedArray:
    """Text that is not UTF-8 is mended; any other fault is damage."""
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        coded = column.unify_dictionaries().combine_chunks()
        pieces = coded.dictionary.cast(pa.large_binary()).to_pylist()
        words = decode_pieces(pieces, options.encoding, "utf-8", reading)
        return pa.chunked_array([pa.DictionaryArray.from_arrays(coded.indices, words)])
    return column


def _categorical(schema: pa.Schema, stored: dict[bytes, bytes]) -> set[str]:
    """Arrow restores only categories of text; the schema that it stored knows the others."""
    described = (schema.pandas_metadata or {}).get("columns", [])
    names = {entry["name"] for entry in described if entry.get("pandas_type") == "categorical"}
    if b"ARROW:schema" in stored:
        schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored[b"ARROW:schema"])))
    return names | {field.name for field in schema if pa.types.is_dictionary(field.type)}


def _is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def is_flat(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return is_flat(kind.value_type)
    checks = (pa.types.is_primitive, pa.types.is_decimal, pa.types.is_null, _is_string)
    return any(check(kind) for check in checks)


def _unpacked_size(column: pa.ChunkedArray) -> int:
    if not (pa.types.is_dictionary(column.type) and _is_string(column.type.value_type)):
        return column.nbytes
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(length).as_py() or 0 for length in lengths)


def _column(column: pa.ChunkedArray, categorical: bool) -> Cells | pd.Series:
    kind = column.type
    if categorical and not pa.types.is_dictionary(kind):
        return column.to_pandas(integer_object_nulls=True).astype("category")
    if categorical or pa.types.is_timestamp(kind):
        return column.to_pandas()
    if pa.types.is_date(kind):
        return column.cast(pa.timestamp("ms")).to_pandas()
    if pa.types.is_duration(kind):
        return column.to_pandas().dt.total_seconds()
    if pa.types.is_float32(kind):
        return as_typed(column.to_pandas())
    if pa.types.is_decimal(kind):
        return exact_decimals(column)
    if pa.types.is_floating(kind):
        return column.cast(pa.float64()).to_pandas()
    if pa.types.is_integer(kind):
        return exact_integers(column)
    return Cells.of(column.cast(pa.string()))
