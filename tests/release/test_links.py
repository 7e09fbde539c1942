"""Links with the pages and parameters in the manual of release 0.1.0 open the same view."""

from urllib.parse import parse_qs, urlencode

import pytest
from streamlit.testing.v1 import AppTest

from shooting.locations import APP_FOLDER
from tests.dashboard.lab.test_lab_page import scene_of


def follow(link):
    page, _, query = link.partition("?")
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=180)
    app.switch_page(f"pages/{page}.py")
    app.query_params.update(parse_qs(query))
    app.run()
    assert [problem.value for problem in [*app.exception, *app.error]] == []
    return app


@pytest.mark.parametrize(
    ("link", "controls"),
    [
        ("overview?data=Boston", {"data": "boston"}),
        ("data?data=Auto", {"data": "auto"}),
        ("simulation", {}),
        ("review?review_view=List", {"review_view": "Table", "review_only": ["Suspect rows"]}),
        (
            "cell_map?data=Boston&map_sort=File+order&map_rows=All&map_weights=ω",
            {"map_sort": "File order", "map_rows": "All", "map_weights": "ω"},
        ),
        ("cell_map?map_page=2&map_threshold=0.8", {"map_page": 2, "map_threshold": 0.8}),
        (
            "cell_map?map_search=Ford&map_flagged=true&map_panels=MM&map_columns=Weight",
            {"map_search": "Ford", "map_flagged": True}
            | {"map_panels": ["mm"], "map_columns": ["Weight"]},
        ),
        ("cell_map?map_view=Order+stability", {"map_view": "Order stability"}),
        (
            "coefficients?methods=MM&coef_units=Raw&coef_bootstrap=true&coef_intervals=true",
            {"coef_units": "Raw", "coef_bootstrap": True, "coef_intervals": True},
        ),
        (
            "coefficients?coef_view=Residuals&coef_method=MM&coef_cleaned=true",
            {"coef_view": "Residuals", "coef_method": "MM", "coef_cleaned": True},
        ),
        (
            "coefficients?methods=Shooting+lasso&methods=Shooting+ridge&coef_view=Penalty+path"
            "&coef_path=Shooting+ridge",
            {"coef_view": "Penalty path", "coef_path": "Shooting ridge"},
        ),
        (
            "observation?obs_view=Contributions&obs_method=MM&row=1",
            {"obs_view": "Contributions", "obs_method": "MM"},
        ),
        (
            "observation?methods=Shooting+S&methods=Shooting+MM&obs_view=Simple+regression"
            "&obs_shooting=Shooting+MM&row=1",
            {"obs_view": "Simple regression", "obs_shooting": "Shooting MM"},
        ),
        ("lab?lesson=Step by step", {"lesson": "Step by step"}),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_link_sets_the_controls_of_its_page(link, controls):
    app = follow(link)
    assert {key: app.session_state[key] for key in controls} == controls


@pytest.mark.parametrize("epsilon", ["0", "7.5"])
def test_a_link_sets_the_slider_of_a_lesson(epsilon):
    app = follow(f"lab?lesson=Breakdown&lab_epsilon={epsilon}")
    slider = scene_of(app)["player"]
    assert (app.session_state["lesson"], slider["value"]) == ("Breakdown", epsilon)


@pytest.mark.parametrize(
    ("lesson", "question", "settings"),
    [
        ("Playground", "What do wrong numbers do", {}),
        ("Cells or rows", "How many rows get one?", {"lab_epsilon": "10"}),
        ("Sweep order", "Sweep the columns backwards", {"order_errors": "Mild"}),
        ("Scale collapse", "where does the scale of", {"lab_errors": "Scattered"}),
        ("Good leverage", "extreme but right", {"lab_size_good-leverage": "20"}),
        ("Unusual is not wrong", "Which table holds a wrong value?", {}),
        ("Row or series", "holds a wrong height", {"lab_slip": "25"}),
        ("Find the errors", "Cars93, puzzle 1:", {}),
        ("Find the errors&puzzle_number=3", "Cars93, puzzle 3:", {}),
    ],
)
def test_a_link_to_a_lesson_opens_its_question_and_settings(lesson, question, settings):
    scene = scene_of(follow(f"lab?methods=MM&lab_p=3&lesson={lesson}&{urlencode(settings)}"))
    assert all(question in frame["question"] for frame in scene["frames"])
    shown = {own.get("param"): own.get("value") for own in scene["controls"] + scene["more"]}
    assert settings.items() <= shown.items()


def test_a_link_sets_the_model_the_tuning_a_correction_and_the_cell():
    app = follow(
        "observation?data=Auto&response=log(price)&predictors=mpg,displacement&label=make"
        "&fix=7:displacement:111&fix=8:mpg:&row=7&column=displacement"
        "&methods=Shooting+MM&methods=Shooting+ridge&impute=true"
        "&loss=lqq&order=random&breakdown=0.3&efficiency=0.9&cutoff=3.5&penalty=0.1&seed=4"
    )
    fits = app.session_state["_results"].fits
    assert list(fits) == ["shooting-mm", "shooting-ridge", "shooting-mm+impute"]
    fit = fits["shooting-mm"]
    tuning = {"loss": "lqq", "order": "random", "breakdown": 0.3, "efficiency": 0.9}
    assert fit.options == tuning | {"cutoff": 3.5, "seed": 4}
    assert fits["shooting-ridge"].penalty == 0.1
    assert (fit.y.name, list(fit.X)) == ("log(price)", ["mpg", "displacement"])
    assert fit.X.at[7, "displacement"] == 111 and 8 not in fit.X.index
    assert {7, "displacement"} <= {box.value for box in app.main.selectbox}
