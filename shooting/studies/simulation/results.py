"""A study's table of results: computed from its records, saved, and read back."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.errors import InputError
from shooting.studies.paper.published import published_values
from shooting.studies.scoring import Detection
from shooting.studies.simulation.batches import Record
from shooting.studies.simulation.scenarios import Scenario, Simulated
from shooting.studies.simulation.study import Study

_FORMAT = {"format": "shooting-study", "version": 1}
KEYS = ["data", "errors", "epsilon", "method"]
COLUMNS = [
    *KEYS,
    *("settings", "measure", "value", "se", "published", "lowest", "highest", "replicates"),
    *("f1", "recall", "false_alarm_rate", "clean_rows_flagged", "collapsed", "unconverged"),
]


@dataclass(frozen=True, eq=False)
class StudyResults:
    """`table` has a row per scenario and method; `shooting simulate --help` has its columns."""

    table: pd.DataFrame
    warnings: list[str]
    cpu_seconds: dict[str, float]
    command: str = ""

    def to_json(self) -> str:
        """One line per row of the table, so that two runs can be compared line by line."""
        about = {**_FORMAT, "command": self.command, "warnings": self.warnings}
        about |= {"cpu_seconds": self.cpu_seconds, "columns": list(self.table.columns)}
        rows = json.loads(self.table.to_json(orient="values", double_precision=6))
        lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
        return f'{json.dumps(about)[:-1]}, "rows": [\n{lines}\n]}}\n'

    @classmethod
    def from_json(cls, text: str) -> "StudyResults":
        try:
            saved = json.loads(text)
            if {key: saved[key] for key in _FORMAT} != _FORMAT:
                raise ValueError(saved["version"])
            table = _as_table(pd.DataFrame(saved["rows"], columns=saved["columns"]))
            return cls(table, saved["warnings"], saved["cpu_seconds"], saved["command"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(
                "These are not study results that this version can read; run the study again."
            ) from error


def summarize(study: Study, records: Sequence[Record]) -> StudyResults:
    """Means with their Monte Carlo standard errors, over however many records there are."""
    groups: dict[tuple[int, str], list[Record]] = {}
    failures: dict[str, list[str]] = {}
    seconds = dict.fromkeys(study.methods, 0.0)
    # Workers finish in any order, and sums of floats depend on it.
    for record in sorted(records, key=lambda record: (record["scenario"], record["replicate"])):
        seconds[record["method"]] += record["seconds"]
        if "failure" in record:
            failures.setdefault(record["method"], []).append(record["failure"])
        else:
            groups.setdefault((record["scenario"], record["method"]), []).append(record)

    published = published_values()
    rows = []
    for (index, method), group in groups.items():
        scenario = study.scenarios[index]
        key = (scenario.data, scenario.errors, scenario.epsilon, method)
        row = {**dict(zip(KEYS, key, strict=True)), "settings": study.settings}
        row["published"] = published.get(key) if scenario.comparable else None
        rows.append(row | _measures(scenario, group))
    warnings = [
        f"{len(reasons)} fits of {method} were refused and are left out. {reasons[0]}"
        for method, reasons in failures.items()
    ]
    rounded = {method: round(total, 1) for method, total in seconds.items()}
    return StudyResults(_as_table(pd.DataFrame(rows, columns=COLUMNS)), warnings, rounded)


def _measures(scenario: Scenario, group: list[Record]) -> dict[str, object]:
    distances = np.array([record["distances"] for record in group])
    by_replicate, by_reference = pd.Series(distances.mean(axis=1)), distances.mean(axis=0)
    totals = pd.DataFrame(group).sum(numeric_only=True)
    measures = {
        "measure": scenario.measure,
        "value": by_replicate.mean(),
        "se": by_replicate.sem(),
        "replicates": len(group),
        "collapsed": totals["collapsed"] / len(group),
        "unconverged": 1 - totals["converged"] / len(group),
    }
    if not isinstance(scenario, Simulated):
        # Real data have errors of their own, so their flags cannot be scored.
        return measures | {"lowest": by_reference.min(), "highest": by_reference.max()}
    detection = Detection(*map(int, totals[["hits", "misses", "false_alarms", "cells"]]))
    if totals["clean_rows"]:
        measures["clean_rows_flagged"] = totals["clean_rows_flagged"] / totals["clean_rows"]
    if detection.hits + detection.misses:
        measures |= {"f1": detection.f1, "recall": detection.recall}
    return measures | {"false_alarm_rate": detection.false_alarm_rate}


def _as_table(table: pd.DataFrame) -> pd.DataFrame:
    texts = dict.fromkeys(["data", "errors", "method", "settings", "measure"], str)
    return table[COLUMNS].astype(dict.fromkeys(COLUMNS, float) | texts | {"replicates": int})
