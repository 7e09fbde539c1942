"""A rule from its text. Names and numbers are matched, and nothing is evaluated."""

import re
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shooting.data.modelling.terms import unknown_column
from shooting.errors import InputError
from shooting.screening.layout.columns import Column
from shooting.screening.rules.balances import RunningTotal, TotalRow
from shooting.screening.rules.cycles import PHASES, Cycle
from shooting.screening.rules.equations import LOG, Formula, Sum
from shooting.screening.rules.rule import Fixed, Key, Order, Range, Rule
from shooting.wording import quoted

_FORMS = (
    "“total = a + b”, “rate = 100 * a / b”, “low <= high”, “0 <= score <= 100”, "
    "“region is fixed by state” or “one row per state, year”"
)
_SIGNS = {"≤": "<=", "≥": ">=", "==": "=", "−": "-"}
_SYMBOL = r"<=|>=|==|[<>=≤≥+,*/)−-]|\^2|log\(|is fixed by\b|one row per\b"
_SYMBOL += r"|\bis the (?:running )?total of\b"
_SYMBOL += rf"|\bfollows the (?:{'|'.join(PHASES)})\b"
_LEVEL = r'"(?:[^"]|"")*"'
_DATE = r"\d{4}-\d\d-\d\d"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOTAL_ROW = (
    r"name level is the total of name( , name)*( per name( , name)*)?( without level( , level)*)?"
)
_LONGEST = 20_000


class _Token(NamedTuple):
    kind: str  # "name", "number", "level", or the symbol itself
    value: object = None


def parse_rule(text: str, columns: Mapping[Hashable, Column]) -> Rule:
    if not isinstance(text, str) or len(text) > _LONGEST:
        raise InputError(f"A rule is a short text such as {_FORMS}.")
    tokens = _tokens(text, columns)
    shape = " ".join(token.kind for token in tokens)
    names = tuple(token.value for token in tokens if token.kind == "name")
    if len(set(names)) < len(names):
        raise InputError(f"The rule {quoted(text)} names a column twice; name each once.")
    if re.fullmatch(r"one row per name( , name)*", shape):
        return Key(names)
    if re.fullmatch(r"name is fixed by name( , name)*", shape):
        return Fixed(names[0], names[1:], stated=True)
    if re.fullmatch(_TOTAL_ROW, shape):
        return _total_row(tokens, text, columns)
    for name in names:
        if not (columns[name].is_numeric or columns[name].is_date):
            raise InputError(f"The rule {quoted(text)} needs numbers or dates in {quoted(name)}.")
    if shape.startswith("name follows the ") and len(tokens) == 2:
        return Cycle(names[0], shape.removeprefix("name follows the "))
    if shape == "name is the running total of name":
        return RunningTotal((names[0], names[1]))
    side = r"(- )?(name|number)( [-+] (name|number))*"
    if names and re.fullmatch(f"{side} = {side}", shape):
        return _sum(tokens)
    term = r"(name( \^2)?|log\( name \)|number)"
    if len(names) > 1 and re.fullmatch(f"name = (- )?{term}( [*/] {term})*( [-+] number)?", shape):
        return _formula(tokens, text)
    limit = r"(- )?number"
    if re.fullmatch(r"name [<>]=? name", shape):
        low, high = names if "<" in shape else names[::-1]
        return Order(low, high, "=" not in shape)
    one_way = not ("<" in shape and ">" in shape)
    if (
        re.fullmatch(f"({limit} [<>]=? )?name( [<>]=? {limit})?", shape)
        and len(tokens) > 1
        and one_way
    ):
        return _range(tokens, columns[names[0]])
    raise InputError(f"{quoted(text)} is no rule; write one like {_FORMS}.")


def _tokens(text: str, columns: Mapping[Hashable, Column]) -> list[_Token]:
    by_text = {str(name): name for name in columns}
    longest_first = "|".join(map(re.escape, sorted(filter(None, by_text), key=len, reverse=True)))
    pattern = re.compile(
        rf"\s*(?:`(?P<quoted>(?:[^`]|``)+)`|(?P<name>{longest_first or '(?!)'})(?![\w.(])"
        rf"|(?P<date>{_DATE})|(?P<number>{_NUMBER})(?![\w.])|(?P<level>{_LEVEL})"
        rf"|(?P<symbol>{_SYMBOL}|per\b|without\b))"
    )
    tokens, at, text = [], 0, text.strip()
    while at < len(text):
        found = pattern.match(text, at)
        if found is None:
            word = re.split(_SYMBOL, text[at:])[0].strip()
            if not re.fullmatch(r"[\w. ]+", word):
                raise InputError(f"{quoted(text)} is no rule; write one like {_FORMS}.")
            raise unknown_column(word, list(by_text))
        kind, part, at = found.lastgroup, found[found.lastgroup or 0], found.end()
        if kind == "level":
            tokens.append(_Token("level", part[1:-1].replace('""', '"')))
        elif kind in ("quoted", "name"):
            part = part.replace("``", "`") if kind == "quoted" else part
            if part not in by_text:
                raise unknown_column(part, list(by_text))
            tokens.append(_Token("name", by_text[part]))
        elif kind == "symbol":
            tokens.append(_Token(_SIGNS.get(part, part)))
        else:
            tokens.append(_Token("number", float(part) if kind == "number" else _days(part)))
    return tokens


def _days(text: str) -> float:
    try:
        return float(np.datetime64(text, "D").astype(int))
    except ValueError:
        raise InputError(f"{quoted(text)} is not a date; write one like 2021-03-27.") from None


def _total_row(tokens: list[_Token], text: str, columns: Mapping[Hashable, Column]) -> TotalRow:
    kinds = [*(token.kind for token in tokens), "per"]
    (label, *summed), within = (
        tuple(token.value for token in part if token.kind == "name")
        for part in (tokens[: kinds.index("per")], tokens[kinds.index("per") :])
    )
    level, *left_out = (str(token.value) for token in tokens if token.kind == "level")
    for name in (name for name in summed if not columns[name].is_numeric):
        raise InputError(f"The rule {quoted(text)} needs numbers in {quoted(name)}.")
    if not columns[label].holds([level]).any():
        raise InputError(f"No row has {quoted(level)} in {quoted(label)}; check its spelling.")
    return TotalRow(tuple(summed), label, level, within, tuple(left_out))


def _sum(tokens: list[_Token]) -> Sum:
    sides: list[dict[Hashable, int]] = [{}, {}]
    constants, side, sign = [0.0, 0.0], 0, 1
    for token in tokens:
        if token.kind == "name":
            sides[side][token.value] = sign
        elif token.kind == "number":
            constants[side] += sign * float(str(token.value))
        side += token.kind == "="
        sign = -1 if token.kind == "-" else 1
    # The side with the total, or with only a number, is taken away from the other.
    first = int(len(sides[1]) < len(sides[0]))
    terms = {name: -sign for name, sign in sides[first].items()} | sides[1 - first]
    has_total = list(sides[first].values()) == [1]
    return Sum(
        tuple(terms), tuple(terms.values()), constants[first] - constants[1 - first], has_total
    )


def _formula(tokens: list[_Token], text: str) -> Formula:
    kinds, offset = [token.kind for token in tokens], 0.0
    if kinds[-1] == "number" and kinds[-2] in ("+", "-") and kinds[-3] != "=":
        offset, kinds = float(f"{kinds[-2]}{tokens[-1].value}"), kinds[:-2]
    factor, powers = np.float64(-1 if kinds[2] == "-" else 1), {}
    for at in range(2, len(kinds)):
        power = (-1 if kinds[at - 1] == "/" else 1) * (2 if kinds[at + 1 : at + 2] == ["^2"] else 1)
        if kinds[at] == "name":
            powers[tokens[at].value] = LOG if kinds[at - 1] == "log(" else power
        elif kinds[at] == "number":
            with np.errstate(all="ignore"):
                factor *= np.float64(str(tokens[at].value)) ** power
    if ("/", "log(") in pairwise(kinds) or not factor or not np.isfinite(factor + offset):
        raise InputError(
            f"The rule {quoted(text)} cannot be used: its factor must be a number other than 0, "
            "and a logarithm cannot be a divisor."
        )
    return Formula((tokens[0].value, *powers), tuple(powers.values()), float(factor), offset)


def _range(tokens: list[_Token], column: Column) -> Range:
    at = [token.kind for token in tokens].index("name")
    limits, strict = [-np.inf, np.inf], [False, False]
    for side, part in enumerate((tokens[:at], tokens[at + 1 :])):
        if part:
            kinds = [token.kind for token in part]
            symbol = kinds[0 if side else -1]
            end = side if "<" in symbol else 1 - side
            value = float(str(part[kinds.index("number")].value))
            limits[end], strict[end] = -value if "-" in kinds else value, "=" not in symbol
    return Range(column.name, limits[0], limits[1], (strict[0], strict[1]), column.is_date)
