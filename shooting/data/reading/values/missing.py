"""The ways in which files say that a value is missing."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from shooting.data.reading.formats.stored import exact_integers
from shooting.data.reading.grid import Cells, mask
from shooting.data.reading.values.numbers import parse_number
from shooting.data.table import Reading
from shooting.wording import counted, named, quoted

_SPREADSHEET_ERRORS = (
    *("#n/a", "#na", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!"),
    *("#calc!", "#error!", "#nv", "#wert!", "#zahl!", "#bezug!", "#valeur!", "#n/d", "#n/b"),
    *("#field!", "#blocked!", "#connect!", "#busy!", "#unknown!", "#python!", "#getting_data"),
)
_ANYWHERE = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "null", "<na>", "nat", "\\n", ".", "?", "-", "–", "—"}
    | set(_SPREADSHEET_ERRORS)
)
# Among words, these can be real answers: "None" is a kind of air bag.
_AMONG_NUMBERS = _ANYWHERE | frozenset(
    {"none", "nil", "missing", "unknown", "undefined", "not available", "no data", "(null)"}
    | {"(blank)", "nd", "n.d.", "n/d", "k.a.", "--", "---", "..", "...", "…", ":", "*", "−", "_"}
    | {"*" * count for count in range(2, 13)}
    | {"#" * count for count in range(2, 21)}
    | {f": {flags}" for flags in ("b", "c", "d", "e", "m", "n", "p", "u", "z", "bc", "bu", "cd")}
    | {"----", "(x)", "-nan", "1.#qnan", "-1.#ind", "1.#ind"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
)
# In text only these spellings count, since Na is sodium and Nat and Nan are names.
_AMONG_WORDS = (
    _ANYWHERE - {"na", "nat", "nan"}
    | {marker.upper() for marker in _ANYWHERE - {"nat", "nan"}}
    | {"NaN", "nan", "NaT"}
)


def is_marker(text: str) -> bool:
    return text.lower() in _AMONG_NUMBERS


def missing_among_numbers(cells: Cells, extra: Sequence[str]) -> np.ndarray:
    markers = pa.array([*_AMONG_NUMBERS, *(marker.strip().lower() for marker in extra)])
    return mask(pc.is_in(pc.utf8_lower(cells.text), markers))


def missing_among_words(cells: Cells, extra: Sequence[str]) -> np.ndarray:
    markers = {*_AMONG_WORDS, *(marker.strip() for marker in extra)}
    # Among codes such as EU and SA, NA is North America or Namibia.
    if mask(pc.equal(cells.text, "NA")).any():
        others = [word for word in pc.unique(cells.text).to_pylist() if word not in markers]
        codes = [
            word for word in others if 2 <= len(word) <= 5 and word.isalpha() and word.isupper()
        ]
        regions = {"EU", "EMEA", "APAC", "LATAM", "ZA", "AF", "SA"} & set(codes)
        if len(codes) == len(others) and regions and "NA" not in extra:
            markers.remove("NA")
    return mask(pc.is_in(cells.text, pa.array(markers)))


def report_markers(name: str, cells: Cells, absent: np.ndarray, reading: Reading) -> None:
    if absent.any() and len(marked := np.flatnonzero(absent & cells.filled)):
        markers = pc.unique(cells.take(marked).text).to_pylist()
        reading.notes.append(
            f"{quoted(name)} has {counted(len(marked), 'cell')} marked as missing "
            f"with {named(markers)}."
        )


def without_codes(values: pd.Series, extra: Sequence[str]) -> pd.Series:
    """A marker such as -999 also stands for -999.0."""
    codes = [number.with_point for marker in extra if (number := parse_number(marker.strip()))]
    if not codes or not (coded := values.astype(float).isin(codes)).any():
        return values
    if values.dtype.kind in "iu":
        return exact_integers(pc.if_else(pa.array(coded), None, pa.array(values)))
    return values.mask(coded)
