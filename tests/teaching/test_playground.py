import numpy as np
import pandas as pd
import pytest

from shooting import InputError
from shooting.teaching import playground
from shooting.teaching.lessons import BROKEN_FROM, SLIPPING_FROM
from shooting.teaching.playground import FLATS, SLOPES

METHODS = {name: {} for name in ("ls", "mm", "shooting-s", "cell-mixture")}


def deeds(found):
    return {
        name: playground.deed(found.fits[name], cells)
        for name, cells in playground.verdicts(found).items()
    }


def test_the_flats_follow_their_plane_and_no_method_flags_them():
    noise = FLATS["Rent"] - FLATS[SLOPES.index] @ SLOPES
    assert (noise - playground.TRUTH["Intercept"]).abs().max() <= 25
    found = playground.play({}, METHODS)
    assert set(deeds(found).values()) == {"keeps every cell"}
    assert playground.sentence(found) is None


def test_one_wrong_area_tilts_ls_and_costs_mm_a_row_and_the_cellwise_methods_a_cell():
    found = playground.play({(12, 0): 230}, METHODS)
    assert deeds(found) == {
        "ls": "keeps every cell",
        "mm": "gives up all of Flat 13",
        "shooting-s": "marks Area of Flat 13",
        "cell-mixture": "marks Area of Flat 13",
    }
    assert playground.sentence(found) == (
        "With 1 wrong cell in 1 of the 25 rows, LS is slipping; "
        "MM, Shooting S and Cell mixture hold."
    )


def test_a_method_that_blames_the_wrong_cell_is_said_to():
    found = playground.play({(3, 6): 2400}, METHODS)
    assert deeds(found)["shooting-s"] == "wrongly marks Area of Flat 4"
    assert deeds(found)["cell-mixture"] == "marks Rent of Flat 4"


def test_the_line_of_ls_runs_through_the_means_with_its_slope():
    params = playground.play({}, {"ls": {}}).fits["ls"].params
    design = np.column_stack([np.ones(25), FLATS[SLOPES.index]])
    slope = np.linalg.lstsq(design, FLATS["Rent"])[0][1]
    start = FLATS["Rent"].mean() - slope * FLATS["Area"].mean()
    assert playground.line_ends(params, 0) == pytest.approx([start, start + 250 * slope])


def errors_of_draws(edits):
    return pd.DataFrame([playground.play(own, METHODS).errors for own in edits])


def test_in_most_draws_cells_in_most_rows_break_mm_and_shooting_s_holds():
    draws = [playground.cells_in_most_rows(seed) for seed in range(40)]
    for cells in draws:
        assert len({row for row, _ in cells}) == len(cells) > len(FLATS) / 2
        assert all(value == pytest.approx(10 * FLATS.iat[at]) for at, value in cells.items())
    errors = errors_of_draws(draws)
    assert (errors[["ls", "mm"]] > BROKEN_FROM).mean().min() >= 0.9
    assert (errors["shooting-s"] < SLIPPING_FROM).mean() >= 0.7
    assert (errors["shooting-s"] < errors["mm"]).mean() >= 0.9
    assert (errors["cell-mixture"] < SLIPPING_FROM).mean() >= 0.9


def test_the_plotted_predictor_shows_the_line_of_a_broken_mm_far_from_the_truth():
    misses = []
    for seed in range(20):
        found = playground.play(playground.cells_in_most_rows(seed), METHODS)
        if found.errors["mm"] > BROKEN_FROM and found.errors["shooting-s"] < SLIPPING_FROM:
            name = SLOPES.index[playground.telling_predictor(found)]
            misses.append({m: fit.params[name] / SLOPES[name] - 1 for m, fit in found.fits.items()})
    misses = pd.DataFrame(misses).abs()
    assert misses[["ls", "mm"]].min(axis=None) > 0.5 > misses["shooting-s"].max()


@pytest.mark.parametrize(("cell", "plotted"), [((12, 0), 0), ((12, 2), 2), ((12, 6), 0)])
def test_one_wrong_cell_is_plotted_in_its_own_column_or_a_rent_against_the_area(cell, plotted):
    assert playground.telling_predictor(playground.play({cell: 2000}, METHODS)) == plotted


def test_further_errors_keep_the_earlier_ones_and_in_the_end_break_shooting_s():
    starts = [playground.cells_in_most_rows(seed) for seed in range(10)]
    draws = [playground.with_more_errors(own, 15, seed=0) for own in starts]
    for start, more in zip(starts, draws, strict=True):
        assert start.items() < more.items() and len(more) == 28
    assert (errors_of_draws(draws)["shooting-s"] > BROKEN_FROM).mean() >= 0.8
    assert len(playground.with_more_errors({}, 200, seed=0)) == 25 * 6


def test_a_few_whole_rows_break_only_ls():
    draws = [playground.whole_rows(seed) for seed in range(10)]
    assert all(len(own) == 7 * len({row for row, _ in own}) == 21 for own in draws)
    errors = errors_of_draws(draws)
    assert errors["ls"].min() > BROKEN_FROM
    assert errors.drop(columns="ls").median().max() < SLIPPING_FROM


def test_a_link_of_the_release_names_the_same_columns():
    edits = playground.parse_edits("4:1:230,4:2:25,4:3:150,4:4:2400")
    assert [FLATS.columns[column] for _, column in edits] == ["Area", "Distance", "Age", "Rent"]


def test_edits_survive_a_link():
    edits = playground.cells_in_most_rows(3)
    assert playground.parse_edits(playground.edits_text(edits)) == edits


@pytest.mark.parametrize(
    "text", ["1:1", "0:1:5", "26:1:5", "1:8:5", "1:1:nan", "1:1:1e99", "a:b:c"]
)
def test_a_link_with_a_cell_that_cannot_be_is_refused(text):
    with pytest.raises(InputError, match="no cell and value"):
        playground.parse_edits(text)
