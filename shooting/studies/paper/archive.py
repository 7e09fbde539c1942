"""The long runs that ship with the package: each a results.json of `shooting simulate`."""

from pathlib import Path

import pandas as pd

from shooting.studies.simulation.results import KEYS, StudyResults

# The paper's five estimators, the further methods on its tables, and errors that it leaves out.
_NAMES = ("paper", "shooting-mm", "cell-mixture", "other-errors")


def stored_runs() -> dict[str, StudyResults]:
    """The long studies that ship with the package.

    They have one seed and so share their data, which lets their rows be compared.

    Returns
    -------
    dict of str to StudyResults
        By name, each with its `table` and the `command` that made it.

    Examples
    --------
    >>> from shooting import studies
    >>> studies.stored_runs()["paper"].command
    'shooting simulate'
    """
    paths = {name: Path(__file__).with_name("stored") / f"{name}.json" for name in _NAMES}
    return {name: StudyResults.from_json(path.read_text("utf-8")) for name, path in paths.items()}


def stored_table() -> pd.DataFrame:
    """All stored runs as one table, with the `command` behind each row."""
    table = pd.concat(run.table.assign(command=run.command) for run in stored_runs().values())
    return table.drop_duplicates(KEYS).reset_index(drop=True)
