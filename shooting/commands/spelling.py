"""Letters that cannot be printed: control characters, and those that a code page lacks."""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "shooting.spell"
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_PLAIN = {"−": "-", "–": "-", "“": '"', "”": '"', "’": "'", "…": "...", "×": "x", "·": "*"}
_PLAIN |= {"±": "+/-", "≥": ">=", "≤": "<="}


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub("?", text)


def spell_out_missing_letters() -> None:
    """From now on ε prints as "epsilon" where it must, and other letters as escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """What standard output will make of the text, for aligning it."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "").split()
    if name[:-1] == ["GREEK", "SMALL", "LETTER"]:
        return name[-1].lower()
    return _PLAIN.get(letter, letter.encode("ascii", "backslashreplace").decode())


codecs.register_error(_HANDLER, _spell)
