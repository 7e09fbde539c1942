"""Answers to "tick all that apply", such as 1,2, which look like numbers with a decimal comma."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow.compute as pc

from shooting.data.reading.grid import Cells, spread
from shooting.data.reading.values.missing import is_marker
from shooting.data.table import Reading
from shooting.wording import quoted

_LIST = re.compile(r"(?:0|[1-9][0-9]{0,2})(?:(?:[,;|] ?| )(?:0|[1-9][0-9]{0,2}))*")
_PAIR = re.compile("[0-9]+,[0-9]+")
_MOST_CHOICES = 25
_FEWEST_TELLING_LISTS = 3
_SAMPLE = 30


@dataclass(frozen=True)
class Lists:
    """A column whose cells could all be lists of a few choices."""

    several: dict[str, list[int]]
    """The distinct cells with more than one choice."""
    single: set[int]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Lists | None":
        several, single, choices = {}, set(), set()
        for cell in (cell for cell in cells if not is_marker(cell)):
            if not _LIST.fullmatch(cell):
                return None
            ticked = [int(part) for part in re.findall("[0-9]+", cell)]
            choices.update(ticked)
            if len(set(ticked)) < len(ticked) or len(choices) > _MOST_CHOICES:
                return None
            if len(ticked) > 1:
                several[cell] = ticked
            else:
                single.add(ticked[0])
        # 101,102 is a number with its thousands marked, unless 102 is also an answer by itself.
        if any(ticked[-1] >= 100 for ticked in several.values()):
            later = {ticked[-1] for ticked in several.values()}
            if len(later & single) <= len(later) / 2:
                return None
        return cls(several, single) if len(several) > 1 else None

    def are_no_numbers(self, marks: set[str]) -> bool:
        """`marks` are the decimal marks that the rest of the file uses."""
        if self._are_beyond_doubt() or marks == {"."}:
            return True
        # Choices come in order, and one that is ticked second is also ticked first or alone.
        lists = list(self.several.values())
        leading = self.single | {ticked[0] for ticked in lists}
        later = {ticked[-1] for ticked in lists}
        in_order = all(ticked == sorted(ticked) for ticked in lists)
        # A program that writes 1,2 would write 1,10 as 1,1.
        padded = any(choice % 10 == 0 for choice in later) and min(later) < 10
        shared = len(later) > 1 and len(later & leading) > len(later) / 2
        return in_order and len(lists) >= _FEWEST_TELLING_LISTS and (padded or shared)

    def report(self, name: str, reading: Reading) -> None:
        sentence = (
            f"{quoted(name)} holds lists such as {quoted(next(iter(self.several)))} and was kept "
            "as text"
        )
        if self._are_beyond_doubt():
            reading.notes.append(f"{sentence}.")
        else:
            reading.warnings.append(f"{sentence}; have it read as numbers if these are decimals.")

    def _are_beyond_doubt(self) -> bool:
        no_decimals = sum(not _PAIR.fullmatch(cell) for cell in self.several)
        return no_decimals > len(self.several) / 10


def lists_in(cells: Cells) -> Lists | None:
    sample = cells.take(spread(len(cells), _SAMPLE)).text.to_pylist()
    if all(_LIST.fullmatch(cell) or is_marker(cell) for cell in sample) and cells.may_hold(
        "[,;| ]"
    ):
        return Lists.of(pc.unique(cells.text).to_pylist())
    return None
