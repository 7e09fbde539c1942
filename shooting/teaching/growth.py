"""Row or series: made-up children, of whom one has a height that only her own past contradicts."""

import numpy as np
import pandas as pd

from shooting.screening.screen import screen
from shooting.teaching.lesson_setup import Methods, fit_all
from shooting.teaching.outcomes import flags_of
from shooting.wording import listed

CHILD, AGE, HEIGHT, WEIGHT = "Child", "Age", "Height", "Weight"
CHILDREN = 14
SLIPS = (2, 5, 10, 15, 25, 40, 60)
"""By how many centimetres the wrong height is too low."""
AGES = np.arange(3, 14)
# The three children with a ringed row are the tallest, the stoutest and a tall one.
RINGED = {"A": len(AGES) - 1, "B": len(AGES) + 7, "C": 2 * len(AGES) + 5}
WRONG = "C"
ROWS_ALONE, WITH_SERIES = "Screening, rows alone", "Screening, with series"


def measured(slip: float) -> pd.DataFrame:
    """A row for each child and age."""
    rng = np.random.default_rng(3)
    sizes = np.append([0.13, -0.02, 0.05], rng.normal(0, 0.04, CHILDREN - 3))[:, None]
    builds = np.append([0.03, 0.2, -0.07], rng.normal(0, 0.08, CHILDREN - 3))[:, None]
    height = (77 + 6.6 * AGES - 0.04 * AGES**2) * np.exp(sizes)
    weight = (14.9 + 0.022 * AGES**2) * np.exp(builds) * (height / 100) ** 2
    table = pd.DataFrame(
        {
            CHILD: np.repeat([f"Child {number + 1}" for number in range(CHILDREN)], len(AGES)),
            AGE: np.tile(AGES, CHILDREN),
            HEIGHT: (height + rng.normal(0, 0.4, height.shape)).round(1).ravel(),
            WEIGHT: (weight * rng.normal(1, 0.015, weight.shape)).round(1).ravel(),
        }
    )
    table.loc[RINGED[WRONG], HEIGHT] -= slip
    return table


def marks(table: pd.DataFrame, methods: Methods) -> dict[str, pd.DataFrame]:
    """By each judge's label, its flags on the numbers of the ringed rows."""
    numbers = table.drop(columns=CHILD)
    fits, _ = fit_all(numbers[[AGE, HEIGHT]], numbers[WEIGHT], methods)
    flags = {fit.label: flags_of(fit) for fit in fits.values()}
    screenings = {
        ROWS_ALONE: screen(numbers, unit=False, time=False),
        WITH_SERIES: screen(table, unit=CHILD, time=AGE),
    }
    flags |= {label: cells.probability > 0.5 for label, cells in screenings.items()}
    rows = list(RINGED.values())
    return {name: own.loc[rows, numbers.columns].set_axis([*RINGED]) for name, own in flags.items()}


def finds_it(flags: pd.DataFrame) -> bool:
    """Whether it marks the wrong cell, and no other in that row."""
    return list(flags.columns[flags.loc[WRONG]]) == [HEIGHT]


def deed(flags: pd.DataFrame) -> str:
    parts = [
        f"gives up {name}" if own.all() else f"marks {listed(own.index[own])} of {name}"
        for name, own in flags.iterrows()
        if own.any()
    ]
    return "; ".join(parts) or "keeps all three"


def sentence(table: pd.DataFrame, flags: dict[str, pd.DataFrame]) -> str:
    before, wrong, after = table[HEIGHT].iloc[RINGED[WRONG] - 1 : RINGED[WRONG] + 2]
    story = f"{WRONG}: in three years she measured {before:.0f}, {wrong:.0f} and {after:.0f} cm."
    if not finds_it(flags[WITH_SERIES]):
        return f"{story} So small an error hides even in her series."
    if any(finds_it(own) for label, own in flags.items() if label != WITH_SERIES):
        return f"{story} So large an error shows in her row too."
    return f"{story} Only her series points at that cell. A and B stand out every year."
