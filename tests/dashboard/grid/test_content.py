"""What the browser is sent of a table."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from shooting.analysis.review.items import Cell
from shooting.dashboard.grid.content import WINDOW, Grid
from shooting.data.deciding.decisions import Decision
from shooting.data.table import Reading, Table


def test_a_window_holds_its_part_of_a_large_table_and_stops_at_the_ends():
    frame = pd.DataFrame(np.arange(120_000).reshape(2000, 60), range(2, 2002)).add_prefix("x")
    window = Grid.of(Table(frame, "test")).window(5000, 7)
    assert (window["top"], window["left"], window["count"]) == (2000 - WINDOW[0], 7, 2000)
    assert np.shape(window["cells"])[::-1] == WINDOW and len(window["columns"]) == 60
    assert window["rows"][-1] == 2001 and window["cells"][0][-1] == str(frame.at[2001, "x7"])


def test_cells_of_every_type_appear_as_written_under_their_histograms():
    frame = pd.DataFrame(
        {
            "score": [1, 2, 2, 5],
            "kg": [0.000012345, np.nan, np.nan, np.inf],
            "single": np.float32([0.1, 0.2, 0.3, 1e30]),
            "long": pd.array([2**60 + 1, None, 1, 2], "Int64"),
            "day": pd.to_datetime(
                ["2024-03-09", None, "2024-03-09 08:30", "2025-01-01"], format="ISO8601"
            ),
            "town": pd.Categorical(["Hull", "<b>York</b>", "Hull", None]),
            "paid": [True, False, True, True],
            "empty": np.nan,
        }
    )
    table = Table(frame, "test", reading=Reading(unreadable={"kg": {1: "4O.2"}}))
    window = replace(Grid.of(table), suspects=[Cell(3, "score", 5)]).window()
    json.dumps(window, allow_nan=False)
    assert [cells[:2] for cells in window["cells"]] == [
        *(["1", "2"], ["0.000012345", "4O.2"], ["0.1", "0.2"], [str(2**60 + 1), None]),
        *(["2024-03-09", None], ["Hull", "<b>York</b>"], ["True", "False"], [None, None]),
    ]
    score, *_, town, _, empty = window["histograms"]
    assert (score["counts"], score["coloured"]) == ([1, 2, 0, 0, 1], [0, 0, 0, 0, 1])
    assert (town["counts"], town["ends"], empty["counts"]) == ([2, 1], ["2 values"], [])
    assert window["firstSuspects"] == [None, None, None, 0]


def test_a_column_is_wide_enough_for_the_old_and_the_new_value_of_a_decided_cell():
    table = Table(pd.DataFrame({"kg": [46.15, 2.3]}), "test")
    grid = replace(Grid.of(table), decisions=(Decision(0, "kg", "missing"),), shows_changes=True)
    assert grid.window()["columns"][0]["length"] == len("46.15 → missing")
