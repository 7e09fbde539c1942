"""The `shooting simulate` line that repeats a study."""

from collections.abc import Mapping
from shlex import join


def simulate_command(flags: Mapping[str, object]) -> str:
    """A list is joined by commas, a tuple repeats its option, and None is left out."""
    words = ["shooting", "simulate"]
    for name, value in flags.items():
        items = value if isinstance(value, list | tuple) else [value]
        texts = [f"{item:.12g}" if type(item) is float else str(item) for item in items]
        if value is not None:
            for text in [",".join(texts)] if isinstance(value, list) else texts:
                words += [f"--{name.replace('_', '-')}", text]
    return join(words)
