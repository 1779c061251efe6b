"""What a format is, and what its reader is given."""

import dataclasses
from collections.abc import Callable, Iterator

from solver.formats.table_options import NO_TABLE_OPTIONS, TableOptions
from solver.model.model import Model
from solver.model.objective import Sense


@dataclasses.dataclass
class TableReading:
    """How a table was understood. The reader fills it in as it goes, so that a refusal leaves it as far as it got."""

    rows: Callable[[], Iterator[list[str]]] | None = None
    """The cells, from the first row below any title. None if the file was not read as a table."""
    separator: str = ""
    header: list[str] | None = None
    is_matrix: bool = False
    variables: tuple[int, ...] = ()
    """Columns from 0, as are the next two."""
    sign: int | None = None
    weight: int | None = None
    are_terms: bool = False
    """Whether a row may have any number of variables, where a network's has two."""
    negative: tuple[str, ...] = ()
    """The codes that the format itself calls negative."""
    is_doubtful: bool = False
    """Whether the layout was a guess, or leaves nothing to solve."""


@dataclasses.dataclass(frozen=True)
class Request:
    """One file to read."""

    text: bytes
    """Unpacked, ASCII-compatible, and with `\\n` line ends."""
    name: str
    """The file's name."""
    format: str | None
    """The format that the user asked for, if any."""
    sense: Sense | None
    """The direction that the user asked for, if any."""
    by_content: bool
    """Whether only the content led to this reader: neither the user nor the file's name did."""
    notices: list[str]
    """The reader adds what the user should know."""
    table: TableOptions = NO_TABLE_OPTIONS
    reading: TableReading = dataclasses.field(default_factory=TableReading)

    def guess(self, took: str, otherwise: str) -> None:
        """Tell of a guess about a table's layout, and how to choose otherwise."""
        self.reading.is_doubtful = True
        self.notices.append(f"{took}, which is a guess. {otherwise}.")


@dataclasses.dataclass(frozen=True)
class Format:
    """One way to read a file. A module exports its own as `FORMATS`, and `registry.py` lists them all.

    A reader raises `InputError` for what it cannot use, and sets the model's `objective`. It need not look at
    the request's `sense`: a model whose objective has another sense than the one asked for is refused afterwards.
    """

    name: str
    """What `--format` takes."""
    label: str
    """What the page's menu shows."""
    read: Callable[[Request], Model]
    endings: tuple[str, ...] = ()
    """The endings that tell this format, in lower case and with the dot."""
    recognises: Callable[[bytes], object] = lambda _: False
    """Whether a text whose name tells nothing is of this format. It gets the whole text, and looks at the start."""
    is_declared: Callable[[bytes], bool] | None = None
    """Whether a text that starts with a `#` comment says there that it is of this format. That outranks its name."""

    @property
    def advice(self) -> str:
        """How a message tells the user to choose this format, in the page and on the command line."""
        return f'choose the format "{self.label}" (--format {self.name})'
