"""Slips among labels and codes, and what a column of numbers shows by its shape."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.data.checks import Checks
from shooting.screening.layout.layout import Layout
from tests.screening.panels import questions
from tests.screening.people import people

pytestmark = pytest.mark.filterwarnings("error")

TOWNS = ["dothan", "boaz", "florence", "opp", "luverne", "gadsden", "clanton", "oneonta"]


def slips(**columns):
    column = next(iter(Layout.of(pd.DataFrame(columns), Checks(), {}).columns.values()))
    return {text: slip.meant for text, slip in column.slips.items()}


def test_a_slip_that_is_made_twice_of_a_level_that_is_rare_itself():
    families = [
        f"{a}{b}aceae" for a in ("Ros", "Fab", "Po", "Mal", "Cact") for b in ("", "in", "ul")
    ]
    levels = [*np.repeat(families, np.arange(1, 16)), *["Unknown"] * 11, *["Uknown"] * 2]
    assert slips(family=levels) == {"Uknown": "Unknown"}


def test_the_vote_of_its_group_shows_a_slip_that_the_spelling_alone_does_not():
    towns = np.repeat(TOWNS, 20).tolist()
    towns[25] = "boax"
    assert slips(town=towns) == {}
    assert list(slips(town=towns, district=np.repeat(list("ABCDEFGH"), 20))) == ["boax"]


def test_one_letter_that_is_changed_throughout_is_one_slip():
    levels = ["surgical infection", "heart failure"] * 40 + ["surgxcal xnfectxon"]
    assert slips(condition=levels) == {"surgxcal xnfectxon": "surgical infection"}


def test_like_names_among_names_are_left_alone():
    names = ["Kingston", "Kingston", "Kingstown", *TOWNS]
    assert slips(capital=names) == {}


@pytest.mark.parametrize(
    ("odd", "found"),
    [
        ("PT-O07", {"PT-O07": "PT-007"}),
        ("PT-7", {"PT-7": "PT-007"}),
        ("PT_007", {"PT_007": "PT-007"}),
        ("PT-007b", {"PT-007b": None}),
        ("PT-099", {}),
        ("Control", {}),
    ],
)
def test_a_code_that_breaks_the_pattern_gets_a_value_only_if_it_reads_the_same(odd, found):
    assert slips(subject=[*(f"PT-{at % 20:03}" for at in range(100)), odd]) == found


@pytest.mark.parametrize(
    "levels",
    [
        [f"Site {at}" for at in range(1, 101)],
        [*(f"{at}-{at + 4}" for at in range(0, 85, 5))] * 9 + ["85+"],
        [*(f"{8 + at % 2}:{at:02}" for at in range(60)), "10:05"],
    ],
)
def test_numbers_that_grow_and_open_classes_break_no_pattern(levels):
    assert slips(label=levels) == {}


def test_a_stray_currency_sign_in_a_frame():
    table = people()
    table["fee"] = [f"${fee}" for fee in np.random.default_rng(0).integers(40, 90, len(table))]
    table.loc[8, "fee"] = "€55"
    assert questions(shooting.screen(table)) == [("text among numbers", {(8, "fee"): None})]


def test_a_word_for_missing_is_no_question_but_is_reported():
    table = people().astype({"weight": object})
    table.loc[::12, "weight"] = "empty"
    cells = shooting.screen(table)
    assert cells.findings().empty
    assert "missing in 25 cells" in cells.checked().set_index("column").at["weight", "reason"]


def test_decimals_among_counts():
    votes = np.random.default_rng(0).poisson(20, 400).astype(float)
    votes[[5, 9]] = 19.3, 20.5
    table = pd.DataFrame({"votes": votes, "area": np.arange(400) % 7 + 0.25})
    assert questions(shooting.screen(table)) == [("broken pattern", {(5, "votes"): None})]


@pytest.mark.parametrize(("others", "asked"), [(0, [3]), (2, [])])
def test_a_row_that_differs_from_its_group_in_several_ways_is_of_another_sort(others, asked):
    study = np.repeat(np.arange(40), 10)
    columns = {name: (study + at) % (5 + at) for at, name in enumerate(["soil", "tool", "crop"])}
    table = pd.DataFrame({"author": study} | columns).map(
        lambda at: "abcdefgh"[at % 8] * (1 + at // 8)
    )
    table.iloc[3, 1 : 2 + others] = "e"
    assert shooting.screen(table).findings()["row"].tolist() == asked


def test_a_bare_number_among_words_is_asked_about():
    origins = np.random.default_rng(0).choice(["EWR", "JFK", "LGA"], 300).astype(object)
    origins[40] = "1545"
    found = shooting.screen(pd.DataFrame({"origin": origins, "seat": range(300)})).findings()
    assert found[["kind", "row"]].to_numpy().tolist() == [["broken pattern", 40]]
