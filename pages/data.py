"""Which table, how was it read, how is it checked, and which model?"""

from functools import partial

import streamlit as st

from shooting.dashboard import shell, widgets
from shooting.dashboard.data import checks_editor, columns, several_files, upload_forms, uploads
from shooting.dashboard.data.model_builder import ModelBuilder
from shooting.dashboard.grid import component
from shooting.dashboard.grid.content import Grid
from shooting.dashboard.review import files, page, position, table
from shooting.dashboard.session import state, url
from shooting.dashboard.text import plain
from shooting.data import describing
from shooting.data.bundled import DATASETS

LINES = 8

shell.ensure()
if page.FROM_ELSEWHERE in st.session_state:
    st.switch_page("pages/review.py", query_params=url.parameters(with_cell=False))
uploads.read_submitted()
source, upload = state.source(), uploads.shown()

if source is None:
    widgets.lead("Upload a table or paste its cells, with one observation in each row.")
else:
    widgets.lead(describing.model_sentence(source.table, source.model))
upload_forms.intake()
files.report()
upload_forms.left_behind()

if upload and upload.problem:
    unchanged = f" The analysis of {source.table.name} stays as it was." if source else ""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.error(plain(f"{upload.name}: {upload.problem}{unchanged}"), icon=":material/error:")
        st.button("Dismiss", on_click=uploads.dismiss)
    upload_forms.review(upload)
    if upload.table and upload.spec:
        widgets.heading("Model")
        ModelBuilder(upload.table, upload.spec, partial(uploads.accept, upload)).show()
    if upload.table:
        st.fragment(component.show)(Grid.of(upload.table), table.ALT, LINES)
    st.stop()
if source is None:
    st.stop()

dataset = DATASETS.get(state.data_name())
if dataset:
    st.markdown(plain(" ".join([dataset.summary, *dataset.notes])))
    st.caption(plain(f"Origin: {dataset.origin}"))
elif upload:
    upload_forms.review(upload)
several_files.show(source)
with widgets.scratch():
    items = position.at_hand(source)
opened = partial(st.session_state.__setitem__, page.FROM_ELSEWHERE, True)
table.show(table.marked(source, items or ()), items or (), LINES, opened, st.rerun)

widgets.heading("Checks")
checks = st.container()

widgets.heading("Model")
ModelBuilder(source.table, source.spec, state.use_spec).show(dataset.preset if dataset else None)
widgets.caution(source.model.warnings)
if missing := describing.missing_sentence(source.model):
    st.markdown(plain(missing))
with st.container(horizontal=True):
    st.page_link("pages/overview.py", label="See what is wrong", icon=":material/dashboard:")
    st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")
    st.page_link(
        "pages/coefficients.py", label="See the coefficients", icon=":material/linear_scale:"
    )

# Last, as it waits for the screening.
with checks:
    columns.show(source, checks_editor.show(source))
if items is None and position.at_hand(source) is not None:
    st.rerun()  # The table gets its suspects.
