from pathlib import Path

import numpy as np
import pytest

from tests.export.analyses import analyse
from tests.planted import labels_of, planted_table


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    """The planted errors, a missing cell in row 50 and a factor, read from a file."""
    table = planted_table()
    table.loc[50, "a"] = np.nan
    path = tmp_path_factory.mktemp("export") / "planted.csv"
    table.assign(name=labels_of(table), kind=["p", "q"] * 60).to_csv(path, index=False)
    return analyse(path, "y", "a,b,c,kind", ["ls", "mm", "shooting-s", "cell-mixture"])


@pytest.fixture(scope="session")
def markup():
    path = Path(__file__).parents[1] / "data" / "files" / "markup_in_names.csv"
    return analyse(path, "price", None, ["mm", "shooting-s"])
