"""The Review page and the choice of a model, without a browser."""

import pytest

from shooting.dashboard import fitting
from shooting.data.decisions import Decision
from tests.dashboard.test_pages import AWKWARD, show, start, text
from tests.planted import planted_table


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception
    return app


def made(app):
    return app.session_state["_visit"].sources["upload"].decisions


@pytest.mark.parametrize("name", AWKWARD)
def test_every_view_opens_on_awkward_data(name):
    app = show(start(AWKWARD[name], methods="LS"), "review")
    for view in "List", "Log", "One by one":
        app.button_group(key="review_view").set_value(view).run()
        assert not app.exception and not app.error and "nan" not in text(app).split()


def test_decisions_wait_for_no_fit_and_undo_all_can_be_undone(monkeypatch):
    app = show(start(planted_table()), "review")
    assert "0 of 3 decided" in text(app)
    monkeypatch.setattr(fitting, "fit_all", None)
    press(press(press(app, "Keep"), "Mark missing"), "Exclude row")
    assert "3 of 3 decided" in text(app)
    all_three = made(app)
    assert [decision.action for decision in all_three] == ["keep", "missing", "exclude"]
    app.button_group(key="review_view").set_value("Log").run()
    assert made(press(app, "Undo all")) == ()
    assert made(press(app, "Undo")) == all_three


def test_a_far_value_waits_for_confirmation():
    app = show(start(planted_table()), "review")
    app.text_input[0].set_value("5000")
    assert "far outside" in text(press(app, "Correct")) and made(app) == ()
    assert made(press(app, "Use it"))[0].value == 5000


def test_a_table_that_comes_back_as_a_workbook_says_so():
    app = show(start(planted_table()), "review")
    app.session_state["_visit"].sources["upload"].table.reading.delimited = True
    assert "is a workbook" not in text(app.run())
    app.session_state["_visit"].sources["upload"].table.reading.delimited = False
    assert "is a workbook" in text(app.run())


def test_one_action_covers_every_cell_of_a_column_with_that_value():
    table = planted_table()
    table.loc[[7, 50], "b"] = 76.5
    app = show(start(table), "review")
    while "“b” is 76.5" not in text(app):
        press(app, "Next")
    app.main.checkbox[0].check()
    assert made(press(app, "Mark missing")) == tuple(Decision(r, "b", "missing") for r in (7, 50))


def test_without_a_response_the_cells_are_still_checked():
    app = show(start(planted_table().assign(kind=list("uvw") * 40)), "data")
    app.selectbox(key="_model_response").set_value("").run()
    assert press(app, "Numbers only").multiselect(key="_model_predictors").value == list("abcy")
    assert "3 cells in 3 of 120 rows are suspect" in text(show(app, "overview"))
    assert "0 of 3 decided" in text(show(app, "review"))
    assert "without a response" in text(show(app, "coefficients"))
    assert "Outside the model" in text(show(app, "observation")) and not app.error


def test_a_model_that_only_the_decisions_allow_is_shown_everywhere():
    table = planted_table()
    app = show(start(table), "review")
    source = app.session_state["_visit"].sources["upload"]
    app.session_state["_visit"].sources["upload"] = source.with_decisions(
        (Decision(19, "c", "missing"),)
    )
    show(app, "data").selectbox(key="_transformed").set_value("c").run()
    press(app, "Replace it")
    for page in "review", "observation", "overview":
        assert not show(app, page).error
    assert "log(c)" in app.session_state["_results"].model.X
    press(app, "Undo")
    assert made(app) == (Decision(19, "c", "missing"),)


def test_a_link_holds_the_decisions_on_bundled_data():
    app = start(data="Auto", keep=["3:mpg", "5:mpg"], exclude="4", fix=["5:mpg:30", "6:mpg:99"])
    model = app.session_state["_results"].model
    assert 4 not in model.X.index and model.X.at[5, "mpg"] == 30
    trusted = app.session_state["_results"].fits["cell-mixture"].options["trusted"]
    assert set(trusted) == {(3, "mpg"), (5, "mpg")}


def test_a_cell_that_a_link_planted_is_a_suspect_and_keeping_it_keeps_that_value():
    app = show(start(data="Auto", fix="1:weight:293000"), "review")
    for _ in range(60):
        if "293,000, which" not in text(app):
            press(app, "Next")
    assert " 0 of " in text(app)
    kept = press(app, "Keep").session_state["_visit"].sources["auto"].decisions
    assert kept == (Decision(1, "weight", "correct", 293000.0),)


def test_deciding_anew_on_an_excluded_row_brings_it_back():
    app = press(press(show(start(planted_table()), "review"), "Exclude row"), "Previous")
    assert [decision.action for decision in made(press(app, "Keep"))] == ["keep"]
