"""The other units that a value may have been given in."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from shooting.data.times import words
from shooting.kernels import Floats

# Each pair of units, the line from the first to the second, and words that name such a quantity.
_UNITS = (
    (
        "inches",
        "centimetres",
        2.54,
        0.0,
        "height ht length width span depth waist girth cm in inch",
    ),
    ("kilograms", "pounds", 2.20462, 0.0, "weight wt mass gewicht poids peso kg lb lbs pounds"),
    ("miles", "kilometres", 1.609344, 0.0, "distance dist speed wind km kmh mi mile miles mph"),
    ("metres", "feet", 3.28084, 0.0, "elevation elev altitude alt depth height ft feet m"),
    ("hours", "minutes", 60.0, 0.0, "duration time minutes min hours hrs seconds sec"),
    (
        "°C",
        "°F",
        1.8,
        32.0,
        "temperature temp airtemp maxtemp mintemp meantemp tempmax tempmin tempc tempf "
        "tmax tmin tavg tobs dewp dewpt airt c f celsius",
    ),
)
_MONEY = {
    *("price", "cost", "salary", "wage", "wages", "income", "pay", "revenue", "sales", "spend"),
    *("amount", "rent", "fee", "profit", "tax", "usd", "eur", "gbp", "dollars", "euros"),
}
# Where its name does not say what a column measures, only a very close fit names a unit.
_UNNAMED = 0.003


@dataclass(frozen=True)
class Conversion:
    """A true value x was written as factor × x + offset."""

    factor: float
    offset: float
    share: float
    """Of the errors of its kind."""
    units: str = ""

    def undo(self, written: Floats) -> Floats:
        return (written - self.offset) / self.factor

    @property
    def text(self) -> str:
        ratio = max(self.factor, 1 / self.factor)
        size = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.3g}"
        factor = f"{size} times too {'large' if self.factor > 1 else 'small'}"
        if not self.units:
            return factor
        return f"in {self.units}" if self.offset else f"{factor}, as if in {self.units}"


def powers_of_ten(shares: dict[int, float]) -> list[Conversion]:
    """`shares` by the number of places that the decimal point moved, either way."""
    return [
        Conversion(10.0 ** (sign * places), 0.0, share / 2)
        for places, share in shares.items()
        for sign in (1, -1)
    ]


def other_units(name: Hashable) -> list[Conversion]:
    """Those that the column's name allows."""
    # The "in" of "weight_in_kg" is no unit.
    parts, found = {*(word for word in words(name)[:-1] if word != "in"), *words(name)[-1:]}, []
    if parts & _MONEY:
        return []
    fitting = [_is_named(parts, unit[-1].split()) for unit in _UNITS]
    for (first, second, factor, offset, _), fits in zip(_UNITS, fitting, strict=True):
        if fits or not any(fitting):
            share = 0.5 / sum(fitting) if fits else _UNNAMED
            # Without a name to go by, the factor is all that can be said.
            there, back = (
                f"{a} instead of {b}" * (fits or bool(offset))
                for a, b in ((second, first), (first, second))
            )
            found += [
                Conversion(factor, offset, share, there),
                Conversion(1 / factor, -offset / factor, share, back),
            ]
    return found


def _is_named(parts: set[str], names: list[str]) -> bool:
    """The first name also counts at an end of a word: "bodyweight", but not "attempts"."""
    return bool(parts & {*names}) or any(
        part.startswith(names[0]) or part.endswith(names[0]) for part in parts
    )


def as_precise_as(values: Floats, step: float) -> Floats:
    """A tenth of 33 bedrooms is 3. A value that rounding would change much stays as it is."""
    values = np.array([float(f"{value:.6g}" if not step else f"{value:.12g}") for value in values])
    if not step:
        return values
    rounded = values.round(round(-np.log10(step)))
    return np.where(np.abs(values) >= 3 * step, rounded, values)
