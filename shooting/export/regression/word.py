"""The table as a Word document, ruled as journals rule theirs."""

import io
from typing import Any

from shooting.export.regression.content import RegressionTable

_PAGE_WIDTH = 88  # Characters


def to_word(table: RegressionTable) -> bytes:
    # Imported here because no other export should wait for it.
    from docx import Document
    from docx.shared import Inches, Pt

    document = Document()
    document.core_properties.author = document.core_properties.comments = ""
    document.styles["Normal"].font.name = "Times New Roman"
    document.sections[0].left_margin = document.sections[0].right_margin = Inches(1)
    for part in table.parts(_PAGE_WIDTH):
        title = document.add_paragraph()
        title.add_run(table.title).bold = title.paragraph_format.keep_with_next = True
        title.paragraph_format.space_before = Pt(10)
        _fill(document.add_table(0, len(part.header)), part)
    notes = document.add_paragraph()
    notes.add_run(table.notes).font.size = Pt(9)
    notes.paragraph_format.space_before = Pt(4)
    document.add_paragraph(table.statement)
    for reference in table.references:
        document.add_paragraph().add_run(reference).font.size = Pt(9)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _fill(grid: Any, table: RegressionTable) -> None:
    from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Emu, Inches, Pt

    grid.autofit, widths = False, table.widths
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Emu(Inches(6.5) * width // sum(widths))
    rules = {0: ["top", "bottom"], len(table.body): ["bottom"], len(table.lines) - 1: ["bottom"]}
    lines = table.lines
    for i, line in enumerate(lines):
        row = grid.add_row()
        _mark(row, ["cantSplit", "tblHeader"] if i == 0 else ["cantSplit"])
        # The header stays with the first line, an estimate with its error, and the foot whole.
        goes_on = i == 0 or i >= len(table.body) or not lines[i + 1][0]
        for j, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(text).font.size = Pt(9)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if j else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.space_after = Pt(1)
            paragraph.paragraph_format.keep_with_next = goes_on
            if i in rules:
                _rule(cell, rules[i])
    # Beside a name of several lines, the error would drift away from its estimate.
    for i in range(2, len(table.body) + 1):
        if not lines[i][0]:
            above, below = grid.rows[i - 1]._tr.tc_lst[0], grid.rows[i]._tr.tc_lst[0]
            above.vMerge, below.vMerge = "restart", "continue"
            for cell in grid.rows[i - 1].cells[1:]:
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM


def _mark(row: Any, properties: list[str]) -> None:
    """python-docx has no interface for a row's behaviour at the end of a page."""
    from docx.oxml import OxmlElement

    row._tr.get_or_add_trPr().extend(OxmlElement(f"w:{name}") for name in properties)


def _rule(cell: Any, edges: list[str]) -> None:
    """python-docx has no interface for a cell's borders."""
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    lines = "".join(f'<w:{edge} w:val="single" w:sz="6" w:color="000000"/>' for edge in edges)
    cell._tc.get_or_add_tcPr().append(
        parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>")
    )
