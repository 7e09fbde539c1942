"""The first screen: every method's map of weights, with the slopes beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from shooting.analysis import findings
from shooting.analysis.map_rows import out_of_view_sentence
from shooting.analysis.verdicts import Verdict, rowwise_first
from shooting.dashboard import components, widgets
from shooting.dashboard.computing.results import Results
from shooting.dashboard.glossary import weight_terms
from shooting.dashboard.views import maps, sweep_orders
from shooting.figures.map_content import map_content
from shooting.figures.slope_table import shift_table, slope_table
from shooting.teaching import planting


@dataclass(frozen=True)
class Comparison:
    """`drawing` is for web/map.js."""

    headline: str
    warnings: list[str]
    drawing: dict[str, Any]
    caption: str
    opens_rows: bool

    def draw(self, name: str) -> None:
        opener = widgets.open_row if self.opens_rows else None
        components.draw(self.drawing, "map", f"Cell map of {name}", opener)
        st.caption(self.caption)


def of_data(found: Results) -> Comparison:
    fits = list(found.fits.values())
    shown = rowwise_first(fits)
    rows, columns = maps.worst_part(shown)
    drawing, caveats = _drawing(found, shown, rows, columns)
    return Comparison(
        findings.weights_sentence(shown),
        [*caveats, *found.notes],
        drawing | {"slopes": slope_table(fits)},
        f"The {len(rows)} most outlying rows. {out_of_view_sentence(shown, rows, columns)} "
        "Click a cell to open its row.",
        opens_rows=True,
    )


def of_draw(found: Results, draw: planting.Draw) -> Comparison:
    shown = rowwise_first(draw.after)
    rows, columns = draw.part(maps.WORST_ROWS, maps.WORST_COLUMNS)
    if len(columns) < maps.WORST_COLUMNS:
        columns = columns.append(pd.Index([found.model.y.name]))
    drawing, caveats = _drawing(found, shown, rows, columns, draw.wrong)
    return Comparison(
        planting.sentence(draw),
        [*draw.failures, *caveats],
        drawing | {"slopes": shift_table(draw)},
        "The first rows with a planted error, then some without. As for the paper's Table 5, an "
        "error lies about ten MADs above its column's median. Another draw may rank the methods "
        "otherwise.",
        opens_rows=False,
    )


def _drawing(
    found: Results,
    shown: Sequence[Verdict],
    rows: pd.Index,
    columns: pd.Index,
    planted: pd.DataFrame | None = None,
) -> tuple[dict[str, Any], list[str]]:
    """The map, with a warning on shooting's blame by its panel, and the other caveats."""
    data = map_content(shown, found.model.labels, rows, columns, planted=planted).as_data()
    notes = [sweep_orders.blame_caveat(verdict) for verdict in shown]
    for panel, note in zip(data["panels"], notes, strict=True):
        panel["note"] = note
    others = [caveat for caveat in sweep_orders.map_caveats(shown) if caveat not in notes]
    return data | {"terms": weight_terms(shown), "selected": None}, others
