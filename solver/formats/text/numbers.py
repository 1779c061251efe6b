"""A text of whitespace-separated numbers that is converted as far as it is read, and can name the line of any."""

import bisect
import itertools
import re

import numpy as np

from solver.formats.text.decoding import line_at, quoted
from solver.formats.text.scanning import is_cached, scan_numbers
from solver.support.arrays import Floats, Ints, MutableFloats, ints
from solver.support.errors import InputError

_PIECE_BYTES = 1 << 16
_LONGEST_TOKEN = 1 << 12
_SMALLEST_NORMAL = float(np.finfo(np.float64).tiny)
_TOKEN = re.compile(rb"\S+")
_SPACE_OR_END = re.compile(rb"\s|\Z")
_NUMBER = re.compile(rb"[-+]?(?:(?:\d++(?:\.\d*+)?|\.\d++)(?:e[-+]?\d++)?|inf(?:inity)?)", re.IGNORECASE)
_NOT_ZERO = re.compile(rb"[-+0.]*+[1-9]")


def comma_notice(line: int, token: bytes | str) -> str:
    """What the user is told about decimal commas."""
    return f"Read commas as decimal marks, as in {quoted(token)} on line {line}. If they group thousands, remove them."


class Numbers:
    """The numbers of a text without comments, from the offset `start`, and a cursor that takes them in order."""

    def __init__(self, text: bytes, start: int, notices: list[str]) -> None:
        self.cursor = 0
        self.beyond_range: dict[int, bytes] = {}
        """The numbers too near zero or too large for a float, by index."""
        self._text = text
        self._converted = 0
        self._ahead: Floats = np.empty(0)
        self._piece_starts = [start]
        self._piece_indices = [0]
        self._compiled = len(text) > _PIECE_BYTES and is_cached(scan_numbers)
        comma = text.find(b",", start)
        self._decimal_comma = comma >= 0 and text.find(b".", start) < 0
        if self._decimal_comma:
            before = text[max(start, comma - 20) : comma + 1].split()[-1]
            after = text[comma : comma + 20].split()[0]
            notices.append(comma_notice(line_at(text, comma), before + after[1:]))

    def ahead(self, count: int) -> Floats:
        """The next `count` numbers, or as many as there are. The cursor does not move."""
        filled = len(self._ahead)
        unread = len(self._text) - self._piece_starts[-1]
        if filled < count and unread:
            # A number takes two bytes at least, so a count that the file merely claims allocates nothing.
            grown = np.empty(min(count + _PIECE_BYTES + _LONGEST_TOKEN, filled + unread // 2 + 1))
            grown[:filled] = self._ahead
            while filled < count and self._piece_starts[-1] < len(self._text):
                filled += self._convert_piece(grown[filled:])
            self._ahead = grown[:filled]
        return self._ahead[:count]

    def skip(self, count: int) -> None:
        """Move past numbers that `ahead` has given."""
        self._ahead = self._ahead[count:]
        self.cursor += count

    def _convert_piece(self, values: MutableFloats) -> int:
        start = self._piece_starts[-1]
        boundary = _SPACE_OR_END.search(self._text, start + _PIECE_BYTES, start + _PIECE_BYTES + _LONGEST_TOKEN)
        end = boundary.start() if boundary else len(self._text)
        if end < len(self._text) and not self._text[end : end + 1].isspace():
            raise InputError(
                f"line {line_at(self._text, end)}: a word of over {_LONGEST_TOKEN:,} bytes is not a number"
            )
        piece = self._text[start:end] + b" "
        if self._decimal_comma:
            piece = piece.replace(b",", b".")
        if self._compiled:
            hard, hard_text = np.empty(len(piece) // 2, np.int64), np.empty(len(piece), np.uint8)
            count, hard_count, copied = scan_numbers(np.frombuffer(piece, np.uint8), values, hard, hard_text)
            places = hard[:hard_count]
            piece = hard_text[:copied].tobytes()
            tokens = piece.split()
        else:
            tokens = piece.split()
            count = len(tokens)
            places = np.arange(len(tokens))
        self._piece_starts.append(end)
        self._piece_indices.append(self._converted + count)
        if tokens:
            values[places] = self._convert_tokens(tokens, self._converted + places, underscores=b"_" in piece)
        self._converted += count
        return count

    def _convert_tokens(self, tokens: list[bytes], indices: Ints, *, underscores: bool) -> Floats:
        try:
            values = np.fromiter(map(float, tokens), np.float64, len(tokens))
            usable = not underscores and not np.isnan(values).any()  # float() takes 1_0 and nan
        except ValueError:
            usable = False
        if not usable:
            index = next(int(at) for at, token in zip(indices, tokens, strict=True) if not _NUMBER.fullmatch(token))
            token = self.token(index)
            hint = "; separate numbers by spaces, and use one kind of decimal mark" if b"," in token else ""
            raise self.error(index, f"{quoted(token)} is not a number{hint}")
        for at in np.flatnonzero((np.abs(values) < _SMALLEST_NORMAL) | (values == np.inf)).tolist():
            if _NOT_ZERO.match(tokens[at]):
                self.beyond_range[int(indices[at])] = tokens[at]
        return values

    def _find(self, index: int) -> re.Match[bytes]:
        piece = bisect.bisect_right(self._piece_indices, index) - 1
        tokens = _TOKEN.finditer(self._text, self._piece_starts[piece])
        return next(itertools.islice(tokens, index - self._piece_indices[piece], None))

    def token(self, index: int) -> bytes:
        """The number at `index` as it is written."""
        return self._find(index).group()

    def line(self, index: int) -> int:
        """The line of the number at `index`."""
        return line_at(self._text, self._find(index).start())

    def error(self, index: int, message: str) -> InputError:
        """A complaint about the number at `index`, with its line."""
        return InputError(f"line {self.line(index)}: {message}")

    def integer(self, what: str, *, signed: bool = False) -> int:
        """Take one whole number."""
        return int(self.integers(1, what, signed=signed)[0])

    def integers(self, count: int, what: str, *, signed: bool = False) -> Ints:
        """Take `count` whole numbers."""
        values = self.ahead(count)
        whole = (np.abs(values) < 2**53) & (values == np.floor(values)) & (signed | (values >= 0))
        if not whole.all():
            index = self.cursor + int(whole.argmin())
            kind = "a whole number" if signed else "a whole number from 0"
            fault = "is far over every limit:" if values[index - self.cursor] >= 2**53 else f"must be {kind}, not"
            raise self.error(index, f"{what} {fault} {quoted(self.token(index))}")
        if len(values) < count:
            raise InputError(f"the file ends before {what}")
        self.skip(count)
        return ints(values)

    def require_end(self, after: str) -> None:
        """Refuse numbers that nothing accounts for."""
        if len(self.ahead(1)):
            raise self.error(
                self.cursor, f"numbers are left over after {after}, from {quoted(self.token(self.cursor))}"
            )
