import pytest

import shooting
from shooting.studies.contamination import contaminate
from shooting.studies.samples import Design
from shooting.studies.stability import order_stability


def test_one_predictor_has_one_order_and_so_one_map():
    sample = contaminate(Design(p=1).draw(), "dense", 0.05)
    stability = order_stability(sample.X, sample.y, orders=3)
    flagged = shooting.fit(sample.X, sample.y).flagged
    assert stability.cell_weights.frequency.equals(flagged.astype(float))
    assert stability.cell_weights.overlaps.tolist() == [1, 1]
    assert stability.robustness_weights.overlap == 1


def test_the_blame_for_a_wrong_response_goes_to_whichever_column_comes_first():
    sample = contaminate(Design(p=4).draw(), "responses", 0.01)
    stability = order_stability(sample.X, sample.y, orders=40)
    blame = stability.cell_weights.frequency[sample.wrong_response].iloc[0]
    assert blame.sum() == pytest.approx(1, abs=0.1)
    assert blame.between(0.05, 0.5).all()
    assert stability.cell_weights.overlap < 0.5


def test_a_method_without_sweeps_is_refused():
    with pytest.raises(shooting.InputError, match="no sweep order"):
        order_stability(*shooting.load_dataset("auto"), method="mm")


def test_a_method_without_an_order_is_sent_to_those_with_one():
    X, y = shooting.load_dataset("auto")
    with pytest.raises(shooting.InputError, match=r"choose shooting-s or shooting-mm\.$"):
        order_stability(X, y, method="shooting-lasso")
