"""Bytes to text. A code page is told from the alphabet that its letters would belong to."""

import codecs
import re

from ...support import Kind
from .grids import Reading, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_LATIN = ("cp1252", "cp1250")
_CODE_PAGES = (*_WINDOWS_LATIN, "cp1251", "cp1254", "iso8859-2", "mac-roman", "cp852", "cp850")
_ALPHABETS = {
    "Hungarian": "áéíóöőúüű",
    "German": "äöüß",
    "French": "àâçéèêëîïôùûœ",
    "Spanish": "áéíóúüñº",
    "Portuguese": "áàâãçéêíóôõúº",
    "Italian": "àèéìòù",
    "Nordic": "åäöæøé",
    "Czech": "áčďéěíňóřšťúůýž",
    "Slovak": "áäčďéíľĺňóôšťúýž",
    "Polish": "ąćęłńóśźż",
    "Romanian": "ăâîşţ",
    "Croatian": "čćđšž",
    "Turkish": "çğıöşü",
}
_USUAL_SIGNS = set("\xa0\u2013\u2014\u2018\u2019“”„…€£°§©±²·")
_CYRILLIC_WORD = re.compile("[\u0430-\u045f]+")
_SAMPLE = 200_000


def decode(content: bytes, reading: Reading) -> str:
    encoding = reading.encoding or _declared(content)
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff")
    except LookupError:
        raise reading.error(
            Kind.UNKNOWN_ENCODING,
            f"`{encoding}` is not the name of a text encoding.",
            'use a name such as encoding="utf-8" or encoding="cp1250".',
            keyword="encoding",
        ) from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding is None:
            return _damaged_utf8(content, line, reading) or _from_code_page(content, reading)
        raise reading.error(
            Kind.WRONG_ENCODING,
            f"line {line} is not {encoding} text.",
            'name the right one, such as encoding="cp1250", or save the file again as UTF-8.',
            keyword="encoding",
        ) from None


def _declared(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or the zero bytes of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    return None


def _damaged_utf8(content: bytes, line: int, reading: Reading) -> str | None:
    """The text, if it is UTF-8 but for a few bytes, as after an edit in another program."""
    text = content.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) <= 2 * damaged:
        return None
    reading.notice(
        f"line {line} has a character that is not UTF-8, unlike the rest. "
        "Type it again, or pass encoding= if all names look wrong."
    )
    return text


def _from_code_page(content: bytes, reading: Reading) -> str:
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]+", content[:_SAMPLE])))
    sample = b" ".join(word for word in words if not word.isascii())
    texts = {page: sample.decode(page, errors="replace") for page in _CODE_PAGES}
    misfits = {page: _misfits(text) for page, text in texts.items()}
    best = min(_CODE_PAGES, key=misfits.__getitem__)
    rivals = [p for p in _WINDOWS_LATIN if misfits[p] == misfits[best] and texts[p] != texts[best]]
    text = content.decode(best, errors="replace")
    if rivals or misfits[best] or not sample:
        # Digits are the same in all of them, so only names can be wrong: a notice will do.
        doubtful = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        assert doubtful is not None
        reading.notice(
            f"the text is not UTF-8 and was read as {best}, which gives {shown(doubtful[0])} on "
            f"line {text.count(chr(10), 0, doubtful.start()) + 1}. If names look wrong, pass "
            f'the encoding, such as encoding="{rivals[0] if rivals else "cp1250"}".'
        )
    return text


def _misfits(text: str) -> int:
    """How many characters lie outside the alphabet that suits the text best."""
    text = text.lower()
    unusual = [c for c in text if not c.isascii() and c not in _USUAL_SIGNS]
    cyrillic = sum(len(w) for w in text.split() if len(w) > 1 and _CYRILLIC_WORD.fullmatch(w))
    latin = max(sum(c in alphabet for c in unusual) for alphabet in _ALPHABETS.values())
    # Hungarian ő read as õ would pass for Portuguese, which has that letter only before e.
    return len(unusual) - max(latin, cyrillic) + len(re.findall("õ(?!e)", text))
