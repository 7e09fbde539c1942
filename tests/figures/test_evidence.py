import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shooting.analysis.explanations import why
from shooting.analysis.queue import Item
from shooting.analysis.suspects import Question
from shooting.figures.evidence import evidence

CARS = pd.DataFrame({"kg": [210, 900, 1200, 99999], "mm": [3430, 3500, 4200, 4000]})
LABELS = pd.Series(list("abcd"))
SUSPECT = Item(0, "kg", 210, 850, 690, 1010, 0.7, "another unit", 810, ("mm",), (3430,), "mm")


def read_off(axis, shares):
    """The values that a reader would take from the ticks."""
    places, texts = zip(*axis["ticks"], strict=True)
    return np.polyval(np.polyfit(places, [float(text) for text in texts], 1), shares)


def test_the_row_and_its_suggestion_are_marked_against_the_witness_without_other_suspects():
    plot = evidence(SUSPECT, CARS, LABELS, doubted=[3])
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
    plot = evidence(replace(SUSPECT, testimony=(frame.at[0, "mm"],)), frame, LABELS)
    json.dumps(plot, allow_nan=False)
    ticks = [share for share, _ in plot["x"]["ticks"]]
    assert ticks and all(0 < share < 1 for share in [*plot["dots"]["x"], plot["at"], *ticks])


def test_a_code_stands_beside_the_histogram_of_its_column():
    frame = pd.DataFrame({"kg": [0, 0, 0, 900, 950, 1200]})
    item = Item(0, "kg", 0.0, question=Question("kg", 0.0, (0, 1, 2), True))
    plot = evidence(item, frame, LABELS)
    edges = plot["bars"]["edges"]
    assert read_off(plot["x"], [plot["at"], edges[0], edges[-1]]) == pytest.approx(
        [0, 900, 1200], abs=1
    )
    assert plot["marks"][0]["text"] == "3 cells hold 0"


def test_the_sentence_names_the_witness_the_range_and_a_rival():
    assert why(SUSPECT, CARS) == (
        "In a row like this one, where “mm” is 3430, one expects 690 to 1010. "
        "It may be “mm” that is wrong instead, so check both."
    )
