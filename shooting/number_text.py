"""Numbers as they are written in sentences, tables and hover text."""

import math
from numbers import Real

import numpy as np
import pandas as pd

GROUPED_FROM = 10_000
"""A cell below this has no thousands separator, as it may be a year."""


def number(value: object, digits: int = 4) -> str:
    """About `digits` significant digits, and all of the whole part; a category stays as it is."""
    if pd.isna(value):
        return "missing"
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    size = abs(float(value))
    if 10 ** (digits - 1) <= size < 1e15:
        text = f"{value:,.0f}"
    elif 1e-4 <= size < 1e15:
        text = np.format_float_positional(float(value), digits, fractional=False, trim="-")
    else:
        text = f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")


def in_full(value: object) -> str:
    """A cell of the user's table with all its digits."""
    if isinstance(value, Real) and not isinstance(value, bool) and pd.notna(value):
        grouping = "," if abs(float(value)) >= GROUPED_FROM else ""
        return format(value, f"{grouping}.12g").replace("-", "−")
    return number(value).removesuffix(" 00:00:00")


def fixed(value: float, decimals: int) -> str:
    """For a column of numbers that should line up; an enormous one is written as by `number`."""
    if not abs(value) < 1e15:
        return number(value)
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def to_precision_of(value: float, unit: float) -> str:
    """With the decimals that give `unit` three significant digits."""
    decimals = 2 - math.floor(math.log10(unit)) if 0 < unit < math.inf else math.inf
    return fixed(value, max(int(decimals), 0)) if decimals <= 6 else number(value)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def percent(share: float) -> str:
    """A share that is neither none nor all is never rounded to 0% or 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.095 else f"{share:.0%}"
