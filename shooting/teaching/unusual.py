"""Unusual is not wrong: three made-up tables with odd but right rows, and one with an error."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shooting.estimators.results.result import Fit
from shooting.teaching.outcomes import flags_of, misfits
from shooting.wording import counted, listed

ROWS = 120
GROUP_SIZES = (1, 3, 10, 25, 40)
_AREA, _ROOMS, _RENT = "Area (m²)", "Rooms", "Rent (€)"


@dataclass(frozen=True, eq=False)
class Case:
    """The last `odd` rows of `table` stand out. `wrong` is the column of their error, if any.

    The first column is the one to plot, and the last is the response. A `twin` is a table
    to draw to the same scale.
    """

    subject: str
    name: str
    truth: str
    table: pd.DataFrame
    odd: int
    wrong: str | None = None
    twin: pd.DataFrame | None = None


@dataclass(frozen=True)
class Grade:
    deed: str
    right: bool


def curve() -> Case:
    rng = np.random.default_rng(1)
    # Most stops are in town, so a straight line follows them and misses the fast ones.
    speed = np.sort(20 + 110 * rng.uniform(size=ROWS) ** 1.8).round()
    distance = speed**2 / 170 * rng.normal(1, 0.05, ROWS)
    seconds = speed / 23.6 * rng.normal(1, 0.05, ROWS)
    columns = {
        "Speed (km/h)": speed,
        "Time (s)": seconds.round(1),
        "Braking (m)": distance.round(1),
    }
    truth = "Braking distance grows with the square of the speed."
    return Case("Emergency stops", "the curve", truth, pd.DataFrame(columns), odd=8)


def extreme() -> Case:
    table = _flats()
    table.iloc[-1] = 240, 9, 2990
    truth = "A penthouse: its rooms and its rent confirm its area."
    return Case("Flats", "the penthouse", truth, table, odd=1)


def error() -> Case:
    table = _flats()
    table.iloc[-1] = 240, 1, 430
    truth = "24.0 m² was typed as 240, as its room and rent show."
    return Case("Flats", "the typing error", truth, table, odd=1, wrong=_AREA, twin=extreme().table)


def subgroup(size: int) -> Case:
    table = _flats()
    table.iloc[-size:, -1] = (0.45 * table.iloc[-size:, -1]).round()
    truth = (
        f"Social housing: {'this rent is' if size == 1 else 'these rents are'} capped by the city."
    )
    return Case("Flats", "the social housing", truth, table, odd=size)


def _flats() -> pd.DataFrame:
    rng = np.random.default_rng(2)
    area = (62 * np.exp(rng.normal(0, 0.33, ROWS))).round()
    rooms = np.maximum(1, (area / 26 + rng.normal(0, 0.3, ROWS)).round())
    rent = (100 + 11 * area + 30 * rooms) * rng.normal(1, 0.045, ROWS)
    return pd.DataFrame({_AREA: area, _ROOMS: rooms, _RENT: rent.round()})


def grade(case: Case, result: Fit) -> Grade:
    """What a method did with the odd rows. It is right if it flags the wrong cells and no other."""
    flags = flags_of(result).iloc[-case.odd :]
    right = bool((flags == (flags.columns == case.wrong)).all(axis=None))
    touched, whole = int(flags.any(axis=1).sum()), int(flags.all(axis=1).sum())
    missed = misfits(result, flags.index)
    if not touched and missed:
        deed = f"{counted(missed, 'misfit')}, no error"
    elif not touched:
        deed = "keeps it" if case.odd == 1 else f"keeps all {case.odd}"
    elif case.odd == 1:
        names = [name.partition(" (")[0] for name in flags.columns[flags.iloc[0]]]
        deed = "gives up the row" if whole else f"marks {listed(names)}"
    else:
        deed = f"{'gives up' if whole == touched else 'marks'} {touched} of {case.odd}"
    return Grade(deed, right)


def sentence(grades: Mapping[Case, Mapping[str, Grade]]) -> str:
    """Per method's label, the cases that it gets wrong."""
    failures: dict[str, list[str]] = {}
    for case, by_method in grades.items():
        for label, found in by_method.items():
            failures.setdefault(label, []).extend([] if found.right else [case.name])
    groups: dict[tuple[str, ...], list[str]] = {}
    for label, names in failures.items():
        groups.setdefault(tuple(names), []).append(label)
    parts = []
    for failed, labels in groups.items():
        verb = "are" if len(labels) > 1 else "is"
        state = f"wrong about {listed(failed)}" if failed else "right about all"
        parts.append(f"{listed(labels)} {verb} {state}")
    return f"{'; '.join(parts)}."
