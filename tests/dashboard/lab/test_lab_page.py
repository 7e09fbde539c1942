"""Every lesson at the ends of its settings and on awkward data, without a browser."""

import json

import pytest

from shooting.dashboard.lab.catalogue import LESSONS, LIMITS
from tests.dashboard.test_pages import AWKWARD, show, start

SMALL = {"lab_p": "2", "lab_n": "50"}


def refuse(constant):
    raise AssertionError(f"The browser cannot read {constant}.")


def scene_of(app):
    (stage,) = app.get("bidi_component")
    text = stage.proto.json or stage.proto.mixed.json
    pool = json.loads(text, parse_constant=refuse)["pool"]
    return json.loads(text, object_hook=lambda own: pool[own["$"]] if "$" in own else own)["scene"]


def scenes(view, frame=None, lessons=LESSONS):
    """What each lesson sends to the browser, given the same parameters, and so each limit."""
    app = start(frame, methods="MM")
    for lesson in lessons:
        for limit in LIMITS if lesson.startswith("Limits") else [""]:
            app.session_state["_lab_views"] = {lesson: view | {"lab_limit": limit}}
            app.session_state["lesson"] = lesson
            yield scene_of(show(app, "lab"))


@pytest.mark.parametrize("epsilon", ["0", "45"])
def test_each_lesson_asks_and_has_a_frame_for_every_place_of_its_slider(epsilon):
    for scene in scenes(SMALL | {"lab_epsilon": epsilon}):
        assert len(scene["frames"]) == (len(scene["player"]["options"]) if scene["player"] else 1)
        assert sum(control["kind"] != "button" for control in scene["controls"]) <= 2
        for frame in scene["frames"]:
            assert frame["question"].endswith("?") and frame["panel"] and not frame["problem"]
            assert "nan" not in str(frame["finding"])


@pytest.mark.parametrize(
    "name", ["factors and gaps", "only a factor", "tied response", "odd units"]
)
def test_awkward_data_give_a_figure_or_a_reason(name):
    for scene in scenes({"lab_loaded": "true"}, AWKWARD[name]):
        for frame in scene["frames"]:
            assert frame["panel"] or frame["problem"]
            assert "nan" not in str(frame["finding"])


def test_a_refusal_leaves_the_setting_that_ends_it():
    (scene,) = scenes({"lab_loaded": "true"}, AWKWARD["only a factor"], ["Breakdown"])
    assert "numeric predictor" in scene["frames"][0]["problem"]
    assert "lab_loaded" in [control["param"] for control in scene["more"]]


def test_the_breakdown_curve_ends_at_the_sliders_place():
    (scene,) = scenes(SMALL, lessons=["Breakdown"])
    for place, frame in enumerate(scene["frames"]):
        curve = frame["panel"]["panels"][0]["panels"][0]
        (line,) = [mark for mark in curve["marks"] if mark["name"] == "MM"]
        assert len(line["y"]) == place + 1


def test_the_opening_puzzle_goes_into_the_link_and_keeps_its_answers_on_the_server():
    (scene,) = scenes({}, lessons=["Find the errors"])
    (frame,) = scene["frames"]
    assert "puzzle 2:" in frame["question"] and scene["linked"] == {"puzzle_number": "2"}
    assert frame["table"]["stories"] is None and "really" not in json.dumps(frame).lower()


@pytest.mark.parametrize(
    ("lesson", "view"),
    [("Playground", {"play_cells": "99:1:1"}), ("Find the errors", {"puzzle_number": "-1"})],
)
def test_a_broken_link_is_explained(lesson, view):
    (scene,) = scenes(view, lessons=[lesson])
    assert "press Start again" in scene["frames"][0]["problem"]
