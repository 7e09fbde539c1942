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
from tests.dashboard.grids import QUESTION, TABLE, act, grid, marked, press
from tests.dashboard.test_pages import AWKWARD, drawn, show, start, text
from tests.export.analyses import render
from tests.planted import ERRORS, planted_table, true_table


def made(app):
    return app.session_state["_visit"].sources["upload"].decisions


@pytest.mark.parametrize("name", AWKWARD)
def test_every_view_opens_on_awkward_data(name):
    app = show(start(AWKWARD[name], methods="LS"), "review")
    for view in "Table", "Log", "Checked", "One by one":
        app.button_group(key="review_view").set_value(view).run()
        assert not app.exception and not app.error and "nan" not in text(app).split()


def test_decisions_wait_for_no_fit_and_undo_all_can_be_undone(monkeypatch):
    app = show(start(planted_table()), "review")
    assert "0 of 3 decided" in text(app)
    monkeypatch.setattr(fitting, "fit_all", None)
    press(press(press(app, "Keep"), "Mark 1 cell missing"), "Exclude 1 row")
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
        assert f"Question {min(rows)}" in text(app) and grid(app, QUESTION)["rows"] == [
            rows[min(rows)]
        ]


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
    assert not app.main.checkbox and len(made(press(app, "Mark 1 cell missing"))) == 1


def test_like_suspects_are_one_question_that_opens_into_one_each():
    table, rows = true_table(), [10, 30, 50, 70, 90]
    table.loc[rows, "b"] += [30, -31, 32, -33, 34]  # One shift for all would be one place
    app = show(start(table), "review")
    assert "0 of 1 decided" in text(app) and "5 suspects in “b”" in text(app)
    app.text_input[0].set_value("10")
    assert "Choose a cell" in text(press(app, "Correct")) and made(app) == ()
    assert set(made(press(app, "Keep 5"))) == {Decision(row, "b", "keep") for row in rows}
    press(press(press(app, "Undo"), "Open one by one"), "Mark 1 cell missing")
    assert "1 of 5 decided" in text(app) and len(made(app)) == 1


def test_a_repeated_key_changes_no_row_until_one_is_chosen():
    table = panel.true_panel().rename(columns={"power": "y"})
    table.loc[500] = table.loc[41].mask(table.columns == "month", table.at[40, "month"])
    app = question(show(start(table), "review"), "Repeated key")
    for label in "Exclude 1 row", "Mark 1 cell missing":
        assert "Choose a cell" in text(press(app, label)) and made(app) == ()
    act(app, QUESTION, "open", 500, "month")
    assert made(press(app, "Exclude 1 row")) == (Decision(500, None, "exclude"),)
    assert "1 of 1 decided" in text(app)


def test_clicked_cells_narrow_an_answer_and_the_others_stay_open():
    app = question(
        show(start(panel.spoiled_panel().rename(columns={"power": "y"})), "review"), "Run"
    )
    for row in 154, 155, 157, 155:
        act(app, QUESTION, "open", row, "y")
    assert marked(app, QUESTION, "suspect").keys() == {(154, "y"), (157, "y")}
    assert [d.row for d in made(press(app, "Accept for 2 cells"))] == [154, 157]
    assert len(marked(app, QUESTION, "changed")) == 2
    assert len(made(press(app, "Keep 4 cells"))) == 6


def test_a_column_that_is_fine_is_not_asked_about_again_until_that_is_undone():
    table = planted_table()
    table.loc[60, "b"] = 300.5
    app = question(show(start(table), "review"), "“b” is")
    assert "0 of 4 decided" in text(app) and text(app).count("unusual and still true") == 1
    kept = made(press(app, "This column is fine: keep 2 cells"))
    assert {(*d.place, d.action) for d in kept} == {(7, "b", "keep"), (60, "b", "keep")}
    assert made(press(app, "Undo")) == () and "0 of 4 decided" in text(app)

    table.loc[90, "b"] = -77.5
    log = [(d.row, d.column, d.action, None, d.note) for d in kept]
    assert set(shooting.Review(table, decisions=log).questions()["column"]) == {"c", "y"}
    without_notes = shooting.Review(table, decisions=[line[:3] for line in log])
    assert "b" in set(without_notes.questions()["column"])


def test_the_table_is_filtered_opens_a_question_and_takes_an_edit():
    app = show(start(planted_table().assign(kind=list("uvw") * 40)), "review")
    app.button_group(key="review_view").set_value("Table").run()
    assert marked(app, TABLE, "suspect").keys() == ERRORS.keys()
    assert grid(app, TABLE)["count"] == 120 and grid(app, TABLE)["cells"][-1][:2] == ["u", "v"]

    press(act(app, TABLE, "open", 19, "c"), "Keep 1 cell")
    act(act(app, TABLE, "type", 50, "a", "9.5"), TABLE, "type", 51, "kind")
    assert marked(app, TABLE, "kept").keys() == {(19, "c")}
    changed = {place: cell["text"] for place, cell in marked(app, TABLE, "changed").items()}
    assert changed == {(50, "a"): "9.5", (51, "kind"): None}
    assert "not a number" in text(act(app, TABLE, "type", 52, "a", "x")) and len(made(app)) == 3
    assert len(made(act(app, TABLE, "undo", 52, "a"))) == 2

    app.button_group(key="review_only").set_value(["Suspect rows", "Suspect columns"]).run()
    assert grid(app, TABLE)["rows"] == [7, 19, 33]
    assert [column["name"] for column in grid(app, TABLE)["columns"]] == list("bcy")
    assert grid(app.text_input(key="_review_search").set_value("19").run(), TABLE)["rows"] == [19]
    assert not grid(app.text_input(key="_review_search").set_value("zz").run(), TABLE)["rows"]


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


def test_a_changed_role_reaches_the_model_and_the_one_table_of_columns():
    app = show(start(true_table().assign(site=[1, 2, 3] * 40), methods="LS"), "data")

    def model_after(column, role):
        app.selectbox(key="_role_column").set_value(column).run()
        app.selectbox(key="_role_chosen").set_value(role).run()
        return app.multiselect(key="_model_predictors").value

    assert model_after("a", "identifier") == ["b", "c"]
    assert model_after("site", "measurement") == ["b", "c"]
    assert model_after("site", "identifier") == ["b", "c"]
    assert model_after("site", "category") == ["b", "c", "factor(site)"]
    (columns,) = drawn(app, "table")
    assert columns["lines"][-1][:3] == ["site", "category", "predictor, as categories"]
    assert model_after("site", "measurement") == ["b", "c", "site"]
    assert "a" in press(app, "Forget my changes").multiselect(key="_model_predictors").value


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
    app = press(press(show(start(planted_table()), "review"), "Exclude 1 row"), "Previous")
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
