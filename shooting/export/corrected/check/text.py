"""Delimited text is the same, character for character, but for the decided cells and rows."""

from shooting.export.corrected.check.evidence import Difference, Evidence
from shooting.export.corrected.source_text import SourceText


def check_text(evidence: Evidence) -> None:
    source = SourceText(evidence.old, evidence.table)
    old, new = source.decoded(evidence.old), source.decoded(evidence.new)
    rows = source.rows(evidence.gone.union(*evidence.edits.values()))
    cuts = [(rows[row].start, rows[row].stop, False) for row in evidence.gone]
    for name, edits in evidence.edits.items():
        place = evidence.table.reading.places[name]
        for row in map(rows.__getitem__, edits):
            is_short = place >= len(row.cells)
            cell = (
                (row.end, row.end) if is_short else (row.cells[place].start, row.cells[place].end)
            )
            cuts.append((*cell, True))
    # What stands between two decided cells, with where it starts.
    pieces, done = [(0, list[str]())], 0
    for start, end, is_cell in [*sorted(cuts), (len(old), len(old), False)]:
        pieces[-1][1].append(old[done:start])
        pieces += [(end, [])] if is_cell else []
        done = end
    at = 0
    for count, (start, parts) in enumerate(pieces, start=1):
        piece = "".join(parts)
        found = len(new) - len(piece) if count == len(pieces) else new.find(piece, at)
        if found < at or (count == 1 and found) or not new.startswith(piece, found):
            line = old.count("\n", 0, start) + 1
            raise Difference(f"the text differs outside the decided cells, from line {line} on")
        at = found + len(piece)
