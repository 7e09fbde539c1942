"""Which legacy code page a file is written in, judged by the words with accents."""

import re
import unicodedata

from shooting.data.table import Reading
from shooting.wording import named

# Most common first: a tie goes to the earlier one.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850", "iso8859_2")
_OTHER_PAGES = [
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"),
    *("cp1253", "cp1255", "cp1256", "cp874"),
]
# Bytes that are rare letters in Western Europe and common ones further east.
_DOUBTFUL_IN_CP1252 = set("øìðþýæØÐÞÝÆ")
_ORDINARY_SYMBOLS = set("€£¥¢°±²³µ·×÷§©®™½¼¾‰–—‘’“”„«»…•¿¡ºª´\xa0")
_WORD_WITH_HIGH_BYTE = re.compile(rb"(?<![@-~])[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]*")


def guess_code_page(content: bytes, reading: Reading) -> str:
    words = _sample_words(content)
    page = _likeliest_page(words)
    examples = [word.decode(page, errors="replace") for word in words]
    sentence = (
        f"The file does not say its encoding and was read as {page}, which gives "
        f"{named(examples[:3])}; if that looks wrong, set the encoding."
    )
    usual = page == "cp1252" and not _DOUBTFUL_IN_CP1252 & set("".join(examples))
    (reading.notes if usual else reading.warnings).append(sentence)
    return page


def _sample_words(content: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for count, match in enumerate(_WORD_WITH_HIGH_BYTE.finditer(content)):
        words[match.group()[:200]] = None
        if count == 2000:
            break
    return list(words)


def _likeliest_page(words: list[bytes]) -> str:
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
