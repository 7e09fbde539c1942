"""A column's name, or one of its levels, as it stands in a rule's text."""

import re
from collections.abc import Hashable

_PLAIN_NAME = re.compile(r"[^\W\d][\w.]*")


def spelled(name: Hashable) -> str:
    text = str(name)
    return text if _PLAIN_NAME.fullmatch(text) else "`" + text.replace("`", "``") + "`"


def spelled_level(level: str) -> str:
    return '"' + level.replace('"', '""') + '"'
