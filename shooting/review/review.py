"""`Review`: the whole job from Python."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from shooting.analysis.review.explanations import suggestion_text
from shooting.analysis.review.items import Cell, Item
from shooting.analysis.review.screener import validate
from shooting.data.check_options import checks_of, overridden
from shooting.data.deciding.decision_files import ACCEPT
from shooting.data.deciding.decisions import (
    CORRECT,
    EXCLUDE,
    KEEP,
    MISSING,
    Decision,
    parse_decision,
    trusted_cells,
)
from shooting.data.loading import open_project
from shooting.data.modelling.model import Model, guess_spec
from shooting.data.modelling.terms import unknown_column
from shooting.data.project import SUFFIX, Earlier, Project, write_project
from shooting.data.table import ReadOptions
from shooting.errors import InputError
from shooting.notebook import findings_html
from shooting.review import answers, frames
from shooting.review.labels import LabelledScreener
from shooting.review.origin import Origin, is_file
from shooting.review.state import ReviewState
from shooting.screening.cells import Cells
from shooting.wording import counted, named, quoted

_LINE = ["finding", "kind", "row", "column", "observed", "suggestion", "probability", "reason"]


class Review:
    """Take a table through its questions and your decisions to a corrected one.

    The questions and their numbers are those of the dashboard, the command line and the review
    workbook. Rows go by a DataFrame's index labels, and by a file's row numbers. The input is never
    changed. A doubtful reading or value is reported as a `UserWarning`.

    Parameters
    ----------
    source : DataFrame, path or file object
        A table of pandas, Polars or Arrow; a file that `read_table` reads; or a project.
    trusted : list of (row, column), default none
        Cells that are right, which enter the log as kept.
    unit, time, rules, roles : optional
        As for `screen`. They override those of a project.
    against : DataFrame, path or Review, optional
        An earlier table, project or review, whose rows serve as evidence.
    decisions : DataFrame, path or list of (row, column, action, value), optional
        An earlier `log()`, a decisions file or a filled-in review workbook. If a line does not
        match the table, it is named and none is applied.
    **read_options
        For a file, the options of `read_table`.

    Examples
    --------
    >>> import pandas as pd
    >>> import shooting
    >>> towns = pd.DataFrame({"town": ["Antwerp"] * 4 + ["Antwrep", "Leuven"], "mm": range(6)})
    >>> review = shooting.Review(towns)
    >>> review.questions().loc[1, ["kind", "row", "suggestion"]].tolist()
    ['misspelt category', 4, 'Antwerp']
    >>> review.accept(1)
    >>> review.table.loc[4, "town"]
    'Antwerp'
    """

    def __init__(
        self,
        source: Any,
        trusted: Iterable[tuple[Hashable, Hashable]] = (),
        *,
        unit: Any = None,
        time: Any = None,
        rules: Any = None,
        roles: Mapping[Hashable, str] | None = None,
        against: Any = None,
        decisions: Any = None,
        **read_options: Any,
    ) -> None:
        if unknown := sorted(read_options.keys() - asdict(ReadOptions()).keys()):
            raise InputError(f"There is no option {named(unknown)}; see help(shooting.Review).")
        if read_options and not is_file(source):
            raise InputError(f"{named(read_options)} is for reading a file; leave it out.")
        given = checks_of(unit, time, rules, roles)
        own = None if is_file(source) else Origin.of_frame(source, dict(given.roles))
        # The origins of the tables that have no file, which a project must make one for.
        self._frames: list[Origin] = [own] if own else []
        if isinstance(against, Review):
            self._frames, against = self._frames + against._frames, against._project()
        elif against is not None and not is_file(against):
            self._frames.append(Origin.of_frame(against, dict(given.roles)))
            against = self._frames[-1].table
        options, label = ReadOptions(**read_options), "" if own else None
        data = own.table if own else source
        project = open_project(data, options, label=label, guess_response=False, against=against)
        self._origin = origin = own or Origin.of_file(project.table)
        self._choices = project.choices
        self._inputs = [
            Path(p).expanduser() for p in (source, against) if isinstance(p, str | PathLike)
        ]
        kept = origin.decisions((*cell, KEEP) for cell in trusted)
        found = origin.decisions(() if decisions is None else decisions)
        made = (*project.decisions, *kept.decisions, *found.whole())
        project = replace(project, decisions=made, checks=overridden(project.checks, given))
        validate(project.table, project.checks, project.earlier)
        self._state = ReviewState.of(project)
        self._latest: tuple[object, LabelledScreener] | None = None
        self._noted: set[str] = set()
        self.check_again()
        # Text among numbers is asked about, and needs no warning too.
        unreadable = project.table.reading.unreadable.values()
        asked = [f"{quoted(text)} in row" for own in unreadable for text in islice(own.values(), 1)]
        doubts = [w for w in project.table.warnings if not any(text in w for text in asked)]
        _warn([*doubts, *found.doubts])

    def questions(self) -> pd.DataFrame:
        """List the open questions. Their numbers hold until `check_again`.

        Returns
        -------
        DataFrame
            Indexed by number: the `kind`, the `probability` and the `reason`; the `row`, `column`,
            `observed` value and `suggestion` of the first cell; and all its `cells`, as a list of
            (row, column).
        """
        lines = self._lines()
        by_number = lines.groupby("finding", sort=False)
        places = [list(zip(own["row"], own["column"], strict=True)) for _, own in by_number]
        first = by_number.head(1).set_index("finding").rename_axis("question")
        return first.assign(cells=pd.Series(places, first.index, dtype=object))

    def accept(self, question: int, note: str = "") -> None:
        """Take the suggestion of the question with this number. A `note` goes into the log."""
        self._answer(question, ACCEPT, note)

    def keep(self, question: int, note: str = "") -> None:
        """Say that the cells of this question are right. They are not asked about again."""
        self._answer(question, KEEP, note)

    def mark_missing(self, question: int, note: str = "") -> None:
        """Empty the cells of this question."""
        self._answer(question, MISSING, note)

    def correct(self, row: Hashable, column: Hashable, value: Any, note: str = "") -> None:
        """Put a value in any cell, in question or not. None makes it missing."""
        table, name = self._origin.table, str(column)
        if name not in table.frame:
            raise unknown_column(name, list(table.frame))
        action = MISSING if pd.isna(value) is True else CORRECT
        number = self._origin.labels.number(row)
        made = parse_decision(table, number, name, action, frames.as_typed(value), note)
        self._decide([made])
        doubt = answers.doubt_about(self._state.source.decided_table, (made,), self._items)
        _warn([doubt] if doubt else [])

    def exclude(self, row: Hashable, note: str = "") -> None:
        """Leave a row out."""
        number = self._origin.labels.number(row)
        self._decide([parse_decision(self._origin.table, number, None, EXCLUDE, note=note)])

    def undo(self) -> None:
        """Take back the last step."""
        self._state = self._state.undone()

    def check_again(self) -> None:
        """Judge the decided table anew, as errors hide others, and number the questions afresh."""
        found = self._state.analysis(screener=self._screener)
        self._state, self._notices = self._state.checked(found), found.notices
        lines = found.screening.cells.findings()
        self._about_columns = lines[lines["finding"].isin(list(self._notices))]

    @property
    def table(self) -> pd.DataFrame:
        """The decided table, with a DataFrame's index and, where the new values allow, its types.

        A column that was text only for its typos becomes numbers once all are decided.
        """
        return self._origin.decided(self._state.source)

    @property
    def cells(self) -> Cells:
        """The screening of `table`, in which the decided cells are trusted."""
        return self._screener.labelled()

    def log(self) -> pd.DataFrame:
        """List the decisions in force, oldest first.

        Returns
        -------
        DataFrame
            Each `row`, `column`, `action`, `old_value`, `value` and `note`. The option `decisions`
            takes it back, also as a CSV file.
        """
        return self._origin.log(self._state.source)

    def save(self, path: str | PathLike[str], replace_formulas: bool = False) -> None:
        """Write your own file with your decisions and no other change, or else a new workbook.

        The name ends as your file's does, or in .xlsx; for a DataFrame in .csv, .tsv, .xlsx or
        .parquet. A decision overwrites a formula only with `replace_formulas`.
        """
        suffix = Path(path).suffix.lower()
        content, notes = self._origin.corrected(self._state.source, suffix, replace_formulas)
        self._write(path, content, self._inputs)
        _warn(notes)

    def save_project(self, path: str | PathLike[str]) -> None:
        """Write the table, the checks and the decisions to one file, which the dashboard opens too.

        There, a DataFrame's rows are numbered from 1, and its own labels are a column.
        """
        project, given = self._project(), {each.table: each.frame for each in self._frames}
        *earlier, (table, made) = (
            frames.as_file(*each, given[each.table]) if each.table in given else each
            for each in (*project.earlier, Earlier(project.table, project.decisions))
        )
        spec = project.spec if table is project.table else guess_spec(table, "")
        project = replace(project, table=table, spec=spec, decisions=made, earlier=tuple(earlier))
        validate(table, project.checks, project.earlier)
        tables = [each for each in self._inputs if each.suffix.lower() != SUFFIX]
        self._write(path, write_project(project), tables)

    def __repr__(self) -> str:
        return f"<Review: {self._title()}>"

    def _repr_html_(self) -> str:
        assert self._state.asked is not None
        return findings_html(self._title(), self._lines(), self._state.asked.coverage)

    def _title(self) -> str:
        source, asked = self._state.source, self._state.asked
        rows, count = counted(len(source.table.frame), "row"), self._lines()["finding"].nunique()
        title = f"{rows}, {counted(count, 'open question')}, "
        is_due = not count and asked is not None and asked.checked != source.screened
        return title + counted(len(source.decisions), "decision") + "; now check_again()" * is_due

    @property
    def _items(self) -> tuple[Item, ...]:
        return self._state.asked.items if self._state.asked else ()

    @property
    def _screener(self) -> LabelledScreener:
        screened = self._state.source.screened
        if self._latest is None or self._latest[0] != screened:
            self._latest = screened, LabelledScreener(screened, self._origin.labels)
        return self._latest[1]

    def _project(self) -> Project:
        return self._state.source.project(self._choices)

    def _lines(self) -> pd.DataFrame:
        """A line per open cell, as in `Cells.findings`."""
        made = self._state.made
        cells = [(item, cell) for item in self._items for cell in item.open_cells(made)]
        rows = self._origin.labels.of_rows(cell.row for _, cell in cells)
        lines = [
            (
                item.number,
                item.kind,
                row,
                *cell[1:3],
                _suggestion(cell),
                item.probability,
                item.findings[0].reason,
            )
            for (item, cell), row in zip(cells, rows, strict=True)
        ]
        notices = self._about_columns[~self._about_columns["reason"].isin(self._noted)]
        lines += notices.reindex(columns=_LINE).itertuples(index=False)
        table = pd.DataFrame(lines, columns=_LINE, dtype=object)
        table = table.astype({"finding": int, "kind": "str", "probability": float, "reason": "str"})
        return table.sort_values("finding", kind="stable", ignore_index=True)

    def _answer(self, number: int, action: str, note: str) -> None:
        if isinstance(number, Hashable) and number in self._notices:
            if action != KEEP:
                raise InputError(
                    f"Question {number} is about a whole column; you can only keep it."
                )
            return self._noted.add(self._notices[number])
        item = next((item for item in self._items if item.number == number), None)
        if item is None:
            raise InputError(f"There is no question {number!r}; see the index of `questions()`.")
        cells = answers.cells_meant(item, self._state.made)
        if answers.needs_one_cell(item, cells, action):
            raise InputError(
                f"Not all cells of question {number} are wrong; choose one, and empty it with "
                "correct(row, column, None)."
            )
        if not (made := answers.decisions_for(self._origin.table, cells, action, note=note)):
            raise InputError(
                f"Question {number} has no suggestion; use correct, mark_missing or keep."
            )
        self._decide(made)

    def _decide(self, decisions: Iterable[Decision]) -> None:
        self._state = self._state.deciding(decisions)

    @staticmethod
    def _write(path: str | PathLike[str], content: bytes, inputs: list[Path]) -> None:
        target = Path(path).expanduser()
        try:
            if target.exists() and any(p.exists() and target.samefile(p) for p in inputs):
                raise InputError(f"{quoted(target.name)} is the input file; choose another name.")
            target.write_bytes(content)
        except OSError as error:
            raise InputError(
                f"{target} cannot be written ({error.strerror}); close it if it is open, or choose "
                "another folder."
            ) from None

    # What `fit` takes from a review.

    def _decided_frame(self) -> pd.DataFrame:
        frame = self._state.source.decided_table.frame
        return frame.set_axis(self._origin.labels.of_rows(frame.index))

    def _verdict_options(self, model: Model) -> dict[str, Any]:
        trusted = trusted_cells(self._state.source.decisions)
        rows = self._origin.labels.of_rows(row for row, _ in trusted)
        cells = model.terms_of((row, cell[1]) for row, cell in zip(rows, trusted, strict=True))
        options = self._screener.fit_options(cells)
        return {"cells": self.cells} if "cells" in options else options


def _suggestion(cell: Cell) -> Any:
    return cell.value if cell.action == CORRECT else suggestion_text(cell) or None


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=3)
