"""The syntax of BIF: blocks of statements, and lists of names and of probabilities."""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from solver.formats.text.decoding import LOOKALIKES, MOST_TITLE_LINES, name_of, quoted, title_notice
from solver.support.errors import InputError

_QUOTED = r'"[^"\n]*+"'
# Two slashes after a colon belong to a web address in a property.
_QUOTE_OR_COMMENT = re.compile(rf"{_QUOTED}|(?<!:)//[^\n]*+|/\*.*?(?:\*/|\Z)|^[ \t]*+[#%][^\n]*+", re.DOTALL | re.M)
_BLOCK_START = rf'(network|variable|probability)(?=[\s("{{])((?:{_QUOTED}|[^{{}};])*+)\{{'
_BLOCK = re.compile(_BLOCK_START, re.IGNORECASE)
_PROPERTY = re.compile(rf"property\b((?:{_QUOTED}|[^;])*+);", re.IGNORECASE)
_STATEMENT = re.compile(rf"((?:{_QUOTED}|\{{(?:{_QUOTED}|[^{{}}])*+\}}|[^;{{}}])++)(?:;|(?=\}}))")
_GAP = re.compile(r"[\s;]*+")
_LINE = re.compile(r"\S[^\n]*")
# pgmpy writes names as they are, with spaces, and with the comma of an interval such as (1, 2].
_BETWEEN_COMMAS = re.compile(rf"\s*+({_QUOTED}|[(\[][^,()\[\]]*+,[^,()\[\]]*+[)\]](?=\s*+(?:,|\Z))|[^,]++)")
_BETWEEN_SPACES = re.compile(rf"{_QUOTED}|[^\s,]++")
_PROBABILITY = re.compile(r"(?:\+?(\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|-(0++\.?0*+))", re.IGNORECASE | re.ASCII)


class Statement(NamedTuple):
    """A statement without its semicolon, or the heading of a block."""

    line: int
    text: str

    def error(self, message: str) -> InputError:
        """A complaint with this line's number."""
        return InputError(f"line {self.line}: {message}")


class Block(NamedTuple):
    """`kind heading { statements }`."""

    kind: str
    heading: Statement
    statements: list[Statement]
    properties: list[str]


def _blank_comment(found: re.Match[str]) -> str:
    return found.group() if found.group().startswith('"') else " " + "\n" * found.group().count("\n")


class _Cursor:
    """A place in a text. It always rests on the start of a word, or on the end."""

    def __init__(self, text: str, notices: list[str]) -> None:
        """Blank the comments, and skip any title above the first block."""
        self.text = _QUOTE_OR_COMMENT.sub(_blank_comment, text.translate(LOOKALIKES))
        self.at = 0
        self.line = 1
        self.move_to(0)
        lines = list(itertools.islice(_LINE.finditer(self.text, self.at), MOST_TITLE_LINES + 1))
        start = next((line for line in lines if _BLOCK.match(self.text, line.start())), None)
        if start and start is not lines[0]:
            self.move_to(start.start())
            notices.append(title_notice(self.line, lines[0].group()))

    def move_to(self, place: int) -> None:
        gap = _GAP.match(self.text, place)
        assert gap is not None
        self.line += self.text.count("\n", self.at, gap.end())
        self.at = gap.end()

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.move_to(found.end())
        return found

    def unexpected(self, expected: str) -> InputError:
        if found := _LINE.match(self.text, self.at):
            return InputError(f"line {self.line}: expected {expected}, not {quoted(found.group())}")
        return InputError(f"the file ends before {expected}")


def starts_with_a_block(text: str) -> bool:
    """Whether a text begins as BIF does."""
    return _Cursor(text, []).take(_BLOCK) is not None


def blocks(text: str, notices: list[str]) -> Iterator[Block]:
    """The blocks of a file."""
    cursor = _Cursor(text, notices)
    while cursor.at < len(cursor.text):
        line = cursor.line
        start = cursor.take(_BLOCK)
        if start is None:
            raise cursor.unexpected("a BIF block: network, variable or probability")
        yield Block(start[1].lower(), Statement(line, start[2].strip()), *_contents(cursor))


def _contents(cursor: _Cursor) -> tuple[list[Statement], list[str]]:
    first_line = cursor.line
    statements, properties = [], []
    while not cursor.text.startswith("}", cursor.at):
        line = cursor.line
        if found := cursor.take(_PROPERTY):
            properties.append(found[1])
        elif found := cursor.take(_STATEMENT):
            statements.append(Statement(line, found[1].strip()))
        else:
            raise cursor.unexpected(f"a statement with its ';', or the '}}' of the block near line {first_line}")
    cursor.move_to(cursor.at + 1)
    return statements, properties


def unquoted(word: str) -> str:
    """A name as the model keeps it."""
    word = word.strip()
    return name_of(word[1:-1] if re.fullmatch(_QUOTED, word) else word)


def names_in(text: str, fits: Callable[[list[str]], bool]) -> list[str]:
    """The names between commas, or those between spaces if only they fit. Writers use either."""
    by_commas = [unquoted(word) for word in _BETWEEN_COMMAS.findall(text)]
    if fits(by_commas):
        return by_commas
    by_spaces = [unquoted(word) for word in _BETWEEN_SPACES.findall(text)]
    return by_spaces if fits(by_spaces) or "," not in text else by_commas


def probability_in(word: str) -> float:
    """A number from 0 that a float can hold."""
    found = _PROBABILITY.fullmatch(word)
    if found is None:
        raise InputError(f"{quoted(word)} is not a probability")
    value = float(word)
    if value == math.inf or (value == 0 and (found[1] or "").strip("0.")):
        raise InputError(f"the probability {quoted(word)} is beyond the range of a float")
    return value


def probabilities_in(text: str, count: int, statement: Statement) -> list[float]:
    """Exactly `count` probabilities, between commas or spaces."""
    try:
        values = [probability_in(word) for word in text.replace(",", " ").split()]
    except InputError as error:
        raise statement.error(str(error)) from None
    if len(values) != count:
        hint = "; decimals take a point, not a comma" if len(values) > count and "." not in text else ""
        raise statement.error(f"expected {count:,} probabilities, but there are {len(values):,}{hint}")
    return values
