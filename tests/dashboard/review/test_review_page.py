"""The Review page and the choice of a model, without a browser."""

import io

import pandas as pd
import pytest

import shooting
from shooting import limits
from shooting.analysis.review import screener
from shooting.dashboard.computing import fitting
from shooting.dashboard.data.uploads import Upload
from shooting.data.deciding.decisions import Decision
from shooting.data.table import Reading, ReadOptions
from tests import panel
from tests.dashboard.test_pages import AWKWARD, drawn, show, start, text
from tests.export.analyses import render
from tests.planted import planted_table, true_table


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception
    return app


def made(app):
    return app.session_state["_visit"].sources["upload"].decisions


@pytest.mark.parametrize("name", AWKWARD)
def test_every_view_opens_on_awkward_data(name):
    app = show(start(AWKWARD[name], methods="LS"), "review")
    for view in "List", "Log", "Checked", "One by one":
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


def test_the_page_and_its_workbook_have_the_numbers_of_a_review_in_python():
    def numbers_in_the_workbook():
        analysis = app.session_state["_visit"].reviews["upload"].analysis()
        lines = pd.read_excel(io.BytesIO(render("review", analysis)), engine="calamine")
        return dict(zip(lines["question"], lines["row"], strict=True))

    app, review = show(start(planted_table()), "review"), shooting.Review(planted_table())
    press(app, "Keep")
    review.keep(1)
    for numbers in [2, 3], [1, 2]:
        if numbers[0] == 1:
            press(app, "Check again")
            review.check_again()
        rows = review.questions()["row"].to_dict()
        assert numbers_in_the_workbook() == rows and list(rows) == numbers
        assert f"Question {min(rows)}" in text(app) and f"Row **{rows[min(rows)]}**" in text(app)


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


def question(app, words):
    for _ in range(10):
        if words in text(app):
            return app
        press(app, "Next")
    raise AssertionError(f"No question has {words}.")


def test_an_ordinary_value_is_not_offered_for_all_cells_that_hold_it():
    table = planted_table()
    table.loc[[7, 50], "b"] = 76.5
    app = question(show(start(table), "review"), "“b” is 76.5")
    assert not app.main.checkbox and len(made(press(app, "Mark missing"))) == 1


def test_like_suspects_are_one_question_that_opens_into_one_each():
    table, rows = true_table(), [10, 30, 50, 70, 90]
    table.loc[rows, "b"] += [30, -31, 32, -33, 34]  # One shift for all would be one place
    app = show(start(table), "review")
    assert "0 of 1 decided" in text(app) and "5 suspects in “b”" in text(app)
    app.text_input[0].set_value("10")
    assert "one by one" in text(press(app, "Correct")) and made(app) == ()
    assert set(made(press(app, "Keep 5"))) == {Decision(row, "b", "keep") for row in rows}
    press(press(press(app, "Undo"), "Open one by one"), "Mark missing")
    assert "1 of 5 decided" in text(app) and len(made(app)) == 1


def test_a_repeated_key_changes_no_row_until_one_is_chosen():
    table = panel.true_panel().rename(columns={"power": "y"})
    table.loc[500] = table.loc[41].mask(table.columns == "month", table.at[40, "month"])
    app = question(show(start(table), "review"), "Repeated key")
    for label in "Exclude row", "Mark missing":
        assert "Choose a cell" in text(press(app, label)) and made(app) == ()
    choice = app.main.selectbox[0]
    choice.set_value(next(at for at, name in enumerate(choice.options) if "Row 500" in name))
    assert made(press(app, "Exclude row")) == (Decision(500, None, "exclude"),)
    assert "1 of 1 decided" in text(app)


def test_an_all_clear_says_what_was_not_checked():
    table = true_table().assign(remark=[f"seen on visit {n} by us" for n in range(120)])
    app = start(table, methods="LS")
    for page in "overview", "review":
        (checked,) = (t for t in drawn(show(app, page), "table") if t["alt"] == "What was checked")
        assert checked["lines"][-1][:3] == ["remark", "free text", "any error"]
        assert checked["lines"][0][2].startswith("an error under")


def test_without_a_response_the_cells_are_still_checked_mapped_and_edited():
    app = show(start(planted_table().assign(kind=list("uvw") * 40)), "data")
    app.selectbox(key="_model_response").set_value("").run()
    assert press(app, "Numbers only").multiselect(key="_model_predictors").value == list("abcy")
    assert "120 rows raises 3 questions" in text(show(app, "overview"))
    assert "0 of 3 decided" in text(show(app, "review"))
    assert "without a response" in text(show(app, "coefficients"))
    assert "flags 3 cells in 3 rows" in text(show(app, "cell_map"))
    assert drawn(app, "map")[0]["panels"][0]["columns"] == list("abcy")
    assert "Number 1 of 3 rows" in text(show(app, "observation")) and not app.error
    (profile,) = drawn(app, "profile")
    flagged = next(line for line in profile["cells"] if line["sign"])
    true = true_table().at[profile["row"], flagged["column"]]
    assert float(flagged["values"][1]) == pytest.approx(true, abs=1)
    app.selectbox(key="_cell").set_value("kind").run().text_input(key="_typed").set_value("z")
    assert made(press(press(app, "Correct"), "Use it")) == (
        Decision(profile["row"], "kind", "correct", "z"),
    )


def test_a_model_changes_no_verdict_and_screens_nothing_anew(monkeypatch):
    app = show(start(planted_table()), "review")
    monkeypatch.setattr(screener, "screen_table", None)
    show(app, "data").multiselect(key="_model_predictors").set_value(["a"]).run()
    assert "0 of 3 decided" in text(show(app, "review"))
    assert "Cell mixture 1." in text(show(app, "overview")) and "raises 3 questions" in text(app)


def test_a_known_range_is_added_by_choosing_its_column_and_can_be_taken_back():
    table = true_table()
    app = show(start(table, methods="LS"), "data")
    app.selectbox(key="_rule_kind").set_value("A known range").run()
    app.selectbox(key="_rule_Values of").set_value("a").run()
    app.number_input(key="_rule_To").set_value(12.5).run()
    broken = int((table["a"] > 12.5).sum())
    next(button for button in app.button if button.label == "Add").click().run()
    assert f"broken in {broken} row" in app.checkbox(key="_rule a <= 12.5").label
    assert f"0 of {broken} decided" in text(show(app, "review")) and broken
    show(app, "data").checkbox(key="_rule a <= 12.5").uncheck().run()
    assert "No cell is in question" in text(show(app, "review"))


def test_checks_that_do_not_fit_are_refused_and_a_role_can_be_changed():
    app = show(start(panel.spoiled_panel().rename(columns={"power": "y"}), methods="LS"), "data")
    app.multiselect(key="_checks_time").set_value(["shop"]).run()
    assert "Nothing was changed" in text(app)
    assert app.multiselect(key="_checks_time").value == ["month"]
    app.selectbox(key="_role_column").set_value("y").run()
    app.selectbox(key="_role_chosen").set_value("identifier").run()
    assert "0 of 3 decided" in text(show(app, "review"))


def test_a_model_that_only_the_decisions_allow_is_shown_everywhere():
    table = planted_table()
    app = show(start(table), "review")
    reviews = app.session_state["_visit"].reviews
    reviews["upload"] = reviews["upload"].deciding([Decision(19, "c", "missing")])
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
    chances = app.session_state["_results"].fits["cell-mixture"].cells.probability["mpg"]
    assert chances[[3, 5]].tolist() == [0, 0] and chances[6] > 0.9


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


def test_a_project_that_is_too_large_to_save_says_so(monkeypatch):
    app = show(start(planted_table()), "review")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    next(button for button in app.main.download_button if button.label == "Save project").click()
    assert "too large to open again" in text(app.run())


def test_a_table_without_numbers_is_checked_on_every_page():
    lines = [f"Person {n},2024-03-{n % 28 + 1:02}" for n in (*range(40), 7)]
    app = show(start(), "data")
    content = "\n".join(["id,joined", *lines, ""]).encode()
    app.session_state["_submitted"] = Upload("roster.csv", content, ReadOptions(), Reading())
    assert "roster.csv has 41 rows" in text(app.run())
    for page in "overview", "cell_map", "observation", "review":
        assert not show(app, page).error
    assert made(press(app, "Accept")) == (Decision(42, None, "exclude"),)
