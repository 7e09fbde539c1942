"""Which kind of file a table goes back into."""

import re
from collections.abc import Sequence

from shooting.data.decisions import Decision
from shooting.data.table import Table

_TEXT_SUFFIX = re.compile(r"\.(csv|tsv|tab|txt|dat|data|psv|prn|md)(\.(gz|bz2|xz|zip))?$", re.I)


def corrected_name(table: Table) -> str:
    if not table.reading.delimited:
        return "corrected.xlsx"
    own = _TEXT_SUFFIX.search(table.name)
    usual = {",": "csv", ";": "csv", "\t": "tsv"}.get(str(table.reading.separator), "txt")
    return f"corrected.{own[1].lower() if own else usual}"


def corrected_caveat(table: Table) -> str:
    """What the owner would not expect of the corrected file; empty if there is nothing."""
    reading, sentences = table.reading, []
    if reading.sheets:
        sentences.append(
            "The corrected file holds the values of the sheet that was read, without formulas, "
            "formats or other sheets."
        )
    elif not reading.delimited:
        kind = "Text lined up with spaces" if reading.separator == " " else "This kind of file"
        sentences.append(f"{kind} cannot be edited in place, so the corrected file is a workbook.")
    if reading.has_totals:
        sentences.append("Totals in the corrected file are not recomputed.")
    return " ".join(sentences)


def corrected_file(table: Table, decisions: Sequence[Decision]) -> bytes:
    """`table` is as it was read."""
    # Imported here because they need the reader's parsers.
    from shooting.export.corrected.sheet import corrected_workbook
    from shooting.export.corrected.text import corrected_text

    return (corrected_text if table.reading.delimited else corrected_workbook)(table, decisions)
