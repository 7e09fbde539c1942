"""`shooting simulate`."""

import io
import json
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from shooting.cli import main
from shooting.studies import stored_runs
from shooting.studies.contamination import ERROR_KINDS
from tests.planted import planted_table

ROOT = Path(__file__).parents[2]
SMALL = "--n 30 --p 3 --epsilon 0,0.1 -m ls -m mm,shooting-s"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(arguments):
    words = ["simulate", "--jobs", "1", *shlex.split(arguments)]
    return CliRunner().invoke(main, words, catch_exceptions=False)


def test_a_table_is_printed_beside_the_published_values_and_nothing_is_left_behind():
    result = run("--table 4 --replicates 2 -m ls")
    assert result.stdout.startswith("Table 4: correlated predictors; wrong responses")
    for published in ("(1.28)", "(51.40)", "(97.69)", "(234.23)", "(438.65)"):
        assert published in result.stdout
    assert not list(Path().iterdir())


def test_the_recorded_command_repeats_the_study():
    run(f"{SMALL} --errors mild --size 4 --replicates 3 --seed 7 --settings defaults -o first")
    command = json.loads(Path("first/results.json").read_text())["command"]
    run(command.removeprefix("shooting simulate") + " -o second")
    first, second = (pd.read_csv(f"{folder}/results.csv") for folder in ("first", "second"))
    assert len(first) == 6
    assert first["published"].isna().all()
    pd.testing.assert_frame_equal(first, second)


def test_and_on_a_file_shows_that_errors_move_ls_most():
    planted_table().to_csv("=mine.csv", index=False)
    result = run("--data =mine.csv -y y -m ls,mm --replicates 5 --references 1 --format csv")
    table = pd.read_csv(io.StringIO(result.stdout)).set_index(["errors", "method"])
    assert set(table["data"]) == {"'=mine.csv"}
    assert set(table["measure"]) == {"AND"}
    assert table.loc[("dense", "ls"), "value"] > 3 * table.loc[("dense", "mm"), "value"]


def test_a_killed_run_resumes_and_ends_like_one_that_was_not():
    arguments = "--n 30 --p 3 --epsilon 0.1 -m mm --replicates 250 --jobs 1"
    command = [sys.executable, "-m", "shooting", "simulate", *arguments.split(), "-o", "killed"]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)}) as process:
        while process.poll() is None and not any(
            path.read_bytes().count(b"\n") > 1 for path in Path().glob("killed/*.partial")
        ):
            time.sleep(0.005)
        process.kill()
    assert [path.suffix for path in Path("killed").iterdir()] == [".partial"]
    run(f"{arguments} -o killed")
    run(f"{arguments} -o whole")
    assert Path("killed/results.csv").read_bytes() == Path("whole/results.csv").read_bytes()
    assert not list(Path("killed").glob("*.partial"))


def test_earlier_results_are_kept_unless_forced():
    Path("results.csv").write_text("mine")
    refused = run(f"{SMALL} --replicates 2 -o .")
    assert (refused.exit_code, Path("results.csv").read_text()) == (1, "mine")
    assert run(f"{SMALL} --replicates 2 -o . --force").exit_code == 0
    assert len(pd.read_csv("results.csv")) == 6


def test_results_that_cannot_be_saved_are_still_printed():
    Path("results.csv").mkdir()
    result = run("--table 4 --replicates 2 -m ls -o . --force")
    assert (result.exit_code, "(438.65)" in result.stdout) == (1, True)
    assert "cannot be written" in result.stderr


def test_the_stored_runs_come_with_their_commands():
    printed = run("--stored").stdout
    assert printed.startswith("$ shooting simulate")
    assert all(f"Table {number}: " in printed for number in range(1, 6))


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("--table 6", 2, "6 is not in the range"),
        ("--table 1 --n 50", 2, "--n does not go with --table"),
        ("--data auto --errors mild", 2, "--errors does not go with --data"),
        ("--response price", 2, "add --data FILE"),
        ("--epsilon 5", 2, "not in the range"),
        ("--stored --replicates 5", 2, "does not go with --stored"),
        ("--n 1", 1, "number of rows"),
        ("--replicates 1", 1, "number of replicates"),
        ("--table 4 --jobs 0", 1, "number of jobs"),
        ("--data absent.csv", 1, "absent.csv"),
        ("--n 5 --p 9 -m ls --replicates 2", 1, "needs at least"),
    ],
)
def test_bad_input_gives_a_sentence(arguments, code, message):
    result = run(arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr


def test_the_help_names_every_kind_of_error_and_column():
    words = set(re.findall(r"[\w-]+", CliRunner().invoke(main, ["simulate", "--help"]).stdout))
    assert {*ERROR_KINDS, *stored_runs()["paper"].table} - words == set()


def test_a_pipe_without_greek_letters_gets_them_spelled_out_in_aligned_tables():
    command = [sys.executable, "-m", "shooting", "simulate", "--stored"]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output(command, cwd=ROOT, env=variables).decode("cp1252")
    assert "epsilon = 5%" in text and " ± " in text and "?" not in text
    tables = [block.splitlines() for block in text.split("\n\n") if block.startswith("|")]
    assert {len({len(line) for line in table}) for table in tables} == {1}
