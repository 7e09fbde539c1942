import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.analysis import disputes, findings, observation
from shooting.analysis.map_rows import choose_rows, out_of_view_sentence
from shooting.analysis.verdicts import Verdict, leading, map_columns, verdicts_of, worst_first
from tests.planted import ERRORS, SLOPES, fit_with, labels_of, planted_table, true_table

LABELS = labels_of(true_table())


@pytest.fixture(scope="module")
def planted():
    table = planted_table()
    table.loc[50, "a"] = np.nan
    methods = ["ls", "mm", "shooting-s", "cell-mixture"]
    return verdicts_of(shooting.fit(table[list(SLOPES)], table["y"], name) for name in methods)


@pytest.fixture
def by_hand():
    whole_row = {(4, column): 0.0 for column in SLOPES}
    return verdicts_of(
        [
            fit_with("mm", {3: 0.0, 4: 0.1, 5: 0.4, 6: 0.5}),
            fit_with("shooting-s", {(3, "a"): 0.0, (8, "c"): 0.2} | whole_row),
            fit_with("shooting-mm", {(3, "b"): 0.0, (4, "a"): 0.0}),
        ]
    )


def test_the_cells_to_check_first_are_the_planted_ones(planted):
    assert leading(planted).fit.method == "cell-mixture"
    cells = findings.cells_to_check(planted, most=3).set_index(["row", "column"])
    assert set(cells.index) == set(ERRORS)
    for cell, error in ERRORS.items():
        assert cells.at[cell, "expected"] == pytest.approx(true_table().at[cell], abs=1)
        assert np.sign(cells.at[cell, "deviation"]) == np.sign(error)
        assert "MM" in cells.at[cell, "confirmed"]
    assert set(worst_first(planted)[:3]) == {row for row, _ in ERRORS}


def test_the_map_starts_with_the_rows_of_the_cells_to_check(planted):
    for verdicts in (planted, planted[:2]):
        rows = findings.cells_to_check(verdicts)["row"].drop_duplicates().tolist()
        assert worst_first(verdicts)[: len(rows)].tolist() == rows
    # Shooting alone goes by the residual before cleaning: 2 × 40, 1.5 × 25 and 30.
    assert worst_first(planted[1:2])[:3].tolist() == [7, 19, 33]


def test_split_blame_is_said_wherever_a_cell_is_named(planted):
    verdict = Verdict(planted[-1].fit)
    weights = pd.DataFrame(1.0, verdict.weights.index, verdict.weights.columns)
    weights.loc[[10, 11, 12], ["a", "b"]] = [[0.4, 0.65], [0.55, 0.6], [0.78, 0.79]]
    vars(verdict)["weights"] = weights
    assert verdict.alternatives.any(axis="columns").loc[10:12].tolist() == [True, True, False]
    assert "two cells in 2 rows" in findings.alternatives_caveat(verdict)
    assert "It may be “b” instead" in findings.lead_sentence([verdict], LABELS)
    assert "“b” instead." in observation.row_sentence([verdict], 10, "unit 10")
    assert "“a” or “b” may be wrong" in observation.row_sentence([verdict], 11, "unit 11")


def test_a_wrong_response_is_blamed_on_the_response(planted):
    assert observation.suspect_column(planted, 33) == "y"
    assert observation.row_sentence(planted, 33, "unit 33").startswith("In unit 33, “y” is")
    assert disputes.disagreements(planted).at[33, "kind"] == "cell"


def test_a_row_that_a_method_did_not_use_is_neither_flagged_nor_disputed(planted):
    assert findings.method_counts(planted)["rows"].tolist() == [119, 119, 120]
    assert disputes.blames(planted[0], [50]) == ["row not used"]
    assert 50 not in disputes.disagreements(planted).index
    assert 50 in worst_first(planted)


def test_counts_follow_the_threshold_and_the_papers_classes(by_hand):
    counts = findings.method_counts(by_hand)[["cells", "clean", "cellwise", "whole"]]
    assert counts.to_numpy().tolist() == [[9, 7, 0, 3], [5, 7, 2, 1], [2, 8, 2, 0]]
    stricter = Verdict(by_hand[0].fit, threshold=0.2)
    assert findings.method_counts([stricter])["whole"].item() == 2


def test_cells_that_mm_discards_and_the_others_keep(by_hand):
    assert findings.salvage_sentence(by_hand) == (
        "MM discards 3 rows, or 9 cells; of those, Shooting S keeps 5 and Shooting MM keeps 7."
    )


def test_disagreements_tell_another_cell_from_another_row(by_hand):
    assert disputes.disagreements(by_hand)["kind"].to_dict() == {3: "cell", 5: "row", 8: "row"}
    assert disputes.blames(by_hand[1], [2, 3, 4]) == ["nothing", "a", "whole row"]


def test_without_cell_mixture_no_sentence_blames_a_cell_unwarned(by_hand):
    assert "may blame the wrong cell" in findings.lead_sentence(by_hand, LABELS)
    assert "Check the whole row" in findings.ranking_sentence(leading(by_hand), 5)
    assert "perhaps wrongly" in observation.row_sentence(by_hand, 8, "unit 8")
    assert "may blame the wrong cell" in findings.map_caveat(by_hand[1])
    assert findings.map_caveat(by_hand[0]) is None


def test_a_shooting_map_has_a_caveat_however_stable_it_is():
    verdict = Verdict(shooting.fit(*shooting.load_dataset("auto")))
    for overlap in (None, 0.25, 1.0):
        assert "may blame the wrong cell" in findings.map_caveat(verdict, overlap)
    assert "only 25%" in findings.map_caveat(verdict, 0.25)


@pytest.mark.parametrize("method", ["shooting-s", "shooting-lasso", "cell-mixture", "mm"])
@pytest.mark.parametrize("omega", [False, True])
def test_a_rows_class_matches_the_flags_beside_it(method, omega):
    verdict = Verdict(shooting.fit(*shooting.load_dataset("auto"), method), omega=omega)
    assert (verdict.row_classes == "clean").equals(verdict.row_counts == 0)


def test_a_column_with_many_flags_is_said_beside_the_map():
    X, y = shooting.load_dataset("auto")
    X.iloc[::6, X.columns.get_loc("length")] *= 10
    fit = shooting.fit(X, y, "cell-mixture")
    assert "Many cells in “length”" in findings.map_caveat(Verdict(fit))


def test_a_collapsed_scale_is_said_beside_the_map():
    fit = shooting.fit(*shooting.load_dataset("cars93"), loss="skipped-huber")
    assert "collapsed" in findings.map_caveat(Verdict(fit))
    assert "cannot be trusted" in findings.lead_sentence([Verdict(fit)], LABELS)


def test_rows_can_be_sorted_filtered_and_searched(by_hand):
    def rows(**choices):
        return choose_rows(by_hand, LABELS, **choices).tolist()

    assert rows(sort=False) == list(range(2, 12))
    assert rows(flagged_only=True) == [3, 4, 8, 5]
    assert rows(sort=False, search=" UNIT 1") == [10, 11]
    assert rows(search=".*") == []
    assert observation.rows_to_review(by_hand).tolist() == [3, 4, 8, 5]


def test_flags_out_of_view_are_counted(by_hand):
    every_column = map_columns(by_hand)
    assert list(map_columns(by_hand, 1)) == ["a"]
    assert out_of_view_sentence(by_hand, pd.Index([3, 4]), pd.Index(["a", "b"])) == (
        "Not in view: 2 more rows that any of these methods flags and 2 flags in other columns."
    )
    assert "Every flag" in out_of_view_sentence(by_hand, pd.Index([3, 4, 5, 8]), every_column)
