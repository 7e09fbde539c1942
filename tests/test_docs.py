"""The Python examples and the `shooting fit` and `screen` commands of the README and docs/ run.

A page runs from top to bottom in a folder that holds only the Auto data, as cars.csv and
cars.xlsx. A block right after `<!-- not run -->` is left out.
"""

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


def test_the_manual_names_every_option_of_fit():
    manual = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    options = [option.opts[-1] for option in main.commands["fit"].params]
    assert [option for option in options if option not in manual] == []
