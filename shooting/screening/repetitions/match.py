"""Two blocks of cells that hold the same numbers, and which of them is the copy."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shooting.data.deciding.decisions import MISSING
from shooting.kernels import Floats, Integers
from shooting.screening.findings import finding as kinds
from shooting.screening.findings import reasons
from shooting.screening.findings.finding import Finding, lines_of
from shooting.screening.measurements import Measurements
from shooting.wording import named

_REAL = 0.2  # Figures are also filled in from another year or unit on purpose
_WORSE = 2.0  # Times as far from what is expected, the copy lies


@dataclass(frozen=True, eq=False)
class Match:
    """Both arrays have a line for each block, the later one first."""

    rows: Integers
    variables: Integers
    surprise: float
    habit: float = 0.0
    """The odds that it is real, as far as its columns repeat themselves anyway."""

    def finding(
        self, found: Measurements, deviation: Callable[[int, Integers], Floats] | None = None
    ) -> Finding:
        """It names the block that fits clearly worse, or else both."""
        sides, off = [0, 1], np.ones(2)
        for side in sides if deviation else ():
            z = np.abs([deviation(j, self.rows[side]) for j in self.variables[side]])  # type: ignore[misc]
            off[side] = np.sqrt(np.nan_to_num(z, nan=1.0).clip(1, 30) ** 2).mean()
        # A block that overlaps its source repeats what stands before it, again and again.
        again = self.variables[0, 0] == self.variables[1, 0] and self.rows[0, 0] in self.rows[1]
        if again or self.rows[1].max() < found.layout.first_new:
            sides = [0]
        elif off.max() > _WORSE * off.min():
            sides = [int(off.argmax())]
        (rows, source), (own, other) = (
            each[:: 1 - 2 * sides[0]] for each in (self.rows, self.variables)
        )
        names = tuple(found.variables.headers[j] for j in own)
        layout, whole = found.layout, len(own) > 1
        if again:
            source = source[: np.argmax(source == rows[0])]
            origin = f"the {len(source)} before them, again and again"
        elif (rows == source).all():
            origin = f"those of {named([found.variables.headers[j] for j in other])} in these rows"
        else:
            elsewhere = f"{named([found.variables.headers[other[0]]])} in " * int(
                own[0] != other[0]
            )
            origin = f"those of {elsewhere}{reasons.where(layout, source)}"
        subject = reasons.of_cells(found, np.repeat(rows, len(own)), np.tile(own, len(rows)))
        verdict = " They do not fit here." if len(sides) == 1 else " Either may be the copy."
        lines = (
            lines_of(
                self.rows[side],
                None if whole else found.variables.headers[self.variables[side][0]],
            )
            for side in sides
        )
        return Finding(
            kinds.COPY if whole else kinds.COPIED_VALUES,
            sum(lines, ()),
            f"{subject} are the same as {origin}.{verdict * (not again)}",
            self.surprise,
            _REAL / (off.max() / off.min()) ** 2 + self.habit,
            names if whole else (found.variables.headers[other[0]],),
            tuple(source.tolist()),
            test=kinds.REPETITION,
            remedy=MISSING if len(sides) == 1 else None,
            blamed=len(sides) == 1,
        )
