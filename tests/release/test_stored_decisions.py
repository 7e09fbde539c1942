"""Projects, logs and review workbooks of earlier releases decide the same cells as they did."""

import json
import zipfile
from dataclasses import astuple
from pathlib import Path

import pytest
from click.testing import CliRunner

import shooting
from shooting.cli import main
from shooting.data.decision_files import read_decisions
from shooting.data.project import read_project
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
