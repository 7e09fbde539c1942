"""The targets of benchmarks/real/score.py and whole.py, on their tables."""

import pytest

from benchmarks.real import score, whole
from benchmarks.real.planting import plant
from benchmarks.real.tables import PUBLISHED, tables


@pytest.fixture(scope="module")
def published():
    return dict(tables(PUBLISHED))


def test_planted_errors_are_found_and_explained(published):
    scores, suspects = score.planted(published)
    assert scores["AP"].mean() >= 0.80
    assert scores["AP"].min() >= 0.45
    assert scores["F1"].mean() >= 0.74
    assert (suspects.query("probability > 0.99")["kind"] != "").mean() >= 0.83
    assert score.naming(suspects)["causes that are right"] >= 0.8


def test_few_cells_are_flagged_as_published(published):
    figures = score.published(published)
    assert figures["flagged as published"] <= 0.006
    assert figures["worst column"] <= 0.05
    assert figures["overturned by a seed"] <= 0.01


def test_flags_survive_another_response_a_shuffle_and_a_logarithm(published):
    # As published, the few flags are more often borderline; docs/cell-mixture.md has that figure.
    dirty = {name: plant(table, name, 0)[0] for name, table in published.items()}
    assert min(score.overlaps(dirty).values()) >= 0.85


def test_the_known_errors_of_diamonds_and_davis_come_first():
    assert (score.documented(None)["AP"] >= 0.85).all()


def test_mishaps_in_whole_tables_are_found_with_few_questions():
    figures = whole.planted(whole.TUNED)
    assert figures["mean of the kinds"] >= 0.92 and figures["weakest kind"] >= 0.8
    assert figures["false questions per mishap"] <= 0.15
    assert figures["questions as published, median"] <= 4
    assert figures["questions as published, most"] <= 45
    assert figures["cells flagged as published"] <= 0.002
