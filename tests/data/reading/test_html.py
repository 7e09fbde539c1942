"""Tables in web pages are read as a browser shows them."""

import pytest

from tests.data.samples import read, read_fault, said

STYLES = """<style>/* keys */ .a, td span.key { display: none }
@media print { .b {display:none} }</style>"""


def page(cell, head="", row="<tr>"):
    rows = f"<tr><th>y<th>x{row}<td>1<td>{cell}<tr><td>2<td>7.5<tr><td>5<td>3"
    return f"<html>{head}<table>{rows}</table>"


def test_hidden_sort_keys():
    assert list(read_fault("sort_keys.html").frame["x"][:4]) == [0.5, 1.5, 4.5, 2.5]


@pytest.mark.parametrize(
    "cell",
    [
        '<span style="color:red; DISPLAY : none"><b>0</b>2</span>1.5',
        '<span style="visibility:hidden">0</span>1.5',
        "<span hidden>2</span>1.5",
        '<span class="sortkey">2</span>1.5',
        '<span class="wide key">2</span><span class="b">1.5</span>',
        "1.5<script>2</script><style>p {}</style><!-- 3 -->",
        '1.5<sup class="reference"><a href="#n">[2]</a></sup>',
        '1.5<td style="display:none">99',
    ],
)
def test_what_a_browser_hides_is_not_read(cell):
    table = read(page(cell, STYLES))
    assert table.frame.to_numpy().tolist() == [[1, 1.5], [2, 7.5], [5, 3]]
    assert not table.warnings


@pytest.mark.parametrize("cell", ["1.5<sup>2</sup>", "<p>1</p><p>5</p>", "1<br>5"])
def test_separate_digits_are_not_joined(cell):
    assert said(read(page(cell)).warnings, "in row 2 is not a number")


def test_a_hidden_row_is_left_out_with_a_warning():
    table = read(page("1.5", row="<tr hidden>"))
    assert list(table.frame["y"]) == [2, 5]
    assert said(table.warnings, "hides", "1 row")


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ('<meta charset="windows-1254">', "cp1254"),
        ('<meta http-equiv="Content-Type" content="text/html; charset=ISO-8859-9">', "cp1254"),
        ('<meta charset="windows-1254">', "utf-8"),
    ],
)
def test_the_declared_encoding(head, encoding):
    table = read(page("1.5", head).replace("<th>x", "<th>Aydın").encode(encoding))
    assert list(table.frame) == ["y", "Aydın"]
    assert not table.warnings
