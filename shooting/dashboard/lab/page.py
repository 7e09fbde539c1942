"""The lab's page: the choice of lesson, its stage, and a word on its data in the sidebar."""

import streamlit as st

from shooting.dashboard import widgets
from shooting.dashboard.lab import stage
from shooting.dashboard.lab.catalogue import FIRST_OF_RELEASE, LESSONS
from shooting.dashboard.lab.scene import REFUSAL, Frame, Scene
from shooting.errors import InputError

_LESSON = "lesson"


def choose_lesson() -> str:
    old_link = any(param.startswith(("lab_", "step_", "order_")) for param in st.query_params)
    if old_link and stage.is_first_view() and _LESSON not in st.query_params:
        st.session_state[_LESSON] = FIRST_OF_RELEASE
    return st.segmented_control(
        "Lesson",
        list(LESSONS),
        default=next(iter(LESSONS)),
        required=True,
        label_visibility="collapsed",
        **widgets.bound(_LESSON),
    )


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
    lesson = LESSONS[name]
    scene = Scene(stage.view_of(name), terms=list(lesson.terms))
    try:
        with st.container(key="lab_waiting"), st.spinner("Fitting…"):
            lesson.build(scene)
    except InputError as error:
        scene.frames = [Frame(REFUSAL, problem=str(error))]
    stage.show(name, scene, lesson.hint)
    return scene


def _sidebar_note(key: str, title: str, text: str) -> None:
    with st.sidebar.container(key=key, gap=None):
        st.markdown(f":small[{title}]")
        st.caption(text)
