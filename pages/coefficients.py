"""Do the methods tell the same story?"""

import streamlit as st

from shooting.dashboard import cache, intervals, results, shell, tables, widgets
from shooting.dashboard.glossary import HELP
from shooting.dashboard.text import plain
from shooting.errors import InputError
from shooting.figures import diagnostics as plots
from shooting.figures.coefficients import MOST_TERMS, coefficient_plot, penalty_path
from shooting.studies import diagnostics
from shooting.studies.coefficients import coefficient_sentence

shell.ensure()
found = results.current()
fits, labels = list(found.fits.values()), found.model.labels

widgets.lead(found.memo("coefficients", lambda: coefficient_sentence(fits)))
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    units = widgets.switch("Slopes", ["Standardized", "Raw"], "coef_units", HELP["standardized"])
    resample = st.toggle(
        "Bootstrap intervals", help=HELP["bootstrap"], **widgets.bound("coef_bootstrap")
    )
    widgets.notes(found.notes)
standardized = units == "Standardized"
resampled = intervals.bootstrapped(fits) if resample else {}
widgets.chart(coefficient_plot(fits, standardized, resampled), "coefficients", "Coefficients")
caption = intervals.kinds_sentence(fits, resampled)
if max(len(fit.params) for fit in fits) - 1 > MOST_TERMS:
    caption += f" The plot has the {MOST_TERMS} largest slopes, and the table has all."
st.caption(caption, help=HELP["interval"])

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    widgets.heading(f"{units} coefficients", HELP["coefficient"])
    with_intervals = st.toggle("With intervals", **widgets.bound("coef_intervals"))
tables.coefficient_table(fits, standardized, resampled if with_intervals else None)

for fit in fits:
    if fit.path is not None:
        widgets.heading(f"{fit.label}: coefficient path", HELP["path"])
        widgets.chart(penalty_path(fit), f"path {fit.method}", f"Coefficient path of {fit.label}")

widgets.heading("Residuals", HELP["standardized residual"])
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    fit = widgets.choose_fit(fits, "coef_method")
    cleaned = st.toggle("After cleaning", help=HELP["cleaning"], **widgets.bound("coef_cleaned"))
table = found.memo(("residuals", fit, cleaned), lambda: diagnostics.residual_table(fit, cleaned))
st.markdown(plain(diagnostics.residual_sentence(fit, table)))
left, middle, right = st.columns(3)
with left:
    st.markdown("**Residuals against fitted values**", help=HELP["fitted"])
    widgets.chart(plots.residual_plot(fit, table, labels), "fitted", "Residuals", widgets.open_row)
with middle:
    st.markdown("**Q–Q plot**", help=HELP["qq"])
    widgets.chart(plots.qq_plot(fit, table, labels), "qq", "Q–Q plot", widgets.open_row)
with right:
    st.markdown("**Outlier map**", help=HELP["outlier map"])
    try:
        with st.spinner("Measuring robust distances…"):
            distances = cache.study_of(
                fit, "distances", lambda: diagnostics.robust_distances(fit.X)
            )
    except InputError as error:
        st.info(plain(error))
    else:
        figure = plots.outlier_map(fit, table, distances, labels)
        widgets.chart(figure, "outliers", "Outlier map", widgets.open_row)
caption = "Click a point to open its row."
if len(table) > plots.MOST_POINTS:
    caption += f" The {plots.MOST_POINTS // 2} most extreme rows and a random sample are drawn."
st.caption(caption)
