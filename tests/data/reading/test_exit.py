"""A thread of Arrow's that lets go of Python's bytes while Python exits aborts the process."""

import pyarrow.csv
import pyarrow.parquet
import pytest

from tests.data.samples import CLEAN, CLEAN_TEXT, read


@pytest.mark.parametrize(
    ("module", "reader", "content"),
    [
        (pyarrow.csv, "read_csv", CLEAN_TEXT.encode()),
        (pyarrow.parquet, "ParquetFile", CLEAN.to_parquet()),
    ],
    ids=["CSV", "Parquet"],
)
def test_threaded_readers_get_memory_that_arrow_owns(monkeypatch, module, reader, content):
    original, given = getattr(module, reader), []

    def spy(source, *arguments, **options):
        source.seek(0)
        given.append(source.read_buffer().address)
        source.seek(0)
        return original(source, *arguments, **options)

    monkeypatch.setattr(module, reader, spy)
    table = read(content)
    assert len(table.frame) == len(CLEAN)
    assert given and pyarrow.py_buffer(table.content).address not in given
