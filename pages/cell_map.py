"""Which cells does each method distrust?"""

import streamlit as st

from shooting.analysis import findings
from shooting.analysis.review.explanations import count_sentence
from shooting.analysis.verdicts import with_both_weights
from shooting.dashboard import shell, widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.views import map_controls, maps, sweep_orders, tables
from shooting.dashboard.views.sweep_orders import ORDERS

found = shell.analysis(maps.preview, needs_response=False)
if not found.verdicts:
    st.info(
        "Least squares trusts every cell; add a robust method in the sidebar to see a map."
        if found.fits
        else "The map shows measurements, and this table has none. Review has its other findings."
    )
    st.stop()


@widgets.fragment
def controls_and_map() -> None:
    headline = st.container()
    view = map_controls.controls(found)
    shown = map_controls.panels(found, view)
    frequency = None

    if view.stability:
        if not shown:
            st.info("Only shooting S and shooting MM have a sweep order; add one in the sidebar.")
            return
        fit = shown[0].fit
        if not sweep_orders.stability_is_at_hand(fit):
            st.info(f"This view refits {fit.label} {ORDERS} times, which takes a while here.")
            if not st.button("Run it", type="primary"):
                return
        with widgets.scratch():
            frequency = sweep_orders.stability(shown[0]).frequency
        sentence = findings.stability_sentence(shown[0], frequency, ORDERS)
    else:
        sentence = findings.map_sentence(shown)

    with headline:
        widgets.lead(sentence)
    widgets.caution(sweep_orders.map_caveats(shown))
    maps.paged_map(found, shown, view, frequency)
    if not found.fits:
        count = count_sentence(found.screening, found.queue)
        st.caption(f"The map shows measurements only, so see Review too. {count}")
        tables.checked(found.screening.checked)
        return

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        widgets.heading("Rows by class", HELP["whole"])
        widgets.notes(found.notes)
    tables.method_counts(found.memo(("both weights", *shown), lambda: with_both_weights(shown)))


controls_and_map()
