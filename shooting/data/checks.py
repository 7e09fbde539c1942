"""What the user has said about how a table is checked. Whatever is left out is found."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Checks:
    unit: tuple[Hashable, ...] | None = None
    """The columns that say whose row it is; () for none."""
    time: tuple[Hashable, ...] | None = None
    """The column that orders a unit's rows, or the parts of a date; () for none."""
    roles: tuple[tuple[Hashable, str], ...] = ()
    """Pairs of a column and its role."""
    rules: tuple[str, ...] = ()
    """Rules that hold beside those that are found."""
    find_rules: bool = True
    dropped_rules: tuple[str, ...] = ()
    """The texts of found rules that are switched off."""
