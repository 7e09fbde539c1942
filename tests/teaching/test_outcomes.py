import pandas as pd

from shooting.figures.lab.truth_map import truth_map
from shooting.teaching.outcomes import Outcome, outcomes, spoiled_rows, tally

WRONG = pd.DataFrame({"a": [True, True, True, False], "b": False}, index=[4, 5, 7, 9])
FLAGS = pd.DataFrame({"a": [True, True, False, True], "b": [False, True, False, True]}, WRONG.index)


def test_a_right_cell_is_lost_with_its_row_only_if_that_row_holds_an_error():
    cells = outcomes(FLAGS, WRONG)
    assert cells.to_numpy().tolist() == [
        [Outcome.HIT, Outcome.FINE],
        [Outcome.HIT, Outcome.SAME_ROW],
        [Outcome.MISS, Outcome.FINE],
        [Outcome.FALSE_ALARM, Outcome.FALSE_ALARM],
    ]
    assert tally(cells) == ["2 hits, 1 miss", "2 false alarms", "1 lost with rows"]


def test_a_wrong_cell_spoils_the_rest_of_its_row():
    assert spoiled_rows(WRONG)["b"].tolist() == [Outcome.SAME_ROW] * 3 + [Outcome.FINE]


def test_the_map_puts_each_outcome_on_its_cell_under_its_name_in_the_legend():
    labels = pd.Series({9: "last", 4: "first", 5: "e", 7: "f"})
    panel = truth_map("Title", outcomes(FLAGS, WRONG), labels, column="b")
    names = [panel["looks"][int(digit)]["name"].partition(":")[0] for digit in panel["cells"][0]]
    assert names == ["hit", "hit", "miss", "false alarm"]
    assert panel["rows"] == ["first", "e", "f", "last"]
    assert panel["outlined"] == 1
