from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shooting.data.bundled import DATASETS, bundled_model, bundled_table, load_dataset
from shooting.errors import InputError

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.mark.parametrize(
    ("name", "shape"), [("cars93", (82, 14)), ("auto", (74, 8)), ("boston", (506, 9))]
)
def test_presets_give_the_matrices_built_in_r(name, shape):
    X, y = load_dataset(name)
    reference = pd.read_csv(REFERENCE / f"{name}.csv")
    assert X.shape == shape
    np.testing.assert_allclose(X, reference.drop(columns="y"), rtol=1e-7)
    np.testing.assert_allclose(y, reference["y"], rtol=1e-7)
    assert X.index.is_unique and X.index.equals(y.index)


@pytest.mark.parametrize("name", DATASETS)
def test_every_column_is_described(name):
    table = bundled_table(name)
    assert list(table.descriptions) == list(table.frame.columns)


def test_boston_rows_are_numbered_as_in_the_paper():
    labels = bundled_model("boston").labels
    assert labels[365] == "Boston Back Bay (365)"
    assert labels[371] == "Boston Beacon Hill (371)"


def test_no_air_bags_is_a_level_and_not_a_missing_value():
    assert (bundled_table("cars93").frame["AirBags"] == "None").sum() == 34


def test_unknown_data_set_lists_the_choices():
    with pytest.raises(InputError, match="cars93"):
        load_dataset("iris")
