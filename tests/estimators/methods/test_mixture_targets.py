"""The targets of benchmarks/cell_mixture.py: the ten cases in full, the others in small."""

import pytest

import shooting
from benchmarks import cell_mixture
from benchmarks.mixture_cases import (
    LEAST_COVERAGE,
    LEAST_COVERAGE_AT_30,
    MOST_FALSE_FLAGS,
    OTHERS,
    TARGETS,
)
from shooting import studies


@pytest.mark.parametrize("case", TARGETS, ids=lambda case: case.name)
def test_the_targets(case):
    figures = cell_mixture.accuracy(case, replicates=200)
    assert figures["n·MSE"] < case.most_n_mse
    assert LEAST_COVERAGE <= figures["coverage"] <= 0.98
    if case.least_f1:
        assert figures["F1"] >= case.least_f1
    else:
        assert figures["false flags"] <= MOST_FALSE_FLAGS


@pytest.mark.parametrize("case", [c for c in OTHERS if not c.epsilon], ids=lambda case: case.name)
def test_other_distributions_are_not_taken_for_errors(case):
    assert cell_mixture.accuracy(case, replicates=4)["false flags"] < 0.005


def test_intervals_cover_with_gross_errors():
    assert 0.92 <= cell_mixture.accuracy(cell_mixture.GROSS, replicates=30)["coverage"] <= 0.98


def test_intervals_cover_with_two_rows_per_coefficient_and_the_fit_warns():
    figures = cell_mixture.accuracy(OTHERS[0], replicates=60)
    assert figures["coverage"] >= LEAST_COVERAGE_AT_30
    assert figures["warned"] == 1


@pytest.mark.parametrize("name", ["Clean", "30% of cells at 50", "10% of cells at 5"])
def test_the_fit_warns_where_its_intervals_cover_too_seldom(name):
    case = next(case for case in TARGETS + OTHERS if case.name == name)
    warned = cell_mixture.accuracy(case, replicates=10)["warned"]
    assert warned >= 0.7 if case.epsilon else warned == 0


def test_slopes_are_shrunk_only_on_request():
    X, y = (sample := TARGETS[0].draw(0)).X, sample.y
    plain, shrunk = (shooting.fit(X, y, "cell-mixture", shrink=each) for each in (None, True))
    least_squares = shooting.fit(X, y, "ls").params.to_numpy()
    assert plain.params.to_numpy() == pytest.approx(least_squares, abs=0.002)
    assert (shrunk.standardized_params**2).sum() < (plain.standardized_params**2).sum()
    assert "shrunk" in shrunk.summary()
    assert "shrunk" not in plain.summary()


def test_flags_agree_across_seeds_and_column_orders():
    assert cell_mixture.gross_overlap(samples=2) >= 0.95


def test_prediction_with_errors_in_the_new_rows():
    assert cell_mixture.prediction_ratio(replicates=4) < 1.3


@pytest.mark.parametrize(("name", "best"), [("auto", 0.251), ("cars93", 0.169), ("boston", 0.138)])
def test_contaminated_real_data_moves_it_less_than_any_method_in_table_5(name, best):
    contaminated = studies.data_scenarios(*shooting.load_dataset(name))[-1:]
    study = studies.Study(contaminated, ["cell-mixture"], replicates=30, references=1)
    assert studies.run_study(study, jobs=1).table["value"].item() < best


def test_no_column_of_boston_is_flagged_wholesale():
    cells = shooting.fit(*shooting.load_dataset("boston"), "cell-mixture").cells
    assert (cells.probability > 0.5).mean().max() <= 0.05
