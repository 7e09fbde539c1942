"""The `shooting simulate` line that repeats a study."""

from collections.abc import Mapping
from shlex import join


def simulate_command(flags: Mapping[str, object]) -> str:
    """`flags` maps option names to values; lists are joined by commas, and None is left out."""
    words = ["shooting", "simulate"]
    for name, value in flags.items():
        items = value if isinstance(value, list | tuple) else [value]
        if value is not None and items:
            text = ",".join(f"{item:.12g}" if type(item) is float else str(item) for item in items)
            words += [f"--{name.replace('_', '-')}", text]
    return join(words)
