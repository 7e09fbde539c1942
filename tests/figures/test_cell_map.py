import html

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.analysis.verdicts import Verdict
from shooting.figures.cell_map import cell_map
from shooting.figures.map_content import MOST_LINES, map_content
from shooting.figures.map_panels import FLAGGED_FROM
from shooting.figures.style import FAINT
from shooting.figures.text import escape
from tests.planted import SLOPES, fit_with, labels_of, planted_table


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def shades(figure, title):
    return np.array(trace(figure, title).z, dtype=float)


def test_each_square_opens_the_cell_that_it_shows():
    fits = [fit_with("shooting-s", {(5, "c"): 0.0}), fit_with("mm", {9: 0.0})]
    figure = cell_map(fits, rows=pd.Index([9, 5, 2]))
    targets = trace(figure, "cells")
    opens = dict(
        zip(zip(targets.x, targets.y, strict=True), map(tuple, targets.customdata), strict=True)
    )
    for title, flagged in [("Shooting S", {(5, "c")}), ("MM", {(9, None)})]:
        lines, columns = np.nonzero(shades(figure, title) >= FLAGGED_FROM)
        places = zip(columns + trace(figure, title).x0, lines, strict=True)
        assert {opens[place] for place in places} == flagged


def test_the_shade_jumps_at_the_threshold():
    fit = fit_with("shooting-s", {(2, "a"): 0.29, (2, "b"): 0.3})
    first_line = shades(cell_map([Verdict(fit, threshold=0.3)]), "Shooting S")[0]
    assert (first_line >= FLAGGED_FROM).tolist() == [True, False, False]


def test_cell_mixture_shows_direction_missing_cells_and_the_response():
    table = planted_table()
    table.loc[50, "a"] = np.nan
    fits = [shooting.fit(table[list(SLOPES)], table["y"], name) for name in ("mm", "cell-mixture")]
    figure = cell_map(fits, labels_of(table), pd.Index([7, 19, 33, 50]))
    mixture = shades(figure, "Cell mixture")
    assert mixture[0, 1] > 0.9 and mixture[1, 2] < -0.9 and mixture[2, 3] > 0.9
    assert np.isnan(mixture[3]).tolist() == [True, False, False, False]
    assert np.isnan(shades(figure, "MM")[3]).all()
    assert any(
        text.startswith(f"<b>unit 7</b><br>b: {table.at[7, 'b']:.4g}<br>Expected: ")
        for text in trace(figure, "cells").hovertext
    )


def test_one_flagged_cell_in_100_000_rows_is_visible_and_clickable():
    fit = fit_with("shooting-s", {(77_777, "b"): 0.0}, rows=100_000)
    figure = cell_map([fit])
    blocks = shades(figure, "Shooting S")
    assert len(blocks) <= MOST_LINES
    ((line, column),) = np.argwhere(blocks >= FLAGGED_FROM)
    assert tuple(trace(figure, "cells").customdata[3 * line + column]) == (77_777, "b")
    assert len(figure.to_json()) < 200_000


def test_the_legend_explains_each_colour_that_is_drawn_and_no_other():
    table = planted_table()
    table.loc[50, "a"] = np.nan
    names = ("shooting-s", "mm", "cell-mixture")
    verdicts = [Verdict(shooting.fit(table[list(SLOPES)], table["y"], name)) for name in names]

    def hue(colour):
        if colour.startswith("#"):
            return tuple(bytes.fromhex(colour[1:]))
        return tuple(map(int, colour.removeprefix("rgba(").split(",")[:3]))

    for rows in ([7, 19, 33, 50], [7], table.index):
        data = map_content(verdicts, None, pd.Index(rows), table.columns).as_data(1800)
        squares = {hue(square[2]) for panel in data["panels"] for square in panel["squares"]}
        explained = {hue(colour) for key in data["keys"] for colour in key["colours"]}
        assert explained == squares | {hue(FAINT)}
        figure = cell_map(verdicts, rows=pd.Index(rows))
        assert {key["label"] for key in data["keys"]} <= {
            str(trace.name).removeprefix("? ") for trace in figure.data
        }


def test_the_dashboards_map_opens_the_one_flagged_cell_of_a_block():
    fit = fit_with("shooting-s", {(777, "b"): 0.0}, rows=1000)
    data = map_content([Verdict(fit)], None, fit.X.index, fit.X.columns).as_data(390)
    (panel,) = data["panels"]
    ((line, column, _, _),) = panel["squares"]
    assert (panel["opens"][line][column], panel["columns"][column]) == (777, "b")


def test_a_map_says_when_it_leaves_out_columns():
    figure = cell_map([fit_with("shooting-s")], columns=pd.Index(["a"]))
    assert any("2 more columns" in note.text for note in figure.layout.annotations)


def test_a_fit_indexed_by_labels_needs_nothing_else():
    figure = cell_map([shooting.fit(*shooting.load_dataset("auto"))])
    assert figure.layout.yaxis.ticktext[0] == "AMC Concord"


@pytest.mark.parametrize("text", ["<b>x</b>", "a &amp; b", "$x$", "%{y}", "#000001"])
def test_escaped_text_reads_as_typed_and_holds_no_markup(text):
    assert html.unescape(escape(text)) == text
    assert not set(escape(text)) & set("<>$%") and "#0" not in escape(text)
