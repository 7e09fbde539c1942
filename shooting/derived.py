"""Tables that are computed on demand and cannot change the result behind them."""

from collections.abc import Callable
from functools import wraps
from typing import Any


def derived(compute: Callable[[Any], Any]) -> Any:
    """A read-only property, computed once. Callers get a copy-on-write view of their own."""

    @wraps(compute)
    def read(self: Any) -> Any:
        key = f"_{compute.__name__}_cached"
        if key not in self.__dict__:
            self.__dict__[key] = compute(self)
        value = self.__dict__[key]
        return None if value is None else value.copy(deep=False)

    return property(read)
