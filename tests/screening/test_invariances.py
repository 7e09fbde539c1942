"""What must not change a cell's probability, on tables with planted errors."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shooting
from tests.screening.people import people

MEASURED = ["height", "span", "weight", "waist", "income"]
seeds = st.integers(0, 1000)
few = settings(max_examples=3, deadline=None, derandomize=True, database=None, phases=["generate"])


def spoilt(seed, rows=150):
    """People with a slip in each measured column, from mild to gross, and a few blanks."""
    table, rng = people(rows, seed), np.random.default_rng(seed)
    for name, factor in zip(MEASURED, rng.permutation([0.1, 0.7, 1.2, 1.5, 10]), strict=True):
        wrong, blank = rng.choice(rows, 2, replace=False)
        table.loc[[wrong, blank], name] = [round(table.loc[wrong, name] * factor), np.nan]
    return table


def assert_alike(found, expected):
    assert (expected > 0.5).any(axis=None)
    pd.testing.assert_frame_equal(found.reindex_like(expected), expected, atol=1e-4, rtol=0)


def causes(cells):
    return cells.suspects().set_index(["row", "column"])["cause"].sort_index()


@few
@given(seeds, st.sampled_from([150, 150, 2300]))
def test_the_order_of_rows_and_columns(seed, rows):
    table = spoilt(seed, rows)
    shuffled = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    cells, moved = shooting.screen(table), shooting.screen(shuffled)
    assert_alike(moved.probability, cells.probability)
    pd.testing.assert_series_equal(causes(moved), causes(cells))


@few
@given(seeds, st.lists(st.sampled_from([1e-6, 0.01, 0.4536, 2.54, 1000]), min_size=5, max_size=5))
def test_the_units_of_the_columns(seed, factors):
    # Only in its own unit does 99 look like a code.
    table = spoilt(seed).replace(99, np.nan)
    scaled = table.assign(**table[MEASURED] * factors)
    assert_alike(shooting.screen(scaled).probability, shooting.screen(table).probability)


@few
@given(seeds, st.sampled_from(MEASURED))
def test_a_logarithm_in_place_of_its_column(seed, name):
    table, term = spoilt(seed), f"log({name})"
    logged = table.assign(**{name: np.log(table[name])}).rename(columns={name: term})
    found = shooting.screen(logged).probability.rename(columns={term: name})
    assert_alike(found, shooting.screen(table).probability)


@few
@given(seeds, st.permutations(MEASURED))
def test_the_model_and_its_seed_given_the_cells(seed, names):
    table = spoilt(seed)
    cells = shooting.screen(table)
    fit = shooting.fit(table[names[1:]], table[names[0]], "cell-mixture", cells=cells, seed=seed)
    assert_alike(fit.cells.probability, cells.probability[names])


@pytest.mark.parametrize("factor", [1000, 1 / 3])
def test_the_units_of_boston(factor):
    X, y = shooting.load_dataset("boston")
    table = X.assign(y=y).rename(columns=lambda name: "".join(filter(str.isalpha, name)))
    assert_alike(shooting.screen(table * factor).probability, shooting.screen(table).probability)
