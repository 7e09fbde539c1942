"""The Python examples and the `shooting fit` and `screen` commands of the README and docs/ run.

A page runs from top to bottom in a folder that holds only the Auto data, as cars.csv and
cars.xlsx. A block right after `<!-- not run -->` is left out.
"""

import json
import re
import shlex
import textwrap
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from shooting.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
FIT_COMMAND = re.compile(r"^ *(?:\$ )?shooting ((?:fit|screen) [^|>\n]*)", re.MULTILINE)


def examples(page):
    """Python source as text, and commands as lists of arguments."""
    for skipped, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if skipped:
            continue
        if language == "python":
            yield textwrap.dedent(text)
        else:
            for command in FIT_COMMAND.findall(text.replace("\\\n", " ")):
                yield shlex.split(command, comments=True)


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cars = pd.read_csv(ROOT / "datasets" / "auto.csv")
    cars.to_csv("cars.csv", index=False)
    cars.to_excel("cars.xlsx", index=False)
    namespace = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), namespace)
        else:
            result = CliRunner().invoke(main, example, catch_exceptions=False)
            assert result.exit_code == 0, (example, result.stderr)


def test_the_notebook_runs_and_restores_the_cars(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace, shown = {}, []
    for cell in json.loads((ROOT / "docs" / "review.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *steps, last = "".join(cell["source"]).splitlines()
            exec("\n".join(steps), namespace)
            shown.append(getattr(eval(last, namespace), "_repr_html_", str)())
    cars = pd.read_csv(ROOT / "datasets" / "auto.csv")
    for name in "weight", "length":
        assert namespace["review"].table[name].tolist() == cars[name].tolist()
    assert "2O6" in shown[1] and "MM fit of log(price)" in shown[-2]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("command", main.commands)
def test_the_help_explains_every_option(command):
    options = [own for own in main.commands[command].params if own.param_type_name == "option"]
    assert options and [own.name for own in options if not own.help] == []


@pytest.mark.parametrize("command", ["fit", "screen"])
def test_the_help_names_every_key_and_column_that_is_written(command, tmp_path):
    def run(*arguments):
        return CliRunner().invoke(main, [command, *arguments], catch_exceptions=False).stdout

    methods = ["-m", "cell-mixture"] * (command == "fit")
    printed = json.loads(run("auto", *methods, "--format", "json", "-o", str(tmp_path)))
    names = set(printed.get("cell-mixture", printed))
    for path in set(tmp_path.glob("*.csv")) - {tmp_path / "corrected.csv"}:
        # An added column gets an underscore if the table has one of its name.
        names |= {name.removesuffix("_") for name in pd.read_csv(path)}
    own_columns = set(pd.read_csv(ROOT / "datasets" / "auto.csv"))
    assert names - own_columns - set(re.findall(r"\w+", run("--help"))) == set()


def test_the_manual_is_short():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) < 18_000
