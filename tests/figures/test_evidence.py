import pandas as pd

from shooting.analysis.explanations import why
from shooting.analysis.queue import Item
from shooting.figures.evidence import evidence_plot

CARS = pd.DataFrame({"kg": [210, 900, 1200, 99999], "mm": [3430, 3500, 4200, 4000]})
LABELS = pd.Series(["a", "<b>", "c", "d"])
SUSPECT = Item(0, "kg", 210, 850, 690, 1010, 0.7, "another unit", 810, ("mm",), (3430,), "mm")


def test_the_row_and_its_suggestion_are_marked_against_the_witness_without_other_suspects():
    background, *marks = evidence_plot(SUSPECT, CARS, LABELS, doubted=[3]).data
    assert (list(background.x), list(background.y)) == ([3500, 4200], [900, 1200])
    assert "<b>" not in background.text[0]
    assert {mark.name: (mark.x[0], *mark.y) for mark in marks} == {
        "Plausible": (3430, 690, 1010),
        "This row": (3430, 210),
        "Suggested": (3430, 810),
    }


def test_the_sentence_names_the_witness_the_range_and_a_rival():
    assert why(SUSPECT, CARS) == (
        "In a row like this one, where “mm” is 3430, one expects 690 to 1010. "
        "It may be “mm” that is wrong instead, so check both."
    )
