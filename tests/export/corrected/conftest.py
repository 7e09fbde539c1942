import os
import shutil
import subprocess

import pytest

from shooting.data.reading.formats import isolated


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Opens workbooks and saves them again: libreoffice(name=bytes)["name"]."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not on PATH.")
    profile = f"-env:UserInstallation={tmp_path_factory.mktemp('profile').as_uri()}"

    def opened(**contents):
        folder = tmp_path_factory.mktemp("books")
        for name, content in contents.items():
            (folder / f"{name}.xlsx").write_bytes(content)
        command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved"]
        files = [f"{name}.xlsx" for name in contents]
        subprocess.run([*command, *files], cwd=folder, check=True, capture_output=True, timeout=300)
        return {name: (folder / "saved" / f"{name}.xlsx").read_bytes() for name in contents}

    return opened


@pytest.fixture(scope="module", autouse=True)
def without_trial_reads():
    """The trial of a Stata or SPSS file starts a process, which is most of these tests' time."""
    run = isolated.run

    def unless_a_trial(task, *arguments, **options):
        return None if task is isolated.try_statistical else run(task, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolated, "run", unless_a_trial)
        yield
