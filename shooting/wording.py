"""Small pieces of the sentences that tell users about their data."""

from collections.abc import Collection
from itertools import islice

_LONGEST_QUOTE = 60


def quoted(text: object) -> str:
    """Users' text in quotation marks, on one line and short enough for a message."""
    line = " ".join(str(text).split())
    if len(line) > _LONGEST_QUOTE:
        line = line[: _LONGEST_QUOTE - 1] + "…"
    return f"“{line}”"


def listed(items: Collection[object], most: int = 5, total: int | None = None) -> str:
    """“a, b and c”, or “a, b and 12 more”. Give `total` if `items` are only the first few."""
    words = [str(item) for item in islice(items, most)]
    hidden = (len(items) if total is None else total) - len(words)
    if hidden:
        words.append(f"{hidden:,} more")
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def named(names: Collection[object], most: int = 5) -> str:
    return listed([quoted(name) for name in islice(names, most)], most, len(names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_named(numbers: Collection[object]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"
