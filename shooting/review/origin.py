"""What a `Review` was given, which decides how its rows are named and what it hands back."""

import io
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from shooting.data.deciding.decision_files import DecisionFile, read_decisions
from shooting.data.deciding.decisions import Decisions, parse_decision
from shooting.data.frames import unconverted_frame
from shooting.data.reading.sources import read_source
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export.corrected import file
from shooting.export.csv_text import to_csv
from shooting.export.review_tables import decision_log
from shooting.review import frames
from shooting.review.labels import Labels
from shooting.review.source import Source
from shooting.wording import listed


def is_file(source: Any) -> bool:
    return isinstance(source, str | PathLike | io.IOBase) or hasattr(type(source), "read")


@dataclass(frozen=True, eq=False)
class Origin:
    """`table` is as it was read, and `frame` as it was given: for a file, they are the same."""

    table: Table
    frame: pd.DataFrame
    labels: Labels

    @classmethod
    def of_file(cls, table: Table) -> "Origin":
        return cls(table, table.frame, Labels(table.frame.index, table.frame.index))

    @classmethod
    def of_frame(cls, data: Any, roles: Mapping[Hashable, str]) -> "Origin":
        frame = unconverted_frame(data).copy()
        labels = Labels.of(frame.index)
        return cls(frames.table_of_frame(frame, labels, roles), frame, labels)

    @property
    def is_frame(self) -> bool:
        return not self.table.content

    def decided(self, source: Source) -> pd.DataFrame:
        tables = self.table, source.decided_table
        return frames.with_decisions(self.frame, self.labels, *tables, source.decisions)

    def log(self, source: Source) -> pd.DataFrame:
        lines = decision_log(self.table, source.spec.label, source.decisions)
        lines["row"] = self.labels.of_rows(lines["row"]).to_flat_index()
        return lines.drop(columns=["format", *["label"] * self.is_frame])

    def decisions(self, given: Any) -> DecisionFile:
        """From a log, a file or lines of (row, column, action, value)."""
        if is_file(given) and self.labels.are_numbers:
            return read_decisions(given, self.table)
        if is_file(given) or isinstance(given, pd.DataFrame):
            return self._of_log(_read_log(given) if is_file(given) else given)
        try:
            made: Decisions = tuple(
                parse_decision(self.table, self.labels.number(row), column and str(column), *rest)
                for row, column, *rest in given
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                "Give the decisions as a log, a file, or a list of (row, column, action, value)."
            ) from None
        return DecisionFile("the list", made, ())

    def _of_log(self, log: pd.DataFrame) -> DecisionFile:
        """As a file, whose lines are checked against the values that the table holds."""
        if not {"row", "column", "action"} <= set(log.columns):
            raise InputError("A log needs the columns row, column and action; use that of `log()`.")
        if log.empty:
            return DecisionFile("the log", (), ())
        index = self.labels.index
        # A log that was saved has its labels as text.
        spelled = dict(zip(map(str, index), index, strict=True))
        spelled |= dict(zip(index.to_flat_index().astype(str), index, strict=True))
        rows = [self.labels.number(spelled.get(str(row), row)) for row in log["row"]]
        content = io.BytesIO(to_csv(log.assign(row=rows, format=1)))
        content.name = "the log"
        return read_decisions(content, self.table)

    def corrected(self, source: Source, suffix: str, replace_formulas: bool) -> file.Corrected:
        table, made = self.table, source.decisions
        if self.is_frame:
            with_labels = frames.has_own_labels(self.frame)
            return file.Corrected(frames.written(self.decided(source), suffix, with_labels), [])
        own = Path(file.corrected_name(table)).suffix
        if suffix == own:
            content, notes = file.corrected(table, made, replace_formulas)
            kept = None if replace_formulas else file.formulas_sentence(table, made)
            remedy = kept and f"{kept} Correct their inputs, or add replace_formulas=True."
            said = [file.corrected_caveat(table), *notes, remedy]
            return file.Corrected(content, list(filter(None, said)))
        if suffix != ".xlsx":
            raise InputError(
                f"{table.name} is saved as {listed(list(dict.fromkeys([own, '.xlsx'])))} only; end "
                "the name so, or write `review.table` with pandas."
            )
        content, notes = file.as_new_workbook(table, made)
        losses = f"The new workbook {file.workbook_losses(table.reading)}."
        return file.Corrected(content, [losses, *notes])


def _read_log(path: Any) -> pd.DataFrame:
    try:
        return pd.read_csv(io.BytesIO(read_source(path)[1]), dtype=str, keep_default_na=False)
    except InputError:
        raise
    except ValueError:
        raise InputError("With rows that go by labels, the log must be a CSV file.") from None
