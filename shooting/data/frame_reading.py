"""A caller's frame, with its text among numbers read just as a file's would be."""

import json
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import is_string_dtype

from shooting.data.columns.column_roles import MEASUREMENT, is_named_as_identifier
from shooting.data.table import Reading, ReadOptions, Table

# JSON text, as pandas copies `attrs` at every step and stores them in Parquet files.
_SEEN = "shooting"
# The reader warns when it drops such letters as a unit. Here a category would vanish unnoticed.
_CODE = r"^[0-9]+[A-Za-z]+$"


class ReadFrame(NamedTuple):
    frame: pd.DataFrame
    unreadable: dict[Hashable, dict[int, str]]
    """By column and position, the text among numbers, which is missing in `frame`."""
    formulas: dict[Hashable, list[int]]
    reading: Reading


def plain_frame(table: Table) -> pd.DataFrame:
    """Numbered from 0. What only the reader saw goes along, for `read_frame` to find."""
    frame, reading = table.frame.reset_index(drop=True), table.reading
    places = table.frame.index.get_indexer
    unreadable = {
        name: list(zip(places(list(cells)).tolist(), cells.values(), strict=True))
        for name, cells in reading.unreadable.items()
    }
    formulas = {name: sorted(places(list(own)).tolist()) for name, own in reading.formulas.items()}
    if unreadable or formulas or table.options.as_text:
        frame.attrs[_SEEN] = json.dumps([unreadable, formulas, table.options.as_text])
    return frame


def read_frame(frame: pd.DataFrame, roles: Mapping[Hashable, str]) -> ReadFrame:
    """A column stays text if its name, its role or codes such as 12A show that it is no amount."""
    # Imported here because an app that shows bundled data never needs the parsers.
    from shooting.data.reading.grid import Cells, Columns
    from shooting.data.reading.values.columns import convert_columns

    if not frame.columns.is_unique:
        return ReadFrame(frame, {}, {}, Reading())
    unreadable, formulas, as_text = _seen(frame)
    rows = frame.index.to_flat_index() if frame.index.is_unique else pd.RangeIndex(len(frame))
    names, texts = {}, {}
    for name, column in frame.items():
        is_name = name in as_text or is_named_as_identifier(name)
        may_be_numbers = roles[name] == MEASUREMENT if name in roles else not is_name
        if may_be_numbers and is_string_dtype(column.dtype) and column.notna().any():
            is_mixed = column.dtype == object
            stored = np.array([isinstance(cell, float) for cell in column]) if is_mixed else None
            cells = Cells.of(pa.array(column.astype("str")), stored)
            if name in roles or cells.matches(_CODE).sum() <= column.count() / 2:
                names[str(name)], texts[str(name)] = name, cells
    options = ReadOptions(as_numbers=tuple(text for text in names if names[text] in roles))
    frame, reading = frame.copy(deep=False), Reading()
    frame.attrs = {}
    for text, read in convert_columns(
        Columns({**texts}, rows.to_numpy()), options, reading
    ).items():
        if read.dtype.kind in "fiu" and read.notna().any():
            frame[names[text]] = read.array
            if own := reading.unreadable.get(text):
                unreadable[names[text]] = {rows.get_loc(row): own[row] for row in own}
    return ReadFrame(frame, unreadable, formulas, reading)


def _seen(
    frame: pd.DataFrame,
) -> tuple[dict[Hashable, dict[int, str]], dict[Hashable, list[int]], list[str]]:
    """As far as the frame still has those rows, and has not filled those cells since."""
    if _SEEN not in frame.attrs or not frame.index.is_unique or frame.index.dtype.kind != "i":
        return {}, {}, []
    texts, computed, as_text = json.loads(frame.attrs[_SEEN])
    places = frame.index.get_indexer
    unreadable: dict[Hashable, dict[int, str]] = {}
    for name in filter(texts.get, frame.columns):
        rows, cells = zip(*texts[name], strict=True)
        gaps = frame[name].isna().to_numpy()
        found = zip(places(list(rows)).tolist(), cells, strict=True)
        unreadable[name] = {at: text for at, text in found if at >= 0 and gaps[at]}
    formulas = {
        name: [at for at in places(computed[name]).tolist() if at >= 0]
        for name in filter(computed.get, frame.columns)
    }
    return unreadable, formulas, as_text
