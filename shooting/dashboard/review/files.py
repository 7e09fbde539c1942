"""What the review leads to: the corrected file, the log, the project and the hand-over."""

import io
from collections.abc import Callable
from functools import partial

import streamlit as st

from shooting.dashboard import settings, widgets
from shooting.dashboard.data import received
from shooting.dashboard.session import state
from shooting.dashboard.session.state import Source
from shooting.dashboard.text import plain
from shooting.data.deciding.decision_files import read_decisions
from shooting.errors import InputError
from shooting.export import Analysis
from shooting.export.corrected.file import corrected_caveat
from shooting.export.downloads import BY_KEY
from shooting.review.state import ReviewState
from shooting.wording import counted

_MOST_PROBLEMS = 50


def latest(source: Source) -> Callable[[], Analysis]:
    """The analysis at the time of a download, which may be many decisions from now."""
    reviews, name, choices = state.visit().reviews, state.data_name(), settings.choices()
    return lambda: reviews.get(name, ReviewState(source)).analysis(choices)


def show(source: Source) -> None:
    button = partial(widgets.download, table=source.table, analysis=latest(source))
    with st.container(horizontal=True, key="review_files"):
        button(BY_KEY["corrected"], icon=":material/download:")
        button(BY_KEY["decisions"], icon=":material/download:")
        button(BY_KEY["project"], icon=":material/save:")
        handing_over = f"_hand_over {received.count()}"
        with st.popover("Hand over", icon=":material/forward_to_inbox:", key=handing_over):
            st.markdown("Send the questions to someone who knows the data. They need no app.")
            button(BY_KEY["review"], icon=":material/download:")
            button(BY_KEY["suspects"], icon=":material/download:")
            received.uploader("Apply a filled-in workbook or a decisions file", "answers", apply)
    if caveat := corrected_caveat(source.table):
        st.caption(plain(caveat))


def apply(name: str, content: bytes) -> None:
    """Apply the lines that match the table, and name the others in `report`."""
    source, file = state.source(), io.BytesIO(content)
    assert source is not None
    file.name = name
    try:
        found = read_decisions(file, source.table)
        state.use_decisions(source.decisions + found.decisions)
    except InputError as error:
        st.session_state["_applied"] = f"Nothing was applied. {error}", None
        return
    sentence = f"Applied {counted(len(found.decisions), 'decision')} from {name}."
    if found.problems:
        sentence += f" Left out {counted(len(found.problems), 'line')} that did not match:"
    st.session_state["_applied"] = sentence, found.problems + found.doubts


def report() -> None:
    if "_applied" not in st.session_state:
        st.empty()  # Keeps the position of what follows.
        return
    sentence, problems = st.session_state["_applied"]
    lines = [plain(sentence), *(f"- {plain(line)}" for line in (problems or ())[:_MOST_PROBLEMS])]
    if len(problems or ()) > _MOST_PROBLEMS:
        lines.append(f"- And {len(problems) - _MOST_PROBLEMS:,} more.")
    say = st.error if problems is None else st.warning if problems else st.success
    with st.container(horizontal=True, vertical_alignment="center"):
        say("\n".join(lines))
        st.button(
            "Dismiss", key="_dismiss_applied", on_click=st.session_state.pop, args=["_applied"]
        )
