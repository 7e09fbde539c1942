"""What survives when a visitor's file is read again, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from shooting.dashboard.data.uploads import Upload
from shooting.data.deciding.decisions import Decision
from shooting.data.table import Reading, ReadOptions
from shooting.locations import APP_FOLDER
from shooting.review.state import ReviewState
from tests import panel
from tests.dashboard.grids import QUESTION, TABLE, act, marked, press
from tests.data.samples import CLEAN_TEXT
from tests.planted import true_table
from tests.screening.test_blocks import SHARED, studies

MPG_FIXED = Decision(3, "mpg", "correct", 19.0)
WEIGHT_FIXED = Decision(3, "weight", "correct", 3000.0)


@pytest.fixture
def app():
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=180)
    return app.switch_page("pages/data.py").run()


def paste(app, text):
    app.text_area(key="_pasted").set_value(text)
    next(button for button in app.button if button.label == "Read the cells").click().run()
    assert not app.exception


def in_use(app):
    return app.session_state["_visit"].sources["upload"]


def test_an_override_keeps_the_model_and_the_decisions_of_unchanged_columns(app):
    paste(app, CLEAN_TEXT)
    app.multiselect(key="_model_predictors").set_value(["weight", "mpg"]).run()
    source = in_use(app)
    corrected = source.with_decisions((MPG_FIXED, WEIGHT_FIXED))
    app.session_state["_visit"].reviews["upload"] = ReviewState(corrected)

    app.multiselect(key="_read_as_text").set_value(["mpg"]).run()
    assert in_use(app).table.frame["mpg"][2] == "22"
    assert in_use(app).spec == source.spec
    assert in_use(app).decisions == (WEIGHT_FIXED,)

    paste(app, CLEAN_TEXT.replace("4099", "4100"))
    assert in_use(app).spec == source.spec
    assert in_use(app).decisions == ()


def test_columns_may_be_called_like_those_of_our_tables(app):
    paste(app, CLEAN_TEXT.replace("mpg", "Row").replace("weight", "Column"))
    assert list(in_use(app).model.X) == ["Row", "headroom", "Column", "gear_ratio"]


def test_half_the_limit_stands_in_for_censored_values(app):
    paste(app, CLEAN_TEXT.replace(",4099,", ",<4000,"))
    assert in_use(app).table.frame["price"].isna().sum() == 1
    app.selectbox(key="_read_censored").set_value("half").run()
    assert in_use(app).table.frame["price"][2] == 2000


def test_decisions_are_told_from_a_table_with_such_columns(app):
    paste(app, "row,column,action,y\n1,2,stir,3.5\n2,5,heat,4.5\n3,1,stir,2.5\n")
    assert len(in_use(app).table.frame) == 3
    paste(app, "row,column,action,value,note\n3,y,correct,4,\n")
    assert in_use(app).decisions == (Decision(3, "y", "correct", 4.0),)


def test_blocks_of_rows_are_shown_and_switched_off_with_their_rules(app):
    def shown():
        return any("200 blocks of rows" in text.value for text in app.markdown)

    paste(app, studies(0, named=True)[0].to_csv(index=False))
    assert shown()
    next(button for button in app.button if button.label == "Switch off").click().run()
    assert set(in_use(app).checks.dropped_rules) == {f"{n} is fixed by study" for n in SHARED}
    assert not shown()


def test_all_files_together_get_back_the_model_and_keep_their_decisions(app):
    paste(app, panel.csv_of(panel.spoiled_panel()))
    assert (panel.MISSPELT, "shop") in marked(app, TABLE, "suspect")
    app.multiselect(key="_model_predictors").set_value(["food", "drink"]).run()
    first = in_use(act(app, TABLE, "type", panel.MISSPELT, "shop", "Brighton"))
    content = panel.csv_of(panel.next_month()).encode()
    later = Upload("january.csv", content, ReadOptions(), Reading(), earlier=first.history)
    app.session_state["_submitted"] = later
    assert in_use(act(app.run(), TABLE, "type", 2, "power", "300")).spec.response is None

    together = in_use(press(app, "Use all files together"))
    assert together.spec == first.spec and len(together.model.y) == 193 + 8
    assert together.model.y[195] == 300 and together.decisions[0] == first.decisions[0]

    latest = in_use(press(app, "Use the latest file only"))
    assert latest.decisions == (Decision(2, "power", "correct", 300.0),)
    assert latest.earlier == first.history
    assert in_use(press(app, "Back to")).spec == first.spec


def test_text_that_is_called_a_measurement_gets_one_slope(app):
    table = true_table().assign(children=["0", "1", "2", "3+"] * 30)
    paste(app, table.to_csv(index=False))
    assert in_use(app).model.X["children"].dtype == "category"
    app.selectbox(key="_role_column").set_value("children").run()
    app.selectbox(key="_role_chosen").set_value("measurement").run()
    assert in_use(app).model.X["children"].tolist()[:3] == [0, 1, 2]


def test_a_click_on_a_suspect_leads_to_its_question_whatever_view_was_open(app):
    paste(app, panel.csv_of(panel.spoiled_panel()))
    app.switch_page("pages/review.py").run().button_group(key="review_view").set_value("Log").run()
    act(app.switch_page("pages/data.py").run(), TABLE, "open", panel.BROKEN_SUM, "drink")
    assert marked(app, QUESTION, "suspect").keys() == {(panel.BROKEN_SUM, "drink")}
