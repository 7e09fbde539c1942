"""Install the package in a clean, read-only environment outside the checkout, and use it.

`make check-wheel` runs it. For another Python or a Git URL, from the repository's root:
PYTHONPATH=. .venv/bin/python .ci/check_wheel.py [--python python3.13] [--git]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.driver import ROOT, Server, Tab, launch_chromium

# Root ignores file permissions unless it gives up these capabilities.
_CAPABILITIES = "-dac_override,-dac_read_search"
_OBEYING = ["setpriv", f"--bounding-set={_CAPABILITIES}", f"--inh-caps={_CAPABILITIES}"]
UNPRIVILEGED = _OBEYING if os.geteuid() == 0 else []


def build_wheel(folder: Path) -> Path:
    pip = [sys.executable, "-m", "pip"]
    subprocess.run([*pip, "wheel", "-q", "--no-deps", "-w", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    top_level = {name.split("/")[0] for name in names if ".dist-info/" not in name}
    assert top_level == {"shooting"}, top_level
    assert "shooting/py.typed" in names
    assert not [name for name in names if "__pycache__" in name]
    return wheel


def install(python: str, requirement: str, environment: Path) -> None:
    subprocess.run([python, "-m", "venv", environment], check=True)
    # Compiling every module of every dependency would take most of this check's time.
    pip = [environment / "bin" / "python", "-m", "pip", "install", "-q", "--no-compile"]
    subprocess.run([*pip, "-c", ROOT / "requirements.txt", requirement], check=True)
    subprocess.run(["chmod", "-R", "a-w", environment], check=True)
    (package,) = environment.glob("lib/*/site-packages/shooting")
    probe = subprocess.run([*UNPRIVILEGED, "touch", package / "probe"], capture_output=True)
    assert probe.returncode != 0, "The installed folder can still be written."


def check_fit(command: list[str], folder: Path, variables: dict[str, str]) -> None:
    arguments = ["fit", "cars93", "--format", "json", "--output", "results"]
    output = subprocess.check_output([*command, *arguments], cwd=folder, env=os.environ | variables)
    fits = json.loads(output)
    assert fits["shooting-s"]["n"] == 82 and fits["cell-mixture"]["n"] == 93
    assert "Cars93" in (folder / "results" / "report.html").read_text(encoding="utf-8")
    assert any(folder.glob("cache/numba/**/*.nbi")), "The compiled kernels were not kept."


def check_app(command: list[str], folder: Path, variables: dict[str, str]) -> None:
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    font_size = f"{config['theme']['baseFontSize']}px"
    server = Server(command=[*command, "app"], cwd=folder, **variables)
    with server, launch_chromium() as browser:
        tab = Tab(browser, server).open()
        expect(tab.chart("Cell map")).to_be_visible()
        for page in sorted((ROOT / "pages").glob("*.py")):
            tab.open("" if page.stem == "overview" else page.stem)
            expect(tab.page.locator("html")).to_have_css("font-size", font_size)
            expect(tab.page.get_by_text("Page not found")).to_have_count(0)
            assert not tab.problems(), (page.name, tab.problems())
        assert "Traceback" not in server.log(), server.log()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the Python to install into")
    parser.add_argument("--git", action="store_true", help="install the last commit by its URL")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        requirement = f"git+{ROOT.as_uri()}" if arguments.git else str(build_wheel(folder))
        install(arguments.python, requirement, folder / "environment")
        command = [*UNPRIVILEGED, str(folder / "environment" / "bin" / "shooting")]
        variables = {
            "PYTHONPATH": "",
            "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
            "NUMBA_CACHE_DIR": "",
            "XDG_CACHE_HOME": str(folder / "cache"),
        }
        check_fit(command, folder, variables)
        check_app(command, folder, variables)
    print(f"{Path(requirement).name} installs, fits and serves from a read-only folder.")


if __name__ == "__main__":
    main()
