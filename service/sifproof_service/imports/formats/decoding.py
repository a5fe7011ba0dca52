"""Decodes a text file: Unicode by its marks, or else a Latin code page where only one reading is plausible."""

import codecs
import re

from sifproof.errors import refusal
from sifproof.wording import quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LATIN_PAGES = ("cp1252", "cp1250", "iso-8859-2")
# What another code page's letters turn into: controls, a sign or a capital inside a word, a long run of accents.
_GARBLED = re.compile(
    r"[\x80-\x9f¤¦¨¯¸ˇ˘˙˛˝]|[a-z][¡-¿×÷‚„…†‡‰‹›“”•™][a-z]|[a-z][À-ÖØ-ÞŠŽŚŹŤŸ]|[^\x00-\x7f]{5}"
    r"|(?<![A-Za-z])[À-ž]{2,}(?![A-Za-zÀ-ž])|[ÂÃ][\x80-¿]"
)
_SAMPLE = 1_000_000


def decode(data: bytes, encoding: str | None) -> str:
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _unmarked(data)
    try:
        text = data.decode(name)
        text.encode()
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise refusal(f"row {line}", f"This is not {name} text. Save the file as UTF-8, or give `encoding`.") from None
    if "\x00" in text:
        raise refusal("", "The file is not text: it holds NUL bytes. Save it as CSV in UTF-8, or give `encoding`.")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _unmarked(data: bytes) -> str:
    start = data[:1000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return _declared(start) or _code_page(data, error.start)
    return "utf-8"


def _declared(start: bytes) -> str | None:
    """The code page that a web page names."""
    declared = re.search(rb"(?i)<meta[^>]*charset=.?((?:windows|iso-8859)-[0-9]+|shift_jis|gbk|gb2312|big5)", start)
    try:
        return codecs.lookup(declared[1].decode()).name if declared else None
    except LookupError:
        return None


def _code_page(data: bytes, first: int) -> str:
    readings = {page: data.decode(page, "replace") for page in _LATIN_PAGES}
    sample = slice(max(first - 1, 0), first + _SAMPLE)
    likely = [page for page, text in readings.items() if "\ufffd" not in text and not _GARBLED.search(text[sample])]
    if len({readings[page] for page in likely}) == 1:
        return likely[0]
    shown = ", ".join(
        f"{quoted(data[max(first - 10, 0) : first + 15].decode(page, 'replace'))} in {page}"
        for page in ("cp1252", "cp1250", "cp1251")
    )
    line = data.count(b"\n", 0, first) + 1
    raise refusal(
        f"row {line}",
        f"The file is not UTF-8, and its code page is in doubt: it reads {shown}. "
        "Give the option `encoding`, or save the file as CSV UTF-8.",
    )
