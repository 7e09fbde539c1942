from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.studies import Design
from shooting.teaching import lessons
from shooting.teaching.lesson_setup import MOST_ROWS, lab_on_data, simulated_lab
from shooting.teaching.outcomes import Outcome

METHODS = {name: {} for name in ("ls", "s", "mm", "shooting-s", "cell-mixture")}
LAB = simulated_lab(Design(), METHODS, seed=0)
SHOOTING_ONLY = simulated_lab(Design(), {"ls": {}, "shooting-s": {}}, seed=0)


def test_the_lab_has_the_papers_noise_and_slopes():
    assert LAB.sigma == pytest.approx(0.81, abs=0.005)
    assert simulated_lab(Design(correlation=0), {}, 0).sigma == pytest.approx(0.5)
    assert sorted(LAB.clean.slopes) == pytest.approx(np.arange(1, 16) / 15)
    assert (LAB.clean.y - LAB.clean.X @ LAB.clean.slopes).std() == pytest.approx(0.81, rel=0.25)


@pytest.mark.parametrize(("factor", "error"), [(1, 0), (0, 1), (0.75, 0.25), (-1, 2)])
def test_the_error_is_a_share_of_the_signal(factor, error):
    assert LAB.error(factor * LAB.clean.slopes, LAB.clean.slopes) == pytest.approx(error)


def test_both_placements_hold_as_many_wrong_cells():
    lab = simulated_lab(Design(n=50), {}, 0)
    epsilon = lessons.whole_row_share(lab, 0.075)
    by_cells, by_rows = (lab.run("dense", epsilon, whole_rows=packed) for packed in (False, True))
    assert by_cells.wrong.to_numpy().sum() == by_rows.wrong.to_numpy().sum() == 60
    sentence = lessons.placement_sentence(by_cells, by_rows, epsilon)
    assert "60 wrong cells spoil 8.0% of the rows" in sentence
    assert sentence.endswith(f"predicts {1 - 0.92**15:.0%}.")


def test_the_methods_break_down_in_the_order_of_the_papers_table_2():
    clean = LAB.run("dense", 0)
    assert max(clean.errors.values()) < lessons.SLIPPING_FROM
    assert lessons.breakdown_sentence(LAB.run("dense", 0.075), 0.075).endswith(
        "LS, S and MM have broken down; Shooting S and Cell mixture hold."
    )
    errors = {"ls": 0.3, "s": 0.29, "mm": 0.2, "shooting-s": 0.19}
    assert lessons.breakdown_sentence(replace(clean, errors=errors), 0.01).endswith(
        "LS has broken down; S and MM are slipping; Shooting S holds."
    )
    assert "LS has broken down; S, MM" in lessons.breakdown_sentence(
        LAB.run("rows-dense", 0.1), 0.1
    )


def test_the_next_to_break_is_looked_for_among_those_still_standing():
    errors = pd.DataFrame({"a": [0, 1, 1, 1], "b": [0, 0, 0.2, 0.3], "c": [0, 0, 0, 0.1]})
    assert lessons.next_to_break(errors, 0) == (["a", "b", "c"], 1, ["a"])
    assert lessons.next_to_break(errors, 1) == (["b", "c"], 3, ["b"])
    assert lessons.next_to_break(errors[["c"]], 0) == (["c"], 3, [])


def test_a_column_that_has_not_had_its_turn_holds_no_miss():
    found = SHOOTING_ONLY.run("dense", 0.05)
    cells = lessons.step_outcomes(found, found.fits["shooting-s"].sweeps.step(1), ["x1", "x2"])
    assert (cells.iloc[:, 2:] == Outcome.UNVISITED).all(axis=None)
    judged = cells.isin([Outcome.HIT, Outcome.MISS])
    assert judged.sum().sum() == found.wrong[["x1", "x2"]].sum().sum() > 0


def test_a_wrong_response_gets_its_own_line_and_only_shooting_cannot_point_at_it():
    found = LAB.run("responses", 0.05)
    wrong = found.wrong["y"]
    assert wrong.sum() == 5
    assert found.flags("cell-mixture")["y"][wrong].all()
    assert found.flags("mm")["y"][wrong].all()
    assert not found.flags("shooting-s")["y"].any()


def test_the_steps_lead_from_the_start_to_the_fit():
    found = SHOOTING_ONLY.run("dense", 0.05)
    sweeps = found.fits["shooting-s"].sweeps
    errors = lessons.errors_by_step(SHOOTING_ONLY, sweeps)
    assert len(errors) == len(sweeps.history) + 1
    assert errors.iloc[-1] == pytest.approx(found.errors["shooting-s"])
    sentence = lessons.step_sentence(SHOOTING_ONLY, found, sweeps.step(0))
    assert "(truth: 1)" in sentence
    assert sentence.endswith(f", {found.wrong['x1'].sum()} of them really wrong.")


def test_reversing_the_order_moves_the_blame_for_wrong_responses_to_the_last_column():
    found = SHOOTING_ONLY.run("responses", 0.05)
    forward = found.fits["shooting-s"]
    backward = lessons.reversed_fit(forward)
    rows = found.sample.wrong_response
    assert forward.flagged.loc[rows, "x1"].all()
    assert backward.flagged.loc[rows, "x15"].all()
    assert not backward.flagged.loc[rows, "x1"].any()
    sentence = lessons.order_sentence(SHOOTING_ONLY, forward, backward)
    assert "x1 forwards and x15 backwards" in sentence


def test_the_scale_holds_on_clean_data_and_collapses_with_gross_errors():
    clean, spoiled = (SHOOTING_ONLY.run("dense", epsilon) for epsilon in (0, 0.1))
    assert lessons.collapse_sentence(SHOOTING_ONLY, clean).startswith("The scale holds")
    assert lessons.collapse_sentence(SHOOTING_ONLY, spoiled).startswith("The scale collapses")


def test_good_leverage_points_help_ls_and_hurt_shooting():
    before, after = (SHOOTING_ONLY.run("good-leverage", epsilon) for epsilon in (0, 0.05))
    assert after.errors["ls"] < before.errors["ls"]
    assert after.errors["shooting-s"] > before.errors["shooting-s"]
    assert lessons.leverage_sentence(SHOOTING_ONLY, before, after) == (
        "With 75 extreme but correct cells, the error falls for LS, but rises for Shooting S."
    )
    outcomes = lessons.leverage_outcomes(SHOOTING_ONLY, after, "ls")
    assert (outcomes == Outcome.EXTREME).to_numpy().sum() == 75


def test_real_data_are_cut_to_complete_rows_and_judged_by_each_methods_own_fit():
    sample = Design(n=700, p=2).draw()
    X = sample.X.assign(kind=pd.Categorical(list("ab") * 350))
    X.loc[:20, "x1"] = np.nan
    lab = lab_on_data(X, sample.y, {"ls": {}, "shooting-s": {}}, 0)
    assert len(lab.clean.X) == MOST_ROWS
    assert lab.clean.X.index.min() > 20
    untouched = lab.run("dense", 0)
    assert untouched.errors == {"ls": 0, "shooting-s": 0}
    assert lessons.reversed_fit(untouched.fits["shooting-s"]).sweeps.order[:2] == ["x2", "x1"]


def test_on_real_data_mm_supplies_the_truth_and_so_is_not_said_to_get_worse():
    sample = Design(p=3).draw()
    lab = lab_on_data(sample.X, sample.y, {"ls": {}, "mm": {}}, 0)
    before, after = (lab.run("good-leverage", epsilon) for epsilon in (0, 0.05))
    assert lessons.leverage_sentence(lab, before, after).endswith(" for LS.")


def test_a_table_of_dummies_alone_is_refused():
    sample = Design(p=2).draw()
    with pytest.raises(shooting.InputError, match="numeric predictor"):
        lab_on_data(sample.X > 0, sample.y, METHODS, 0)


def test_a_table_too_wide_to_draw_is_refused():
    sample = Design(p=41).draw()
    with pytest.raises(shooting.InputError, match="at most 40 predictors"):
        lab_on_data(sample.X, sample.y, METHODS, 0)
