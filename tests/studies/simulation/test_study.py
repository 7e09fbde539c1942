import pandas as pd
import pytest

import shooting
from shooting.data.bundled import bundled_model
from shooting.studies import Design, Study, data_scenarios, design_scenarios, paper_scenarios
from shooting.studies.paper.published import published_values


def test_the_papers_scenarios_are_exactly_those_with_a_published_value():
    scenarios = paper_scenarios()
    ours = sorted((s.data, s.errors, s.epsilon) for s in scenarios)
    assert ours == sorted(published_values().index.droplevel("method").unique())
    assert all(scenario.comparable for scenario in scenarios)
    assert Study(scenarios).size == (2 + 10 * 4) * 1000 + 6 * 500


def test_the_published_values_sit_under_the_right_names():
    values = published_values()
    assert values["uncorrelated", "scattered", 0.1, "shooting-s"] == 8.94
    assert values["correlated", "rows-wide", 0.1, "ls"] == 49.89
    assert values["correlated", "none", 0.0, "shooting-s-huber"] == 2.00
    assert values["auto", "dense", 0.05, "shooting-s"] == 0.251
    assert values["boston", "subsample", 0.0, "mm"] == 0.022


def test_only_the_papers_own_experiments_are_set_beside_its_values():
    assert not design_scenarios(epsilons=[0.05], size=5)[0].comparable
    assert design_scenarios(Design(n=50, skew=0.75))[0].data == "n = 50, skew = 0.75"
    model = bundled_model("cars93")
    assert data_scenarios(model.X, model.y, name="cars93")[0].comparable
    assert not data_scenarios(model.X.iloc[:, 1:], model.y, name="cars93")[0].comparable


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Study(design_scenarios(), ["median"]), "Unknown method"),
        (lambda: Study(design_scenarios(), []), "needs a method"),
        (lambda: Study(design_scenarios(), replicates=1), "replicates"),
        (lambda: design_scenarios(errors=["typo"]), "kind of error"),
        (lambda: design_scenarios(epsilons=[5]), "between 0 and 1"),
        (lambda: paper_scenarios([6]), "no table 6"),
        (lambda: data_scenarios(pd.DataFrame({"a": [0, 1, 0]}), pd.Series([1, 2, 3])), "numeric"),
    ],
)
def test_a_study_that_cannot_run_is_refused_before_it_starts(build, cause):
    with pytest.raises(shooting.InputError, match=cause):
        build()
