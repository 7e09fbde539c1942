"""Whole files that are judged rightly only once it is known how they are built."""

import json
from pathlib import Path

import pandas as pd
import pytest

import shooting

pytestmark = pytest.mark.filterwarnings("error")

FOLDER = Path(__file__).with_name("faults") / "structure"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
FILES = (
    *("running_total", "world_total", "years_and_quarters", "fiscal_mixed", "fiscal_header"),
    *("dates_two_formats", "dst_local", "dst_stations", "id_pattern", "id_in_panel"),
    *("units_in_cells", "wide_refused"),
)


def assert_as_expected(name, lines, first_row):
    expected = EXPECTED[f"{name}.csv"]
    wrong = {(row + first_row, column) for row, column in expected["wrong"]}
    named = pd.Series([*zip(lines["row"], lines["column"], strict=True)])
    assert wrong <= set(named)
    others = lines[~named.isin(wrong)]
    assert others["finding"].nunique() <= expected["other questions"]
    assert others["suggestion"].isna().all()


@pytest.mark.parametrize("name", FILES)
def test_the_wrong_cells_are_named_and_no_right_one_is_changed(name):
    assert_as_expected(name, shooting.load_cells(FOLDER / f"{name}.csv").findings(), 2)


@pytest.mark.parametrize("name", ["units_in_cells", "dst_local", "years_and_quarters"])
def test_a_frame_of_text_is_judged_like_its_file(name):
    assert_as_expected(name, shooting.screen(pd.read_csv(FOLDER / f"{name}.csv")).findings(), 0)
