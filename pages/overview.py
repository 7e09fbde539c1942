"""What is wrong in my data?"""

import streamlit as st

from shooting.analysis import disputes, findings
from shooting.analysis.verdicts import headline_verdicts, leading, with_both_weights
from shooting.dashboard import shell, widgets
from shooting.dashboard.computing import warm_up
from shooting.dashboard.glossary import HELP
from shooting.dashboard.text import plain
from shooting.dashboard.views import maps, suspects, sweep_orders, tables, welcome
from shooting.data.describing import scope_sentence

found = shell.analysis(maps.preview, needs_response=False, above=welcome.show)
source, model, verdicts = found.source, found.model, found.verdicts

if not found.fits:
    suspects.overview(found)
    st.stop()

shown = headline_verdicts(verdicts)
with widgets.scratch():
    sentence = found.memo("lead", lambda: maps.lead_behind_a_preview(found, shown))
widgets.lead(sentence)
with st.container(horizontal=True, vertical_alignment="center", key="scope"):
    st.caption(plain(f"{source.table.name}: {scope_sentence(model)}"), width="content")
    with st.popover("Data and model", icon=":material/table:", type="tertiary"):
        for sentence in filter(None, [source.table.origin, *source.table.notes]):
            st.caption(plain(sentence))
        tables.model_terms(source)
        st.page_link("pages/data.py", label="Change the data or the model")
    st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")
    widgets.notes(found.notes)
if not verdicts:
    suspects.whole_table(found)
    st.stop()

rows, columns = found.memo("worst", lambda: maps.worst_part(shown))
cells = found.memo("cells", lambda: found.cells_to_check(50))
widgets.caution(sweep_orders.map_caveats(shown))
maps.show(found, shown, rows, columns, to_check=cells)
with st.container(horizontal=True, vertical_alignment="center"):
    st.caption(
        f"The {len(rows)} most outlying rows. {maps.out_of_view(found, shown, rows, columns)} "
        "Click a cell to open its row.",
        width="content",
    )
    st.page_link("pages/cell_map.py", label="Whole map", icon=":material/grid_on:")

suspects.whole_table(found)

lead = leading(verdicts)
if lead is not None and len(cells):
    widgets.heading("Flagged cells of the model", HELP["cell"])
    st.markdown(plain(findings.ranking_sentence(lead, len(cells))))
    tables.cells_to_check(cells, model.labels)

widgets.heading("What each method distrusts", HELP["methods"])
if salvage := found.memo("salvage", lambda: findings.salvage_sentence(verdicts)):
    st.markdown(plain(salvage))
tables.method_counts(found.memo("both weights", lambda: with_both_weights(verdicts)))

if len(verdicts) > 1:
    widgets.heading("Where the methods disagree")
    disputed = found.memo("disputed", lambda: disputes.disagreements(verdicts))
    st.markdown(plain(disputes.disagreement_sentence(disputed)))
    if len(disputed):
        tables.disagreements(verdicts, disputed.index, model.labels)

warm_up.other_pages()
