"""A formula such as `log(wage) ~ educ + exper^2 + female*married`, matched and never evaluated."""

import re
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from shooting.data.modelling.model import ModelSpec
from shooting.data.modelling.terms import Interaction, Term, parse_predictor, parse_term
from shooting.errors import InputError
from shooting.wording import quoted

_SHIELDED = re.compile(r"`[^`]*`|(?<=\w)\([^()]*\)")
_OTHER_DIALECTS = {
    r"^-? *[01]$|- *1$": "every fit has an intercept",
    r"\*\*|^I\(": "write a square as x^2, and add anything else to the table as a column",
    r"\bC\(": "write factor(x) for categories",
    r"\bnp\.": "leave out the “np.”",
    r"^\(|\*\s*\(": "multiply the brackets out, as in a*c + b*c",
    r"^\.$": "name the predictors",
    r"\*.*\*": "an interaction has two terms, as in a*b + a*c",
}


def parse_formula(formula: str, frame: pd.DataFrame) -> ModelSpec:
    """`a*b` is `a + b + a:b`. A name that holds ~, + or * goes between backticks."""
    columns, sides = list(frame.columns), _split(formula, "~")
    if len(sides) != 2 or not all(sides):
        raise InputError(f"{quoted(formula)} is no formula; write one as y ~ a + log(b) + c*d.")
    chosen: dict[frozenset[Term], Term | Interaction] = {}
    for part in _split(sides[1], "+"):
        for term in _terms(part, columns):
            chosen.setdefault(frozenset(getattr(term, "parts", [term])), term)
    spec = ModelSpec(parse_term(sides[0], columns), ()).with_predictors(list(chosen.values()))
    return spec.with_whole_factors(frame)


def _terms(text: str, columns: list[str]) -> Iterator[Term | Interaction]:
    if not text:
        raise InputError("The formula has a + without a term; remove it.")
    with suppress(InputError):
        yield parse_term(text, columns)
        return
    for pattern, remedy in _OTHER_DIALECTS.items():
        if re.search(pattern, re.sub("`[^`]*`", "x", text)):
            raise InputError(f"{quoted(text)} cannot be a part of the formula; {remedy}.")
    if len(crossed := _split(text, "*")) == 1:
        yield parse_predictor(text, columns)
    else:
        a, b = (parse_term(part, columns) for part in crossed)
        yield from (a, b, Interaction((a, b)))


def _split(text: str, sign: str) -> list[str]:
    """At each `sign` outside of backticks and of a transform's brackets."""
    bare = _SHIELDED.sub(lambda found: " " * len(found[0]), text)
    cuts = [at for at, character in enumerate(bare) if character == sign]
    return [text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, None], strict=True)]
