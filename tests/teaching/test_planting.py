from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import median_abs_deviation

import shooting
from shooting.data.modelling.interactions import folded
from shooting.teaching import planting
from tests.planted import true_table

FOUR = {name: {} for name in ("ls", "s", "mm", "shooting-s")}


def plant(X, y, number, methods=FOUR):
    fits = {name: shooting.fit(X, y, name) for name in methods}
    return planting.plant(X, y, fits, methods, number)


def mad(values):
    return median_abs_deviation(values, scale="normal")


def test_a_draw_is_the_papers_and_its_distance_is_equation_10():
    X, y = shooting.load_dataset("boston")
    kept = X.copy()
    draw = plant(X, y, 1, {"ls": {}})
    spoiled, wrong = draw.after[0].X, draw.wrong.to_numpy()
    assert X.equals(kept) and np.array_equal(spoiled != X, wrong)
    assert wrong.sum() == round(0.05 * X.size)
    sizes = ((spoiled - X.median()) / mad(X)).to_numpy()[wrong]
    assert (sizes.mean(), sizes.std()) == pytest.approx((10, 1), abs=0.2)

    old, new = (np.linalg.lstsq(own.assign(one=1.0), y)[0][:-1] for own in (X, spoiled))
    distance = np.sqrt(np.mean(((new - old) * mad(X) / mad(y)) ** 2))
    assert draw.moved == {"LS": pytest.approx(distance, rel=1e-4)}


def test_draws_average_to_table_5_and_either_method_may_win():
    X, y = shooting.load_dataset("boston")
    draws = [plant(X, y, number) for number in range(1, 21)]
    for label, published in {"LS": 0.273, "S": 0.223, "MM": 0.179, "Shooting S": 0.152}.items():
        assert np.mean([draw.moved[label] for draw in draws]) == pytest.approx(published, rel=0.2)
    wins = [draw.moved["Shooting S"] < draw.moved["MM"] for draw in draws]
    assert any(wins) and not all(wins)


@pytest.mark.parametrize(
    ("moved", "ending"),
    [
        ((9, 5, 3, 2), "of Shooting S moved least and those of LS most."),
        ((9, 1, 3, 4), "of S moved least and those of LS most. Shooting S moved more than MM."),
        ((9, 1, 3, 2), "Shooting S moved less than MM."),
        ((9, 5, 2.001, 2), "of MM and Shooting S moved least and those of LS most."),
        ((2, 2, 2, 2), "of LS, S, MM and Shooting S moved by 2.00."),
    ],
)
def test_the_sentence_ranks_the_methods_as_the_table_shows_them(moved, ending):
    draw = plant(*shooting.load_dataset("auto"), 1)
    draw = replace(draw, moved=dict(zip(draw.moved, moved, strict=True)))
    assert planting.sentence(draw).endswith(ending)


def test_a_map_shows_rows_that_every_method_used():
    table = true_table()
    table.loc[:60, "a"] = np.nan
    draw = plant(table.drop(columns="y"), table["y"], 1, {"mm": {}, "cell-mixture": {}})
    rows, _ = draw.part(20, 15)
    assert len(rows) == 20 and rows.min() > 60


def test_the_copy_keeps_the_interactions_and_the_gaps():
    table = true_table()
    table.loc[3, "a"] = np.nan
    before = shooting.fit("y ~ a*b + c", table, "ls")
    X = folded(before.X.reindex(table.index))
    (after,) = plant(X, table["y"], 1, {"ls": {}}).after
    assert list(after.params.index) == list(before.params.index) and after.n == before.n
