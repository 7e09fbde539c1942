import numpy as np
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
    assert noise.std() == pytest.approx(25, rel=0.3)
    assert np.abs(FLATS[SLOPES.index].corr() - np.eye(3)).max(axis=None) < 0.1
    found = playground.play({}, METHODS)
    assert set(deeds(found).values()) == {"keeps every cell"}
    assert playground.sentence(found) is None


def test_one_wrong_area_tilts_ls_and_costs_mm_a_row_and_the_cellwise_methods_a_cell():
    found = playground.play({(3, 0): 230}, METHODS)
    assert deeds(found) == {
        "ls": "keeps every cell",
        "mm": "gives up all of Flat 4",
        "shooting-s": "marks Area of Flat 4",
        "cell-mixture": "marks Area of Flat 4",
    }
    assert playground.sentence(found) == (
        "With 1 wrong cell in 1 of the 20 rows, LS has broken down; "
        "MM, Shooting S and Cell mixture hold."
    )


def test_a_method_that_blames_the_wrong_cell_is_said_to():
    found = playground.play({(3, 3): 2400}, METHODS)
    assert deeds(found)["shooting-s"] == "wrongly marks Area of Flat 4"
    assert deeds(found)["cell-mixture"] == "marks Rent of Flat 4"


def test_the_line_of_ls_runs_through_the_means_with_its_slope():
    params = playground.play({}, {"ls": {}}).fits["ls"].params
    design = np.column_stack([np.ones(20), FLATS[SLOPES.index]])
    slope = np.linalg.lstsq(design, FLATS["Rent"])[0][2]
    start = FLATS["Rent"].mean() - slope * FLATS["Distance"].mean()
    assert playground.line_ends(params, 1) == pytest.approx([start, start + 30 * slope])


def test_cells_in_most_rows_break_mm_and_a_few_whole_rows_do_not():
    cells, rows = playground.cells_in_most_rows(0), playground.whole_rows(0)
    assert len({row for row, _ in cells}) == len(cells) > len(FLATS) / 2
    assert len(rows) == 4 * len({row for row, _ in rows}) == 12
    scattered, packed = (playground.play(edits, METHODS).errors for edits in (cells, rows))
    assert scattered["mm"] > BROKEN_FROM and scattered["cell-mixture"] < SLIPPING_FROM
    assert packed["ls"] > BROKEN_FROM and packed["mm"] < SLIPPING_FROM


def test_edits_survive_a_link():
    edits = playground.cells_in_most_rows(3)
    assert playground.parse_edits(playground.edits_text(edits)) == edits


@pytest.mark.parametrize(
    "text", ["1:1", "0:1:5", "21:1:5", "1:5:5", "1:1:nan", "1:1:1e99", "a:b:c"]
)
def test_a_link_with_a_cell_that_cannot_be_is_refused(text):
    with pytest.raises(InputError, match="no cell and value"):
        playground.parse_edits(text)
