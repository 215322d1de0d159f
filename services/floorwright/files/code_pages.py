"""Tells which Windows code page a text is in, by which one turns its bytes into words.

Statistical detectors need paragraphs. A plant file often has one accented name, so the words are judged first, and
the detector only settles a tie.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

MIXED = "utf-8 with stray cp1252 letters"

_SAMPLE_WORDS = 500
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúñüªº", "áâãàçéêíóôõúªº", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâi\u0307",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_SCRIPTS = {
    "cp1251": ("[\u0410-\u044f\u0401\u0451\u0404\u0454\u0406\u0456\u0407\u0457]", "аеиоуыэюяёіїє"),
    "cp1253": ("[\u0386-\u03ce]", "αεηιουωάέήίόύώ"),
    "cp1255": ("[\u05d0-\u05ea]", ""),
    "cp1256": ("[\u0621-\u064a]", ""),
    "cp874": ("[\u0e01-\u0e4c]", ""),
}
# The two-byte codes of each page's everyday characters: punctuation, kana, Hangul and the first level of hanzi.
_EVERYDAY = {
    "cp949": ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "gbk": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)),
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp950": ((0xA140, 0xC67E),),
}
_USUAL_ENDINGS, _DOUBLED_ONSETS = (0, 1, 4, 8, 16, 17, 21), (1, 4, 8, 10, 13)
_SIGNS = set("\u00a0°±µ²³\u00d7€£§©®«»\u2013—\u2018\u2019“”„…·½¼¾№Øø")


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("floorwright-cp1252", _as_cp1252)


def decode_as(data: bytes, page: str) -> str:
    return data.decode("utf-8", "floorwright-cp1252") if page == MIXED else data.decode(page)


def find_code_page(data: bytes) -> str | None:
    """The page under which most of the text reads as words, or None if it does under none."""
    runs = (
        run[0] for run in re.finditer(rb"[^\x00-\x3f]+(?: [\x80-\xff][^\x00-\x3f]*)*", data) if not run[0].isascii()
    )
    sample = b"\n".join(dict.fromkeys(run[:2000] for run in islice(runs, _SAMPLE_WORDS)))
    judges: dict[str, Callable[[str], float]] = {
        **{page: partial(_latin, alphabets) for page, alphabets in _ALPHABETS.items()},
        **{page: partial(_alphabetic, *script) for page, script in _SCRIPTS.items()},
        **{page: partial(_ideographic, page) for page in _EVERYDAY},
    }
    if _is_mostly_utf8(sample) and _decodes(data, MIXED):
        return MIXED
    scores = {page: judge(sample.decode(page, "replace")) for page, judge in judges.items() if _decodes(data, page)}
    best = max(scores.values(), default=0)
    if best < 0.5:
        return None
    return _settle([page for page, score in scores.items() if score > best - 0.01], sample)


def _decodes(data: bytes, page: str) -> bool:
    try:
        decode_as(data, page)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether its UTF-8 outweighs the rest, and is not the chance product of another page's pairs of bytes."""
    text = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", text))
    return len(re.findall("[^\x00-\x7f]", text)) >= 2 * stray and not re.search(
        "[\udc80-\udcff]{2}|[\u0180-\u036f]", text
    )


def _settle(pages: list[str], sample: bytes) -> str:
    """The pages come in order of how common they are, which decides where the sample is too short to tell."""
    if len({sample.decode(page, "replace") for page in pages}) > 1 and len(sample) > 200:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=pages).best():
            return next((page for page in pages if sample.decode(page, "replace") == str(match)), pages[0])
    return pages[0]


def _share(text: str, worth: Callable[[str], float]) -> float:
    """The mean worth of the characters beyond ASCII, each having that of its word."""
    total = count = 0.0
    for found in re.finditer(r"[^\W\d_²³½¼¾µ]+|[^\x00-\x7f]", text):
        word = found[0]
        is_lone = (text[found.start() - 1 : found.start()] + text[found.end() : found.end() + 1]).isascii()
        size = sum(not letter.isascii() for letter in word)
        cased = word in (word.lower(), word.upper()) or word[1:] == word[1:].lower()
        count += size
        total += size * (
            (1 if is_lone else 0.6) if word in _SIGNS else worth(word) * (1 if cased else 0.55) if size else 0
        )
    return total / count if count else 0


def _latin(alphabets: tuple[str, ...], text: str) -> float:
    def worth(alphabet: str, word: str) -> float:
        accents = [letter for letter in word.lower() if not letter.isascii()]
        if not all(unicodedata.name(letter, "").startswith("LATIN") or letter in alphabet for letter in accents):
            return 0
        if len(accents) == len(word) > 1:
            return 0.2
        return 1 if all(letter in alphabet for letter in accents) else 0.8

    own = max(_share(text, partial(worth, alphabet)) for alphabet in alphabets)
    # Western names of several languages often share a file.
    return max(own, _share(text, partial(worth, "".join(alphabets))) - 0.015) if "äöüßé" in alphabets else own


def _alphabetic(letters: str, vowels: str, text: str) -> float:
    def worth(word: str) -> float:
        if not re.fullmatch(f"{letters}+", word):
            return 0
        if not vowels:
            return 0.85
        spoken = len(word) < 4 or 0.2 <= sum(letter in vowels for letter in word.lower()) / len(word) <= 0.7
        return (0.95 if word.isupper() else 1) if spoken else 0.7

    return _share(text, worth)


def _ideographic(page: str, text: str) -> float:
    def is_everyday(letter: str) -> bool:
        code = int.from_bytes(letter.encode(page, "replace"))
        low_trail = page in ("gbk", "cp949") and code & 0xFF < 0xA1
        return not low_trail and any(low <= code <= high for low, high in _EVERYDAY[page])

    letters = [letter for letter in text if not letter.isascii()]
    share = sum(map(is_everyday, letters)) / len(letters) if letters else 0
    # Two in five of Big5's codes end in a low byte, and none of GBK's everyday ones, so their absence tells.
    if page == "cp950" and all(letter.encode(page, "replace")[-1] >= 0xA1 for letter in letters):
        share *= max(0.6, 0.98 ** len(set(letters)))
    return share * ((0.995 if _reads_as_korean(text) else 0.96) if page == "cp949" else 0.98)


def _reads_as_korean(text: str) -> bool:
    """Hangul's codes are a part of hanzi's. Korean has spaces between words, and few syllables with rare endings."""
    codes = [ord(letter) - 0xAC00 for letter in re.findall("[\uac00-\ud7a3]", text)]
    usual = sum(code % 28 in _USUAL_ENDINGS and code // 588 not in _DOUBLED_ONSETS for code in codes)
    return usual >= 0.85 * len(codes) or bool(re.search("[\uac00-\ud7a3] [\uac00-\ud7a3]", text))
