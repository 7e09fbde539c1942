"""Which legacy code page a file is written in, judged by the words with accents."""

import re
import unicodedata

from shooting.data.table import Reading
from shooting.wording import named

# Most common first: a tie goes to the earlier one.
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850", "iso8859_2")
# Names from these languages stand side by side in one file: German, French, Spanish, Portuguese,
# Italian, Dutch, Danish and Swedish.
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "éëïö", "æøåé", "åäöé")
# Each of these must account for the file alone: Polish, Czech and Slovak, Hungarian, Croatian,
# Romanian, Turkish, Lithuanian, Latvian, Estonian and Icelandic.
_OTHER_ALPHABETS = (
    *("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ", "âçğıîöşûü"),
    *("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž", "áæðéíóöúýþ"),
)
# Letters where no language puts them, which is how Icelandic, Turkish and Baltic look as another.
_MISPLACED = re.compile(r"\b[ðğųņ]|(?<=\w)þ|ç[^aouãõâéeiıöülkmt\W]|ğğ|[^aeıioöuüâ]ğ")
_OTHER_PAGES = [
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866"),
    *("cp1253", "cp1255", "cp1256", "cp874"),
]
# Bytes that are rare letters in Western Europe and common ones further east.
_DOUBTFUL_IN_CP1252 = set("øìðþýæØÐÞÝÆ")
_ORDINARY_SYMBOLS = set("€£¥¢°±²³µ·×÷§©®™½¼¾‰–—‘’“”„«»…•¿¡ºª´\xa0")
_WORD_WITH_HIGH_BYTE = re.compile(rb"(?<![@-~])[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]*")


def guess_code_page(content: bytes) -> str:
    return _likeliest_page(_sample_words(content))


def report_code_page(content: bytes, page: str, reading: Reading) -> None:
    examples = [word.decode(page, errors="replace") for word in _sample_words(content)]
    sentence = (
        f"The file does not say its encoding and was read as {page}, which gives "
        f"{named(examples[:3])}; if that looks wrong, set the encoding."
    )
    usual = page == "cp1252" and not _DOUBTFUL_IN_CP1252 & set("".join(examples))
    (reading.notes if usual else reading.warnings).append(sentence)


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
    latin = min(_LATIN_PAGES, key=lambda page: _strangeness(words, page))
    foreign = sum(bool(re.search(rb"[\x80-\xff]{4}|^[\x80-\xff]{2,}$", word)) for word in words)
    if foreign <= len(words) / 4:
        return latin
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else latin


def _strangeness(words: list[bytes], page: str) -> int:
    spelled = [word.decode(page, errors="replace").replace("İ", "I").lower() for word in words]
    accents = [
        {c for c in word if c.islower() and not c.isascii()} - set("µºª") for word in spelled
    ]
    foreign = min(
        sum(not any(used <= set(alphabet) for alphabet in _WESTERN) for used in accents),
        *(sum(not used <= set(alphabet) for used in accents) for alphabet in _OTHER_ALPHABETS),
    )
    misplaced = sum(bool(_MISPLACED.search(word)) for word in spelled)
    # Icelandic without its vowels is Turkish.
    every = set().union(*accents)
    misplaced += bool(every & set("ðþ")) and not every & set("áæéíóú")
    return foreign + misplaced + 2 * sum(_oddities(word, page) for word in words)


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
