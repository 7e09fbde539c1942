"""The options of `screen`, `Review` and the command line that say how a table is checked."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from shooting.data.checks import Checks
from shooting.errors import InputError


def checks_of(unit: Any, time: Any, rules: Any, roles: Mapping[Hashable, str] | None) -> Checks:
    stated = _names(rules, "rules") if rules is not True else None
    return Checks(
        _names(unit, "unit"),
        _names(time, "time"),
        tuple(dict(roles or {}).items()),
        tuple(stated or ()),
        find_rules=stated != (),
    )


def overridden(saved: Checks, given: Checks) -> Checks:
    """A project's checks under the options. To find no rules also sets aside its stated ones."""
    rules = (*(saved.rules if given.find_rules else ()), *given.rules)
    unwanted = {rule.replace(" ", "") for rule in given.dropped_rules}
    return replace(
        saved,
        unit=saved.unit if given.unit is None else given.unit,
        time=saved.time if given.time is None else given.time,
        roles=tuple(dict((*saved.roles, *given.roles)).items()),
        rules=tuple(dict.fromkeys(r for r in rules if r.replace(" ", "") not in unwanted)),
        find_rules=saved.find_rules and given.find_rules,
        dropped_rules=tuple(dict.fromkeys((*saved.dropped_rules, *given.dropped_rules))),
    )


def _names(given: Any, option: str) -> tuple[Any, ...] | None:
    if given is None or given is False:
        return None if given is None else ()
    if given is True:
        raise InputError(f"Name the {option}, or leave it out to have it found.")
    return tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
