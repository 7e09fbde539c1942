"""`shooting fit`."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from shooting.cli import main
from shooting.data.bundled import bundled_table
from shooting.estimators.registry import METHODS
from shooting.export import DOWNLOADS
from tests.planted import ERRORS, SLOPES, planted_table

ROOT = Path(__file__).parents[2]
FILES = ROOT / "tests" / "data" / "files"


@pytest.fixture(autouse=True)
def folder_with_planted_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planted_table().to_csv("planted.csv", index=False)


def run(*arguments, **keywords):
    return CliRunner().invoke(
        main, ["fit", *map(str, arguments)], catch_exceptions=False, **keywords
    )


def run_json(*arguments, **keywords):
    result = run(*arguments, "--format", "json", **keywords)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_json_has_every_method_and_lists_the_wrong_cells():
    fits = run_json("planted.csv", "--response", "y", "--cutoff", "inf")
    assert list(fits) == list(METHODS)
    assert all({"params", "n", "flagged", "warnings"} <= fit.keys() for fit in fits.values())
    mixture = fits["cell-mixture"]
    assert [(cell["row"], cell["column"]) for cell in mixture["flagged"]] == list(ERRORS)
    assert {term: mixture["params"][term] for term in SLOPES} == pytest.approx(SLOPES, abs=0.15)
    assert fits["ls"]["flagged"] == [] and fits["mm"]["flagged"][0]["expected"] is None


def test_text_leads_with_the_cell_to_check():
    result = run("planted.csv", "-y", "y", "-m", "mm,cell-mixture")
    assert "flags 3 cells in 3 of 120 rows" in result.stdout
    assert "Cells to check first" in result.stdout and result.stderr == ""


def test_the_table_fits_a_narrow_terminal():
    result = run("auto", "-m", "ls,s,mm,shooting-lasso,shooting-ridge", env={"COLUMNS": "70"})
    assert "Shooting ridge" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 70


def test_a_bundled_data_set_takes_terms_options_and_imputation():
    terms = ["-x", "mpg,weight^2,log(length)", "--order", "log(length),mpg,weight^2"]
    fits = run_json("auto", *terms, "-m", "ls", "-m", "shooting-s", "--impute")
    assert list(fits) == ["ls", "shooting-s", "shooting-s+impute"]
    assert list(fits["ls"]["params"]) == ["Intercept", "mpg", "weight^2", "log(length)"]
    assert fits["shooting-s"]["options"] == {"order": ["log(length)", "mpg", "weight^2"]}


def test_standard_input_and_the_readers_overrides():
    text = "junk|1\nx|y\n1,000|3,000\n2,000|5,000\n-999|0,000\n3,000|7,000\n4,000|9,000\n"
    overrides = ["--separator", "|", "--decimal", "comma", "--header-row", 2, "--missing", -999]
    fit = run_json("-", "-y", "y", "-x", "x", "-m", "ls", *overrides, input=text)["ls"]
    assert fit["n"] == 4 and fit["params"] == pytest.approx({"Intercept": 1, "x": 2})


def test_the_readers_warnings_are_passed_on():
    arguments = [FILES / "one_typo.csv", "-y", "price", "-m", "ls"]
    warning = run_json(*arguments)["ls"]["warnings"][0]
    assert "“weight”" in warning and warning in " ".join(run(*arguments).stdout.split())


def test_a_method_that_does_not_apply_is_an_error_only_if_it_was_named():
    planted_table(rows=40).head(4).to_csv("short.csv", index=False)
    unnamed = run("short.csv", "-y", "y", "-x", "a,b,c", "--format", "json")
    assert unnamed.exit_code == 0 and "Skipped mm: MM needs at least" in unnamed.stderr
    assert "shooting-ridge" in json.loads(unnamed.stdout)
    named = run("short.csv", "-y", "y", "-x", "a,b,c", "-m", "mm,shooting-ridge")
    assert named.exit_code == 1 and "Shooting ridge" in named.stdout


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["absent.csv"], 1, "absent.csv"),
        ([FILES / "header_only.csv"], 1, "no rows"),
        (["auto", "-y", "prize"], 1, "did you mean “price”"),
        (["auto", "--breakdown", "0.9"], 1, "between 0.01 and 0.5"),
        (["auto", "-m", "mm", "--loss", "skipped-huber"], 1, "smooth loss"),
        (["auto", "-o", "planted.csv/inside"], 1, "cannot be made"),
        (["auto", "-m", "ols"], 2, "choose one of ls"),
        (["auto", "-m", "ls", "--penalty", "1"], 2, "shooting-lasso"),
        (["auto", "-m", "mm", "--impute"], 2, "cell-mixture"),
        (["auto", "--export", "report"], 2, "--output"),
    ],
)
def test_bad_input_gives_one_sentence_and_an_exit_code(arguments, code, cause):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert result.stderr.splitlines()[-1].startswith("Error: ")
    assert cause in result.stderr.splitlines()[-1]


def test_exports_replace_earlier_ones_only_by_force():
    assert run("auto", "-m", "shooting-s", "-o", "out").exit_code == 0
    names = {download.file_name(bundled_table("auto")) for download in DOWNLOADS}
    assert {path.name for path in Path("out").iterdir()} == names
    again = ["auto", "-m", "ls", "-o", "out", "--export", "coefficients"]
    assert "--force" in run(*again).stderr
    assert b"shooting-s" in Path("out/coefficients.csv").read_bytes()
    assert run(*again, "--force").exit_code == 0
    assert b"shooting-s" not in Path("out/coefficients.csv").read_bytes()


def test_the_input_file_is_never_replaced():
    source = Path("planted.csv").rename("cleaned.csv")
    before = source.read_bytes()
    result = run(source.absolute(), "-y", "y", "-o", ".", "--force")
    assert result.exit_code == 1 and "is the input file" in result.stderr
    assert source.read_bytes() == before


def test_a_name_cannot_steer_the_terminal():
    planted_table().rename(columns={"a": "a\x1b[2J"}).to_parquet("escape.parquet", index=False)
    result = run("escape.parquet", "-y", "y", "-m", "ls", color=True)
    assert "[2J" in result.stdout and "\x1b" not in result.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_a_narrow_code_page_does_no_harm():
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "shooting", "fit", "cars93", "-m", "ls"]
    variables = os.environ | {"PYTHONIOENCODING": "cp437"}
    output = subprocess.check_output(command, cwd=ROOT, env=variables, stderr=terminal)
    shown = os.read(reader, 10_000)
    os.close(reader)
    os.close(terminal)
    assert re.search(rb"Fitting.* 0% +ls", shown) and b'"Luggage.room"' in output
