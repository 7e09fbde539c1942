"""Damaged files, files that are no tables, and the limits."""

import gzip
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

from shooting import limits
from shooting.data.reading.reader import load_table
from shooting.errors import InputError
from tests.data.samples import CLEAN, CLEAN_TEXT, FILES, read, workbook, zipped

BINARY = {
    path.name: path.read_bytes() for path in [*FILES.glob("haven.*"), *FILES.glob("second_sheet.*")]
} | {"parquet": CLEAN.to_parquet(), "gzip": gzip.compress(CLEAN_TEXT.encode(), mtime=0)}


@pytest.mark.parametrize("name", sorted(BINARY))
@pytest.mark.parametrize("share", [0.02, 0.3, 0.6, 0.9])
def test_truncated_files(name, share):
    content = BINARY[name]
    with pytest.raises(InputError):
        read(content[: int(share * len(content))])


@pytest.mark.parametrize("name", ["second_sheet.xlsx", "second_sheet.ods", "gzip"])
def test_a_block_of_zeros_in_a_file_with_checksums(name):
    content = BINARY[name]
    middle = len(content) // 2
    with pytest.raises(InputError, match="damaged"):
        read(content[:middle] + bytes(200) + content[middle + 200 :])


@pytest.mark.parametrize(("name", "at"), [("haven.sav", 525), ("second_sheet.xls", 3632)])
def test_damage_that_crashes_a_native_reader(name, at):
    content = bytearray(BINARY[name])
    content[at] = 255
    with pytest.raises(InputError, match="damaged"):
        read(bytes(content))


def test_random_edits_of_text_give_a_table_or_a_sentence():
    rng = np.random.default_rng(0)
    outcomes = set()
    for _ in range(100):
        content = bytearray(CLEAN_TEXT.encode()[: rng.integers(5, 400)])
        for at in rng.integers(len(content), size=rng.integers(1, 12)):
            content[at] = rng.choice(list(b'",;\t\n #\0\xff1.e-'))
        try:
            outcomes.add(read(bytes(content)).frame.empty)
        except InputError as error:
            outcomes.add("; " in str(error))
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (pickle.dumps(CLEAN), "pickle"),
        (gzip.compress(pickle.dumps(CLEAN)), "pickle"),
        (b"%PDF-1.7\n1,2\n", "PDF"),
        (CLEAN.to_json().encode(), "JSON"),
        (b"<html><body>Sign in</body></html>", "without a table"),
        (CLEAN.to_html().encode()[:900], "damaged or incomplete"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "a document"),
        (np.random.default_rng(0).bytes(3000), "binary"),
        (CLEAN_TEXT.encode()[:700] + bytes(512) + CLEAN_TEXT.encode()[700:], "damaged"),
        (CLEAN_TEXT.encode("utf-16")[:-1], "damaged"),
        (workbook(Empty=[]), "“Empty” is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_file_above_200_mb(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200 * 2**20 + 1)
    with pytest.raises(InputError, match="200 MB"):
        load_table(tmp_path / "large.csv")


@pytest.mark.parametrize("name", ["second_sheet.xlsx", "parquet", "gzip", "haven.sav"])
def test_the_unpacked_size(name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="once unpacked"):
        read(BINARY[name])


@pytest.mark.parametrize("name", sorted(BINARY))
@pytest.mark.parametrize(("limit", "size"), [("MAX_ROWS", 39), ("MAX_COLUMNS", 5)])
def test_every_format_keeps_to_the_limits(name, limit, size, monkeypatch):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(InputError, match=f"more than {size} "):
        read(BINARY[name])


def test_a_million_rows_are_read_and_one_more_is_not():
    text = "x,y\n" + "1,5\n" * 1_000_000
    assert len(read(text).frame) == 1_000_000
    with pytest.raises(InputError, match="1,000,000 rows"):
        read(text + "1,5\n")


def test_more_than_2000_columns():
    with pytest.raises(InputError, match="2,000 columns"):
        read(pd.DataFrame(np.ones((2, 2500))).add_prefix("x").to_csv(index=False))


def test_a_stray_value_in_the_far_corner_of_a_sheet():
    content = workbook(lambda _, sheet: sheet.write("XFD1048576", 1), A=[["x", "y"], [1, 2]])
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        read(content)


def test_formatting_in_the_far_corner_is_harmless():
    def finish(book, sheet):
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert read(workbook(finish, A=[["x", "y"], [1, 5]])).frame.shape == (1, 2)


def test_repeated_rows_of_an_opendocument_sheet_count():
    with zipfile.ZipFile(FILES / "second_sheet.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    repeated = b'<table:table-row table:number-rows-repeated="5000000" '
    parts["content.xml"] = parts["content.xml"].replace(b"<table:table-row ", repeated, 1)
    with pytest.raises(InputError, match="row 5,000,000"):
        read(zipped(parts), sheet=1)


def test_parquet_that_repeats_a_long_text():
    frame = pd.DataFrame({"text": pd.Categorical(["a" * 100_000]).repeat(20_000)})
    with pytest.raises(InputError, match="once unpacked"):
        read(frame.to_parquet())
