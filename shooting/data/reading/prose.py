"""Telling a sentence above a table from the names of its columns."""

import re
from collections.abc import Sequence

# Names seldom start with one of these. "in", "a", "to" and "from" do serve as names or units.
_JOINING_WORD = re.compile(
    r"(the|and|or|of(?! which)|for|by|with|that|is|are|was|were|but|und|der|für|von|et|du)(\s|$)"
)
_FULL_STOP = re.compile(r"(\s\S*[^\W_]{3}|^[^\W\d]{6,}|^[a-z]{4,}|[-)\d])[.!]$")
_KEY = re.compile(r"[^\W\d]{2}:(\s|$)")
_SURE_OPENING = re.compile(r"[;!](\s|$)|# of (the|an?|this|these)\s")
_DETAIL = re.compile(r"[^\W\d]{2,}:\s+-?\d")
_WORDS_IN_A_CLAUSE = 3


def is_prose(cells: Sequence[str]) -> bool:
    """Whether these cells seem pieces of a sentence, or of a line such as "Site: Newtown"."""
    return _signs(cells) > 0


def is_surely_prose(cells: Sequence[str]) -> bool:
    pieces = [cell for cell in cells if cell]
    are_clauses = len(" ".join(pieces).split()) >= _WORDS_IN_A_CLAUSE * len(pieces)
    return _signs(cells) > (1 if are_clauses else 2)


def _signs(cells: Sequence[str]) -> int:
    pieces = [cell.strip() for cell in cells if cell.strip()]
    if not pieces:
        return 0
    ends = sum(piece.endswith((".", "?")) for piece in pieces)
    keys = sum(bool(_KEY.search(piece)) for piece in pieces)
    return (
        any(_JOINING_WORD.match(piece) for piece in pieces)
        + (ends == 1 and bool(_FULL_STOP.search(pieces[-1])))
        + (keys == 1 and bool(_KEY.search(pieces[0]))) * (1 + bool(_DETAIL.match(pieces[0])))
        + 3 * bool(_SURE_OPENING.match(pieces[0]))
    )
