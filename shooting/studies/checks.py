"""Checks of the numbers that set up a study."""

import math
from numbers import Integral, Real

from shooting.errors import InputError


def check_count(name: str, value: int, least: int) -> None:
    """Refuse anything but a whole number from `least` up."""
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"The {name} must be a whole number from {least} up, not {value!r}.")


def check_between(name: str, value: float, low: float, high: float) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    if not (isinstance(value, Real) and math.isfinite(value) and low <= value <= high):
        span = f"from {low:g} up" if math.isinf(high) else f"between {low:g} and {high:g}"
        raise InputError(f"The {name} must be a number {span}, not {value!r}.")
