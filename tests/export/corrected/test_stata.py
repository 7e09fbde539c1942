"""A Stata file comes back with its types, labels and missing codes. pandas writes and reads it."""

import datetime
import io
import struct
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.io.stata import StataMissingValue, StataReader

from shooting.errors import InputError
from shooting.export.corrected.file import corrected, corrected_file, corrected_name
from tests.data.samples import FAULTS, FILES, read, said
from tests.export.corrected.cases import (
    CENTS,
    DAYS,
    WORDS,
    carried_out,
    correct,
    decisions,
    examples,
    exclude,
)

LABELS = {1: "Primary", 2: "Secondary", 3: "Tertiary"}
FRAME = pd.DataFrame(
    {
        "small": np.array([1, 2, 77, 4, 5, 6], np.int8),
        "large": np.array([2**30, 2, 3, 4, 5, 6], np.int32),
        "single": np.array([0.1, 2.5, np.nan, 4, 5, 6], np.float32),
        "exact": [0.1 + 0.2, 2, 3, np.nan, 5, 6],
        "educ": np.array([1, 2, 1, 1, 2, 1], np.int8),
        "word": ["fig", "", "Zoë", "plum", "fig", "lime"],
        "essay": ["long " * 40, "b", "long " * 40, "", "b", "c"],
        "day": pd.to_datetime(["2024-01-31"] * 6),
    }
)


def day_number(text):
    return (datetime.datetime.fromisoformat(text) - datetime.datetime(1960, 1, 1)).days


EDITS = {
    "small": (CENTS | st.integers(-40_000, 40_000).map(float) | st.just(101.0), float),
    "large": (st.sampled_from([7.0, 2.0**31, 0.5]), float),
    "single": (st.integers(-999, 999).map(lambda n: n / 4), float),
    "exact": (CENTS, float),
    "educ": (
        st.sampled_from(list(LABELS.values())),
        lambda text: 1 + [*LABELS.values()].index(text),
    ),
    "word": (WORDS, str),
    "essay": (WORDS, str),
    "day": (DAYS, day_number),
}


@cache
def table_in(version, order):
    file, options = io.BytesIO(), {"convert_strl": ["essay"]} if version >= 117 else {}
    FRAME.to_stata(
        file,
        version=version,
        byteorder=order,
        write_index=False,
        convert_dates={"day": "td"},
        value_labels={"educ": LABELS},
        variable_labels={"small": "A small number"},
        data_label="Survey",
        **options,
    )
    # The 77 becomes .b, which pandas cannot write.
    marked = struct.pack(f"{order}bi", 77, 3), struct.pack(f"{order}bi", 103, 3)
    return read(file.getvalue().replace(*marked), encoding="utf-8" if version > 117 else "latin-1")


def loaded(content):
    """The cells as they are stored, and what describes them."""
    with StataReader(io.BytesIO(content)) as reader:
        frame = reader.read(convert_dates=False, convert_categoricals=False, convert_missing=True)
        described = reader.value_labels(), reader.variable_labels(), reader.data_label
    cells = {
        name: [v.string if isinstance(v, StataMissingValue) else v for v in frame[name]]
        for name in frame
    }
    return cells, described


@examples(60)
@given(
    st.sampled_from([(114, "<"), (117, ">"), (118, "<"), (119, ">")]),
    decisions(range(1, 7), {name: values for name, (values, _) in EDITS.items()}),
)
def test_only_the_decided_cells_differ(layout, made):
    def stored(name, value, old):
        if value is None:
            return "" if name in ("word", "essay") else old if old == ".b" else "."
        return EDITS[name][1](value)

    table = table_in(*layout)
    (old, described), new = loaded(table.content), loaded(corrected_file(table, made))
    assert old["small"][2] == ".b"
    assert new == (carried_out(old, made, stored), described)


@pytest.mark.parametrize(
    "path", [FILES / "haven.dta", FAULTS / "stata_suppressed.dta"], ids=lambda p: p.name
)
def test_no_byte_outside_the_cell_changes(path):
    table = read(path.read_bytes())
    name = table.frame.select_dtypes("number").columns[-1]
    content = corrected_file(table, [correct(2, name, 7.0)])
    assert len(content) == len(table.content) and corrected_name(table) == "corrected.dta"
    changed = np.flatnonzero(np.frombuffer(content, "u1") != np.frombuffer(table.content, "u1"))
    assert np.ptp(changed) < 8 and read(content).frame.at[2, name] == 7


@pytest.mark.parametrize("layout", [(114, ">"), (118, "<")], ids=str)
def test_a_new_level_gets_a_code_and_a_wider_type_is_named(layout):
    made = [correct(1, "educ", "Doctorate"), correct(2, "educ", "Doctorate"), exclude(4)]
    content, notes = corrected(table_in(*layout), [*made, correct(1, "small", 1000.0)])
    cells, (labels, *_) = loaded(content)
    assert cells["educ"] == [4, 4, 1, 2, 1] and labels == {"educ": LABELS | {4: "Doctorate"}}
    assert said(notes, "code 4", "Doctorate") and said(notes, "from byte to int")
    again = read(content).frame
    assert (
        again.at[2, "educ"] == "Doctorate" and again.at[3, "essay"] == FRAME.at[2, "essay"].strip()
    )


def test_an_order_that_an_edit_may_break_is_forgotten():
    unsorted, by_two = b"<sortlist>\0\0\0\0", b"<sortlist>\x05\0\x01\0"
    table = read(table_in(118, "<").content.replace(unsorted, by_two))
    assert by_two in corrected_file(table, [correct(1, "large", 9.0)])
    assert b"<sortlist>\x05\0\0\0" in corrected_file(table, [correct(1, "small", 9.0)])


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("word", "東京", "encoding"),
        ("word", "x" * 245, "244 bytes"),
        ("exact", "heavy", "numbers"),
    ],
)
def test_a_value_that_the_file_cannot_hold_is_refused(name, value, reason):
    with pytest.raises(InputError, match=f"row 1 of “{name}”.*{reason}"):
        corrected_file(table_in(114, "<"), [correct(1, name, value)])


@pytest.mark.parametrize(("kind", "top"), [(np.int32, 2_147_483_620), (np.float32, 2**24)])
def test_a_new_label_gets_a_code_that_is_a_value_of_its_own(kind, top):
    file, frame = io.BytesIO(), pd.DataFrame({"g": np.array([top, 1, 1], kind), "x": [1.5, 2, 4]})
    frame.to_stata(file, write_index=False, value_labels={"g": {1: "low", top: "high"}})
    content = corrected_file(read(file.getvalue()), [correct(2, "g", "middle")])
    assert pd.read_stata(io.BytesIO(content))["g"].tolist() == ["high", "middle", "low"]


def test_a_binary_long_string_is_read_and_stays_as_it_is():
    text, binary = b"\x82\x02\0\0\0c\0", b"\x81\x02\0\0\0\xff\0"
    table = read(table_in(118, "<").content.replace(text, binary))
    assert table.frame.at[6, "essay"] == r"\xff\x00"
    assert binary in corrected_file(table, [correct(1, "exact", 7.0), exclude(2)])


def test_a_label_that_only_an_excluded_row_had_is_named():
    notes = corrected(table_in(118, "<"), [exclude(2), exclude(5)]).notes
    assert said(notes, "“educ”", "“Secondary”", "only excluded rows")
