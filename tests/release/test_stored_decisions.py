"""Projects, logs and review workbooks of earlier releases decide the same cells as they did."""

import json
import zipfile
from dataclasses import asdict, astuple
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import shooting
from shooting.cli import main
from shooting.data.deciding.decision_files import read_decisions
from shooting.data.project import read_project, write_project
from shooting.data.table import ReadOptions
from tests.data.samples import FILES as SAMPLES

FILES = Path(__file__).with_name("files")


@pytest.mark.parametrize(
    ("name", "answers", "column", "slope"),
    [
        ("cars.shooting", "decisions.csv", "mpg", 116.05927),
        ("payroll.shooting", "payroll_review.xlsx", "Years", 903.84920),
    ],
)
def test_a_project_opens_whole_and_agrees_with_its_decisions_file(name, answers, column, slope):
    project = read_project((FILES / name).read_bytes())
    with zipfile.ZipFile(FILES / name) as archive:
        stored = json.loads(archive.read("shooting-project.json"))["decisions"]
    assert [vars(decision) for decision in project.decisions] == stored
    answered = read_decisions(FILES / answers, project.table).whole()
    assert [astuple(d)[:4] for d in answered] == [astuple(d)[:4] for d in project.decisions]
    fit = shooting.fit(*shooting.load_model(FILES / name), "ls")
    assert fit.params[column] == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize(
    "source",
    [
        [FILES / "cars.shooting"],
        [SAMPLES / "semicolon_cp1252.csv", "--decisions", FILES / "decisions.csv"],
    ],
    ids=["project", "log"],
)
def test_the_decisions_give_the_same_corrected_file(source, tmp_path):
    arguments = ["fit", *source, "--method", "ls", "--export", "corrected", "--output", tmp_path]
    assert CliRunner().invoke(main, list(map(str, arguments))).exit_code == 0
    assert (tmp_path / "corrected.csv").read_bytes() == (FILES / "cars_corrected.csv").read_bytes()


def stored_decisions(record):
    return [{k: v for k, v in line.items() if k != "old_value"} for line in record["decisions"]]


@pytest.mark.parametrize("name", ["shops.shooting", "shops_july.shooting"])
def test_a_project_of_format_2_opens_whole(name):
    project = read_project((FILES / name).read_bytes())
    with zipfile.ZipFile(FILES / name) as archive:
        record = json.loads(archive.read("shooting-project.json"))
        members = [*(f"earlier-{at + 1}" for at in range(len(record["earlier"]))), "data"]
        frames = [pd.read_csv(archive.open(member)) for member in members]
    assert record["format"] == 2
    files = zip(project.history, [*record["earlier"], record], frames, strict=True)
    for (table, decisions), stored, frame in files:
        assert [vars(decision) for decision in decisions] == stored_decisions(stored) != []
        assert list(table.frame) == list(frame) and len(table.frame) == len(frame)
        assert table.options == ReadOptions()
    assert project.spec.to_text().items() <= record["model"].items()
    assert json.loads(json.dumps(asdict(project.checks))) == record["checks"]


def test_the_shops_give_their_slope():
    fit = shooting.fit(*shooting.load_model(FILES / "shops.shooting"), "ls")
    assert fit.params["hours"] == pytest.approx(48.42432, abs=1e-5)


@pytest.mark.parametrize(
    "source",
    ["shops_july.shooting", "july.csv --against shops.shooting --decisions july_review.xlsx"],
)
def test_july_gives_the_same_corrected_file(source, tmp_path, monkeypatch):
    monkeypatch.chdir(FILES)
    arguments = ["screen", *source.split(), "--export", "corrected", "--output", str(tmp_path)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert (tmp_path / "corrected.csv").read_bytes() == (FILES / "july_corrected.csv").read_bytes()


def test_a_project_that_took_two_tables_for_one_keeps_its_rows_and_columns():
    project = read_project((FILES / "side_by_side.shooting").read_bytes())
    for opened in project, read_project(write_project(project)):
        frame = opened.table.frame
        assert list(frame) == ["Year", "Births", "Deaths", "Town", "Homes", "Residents"]
        assert frame.index.tolist() == list(range(5, 35))
        assert [astuple(d)[:4] for d in opened.decisions] == [(11, "Residents", "correct", 1720.6)]
