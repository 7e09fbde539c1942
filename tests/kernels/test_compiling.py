import errno
import importlib.util
import os
import re
import sys
import tomllib
from pathlib import Path

import pytest

SOURCE = """
from shooting.kernels.compiling import kernel, step

@step
def double(x):
    return 2 * x

@kernel
def quadruple(x):
    return double(double(x))
"""


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Imports the module anew, as a new process would, with its cache in `tmp_path`."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    (tmp_path / "loops.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("loops", tmp_path / "loops.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loops", module)
        spec.loader.exec_module(module)
        return module

    return load


def came_from_the_cache(module):
    assert module.quadruple(3) == 12
    return bool(module.quadruple.stats.cache_hits)


def test_a_step_can_be_called_alone_before_and_after_its_kernel(launch):
    loops = launch()
    assert (loops.double(3), loops.quadruple(3), loops.double(4)) == (6, 12, 8)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share_left", [0, 0.5])
def test_a_damaged_cache_file_is_compiled_again_and_replaced(launch, tmp_path, suffix, share_left):
    assert not came_from_the_cache(launch())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(share_left * path.stat().st_size))
    assert not came_from_the_cache(launch())
    assert came_from_the_cache(launch())


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("start", [0.05, 0.2, 0.6])
def test_a_cache_file_with_a_zeroed_block_is_compiled_again(launch, tmp_path, suffix, start):
    assert not came_from_the_cache(launch())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    size = path.stat().st_size
    with path.open("r+b") as file:
        file.seek(int(start * size))
        file.write(bytes(size // 4))
    assert not came_from_the_cache(launch())
    assert came_from_the_cache(launch())


def test_no_numba_is_allowed_that_is_newer_than_the_one_tested():
    root = Path(__file__).parents[2]
    tested = max(map(int, re.findall(r"numba==0\.(\d+)", (root / "requirements.txt").read_text())))
    allowed = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    assert any(re.fullmatch(rf"numba>=[\d.]+,<0\.{tested + 1}", line) for line in allowed)


@pytest.mark.parametrize("emptied", [False, True])
def test_a_full_disk_only_loses_the_cache(launch, tmp_path, monkeypatch, emptied):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if emptied:
        launch().quadruple(3)
        next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    assert not came_from_the_cache(launch())
