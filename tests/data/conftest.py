import pytest

from shooting.data.reading.text import regular


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    """Large files have their numbers converted while they are split, with the same results."""
    if request.param == "large":
        monkeypatch.setattr(regular, "_WORTH_CONVERTING_BYTES", 0)
