from tests.data.samples import joined, read


def test_like_notes_on_many_columns_become_one():
    table = read(joined("a,b,c,d", "1,2,3,4", "NA,NA,5,?", "6,NA,NA,7", "8,9,10,11"))
    assert table.notes == (
        "Cells are marked as missing with “NA” in “a” (1), “b” (2) and “c” (1).",
        "“d” has 1 cell marked as missing with “?”.",
    )
