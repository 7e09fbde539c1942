import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shooting.analysis.review.items import Cell, Item
from shooting.analysis.review.queue import together
from shooting.data.checks import Checks
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Project
from shooting.data.table import Table
from shooting.export import Analysis
from shooting.figures.evidence import evidence
from shooting.figures.evidence_tables import evidence_table
from shooting.screening.cells import inquiry_of
from shooting.screening.findings import finding as kinds
from shooting.screening.layout.layout import Layout
from tests import panel

CARS = pd.DataFrame({"kg": [210, 900, 1200, 99999], "mm": [3430, 3500, 4200, 4000]})
LABELS = pd.Series(list("abcd"))
CELL = Cell(0, "kg", 210, "correct", 810.0)
SUSPECT = Item(kinds.VALUE, (CELL,), witnesses=("mm",), expected=850, lower=690, upper=1010)


def laid_out(frame):
    return Layout.of(frame, Checks((), ()), {})


@pytest.fixture(scope="module")
def shops():
    """The questions by kind, with what their pictures are made from."""
    table = Table(panel.spoiled_panel(), "test")
    analysis = Analysis.of(Project(table, guess_spec(table, "")))
    layout = inquiry_of(analysis.screening.cells).layout
    return {item.kind: item for item in analysis.queue}, layout, analysis.model.labels


def read_off(axis, shares):
    """The values that a reader would take from the ticks."""
    places, texts = zip(*axis["ticks"], strict=True)
    return np.polyval(np.polyfit(places, [float(text) for text in texts], 1), shares)


def test_the_row_and_its_suggestion_are_marked_against_the_witness_without_other_suspects():
    plot = evidence(SUSPECT, laid_out(CARS), LABELS, doubted=[3])
    assert plot["dots"]["labels"] == ["b", "c"]
    across = read_off(plot["x"], [*plot["dots"]["x"], plot["at"]])
    assert across == pytest.approx([3500, 4200, 3430], abs=1)
    shares = [*plot["dots"]["y"], *plot["band"]["ends"], *(mark["y"] for mark in plot["marks"])]
    assert read_off(plot["y"], shares) == pytest.approx([900, 1200, 690, 1010, 210, 810], abs=1)
    assert [mark["text"] for mark in plot["marks"]] == ["This row: 210", "Suggested: 810"]


@pytest.mark.parametrize(
    "witness",
    [
        list("uvvw"),
        [5.0] * 4,
        [1, 2, 3, 1e9],
        [1, np.inf, 2, None],
        pd.date_range("2024", periods=4),
    ],
    ids=["categories", "constant", "skewed", "gaps", "dates"],
)
def test_every_kind_of_witness_stays_inside_the_plot(witness):
    frame = CARS.assign(mm=witness)
    plot = evidence(SUSPECT, laid_out(frame), LABELS)
    json.dumps(plot, allow_nan=False)
    ticks = [share for share, _ in plot["x"]["ticks"]]
    assert ticks and all(0 < share < 1 for share in [*plot["dots"]["x"], plot["at"], *ticks])


def test_a_code_stands_beside_the_histogram_of_its_column():
    frame = pd.DataFrame({"kg": [0, 0, 0, 900, 950, 1200]})
    item = Item(kinds.CODE, tuple(Cell(row, "kg", 0) for row in range(3)))
    plot = evidence(item, laid_out(frame), LABELS)
    edges = plot["bars"]["edges"]
    assert read_off(plot["x"], [plot["at"], edges[0], edges[-1]]) == pytest.approx(
        [0, 900, 1200], abs=1
    )
    assert plot["marks"][0]["text"] == "3 cells hold 0"


def test_a_run_is_marked_in_the_series_of_its_unit(shops):
    items, layout, labels = shops
    plot = evidence(items[kinds.RUN], layout, labels)
    (line,), (wrong, suggested) = plot["lines"], plot["cells"]
    assert len(line["x"]) == 24 and "Ipswich" in plot["x"]["title"]
    assert wrong["x"] == suggested["x"] == line["x"][6:12]
    assert min(wrong["y"]) > 0.8 and max(*suggested["y"], *plot["dots"]["y"]) < 0.1


def test_a_group_is_seen_against_the_witness_that_it_shares_or_else_against_what_is_expected():
    def group(witnesses):
        cells = Cell(0, "kg", 210), Cell(3, "kg", 99999)
        parts = [
            replace(SUSPECT, cells=(cell,), witnesses=own, expected=expected)
            for cell, own, expected in zip(cells, witnesses, [800, 900], strict=True)
        ]
        return evidence(together(parts), laid_out(CARS.assign(hp=[1, 2, 3, 4])), LABELS)

    assert group([("hp", "mm"), ("mm",)])["x"]["title"] == "mm"
    plot = group([("hp",), ()])
    assert read_off(plot["x"], plot["cells"][0]["x"]) == pytest.approx([800, 900], abs=1)
    assert plot["x"]["title"].startswith("Expected kg") and len(plot["lines"]) == 2


def test_copies_sums_and_spellings_are_shown_as_tables(shops):
    items, layout, labels = shops
    asked = [items[kind] for kind in (kinds.COPY, kinds.SUM, kinds.SPELLING)]
    assert [evidence(item, layout, labels) for item in asked] == [None] * 3
    copy, total, spelling = (evidence_table(item, layout) for item in asked)
    assert copy[f"Row {panel.COPY}"].tolist() == copy[f"Row {panel.COPY - 1}"].tolist()
    assert copy["Column"].tolist() == list(panel.true_panel())
    parts = total.set_index("Column")[f"Row {panel.BROKEN_SUM}"].astype(int)
    assert (
        parts["The parts give"] == parts[["food", "drink", "other"]].sum() == parts["total"] + 900
    )
    assert spelling[["Value", "Rows"]].to_numpy().tolist() == [
        ["Brigthon", "1"],
        ["Brighton", "23"],
    ]
