"""For each kind of finding, an answer changes the cells that its question shows, and no others."""

import re

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from shooting.dashboard.grid.texts import text_of
from shooting.dashboard.session import state
from shooting.data.checks import Checks
from shooting.data.modelling.model import ModelSpec
from shooting.data.project import Earlier
from shooting.data.table import Table
from shooting.locations import APP_FOLDER
from shooting.review.state import ReviewState
from shooting.screening.findings import finding as kinds
from tests import panel
from tests.dashboard.grids import QUESTION, act, grid, marked
from tests.planted import true_table
from tests.screening import test_accidents as accidents
from tests.screening.panels import firms
from tests.screening.people import people

NUMBERS = ["home", "export", "sales", "staff", "assets"]


def spoiled(table, rows, columns, change):
    table.loc[rows, columns] = change(table, table.loc[rows, columns])
    return table


def put(table, rows, columns, value):
    return spoiled(table, rows, columns, lambda *_: value)


def stays():
    rng = np.random.default_rng(0)
    came = pd.Timestamp("2021-01-01") + pd.to_timedelta(rng.integers(700, size=300), "D")
    return people().assign(came=came, left=came + pd.to_timedelta(rng.integers(1, 20, 300), "D"))


def orders():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"n": rng.integers(1, 40, 200), "price": rng.uniform(5, 50, 200).round(2)})
    return table.assign(sum=(table["n"] * table["price"]).round(2))


def with_a_second_march():
    table = panel.true_panel()
    table.loc[500] = table.loc[41].mask(table.columns == "month", table.at[40, "month"])
    return table


SCATTERED = list(range(5, 300, 12))
TABLES = {
    kinds.VALUE: lambda: spoiled(
        true_table(), [10, 30, 50, 70, 90], "b", lambda _, x: x.add([30, -31, 32, -33, 34])
    ),
    kinds.SWAP: lambda: accidents.appended_in_another_order()[0],
    kinds.ROW: lambda: put(people(), 40, ["height", "waist", "income"], [263, 31, 9e7]),
    kinds.RUN: panel.spoiled_panel,
    kinds.UNIT: lambda: accidents.last_period_tenfold()[0],
    kinds.SHIFT: lambda: spoiled(people(), slice(100, 129), "span", lambda _, x: x + 31),
    kinds.GROUP: lambda: spoiled(people(), SCATTERED, "span", lambda _, x: x + 131),
    kinds.SIGN: lambda: accidents.wrong_signs()[0],
    kinds.SLIPPED: lambda: spoiled(
        people(), slice(100, 159), "span", lambda t, _: t.loc[101:160, "span"].to_numpy()
    ),
    kinds.STUCK: lambda: spoiled(firms(), slice(43, 52), "staff", lambda _, x: x.iloc[0]),
    kinds.STEPS: lambda: spoiled(
        people(), slice(41, 51), "weight", lambda t, _: t.at[40, "weight"] + np.arange(1, 12)
    ),
    kinds.FILLED: lambda: spoiled(
        people(), SCATTERED, "income", lambda t, _: round(t["income"].drop(SCATTERED).mean(), 2)
    ),
    kinds.COPIED_VALUES: lambda: spoiled(
        firms(), slice(103, 112), "staff", lambda t, _: t.loc[103:112, "assets"]
    ),
    kinds.MISPLACED: lambda: spoiled(firms(), [48, 208], NUMBERS, lambda _, x: x.to_numpy()[::-1]),
    kinds.COPY: panel.spoiled_panel,
    kinds.CODE: lambda: put(people(), SCATTERED, "weight", -999),
    kinds.SPELLING: panel.spoiled_panel,
    kinds.PATTERN: lambda: put(
        people().assign(id=[f"AB-{n:04}" for n in range(300)]), 7, "id", "AB0007"
    ),
    kinds.TEXT: lambda: put(people().astype({"weight": "str"}), 7, "weight", "7O.5"),
    kinds.TIME: lambda: put(firms(), 47, "year", 1097),
    kinds.SUM: panel.spoiled_panel,
    kinds.FORMULA: lambda: put(orders(), 40, ["n", "price", "sum"], [13, 27.37, 277.81]),
    kinds.ORDER: lambda: spoiled(stays(), 11, "left", lambda _, x: x - pd.Timedelta(days=30)),
    kinds.RANGE: lambda: (true_table(), {"checks": Checks(rules=("a <= 12.5",))}),
    kinds.FIXED: lambda: put(
        firms(), [45, 46], "sector", "mining" if firms().at[45, "sector"] != "mining" else "retail"
    ),
    kinds.KEY: with_a_second_march,
    kinds.LEVEL_NEW: lambda: following(put(panel.next_month(), 4, "shop", "York")),
    kinds.COLUMN_UNIT: lambda: following(
        put(panel.next_month().eval("power = 1e3 * power"), 2, "power", np.nan)
    ),
}
# These are notices, without a cell or a button.
OF_COLUMNS = {kinds.COLUMN_MISSING, kinds.COLUMN_NEW}


def following(frame):
    return frame, {"earlier": (Earlier(Table(panel.true_panel(), "earlier")),)}


def at_question(kind):
    made = TABLES[kind]()
    frame, more = made if isinstance(made, tuple) else (made, {})
    table = Table(frame, "test")
    review = ReviewState(state.Source(table, ModelSpec(None, ()), **more))
    review = review.checked(review.analysis())
    item = next(item for item in review.asked.items if item.kind == kind)
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=180)
    app.session_state["_visit"] = state.Visit(
        requested=state.UPLOAD, reviews={state.UPLOAD: review}, places={state.UPLOAD: item.key}
    )
    return app.switch_page("pages/review.py").run(), item


def texts(frame):
    return {(row, name): text_of(cell) for name in frame for row, cell in frame[name].items()}


def test_every_kind_is_tried():
    named = {kind for name, kind in vars(kinds).items() if name.isupper() and " " in str(kind)}
    assert {kind for kind in named if isinstance(kind, str)} == TABLES.keys() | OF_COLUMNS


@pytest.mark.parametrize("kind", TABLES)
def test_the_cells_changed_are_the_cells_shown_and_counted(kind):
    app, item = at_question(kind)
    visit = app.session_state["_visit"]
    start = visit.reviews[state.UPLOAD]
    before, panel_of = texts(start.source.table.frame), start.asked.layout.panel
    names = {column["name"] for column in grid(app, QUESTION)["columns"]}
    assert names >= {*panel_of.unit, *panel_of.time}
    assert marked(app, QUESTION, "suspect").keys() == {cell[:2] for cell in item.cells}

    for action in "accept", "missing", "exclude":
        if app.button(key=f"_review_{action}").disabled:
            continue
        if not item.blamed and action != "accept":
            act(app, QUESTION, "open", *item.cells[-1][:2])
        shown, button = marked(app, QUESTION, "suspect"), app.button(key=f"_review_{action}")
        assert all(cell["text"] == before[place] for place, cell in shown.items())
        count, noun = re.search(r"(\d+) (cell|row)", button.label).groups()
        assert not button.click().run().exception
        after = texts(visit.reviews[state.UPLOAD].source.decided_table.frame)
        changed = {place: new for place, new in after.items() if new != before[place]}
        gone = {row for row, _ in before.keys() - after.keys()}
        if noun == "row":
            assert (gone, changed) == ({row for row, _ in shown}, {})
        else:
            new = {p: c.get("new") if action == "accept" else "missing" for p, c in shown.items()}
            assert {place: text or "missing" for place, text in changed.items()} == {
                place: text for place, text in new.items() if text
            }
        assert len(gone) + len(changed) == int(count) > 0
        visit.reviews[state.UPLOAD], visit.places[state.UPLOAD] = start, item.key
        app.session_state["_review_chosen"] = [None]
        app.run()
