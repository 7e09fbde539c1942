"""The table as a LaTeX document that compiles as it is, and whose body can be pasted."""

import re
import unicodedata

from shooting.export.regression.content import LONGEST_NAME, RegressionTable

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
_PAGE_WIDTH = 104  # Characters
_LINES_PER_PAGE = 44


def to_latex(table: RegressionTable) -> bytes:
    body = [line for part in table.parts(_PAGE_WIDTH) for line in _table(part)]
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


def _table(table: RegressionTable) -> list[str]:
    def row(line: list[str]) -> str:
        name, *cells = map(_escaped, line)
        cells = [_STARS.sub(r"\\rlap{$^{\g<0>}$}", cell) for cell in cells]
        # The braces keep a name that starts with [ or * from the \\ before it.
        return " & ".join([f"{{{name}}}", *cells]) + r" \\"

    names = "l" if max(len(line[0]) for line in table.body) <= LONGEST_NAME else "p{5.5cm}"
    layout, caption = names + "c" * (len(table.header) - 1), rf"\caption{{{_escaped(table.title)}}}"
    head = [r"\toprule", row(table.header), r"\midrule"]
    rest = [*map(row, table.body), r"\midrule", *map(row, table.foot), r"\bottomrule"]
    if len(table.body) > _LINES_PER_PAGE:
        start = rf"{{\small\begin{{longtable}}{{{layout}}}{caption} \\"
        return [start, *head, r"\endfirsthead", *head, r"\endhead", *rest, r"\end{longtable}}"]
    start = rf"\begin{{table}}[!ht]\centering\small{caption}\medskip"
    return [start, rf"\begin{{tabular}}{{{layout}}}", *head, *rest, r"\end{tabular}\end{table}"]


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
