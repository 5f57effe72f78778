"""From bytes to lines of text."""

import codecs
import re
from collections.abc import Iterator

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "mac_roman", "cp850", "cp1251", "cp866", "koi8_r", "cp1250", "gbk", "cp932", "cp949", "big5")
# A header has too few letters for statistics, but the right code page makes sense of its units.
_SENSE = re.compile(
    r"(?<![^\W_])[µμ][AVFavfm]|[mM]²|[°º] ?[Cc]\b|℃|stärke|azität|läche|pérat|acité"
    r"|\d ?± ?\d|Área|ensión|ensão|apięcie|\b[Pp]rąd|apětí|[电電][压壓圧流容]|[温溫]度|面[积積]|[毫微][安伏]|전[압류]"
    r"|(?i:напряж|\bток\b|[её]мкость|температур|площадь)|\b(?:мк?|н|п)[АВФ]\b|(?<=[VUIJC])(?:, ?| ?[(\[/])[АВФ]\b"
)
_SAMPLE = 1 << 16


def decode(content: bytes) -> str:
    """The text, with newlines for every kind of line end."""
    return text_and_encoding(content)[0]


def text_and_encoding(content: bytes) -> tuple[str, str]:
    limits.check(content.count(b"\n"), limits.MAX_LINES, "lines")
    text, encoding = _decode(content)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    sample = text[:_SAMPLE]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample)) > 0.02 * len(sample):
        raise InputError("it is neither text nor a workbook. Export the data as CSV or .xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        limits.check(text.count("\n"), limits.MAX_LINES, "lines")
    return text.replace("\0", ""), encoding


def _decode(content: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace"), encoding
    sample = content[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return content.decode("utf-16-be" if even > odd else "utf-16-le", "replace"), "utf-16"
    try:
        return content.decode(), "utf-8"
    except UnicodeDecodeError:
        content = content.removeprefix(codecs.BOM_UTF8)
        page = _code_page(content)
        return content.decode(page, "replace"), page


def _code_page(content: bytes) -> str:
    sample = b"\n".join(line for line in content[:_SAMPLE].splitlines() if not line.isascii())
    sense = {page: len(_SENSE.findall(sample.decode(page, "replace"))) for page in ("utf-8", *_LEGACY)}
    if any(sense.values()):
        return max(sense, key=sense.__getitem__)
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return _LEGACY[0]
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_LEGACY)).best()
    return best.encoding if best else _LEGACY[0]


def lines_of(text: str) -> Iterator[str]:
    """Line by line, without a second copy of the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _SAMPLE)
        end = len(text) - text.endswith("\n") if end < 0 else end
        limits.check(end - start - _SAMPLE, 50 * limits.MAX_COLUMNS, "characters in a line")
        yield from text[start:end].split("\n")
        start = end + 1
