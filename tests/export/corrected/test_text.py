"""The corrected file against the file that its writer would have made of the right values."""

import codecs
import gzip
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from shooting.data.bundled import DATASETS, bundled_table
from shooting.data.deciding.decision_files import read_decisions
from shooting.data.deciding.decisions import Decision, correction, decided
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Project, read_project, write_project
from shooting.errors import InputError
from shooting.export.corrected.file import corrected_file, corrected_name
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from tests.data.samples import FILES, assert_holds, read, upload
from tests.export.corrected.cases import correct, sample

NAMES = ["name", "weight", "count", "price"]
# An encoding, its mark, and words that it can spell. In cp932, ポ ends in the byte of "|".
ENCODINGS = [
    ("utf-8", b"", ["Zürich", "東京", "🚗"]),
    ("utf-8", codecs.BOM_UTF8, ["Zürich", "Łódź"]),
    ("utf-16-le", codecs.BOM_UTF16_LE, ["Zürich", "🚗"]),
    ("utf-16-be", codecs.BOM_UTF16_BE, ["Zürich"]),
    ("utf-16-le", b"", ["Zürich"]),
    ("utf-32-le", codecs.BOM_UTF32_LE, ["🚗"]),
    ("cp1252", b"", ["Zürich", "Œuvre"]),
    ("cp1250", b"", ["Łódź"]),
    ("cp1251", b"", ["Москва"]),
    ("cp932", b"", ["ポスト", "表"]),
    ("gb18030", b"", ["北京"]),
]


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str
    grouped: bool
    quoting: str
    padding: str
    marker: str
    newline: str
    above: tuple[str, ...]
    ends_with_newline: bool
    encoding: tuple

    def number(self, value, decimals):
        text = f"{value:{',' * self.grouped}.{decimals}f}"
        return text.translate(str.maketrans(".,", ",.")) if self.decimal == "," else text

    def cell(self, value, place):
        if value is None:
            return self.marker
        text = value if isinstance(value, str) else self.number(value, 0 if place == 2 else 2)
        is_text, unsafe = isinstance(value, str), {self.separator, '"', "\n"} & set(text)
        if self.quoting == "single" and is_text:
            return "'" + text.replace("'", "''") + "'"
        if self.quoting == "all" or unsafe or (is_text and self.quoting != "minimal"):
            return '"' + text.replace('"', '\\"' if self.quoting == "backslash" else '""') + '"'
        return text

    def write(self, rows):
        gap = self.separator + self.padding
        lines = [gap.join(self.cell(v, at) for at, v in enumerate(row)) for row in [NAMES, *rows]]
        text = self.newline.join([*self.above, *lines]) + self.newline * self.ends_with_newline
        return self.encoding[1] + text.encode(self.encoding[0])


@st.composite
def dialects(draw):
    separator = draw(st.sampled_from(",;\t| "))
    quoting = draw(st.sampled_from(["minimal", "text", "all", "backslash", "single"]))
    plain = separator == ","
    return Dialect(
        separator,
        "." if plain else draw(st.sampled_from(".,")),
        not plain and draw(st.booleans()),
        quoting,
        draw(st.sampled_from(["", " "])) if quoting in ("minimal", "text") else "",
        draw(st.sampled_from(["NA", "NULL", "?"] + [""] * (separator != " "))),
        draw(st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"])),
        draw(st.sampled_from([(), ("# weighed in May",), ("Stock", "")])),
        draw(st.booleans()),
        draw(st.sampled_from(ENCODINGS)),
    )


CENTS = st.integers(-999_999, 999_999).map(lambda cents: cents / 100)


@st.composite
def cases(draw):
    dialect = draw(dialects())
    words = ["pear", "red apple", "it's", *dialect.encoding[2]]
    if dialect.quoting != "single":
        words += [f"a{dialect.separator}b", 'the "best" one']
    if dialect.quoting in ("text", "all") and dialect.separator != " ":
        words.append("two\nlines")
    # The first rows stay, and show the file's style: a gap, and thousands of either sign.
    rows = [["pear", 1234.5, 3.0, None], ["pear", -2000.25, 1200.0, 7650.1]]
    for at in range(draw(st.integers(6, 12))):
        rows.append([draw(st.sampled_from(words)), draw(CENTS), float(at * at), draw(CENTS)])
    right, made, first = [list(row) for row in rows], [], len(dialect.above) + 2
    places = st.tuples(st.integers(2, len(rows) - 1), st.integers(0, 3))
    for at, place in draw(st.lists(places, min_size=1, max_size=6, unique=True)):
        action = draw(st.sampled_from(["keep", "correct", "missing"]))
        values = [st.sampled_from([row[0] for row in rows]), CENTS, st.integers(0, 9999).map(float)]
        value = draw(values[place % 3 or place // 3]) if action == "correct" else None
        made.append(Decision(first + at, NAMES[place], action, value, draw(st.sampled_from(NOTES))))
        if action != "keep":
            right[at][place] = value
    for at in sorted(draw(st.sets(st.integers(2, len(rows) - 2), max_size=2)), reverse=True):
        made.append(Decision(first + at, None, "exclude"))
        del right[at]
    return dialect, rows, right, tuple(made)


NOTES = ["", "NA", "=1+1", 'asked; -"Zoë"', "Total"]


@settings(max_examples=120, deadline=None, suppress_health_check=list(HealthCheck))
@given(cases())
def test_a_file_goes_through_a_project_and_a_log_and_differs_only_as_decided(case):
    dialect, rows, right, made = case
    table = read(dialect.write(rows), encoding=dialect.encoding[0], separator=dialect.separator)
    saved = read_project(write_project(Project(table, guess_spec(table), made)))
    assert saved.decisions == made
    log = to_csv(decision_log(saved.table, "name", saved.decisions))
    assert read_decisions(upload("decisions.csv", log), table).whole() == made
    assert corrected_file(saved.table, saved.decisions) == dialect.write(right)


TEXT_FILES = ["clean.csv", "currency_thousands.csv", "missing_markers.csv", "r_write_table.txt"]
TEXT_FILES += ["semicolon_cp1252.csv", "tab_utf16.txt", "title_and_footer.csv"]


@pytest.mark.parametrize("name", TEXT_FILES)
def test_a_sample_file_stays_whole_or_reads_back_as_decided(name):
    content = (FILES / name).read_bytes()
    table = read(content)
    rows, numeric = table.frame.index, table.frame.select_dtypes("number").columns
    assert corrected_file(table, [Decision(rows[0], numeric[0], "keep")]) == content
    made = [Decision(rows[3], column, "correct", 4321.5) for column in numeric]
    made += [Decision(rows[5], numeric[-1], "missing"), Decision(rows[-1], None, "exclude")]
    expected = decided(table, made).frame.reset_index(drop=True)
    assert_holds(read(corrected_file(table, made)), expected)


@pytest.mark.parametrize(
    ("cells", "value", "written"),
    [
        (['"$1,200.50"', "$30.00", '"$2,000.00"'], 4321.0, '"$4,321.00"'),
        (["12%", "7.5%", "30%"], 8.25, "8.25%"),
        (["5.00", "(3.10)", "7.25"], -2.0, "(2.00)"),
        (["1.50e+03", "2.25e+02", "3.00e-01"], 81.0, "8.10e+01"),
        (["12", "15", "17"], 0.123456789, "0.123456789"),
        (["12.0", "15.25", "17.5"], 3.0, "3.0"),
        (["<1.5", "15", "17.5"], 2.0, "2"),
        (["12 kg", "15 kg", "17 kg"], 9.0, "9 kg"),
        (["20 lb", "15 kg", "17 kg"], 9.0, "9 kg"),
        (["$12", "€15", "€17"], 9.0, "€9"),
        (["50%", "0.15", "0.17"], 0.25, "0.25"),
    ],
)
def test_an_edit_is_written_in_the_style_of_its_column(cells, value, written):
    def text(first):
        return "n,x\n" + "".join(
            f"{7 * i % 5},{c}\n" for i, c in enumerate([first, *cells[1:] * 3])
        )

    made = [Decision(2, "x", "correct", value)]
    assert corrected_file(read(text(cells[0])), made).decode() == text(written)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "| a | b |\n|---|---|\n| 1 |  20 |\n| 3 | 4 |\n",
            "| a | b |\n|---|---|\n| 1 |  9 |\n| 3 | 4 |\n",
        ),
        ("sep=;\na;b\n1;20\n3;4\n", "sep=;\na;b\n1;9\n3;4\n"),
        ("c,a,b\n7,8,2\n1\n5,3,4\n", "c,a,b\n7,8,2\n1,,9\n5,3,4\n"),
        ('a,b\n# an odd " mark\n1,20\n3,4\n', 'a,b\n# an odd " mark\n1,9\n3,4\n'),
        ("a,b\n\n1,20\n3,4\x1a", "a,b\n\n1,9\n3,4\x1a"),
    ],
    ids=["Markdown", "declared separator", "short row", "comment", "blank line"],
)
def test_row_three_is_found_in_an_untidy_file(before, after):
    assert corrected_file(read(before), [Decision(3, "b", "correct", 9.0)]).decode() == after


def test_stray_bytes_stay_and_a_compressed_file_comes_back_unpacked():
    content = "name,x\nZürich,1\nKöln,2\n".encode() + b"Gen\xe8ve,30\n"
    table = read(upload("towns.tsv.gz", gzip.compress(content)))
    assert corrected_name(table) == "corrected.tsv"
    assert corrected_file(table, [Decision(4, "x", "correct", 3.0)]) == content.replace(b"30", b"3")


@pytest.mark.parametrize("name", DATASETS)
def test_bundled_rows_count_from_the_line_below_the_header(name):
    table = bundled_table(name)
    lines = table.content.splitlines(keepends=True)
    assert corrected_file(table, [Decision(1, None, "exclude")]) == b"".join(lines[:1] + lines[2:])


@pytest.mark.parametrize(
    ("days", "written"),
    [
        (["2021-01-25", "2029-02-03", "2021-12-14"], "2021-03-07"),
        (
            ["2021-01-25T08:00:00Z", "2029-02-03T09:30:00Z", "2021-12-14T10:00:00Z"],
            "2021-03-07T00:00:00Z",
        ),
        (["25.01.2021", "03.02.2029", "14.12.2021"], "07.03.2021"),
        (["1/25/2021", "2/3/2029", "12/14/2021"], "3/7/2021"),
        (['"Jan 25, 2021"', '"Feb 3, 2029"', '"Dec 14, 2021"'], '"Mar 7, 2021"'),
    ],
)
def test_a_corrected_date_is_written_like_the_others(days, written):
    text = "day,x\n" + "".join(f"{day},{at}.5\n" for at, day in enumerate(days))
    table = read(text)
    answers = b"row,column,observed,action,value\n3,day,%s,correct,2021-03-07\n"
    old = str(table.frame.at[3, "day"]).removesuffix(" 00:00:00").encode()
    made = read_decisions(upload("answers.csv", answers % old), table).whole()
    assert str(decided(table, made).frame.at[3, "day"]) == "2021-03-07 00:00:00"
    assert corrected_file(table, made).decode() == text.replace(days[1], written)


def test_a_filled_gap_borrows_no_status_flag():
    text = "geo,rate,x\nA,2.9 p,1\nB,3.1,2\nC,,3\nD,4.5,4\nE,5.2,5\nF,6.3,6\n"
    corrected = corrected_file(read(text), [Decision(4, "rate", "correct", 3.7)])
    assert corrected.decode() == text.replace("C,,", "C,3.7,")


def test_an_emptied_cell_gets_the_marker_of_the_file_where_its_column_would_read_it():
    table = sample("toa5.dat")
    lines = table.content.splitlines(keepends=True)
    cells = lines[104].split(b",")
    lines[104] = b",".join([*cells[:3], b'"NAN"', *cells[4:]])
    assert corrected_file(table, [correct(105, "AirT_Avg", None)]) == b"".join(lines)
    text = "name,x,y\nA,1.5,none\nB,2.5,3\nC,4.5,5\nD,1,#DIV/0!\nE,2,#DIV/0!\n"
    made = [correct(3, "name", None), correct(3, "x", None)]
    assert corrected_file(read(text), made).decode() == text.replace("B,2.5", ",none")


def test_a_typo_is_replaced_or_emptied_and_a_marker_stays():
    text = "n,x\n" + "".join(f"{7 * i % 5},{i}.25\n" for i in range(12)) + "1,4O.2\n2,5O\n3,n/a\n"
    made = [correct(14, "x", 40.2), correct(15, "x", None), correct(16, "x", None)]
    expected = text.replace("4O.2", "40.20").replace("5O", "n/a")
    assert corrected_file(read(text), made).decode() == expected


@settings(max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(dialects(), st.sampled_from(["quince", "a;b,c|d e", 'the "new" one', "it's new"]))
def test_new_text_is_quoted_as_the_file_quotes(dialect, word):
    assume(dialect.quoting != "single" or '"' not in word)
    assume(dialect.quoting != "minimal" or dialect.separator != " ")
    shown = "it's" if dialect.quoting == "single" else 'say "when"'
    rows = [[name, 1.5 * at, 7.0 * at, 2.25] for at, name in enumerate(["fig", shown, "lime"] * 3)]
    table = read(dialect.write(rows), encoding=dialect.encoding[0], separator=dialect.separator)
    rows[2][0] = word
    made = [correct(len(dialect.above) + 4, "name", word)]
    assert corrected_file(table, made) == dialect.write(rows)


def test_text_that_the_encoding_lacks_is_refused():
    table = read("town,x\nZürich,1\nKöln,2\n".encode("cp1252"), encoding="cp1252")
    with pytest.raises(InputError, match=r"“Łódź”.*row 3.*cp1252"):
        corrected_file(table, [correct(3, "town", "Łódź")])


def test_a_month_can_be_typed_where_the_column_holds_months():
    text = "month,x\n2010-02,1\n2010-03,2\n2001-04,4\n"
    table = read(text)
    made = [correction(table, 4, "month", "2010-04")]
    assert corrected_file(table, made).decode() == text.replace("2001", "2010")
    with pytest.raises(InputError, match="not a date"):
        correction(read("day,x\n2010-02-07,1\n2010-03-09,2\n"), 2, "day", "2010-04")
