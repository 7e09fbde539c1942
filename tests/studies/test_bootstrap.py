import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.studies.bootstrap import bootstrap_intervals
from shooting.studies.contamination import contaminate
from shooting.studies.samples import Design

SAMPLE = Design(n=300, p=2).draw(1)


def test_least_squares_intervals_match_the_formula():
    intervals = bootstrap_intervals(SAMPLE.X, SAMPLE.y, "ls", replicates=400, level=0.9)
    formula = shooting.fit(SAMPLE.X, SAMPLE.y, "ls").conf_int(0.9)
    width = formula["upper"] - formula["lower"]
    assert (intervals - formula).abs().div(width, axis="index").to_numpy().max() < 0.15


def test_shooting_intervals_hold_the_truth_despite_errors_and_repeat_exactly():
    sample = contaminate(SAMPLE, "dense", 0.02)
    shares = []
    intervals = bootstrap_intervals(sample.X, sample.y, replicates=60, progress=shares.append)
    slopes = intervals.loc[sample.slopes.index]
    assert sample.slopes.between(slopes["lower"] - 0.05, slopes["upper"] + 0.05).all()
    assert (slopes["upper"] - slopes["lower"]).between(0.1, 0.5).all()
    assert shares == [done / 60 for done in range(1, 61)]
    assert intervals.equals(bootstrap_intervals(sample.X, sample.y, replicates=60))


def test_a_rare_level_keeps_the_meaning_of_the_dummies():
    levels = pd.Series(["a"] + ["b"] * 150 + ["c"] * 149, SAMPLE.X.index)
    X = SAMPLE.X.assign(kind=levels.astype("category"))
    y = SAMPLE.y + levels.map({"a": 0, "b": 100, "c": 200})
    intervals = bootstrap_intervals(X, y, "ls", replicates=40)
    assert np.isfinite(intervals.to_numpy()).all()
    assert (intervals["upper"] - intervals["lower"]).max() < 1


def test_too_few_replicates_are_refused():
    with pytest.raises(shooting.InputError, match="replicates"):
        bootstrap_intervals(SAMPLE.X, SAMPLE.y, replicates=1)
