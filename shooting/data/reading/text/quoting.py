"""Other ways to quote a cell, rewritten as those of CSV."""

import re


def with_standard_quotes(text: bytes, head: str, separator: str) -> bytes:
    """R's write.table puts a backslash before a quotation mark; SQL tools and Weka use 'a b'."""
    if b'"' in text:
        if b"\\" not in text:
            return text
        escaped = _whole_cell(rb'"(?:[^"\\\n]|\\.)*+"', separator)
        return escaped.sub(lambda cell: cell[0].replace(b'\\"', b'""'), text)
    single = _whole_cell(rb"'((?:[^'\\\n]|''|\\.)*+)'", separator)
    lines = head.encode().splitlines()
    if "'" not in head or sum(bool(single.search(line)) for line in lines) <= len(lines) / 2:
        return text
    return single.sub(lambda cell: b'"%b"' % re.sub(rb"['\\]'", b"'", cell[1]), text)


def _whole_cell(pattern: bytes, separator: str) -> re.Pattern[bytes]:
    inside = b"[^\n%b]" % re.escape(separator.encode())
    return re.compile(b"(?<!%b)%b(?!%b)" % (inside, pattern, inside))
