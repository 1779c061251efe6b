"""Text as people save it: encodings, line ends, comments and titles. It stays bytes, for speed."""

import codecs
import re
import unicodedata

from solver.support.errors import InputError

MOST_TITLE_LINES = 10
HEAD_BYTES = 1 << 16
# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED = ((re.compile(rb"(?:[\t-~]\0){3}"), "utf-16-le"), (re.compile(rb"(?:\0[\t-~]){3}"), "utf-16-be"))
_CODE_FENCE = re.compile(rb"^```\w*[ \t]*$", re.MULTILINE)
_COMMENTS_TO_LINE_END = ((b"#", re.compile(rb"#[^\n]*")), (b"//", re.compile(rb"//[^\n]*")))
_COMMENT_LINE = re.compile(rb"\n[ \t]*+[cC%][^\n]*")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_LINE = re.compile(rb"\S[^\n]*")
_ESCAPED_AS_1252 = {
    0xDC00 + code: bytes([code]).decode("cp1252", errors="ignore") or chr(code) for code in range(128, 256)
}
LOOKALIKES = (
    dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000, 0xFEFF), " ")
    | dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2212), "-")
    | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}
)
"""For `str.translate`: typographic spaces and minus signs, and full-width characters."""


def text_of(data: bytes) -> bytes:
    """ASCII-compatible text with `\\n` line ends."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    encodings += [encoding for start, encoding in _UNMARKED if start.match(data)]
    text = data.decode(encodings[0], errors="replace").encode() if encodings else data
    text = text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")  # DOS ends a file with Ctrl-Z
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (zero := text.find(b"\0")) >= 0:
        raise InputError(f"line {line_at(text, zero)} has a zero byte, so this is not text, nor gz, xz, bz2 or zip")
    return _CODE_FENCE.sub(b"", text) if text.startswith(b"```") else text


def decode(text: bytes) -> tuple[str, bool]:
    """The characters, and whether they were UTF-8. Other bytes are read as Windows-1252, which keeps names apart."""
    try:
        return text.decode(), True
    except UnicodeDecodeError:
        return text.decode(errors="surrogateescape").translate(_ESCAPED_AS_1252), False


def without_comments(text: bytes) -> bytes:
    """For the formats made of numbers: blank the comments, keeping the line numbers, and replace lookalikes."""
    for mark, comment in _COMMENTS_TO_LINE_END:
        if mark[:1] in text:
            text = comment.sub(b"", text)
    if not text.isascii():
        text = _NOT_ASCII.sub(lambda run: decode(run.group())[0].translate(LOOKALIKES).encode(), text)
    if any(mark in text for mark in (b"c", b"C", b"%")):
        text = _COMMENT_LINE.sub(b"\n", b"\n" + text)[1:]
    return text


def bare_head(text: bytes) -> bytes:
    """The start of a text without its comments, for telling its format."""
    head = without_comments(text[:HEAD_BYTES])
    return head if head.strip() else without_comments(text)


def find_start(text: bytes, start: re.Pattern[bytes]) -> re.Match[bytes] | None:
    """The first line that begins with `start`, if no more than a title stands above it."""
    for _, line in zip(range(MOST_TITLE_LINES + 1), _LINE.finditer(text), strict=False):
        if found := start.match(text, line.start()):
            return found
    return None


def skip_title(text: bytes, start: re.Match[bytes] | None, expected: str, notices: list[str]) -> re.Match[bytes]:
    """Say what stands above the `start` that was found, or what stands there in its place."""
    if start is None:
        raise unexpected_start(text, expected)
    if title := _LINE.search(text, 0, start.start()):
        notices.append(title_notice(line_at(text, start.start()), title.group()))
    return start


def unexpected_start(text: bytes, expected: str) -> InputError:
    """A complaint about the first line."""
    first = _LINE.search(text)
    if first is None:
        return InputError("the file is empty, or has only comments")
    return InputError(f"line {line_at(text, first.start())}: expected {expected}, not {quoted(first.group())}")


def title_notice(next_line: int, title: bytes | str) -> str:
    """What the user is told about a title."""
    return f"Skipped what stands above line {next_line} as a title: {quoted(title)}."


def line_at(text: bytes, offset: int) -> int:
    """The number of the line that holds an offset, from 1."""
    return text.count(b"\n", 0, offset) + 1


def name_of(cell: str) -> str:
    """A variable's name with single spaces, and one spelling of each accented letter."""
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def printable(name: str) -> str:
    """A name with escapes for control characters and undecodable bytes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in name)


def quoted(token: bytes | str) -> str:
    """A piece of a file as a message shows it."""
    shown = token if isinstance(token, str) else token[:200].decode(errors="replace")
    return repr(shown[:40] + ("..." if len(shown) > 40 else ""))
