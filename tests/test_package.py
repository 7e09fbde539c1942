"""What importing the package costs, and that its two lists of dependencies agree."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from shooting.cli import main

ROOT = Path(__file__).parents[1]


def test_the_package_and_the_command_line_load_no_dashboard_libraries():
    code = "import sys, shooting.cli; from shooting import *; "
    code += "list(shooting.cli.main.commands.values()); "
    code += "print({'streamlit', 'plotly', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"


def loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "shooting", *arguments]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in printed.stderr.splitlines()}


def test_the_help_loads_no_numerics_and_lists_every_command():
    assert "click" in (loaded := loaded_by("--help")) and "numpy" not in loaded
    modules = {path.stem for path in (ROOT / "shooting" / "commands").glob("*.py")}
    assert {"app", "fit", "screen", "simulate"} == set(main.commands) <= modules


def test_a_screening_loads_no_library_that_it_does_not_use():
    assert not {"streamlit", "plotly", "statsmodels", "sklearn"} & loaded_by("screen", "auto")


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_requirements_pin_every_dependency_once_and_within_its_range(system, machine):
    def applying(lines):
        platform = {"sys_platform": system, "platform_machine": machine}
        return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(platform)]

    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = applying(line for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    ranges = applying(project["dependencies"])
    assert sorted(pin.name for pin in pins) == sorted({r.name for r in ranges})
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert [r for r in ranges if versions[r.name] not in r.specifier] == []
