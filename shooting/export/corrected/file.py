"""Which kind of file a table goes back into, and what its owner should know about that."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from shooting.data.deciding.decisions import Decision, edits
from shooting.data.table import Reading, Table
from shooting.export.corrected.account import Progress
from shooting.wording import counted, listed, named, quoted

WORKBOOK_NAME = "corrected.xlsx"

_TEXT_SUFFIX = re.compile(r"\.(csv|tsv|tab|txt|dat|data|psv|prn|md)(\.(gz|bz2|xz|zip))?$", re.I)


class Corrected(NamedTuple):
    content: bytes
    notes: list[str]
    """What else had to change, or could not be kept."""


def corrected_name(table: Table) -> str:
    if not table.reading.delimited:
        return f"corrected.{table.reading.own_suffix or 'xlsx'}"
    own = _TEXT_SUFFIX.search(table.name)
    usual = {",": "csv", ";": "csv", "\t": "tsv"}.get(str(table.reading.separator), "txt")
    return f"corrected.{own[1].lower() if own else usual}"


def corrected_caveat(table: Table) -> str:
    """What the owner would not expect of the corrected file; empty if there is nothing."""
    reading, sentences = table.reading, []
    if not (reading.delimited or reading.own_suffix):
        kind = "Text lined up with spaces" if reading.separator == " " else "This kind of file"
        sentences.append(f"{kind} cannot be edited in place, so the corrected file is a workbook.")
        sentences.append(f"It {workbook_losses(reading)}.")
    if reading.has_totals:
        which = "Totals without a formula" if _is_xlsx(reading) else "Totals"
        sentences.append(f"{which} are not recomputed in the corrected file.")
    return " ".join(sentences)


def workbook_losses(reading: Reading) -> str:
    """What a new workbook lacks of any such file, as the predicate of a sentence."""
    if reading.sheets:
        others = [name for name in reading.sheets if name != reading.sheet]
        sheets = f", and lacks the sheet{'s' * (len(others) > 1)} {named(others)}" if others else ""
        return (
            "has no formats, charts, comments or macros, has each formula's old result in its "
            f"place{sheets}"
        )
    if reading.format in ("text", "HTML"):
        return "has the table's cells, without their layout, links or formats"
    if reading.format == "Parquet":
        return "has the values without the schema"
    return (
        "has labels in place of their codes and empty cells in place of missing codes, and no "
        "descriptions or formats"
    )


def formulas_sentence(table: Table, decisions: Sequence[Decision]) -> str | None:
    """Which decisions are not carried out unless the owner agrees to replace formulas."""
    if not (found := _on_formulas(table, decisions)):
        return None
    cells = [f"{quoted(edit.column)} in row {edit.row}" for edit in found[:3]]
    return (
        f"The corrected file keeps {counted(len(found), 'formula')} in place of what you decided: "
        f"{listed(cells, total=len(found))}."
    )


def corrected(
    table: Table,
    decisions: Sequence[Decision],
    replace_formulas: bool = False,
    progress: Progress | None = None,
) -> Corrected:
    """`table` is as it was read. A file that does not read back as decided is refused."""
    # Imported here because they need the reader's parsers.
    from shooting.export.corrected import formats

    if not (table.reading.delimited or table.reading.own_suffix):
        return as_new_workbook(table, decisions, progress)
    if not replace_formulas:
        kept = {edit.place for edit in _on_formulas(table, decisions)}
        decisions = [decision for decision in decisions if decision.place not in kept]
    return Corrected(*formats.own(table.reading).proven(table, decisions, progress))


def corrected_file(table: Table, decisions: Sequence[Decision]) -> bytes:
    return corrected(table, decisions).content


def as_new_workbook(
    table: Table, decisions: Sequence[Decision], progress: Progress | None = None
) -> Corrected:
    from shooting.export.corrected import formats

    return Corrected(*formats.NEW_WORKBOOK.proven(table, decisions, progress))


def _is_xlsx(reading: Reading) -> bool:
    return reading.own_suffix.startswith("xl")


def _on_formulas(table: Table, decisions: Sequence[Decision]) -> list[Decision]:
    formulas = table.reading.formulas if _is_xlsx(table.reading) else {}
    return [edit for edit in edits(decisions) if edit.row in formulas.get(str(edit.column), ())]
