"""A Stata or SPSS file keeps its codes, its reasons for missing answers and its dictionary."""

from typing import Any

import numpy as np

from shooting.data.reading.formats.statistical import load
from shooting.export.corrected.account import Subject
from shooting.export.corrected.check.evidence import Difference, Evidence, cell_named
from shooting.wording import quoted

# ReadStat's names for what a file says of each variable, and of itself.
_TYPES = ("readstat_variable_types", "variable_storage_width", "original_variable_types")
_OF_A_VARIABLE = {
    "column_names_to_labels": "description",
    "missing_ranges": "missing codes",
    "variable_measure": "level of measurement",
    "variable_to_label": "set of labels",
} | dict.fromkeys(_TYPES, "type")
_OF_THE_FILE = {"column_names": "variables", "file_label": "label", "notes": "notes"}


def check_statistical(evidence: Evidence) -> None:
    table, account = evidence.table, evidence.account
    (old, before), (new, after) = (
        load(content, table.reading.format, is_known_safe=True, user_missing=True)
        for content in (evidence.old, evidence.new)
    )
    for key, what in _OF_THE_FILE.items():
        if getattr(before, key) != getattr(after, key):
            raise Difference(f"the file's {what} changed")
    for name, stored in zip(table.frame, old, strict=True):
        was, now = old[stored].to_numpy()[evidence.kept], new[stored].to_numpy()
        differs = (was != now) & ((was == was) | (now == now)) & evidence.undecided(name)
        if differs.any():
            raise Difference(f"{cell_named(evidence.rows[np.argmax(differs)], name)} changed")
        for key, what in _OF_A_VARIABLE.items():
            is_explained = key in _TYPES and account.explains(Subject.TYPE, name)
            if not is_explained and _of(before, key, stored) != _of(after, key, stored):
                raise Difference(f"the {what} of {quoted(name)} changed")
        label_set = _of(before, "variable_to_label", stored)
        labels = _of(after, "variable_value_labels", stored) or {}
        kept = {
            c: t for c, t in labels.items() if not account.explains(Subject.CODE, (label_set, c))
        }
        if kept != (_of(before, "variable_value_labels", stored) or {}):
            raise Difference(f"the labels of {quoted(name)} changed")


def _of(metadata: Any, key: str, variable: str) -> Any:
    return getattr(metadata, key).get(variable)
