"""The component that shows a scene. Its scripts and styles are in web/."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from shooting.dashboard.components import script
from shooting.dashboard.lab.scene import ANSWER, OWNED, Scene, View

WEB = Path(__file__).with_name("web")
_KEY, _VIEWS = "stage", "_lab_views"
_SENT = ("view", "defaults", "local", "controls", "more", "player", "linked", "hint")
_POOLED_FROM = 24


def start(lesson: str, implied: View) -> None:
    """A visit's first lesson starts from its link, and every other from its own settings."""
    linked = {param: value for param, value in st.query_params.items() if OWNED.match(param)}
    st.session_state.setdefault(_VIEWS, {lesson: {**implied, **linked}})


def view_of(lesson: str) -> View:
    return st.session_state[_VIEWS].get(lesson, {})


def is_first_view() -> bool:
    return _VIEWS not in st.session_state


def show(lesson: str, scene: Scene) -> None:
    sent = {name: getattr(scene, name) for name in _SENT}
    frames = [frame and vars(frame) for frame in scene.frames]
    words = {"lesson": lesson, "terms": " ".join(scene.terms)}
    data = _pooled(sent | words | {"frames": frames, "answer": ANSWER, "owned": OWNED.pattern})
    # Registered on every run: the registry belongs to the server, which tests start anew.
    mount = st.components.v2.component("lab_stage", **_sources(), isolate_styles=False)
    mount(key=_KEY, data=data, on_request_change=_remember)


def _remember() -> None:
    request = st.session_state[_KEY]["request"]
    view = {str(param): str(value) for param, value in request["view"].items()}
    st.session_state.setdefault(_VIEWS, {})[request["lesson"]] = view


@cache
def _sources() -> dict[str, Any]:
    return {"js": script(WEB), "css": (WEB / "stage.css").read_text(encoding="utf-8")}


def _pooled(scene: dict[str, Any]) -> dict[str, Any]:
    """Frames repeat most of their long lists and texts, so each is sent once and pointed to."""
    places: dict[Any, int] = {}

    def pack(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: pack(own) for key, own in value.items()}
        if isinstance(value, list | tuple):
            if len(value) < _POOLED_FROM or not isinstance(value[0], float | str):
                return [pack(own) for own in value]
            value = tuple(value)
        elif not isinstance(value, str) or len(value) < _POOLED_FROM:
            return value
        return {"$": places.setdefault(value, len(places))}

    return {"scene": pack(scene), "pool": list(places)}
