"""Random tables, written in random dialects, come back equal."""

import csv
import io
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shooting.data.reading.text import regular
from tests.data.samples import assert_holds, read, said

WORDS = ["Škoda", "Citroën Visa", "a,b", "c;d", 'the "best"', "O'Neil", "x|y", "two\nlines", "Öl 5"]
NAMES = ["price", "gear ratio", "Größe", "weight, net", "x1", "share (%)", "y", "a;b"]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]

dialects = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from(MARKS),
        "sign": st.sampled_from(["{}", "${}", "{} €", "{}%"]),
        "missing": st.sampled_from(["", "NA", "n/a", ".", "#N/A", "NULL"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "above": st.sampled_from([[], [["Survey of 2024"], []], [["# made by hand"]]]),
        "below": st.sampled_from([[], [[], ["Source: a list"]], [[], []]]),
        "padded": st.booleans(),
    }
)


def random_table(seed):
    rng = np.random.default_rng(seed)
    rows, width = rng.integers(3, 40), rng.integers(2, 7)
    places = dict(
        zip(rng.choice(NAMES, width, replace=False), rng.integers(0, 5, width), strict=True)
    )
    frame = pd.DataFrame(
        {
            name: rng.normal(0, 10.0 ** rng.integers(0, 7), rows).round(n)
            for name, n in places.items()
        }
    )
    holes = rng.random(frame.shape) < 0.1
    holes[:, 0] = False
    frame = frame.mask(holes)
    if rng.random() < 0.7:
        frame.insert(rng.integers(width + 1), "label", rng.choice(WORDS, rows))
    return frame.rename(columns=str), places


def written(frame, places, dialect):
    decimal, group = dialect["marks"]

    def cell(name, value):
        if name not in places:
            return value
        if np.isnan(value):
            return dialect["missing"]
        text = f"{value:,.{places[name]}f}".translate({ord("."): decimal, ord(","): group})
        return dialect["sign"].format(text)

    body = [[cell(*pair) for pair in row.items()] for row in frame.to_dict("records")]
    rows = [*dialect["above"], list(frame), *body, *dialect["below"]]
    if dialect["padded"]:
        rows = [row + [""] * (frame.shape[1] - len(row)) for row in rows]
    file = io.StringIO(newline="")
    writer = csv.writer(
        file,
        delimiter=dialect["separator"],
        quoting=dialect["quoting"],
        lineterminator="\n",
    )
    writer.writerows(rows)
    return file.getvalue().replace("\n", dialect["line_end"]).encode(dialect["encoding"])


@pytest.mark.parametrize("as_a_large_file", [False, True])
@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2**32), dialects)
def test_a_table_comes_back_equal_or_is_called_ambiguous(as_a_large_file, seed, dialect):
    frame, places = random_table(seed)
    if as_a_large_file:
        # Only a bare table takes the path of large files.
        dialect |= {"above": [], "below": [], "sign": "{}"}
    content = written(frame, places, dialect)
    with patch.object(regular, "_WORTH_CONVERTING_BYTES", 0 if as_a_large_file else 10**9):
        table = read(content)
        if said(table.warnings, "ambiguous"):
            table = read(content, decimal=dialect["marks"][0])
    assert_holds(table, frame)
    assert table.frame.index[0] == len(dialect["above"]) + 2
