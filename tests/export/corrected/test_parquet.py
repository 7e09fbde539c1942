"""A Parquet file comes back with its schema, and long numbers are exact from the first read on."""

import datetime
import io
import struct
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import correction, decided
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Project, read_project, write_project
from shooting.errors import InputError
from shooting.export.corrected.file import corrected, corrected_file, corrected_name
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from tests.data.samples import read, said, upload
from tests.export.corrected.cases import (
    CENTS,
    DAYS,
    WORDS,
    carried_out,
    correct,
    decisions,
    examples,
    exclude,
    sample,
)

DAY = datetime.datetime(2024, 1, 31)
TOKYO = datetime.timezone(datetime.timedelta(hours=9))
SIX = range(6)
COLUMNS = {
    "id": pa.array([None, *(2**63 + at for at in range(5))], pa.uint64()),
    "small": pa.array([1, 2, None, 4, 5, 6], pa.int8()),
    "single": pa.array([0.1, 2.5, None, 4, 5, 6], pa.float32()),
    "double": pa.array([0.1 + 0.2, -0.0, None, 1e300, 5, 6]),
    "money": pa.array([Decimal("1234567890123456789.01") + at for at in SIX], pa.decimal128(24, 2)),
    "word": pa.array([" pear ", "NA", None, "", "+4930123", "fig"], pa.large_string()),
    "view": pa.array(list("abcdef"), pa.string_view()),
    "level": pa.DictionaryArray.from_arrays(
        pa.array([1, 0, 1, None, 0, 1], pa.int8()), ["z", "a", "unused"], ordered=True
    ),
    "ok": pa.array([True, False, None] * 2),
    "day": pa.array([DAY.date()] * 6),
    "seen": pa.array([DAY.replace(microsecond=7, tzinfo=TOKYO)] * 6, pa.timestamp("us", "+09:00")),
    "clock": pa.array([datetime.time(8, at) for at in SIX], pa.time32("ms")),
    "worn": pa.array([datetime.timedelta(hours=26)] * 6, pa.duration("ms")),
    "figures": pa.array(["1,50", "2,25", "3,00", "4,75", "5,10", "6,00"]),
    "tags": pa.array([["a", "b"], [], None] * 2),
    "blob": pa.array([b"\xff"] * 6),
}
EDITS = {
    "small": (st.integers(-128, 127).map(float), int),
    "single": (st.integers(-999, 999).map(lambda n: n / 4), float),
    "double": (st.floats(allow_nan=False, allow_infinity=False), float),
    "money": (CENTS, lambda value: Decimal(str(value))),
    "word": (WORDS.filter(lambda word: word != "pear"), str),
    "view": (WORDS, str),
    "level": (WORDS | st.just("unused"), str),
    "ok": (st.sampled_from(["True", "False"]), lambda value: value == "True"),
    "day": (DAYS, lambda value: datetime.date.fromisoformat(value[:10])),
    "seen": (DAYS.map(lambda day: f"{day}+09:00"), datetime.datetime.fromisoformat),
    "clock": (st.just("23:59:01"), datetime.time.fromisoformat),
    "worn": (
        st.integers(0, 10**9).map(lambda n: n / 1000),
        lambda s: datetime.timedelta(seconds=s),
    ),
    "figures": (CENTS, lambda value: f"{value:.2f}".replace(".", ",")),
}


def saved(table, **options):
    sink = io.BytesIO()
    pq.write_table(table, sink, **options)
    return sink.getvalue()


def loaded(content):
    return pq.read_table(pa.BufferReader(content), use_threads=False)


EVERY_TYPE = read(
    saved(pa.table(COLUMNS, metadata={"owner": "Zoë"}), compression="zstd", row_group_size=4)
)


@examples(50)
@given(decisions(range(1, 7), {name: values for name, (values, _) in EDITS.items()}))
def test_only_the_decided_cells_differ(made):
    def stored(name, value, old):
        stays = name == "word" and old in ("NA", "")
        return (old if stays else None) if value is None else EDITS[name][1](value)

    old, content = loaded(EVERY_TYPE.content), corrected_file(EVERY_TYPE, made)
    new = loaded(content)
    assert new.to_pydict() == carried_out(old.to_pydict(), made, stored)
    assert new.schema.equals(old.schema, check_metadata=True)
    assert new["level"].chunk(0).dictionary.to_pylist()[:2] == ["z", "a"]
    assert pq.ParquetFile(io.BytesIO(content)).metadata.row_group(0).column(0).compression == "ZSTD"


def test_identifiers_with_gaps_stay_apart():
    table = sample("ids_with_gaps.parquet")
    old = loaded(table.content).to_pydict()
    assert table.frame["reply_to_id"].dropna().tolist() == list(filter(None, old["reply_to_id"]))
    old["weight"][5] = 73.1
    assert loaded(corrected_file(table, [correct(6, "weight", 73.1)])).to_pydict() == old
    assert corrected_name(table) == "corrected.parquet"


@pytest.mark.parametrize(
    ("column", "value", "kind"),
    [
        (pa.array([1, 2, 3], pa.int8()), 300.0, pa.int64()),
        (pa.array([1, 2, 3]), 2.5, pa.float64()),
        (pa.array([Decimal("1.10")] * 3), 2.125, pa.decimal128(38, 3)),
        (pa.array([DAY.date()] * 3), "2024-02-01 08:30:00", pa.timestamp("us")),
        (pa.nulls(3), 2.5, pa.float64()),
    ],
    ids=str,
)
def test_a_type_is_widened_for_a_value_that_it_cannot_hold(column, value, kind):
    table = read(saved(pa.table({"x": column, "y": [1.5, 2, 3]})))
    content, notes = corrected(table, [correct(2, "x", value)])
    new = loaded(content)["x"]
    assert new.type == kind and str(new[1].as_py()) == str(value).removesuffix(".0")
    assert new.take([0, 2]).equals(pa.chunked_array([column.take([0, 2]).cast(kind)]))
    assert said(notes, "“x”", str(kind))


@pytest.mark.parametrize(("name", "value"), [("id", 2.5), ("double", "heavy"), ("seen", "soon")])
def test_a_value_that_no_type_holds_beside_the_others_is_refused(name, value):
    with pytest.raises(InputError, match=f"row 3 of “{name}”.*mark the cell missing"):
        corrected_file(EVERY_TYPE, [correct(2, name, None), correct(3, name, value)])


def test_pandas_gets_its_index_and_types_back():
    frame = pd.DataFrame({"n": pd.array([1, None, 3], "Int64"), "m": pd.array([1, 2, 3], "Int64")})
    frame = frame.assign(grade=pd.Categorical([3, 1, 3])).set_axis(["a", "b", "c"])
    made = [correct(1, "m", 1.5), correct(1, "grade", "1"), correct(3, "row name", "z"), exclude(2)]
    new = pd.read_parquet(io.BytesIO(corrected_file(read(frame.to_parquet()), made)))
    assert new.to_dict() == {
        "n": {"a": 1, "z": 3},
        "m": {"a": 1.5, "z": 3},
        "grade": {"a": 1, "z": 3},
    }
    assert new["n"].dtype == "Int64"


def test_old_timestamps_and_a_required_column():
    schema = pa.schema([("end", pa.timestamp("us")), pa.field("x", pa.float64(), nullable=False)])
    columns = {"end": [datetime.datetime(9999, 12, 31), DAY], "x": [1.5, 2.5]}
    table = read(
        saved(pa.table(columns, schema), use_deprecated_int96_timestamps=True, store_schema=False)
    )
    content, notes = corrected(table, [correct(1, "x", None)])
    file = pq.ParquetFile(io.BytesIO(content), coerce_int96_timestamp_unit="us")
    assert file.read(use_threads=False).to_pydict() == columns | {"x": [None, 2.5]}
    assert file.schema.column(0).physical_type == "INT96" and said(notes, "“x”", "missing")


def test_a_long_integer_stays_exact_from_the_typing_to_the_file():
    table, typed = sample("ids_with_gaps.parquet"), 1234567890123457799
    made = (
        correction(table, 2, "reply_to_id", str(typed)),
        correction(table, 3, "reply_to_id", None),
    )
    project = read_project(write_project(Project(table, guess_spec(table), made)))
    log = to_csv(decision_log(table, None, project.decisions))
    again = read_decisions(upload("decisions.csv", log), table).whole()
    expected = loaded(table.content)["reply_to_id"].to_pylist()
    expected[1:3] = typed, None
    assert loaded(corrected_file(table, again))["reply_to_id"].to_pylist() == expected
    assert decided(table, again).frame["reply_to_id"].dropna().tolist() == list(
        filter(None, expected)
    )
    with pytest.raises(InputError, match="more digits"):
        correction(EVERY_TYPE, 1, "money", "1234567890123456789.05")


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(3), [0, 1]),
        (pd.RangeIndex(10, 4, -2), [10, 6]),
        (pd.RangeIndex(3, name="x"), [0, 2]),
    ],
    ids=["only counts", "unnamed", "named like a column"],
)
def test_a_range_as_the_index(index, expected):
    table = read(pd.DataFrame({"x": [1.5, 2.5, 4.5]}, index).to_parquet())
    new = pd.read_parquet(io.BytesIO(corrected_file(table, [exclude(2)])))
    assert (new.index.tolist(), new.index.name, list(new)) == (expected, index.name, ["x"])


class Geometry(pa.ExtensionType):
    def __init__(self):
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return b"{}"

    @classmethod
    def __arrow_ext_deserialize__(cls, *_):
        return cls()


def test_a_type_that_cannot_be_written_again_is_named():
    point = pa.array([struct.pack("<BIdd", 1, 1, 8.5, 47.4)] * 2)
    columns = {"at": pa.ExtensionArray.from_storage(Geometry(), point), "x": [1.5, 2.5]}
    table = read(saved(pa.table(columns), store_schema=False))
    content, notes = corrected(table, [correct(1, "x", 3.5)])
    assert loaded(content)["at"].to_pylist() == point.to_pylist() and said(
        notes, "“at”", "Geometry"
    )


def test_a_file_in_the_old_lz4_gets_another_compression():
    # In the footer, the column's name is followed by the number of its codec.
    content = saved(pa.table({"x": [1.5, 2.5]}), compression="lz4")
    assert content.count(b"x\x15\x0e") == 1
    table = read(content.replace(b"x\x15\x0e", b"x\x15\x0a"))
    content, notes = corrected(table, [correct(1, "x", 3.5)])
    assert loaded(content)["x"].to_pylist() == [3.5, 2.5] and said(notes, "compression")
