"""Bytes to text, in the encoding that is declared, marked or likely."""

import codecs
import re
from itertools import islice

from ..inputs.cures import advice, either, option
from .wording import refusal

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ["cp1251", "cp1252", "cp1253", "cp932", "cp949", "cp950", "gb18030"]


def decode(raw: bytes, encoding: str | None, notes: list[str]) -> str:
    declared = encoding or next((e for mark, e in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if declared is None and raw[:200].count(0) > len(raw[:200]) / 3:
        declared = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(declared or "utf-8")
    except LookupError:
        given = either(f"encoding={encoding!r}", f"--encoding {encoding!r}")
        raise refusal(given, " is unknown. Try ", option("encoding", "cp1252"), ".") from None
    except UnicodeError:
        if declared:
            cure = advice("Name its code page with ", option("encoding"), ".")
            raise refusal(f"it is not {declared} text. ", cure) from None
        text, guess = _decode_by_guess(raw)
        notes.append(f"The text is not UTF-8 and was read as {guess}. If names look wrong, give an encoding.")
    if re.search(r"[\x00-\x08]", text):
        problem = "it is not text, Excel, Stata or Parquet. "
        raise refusal(problem, "Save it as CSV, or pass ", option("encoding"), ".")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode_by_guess(raw: bytes) -> tuple[str, str]:
    """The text and its encoding. A UTF-8 file that was edited in a Windows program holds a little of both."""
    text = raw.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if 2 * len(stray.findall(text)) <= len(re.findall(r"[^\x00-\x7f]", text)):
        text = stray.sub(lambda m: m[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)
        return text, "UTF-8 mixed with cp1252"
    guess = _code_page(raw)
    return raw.decode(guess, errors="replace"), guess


def _code_page(raw: bytes) -> str:
    """A few accents cannot tell Latin code pages apart, so detection is kept for other scripts."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), 200))
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES)
    return best[0].encoding if best else "cp1252"
