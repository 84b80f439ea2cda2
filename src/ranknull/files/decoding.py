"""Decode a file's bytes, in whichever encoding it was saved."""

import codecs
import re

from .errors import InputError, shown

# UTF-32 comes first, because its little-endian mark starts like UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *(f"cp{number}" for number in range(1250, 1258)),
    *("cp874", "cp932", "gb18030", "cp949", "cp950", "mac_roman"),
]
_SAMPLE_BYTES = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")
# Other scripts read as Western give long runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ][^\x00-\x7f]{2}|[a-z][¡-¬¯³¹-¿ˆ˜†‡ŠŽŒŸ][a-z]")
_MARKUP = re.compile(r'\s*(<!doctype|<html|<\?xml|<table|\[?\s*\{\s*")', re.IGNORECASE)
_FORMATS = "Save the table as CSV, TSV, .xlsx, .xls or Parquet."


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text, with "\\n" for every line end, and a note if the encoding is a guess."""
    notes: list[str] = []
    if encoding := _marked_encoding(data) or encoding or _unmarked_utf16(data):
        text = _decode_as(data, encoding)
    else:
        _refuse_binary(data[:_SAMPLE_BYTES].decode("latin-1"))
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, notes = _decode_by_guess(data)
    _refuse_binary(text)
    if _MARKUP.match(text[:_SAMPLE_BYTES].lstrip()):
        raise InputError(f"this is a web page, XML or JSON, not a table. {_FORMATS}")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        # "\r\r\n" is what a Windows program makes of "\r\n" written in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, notes


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 by the zero that digits and separators leave in every other byte."""
    even, odd = data[0:_SAMPLE_BYTES:2], data[1:_SAMPLE_BYTES:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, errors="replace")
        line = len((before + ".").splitlines())
        raise InputError(
            f"line {line} is not valid {encoding}. "
            "Save the file as UTF-8, or name its encoding with --encoding."
        ) from error


def _refuse_binary(text: str) -> None:
    controls = _CONTROL.findall(text, 0, _SAMPLE_BYTES)
    if len(controls) > max(2, min(len(text), _SAMPLE_BYTES) / 100):
        raise InputError(f"this is binary data, not a table. {_FORMATS}")
    if (zero := text.find("\x00")) >= 0:
        raise InputError(
            f"line {len(text[: zero + 1].splitlines())} has a zero byte, so the file is damaged "
            f"or isn't text. {_FORMATS}"
        )


def _decode_by_guess(data: bytes) -> tuple[str, list[str]]:
    """Decode by the likeliest code page. A wrong guess can garble words, but never digits."""
    as_utf8 = data.decode("utf-8", errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore")) > 3 * broken:
        # This is UTF-8 with a fault, which a code page would garble throughout.
        return _decode_as(data, "utf-8"), []
    word_runs = re.compile(rb"[A-Za-z ]{0,40}[\x80-\xff][@-\xff ]*")
    start = len(data) - len(data.lstrip(bytes(range(128))))
    words = word_runs.findall(data, max(start - 40, 0), start + _SAMPLE_BYTES)
    encoding = _likeliest_code_page(b"\n".join(words))
    text = _decode_as(data, encoding)
    line = len((data[:start] + b".").splitlines())
    example = words[0].decode(encoding, errors="replace").strip()
    return text, [
        f"not UTF-8, so read as {encoding}, which gives {shown(example)} on line {line}. "
        "If that is wrong, pass --encoding."
    ]


def _likeliest_code_page(words: bytes) -> str:
    # A detector has too little to go on in a few accented letters, so the commonest page leads.
    western = words.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else best.encoding
