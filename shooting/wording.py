"""Small pieces of the sentences that tell users about their data."""

from collections.abc import Sequence

_LONGEST_QUOTE = 60


def quoted(text: object) -> str:
    """Users' text in quotation marks, on one line and short enough for a message."""
    line = " ".join(str(text).split())
    if len(line) > _LONGEST_QUOTE:
        line = line[: _LONGEST_QUOTE - 1] + "…"
    return f"“{line}”"


def listed(items: Sequence[object], most: int = 5, total: int | None = None) -> str:
    """“a, b and c”, or “a, b and 12 more”. Give `total` if `items` are only the first few."""
    words = [str(item) for item in items[:most]]
    hidden = (len(items) if total is None else total) - len(words)
    if hidden:
        words.append(f"{hidden:,} more")
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def named(names: Sequence[object], most: int = 5) -> str:
    return listed([quoted(name) for name in names[:most]], most, len(names))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rows_named(numbers: Sequence[int]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"
