"""Checking what a TOML text holds, with complaints that name their line. `tomllib` keeps no positions."""

import bisect
import dataclasses
import difflib
import itertools
import re
import reprlib
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn, TypeAlias, TypeVar

from solver.support.errors import InputError

T = TypeVar("T")
KeyPath: TypeAlias = tuple[str | int, ...]

_SYNTAX_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_HINTS = {
    "Invalid value": 'this is not a value: put text in "quotes", a point in decimals, and -inf for forbidden',
    "Cannot overwrite a value": "this name is given twice",
    "Unclosed array": "a comma or a closing ] is missing here, or just above",
    "Unclosed inline table": "a comma or a closing } is missing",
    "Unescaped '\\' in a string": "write a text with backslashes between 'apostrophes', or double each backslash",
}
# Strings and comments, which may hold anything; then what opens and closes a value, and what ends a line.
_TOKEN = re.compile(r"""\"{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[\[\]{}\n]""", re.S)
# tomllib takes time and memory that grow as the square of the number of a key's parts. Ours have at most three.
_DEEP_KEY = re.compile(r"(?:\.[^.,=\n]*+){64}")


class TomlMistakeError(InputError):
    """It knows its line, for an editor to go to."""

    def __init__(self, line: int, complaint: str) -> None:
        super().__init__(f"line {line}: {complaint}")
        self.line = line


@dataclasses.dataclass(frozen=True)
class Place:
    """A value in a TOML text, and the way to it."""

    text: str
    path: KeyPath
    value: Any

    @classmethod
    def parsed(cls, text: str) -> "Place":
        """The whole text."""
        bare = _TOKEN.sub(_without_words, text)
        if deep := _DEEP_KEY.search(bare):
            raise TomlMistakeError(bare.count("\n", 0, deep.start()) + 1, "there are too many points without a comma")
        try:
            return cls(text, (), tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            where = _SYNTAX_PLACE.search(str(error))
            cause = _SYNTAX_PLACE.sub("", str(error))
            if where and where[1]:
                raise TomlMistakeError(int(where[1]), _HINTS.get(cause, cause[0].lower() + cause[1:])) from None
            unfinished = _statement_ends(text.rstrip())[-2:-1] or [0]
            raise TomlMistakeError(text.count("\n", 0, unfinished[0]) + 1, "what begins here is not finished") from None
        except (RecursionError, ValueError):
            raise InputError("it has lists nested too deeply, or a number with too many digits") from None

    def refuse(self, complaint: str) -> NoReturn:
        """Raise an error that names the line on which this value is given."""
        raise TomlMistakeError(_line_of(self.text, self.path), complaint) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this line to any complaint that has none."""
        try:
            yield
        except TomlMistakeError:
            raise
        except InputError as error:
            self.refuse(str(error))

    def __contains__(self, key: str) -> bool:
        return key in self.value

    def __getitem__(self, key: str | int) -> "Place":
        if isinstance(key, str) and key not in self.value:
            self.refuse(f"{key} is missing")
        return Place(self.text, (*self.path, key), self.value[key])

    def get(self, key: str, default: object) -> "Place":
        """A key that may be left out."""
        return Place(self.text, (*self.path, key), self.value.get(key, default))

    def as_a(self, kind: type[T], wanted: str) -> T:
        """The value, which must be of this kind. `wanted` says what that is."""
        if type(self.value) is not kind:
            self.refuse_as_not(wanted)
        return self.value

    def refuse_as_not(self, wanted: str) -> NoReturn:
        """Say what belongs here."""
        name = next(key for key in reversed(self.path) if isinstance(key, str))
        self.refuse(f"{name[:40]} must be {wanted}, not {reprlib.repr(self.value)}")

    def with_keys(self, known: Sequence[str], wanted: str) -> "Place":
        """This table, which may have no other keys: a misspelt one would be ignored in silence."""
        for key in self.as_a(dict, wanted):
            if key not in known:
                near = difflib.get_close_matches(key[:40], known, 1)
                advice = f"did you mean {near[0]}?" if near else f"here there can be {', '.join(known)}"
                self[key].refuse(f"{reprlib.repr(key)} is not known; {advice}")
        return self


def _without_words(token: re.Match[str]) -> str:
    return "\n" * token[0].count("\n") if token[0][0] in "\"'#" else token[0]


def _statement_ends(text: str) -> list[int]:
    """Where the text can be cut and still be TOML."""
    ends, depth = [], 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "\n" and depth == 0:
            ends.append(token.end())
    return [*ends, len(text)]


def _line_of(text: str, path: KeyPath) -> int:
    """The first line of the statement that gives a value: the shortest beginning of the text that has it ends there."""

    def has_value(end: int) -> bool:
        value: Any = tomllib.loads(text[:end])
        try:
            for key in path:
                value = value[key]
        except LookupError:
            return False
        return True

    statements = list(itertools.pairwise([0, *_statement_ends(text)]))
    found = bisect.bisect_left(statements, True, key=lambda statement: has_value(statement[1]))
    return text.count("\n", 0, statements[found][0]) + 1 if found < len(statements) else 1
