"""The lab's page: the choice of lesson, its stage, and a word on its data in the sidebar."""

import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.lab import stage
from shooting.dashboard.lab.catalogue import FIRST_OF_RELEASE, LESSONS, LINKED
from shooting.dashboard.lab.scene import REFUSAL, Frame, Scene, View
from shooting.errors import InputError

_LESSON = "lesson"


def choose_lesson() -> str:
    implied: View = {}
    if stage.is_first_view():
        named = st.query_params.get(_LESSON)
        has_settings = any(key.startswith(("lab_", "step_", "order_")) for key in st.query_params)
        if named in LINKED:
            st.session_state[_LESSON], implied = LINKED[named]
        elif named is None and has_settings:
            st.session_state[_LESSON] = FIRST_OF_RELEASE
    lesson = st.segmented_control(
        "Lesson",
        list(LESSONS),
        default=next(iter(LESSONS)),
        required=True,
        label_visibility="collapsed",
        **widgets.bound(_LESSON),
    )
    stage.start(lesson, implied)
    return lesson


def show_lesson(name: str) -> None:
    st.html(stage.WEB / "page.css")
    if LESSONS[name].own_cast:
        # Such a lesson never changes the sidebar, so it can rerun alone, which is quicker.
        scene = st.fragment(_perform)(name)
    else:
        # A fragment is a container too. In another place, the last stage would linger above.
        with st.container():
            scene = _perform(name)
    if scene.made_up:
        _sidebar_note("lab_made_up", "Data", scene.made_up)
    if LESSONS[name].own_cast:
        _sidebar_note("lab_own_methods", "Methods", "This lesson has its own four.")
    if scene.finish:
        # The frame in view is on screen by now; a second run brings the others.
        scene.finish()
        st.rerun()


def _perform(name: str) -> Scene:
    scene = Scene(stage.view_of(name))
    try:
        with st.container(key="lab_waiting"), st.spinner("Fitting…"):
            LESSONS[name].perform(scene)
    except InputError as error:
        scene.frames = [Frame(REFUSAL, problem=str(error))]
    stage.show(name, scene)
    return scene


def _sidebar_note(key: str, title: str, text: str) -> None:
    with st.sidebar.container(key=key, gap=None):
        st.markdown(f":small[{title}]")
        st.caption(text)
