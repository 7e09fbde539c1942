"""A review from Python, on tables with planted errors."""

import io
import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf
from click.testing import CliRunner
from lxml import html

import shooting
from shooting.cli import main
from shooting.figures.cell_map import cell_map

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

read_excel = partial(pd.read_excel, engine="calamine")

ROWS = 90
INDEXES = {
    "default": pd.RangeIndex(ROWS),
    "numbers": pd.Index(np.arange(ROWS)[::-1] * 3),
    "text": pd.Index([f"p{n}" for n in range(ROWS)], name="person"),
    "dates": pd.date_range("2024-01-01", periods=ROWS),
    "pairs": pd.MultiIndex.from_product([list("uvw"), range(30)], names=["site", "visit"]),
}


def truth():
    rng = np.random.default_rng(3)
    height = rng.normal(170, 10, ROWS).round()
    return pd.DataFrame(
        {
            "height": height.astype(int),
            "span": (height + rng.normal(0, 2, ROWS)).round(1),
            "pay": (7 * height + rng.normal(0, 20, ROWS)).round(1),
            "town": pd.Categorical(rng.choice(["Leuven", "Antwerp"], ROWS)),
        }
    )


def spoiled():
    """A moved decimal point, a letter for a digit, thousands that are right, and a misspelling."""
    frame = truth().astype({"town": str})
    frame.loc[7, "span"] = round(frame.at[7, "span"] * 10)
    frame["pay"] = frame["pay"].map("{:,.1f}".format)
    frame.loc[20, "pay"] = frame.at[20, "pay"].replace("1", "l", 1)
    frame.loc[40, "town"] += "."
    return frame.astype({"town": "category"})


def number_of(review, column):
    return review.questions().query("column == @column").index.item()


@pytest.fixture
def path(tmp_path):
    spoiled().to_csv(tmp_path / "people.csv", index=False)
    return tmp_path / "people.csv"


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_accepting_restores_the_table_under_its_own_labels(index, tmp_path):
    given = spoiled().set_axis(index)
    review = shooting.Review(given)
    asked = review.questions()
    assert dict(zip(asked["column"], asked["row"], strict=True)) == dict(
        zip(["span", "pay", "town"], index[[7, 20, 40]], strict=True)
    )
    for number in asked.index:
        review.accept(number)
    expected = truth().set_axis(index)
    pd.testing.assert_frame_equal(review.table, expected)
    pd.testing.assert_frame_equal(given, spoiled().set_axis(index))
    assert review.questions().empty and review.cells.probability.index.equals(index)
    review.exclude(index[3], "left the study")
    review.log().to_csv(tmp_path / "log.csv")
    for log in review.log(), tmp_path / "log.csv":
        again = shooting.Review(given, decisions=log)
        pd.testing.assert_frame_equal(again.table, expected.drop(index[3]))
        assert again.log()["note"].iloc[-1] == "left the study"
    review.save_project(tmp_path / "work.shooting")
    reopened = shooting.Review(tmp_path / "work.shooting")
    assert reopened.table["pay"].tolist() == expected["pay"].drop(index[3]).tolist()
    assert reopened.questions().empty and len(reopened.log()) == 4


def test_reasons_name_rows_by_their_labels():
    frame = truth()
    frame.loc[50] = frame.loc[10]
    review = shooting.Review(frame.set_axis(INDEXES["text"]))
    assert "p10" in review.questions().at[1, "reason"]
    review.accept(1)
    assert "p50" not in review.table.index and "p10" in review.table.index


def test_every_way_in_asks_the_same_questions_under_the_same_numbers(path):
    def run(*arguments):
        return CliRunner().invoke(main, ["screen", str(path), *arguments]).stdout

    asked = shooting.Review(path).questions()
    expected = list(zip(asked.index, asked["row"], asked["column"], strict=True))
    assert {row for _, row, _ in expected} == {9, 22, 42}
    printed = json.loads(run("--format", "json", "--export", "review", "-o", str(path.parent)))
    book = read_excel(path.parent / "review.xlsx")
    for lines in pd.DataFrame(printed["findings"]), book.rename(columns={"question": "finding"}):
        assert sorted(lines[["finding", "row", "column"]].itertuples(index=False)) == expected
    listed = re.findall(r"^(\d+)\. +Row (\d+)", run(), re.MULTILINE)
    assert sorted((int(n), int(row)) for n, row in listed) == [line[:2] for line in expected]
    for frame in shooting.read_table(path), pd.read_csv(path), pa.table(spoiled()):
        lines = shooting.screen(frame).findings()
        assert (
            list(zip(lines["finding"], lines["row"] + 2, lines["column"], strict=True)) == expected
        )
        assert shooting.Review(frame).questions()["kind"].equals(asked["kind"])


def test_text_that_read_table_saw_follows_its_row_until_the_cell_is_filled(path):
    frame = shooting.read_table(path)

    def texts(table):
        return shooting.screen(table).findings().query("column == 'pay'")["row"].tolist()

    assert texts(frame.sort_values("span").drop(3)) == [20]
    assert texts(frame.fillna({"pay": truth().at[20, "pay"]})) == texts(frame.drop(20)) == []


def test_numbers_hold_until_a_new_check_and_undo_reopens_a_question():
    review = shooting.Review(spoiled())
    review.keep(1)
    review.mark_missing(2)
    assert review.questions().index.tolist() == [3]
    third = review.questions().at[3, "reason"]
    review.check_again()
    assert review.questions()["reason"].to_dict() == {1: third}
    review.undo()
    assert len(review.questions()) == 2 and review.log()["action"].tolist() == ["keep"]


def test_a_file_is_saved_with_no_other_change_and_never_over_itself(path, tmp_path):
    review, before = shooting.Review(path), path.read_text()
    review.accept(number_of(review, "town"))
    review.save(tmp_path / "out.csv")
    town = truth().at[40, "town"]
    assert (tmp_path / "out.csv").read_text() == before.replace(f"{town}.", town)
    with pytest.warns(UserWarning, match="new workbook"):
        review.save(tmp_path / "out.xlsx")
    assert read_excel(tmp_path / "out.xlsx")["town"].tolist() == truth()["town"].tolist()
    for save, name, message in [
        (review.save, path, "input file"),
        (review.save_project, path, "input file"),
        (review.save, tmp_path / "out.sav", "csv and .xlsx"),
        (review.save, tmp_path / "none" / "out.csv", "cannot be written"),
    ]:
        with pytest.raises(shooting.InputError, match=message):
            save(name)
    assert path.read_text() == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_frame_is_saved_with_its_labels_and_its_text_as_text(suffix, tmp_path):
    review = shooting.Review(truth().set_axis(INDEXES["text"]))
    review.correct("p2", "town", "=1+1")
    review.save(path := tmp_path / f"out.{suffix}")
    read = {"csv": pd.read_csv, "xlsx": read_excel, "parquet": pd.read_parquet}[suffix](path)
    assert read.reset_index().loc[2, ["person", "town"]].tolist() == ["p2", "=1+1"]


DAYS = pd.Series(pd.date_range("2024-01-01", periods=ROWS))
COUNTS = pd.Series(np.arange(ROWS) % 7)


@pytest.mark.parametrize(
    ("column", "value", "dtype"),
    [
        (COUNTS.astype("int8"), 3, "int8"),
        (COUNTS.astype("int8"), 300, "float64"),
        (COUNTS, 2.5, "float64"),
        (COUNTS, None, "float64"),
        (COUNTS.astype("Int64"), None, "Int64"),
        (COUNTS.astype("Int64"), 2.5, "Float64"),
        (COUNTS.astype("int64[pyarrow]"), 3, "int64[pyarrow]"),
        (COUNTS.astype("float32"), 2.5, "float32"),
        (COUNTS.astype("category"), 3, "category"),
        (COUNTS.astype(str), "3", "str"),
        (COUNTS.astype(object), 3, "object"),
        (COUNTS > 3, False, "bool"),
        (COUNTS > 3, None, "boolean"),
        (DAYS, pd.Timestamp("2024-05-05"), DAYS.dtype),
        (DAYS.dt.tz_localize("CET"), pd.Timestamp("2024-05-05", tz="CET"), "datetime64[us, CET]"),
        (DAYS.dt.date, DAYS[9].date(), "object"),
        (DAYS.dt.to_period("D"), pd.Period("2024-05-05"), "period[D]"),
        (DAYS - DAYS[0], pd.Timedelta(hours=36), "timedelta64[us]"),
    ],
)
def test_a_column_keeps_its_type_if_the_value_allows(column, value, dtype):
    review = shooting.Review(truth()[["span"]].join(column.rename(5)))
    review.correct(4, 5, value)
    new = review.table[5]
    assert new.dtype == dtype and new.drop(4).tolist() == column.drop(4).tolist()
    assert pd.isna(new[4]) if value is None else new[4] == value


def test_a_period_is_a_time():
    rng = np.random.default_rng(0)
    level = 100 + rng.normal(0, 1, ROWS).cumsum()
    frame = pd.DataFrame({"when": pd.period_range("2001Q1", periods=ROWS, freq="Q"), "v": level})
    assert shooting.screen(frame).time == shooting.Review(frame).cells.time == ("when",)


@pytest.mark.parametrize("index", ["default", "pairs"])
def test_a_formula_takes_the_decided_table_and_its_verdicts(index):
    index = INDEXES[index]
    review = shooting.Review(spoiled().set_axis(index))
    review.accept(number_of(review, "pay"))
    review.exclude(index[40])
    expected = smf.ols("np.log(pay) ~ span + town", review.table.astype({"town": str})).fit()
    fit = shooting.fit("log(pay) ~ span + town", review, "ls")
    assert np.sort(fit.params) == pytest.approx(np.sort(expected.params))
    assert shooting.fit("pay ~ span", review, "cell-mixture").flagged.at[index[7], "span"]
    review.keep(number_of(review, "span"))
    assert not shooting.fit("pay ~ span", review, "cell-mixture").flagged.at[index[7], "span"]


def test_the_next_table_is_judged_against_an_earlier_review(tmp_path):
    frame = truth().set_axis(INDEXES["text"])
    earlier, new = shooting.Review(frame[:80]), frame[80:].assign(extra=1)
    new.loc["p85", "span"] = 17.0
    review = shooting.Review(new, against=earlier, rules=["height >= 100"])
    assert review.questions().at[number_of(review, "span"), "row"] == "p85"
    with pytest.raises(shooting.InputError, match="whole column"):
        review.accept(number_of(review, "extra"))
    review.keep(number_of(review, "extra"))
    assert review.questions()["column"].tolist() == ["span"]
    review.save_project(tmp_path / "next.shooting")
    reopened = shooting.Review(tmp_path / "next.shooting")
    assert reopened.questions().at[number_of(reopened, "span"), "row"] == 6
    assert "100 <= height" in reopened.cells.rules["rule"].tolist()


def test_a_refusal_names_its_cause_and_changes_nothing():
    review = shooting.Review(frame := spoiled().set_axis(INDEXES["pairs"]))
    review.accept(number_of(review, "span"))
    log = review.log()
    for call, message in [
        (lambda: review.accept(9), "no question 9"),
        (lambda: review.exclude("u"), "no row “u”"),
        (lambda: review.correct(("u", 1), "spam", 1), "did you mean “span”"),
        (lambda: review.correct(("u", 1), "span", "tall"), "not a number"),
        (lambda: shooting.Review(frame.assign(span=1.0), decisions=log), "did not match"),
        (lambda: shooting.Review(frame, decisions=[1]), "list of"),
        (lambda: shooting.Review(pd.concat([frame, frame])), "reset_index"),
        (lambda: shooting.Review(frame, sheet=2), "reading a file"),
        (lambda: shooting.Review(frame, units="town"), "no option “units”"),
        (lambda: shooting.Review(io.StringIO("a,b\n1,2\n")), "at least 3 rows"),
    ]:
        with pytest.raises(shooting.InputError, match=message):
            call()
    assert review.log().equals(log)
    with pytest.warns(UserWarning, match="far outside"):
        review.correct(("u", 1), "span", 5000)


def test_a_notebook_shows_the_questions_and_their_cells_with_text_as_text():
    name = "<img src=x> $a$"
    frame = spoiled().rename(columns={"span": name}).set_axis([f"<b>{n}" for n in range(ROWS)])
    for shown in shooting.Review(frame), shooting.screen(frame):
        page = html.fromstring(shown._repr_html_())
        assert not page.xpath("//img|//b") and len(page.xpath("//tbody")) == 3
        assert {"<b>7", name, frame.at["<b>20", "pay"]} <= set(page.xpath("//td/text()"))


def test_a_map_takes_one_fit_or_a_screening():
    review = shooting.Review(spoiled().set_axis(INDEXES["text"]))
    fit = shooting.fit("log(pay) ~ log(span)", review, "shooting-s")
    assert cell_map(fit).to_json() == cell_map([fit]).to_json()
    cells = {tuple(pair) for pair in cell_map(review.cells).data[-1].customdata}
    assert ("p7", "span") in cells
