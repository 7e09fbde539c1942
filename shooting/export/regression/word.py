"""The table as a Word document, ruled as journals rule theirs."""

import io
from typing import Any

from shooting.export.regression.content import RegressionTable

_UPRIGHT_METHODS = 5  # More turn the page.
_NAME_WIDTH = 1.6  # In columns of numbers


def to_word(table: RegressionTable) -> bytes:
    # Imported here because no other export should wait for it.
    from docx import Document
    from docx.enum.section import WD_ORIENT
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Emu, Inches, Pt

    document = Document()
    properties = document.core_properties
    properties.author, properties.comments = "", ""
    document.styles["Normal"].font.name = "Times New Roman"
    methods, page = len(table.header) - 1, document.sections[0]
    size = Inches(8.5), Inches(11)
    if methods > _UPRIGHT_METHODS:
        page.orientation, size = WD_ORIENT.LANDSCAPE, size[::-1]
    page.page_width, page.page_height = size
    page.left_margin = page.right_margin = Inches(1)
    document.add_paragraph().add_run(table.title).bold = True

    grid = document.add_table(0, methods + 1)
    grid.autofit = False
    width = (size[0] - Inches(2)) / (methods + _NAME_WIDTH)
    for j, column in enumerate(grid.columns):
        column.width = Emu(int(width if j else width * _NAME_WIDTH))
    lines = [table.header, *table.body, *table.foot]
    rules = {0: ["top", "bottom"], len(table.body): ["bottom"], len(lines) - 1: ["bottom"]}
    for i, line in enumerate(lines):
        for j, (cell, text) in enumerate(zip(grid.add_row().cells, line, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(text).font.size = Pt(9)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if j else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.space_after = Pt(1)
            if i in rules:
                _rule(cell, rules[i])

    notes = document.add_paragraph()
    notes.add_run(table.notes).font.size = Pt(9)
    notes.paragraph_format.space_before = Pt(4)
    document.add_paragraph(table.statement)
    for reference in table.references:
        document.add_paragraph().add_run(reference).font.size = Pt(9)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _rule(cell: Any, edges: list[str]) -> None:
    """python-docx has no interface for a cell's borders."""
    from docx.oxml import parse_xml
    from docx.oxml.ns import nsdecls

    lines = "".join(f'<w:{edge} w:val="single" w:sz="6" w:color="000000"/>' for edge in edges)
    cell._tc.get_or_add_tcPr().append(
        parse_xml(f"<w:tcBorders {nsdecls('w')}>{lines}</w:tcBorders>")
    )
