import colorsys

import numpy as np
import pytest

import shooting
from shooting.estimators.registry import METHODS
from shooting.figures import style
from shooting.figures.coefficients import coefficient_plot, penalty_path
from shooting.figures.contributions import contribution_plot
from shooting.figures.simple_regression import simple_regression
from tests.planted import SLOPES, planted_table, true_table


def fitted(method):
    table = planted_table()
    return shooting.fit(table[list(SLOPES)], table["y"], method)


def test_each_method_has_a_colour_and_a_marker_of_its_own():
    assert len({style.method_colour(name) for name in METHODS}) == len(METHODS)
    assert len({style.method_symbol(name) for name in METHODS}) == len(METHODS)


@pytest.mark.parametrize("name", METHODS)
def test_no_method_marks_its_suspects_in_green(name):
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(style.method_colour(name)[1:]))
    assert saturation == 0 or not 60 < 360 * hue < 180


def test_raw_dots_and_intervals_sit_on_the_true_slopes():
    dots = coefficient_plot([fitted("mm")], standardized=False).data
    for dot, slope in zip(dots, SLOPES.values(), strict=True):
        assert dot.y[0] == pytest.approx(slope, abs=0.15)
        assert 0 < dot.error_y.array[0] < 0.2
        assert "95% robust interval" in dot.hovertext[0]


def test_the_path_ends_at_zero_and_needs_a_penalized_fit():
    lines = penalty_path(fitted("shooting-lasso")).data[:-1]
    assert [line.y[np.argmax(line.x)] for line in lines] == pytest.approx([0, 0, 0], abs=0.05)
    with pytest.raises(shooting.InputError, match="no penalty path"):
        penalty_path(fitted("mm"))


def test_contributions_lead_to_the_true_fitted_value():
    bars, totals = contribution_plot(fitted("cell-mixture"), 7).data
    assert bars.base[-1] + bars.x[-1] == pytest.approx(totals.x[1])
    assert totals.x[1] == pytest.approx(true_table().at[7, "y"], abs=1)


def test_a_replaced_cell_moves_sideways_onto_the_line():
    fit = fitted("shooting-s")
    step = fit.sweeps.last_step(fit.flagged.loc[7].idxmax())
    move = next(t for t in simple_regression(step, row=7).data if t.name == "moves")
    assert move.x[0] == pytest.approx(planted_table().at[7, step.term])
    assert move.y[0] == move.y[1] == pytest.approx(step.intercept + step.slope * move.x[1])
