"""Users' text made safe for Streamlit, which reads labels and messages as Markdown."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Emoji codes, arrows and links are made after backslashes are read, so these need breaking up.
_CONVERTED = re.compile(
    r"(:(?=[\w+-]+[:/]|//)|www(?=\.)|(?<=\w)@(?=\w)|-(?=[->])|<(?=[-=])|[>~](?==))", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """`text` as Streamlit must get it to show it as typed, on one line."""
    line = _CONVERTED.sub(rf"\1{_WORD_JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", line)
