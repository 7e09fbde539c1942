"""Notes that say the same of many columns, as one."""

import re
from collections.abc import Sequence

from shooting.wording import listed

_ABOUT_A_COLUMN = re.compile(r"(“[^”]*”) (?:has ([0-9,]+) cells? )?(.*)", re.DOTALL)
_FEWEST_MERGED = 3
_MOST_NAMED = 20


def merged(notes: Sequence[str]) -> list[str]:
    groups: dict[tuple[str, bool], list[tuple[str, str]]] = {}
    for note in notes:
        found = _ABOUT_A_COLUMN.fullmatch(note)
        column, count, rest = found.groups() if found else ("", None, note)
        subject = f"{column} ({count})" if count else column
        groups.setdefault((rest, bool(count)), []).append((note, subject))
    sentences: list[str] = []
    for (rest, counts), group in groups.items():
        originals, subjects = zip(*group, strict=True)
        if len(group) < _FEWEST_MERGED or not all(subjects):
            sentences += originals
        elif counts:
            sentences.append(f"Cells are {rest[:-1]} in {listed(subjects, _MOST_NAMED)}.")
        else:
            sentences.append(f"Each of {listed(subjects, _MOST_NAMED)} {rest}")
    return sentences
