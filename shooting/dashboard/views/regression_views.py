"""The views of the Coefficients page that lead to a paper: suspects, the table, predictions."""

import weakref

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shooting.analysis.regression.predictions import TITLES, Predictions
from shooting.analysis.regression.sensitivity import most_sensitive
from shooting.dashboard import widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.data import received
from shooting.dashboard.text import plain
from shooting.dashboard.views import intervals, tables
from shooting.data.modelling.new_rows import read_new_rows
from shooting.export.downloads import predictions_download, table_downloads
from shooting.export.regression.content import factors_of, regression_table
from shooting.number_text import number
from shooting.wording import listed

_MOST_PREDICTIONS = 500
_LINES_IN_VIEW = 16


def suspects(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    by_label = {fit.label: fit for fit in found.fits.values()}
    default = most_sensitive(by_label.values()).label
    with controls:
        chosen = st.segmented_control(
            "Method", list(by_label), default=default, required=True, **widgets.bound("coef_refit")
        )
    fit = by_label.get(chosen, by_label[default])
    with widgets.scratch(), st.spinner(f"Refitting {fit.label}…"):
        compared = found.memo(("sensitivity", fit), lambda: found.sensitivity(fit))
        table = compared.table.rename_axis("Term").reset_index()
    with headline:
        widgets.lead(compared.headline)
    alt = "The model with and without the suspects"
    tables.show(table, alt, numbers=list(compared.fits), lines=_LINES_IN_VIEW)
    st.caption(plain(compared.caption))
    st.page_link("pages/review.py", label="Review the suspects", icon=":material/checklist:")


def table_to_paste(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    by_label = {fit.label: name for name, fit in found.fits.items()}
    with controls:
        labels = st.pills(
            "Columns",
            list(by_label),
            default=list(by_label),
            selection_mode="multi",
            key=f"_table of {', '.join(by_label)}",
            persist_state="session",
        )
        under = widgets.switch("Under each estimate", ["Errors", "Intervals"], "coef_under")
        one_line = []
        if factors := list(factors_of(found)):
            one_line = st.multiselect(
                "Factors as one line",
                factors,
                key=f"_one line of {factors}",
                persist_state="session",
                placeholder="None",
                width=220,
            )
    if not labels:
        st.info("Choose at least one method as a column.")
        return
    methods = [name for label, name in by_label.items() if label in labels]
    intervals.await_errors([found.fits[name] for name in methods])
    choices = tuple(methods), under == "Intervals", tuple(one_line)
    table = found.memo(("table", choices), lambda: regression_table(found, *choices))
    with headline:
        widgets.lead(f"{table.title} by {listed(table.header[1:], 9)}, to paste into a paper.")
    with st.container(horizontal=True):
        for download in table_downloads(*choices):
            widgets.download(download, found.table, lambda: found, icon=":material/download:")
    lines = pd.DataFrame([*table.body, *table.foot], columns=["Term", *table.header[1:]])
    tables.show(lines, "Regression table", numbers=table.header[1:], lines=2 * _LINES_IN_VIEW)
    st.caption(plain(table.notes))
    st.markdown(plain(table.statement))
    st.caption("  \n".join(map(plain, table.references)))


def predictions(found: Results, headline: DeltaGenerator, controls: DeltaGenerator) -> None:
    table = found.source.table

    def take(name: str, content: bytes) -> None:
        st.session_state["_new_rows"] = weakref.ref(table), name, content

    received.uploader("New rows, with the predictors' columns as in your table", "new_rows", take)
    owner, name, content = st.session_state.get("_new_rows", (None, "", b""))
    if owner is None or owner() is not table:
        st.session_state.pop("_new_rows", None)
        with headline:
            widgets.lead("Upload new rows to predict their response.")
        return

    def predict() -> Predictions:
        new = read_new_rows(name, content, found.table, found.model.spec)
        return found.predictions(new)

    predicted = found.memo(("predictions", name, content), predict)
    with controls:
        fit = widgets.choose_fit(list(found.fits.values()), "coef_predictor")
    with headline:
        widgets.lead(predicted.headline)
    widgets.caution(predicted.warnings)
    lines = found.memo(("predicted", name, content, fit), lambda: predicted.by(fit))
    _show_predictions(lines.head(_MOST_PREDICTIONS))
    caption = f"{fit.label}'s predictions of {fit.y.name}."
    if fit.cells is not None:
        caption += " It first puts its own estimates in suspect and missing cells."
    if len(lines) > _MOST_PREDICTIONS:
        caption += f" The download has all {len(lines):,} rows."
    st.caption(plain(caption))
    download = predictions_download(predicted.new)
    widgets.download(download, table, lambda: found, icon=":material/download:")


def _show_predictions(lines: pd.DataFrame) -> None:
    shown = {"Row": lines["row"], "Label": lines["label"]}
    shown["Prediction"] = lines["prediction"].map(number)
    if lines["lower_95"].notna().any():
        ends = lines["lower_95"].map(number) + " to " + lines["upper_95"].map(number)
        shown["95% interval"] = ends.where(lines["lower_95"].notna(), "")
    shown |= {title: lines[kind] for kind, title in TITLES.items() if (lines[kind] != "").any()}
    tables.show(pd.DataFrame(shown), "Predictions", numbers=["Prediction", "95% interval"])
