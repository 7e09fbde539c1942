"""Column names that are present, distinct and typed the way they look."""

import unicodedata
from collections.abc import Sequence

from shooting.data.table import Reading
from shooting.wording import named

ROW_NAMES = "row name"


def unique_names(names: Sequence[str], reading: Reading) -> list[str]:
    tidy = [" ".join(unicodedata.normalize("NFC", name).split()) for name in names]
    taken = set(tidy)
    result: dict[str, None] = {}
    renamed = []
    for position, name in enumerate(tidy, start=1):
        if not name or name in result:
            base, copy = name or f"column {position}", 1
            repeated, name = bool(name), base
            while name in taken:
                copy += 1
                name = f"{base} ({copy})"
            taken.add(name)
            if repeated:
                renamed.append(name)
        result[name] = None
    if renamed:
        reading.warnings.append(
            f"Some columns share a name, so the later ones are called {named(renamed)}."
        )
    return list(result)
