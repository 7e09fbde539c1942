"""shooting.load_model."""

from pathlib import Path

import numpy as np
import pytest

import shooting

FILES = Path(__file__).parent / "files"


def test_a_bundled_name_gives_the_papers_model_with_its_incomplete_rows():
    X, y = shooting.load_model("cars93")
    assert (X.shape, len(X.dropna()), y.name) == ((93, 14), 82, "Price")


def test_another_response_leaves_the_preset_predictors():
    X, y = shooting.load_model("auto", "log(mpg)")
    assert X.shape == (74, 7) and "mpg" not in X
    assert y[1] == pytest.approx(np.log(22))


def test_corrections_go_by_row_number_in_the_file_and_before_transforms():
    changes = [(2, "weight", 10), (3, "mpg", None)]
    X, y = shooting.load_model(FILES / "clean.csv", "price", "mpg,weight^2", corrections=changes)
    assert (y[2], X.loc[2, "weight^2"], X.loc[3, "weight^2"]) == (4099, 100, 3350**2)
    assert np.isnan(X.loc[3, "mpg"])


def test_a_file_wins_over_a_bundled_data_set_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("auto").write_bytes((FILES / "clean.csv").read_bytes())
    assert len(shooting.load_model("auto", "price")[1]) == 40


def test_what_may_be_misread_is_a_warning():
    with pytest.warns(UserWarning, match="weight"):
        shooting.load_model(FILES / "one_typo.csv", "price")


@pytest.mark.parametrize(
    ("options", "cause"), [({"sheet": 2}, "bundled data set"), ({"sep": ";"}, "no option")]
)
def test_options_that_cannot_apply_are_refused(options, cause):
    with pytest.raises(shooting.InputError, match=cause):
        shooting.load_model("auto", **options)
