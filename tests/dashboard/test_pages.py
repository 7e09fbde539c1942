"""The analysis pages on awkward data and settings, without a browser."""

import json
import threading

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from shooting.dashboard import widgets
from shooting.dashboard.computing import fitting
from shooting.dashboard.session import state
from shooting.data.modelling.model import guess_spec
from shooting.data.table import Table
from shooting.estimators.registry import METHODS
from shooting.locations import APP_FOLDER
from shooting.review.state import ReviewState
from tests.planted import planted_table, true_table

PAGES = ["overview", "cell_map", "coefficients", "observation"]


def start(frame=None, terms=None, **parameters):
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=180)
    app.query_params.update(parameters)
    if frame is not None:
        table = Table(frame, "test")
        source = state.Source(table, guess_spec(table, "y", terms, label=""))
        app.session_state["_visit"] = state.Visit(
            requested=state.UPLOAD, reviews={state.UPLOAD: ReviewState(source)}
        )
    return app.run()


def show(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert [problem.value for problem in app.exception] == []
    return app


def text(app):
    parts = [*app.main.markdown, *app.main.caption, *app.info, *app.warning, *app.error]
    return " ".join(part.value for part in parts).replace("\\", "")


def drawn(app, kind):
    """The data of the maps, profiles or tables on the page."""
    sent = (part.proto.json for part in app.get("bidi_component"))
    every = [json.loads(json.loads(data)) for data in sent if data]
    return [content for content in every if content["kind"] == kind]


def has_figure(app):
    return bool(app.get("plotly_chart") or drawn(app, "map") or drawn(app, "profile"))


def with_factors_and_gaps():
    table = planted_table().assign(kind=list("uvw") * 40, used=[True, False] * 60, same=1.0)
    table.loc[[7, 40], "a"], table.loc[41, "kind"], table.loc[42, "y"] = np.nan, None, np.nan
    table.loc[43, "c"] = np.inf
    return table


AWKWARD = {
    "factors and gaps": with_factors_and_gaps(),
    "one predictor": planted_table()[["b", "y"]],
    "only a factor": with_factors_and_gaps()[["kind", "y"]],
    "exact fit": true_table().assign(y=lambda t: t["a"] + 2 * t["b"]),
    "tied response": true_table().assign(y=[5.0] * 100 + [1.0, 3.0] * 10),
    "odd units": planted_table() * [1e9, 1e-9, 1, 1e12],
    "few rows": true_table(6),
}


def test_no_page_shows_a_fit_that_runs_through_the_ties_of_the_response():
    app = start(AWKWARD["tied response"])
    for page in PAGES:
        assert "Cell mixture gives no result: “y” is tied at 5" in text(show(app, page))
        panels = {panel["title"] for own in drawn(app, "map") for panel in own["panels"]}
        assert panels <= {"LS"} and "nan" not in text(app).split()
    assert "For LS," in text(show(app, "coefficients")) and has_figure(app)


@pytest.mark.parametrize("name", [name for name in AWKWARD if name != "tied response"])
def test_every_page_leads_with_a_finding_on_awkward_data(name):
    app = start(AWKWARD[name])
    for page in PAGES:
        finding = show(app, page).main.markdown[0].value
        assert finding.startswith("#####") and "nan" not in finding.split()
        assert has_figure(app)
    for page, key, view in [
        ("observation", "obs_view", "Contributions"),
        ("observation", "obs_view", "Simple regression"),
        ("coefficients", "coef_view", "Residuals"),
        ("cell_map", "map_view", "Order stability"),
    ]:
        show(app, page).button_group(key=key).set_value(view).run()
        assert not app.exception and "nan" not in text(app).split()
        assert has_figure(app) or app.info


def test_a_penalized_method_adds_its_path():
    app = start(true_table(), methods="Shooting lasso", penalty="1000")
    show(app, "coefficients").button_group(key="coef_view").set_value("Penalty path").run()
    assert "Shooting lasso sets every slope to zero" in text(app)


def test_a_long_wait_shows_the_finished_methods_with_their_warning(monkeypatch):
    real_fit, real_caution, released, early = fitting.fit, widgets.caution, threading.Event(), []

    def slow_mixture(X, y, name, **more):
        if name == "cell-mixture":
            assert released.wait(120)
        return real_fit(X, y, name, **more)

    def caution(sentences):
        if not released.is_set():
            early.extend(sentences)
        released.set()
        real_caution(sentences)

    monkeypatch.setattr(fitting, "fit", slow_mixture)
    monkeypatch.setattr(fitting, "_PREVIEW_AFTER_SECONDS", 0)
    monkeypatch.setattr(widgets, "caution", caution)
    app = start(planted_table(57))
    assert any(sentence.startswith("Shooting S may blame the wrong cell") for sentence in early)
    assert "single cells and Cell mixture" in text(app) and "so far" not in text(app)


@pytest.mark.parametrize("name", ["ls", "s", "shooting-mm", "shooting-lasso", "shooting-ridge"])
def test_each_method_can_stand_alone(name):
    app = start(with_factors_and_gaps(), methods=METHODS[name].label, impute="true")
    for page in PAGES:
        shown = text(show(app, page))
        assert ("Least squares" if name == "ls" else METHODS[name].label) in shown or (
            page == "coefficients"
        )
        assert ("needs a cellwise method" in shown) != METHODS[name].cellwise
    assert ("imputed" in drawn(app, "table")[0]["lines"][-1][0]) == METHODS[name].cellwise


def test_a_method_that_refuses_leaves_the_others_on_screen():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 35))).add_prefix("x")
    table = wide.assign(y=3 * wide["x0"] + wide["x34"])
    app = start(table, ",".join(wide), methods=["S", "MM", "Shooting lasso"])
    for page in PAGES:
        assert "Each of S and MM needs at least 37 rows" in text(show(app, page))
        assert has_figure(app)


def test_a_method_that_crashes_leaves_the_others_on_screen(monkeypatch):
    real_fit = fitting.fit
    monkeypatch.setattr(
        fitting,
        "fit",
        lambda X, y, name, **more: 1 / 0 if name == "s" else real_fit(X, y, name, **more),
    )
    app = show(start(true_table(31)), "coefficients")
    assert "S failed on these data" in text(app)
    headings = {column["name"] for column in drawn(app, "table")[0]["columns"]}
    assert {"LS", "MM"} <= headings and "S" not in headings


def test_a_level_whose_two_rows_disagree_is_named_beside_the_map():
    table = true_table().assign(kind=["rare"] * 2 + ["u", "v"] * 59)
    table.loc[2, "y"] += 8
    lines = [part.value for part in show(start(table), "cell_map").main.markdown]
    assert any(":orange[" in line and "(rows 2 and 3" in line.replace("\\", "") for line in lines)


def test_only_the_methods_that_an_option_concerns_are_refitted(monkeypatch):
    real_fit, fitted = fitting.fit, []
    monkeypatch.setattr(
        fitting,
        "fit",
        lambda X, y, name, **more: fitted.append(name) or real_fit(X, y, name, **more),
    )
    app = start(planted_table(41))
    assert sorted(fitted) == ["cell-mixture", "ls", "mm", "s", "shooting-s"]
    fitted.clear()
    for page in PAGES:
        show(app, page)
    show(app, "cell_map").slider(key="map_threshold").set_value(0.8).run()
    assert fitted == []
    app.selectbox(key="loss").set_value("lqq").run()
    assert sorted(fitted) == ["mm", "s", "shooting-s"]


@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        ({"row": "999"}, "rows go from 1 to 93"),
        ({"predictors": "Horsepwer"}, "Horsepwer"),
        ({"fix": "3:Price:cheap"}, "“cheap” is not a number"),
    ],
)
def test_a_bad_link_gets_a_sentence_and_the_default_view(parameters, sentence):
    app = start(**parameters)
    assert sentence in text(app)
    assert "“Price” on 14 predictors" in text(app)


def test_a_link_to_an_upload_asks_for_the_table():
    assert "No table of yours is loaded" in text(start(data="Your own"))


def test_a_correction_that_the_model_cannot_take_changes_nothing():
    app = show(start(data="Boston", row="400", column="log(lstat)"), "observation")
    app.text_input(key="_typed").set_value("-1")
    next(button for button in app.button if button.label == "Refit").click().run()
    assert "needs positive values" in text(app)
    assert "fix" not in app.query_params


def test_observation_opens_on_a_row_that_every_method_used():
    table = true_table()
    table.loc[[3, 8], "a"] = 5000, 50
    table.loc[3, "b"] = np.nan
    for app, row in (start(table), 8), (start(), None):
        (profile,) = drawn(show(app, "observation"), "profile")
        assert row in (None, profile["row"])
        assert "–" not in [weight["text"] for weight in profile["cells"][0]["weights"]]
