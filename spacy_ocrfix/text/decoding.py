"""Bytes as people really save them, to text."""

from __future__ import annotations

import codecs
import lzma
import re
from pathlib import Path

from .characters import compose_voicing
from .errors import OcrfixError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_CHARSET = re.compile(r"""<meta\s[^>]*charset=["']?([\w.-]+)""", re.I)
# Files that declare the standard's set also hold what Windows added to it, such as ①.
_AS_MEANT = {**dict.fromkeys(("shiftjis", "sjis", "windows31j"), "cp932"), "eucjp": "euc_jis_2004"}
_NO_TEXT = {  # by how the file starts: what it is, and what to do
    rb"PK\x03\x04(?=.*word/document)": "a Word document, and not text",
    rb"PK\x03\x04(?=.*ppt/presentation)": "a PowerPoint file: save it as PDF",
    rb"PK\x03\x04(?=.*xl/workbook)": "an Excel workbook, and not text: save it as CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/epub": "an EPUB, and not text",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis": (
        "an OpenDocument file: save it as docx, xlsx, plain text or PDF"
    ),
    rb"PK(?:\x03\x04|\x05\x06)": "a zip archive: unpack it, and name the folder",
    rb"\xd0\xcf\x11\xe0": (
        "an old or password-protected Office file: save it as docx, xlsx, plain text or PDF"
    ),
    rb"\x1f\x8b|\xfd7zXZ|\x28\xb5\x2f\xfd|BZh\d1AY|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": (
        "a compressed file or an archive: unpack it first"
    ),
    rb"GIF8[79]a|RIFF....WEBP|BM....\0\0\0\0|\0\0\0.(?:ftyp(?:hei|mif|avif)|jP  )": (
        "a picture of a kind that is not read: save it as PNG, JPEG or TIFF"
    ),
}
_JIS_ESCAPE = re.compile(rb"\x1b\$[@B]")
_UNMARKED = ("cp932", "euc_jis_2004", "utf-16-le", "utf-16-be")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_EVERYDAY = re.compile("[\t-\r -~、-ヿ！-～]")
_PRINTABLE = b"\t\n\f\r" + bytes(range(32, 256))
_SAMPLE = 20_000


def read_text(path: Path) -> str:
    """A text file, perhaps compressed with xz. Errors name it."""
    try:
        content = path.read_bytes()
        return decode(lzma.decompress(content) if path.suffix == ".xz" else content)
    except OSError as error:
        raise OcrfixError(f"{path}: {error.strerror}") from None
    except lzma.LZMAError:
        raise OcrfixError(f"{path}: it is damaged or cut short, or it is not xz") from None
    except OcrfixError as error:
        raise OcrfixError(f"{path}: {error}") from None


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text, with line feeds for line ends and voicing marks composed."""
    text = decode_exactly(content, encoding)[0]
    return compose_voicing(text.replace("\r\n", "\n").replace("\r", "\n"))


def decode_exactly(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding. A byte-order mark outranks `encoding`."""
    if not encoding and (text := _plain_utf8(content)) is not None:
        return text, "utf-8"
    encoding = encoding_of(content, encoding)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise OcrfixError(f"there is no encoding named {encoding}") from None
    except UnicodeDecodeError as error:
        raise OcrfixError(
            f"byte {error.start + 1}: not valid {encoding}; if the file is whole, "
            "name its encoding with --encoding"
        ) from None
    if control := _CONTROL.search(text):
        raise OcrfixError(
            f"character {control.start() + 1} is the control code U+{ord(control[0]):04X}: "
            "this is a binary file, or it needs --encoding"
        )
    return text, encoding


def encoding_of(content: bytes, asked: str | None = None) -> str:
    """It need not be valid in it throughout."""
    if not asked and _plain_utf8(content) is not None:
        return "utf-8"
    for start, kind in _NO_TEXT.items():
        if re.match(start, content, re.S):
            raise OcrfixError(f"this is {kind}")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    return marked or asked or _detect(content)


def without_controls(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


def declared_encodings(text: str) -> list[str]:
    """What an XML declaration and an HTML `meta` element say, by the names of Python's codecs."""
    head = text[:2000].lstrip("\ufeff")
    declared, charset = _DECLARED.match(head.encode("ascii", "replace")), _CHARSET.search(head)
    names = [declared and declared[1].decode(), charset and head.lstrip()[0] == "<" and charset[1]]
    return [_AS_MEANT.get(re.sub("^x-|[-_]", "", one.lower()), one.lower()) for one in names if one]


def _plain_utf8(content: bytes) -> str | None:
    """The usual case, without the slower checks. It outranks what the file declares."""
    if content.startswith(codecs.BOM_UTF8):
        return None
    try:
        return None if content.translate(None, _PRINTABLE) else content.decode()
    except UnicodeDecodeError:
        return None


def _detect(content: bytes) -> str:
    if content.isascii() and _JIS_ESCAPE.search(content):
        return "iso2022_jp_ext"
    for name in declared_encodings(content[:2000].decode("latin-1")):
        if not name.startswith("utf"):  # editors save in another encoding and leave "UTF-8" there
            return name
    try:
        as_utf8: str | None = codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        as_utf8 = None
    if as_utf8 is not None and not _CONTROL.search(as_utf8):
        return "utf-8"  # perhaps cut off inside its last character, which decoding will report
    sample = content[:_SAMPLE].decode("utf-8", "replace")
    if sample.count("\ufffd") * 10 < len(re.findall("[ぁ-ヿ一-鿿]", sample)):
        return "utf-8"  # damaged in a place that decoding will name
    return _choose_legacy(content)


def _choose_legacy(content: bytes) -> str:
    from charset_normalizer.md import mess_ratio

    scores = {}
    for encoding in _UNMARKED:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        sample = re.sub("[ -~]{8,}", " " * 8, text)[:_SAMPLE]  # markup says nothing either way
        if not _CONTROL.search(text):
            scores[encoding] = _japanese_share(sample) - min(mess_ratio(sample, 1.0), 1.0) / 4
    ranked = sorted((name for name in scores if scores[name] > 0.6), key=lambda n: -scores[n])
    if not ranked:
        raise OcrfixError(
            "this is a binary file, or text in an encoding other than UTF-8, UTF-16, CP932, "
            "EUC-JP and ISO-2022-JP: name it with --encoding"
        )
    if len(ranked) > 1 and scores[ranked[0]] - scores[ranked[1]] < 0.1:
        raise OcrfixError(
            f"the encoding could be {ranked[0]} or {ranked[1]}: name it with --encoding"
        )
    text = content.decode(ranked[0]) if ranked[0].startswith("euc") else ""
    if not text.isascii() and not re.search("[ぁ-ヶ]", text):  # Chinese and Korean look the same
        raise OcrfixError("the encoding could be euc_jp, gbk or cp949: name it with --encoding")
    return ranked[0]


def _japanese_share(text: str) -> float:
    """Kana and ASCII count in full, and common kanji less: wrong decodings are full of kanji."""
    rest = _EVERYDAY.sub("", text)
    common = sum(
        b"\x81\x40" <= char.encode("cp932", "ignore") <= b"\x98\x72"
        for char in rest
        if not "｡" <= char <= "ﾟ"
    )
    return (len(text) - len(rest) + 0.75 * common) / max(len(text), 1)
