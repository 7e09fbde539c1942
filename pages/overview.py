"""What does each method make of the same table?"""

import streamlit as st

from shooting.analysis import disputes
from shooting.dashboard import shell, widgets
from shooting.dashboard.computing import warm_up
from shooting.dashboard.text import plain
from shooting.dashboard.views import (
    maps,
    model_hints,
    planted,
    side_by_side,
    suspects,
    tables,
    welcome,
)
from shooting.data.describing import scope_sentence
from shooting.errors import InputError

found = shell.analysis(maps.preview, needs_response=False, with_hints=False)
name, verdicts = found.table.name, found.verdicts
welcome.show()

if not found.fits:
    suspects.overview(found)
    st.stop()

number, refusal = planted.number(), None
with widgets.scratch():
    try:
        drawn = planted.draw(found, number) if number else None
    except InputError as error:
        drawn, number, refusal = None, 0, str(error)
    if drawn:
        shown = side_by_side.of_draw(found, drawn)
    else:
        shown = found.memo("side by side", lambda: side_by_side.of_data(found))

widgets.lead(shown.headline)
with st.container(horizontal=True, vertical_alignment="center", key="scope"):
    planted.buttons(number)
    scope = f"draw {number}, in a copy. Your data are untouched."
    st.caption(plain(f"{name}: {scope if drawn else scope_sentence(found.model)}"), width="content")
    widgets.notes(shown.warnings)
    if refusal:
        st.error(plain(refusal), icon=":material/error:")
shown.draw(name)
if drawn:
    st.stop()

model_hints.of_fits(found)
suspects.summary(found)

if len(verdicts) > 1:
    widgets.heading("Where the methods disagree")
    disputed = found.memo("disputed", lambda: disputes.disagreements(verdicts))
    st.markdown(plain(disputes.disagreement_sentence(disputed)))
    if len(disputed):
        tables.disagreements(verdicts, disputed.index, found.model.labels)

warm_up.other_pages()
