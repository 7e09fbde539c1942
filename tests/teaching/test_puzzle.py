import pytest

import shooting
from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.modelling.model import ModelSpec
from shooting.studies.paper.published import PAPER_DATASETS
from shooting.teaching import puzzle
from tests.planted import true_table


def bundled(name, number):
    return puzzle.make_puzzle(bundled_table(name).frame, DATASETS[name].preset, number)


@pytest.mark.parametrize("name", PAPER_DATASETS)
@pytest.mark.parametrize("number", [1, 2, 3])
def test_only_the_slips_differ_from_the_real_table_and_each_is_what_it_says(name, number):
    made = bundled(name, number)
    real = bundled_table(name).frame.loc[made.table.index, made.table.columns]
    assert (made.table != real).sum().sum() == made.wrong.sum().sum() == puzzle.ERRORS
    assert made.wrong.sum(axis=1).max() == 1
    for slip in made.slips:
        true, shown = real.at[slip.row, slip.column], made.table.at[slip.row, slip.column]
        decimals = made.decimals[slip.column]
        assert slip.true == true != shown
        if "decimal" in slip.cause:
            assert shown in (round(true * 10, decimals), round(true * 0.1, decimals))
        elif "digits" in slip.cause:
            assert sorted(f"{shown:.{decimals}f}") == sorted(f"{true:.{decimals}f}")
        else:
            assert shown in real[slip.column].round(decimals).to_numpy()


@pytest.mark.parametrize("name", PAPER_DATASETS)
def test_shooting_s_finds_errors_in_the_opening_puzzle(name):
    made = bundled(name, puzzle.opening_number(bundled_table(name).frame, DATASETS[name].preset))
    flagged = shooting.fit(made.table.iloc[:, :-1], made.table.iloc[:, -1], "shooting-s").flagged
    assert sum(s.column in flagged and flagged.at[s.row, s.column] for s in made.slips) >= 2


def test_a_number_always_gives_the_same_puzzle_and_the_next_gives_another():
    assert bundled("auto", 4).slips == bundled("auto", 4).slips != bundled("auto", 5).slips


def test_the_sentence_scores_the_student_and_names_the_best_method():
    made = bundled("cars93", 1)
    places = {f"{i + 1}:{j + 1}": own for (i, j), own in zip(*places_and_truth(made), strict=True)}
    wrong, right = ([place for place in places if places[place] == own] for own in (True, False))
    methods = {"Keen": made.score_picks(wrong + right[:3]), "Sure": made.score_picks(wrong[:4])}
    assert puzzle.sentence(made.score_picks(wrong[:2] + right[:1]), methods) == (
        "Of 5 errors, you found 2 and blamed 1 right cell. "
        "The best of the methods, Sure, found 4 and blamed 0 right cells."
    )


def places_and_truth(made):
    rows, columns = made.wrong.shape
    return [(i, j) for i in range(rows) for j in range(columns)], made.wrong.to_numpy().ravel()


@pytest.mark.parametrize(
    "table", [true_table(10), true_table().assign(a=1.0), true_table().assign(y=[0, 1] * 60)]
)
def test_a_table_with_nothing_to_puzzle_over_is_refused(table):
    spec = ModelSpec.from_text({"response": "y", "predictors": "a"}, table.columns)
    with pytest.raises(shooting.InputError, match="A puzzle needs"):
        puzzle.make_puzzle(table, spec, 1)
