"""Stata, SPSS and SAS files with their labels and missing codes, through ReadStat."""

import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import infer_dtype

from shooting import limits
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.formats.trial import survives
from shooting.data.reading.grid import Cells, Columns
from shooting.data.reading.names import unique_names
from shooting.data.table import Reading, ReadOptions
from shooting.wording import counted, listed, named, quoted

FORMATS = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}
_TRANSPORT_RECORD_BYTES = 80
_NO_ANSWER = re.compile(r"missing|refus|n.t know|no answer|not app|unknown|^n/?a$|^dk$", re.I)


def read(content: bytes, options: ReadOptions, reading: Reading) -> Columns:
    """Declared missing codes (Stata's .a, SPSS's user-missing values, SAS's .A) become NaN."""
    with refusing_damage(reading.format):
        frame, metadata = _load(content, options.encoding, reading.format)
    by_name: dict[str, Cells | pd.Series] = {}
    for name, stored_name in zip(unique_names(list(frame), reading), frame, strict=True):
        labels = metadata.variable_value_labels.get(stored_name, {})
        by_name[name] = _column(frame[stored_name].rename(name), labels, options, reading)
        parts = [metadata.column_names_to_labels.get(stored_name), _legend(labels)]
        if any(parts):
            reading.descriptions[name] = "; ".join(part for part in parts if part)
    coded = [name for name, column in by_name.items() if getattr(column, "dtype", "") == "category"]
    if coded:
        reading.notes.append(
            f"Value labels replace the codes in {named(coded)}; "
            "have a column read as numbers to use its codes."
        )
    return Columns(by_name, np.arange(1, len(frame) + 1))


def _load(content: bytes, encoding: str | None, kind: str) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    cut_off = kind == "SAS transport" and len(content) % _TRANSPORT_RECORD_BYTES
    if cut_off or not survives(content, FORMATS[kind]):
        raise damaged(kind)
    reader = getattr(pyreadstat, FORMATS[kind])
    settings = {"encoding": encoding} if encoding and kind != "SPSS portable" else {}
    _, metadata = reader(io.BytesIO(content), metadataonly=True, **settings)
    promised = max(metadata.number_rows or 0, 0)
    limits.check_shape(promised, metadata.number_columns)
    row_bytes = sum(max(8, width or 0) for width in metadata.variable_storage_width.values())
    limits.check_unpacked_size(promised * row_bytes)
    # Some formats do not say how many rows they have.
    most = min(limits.MAX_ROWS, limits.MAX_UNPACKED_BYTES // max(row_bytes, 1)) + 1
    frame, metadata = reader(io.BytesIO(content), row_limit=promised or most, **settings)
    limits.check_unpacked_size(len(frame) * row_bytes)
    if len(frame) < promised:
        raise damaged(kind)
    return frame, metadata


def _column(
    column: pd.Series, labels: Mapping[Any, str], options: ReadOptions, reading: Reading
) -> Cells | pd.Series:
    content = infer_dtype(column)
    if content in ("date", "datetime", "datetime64"):
        return pd.to_datetime(column, errors="coerce")
    if content in ("string", "time"):
        text = column.astype("str").map(lambda value: labels.get(value, value))
        return Cells.of(pa.array(text, pa.string(), from_pandas=True))
    numbers = pd.to_numeric(column, errors="coerce")
    codes = np.unique(numbers.dropna()) if labels else np.array([])
    labelled = [code for code in codes if code in labels]
    if labelled and len(labelled) == len(codes) and column.name not in options.as_numbers:
        levels = list(dict.fromkeys(labels[code] for code in codes))
        return numbers.map(labels).astype(pd.CategoricalDtype(levels))
    for code in labelled:
        if _NO_ANSWER.search(labels[code]) and f"{code:g}" not in options.missing:
            reading.warnings.append(
                f"In {quoted(column.name)}, {code:g} is labelled {quoted(labels[code])} but not "
                f"declared missing, so it counts as a number in "
                f"{counted(int((numbers == code).sum()), 'row')}; add it to the missing markers."
            )
    return numbers


def _legend(labels: Mapping[Any, str]) -> str:
    entries = [f"{str(code).removesuffix('.0')} = {label}" for code, label in labels.items()]
    return listed(entries, most=8) if entries else ""
