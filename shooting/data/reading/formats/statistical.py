"""Stata, SPSS and SAS files with their labels and missing codes, through ReadStat."""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from shooting import limits
from shooting.data.reading.formats import isolated
from shooting.data.reading.formats.failures import damaged, refusing_damage
from shooting.data.reading.formats.long_strings import with_long_strings_from
from shooting.data.reading.formats.statistical_dates import as_dates, as_seconds
from shooting.data.reading.formats.stored import as_typed, report_durations
from shooting.data.reading.grid import Cells, Columns
from shooting.data.reading.names import unique_names
from shooting.data.reading.text.decoding import decode_pieces
from shooting.data.reading.values.missing import without_codes
from shooting.data.table import Reading, ReadOptions
from shooting.wording import listed, named

FORMATS = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}
_TRANSPORT_RECORD_BYTES = 80
_STATA_7 = 110
# Gives each byte as one character, so that no text fails and Python can decode it afterwards.
_BYTE_FOR_BYTE = "ISO-8859-1"
_UNICODE_STATA = (b"<release>118", b"<release>119", b"<release>12")


@dataclass(frozen=True)
class Variable:
    values: pd.Series
    """Text, or numbers with NaN for every missing code."""
    storage: str
    display: str
    description: str | None
    labels: dict[Any, str]
    label_set: str | None
    """The name of the labels, which other variables may share."""


def read(content: bytes, options: ReadOptions, reading: Reading) -> Columns:
    """Declared missing codes (Stata's .a, SPSS's user-missing values, SAS's .A) become NaN."""
    stored = variables(content, options, reading, is_known_safe=False)
    reading.places = {name: place for place, name in enumerate(stored)}
    reading.own_suffix = _own_suffix(content, reading.format)
    by_name: dict[str, Cells | pd.Series] = {}
    labels = {name: variable.labels for name, variable in stored.items()}
    durations = []
    for name, variable in stored.items():
        parts = [variable.description, _legend(labels[name])]
        if any(parts):
            reading.descriptions[name] = "; ".join(part for part in parts if part)
        if variable.storage == "string":
            by_name[name] = _words(variable.values, labels[name], options)
            continue
        numbers, display = variable.values, variable.display
        if (seconds := as_seconds(numbers, display, reading.format)) is not None:
            by_name[name] = seconds
            durations.append(name)
        elif (dates := as_dates(numbers, display, reading.format)) is not None:
            by_name[name] = dates.mask(without_codes(numbers, options.missing).isna())
        else:
            numbers = as_typed(numbers) if variable.storage == "float" else numbers
            by_name[name] = _labelled(numbers.rename(name), labels[name], options)
    report_durations(durations, reading)
    coded = [name for name, column in by_name.items() if getattr(column, "dtype", "") == "category"]
    if coded:
        reading.notes.append(
            f"Value labels replace the codes in {named(coded)}; "
            "have a column read as numbers to use its codes."
        )
    rows = max((len(variable.values) for variable in stored.values()), default=0)
    return Columns(by_name, np.arange(1, rows + 1), labels)


def variables(
    content: bytes, options: ReadOptions, reading: Reading, *, is_known_safe: bool
) -> dict[str, Variable]:
    """The columns as the file stores them. One that was read before needs no trial."""
    with refusing_damage(reading.format):
        frame, metadata = load(content, reading.format, is_known_safe)
    spelled = _spellings(content, frame, metadata, options, reading)

    def decoded(value: Any) -> Any:
        return spelled.get(value, value)

    def variable(name: str) -> Variable:
        storage = metadata.readstat_variable_types[name]
        if storage == "string":
            values = frame[name].astype("str")
            values = values.map(decoded) if spelled else values
        else:
            values = pd.to_numeric(frame[name], errors="coerce")
        labels = metadata.variable_value_labels.get(name, {})
        return Variable(
            values,
            storage,
            metadata.original_variable_types.get(name) or "",
            decoded(metadata.column_names_to_labels.get(name)),
            {decoded(code): decoded(label) for code, label in labels.items()},
            metadata.variable_to_label.get(name),
        )

    names = unique_names(list(map(decoded, frame)), reading)
    return dict(zip(names, map(variable, frame), strict=True))


def _own_suffix(content: bytes, kind: str) -> str:
    if kind == "Stata":
        return "dta" if content.startswith(b"<") or content[0] >= _STATA_7 else ""
    return "sav" if kind == "SPSS" else ""


def load(
    content: bytes, kind: str, is_known_safe: bool, **settings: Any
) -> tuple[pd.DataFrame, Any]:
    """What ReadStat gives with these further settings, its text byte for byte."""
    import pyreadstat

    if kind == "SAS transport" and len(content) % _TRANSPORT_RECORD_BYTES:
        raise damaged(kind)
    # pyreadstat's own conversion fails on one impossible date, and drops a duration's days.
    settings["disable_datetime_conversion"] = True
    if kind != "SPSS portable":
        settings["encoding"] = _BYTE_FOR_BYTE
    if kind == "Stata":
        content = with_long_strings_from(_BYTE_FOR_BYTE, content)
    if not is_known_safe:
        bounds = limits.MAX_ROWS, limits.MAX_UNPACKED_BYTES // 8
        isolated.run(isolated.try_statistical, content, FORMATS[kind], settings, *bounds)
    reader = getattr(pyreadstat, FORMATS[kind])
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


def _spellings(
    content: bytes, frame: pd.DataFrame, metadata: Any, options: ReadOptions, reading: Reading
) -> dict[str, str]:
    """The right spelling of every name, label and cell that is not plain ASCII."""
    if reading.format == "SPSS portable":
        return {}
    texts = [*frame, *metadata.column_labels]
    for labels in metadata.variable_value_labels.values():
        texts += [*labels, *labels.values()]
    for name in frame:
        if metadata.readstat_variable_types[name] == "string":
            texts += frame[name].unique().tolist()
    raw = [text for text in dict.fromkeys(texts) if isinstance(text, str) and not text.isascii()]
    pieces = [text.encode(_BYTE_FOR_BYTE) for text in raw]
    declared = _declared_encoding(content, reading.format)
    decoded = decode_pieces(pieces, options.encoding, declared, reading)
    return dict(zip(raw, decoded, strict=False))


def _declared_encoding(content: bytes, kind: str) -> str | None:
    import pyreadstat

    if kind == "Stata":
        return "utf-8" if any(mark in content[:40] for mark in _UNICODE_STATA) else None
    with suppress(pyreadstat.ReadstatError, UnicodeError):
        _, metadata = getattr(pyreadstat, FORMATS[kind])(io.BytesIO(content), metadataonly=True)
        return metadata.file_encoding and metadata.file_encoding.lower()
    return None


def _words(text: pd.Series, labels: Mapping[Any, str], options: ReadOptions) -> Cells:
    if labels:
        text = text.mask(text.isin(options.missing)).map(lambda value: labels.get(value, value))
    return Cells.of(pa.array(text, pa.string(), from_pandas=True))


def _labelled(numbers: pd.Series, labels: Mapping[Any, str], options: ReadOptions) -> pd.Series:
    """Categories if every value has a label. A missing marker may be a code or its label."""
    if not labels:
        return numbers
    is_categorical = numbers.count() and numbers.dropna().isin(list(labels)).all()
    marked = [code for code, label in labels.items() if label in options.missing]
    numbers = without_codes(numbers.mask(numbers.isin(marked)), options.missing)
    if not is_categorical or numbers.name in options.as_numbers:
        return numbers
    levels = list(dict.fromkeys(labels[code] for code in np.unique(numbers.dropna())))
    return numbers.map(labels).astype(pd.CategoricalDtype(levels))


def _legend(labels: Mapping[Any, str]) -> str:
    entries = [f"{str(code).removesuffix('.0')} = {label}" for code, label in labels.items()]
    return listed(entries, most=8) if entries else ""
