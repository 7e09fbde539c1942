"""Parquet files, through Arrow."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting import limits
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.grid import Cells, Columns
from shooting.data.reading.names import ROW_NAMES, unique_names
from shooting.data.table import Reading
from shooting.wording import named


def read(content: bytes, reading: Reading) -> Columns:
    import pyarrow.parquet as pq

    with refusing_damage("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(content))
        metadata, schema = file.metadata, file.schema_arrow
        limits.check_shape(metadata.num_rows, len(schema))
        limits.check_grid(metadata.num_rows, len(schema))
        groups = (metadata.row_group(i) for i in range(metadata.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        flat = [field for field in schema if _is_flat(field.type)]
        if skipped := [field.name for field in schema if not _is_flat(field.type)]:
            reading.notes.append(f"Left out, as they hold lists or binary data: {named(skipped)}.")
        # As dictionaries, so that a long text repeated a million times can be measured first.
        file = pq.ParquetFile(
            pa.BufferReader(content),
            read_dictionary=[field.name for field in flat if _is_string(field.type)],
            page_checksum_verification=True,
        )
        table = file.read(list(dict.fromkeys(field.name for field in flat)))
        table.validate(full=True)
        if flat and table.num_rows != metadata.num_rows:
            raise damaged("Parquet")
        limits.check_unpacked_size(sum(_unpacked_size(column) for column in table.columns))
        categorical = {field.name for field in flat if pa.types.is_dictionary(field.type)}
        columns = [
            _column(column, name in categorical)
            for name, column in zip(table.column_names, table.columns, strict=True)
        ]
        names = [ROW_NAMES if name == "__index_level_0__" else name for name in table.column_names]
    return Columns(
        dict(zip(unique_names(names, reading), columns, strict=True)),
        np.arange(1, metadata.num_rows + 1),
    )


def _is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _is_flat(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_flat(kind.value_type)
    checks = (pa.types.is_primitive, pa.types.is_decimal, pa.types.is_null, _is_string)
    return any(check(kind) for check in checks)


def _unpacked_size(column: pa.ChunkedArray) -> int:
    if not (pa.types.is_dictionary(column.type) and _is_string(column.type.value_type)):
        return column.nbytes
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(length).as_py() or 0 for length in lengths)


def _column(column: pa.ChunkedArray, categorical: bool) -> Cells | pd.Series:
    kind = column.type
    if categorical or pa.types.is_timestamp(kind):
        return column.to_pandas()
    if pa.types.is_date(kind):
        return column.cast(pa.timestamp("ms")).to_pandas()
    if pa.types.is_duration(kind):
        return column.to_pandas().dt.total_seconds()
    if pa.types.is_decimal(kind) or pa.types.is_floating(kind):
        return column.cast(pa.float64()).to_pandas()
    if pa.types.is_integer(kind):
        return column.to_pandas()
    return Cells.of(column.cast(pa.string()))
