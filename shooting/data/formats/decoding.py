"""Text in any encoding, as UTF-8 with plain line ends."""

import codecs
import re
import unicodedata

from shooting.data.formats.failures import damaged
from shooting.data.formats.signatures import not_a_table
from shooting.data.table import Reading
from shooting.errors import InputError
from shooting.wording import named, quoted

# UTF-32 comes first because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Most common first: a tie goes to the earlier one.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "iso8859_2")
_OTHER_PAGES = [
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"),
    *("cp1253", "cp1255", "cp1256", "cp874"),
]
# Bytes that are rare letters in Western Europe and common ones further east.
_DOUBTFUL_IN_CP1252 = set("øìðþýæØÐÞÝÆ")
_ORDINARY_SYMBOLS = set("€£¥¢°±²³µ·×÷§©®™½¼¾‰–—‘’“”„«»…•¿¡ºª´\xa0")
_SAMPLE_BYTES = 50_000
_WORD_WITH_HIGH_BYTE = re.compile(rb"(?<![@-~])[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]*")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]*m")


def to_utf8(content: bytes, encoding: str | None, reading: Reading) -> bytes:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    reading.encoding = marked or encoding or _unmarked_utf16(content)
    if reading.encoding in (None, "utf-8"):
        _refuse_binary(content)
        text = _from_bytes(content, reading)
    else:
        text = _transcode(content, str(reading.encoding), chosen=marked is None and bool(encoding))
        _refuse_binary(text)
    return _tidy(text)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2], content[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return name
    return None


def _transcode(content: bytes, encoding: str, chosen: bool) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(
            f"There is no encoding {quoted(encoding)}; try utf-8, utf-16 or cp1252."
        ) from None
    except UnicodeError as error:
        if chosen:
            raise InputError(
                f"The file is not written in {encoding}; choose another encoding, "
                "or let it be detected."
            ) from error
        raise damaged(f"{encoding.upper()} text") from error


def _refuse_binary(content: bytes) -> None:
    head = content[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(head)) > len(head) / 100 or head.count(0) > len(head) / 2:
        raise not_a_table("damaged, or in a binary format that is not read")


def _from_bytes(content: bytes, reading: Reading) -> bytes:
    reading.encoding = "utf-8"
    if content.isascii():
        return content
    lenient = content.decode(errors="surrogateescape")
    try:
        return lenient.encode()
    except UnicodeEncodeError:
        pass
    valid = content.decode(errors="ignore")
    stray = len(content) - len(valid.encode())
    proper = len(valid) - len(valid.encode("ascii", errors="ignore"))
    if proper >= stray:
        return _mend_stray_bytes(lenient, reading)
    words = _sample_words(content)
    reading.encoding = _code_page(words)
    examples = [word.decode(reading.encoding, errors="replace") for word in words]
    sentence = (
        f"The file does not say its encoding and was read as {reading.encoding}, which gives "
        f"{named(examples[:3])}; if that looks wrong, set the encoding."
    )
    usual = reading.encoding == "cp1252" and not _DOUBTFUL_IN_CP1252 & set("".join(examples))
    (reading.notes if usual else reading.warnings).append(sentence)
    return content.decode(reading.encoding, errors="replace").encode()


def _mend_stray_bytes(lenient: str, reading: Reading) -> bytes:
    """A UTF-8 file that was edited in, or joined to, a Windows code page."""
    first = re.search("[\udc80-\udcff]", lenient)
    line = lenient.count("\n", 0, first.start() if first else 0) + 1
    reading.warnings.append(
        f"The file is UTF-8 but for some bytes, the first in line {line}, which were read as "
        "cp1252; check the names there."
    )
    as_cp1252 = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
    }
    return lenient.translate(as_cp1252).encode()


def _sample_words(content: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for count, match in enumerate(_WORD_WITH_HIGH_BYTE.finditer(content)):
        words[match.group()[:200]] = None
        if count == 2000:
            break
    return list(words)


def _code_page(words: list[bytes]) -> str:
    """Choose among the Latin pages by spelling, and leave other scripts to charset-normalizer.

    That library needs more prose than the two or three accented names in a table of numbers.
    """
    latin = min(_LATIN_PAGES, key=lambda page: sum(_oddities(word, page) for word in words))
    foreign = sum(bool(re.search(rb"[\x80-\xff]{4}|^[\x80-\xff]{2,}$", word)) for word in words)
    if foreign <= len(words) / 4:
        return latin
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else latin


def _oddities(word: bytes, page: str) -> int:
    """How much of a word no one would write: symbols or capitals between small letters."""
    text = f" {word.decode(page, errors='replace')} "
    count = 0
    for before, character, after in zip(text, text[1:], text[2:], strict=False):
        if character.isascii():
            continue
        if unicodedata.category(character) in ("Lu", "Ll") and character != "ƒ":
            count += character.isupper() and (
                before.islower() or (before.isalpha() and after.islower())
            )
        elif character in _ORDINARY_SYMBOLS:
            inside = before.isalpha() and after.isalpha() and character not in "’´–—\xa0·"
            count += inside or (character in "£¥©" and after.islower())
        else:
            count += 2
    return count


def _tidy(text: bytes) -> bytes:
    while text.startswith(codecs.BOM_UTF8):
        text = text.removeprefix(codecs.BOM_UTF8)
    if b"\0" in text:
        # A few pad a cell; a long run is a block that the disk or a download lost.
        if b"\0" * 256 in text:
            raise damaged("text")
        text = text.replace(b"\0", b"")
    if b"\x1b" in text:
        text = _COLOUR_CODE.sub(b"", text)
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")
