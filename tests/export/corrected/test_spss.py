"""An SPSS file comes back with its types, labels and missing codes. ReadStat is the witness."""

import datetime
import io

import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shooting.errors import InputError
from shooting.export.corrected.file import corrected, corrected_file, corrected_name
from tests.data.samples import FILES, read, said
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

LABELS = {1.0: "Primary", 2.0: "Secondary", 9.0: "Refused"}
FRAME = pd.DataFrame(
    {
        "word": ["fig", "", "Zoë", "plum", "fig", "lime"],
        "essay": ["long" * 150, "b", "ü" * 200, "", "b", "c"],
        "x": [0.1 + 0.2, 2, 3, None, 99_998, -100],
        "educ": [1.0, 2, 9, 1, 2, 1],
        "sex": list("fmffmf"),
        "day": [datetime.date(2024, 1, 31)] * 6,
        "clock": [datetime.time(8, 30)] * 6,
    }
)


def seconds(text):
    return (datetime.datetime.fromisoformat(text) - datetime.datetime(1582, 10, 14)).total_seconds()


EDITS = {
    "word": (WORDS, str),
    "essay": (WORDS | st.just("wide" * 140), str),
    "x": (CENTS, float),
    "educ": (st.sampled_from(["Primary", "Secondary"]), {"Primary": 1, "Secondary": 2}.get),
    "sex": (st.sampled_from(["female", "male"]), lambda label: label[0]),
    "day": (DAYS, seconds),
    "clock": (st.just(93_600.0), float),
}
_MAY_CHANGE = ("number_rows", "variable_storage_width", "original_variable_types")


@pytest.fixture(scope="module", params=["plain", "row_compress", "compress"])
def table(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("spss") / "survey.sav"
    pyreadstat.write_sav(
        FRAME,
        path,
        file_label="Survey",
        note="Collected in May",
        column_labels={"x": "Monthly income"},
        variable_value_labels={"educ": LABELS, "sex": {"f": "female", "m": "male"}},
        missing_ranges={"x": [99_998], "educ": [{"lo": 3, "hi": 9}]},
        variable_measure={"educ": "ordinal"},
        **({} if request.param == "plain" else {request.param: True}),
    )
    return read(path.read_bytes())


def loaded(content):
    options = {"user_missing": True, "disable_datetime_conversion": True, "output_format": "dict"}
    cells, metadata = pyreadstat.read_sav(io.BytesIO(content), **options)
    return cells, {key: value for key, value in vars(metadata).items() if key not in _MAY_CHANGE}


@examples(20)
@given(decisions(range(1, 7), {name: values for name, (values, _) in EDITS.items()}))
def test_only_the_decided_cells_differ(table, made):
    def stored(name, value, old):
        if value is None:
            return "" if isinstance(old, str) else old if old in (9, 99_998) else None
        return EDITS[name][1](value)

    (old, described), new = loaded(table.content), loaded(corrected_file(table, made))
    assert new == (carried_out(old, made, stored), described)


def test_codes_and_the_reasons_for_missing_answers_stay():
    table = sample("labelled.sav")
    cells, described = loaded(table.content)
    assert {99_998, 99_999} <= set(cells["income"]) and corrected_name(table) == "corrected.sav"
    cells["weight"][5] = 73.1
    content = corrected_file(table, [correct(6, "weight", 73.1)])
    assert loaded(content) == (cells, described)
    assert len(content) == len(table.content) and sum(map(int.__ne__, content, table.content)) <= 8


def test_a_file_of_r_without_a_decision_stays_as_it_is():
    content = (FILES / "haven.sav").read_bytes()
    assert loaded(corrected_file(read(content), [])) == loaded(content)


def test_a_new_level_gets_a_code_that_is_not_missing_and_longer_text_gets_room(table):
    made = [correct(1, "educ", "Doctorate"), correct(1, "word", "a longer spelling"), exclude(4)]
    content, notes = corrected(table, made)
    cells, described = loaded(content)
    assert cells["educ"] == [10, 2, 9, 2, 1] and cells["word"][:2] == ["a longer spelling", ""]
    assert described["variable_value_labels"]["educ"] == LABELS | {10: "Doctorate"}
    assert said(notes, "code 10", "Doctorate") and said(notes, "“word”", "A17")


def test_text_beyond_the_room_that_can_be_made_is_refused(table):
    with pytest.raises(InputError, match=r"row 2 of “sex”.*8 bytes"):
        corrected_file(table, [correct(2, "sex", "does not say")])


def test_a_code_is_refused_where_the_table_shows_labels(table):
    with pytest.raises(InputError, match=r"row 1 of “sex”.*the code of “male”"):
        corrected_file(table, [correct(1, "sex", "m")])
