"""The first screen, its planted errors and the sidebar's extensions, without a browser."""

import numpy as np
import pytest

import shooting
from tests.dashboard.test_pages import AWKWARD, drawn, show, start, text
from tests.planted import planted_table, true_table


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception
    return app


def first_map(app):
    return drawn(app, "map")[0]


def test_the_headline_and_the_slopes_are_those_of_the_four_methods_on_the_map():
    app = start(data="Auto", methods=["LS", "S", "MM", "Shooting S"])
    ls, s, mm, cellwise = (sum(panel["columnCounts"]) for panel in first_map(app)["panels"])
    assert ls == 0 and app.main.markdown[0].value.replace("\\", "") == (
        f"##### LS trusts every cell; S gives up {s} whole rows and MM {mm}; "
        f"Shooting S flags {cellwise} single cells."
    )
    X, y = shooting.load_dataset("auto")
    for j, method in enumerate(["ls", "s", "mm", "shooting-s"]):
        shown = [line["cells"][j]["text"] for line in first_map(app)["slopes"]["lines"]]
        slopes = [float(own.replace("−", "-")) for own in shown]
        expected = shooting.fit(X, y, method).standardized_params[X.columns]
        np.testing.assert_allclose(slopes, expected, atol=0.005)


def test_planted_errors_are_marked_and_leave_the_data_and_the_decisions_alone():
    app = start(data="Auto", fix="2:mpg:30", exclude="4")
    before, results = first_map(app), app.session_state["_results"]
    review = app.session_state["_visit"].reviews["auto"]
    frames = results.source.table.frame.copy(), results.model.X.copy()

    first = first_map(press(app, "Plant errors"))
    # 5% of 73 rows of 8 predictors
    assert "With 29 planted errors" in text(app) and not first["clickable"]
    mixture = first["panels"][-1]
    flagged = [[i, j] for i, j, _, sign in mixture["squares"] if sign == "too high"]
    assert len(mixture["planted"]) >= 15 and all(cell in flagged for cell in mixture["planted"])
    assert first_map(press(app, "Another draw"))["rows"] != first["rows"]

    assert app.session_state["_visit"].reviews["auto"] is review
    assert results.source.table.frame.equals(frames[0]) and results.model.X.equals(frames[1])
    assert app.session_state["_results"] is results
    assert first_map(press(app, "Remove the errors")) == before
    assert first_map(start(data="Auto", fix="2:mpg:30", exclude="4", planted="1")) == first


@pytest.mark.parametrize("name", AWKWARD)
def test_planting_in_awkward_data_gives_a_draw_or_a_reason(name):
    app = show(start(AWKWARD[name], planted="1"), "overview")
    reason = "Errors need a numeric predictor" if name == "only a factor" else "planted error"
    assert reason in text(app) and "nan" not in text(app).split() and first_map(app)["slopes"]


def test_a_map_of_rowwise_methods_frames_the_rows():
    (panel,) = first_map(start(planted_table(), methods="MM", planted="1"))["panels"]
    assert panel["planted"] == [[line, 0] for line in range(15)]


def test_the_extensions_wait_behind_one_control_unless_they_are_in_use():
    def offered(app):
        toggles = [toggle.label for toggle in app.sidebar.toggle]
        return [*app.button_group(key="methods").options, *toggles][5:]

    app = start(true_table())
    assert offered(app) == ["Extensions"]
    app.toggle(key="_extensions").set_value(True).run()
    extensions = ["Shooting MM", "Shooting lasso", "Shooting ridge"]
    assert offered(app) == [*extensions, "Extensions", "Flag, then impute"]
    app = start(true_table(), methods="Shooting lasso", impute="true")
    assert offered(app) == ["Shooting lasso", "Extensions", "Flag, then impute"]
