"""Progress on a terminal, and silence in a pipe or a log."""

import sys
from typing import Any

import click

from shooting.analysis.screener import Screener

_STEPS = 100


def progress_bar(total: int, label: str) -> Any:
    """A context manager whose `update(steps, item=None)` moves and labels a bar on stderr."""
    return click.progressbar(
        length=total,
        label=label,
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
        item_show_func=lambda item: None if item is None else str(item),
        update_min_steps=0,
    )


def screen_with_progress(screener: Screener) -> None:
    with progress_bar(_STEPS, "Checking") as bar:
        screener.cells(lambda share: bar.update(round(share * _STEPS) - bar.pos))
