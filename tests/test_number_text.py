import numpy as np
import pytest

from shooting.number_text import number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3.14159, "3.142"),
        (-0.5, "−0.5"),
        (-0.0, "0"),
        (1234567.8, "1,234,568"),
        (np.int64(20), "20"),
        (2.5e-9, "2.5e−09"),
        (np.nan, "missing"),
        (None, "missing"),
        ("4-door", "4-door"),
    ],
)
def test_number(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (1e-5, "under 0.1%"),
        (0.025, "2.5%"),
        (0.5, "50%"),
        (0.999, "over 99%"),
        (1, "100%"),
    ],
)
def test_percent_never_rounds_to_none_or_all(share, text):
    assert percent(share) == text
