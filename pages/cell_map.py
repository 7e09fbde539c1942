"""Which cells does each method distrust?"""

import streamlit as st

from shooting.dashboard import maps, results, shell, tables, widgets
from shooting.dashboard.glossary import HELP
from shooting.studies import findings
from shooting.studies.verdicts import Verdict

shell.ensure()
found = results.current()
maps.require_verdicts(found)

headline = st.container()
view = maps.controls(found)
shown = maps.panels(found, view)
frequency = None

if view.stability:
    swept = [v.fit for v in [*shown, *found.verdicts] if v.fit.sweeps is not None]
    if not swept:
        st.info("Only a shooting method has a sweep order; add one in the sidebar.")
        st.stop()
    shown = [
        found.memo(("swept", swept[0], view.omega), lambda: Verdict(swept[0], omega=view.omega))
    ]
    if not maps.stability_is_at_hand(swept[0]):
        st.info(f"This view refits {swept[0].label} {maps.ORDERS} times, which takes a while here.")
        if not st.button("Run it", type="primary"):
            st.stop()
    stability = maps.stability(shown[0])
    frequency = stability.frequency
    sentence = findings.stability_sentence(shown[0], frequency, maps.ORDERS)
else:
    sentence = findings.map_sentence(shown)

with headline:
    widgets.lead(sentence)
widgets.caution(maps.caveats(shown))
maps.paged_map(found, shown, view, frequency)

widgets.heading("Rows by class", HELP["whole"])
tables.method_counts(shown)
widgets.notes(found.notes)
