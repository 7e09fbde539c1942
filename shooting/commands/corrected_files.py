"""The corrected file on the command line, with a workbook beside one in a binary format."""

from dataclasses import dataclass, field, replace

from shooting import limits
from shooting.commands.progress import shown_progress
from shooting.data.table import Table
from shooting.errors import InputError
from shooting.export import Analysis, Download
from shooting.export.corrected import file
from shooting.export.downloads import BY_KEY


@dataclass
class CorrectedFiles:
    replace_formulas: bool
    notes: list[str] = field(default_factory=list)
    """What to say once the files are written."""

    def downloads(self, table: Table) -> list[Download]:
        own = replace(BY_KEY["corrected"], render=self._own_format)
        if table.reading.delimited or own.file_name(table) == file.WORKBOOK_NAME:
            return [own]
        try:
            limits.check_new_workbook(len(table.frame) + 1, table.frame.shape[1])
        except InputError:
            self.notes.append(f"The table is too large for a {file.WORKBOOK_NAME} beside its file.")
            return [own]
        return [own, replace(own, name=file.WORKBOOK_NAME, render=self._workbook)]

    def _own_format(self, analysis: Analysis) -> bytes:
        table, decisions = analysis.project.table, analysis.project.decisions
        with shown_progress("Correcting") as progress:
            content, notes = file.corrected(table, decisions, self.replace_formulas, progress)
        self.notes += filter(None, [file.corrected_caveat(table), *notes])
        if not self.replace_formulas and (kept := file.formulas_sentence(table, decisions)):
            self.notes.append(f"{kept} Correct their inputs, or add --replace-formulas.")
        return content

    def _workbook(self, analysis: Analysis) -> bytes:
        table = analysis.project.table
        with shown_progress("Correcting") as progress:
            content, notes = file.as_new_workbook(table, analysis.project.decisions, progress)
        losses = f"{file.WORKBOOK_NAME} {file.workbook_losses(table.reading)}."
        self.notes.append(" ".join([losses, *notes]))
        return content
