"""Progress on a terminal, and silence in a pipe or a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from shooting.analysis.review.screener import Screener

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


@contextmanager
def shown_progress(label: str) -> Iterator[Callable[..., None]]:
    """A function that takes the share of the work that is done, and perhaps the next step."""
    with progress_bar(_STEPS, label) as bar:
        yield lambda share, step=None: bar.update(round(share * _STEPS) - bar.pos, step)


def screen_with_progress(screener: Screener) -> None:
    with shown_progress("Checking") as progress:
        screener.cells(progress)
