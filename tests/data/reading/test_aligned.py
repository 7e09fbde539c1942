"""Columns lined up with spaces, whose text holds spaces too."""

import pandas as pd
import pytest

from tests.data.samples import read

DEPTHS = [2.49, 11.24, 1.09, 0.95, 3.5, 7.25]
TABLES = {
    "spaces that line up": {"Month": ["1987 Jan", "1987 Feb", "1988 Mar"] * 2, "Sales": DEPTHS},
    "one long value": {
        "Visit.frequency": ["Regular", "Less than monthly", "Never"] * 2,
        "Freq": DEPTHS,
    },
    "in the middle": {"dose": DEPTHS, "kind": ["ROYAL", "Red Delicious"] * 3, "n": DEPTHS},
    "like prose": {
        "name": ["Zoo", "Arts and Crafts Hall", *["Old Town Art Museum"] * 3, "Hall of the Sea"],
        "north": DEPTHS,
        "east": DEPTHS,
    },
    "mostly text": {
        "site": ["Wildwood Creek Spring", "Rock Spring", "Old Mill Spring"] * 2,
        "soil": ["clay", "sand"] * 3,
        "flow": DEPTHS,
    },
}


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("columns", TABLES.values(), ids=TABLES)
def test_a_printed_frame_reads_as_the_frame(columns, index):
    frame = read(pd.DataFrame(columns).to_string(index=index) + "\n").frame
    assert frame.to_dict("list") == columns


def test_names_with_numbers_beside_an_index():
    columns = {"Year": [2018] * 6, "1 unit": DEPTHS, "2 to 4 units": DEPTHS, "South": DEPTHS}
    assert read(pd.DataFrame(columns).to_string() + "\n").frame.to_dict("list") == columns


def test_row_names_stay_apart_from_the_text_beside_them():
    lines = ["      kind   kg", "a red deer 80.5", "b wild cat  4.5", "c sea lion 95.0", ""]
    frame = read("\n".join(lines)).frame
    assert frame["kind"].tolist() == ["red deer", "wild cat", "sea lion"]


def test_a_name_of_two_words_does_not_make_up_for_the_index():
    columns = {"faith": ["None", "Other faiths", "Hindu"] * 2, "low": DEPTHS, "no answer": DEPTHS}
    assert read(pd.DataFrame(columns).to_string() + "\n").frame.to_dict("list") == columns


def test_commas_in_the_text_are_no_separators():
    light = ["daylight"] * 8 + ["night, lit"] * 8 + ["night, dark"] * 8
    columns = {"n": list(range(700, 4, -29)), "crash": ["back", "forward"] * 12, "light": light}
    assert (
        read(pd.DataFrame(columns).to_string(index=False) + "\n").frame.to_dict("list") == columns
    )
