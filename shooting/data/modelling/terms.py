"""A term is a column and a transform from a fixed list; an interaction is a pair of terms.

Their text is matched, never evaluated.
"""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shooting.errors import InputError
from shooting.wording import named, quoted


@dataclass(frozen=True)
class Transform:
    label: str
    prefix: str = ""
    suffix: str = ""
    function: Callable[[Any], Any] | None = None
    needs: str = "numbers"
    inverse: Callable[[Any], Any] | None = None


TRANSFORMS = {
    "none": Transform("as it is"),
    "log": Transform("log", "log(", ")", np.log, "positive values", np.exp),
    "square": Transform("square", "", "^2", np.square, "values below 1e154", np.sqrt),
    "sqrt": Transform("square root", "sqrt(", ")", np.sqrt, "values of zero or more", np.square),
    "inverse": Transform(
        "inverse", "1/", "", np.reciprocal, "values other than zero", np.reciprocal
    ),
    "factor": Transform("categories", "factor(", ")"),
}

_NEEDS_BACKTICKS = re.compile(r"[,`:=]|^\s|\s$|^(log\(|sqrt\(|factor\(|1/)|\^2$")
_IN_BACKTICKS = re.compile(r"`[^`]*`")
_UP_TO_A_COMMA = re.compile(r"(?:`[^`]*`|[^,])+")


@dataclass(frozen=True)
class Term:
    column: str
    transform: str = "none"
    reference: str | None = None
    """The level of a factor with which the others are compared; by default the first."""

    def __post_init__(self) -> None:
        if self.transform not in TRANSFORMS:
            raise InputError(
                f"There is no transform {quoted(self.transform)}; "
                f"choose from {', '.join(TRANSFORMS)}."
            )

    @property
    def name(self) -> str:
        """What the term is called in results, such as `log(length)`."""
        return self._around(self.column)

    @property
    def text(self) -> str:
        """The form that `parse_term` reads back, whatever the column is called."""
        level = "" if self.reference is None else f"={_protected(self.reference)}"
        return self._around(_protected(self.column) + level)

    def _around(self, column: str) -> str:
        transform = TRANSFORMS[self.transform]
        return f"{transform.prefix}{column}{transform.suffix}"


@dataclass(frozen=True)
class Interaction:
    parts: tuple[Term, Term]

    @property
    def name(self) -> str:
        return ":".join(part.name for part in self.parts)

    @property
    def text(self) -> str:
        return ":".join(part.text for part in self.parts)


def parse_term(text: str, columns: Iterable[str]) -> Term:
    """Read `x`, `log(x)`, `x^2`, `sqrt(x)`, `1/x`, `factor(x)` or `factor(x=level)`."""
    known = list(columns)
    text = text.strip()
    column = text
    # "none" comes first, so a column that is really called "x^2" wins over the square of x.
    for key, transform in TRANSFORMS.items():
        if text.startswith(transform.prefix) and text.endswith(transform.suffix):
            column = text.removeprefix(transform.prefix).removesuffix(transform.suffix).strip()
            for spelling in (_without_backticks(column), column):
                if spelling in known:
                    return Term(spelling, key)
    if text.startswith("factor(") and text.endswith(")"):
        for name, level in _splits(column, "="):
            if (column := _without_backticks(name)) in known:
                return Term(column, "factor", _without_backticks(level))
    raise unknown_column(_without_backticks(column), known)


def parse_terms(text: str, columns: Iterable[str]) -> tuple[Term, ...]:
    """Read terms separated by commas. A name that holds a comma goes between backticks."""
    known = list(columns)
    return tuple(parse_term(part, known) for part in _UP_TO_A_COMMA.findall(text) if part.strip())


def parse_predictors(text: str, columns: Iterable[str]) -> list[Term | Interaction]:
    """As `parse_terms`, but `a:b` is an interaction unless a column has that very name."""
    known = list(columns)
    return [parse_predictor(part, known) for part in _UP_TO_A_COMMA.findall(text) if part.strip()]


def parse_predictor(text: str, columns: list[str]) -> Term | Interaction:
    splits = _splits(text, ":")
    try:
        return parse_term(text, columns)
    except InputError:
        if not splits:
            raise
    for left, right in splits:
        try:
            return Interaction((parse_term(left, columns), parse_term(right, columns)))
        except InputError:
            if len(splits) == 1:
                raise
    raise InputError(
        f"{quoted(text)} is neither a column nor an interaction of two terms; write one as a:b."
    )


def _splits(text: str, sign: str) -> list[tuple[str, str]]:
    """The text before and after each `sign` that stands outside backticks."""
    bare = _IN_BACKTICKS.sub(lambda found: " " * len(found[0]), text)
    return [(text[:at].strip(), text[at + 1 :].strip()) for at, c in enumerate(bare) if c == sign]


def unknown_column(name: str, columns: list[str]) -> InputError:
    by_lower_case = {column.lower(): column for column in columns}
    if close := difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75):
        remedy = f"did you mean {quoted(by_lower_case[close[0]])}?"
    elif re.search(r"[(^*/]", name):
        remedy = "a term is a column, or log(x), x^2, sqrt(x), 1/x or factor(x) of a column."
    else:
        remedy = f"the columns are {named(columns, most=15)}."
    return InputError(f"There is no column {quoted(name)}; {remedy}")


def _protected(text: str) -> str:
    return "`" + text.replace("`", "``") + "`" if _NEEDS_BACKTICKS.search(text) else text


def _without_backticks(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] == "`":
        return text[1:-1].replace("``", "`")
    return text
