import math

import pandas as pd
import pytest

from shooting.studies.scoring import Detection, jaccard, n_mse, score_flags

WRONG = pd.DataFrame({"a": [True, True, False], "b": [False, False, True]})


def test_flags_are_counted_against_the_truth_and_a_dropped_row_is_a_miss():
    flagged = pd.DataFrame({"b": [True, False], "a": [True, False]})
    score = score_flags(flagged, WRONG)
    assert score == Detection(hits=1, misses=2, false_alarms=1, cells=6)
    assert (score.precision, score.recall, score.f1) == pytest.approx((1 / 2, 1 / 3, 0.4))
    assert score.false_alarm_rate == pytest.approx(1 / 3)


def test_scores_pool_by_their_counts():
    assert sum([Detection(1, 0, 0, 9), Detection(0, 3, 3, 9)], Detection()).f1 == 0.25
    assert math.isnan(Detection().f1)


def test_jaccard_is_intersection_over_union():
    assert jaccard([1, 1, 0, 0], [0, 1, 1, 0]) == pytest.approx(1 / 3)
    assert jaccard([0, 0], [0, 0]) == 1


def test_n_mse_ignores_the_intercept():
    params = pd.Series({"Intercept": 9, "a": 1.1, "b": 1.7})
    assert n_mse(params, pd.Series({"a": 1, "b": 2}), 100) == pytest.approx(5)
