"""Suspects in the table's units, their influence, and the queue."""

import numpy as np
import pytest
import statsmodels.api as sm

from shooting.analysis import explanations, queue
from shooting.analysis.queue import Item
from shooting.data.decisions import Decision
from shooting.data.model import guess_spec
from shooting.data.project import Project
from shooting.data.table import Table
from shooting.export import Analysis
from tests.planted import true_table

ZEROS = list(range(60, 68))


def screened(frame, response, predictors, decisions=()):
    table = Table(frame, "test")
    return Analysis.of(Project(table, guess_spec(table, response, predictors), decisions)).screening


@pytest.fixture(scope="module")
def frame():
    frame = true_table()
    frame.loc[7, "b"] = round(10 * frame.loc[7, "b"], 2)
    frame.loc[ZEROS, "c"] = 0
    return frame


@pytest.mark.parametrize("predictors", ["a,b,c", "a,log(b),c", "a,1/b,c", "a,b,b^2,c", "a,b^2,c"])
def test_a_suspect_is_one_line_in_the_units_of_the_file(frame, predictors):
    suspects = screened(frame, "y", predictors).suspects
    (line,) = suspects[suspects["row"] == 7].to_dict("records")
    true = true_table().loc[7, "b"]
    assert (line["column"], line["observed"]) == ("b", frame.loc[7, "b"])
    assert (line["cause"], line["suggestion"]) == ("moved decimal point", true)
    assert true - 2 < line["lower"] < line["upper"] < true + 2


def test_the_shifts_are_those_of_refitting_least_squares(frame):
    def least_squares(data):
        return sm.OLS(data["y"], sm.add_constant(data[["a", "b", "c"]])).fit()

    items = {item.key: item for item in queue.queue_of(screened(frame, "y", "a,b,c"))}
    mended = frame.copy()
    mended.loc[7, "b"] = items[7, "b"].suggestion
    before = least_squares(frame)
    for item, data in (items[7, "b"], mended), (items["c", 0], frame.drop(ZEROS)):
        after = least_squares(data)
        moves = ((after.params - before.params).abs() / before.bse).drop("const")
        assert item.slope == moves.idxmax()
        np.testing.assert_allclose(
            [item.shift, item.slope_before, item.slope_after],
            [moves.max(), before.params[item.slope], after.params[item.slope]],
        )


def test_a_code_is_one_question_and_a_kept_cell_is_no_suspect(frame):
    first, *others = queue.queue_of(screened(frame, "", None))
    assert explanations.headline(first) == "Does 0 in “c” stand for a missing value?"
    assert list(first.rows) == ZEROS and all(item.row not in ZEROS for item in others)
    assert (7, "b") in [item.key for item in others]
    kept = screened(frame, "y", "a,log(b),c", (Decision(7, "b", "keep"),)).suspects
    assert "b" not in set(kept["column"][kept["row"] == 7])


def test_a_renewed_queue_keeps_its_order_and_its_decided_items():
    a, b, c, d, e = (Item(row, "x", 1.0) for row in range(5))
    made = queue.by_place([Decision(1, None, "exclude")])
    assert queue.renewed([a, b, c, d], [e, d, a], made) == (a, b, d, e)
    said = explanations.renewal_sentence([a, b, c, d], [a, b, d, e])
    assert said.endswith("1 suspect left the queue, and 1 joined it.")
    assert [queue.next_open([a, b, c], at, made) for at in range(3)] == [2, 2, 0]
    assert queue.next_open([b], 0, made) is None
