"""`shooting screen`, and the way from its review workbook to a corrected file and a project."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

import shooting
from shooting.cli import main
from tests import panel
from tests.data.samples import workbook
from tests.planted import labels_of, planted_table, true_table


def text_of(table):
    return table.assign(name=labels_of(table)).to_csv(index=False, float_format="%.3f").encode()


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = planted_table()
    table.loc[7, "b"] = 10 * true_table().loc[7, "b"]
    Path("planted.csv").write_bytes(text_of(table))
    return table


def run(line, code=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return result


def fill_in(answers):
    header, *lines = CalamineWorkbook.from_path("review.xlsx").get_sheet_by_index(0).to_python()
    for line in lines:
        for name, value in answers.get((line[0], line[2]), {}).items():
            line[header.index(name)] = value
    Path("answers.xlsx").write_bytes(workbook(Review=[header, *lines[::-1]]))


def test_suspects_come_with_cause_suggestion_and_witnesses():
    assert "moved decimal point" in run("screen planted.csv").stdout
    found = json.loads(run("screen planted.csv --format json").stdout)
    suspects = {(line["row"], line["column"]): line for line in found["suspects"]}
    assert set(suspects) == {(7, "b"), (19, "c"), (33, "y")}
    assert suspects[7, "b"]["suggestion"] == true_table().loc[7, "b"]
    assert suspects[7, "b"]["label"] == "unit 7" and suspects[7, "b"]["witnesses"]


def test_a_filled_in_workbook_gives_the_corrected_file_the_log_and_a_project(table):
    run("screen planted.csv --export review")
    keep = {"action": "keep", "note": "<b>asked</b>"}
    fill_in({(7, "b"): {"action": "accept"}, (19, "c"): {"value": 9.5}, (33, "y"): keep})
    model = "-y y -x a,log(b),c -m mm,shooting-s,cell-mixture --breakdown 0.3"
    first = run(f"fit planted.csv {model} --decisions answers.xlsx -o out --format json").stdout

    table.loc[7, "b"], table.loc[19, "c"] = true_table().loc[7, "b"], 9.5
    assert Path("out/corrected.csv").read_bytes() == text_of(table)
    log = pd.read_csv("out/decisions.csv").set_index("row")
    assert log.loc[19, ["label", "column", "value"]].tolist() == ["unit 19", "c", 9.5]
    assert "&lt;b&gt;asked&lt;/b&gt;" in Path("out/report.html").read_text(encoding="utf-8")
    flagged = json.loads(first)["cell-mixture"]["flagged"]
    assert (33, "y") not in [(cell["row"], cell["column"]) for cell in flagged]
    assert pd.read_csv("out/cleaned.csv").set_index("row").at[33, "y"] == pytest.approx(
        table.at[33, "y"]
    )

    again = runpy.run_path("out/reproduce.py")["fits"]["cell-mixture"]
    assert again.params.to_dict() == pytest.approx(json.loads(first)["cell-mixture"]["params"])

    Path("planted.csv").unlink()
    assert run("fit out/analysis.shooting --format json").stdout == first
    run("screen out/analysis.shooting --export corrected")
    assert Path("corrected.csv").read_bytes() == text_of(table)


def test_no_method_overwrites_a_kept_cell_in_the_cleaned_data(table):
    Path("kept.csv").write_text("row,column,action,value,note\n7,b,keep,,\n7,a,keep,,\n")
    run("fit planted.csv -m shooting-s --decisions kept.csv -o out --export cleaned")
    cleaned = pd.read_csv("out/cleaned.csv").set_index("row")
    assert cleaned.loc[7, ["a", "b"]].tolist() == pytest.approx(table.loc[7, ["a", "b"]].tolist())


def test_a_workbook_for_another_version_of_the_table_is_refused(table):
    run("screen planted.csv --export review")
    fill_in({(7, "b"): {"action": "accept"}})
    table.loc[7, "b"] = 50
    Path("planted.csv").write_bytes(text_of(table))
    refusal = run("screen planted.csv --decisions answers.xlsx --export corrected", 1).stderr
    assert "“b” in row 7 is 50" in refusal and not Path("corrected.csv").exists()


def test_a_project_without_a_response_is_screened_and_needs_one_for_a_fit():
    run("screen planted.csv -o out")
    assert "unit 7" in Path("out/report.html").read_text(encoding="utf-8")
    assert "no response" in run("fit out/analysis.shooting", 1).stderr
    assert "y on 3 predictors" in run("fit out/analysis.shooting -y y -m ls").stdout


def test_the_owner_is_told_how_the_corrected_file_differs(table):
    assert "corrected file" not in run("screen planted.csv --export corrected").stderr
    Path("lined.txt").write_text(table.assign(name=labels_of(table)).to_string(index=False) + "\n")
    assert "corrected file is a workbook" in run("screen lined.txt --export corrected").stderr
    summed = pd.concat([table, table.sum().to_frame("Total").T])
    summed.to_csv("summed.csv", index_label="unit")
    assert "not recomputed" in run("screen summed.csv --export corrected --force").stderr


def test_a_far_value_in_a_decisions_file_gets_a_warning():
    Path("answers.csv").write_text("row,column,action,value\n7,b,correct,90000\n")
    assert "Check line 2 of answers.csv" in run("screen planted.csv --decisions answers.csv").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdin to name the file")
def test_an_export_does_not_replace_the_file_on_standard_input():
    Path("planted.csv").rename("corrected.csv")
    command = [sys.executable, "-m", "shooting", "screen", "-", "--export", "corrected", "--force"]
    environment = os.environ | {"PYTHONPATH": str(Path(shooting.__file__).parents[1])}
    with Path("corrected.csv").open() as file:
        done = subprocess.run(command, stdin=file, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "is the input file" in done.stderr


def test_a_repeated_code_is_one_question_and_no_list(table):
    table.loc[40:43, "a"] = 999
    Path("planted.csv").write_bytes(text_of(table))
    printed = run("screen planted.csv").stdout
    assert "Does 999 in “a” stand for a missing value?" in printed
    assert "raises 4 questions" in printed and "Rows 40 to 43" in printed
    (code,) = json.loads(run("screen planted.csv --format json").stdout)["codes"]
    assert code == {"column": "a", "value": 999, "rows": [40, 41, 42, 43], "suspect": True}


def screened(line, code=0):
    return json.loads(run(f"screen {line} --format json", code).stdout)


def asked(found):
    lines = found["findings"]
    return {(line["kind"], line["row"], line["column"]) for line in lines}


@pytest.fixture
def shops():
    Path("shops.csv").write_text(panel.csv_of(panel.spoiled_panel()))


def test_the_findings_of_a_whole_file_go_by_its_row_numbers(shops):
    found = screened("shops.csv --strict", 3)
    assert asked(found) == {
        ("misspelt category", panel.MISSPELT, "shop"),
        ("broken sum", panel.BROKEN_SUM, "drink"),
        *(("copied row", row, None) for row in (panel.COPY - 1, panel.COPY)),
        *(("run in another unit", row, "power") for row in panel.RUN),
    }
    assert [line["column"] for line in found["checked"]] == list(panel.true_panel())
    printed = run("screen shops.csv").stdout
    reasons = dict.fromkeys(line["reason"] for line in found["findings"])
    places = [" ".join(printed.split()).index(reason) for reason in reasons]
    assert places == sorted(places) and "power (measurement): an error under" in printed


def test_four_answers_in_a_workbook_mend_a_panel_that_the_next_file_is_checked_against(shops):
    run("screen shops.csv --export review")
    lines = [
        ("all", ""),
        (panel.MISSPELT, "shop"),
        (panel.COPY, "shop"),
        (panel.BROKEN_SUM, "drink"),
    ]
    fill_in({line: {"action": "accept"} for line in lines})
    run("screen shops.csv --decisions answers.xlsx --export corrected --export project --strict")
    assert Path("corrected.csv").read_text() == panel.csv_of(panel.true_panel())

    new = panel.next_month()
    Path("new.csv").write_text(panel.csv_of(new))
    assert screened("new.csv --against analysis.shooting --strict")["findings"] == []
    changed = new.assign(power=new["power"] * 1000, staff=3).drop(columns="other")
    Path("new.csv").write_text(panel.csv_of(changed))
    found = screened("new.csv --against analysis.shooting --strict -o next --export project", 3)
    assert asked(found) == {
        ("missing column", None, "other"),
        ("new column", None, "staff"),
        *(("column in another unit", row, "power") for row in new.index),
    }
    assert screened("next/analysis.shooting")["findings"] == found["findings"]
    assert screened("next/analysis.shooting --against=")["findings"] == []


def test_unit_time_and_rules_can_be_stated_and_switched_off_and_are_saved(shops):
    found = screened("shops.csv --unit= --time= --rule= --rule food<=power --export project")
    assert (found["unit"], found["time"]) == ([], [])
    assert found["rules"] == [{"rule": "food <= power", "broken": 193 - len(panel.RUN)}]
    again = screened("analysis.shooting --unit shop --time month --drop-rule food<=power")
    assert (again["unit"], again["time"], again["rules"]) == (["shop"], ["month"], [])
    assert "no column" in run("screen shops.csv --unit shops", 1).stderr


def test_predictors_restrict_the_columns_and_the_others_are_said_to_be_unchecked():
    found = screened("planted.csv -x a,b,y")
    assert "c" not in {line["column"] for line in found["findings"]}
    assert not next(line for line in found["checked"] if line["column"] == "c")["checked"]


def test_a_fit_takes_the_verdicts_on_the_whole_table_whatever_its_model(shops):
    fit = json.loads(run("fit shops.csv -y power -x drink -m cell-mixture --format json").stdout)
    flagged = {(cell["row"], cell["column"]) for cell in fit["cell-mixture"]["flagged"]}
    assert flagged == {(panel.BROKEN_SUM, "drink"), *((row, "power") for row in panel.RUN)}


def test_text_among_numbers_is_settled_by_marking_it_missing(table):
    table = true_table().astype({"a": object})
    table.loc[9, "a"] = "see note"
    Path("planted.csv").write_bytes(text_of(table))
    run("screen planted.csv --export review --strict", 3)
    fill_in({(9, "a"): {"action": "accept"}})
    run("screen planted.csv --decisions answers.xlsx --export corrected --strict")
    assert "see note" not in Path("corrected.csv").read_text()
