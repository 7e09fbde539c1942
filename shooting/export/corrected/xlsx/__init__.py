"""An xlsx workbook edited in place. A part that no decision concerns keeps its bytes."""
