"""A study's results on screen, whether stored or live."""

from functools import cache
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from shooting.dashboard import widgets
from shooting.dashboard.glossary import PAPER
from shooting.dashboard.text import plain
from shooting.dashboard.views import tables
from shooting.export.csv_text import to_csv
from shooting.figures import study_plots
from shooting.studies.paper import claims, comparison, layout
from shooting.studies.paper.archive import stored_table
from shooting.studies.simulation.scenarios import AND, N_MSE

# Per measure: its column, and what it means.
_MEASURES = {
    N_MSE: (
        "value",
        "The number of rows times the mean squared error of the slopes; lower is better.",
    ),
    "F1": ("f1", "How well the flags match the wrong cells; 100% is no miss and no false alarm."),
    "Clean rows flagged": ("clean_rows_flagged", "Rows without an error that get a flag."),
    "Scale collapsed": ("collapsed", "Fits whose scale ends below a tenth of its starting value."),
}
_AND_MEANING = (
    "The average norm distance, or how far the standardized slopes move from the fit to the "
    "original data when rows are left out or errors added; lower is better. A bar spans its "
    "values over several fits to the original data, which differ in seed and sweep order."
)


class Shown(NamedTuple):
    """One measure of one panel."""

    terms: str
    figure: go.Figure
    table: pd.DataFrame
    caption: str


@cache
def _stored() -> tuple[pd.DataFrame, dict[str, pd.DataFrame], pd.DataFrame]:
    table = stored_table()
    return table, layout.panels(table), claims.claims_table(table)


@cache
def _stored_view(title: str, measure: str) -> tuple[str, Shown | None]:
    rows = _stored()[1][title]
    sentence = f"{comparison.ranking_sentence(rows)} {comparison.agreement_sentence(rows)}"
    return sentence, _describe(rows, measure)


def prepare_stored() -> None:
    _stored_view(next(iter(_stored()[1])), N_MSE)


def show_stored() -> None:
    table, panels, claimed = _stored()
    headline, controls = st.container(), _controls_row()
    label = f"Study, and its table in {PAPER}"
    title = controls.selectbox(label, list(panels), **widgets.bound("sim_table"))
    rows = panels[title]
    measure = _choose_measure(controls, rows)
    sentence, shown = _stored_view(title, measure)
    with headline:
        widgets.lead(sentence)
    _show(shown, measure, "sim_stored")

    widgets.heading("The commands behind these figures")
    # Not `st.code`, whose highlighter takes as long to load as the rest of the page.
    st.markdown("  \n".join(f"`{command}`" for command in rows["command"].unique()))
    _download(st.container(), "Download all stored runs", table)
    widgets.heading("The paper's three claims about shooting MM")
    st.caption(
        f"Over the settings of Tables 1–4 of {PAPER}. A ratio below 1 means that shooting MM is "
        "the better."
    )
    _table(claimed, "The claims about shooting MM")


def show_live(table: pd.DataFrame, command: str) -> None:
    headline, controls = st.container(), _controls_row()
    panels = layout.panels(table)
    rows = panels[controls.selectbox("Study", list(panels), key="_live_table")]
    measure = _choose_measure(controls, rows)
    _download(controls, "Download", table)
    with headline:
        widgets.lead(comparison.ranking_sentence(rows))
    _show(_describe(rows, measure), measure, "sim_live")
    st.code(command, language="bash", wrap_lines=True)


def _controls_row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def _choose_measure(slot: DeltaGenerator, rows: pd.DataFrame) -> str:
    if rows["measure"].iloc[0] == AND:
        slot.selectbox("Measure", [AND], width=200)
        return AND
    meanings = "\n\n".join(f"**{name}**: {text}" for name, (_, text) in _MEASURES.items())
    return slot.selectbox(
        "Measure", list(_MEASURES), help=meanings, width=200, **widgets.bound("sim_measure")
    )


def _describe(rows: pd.DataFrame, measure: str) -> Shown | None:
    share = None if measure in (AND, N_MSE) else _MEASURES[measure][0]
    if share is None:
        figure = study_plots.and_plot(rows) if measure == AND else study_plots.error_plot(rows)
    elif rows[share].notna().any():
        figure = study_plots.share_plot(rows, share, measure)
    else:
        return None
    low, high = rows["replicates"].agg(["min", "max"])
    replicates = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    cells = measure if share else layout.legend(rows)
    caption = f"{cells}, from {replicates} replicates, or data sets drawn at random."
    return Shown(_terms(rows, measure), figure, layout.wide_table(rows, share), caption)


def _show(shown: Shown | None, measure: str, key: str) -> None:
    if shown is None:
        st.info(f"{measure} is not defined for these errors; choose another measure.")
        return
    st.caption(plain(shown.terms))
    widgets.chart(shown.figure, key, f"{measure} of each method")
    _table(shown.table, "Results of each method")
    st.caption(plain(shown.caption))


def _terms(rows: pd.DataFrame, measure: str) -> str:
    if measure == AND:
        text = f"{AND}: {_AND_MEANING}"
    else:
        text = f"{measure}: {_MEASURES[measure][1]} ε is the share of errors put into the data."
    if measure == N_MSE:
        text += " Bars span two standard errors each way."
    if measure in (AND, N_MSE) and rows["published"].notna().any():
        text += f" Rings are the values published by {PAPER}."
    return text


def _table(frame: pd.DataFrame, alt: str) -> None:
    tables.show(frame.reset_index(), alt, lines=len(frame))


def _download(slot: DeltaGenerator, label: str, table: pd.DataFrame) -> None:
    slot.download_button(
        label,
        lambda: to_csv(table),
        "study.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
