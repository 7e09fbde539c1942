"""The table as a LaTeX document that compiles as it is, and whose body can be pasted."""

import re
import unicodedata
from collections.abc import Iterator

from shooting.export.regression.content import RegressionTable

# Unicode's names for the Greek letters are LaTeX's, but for these.
_GREEK = {"lamda": r"\lambda", "omicron": "o", "final sigma": r"\varsigma"}
_MATH = {
    letter: _GREEK.get(name, f"\\{name}")
    for letter in "αβγδεζηθικλμνξοπρςστυφχψω"
    for name in [unicodedata.name(letter).removeprefix("GREEK SMALL LETTER ").lower()]
}
_MATH |= {letter.upper(): _MATH[letter].title() for letter in "γδθλξπσφψω"}
_MATH |= {"−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "²": "^2"}
_MATH |= {"<": "<", ">": ">", "|": "|"} | {chr(ord("₀") + d): f"_{d}" for d in range(10)}
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"${command}$" for character, command in _MATH.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"`": r"\textasciigrave{}", '"': r"\textquotedbl{}", "“": "``", "”": "''", "–": "--"}
)
# TeX would join these into another character.
_LIGATURE = re.compile(r"([-,'])(?=\1)")
_STARS = re.compile(r"(?<=\d)\*+$")
_LINE_LENGTH = 100  # Characters of a table that fit across the page
_GAP = 3
_LONGEST_NAME = 36


def to_latex(table: RegressionTable) -> bytes:
    body = [line for columns in _groups(table) for line in _longtable(table, columns)]
    body += [rf"{{\footnotesize\noindent {_escaped(table.notes)}\par}}", r"\bigskip"]
    body += [rf"\noindent {_escaped(table.statement)}\par", r"\medskip"]
    body += [rf"{{\footnotesize\noindent {_escaped(line)}\par}}" for line in table.references]
    head = [
        r"\documentclass{article}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,longtable}",
        *_fallbacks("".join(body)),
    ]
    return "\n".join([*head, r"\begin{document}", *body, r"\end{document}", ""]).encode()


def _groups(table: RegressionTable) -> Iterator[list[int]]:
    """The methods' columns, in as many tables as the page's width asks for."""
    name, *widths = (
        max(map(len, column)) for column in zip(table.header, *table.body, strict=True)
    )
    room, group = _LINE_LENGTH - min(name, _LONGEST_NAME), [0]
    for j in range(1, len(table.header)):
        if len(group) > 1 and sum(widths[k - 1] + _GAP for k in [*group[1:], j]) > room:
            yield group
            group = [0]
        group.append(j)
    yield group


def _longtable(table: RegressionTable, columns: list[int]) -> list[str]:
    def row(line: list[str]) -> str:
        name, *cells = (_escaped(line[j]) for j in columns)
        cells = [_STARS.sub(r"\\rlap{$^{\g<0>}$}", cell) for cell in cells]
        # The braces keep a name that starts with [ or * from the \\ before it.
        return " & ".join([f"{{{name}}}", *cells]) + r" \\"

    names = "l" if max(len(line[0]) for line in table.body) <= _LONGEST_NAME else "p{5.5cm}"
    return [
        rf"{{\small\begin{{longtable}}{{{names}{'c' * (len(columns) - 1)}}}",
        rf"\caption{{{_escaped(table.title)}}} \\",
        *[r"\toprule", row(table.header), r"\midrule", r"\endfirsthead"],
        *[r"\toprule", row(table.header), r"\midrule", r"\endhead"],
        *map(row, table.body),
        r"\midrule",
        *map(row, table.foot),
        r"\bottomrule",
        r"\end{longtable}}",
    ]


def _escaped(text: str) -> str:
    parts = _LIGATURE.sub("\\1\0", unicodedata.normalize("NFC", text)).split("\0")
    return "{}".join(part.translate(_ESCAPES) for part in parts)


def _fallbacks(text: str) -> list[str]:
    """pdfLaTeX stops at a letter that it lacks; this prints its number. XeLaTeX needs none."""
    letters = sorted({letter for letter in text if ord(letter) > 0xFF})
    lines = [
        rf"\ifcsname u8:\detokenize{{{letter}}}\endcsname\else"
        rf"\DeclareUnicodeCharacter{{{ord(letter):04X}}}{{[U+{ord(letter):04X}]}}\fi"
        for letter in letters
    ]
    return [r"\ifdefined\DeclareUnicodeCharacter", *lines, r"\fi"] if lines else []
